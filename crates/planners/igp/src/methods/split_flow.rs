//! The least peak with freely split flows, in one period and under one failure.
//!
//! Any lengths y ≥ 0 on the arcs give a bound. Each demand d travels at least its distance, and an arc of bandwidth c
//! carries at most peak · c, so
//!
//! ```text
//! peak ≥ Σ d · distance_y / Σ y c
//! ```
//!
//! The best lengths give the optimum of the linear program. The Frank-Wolfe method gets near them quickly, one group of
//! destinations at a time (flow deviation; Fratta, Gerla and Kleinrock 1973). Column generation then finds them: a
//! column routes a group, and only busy arcs get a row.

use trunkline_core::graph::{Hop, ShortestPaths};
use trunkline_run::order::Order;
use trunkline_run::{Stopped, work};
use trunkline_search::path_master::{Formulation, PathMaster};
use trunkline_solver::lp::LpStatus;
use trunkline_solver::model::{Constraint, Model, Sense, Term, Variable};

use super::network::Network;

/// Of Frank-Wolfe. Each lowers Σ uᵖ over the arcs' utilisations u, where p is 2 to this power.
const PHASES: [u32; 5] = [2, 3, 4, 5, 6];
const ROUNDS_PER_PHASE: usize = 4;
/// Of a line search.
const HALVINGS: usize = 7;
/// Of the greatest weight. It keeps the paths short where no arc is busy.
const MIN_WEIGHT: f64 = 1e-5;
const MAX_GROUPS: usize = 48;
/// So many of the overloaded arcs get a row at a time.
const MAX_NEW_ROWS: usize = 20;
/// Pricing takes this share of the best weights so far, and the rest from the master (Wentges 1997).
const SMOOTHING: f64 = 0.7;
/// Of loads, in all columns together.
const MAX_CELLS: usize = 12_000_000;
/// Two peaks that differ by a smaller share are the same.
pub const TOLERANCE: f64 = 1e-7;

/// One way to route a group of destinations.
#[derive(PartialEq, Eq, Hash)]
struct Column {
    group: usize,
    /// By arc.
    loads: Vec<i64>,
}

/// Minimises the peak, which is variable 0. The first rows make each group's columns sum to 1.
struct Master {
    groups: usize,
    /// Those of the further rows.
    arcs: Vec<usize>,
    /// By arc, what a unit of load counts in its row. The peak is scaled to about 1.
    factors: Vec<f64>,
}

impl Formulation for Master {
    type Path = Column;

    fn column(&self, column: &Column) -> (Variable, Vec<Term>) {
        let loads = self.arcs.iter().map(|&arc| column.loads[arc] as f64 * self.factors[arc]);
        let loads = (self.groups..).zip(loads).filter(|&(_, load)| load > 0.0);
        (Variable::continuous(0.0), [(column.group, 1.0)].into_iter().chain(loads).collect())
    }
}

pub struct SplitFlow<'a> {
    network: &'a Network<'a>,
    period: usize,
    is_down: Vec<bool>,
    phase: usize,
    /// Frank-Wolfe's routing: one column for each group.
    flows: Vec<Column>,
    master: Option<PathMaster<Master>>,
    /// Those of the best bound. An arc's weight is its length times its bandwidth.
    pub best_weights: Vec<f64>,
    /// The optimum lies between these.
    pub lower: f64,
    pub upper: f64,
    pub work: u64,
}

impl<'a> SplitFlow<'a> {
    pub fn new(network: &'a Network<'a>, failure: Option<usize>, period: usize) -> Self {
        let mut is_down = vec![false; network.plan.links.len()];
        network.down_in(failure).iter().for_each(|&link| is_down[link] = true);
        Self {
            network,
            period,
            best_weights: (0..network.arc_count()).map(|arc| f64::from(!is_down[arc / 2])).collect(),
            is_down,
            phase: 0,
            flows: Vec::new(),
            master: None,
            lower: 0.0,
            upper: f64::INFINITY,
            work: 0,
        }
    }

    /// A phase of Frank-Wolfe, or a round of column generation. Returns whether another could narrow the gap.
    pub async fn advance(&mut self) -> Result<bool, Stopped> {
        let goes_on = if self.phase < PHASES.len() { self.deviate().await? } else { self.generate().await? };
        Ok(goes_on && self.upper > self.lower * (1.0 + TOLERANCE))
    }

    fn group_count(&self) -> usize {
        self.network.destinations.len().min(MAX_GROUPS)
    }

    /// Routes a group on the shortest paths. Returns its column, and Σ d · distance.
    async fn route(&mut self, group: usize, weights: &[f64]) -> Result<(Column, f64), Stopped> {
        let (network, mut loads) = (self.network, vec![0; weights.len()]);
        let (mut paths, mut order, mut travelled) = (ShortestPaths::new(&network.graph), Vec::new(), 0.0);
        // The search runs against the traffic, so a hop arrives at the tail of its arc.
        let arc_from = |tail: usize, edge: usize| 2 * edge + usize::from(network.graph.ends(edge)[0] != tail);
        let length = |Hop { edge, node }| match arc_from(node, edge) {
            _ if self.is_down[edge] => f64::INFINITY,
            arc => weights[arc] * network.unit_utilisations[arc],
        };
        for index in (group..network.destinations.len()).step_by(self.group_count()) {
            let mut flows = network.supplies(index, &[self.period]);
            paths.grow_until(network.destinations[index].0, length, |node, distance| {
                order.push(node);
                travelled += flows[node] as f64 * distance;
                false
            });
            for node in order.drain(..).rev() {
                if let Some(hop) = paths.path_from(node).next() {
                    loads[arc_from(node, hop.edge)] += flows[node];
                    flows[hop.node] += flows[node];
                }
            }
            let work = network.routing_work() / network.destinations.len() as u64;
            self.work += work;
            network.search.run.spend(work).await?;
        }
        Ok((Column { group, loads }, travelled))
    }

    /// Routes every group, and takes the bound of these weights.
    async fn price(&mut self, weights: &[f64]) -> Result<Vec<Column>, Stopped> {
        let (mut columns, mut bound, total) = (Vec::new(), 0.0, weights.iter().sum::<f64>());
        for group in 0..self.group_count() {
            let (column, travelled) = self.route(group, weights).await?;
            columns.push(column);
            bound += travelled / total;
        }
        if bound > self.lower {
            (self.lower, self.best_weights) = (bound, weights.to_vec());
        }
        Ok(columns)
    }

    /// By arc, under a mix of columns.
    fn utilisations<'b>(&self, mix: impl Iterator<Item = (&'b Column, f64)>) -> Vec<f64> {
        let mut sums = vec![0.0; self.network.arc_count()];
        for (column, share) in mix.filter(|&(_, share)| share > 0.0) {
            sums.iter_mut().zip(&column.loads).for_each(|(sum, &load)| *sum += share * load as f64);
        }
        sums.iter().zip(&self.network.unit_utilisations).map(|(load, unit)| load * unit).collect()
    }

    /// Each group in turn moves the best share of its traffic to the shortest paths under the gradient, uᵖ⁻¹.
    async fn deviate(&mut self) -> Result<bool, Stopped> {
        if self.flows.is_empty() {
            self.flows = self.price(&self.best_weights.clone()).await?;
        }
        let (units, squarings) = (&self.network.unit_utilisations, PHASES[self.phase]);
        let mut utilisations = self.utilisations(self.flows.iter().map(|column| (column, 1.0)));
        let mut mean = vec![0.0; units.len()];
        for group in (0..self.flows.len()).cycle().take(ROUNDS_PER_PHASE * self.flows.len()) {
            let Some(peak) = Some(highest(&utilisations)).filter(|&peak| peak > 0.0) else {
                return Ok(false);
            };
            let gradient = |utilisation: f64| {
                let ratio = (utilisation / peak).clamp(1e-3, 1e3);
                (0..squarings).fold(ratio, |power, _| power * power) / ratio + MIN_WEIGHT
            };
            let weight = |(arc, &utilisation): (usize, &f64)| {
                if self.is_down[arc / 2] { 0.0 } else { gradient(utilisation) }
            };
            let weights = Vec::from_iter(utilisations.iter().enumerate().map(weight));
            mean.iter_mut().zip(&weights).for_each(|(sum, weight)| *sum += weight);
            let (target, loads) = (self.route(group, &weights).await?.0.loads, &mut self.flows[group].loads);
            let shifts = (0..units.len())
                .map(|arc| (arc, (target[arc] - loads[arc]) as f64))
                .filter(|shift| shift.1 != 0.0);
            let shifts = Vec::from_iter(shifts);
            let slope = |share: f64| -> f64 {
                let term = |&(arc, shift): &(usize, f64)| {
                    shift * units[arc] * gradient(utilisations[arc] + share * shift * units[arc])
                };
                shifts.iter().map(term).sum()
            };
            let halve = |share: f64, halving: usize| share - slope(share).signum() / f64::from(4 << halving);
            let share = (0..HALVINGS).fold(0.5, halve);
            for &(arc, shift) in &shifts {
                loads[arc] += (share * shift) as i64;
                utilisations[arc] += share * shift * units[arc];
            }
            self.work += work::visits(units.len() + HALVINGS * shifts.len() / 2);
        }
        self.upper = self.upper.min(highest(&utilisations));
        self.price(&mean).await?;
        self.phase += 1;
        Ok(true)
    }

    fn start_master(&mut self) -> PathMaster<Master> {
        let (groups, mut base) = (self.group_count(), Model::new(Sense::Minimise));
        base.add_variable(Variable::continuous(1.0));
        base.constraints.extend((0..groups).map(|_| Constraint::equal([], 1.0)));
        let factors = self.network.unit_utilisations.iter().map(|unit| unit / self.upper).collect();
        let mut master = PathMaster::new(base, Master { groups, arcs: Vec::new(), factors });
        master.add(std::mem::take(&mut self.flows));
        master
    }

    /// Solves the master, with a row for each arc that its routing would overload. Returns its duals by arc.
    async fn solve_master(&mut self, master: &mut PathMaster<Master>) -> Result<Option<Vec<f64>>, Stopped> {
        loop {
            let pivots = master.lp.pivots();
            if master.lp.solve(&self.network.search.run).await? != LpStatus::Optimal {
                return Ok(None);
            }
            let size = master.lp.row_count() * master.lp.column_count();
            self.work +=
                (1 + master.lp.pivots() - pivots) * (size as u64 / 2 + work::visits(master.lp.row_count()));
            let (utilisations, Master { groups, arcs, factors }) =
                (self.utilisations(master.flows()), &master.formulation);
            self.upper = self.upper.min(highest(&utilisations));
            let peak = arcs.iter().map(|&arc| utilisations[arc]).fold(0.0, f64::max);
            let mut over = Vec::from_iter((0..utilisations.len()).filter(|&arc| utilisations[arc] > peak));
            if over.is_empty() {
                let mut duals = vec![0.0; utilisations.len()];
                arcs.iter()
                    .zip(*groups..)
                    .for_each(|(&arc, row)| duals[arc] = (-master.lp.dual(row)).max(0.0));
                return Ok(Some(duals));
            }
            over.order_by(|&a, &b| utilisations[b].total_cmp(&utilisations[a]));
            over.truncate(MAX_NEW_ROWS);
            let row = |&arc: &usize| {
                let loads =
                    master.paths().map(|(column, place)| (place, column.loads[arc] as f64 * factors[arc]));
                Constraint::at_most(loads.chain([(0, -1.0)]), 0.0)
            };
            let rows = Vec::from_iter(over.iter().map(row));
            master.lp.add_rows(&rows);
            master.formulation.arcs.extend(over);
        }
    }

    async fn generate(&mut self) -> Result<bool, Stopped> {
        let mut master = self.master.take().unwrap_or_else(|| self.start_master());
        let Some(duals) = self.solve_master(&mut master).await? else { return Ok(false) };
        let (mut is_improved, total) = (false, self.best_weights.iter().sum::<f64>());
        let centre = Vec::from_iter(self.best_weights.iter().map(|weight| weight / total));
        // The master's own duals give the exact bound in the end, but poor columns: most arcs have no length.
        self.price(&duals).await?;
        for share in [SMOOTHING, 0.1, 1e-3, 0.0] {
            let mixed = centre.iter().zip(&duals).map(|(centre, dual)| share * centre + (1.0 - share) * dual);
            let mut columns = self.price(&Vec::from_iter(mixed)).await?;
            let Master { arcs, factors, .. } = &master.formulation;
            columns.retain(|Column { group, loads }| {
                let cost: f64 = arcs.iter().map(|&arc| duals[arc] * loads[arc] as f64 * factors[arc]).sum();
                cost < master.lp.dual(*group) - TOLERANCE / MAX_GROUPS as f64
            });
            is_improved = master.add(columns);
            if is_improved {
                break;
            }
        }
        let has_room = master.lp.column_count() * duals.len() <= MAX_CELLS;
        self.master = Some(master);
        Ok(is_improved && has_room)
    }
}

fn highest(values: &[f64]) -> f64 {
    values.iter().copied().fold(0.0, f64::max)
}
