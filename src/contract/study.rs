//! What a planner tells the studies about a valid design: what it is made of, and what each row does in it.

use serde::Serialize;

use super::{Planner, Resilience, Unit};

/// Kept apart from [`Planner`], so that a module that only solves links none of it.
pub trait Studied: Planner {
    /// Everything that the design builds, leases or decides. Where the objective is money, the costs sum to it
    /// (to its negative, where it is a saving).
    fn inventory(&self, _design: &Self::Design) -> Vec<Stock> {
        Vec::new()
    }

    /// One entry for each table with a lock. Generated candidates count as the rows of their table.
    fn choices(&self, _design: Option<&Self::Design>) -> Vec<Choices> {
        Vec::new()
    }

    /// What a row carries and what it costs, the most telling first. None for a row that has no such figures.
    fn facts(&self, _design: &Self::Design, _row: Row) -> Vec<Fact> {
        Vec::new()
    }

    /// `None` where failures do not apply.
    fn resilience<'a>(&'a self, _design: &'a Self::Design) -> Option<Box<dyn Resilience + 'a>> {
        None
    }
}

/// A row of one of the plan's tables.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Row {
    pub table: &'static str,
    pub index: usize,
}

impl Row {
    pub fn new(table: &'static str, index: usize) -> Self {
        Self { table, index }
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
    pub items: Vec<Item>,
}

#[derive(Debug, Clone)]
pub struct Item {
    /// Made of ids, and unique in its kind: the same thing has the same name in another plan.
    pub name: String,
    pub amount: f64,
    /// Anything else that is decided about it, such as its path.
    pub detail: String,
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
}

#[derive(Debug, Clone, PartialEq, Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
pub struct Fact {
    pub label: &'static str,
    pub value: f64,
    pub unit: Unit,
}
