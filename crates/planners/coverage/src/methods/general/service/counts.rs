//! Cover without capacities: an area counts once enough open sites reach it.

use super::{Layout, Service};

pub struct Counts<'a> {
    layout: &'a Layout,
    /// By area, the open sites that reach it.
    counts: Vec<u32>,
    covered: f64,
    covered_before: f64,
}

impl<'a> Counts<'a> {
    pub fn new(layout: &'a Layout) -> Self {
        Self { layout, counts: vec![0; layout.weights.len()], covered: 0.0, covered_before: 0.0 }
    }
}

impl Service for Counts<'_> {
    fn loss(&self) -> f64 {
        -self.covered
    }

    fn change(&mut self, closed: &[u32], opened: &[u32]) -> u64 {
        let (Layout { areas_of, weights, .. }, enough) = (self.layout, self.layout.min_cover as u32);
        let (mut gained, mut lost, mut pairs) = (0.0, 0.0, 0);
        for &site in opened {
            for area in areas_of.indices(site) {
                self.counts[area] += 1;
                gained += weights[area] * f64::from(self.counts[area] == enough);
            }
            pairs += areas_of.get(site).len();
        }
        for &site in closed {
            for area in areas_of.indices(site) {
                lost += weights[area] * f64::from(self.counts[area] == enough);
                self.counts[area] -= 1;
            }
            pairs += areas_of.get(site).len();
        }
        self.covered_before = self.covered;
        self.covered += gained - lost;
        3 * pairs as u64
    }

    fn undo(&mut self, closed: &[u32], opened: &[u32]) {
        let areas_of = &self.layout.areas_of;
        closed.iter().for_each(|&site| areas_of.indices(site).for_each(|area| self.counts[area] += 1));
        opened.iter().for_each(|&site| areas_of.indices(site).for_each(|area| self.counts[area] -= 1));
        self.covered = self.covered_before;
    }
}
