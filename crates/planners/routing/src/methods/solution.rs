//! A partial solution: paths for some or all circuits, and the loads that they make.

use super::Standing;
use super::network::Network;
use crate::{Design, Path, Piece, pieces};

/// A score must fall by this share to count as better.
pub const IMPROVEMENT: f64 = 1e-9;

#[derive(Clone)]
pub struct PartialSolution<'a> {
    pub network: &'a Network<'a>,
    /// By circuit, its route, which is empty until it is routed.
    paths: Vec<Path>,
    /// By channel.
    pub loads: Vec<f64>,
    pub counts: Vec<u32>,
    /// D/D₀.
    pub relative_delay: f64,
}

impl<'a> PartialSolution<'a> {
    pub fn empty(network: &'a Network<'a>) -> Self {
        let channels = network.channels().len();
        let paths = vec![Path::new(); network.sizes.len()];
        Self { network, paths, loads: vec![0.0; channels], counts: vec![0; channels], relative_delay: 0.0 }
    }

    pub fn of(network: &'a Network<'a>, design: &Design) -> Self {
        let mut solution = Self::empty(network);
        for (circuit, (path, backup)) in design.paths.iter().zip(&design.backups).enumerate() {
            let terms = network.terms(circuit);
            let [path, backup] = [path, backup].map(|trunks| network.channels_along(terms.ends[0], trunks));
            solution.place(circuit, terms.join(network, [&path, &backup]));
        }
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
        self.network.sizes[circuit].along(&path).for_each(|(channel, load)| {
            self.loads[channel] += load;
            self.counts[channel] += 1;
        });
        self.relative_delay += self.network.weights[circuit] * self.network.delay(&path);
        self.paths[circuit] = path;
    }

    /// Takes a circuit off its path.
    pub fn unroute(&mut self, circuit: usize) -> Path {
        let path = std::mem::take(&mut self.paths[circuit]);
        self.network.sizes[circuit].along(&path).for_each(|(channel, load)| {
            self.loads[channel] -= load;
            self.counts[channel] -= 1;
        });
        self.relative_delay -= self.network.weights[circuit] * self.network.delay(&path);
        path
    }

    /// Neither fixed by its pin, nor alone on a trunk that is locked in.
    pub fn may_move(&self, circuit: usize) -> bool {
        let network = self.network;
        let own = network.sizes[circuit].on(0).count() as u32;
        let is_alone_on = |trunk: usize| network.is_required(trunk) && self.count_on(trunk) == own;
        !network.is_fixed(circuit)
            && !self.paths[circuit].iter().any(|&channel| is_alone_on(network.trunk(channel)))
    }

    /// Over the channels of a trunk.
    pub fn count_on(&self, trunk: usize) -> u32 {
        self.counts[self.network.channels_of(trunk)].iter().sum()
    }

    /// Whether a trunk is locked in, and has no circuit yet.
    pub fn lacks_circuit(&self, trunk: usize) -> bool {
        self.network.is_required(trunk) && self.count_on(trunk) == 0
    }

    /// For a solution that is not overloaded.
    pub fn free_slots(&self, channel: usize) -> u32 {
        self.network.slots[channel] - self.counts[channel]
    }

    #[inline]
    pub fn can_carry(&self, channel: usize, circuit: usize) -> bool {
        let (network, size) = (self.network, self.network.sizes[circuit]);
        let has_room = |channel: usize, load: f64| {
            self.counts[channel] < network.slots[channel]
                && self.loads[channel] + load <= network.limit(channel, 1.0)
        };
        has_room(channel, size.forward) && (size.reverse == 0.0 || has_room(channel ^ 1, size.reverse))
    }

    /// The trunks with too little residual capacity for a circuit in some direction, apart from those that it is on.
    pub fn too_full_for(&self, circuit: usize) -> Vec<usize> {
        let (network, own) = (self.network, self.network.trunks_of(&self.paths[circuit]));
        let is_full =
            |&trunk: &usize| network.channels_of(trunk).any(|channel| !self.can_carry(channel, circuit));
        network.trunks().filter(|trunk| is_full(trunk) && !own.contains(trunk)).collect()
    }

    pub fn is_overloaded(&self, channel: usize) -> bool {
        self.counts[channel] > self.network.slots[channel]
            || self.loads[channel] > self.network.limit(channel, 1.0)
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
        let busiest =
            network.channels().find(|&channel| self.loads[channel] / network.capacities[channel] == peak);
        Standing {
            score: self.score(),
            relative_delay: self.relative_delay,
            peak,
            busiest: busiest.map(|channel| network.trunk(channel)),
        }
    }

    pub fn pieces(&self) -> Vec<(Piece, f64)> {
        pieces(self.paths.iter().map(|route| self.network.trunks_of(route)))
    }

    /// Hands a complete solution to the search, if it is feasible and beats the incumbent.
    pub fn offer(&self) {
        let search = self.network.search;
        if search.objective().is_none_or(|best| self.score() < best) && self.fits() {
            search.offer(self.design());
        }
    }

    pub fn fits(&self) -> bool {
        !self.network.channels().any(|channel| self.is_overloaded(channel))
    }

    pub fn design(&self) -> Design {
        let network = self.network;
        let both = |(circuit, route): (usize, &Path)| {
            <(Path, Path)>::from(
                network.terms(circuit).split(network, route).map(|path| network.trunks_of(path)),
            )
        };
        let (paths, backups) = self.paths.iter().enumerate().map(both).unzip();
        Design::new(paths, backups)
    }
}
