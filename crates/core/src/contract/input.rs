//! Typed access to tables that have passed their description's checks.

use std::cell::RefCell;
use std::collections::HashMap;
use std::sync::Arc;

use trunkline_solver::model::Variable;

use super::{
    Description, Field, Frame, Kind, Part, Places, Plan, Problem, RISK_GROUPS, Role, TableSpec, is_assumed,
};
use crate::geo::{Position, Ruler};
use crate::graph::{Graph, Surface, lay_out};
use crate::table::{Cell, Table, Tables};

/// A row's id. Clones share the text.
pub type Id = Arc<str>;

/// For each table with ids, the row of each id.
pub(super) type RowsById = HashMap<&'static str, HashMap<Id, usize>>;

/// A number is taken as the id that it spells, as spreadsheets store them.
pub fn id_of(cell: &Cell) -> Option<Id> {
    match cell {
        Cell::Text(text) => Some(Arc::clone(text)),
        Cell::Number(number) => Some(number.to_string().into()),
        _ => None,
    }
}

#[derive(
    Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, serde::Serialize, serde::Deserialize,
)]
pub enum Lock {
    #[default]
    Free,
    In,
    Out,
}

impl Lock {
    /// A choice in a model, which the lock fixes.
    pub fn binary(self, cost: f64) -> Variable {
        Variable::binary(cost).within(f64::from(self == Self::In), f64::from(self != Self::Out))
    }
}

/// A checked plan.
pub struct Input<'a> {
    pub(super) description: &'a Description,
    pub(super) plan: &'a Plan,
    pub(super) ids: RowsById,
    pub(super) warnings: RefCell<Vec<Problem>>,
    pub(super) relied_on: RefCell<Vec<&'static str>>,
}

impl Input<'_> {
    /// What looks like a mistake, but does not stop a solve.
    pub fn warnings(&self) -> Vec<Problem> {
        self.warnings.borrow().clone()
    }

    pub fn warn(&self, warning: Problem) {
        self.warnings.borrow_mut().push(warning);
    }

    /// These settings shape this plan's result, and their defaults are made up. The result names those not given.
    pub fn rely_on(&self, settings: impl IntoIterator<Item = &'static str>) {
        let mut known = self.relied_on.borrow_mut();
        for name in settings {
            debug_assert!(self.description.setting(name).is_some(), "{name} is described");
            if !known.contains(&name) {
                known.push(name);
            }
        }
    }

    /// For a row whose minutes are spread over the day.
    pub fn rely_on_profiles(&self, row: &Record) {
        let own_share = row.optional_number("business_share");
        let share = own_share.unwrap_or_else(|| self.settings().number("business_share"));
        self.rely_on(own_share.is_none().then_some("business_share"));
        self.rely_on((share > 0.0).then_some("business_profile"));
        self.rely_on((share < 1.0).then_some("residential_profile"));
    }

    pub fn settings(&self) -> Record<'_> {
        Record { input: self, fields: &self.description.settings, source: Source::Settings }
    }

    /// The rows of a described table; none if the plan lacks it.
    pub fn rows(&self, table: &str) -> Vec<Record<'_>> {
        self.records(&self.description.tables, &self.plan.tables, table)
    }

    fn records<'a>(&'a self, specs: &'a [TableSpec], tables: &'a Tables, name: &str) -> Vec<Record<'a>> {
        let spec = specs.iter().find(|spec| spec.name == name).expect("the table is described");
        let Some(table) = tables.get(name) else { return Vec::new() };
        let record = |index| Record {
            input: self,
            fields: &spec.columns,
            source: Source::Row { name: spec.name, table, index },
        };
        (0..table.len()).map(record).collect()
    }

    pub fn ruler(&self) -> Ruler {
        let settings = self.settings();
        Ruler::new(settings.text("units"), settings.number("earth_radius"))
    }

    /// The factor that planners apply to every column with the role of demand.
    pub fn growth(&self) -> f64 {
        self.settings().number("growth")
    }

    /// Where the map draws each row that has a position, and each node of a network.
    pub fn places(&self) -> Places {
        let ruler = self.ruler();
        let mut places = Places { credit: self.plan.credit.clone(), ..Places::default() };
        for spec in self.description.tables.iter().filter(|spec| spec.has_role(Role::Position)) {
            let points = self.rows(spec.name).into_iter().map(|row| match row.position(&ruler)? {
                Position::Plane { x, y } => Some([x, y]),
                Position::Globe { lat, lon } => {
                    places.frame = Frame::Globe { radius: ruler.earth_radius() };
                    Some([lon, lat])
                }
            });
            let points = points.collect();
            places.tables.insert(spec.name, points);
            if let Some(outline) = spec.column_for(Role::Shape) {
                let outlines = self.rows(spec.name).iter().map(|row| row.points(outline.name)).collect();
                places.outlines.insert(spec.name, outlines);
            }
        }
        for links in
            self.description.tables.iter().filter(|spec| spec.part == Some(Part::Links) || spec.holds_lines())
        {
            let Some(shape) = links.column_for(Role::Shape) else { continue };
            let shapes = self.rows(links.name).iter().map(|link| link.points(shape.name)).collect();
            places.shapes.insert(links.name, shapes);
            if let Some(name) = links.column_for(Role::Label) {
                let names =
                    self.rows(links.name).iter().map(|link| link.cell(name.name).to_string()).collect();
                places.names.insert(links.name, names);
            }
        }
        self.lay_out_nodes(&mut places);
        places
    }

    /// Makes up the points that a network's nodes lack. Planners never see them, so no distance rests on one.
    fn lay_out_nodes(&self, places: &mut Places) -> Option<()> {
        let nodes = self.description.table_for(Part::Nodes)?.name;
        let links = self.description.table_for(Part::Links)?.name;
        let points = places.tables.get_mut(nodes).filter(|points| points.contains(&None))?;
        places.laid_out.insert(nodes, (0..points.len()).filter(|&row| points[row].is_none()).collect());
        let ends = self.rows(links).into_iter().map(|link| ["from", "to"].map(|end| link.reference(end)));
        let surface = if matches!(places.frame, Frame::Plane) { Surface::Plane } else { Surface::Globe };
        *points = lay_out(&Graph::new(points.len(), ends), points, surface).into_iter().map(Some).collect();
        Some(())
    }
}

/// The checked tables of a result, whose references lead into a plan.
pub struct DesignInput<'a> {
    pub(super) input: &'a Input<'a>,
    pub(super) tables: &'a Tables,
}

impl DesignInput<'_> {
    /// The rows of a described result table; none if the result lacks it. Derived columns are unchecked.
    pub fn rows(&self, table: &str) -> Vec<Record<'_>> {
        self.input.records(&self.input.description.results, self.tables, table)
    }
}

/// The settings, or one row. Empty cells read as their defaults.
///
/// The plain getters are for fields that are required or have a default, and `optional_` ones for the rest.
#[derive(Clone, Copy)]
pub struct Record<'a> {
    input: &'a Input<'a>,
    fields: &'a [Field],
    source: Source<'a>,
}

#[derive(Clone, Copy)]
enum Source<'a> {
    Settings,
    Row { name: &'static str, table: &'a Table, index: usize },
}

impl<'a> Record<'a> {
    fn field(&self, name: &str) -> &'a Field {
        self.fields.iter().find(|field| field.name == name).expect("the field is described")
    }

    fn given(&self, name: &str) -> &'a Cell {
        match self.source {
            Source::Settings => self.input.plan.settings.get(name).unwrap_or(&Cell::Empty),
            Source::Row { table, index, .. } => table.cell(index, name),
        }
    }

    /// The plan states it, and does not leave it to its default.
    pub fn is_given(&self, name: &str) -> bool {
        !self.given(name).is_empty()
    }

    fn cell(&self, name: &str) -> &'a Cell {
        let given = self.given(name);
        if given.is_empty() { &self.field(name).default } else { given }
    }

    /// A lone value in a column of lists is a list of one.
    fn items(&self, name: &str) -> Option<&'a [Cell]> {
        let cell = self.cell(name);
        (!cell.is_empty()).then(|| cell.items())
    }

    fn resolve(&self, name: &str, cell: &Cell) -> Option<usize> {
        let Kind::Reference { table } = self.field(name).kind else { return None };
        self.input.ids.get(table)?.get(&id_of(cell)?).copied()
    }

    pub fn id(&self) -> Id {
        id_of(self.cell("id")).expect("ids are required")
    }

    pub fn number(&self, name: &str) -> f64 {
        self.optional_number(name).expect("the number is required or has a default")
    }

    pub fn optional_number(&self, name: &str) -> Option<f64> {
        self.cell(name).as_number()
    }

    pub fn count(&self, name: &str) -> u32 {
        self.number(name) as u32
    }

    pub fn numbers(&self, name: &str) -> Vec<f64> {
        self.optional_numbers(name).expect("the list is required or has a default")
    }

    pub fn optional_numbers(&self, name: &str) -> Option<Vec<f64>> {
        Some(self.items(name)?.iter().filter_map(Cell::as_number).collect())
    }

    /// A list of numbers, two at a time.
    pub fn points(&self, name: &str) -> Vec<[f64; 2]> {
        self.optional_numbers(name).unwrap_or_default().as_chunks().0.to_vec()
    }

    /// Empty if not given.
    pub fn text(&self, name: &str) -> &'a str {
        self.cell(name).as_text().unwrap_or_default()
    }

    pub fn flag(&self, name: &str) -> bool {
        *self.cell(name) == Cell::Flag(true)
    }

    /// The index of the row that a reference names.
    pub fn reference(&self, name: &str) -> usize {
        self.optional_reference(name).expect("the reference is required")
    }

    pub fn optional_reference(&self, name: &str) -> Option<usize> {
        self.resolve(name, self.cell(name))
    }

    pub fn optional_references(&self, name: &str) -> Option<Vec<usize>> {
        Some(self.items(name)?.iter().filter_map(|cell| self.resolve(name, cell)).collect())
    }

    /// The ids in a cell, for rows that the planner may have generated. An empty item has none.
    pub fn names(&self, name: &str) -> Vec<Option<Id>> {
        self.items(name).unwrap_or_default().iter().map(id_of).collect()
    }

    pub fn is_assumed(&self, column: &str) -> bool {
        let Source::Row { table, index, .. } = self.source else { return false };
        is_assumed(table, index, column)
    }

    /// The names of its shared-risk groups.
    pub fn risk_groups(&self) -> impl Iterator<Item = Id> {
        self.names(RISK_GROUPS).into_iter().flatten().filter(|name| !name.is_empty())
    }

    pub fn lock(&self) -> Lock {
        match self.text("lock") {
            "in" => Lock::In,
            "out" => Lock::Out,
            _ => Lock::Free,
        }
    }

    pub fn position(&self, ruler: &Ruler) -> Option<Position> {
        ruler.position(|column| self.optional_number(column))
    }

    /// Of a link with these ends: as stated, or else along its shape. It adds what is wrong with the link's course.
    pub fn link_length(
        &self,
        ends: [Option<Position>; 2],
        ruler: &Ruler,
        problems: &mut Vec<Problem>,
    ) -> Option<f64> {
        if self.reference("from") == self.reference("to") {
            problems.push(self.problem("to", "An edge joins two different nodes."));
        }
        if self.items("shape").is_some_and(|numbers| numbers.len() % 2 == 1) {
            problems.push(self.problem("shape", "Each point has two numbers, but one is left over."));
        }
        self.optional_number("length").or_else(|| {
            let (from, to) = (ends[0]?, ends[1]?);
            let bends = self.points("shape").into_iter().map(|point| from.like(point));
            Some(ruler.length_along([from].into_iter().chain(bends).chain([to])))
        })
    }

    /// A problem with one of this record's cells.
    pub fn problem(&self, field: &str, message: impl Into<String>) -> Problem {
        match self.source {
            Source::Settings => Problem::in_setting(field, message),
            Source::Row { name, index, .. } => Problem::in_cell(name, index, field, message),
        }
    }
}

/// The length that most lists have, or the first of those that tie, so that it is the odd row that gets the blame.
pub fn commonest(lengths: impl IntoIterator<Item = usize>) -> Option<usize> {
    let mut counts = indexmap::IndexMap::<usize, usize>::new();
    lengths.into_iter().for_each(|length| *counts.entry(length).or_default() += 1);
    counts.into_iter().rev().max_by_key(|&(_, count)| count).map(|(length, _)| length)
}
