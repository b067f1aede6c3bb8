//! The best DS1s for given DS3s: a convex min-cost flow, kept optimal by successive shortest paths as the counts
//! change.
//!
//! Hub j's capacity has the dual πⱼ ≥ 0, and site i has the dual ρᵢ ≤ cᵢⱼ + πⱼ. A site leases the DS1s that save
//! more than ρᵢ, on arcs whose reduced cost cᵢⱼ + πⱼ − ρᵢ is zero. The flow is optimal once no hub is overfull,
//! and πⱼ = 0 wherever capacity is left. The homing limit is met afterwards. All DS1s are of one line.

use trunkline_run::{Run, Stopped, work};

use super::paths::Paths;
use crate::instance::{Instance, Line};
use crate::{Design, Homing};

#[derive(Clone, Default)]
pub struct Hub {
    /// On its ladder.
    pub level: u32,
    /// The residual capacity in DS1s. Negative while the hub is overfull.
    pub residual: i64,
    /// πⱼ.
    pub dual: f64,
}

#[derive(Clone, Default)]
pub struct Site {
    pub ds1: usize,
    /// It may only use the hubs that it has an entry for.
    pub is_confined: bool,
}

pub struct Flow<'a> {
    pub instance: &'a Instance,
    pub line: &'a Line,
    /// Of that line, among the instance's.
    line_index: usize,
    pub cost: f64,
    pub hubs: Vec<Hub>,
    pub sites: Vec<Site>,
    /// ρᵢ.
    pub site_duals: Vec<f64>,
    /// By site, its hubs and their DS1s. Only a confined site has entries of zero.
    pub homings: Vec<Vec<(usize, u32)>>,
    /// By hub, the sites that have DS1s to it.
    pub homed_sites: Vec<Vec<usize>>,
    /// The hubs that have DS3s, or are still to be emptied.
    pub open: Vec<usize>,
    /// The only hubs that can be overfull, or have both residual capacity and a positive dual.
    unbalanced: Vec<usize>,
}

impl<'a> Flow<'a> {
    /// With no DS3, not even the locked ones.
    pub fn new(instance: &'a Instance, line_index: usize) -> Self {
        let (count, line) = (instance.site_count(), &instance.lines[line_index]);
        Self {
            instance,
            line,
            line_index,
            cost: (0..count).map(|site| line.tandem_cost(site, 0)).sum(),
            hubs: vec![Hub::default(); count],
            sites: vec![Site::default(); count],
            site_duals: line.savings.iter().map(|savings| savings.first().copied().unwrap_or(0.0)).collect(),
            homings: vec![Vec::new(); count],
            homed_sites: vec![Vec::new(); count],
            open: Vec::new(),
            unbalanced: Vec::new(),
        }
    }

    /// Reuses this flow's memory.
    pub fn copy_from(&mut self, other: &Self) {
        (self.line, self.line_index, self.cost) = (other.line, other.line_index, other.cost);
        self.hubs.clone_from(&other.hubs);
        self.sites.clone_from(&other.sites);
        self.site_duals.clone_from(&other.site_duals);
        self.homings.clone_from(&other.homings);
        self.homed_sites.clone_from(&other.homed_sites);
        self.open.clone_from(&other.open);
        self.unbalanced.clone_from(&other.unbalanced);
    }

    pub fn set_level(&mut self, hub: usize, level: u32) {
        if !self.open.contains(&hub) {
            let margins =
                self.site_duals.iter().zip(self.line.prices(hub)).map(|(site_dual, price)| site_dual - price);
            self.hubs[hub].dual = margins.fold(0.0, f64::max);
            self.open.push(hub);
        }
        let [old, new] = [std::mem::replace(&mut self.hubs[hub].level, level), level].map(|level| {
            (
                self.instance.capacity(hub, level, self.line.room) as i64,
                self.instance.ladders[hub].at(level).cost,
            )
        });
        self.hubs[hub].residual += new.0 - old.0;
        self.cost += new.1 - old.1;
        self.mark_unbalanced(hub);
    }

    /// Moves a site's DS1s from one of its hubs to another, and confines it to the hubs that it has left.
    pub fn forbid(&mut self, site: usize, hub: usize) {
        let others = self.homings[site].iter().filter(|homing| homing.0 != hub);
        let (receiver, _) = *others.max_by_key(|homing| homing.1).expect("the site has other hubs");
        while self.homed_sites[hub].contains(&site) {
            self.shift(site, Some(hub), Some(receiver));
        }
        self.homings[site].retain(|homing| homing.0 != hub);
        self.sites[site].is_confined = true;
        self.mark_unbalanced(hub);
        self.mark_unbalanced(receiver);
    }

    fn mark_unbalanced(&mut self, hub: usize) {
        if !self.unbalanced.contains(&hub) {
            self.unbalanced.push(hub);
        }
    }

    /// Makes the flow optimal. Returns false, leaving it unfit for use, once the dual bound cost − Σ πⱼ ·
    /// residualⱼ shows that it must cost more than `limit`.
    pub async fn reoptimise(&mut self, limit: f64, paths: &mut Paths, run: &Run) -> Result<bool, Stopped> {
        loop {
            let unbalanced = || self.unbalanced.iter().map(|&hub| (hub, &self.hubs[hub]));
            let dual_bound =
                self.cost - unbalanced().map(|(_, at)| at.dual * at.residual as f64).sum::<f64>();
            let overfull = unbalanced().find(|(_, at)| at.residual < 0);
            let Some((hub, at)) =
                overfull.or_else(|| unbalanced().find(|(_, at)| at.residual > 0 && at.dual > 0.0))
            else {
                break;
            };
            // A path raises the dual bound by its length, for each DS1 that the hub is over or under.
            let max_distance = (limit - dual_bound) / at.residual.abs() as f64;
            let augment = if at.residual < 0 { Paths::push_out } else { Paths::pull_in };
            if !augment(paths, self, hub, max_distance) {
                return Ok(false);
            }
            run.spend(work::visits(self.sites.len())).await?;
        }
        self.unbalanced.clear();
        self.open.retain(|&hub| self.hubs[hub].level > 0);
        Ok(self.cost <= limit)
    }

    /// Moves one of a site's DS1s between hubs. `None` is the tandem.
    pub fn shift(&mut self, site: usize, from: Option<usize>, to: Option<usize>) {
        let (prices, savings) = (self.line.prices(site), &self.line.savings[site]);
        let (homings, state) = (&mut self.homings[site], &mut self.sites[site]);
        let place = |homings: &[(usize, u32)], hub| homings.iter().position(|homing| homing.0 == hub);
        if let Some(hub) = from {
            let at = place(homings, hub).expect("the site has a DS1 there");
            homings[at].1 -= 1;
            if homings[at].1 == 0 {
                self.homed_sites[hub].retain(|&homed| homed != site);
                homings.retain(|homing| homing.1 > 0 || state.is_confined);
            }
            state.ds1 -= 1;
            self.hubs[hub].residual += 1;
            self.cost += savings[state.ds1] - prices[hub];
        }
        if let Some(hub) = to {
            let at = place(homings, hub).unwrap_or_else(|| {
                homings.push((hub, 0));
                homings.len() - 1
            });
            homings[at].1 += 1;
            if homings[at].1 == 1 {
                self.homed_sites[hub].push(site);
            }
            self.cost += prices[hub] - savings[state.ds1];
            self.hubs[hub].residual -= 1;
            state.ds1 += 1;
        }
    }

    pub fn may_use(&self, site: usize, hub: usize) -> bool {
        !self.sites[site].is_confined || self.homings[site].iter().any(|homing| homing.0 == hub)
    }

    pub fn hubs_of(&self, site: usize) -> impl Iterator<Item = usize> {
        self.homings[site].iter().filter(|homing| homing.1 > 0).map(|homing| homing.0)
    }

    pub fn site_over_homing_limit(&self) -> Option<usize> {
        (0..self.sites.len()).find(|&site| self.hubs_of(site).count() > self.instance.max_homings)
    }

    pub fn design(&self) -> Design {
        self.instance.design(self.homings.iter().enumerate().flat_map(|(site, homings)| {
            homings.iter().map(move |&(hub, ds1)| Homing { site, hub, line: self.line_index, ds1 })
        }))
    }
}
