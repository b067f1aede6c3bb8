//! The best packing of requests that each take one path or none: an integer program over arcs.

use super::packing::{Finding, Packing, Placement, Request};
use crate::graph::Flow;
use crate::run::Run;
use crate::solver::mip::{self, MipOptions, NoHooks};
use crate::solver::model::{Constraint, Model, Sense, Variable};

/// A larger program would not be solved in the time of a study.
const MOST_VARIABLES: usize = 100_000;

pub async fn solve(packing: &Packing<'_>, start: &Placement, finding: &mut Finding, run: &Run) {
    if packing.requests.len().saturating_mul(2 * packing.rooms.len()) > MOST_VARIABLES {
        return;
    }
    let program = Program::new(packing);
    let priorities = (0..program.model.variables.len()).map(|index| u8::from(index < start.len())).collect();
    let options = MipOptions {
        start: Some(program.values(start)),
        priorities: Some(priorities),
        ..MipOptions::default()
    };
    let result = mip::solve(&program.model, &options, &mut NoHooks, run).await;
    if let Some((values, _)) = result.solution {
        finding.placement = Some(program.placement(&values));
        finding.least_lost = finding.least_lost.max(result.bound * program.unit);
    }
}

/// Its first variables say whether each request is lost.
struct Program<'a> {
    packing: &'a Packing<'a>,
    model: Model,
    /// What the objective counts in.
    unit: f64,
    /// For each request and each link that can hold it: whether it goes from the first end, or from the second.
    arcs: Vec<Vec<Option<[usize; 2]>>>,
}

impl<'a> Program<'a> {
    fn new(packing: &'a Packing<'a>) -> Self {
        let Packing { graph, rooms, requests, .. } = packing;
        // Whole amounts stay whole, so that the solver can round its bound. Small ones are raised above its tolerances.
        let unit = requests.iter().map(|request| request.amount).fold(0.0, f64::max).min(1.0);
        let mut model = Model::new(Sense::Minimise);
        model.variables.extend(requests.iter().map(|request| Variable::binary(request.amount / unit)));
        let (mut arcs, mut users) = (Vec::new(), vec![Vec::new(); rooms.len()]);
        for (lost, &Request { ends: [source, sink], amount }) in requests.iter().enumerate() {
            let (mut outflows, mut own) = (vec![Vec::new(); graph.node_count()], vec![None; rooms.len()]);
            for link in (0..rooms.len()).filter(|&link| packing.admits(rooms[link], amount)) {
                let [first, second] = graph.ends(link);
                own[link] = Some([(first, second), (second, first)].map(|(from, to)| {
                    let arc = model.add_variable(Variable::binary(0.0));
                    outflows[from].push((arc, 1.0));
                    outflows[to].push((arc, -1.0));
                    users[link].push((arc, amount / unit));
                    arc
                }));
            }
            outflows[source].push((lost, 1.0));
            for (node, terms) in
                outflows.into_iter().enumerate().filter(|(node, terms)| *node != sink && !terms.is_empty())
            {
                model.add_constraint(Constraint::equal(terms, f64::from(node == source)));
            }
            arcs.push(own);
        }
        for (room, users) in rooms.iter().zip(users).filter(|(_, users)| !users.is_empty()) {
            if room.paths.is_finite() {
                model.add_constraint(Constraint::at_most(
                    users.iter().map(|&(arc, _)| (arc, 1.0)),
                    room.paths,
                ));
            }
            model.add_constraint(Constraint::at_most(users, (room.amount + packing.noise) / unit));
        }
        Self { packing, model, unit, arcs }
    }

    fn values(&self, placement: &Placement) -> Vec<f64> {
        let (graph, mut values) = (self.packing.graph, vec![0.0; self.model.variables.len()]);
        for (index, (request, paths)) in self.packing.requests.iter().zip(placement).enumerate() {
            values[index] = f64::from(paths.is_empty());
            for path in paths {
                for (&link, from) in path.edges.iter().zip(graph.nodes_along(request.ends[0], &path.edges)) {
                    if let Some(arcs) = self.arcs[index][link] {
                        values[arcs[usize::from(from != graph.ends(link)[0])]] = 1.0;
                    }
                }
            }
        }
        values
    }

    fn placement(&self, values: &[f64]) -> Placement {
        let paths = |(request, arcs): (&Request, &Vec<Option<[usize; 2]>>)| {
            let net = |arcs: &Option<[usize; 2]>| {
                arcs.map_or(0.0, |[out, back]| (values[out] - values[back]).round())
            };
            let mut flow = Flow::new(self.packing.graph, request.ends[1], arcs.iter().map(net).collect());
            let mut paths = flow.take_paths(request.ends[0], 1.0, 0.5);
            paths.iter_mut().for_each(|path| path.amount = request.amount);
            paths
        };
        self.packing.requests.iter().zip(&self.arcs).map(paths).collect()
    }
}
