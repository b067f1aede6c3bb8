//! The best packing of requests that each take one path or none: an integer program over arcs.

use trunkline_core::graph::Flow;
use trunkline_run::Run;
use trunkline_solver::mip::{self, MipOptions, NoHooks};
use trunkline_solver::model::{Constraint, Model, Sense, Variable};

use super::exact::Incumbent;
use super::packing::{Packing, Placement, Request};

/// A larger program would not be solved in the time of a study.
const MAX_VARIABLES: usize = 100_000;

pub async fn solve(incumbent: &mut Incumbent<'_>, run: &Run) {
    let (packing, start, unit) = (&incumbent.packing, &incumbent.placement, incumbent.unit());
    if packing.requests.len().saturating_mul(2 * packing.network.graph().edge_count()) > MAX_VARIABLES {
        return;
    }
    let program = Program::new(packing, unit);
    let priorities = (0..program.model.variables.len()).map(|index| u8::from(index < start.len())).collect();
    let options = MipOptions {
        start: Some(program.values(start)),
        priorities: Some(priorities),
        ..MipOptions::default()
    };
    let result = mip::solve(&program.model, &options, &mut NoHooks, run).await;
    if let Some((values, _)) = result.solution {
        incumbent.offer(program.placement(&values));
        incumbent.prove(result.bound * unit);
    }
}

/// Its first variables say whether each request is lost.
struct Program<'a> {
    packing: &'a Packing<'a>,
    model: Model,
    /// For each request and link, where that can hold it: whether it goes from the first end, or from the second.
    arcs: Vec<Vec<[Option<usize>; 2]>>,
}

impl<'a> Program<'a> {
    fn new(packing: &'a Packing<'a>, unit: f64) -> Self {
        let (Packing { network, residuals, requests, .. }, graph) = (packing, packing.network.graph());
        let mut model = Model::new(Sense::Minimise);
        model.variables.extend(requests.iter().map(|request| Variable::binary(request.amount / unit)));
        let (mut arcs, mut users) = (Vec::new(), vec![Vec::new(); residuals.len()]);
        for (lost, &Request { ends: [source, sink], amount, terms }) in requests.iter().enumerate() {
            let (mut outflows, mut own, mut delay) =
                (vec![Vec::new(); graph.node_count()], Vec::new(), Vec::new());
            for link in 0..graph.edge_count() {
                let [first, second] = graph.ends(link);
                own.push([(first, second), (second, first)].map(|(from, to)| {
                    let channel = network.channel(link, from);
                    packing.admits(residuals[channel], amount).then(|| {
                        let arc = model.add_variable(Variable::binary(0.0));
                        outflows[from].push((arc, 1.0));
                        outflows[to].push((arc, -1.0));
                        users[channel].push((arc, amount / unit));
                        delay.push((arc, network.delays[link]));
                        arc
                    })
                }));
            }
            if terms.max_delay.is_finite() {
                model.add_constraint(Constraint::at_most(delay, terms.max_delay));
            }
            outflows[source].push((lost, 1.0));
            for (node, terms) in
                outflows.into_iter().enumerate().filter(|(node, terms)| *node != sink && !terms.is_empty())
            {
                model.add_constraint(Constraint::equal(terms, f64::from(node == source)));
            }
            arcs.push(own);
        }
        model.constraints.extend(packing.capacity_rows(users, unit));
        Self { packing, model, arcs }
    }

    fn values(&self, placement: &Placement) -> Vec<f64> {
        let (graph, mut values) = (self.packing.network.graph(), vec![0.0; self.model.variables.len()]);
        for (index, (request, paths)) in self.packing.requests.iter().zip(placement).enumerate() {
            values[index] = f64::from(paths.is_empty());
            for path in paths {
                for (&link, from) in path.edges.iter().zip(graph.nodes_along(request.ends[0], &path.edges)) {
                    if let Some(arc) = self.arcs[index][link][usize::from(from != graph.ends(link)[0])] {
                        values[arc] = 1.0;
                    }
                }
            }
        }
        values
    }

    fn placement(&self, values: &[f64]) -> Placement {
        let (network, graph) = (self.packing.network, self.packing.network.graph());
        let paths = |(request, arcs): (&Request, &Vec<[Option<usize>; 2]>)| {
            let net = |arcs: &[Option<usize>; 2]| {
                let [out, back] = arcs.map(|arc| arc.map_or(0.0, |arc| values[arc]));
                (out - back).round()
            };
            let mut flow = Flow::new(graph, request.ends[1], arcs.iter().map(net).collect());
            let mut paths = flow.take_paths(request.ends[0], 1.0, 0.5);
            // The solver's tolerance lets a path be a little too slow.
            let delay = |links: &[usize]| links.iter().map(|&link| network.delays[link]).sum::<f64>();
            paths.retain(|path| delay(&path.edges) <= request.terms.max_delay * (1.0 + 1e-9));
            paths.iter_mut().for_each(|path| path.amount = request.amount);
            paths
        };
        self.packing.requests.iter().zip(&self.arcs).map(paths).collect()
    }
}
