//! The search: best bound first, with plunges.

use super::FEASIBILITY;
use super::branching::{Branching, PseudoCosts};
use super::dive::Dives;
use super::domain::{Domain, Narrowing};
use super::ledger::{IMPROVEMENT, Ledger, Verdict};
use super::neighbourhood::Neighbourhoods;
use super::node::Settled;
use super::queue::{Node, Queue};
use super::reduction::Reduction;
use super::relaxation::Relaxation;
use super::root::RootDuals;
use super::tracing::ROOT;
use super::witness::Witness;
use crate::run::Stopped;
use crate::solver::lp::LpStatus;
use crate::solver::model::Model;
use crate::solver::step::Closure;

/// A plunge goes on while its bound is within this share of the gap above the lowest.
const PLUNGE_DEPTH: f64 = 0.3;
/// Cuts that have been slack at this many nodes in a row leave the LP.
const CUT_PATIENCE: u32 = 40;

pub enum Ending {
    Done,
    UnboundedRelaxation,
    /// Search this tighter model instead.
    Restart(Model),
}

pub struct Tree<'a, 'l> {
    pub model: &'a Model,
    pub reduction: &'a Reduction,
    pub ledger: &'a mut Ledger<'l>,
    pub restarts: u32,
    pub integers: Vec<usize>,
    pub priorities: Option<Vec<u8>>,
    pub domain: Domain<'a>,
    pub relaxation: Relaxation<'a>,
    pub pseudo_costs: PseudoCosts,
    pub dives: Dives,
    pub neighbourhoods: Neighbourhoods,
    pub root_duals: Option<RootDuals>,
    /// Nodes above this hold nothing better than the best solution.
    pub cutoff: f64,
    /// The lowest bound of the nodes that rounding errors kept us from closing.
    pub abandoned_bound: f64,
    /// The node and the bound of the last solution that was traced.
    pub traced_solution: Option<(u32, f64)>,
    next_number: u32,
    /// All objectives differ by multiples of this.
    objective_step: Option<f64>,
    queue: Queue,
    earlier_pivots: u64,
    cutoff_at_last_fixing: f64,
    nodes_at_last_retirement: u64,
}

impl<'a, 'l> Tree<'a, 'l> {
    pub fn new(
        model: &'a Model,
        reduction: &'a Reduction,
        ledger: &'a mut Ledger<'l>,
        restarts: u32,
        witness: Witness,
    ) -> Self {
        let count = model.variables.len();
        Self {
            model,
            reduction,
            restarts,
            integers: (0..count).filter(|&index| model.variables[index].integer).collect(),
            priorities: ledger.options.priorities.as_ref().map(|priorities| reduction.restrict(priorities)),
            domain: Domain::new(model, ledger.options.propagation, witness.clone()),
            relaxation: Relaxation::new(model, ledger.options.lp, witness),
            pseudo_costs: PseudoCosts::new(count),
            dives: Dives::new(model),
            neighbourhoods: Neighbourhoods::default(),
            root_duals: None,
            cutoff: f64::INFINITY,
            abandoned_bound: f64::INFINITY,
            traced_solution: None,
            next_number: ROOT + 1,
            objective_step: objective_step(model),
            queue: Queue::default(),
            earlier_pivots: ledger.pivots,
            cutoff_at_last_fixing: f64::INFINITY,
            nodes_at_last_retirement: 0,
            ledger,
        }
    }

    pub async fn search(mut self) -> Result<Ending, Stopped> {
        self.trace_presolve();
        if let Some(ending) = self.solve_root().await? {
            return Ok(ending);
        }
        self.queue.push(Node {
            number: ROOT,
            bound: self.ledger.bound(),
            path: Vec::new(),
            basis: None,
            origin: None,
        });
        while !self.is_finished()
            && let Some(node) = self.queue.pop()
        {
            if self.move_to(&node) {
                self.plunge(node).await?;
            }
            self.report_bound(f64::INFINITY);
        }
        if self.ledger.is_within_gap() {
            self.trace_discarded(self.queue.nodes(), Closure::Bound);
        }
        Ok(Ending::Done)
    }

    pub fn is_finished(&self) -> bool {
        let (ledger, options) = (&self.ledger, self.ledger.options);
        ledger.is_within_gap()
            || ledger.nodes >= options.node_limit
            || ledger.pivots >= options.pivot_limit
            || self.queue.is_full()
    }

    /// Returns false if the node has become empty since it was queued.
    fn move_to(&mut self, node: &Node) -> bool {
        self.domain.undo_to(0);
        if self.cutoff < self.cutoff_at_last_fixing {
            self.cutoff_at_last_fixing = self.cutoff;
            self.trace_discarded(self.queue.nodes().filter(|node| node.bound > self.cutoff), Closure::Bound);
            self.queue.prune(self.cutoff);
            if !self.fix_by_root_duals() {
                self.trace_discarded(self.queue.nodes().chain([node]), Closure::Propagation);
                self.queue = Queue::default();
                return false;
            }
        }
        if self.ledger.nodes >= self.nodes_at_last_retirement + u64::from(CUT_PATIENCE) {
            self.nodes_at_last_retirement = self.ledger.nodes;
            self.relaxation.retire_cuts(CUT_PATIENCE);
        }
        if let Some(basis) = &node.basis {
            self.relaxation.lp.set_basis(basis);
        }
        let is_beaten = node.bound > self.cutoff;
        let is_open = !is_beaten && self.domain.impose(node.path.iter().copied());
        if !is_open {
            self.trace_closure(
                node.number,
                if is_beaten { Closure::Bound } else { Closure::Propagation },
                node.bound,
            );
        }
        is_open
    }

    /// Follows one child after another, since the LP is warm for them, and queues their siblings.
    async fn plunge(&mut self, mut node: Node) -> Result<(), Stopped> {
        while let Settled::Split(branching) = self.settle(&mut node).await? {
            let first = self.next_number;
            self.next_number = first.wrapping_add(2);
            self.trace_split(node.number, branching, first);
            let child = |side: Branching, basis| Node {
                number: first.wrapping_add((side.up != branching.up).into()),
                bound: node.bound,
                path: node.path.iter().copied().chain([side.narrowing()]).collect(),
                basis,
                origin: Some(side),
            };
            self.queue.push(child(branching.opposite(), Some(self.relaxation.lp.basis())));
            self.report_bound(node.bound);
            if !self.is_worth_plunging(node.bound) {
                self.queue.push(child(branching, Some(self.relaxation.lp.basis())));
                break;
            }
            node = child(branching, None);
            if !self.domain.impose([branching.narrowing()]) {
                self.trace_closure(node.number, Closure::Propagation, node.bound);
                break;
            }
        }
        Ok(())
    }

    fn is_worth_plunging(&self, bound: f64) -> bool {
        let lowest = self.queue.lowest_bound();
        let near_lowest =
            self.cutoff.is_infinite() || bound - lowest <= PLUNGE_DEPTH * (self.cutoff - lowest);
        near_lowest && !self.ledger.closes_gap(bound) && !self.is_finished()
    }

    /// `active_bound` is that of the node in hand, which is not in the queue.
    pub fn report_bound(&mut self, active_bound: f64) {
        let bound = active_bound.min(self.queue.lowest_bound()).min(self.abandoned_bound);
        let rounded = self.objective_step.map_or(bound, |step| {
            let steps = (bound - self.model.offset) / step;
            self.model.offset + step * (steps - step_noise(steps)).ceil()
        });
        self.ledger.raise_bound(if bound.is_finite() { rounded.max(bound) } else { bound });
    }

    pub fn update_cutoff(&mut self) {
        self.ledger.read_incoming();
        let best = self.ledger.best_objective();
        if best.is_finite() {
            let just_below = best - IMPROVEMENT * best.abs().max(f64::MIN_POSITIVE);
            let next_step = self.objective_step.map(|step| {
                let steps = (best - self.model.offset) / step;
                self.model.offset + step * ((steps - step_noise(steps)).ceil() - 1.0 + step_noise(steps))
            });
            self.cutoff = next_step.map_or(just_below, |next| next.min(just_below));
            self.relaxation.lp.set_cutoff(Some(self.cutoff));
        }
    }

    /// Reports `Cutoff` for an optimum above the cutoff too.
    pub async fn solve_lp(&mut self, most_pivots: u64) -> Result<LpStatus, Stopped> {
        self.update_cutoff();
        self.ledger.run.checkpoint().await?;
        let status = self.relaxation.solve(&mut self.domain, most_pivots, self.ledger.run).await;
        self.ledger.pivots = self.earlier_pivots + self.relaxation.lp.pivots();
        match status {
            Ok(LpStatus::Optimal) => self.domain.witness().check_bound(self.relaxation.lp.objective()),
            Ok(LpStatus::Cutoff | LpStatus::Infeasible) => self.domain.witness().check_bound(self.cutoff),
            _ => {}
        }
        let cut_off = status == Ok(LpStatus::Optimal) && self.relaxation.lp.objective() > self.cutoff;
        if cut_off { Ok(LpStatus::Cutoff) } else { status }
    }

    /// The LP's solution, with what its tolerance let stray brought back within the bounds.
    pub fn lp_values(&self) -> Vec<f64> {
        let value =
            |index| self.relaxation.lp.value(index).clamp(self.domain.lower[index], self.domain.upper[index]);
        (0..self.model.variables.len()).map(value).collect()
    }

    pub fn fractional(&self, values: &[f64], tolerance: f64) -> Vec<usize> {
        self.integers
            .iter()
            .copied()
            .filter(|&index| (values[index] - values[index].round()).abs() > tolerance)
            .collect()
    }

    /// Rounds the integers and hands the solution to the ledger. Lazy rows that it violates join the LP.
    pub fn submit(&mut self, values: &[f64]) -> Verdict {
        let mut rounded = values.to_vec();
        self.integers.iter().for_each(|&index| rounded[index] = rounded[index].round());
        let verdict = self.ledger.submit(self.reduction.expand(&rounded));
        if let Verdict::Separated(rows) = &verdict {
            self.relaxation
                .add_cuts(rows.iter().map(|row| self.reduction.restrict_row(row.clone())).collect());
        }
        self.update_cutoff();
        verdict
    }

    /// Imposes narrowings that only take away what cannot beat the cutoff. Returns false if nothing is left.
    pub fn fix(&mut self, narrowings: Vec<Narrowing>) -> bool {
        let witness = self.domain.witness().below(self.cutoff);
        let is_open = self.domain.impose(narrowings);
        witness.check_kept(&if is_open { self.domain.witness() } else { Witness::default() }, "a fixing");
        is_open
    }

    /// How far an integer can move from `value` before its reduced cost takes `objective` past the cutoff.
    pub fn reduced_cost_limit(
        &self,
        variable: usize,
        value: f64,
        reduced_cost: f64,
        objective: f64,
    ) -> Option<Narrowing> {
        let (lower, upper) = self.domain.bounds(variable);
        let reach = ((self.cutoff - objective) / reduced_cost.abs() + FEASIBILITY).floor();
        if !reach.is_finite() || lower == upper || !self.ledger.options.propagation {
            None
        } else if reduced_cost > 0.0 {
            (value + reach < upper).then(|| Narrowing::at_most(variable, value.round() + reach))
        } else {
            (value - reach > lower).then(|| Narrowing::at_least(variable, value.round() - reach))
        }
    }
}

/// The error to allow for in an objective that is this many steps large.
fn step_noise(steps: f64) -> f64 {
    1e-4 + 1e-8 * steps.abs()
}

/// The greatest common divisor of the costs, if they are all short decimals on integers.
fn objective_step(model: &Model) -> Option<f64> {
    const SCALE: f64 = 1e4;
    const LARGEST_SCALED_COST: f64 = 1e15;
    let mut divisor = 0;
    for variable in model.variables.iter().filter(|variable| variable.cost != 0.0) {
        let scaled = variable.cost.abs() * SCALE;
        let is_whole =
            (scaled - scaled.round()).abs() <= 4.0 * f64::EPSILON * scaled && scaled < LARGEST_SCALED_COST;
        if !variable.integer || !is_whole {
            return None;
        }
        let mut other = scaled.round() as u64;
        while other != 0 {
            (divisor, other) = (other, divisor % other);
        }
    }
    Some(divisor.max(1) as f64 / SCALE)
}
