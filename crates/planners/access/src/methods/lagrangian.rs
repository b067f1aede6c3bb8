//! The Lagrangian bound, raised by the volume algorithm.
//!
//! The rows that give the k-th DS1 of site i at most one hub are relaxed, with multipliers λᵢₖ ≥ 0, and the homing
//! limit is dropped. The letters are those of the model, and [`super::subproblem`] has the bound's formula.

use trunkline_run::order::Order;
use trunkline_run::{Run, Stopped, work};
use trunkline_search::lagrangian::Domain;
use trunkline_search::lagrangian::volume::{self, StepRule, Volume};

use super::subproblem::{Filling, Subproblems};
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

pub struct Lagrangian<'a> {
    pub bound: f64,
    instance: &'a Instance,
    /// Its multipliers are by DS1, one site after another.
    volume: Volume,
    subproblem: Subproblems<'a>,
    /// By hub and level, at the best multipliers. Each value is measured from the hub's least, and so is the penalty
    /// of that level.
    penalties: Vec<Vec<Filling>>,
}

impl<'a> Lagrangian<'a> {
    /// Starts from λᵢₖ = min(vᵢₖ, minⱼ (cᵢⱼ + fⱼ / C)): what a DS1 would cost in a full DS3.
    pub fn new(instance: &'a Instance) -> Self {
        let (sites, mut subproblem) = (instance.site_count(), Subproblems::new(instance));
        let count = subproblem.starts[sites];
        let (mut domains, mut multipliers) = (vec![Domain::UpTo(0.0); count], vec![0.0; count]);
        let fewest_circuits = instance.lines.iter().map(|line| line.circuits).min().unwrap_or(1);
        for (site, range) in subproblem.starts.windows(2).enumerate() {
            let farthest = instance.hubs_near(site).nth(PARAMETERS.max_items / count.max(1));
            for (offset, line) in instance.lines.iter().enumerate() {
                let prices = line.prices(site);
                let highest = farthest.map_or(f64::INFINITY, |hub| prices[hub]);
                let in_full_ds3 =
                    |&hub: &usize| prices[hub] + instance.ladders[hub].unit_price() * f64::from(line.room);
                let first = instance.hubs.iter().map(in_full_ds3).fold(highest, f64::min);
                for (nth, index) in (range[0] + offset..range[1]).step_by(instance.lines.len()).enumerate() {
                    // It saves the most if all lines before it are the smallest.
                    let saving =
                        line.savings[site].get((nth as u64 * fewest_circuits / line.circuits) as usize);
                    let saving = saving.copied().unwrap_or(0.0);
                    (domains[index], multipliers[index]) =
                        (Domain::UpTo(saving.min(highest)), saving.min(first));
                }
            }
        }
        let mut solution = vec![0.0; count + 2 * sites];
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
        for &hub in &self.instance.hubs {
            let penalties = &mut self.penalties[hub];
            self.subproblem.fill_levels(hub, penalties);
            let least = penalties.iter().map(|penalty| penalty.value).fold(f64::INFINITY, f64::min);
            penalties.iter_mut().for_each(|penalty| penalty.value -= least);
        }
    }

    /// In a hub problem, the counts are scaled up until they hold all the DS1s.
    pub fn rounded_levels(&self) -> Vec<u32> {
        const MAX_PERCENT_ADDED: u32 = 50;
        let instance = self.instance;
        let (mean_assignments, at_hubs) = self.volume.mean_solution.split_at(self.volume.multipliers.len());
        let ds1 = if instance.is_hub_problem { mean_assignments.len() as u32 } else { 0 };
        let rounded = |percent: u32| {
            let scaled =
                Vec::from_iter(at_hubs.iter().map(|amount| amount * (1.0 + f64::from(percent) / 100.0)));
            let (trunks, rooms) = scaled.split_at(instance.site_count());
            round_levels(instance, trunks, rooms)
        };
        let holds_all = |ds3: &Vec<u32>| ds3.iter().sum::<u32>() >= ds1.div_ceil(instance.modules[0].room);
        (0..MAX_PERCENT_ADDED).map(rounded).find(holds_all).unwrap_or_else(|| rounded(MAX_PERCENT_ADDED))
    }

    /// By site.
    pub fn likely_hubs(&self) -> Vec<bool> {
        let is_likely = |(hub, penalties): (usize, &Vec<Filling>)| {
            penalties
                .iter()
                .skip(1)
                .any(|penalty| penalty.value <= PARAMETERS.likely_penalty * self.instance.ds3_price(hub))
        };
        self.penalties.iter().enumerate().map(is_likely).collect()
    }

    /// Lagrangian fixing: the choices that a design cheaper than `cutoff` can make. A level stays if L + its
    /// penalty ≤ cutoff, and a pair if, for some line,
    ///
    /// ```text
    /// L + min over u of (penaltyⱼ(u) + max(0, displacedⱼ(u) · room − (maxₖ λᵢₖ − cᵢⱼ))) ≤ cutoff
    /// ```
    ///
    /// If that leaves more than `max_pairs`, the cutoff is lowered. It is returned too.
    pub async fn core(&self, cutoff: f64, max_pairs: usize, run: &Run) -> Result<(Core, f64), Stopped> {
        let (instance, mut slack) = (self.instance, (cutoff - self.bound).max(0.0) + self.instance.noise);
        let (mut pairs, kinds) = (Vec::new(), instance.lines.len());
        for (site, range) in self.subproblem.starts.windows(2).enumerate() {
            run.checkpoint().await?;
            let own = &self.volume.multipliers[range[0]..range[1]];
            let highest = Vec::from_iter(
                (0..kinds).map(|line| own.iter().skip(line).step_by(kinds).copied().fold(0.0, f64::max)),
            );
            for hub in instance.paying_hubs(site) {
                let mut penalty = f64::INFINITY;
                for (line, multiplier) in
                    instance.lines.iter().zip(&highest).filter(|(line, _)| line.paying(site, hub) > 0)
                {
                    let profit = multiplier - line.prices(site)[hub];
                    let forced =
                        |at: &Filling| at.value + (at.displaced * f64::from(line.room) - profit).max(0.0);
                    penalty = self.penalties[hub].iter().map(forced).fold(penalty, f64::min);
                }
                pairs.extend((penalty <= slack).then_some((penalty, site, hub)));
            }
            if pairs.len() > max_pairs.saturating_mul(2) {
                keep_least(&mut pairs, max_pairs, &mut slack);
            }
        }
        keep_least(&mut pairs, max_pairs, &mut slack);
        let counts = |penalties: &Vec<Filling>| {
            let is_within = |penalty: &Filling| penalty.value <= slack;
            let most = penalties.iter().rposition(is_within).unwrap_or(0);
            let most = if most + 1 == penalties.len() { u32::MAX } else { most as u32 };
            penalties.iter().position(is_within).unwrap_or(0) as u32..=most
        };
        let pairs = pairs.into_iter().map(|(_, site, hub)| (site, hub)).collect();
        Ok((
            Core { pairs, levels: self.penalties.iter().map(counts).collect() },
            cutoff.min(self.bound + slack),
        ))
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

/// Rounds each site's fractional `trunks`, which have `rooms` in all, the largest fractions up first. Each takes what
/// it lacks from the fractions nearest to it, and their room with them.
pub fn round_levels(instance: &Instance, trunks: &[f64], rooms: &[f64]) -> Vec<u32> {
    const MIN_GATHERED: f64 = 0.5;
    const MAX_DONORS: usize = 12;
    let mut fractions = Vec::from_iter(trunks.iter().map(|count| count.fract()));
    let room_of = |hub: usize, count: f64| if count > 0.0 { count * rooms[hub] / trunks[hub] } else { 0.0 };
    let (mut order, mut levels) = (instance.hubs.clone(), vec![0; trunks.len()]);
    order.order_by(|&a, &b| fractions[b].total_cmp(&fractions[a]));
    for hub in order {
        let mut gathered = std::mem::take(&mut fractions[hub]);
        let mut room = room_of(hub, gathered);
        if gathered > 0.0 {
            for donor in instance.hubs_near(hub).take(MAX_DONORS) {
                let taken = fractions[donor].min(1.0 - gathered);
                (fractions[donor], gathered, room) =
                    (fractions[donor] - taken, gathered + taken, room + room_of(donor, taken));
            }
        }
        let room =
            room_of(hub, trunks[hub].trunc()) + if gathered >= MIN_GATHERED { room / gathered } else { 0.0 };
        levels[hub] = instance.ladders[hub].nearest(room).max(instance.least_level[hub]);
    }
    levels
}
