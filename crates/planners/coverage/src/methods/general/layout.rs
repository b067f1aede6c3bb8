//! The plan as the general method sees it. Sites keep the plan's numbers.

use trunkline_core::contract::Lock;
use trunkline_run::order::Order;
use trunkline_run::{Run, Stopped, work};

use crate::input::Aim;
use crate::methods::instance::Instance;
use crate::methods::lists::Lists;
use crate::methods::priced::SUM_TOLERANCE;
use crate::methods::reach::distances_from;
use crate::{Coverage, Design};

/// For the least distance, an area keeps its nearest sites: so many times as many as there are for each open one.
const NEAREST_FACTOR: usize = 10;
/// It keeps more as long as all pairs number no more than the first, and fewer where they would pass the second.
const PAIRS: [usize; 2] = [100_000, 6_000_000];

/// The first and the last year in which a site may open. The year after the plan's last stands for never.
pub type Window = [u8; 2];

pub struct Layout {
    pub weights: Vec<f64>,
    pub areas_of: Lists,
    /// For the least distance, the nearest first.
    pub sites_of: Lists,
    /// Only for the least distance.
    pub distances: Option<Distances>,
    /// Infinite where there is no limit, or where it is more than the site reaches.
    pub capacities: Vec<f64>,
    pub min_cover: usize,
    /// Where the goal is a count, each new site costs 1.
    pub costs: Vec<f64>,
    /// By year, the most that may have been spent by then. It is infinite under a target.
    pub limits: Vec<f64>,
    /// The limit must be spent to the full.
    pub is_count: bool,
    /// A weight.
    pub target: Option<f64>,
    pub windows: Vec<Window>,
    is_yearly: bool,
}

pub struct Distances {
    /// Beside the items of `areas_of`, and of `sites_of`.
    pub by_site: Vec<f64>,
    pub by_area: Vec<f64>,
    /// By area, what a unit costs that none of its sites serves. No other site is nearer.
    pub beyond: Vec<f64>,
}

impl Layout {
    /// With the plan's own areas.
    pub fn of_cover(plan: &Coverage, areas_of: &Lists) -> Self {
        let weights = Vec::from_iter(plan.areas.iter().map(|area| area.weight));
        Self::new(plan, areas_of.clone(), areas_of.transposed(weights.len()), weights, None)
    }

    /// Areas that the same sites cover are one area.
    pub fn of_merged_cover(plan: &Coverage, areas_of: &Lists) -> Self {
        let whole = Instance::unlocked(plan, areas_of.clone());
        let Instance { weights, areas_of, sites_of, .. } =
            whole.restricted(&Vec::from_iter(whole.sites()), &[]).0;
        Self::new(plan, areas_of, sites_of, weights, None)
    }

    pub async fn of_distances(plan: &Coverage, count: usize, run: &Run) -> Result<Self, Stopped> {
        let (areas, sites) = (plan.areas.len().max(1), plan.sites.len());
        let open = count + plan.sites.iter().filter(|site| site.existing).count();
        let kept = (NEAREST_FACTOR * sites / open.max(1)).clamp(PAIRS[0] / areas + 1, PAIRS[1] / areas + 1);
        // Each list is cut back whenever it has doubled, and remembers the least distance that it has dropped.
        let (mut nearest, mut beyond) =
            (vec![Vec::new(); plan.areas.len()], vec![f64::INFINITY; plan.areas.len()]);
        let cut = |list: &mut Vec<(u64, u32)>, beyond: &mut f64| {
            if list.len() > kept {
                *beyond = f64::from_bits(list.select_nth_unstable(kept).1.0);
                list.truncate(kept);
            }
        };
        let mut farthest = 0.0_f64;
        for site in (0..sites).filter(|&site| plan.sites[site].lock != Lock::Out) {
            for (area, distance) in distances_from(plan, site, |area| beyond[area]) {
                farthest = farthest.max(distance);
                nearest[area].push((distance.abs().to_bits(), site as u32));
                if nearest[area].len() > 2 * kept {
                    cut(&mut nearest[area], &mut beyond[area]);
                }
            }
            run.spend(work::visits(areas)).await?;
        }
        let (mut sites_of, mut by_area) = (Lists::new(), Vec::new());
        for (mut list, beyond) in nearest.into_iter().zip(&mut beyond) {
            cut(&mut list, beyond);
            list.order_by_key(|&pair| pair);
            sites_of.push(list.iter().map(|&(_, site)| site));
            by_area.extend(list.iter().map(|&(distance, _)| f64::from_bits(distance)));
            // An area that has all its sites must be served by one of them.
            if beyond.is_infinite() {
                *beyond = (sites + 1) as f64 * if farthest > 0.0 { farthest } else { 1.0 };
            }
        }
        let (areas_of, mut by_site) = (sites_of.transposed(sites), vec![0.0; by_area.len()]);
        let mut next = Vec::from_iter((0..sites as u32).map(|site| areas_of.span(site).start));
        for (site, &distance) in
            (0..plan.areas.len() as u32).flat_map(|area| sites_of.indices(area)).zip(&by_area)
        {
            by_site[next[site]] = distance;
            next[site] += 1;
        }
        let weights = plan.areas.iter().map(|area| area.weight).collect();
        Ok(Self::new(plan, areas_of, sites_of, weights, Some(Distances { by_site, by_area, beyond })))
    }

    fn new(
        plan: &Coverage,
        areas_of: Lists,
        sites_of: Lists,
        weights: Vec<f64>,
        distances: Option<Distances>,
    ) -> Self {
        let mut granted = 0.0;
        let mut grant = |budget: f64| {
            granted += budget;
            granted * (1.0 + SUM_TOLERANCE)
        };
        let (limits, target) = match plan.aim {
            Aim::Count(count) => (vec![count as f64], None),
            Aim::Budget(budget) if plan.budgets.is_empty() => (vec![grant(budget)], None),
            Aim::Budget(_) => (plan.budgets.iter().copied().map(grant).collect(), None),
            Aim::Target(share) => {
                (vec![f64::INFINITY], Some(share * plan.total_weight() * (1.0 - SUM_TOLERANCE)))
            }
        };
        let (never, is_count) = (limits.len() as u8, matches!(plan.aim, Aim::Count(_)));
        let windows = plan.sites.iter().map(|site| match site.lock {
            _ if site.existing => [0, 0],
            Lock::In => [0, never - 1],
            Lock::Out => [never, never],
            Lock::Free => [0, never],
        });
        let capacities = (0..).zip(&plan.sites).map(|(row, site)| {
            let binds = site.capacity.is_finite() && site.capacity < areas_of.sum(row, &weights);
            if binds { site.capacity } else { f64::INFINITY }
        });
        Self {
            capacities: capacities.collect(),
            costs: plan
                .sites
                .iter()
                .map(|site| if is_count { f64::from(!site.existing) } else { site.cost })
                .collect(),
            windows: windows.collect(),
            min_cover: plan.min_cover,
            is_yearly: !plan.budgets.is_empty(),
            weights,
            areas_of,
            sites_of,
            distances,
            limits,
            is_count,
            target,
        }
    }

    pub fn sites(&self) -> std::ops::Range<u32> {
        0..self.costs.len() as u32
    }

    /// The number of years, which as a site's year means that it stays closed.
    pub fn never(&self) -> u8 {
        self.limits.len() as u8
    }

    pub fn has_capacities(&self) -> bool {
        self.capacities.iter().any(|capacity| capacity.is_finite())
    }

    /// `None` unless the goal is the least distance.
    pub fn nearest_area(&self, site: u32) -> Option<u32> {
        let pairs =
            self.areas_of.get(site).iter().zip(&self.distances.as_ref()?.by_site[self.areas_of.span(site)]);
        pairs.min_by(|a, b| a.1.total_cmp(b.1)).map(|(&area, _)| area)
    }

    /// The work of one pass over every year.
    pub fn size(&self) -> u64 {
        (self.limits.len() * (self.areas_of.item_count() + self.weights.len() + self.costs.len())) as u64
    }

    /// `years` has each site's.
    pub fn design(&self, years: &[u8]) -> Design {
        let open = Vec::from_iter((0..years.len()).filter(|&site| years[site] < self.never()));
        let years = open.iter().filter(|_| self.is_yearly).map(|&site| years[site].into()).collect();
        Design { open, years }
    }

    /// Each site's year in a design, or the nearest that its lock allows.
    pub fn years_in(&self, design: &Design) -> Vec<u8> {
        let mut years = vec![self.never(); self.costs.len()];
        for (place, &site) in design.open.iter().enumerate() {
            years[site] = design.years.get(place).map_or(0, |&year| year.min(self.limits.len()) as u8);
        }
        years.into_iter().zip(&self.windows).map(|(year, &[first, last])| year.clamp(first, last)).collect()
    }
}
