//! The Lagrangian subproblem, which splits by hub and by office.
//!
//! There is a multiplier λᵢₖ for the k-th line of site i, and where lines are mixed, one for each line that it could
//! be. A hub earns the profit λᵢₖ − cᵢⱼ for each that it takes. Pⱼ(u) is the most that fits in the room of level u:
//! the best profits per room, of which the last may be split. That is exact if all lines are alike, and too much
//! otherwise, so
//!
//! ```text
//! L(λ) = Σᵢ min over mixes of (tandem cost + Σₖ λᵢₖ) + Σⱼ min over u of (cost of level u − Pⱼ(u))
//! ```
//!
//! is a lower bound. With one line and λᵢₖ ≤ vᵢₖ, an office takes all of its DS1s and pays its residue.

use trunkline_run::order::Order;
use trunkline_run::{Stopped, work};
use trunkline_search::lagrangian::{Evaluation, Subproblem};

use crate::instance::Instance;

/// What a hub may take. A site's k-th line is only one of the lines, so a larger line comes as a step up from a
/// smaller, as in the linear relaxation of a multiple-choice knapsack.
#[derive(Clone, Copy)]
pub struct Item {
    /// The profit for each unit of room.
    rate: f64,
    room: u32,
    /// Among the multipliers. Where it is no step up, the two are the same.
    taken: u32,
    replaced: u32,
}

/// A solution has, by multiplier, 1 + the hubs that take it − whether its office does. Then come the trunks by site,
/// and their room.
pub struct Subproblems<'a> {
    instance: &'a Instance,
    /// By site, where its multipliers start. They are by k, and then by line. The last is their count.
    pub starts: Vec<usize>,
    /// By hub.
    items: Vec<Vec<Item>>,
}

/// A level of a hub, filled.
#[derive(Clone, Copy)]
pub struct Filling {
    /// Its cost less Pⱼ(u).
    pub value: f64,
    /// The rate of the item that one more would displace.
    pub displaced: f64,
}

impl<'a> Subproblems<'a> {
    pub fn new(instance: &'a Instance) -> Self {
        let mut starts = vec![0];
        for site in 0..instance.site_count() {
            let longest = instance
                .mixes
                .get(site)
                .and_then(|mixes| mixes.useful.iter().map(|mix| mix.counts.iter().sum::<u32>()).max());
            starts.push(
                starts[site]
                    + longest.map_or(instance.ds1().savings[site].len(), |lines| lines as usize)
                        * instance.lines.len(),
            );
        }
        Self { instance, starts, items: vec![Vec::new(); instance.site_count()] }
    }

    pub fn gather_items(&mut self, multipliers: &[f64]) {
        let (instance, lines) = (self.instance, &self.instance.lines);
        self.items.iter_mut().for_each(Vec::clear);
        for (site, range) in self.starts.windows(2).enumerate() {
            for first in (range[0]..range[1]).step_by(lines.len()) {
                for hub in instance.hubs_near(site) {
                    let (items, mut held) = (&mut self.items[hub], None::<(u32, f64, u32)>);
                    loop {
                        let (room, profit) = held.map_or((0, 0.0), |held| (held.0, held.1));
                        let (mut best_rate, mut best) = (0.0, None);
                        for (index, line) in (first..).zip(lines).filter(|(_, line)| line.room > room) {
                            let own = multipliers[index] - line.prices(site)[hub];
                            let rate = (own - profit) / f64::from(line.room - room);
                            if rate > best_rate {
                                (best_rate, best) = (rate, Some((line.room, own, index as u32)));
                            }
                        }
                        let Some((larger, _, taken)) = best else { break };
                        let replaced = held.map_or(taken, |held| held.2);
                        items.push(Item { rate: best_rate, room: larger - room, taken, replaced });
                        held = best;
                    }
                    if held.is_none() {
                        break;
                    }
                }
            }
        }
    }

    /// By level, up to the first that adds no item. Any higher only adds to the cost.
    pub fn fill_levels(&mut self, hub: usize, fillings: &mut Vec<Filling>) {
        let (items, ladder) = (&mut self.items[hub], &self.instance.ladders[hub]);
        // Positive floats are ordered as their bits are.
        items.order_by_key(|item| (!item.rate.to_bits(), item.taken));
        let (mut next, mut used, mut profit) = (0, 0, 0.0);
        fillings.clear();
        fillings.push(Filling {
            value: if self.instance.least_level[hub] > 0 { f64::INFINITY } else { 0.0 },
            displaced: f64::INFINITY,
        });
        loop {
            let (level, is_last) = (ladder.at(fillings.len() as u32), next == items.len());
            while let Some(item) = items.get(next).filter(|item| used + u64::from(item.room) <= level.room) {
                (next, used, profit) =
                    (next + 1, used + u64::from(item.room), profit + item.rate * f64::from(item.room));
            }
            let left = level.room - used;
            let displaced = items.get(next - usize::from(left == 0)).map_or(0.0, |item| item.rate);
            fillings.push(Filling { value: level.cost - profit - displaced * left as f64, displaced });
            if is_last {
                return;
            }
        }
    }

    /// Returns L(λ).
    pub fn minimise(&mut self, multipliers: &[f64], solution: &mut [f64]) -> f64 {
        self.gather_items(multipliers);
        let (instance, mut fillings) = (self.instance, Vec::new());
        let (assignments, at_hubs) = solution.split_at_mut(multipliers.len());
        let mut bound = match instance.is_mixed() {
            true => {
                (0..instance.site_count()).map(|site| self.choose_mix(site, multipliers, assignments)).sum()
            }
            false => instance.ds1().residue.iter().chain(multipliers).sum::<f64>(),
        };
        for &hub in &instance.hubs {
            let all: f64 = self.items[hub].iter().map(|item| item.rate * f64::from(item.room)).sum();
            if instance.least_level[hub] == 0 && all <= instance.ds3_price(hub) {
                continue;
            }
            self.fill_levels(hub, &mut fillings);
            let best = (1..fillings.len())
                .fold(0, |best, next| if fillings[next].value < fillings[best].value { next } else { best });
            let level = instance.ladders[hub].at(best as u32);
            bound += fillings[best].value;
            (at_hubs[hub], at_hubs[instance.site_count() + hub]) = (level.trunks.into(), level.room as f64);
            let mut left = level.room as f64;
            for item in &self.items[hub] {
                let share = (left / f64::from(item.room)).clamp(0.0, 1.0);
                assignments[item.taken as usize] += share;
                assignments[item.replaced as usize] -= if item.replaced == item.taken { 0.0 } else { share };
                left -= f64::from(item.room);
            }
        }
        bound
    }

    /// A mix takes its lines in the catalogue's order. Returns the least of tandem cost + Σₖ λᵢₖ.
    fn choose_mix(&self, site: usize, multipliers: &[f64], assignments: &mut [f64]) -> f64 {
        let (range, kinds) = (self.starts[site]..self.starts[site + 1], self.instance.lines.len());
        // By k and line, the multipliers of that line before the k-th.
        let mut sums = vec![0.0; kinds];
        multipliers[range.clone()]
            .iter()
            .enumerate()
            .for_each(|(at, multiplier)| sums.push(sums[at] + multiplier));
        let (mut least, mut best) = (f64::INFINITY, &[][..]);
        for mix in &self.instance.mixes[site].useful {
            let (mut value, mut first) = (mix.tandem_cost, 0);
            for (line, &count) in mix.counts.iter().enumerate() {
                let end = first + count as usize * kinds;
                (value, first) = (value + sums[end + line] - sums[first + line], end);
            }
            if value < least {
                (least, best) = (value, &mix.counts);
            }
        }
        let own = &mut assignments[range];
        own.fill(1.0);
        let lines =
            best.iter().enumerate().flat_map(|(line, &count)| std::iter::repeat_n(line, count as usize));
        lines.enumerate().for_each(|(nth, line)| own[nth * kinds + line] = 0.0);
        least
    }
}

impl Subproblem for Subproblems<'_> {
    async fn solve(&mut self, multipliers: &[f64], solution: &mut [f64]) -> Result<Evaluation, Stopped> {
        let bound = self.minimise(multipliers, solution);
        let mixes: usize = self.instance.mixes.iter().map(|mixes| mixes.useful.len()).sum();
        Ok(Evaluation { bound, work: work::visits(mixes + self.items.iter().map(Vec::len).sum::<usize>()) })
    }

    fn subgradient(&self, solution: &[f64], direction: &mut [f64]) {
        direction.iter_mut().zip(solution).for_each(|(direction, hubs)| *direction = 1.0 - hubs);
    }
}
