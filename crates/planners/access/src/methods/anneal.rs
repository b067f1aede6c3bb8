//! Simulated annealing over the hubs' levels, each priced by its optimal flow.

use rand::RngExt;
use trunkline_run::{Rng, Run, Stopped, work};
use trunkline_search::annealing::{self, Metropolis, Moves, StageLength};

use super::flow::Flow;
use super::mixing::remix;
use super::paths::Paths;
use crate::Design;
use crate::instance::Instance;

/// Of the annealing.
struct Parameters {
    /// As a share of the mean price of a DS3 in use.
    first_temperature: f64,
    /// Likewise.
    last_temperature: f64,
    /// A DS3 moves to one of this many nearest candidates.
    neighbours: usize,
    /// The probability that a move goes on to a further change nearby.
    chaining: f64,
    /// With trunks of several sizes, the probability that a move shifts more than one level.
    shifting: f64,
}

const PARAMETERS: Parameters = Parameters {
    first_temperature: 0.04,
    last_temperature: 0.002,
    neighbours: 8,
    chaining: 0.3,
    shifting: 0.4,
};

/// A cooling passes through this many temperatures, with the first and the last.
pub const STAGES: u32 = 8;

pub struct Annealer<'a> {
    pub incumbent: Design,
    pub incumbent_cost: f64,
    pub instance: &'a Instance,
    current: Flow<'a>,
    trial: Flow<'a>,
    paths: Paths,
    rng: Rng,
}

impl<'a> Annealer<'a> {
    pub fn new(instance: &'a Instance, incumbent: Design, rng: Rng) -> Self {
        let (current, trial) = (Flow::new(instance, 0), Flow::new(instance, 0));
        let paths = Paths::new(instance.site_count());
        Self { incumbent_cost: instance.cost(&incumbent), incumbent, instance, current, trial, paths, rng }
    }

    /// Keeps the design if it beats the incumbent.
    pub fn consider(&mut self, design: Design) {
        let cost = self.instance.cost(&design);
        if cost < self.incumbent_cost - self.instance.noise {
            (self.incumbent, self.incumbent_cost) = (design, cost);
        }
    }

    /// Starts a flow with no hub, of a line that is drawn from the incumbent's homings.
    pub fn use_some_line(&mut self) {
        let mut lines = Vec::from_iter(self.incumbent.homings.iter().map(|homing| homing.line));
        lines.extend(0..self.instance.lines.len());
        self.current = Flow::new(self.instance, pick(&lines, &mut self.rng));
    }

    /// Where lines can be mixed, does so on the hubs of the present flow, or else of the incumbent.
    pub async fn remix(&mut self, of_flow: bool, sweeps: usize, run: &Run) -> Result<(), Stopped> {
        if self.instance.is_mixed() {
            let start = if of_flow { self.current.design() } else { self.incumbent.clone() };
            let mixed = remix(self.instance, &start, sweeps, &mut self.rng, run).await?;
            self.consider(mixed);
        }
        Ok(())
    }

    pub async fn move_to(&mut self, levels: &[u32], run: &Run) -> Result<(), Stopped> {
        for &hub in &self.instance.hubs {
            if levels[hub] != self.current.hubs[hub].level {
                self.current.set_level(hub, levels[hub]);
                self.current.reoptimise(f64::INFINITY, &mut self.paths, run).await?;
            }
        }
        self.meet_homing_limit(run).await
    }

    /// Makes moves at the temperature of one stage. New DS3s go to the sites that `is_candidate` marks.
    pub async fn walk(
        &mut self,
        is_candidate: &[bool],
        stage: u32,
        moves: usize,
        run: &Run,
    ) -> Result<(), Stopped> {
        let candidates: Vec<_> =
            self.instance.hubs.iter().copied().filter(|&hub| is_candidate[hub]).collect();
        if candidates.is_empty() {
            return run.checkpoint().await;
        }
        let priced = if self.current.open.is_empty() { &candidates } else { &self.current.open };
        let price = priced.iter().map(|&hub| self.instance.ds3_price(hub)).sum::<f64>() / priced.len() as f64;
        let schedule = annealing::Parameters {
            scale: price,
            first_temperature: PARAMETERS.first_temperature,
            last_temperature: PARAMETERS.last_temperature,
            stages: (STAGES - 1).into(),
            stage_length: StageLength::Moves(moves as u64),
            max_work: None,
        };
        let mut walk = Walk { annealer: self, candidates, is_candidate, run };
        schedule.run_stages([stage.into()], &mut walk, run).await
    }

    /// Adds, drops or moves a DS3 in the trial, and sometimes more of them nearby.
    fn propose(&mut self, candidates: &[usize], is_candidate: &[bool]) {
        let (instance, trial, rng) = (self.instance, &mut self.trial, &mut self.rng);
        let mut centre = pick(if trial.open.is_empty() { candidates } else { &trial.open }, rng);
        if instance.modules.len() > 1 && rng.random_bool(PARAMETERS.shifting) {
            let others = instance.hubs_near(centre).filter(|&hub| hub != centre);
            // An open hub is rare among the candidates, so half of the moves look for one.
            let merges = rng.random_bool(0.5);
            let is_wanted = |&hub: &usize| if merges { trial.hubs[hub].level > 0 } else { is_candidate[hub] };
            let near: Vec<_> =
                others.filter(is_wanted).take(PARAMETERS.neighbours >> usize::from(merges)).collect();
            if !near.is_empty() && trial.hubs[centre].level > instance.least_level[centre] {
                centre = shift_room(trial, centre, pick(&near, rng), rng);
                if !rng.random_bool(PARAMETERS.chaining) {
                    return;
                }
            }
        }
        loop {
            let kind = rng.random_range(0..6u32);
            let (drops, adds) = (kind != 0, kind != 1);
            if drops && trial.hubs[centre].level > instance.least_level[centre] {
                trial.set_level(centre, trial.hubs[centre].level - 1);
            }
            if adds {
                let others = instance.hubs_near(centre).filter(|&hub| is_candidate[hub] && hub != centre);
                let near: Vec<_> = others.take(PARAMETERS.neighbours).collect();
                let hub = pick(if drops && !near.is_empty() { &near } else { candidates }, rng);
                trial.set_level(hub, trial.hubs[hub].level + 1);
                centre = hub;
            }
            let open = instance.hubs_near(centre).filter(|&hub| trial.hubs[hub].level > 0);
            let near: Vec<_> = open.take(PARAMETERS.neighbours / 2).collect();
            if near.is_empty() || !rng.random_bool(PARAMETERS.chaining) {
                return;
            }
            centre = pick(&near, rng);
        }
    }

    /// Turns the present flow into a design, if that can beat the incumbent. While a site has too many
    /// hubs, it gives up the one that costs least to lose.
    async fn meet_homing_limit(&mut self, run: &Run) -> Result<(), Stopped> {
        let target = self.incumbent_cost - self.instance.noise;
        if self.current.cost >= target {
            return Ok(());
        }
        let [mut flow, mut cheapest] = [(); 2].map(|()| Flow::new(self.instance, 0));
        flow.copy_from(&self.current);
        while let Some(site) = flow.site_over_homing_limit() {
            run.checkpoint().await?;
            let mut limit = target;
            for hub in flow.hubs_of(site) {
                self.trial.copy_from(&flow);
                self.trial.forbid(site, hub);
                if self.trial.reoptimise(limit, &mut self.paths, run).await? && self.trial.cost < limit {
                    limit = self.trial.cost;
                    std::mem::swap(&mut cheapest, &mut self.trial);
                }
            }
            if limit == target {
                return Ok(());
            }
            std::mem::swap(&mut flow, &mut cheapest);
        }
        self.consider(flow.design());
        Ok(())
    }
}

/// Gives some or all of one hub's room to another, which it returns. A large trunk only pays once it is nearly full,
/// so steps of one level seldom reach it.
fn shift_room(flow: &mut Flow, from: usize, to: usize, rng: &mut Rng) -> usize {
    let (ladders, least, level) =
        (&flow.instance.ladders, flow.instance.least_level[from], flow.hubs[from].level);
    let left = if rng.random_bool(0.5) { least } else { rng.random_range(least..level) };
    let room =
        ladders[from].at(level).room - ladders[from].at(left).room + ladders[to].at(flow.hubs[to].level).room;
    flow.set_level(from, left);
    flow.set_level(to, ladders[to].nearest(room as f64).max(flow.hubs[to].level));
    to
}

/// The moves among one set of candidates.
struct Walk<'w, 'a> {
    annealer: &'w mut Annealer<'a>,
    candidates: Vec<usize>,
    is_candidate: &'w [bool],
    run: &'w Run,
}

/// The cheapest flow need not give the cheapest design within the homing limit, so every new flow is tried.
impl Moves for Walk<'_, '_> {
    fn cost(&self) -> f64 {
        self.annealer.current.cost
    }

    async fn try_move(&mut self, metropolis: Metropolis) -> Result<Option<u64>, Stopped> {
        let annealer = &mut *self.annealer;
        let limit = annealer.current.cost + metropolis.threshold(&mut annealer.rng);
        annealer.trial.copy_from(&annealer.current);
        annealer.propose(&self.candidates, self.is_candidate);
        if annealer.trial.reoptimise(limit, &mut annealer.paths, self.run).await? {
            std::mem::swap(&mut annealer.current, &mut annealer.trial);
            if (annealer.current.cost - annealer.trial.cost).abs() > annealer.instance.noise {
                annealer.meet_homing_limit(self.run).await?;
            }
        }
        // That of the copy. The flow counts its own paths.
        Ok(Some(work::visits(annealer.instance.site_count())))
    }
}

fn pick(items: &[usize], rng: &mut Rng) -> usize {
    items[rng.random_range(0..items.len() as u32) as usize]
}
