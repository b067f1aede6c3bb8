//! The routes of every demand in one state.
//!
//! Demand grows alike everywhere, so a later year is the first with less capacity. All loads and capacities of a
//! state are divided by the growth of its year, and a cut from one year holds in all.

use std::rc::Rc;

use trunkline_run::{Run, Stopped, work};

use super::pricing::{Path, Pricer, length_of};
use crate::network::{FailureState, Network, typical};

/// A load may pass its capacity by this share, which is well within the evaluator's tolerance.
const OVERLOAD_TOLERANCE: f64 = 1e-7;
/// A smaller share of a demand is rounding.
pub const NEGLIGIBLE_SHARE: f64 = 1e-8;

/// The paths of one demand. They always carry all of it.
#[derive(Clone, Default, PartialEq)]
pub struct DemandFlow {
    /// It carries what the others do not. Empty if the demand needs nothing, or is lost.
    pub key: Path,
    /// Each with its share of the demand.
    others: Option<Rc<[(Path, f64)]>>,
}

impl DemandFlow {
    pub fn whole(key: Path) -> Self {
        Self { key, others: None }
    }

    /// The path with the largest share becomes the key.
    pub fn shared(mut paths: Vec<(Path, f64)>) -> Self {
        paths.retain(|&(_, share)| share > NEGLIGIBLE_SHARE);
        let largest = (0..paths.len()).max_by(|&a, &b| paths[a].1.total_cmp(&paths[b].1));
        let (key, _) = paths.swap_remove(largest.expect("the shares sum to one"));
        Self { key, others: (!paths.is_empty()).then(|| paths.into()) }
    }

    #[inline]
    pub fn others(&self) -> &[(Path, f64)] {
        self.others.as_deref().unwrap_or_default()
    }

    /// With their shares, the key first.
    #[inline]
    pub fn paths(&self) -> impl Iterator<Item = (&Path, f64)> {
        let rest = 1.0 - self.others().iter().map(|(_, share)| share).sum::<f64>();
        [(&self.key, rest)].into_iter().chain(self.others().iter().map(|(path, share)| (path, *share)))
    }

    #[inline]
    pub fn longest(&self, lengths: &[f64]) -> f64 {
        self.others()
            .iter()
            .map(|(path, _)| length_of(path, lengths))
            .fold(length_of(&self.key, lengths), f64::max)
    }

    #[inline]
    pub fn add_loads(&self, circuits: f64, loads: &mut [f64]) {
        for (path, share) in self.paths() {
            path.iter().for_each(|&channel| loads[channel as usize] += share * circuits);
        }
    }
}

#[derive(Clone)]
pub struct StateFlow {
    pub state: FailureState,
    pub demands: Vec<DemandFlow>,
    /// By channel. One that is down has the 1+1 routes that it had, and no limit.
    pub loads: Vec<f64>,
    /// The channels that are down.
    pub down: Vec<usize>,
}

pub fn overflows(load: f64, capacity: f64) -> bool {
    load > capacity * (1.0 + OVERLOAD_TOLERANCE)
}

impl StateFlow {
    /// The same by channel, with `if_down` for those that are.
    pub fn by_channel(&self, network: &Network, by_edge: &[f64], if_down: f64) -> Vec<f64> {
        let mut values =
            Vec::from_iter((0..self.loads.len()).map(|channel| by_edge[network.edge_of(channel)]));
        self.down.iter().for_each(|&channel| values[channel] = if_down);
        values
    }

    /// The edge and the load of each channel that works.
    pub fn edge_loads(&self, network: &Network) -> impl Iterator<Item = (usize, f64)> {
        let working = (0..self.loads.len()).filter(|channel| !self.down.contains(channel));
        working.map(|channel| (network.edge_of(channel), self.loads[channel]))
    }

    /// `capacities` are by edge.
    pub fn fits(&self, network: &Network, capacities: &[f64]) -> bool {
        !self.edge_loads(network).any(|(edge, load)| overflows(load, capacities[edge]))
    }
}

/// What every way to route a state needs.
pub struct Router<'a> {
    pub network: &'a Network<'a>,
    pub run: &'a Run,
    pub pricer: Pricer<'a>,
    /// By period and demand.
    pub circuits: Vec<Vec<f64>>,
    /// Linear programs count in these, so that their tolerances mean the same in any unit or currency.
    pub circuit_unit: f64,
    pub price_unit: f64,
    /// By edge: what a circuit costs at least, to hold and to carry.
    pub prices: Vec<f64>,
    /// Whether 1+1 demands may be rerouted, and split among pairs. That is a relaxation, for cuts.
    pub splits_pairs: bool,
}

impl<'a> Router<'a> {
    pub fn new(network: &'a Network<'a>, run: &'a Run) -> Self {
        let plan = network.plan;
        let price = |edge: usize| network.tariffs[edge].lowest_price() + network.facility(edge).routing_cost;
        let segments = network.tariffs.iter().flat_map(|tariff| &tariff.segments);
        let routing_costs = plan.facilities.iter().map(|facility| facility.routing_cost);
        Self {
            network,
            run,
            pricer: Pricer::new(network),
            circuits: (0..plan.periods)
                .map(|period| plan.demands.iter().map(|demand| demand.circuits[period]).collect())
                .collect(),
            circuit_unit: typical(plan.all_circuits()),
            price_unit: typical(segments.map(|segment| segment.price).chain(routing_costs)),
            prices: (0..network.facilities.len()).map(price).collect(),
            splits_pairs: true,
        }
    }

    pub async fn measure_loads(&self, flow: &mut StateFlow) -> Result<(), Stopped> {
        flow.loads.fill(0.0);
        let demands = flow.demands.iter().zip(&self.circuits[flow.state.period]);
        demands.for_each(|(demand, &circuits)| demand.add_loads(circuits, &mut flow.loads));
        self.run.spend(work::visits(flow.demands.len())).await
    }

    /// By edge. Zero in a failure, when routing costs nothing.
    pub fn routing_costs(&self, state: FailureState) -> Vec<f64> {
        let cost =
            |edge| if state.failure.is_none() { self.network.facility(edge).routing_cost } else { 0.0 };
        (0..self.prices.len()).map(cost).collect()
    }
}
