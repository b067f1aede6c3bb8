//! The bill of materials.

use indexmap::IndexMap;
use serde::Serialize;
use trunkline_core::contract::{Item, Problem, Stock, Unit};
use trunkline_run::order::Order;

use super::Subject;

#[derive(Debug, Clone, Serialize)]
#[cfg_attr(feature = "typescript", derive(ts_rs::TS))]
pub struct Bill {
    /// What to do, in a sentence.
    pub recommendation: String,
    pub sections: Vec<BillSection>,
    /// What the design leaves out is worth this much. Nobody pays it, so it is in no section, but an objective in
    /// money includes it. Null for a planner that puts no value on what it leaves out.
    pub forgone: Option<f64>,
}

/// The things of one kind.
#[derive(Debug, Clone, Serialize)]
#[cfg_attr(feature = "typescript", derive(ts_rs::TS))]
pub struct BillSection {
    pub kind: String,
    /// False for what only follows from the decisions, such as tandem minutes.
    pub decided: bool,
    /// Of the amounts. Null where things are only counted.
    pub unit: Option<Unit>,
    pub amount: f64,
    pub cost: Option<f64>,
    /// The lines summed by type. A kind with no types has one sum, with an empty name.
    pub sums: Vec<BillLine>,
    pub lines: Vec<BillLine>,
}

#[derive(Debug, Clone, Serialize)]
#[cfg_attr(feature = "typescript", derive(ts_rs::TS))]
pub struct BillLine {
    pub name: String,
    pub amount: f64,
    pub detail: String,
    /// The name of the sum that it is part of.
    #[serde(skip)]
    pub type_name: String,
    /// In the plan's unit, where the planner knows it.
    pub length: Option<f64>,
    pub cost: Option<f64>,
}

pub fn bill(subject: &Subject) -> Result<Bill, Problem> {
    subject.objective()?;
    let words = &subject.words;
    let line = |item: Item| BillLine {
        name: words.sentence(&item.name),
        amount: item.amount,
        detail: words.sentence(&item.detail),
        type_name: words.sentence(&item.type_name),
        length: item.length,
        cost: item.cost,
    };
    let section = |stock: Stock| BillSection {
        kind: words.label(stock.kind),
        decided: stock.decided,
        unit: stock.unit,
        amount: stock.items.iter().map(|item| item.amount).sum(),
        cost: total_cost(&stock),
        sums: sums_by_type(&stock).into_iter().map(line).collect(),
        lines: stock.items.into_iter().map(line).collect(),
    };
    let (forgone, paid): (Vec<_>, Vec<_>) =
        subject.design.inventory().into_iter().partition(|stock| stock.is_forgone);
    let sections = paid.into_iter().filter(|stock| !stock.items.is_empty()).map(section);
    Ok(Bill {
        recommendation: words.sentence(&subject.design.recommendation()),
        sections: sections.collect(),
        forgone: forgone
            .iter()
            .map(|stock| total_cost(stock).unwrap_or_default())
            .reduce(|sum, value| sum + value),
    })
}

fn sums_by_type(stock: &Stock) -> Vec<Item> {
    let mut types = IndexMap::<&str, Vec<&Item>>::new();
    stock.items.iter().for_each(|item| types.entry(&item.type_name).or_default().push(item));
    let sum = |(name, items): (&str, Vec<&Item>)| Item {
        amount: items.iter().map(|item| item.amount).sum(),
        length: items.iter().map(|item| item.length).sum(),
        cost: items.iter().filter_map(|item| item.cost).reduce(|sum, cost| sum + cost),
        ..Item::new(name)
    };
    let mut sums = Vec::from_iter(types.into_iter().map(sum));
    // So that year 5 comes before year 10.
    sums.order_by_key(|sum| sum.name.split([' ', ',']).find_map(|word| word.parse::<u64>().ok()));
    sums
}

pub(super) fn total_cost(stock: &Stock) -> Option<f64> {
    stock.items.iter().filter_map(|item| item.cost).reduce(|sum, cost| sum + cost)
}
