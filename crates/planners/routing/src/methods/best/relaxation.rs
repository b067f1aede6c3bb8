//! The linear relaxation over paths, in which a circuit may be split, by column generation.

use trunkline_run::Stopped;
use trunkline_search::path_master::{Ending, Formulation, PathMaster, Priced};
use trunkline_solver::model::{Constraint, Model, Sense, Term, Variable};

use super::commodity::{Commodity, Route};
use super::duals::Duals;
use super::range::PeakRange;
use crate::methods::network::Network;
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
/// routes. The rows are each channel's utilisation, each channel's circuit count, and each commodity's demand.
pub struct Relaxation<'a> {
    pinned: &'a PartialSolution<'a>,
    master: PathMaster<RouteColumns<'a>>,
}

#[derive(Clone, Copy)]
struct RouteColumns<'a> {
    network: &'a Network<'a>,
    commodities: &'a [Commodity<'a>],
}

impl Formulation for RouteColumns<'_> {
    type Path = Route;

    const PRICES_ANY_DUALS: bool = true;

    fn column(&self, route: &Route) -> (Variable, Vec<Term>) {
        let (network, commodity) = (self.network, &self.commodities[route.commodity]);
        let channels = network.channels().len();
        let loads = commodity
            .size
            .along(&route.path)
            .map(|(channel, load)| (channel, load / network.capacities[channel]));
        let counts = commodity.size.along(&route.path).map(|(channel, _)| (channels + channel, 1.0));
        let entries =
            loads.chain(counts).chain([(2 * channels + route.commodity, 1.0)]).filter(|entry| entry.1 > 0.0);
        (Variable::continuous(commodity.delay_cost * network.delay(&route.path)), entries.collect())
    }
}

impl<'a> Relaxation<'a> {
    pub fn new(pinned: &'a PartialSolution<'a>, commodities: &'a [Commodity<'a>]) -> Self {
        let network = pinned.network;
        let mut model = Model::new(Sense::Minimise);
        model.add_variable(Variable::continuous(network.score(0.0, 1.0)));
        model.constraints.extend(network.channels().map(|_| Constraint::at_most([(PEAK, -1.0)], 0.0)));
        model.constraints.extend(
            network.channels().map(|channel| Constraint::at_most([], pinned.free_slots(channel).into())),
        );
        for commodity in commodities {
            let unrouted = model.add_variable(Variable::continuous(UNROUTED_COST));
            model.add_constraint(Constraint::equal([(unrouted, 1.0)], commodity.demand()));
        }
        Self { pinned, master: PathMaster::new(model, RouteColumns { network, commodities }) }
    }

    pub fn add(&mut self, routes: Vec<Route>) {
        self.master.add(routes);
    }

    pub fn peak(&self) -> f64 {
        self.master.lp.value(PEAK)
    }

    /// The routes in use, and their circuits.
    pub fn flows(&self) -> impl Iterator<Item = (&Route, f64)> {
        self.master.flows().filter(|&(_, flow)| flow > NEGLIGIBLE)
    }

    /// Shows `is_enough` the bound of each round, and ends early if it agrees.
    pub async fn solve(
        &mut self,
        range: PeakRange,
        mut is_enough: impl FnMut(f64) -> bool,
    ) -> Result<Duals<'a>, Stopped> {
        let (pinned, RouteColumns { network, commodities }) = (self.pinned, self.master.formulation);
        let channels = network.channels().len();
        self.master.lp.set_bounds(PEAK, range.low.min(range.high), range.high);
        for channel in 0..channels {
            self.master.lp.set_row_bounds(channel, f64::NEG_INFINITY, range.row_rhs(pinned, channel));
        }
        let mut last_duals = None;
        let price = async |PathMaster { lp, .. }: &PathMaster<RouteColumns<'a>>| {
            let row_duals: Vec<_> = (0..2 * channels).map(|row| (-lp.dual(row)).max(0.0)).collect();
            let mut duals = Duals::new(pinned, range, &row_duals[..channels], row_duals[channels..].to_vec());
            let mut routes = Vec::new();
            let mut propose = |commodity: usize, path: &[usize]| {
                let length: f64 =
                    path.iter().map(|&channel| duals.length(&commodities[commodity], channel)).sum();
                if length < (1.0 - PRICING_TOLERANCE) * lp.dual(2 * channels + commodity) {
                    routes.push(Route { commodity, path: path.to_vec() });
                }
            };
            duals.bound = duals.price(commodities, &mut propose).await?;
            let duals = last_duals.insert(duals);
            Ok(if is_enough(duals.bound) { Priced::Enough } else { Priced::Paths(routes) })
        };
        let ending = self.master.solve(price, &network.search.run).await?;
        let mut duals = last_duals.expect("every solve is priced");
        let leaves_some_out =
            (1..=commodities.len()).any(|unrouted| self.master.lp.value(unrouted) > NEGLIGIBLE);
        if ending == Ending::Converged && leaves_some_out && duals.prove_overload(commodities).await? {
            duals.bound = f64::INFINITY;
        }
        Ok(duals)
    }
}
