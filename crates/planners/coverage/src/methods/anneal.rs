//! Simulated annealing. A move closes one site, and opens a similar one or one far away.

use std::iter::Cycle;
use std::ops::Range;

use rand::RngExt;
use trunkline_run::{Rng, Run, Stopped};
use trunkline_search::annealing::{self, Metropolis, Moves, StageLength};

use super::instance::Instance;
use super::similar::Similar;

/// Of the annealing.
struct Parameters {
    /// As a share of what an open site covers on average.
    last_temperature: f64,
    /// A cooling's work is split evenly over this many temperatures.
    stages: u64,
}

const PARAMETERS: Parameters = Parameters { last_temperature: 0.003, stages: 200 };

pub struct Annealer<'a> {
    instance: &'a Instance,
    rng: Rng,
    similar: Similar<'a>,
    /// Of the move in hand.
    work: u64,
}

/// The current solution.
struct State {
    open: Vec<u32>,
    is_open: Vec<bool>,
    cover_counts: Vec<u32>,
    /// For each area, its weight if it is uncovered, and otherwise zero.
    left: Vec<f64>,
}

impl State {
    fn new(instance: &Instance, open: &[u32]) -> Self {
        let mut state = Self {
            open: open.to_vec(),
            is_open: vec![false; instance.sites().len()],
            cover_counts: vec![0; instance.weights.len()],
            left: instance.weights.clone(),
        };
        open.iter().for_each(|&site| state.open_site(instance, site));
        state
    }

    fn close_site(&mut self, instance: &Instance, site: u32) {
        self.is_open[site as usize] = false;
        for area in instance.areas_of.indices(site) {
            self.cover_counts[area] -= 1;
            self.left[area] = instance.weights[area] * f64::from(self.cover_counts[area] == 0);
        }
    }

    fn open_site(&mut self, instance: &Instance, site: u32) {
        self.is_open[site as usize] = true;
        for area in instance.areas_of.indices(site) {
            self.cover_counts[area] += 1;
            self.left[area] = 0.0;
        }
    }
}

impl<'a> Annealer<'a> {
    pub fn new(instance: &'a Instance, rng: Rng) -> Self {
        Self {
            instance,
            rng,
            similar: Similar::new(&instance.weights, &instance.areas_of, &instance.sites_of),
            work: 0,
        }
    }

    /// Cools `start` over about `work`, and returns the best design on the way. Far moves favour `promising`.
    /// `first_temperature` is the first temperature, as a share of what an open site covers on average.
    pub async fn anneal(
        &mut self,
        start: Vec<u32>,
        promising: &[u32],
        first_temperature: f64,
        work: u64,
        run: &Run,
    ) -> Result<Vec<u32>, Stopped> {
        let instance = self.instance;
        let schedule = annealing::Parameters {
            scale: (instance.value(&start) - instance.fixed_weight) / start.len() as f64,
            first_temperature,
            last_temperature: PARAMETERS.last_temperature,
            stages: PARAMETERS.stages,
            stage_length: StageLength::Work(work / PARAMETERS.stages),
            max_work: None,
        };
        let (state, slots) = (State::new(instance, &start), (0..start.len()).cycle());
        let mut walk = Walk { annealer: self, state, slots, promising, gain: 0.0, best: start };
        schedule.cool(&mut walk, run).await?;
        Ok(walk.best)
    }

    /// Tries several places for one site, each by Metropolis's rule. Returns the change in covered weight.
    fn relocate(&mut self, state: &mut State, slot: usize, promising: &[u32], metropolis: Metropolis) -> f64 {
        let (instance, from) = (self.instance, state.open[slot]);
        let near = self.similar.to(from);
        let rng = &mut self.rng;
        let anywhere = rng.random_range(instance.sites());
        let mut draw = |sites: &[u32]| match sites.len() as u32 {
            0 => anywhere,
            count => sites[rng.random_range(0..count) as usize],
        };
        let an_area = draw(instance.areas_of.get(from));
        let overlapping = draw(instance.sites_of.get(an_area));
        let tries = [
            draw(near),
            draw(near),
            draw(near),
            draw(near),
            draw(near),
            overlapping,
            draw(promising),
            anywhere,
        ];

        state.close_site(instance, from);
        let loss = instance.areas_of.sum(from, &state.left);
        let (mut to, mut gain) = (from, loss);
        for site in tries.into_iter().filter(|&site| !state.is_open[site as usize]) {
            let trial_gain = instance.areas_of.sum(site, &state.left);
            if metropolis.accepts(gain - trial_gain, rng) {
                (to, gain) = (site, trial_gain);
            }
        }
        state.open_site(instance, to);
        state.open[slot] = to;
        self.work += std::mem::take(&mut self.similar.work);
        self.work += (tries.len() as u64 + 5) * (instance.areas_of.get(from).len() as u64 + 15);
        gain - loss
    }
}

/// One cooling. The open sites take turns to move.
struct Walk<'w, 'a> {
    annealer: &'w mut Annealer<'a>,
    state: State,
    slots: Cycle<Range<usize>>,
    promising: &'w [u32],
    /// The weight covered, less that at the start.
    gain: f64,
    best: Vec<u32>,
}

impl Moves for Walk<'_, '_> {
    fn cost(&self) -> f64 {
        -self.gain
    }

    async fn try_move(&mut self, metropolis: Metropolis) -> Result<Option<u64>, Stopped> {
        let Some(slot) = self.slots.next() else { return Ok(None) };
        self.gain += self.annealer.relocate(&mut self.state, slot, self.promising, metropolis);
        Ok(Some(std::mem::take(&mut self.annealer.work)))
    }

    fn keep_best(&mut self) {
        self.best.clone_from(&self.state.open);
    }
}
