//! The Benders subproblem: routes one state within given capacities `y`, as a linear program.
//!
//! It minimises the price of the overflow `α` and of the extra capacity `z`, subject to `load_c − z_e − α ≤ y_e` for
//! each channel `c` of an edge `e`, by column generation over paths. Each demand lies on its key path, and a variable
//! moves some of it to another path. So only a demand with three paths or more needs a row of its own.

use trunkline_run::order::Order;
use trunkline_run::{Stopped, work};
use trunkline_search::path_master::{Ending, Formulation, PathMaster, Priced};
use trunkline_solver::lp::Lp;
use trunkline_solver::model::{Constraint, Model, Sense, Term, Variable, merge_terms};

use super::flow::{DemandFlow, Router, StateFlow};
use super::parameters::PARAMETERS;
use super::pricing::{Path, length_of};
use crate::network::{Kind, Source};
use crate::tariff::Segment;

/// A path enters if its reduced cost is below zero by this much, in typical prices and as a share.
const PRICING_TOLERANCE: f64 = 1e-7;
/// Added to each channel's length in pricing, so that ties go to the path with fewest edges.
const TIE_BREAK: f64 = 1e-10;

/// In typical demands. A smaller overflow may be rounding.
const CLEAR_OVERFLOW: f64 = 1e-3;

/// What the subproblem minimises.
#[derive(Clone, Copy)]
pub enum Aim<'a> {
    /// The largest overflow. Its duals sum to one, and tend to give sparse cuts that round well.
    Fit,
    /// The same, but only until the duals prove that there is some.
    Decide,
    /// The cost of routing, and of the segments that can be bought beyond each edge's capacity.
    Cost(&'a dyn Fn(usize) -> Vec<Segment>),
}

/// The variables of a demand that has more than its key path.
#[derive(Clone, Default)]
struct Columns {
    paths: Vec<(Path, usize)>,
    row: Option<usize>,
}

/// The formulation over key paths. Its first rows are the channels' capacities.
struct KeyPaths<'a> {
    flow: &'a StateFlow,
    /// By demand.
    circuits: &'a [f64],
    columns: Vec<Columns>,
    unit: f64,
    /// By channel, in typical prices.
    costs: Vec<f64>,
}

impl Router<'_> {
    /// Reroutes `flow`, and returns each channel's dual: what a circuit more of capacity there would save.
    pub async fn solve_subproblem(
        &mut self,
        flow: &mut StateFlow,
        capacities: &[f64],
        aim: Aim<'_>,
    ) -> Result<Vec<f64>, Stopped> {
        let (network, channels, circuits) =
            (self.network, flow.loads.len(), &self.circuits[flow.state.period]);
        let cost_unit = if matches!(aim, Aim::Cost(_)) { self.price_unit } else { f64::INFINITY };
        let costs = Vec::from_iter(self.routing_costs(flow.state).into_iter().map(|cost| cost / cost_unit));
        let formulation = KeyPaths {
            flow,
            circuits,
            columns: vec![Columns::default(); circuits.len()],
            unit: self.circuit_unit,
            costs: flow.by_channel(network, &costs, 0.0),
        };
        let mut master = PathMaster::new(self.base_model(flow, capacities, aim), formulation);
        let is_free = |demand: usize| {
            circuits[demand] > 0.0 && (self.splits_pairs || !network.plan.demands[demand].is_paired)
        };
        let others = flow
            .demands
            .iter()
            .enumerate()
            .filter(|(demand, own)| !own.others().is_empty() && is_free(*demand));
        master.add(
            others.flat_map(|(demand, own)| {
                own.others().iter().map(move |(path, _)| (demand, Path::clone(path)))
            }),
        );

        let (pricer, run, mut duals) = (&mut self.pricer, self.run, vec![0.0; channels]);
        let price = async |master: &PathMaster<KeyPaths>| {
            let KeyPaths { costs, columns, .. } = &master.formulation;
            duals = (0..channels).map(|channel| (-master.lp.dual(channel)).max(0.0)).collect();
            let known = Vec::from_iter(duals.iter().zip(costs).map(|(dual, cost)| dual + cost));
            let mut lengths = Vec::from_iter(known.iter().map(|length| length + TIE_BREAK));
            flow.down.iter().for_each(|&channel| lengths[channel] = f64::INFINITY);
            // A new path's reduced cost is its length, less that of the shortest that its demand has.
            let to_beat = |source: &Source| {
                let others = columns[source.demand].paths.iter().map(|(path, _)| length_of(path, &known));
                others.fold(length_of(&flow.demands[source.demand].key, &known), f64::min)
            };
            let (mut found, mut all_gains) = (Vec::new(), 0.0);
            for commodity in
                network.commodities.iter().filter(|each| each.kind != Kind::Paired || self.splits_pairs)
            {
                let priced = commodity
                    .sources
                    .iter()
                    .filter(|source| circuits[source.demand] > 0.0)
                    .map(|source| (source, to_beat(source)));
                let priced = Vec::from_iter(priced.filter(|&(_, length)| length > PRICING_TOLERANCE));
                let work = if priced.is_empty() { 0 } else { pricer.grow(commodity, &lengths) };
                run.spend(work + work::visits(commodity.sources.len())).await?;
                for (source, length) in priced {
                    let gain = length * (1.0 - PRICING_TOLERANCE) - PRICING_TOLERANCE - pricer.length(source);
                    if gain > 0.0 {
                        all_gains += (length - pricer.least_length(source)) * circuits[source.demand];
                        found.push((gain * circuits[source.demand], (source.demand, pricer.path(source))));
                    }
                }
            }
            // All new paths together could lower the overflow by no more than their gains.
            let overflow = master.lp.objective() * master.formulation.unit;
            if matches!(aim, Aim::Decide)
                && master.lp.objective() > CLEAR_OVERFLOW
                && overflow - all_gains > PARAMETERS.clear_violation * overflow
            {
                return Ok(Priced::Enough);
            }
            found.order_by(|a, b| b.0.total_cmp(&a.0));
            Ok(Priced::Paths(
                found
                    .into_iter()
                    .take(PARAMETERS.paths_per_channel * channels)
                    .map(|(_, path)| path)
                    .collect(),
            ))
        };
        if matches!(master.solve(price, run).await?, Ending::Unsolved(_)) {
            return Ok(vec![0.0; channels]);
        }
        for (demand, own) in master.formulation.demand_flows(&master.lp) {
            flow.demands[demand] = own;
        }
        self.measure_loads(flow).await?;
        Ok(duals.into_iter().map(|dual| dual * self.price_unit).collect())
    }

    fn base_model(&self, flow: &StateFlow, capacities: &[f64], aim: Aim) -> Model {
        let (network, mut model) = (self.network, Model::new(Sense::Minimise));
        let mut spare = flow.by_channel(network, capacities, f64::INFINITY);
        for (own, circuits) in flow.demands.iter().zip(&self.circuits[flow.state.period]) {
            own.key.iter().for_each(|&channel| spare[channel as usize] -= circuits);
        }
        let (overflow, mut all_prices) = (model.add_variable(Variable::continuous(1.0)), 0.0);
        let mut bought = vec![vec![(overflow, -1.0)]; capacities.len()];
        if let Aim::Cost(extra) = aim {
            for (edge, terms) in bought.iter_mut().enumerate() {
                for Segment { start, end, price } in extra(edge) {
                    let variable = Variable::continuous(price / self.price_unit)
                        .within(0.0, (end - start) / self.circuit_unit);
                    terms.push((model.add_variable(variable), -1.0));
                    all_prices += price;
                }
                all_prices += network.facility(edge).routing_cost;
            }
            model.variables[overflow].cost = PARAMETERS.overflow_price * (1.0 + all_prices / self.price_unit);
        }
        for (channel, spare) in spare.into_iter().enumerate() {
            model.add_constraint(Constraint::at_most(
                bought[network.edge_of(channel)].clone(),
                spare / self.circuit_unit,
            ));
        }
        self.run.count(work::visits(20 * flow.loads.len() + flow.demands.len()));
        model
    }
}

impl KeyPaths<'_> {
    /// Of the demands that have columns.
    fn demand_flows(&self, lp: &Lp) -> Vec<(usize, DemandFlow)> {
        let flow = |(demand, columns): (usize, &Columns)| {
            let share = |variable| (lp.value(variable) * self.unit / self.circuits[demand]).clamp(0.0, 1.0);
            let mut paths = Vec::from_iter(
                columns.paths.iter().map(|(path, variable)| (Path::clone(path), share(*variable))),
            );
            let rest = 1.0 - paths.iter().map(|(_, share)| share).sum::<f64>();
            paths.push((Path::clone(&self.flow.demands[demand].key), rest));
            (demand, DemandFlow::shared(paths))
        };
        self.columns.iter().enumerate().filter(|(_, columns)| !columns.paths.is_empty()).map(flow).collect()
    }
}

impl Formulation for KeyPaths<'_> {
    type Path = (usize, Path);

    fn column(&self, &(demand, ref path): &Self::Path) -> (Variable, Vec<Term>) {
        let key = &self.flow.demands[demand].key;
        let gained = path
            .iter()
            .map(|&channel| channel as usize)
            .chain(self.columns[demand].row)
            .map(|row| (row, 1.0));
        let terms = gained.chain(key.iter().map(|&channel| (channel as usize, -1.0)));
        let cost = length_of(path, &self.costs) - length_of(key, &self.costs);
        (
            Variable::continuous(cost).within(0.0, self.circuits[demand] / self.unit),
            merge_terms(terms.collect()),
        )
    }

    /// Files the paths by demand, and gives a row to each demand that now has three. Paths of one demand come
    /// together.
    fn rows_for(&mut self, paths: &[&Self::Path], lp: &Lp) -> Vec<Constraint> {
        let (mut rows, mut variables) = (Vec::new(), lp.column_count()..);
        for of_demand in paths.chunk_by(|a, b| a.0 == b.0) {
            let (columns, circuits) = (&mut self.columns[of_demand[0].0], self.circuits[of_demand[0].0]);
            if columns.row.is_none() && columns.paths.len() + of_demand.len() > 1 {
                columns.row = Some(lp.row_count() + rows.len());
                let moved = columns.paths.iter().map(|&(_, variable)| (variable, 1.0));
                rows.push(Constraint::at_most(moved, circuits / self.unit));
            }
            columns.paths.extend(of_demand.iter().map(|(_, path)| Path::clone(path)).zip(&mut variables));
        }
        rows
    }
}
