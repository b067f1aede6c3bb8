//! The master's linear relaxation, solved by cutting planes.

use trunkline_run::Stopped;
use trunkline_run::order::Order;
use trunkline_solver::lp::{Lp, LpStatus};
use trunkline_solver::mip::FEASIBILITY;
use trunkline_solver::model::Constraint;

use super::parameters::PARAMETERS;
use super::separation::Effort;
use super::states::Capacities;
use super::{Benders, Step};

/// The live linear program, with its rows of cuts.
#[derive(Clone)]
pub struct Relaxation {
    lp: Lp,
    first_cut: usize,
    /// Each with the solves since it was last binding.
    rows: Vec<(Constraint, u32)>,
}

impl Relaxation {
    pub fn new(model: &trunkline_solver::model::Model) -> Self {
        Self { lp: Lp::new(model), first_cut: model.constraints.len(), rows: Vec::new() }
    }

    fn add(&mut self, rows: Vec<Constraint>) {
        for (row, (_, idle)) in (self.first_cut..).zip(&mut self.rows) {
            *idle = if self.lp.is_slack(row) { *idle + 1 } else { 0 };
        }
        self.lp.remove_rows(|row| {
            row >= self.first_cut && self.rows[row - self.first_cut].1 > PARAMETERS.max_row_age
        });
        self.rows.retain(|&(_, idle)| idle <= PARAMETERS.max_row_age);
        self.lp.add_rows(&rows);
        self.rows.extend(rows.into_iter().map(|row| (row, 0)));
    }

    pub fn binding_rows(&self) -> Vec<Constraint> {
        let binding = (self.first_cut..).zip(&self.rows).filter(|&(row, _)| !self.lp.is_slack(row));
        binding.map(|(_, (row, _))| row.clone()).collect()
    }
}

impl Benders<'_> {
    /// Solves the relaxation with all that the pool has, and reports its bound. `None` if it has no optimum.
    pub(super) async fn solve_with_pool(
        &mut self,
        is_rounded: bool,
    ) -> Result<Option<(Vec<f64>, f64)>, Stopped> {
        for round in 0.. {
            self.search.checkpoint().await?;
            if self.relaxation.lp.solve(&self.search.run).await? != LpStatus::Optimal {
                break;
            }
            let (values, cost) = (self.relaxation.lp.values(), self.relaxation.lp.objective());
            self.search.prove(self.relaxation.lp.proved_bound());
            self.master.rounds_rows = is_rounded;
            let rows = self.master.violated_rows(&values, 0, PARAMETERS.root_effort.max_rows);
            if rows.is_empty() || round >= PARAMETERS.max_pool_rounds {
                return Ok(Some((values, cost)));
            }
            self.relaxation.add(rows);
        }
        Ok(None)
    }

    /// Leaves out the rounding, and separates in and out (Ben-Ameur and Neto 2007): the point to separate is
    /// `y_out + α (y_in − y_out)`, where `y_out` is the master's solution and `y_in` the cheapest feasible point so far.
    /// After an iteration that fails to cut off `y_out`, `α = 0`.
    pub(super) async fn solve_relaxation(&mut self, mut is_first: bool) -> Result<(), Stopped> {
        let (mut in_point, mut in_weight) = (self.states.highest_loads(), 0.0);
        let mut in_cost = self.fractional_cost(&in_point);
        while self.takes_round()
            && let Some((values, cost)) = self.solve_with_pool(false).await?
        {
            self.search.trace(|| Step::Propose { cuts: self.master.cut_count(), cost, in_modules: false });
            if self.master.has_integers && in_cost <= cost * (1.0 + PARAMETERS.relaxation_gap) {
                break;
            }
            let mut point = self.master.capacities(&values);
            if std::mem::take(&mut is_first) {
                // With nothing held, the first state buys all that it needs, and its cut is the optimum of that state alone.
                self.make_room(&mut vec![vec![0.0; point[0].len()]; point.len()], false).await?;
                (in_point, in_weight) = (self.states.highest_loads(), PARAMETERS.in_weight);
                in_cost = self.fractional_cost(&in_point);
                continue;
            }
            point
                .iter_mut()
                .flatten()
                .zip(in_point.iter().flatten())
                .for_each(|(out, inside)| *out += in_weight * (inside - *out));
            let misfits = self.make_room(&mut point, false).await?;
            let loads = self.states.highest_loads();
            let own_cost = self.fractional_cost(&loads);
            self.search.trace(|| Step::Fit { situations: self.order.len(), misfits, cost: own_cost });
            if !self.has_pairs {
                self.offer(None);
            }
            if own_cost < in_cost {
                (in_point, in_cost) = (loads, own_cost);
            }
            if in_weight == 0.0 && self.master.violated_rows(&values, 0, 1).is_empty() {
                // Where prices lie far apart, the duals of the cheap edges drown in rounding, but an overflow gives a cut.
                self.route_states(&self.master.capacities(&values), usize::MAX, true).await?;
            }
            let is_uncut = self.master.violated_rows(&values, 0, 1).is_empty();
            if is_uncut && in_weight == 0.0 {
                break;
            }
            in_weight = if is_uncut { 0.0 } else { PARAMETERS.in_weight };
        }
        Ok(())
    }

    /// With no failure, and nothing to round or very many nodes, the metric inequalities of prices say far more.
    pub(super) fn suits_cutsets(&self) -> bool {
        self.states.per_period() > 1
            || self.master.has_integers && self.network.graph.node_count() <= PARAMETERS.max_partitioned_nodes
    }

    /// Cutsets need no routing, and where the network is nearly planar they give nearly the whole bound.
    pub(super) async fn relax_by_cutsets(&mut self) -> Result<Option<Vec<f64>>, Stopped> {
        let (mut costs, effort) = (Vec::new(), PARAMETERS.cutset_effort);
        let effort =
            Effort { searches: effort.searches * self.states.binding.periods.len().isqrt(), ..effort };
        while let Some((values, cost)) = self.solve_with_pool(false).await? {
            costs.push(cost);
            let rows =
                if self.suits_cutsets() { self.combinatorial_rows(&values, effort) } else { Vec::new() };
            if rows.is_empty() || has_stalled(&costs) {
                self.search.trace(|| Step::Propose {
                    cuts: self.master.cut_count(),
                    cost,
                    in_modules: false,
                });
                return Ok(Some(values));
            }
            self.relaxation.add(rows);
        }
        Ok(None)
    }

    /// Adds rounded cuts until the bound stalls. Returns the last solution.
    pub(super) async fn strengthen_relaxation(&mut self) -> Result<Option<Vec<f64>>, Stopped> {
        let (mut costs, mut last, mut has_rows) = (Vec::new(), None, true);
        while let Some((values, cost)) = self.solve_with_pool(true).await? {
            costs.push(cost);
            // At first a whole face is optimal, and the solution wanders over it while the bound stands still.
            let is_on_face = costs.len() < PARAMETERS.flat_rounds
                && cost <= costs[0] * (1.0 + 2.0 * PARAMETERS.stall_gain)
                && has_rows;
            if has_stalled(&costs) && !is_on_face || !self.takes_round() {
                self.search.trace(|| Step::Strengthen { cuts: self.master.cut_count(), cost });
                return Ok(Some(values));
            }
            let rows = self.combinatorial_rows(&values, PARAMETERS.root_effort);
            if rows.len() < PARAMETERS.few_rows || costs.len() % 3 == 0 {
                self.separate_by_routing(&values, PARAMETERS.root_misfits).await?;
            }
            has_rows = !rows.is_empty() || last.as_ref() != Some(&values);
            self.relaxation.add(rows);
            last = Some(values);
        }
        Ok(last)
    }

    /// Adds linking cuts, if the gap is wide. `values` solve the relaxation.
    pub(super) async fn link_relaxation(&mut self, values: &[f64]) -> Result<(), Stopped> {
        let is_wide = self.search.gap().is_some_and(|gap| gap > PARAMETERS.linking_gap);
        if let Some(target) = self.search.objective().filter(|_| is_wide && self.may_link()) {
            let rows = self.linking_rows(values, target).await?;
            self.relaxation.add(rows);
            if let Some(values) = self.strengthen_relaxation().await? {
                self.repair(self.master.capacities(&values), None).await?;
            }
        }
        Ok(())
    }

    /// A dive that opens the likeliest edges a few at a time, with cuts in between. Rounding them all up at once would pay
    /// nearly every fixed cost.
    pub(super) async fn dive_on_openings(&mut self) -> Result<(), Stopped> {
        let openings =
            Vec::from_iter(self.master.holdings.0.iter().flatten().filter_map(|columns| columns.opened));
        let (mut dive, mut cut_rounds) = (self.relaxation.clone(), 0);
        while !openings.is_empty() && dive.lp.solve(&self.search.run).await? == LpStatus::Optimal {
            self.search.checkpoint().await?;
            let values = dive.lp.values();
            let mut fractional = Vec::from_iter(
                openings
                    .iter()
                    .copied()
                    .filter(|&opened| (values[opened] - values[opened].round()).abs() > FEASIBILITY),
            );
            let rows = self.combinatorial_rows(&values, PARAMETERS.node_effort);
            cut_rounds += 1;
            if !rows.is_empty()
                && cut_rounds
                    <= if fractional.is_empty() { PARAMETERS.flat_rounds } else { PARAMETERS.dive_rounds }
            {
                dive.add(rows);
                continue;
            } else if fractional.is_empty() {
                return self.repair(self.master.capacities(&values), None).await;
            }
            fractional.order_by(|&a, &b| values[b].total_cmp(&values[a]));
            let count = 1 + (PARAMETERS.dive_share * fractional.len() as f64) as usize;
            fractional[..count].iter().for_each(|&opened| dive.lp.set_bounds(opened, 1.0, 1.0));
            cut_rounds = 0;
        }
        Ok(())
    }

    /// Of the present routes in these capacities, if any amount could be bought at the lowest price.
    pub(super) fn fractional_cost(&self, capacities: &Capacities) -> f64 {
        let (network, years) = (self.network, &self.network.plan.years);
        let mut cost = years[years.len() - 1].value * network.lock_cost + self.states.routing_cost();
        for (edge, tariff) in network.tariffs.iter().enumerate() {
            let mut held = 0.0_f64;
            for (year, capacities) in years.iter().zip(capacities) {
                let before = held;
                held = held.max(capacities[edge] * year.growth);
                cost += year.value * (tariff.cost(held) - tariff.cost(before));
            }
        }
        cost
    }
}

pub fn has_stalled(costs: &[f64]) -> bool {
    let recent = costs.len().checked_sub(1 + PARAMETERS.stall_rounds).map(|first| &costs[first..]);
    recent.is_some_and(|recent| recent[recent.len() - 1] <= recent[0] * (1.0 + PARAMETERS.stall_gain))
}
