//! Why a plan has no design, and what would give it one.

use std::collections::BTreeSet;
use std::fmt::Display;

use serde::{Deserialize, Serialize};
use trunkline_run::order::Order;

use super::Place;

/// A sentence names no more rows than this.
pub const MAX_NAMED: usize = 20;
/// A fix is of little use in part, so it may be longer.
const MAX_CHANGES: usize = 50;
/// In a result. One list may fill only a part, so that the rows of a later reason have room.
const MAX_AT_FAULT: usize = 500;
const MAX_AT_FAULT_PER_LIST: usize = 200;

/// A sentence, or a clause of one, and the places in the plan that it speaks of.
#[derive(Debug, Clone)]
pub struct Reason {
    pub text: String,
    at_fault: Vec<Place>,
    overloads: Vec<Overload>,
}

/// A link that would have to carry more than it can.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "typescript", derive(ts_rs::TS))]
pub struct Overload {
    /// The table of links.
    pub table: String,
    /// From 1.
    pub row: usize,
    /// What it would carry, as a share of its limit.
    pub utilisation: f64,
}

impl Reason {
    pub fn new(text: impl Into<String>) -> Self {
        Self { text: text.into(), at_fault: Vec::new(), overloads: Vec::new() }
    }

    /// `indexes` count from 0.
    pub fn rows(mut self, table: &str, indexes: impl IntoIterator<Item = usize>) -> Self {
        for index in indexes.into_iter().take(MAX_AT_FAULT_PER_LIST) {
            self.at_fault.push(Place {
                table: Some(table.to_owned()),
                row: Some(index + 1),
                ..Place::default()
            });
        }
        self
    }

    /// For the map. `index` counts from 0.
    pub fn overload(mut self, table: &str, index: usize, utilisation: f64) -> Self {
        self.overloads.push(Overload { table: table.to_owned(), row: index + 1, utilisation });
        self
    }

    /// Each link once, with its worst, and the worst first.
    pub fn overloads(reasons: &[Self]) -> Vec<Overload> {
        let mut overloads = Vec::from_iter(reasons.iter().flat_map(|reason| &reason.overloads));
        overloads.order_by(|a, b| b.utilisation.total_cmp(&a.utilisation));
        let mut seen = BTreeSet::new();
        overloads.into_iter().filter(|overload| seen.insert(overload.row)).cloned().collect()
    }

    pub fn setting(mut self, name: &str) -> Self {
        self.at_fault.push(Place { setting: Some(name.to_owned()), ..Place::default() });
        self
    }

    /// Changes that together make the plan feasible. `scope` says otherwise, as in " that gives each a path".
    pub fn fix(scope: &str, is_smallest: bool, changes: Vec<Self>) -> Self {
        let clauses = join(changes.iter().map(|change| &change.text), "; ", MAX_CHANGES);
        let text = if is_smallest {
            format!("The smallest fix{scope}: {clauses}.")
        } else {
            format!("A fix{scope}, though perhaps not the smallest: {clauses}.")
        };
        let overloads = changes.iter().flat_map(|change| &change.overloads).cloned().collect();
        Self { text, at_fault: changes.into_iter().flat_map(|change| change.at_fault).collect(), overloads }
    }

    /// Rows of which any one is enough to change, if there are any. `action` is such as "unpin".
    pub fn any_one<'a>(
        action: &str,
        table: &str,
        rows: &[usize],
        id: impl Fn(usize) -> &'a str,
    ) -> Option<Self> {
        let names = listed(rows.iter().map(|&row| id(row)));
        let text = format!("It is also enough to {action} any one of these {table}: {names}.");
        (!rows.is_empty()).then(|| Self::new(text).rows(table, rows.iter().copied()))
    }

    /// A change in a fix. `what` is such as "ring R1".
    pub fn release(what: impl Display) -> Self {
        Self::new(format!("release the lock on {what}"))
    }

    /// A change in a fix. The amount is rounded up, so that it is enough as printed.
    pub fn raise(column: &str, what: impl Display, amount: f64) -> Self {
        Self::new(format!("raise {column} of {what} by {}", shorten(amount, f64::ceil)))
    }

    /// The sentences, and their places without repeats.
    pub fn split(reasons: &[Self]) -> (Vec<String>, Vec<Place>) {
        let mut places = Vec::new();
        for place in reasons.iter().flat_map(|reason| &reason.at_fault) {
            if places.len() < MAX_AT_FAULT && !places.contains(place) {
                places.push(place.clone());
            }
        }
        (reasons.iter().map(|reason| reason.text.clone()).collect(), places)
    }
}

/// Such as "A, B, C and 4 more".
pub fn listed(items: impl IntoIterator<Item = impl Display>) -> String {
    join(items.into_iter(), ", ", MAX_NAMED)
}

fn join(mut items: impl Iterator<Item = impl Display>, separator: &str, most: usize) -> String {
    let named: Vec<_> = items.by_ref().take(most).map(|item| item.to_string()).collect();
    match items.count() {
        0 => named.join(separator),
        more => format!("{} and {more} more", named.join(separator)),
    }
}

/// A positive amount in at most six significant digits, or whole if it has more before the point.
pub fn shorten(amount: f64, round: fn(f64) -> f64) -> f64 {
    const MIN_OF_SIX_DIGITS: f64 = 1e5;
    /// In the last digit. Less is the error of a sum, and is not rounded up.
    const NOISE: f64 = 1e-5;
    let mut scale = 1.0;
    while amount > 0.0 && amount * scale < MIN_OF_SIX_DIGITS {
        scale *= 10.0;
    }
    round(amount * scale - NOISE).max(0.0) / scale + 0.0
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_amount_is_rounded_up_unless_it_is_only_noise() {
        let amounts = [0.1 + 0.2, 1.0 / 3.0, 2.0, 1234567.2, 0.0].map(|amount| shorten(amount, f64::ceil));
        assert_eq!(amounts, [0.3, 0.333334, 2.0, 1234568.0, 0.0]);
    }

    #[test]
    fn lists_and_places_are_capped_and_places_do_not_repeat() {
        assert!(listed(1..=25).ends_with("19, 20 and 5 more"));
        let reason = |first: usize| Reason::new("").rows("links", first..);
        let (_, places) = Reason::split(&[0, 50, 1000, 2000].map(reason));
        assert_eq!((places.len(), places[249].row, places[250].row), (500, Some(250), Some(1001)));
    }
}
