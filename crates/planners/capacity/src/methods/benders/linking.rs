//! Benders cuts that know a demand needs a whole module under it, however small it is: the strong linking
//! inequalities `x_ke ≤ d_k Σ_m n_em` of fixed-charge network design (Crainic, Frangioni and Gendron 2001).
//!
//! Take any potentials `v_ki`, which are zero at the sinks of demand `k`. A circuit from `i` to `j` gains
//! `v_ki − v_kj − r_e`, and a capacity `u` gains at most `p_e(u)`, by a continuous knapsack of the demands. That is
//! concave, so the cost `θ` of routing has `θ + Σ_e Σ_m p_e(u_m) n_em ≥ Σ_k d_k v_k,source`. Where a fixed cost opens an
//! edge to any amount, `p_e(u) ≤ π u + Σ_k d_k (gain_k − π)₊ opened_e` for any `π`.
//!
//! The volume algorithm finds the potentials, as multipliers of flow conservation, beside those of the master's rows.
//! Every choice gives a valid cut, and the bound comes from the master.

use trunkline_core::graph::ShortestPaths;
use trunkline_run::order::Order;
use trunkline_run::{Stopped, work};
use trunkline_search::lagrangian::volume::{self, StepRule, Volume};
use trunkline_search::lagrangian::{Domain, Evaluation, Subproblem};
use trunkline_solver::model::{Constraint, Term};

use super::Benders;
use super::master::Master;
use super::parameters::PARAMETERS;
use crate::network::{Network, typical};

const ASCENT: volume::Parameters = volume::Parameters {
    averaging: 0.02,
    first_step_size: 0.1,
    min_step_size: 1e-4,
    max_step_size: 2.0,
    step_growth: 1.1,
    step_decay: 0.66,
    patience: 20,
};

/// A demand that would gain by an edge.
struct Candidate {
    gain: f64,
    demand: usize,
    is_backward: bool,
}

/// Multipliers are `v_ki √d_k` by node and demand, and then those of `rows`. A solution is the share of each demand
/// that leaves each node, and then each row's activity.
struct Knapsacks<'a> {
    network: &'a Network<'a>,
    master: &'a Master<'a>,
    /// By demand: its circuits, their root and its inverse, and its source.
    circuits: &'a [f64],
    roots: Vec<f64>,
    inverse_roots: Vec<f64>,
    sources: Vec<usize>,
    /// Scaled to suit the potentials.
    rows: Vec<Constraint>,
    /// By edge: as many modules as the ascent need consider.
    counts: Vec<f64>,
    /// The cut of the last multipliers, without `θ`, and of the best.
    cut: (Vec<Term>, f64),
    best_cut: (Vec<Term>, f64),
}

impl Benders<'_> {
    pub(super) fn may_link(&self) -> bool {
        let size = self.network.plan.demands.len() * self.network.facilities.len();
        self.order.len() == 1 && self.master.has_integers && size <= PARAMETERS.max_linked_flows
    }

    /// For a plan with one state. `values` solve the relaxation, and `target` is the cost of a design.
    pub(super) async fn linking_rows(&self, values: &[f64], target: f64) -> Result<Vec<Constraint>, Stopped> {
        let (network, run, period) = (self.network, &self.search.run, self.states.binding.periods[0]);
        let mut knapsacks = self.knapsacks(values);
        let (nodes, demands) = (network.graph.node_count(), knapsacks.circuits.len());
        let mut multipliers = vec![0.0; nodes * demands + knapsacks.rows.len()];
        let mut domains = vec![Domain::UpTo(0.0); multipliers.len()];
        domains[nodes * demands..].fill(Domain::UpTo(f64::INFINITY));
        let (mut tree, directions) =
            (ShortestPaths::new(&network.graph), if network.plan.is_duplex { 2.0 } else { 1.0 });
        for commodity in &network.commodities {
            let sinks = commodity.sinks();
            tree.grow_from_all(sinks.iter().copied(), |hop| self.router.prices[hop.edge] / directions);
            for node in (0..nodes).filter(|node| !sinks.contains(node) && tree.distance(*node).is_finite()) {
                for demand in commodity.sources.iter().map(|source| source.demand) {
                    multipliers[node * demands + demand] = tree.distance(node) * knapsacks.roots[demand];
                    domains[node * demands + demand] = Domain::UpTo(f64::INFINITY);
                }
            }
        }
        let mut solution = vec![0.0; multipliers.len()];
        let bound = knapsacks.solve(&multipliers, &mut solution).await?.bound;
        let (mut volume, mut rows) = (Volume::new(ASCENT, domains, multipliers, bound, solution), Vec::new());
        for round in 0..PARAMETERS.linking_rounds {
            if round == PARAMETERS.linking_rounds / 2
                && self.search.bound().is_some_and(|known| volume.bound < known)
            {
                break;
            }
            let rule = StepRule::Polyak { target, max_gap: 1.0, tolerance: 0.0 };
            volume.ascend(&mut knapsacks, rule, PARAMETERS.linking_steps, u64::MAX, run).await?;
            let (terms, rhs) = std::mem::take(&mut knapsacks.best_cut);
            rows.extend((rhs > 0.0).then(|| self.master.routing_row(period, terms, rhs)));
        }
        Ok(rows)
    }

    fn knapsacks(&self, values: &[f64]) -> Knapsacks<'_> {
        let (network, master) = (self.network, &self.master);
        let (circuits, columns) =
            (&self.router.circuits[self.states.binding.periods[0]], &master.holdings.0[0]);
        let scale = PARAMETERS.row_weight * typical(columns.iter().map(|own| own.capacity(values))).sqrt();
        let scaled = |row: Constraint| {
            let factor = scale / row.terms.iter().map(|term| term.1 * term.1).sum::<f64>().sqrt();
            Constraint::at_least(
                row.terms.iter().map(|&(variable, entry)| (variable, factor * entry)),
                factor * row.lower,
            )
        };
        let is_on_counts =
            |row: &Constraint| row.terms.iter().all(|term| master.model.variables[term.0].integer);
        let count = |(edge, own): (usize, &crate::model::Columns)| {
            let bought: f64 = own.new.iter().map(|&(variable, _)| values[variable]).sum();
            network.facility(edge).max_modules.min((bought + 0.5).ceil())
        };
        Knapsacks {
            network,
            master,
            circuits,
            roots: circuits.iter().map(|circuits| circuits.sqrt()).collect(),
            inverse_roots: circuits
                .iter()
                .map(|&circuits| if circuits > 0.0 { circuits.sqrt().recip() } else { 0.0 })
                .collect(),
            sources: network.starts.clone(),
            rows: self
                .relaxation
                .binding_rows()
                .into_iter()
                .filter(|row| !row.terms.is_empty())
                .filter(is_on_counts)
                .map(scaled)
                .collect(),
            counts: columns.iter().enumerate().map(count).collect(),
            cut: Default::default(),
            best_cut: Default::default(),
        }
    }
}

impl Knapsacks<'_> {
    /// By falling gain.
    fn list_candidates(&self, edge: usize, multipliers: &[f64], candidates: &mut Vec<Candidate>) {
        let (demands, cost) = (self.circuits.len(), self.network.facility(edge).routing_cost);
        let [from, to] = self.network.graph.ends(edge).map(|node| &multipliers[node * demands..][..demands]);
        candidates.clear();
        for (demand, ((from, to), inverse_root)) in from.iter().zip(to).zip(&self.inverse_roots).enumerate() {
            let gain = (from - to).abs() * inverse_root - cost;
            if gain > 0.0 {
                candidates.push(Candidate { gain, demand, is_backward: to > from });
            }
        }
        candidates.order_by(|a, b| b.gain.total_cmp(&a.gain));
    }

    /// Fills a capacity with the candidates that gain more than `price`, and shows each with its share. Returns their gain
    /// beyond the price, and the load.
    fn fill(
        &self,
        candidates: &[Candidate],
        capacity: f64,
        price: f64,
        mut take: impl FnMut(&Candidate, f64),
    ) -> (f64, f64) {
        let (mut loads, mut profit) = ([0.0_f64; 2], 0.0);
        for candidate in candidates.iter().take_while(|candidate| candidate.gain > price && capacity > 0.0) {
            let (load, circuits) = (
                &mut loads[usize::from(candidate.is_backward && self.network.plan.is_duplex)],
                self.circuits[candidate.demand],
            );
            let taken = circuits.min(capacity - *load);
            if taken > 0.0 {
                (*load, profit) = (*load + taken, profit + taken * (candidate.gain - price));
                take(candidate, taken / circuits);
            }
        }
        (profit, loads[0].max(loads[1]))
    }

    /// Adds its part to the cut, the flows and the `values` of the master's variables. Returns its part of the bound.
    fn solve_edge(
        &mut self,
        edge: usize,
        candidates: &[Candidate],
        costs: &[f64],
        values: &mut [f64],
        outflows: &mut [f64],
    ) -> f64 {
        let (columns, facility, demands) =
            (&self.master.holdings.0[0][edge], self.network.facility(edge), self.circuits.len());
        let ends = self.network.graph.ends(edge);
        let mut send = |candidate: &Candidate, share: f64| {
            let forward = if candidate.is_backward { -share } else { share };
            outflows[ends[0] * demands + candidate.demand] += forward;
            outflows[ends[1] * demands + candidate.demand] -= forward;
        };
        let mut constant =
            self.fill(candidates, self.network.suppliers[edge].carries_with(0.0), 0.0, &mut send).0;
        let (opening, mut terms) = (columns.opened.map_or(0.0, |opened| costs[opened]), Vec::new());
        let by_modules =
            facility.offers.is_some() && (columns.opened.is_none() || facility.max_modules <= 1.0);
        let mut value = 0.0;
        if by_modules {
            terms.extend(
                columns
                    .new
                    .iter()
                    .map(|&(variable, load)| (variable, self.fill(candidates, load, 0.0, |_, _| ()).0)),
            );
            let options = terms.iter().zip(&columns.new).map(|(&(variable, profit), &(_, load))| {
                (opening + costs[variable] - profit, variable, load)
            });
            if let Some((cost, variable, load)) =
                options.min_by(|a, b| a.0.total_cmp(&b.0)).filter(|best| best.0 < 0.0)
            {
                let count = self.counts[edge];
                (value, values[variable]) = (count * cost, count);
                columns.opened.into_iter().for_each(|opened| values[opened] = count);
                self.fill(candidates, load, 0.0, |candidate, share| send(candidate, count * share));
            }
        } else if let Some(&(variable, unit)) =
            columns.new.iter().min_by(|a, b| (costs[a.0] / a.1).total_cmp(&(costs[b.0] / b.1)))
        {
            // Each direction of a duplex edge pays half.
            let price = (costs[variable] / unit).max(0.0);
            let own_price = if self.network.plan.is_duplex { price / 2.0 } else { price };
            let (surplus, load) = self.fill(candidates, f64::INFINITY, own_price, |_, _| ());
            terms.extend(columns.new.iter().map(|&(variable, load)| (variable, price * load)));
            terms.extend(columns.opened.map(|opened| (opened, surplus)));
            if columns.opened.is_none() {
                constant += surplus;
            } else if surplus > opening {
                value = opening - surplus;
            }
            if surplus > opening {
                values[variable] = load / unit;
                columns.opened.into_iter().for_each(|opened| values[opened] = 1.0);
                self.fill(candidates, f64::INFINITY, own_price, send);
            }
        }
        self.cut.0.extend(terms);
        self.cut.1 -= constant;
        value - constant
    }
}

impl Subproblem for Knapsacks<'_> {
    async fn solve(&mut self, multipliers: &[f64], solution: &mut [f64]) -> Result<Evaluation, Stopped> {
        let (demands, edges) = (self.circuits.len(), self.network.facilities.len());
        let (outflows, activities) = solution.split_at_mut(multipliers.len() - self.rows.len());
        let worth =
            |(demand, &source): (usize, &usize)| multipliers[source * demands + demand] * self.roots[demand];
        self.cut = (Vec::new(), self.sources.iter().enumerate().map(worth).sum());
        let mut costs = Vec::from_iter(self.master.model.variables.iter().map(|variable| variable.cost));
        let (mut bound, mut values, mut candidates) = (self.cut.1, vec![0.0; costs.len()], Vec::new());
        for (row, multiplier) in self.rows.iter().zip(&multipliers[outflows.len()..]) {
            bound += multiplier * row.lower;
            row.terms.iter().for_each(|&(variable, entry)| costs[variable] -= multiplier * entry);
        }
        for edge in 0..edges {
            self.list_candidates(edge, multipliers, &mut candidates);
            bound += self.solve_edge(edge, &candidates, &costs, &mut values, outflows);
        }
        for (activity, row) in activities.iter_mut().zip(&self.rows) {
            *activity = row.terms.iter().map(|&(variable, entry)| entry * values[variable]).sum();
        }
        Ok(Evaluation { bound, work: work::visits(edges * demands / 2) })
    }

    fn subgradient(&self, solution: &[f64], direction: &mut [f64]) {
        let (demands, first_row) = (self.circuits.len(), solution.len() - self.rows.len());
        for (direction, outflows) in direction[..first_row].chunks_mut(demands).zip(solution.chunks(demands))
        {
            direction
                .iter_mut()
                .zip(outflows)
                .zip(&self.roots)
                .for_each(|((direction, outflow), root)| *direction = -root * outflow);
        }
        self.sources
            .iter()
            .enumerate()
            .for_each(|(demand, source)| direction[source * demands + demand] += self.roots[demand]);
        for ((direction, activity), row) in
            direction[first_row..].iter_mut().zip(&solution[first_row..]).zip(&self.rows)
        {
            *direction = row.lower - activity;
        }
    }

    fn keep_best(&mut self) {
        std::mem::swap(&mut self.best_cut, &mut self.cut);
    }
}
