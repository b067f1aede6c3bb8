//! The Benders subproblem: routes one state within given capacities `y`, and buys as little more as it can.
//!
//! It minimises `Σ_e cost_e(z_e)` subject to `load_e − z_e ≤ y_e`, by column generation over paths. Each
//! demand lies on its key path, and a variable moves some of it to another path. So only a demand with three
//! paths or more needs a row of its own.

use std::rc::Rc;

use trunkline_core::graph::ShortestPaths;
use trunkline_run::{Run, Stopped, work};
use trunkline_search::path_master::{Ending, Formulation, PathMaster, Priced};
use trunkline_solver::lp::Lp;
use trunkline_solver::model::{Constraint, Model, Sense, Term, Variable, merge_terms};

use super::flow::{DemandPathFlow, StateFlow};
use crate::model::ArcFlowModel;
use crate::network::Network;
use crate::tariff::Segment;

/// A path enters if its reduced cost is below zero by this much, in typical prices and as a share.
const PRICING_TOLERANCE: f64 = 1e-7;
/// Added to each edge's dual in pricing, so that ties go to the path with fewest edges.
const TIE_BREAK: f64 = 1e-10;
/// A smaller share of a demand is the solver's rounding.
const NEGLIGIBLE_SHARE: f64 = 1e-8;

/// One demand's paths.
struct PathSet {
    key: Rc<[usize]>,
    circuits: f64,
    /// Each with its variable.
    others: Vec<(Rc<[usize]>, usize)>,
    row: Option<usize>,
}

/// A demand, and the edges of a path other than its key path.
type Path = (usize, Rc<[usize]>);

/// The formulation over key paths. Its first rows are the edges' capacities.
struct KeyPaths<'a> {
    arc_flow: &'a ArcFlowModel<'a>,
    /// By demand. One that needs nothing has none.
    demands: Vec<Option<PathSet>>,
}

/// Reroutes `flow`, and returns each edge's dual: what a unit more of capacity there would save.
///
/// `extra` gives the segments that can be bought beyond an edge's capacity. The flow must already fit within
/// those.
pub async fn solve_subproblem(
    network: &Network<'_>,
    arc_flow: &ArcFlowModel<'_>,
    flow: &mut StateFlow,
    capacities: &[f64],
    extra: &dyn Fn(usize) -> Vec<Segment>,
    run: &Run,
) -> Result<Vec<f64>, Stopped> {
    let is_down = network.down_in(flow.state);
    let mut master = KeyPaths::master(network, arc_flow, flow, capacities, extra);
    let (mut tree, mut duals) = (ShortestPaths::new(&network.graph), Vec::new());
    let price = async |master: &PathMaster<KeyPaths>| {
        duals = (0..capacities.len()).map(|edge| (-master.lp.dual(edge)).max(0.0)).collect();
        let mut found = Vec::new();
        for commodity in &network.commodities {
            let priced = commodity
                .sources
                .iter()
                .map(|source| (source, master.formulation.shortest_length(source.demand, &duals)));
            let priced: Vec<_> = priced.filter(|&(_, length)| length > PRICING_TOLERANCE).collect();
            if !priced.is_empty() {
                run.spend(work::visits(capacities.len())).await?;
                tree.grow(commodity.sink, |hop| {
                    if is_down[hop.edge] { f64::INFINITY } else { duals[hop.edge] + TIE_BREAK }
                });
            }
            for (source, length) in priced {
                if tree.distance(source.node) < length * (1.0 - PRICING_TOLERANCE) - PRICING_TOLERANCE {
                    found.push((source.demand, tree.path_from(source.node).map(|hop| hop.edge).collect()));
                }
            }
        }
        Ok(Priced::Paths(found))
    };
    if master.solve(price, run).await? != Ending::Converged {
        return Ok(vec![0.0; capacities.len()]);
    }
    flow.path_flows = master.formulation.path_flows(&master.lp);
    Ok(duals)
}

impl<'a> KeyPaths<'a> {
    /// With the paths of `flow`. A demand's key path is the one that carries most of it.
    fn master(
        network: &Network,
        arc_flow: &'a ArcFlowModel<'a>,
        flow: &StateFlow,
        capacities: &[f64],
        extra: &dyn Fn(usize) -> Vec<Segment>,
    ) -> PathMaster<Self> {
        let (mut residual, mut others) = (capacities.to_vec(), Vec::new());
        let mut demands: Vec<_> = network.plan.demands.iter().map(|_| None).collect();
        for path_flows in flow.by_demand() {
            let key = path_flows
                .iter()
                .max_by(|a, b| a.circuits.total_cmp(&b.circuits))
                .expect("a chunk has items");
            let circuits = network.circuits_in(key.demand, flow.state);
            key.edges.iter().for_each(|&edge| residual[edge] -= circuits);
            demands[key.demand] =
                Some(PathSet { key: Rc::clone(&key.edges), circuits, others: Vec::new(), row: None });
            let lesser = path_flows.iter().filter(|path_flow| !std::ptr::eq(*path_flow, key));
            others.extend(lesser.map(|path_flow| (path_flow.demand, Rc::clone(&path_flow.edges))));
        }
        let mut model = Model::new(Sense::Minimise);
        for (edge, residual) in residual.into_iter().enumerate() {
            let bought = arc_flow.add_segments(&mut model, &extra(edge), 0.0);
            model.add_constraint(Constraint::at_most(bought, arc_flow.in_units(residual)));
        }
        let mut master = PathMaster::new(model, Self { arc_flow, demands });
        master.add(others);
        master
    }

    /// The length under `duals` of the shortest path that a demand has. A new path's reduced cost is its own
    /// length less this.
    fn shortest_length(&self, demand: usize, duals: &[f64]) -> f64 {
        let Some(PathSet { key, others, .. }) = &self.demands[demand] else { return 0.0 };
        let length = |edges: &[usize]| edges.iter().map(|&edge| duals[edge]).sum::<f64>();
        others.iter().map(|(edges, _)| length(edges)).fold(length(key), f64::min)
    }

    fn path_flows(&self, lp: &Lp) -> Vec<DemandPathFlow> {
        let mut path_flows = Vec::new();
        for (demand, path_set) in self.demands.iter().enumerate() {
            let Some(PathSet { key, circuits, others, .. }) = path_set else { continue };
            let share = |variable| lp.value(variable) / self.arc_flow.in_units(*circuits);
            let mut shares: Vec<_> =
                others.iter().map(|&(ref edges, variable)| (edges, share(variable))).collect();
            shares.push((key, 1.0 - shares.iter().map(|(_, share)| share).sum::<f64>()));
            shares.retain(|&(_, share)| share > NEGLIGIBLE_SHARE);
            let total: f64 = shares.iter().map(|(_, share)| share).sum();
            path_flows.extend(shares.into_iter().map(|(edges, share)| DemandPathFlow {
                demand,
                edges: Rc::clone(edges),
                circuits: circuits * (share / total),
            }));
        }
        path_flows
    }
}

impl Formulation for KeyPaths<'_> {
    type Path = Path;

    fn column(&self, (demand, edges): &Path) -> (Variable, Vec<Term>) {
        let path_set = self.demands[*demand].as_ref().expect("only a demand in use gets paths");
        let gained = edges.iter().copied().chain(path_set.row).map(|row| (row, 1.0));
        let terms = gained.chain(path_set.key.iter().map(|&edge| (edge, -1.0)));
        let most = self.arc_flow.in_units(path_set.circuits);
        (Variable::continuous(0.0).within(0.0, most), merge_terms(terms.collect()))
    }

    /// Files the paths by demand, and gives a row to each demand that now has three. Paths of one demand come
    /// together.
    fn rows_for(&mut self, paths: &[&Path], lp: &Lp) -> Vec<Constraint> {
        let (mut rows, mut columns) = (Vec::new(), lp.column_count()..);
        for of_demand in paths.chunk_by(|a, b| a.0 == b.0) {
            let path_set = self.demands[of_demand[0].0].as_mut().expect("only a demand in use gets paths");
            if path_set.row.is_none() && path_set.others.len() + of_demand.len() > 1 {
                path_set.row = Some(lp.row_count() + rows.len());
                let moved = path_set.others.iter().map(|&(_, variable)| (variable, 1.0));
                rows.push(Constraint::at_most(moved, self.arc_flow.in_units(path_set.circuits)));
            }
            path_set.others.extend(of_demand.iter().map(|(_, edges)| Rc::clone(edges)).zip(&mut columns));
        }
        rows
    }
}
