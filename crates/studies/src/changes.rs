//! What to add, drop and alter to get from one design to another.

use std::collections::HashMap;

use indexmap::IndexMap;
use serde::Serialize;
use trunkline_core::contract::{Id, Item, Quantity, Row, Stock, Unit};
use trunkline_run::order::Order;

use super::Subject;

/// Amounts that differ by a smaller share are the same but for a solver's rounding.
const SAME_AMOUNT: f64 = 1e-6;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
#[cfg_attr(feature = "typescript", derive(ts_rs::TS))]
pub enum Action {
    Added,
    Dropped,
    Changed,
}

#[derive(Debug, Clone, Serialize)]
#[cfg_attr(feature = "typescript", derive(ts_rs::TS))]
pub struct Change {
    pub action: Action,
    /// As in the bill of materials.
    pub kind: String,
    pub name: String,
    pub unit: Option<Unit>,
    pub before: Option<Holding>,
    pub after: Option<Holding>,
    /// What it adds to the cost. Negative is a saving.
    pub cost: Option<f64>,
    /// The change in words, such as "2 → 3 DS3s".
    pub phrase: String,
    /// The cost with its sign, or nothing.
    pub cost_text: String,
}

#[derive(Debug, Clone, Serialize)]
#[cfg_attr(feature = "typescript", derive(ts_rs::TS))]
pub struct Holding {
    pub amount: f64,
    pub detail: String,
    /// Its place on the map, or a line: each `[lon, lat]` or `[x, y]`.
    pub points: Vec<[f64; 2]>,
}

impl Action {
    pub(super) fn between<T>(before: &Option<T>, after: &Option<T>) -> Self {
        match (before, after) {
            (None, _) => Self::Added,
            (_, None) => Self::Dropped,
            _ => Self::Changed,
        }
    }
}

/// Pairs the values of equal keys, in the order in which the keys first occur.
pub(super) fn pair_up<K: std::hash::Hash + Eq, V>(
    sides: [impl Iterator<Item = (K, V)>; 2],
) -> IndexMap<K, [Option<V>; 2]> {
    let mut pairs = IndexMap::new();
    for (side, entries) in sides.into_iter().enumerate() {
        entries.for_each(|(key, value)| pairs.entry(key).or_insert([None, None])[side] = Some(value));
    }
    pairs
}

/// By kind, and within each the costliest first.
pub(super) fn changes(subjects: [&Subject; 2], stocks: &[Vec<Stock>; 2]) -> Vec<Change> {
    let (locator, Subject { words, description, result, .. }) = (Locator::new(subjects), subjects[1]);
    let is_same_money = share_a_unit(subjects, description.money());
    let decided = stocks
        .each_ref()
        .map(|stocks| stocks.iter().filter(|stock| stock.decided).map(|stock| (stock.kind, stock)));
    let mut changes = Vec::new();
    for (kind, sides) in pair_up(decided) {
        let first = changes.len();
        let unit = sides.iter().flatten().find_map(|stock| stock.unit);
        let is_revision = sides.iter().flatten().any(|stock| stock.is_revision);
        let items = sides
            .map(|stock| stock.into_iter().flat_map(|stock| &stock.items).map(|item| (&item.name, item)));
        for (name, items @ [before, after]) in pair_up(items) {
            if before.zip(after).is_some_and(|(before, after)| is_same(before, after)) {
                continue;
            }
            let [old_cost, new_cost] = items.map(|item| item?.cost);
            let cost = old_cost
                .or(new_cost)
                .filter(|_| is_same_money)
                .map(|_| new_cost.unwrap_or_default() - old_cost.unwrap_or_default());
            let [before, after] = [0, 1].map(|side| Some(locator.holding(side, items[side]?)));
            changes.push(Change {
                action: if is_revision { Action::Changed } else { Action::between(&before, &after) },
                kind: words.label(kind),
                name: words.sentence(name),
                phrase: phrase(subjects, items, unit),
                cost_text: words.signed(
                    cost.unwrap_or_default(),
                    description.money(),
                    result.objective.unwrap_or_default(),
                ),
                unit,
                before,
                after,
                cost,
            });
        }
        let weight = |change: &Change| change.cost.unwrap_or_default().abs();
        changes[first..].order_by(|a, b| weight(b).total_cmp(&weight(a)));
    }
    changes
}

/// Otherwise their amounts have no difference, since nothing is converted.
pub(super) fn share_a_unit([first, second]: [&Subject; 2], unit: Unit) -> bool {
    let is_the_plans = matches!(unit.quantity, Quantity::Money | Quantity::Length | Quantity::Capacity);
    let symbol = Unit { suffix: "", ..unit };
    !is_the_plans || first.words.unit(symbol) == second.words.unit(symbol)
}

fn phrase(subjects: [&Subject; 2], items: [Option<&Item>; 2], unit: Option<Unit>) -> String {
    let amount = |side: usize, item: &Item, unit| subjects[side].words.measure(item.amount, unit);
    let detail = |item: &Item| subjects[usize::from(items[1].is_some())].words.sentence(&item.detail);
    match (items, unit) {
        ([Some(old), Some(new)], _) if old.amount == new.amount => format!("now {}", detail(new)),
        ([Some(old), Some(new)], Some(unit)) if share_a_unit(subjects, unit) => {
            format!("{} → {}", subjects[0].words.parts(old.amount, unit, 0.0)[0], amount(1, new, unit))
        }
        ([Some(old), Some(new)], Some(unit)) => {
            format!("{} → {}", amount(0, old, unit), amount(1, new, unit))
        }
        ([Some(old), None], Some(unit)) => amount(0, old, unit),
        ([None, Some(new)], Some(unit)) => amount(1, new, unit),
        ([old, new], _) => new.or(old).map(detail).unwrap_or_default(),
    }
}

fn is_same(before: &Item, after: &Item) -> bool {
    before.detail == after.detail
        && (before.amount - after.amount).abs() <= SAME_AMOUNT * before.amount.abs().max(1.0)
}

/// Puts both designs on the second plan's map, since a network without positions is laid out anew for each plan.
struct Locator<'a> {
    subjects: [&'a Subject; 2],
    in_second: HashMap<(&'static str, Id), Row>,
}

impl<'a> Locator<'a> {
    fn new(subjects @ [_, second]: [&'a Subject; 2]) -> Self {
        let placed =
            second.description.tables.iter().filter(|spec| second.places.tables.contains_key(spec.name));
        let rows = placed.flat_map(|spec| second.rows(spec));
        Self { subjects, in_second: rows.map(|row| ((row.table, second.id(row)), row)).collect() }
    }

    fn holding(&self, side: usize, item: &Item) -> Holding {
        let point = |&row: &Row| {
            let twin = self.in_second.get(&(row.table, self.subjects[side].id(row)));
            let (side, row) = twin.map_or((side, row), |&twin| (1, twin));
            self.subjects[side].places.tables.get(row.table)?[row.index]
        };
        let points = item.trace.iter().map(point).collect::<Option<_>>().unwrap_or_default();
        Holding { amount: item.amount, detail: item.detail.clone(), points }
    }
}
