//! What a planner tells the studies about a valid design: what it is made of, and what each row does in it.

use std::collections::BTreeSet;
use std::fmt::Display;

use serde::Serialize;

use super::{Investment, Planner, Resilience, Unit, ValueCells};
use crate::graph::Graph;
use crate::table::Tables;

/// Between the stops of a path.
const ARROW: &str = " → ";

/// Kept apart from [`Planner`], so that a module that only solves links none of it.
pub trait Studied: Planner {
    /// What to do, in one sentence with no sum of money in it.
    fn recommendation(&self, design: &Self::Design) -> String;

    /// Everything that the design builds, leases or decides. Where the objective is money, the costs sum to it
    /// (to its negative, where it is a saving).
    fn inventory(&self, design: &Self::Design) -> Vec<Stock>;

    /// One entry for each table with a lock. Generated candidates count as the rows of their table.
    fn choices(&self, design: Option<&Self::Design>) -> Vec<Choices>;

    /// What a row carries and what it costs, the most telling first. None for a row that has no such figures.
    fn facts(&self, design: &Self::Design, row: Row) -> Vec<Fact>;

    /// The links that serve a row, in order, such as a home's fibre path. One may be passed twice.
    fn path(&self, _design: &Self::Design, _row: Row) -> Vec<Row> {
        Vec::new()
    }

    /// The demands that a link carries, each named, the largest first.
    fn demands_on(&self, _design: &Self::Design, _row: Row) -> Vec<Fact> {
        Vec::new()
    }

    /// What a handover needs of the tables that a result has left out, because they would be too large to save.
    fn omitted_tables(&self, _design: &Self::Design) -> Tables {
        Tables::new()
    }

    /// For a planner with the settings of a business case. Fails with a sentence on what the plan lacks.
    fn investment(&self, _design: &Self::Design) -> Option<Result<Investment, String>> {
        None
    }

    /// `None` unless the plan's goal weighs what its rows are worth.
    fn value_cells(&self) -> Option<ValueCells> {
        None
    }

    /// What the design is not built to survive, as a sentence, for a planner that can protect some of it.
    fn unprotected(&self, _design: &Self::Design) -> Option<String> {
        None
    }

    /// `None` where failures do not apply.
    fn resilience<'a>(&'a self, design: &'a Self::Design) -> Option<Box<dyn Resilience + 'a>>;
}

/// A row of one of the plan's tables.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize)]
#[cfg_attr(feature = "typescript", derive(ts_rs::TS), ts(rename = "RowAt"))]
pub struct Row {
    pub table: &'static str,
    pub index: usize,
}

impl Row {
    pub fn new(table: &'static str, index: usize) -> Self {
        Self { table, index }
    }

    pub fn all(table: &'static str, indexes: impl IntoIterator<Item = usize>) -> Vec<Self> {
        indexes.into_iter().map(|index| Self::new(table, index)).collect()
    }

    /// Those of `rows` that are in a table of `count` rows.
    pub fn indexes_in(rows: &[Self], table: &str, count: usize) -> BTreeSet<usize> {
        rows.iter().filter(|row| row.table == table && row.index < count).map(|row| row.index).collect()
    }
}

/// The things of one kind in a design.
#[derive(Debug, Clone)]
pub struct Stock {
    /// A plural, such as "Hubs".
    pub kind: &'static str,
    /// Of the items' amounts. `None` where an item is simply there or not, and its amount is 1.
    pub unit: Option<Unit>,
    /// False for what only follows from the decisions, such as tandem minutes. It is billed, but is no change to make.
    pub decided: bool,
    /// Its costs are value that is left out. They are part of the objective, but nobody pays them.
    pub is_forgone: bool,
    /// Each item sets a value that exists anyway, such as a metric, so it is never added or dropped, only changed.
    pub is_revision: bool,
    pub items: Vec<Item>,
}

#[derive(Debug, Clone)]
pub struct Item {
    /// Made of ids, and unique in its kind: the same thing has the same name in another plan.
    pub name: String,
    pub amount: f64,
    /// Anything else that is decided about it, such as its path.
    pub detail: String,
    /// The items of one type are summed in a bill, such as the units of one system.
    pub type_name: String,
    /// Of all of its amount, where that is counted in lines.
    pub length: Option<f64>,
    pub cost: Option<f64>,
    /// Rows with positions: one is a point on the map, and several are a line through them.
    pub trace: Vec<Row>,
}

/// Which rows of a table a design takes, in the sense of their lock.
#[derive(Debug, Clone)]
pub struct Choices {
    pub table: &'static str,
    /// By row. `None` for one that takes no lock. Without a design, no row is taken.
    pub taken: Vec<Option<bool>>,
    /// A row may exist and lie idle at no cost, so that to have it is not to lock it in.
    pub may_idle: bool,
    /// A lock only takes designs away. Otherwise it may also lift a rule, and so gain something.
    pub only_restrict: bool,
}

#[derive(Debug, Clone, PartialEq, Serialize)]
#[cfg_attr(feature = "typescript", derive(ts_rs::TS))]
pub struct Fact {
    pub label: String,
    pub value: f64,
    pub unit: Unit,
}

impl Stock {
    pub fn decided(kind: &'static str, unit: Option<Unit>, items: impl IntoIterator<Item = Item>) -> Self {
        Self {
            kind,
            unit,
            decided: true,
            is_forgone: false,
            is_revision: false,
            items: items.into_iter().collect(),
        }
    }

    /// What only follows from the decisions.
    pub fn implied(kind: &'static str, unit: Unit, items: impl IntoIterator<Item = Item>) -> Self {
        Self { decided: false, ..Self::decided(kind, Some(unit), items) }
    }

    pub fn revised(kind: &'static str, items: impl IntoIterator<Item = Item>) -> Self {
        Self { is_revision: true, ..Self::decided(kind, None, items) }
    }

    pub fn forgone(kind: &'static str, items: impl IntoIterator<Item = Item>) -> Self {
        Self { is_forgone: true, ..Self::implied(kind, Unit::NONE, items) }
    }
}

impl Item {
    pub fn new(name: impl Display) -> Self {
        Self {
            name: name.to_string(),
            amount: 1.0,
            detail: String::new(),
            type_name: String::new(),
            length: None,
            cost: None,
            trace: Vec::new(),
        }
    }

    /// Named such as "Denver → Omaha".
    pub fn between(from: &str, to: &str) -> Self {
        Self::new([from, to].join(ARROW))
    }

    pub fn amount(self, amount: impl Into<f64>) -> Self {
        Self { amount: amount.into(), ..self }
    }

    pub fn detail(self, detail: impl Display) -> Self {
        Self { detail: detail.to_string(), ..self }
    }

    pub fn of_type(self, name: impl Display) -> Self {
        Self { type_name: name.to_string(), ..self }
    }

    pub fn length(self, length: impl Into<Option<f64>>) -> Self {
        Self { length: length.into(), ..self }
    }

    pub fn cost(self, cost: f64) -> Self {
        Self { cost: Some(cost), ..self }
    }

    /// Leads the trace on through these rows.
    pub fn through(mut self, table: &'static str, indexes: impl IntoIterator<Item = usize>) -> Self {
        self.trace.extend(Row::all(table, indexes));
        self
    }

    /// Gives a path between rows of `nodes` as the detail and the trace. An edge is named only if it has a parallel.
    pub fn along<'a>(
        self,
        graph: &Graph,
        start: usize,
        edges: &[usize],
        node_id: impl Fn(usize) -> &'a str,
        edge_id: impl Fn(usize) -> &'a str,
    ) -> Self {
        let nodes = graph.nodes_along(start, edges);
        let mut detail = Vec::from_iter(nodes.iter().map(|&node| node_id(node))).join(ARROW);
        let parallel: Vec<_> =
            edges.iter().copied().filter(|&edge| graph.has_parallel(edge)).map(edge_id).collect();
        if !parallel.is_empty() {
            detail = format!("{detail}, over {}", parallel.join(", "));
        }
        self.detail(detail).through("nodes", nodes)
    }
}

impl Choices {
    pub fn new(table: &'static str, taken: impl IntoIterator<Item = impl Into<Option<bool>>>) -> Self {
        Self {
            table,
            taken: taken.into_iter().map(Into::into).collect(),
            may_idle: false,
            only_restrict: true,
        }
    }

    /// For a table of `count` rows that all take a lock.
    pub fn among(table: &'static str, count: usize, taken: impl IntoIterator<Item = usize>) -> Self {
        let mut is_taken = vec![false; count];
        taken.into_iter().for_each(|index| is_taken[index] = true);
        Self::new(table, is_taken)
    }
}

impl Fact {
    pub fn new(label: &'static str, value: f64, unit: Unit) -> Self {
        // Adding zero turns −0, which an empty sum gives, into 0.
        Self { label: label.to_owned(), value: value + 0.0, unit }
    }

    pub fn count(label: &'static str, count: usize) -> Self {
        Self::new(label, count as f64, Unit::NONE)
    }

    /// `None` where there is no whole to take a share of.
    pub fn share(label: &'static str, part: f64, whole: f64) -> Option<Self> {
        (whole > 0.0).then(|| Self::new(label, part / whole, Unit::SHARE))
    }
}
