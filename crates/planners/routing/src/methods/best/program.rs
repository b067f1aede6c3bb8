//! The integer program over a list of routes, for the designs of one range.

use std::collections::BTreeSet;

use trunkline_run::Stopped;
use trunkline_run::order::Order;
use trunkline_search::exact::{self, Encoding, Scope};
use trunkline_solver::mip::{MipOptions, MipResult};
use trunkline_solver::model::{Constraint, Model, Sense, Variable};

use super::commodity::{Commodity, Route, assign, routes_in};
use super::range::PeakRange;
use crate::methods::solution::PartialSolution;
use crate::{Design, Routing};

pub struct PathMip<'a> {
    /// The circuits that keep their paths.
    fixed: &'a PartialSolution<'a>,
    /// All the others.
    commodities: &'a [Commodity<'a>],
    range: PeakRange,
    /// Rising, without repeats.
    routes: Vec<Route>,
}

impl<'a> PathMip<'a> {
    pub fn new(
        fixed: &'a PartialSolution<'a>,
        commodities: &'a [Commodity<'a>],
        range: PeakRange,
        mut routes: Vec<Route>,
    ) -> Self {
        routes.order_by(Ord::cmp);
        routes.dedup();
        Self { fixed, commodities, range, routes }
    }

    /// The columns are the circuits on each route, and then the peak. The rows are each commodity's demand,
    /// each lock that is not yet met, and each channel's count and load.
    fn model(&self) -> Model {
        let (fixed, network) = (self.fixed, self.fixed.network);
        let mut model =
            Model { offset: network.score(fixed.relative_delay, 0.0), ..Model::new(Sense::Minimise) };
        let mut choices = vec![Vec::new(); self.commodities.len()];
        let mut users = vec![Vec::new(); network.channels().len()];
        for route in &self.routes {
            let commodity = &self.commodities[route.commodity];
            let cost = commodity.delay_cost * network.delay(&route.path);
            let circuits = model.add_variable(Variable::integer(cost).within(0.0, commodity.demand()));
            choices[route.commodity].push((circuits, 1.0));
            commodity
                .size
                .along(&route.path)
                .for_each(|(channel, load)| users[channel].push((circuits, load)));
        }
        let PeakRange { low, high } = self.range;
        let peak =
            model.add_variable(Variable::continuous(network.score(0.0, 1.0)).within(low.min(high), high));
        for (commodity, choices) in self.commodities.iter().zip(choices) {
            model.add_constraint(Constraint::equal(choices, commodity.demand()));
        }
        for trunk in network.trunks().filter(|&trunk| fixed.lacks_circuit(trunk)) {
            let routes =
                BTreeSet::from_iter(users[network.channels_of(trunk)].iter().flatten().map(|user| user.0));
            model.add_constraint(Constraint::at_least(
                routes.into_iter().map(|circuits| (circuits, 1.0)),
                1.0,
            ));
        }
        for (channel, users) in users.into_iter().enumerate() {
            let counts = users.iter().map(|&(circuits, _)| (circuits, 1.0));
            model.add_constraint(Constraint::at_most(counts, fixed.free_slots(channel).into()));
            model.add_constraint(if self.range.is_level() {
                Constraint::at_most(users, network.limit(channel, high) - fixed.loads[channel])
            } else {
                Constraint::at_most(
                    users.into_iter().chain([(peak, -network.capacities[channel])]),
                    -fixed.loads[channel],
                )
            });
        }
        model
    }

    /// Looks for designs better than the incumbent. Shows `on_bound` each bound on those over these routes.
    pub async fn solve(
        &self,
        options: &MipOptions,
        on_bound: &mut dyn FnMut(f64),
    ) -> Result<MipResult, Stopped> {
        let (mut routes, search) = (Routes { program: self, on_bound }, self.fixed.network.search);
        let result = exact::solve(&self.model(), &mut routes, Scope::Restricted, options, search).await?;
        on_bound(result.bound);
        Ok(result)
    }
}

/// Its bounds hold for one range and some routes only, so they go to the caller.
struct Routes<'a> {
    program: &'a PathMip<'a>,
    on_bound: &'a mut dyn FnMut(f64),
}

impl Encoding<Routing> for Routes<'_> {
    fn design(&self, values: &[f64]) -> Design {
        let PathMip { fixed, commodities, ref routes, .. } = *self.program;
        let mut solution = fixed.clone();
        assign(&mut solution, commodities, routes.iter().zip(values.iter().copied()));
        solution.design()
    }

    fn is_feasible(&self, design: &Design) -> bool {
        PartialSolution::of(self.program.fixed.network, design).fits()
    }

    fn values(&self, design: &Design) -> Option<Vec<f64>> {
        let PathMip { fixed, commodities, range, ref routes } = *self.program;
        let (solution, mut values) = (PartialSolution::of(fixed.network, design), vec![0.0; routes.len()]);
        for route in routes_in(&solution, commodities) {
            values[routes.binary_search(&route).ok()?] += 1.0;
        }
        values.push(solution.peak().max(range.low));
        Some(values)
    }

    fn on_bound(&mut self, bound: f64) {
        (self.on_bound)(bound);
    }
}
