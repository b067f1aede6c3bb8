//! For each site, the sites that differ least from it: by the weight that one of the two covers and the other does not.

use trunkline_run::order::Order;

use super::lists::Lists;

/// How many a site has, at most.
pub const COUNT: usize = 16;

pub struct Similar<'a> {
    weights: &'a [f64],
    areas_of: &'a Lists,
    sites_of: &'a Lists,
    /// By site, once they have been asked for.
    known: Vec<Option<Box<[u32]>>>,
    site_weights: Vec<f64>,
    /// All zero between uses.
    shared_weights: Vec<f64>,
    /// Since it was last taken.
    pub work: u64,
}

impl<'a> Similar<'a> {
    pub fn new(weights: &'a [f64], areas_of: &'a Lists, sites_of: &'a Lists) -> Self {
        let sites = areas_of.count();
        let site_weights = (0..sites as u32).map(|site| areas_of.sum(site, weights)).collect();
        Self {
            weights,
            areas_of,
            sites_of,
            known: vec![None; sites],
            site_weights,
            shared_weights: vec![0.0; sites],
            work: 0,
        }
    }

    /// The most similar first.
    pub fn to(&mut self, site: u32) -> &[u32] {
        if self.known[site as usize].is_none() {
            self.known[site as usize] = Some(self.find(site));
        }
        self.known[site as usize].as_deref().unwrap_or_default()
    }

    fn find(&mut self, site: u32) -> Box<[u32]> {
        let mut overlapping = Vec::new();
        for &area in self.areas_of.get(site) {
            for other in self.sites_of.indices(area).filter(|&other| other != site as usize) {
                if self.shared_weights[other] == 0.0 {
                    overlapping.push(other);
                }
                self.shared_weights[other] += self.weights[area as usize];
            }
            self.work += self.sites_of.get(area).len() as u64;
        }
        let mut difference = |other: usize| {
            let shared = std::mem::take(&mut self.shared_weights[other]);
            (self.site_weights[other] - 2.0 * shared, other as u32)
        };
        let mut ranked: Vec<_> = overlapping.into_iter().map(&mut difference).collect();
        ranked.order_by(|a, b| a.0.total_cmp(&b.0));
        ranked.into_iter().take(COUNT).map(|(_, other)| other).collect()
    }
}
