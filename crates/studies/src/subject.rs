//! What a study looks at.

use std::rc::Rc;

use indexmap::IndexMap;
use serde::{Deserialize, Serialize};
use trunkline_core::contract::{
    Basis, Choices, Description, Fact, Id, Investment, Places, Plan, Problem, Resilience, Role, Row, Stock,
    StoredResult, Studied, TableSpec, ValueCells, Words, id_of, suggestion,
};
use trunkline_core::table::{Cell, Table, Tables};

/// A sound plan, and perhaps a valid design of it.
pub struct Subject {
    /// With any generated candidates written in.
    pub plan: Plan,
    /// The tables of those.
    pub generated: Vec<String>,
    pub description: Description,
    pub words: Words,
    pub places: Places,
    /// Priced afresh. Without a design it has no objective.
    pub result: StoredResult,
    pub design: Box<dyn Examined>,
}

/// [`Studied`], whatever the planner.
pub trait Examined {
    fn recommendation(&self) -> String;
    fn inventory(&self) -> Vec<Stock>;
    fn choices(&self) -> Vec<Choices>;
    fn facts(&self, row: Row) -> Vec<Fact>;
    fn path(&self, row: Row) -> Vec<Row>;
    fn demands_on(&self, row: Row) -> Vec<Fact>;
    fn omitted_tables(&self) -> Tables;
    fn investment(&self) -> Option<Result<Investment, String>>;
    fn value_cells(&self) -> Option<ValueCells>;
    fn bases(&self) -> Vec<Basis>;
    fn unprotected(&self) -> Option<String>;
    fn resilience(&self) -> Option<Box<dyn Resilience + '_>>;
}

pub struct Designed<P: Studied> {
    pub planner: Rc<P>,
    pub design: Option<P::Design>,
}

impl<P: Studied> Examined for Designed<P> {
    fn recommendation(&self) -> String {
        self.design.as_ref().map(|design| self.planner.recommendation(design)).unwrap_or_default()
    }

    fn inventory(&self) -> Vec<Stock> {
        self.design.iter().flat_map(|design| self.planner.inventory(design)).collect()
    }

    fn choices(&self) -> Vec<Choices> {
        self.planner.choices(self.design.as_ref())
    }

    fn facts(&self, row: Row) -> Vec<Fact> {
        self.design.iter().flat_map(|design| self.planner.facts(design, row)).collect()
    }

    fn path(&self, row: Row) -> Vec<Row> {
        self.design.iter().flat_map(|design| self.planner.path(design, row)).collect()
    }

    fn demands_on(&self, row: Row) -> Vec<Fact> {
        self.design.iter().flat_map(|design| self.planner.demands_on(design, row)).collect()
    }

    fn omitted_tables(&self) -> Tables {
        self.design.as_ref().map(|design| self.planner.omitted_tables(design)).unwrap_or_default()
    }

    fn investment(&self) -> Option<Result<Investment, String>> {
        self.planner.investment(self.design.as_ref()?)
    }

    fn value_cells(&self) -> Option<ValueCells> {
        self.planner.value_cells()
    }

    fn bases(&self) -> Vec<Basis> {
        self.planner.bases()
    }

    fn unprotected(&self) -> Option<String> {
        self.planner.unprotected(self.design.as_ref()?)
    }

    fn resilience(&self) -> Option<Box<dyn Resilience + '_>> {
        self.planner.resilience(self.design.as_ref()?)
    }
}

/// A row of a plan, as a user names it.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "typescript", derive(ts_rs::TS))]
pub struct RowName {
    pub table: String,
    pub id: String,
}

/// Ids by table.
pub type RowNames = IndexMap<String, Vec<String>>;

impl Subject {
    pub(super) fn objective(&self) -> Result<f64, Problem> {
        self.result.objective.ok_or_else(|| Problem::general("There is no design to study."))
    }

    pub(super) fn table(&self, name: &str) -> &Table {
        const NO_ROWS: &Table = &Table::EMPTY;
        self.plan.tables.get(name).unwrap_or(NO_ROWS)
    }

    pub(super) fn cell(&self, row: Row, column: &str) -> &Cell {
        self.table(row.table).cell(row.index, column)
    }

    pub(super) fn rows(&self, spec: &TableSpec) -> impl Iterator<Item = Row> + use<> {
        let name = spec.name;
        (0..self.table(name).len()).map(move |index| Row::new(name, index))
    }

    pub(super) fn id(&self, row: Row) -> Id {
        id_of(self.cell(row, "id")).unwrap_or_default()
    }

    pub(super) fn names(&self, rows: impl IntoIterator<Item = Row>) -> RowNames {
        let mut names = RowNames::new();
        for row in rows {
            names.entry(row.table.to_owned()).or_default().push(self.id(row).to_string());
        }
        names
    }

    pub(super) fn find(&self, RowName { table, id }: &RowName) -> Result<Row, Problem> {
        let named = || self.description.tables.iter().filter(|spec| spec.has_role(Role::Id));
        let spec = named().find(|spec| spec.name == table).ok_or_else(|| {
            let all = named().map(|spec| spec.name).collect::<Vec<_>>().join(", ");
            Problem::general(format!("No table with ids is named \"{table}\". There are: {all}."))
        })?;
        self.rows(spec).find(|&row| *self.id(row) == **id).ok_or_else(|| {
            let ids: Vec<_> = self.rows(spec).map(|row| self.id(row)).collect();
            let hint = suggestion(id, ids.iter().map(|id| &**id));
            Problem::in_table(table, format!("No row has the id \"{id}\".{hint}"))
        })
    }

    /// Whether the plan marks a row as built already.
    pub(super) fn exists(&self, row: Row) -> bool {
        let flag = self.description.table(row.table).and_then(|spec| spec.column_for(Role::Existing));
        flag.is_some_and(|flag| *self.cell(row, flag.name) == Cell::Flag(true))
    }

    /// Whether the design takes a row. `None` for one that is no choice.
    pub(super) fn takes(&self, row: Row) -> Option<bool> {
        *self.design.choices().iter().find(|choices| choices.table == row.table)?.taken.get(row.index)?
    }
}
