//! The linear relaxation over paths, in which a circuit may be split, by column generation.

use std::collections::BTreeSet;

use trunkline_core::graph::ShortestPaths;
use trunkline_run::Stopped;
use trunkline_solver::lp::Lp;
use trunkline_solver::model::{Constraint, Model, Sense, Variable};

use super::commodity::{Commodity, Route};
use super::duals::Duals;
use super::range::PeakRange;
use crate::methods::network::{Network, path_from};
use crate::methods::solution::PartialSolution;

/// The cost of the artificial variable that leaves a circuit out, and keeps the master feasible. A whole
/// design scores about 1.
const UNROUTED_COST: f64 = 10.0;
/// A path enters if `length < (1 − PRICING_TOLERANCE) × σ_k`, where `σ_k` is the dual of its commodity's row.
const PRICING_TOLERANCE: f64 = 1e-9;
/// Flows below this are rounding errors.
const NEGLIGIBLE: f64 = 1e-7;
const PEAK: usize = 0;

/// The restricted master problem. The columns are the peak, each commodity's unrouted circuits, and the
/// routes. The rows are each trunk's utilisation, each trunk's circuit count, and each commodity's demand.
pub struct Relaxation<'a> {
    network: &'a Network<'a>,
    pinned: &'a PartialSolution<'a>,
    commodities: &'a [Commodity],
    lp: Lp,
    routes: Vec<Route>,
    known: BTreeSet<Route>,
}

impl<'a> Relaxation<'a> {
    pub fn new(pinned: &'a PartialSolution<'a>, commodities: &'a [Commodity]) -> Self {
        let network = pinned.network;
        let mut model = Model::new(Sense::Minimise);
        model.add_variable(Variable::continuous(network.score(0.0, 1.0)));
        model.constraints.extend(network.trunks().map(|_| Constraint::at_most([(PEAK, -1.0)], 0.0)));
        model
            .constraints
            .extend(network.trunks().map(|trunk| Constraint::at_most([], pinned.free_slots(trunk).into())));
        for commodity in commodities {
            let unrouted = model.add_variable(Variable::continuous(UNROUTED_COST));
            model.add_constraint(Constraint::equal([(unrouted, 1.0)], commodity.demand()));
        }
        Self { network, pinned, commodities, lp: Lp::new(&model), routes: Vec::new(), known: BTreeSet::new() }
    }

    /// Returns whether any of them is new.
    pub fn add(&mut self, routes: Vec<Route>) -> bool {
        let (network, trunks) = (self.network, self.network.trunks().len());
        let mut columns = Vec::new();
        for route in routes.into_iter().filter(|route| self.known.insert(route.clone())) {
            let commodity = &self.commodities[route.commodity];
            let loads = route.path.iter().map(|&trunk| (trunk, commodity.size / network.capacities[trunk]));
            let counts = route.path.iter().map(|&trunk| (trunks + trunk, 1.0));
            let entries = loads
                .chain(counts)
                .chain([(2 * trunks + route.commodity, 1.0)])
                .filter(|entry| entry.1 > 0.0);
            columns.push((
                Variable::continuous(commodity.delay_cost * network.delay(&route.path)),
                entries.collect(),
            ));
            self.routes.push(route);
        }
        if !columns.is_empty() {
            self.lp.add_columns(&columns);
        }
        !columns.is_empty()
    }

    pub fn peak(&self) -> f64 {
        self.lp.value(PEAK)
    }

    /// The routes in use, and their circuits.
    pub fn flows(&self) -> impl Iterator<Item = (&Route, f64)> {
        let flows = (1 + self.commodities.len()..).map(|column| self.lp.value(column));
        self.routes.iter().zip(flows).filter(|&(_, flow)| flow > NEGLIGIBLE)
    }

    /// Shows `is_enough` the bound of each round, and ends early if it agrees.
    pub async fn solve(
        &mut self,
        range: PeakRange,
        mut is_enough: impl FnMut(f64) -> bool,
    ) -> Result<Duals<'a>, Stopped> {
        let (commodities, trunks) = (self.commodities, self.network.trunks().len());
        self.lp.set_bounds(PEAK, range.low.min(range.high), range.high);
        for trunk in 0..trunks {
            self.lp.set_row_bounds(trunk, f64::NEG_INFINITY, range.row_rhs(self.pinned, trunk));
        }
        loop {
            // The bound holds for any duals, so it does not matter how the solve ends.
            self.lp.solve(&self.network.search.run).await?;
            let row_duals: Vec<_> = (0..2 * trunks).map(|row| (-self.lp.dual(row)).max(0.0)).collect();
            let mut duals =
                Duals::new(self.pinned, range, &row_duals[..trunks], row_duals[trunks..].to_vec());
            let mut routes = Vec::new();
            let mut propose = |commodity: usize, tree: &ShortestPaths| {
                let from = commodities[commodity].ends[0];
                if tree.distance(from) < (1.0 - PRICING_TOLERANCE) * self.lp.dual(2 * trunks + commodity) {
                    routes.push(Route { commodity, path: path_from(tree, from) });
                }
            };
            duals.price(commodities, &mut propose).await?;
            if is_enough(duals.bound) {
                return Ok(duals);
            }
            if !self.add(routes) {
                let leaves_some_out =
                    (1..=commodities.len()).any(|unrouted| self.lp.value(unrouted) > NEGLIGIBLE);
                if leaves_some_out && duals.prove_overload(commodities).await? {
                    duals.bound = f64::INFINITY;
                }
                return Ok(duals);
            }
        }
    }
}
