//! Simulated annealing of the cabinets' areas in a fixed forest. A move gives a branch, or a whole area, to another
//! cabinet or to a new one. Or it adds or drops one premises.

use rand::RngExt;
use rand::seq::IndexedRandom;
use trunkline_run::{Rng, Run, Stopped, work};
use trunkline_search::annealing::{self, Metropolis, Moves, StageLength};

use super::goal::can_drop;
use super::wiring::Wiring;
use crate::Goal;

struct Parameters {
    /// As shares of what cable, cabinets and splitters cost per premises.
    first_temperature: f64,
    last_temperature: f64,
    stages: u64,
    /// A move takes its target from so many premises, or sites, on either side in the forest's order.
    neighbours: usize,
    sites: usize,
    /// It moves no more premises than this.
    max_moved: usize,
}

const PARAMETERS: Parameters = Parameters {
    first_temperature: 1.0,
    last_temperature: 0.05,
    stages: 50,
    neighbours: 60,
    sites: 5,
    max_moved: 600,
};

/// Cools once, for this much work. `scale` is that of the temperatures. Returns the best premises and cabinets.
pub async fn anneal(
    wiring: Wiring<'_>,
    scale: f64,
    work: u64,
    rng: &mut Rng,
    run: &Run,
) -> Result<Vec<[usize; 2]>, Stopped> {
    let schedule = annealing::Parameters {
        scale,
        first_temperature: PARAMETERS.first_temperature,
        last_temperature: PARAMETERS.last_temperature,
        stages: PARAMETERS.stages,
        stage_length: StageLength::Work(work / PARAMETERS.stages),
        max_work: None,
    };
    let sites = wiring.forest.order.iter().copied().filter(|&node| wiring.network.may_open(node)).collect();
    let mut walk = Walk { wiring, sites, rng, since_best: Vec::new() };
    schedule.cool(&mut walk, run).await?;
    let mut cabinets =
        Vec::from_iter((0..walk.wiring.forest.parents.len()).map(|node| walk.wiring.cabinet_of(node)));
    walk.since_best.iter().rev().for_each(|&(premises, cabinet)| cabinets[premises] = cabinet);
    Ok(cabinets
        .into_iter()
        .enumerate()
        .filter_map(|(premises, cabinet)| Some([premises, cabinet?]))
        .collect())
}

struct Walk<'a, 'r> {
    wiring: Wiring<'a>,
    /// In the forest's order.
    sites: Vec<usize>,
    rng: &'r mut Rng,
    /// Each premises that has moved since the best state, with the cabinet that it had.
    since_best: Vec<(usize, Option<usize>)>,
}

impl Walk<'_, '_> {
    /// The premises to move, and where to.
    fn draw(&mut self) -> Option<(Vec<usize>, Option<usize>)> {
        let (wiring, rng) = (&self.wiring, &mut *self.rng);
        let &premises = wiring.premises.choose(rng)?;
        let keeps_premises = matches!(wiring.network.plan.goal, Goal::Budget(_));
        let Some(cabinet) = wiring.cabinet_of(premises) else {
            let target = wiring.cabinet_of(*wiring.neighbours(premises, PARAMETERS.sites).choose(rng)?)?;
            return (!keeps_premises).then(|| (vec![premises], Some(target)));
        };
        let (top, moved) = match rng.random_range(0..20_u32) {
            0..2 if !keeps_premises && can_drop(wiring, premises) => return Some((vec![premises], None)),
            2 if wiring.members(cabinet).len() <= PARAMETERS.max_moved => {
                (cabinet, wiring.members(cabinet).to_vec())
            }
            _ => {
                let most_steps = 1_u32 << rng.random_range(0..7_u32);
                let top = wiring
                    .forest
                    .ancestors(premises)
                    .take(1 + rng.random_range(0..most_steps) as usize)
                    .last()?;
                let branch = Some(wiring.forest.subtree(top))
                    .filter(|nodes| nodes.len() <= 4 * PARAMETERS.max_moved)?;
                self.wiring.visits += branch.len() / 4;
                (
                    top,
                    Vec::from_iter(
                        branch.iter().copied().filter(|&node| self.wiring.cabinet_of(node) == Some(cabinet)),
                    ),
                )
            }
        };
        let target = self.draw_target(top, moved.len()).filter(|&target| target != cabinet)?;
        Some((moved, Some(target)))
    }

    fn draw_target(&mut self, near: usize, moved: usize) -> Option<usize> {
        let (wiring, rng) = (&self.wiring, &mut *self.rng);
        let forest = wiring.forest;
        match rng.random_range(0..10_u32) {
            0 => Some(wiring.exchange_of(near)),
            // A new cabinet hardly pays for a few premises.
            1..6 if 8 * moved >= wiring.network.capacity.min(wiring.network.plan.split) as usize => {
                let place = self.sites.partition_point(|&site| forest.rank(site) < forest.rank(near));
                let around = &self.sites
                    [place.saturating_sub(PARAMETERS.sites)..self.sites.len().min(place + PARAMETERS.sites)];
                around.choose(rng).copied()
            }
            6..8 => forest
                .ancestors(near)
                .skip(1)
                .take(4 * PARAMETERS.neighbours)
                .find(|&node| !wiring.members(node).is_empty()),
            _ => wiring.cabinet_of(*wiring.neighbours(near, PARAMETERS.neighbours + moved).choose(rng)?),
        }
    }
}

impl Moves for Walk<'_, '_> {
    fn cost(&self) -> f64 {
        self.wiring.objective()
    }

    async fn try_move(&mut self, metropolis: Metropolis) -> Result<Option<u64>, Stopped> {
        if let Some((moved, target)) = self.draw() {
            let (before, kept, wiring) = (self.cost(), self.since_best.len(), &mut self.wiring);
            let sums = (wiring.cost, wiring.forgone);
            let is_valid = moved.into_iter().all(|premises| {
                let is_valid = wiring.can_move(premises)
                    && target.is_none_or(|target| wiring.can_take(target, premises));
                if is_valid {
                    self.since_best.push((premises, wiring.cabinet_of(premises)));
                    wiring.assign(premises, target);
                }
                is_valid
            });
            if !is_valid || !metropolis.accepts(wiring.objective() - before, self.rng) {
                self.since_best
                    .drain(kept..)
                    .rev()
                    .for_each(|(premises, cabinet)| wiring.assign(premises, cabinet));
                (wiring.cost, wiring.forgone) = sums;
            }
        }
        Ok(Some(work::visits(16 + std::mem::take(&mut self.wiring.visits) / 2)))
    }

    fn keep_best(&mut self) {
        self.since_best.clear();
    }
}
