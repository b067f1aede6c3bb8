//! Cut inequalities on the edges that are opened (Grötschel, Monma and Stoer 1992), from minimum cuts.
//!
//! A demand that must outlast any one failure needs two opened edges across every cut between its ends, or one that
//! cannot fail: `Σ_{e ∈ δ(S)} w_e opened_e ≥ 2`, with `w_e` 1 or 2. The cuts of single failures only imply a fraction of that.

use rand::seq::IndexedRandom;
use trunkline_core::graph::Hop;
use trunkline_run::work;
use trunkline_solver::model::Constraint;

use super::Benders;
use super::parameters::PARAMETERS;
use crate::peak;

/// A smaller residual capacity is rounding.
const NO_FLOW: f64 = 1e-6;

impl Benders<'_> {
    /// For the first year, since what is opened stays.
    pub(super) fn connectivity_rows(&mut self, values: &[f64]) -> Vec<Constraint> {
        let (network, columns, mut rows) =
            (self.network, &self.master.holdings.0[0], Vec::<Constraint>::new());
        let (graph, nodes) = (&network.graph, network.graph.node_count());
        if columns.iter().all(|own| own.opened.is_none()) {
            return rows;
        }
        let opened =
            |edge: usize| columns[edge].opened.filter(|_| network.suppliers[edge].carries_with(0.0) == 0.0);
        for demand in
            network.plan.demands.sample(&mut self.rng, nodes).filter(|demand| peak(&demand.circuits) > 0.0)
        {
            let weight =
                |edge: usize| if demand.is_paired || self.cutsets.may_fail[edge] { 1.0 } else { 2.0 };
            let capacities = (0..graph.edge_count())
                .map(|edge| [weight(edge) * opened(edge).map_or(1.0, |variable| values[variable]); 2]);
            let (mut residuals, mut flow) = (Vec::from_iter(capacities), 0.0);
            let side = |edge: usize, from: usize| usize::from(graph.ends(edge)[0] != from);
            while flow < 2.0 - PARAMETERS.least_violation {
                let (mut back, mut reached, mut next) = (vec![None; nodes], vec![demand.ends[0]], 0);
                back[demand.ends[0]] = Some(Hop { edge: 0, node: demand.ends[0] });
                while let Some(&node) =
                    reached.get(next).filter(|_| demand.far_ends().all(|end| back[end].is_none()))
                {
                    for hop in graph
                        .hops_from(node)
                        .iter()
                        .filter(|hop| residuals[hop.edge][side(hop.edge, node)] > NO_FLOW)
                    {
                        if back[hop.node].is_none() {
                            back[hop.node] = Some(Hop { edge: hop.edge, node });
                            reached.push(hop.node);
                        }
                    }
                    next += 1;
                }
                self.search.run.count(work::visits(2 * reached.len()));
                let Some(end) = demand.far_ends().find(|&end| back[end].is_some()) else {
                    let cut = || {
                        (0..graph.edge_count()).filter(|&edge| {
                            graph.ends(edge).iter().filter(|&&end| back[end].is_some()).count() == 1
                        })
                    };
                    let given: f64 = cut().filter(|&edge| opened(edge).is_none()).map(weight).sum();
                    let row = Constraint::at_least(
                        cut().filter_map(|edge| Some((opened(edge)?, weight(edge).min(2.0 - given)))),
                        2.0 - given,
                    );
                    self.master.audit(&row);
                    rows.extend((!rows.contains(&row)).then_some(row));
                    break;
                };
                let path = Vec::from_iter(std::iter::successors(back[end], |hop| {
                    back[hop.node].filter(|_| hop.node != demand.ends[0])
                }));
                let added =
                    path.iter().map(|hop| residuals[hop.edge][side(hop.edge, hop.node)]).fold(2.0, f64::min);
                for hop in path {
                    residuals[hop.edge][side(hop.edge, hop.node)] -= added;
                    residuals[hop.edge][1 - side(hop.edge, hop.node)] += added;
                }
                flow += added;
            }
        }
        rows
    }
}
