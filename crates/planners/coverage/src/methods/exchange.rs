//! A design that knows what each closed site would add, and the 2-exchange search on it.

use trunkline_run::{Run, Stopped};

use super::instance::Instance;

/// An exchange must gain this share of all weight, which is well above the drift of the running gains.
const MIN_GAIN: f64 = 1e-12;

pub struct Cover<'a> {
    instance: &'a Instance,
    pub open: Vec<u32>,
    /// For each area, how many open sites cover it.
    cover_counts: Vec<u32>,
    /// For each closed site, the uncovered weight that it covers. Minus infinity for an open one.
    gains: Vec<f64>,
}

pub struct Exchange {
    pub closed: u32,
    pub opened: u32,
    pub gain: f64,
}

impl<'a> Cover<'a> {
    pub fn new(instance: &'a Instance, open: Vec<u32>) -> Self {
        let (mut cover_counts, mut left) = (vec![0; instance.weights.len()], instance.weights.clone());
        for area in open.iter().flat_map(|&site| instance.areas_of.indices(site)) {
            cover_counts[area] += 1;
            left[area] = 0.0;
        }
        let mut gains: Vec<_> = instance.sites().map(|site| instance.areas_of.sum(site, &left)).collect();
        for &site in &open {
            gains[site as usize] = f64::NEG_INFINITY;
        }
        Self { instance, open, cover_counts, gains }
    }

    pub fn gains(&self) -> &[f64] {
        &self.gains
    }

    pub fn best_gain(&self) -> f64 {
        // Four running maxima, in a form that compiles to vector instructions.
        let (fours, rest) = self.gains.as_chunks::<4>();
        let lanes = fours.iter().fold([f64::NEG_INFINITY; 4], |best, four| {
            std::array::from_fn(|lane| larger(best[lane], four[lane]))
        });
        lanes.iter().chain(rest).copied().fold(f64::NEG_INFINITY, larger)
    }

    pub fn add(&mut self, site: u32) {
        self.open.push(site);
        self.cover(site);
    }

    /// Returns the weight that is lost.
    pub fn remove(&mut self, site: u32) -> f64 {
        self.open.retain(|&other| other != site);
        self.uncover(site).0
    }

    /// The weight that only this open site covers.
    pub fn loss(&self, site: u32) -> f64 {
        let alone = self.instance.areas_of.indices(site).filter(|&area| self.cover_counts[area] == 1);
        alone.map(|area| self.instance.weights[area]).sum()
    }

    /// Exchanges one open site for one closed site until no such exchange covers more.
    ///
    /// The open site is closed first, so that areas which both cover count for the newcomer.
    pub async fn descend(&mut self, run: &Run, mut report: impl FnMut(Exchange)) -> Result<(), Stopped> {
        let min_gain = MIN_GAIN * self.instance.weights.iter().sum::<f64>();
        let (mut slot, mut settled) = (0, 0);
        let mut best_elsewhere = self.best_gain();
        while settled < self.open.len() {
            let closed = self.open[slot];
            let (loss, best_nearby) = self.uncover(closed);
            if best_nearby.max(best_elsewhere) > loss + min_gain {
                let best = self.best_gain();
                let opened =
                    self.gains.iter().position(|&gain| gain == best).expect("some site has it") as u32;
                self.open[slot] = opened;
                report(Exchange { closed, opened, gain: best - loss });
                settled = 0;
            }
            self.cover(self.open[slot]);
            if settled == 0 {
                best_elsewhere = self.best_gain();
            }
            settled += 1;
            slot = (slot + 1) % self.open.len();
            run.checkpoint().await?;
        }
        Ok(())
    }

    fn cover(&mut self, site: u32) {
        let instance = self.instance;
        for area in instance.areas_of.indices(site) {
            self.cover_counts[area] += 1;
            if self.cover_counts[area] == 1 {
                let weight = instance.weights[area];
                instance.sites_of.indices(area as u32).for_each(|other| self.gains[other] -= weight);
            }
        }
        self.gains[site as usize] = f64::NEG_INFINITY;
    }

    /// Returns the weight lost, and the highest gain among the sites that cover any of it.
    fn uncover(&mut self, site: u32) -> (f64, f64) {
        let (instance, mut highest) = (self.instance, 0.0);
        self.gains[site as usize] = 0.0;
        for area in instance.areas_of.indices(site) {
            self.cover_counts[area] -= 1;
            if self.cover_counts[area] == 0 {
                let weight = instance.weights[area];
                for other in instance.sites_of.indices(area as u32) {
                    self.gains[other] += weight;
                    highest = larger(highest, self.gains[other]);
                }
            }
        }
        (self.gains[site as usize], highest)
    }
}

/// Unlike `f64::max`, this compiles to one instruction.
fn larger(a: f64, b: f64) -> f64 {
    if b > a { b } else { a }
}
