//! The integer program over a list of routes, for the designs of one band.

use super::band::Band;
use super::commodity::{Commodity, Route, assign, routes_in};
use crate::order::Order;
use crate::planners::routing::methods::layout::Layout;
use crate::run::Stopped;
use crate::solver::mip::{self, Hooks, Incoming, MipOptions, MipStatus};
use crate::solver::model::{Constraint, Model, Sense, Variable};

pub struct Program<'a> {
    /// The circuits that keep their paths.
    fixed: &'a Layout<'a>,
    /// All the others.
    commodities: &'a [Commodity],
    band: Band,
    /// Rising, without repeats.
    routes: Vec<Route>,
}

impl<'a> Program<'a> {
    pub fn new(
        fixed: &'a Layout<'a>,
        commodities: &'a [Commodity],
        band: Band,
        mut routes: Vec<Route>,
    ) -> Self {
        routes.order_by(Ord::cmp);
        routes.dedup();
        Self { fixed, commodities, band, routes }
    }

    /// The circuits on each route, and then the peak.
    fn model(&self) -> Model {
        let (fixed, network) = (self.fixed, self.fixed.network);
        let mut model =
            Model { offset: network.score(fixed.relative_delay, 0.0), ..Model::new(Sense::Minimise) };
        let mut choices = vec![Vec::new(); self.commodities.len()];
        let mut riders = vec![Vec::new(); network.trunks().len()];
        for route in &self.routes {
            let commodity = &self.commodities[route.commodity];
            let cost = commodity.delay_cost * network.delay(&route.path);
            let circuits = model.add_variable(Variable::integer(cost).within(0.0, commodity.demand()));
            choices[route.commodity].push((circuits, 1.0));
            route.path.iter().for_each(|&trunk| riders[trunk].push((circuits, commodity.size)));
        }
        let Band { low, high } = self.band;
        let peak =
            model.add_variable(Variable::continuous(network.score(0.0, 1.0)).within(low.min(high), high));
        for (commodity, choices) in self.commodities.iter().zip(choices) {
            model.add_constraint(Constraint::equal(choices, commodity.demand()));
        }
        for (trunk, riders) in riders.into_iter().enumerate() {
            let fewest =
                if network.is_required(trunk) && fixed.counts[trunk] == 0 { 1.0 } else { f64::NEG_INFINITY };
            let counts = riders.iter().map(|&(circuits, _)| (circuits, 1.0));
            model.add_constraint(Constraint::between(fewest, counts, fixed.free_slots(trunk).into()));
            model.add_constraint(if self.band.is_level() {
                Constraint::at_most(riders, network.limit(trunk, high) - fixed.loads[trunk])
            } else {
                Constraint::at_most(
                    riders.into_iter().chain([(peak, -network.capacities[trunk])]),
                    -fixed.loads[trunk],
                )
            });
        }
        model
    }

    /// Looks for designs better than the search's best. Shows `on_bound` each bound on those over these routes.
    pub async fn solve(&self, options: &MipOptions, on_bound: &mut dyn FnMut(f64)) -> Result<(), Stopped> {
        let search = self.fixed.network.search;
        let mut link = Link { program: self, on_bound, seen_revision: 0 };
        let result = mip::solve(&self.model(), options, &mut link, &search.run).await;
        on_bound(result.bound);
        if result.status == MipStatus::Stopped { Err(Stopped) } else { Ok(()) }
    }

    /// The solution that stands for a design, if all its routes are listed.
    fn values(&self, layout: &Layout) -> Option<Vec<f64>> {
        let mut values = vec![0.0; self.routes.len()];
        for route in routes_in(layout, self.commodities) {
            values[self.routes.binary_search(&route).ok()?] += 1.0;
        }
        values.push(layout.peak().max(self.band.low));
        Some(values)
    }
}

/// Joins the solver to the search. Its bounds hold for one band and some routes only, so they go to the caller.
struct Link<'a> {
    program: &'a Program<'a>,
    on_bound: &'a mut dyn FnMut(f64),
    seen_revision: u32,
}

impl Hooks for Link<'_> {
    fn incoming(&mut self) -> Option<Incoming> {
        let network = self.program.fixed.network;
        if std::mem::replace(&mut self.seen_revision, network.search.revision()) == self.seen_revision {
            return None;
        }
        let values = self.program.values(&Layout::of(network, &*network.search.best()?));
        Some(Incoming { objective: network.search.objective()?, values })
    }

    fn on_solution(&mut self, values: &[f64], _objective: f64) {
        let Program { fixed, commodities, ref routes, .. } = *self.program;
        let mut layout = fixed.clone();
        assign(&mut layout, commodities, routes.iter().zip(values.iter().copied()));
        layout.offer();
    }

    fn on_bound(&mut self, bound: f64) {
        (self.on_bound)(bound);
    }
}
