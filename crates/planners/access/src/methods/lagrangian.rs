//! The Lagrangian bound, raised by the volume algorithm.
//!
//! The rows that give the k-th DS1 of site i at most one hub are relaxed, with multipliers 0 ≤ λᵢₖ ≤ vᵢₖ, and
//! the homing limit is dropped. The letters are those of the model. What is left splits by hub:
//!
//! ```text
//! L(λ) = Σ residueᵢ + Σ λᵢₖ + Σⱼ min over uⱼ of (fⱼ uⱼ − Pⱼ(uⱼ))
//! ```
//!
//! Pⱼ(u) is the sum of the C·u largest positive profits λᵢₖ − cᵢⱼ, so sorting solves each hub's subproblem. L(λ)
//! is a lower bound for any such λ.

use trunkline_run::order::Order;
use trunkline_run::{Run, Stopped, work};
use trunkline_search::lagrangian::volume::{self, StepRule, Volume};
use trunkline_search::lagrangian::{Domain, Evaluation, Subproblem};

use crate::instance::Instance;
use crate::model::Core;

/// Of the ascent, and of what is read from its multipliers.
struct Parameters {
    volume: volume::Parameters,
    /// Polyak's steps aim at the incumbent's cost, or at (1 + this) · L if that is less.
    max_target_gap: f64,
    /// An ascent handles about this many items at most for each step that it is allowed.
    items_per_step: usize,
    /// The multipliers are capped so that no subproblem has more items, even where all hubs are equally near.
    max_items: usize,
    /// Hub j is likely if opening it raises the bound by at most this · fⱼ.
    likely_penalty: f64,
}

const PARAMETERS: Parameters = Parameters {
    volume: volume::Parameters {
        averaging: 0.06,
        first_step_size: 0.1,
        min_step_size: 1e-4,
        max_step_size: 2.0,
        step_growth: 1.1,
        step_decay: 0.66,
        patience: 16,
    },
    max_target_gap: 0.05,
    items_per_step: 60_000,
    max_items: 4_000_000,
    likely_penalty: 0.1,
};

/// A DS1 in a hub's subproblem: its profit λᵢₖ − cᵢⱼ, and its index among the multipliers.
type Item = (f64, u32);

pub struct Lagrangian<'a> {
    pub bound: f64,
    instance: &'a Instance,
    /// Its multipliers are by DS1, one site after another.
    volume: Volume,
    subproblem: HubSubproblems<'a>,
    /// By hub, at the best multipliers, for u = 0, 1, 2… DS3s: the penalty fⱼ u − Pⱼ(u) less its minimum over
    /// u, and the profit of the item that one more DS1 would displace.
    penalties: Vec<Vec<(f64, f64)>>,
}

impl<'a> Lagrangian<'a> {
    /// Starts from λᵢₖ = min(vᵢₖ, minⱼ (cᵢⱼ + fⱼ / C)): what a DS1 would cost in a full DS3.
    pub fn new(instance: &'a Instance) -> Self {
        let sites = instance.site_count();
        let max_hubs = PARAMETERS.max_items / instance.savings.iter().map(Vec::len).sum::<usize>().max(1);
        let (mut domains, mut multipliers) = (Vec::new(), Vec::new());
        for (site, savings) in instance.savings.iter().enumerate() {
            let prices = instance.ds1_prices(site);
            let highest = instance.hubs_near(site).nth(max_hubs).map_or(f64::INFINITY, |hub| prices[hub]);
            let in_full_ds3 =
                |&hub: &usize| prices[hub] + instance.ds3_price[hub] / f64::from(instance.capacity);
            let first = instance.hubs.iter().map(in_full_ds3).fold(highest, f64::min);
            domains.extend(savings.iter().map(|saving| Domain::UpTo(saving.min(highest))));
            multipliers.extend(savings.iter().map(|saving| saving.min(first)));
        }
        let mut subproblem = HubSubproblems { instance, items: vec![Vec::new(); sites] };
        let mut solution = vec![0.0; multipliers.len() + sites];
        let bound = subproblem.minimise(&multipliers, &mut solution);
        let volume = Volume::new(PARAMETERS.volume, domains, multipliers, bound, solution);
        Self { bound, instance, volume, subproblem, penalties: vec![Vec::new(); sites] }
    }

    /// Runs the volume algorithm. `cost` is the incumbent's.
    pub async fn ascend(&mut self, cost: f64, max_steps: usize, run: &Run) -> Result<(), Stopped> {
        let rule = StepRule::Polyak {
            target: cost,
            max_gap: PARAMETERS.max_target_gap,
            tolerance: self.instance.noise,
        };
        let max_work = (max_steps as u64 + 1) * work::visits(PARAMETERS.items_per_step);
        self.volume.reset_step_size();
        self.volume.ascend(&mut self.subproblem, rule, max_steps, max_work, run).await?;
        self.bound = self.volume.bound;
        self.find_penalties();
        Ok(())
    }

    fn find_penalties(&mut self) {
        self.subproblem.gather_items(&self.volume.multipliers);
        let capacity = self.instance.capacity as usize;
        for &hub in &self.instance.hubs {
            let items = &mut self.subproblem.items[hub];
            sort_best_first(items);
            let (mut cost, mut penalties) = (0.0, vec![(0.0, f64::INFINITY)]);
            // The last DS3 is empty. Any more only add their price.
            for load in items.chunks(capacity).chain([[].as_slice()]) {
                cost += self.instance.ds3_price[hub] - profit(load);
                penalties.push((cost, load.get(capacity - 1).map_or(0.0, |item| item.0)));
            }
            if self.instance.least_ds3[hub] > 0 {
                penalties[0].0 = f64::INFINITY;
            }
            let least = penalties.iter().map(|penalty| penalty.0).fold(f64::INFINITY, f64::min);
            penalties.iter_mut().for_each(|penalty| penalty.0 -= least);
            self.penalties[hub] = penalties;
        }
    }

    /// In a hub problem, the counts are scaled up until they hold all the DS1s.
    pub fn rounded_ds3(&self) -> Vec<u32> {
        const MAX_PERCENT_ADDED: u32 = 50;
        let instance = self.instance;
        let (mean_assignments, mean_ds3) = self.volume.mean_solution.split_at(self.volume.multipliers.len());
        let ds1 = if instance.is_hub_problem { mean_assignments.len() as u32 } else { 0 };
        let rounded = |percent: u32| {
            let factor = 1.0 + f64::from(percent) / 100.0;
            round_ds3(instance, mean_ds3.iter().map(|count| count * factor).collect())
        };
        let holds_all = |ds3: &Vec<u32>| ds3.iter().sum::<u32>() >= ds1.div_ceil(instance.capacity);
        (0..MAX_PERCENT_ADDED).map(rounded).find(holds_all).unwrap_or_else(|| rounded(MAX_PERCENT_ADDED))
    }

    /// By site.
    pub fn likely_hubs(&self) -> Vec<bool> {
        let is_likely = |(penalties, price): (&Vec<(f64, f64)>, &f64)| {
            penalties.iter().skip(1).any(|penalty| penalty.0 <= PARAMETERS.likely_penalty * price)
        };
        self.penalties.iter().zip(&self.instance.ds3_price).map(is_likely).collect()
    }

    /// Lagrangian fixing: the choices that a design cheaper than `cutoff` can make. A DS3 count stays if L + its
    /// penalty ≤ cutoff, and a pair if
    ///
    /// ```text
    /// L + min over u of (penaltyⱼ(u) + max(0, displacedⱼ(u) − (maxₖ λᵢₖ − cᵢⱼ))) ≤ cutoff
    /// ```
    ///
    /// If that leaves more than `max_pairs`, the cutoff is lowered. It is returned too.
    pub async fn core(&self, cutoff: f64, max_pairs: usize, run: &Run) -> Result<(Core, f64), Stopped> {
        let (instance, mut slack) = (self.instance, (cutoff - self.bound).max(0.0) + self.instance.noise);
        let (mut pairs, mut multipliers) = (Vec::new(), self.volume.multipliers.iter());
        for (site, savings) in instance.savings.iter().enumerate() {
            run.checkpoint().await?;
            let multiplier = multipliers.by_ref().take(savings.len()).copied().fold(0.0, f64::max);
            for hub in instance.hubs_near(site).take_while(|&hub| instance.paying_ds1s(site, hub) > 0) {
                let item_profit = multiplier - instance.ds1_prices(site)[hub];
                let forced =
                    self.penalties[hub].iter().map(|(rise, worst)| rise + (worst - item_profit).max(0.0));
                let penalty = forced.fold(f64::INFINITY, f64::min);
                pairs.extend((penalty <= slack).then_some((penalty, site, hub)));
            }
            if pairs.len() > max_pairs.saturating_mul(2) {
                keep_least(&mut pairs, max_pairs, &mut slack);
            }
        }
        keep_least(&mut pairs, max_pairs, &mut slack);
        let counts = |penalties: &Vec<(f64, f64)>| {
            let is_within = |penalty: &(f64, f64)| penalty.0 <= slack;
            let most = penalties.iter().rposition(is_within).unwrap_or(0);
            let most = if most + 1 == penalties.len() { u32::MAX } else { most as u32 };
            penalties.iter().position(is_within).unwrap_or(0) as u32..=most
        };
        let pairs = pairs.into_iter().map(|(_, site, hub)| (site, hub)).collect();
        Ok((Core { pairs, ds3: self.penalties.iter().map(counts).collect() }, cutoff.min(self.bound + slack)))
    }
}

/// The Lagrangian subproblem. A solution has, by DS1, the number of hubs that take it, and then, by hub, the
/// DS3s.
struct HubSubproblems<'a> {
    instance: &'a Instance,
    /// By hub.
    items: Vec<Vec<Item>>,
}

impl HubSubproblems<'_> {
    fn gather_items(&mut self, multipliers: &[f64]) {
        self.items.iter_mut().for_each(Vec::clear);
        let mut ds1 = 0;
        for (site, savings) in self.instance.savings.iter().enumerate() {
            let prices = self.instance.ds1_prices(site);
            for &multiplier in &multipliers[ds1..ds1 + savings.len()] {
                for hub in self.instance.hubs_near(site).take_while(|&hub| prices[hub] < multiplier) {
                    self.items[hub].push((multiplier - prices[hub], ds1 as u32));
                }
                ds1 += 1;
            }
        }
    }

    /// Returns L(λ).
    fn minimise(&mut self, multipliers: &[f64], solution: &mut [f64]) -> f64 {
        self.gather_items(multipliers);
        let (assignments, ds3) = solution.split_at_mut(multipliers.len());
        let instance = self.instance;
        let mut bound = instance.residue.iter().chain(multipliers).sum::<f64>();
        for &hub in &instance.hubs {
            let (items, price) = (&mut self.items[hub], instance.ds3_price[hub]);
            let mut is_forced = instance.least_ds3[hub] > 0;
            if !is_forced && profit(items) <= price {
                continue;
            }
            sort_best_first(items);
            let mut loads = items.chunks(instance.capacity as usize);
            loop {
                let load = loads.next().unwrap_or_default();
                if !std::mem::take(&mut is_forced) && profit(load) <= price {
                    break;
                }
                bound += price - profit(load);
                ds3[hub] += 1.0;
                load.iter().for_each(|&(_, ds1)| assignments[ds1 as usize] += 1.0);
            }
        }
        bound
    }
}

impl Subproblem for HubSubproblems<'_> {
    async fn solve(&mut self, multipliers: &[f64], solution: &mut [f64]) -> Result<Evaluation, Stopped> {
        let bound = self.minimise(multipliers, solution);
        Ok(Evaluation { bound, work: work::visits(self.items.iter().map(Vec::len).sum()) })
    }

    fn subgradient(&self, solution: &[f64], direction: &mut [f64]) {
        direction.iter_mut().zip(solution).for_each(|(direction, hubs)| *direction = 1.0 - hubs);
    }
}

/// Keeps the pairs of least penalty, and lowers `slack` to that of the first to go.
fn keep_least(pairs: &mut Vec<(f64, usize, usize)>, most: usize, slack: &mut f64) {
    if pairs.len() > most {
        pairs.order_by(|a, b| a.0.total_cmp(&b.0));
        *slack = pairs[most].0;
        pairs.truncate(most);
    }
}

/// Rounds the largest fractions up first. Each takes what it lacks from the fractions nearest to it.
pub fn round_ds3(instance: &Instance, mut fractions: Vec<f64>) -> Vec<u32> {
    const MIN_GATHERED: f64 = 0.5;
    const MAX_DONORS: usize = 12;
    let mut ds3: Vec<_> = fractions.iter().map(|&count| count as u32).collect();
    fractions.iter_mut().for_each(|count| *count = count.fract());
    let mut order = instance.hubs.clone();
    order.order_by(|&a, &b| fractions[b].total_cmp(&fractions[a]));
    for hub in order {
        let mut gathered = std::mem::take(&mut fractions[hub]);
        if gathered > 0.0 {
            for donor in instance.hubs_near(hub).take(MAX_DONORS) {
                let taken = fractions[donor].min(1.0 - gathered);
                (fractions[donor], gathered) = (fractions[donor] - taken, gathered + taken);
            }
        }
        ds3[hub] = (ds3[hub] + u32::from(gathered >= MIN_GATHERED)).max(instance.least_ds3[hub]);
    }
    ds3
}

fn profit(items: &[Item]) -> f64 {
    items.iter().map(|item| item.0).sum()
}

/// Positive floats are ordered as their bits are.
fn sort_best_first(items: &mut [Item]) {
    items.order_by_key(|&(profit, ds1)| (!profit.to_bits(), ds1));
}
