//! The rows that `best` adds to its model as they are violated.
//!
//! Take some hubs, and mark D of the steps of some sites. The DS1s from those sites to those hubs, less
//! the sites' unmarked steps, number at most D, and at most what the hubs' DS3s hold. Mixed-integer
//! rounding of the two limits gives the cut. For one site, it ties each of its steps to an open hub.

use crate::order::Order;
use crate::planners::access::model::{Layout, Pair};
use crate::solver::mip::FEASIBILITY;
use crate::solver::model::Constraint;

/// In DS1s.
const MIN_SITE_VIOLATION: f64 = 0.02;
const MIN_CLUSTER_VIOLATION: f64 = 0.1;
const MAX_CLUSTER_HUBS: usize = 8;

pub fn separate(layout: &Layout, values: &[f64]) -> Vec<Constraint> {
    let point = Point::new(layout, values);
    let sites = 0..layout.pairs.len();
    if sites.clone().all(|hub| (point.ds3(hub) - point.ds3(hub).round()).abs() <= FEASIBILITY) {
        return point.homing_rows();
    }
    let mut cuts: Vec<_> = sites.clone().flat_map(|site| point.site_cuts(site)).collect();
    let mut clusters: Vec<_> = sites.filter_map(|hub| point.most_violated_cluster(hub)).collect();
    clusters.order_by(Ord::cmp);
    clusters.dedup();
    cuts.extend(clusters.iter().filter_map(|hubs| point.cluster_cut(hubs)));
    cuts
}

/// An LP solution.
struct Point<'a> {
    layout: &'a Layout<'a>,
    values: &'a [f64],
    /// By site, the pairs that carry DS1s.
    used: Vec<Vec<Pair>>,
    /// By hub, its sites and their DS1s.
    tenants: Vec<Vec<(usize, f64)>>,
}

impl<'a> Point<'a> {
    fn new(layout: &'a Layout, values: &'a [f64]) -> Self {
        let carrying =
            |pairs: &Vec<Pair>| pairs.iter().copied().filter(|at| values[at.ds1] > FEASIBILITY).collect();
        let used: Vec<Vec<Pair>> = layout.pairs.iter().map(carrying).collect();
        let mut tenants = vec![Vec::new(); used.len()];
        for (site, pairs) in used.iter().enumerate() {
            pairs.iter().for_each(|pair| tenants[pair.hub].push((site, values[pair.ds1])));
        }
        Self { layout, values, used, tenants }
    }

    fn ds3(&self, hub: usize) -> f64 {
        self.values[self.layout.ds3[hub]]
    }

    fn steps(&self, site: usize) -> &[f64] {
        &self.values[self.layout.steps[site].clone()]
    }

    /// Few sites ever want too many hubs, so only they get the paper's rows (7).
    fn homing_rows(&self) -> Vec<Constraint> {
        let crowded = self.used.iter().filter(|pairs| pairs.len() > self.layout.instance.max_homings);
        crowded.flatten().map(Pair::homing_row).collect()
    }

    /// The most violated cut that marks the site's first few steps.
    fn site_cuts(&self, site: usize) -> Option<Constraint> {
        let steps = self.steps(site);
        let excess = |pair: &Pair, marked: usize| self.values[pair.ds1] - marked as f64 * self.ds3(pair.hub);
        let (mut unmarked, mut best) = (steps.iter().sum::<f64>(), None);
        let mut most = MIN_SITE_VIOLATION;
        for (marked, step) in (1..).zip(steps).take(self.layout.instance.capacity as usize) {
            unmarked -= step;
            let violation =
                self.used[site].iter().map(|at| excess(at, marked).max(0.0)).sum::<f64>() - unmarked;
            if violation > most {
                (most, best) = (violation, Some(marked));
            }
        }
        let marked = best?;
        let pairs = self.used[site].iter().filter(|pair| excess(pair, marked) > 0.0);
        let terms = pairs.flat_map(|pair| [(pair.ds1, 1.0), (self.layout.ds3[pair.hub], -(marked as f64))]);
        let unmarked = self.layout.steps[site].clone().skip(marked).map(|step| (step, -1.0));
        Some(Constraint::at_most(terms.chain(unmarked), 0.0))
    }

    /// What a site with these DS1s to a cluster adds to the violation, if its steps above `fraction` are marked.
    fn contribution(&self, site: usize, ds1: f64, fraction: f64) -> f64 {
        ds1 - self.steps(site).iter().map(|step| step.min(fraction)).sum::<f64>()
    }

    /// Grows a cluster from one hub, always by the hub that shares most with its sites.
    fn most_violated_cluster(&self, seed: usize) -> Option<Vec<usize>> {
        if self.ds3(seed).fract() <= FEASIBILITY {
            return None;
        }
        let (mut hubs, mut loads, mut ds3) = (Vec::new(), Vec::new(), 0.0);
        let (mut next, mut most, mut best_size) = (Some(seed), MIN_CLUSTER_VIOLATION, None);
        while let Some(hub) = next.filter(|_| hubs.len() < MAX_CLUSTER_HUBS) {
            hubs.push(hub);
            ds3 += self.ds3(hub);
            self.tenants[hub].iter().for_each(|&(site, ds1)| add_to(&mut loads, site, ds1));
            let (whole, fraction) = (ds3.floor(), ds3.fract());
            let gains = loads.iter().map(|&(site, ds1)| self.contribution(site, ds1, fraction).max(0.0));
            let violation =
                gains.sum::<f64>() - f64::from(self.layout.instance.capacity) * whole * (1.0 - fraction);
            if whole >= 1.0 && violation > most {
                (most, best_size) = (violation, Some(hubs.len()));
            }
            let mut ties = Vec::new();
            for &(site, ds1) in &loads {
                for pair in self.used[site].iter().filter(|pair| !hubs.contains(&pair.hub)) {
                    add_to(&mut ties, pair.hub, ds1.min(self.values[pair.ds1]) / self.ds3(pair.hub));
                }
            }
            next = ties.into_iter().max_by(|a, b| a.1.total_cmp(&b.1)).map(|(hub, _)| hub);
        }
        hubs.truncate(best_size?);
        hubs.sort_unstable();
        Some(hubs)
    }

    fn cluster_cut(&self, hubs: &[usize]) -> Option<Constraint> {
        let ds3: f64 = hubs.iter().map(|&hub| self.ds3(hub)).sum();
        let (mut loads, mut terms, mut marked) = (Vec::new(), Vec::new(), 0.0);
        hubs.iter()
            .flat_map(|&hub| &self.tenants[hub])
            .for_each(|&(site, ds1)| add_to(&mut loads, site, ds1));
        for (site, ds1) in loads {
            if self.contribution(site, ds1, ds3.fract()) > 0.0 {
                let pairs = self.layout.pairs[site].iter().filter(|pair| hubs.contains(&pair.hub));
                terms.extend(pairs.map(|pair| (pair.ds1, 1.0)));
                for step in self.layout.steps[site].clone() {
                    if self.values[step] > ds3.fract() { marked += 1.0 } else { terms.push((step, -1.0)) }
                }
            }
        }
        let capacity = f64::from(self.layout.instance.capacity);
        let (needed, remainder) = ((marked / capacity).ceil(), marked % capacity);
        terms.extend(hubs.iter().map(|&hub| (self.layout.ds3[hub], -remainder)));
        (remainder > 0.0).then(|| Constraint::at_most(terms, marked - remainder * needed))
    }
}

fn add_to(totals: &mut Vec<(usize, f64)>, key: usize, amount: f64) {
    match totals.iter_mut().find(|total| total.0 == key) {
        Some(total) => total.1 += amount,
        None => totals.push((key, amount)),
    }
}
