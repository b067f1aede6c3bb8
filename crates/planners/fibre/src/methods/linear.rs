//! Costs that are linear in the trenches and the homes, and that no design falls below.
//!
//! Choose b ≥ 0, and a = min over the cables of (price − b · fibres) ≥ 0. Then any cables that hold n ≥ 1 fibres cost at
//! least a + b n per length. A home's own part is that of its fibres, of a full splitter and of a full cabinet:
//!
//! ```text
//! home cost + splitter cost / split + min( b d(p, X),  min over sites c of  b d(p, c) + share(c) + b d(c, X) / split )
//! ```
//!
//! Here p is its premises, X the exchanges, d the least length, and share(c) the least cost per home of any size.

use trunkline_core::graph::ShortestPaths;

use crate::network::Network;

/// So many values of b are compared.
const SLOPES: u32 = 20;

pub struct LinearCosts {
    /// a.
    pub per_length: f64,
    /// By edge, for one that carries a fibre. It is infinite if that is barred.
    pub edges: Vec<f64>,
    /// By node, the part of a home's cost that is for cable and cabinets.
    pub plant: Vec<f64>,
    /// The rest of a home's cost.
    pub per_home: f64,
}

impl LinearCosts {
    pub fn new(network: &Network) -> Self {
        let (plan, nodes) = (network.plan, 0..network.graph.node_count());
        let per_home_of = |homes: u32, cost: f64| cost / f64::from(homes.min(network.homes));
        let share =
            plan.sizes.iter().map(|size| per_home_of(size.homes, size.cost)).fold(f64::INFINITY, f64::min);
        let sites = Vec::from_iter(nodes.clone().filter(|&node| network.may_open(node)));
        let (per_length, per_fibre) =
            choose_line(network, if sites.is_empty() { f64::INFINITY } else { share });

        // A cabinet that is locked in is paid for apart.
        let at_site = |&site: &usize| {
            let feeder = per_fibre * network.distances[site] / f64::from(plan.split);
            (site, feeder + if network.is_locked_open(site) { 0.0 } else { share })
        };
        let mut paths = ShortestPaths::new(&network.graph);
        let sources =
            network.exchanges.iter().map(|&exchange| (exchange, 0.0)).chain(sites.iter().map(at_site));
        let is_open = |edge: usize| network.trench[edge].is_finite();
        paths.grow_from_offsets(sources, |hop| {
            if is_open(hop.edge) { per_fibre * network.lengths[hop.edge] } else { f64::INFINITY }
        });

        let mut edges = Vec::from_iter(
            network.trench.iter().zip(&network.lengths).map(|(cost, length)| cost + per_length * length),
        );
        // The only edge of a premises carries just its homes.
        for &node in network.premises.iter().filter(|&&node| !network.may_open(node)) {
            if let [only] = network.graph.hops_from(node) {
                let homes = network.homes_of(node);
                let price = (network.cable_price(homes) - per_fibre * f64::from(homes)).max(0.0);
                edges[only.edge] = network.trench[only.edge] + price * network.lengths[only.edge];
            }
        }
        let per_home = plan.home_cost + plan.splitter_cost / f64::from(plan.split);
        Self { per_length, edges, plant: nodes.map(|node| paths.distance(node)).collect(), per_home }
    }
}

/// The a and b that would give the highest bound on the tree of shortest paths.
fn choose_line(network: &Network, cabinet_share: f64) -> (f64, f64) {
    if !network.has_cable_cost() {
        return (0.0, 0.0);
    }
    let forest = network.shortest_forest_with(&[], |_| true);
    let below = forest.sum_upward(network.plan.nodes.iter().map(|node| node.homes).collect());
    let length: f64 =
        forest.downward().filter(|&(node, _)| below[node] > 0).map(|(_, up)| network.lengths[up.edge]).sum();
    // No cable is filled beyond all the homes.
    let cables = || {
        network
            .plan
            .cables
            .iter()
            .map(|cable| (cable.cost_per_length, f64::from(cable.fibres.min(network.homes.max(1)))))
    };
    let steepest = cables().map(|(price, fibres)| price / fibres).fold(f64::INFINITY, f64::min);
    let line = |step: u32| {
        let slope = steepest * f64::from(step) / f64::from(SLOPES);
        let fixed =
            cables().map(|(price, fibres)| price - slope * fibres).fold(f64::INFINITY, f64::min).max(0.0);
        let of_homes = |&node: &usize| {
            f64::from(network.homes_of(node)) * (slope * network.distances[node]).min(cabinet_share)
        };
        (fixed * length + network.premises.iter().map(of_homes).sum::<f64>(), (fixed, slope))
    };
    (0..=SLOPES).map(line).max_by(|a, b| a.0.total_cmp(&b.0)).expect("there are slopes").1
}
