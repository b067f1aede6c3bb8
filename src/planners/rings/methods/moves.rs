//! Annealing's moves: shrink a few neighbouring rings, and enlarge others in their place.
//!
//! Most such moves would strand traffic. So each border that has stranded some is remembered, and later moves meet it.

use rand::RngExt;
use rand::seq::IndexedRandom;

use super::borders::{Border, Borders};
use crate::contract::Lock;
use crate::planners::rings::Rings;
use crate::run::Rng;

/// Tries at shrinking a neighbour of the first ring too. Most neighbours are not built.
const MAX_FURTHER_SHRINKS: usize = 3;
const CHANCE_OF_A_SPARE_RING: f64 = 0.5;
const MAX_BORDERS: usize = 5_000;

pub struct Move {
    pub sizes: Vec<u32>,
    pub shrunk: Vec<usize>,
}

pub struct Moves<'a> {
    plan: &'a Rings,
    /// By node, the rings through it that may be built.
    rings_at: Vec<Vec<usize>>,
    borders: Borders<'a>,
    learnt: Vec<Border>,
    /// By ring, the learnt borders that it crosses.
    crossed_by: Vec<Vec<usize>>,
}

impl<'a> Moves<'a> {
    pub fn new(plan: &'a Rings) -> Self {
        let mut rings_at = vec![Vec::new(); plan.nodes.len()];
        for ring in (0..plan.rings.len()).filter(|&ring| !plan.is_barred(ring)) {
            plan.rings[ring].nodes.iter().for_each(|&node| rings_at[node].push(ring));
        }
        let crossed_by = vec![Vec::new(); plan.rings.len()];
        Self { plan, rings_at, borders: Borders::new(plan), learnt: Vec::new(), crossed_by }
    }

    /// Remembers the border of these nodes, if the sizes are indeed too small for it.
    pub fn learn(&mut self, enclave: &[usize], sizes: &[u32]) {
        if self.learnt.len() < MAX_BORDERS
            && let Some(mut border) = self.borders.around(enclave)
            && !border.is_met_by(sizes)
        {
            border.rings.retain(|&(ring, _)| !self.plan.is_barred(ring));
            border.rings.iter().for_each(|&(ring, _)| self.crossed_by[ring].push(self.learnt.len()));
            self.learnt.push(border);
        }
    }

    /// From the sizes of a design. `None` if no ring can shrink.
    pub fn propose(&self, sizes: &[u32], rng: &mut Rng) -> Option<Move> {
        let (rings, mut sizes) = (&self.plan.rings, sizes.to_vec());
        let can_shrink = |sizes: &[u32], ring: usize| sizes[ring] > u32::from(rings[ring].lock == Lock::In);
        let first = *Vec::from_iter((0..rings.len()).filter(|&ring| can_shrink(&sizes, ring))).choose(rng)?;
        sizes[first] -= 1;
        let mut shrunk = vec![first];
        for _ in 0..rng.random_range(0..=MAX_FURTHER_SHRINKS) {
            let ring = self.draw_neighbour(&shrunk, rng)?;
            if can_shrink(&sizes, ring) {
                sizes[ring] -= 1;
                shrunk.push(ring);
            }
        }
        if rng.random_bool(CHANCE_OF_A_SPARE_RING) {
            let ring = self.draw_neighbour(&shrunk, rng)?;
            sizes[ring] += u32::from(!shrunk.contains(&ring));
        }
        for border in shrunk.iter().flat_map(|&ring| &self.crossed_by[ring]).map(|&index| &self.learnt[index])
        {
            while !border.is_met_by(&sizes) {
                sizes[border.rings.choose(rng)?.0] += 1;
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
