//! From capacities to designs: buys what they lack, and drops what nothing needs.

use rand::seq::SliceRandom;
use trunkline_run::order::Order;
use trunkline_run::{Stopped, work};

use super::flow::overflows;
use super::states::Capacities;
use super::subproblem::Aim;
use super::{Benders, Step};
use crate::Design;
use crate::purchase::Purchase;
use crate::tariff::Segment;

impl Benders<'_> {
    pub(super) fn capacities_of(&self, design: &Design) -> Capacities {
        let network = self.network;
        let of_year = |year: usize| {
            let held = |(edge, &facility): (usize, &usize)| {
                network.suppliers[edge].carries(&design.holdings[year][facility])
            };
            network
                .facilities
                .iter()
                .enumerate()
                .map(held)
                .map(|load| load / network.plan.years[year].growth)
                .collect()
        };
        (0..network.plan.years.len()).map(of_year).collect()
    }

    /// For an edge that is to carry these loads. `values` are a solution of the master, whose modules may be cheaper.
    fn purchase(&self, edge: usize, loads: &Capacities, values: Option<&[f64]>) -> Option<Purchase> {
        let years = &self.network.plan.years;
        let loads = Vec::from_iter(loads.iter().zip(years).map(|(loads, year)| loads[edge] * year.growth));
        let proposal = values.map(|values| self.master.holdings.modules(edge, values));
        self.search.run.count(work::visits(200 * years.len() * years.len()));
        self.network.suppliers[edge].cheapest(years, &loads, proposal.as_deref())
    }

    fn hold(&self, edge: usize, purchase: &Purchase, capacities: &mut Capacities) {
        for ((capacities, holding), year) in
            capacities.iter_mut().zip(&purchase.holdings).zip(&self.network.plan.years)
        {
            capacities[edge] = self.network.suppliers[edge].carries(holding) / year.growth;
        }
    }

    /// By edge, for the present routes. `None` if they pass a limit.
    pub(super) fn purchases(&self, values: Option<&[f64]>) -> Option<Vec<Purchase>> {
        let highest = self.states.highest_loads();
        (0..self.network.facilities.len()).map(|edge| self.purchase(edge, &highest, values)).collect()
    }

    pub(super) fn cost_of(&self, purchases: &[Purchase]) -> f64 {
        purchases.iter().map(|purchase| purchase.cost).sum::<f64>() + self.states.routing_cost()
    }

    /// Offers the design that the present routes make, if it is the best so far. Returns its cost.
    pub(super) fn offer(&self, values: Option<&[f64]>) -> Option<f64> {
        let purchases = self.purchases(values)?;
        let cost = self.cost_of(&purchases);
        if self.search.objective().is_none_or(|best| cost < best * (1.0 - f64::EPSILON.sqrt())) {
            self.search.offer(self.states.design(&self.router, &purchases));
        }
        Some(cost)
    }

    /// Routes every state in capacities that grow as they must, by whole modules or not. Returns how many did not fit.
    pub(super) async fn make_room(
        &mut self,
        capacities: &mut Capacities,
        in_modules: bool,
    ) -> Result<usize, Stopped> {
        let (network, mut order, mut misfits) = (self.network, self.order.clone(), 0);
        let unit = self.router.circuit_unit;
        order.shuffle(&mut self.rng);
        // The routes of the intact states are those that are paid for, and those that 1+1 demands keep.
        order.order_by_key(|&index| {
            (self.states.flows[index].state.year, self.states.flows[index].state.failure.is_some())
        });
        for index in order {
            let flow = &mut self.states.flows[index];
            let (year, is_priced) =
                (flow.state.year, flow.state.failure.is_none() && network.plan.has_routing_costs());
            let (own, growth) = (&capacities[year], network.plan.years[year].growth);
            if !is_priced && (flow.fits(network, own) || self.router.squeeze(flow, own).await?) {
                continue;
            }
            let beyond = |edge: usize| {
                // A design would pay the fixed cost for what may be one typical demand.
                let is_closed = in_modules && own[edge] * growth <= network.suppliers[edge].carries_with(0.0);
                let opening =
                    if is_closed { network.facility(edge).fixed_cost / (growth * unit) } else { 0.0 };
                let segments =
                    network.tariffs[edge].segments.iter().map(|&Segment { start, end, price }| Segment {
                        start: (start / growth).max(own[edge]),
                        end: end / growth,
                        price: price + opening,
                    });
                segments.filter(|segment| segment.end > segment.start).collect()
            };
            let duals = self.router.solve_subproblem(flow, own, Aim::Cost(&beyond)).await?;
            let fits = flow.fits(network, own);
            misfits += usize::from(!fits);
            self.raise(index, capacities, in_modules);
            if !fits || is_priced {
                self.learn(index, &duals, true).await?;
            }
        }
        Ok(misfits)
    }

    /// Raises the capacities to the loads of a state. What is bought stays for the later years.
    pub(super) fn raise(&self, index: usize, capacities: &mut Capacities, in_modules: bool) {
        let (flow, years) = (&self.states.flows[index], &self.network.plan.years);
        let year = flow.state.year;
        for (edge, load) in flow.edge_loads(self.network) {
            if overflows(load, capacities[year][edge]) {
                capacities[year][edge] = load;
                if let Some(purchase) = in_modules.then(|| self.purchase(edge, capacities, None)).flatten() {
                    self.hold(edge, &purchase, capacities);
                }
                for later in year..years.len() {
                    capacities[later][edge] =
                        capacities[later][edge].max(load * years[year].growth / years[later].growth);
                }
            }
        }
    }

    /// Makes a design of any capacities, and offers it.
    pub(super) async fn repair(
        &mut self,
        mut capacities: Capacities,
        values: Option<&[f64]>,
    ) -> Result<(), Stopped> {
        let in_modules = self.master.has_integers;
        if self.has_pairs {
            self.settle_pairs(&mut capacities).await?;
        }
        self.router.splits_pairs = false;
        let misfits = self.make_room(&mut capacities, in_modules).await?;
        if let Some(cost) = self.offer(values) {
            self.search.trace(|| Step::Fit { situations: self.order.len(), misfits, cost });
            if in_modules && (misfits > 0 || values.is_none()) {
                self.drop_modules().await?;
            }
        }
        self.router.splits_pairs = true;
        Ok(())
    }

    /// A drop heuristic: tries the next cheaper purchase on each edge, those that would save most for least first.
    async fn drop_modules(&mut self) -> Result<(), Stopped> {
        let (Some(mut purchases), mut capacities) = (self.purchases(None), self.states.highest_loads())
        else {
            return Ok(());
        };
        purchases.iter().enumerate().for_each(|(edge, purchase)| self.hold(edge, purchase, &mut capacities));
        for year in 0..capacities.len() {
            let (highest, mut tries) = (self.states.highest_loads(), Vec::new());
            for (edge, purchase) in purchases.iter().enumerate() {
                if let Some(less) =
                    self.network.suppliers[edge].next_cheaper(&self.network.plan.years, purchase, year)
                {
                    let moved = highest[year][edge] * self.network.plan.years[year].growth
                        - self.network.suppliers[edge].carries(&less.holdings[year]);
                    tries.push((moved / (purchase.cost - less.cost), edge, less));
                }
            }
            self.search.run.spend(work::visits(200 * purchases.len() * capacities.len().pow(2))).await?;
            tries.order_by(|a, b| a.0.total_cmp(&b.0));
            for (_, edge, less) in tries {
                let mut fewer = capacities.clone();
                self.hold(edge, &less, &mut fewer);
                if fewer.iter().all(|own| self.master.admits(own)) && self.fits_all(&fewer).await? {
                    self.search.trace(|| Step::Trim { facility: self.network.facilities[edge] });
                    (capacities, purchases[edge]) = (fewer, less);
                    if self.network.plan.has_routing_costs() {
                        self.price_routing(&capacities).await?;
                        self.offer(None);
                    }
                }
            }
        }
        self.offer(None);
        Ok(())
    }

    /// A state that does not fit keeps its routes.
    async fn fits_all(&mut self, capacities: &Capacities) -> Result<bool, Stopped> {
        for place in 0..self.order.len() {
            let (index, flow) = (self.order[place], &self.states.flows[self.order[place]]);
            if !flow.fits(self.network, &capacities[flow.state.year]) {
                let before = flow.clone();
                if !self.route_state(index, capacities, false).await? {
                    self.states.flows[index] = before;
                    self.order[..=place].rotate_right(1);
                    return Ok(false);
                }
            }
        }
        Ok(true)
    }
}
