//! The bill of materials.

use serde::Serialize;

use super::Subject;
use crate::contract::{Item, Problem, Stock, Unit};

#[derive(Debug, Clone, Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
pub struct Bill {
    /// What to do, in a sentence.
    pub recommendation: String,
    pub sections: Vec<BillSection>,
}

/// The things of one kind.
#[derive(Debug, Clone, Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
pub struct BillSection {
    pub kind: &'static str,
    /// False for what only follows from the decisions, such as tandem minutes.
    pub decided: bool,
    /// Of the amounts. Null where things are only counted.
    pub unit: Option<Unit>,
    pub amount: f64,
    pub cost: Option<f64>,
    pub lines: Vec<BillLine>,
}

#[derive(Debug, Clone, Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
pub struct BillLine {
    pub name: String,
    pub amount: f64,
    pub detail: String,
    pub cost: Option<f64>,
}

pub fn bill(subject: &Subject) -> Result<Bill, Problem> {
    subject.objective()?;
    let section = |stock: Stock| BillSection {
        kind: stock.kind,
        decided: stock.decided,
        unit: stock.unit,
        amount: stock.items.iter().map(|item| item.amount).sum(),
        cost: total_cost(&stock),
        lines: (stock.items.into_iter())
            .map(|Item { name, amount, detail, cost, .. }| BillLine { name, amount, detail, cost })
            .collect(),
    };
    let sections =
        subject.design.inventory().into_iter().filter(|stock| !stock.items.is_empty()).map(section);
    Ok(Bill { recommendation: subject.design.recommendation(), sections: sections.collect() })
}

pub(super) fn total_cost(stock: &Stock) -> Option<f64> {
    stock.items.iter().filter_map(|item| item.cost).reduce(|sum, cost| sum + cost)
}
