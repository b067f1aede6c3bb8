//! The draft's nodes and links as a graph, as far as they are sound.

use std::borrow::Cow;
use std::collections::HashMap;

use trunkline_core::contract::{Part, Problem, Role, TableSpec};
use trunkline_core::geo::{EARTH_RADIUS_MILES, Position, Ruler};
use trunkline_core::graph::Graph;
use trunkline_core::table::{Cell, Table};

use crate::import::draft::Draft;
use crate::import::guessing::Heading;
use crate::import::reading::number_in;
use crate::import::working::LENGTH;

pub struct Network<'a> {
    pub nodes: &'a TableSpec,
    pub links: &'a TableSpec,
    /// Its edges are the links whose ends both exist.
    pub graph: Graph,
    /// The row of each edge.
    pub rows: Vec<usize>,
}

impl<'a> Network<'a> {
    pub fn of<'d>(draft: &'d Draft<'a>) -> Option<Self> {
        let (nodes, links) =
            (draft.description.table_for(Part::Nodes)?, draft.description.table_for(Part::Links)?);
        let (places, table) = (draft.table(nodes.name), draft.table(links.name));
        // A town has hundreds of thousands, so the ids are not copied.
        let text = |cell: &'d Cell| cell.as_text().map_or_else(|| Cow::from(cell.to_string()), Cow::from);
        let mut indices = HashMap::<_, _>::from_iter(
            (0..places.len()).rev().map(|row| (text(places.cell(row, "id")), row)),
        );
        indices.remove("");
        let edge = |row| {
            let [from, to] = ["from", "to"].map(|end| indices.get(&text(table.cell(row, end))).copied());
            Some((row, [from?, to?]))
        };
        let (rows, edges): (Vec<usize>, Vec<[usize; 2]>) = (0..table.len()).filter_map(edge).unzip();
        Some(Self { nodes, links, graph: Graph::new(draft.table(nodes.name).len(), edges), rows })
    }

    /// For each edge, the miles between its ends and along its shape, if both have positions.
    pub fn measured_miles(&self, draft: &Draft) -> Vec<Option<f64>> {
        let ruler = ruler(draft);
        let measure = |edge| {
            let [a, b] =
                self.graph.ends(edge).map(|node| position(draft.table(self.nodes.name), node, &ruler));
            let shape = self
                .links
                .column_for(Role::Shape)
                .map(|shape| draft.table(self.links.name).cell(self.rows[edge], shape.name));
            let (from, to, bends) = (a?, b?, shape.map(points_in).unwrap_or_default());
            let stops = [from].into_iter().chain(bends.into_iter().map(|point| from.like(point))).chain([to]);
            distance(&ruler, from, to).map(|_| ruler.in_miles(ruler.length_along(stops)))
        };
        (0..self.rows.len()).map(measure).collect()
    }

    /// For each edge, the miles that the file states.
    pub fn stated_miles(&self, draft: &Draft) -> Vec<Option<f64>> {
        let (table, ruler) = (draft.table(self.links.name), ruler(draft));
        self.rows.iter().map(|&row| Some(ruler.in_miles(table.cell(row, LENGTH).as_number()?))).collect()
    }

    /// Names a length that something rests on, and that cannot be read. The planner may never look at it.
    pub fn check_length(&self, draft: &mut Draft, edge: usize) {
        let (name, row) = (self.links.name, self.rows[edge]);
        let message = match draft.table(name).cell(row, LENGTH) {
            &Cell::Number(length) if length < 0.0 => format!("It cannot be negative, but is {length}."),
            Cell::Empty | Cell::Number(_) => return,
            other => format!("Expected a number, but found the text \"{other}\"."),
        };
        let problem = Problem::in_cell(name, row, LENGTH, message);
        let place = |problem: &Problem| {
            (problem.place.table.clone(), problem.place.row, problem.place.column.clone())
        };
        if draft.has_room() && draft.problems.iter().all(|known| place(known) != place(&problem)) {
            draft.report(problem);
        }
    }

    /// A stated length wins over a measured one.
    pub fn known_miles(&self, draft: &Draft) -> Vec<Option<f64>> {
        self.stated_miles(draft)
            .into_iter()
            .zip(self.measured_miles(draft))
            .map(|(stated, measured)| stated.or(measured))
            .collect()
    }

    pub fn degree(&self, node: usize) -> usize {
        self.graph.hops_from(node).len()
    }
}

/// Those of a shape.
pub fn points_in(cell: &Cell) -> Vec<[f64; 2]> {
    Vec::from_iter(cell.items().iter().filter_map(Cell::as_number)).as_chunks().0.to_vec()
}

/// Of every node, if all have one, and of one kind.
pub fn all_positions(draft: &Draft, nodes: &str) -> Option<Vec<Position>> {
    let (table, ruler) = (draft.table(nodes), ruler(draft));
    let positions: Vec<_> =
        (0..table.len()).map(|row| position(table, row, &ruler)).collect::<Option<_>>()?;
    positions
        .iter()
        .all(|&other| distance(&ruler, positions[0], other).is_some_and(f64::is_finite))
        .then_some(positions)
}

pub fn ruler(draft: &Draft) -> Ruler {
    Ruler::new(draft.units.length.map_or("mi", |unit| unit.name), EARTH_RADIUS_MILES)
}

/// In miles. A draft may still mix two kinds of position, between which there is none.
pub fn distance(ruler: &Ruler, a: Position, b: Position) -> Option<f64> {
    (std::mem::discriminant(&a) == std::mem::discriminant(&b)).then(|| ruler.miles(a, b))
}

/// The column of numbers that means what `name` would.
pub fn own_column(table: &Table, name: &str) -> Option<Heading> {
    let has_numbers =
        |heading: &Heading| (0..table.len()).any(|row| number_in(table.cell(row, &heading.text)).is_some());
    table
        .columns()
        .iter()
        .map(|column| Heading::new(column))
        .find(|heading| heading.means(name) && has_numbers(heading))
}

pub fn position(table: &Table, row: usize, ruler: &Ruler) -> Option<Position> {
    ruler.position(|column| table.cell(row, column).as_number())
}
