//! Annealing's moves: shrink a few neighbouring rings, and enlarge others in their place.
//!
//! Most such moves would strand traffic. So each cutset inequality that a move violated is remembered, and
//! later moves are repaired to meet it.

use rand::RngExt;
use rand::seq::IndexedRandom;
use trunkline_core::contract::Lock;
use trunkline_run::Rng;

use super::cutsets::{Cutset, Cutsets};
use crate::Rings;

/// The shape of a move.
struct Parameters {
    /// Up to so many tries at shrinking a neighbour of the first ring too. Most neighbours are not built.
    max_further_shrinks: usize,
    /// The chance of a try at enlarging a neighbour.
    growth_chance: f64,
    /// So many cutset inequalities are remembered.
    max_cutsets: usize,
}

const PARAMETERS: Parameters = Parameters { max_further_shrinks: 3, growth_chance: 0.5, max_cutsets: 5_000 };

pub struct Move {
    pub sizes: Vec<u32>,
    pub shrunk: Vec<usize>,
}

pub struct Moves<'a> {
    plan: &'a Rings,
    /// By node, the rings through it that may be built.
    rings_at: Vec<Vec<usize>>,
    cutsets: Cutsets<'a>,
    learnt: Vec<Cutset>,
    /// By ring, the learnt cutsets that it crosses.
    crossed_by: Vec<Vec<usize>>,
}

impl<'a> Moves<'a> {
    pub fn new(plan: &'a Rings) -> Self {
        let mut rings_at = vec![Vec::new(); plan.nodes.len()];
        for ring in (0..plan.rings.len()).filter(|&ring| !plan.is_barred(ring)) {
            plan.rings[ring].nodes.iter().for_each(|&node| rings_at[node].push(ring));
        }
        let crossed_by = vec![Vec::new(); plan.rings.len()];
        Self { plan, rings_at, cutsets: Cutsets::new(plan), learnt: Vec::new(), crossed_by }
    }

    /// Remembers the cutset of these nodes or else a separator of the demand, if the sizes are indeed too small for it.
    pub fn learn(&mut self, (demand, sink_side): (usize, Vec<usize>), sizes: &[u32]) {
        let ends = self.plan.demands[demand].ends;
        let separator = self.cutsets.separators.iter().map(|separators| separators.around_built(ends, sizes));
        let mut candidates = self.cutsets.around(&sink_side).into_iter().chain(separator);
        if self.learnt.len() < PARAMETERS.max_cutsets
            && let Some(mut cutset) = candidates.find(|cutset| !cutset.is_satisfied_by(sizes))
        {
            cutset.rings.retain(|&(ring, _)| !self.plan.is_barred(ring));
            cutset.rings.iter().for_each(|&(ring, _)| self.crossed_by[ring].push(self.learnt.len()));
            self.learnt.push(cutset);
        }
    }

    /// From the sizes of a design. `None` if no ring can shrink.
    pub fn propose(&self, sizes: &[u32], rng: &mut Rng) -> Option<Move> {
        let (rings, mut sizes) = (&self.plan.rings, sizes.to_vec());
        let can_shrink = |sizes: &[u32], ring: usize| sizes[ring] > u32::from(rings[ring].lock == Lock::In);
        let first = *Vec::from_iter((0..rings.len()).filter(|&ring| can_shrink(&sizes, ring))).choose(rng)?;
        sizes[first] -= 1;
        let mut shrunk = vec![first];
        for _ in 0..rng.random_range(0..=PARAMETERS.max_further_shrinks) {
            let ring = self.draw_neighbour(&shrunk, rng)?;
            if can_shrink(&sizes, ring) {
                sizes[ring] -= 1;
                shrunk.push(ring);
            }
        }
        if rng.random_bool(PARAMETERS.growth_chance) {
            let ring = self.draw_neighbour(&shrunk, rng)?;
            sizes[ring] += u32::from(!shrunk.contains(&ring));
        }
        for cutset in shrunk.iter().flat_map(|&ring| &self.crossed_by[ring]).map(|&index| &self.learnt[index])
        {
            while !cutset.is_satisfied_by(&sizes) {
                sizes[cutset.rings.choose(rng)?.0] += 1;
            }
        }
        Some(Move { sizes, shrunk })
    }

    /// The rings that share a node with this one, itself included, once for each such node.
    pub fn neighbours(&self, ring: usize) -> impl Iterator<Item = usize> {
        self.plan.rings[ring].nodes.iter().flat_map(|&node| &self.rings_at[node]).copied()
    }

    /// The more nodes a ring shares with these, the likelier it is.
    fn draw_neighbour(&self, rings: &[usize], rng: &mut Rng) -> Option<usize> {
        let node = *self.plan.rings[*rings.choose(rng)?].nodes.choose(rng)?;
        self.rings_at[node].choose(rng).copied()
    }
}
