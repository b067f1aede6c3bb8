//! What high-usage links must send over a final link in one period, as the items of a knapsack.

use super::{Choice, ExtendedFormulation, NOISE, chosen};
use crate::methods::configurations::ROUNDING;
use crate::model::Amount;

/// A final link in one period.
#[derive(Clone)]
pub struct Knapsack<'a> {
    pub choices: &'a [Choice],
    /// What it carries in any case.
    load: f64,
    pub senders: Vec<Sender<'a>>,
}

/// A high-usage link that must send over the final link whatever it cannot hold.
#[derive(Clone)]
pub struct Sender<'a> {
    pub link: usize,
    pub choices: &'a [Choice],
    needed: f64,
    /// From the smallest up.
    pub items: Vec<Item>,
    /// Which of two knapsacks it fills.
    pub fills: [bool; 2],
}

/// The sender overflows by at least this much.
#[derive(Clone)]
pub struct Item {
    pub circuits: f64,
    pub share: f64,
    /// On top of the smaller items' profits.
    pub profit: f64,
}

impl<'a> Knapsack<'a> {
    pub fn new(extended: &'a ExtendedFormulation, link: usize, period: usize, values: &[f64]) -> Self {
        let (plan, program) = (extended.plan, &extended.program);
        let (mut load, mut senders) = (extended.load_range(link, period).0, Vec::new());
        for route in extended.captive_routes(link) {
            let sender = plan.routes[route].link;
            if program.relief(sender, period).any(|(amount, _)| matches!(amount, Amount::Fixed(_))) {
                continue;
            }
            let (choices, needed) = (&extended.choices[sender][period], plan.links[sender].circuits[period]);
            if !choices.is_empty() {
                let items = items(choices, needed, values);
                senders.push(Sender { link: sender, choices, needed, items, fills: [true, false] });
                continue;
            }
            let capacity = |system: usize| match program.units[plan.slot(sender, system, period)] {
                Amount::Fixed(units) => units * plan.systems[system].capacity,
                Amount::Free(_) => needed,
            };
            load += (needed - (0..plan.systems.len()).map(capacity).sum::<f64>()).max(0.0);
        }
        Self { choices: &extended.choices[link][period], load, senders }
    }

    pub fn spare(&self, choice: &Choice) -> f64 {
        choice.capacity * (1.0 + ROUNDING) - self.load
    }

    /// The senders of this knapsack and of a second.
    pub fn senders_with(&self, second: Option<&Self>) -> Vec<Sender<'a>> {
        let mut senders = self.senders.clone();
        for sender in second.into_iter().flat_map(|second| &second.senders) {
            match senders.iter_mut().find(|known| known.link == sender.link) {
                Some(known) => known.fills[1] = true,
                None => senders.push(Sender { fills: [false, true], ..sender.clone() }),
            }
        }
        senders
    }
}

fn items(choices: &[Choice], needed: f64, values: &[f64]) -> Vec<Item> {
    let mut items = Vec::<Item>::new();
    for (choice, _) in chosen(choices, values).filter(|(choice, _)| choice.capacity < needed) {
        let circuits = needed - choice.capacity;
        if let Err(place) = items.binary_search_by(|item| item.circuits.total_cmp(&circuits)) {
            let as_short = chosen(choices, values).filter(|(other, _)| other.capacity <= choice.capacity);
            items
                .insert(place, Item { circuits, share: as_short.map(|(_, share)| share).sum(), profit: 0.0 });
        }
    }
    items
}

impl Sender<'_> {
    /// Zero if the solution leaves no doubt about its overflow.
    pub fn fractionality(&self) -> f64 {
        let doubts = self.items.iter().map(|item| item.share.min(1.0 - item.share));
        doubts.filter(|&doubt| doubt > NOISE).fold(0.0, f64::max)
    }

    pub fn profit(&self, choice: &Choice) -> f64 {
        let sent = self.items.iter().filter(|item| item.circuits <= self.needed - choice.capacity);
        sent.map(|item| item.profit).sum()
    }
}
