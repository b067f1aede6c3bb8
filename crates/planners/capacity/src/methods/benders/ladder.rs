//! The purchases of one edge that a local search has met, and the steps between them.

use indexmap::IndexMap;
use trunkline_run::{Run, work};

use crate::network::Network;
use crate::purchase::Purchase;

pub struct Rung {
    pub purchase: Purchase,
    /// By year, divided by its growth.
    pub capacities: Vec<f64>,
    /// By year: the rung below and the rung above, once they have been sought.
    steps: Vec<[Option<Option<usize>>; 2]>,
}

pub struct Ladder {
    edge: usize,
    /// By the bits of their costs and capacities.
    rungs: IndexMap<Vec<u64>, Rung>,
}

impl Ladder {
    pub fn new(edge: usize) -> Self {
        Self { edge, rungs: IndexMap::new() }
    }

    #[inline]
    pub fn rung(&self, index: usize) -> &Rung {
        &self.rungs[index]
    }

    pub fn insert(&mut self, network: &Network, purchase: Purchase) -> usize {
        let held = purchase.holdings.iter().zip(&network.plan.years);
        let capacities = Vec::from_iter(
            held.map(|(holding, year)| network.suppliers[self.edge].carries(holding) / year.growth),
        );
        let entry = self
            .rungs
            .entry(capacities.iter().chain([&purchase.cost]).map(|value| value.to_bits()).collect());
        let index = entry.index();
        entry.or_insert_with(|| Rung { steps: vec![[None; 2]; capacities.len()], purchase, capacities });
        index
    }

    /// The cheapest rung that holds more in a year, or the next cheaper one that holds less up to that year.
    pub fn step(
        &mut self,
        network: &Network,
        from: usize,
        year: usize,
        is_up: bool,
        run: &Run,
    ) -> Option<usize> {
        let Rung { purchase, steps, .. } = &self.rungs[from];
        if let Some(known) = steps[year][usize::from(is_up)] {
            return known;
        }
        let (supplier, years) = (&network.suppliers[self.edge], &network.plan.years);
        run.count(work::visits(200 * years.len() * years.len()));
        let next = if is_up {
            supplier.next_larger(years, purchase, year)
        } else {
            supplier.next_cheaper(years, purchase, year)
        };
        let next = next.map(|purchase| self.insert(network, purchase));
        self.rungs[from].steps[year][usize::from(is_up)] = Some(next);
        next
    }
}
