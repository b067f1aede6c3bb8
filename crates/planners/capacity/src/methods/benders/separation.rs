//! Rows that cut off a solution of the master, from the cheap sources first.

use rand::RngExt;
use rand::seq::IndexedRandom;
use trunkline_run::Stopped;
use trunkline_solver::mip::FEASIBILITY;
use trunkline_solver::model::Constraint;

use super::Benders;
use super::cutsets::{Level, Probe};
use super::multicuts;
use super::parameters::PARAMETERS;
use super::partitions::{self, Count};
use super::states::Capacities;
use super::subproblem::Aim;
use crate::model::Columns;

/// How hard to look.
#[derive(Clone, Copy)]
pub struct Effort {
    pub searches: usize,
    /// Of each search for cutsets, for each node of the network.
    pub steps_per_node: f64,
    pub partitions: usize,
    pub max_rows: usize,
}

impl Benders<'_> {
    /// Without routing anything.
    pub(super) fn combinatorial_rows(&mut self, values: &[f64], effort: Effort) -> Vec<Constraint> {
        let mut rows = self.master.violated_rows(values, 0, effort.max_rows);
        if self.master.rounds_rows {
            rows.extend(self.connectivity_rows(values));
        }
        if rows.len() >= effort.max_rows {
            return rows;
        }
        let (network, plan, known) = (self.network, self.network.plan, self.master.cut_count());
        for search in 0..effort.searches.max(effort.partitions) {
            let year = self.rng.random_range(0..plan.years.len() as u32) as usize;
            // The busiest periods come first, and are drawn most often.
            let slot = self.states.binding.periods.len() as f64 * libm::pow(self.rng.random(), 3.0);
            let (growth, circuits) =
                (plan.years[year].growth, &self.router.circuits[self.states.binding.periods[slot as usize]]);
            let (columns, most_load) = (&self.master.holdings.0[year], growth * circuits.iter().sum::<f64>());
            let steps = |(edge, columns): (usize, &Columns)| {
                let modules = columns.new.iter().filter(|_| network.facility(edge).offers.is_some()).copied();
                Vec::from_iter(modules.chain(columns.opened.map(|opened| (opened, most_load))))
            };
            let steps = Vec::from_iter(
                columns
                    .iter()
                    .enumerate()
                    .flat_map(steps)
                    .filter(|&(variable, _)| values[variable] > FEASIBILITY),
            );
            let module = steps
                .choose(&mut self.rng)
                .filter(|_| self.master.rounds_rows)
                .map(|&(_, load)| load.min(most_load));
            let divisor = module.unwrap_or(PARAMETERS.fineness * most_load / plan.nodes.len() as f64);
            if divisor == 0.0 {
                continue;
            }
            if search < effort.searches {
                let levels = Vec::from_iter(
                    columns
                        .iter()
                        .map(|columns| level(columns, values, divisor, most_load, &self.master.model)),
                );
                let steps = (effort.steps_per_node * plan.nodes.len() as f64) as usize;
                let probe = Probe {
                    circuits,
                    levels: &levels,
                    divisor: divisor / growth,
                    is_rounded: module.is_some(),
                };
                let mut cuts = self.cutsets.search(&self.router, &probe, steps, &mut self.rng);
                if plan.is_duplex {
                    cuts.extend(multicuts::search(&self.router, &probe, 3 * steps, &mut self.rng));
                }
                if search < effort.partitions
                    && module.is_some()
                    && plan.nodes.len() <= PARAMETERS.max_partitioned_nodes
                {
                    let counts = Vec::from_iter(
                        columns
                            .iter()
                            .enumerate()
                            .map(|(edge, columns)| Count::new(network, edge, columns, divisor, most_load)),
                    );
                    let traffic = Vec::from_iter(circuits.iter().map(|circuits| circuits * growth / divisor));
                    let found = partitions::separate(
                        &self.router,
                        &self.cutsets,
                        &counts,
                        &traffic,
                        values,
                        &mut self.rng,
                    );
                    for row in found {
                        if !rows.iter().any(|known| known.terms == row.terms && known.lower >= row.lower) {
                            self.master.audit(&row);
                            rows.push(row);
                        }
                    }
                }
                self.master.add_cuts(cuts);
            }
        }
        rows.extend(self.master.violated_rows(values, known, effort.max_rows));
        rows
    }

    /// For a fractional solution.
    pub(super) async fn separate_by_routing(
        &mut self,
        values: &[f64],
        max_misfits: usize,
    ) -> Result<(), Stopped> {
        let capacities = self.master.capacities(values);
        self.route_states(&capacities, max_misfits, true).await?;
        self.price_routing(&capacities).await
    }

    /// Routes the states that do not fit, until so many have given a cut. Returns how many did.
    pub(super) async fn route_states(
        &mut self,
        capacities: &Capacities,
        max_misfits: usize,
        is_exact: bool,
    ) -> Result<usize, Stopped> {
        let mut misfits = 0;
        for place in 0..self.order.len() {
            if misfits < max_misfits && !self.route_state(self.order[place], capacities, is_exact).await? {
                // A state that did not fit is likely not to fit the next capacities either.
                self.order[..=place].rotate_right(1);
                misfits += 1;
            }
        }
        Ok(misfits)
    }

    /// Returns whether it fits. Unless `is_exact`, any cut will do that shows that it does not.
    pub(super) async fn route_state(
        &mut self,
        index: usize,
        capacities: &Capacities,
        is_exact: bool,
    ) -> Result<bool, Stopped> {
        let (network, flow) = (self.network, &mut self.states.flows[index]);
        let capacities = &capacities[flow.state.year];
        if flow.fits(network, capacities) || self.router.squeeze(flow, capacities).await? {
            return Ok(true);
        }
        let duals = self
            .router
            .solve_subproblem(flow, capacities, if is_exact { Aim::Fit } else { Aim::Decide })
            .await?;
        let fits = flow.fits(network, capacities);
        if !fits {
            self.learn(index, &duals, false).await?;
        }
        Ok(fits)
    }

    /// Pools the cuts that the duals of a state give.
    pub(super) async fn learn(
        &mut self,
        index: usize,
        duals: &[f64],
        with_routing: bool,
    ) -> Result<(), Stopped> {
        let (network, flow) = (self.network, &self.states.flows[index]);
        let mut is_priced = vec![false; network.facilities.len()];
        (0..duals.len()).for_each(|channel| is_priced[network.edge_of(channel)] |= duals[channel] > 0.0);
        self.master.add_cuts(self.router.component_cuts(flow, |edge| is_priced[edge]));
        self.master.add_cuts(self.router.metric_cut(flow, duals, with_routing).await?);
        Ok(())
    }

    /// Routes each period at least cost within these capacities, or as nearly as it can, which gives a cut on that cost.
    pub(super) async fn price_routing(&mut self, capacities: &Capacities) -> Result<(), Stopped> {
        let intact = (0..self.states.flows.len()).step_by(self.states.per_period());
        for index in intact.filter(|_| self.network.plan.has_routing_costs()) {
            let flow = &mut self.states.flows[index];
            let (before, capacities) = (flow.clone(), &capacities[flow.state.year]);
            let duals = self.router.solve_subproblem(flow, capacities, Aim::Cost(&|_| Vec::new())).await?;
            if !flow.fits(self.network, capacities) && before.fits(self.network, capacities) {
                *flow = before;
            }
            self.learn(index, &duals, true).await?;
        }
        Ok(())
    }
}

/// A module that is larger than the divisor counts as the next whole multiple.
fn level(
    columns: &Columns,
    values: &[f64],
    divisor: f64,
    most_load: f64,
    model: &trunkline_solver::model::Model,
) -> Level {
    let on_hand = columns.free
        + columns.on_hand.iter().map(|&((variable, load), _)| load * values[variable]).sum::<f64>();
    let multiples = |variable: usize, load: f64| match model.variables[variable].integer && load > divisor {
        true => (load.min(most_load) / divisor).ceil(),
        false => load / divisor,
    };
    let bought: f64 =
        columns.new.iter().map(|&(variable, load)| values[variable] * multiples(variable, load)).sum();
    let opened = columns.opened.filter(|_| divisor >= most_load).map(|opened| values[opened]);
    Level { on_hand: on_hand / divisor, bought: opened.unwrap_or(bought) }
}
