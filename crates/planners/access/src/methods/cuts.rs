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
//!
//! With a catalogue, all is counted in room, and sᵢₖ says that site i takes a k-th unit of it. C is then the room of
//! any module, and one with the room c stands for r ⌊c / C⌋ + min(r, c mod C) in place of r (Atamtürk 2002).

use trunkline_run::order::Order;
use trunkline_solver::mip::FEASIBILITY;
use trunkline_solver::model::{Constraint, Term};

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
    if point.modules.iter().flatten().all(|(_, count)| (count - count.round()).abs() <= FEASIBILITY) {
        return point.homing_rows();
    }
    let mut cuts: Vec<_> = sites.clone().flat_map(|site| point.site_cuts(site)).collect();
    let mut clusters: Vec<_> = sites.flat_map(|hub| point.most_violated_clusters(hub)).collect();
    clusters.order_by(Ord::cmp);
    clusters.dedup();
    cuts.extend(clusters.iter().filter_map(|(hubs, divisor)| point.cluster_cut(hubs, *divisor)));
    cuts
}

/// An LP solution. All is by site.
struct Point<'a> {
    columns: &'a Columns<'a>,
    values: &'a [f64],
    /// The hubs that it uses, and the room that it takes there.
    used: Vec<Vec<(usize, f64)>>,
    /// The sites that use it, likewise.
    homed_sites: Vec<Vec<(usize, f64)>>,
    /// The room of each module in use, and its count.
    modules: Vec<Vec<(u32, f64)>>,
    steps: Vec<Vec<f64>>,
}

impl<'a> Point<'a> {
    fn new(columns: &'a Columns, values: &'a [f64]) -> Self {
        let (instance, sites) = (columns.instance, columns.pairs.len());
        let (mut used, mut homed_sites, mut steps) =
            (vec![Vec::new(); sites], vec![Vec::new(); sites], Vec::new());
        for (site, pairs) in columns.pairs.iter().enumerate() {
            for pair in pairs.iter().filter(|pair| values[pair.ds1] > FEASIBILITY) {
                add_to(
                    &mut used[site],
                    pair.hub,
                    values[pair.ds1] * f64::from(instance.lines[pair.line].room),
                );
            }
            used[site].iter().for_each(|&(hub, load)| homed_sites[hub].push((site, load)));
            let shares = &values[columns.steps[site].clone()];
            let mut own = if instance.is_mixed() { Vec::new() } else { shares.to_vec() };
            let mixes = instance.mixes.get(site).into_iter().flat_map(|mixes| &mixes.useful);
            for (mix, share) in mixes.zip(shares).filter(|(_, share)| **share > 0.0) {
                own.resize(own.len().max(mix.room as usize), 0.0);
                own[..mix.room as usize].iter_mut().for_each(|step| *step += share);
            }
            steps.push(own);
        }
        let in_use = |modules: &Vec<(usize, usize)>| {
            let counts =
                modules.iter().map(|&(variable, module)| (instance.modules[module].room, values[variable]));
            counts.filter(|&(_, count)| count > 0.0).collect()
        };
        Self { columns, values, used, homed_sites, modules: columns.ds3.iter().map(in_use).collect(), steps }
    }

    /// Σ weight(room) · u over a hub's modules.
    fn weigh(&self, hub: usize, weight: &dyn Fn(u32) -> u32) -> f64 {
        self.modules[hub].iter().map(|&(room, count)| f64::from(weight(room)) * count).sum()
    }

    /// Adds the terms of −Σ weight(room) · u.
    fn subtract_modules(&self, hub: usize, weight: &dyn Fn(u32) -> u32, terms: &mut Vec<Term>) {
        for &(variable, module) in &self.columns.ds3[hub] {
            terms.push((variable, -f64::from(weight(self.columns.instance.modules[module].room))));
        }
    }

    /// Adds the terms of Σ over J of xᵢⱼ − Σ unmarked sᵢₖ, for one site.
    fn add_site(
        &self,
        site: usize,
        hubs: &[usize],
        is_marked: &dyn Fn(usize) -> bool,
        terms: &mut Vec<Term>,
    ) {
        let (instance, steps) = (self.columns.instance, self.columns.steps[site].clone());
        let pairs = self.columns.pairs[site].iter().filter(|pair| hubs.contains(&pair.hub));
        terms.extend(pairs.map(|pair| (pair.ds1, f64::from(instance.lines[pair.line].room))));
        match instance.mixes.get(site) {
            // The steps of mixes only fall, so the marked ones are the first.
            Some(mixes) => {
                let marked = (0..).take_while(|&step| is_marked(step)).count() as u32;
                terms.extend(
                    steps
                        .zip(&mixes.useful)
                        .map(|(share, mix)| (share, -f64::from(mix.room.saturating_sub(marked)))),
                );
            }
            None => terms.extend(
                steps.enumerate().filter(|&(step, _)| !is_marked(step)).map(|(_, step)| (step, -1.0)),
            ),
        }
    }

    /// Few sites ever want too many hubs, so only they get the paper's rows (7).
    fn homing_rows(&self) -> Vec<Constraint> {
        let crowded =
            (0..self.used.len()).filter(|&site| self.used[site].len() > self.columns.instance.max_homings);
        let pairs = crowded.flat_map(|site| &self.columns.pairs[site]);
        pairs.filter(|pair| self.values[pair.ds1] > FEASIBILITY).map(Pair::homing_row).collect()
    }

    /// The most violated cut that marks the first D ≤ C steps of one site, with J the hubs whose term is
    /// positive:
    ///
    /// ```text
    /// Σ over J of (xᵢⱼ − Σ min(D, room) uⱼ) ≤ Σ over k > D of sᵢₖ
    /// ```
    fn site_cuts(&self, site: usize) -> Option<Constraint> {
        let steps = &self.steps[site];
        let excess =
            |&(hub, load): &(usize, f64), marked: u32| load - self.weigh(hub, &|room| room.min(marked));
        let (mut unmarked, mut best) = (steps.iter().sum::<f64>(), None);
        let mut most = PARAMETERS.min_site_violation;
        let largest = self.columns.instance.modules.iter().map(|module| module.room).max()?;
        for (marked, step) in (1..=largest).zip(steps) {
            unmarked -= step;
            let violation =
                self.used[site].iter().map(|at| excess(at, marked).max(0.0)).sum::<f64>() - unmarked;
            if violation > most {
                (most, best) = (violation, Some(marked));
            }
        }
        let (marked, mut terms) = (best?, Vec::new());
        let hubs =
            Vec::from_iter(self.used[site].iter().filter(|at| excess(at, marked) > 0.0).map(|at| at.0));
        self.add_site(site, &hubs, &|step| step < marked as usize, &mut terms);
        hubs.iter().for_each(|&hub| self.subtract_modules(hub, &|room| room.min(marked), &mut terms));
        Some(Constraint::at_most(terms, 0.0))
    }

    /// What a site adds to a cluster's violation: Σ over J of xᵢⱼ − Σₖ min(sᵢₖ, fraction). `fraction` is that of
    /// Σ uⱼ, and the steps above it are the ones to mark.
    fn contribution(&self, site: usize, ds1: f64, fraction: f64) -> f64 {
        ds1 - self.steps[site].iter().map(|step| step.min(fraction)).sum::<f64>()
    }

    /// One for each size of module that the hub has a fraction of, which is its C.
    fn most_violated_clusters(&self, seed: usize) -> impl Iterator<Item = (Vec<usize>, u32)> {
        let fractional = self.modules[seed].iter().filter(|(_, count)| count.fract() > FEASIBILITY);
        fractional
            .filter_map(move |&(divisor, _)| Some((self.most_violated_cluster(seed, divisor)?, divisor)))
    }

    /// Grows J greedily from one hub, always by the hub that shares most with its sites. With u = Σ ⌊c / C⌋ uⱼ, the
    /// violation is estimated as Σᵢ max(0, contributionᵢ) − C ⌊u⌋ (1 − fraction) − Σ (c mod C) uⱼ.
    fn most_violated_cluster(&self, seed: usize, divisor: u32) -> Option<Vec<usize>> {
        let (mut hubs, mut loads, mut ds3, mut rest) = (Vec::new(), Vec::new(), 0.0, 0.0);
        let (mut next, mut most, mut best_size) = (Some(seed), PARAMETERS.min_cluster_violation, None);
        while let Some(hub) = next.filter(|_| hubs.len() < PARAMETERS.max_cluster_hubs) {
            hubs.push(hub);
            ds3 += self.weigh(hub, &|room| room / divisor);
            rest += self.weigh(hub, &|room| room % divisor);
            self.homed_sites[hub].iter().for_each(|&(site, ds1)| add_to(&mut loads, site, ds1));
            let (whole, fraction) = (ds3.floor(), ds3.fract());
            let gains = loads.iter().map(|&(site, ds1)| self.contribution(site, ds1, fraction).max(0.0));
            let violation = gains.sum::<f64>() - f64::from(divisor) * whole * (1.0 - fraction) - rest;
            // The cuts of single sites add up to any other.
            let is_new = whole >= 1.0 || self.columns.instance.modules.len() > 1;
            if is_new && violation > most {
                (most, best_size) = (violation, Some(hubs.len()));
            }
            let mut affinities = Vec::new();
            for &(site, ds1) in &loads {
                for &(other, load) in self.used[site].iter().filter(|at| !hubs.contains(&at.0)) {
                    add_to(&mut affinities, other, ds1.min(load) / self.weigh(other, &|_| 1));
                }
            }
            next = affinities.into_iter().max_by(|a, b| a.1.total_cmp(&b.1)).map(|(hub, _)| hub);
        }
        hubs.truncate(best_size?);
        hubs.sort_unstable();
        Some(hubs)
    }

    /// The cut for J = `hubs` and C = `divisor`, over the sites whose contribution is positive.
    fn cluster_cut(&self, hubs: &[usize], divisor: u32) -> Option<Constraint> {
        let fraction = hubs.iter().map(|&hub| self.weigh(hub, &|room| room / divisor)).sum::<f64>().fract();
        let (mut loads, mut terms, mut marked) = (Vec::new(), Vec::new(), 0);
        hubs.iter()
            .flat_map(|&hub| &self.homed_sites[hub])
            .for_each(|&(site, ds1)| add_to(&mut loads, site, ds1));
        for (site, ds1) in loads {
            if self.contribution(site, ds1, fraction) > 0.0 {
                let is_marked =
                    |step: usize| self.steps[site].get(step).is_some_and(|&value| value > fraction);
                self.add_site(site, hubs, &is_marked, &mut terms);
                marked += (0..self.steps[site].len()).filter(|&step| is_marked(step)).count() as u32;
            }
        }
        let (needed, remainder) = (marked.div_ceil(divisor), marked % divisor);
        let weight = |room: u32| {
            (remainder * (room / divisor) + remainder.min(room % divisor)).min(remainder * needed)
        };
        hubs.iter().for_each(|&hub| self.subtract_modules(hub, &weight, &mut terms));
        (remainder > 0).then(|| Constraint::at_most(terms, f64::from(marked - remainder * needed)))
    }
}

fn add_to(totals: &mut Vec<(usize, f64)>, key: usize, amount: f64) {
    match totals.iter_mut().find(|total| total.0 == key) {
        Some(total) => total.1 += amount,
        None => totals.push((key, amount)),
    }
}
