//! The demands that a flow by sink cannot stand for. One with a limit on its delay gets a variable for each path
//! within it, and each route of a 1+1 demand gets a binary for each arc.

use trunkline_core::graph::{Flow, PathFlow, ShortestPaths};
use trunkline_solver::model::{Constraint, Model, Term, Variable};

use super::{ArcFlowModel, NEGLIGIBLE_SHARE, outflow};
use crate::network::{Commodity, FailureState, Kind, Network, Routing, Source};

/// A path may pass its limit by this share, which is the error of a sum.
const ROUNDING: f64 = 1e-12;

/// For each source of the limited commodities: the demand, and the edges of each of its paths.
pub type QuickPaths = Vec<(usize, Vec<Vec<usize>>)>;

/// `None` if that takes more than so many steps.
pub fn quick_paths(network: &Network, mut steps: usize) -> Option<QuickPaths> {
    let (graph, mut all) = (&network.graph, Vec::new());
    let mut tree = ShortestPaths::new(graph);
    for commodity in network.commodities.iter().filter(|commodity| commodity.kind == Kind::Limited) {
        let sinks = commodity.sinks();
        tree.grow_from_all(sinks.iter().copied(), |hop| network.delays[hop.edge]);
        for &Source { node, demand } in &commodity.sources {
            let limit = network.plan.demands[demand].max_delay * (1.0 + ROUNDING);
            let (mut paths, mut open) = (Vec::new(), vec![(vec![node], Vec::new(), 0.0)]);
            while let Some((nodes, edges, delay)) = open.pop() {
                steps = steps.checked_sub(nodes.len())?;
                let at = nodes[edges.len()];
                if sinks.contains(&at) {
                    paths.push(edges);
                    continue;
                }
                for hop in graph.hops_from(at).iter().filter(|hop| !nodes.contains(&hop.node)) {
                    let delay = delay + network.delays[hop.edge];
                    if delay + tree.distance(hop.node) <= limit {
                        open.push((
                            [&nodes[..], &[hop.node]].concat(),
                            [&edges[..], &[hop.edge]].concat(),
                            delay,
                        ));
                    }
                }
            }
            all.push((demand, paths));
        }
    }
    Some(all)
}

/// The variables of one state.
#[derive(Clone, Default)]
pub struct Restricted<'a> {
    /// Each with its demand and its edges.
    paths: Vec<(usize, &'a [usize], usize)>,
    /// For each route of a 1+1 demand: the first of its arcs, of which each edge has two.
    routes: Vec<(&'a Commodity, usize)>,
}

impl<'a> Restricted<'a> {
    /// A failure has the 1+1 routes of the `intact` state.
    pub fn add_to(
        model: &mut Model,
        arc_flow: &ArcFlowModel<'a>,
        quick_paths: &'a QuickPaths,
        state: FailureState,
        intact: Option<&Self>,
    ) -> Self {
        let (network, label) = (arc_flow.network, arc_flow.label(state));
        let (mut own, is_down) = (Self::default(), network.down_in(state.failure));
        for &(demand, ref paths) in quick_paths {
            let (first, row) = (model.variables.len(), network.plan.demands[demand].rows[0] + 1);
            for (number, edges) in
                (1..).zip(paths).filter(|(_, edges)| !edges.iter().any(|&edge| is_down[edge]))
            {
                let name = arc_flow.namer.of("path", &[&label, &row, &number]);
                own.paths.push((demand, edges, model.add_variable(Variable::continuous(0.0).named(name))));
            }
            let flows = (first..model.variables.len()).map(|variable| (variable, 1.0));
            let name = arc_flow.namer.of("demand", &[&label, &row]);
            model.add_constraint(Constraint::equal(flows, network.circuits_in(demand, state)).named(name));
        }
        let is_paired = |commodity: &&Commodity| {
            commodity.kind == Kind::Paired && network.circuits_in(commodity.sources[0].demand, state) > 0.0
        };
        own.routes = intact.map(|intact| intact.routes.clone()).unwrap_or_else(|| {
            let pairs = network.commodities.iter().filter(is_paired);
            pairs
                .flat_map(|commodity| {
                    add_pair(model, arc_flow, commodity, &label).map(|first| (commodity, first))
                })
                .collect()
        });
        own
    }

    /// Adds its terms to the load of each channel.
    pub fn add_loads(&self, network: &Network, state: FailureState, loads: &mut [Vec<Term>]) {
        let graph = &network.graph;
        for &(demand, edges, variable) in &self.paths {
            let nodes = graph.nodes_along(network.starts[demand], edges);
            edges
                .iter()
                .zip(nodes)
                .for_each(|(&edge, node)| loads[network.channel(edge, node)].push((variable, 1.0)));
        }
        for &(commodity, first) in &self.routes {
            let circuits = network.circuits_in(commodity.sources[0].demand, state);
            for arc in 0..2 * graph.edge_count() {
                loads[network.channel(arc / 2, graph.ends(arc / 2)[arc % 2])].push((first + arc, circuits));
            }
        }
    }

    pub fn read(&self, network: &Network, state: FailureState, values: &[f64], routing: &mut Routing) {
        for &(demand, edges, variable) in &self.paths {
            if values[variable] > NEGLIGIBLE_SHARE * network.circuits_in(demand, state) {
                routing[demand].push(PathFlow { edges: edges.to_vec(), amount: values[variable] });
            }
        }
        for &(commodity, first) in &self.routes {
            let net = |edge: usize| (values[first + 2 * edge] - values[first + 2 * edge + 1]).round();
            let amounts = (0..network.graph.edge_count()).map(net).collect();
            let Source { node, demand } = commodity.sources[0];
            routing[demand]
                .extend(Flow::to_any(&network.graph, commodity.sinks(), amounts).take_paths(node, 1.0, 0.5));
        }
    }
}

/// Returns the first arc of each route.
fn add_pair(model: &mut Model, arc_flow: &ArcFlowModel, commodity: &Commodity, label: &str) -> [usize; 2] {
    let (network, namer, Source { node: source, demand }) =
        (arc_flow.network, arc_flow.namer, commodity.sources[0]);
    let (graph, nodes, terms) = (&network.graph, &network.plan.nodes, &network.plan.demands[demand]);
    let (row, sinks, edges) = (terms.rows[0] + 1, commodity.sinks(), 0..graph.edge_count());
    let arcs = |first: usize, edge: usize| [first + 2 * edge, first + 2 * edge + 1];
    let firsts = [1, 2].map(|route| {
        let first = model.variables.len();
        for (edge, from) in edges.clone().flat_map(|edge| graph.ends(edge).map(|end| (edge, end))) {
            let name = namer.of("arc", &[&label, &row, &route, arc_flow.id(edge), &nodes[from]]);
            model.add_variable(
                Variable::binary(0.0).within(0.0, f64::from(!sinks.contains(&from))).named(name),
            );
        }
        for node in (0..nodes.len()).filter(|node| !sinks.contains(node)) {
            let balance =
                Constraint::equal(outflow(graph, node, |edge| arcs(first, edge)), f64::from(node == source));
            model.add_constraint(balance.named(namer.of("route", &[&label, &row, &route, &nodes[node]])));
        }
        if terms.max_delay.is_finite() {
            let delays =
                edges.clone().flat_map(|edge| arcs(first, edge).map(|arc| (arc, network.delays[edge])));
            model.add_constraint(
                Constraint::at_most(delays, terms.max_delay)
                    .named(namer.of("delay", &[&label, &row, &route])),
            );
        }
        first
    });
    let uses = |first, edge| arcs(first, edge).map(|arc| (arc, 1.0));
    for edge in edges {
        let both = firsts.into_iter().flat_map(|first| uses(first, edge));
        model.add_constraint(
            Constraint::at_most(both, 1.0).named(namer.of("apart", &[&label, &row, arc_flow.id(edge)])),
        );
    }
    for (number, group) in (1..).zip(network.risks_of(demand)) {
        let side =
            model.add_variable(Variable::binary(0.0).named(namer.of("side", &[&label, &row, &number])));
        for (route, sign, most) in [(1, -1.0, 0.0), (2, 1.0, 1.0)] {
            for &edge in &group {
                let name = namer.of("risk", &[&label, &row, &route, &number, arc_flow.id(edge)]);
                let terms = uses(firsts[route - 1], edge).into_iter().chain([(side, sign)]);
                model.add_constraint(Constraint::at_most(terms, most).named(name));
            }
        }
    }
    firsts
}
