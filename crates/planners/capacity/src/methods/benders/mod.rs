//! Every rule beyond the paper's, by Benders decomposition (Benders 1962).
//!
//! The master problem proposes the cheapest holdings that meet its cuts, for all years at once. A subproblem then
//! routes each state in them: each period of each year, with nothing down and in each failure. One that does not fit
//! gives a cut. Modules, fixed costs and years are the master's business. Directions, delays, protection and the cost
//! of routing are the subproblem's.

mod connectivity;
mod consensus;
mod cuts;
mod cutsets;
mod designs;
mod flow;
mod gradient_projection;
mod ladder;
mod limits;
mod linking;
mod local_search;
mod master;
mod multicuts;
mod pairs;
mod parameters;
mod partitions;
mod pricing;
mod root;
mod rounding;
mod separation;
mod states;
mod subproblem;
mod tree;

use trunkline_core::contract::{Planner, Search};
use trunkline_run::{Rng, Run, Stopped};
use trunkline_solver::model::Model;

use self::cutsets::Cutsets;
use self::flow::Router;
use self::master::Master;
use self::parameters::PARAMETERS;
use self::root::Relaxation;
use self::states::States;
use self::tree::Accounts;
use super::Step;
use super::binding::Binding;
use crate::Capacity;
use crate::network::Network;
use crate::tariff::Tariff;

struct Benders<'a> {
    network: &'a Network<'a>,
    search: &'a Search<Capacity>,
    router: Router<'a>,
    states: States<'a>,
    /// Of the states, those that last did not fit first.
    order: Vec<usize>,
    master: Master<'a>,
    relaxation: Relaxation,
    /// The master with the rows that bind its relaxation.
    rooted: Model,
    cutsets: Cutsets<'a>,
    has_pairs: bool,
    accounts: Accounts,
    rng: Rng,
    rounds_left: u64,
}

pub async fn solve(plan: &Capacity, search: &Search<Capacity>) -> Result<(), Stopped> {
    let network = Network::new(plan);
    search.prove(plan.years[plan.years.len() - 1].value * network.lock_cost);
    let binding = Binding::new(plan, &Run::unlimited()).await?;
    search.trace(|| Step::Bind { periods: binding.periods.len() });
    let mut router = Router::new(&network, &search.run);
    let master = Master::new(&network, &binding, [router.circuit_unit, router.price_unit], search);
    let Some(states) = States::direct(&mut router, binding).await? else {
        search
            .warn("For some 1+1 demand, the search neither found two routes nor proved that there are none.");
        return Ok(());
    };
    let mut benders = Benders {
        network: &network,
        search,
        router,
        order: (0..states.flows.len()).collect(),
        states,
        relaxation: Relaxation::new(&master.model),
        rooted: master.model.clone(),
        master,
        cutsets: Cutsets::new(&network),
        has_pairs: plan.demands.iter().any(|demand| demand.is_paired),
        accounts: Accounts::default(),
        rng: search.run.rng(0),
        rounds_left: search.goal.iterations.unwrap_or(u64::MAX),
    };
    if benders.has_pairs {
        search.relaxation.set(Some(
            "The bound lets 1+1 demands split among pairs of routes, so it may lie below every design.",
        ));
    }
    benders.start().await?;
    benders.relax().await?;
    if benders.master.has_integers || benders.has_pairs {
        if let Some(values) = benders.strengthen_relaxation().await? {
            benders.repair(benders.master.capacities(&values), None).await?;
            benders.link_relaxation(&values).await?;
            benders.dive_on_openings().await?;
        }
        benders.branch_and_cut().await?;
    }
    Ok(())
}

impl Benders<'_> {
    /// The first design, and the first cuts: the metric inequalities of the lowest and highest prices, and the cutset of each node.
    async fn start(&mut self) -> Result<(), Stopped> {
        let (network, search) = (self.network, self.search);
        if self.keep_limits().await? && self.has_pairs {
            self.repair(self.states.highest_loads(), None).await?;
        } else if let Some(purchases) = self.purchases(None) {
            let design = self.states.design(&self.router, &purchases);
            search.trace_state(|| (Step::Direct, network.plan.pieces(&design)));
            search.offer(design);
        }
        if let Some(draft) = search.take_remains() {
            self.repair(self.capacities_of(&draft), None).await?;
            search.best().into_iter().for_each(|design| search.offer_repaired((*design).clone()));
        }
        let prices_by = |price: fn(&Tariff) -> f64| {
            Vec::from_iter(
                network.tariffs.iter().map(|own| if own.segments.is_empty() { 0.0 } else { price(own) }),
            )
        };
        let mut all_prices = vec![prices_by(Tariff::lowest_price), prices_by(Tariff::highest_price)];
        all_prices.dedup();
        for flow in self.states.flows.iter().take_while(|flow| flow.state.year == 0) {
            search.checkpoint().await?;
            for prices in all_prices.iter().filter(|_| flow.state.failure.is_none()) {
                self.master.add_cuts(
                    self.router.metric_cut(flow, &flow.by_channel(network, prices, 0.0), true).await?,
                );
            }
            if flow.state.failure.is_none() || flow.state.period == self.states.binding.periods[0] {
                self.master.add_cuts(self.router.component_cuts(flow, |_| true));
            }
        }
        Ok(())
    }

    /// Solves the relaxation, in the way that suits the plan's size. Where whole variables follow, it need not be exact.
    async fn relax(&mut self) -> Result<(), Stopped> {
        let (routings, has_integers) =
            ((self.order.len() * self.network.plan.demands.len()) as f64, self.master.has_integers);
        if routings <= PARAMETERS.few_routings {
            if routings > PARAMETERS.cutsets_from {
                self.relax_by_cutsets().await?;
            }
            return self.solve_relaxation(true).await;
        }
        let values = self.relax_by_cutsets().await?;
        if !has_integers || routings > PARAMETERS.many_routings {
            self.relax_by_consensus(values.as_deref().filter(|_| self.suits_cutsets())).await?;
        }
        if has_integers { Ok(()) } else { self.solve_relaxation(false).await }
    }

    /// False once the rounds are used up.
    fn takes_round(&mut self) -> bool {
        let left = self.rounds_left.checked_sub(1);
        self.rounds_left = left.unwrap_or(0);
        left.is_some()
    }
}
