//! The design in hand as a reader sees it: the sum of what its pieces show.

use std::collections::BTreeMap;

use indexmap::IndexMap;
use trunkline_core::contract::{Item, tidy};
use trunkline_run::{Amounts, Packed};

use super::Amendment;

pub type Shown = Vec<(&'static str, Item)>;

/// A thing's kind, name and detail.
type Key = (&'static str, String, String);

#[derive(Default)]
pub struct Picture {
    pieces: BTreeMap<Packed, f64>,
    /// What each piece that has changed since the last design was kept had then.
    when_kept: BTreeMap<Packed, f64>,
    things: BTreeMap<Key, Sum>,
}

#[derive(Default)]
struct Sum {
    amount: f64,
    /// Of how many pieces. It tells when a thing is gone, which an amount with rounding errors cannot.
    parts: isize,
}

impl Picture {
    /// Returns the things that differ afterwards.
    pub fn change(&mut self, changes: Amounts, show: &dyn Fn(&Packed, f64) -> Shown) -> Vec<Amendment> {
        let mut touched = IndexMap::new();
        for (piece, amount) in changes {
            let before = self.pieces.insert(piece.clone(), amount).unwrap_or(0.0);
            self.when_kept.entry(piece.clone()).or_insert(before);
            for (amount, sign) in [(before, -1), (amount, 1)].into_iter().filter(|&(amount, _)| amount != 0.0)
            {
                for (kind, item) in show(&piece, amount) {
                    let key = (kind, item.name, item.detail);
                    let sum = self.things.entry(key.clone()).or_default();
                    touched.entry(key).or_insert((tidy(sum.amount), item.trace));
                    sum.parts += sign;
                    sum.amount = if sum.parts == 0 { 0.0 } else { sum.amount + sign as f64 * item.amount };
                }
            }
        }
        let amendment = |(key, (before, place)): (Key, _)| {
            let amount = tidy(self.things[&key].amount);
            (amount != before).then_some(Amendment { kind: key.0, name: key.1, detail: key.2, amount, place })
        };
        touched.into_iter().filter_map(amendment).collect()
    }

    pub fn keep(&mut self) {
        self.when_kept.clear();
    }

    /// The changes that lead back to the design that was kept last.
    pub fn way_back(&self) -> Amounts {
        let differs = |(piece, amount): &(Packed, f64)| self.pieces[piece] != *amount;
        self.when_kept.clone().into_iter().filter(differs).collect()
    }
}
