//! A violated cutset inequality: a set of nodes `S` with `demand(δ(S)) > capacity(δ(S))`, in bandwidth or in
//! circuits. If trunks are duplex, it counts what leaves `S`. A protected circuit crosses twice.

use trunkline_core::contract::{Lock, Reason, listed, shorten};
use trunkline_core::graph::{Graph, ShortestPaths};
use trunkline_run::Stopped;

use super::fix::mean_bandwidth;
use crate::methods::network::{Network, ROUNDING};
use crate::{Routing, Trunk};

/// Nodes, trunks and circuits visited in the search: a fraction of a second.
const MAX_WORK: usize = 10_000_000;

#[derive(Clone, Copy, PartialEq)]
enum Measure {
    Bandwidth,
    Count,
}

pub struct Cut {
    /// By node.
    inside: Vec<bool>,
    measure: Measure,
}

impl Measure {
    /// Out of a set that has just this end of the circuit.
    fn demand(self, plan: &Routing, circuit: usize, end: usize) -> f64 {
        let circuit = &plan.circuits[circuit];
        let is_forward = !plan.duplex || end == circuit.ends[0];
        let rate = circuit.rates[usize::from(!is_forward)];
        circuit.path_count() as f64
            * if self == Self::Bandwidth { rate } else { f64::from(is_forward || rate > 0.0) }
    }

    fn capacity(self, plan: &Routing, trunk: usize) -> f64 {
        let Trunk { lock, bandwidth, max_circuits, .. } = plan.trunks[trunk];
        match self {
            _ if lock == Lock::Out => 0.0,
            Self::Bandwidth => bandwidth,
            Self::Count => max_circuits.map_or(plan.circuits.len() as f64, f64::from),
        }
    }

    /// The price of one more unit, in bandwidth.
    fn price(self, plan: &Routing) -> f64 {
        if self == Self::Bandwidth { 1.0 } else { mean_bandwidth(plan) }
    }
}

impl Cut {
    /// Grows a set from each node, nearest first by each of `lengths`, and keeps the one that is short by most.
    /// It may miss a cut, and circuits may fail to fit with no cut short.
    pub async fn find(network: &Network<'_>, lengths: [&[f64]; 2]) -> Result<Option<Self>, Stopped> {
        let (plan, nodes) = (network.plan, network.graph.node_count());
        let circuits = Graph::new(nodes, plan.circuits.iter().map(|circuit| circuit.ends));
        let work = nodes + plan.trunks.len() + plan.circuits.len();
        let prices = [Measure::Bandwidth, Measure::Count].map(|measure| (measure, measure.price(plan)));
        let directions = &[false, true][..=usize::from(plan.duplex)];
        let (mut tree, mut worst, mut most_short) = (ShortestPaths::new(&network.graph), None, 0.0);
        for (seed, lengths) in
            (0..nodes).take(MAX_WORK / work).flat_map(|seed| lengths.map(|each| (seed, each)))
        {
            network.spend(work).await?;
            let mut order = Vec::new();
            tree.grow_until(
                seed,
                |hop| lengths[hop.edge].max(0.0),
                |node, _| {
                    order.push(node);
                    false
                },
            );
            for ((measure, price), is_inward) in
                prices.into_iter().flat_map(|each| directions.iter().map(move |&way| (each, way)))
            {
                let (mut inside, mut shortfall) = (vec![false; nodes], 0.0);
                for &node in &order {
                    let sign = |other: usize| if inside[other] { -1.0 } else { 1.0 };
                    for hop in circuits.hops_from(node) {
                        let start = if inside[hop.node] == is_inward { node } else { hop.node };
                        shortfall += sign(hop.node) * measure.demand(plan, hop.edge, start);
                    }
                    for hop in network.graph.hops_from(node) {
                        shortfall -= sign(hop.node) * measure.capacity(plan, hop.edge);
                    }
                    inside[node] = true;
                    if shortfall * price > most_short * (1.0 + ROUNDING) {
                        let inside = inside.iter().map(|&inside| inside != is_inward).collect();
                        (worst, most_short) = (Some(Self { inside, measure }), shortfall * price);
                    }
                }
            }
        }
        // The running sums gather rounding errors, which a fresh one does not.
        Ok(worst
            .filter(|cut| matches!(cut.demand_and_capacity(plan), [demand, capacity] if demand > capacity * (1.0 + ROUNDING))))
    }

    fn crosses(&self, [from, to]: [usize; 2]) -> bool {
        self.inside[from] != self.inside[to]
    }

    fn trunks(&self, plan: &Routing) -> impl Iterator<Item = usize> {
        (0..plan.trunks.len()).filter(|&trunk| self.crosses(plan.trunks[trunk].ends))
    }

    fn demand_and_capacity(&self, plan: &Routing) -> [f64; 2] {
        let circuits = (0..plan.circuits.len()).filter(|&circuit| self.crosses(plan.circuits[circuit].ends));
        let start = |[from, to]: [usize; 2]| if self.inside[from] { from } else { to };
        [
            circuits
                .map(|circuit| self.measure.demand(plan, circuit, start(plan.circuits[circuit].ends)))
                .sum(),
            self.trunks(plan).map(|trunk| self.measure.capacity(plan, trunk)).sum(),
        ]
    }

    /// A lower bound on the price of any fix: `(demand − capacity) × the price of a unit`.
    pub fn least_price(&self, plan: &Routing) -> f64 {
        let [demand, capacity] = self.demand_and_capacity(plan);
        (demand - capacity) * self.measure.price(plan)
    }

    pub fn reason(&self, plan: &Routing) -> Reason {
        let smaller_side = 2 * self.inside.iter().filter(|&&inside| inside).count() <= self.inside.len();
        let nodes = || (0..plan.nodes.len()).filter(|&node| self.inside[node] == smaller_side);
        let name = |trunk: usize| match &plan.trunks[trunk] {
            Trunk { id, lock: Lock::Out, .. } => format!("{id} (locked out)"),
            Trunk { id, .. } => id.to_string(),
        };
        let [demand, capacity] = self.demand_and_capacity(plan);
        let [short, demand, capacity] =
            [demand - capacity, demand, capacity].map(|amount| shorten(amount, f64::round));
        let text = format!(
            "The cut around {} is short of {} by {short}: {demand} must {}, and its trunks hold {capacity}: {}.",
            listed(nodes().map(|node| &plan.nodes[node])),
            if self.measure == Measure::Bandwidth { "bandwidth" } else { "circuits" },
            if !plan.duplex {
                "cross"
            } else if smaller_side {
                "leave"
            } else {
                "enter"
            },
            listed(self.trunks(plan).map(name)),
        );
        Reason::new(text).rows("trunks", self.trunks(plan)).rows("nodes", nodes())
    }
}
