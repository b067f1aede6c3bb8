//! The plan as the methods see it: sizes in a natural unit, and delays in units of D₀.
//!
//! Limits are those of channels. A channel is a trunk, or if trunks are duplex one direction of a trunk. Trunk `t`
//! then has the channels `2t`, from its first end, and `2t + 1`.

use std::ops::Range;

use trunkline_core::contract::{Lock, Search};
use trunkline_core::graph::{Graph, Hop, ShortestPaths};
use trunkline_run::{Stopped, work};

use super::terms::Terms;
use crate::{Circuit, Path, Routing};

/// A common unit that the widest trunk holds more often than this is too fine to be of use.
const MAX_UNITS_PER_TRUNK: f64 = 20_000.0;
/// The relative error of sums and quotients of bandwidths.
pub const ROUNDING: f64 = 1e-10;

pub struct Network<'a> {
    pub plan: &'a Routing,
    pub search: &'a Search<Routing>,
    pub graph: Graph,
    /// 1 if trunks are duplex, and otherwise 0.
    direction_bits: usize,
    pub trunk_delays: Vec<f64>,
    /// By channel, in the unit of `sizes`.
    pub capacities: Vec<f64>,
    /// By channel, how many circuits it may carry: none if it is locked out.
    pub slots: Vec<u32>,
    pub delays: Vec<f64>,
    /// By circuit, its bandwidth.
    pub sizes: Vec<Size>,
    /// Whether all sizes are whole numbers, so that the peak utilisation takes only certain levels.
    pub whole_sizes: bool,
    /// By circuit, what a unit of delay on its route adds to D/D₀.
    pub weights: Vec<f64>,
    pub least_delays: Vec<f64>,
}

/// What a circuit takes in the direction of its route, and against it. Only duplex trunks tell the two apart.
#[derive(Clone, Copy, PartialEq)]
pub struct Size {
    pub forward: f64,
    pub reverse: f64,
}

impl Size {
    pub fn total(self) -> f64 {
        self.forward + self.reverse
    }

    /// The channels that a circuit loads by running over this one, each with its load.
    #[inline]
    pub fn on(self, channel: usize) -> impl Iterator<Item = (usize, f64)> {
        std::iter::once((channel, self.forward))
            .chain((self.reverse > 0.0).then_some((channel ^ 1, self.reverse)))
    }

    pub fn along(self, route: &[usize]) -> impl Iterator<Item = (usize, f64)> {
        route.iter().flat_map(move |&channel| self.on(channel))
    }

    /// The sum of `cost` over [`Self::on`], for the inner loops.
    #[inline(always)]
    pub fn sum(self, channel: usize, cost: impl Fn(usize, f64) -> f64) -> f64 {
        let own = cost(channel, self.forward);
        if self.reverse > 0.0 { own + cost(channel ^ 1, self.reverse) } else { own }
    }
}

impl<'a> Network<'a> {
    pub async fn new(plan: &'a Routing, search: &'a Search<Routing>) -> Result<Self, Stopped> {
        let bandwidths = || plan.circuits.iter().flat_map(|circuit| circuit.rates);
        let widest = plan.trunks.iter().map(|trunk| trunk.bandwidth).fold(0.0, f64::max);
        let common = common_unit(&bandwidths().collect::<Vec<_>>(), widest / MAX_UNITS_PER_TRUNK);
        let unit = common.or(bandwidths().reduce(f64::max)).filter(|&unit| unit > 0.0).unwrap_or(1.0);
        let size =
            |bandwidth: f64| if common.is_some() { (bandwidth / unit).round() } else { bandwidth / unit };
        let direction_bits = usize::from(plan.duplex);
        let channels =
            || plan.trunks.iter().flat_map(|trunk| std::iter::repeat_n(trunk, 1 << direction_bits));
        let sizes = plan.circuits.iter().map(|circuit| circuit.rates.map(size));
        let slots = channels().map(|trunk| match trunk.lock {
            Lock::Out => 0,
            _ => trunk.max_circuits.unwrap_or(u32::MAX).min(plan.circuits.len() as u32),
        });
        let mut network = Self {
            plan,
            search,
            graph: Graph::new(plan.nodes.len(), plan.trunks.iter().map(|trunk| trunk.ends)),
            direction_bits,
            trunk_delays: plan.trunks.iter().map(|trunk| trunk.delay).collect(),
            capacities: channels().map(|trunk| trunk.bandwidth / unit).collect(),
            slots: slots.collect(),
            delays: channels().map(|trunk| trunk.delay).collect(),
            sizes: sizes.map(|[forward, reverse]| Size { forward, reverse }).collect(),
            whole_sizes: common.is_some(),
            weights: Vec::new(),
            least_delays: Vec::new(),
        };
        network.least_delays = network.find_least_delays(&|_| true).await?;
        let least: f64 = plan
            .circuits
            .iter()
            .zip(&network.least_delays)
            .map(|(circuit, delay)| circuit.weight * delay)
            .sum();
        let reference = if least > 0.0 { least } else { 1.0 };
        network.weights = plan
            .circuits
            .iter()
            .map(|circuit| circuit.weight / reference / circuit.path_count() as f64)
            .collect();
        Ok(network)
    }

    /// By circuit, over the channels that are open.
    pub async fn find_least_delays(&self, is_open: &dyn Fn(usize) -> bool) -> Result<Vec<f64>, Stopped> {
        let mut starting_at = vec![Vec::new(); self.graph.node_count()];
        (0..self.sizes.len()).for_each(|circuit| starting_at[self.ends(circuit)[0]].push(circuit));
        let (mut tree, mut delays) = (ShortestPaths::new(&self.graph), vec![0.0; self.sizes.len()]);
        for (source, circuits) in starting_at.iter().enumerate().filter(|(_, circuits)| !circuits.is_empty())
        {
            self.grow(
                &mut tree,
                source,
                |channel| if is_open(channel) { self.delays[channel] } else { f64::INFINITY },
            )
            .await?;
            circuits.iter().for_each(|&circuit| delays[circuit] = tree.distance(self.ends(circuit)[1]));
        }
        Ok(delays)
    }

    pub fn channels(&self) -> Range<usize> {
        0..self.capacities.len()
    }

    pub fn trunks(&self) -> Range<usize> {
        0..self.graph.edge_count()
    }

    #[inline]
    pub fn trunk(&self, channel: usize) -> usize {
        channel >> self.direction_bits
    }

    pub fn channels_of(&self, trunk: usize) -> Range<usize> {
        trunk << self.direction_bits..(trunk + 1) << self.direction_bits
    }

    /// The channel of the hop's trunk that leaves the hop's node.
    #[inline]
    pub fn leaving(&self, hop: Hop) -> usize {
        if self.direction_bits == 0 {
            hop.edge
        } else {
            2 * hop.edge + usize::from(self.graph.ends(hop.edge)[0] != hop.node)
        }
    }

    /// The channel that the hop takes.
    #[inline]
    pub fn arriving(&self, hop: Hop) -> usize {
        self.leaving(hop) ^ self.direction_bits
    }

    pub fn channels_along(&self, start: usize, trunks: &[usize]) -> Path {
        let mut at = start;
        let channel = |&edge: &usize| {
            let hop = Hop { edge, node: at };
            at = self.graph.tail(hop);
            self.leaving(hop)
        };
        trunks.iter().map(channel).collect()
    }

    pub fn trunks_of(&self, channels: &[usize]) -> Path {
        channels.iter().map(|&channel| self.trunk(channel)).collect()
    }

    pub fn is_closed(&self, trunk: usize) -> bool {
        self.slots[trunk << self.direction_bits] == 0
    }

    pub fn terms(&self, circuit: usize) -> Terms<'a> {
        let Circuit { ends, max_delay, is_protected, ref pinned, .. } = self.plan.circuits[circuit];
        Terms { ends, max_delay, is_protected, pin: pinned.as_deref() }
    }

    /// Its pin leaves nothing to choose.
    pub fn is_fixed(&self, circuit: usize) -> bool {
        matches!(self.terms(circuit), Terms { pin: Some(_), is_protected: false, .. })
    }

    pub fn total_size(&self) -> f64 {
        self.sizes.iter().map(|size| size.total()).sum()
    }

    pub fn ends(&self, circuit: usize) -> [usize; 2] {
        self.plan.circuits[circuit].ends
    }

    pub fn mean_size(&self) -> f64 {
        self.total_size() / self.sizes.len().max(1) as f64
    }

    pub fn is_required(&self, trunk: usize) -> bool {
        self.plan.trunks[trunk].lock == Lock::In
    }

    pub fn delay(&self, path: &[usize]) -> f64 {
        path.iter().map(|&channel| self.delays[channel]).sum()
    }

    /// The objective, from D/D₀ and U.
    pub fn score(&self, relative_delay: f64, peak: f64) -> f64 {
        self.plan.delay_weight * relative_delay + (1.0 - self.plan.delay_weight) * peak
    }

    /// The most load that keeps a channel's utilisation within `peak`.
    pub fn limit(&self, channel: usize, peak: f64) -> f64 {
        let limit = peak * self.capacities[channel] * (1.0 + ROUNDING);
        if self.whole_sizes { limit.floor() } else { limit }
    }

    /// Counts visits to nodes, trunks or circuits towards the next checkpoint.
    pub async fn spend(&self, visits: usize) -> Result<(), Stopped> {
        self.search.run.spend(work::visits(visits)).await
    }

    /// The shortest paths from every node to `sink`. `length` is by channel, and an infinite one bars it.
    pub async fn grow(
        &self,
        tree: &mut ShortestPaths<'_>,
        sink: usize,
        length: impl Fn(usize) -> f64,
    ) -> Result<(), Stopped> {
        tree.grow(sink, |hop| length(self.leaving(hop)));
        self.spend(self.graph.node_count() + self.graph.edge_count()).await
    }

    /// The channels from `node` to the root of the tree.
    pub fn path_from(&self, tree: &ShortestPaths, node: usize) -> impl Iterator<Item = usize> {
        tree.path_from(node).map(|hop| self.arriving(hop))
    }
}

/// The largest number of which all `values` are multiples, if it is above `finest`: Euclid's algorithm.
fn common_unit(values: &[f64], finest: f64) -> Option<f64> {
    let largest = values.iter().copied().fold(0.0, f64::max);
    let mut unit = largest;
    for &value in values {
        let mut rest = value;
        while rest > finest / 2.0 {
            (unit, rest) = (rest, libm::remainder(unit, rest).abs());
        }
    }
    // Remainders gather rounding errors, which one division does not.
    let unit = largest / (largest / unit).round();
    let divides = |&value: &f64| libm::remainder(value, unit).abs() <= ROUNDING * value;
    (unit > finest && values.iter().all(divides)).then_some(unit)
}
