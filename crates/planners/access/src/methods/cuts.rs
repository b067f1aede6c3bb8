//! The cuts and lazy rows of `best`, in the letters of the model.
//!
//! Take a set of hubs J and a set of sites I, and mark D of those sites' steps sᵢₖ. The DS1s from I to J, less
//! the unmarked steps, number at most D and at most C Σ uⱼ. Mixed-integer rounding of the two limits gives
//!
//! ```text
//! Σ xᵢⱼ − Σ unmarked sᵢₖ ≤ D − r (⌈D / C⌉ − Σ uⱼ),  where r = D mod C
//! ```
//!
//! This has the form of the residual capacity inequality of Magnanti, Mirchandani and Vachani (1993).

use trunkline_run::order::Order;
use trunkline_solver::mip::FEASIBILITY;
use trunkline_solver::model::Constraint;

use crate::model::{Columns, Pair};

/// Of the separation. Violations are in DS1s.
struct Parameters {
    /// A cut on one site must be violated by more than this.
    min_site_violation: f64,
    /// So must a cut on a cluster of hubs.
    min_cluster_violation: f64,
    /// The largest J that is grown.
    max_cluster_hubs: usize,
}

const PARAMETERS: Parameters =
    Parameters { min_site_violation: 0.02, min_cluster_violation: 0.1, max_cluster_hubs: 8 };

pub fn separate(columns: &Columns, values: &[f64]) -> Vec<Constraint> {
    let point = Point::new(columns, values);
    let sites = 0..columns.pairs.len();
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
    columns: &'a Columns<'a>,
    values: &'a [f64],
    /// By site, the pairs that carry DS1s.
    used: Vec<Vec<Pair>>,
    /// By hub, its sites and their DS1s.
    homed_sites: Vec<Vec<(usize, f64)>>,
}

impl<'a> Point<'a> {
    fn new(columns: &'a Columns, values: &'a [f64]) -> Self {
        let carrying =
            |pairs: &Vec<Pair>| pairs.iter().copied().filter(|at| values[at.ds1] > FEASIBILITY).collect();
        let used: Vec<Vec<Pair>> = columns.pairs.iter().map(carrying).collect();
        let mut homed_sites = vec![Vec::new(); used.len()];
        for (site, pairs) in used.iter().enumerate() {
            pairs.iter().for_each(|pair| homed_sites[pair.hub].push((site, values[pair.ds1])));
        }
        Self { columns, values, used, homed_sites }
    }

    fn ds3(&self, hub: usize) -> f64 {
        self.values[self.columns.ds3[hub]]
    }

    fn steps(&self, site: usize) -> &[f64] {
        &self.values[self.columns.steps[site].clone()]
    }

    /// Few sites ever want too many hubs, so only they get the paper's rows (7).
    fn homing_rows(&self) -> Vec<Constraint> {
        let crowded = self.used.iter().filter(|pairs| pairs.len() > self.columns.instance.max_homings);
        crowded.flatten().map(Pair::homing_row).collect()
    }

    /// The most violated cut that marks the first D ≤ C steps of one site, with J the hubs whose term is
    /// positive:
    ///
    /// ```text
    /// Σ over J of (xᵢⱼ − D uⱼ) ≤ Σ over k > D of sᵢₖ
    /// ```
    fn site_cuts(&self, site: usize) -> Option<Constraint> {
        let steps = self.steps(site);
        let excess = |pair: &Pair, marked: usize| self.values[pair.ds1] - marked as f64 * self.ds3(pair.hub);
        let (mut unmarked, mut best) = (steps.iter().sum::<f64>(), None);
        let mut most = PARAMETERS.min_site_violation;
        for (marked, step) in (1..).zip(steps).take(self.columns.instance.capacity as usize) {
            unmarked -= step;
            let violation =
                self.used[site].iter().map(|at| excess(at, marked).max(0.0)).sum::<f64>() - unmarked;
            if violation > most {
                (most, best) = (violation, Some(marked));
            }
        }
        let marked = best?;
        let pairs = self.used[site].iter().filter(|pair| excess(pair, marked) > 0.0);
        let terms = pairs.flat_map(|pair| [(pair.ds1, 1.0), (self.columns.ds3[pair.hub], -(marked as f64))]);
        let unmarked = self.columns.steps[site].clone().skip(marked).map(|step| (step, -1.0));
        Some(Constraint::at_most(terms.chain(unmarked), 0.0))
    }

    /// What a site adds to a cluster's violation: Σ over J of xᵢⱼ − Σₖ min(sᵢₖ, fraction). `fraction` is that of
    /// Σ uⱼ, and the steps above it are the ones to mark.
    fn contribution(&self, site: usize, ds1: f64, fraction: f64) -> f64 {
        ds1 - self.steps(site).iter().map(|step| step.min(fraction)).sum::<f64>()
    }

    /// Grows J greedily from one hub, always by the hub that shares most with its sites. The violation is
    /// estimated as Σᵢ max(0, contributionᵢ) − C ⌊Σ uⱼ⌋ (1 − fraction).
    fn most_violated_cluster(&self, seed: usize) -> Option<Vec<usize>> {
        if self.ds3(seed).fract() <= FEASIBILITY {
            return None;
        }
        let (mut hubs, mut loads, mut ds3) = (Vec::new(), Vec::new(), 0.0);
        let (mut next, mut most, mut best_size) = (Some(seed), PARAMETERS.min_cluster_violation, None);
        while let Some(hub) = next.filter(|_| hubs.len() < PARAMETERS.max_cluster_hubs) {
            hubs.push(hub);
            ds3 += self.ds3(hub);
            self.homed_sites[hub].iter().for_each(|&(site, ds1)| add_to(&mut loads, site, ds1));
            let (whole, fraction) = (ds3.floor(), ds3.fract());
            let gains = loads.iter().map(|&(site, ds1)| self.contribution(site, ds1, fraction).max(0.0));
            let violation =
                gains.sum::<f64>() - f64::from(self.columns.instance.capacity) * whole * (1.0 - fraction);
            if whole >= 1.0 && violation > most {
                (most, best_size) = (violation, Some(hubs.len()));
            }
            let mut affinities = Vec::new();
            for &(site, ds1) in &loads {
                for pair in self.used[site].iter().filter(|pair| !hubs.contains(&pair.hub)) {
                    add_to(&mut affinities, pair.hub, ds1.min(self.values[pair.ds1]) / self.ds3(pair.hub));
                }
            }
            next = affinities.into_iter().max_by(|a, b| a.1.total_cmp(&b.1)).map(|(hub, _)| hub);
        }
        hubs.truncate(best_size?);
        hubs.sort_unstable();
        Some(hubs)
    }

    /// The cut for J = `hubs`, over the sites whose contribution is positive.
    fn cluster_cut(&self, hubs: &[usize]) -> Option<Constraint> {
        let ds3: f64 = hubs.iter().map(|&hub| self.ds3(hub)).sum();
        let (mut loads, mut terms, mut marked) = (Vec::new(), Vec::new(), 0.0);
        hubs.iter()
            .flat_map(|&hub| &self.homed_sites[hub])
            .for_each(|&(site, ds1)| add_to(&mut loads, site, ds1));
        for (site, ds1) in loads {
            if self.contribution(site, ds1, ds3.fract()) > 0.0 {
                let pairs = self.columns.pairs[site].iter().filter(|pair| hubs.contains(&pair.hub));
                terms.extend(pairs.map(|pair| (pair.ds1, 1.0)));
                for step in self.columns.steps[site].clone() {
                    if self.values[step] > ds3.fract() { marked += 1.0 } else { terms.push((step, -1.0)) }
                }
            }
        }
        let capacity = f64::from(self.columns.instance.capacity);
        let (needed, remainder) = ((marked / capacity).ceil(), marked % capacity);
        terms.extend(hubs.iter().map(|&hub| (self.columns.ds3[hub], -remainder)));
        (remainder > 0.0).then(|| Constraint::at_most(terms, marked - remainder * needed))
    }
}

fn add_to(totals: &mut Vec<(usize, f64)>, key: usize, amount: f64) {
    match totals.iter_mut().find(|total| total.0 == key) {
        Some(total) => total.1 += amount,
        None => totals.push((key, amount)),
    }
}
