//! A partial solution: paths for some or all circuits, and the loads that they make.

use super::Standing;
use super::network::Network;
use crate::{Design, Path, Piece, pieces};

/// A score must fall by this share to count as better.
pub const IMPROVEMENT: f64 = 1e-9;

#[derive(Clone)]
pub struct PartialSolution<'a> {
    pub network: &'a Network<'a>,
    /// By circuit, and empty until it is routed.
    paths: Vec<Path>,
    /// By trunk.
    pub loads: Vec<f64>,
    pub counts: Vec<u32>,
    /// D/D₀.
    pub relative_delay: f64,
}

impl<'a> PartialSolution<'a> {
    pub fn empty(network: &'a Network<'a>) -> Self {
        let trunks = network.trunks().len();
        let paths = vec![Path::new(); network.sizes.len()];
        Self { network, paths, loads: vec![0.0; trunks], counts: vec![0; trunks], relative_delay: 0.0 }
    }

    pub fn of(network: &'a Network<'a>, design: &Design) -> Self {
        let mut solution = Self::empty(network);
        design.paths.iter().enumerate().for_each(|(circuit, path)| solution.place(circuit, path.clone()));
        solution
    }

    pub fn path(&self, circuit: usize) -> &[usize] {
        &self.paths[circuit]
    }

    pub fn unrouted(&self) -> Vec<usize> {
        (0..self.paths.len()).filter(|&circuit| self.paths[circuit].is_empty()).collect()
    }

    /// Routes a circuit that has no path.
    pub fn place(&mut self, circuit: usize, path: Path) {
        for &trunk in &path {
            self.loads[trunk] += self.network.sizes[circuit];
            self.counts[trunk] += 1;
        }
        self.relative_delay += self.network.weights[circuit] * self.network.delay(&path);
        self.paths[circuit] = path;
    }

    /// Takes a circuit off its path.
    pub fn unroute(&mut self, circuit: usize) -> Path {
        let path = std::mem::take(&mut self.paths[circuit]);
        for &trunk in &path {
            self.loads[trunk] -= self.network.sizes[circuit];
            self.counts[trunk] -= 1;
        }
        self.relative_delay -= self.network.weights[circuit] * self.network.delay(&path);
        path
    }

    /// Neither pinned, nor alone on a trunk that is locked in.
    pub fn may_move(&self, circuit: usize) -> bool {
        self.network.plan.circuits[circuit].pinned.is_none()
            && !self.paths[circuit]
                .iter()
                .any(|&trunk| self.counts[trunk] == 1 && self.network.is_required(trunk))
    }

    /// For a solution that is not overloaded.
    pub fn free_slots(&self, trunk: usize) -> u32 {
        self.network.slots[trunk] - self.counts[trunk]
    }

    pub fn can_carry(&self, trunk: usize, circuit: usize) -> bool {
        self.counts[trunk] < self.network.slots[trunk]
            && self.loads[trunk] + self.network.sizes[circuit] <= self.network.limit(trunk, 1.0)
    }

    /// The trunks with too little residual capacity for a circuit, apart from those that it is on.
    pub fn too_full_for(&self, circuit: usize) -> Vec<usize> {
        let is_full =
            |trunk: &usize| !self.can_carry(*trunk, circuit) && !self.paths[circuit].contains(trunk);
        self.network.trunks().filter(is_full).collect()
    }

    pub fn is_overloaded(&self, trunk: usize) -> bool {
        self.counts[trunk] > self.network.slots[trunk] || self.loads[trunk] > self.network.limit(trunk, 1.0)
    }

    pub fn peak(&self) -> f64 {
        self.loads
            .iter()
            .zip(&self.network.capacities)
            .map(|(load, capacity)| load / capacity)
            .fold(0.0, f64::max)
    }

    pub fn score(&self) -> f64 {
        self.network.score(self.relative_delay, self.peak())
    }

    pub fn standing(&self) -> Standing {
        let (network, peak) = (self.network, self.peak());
        let busiest = network.trunks().find(|&trunk| self.loads[trunk] / network.capacities[trunk] == peak);
        Standing { score: self.score(), relative_delay: self.relative_delay, peak, busiest }
    }

    pub fn pieces(&self) -> Vec<(Piece, f64)> {
        pieces(&self.paths)
    }

    /// Hands a complete solution to the search, if it is feasible and beats the incumbent.
    pub fn offer(&self) {
        let search = self.network.search;
        if search.objective().is_none_or(|best| self.score() < best) && self.fits() {
            search.offer(self.design());
        }
    }

    pub fn fits(&self) -> bool {
        !self.network.trunks().any(|trunk| self.is_overloaded(trunk))
    }

    pub fn design(&self) -> Design {
        Design { paths: self.paths.clone() }
    }
}
