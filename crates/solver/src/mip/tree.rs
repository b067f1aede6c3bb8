//! The search: best bound first, with plunges.

use trunkline_run::Stopped;
use trunkline_run::team::Share;

use super::branching::{Branching, PseudoCosts};
use super::debug_solution::DebugSolution;
use super::dive::Dives;
use super::domain::{BoundChange, Domain};
use super::incumbent::{IMPROVEMENT, IncumbentState, Verdict};
use super::neighbourhood::Neighbourhoods;
use super::node::NodeResult;
use super::queue::{NodeQueue, OpenNode};
use super::reduction::Reduction;
use super::relaxation::Relaxation;
use super::tracing::ROOT;
use super::{FEASIBILITY, Obstacle};
use crate::divisor::common_divisor;
use crate::lp::{Basis, DualBound, LpStatus};
use crate::model::Model;
use crate::step::Closure;

/// A plunge goes on while bound − lowest ≤ this · (cutoff − lowest), where `lowest` is the queue's bound.
const PLUNGE_DEPTH: f64 = 0.3;
/// Cuts that have been slack at this many nodes in a row leave the LP.
const MAX_CUT_AGE: u32 = 40;
/// Past so many nodes, it is their speed that counts. The search then drops cuts that closed less than this share of
/// the root's gap, and a plunge backtracks up to so many times.
const LONG_SEARCH: u64 = 1_000;
const WEAK_CUTS: f64 = 0.15;
const BACKTRACKS: usize = 100;
/// The other nodes go to short plunges, which raise the bound sooner.
const DEEP_SHARE: f64 = 0.95;
/// An LP is refined if its duals prove less than its objective by this share.
const LOOSE_PROOF: f64 = 1e-7;

#[derive(Debug, Clone)]
pub struct Node {
    /// In the order of their making. Only a trace needs it.
    pub number: u32,
    pub bound: f64,
    /// The decisions that lead here from the root.
    pub path: Vec<BoundChange>,
    /// The parent's, unless the LP is still at it.
    pub basis: Option<Basis>,
    /// The branching that made it, until its effect has been recorded.
    pub origin: Option<Branching>,
}

impl OpenNode for Node {
    fn bound(&self) -> f64 {
        self.bound
    }

    /// The deeper node is nearer to a solution.
    fn priority(&self) -> u64 {
        self.path.len() as u64
    }

    fn size_in_bytes(&self) -> usize {
        size_of::<Self>()
            + size_of_val(self.path.as_slice())
            + self.basis.as_ref().map_or(0, Basis::size_in_bytes)
    }
}

pub enum Ending {
    Done,
    UnboundedRelaxation,
    /// Search this tighter model instead.
    Restart(Model),
}

pub struct Tree<'a, 'l> {
    pub model: &'a Model,
    pub reduction: &'a Reduction,
    pub state: &'a mut IncumbentState<'l>,
    pub restarts: u32,
    pub integers: Vec<usize>,
    pub priorities: Option<Vec<u8>>,
    pub domain: Domain<'a>,
    pub relaxation: Relaxation<'a>,
    pub pseudo_costs: PseudoCosts,
    /// Each as the image of every variable, once they have been sought.
    pub symmetries: Option<Vec<Vec<u32>>>,
    pub dives: Dives,
    pub neighbourhoods: Neighbourhoods,
    /// Of the last LP that [`Self::solve_and_prove`] solved, and of the root's.
    pub duals: DualBound,
    pub root_duals: DualBound,
    /// Of the root, before its cuts.
    pub uncut_bound: f64,
    /// Nodes above this hold nothing better than the incumbent.
    pub cutoff: f64,
    /// The lowest bound of the nodes that rounding errors kept us from closing.
    pub abandoned_bound: f64,
    /// The splits so far of nodes that had no fractional variable.
    pub blind_splits: u32,
    /// The node and the bound of the last solution that was traced.
    pub traced_solution: Option<(u32, f64)>,
    next_number: u32,
    /// Those of plunges that backtrack.
    deep_nodes: u64,
    /// All objectives differ by multiples of this.
    objective_step: Option<f64>,
    pub queue: NodeQueue<Node>,
    pub share: Option<Share<'l>>,
    earlier_pivots: u64,
    cutoff_at_last_fixing: f64,
    nodes_at_last_retirement: u64,
}

impl<'a, 'l> Tree<'a, 'l> {
    pub fn new(
        model: &'a Model,
        reduction: &'a Reduction,
        state: &'a mut IncumbentState<'l>,
        restarts: u32,
        debug_solution: DebugSolution,
    ) -> Self {
        let count = model.variables.len();
        Self {
            model,
            reduction,
            restarts,
            integers: (0..count).filter(|&index| model.variables[index].integer).collect(),
            priorities: state.options.priorities.as_ref().map(|priorities| reduction.restrict(priorities)),
            domain: Domain::new(model, state.options.propagation, debug_solution.clone()),
            relaxation: Relaxation::new(model, state.options.lp, debug_solution),
            pseudo_costs: PseudoCosts::new(count),
            symmetries: None,
            dives: Dives::new(model),
            neighbourhoods: Neighbourhoods::default(),
            duals: DualBound::default(),
            root_duals: DualBound::default(),
            uncut_bound: f64::NEG_INFINITY,
            cutoff: f64::INFINITY,
            abandoned_bound: f64::INFINITY,
            blind_splits: 0,
            traced_solution: None,
            next_number: ROOT + 1,
            deep_nodes: 0,
            objective_step: objective_step(model),
            queue: NodeQueue::default(),
            share: None,
            earlier_pivots: state.pivots,
            cutoff_at_last_fixing: f64::INFINITY,
            nodes_at_last_retirement: 0,
            state,
        }
    }

    pub async fn search(mut self) -> Result<Ending, Stopped> {
        self.trace_presolve();
        if let Some(ending) = self.solve_root().await? {
            return Ok(ending);
        }
        self.enqueue(Node {
            number: ROOT,
            bound: self.state.bound(),
            path: Vec::new(),
            basis: None,
            origin: None,
        });
        while !self.is_finished() || self.is_handing_back() {
            self.share_if_due();
            match if self.is_full() { None } else { self.queue.pop() } {
                Some(node) if self.move_to(&node) => self.plunge(node).await?,
                Some(_) => {}
                None if self.share.as_ref().is_some_and(Share::is_busy_elsewhere) => {
                    self.state.run.wait().await?;
                    self.update_cutoff();
                }
                None => break,
            }
            self.report_bound(f64::INFINITY);
        }
        if self.state.is_within_gap() {
            self.trace_discarded(self.queue.nodes(), Closure::Bound);
        } else if self.is_full() {
            self.state.obstacle = Some(Obstacle::Memory);
        } else if self.queue.nodes().next().is_none() && self.state.bound() < f64::INFINITY {
            let elsewhere = self.share.as_ref().and_then(Share::obstacle_elsewhere);
            self.state.obstacle = elsewhere.or(Some(Obstacle::Rounding));
        }
        Ok(Ending::Done)
    }

    pub fn is_finished(&self) -> bool {
        let (state, options) = (&self.state, self.state.options);
        state.is_within_gap()
            || state.nodes >= options.node_limit
            || state.pivots >= options.pivot_limit
            || self.is_full()
    }

    fn is_long(&self) -> bool {
        self.state.nodes >= LONG_SEARCH && self.cutoff.is_finite()
    }

    fn are_cuts_weak(&self) -> bool {
        let gain = self.root_duals.bound - self.uncut_bound;
        self.state.options.cuts
            && !self.state.options.lazy_rows
            && gain < WEAK_CUTS * (self.cutoff - self.uncut_bound)
    }

    pub fn is_full(&self) -> bool {
        self.queue.size_in_bytes() > self.state.options.max_bytes
    }

    fn enqueue(&mut self, mut node: Node) {
        node.basis.take_if(|_| self.queue.size_in_bytes() > self.state.options.max_bytes / 3);
        self.queue.push(node);
    }

    /// Returns false if the node has become empty since it was queued.
    fn move_to(&mut self, node: &Node) -> bool {
        self.domain.undo_to(0);
        if self.cutoff < self.cutoff_at_last_fixing {
            self.cutoff_at_last_fixing = self.cutoff;
            self.trace_discarded(self.queue.nodes().filter(|node| node.bound > self.cutoff), Closure::Bound);
            self.queue.retain(|node| node.bound <= self.cutoff);
            if !self.fix_by_root_duals() {
                self.trace_discarded(self.queue.nodes().chain([node]), Closure::Propagation);
                self.queue = NodeQueue::default();
                return false;
            }
        }
        if self.state.nodes >= self.nodes_at_last_retirement + u64::from(MAX_CUT_AGE) {
            self.nodes_at_last_retirement = self.state.nodes;
            self.relaxation.retire_cuts(MAX_CUT_AGE);
            if self.is_long() && self.are_cuts_weak() {
                self.relaxation.forget_cuts();
            }
        }
        if let Some(basis) = &node.basis {
            self.relaxation.lp.set_basis(basis);
        }
        let is_cut_off = node.bound > self.cutoff;
        let is_open = !is_cut_off && self.domain.impose(node.path.iter().copied());
        if !is_open {
            self.trace_closure(
                node.number,
                if is_cut_off { Closure::Bound } else { Closure::Propagation },
                node.bound,
            );
        }
        is_open
    }

    /// Follows one child after another, since the LP is warm for them, and queues their siblings. In a long search it goes
    /// back to the last of those first, which is far cheaper than a move across the tree.
    async fn plunge(&mut self, mut node: Node) -> Result<(), Stopped> {
        let is_deep = self.is_long() && self.deep_nodes as f64 <= DEEP_SHARE * self.state.nodes as f64;
        let (deepest, mut backtracks) =
            (node.path.len() + self.longest_descent(), if is_deep { BACKTRACKS } else { 0 });
        // Each with the domain's mark at its parent. The first has the lowest bound.
        let mut siblings: Vec<(Node, usize)> = Vec::new();
        loop {
            self.deep_nodes += u64::from(is_deep);
            let mut is_near = true;
            if let NodeResult::Split(branching) = self.process_node(&mut node).await? {
                let first = self.next_number;
                self.next_number = first.wrapping_add(2);
                self.trace_split(node.number, branching, first);
                let child = |side: Branching, basis| Node {
                    number: first.wrapping_add((side.up != branching.up).into()),
                    bound: node.bound,
                    path: node.path.iter().copied().chain([side.bound_change()]).collect(),
                    basis,
                    origin: Some(side),
                };
                let sibling = child(branching.opposite(), Some(self.relaxation.lp.basis()));
                if backtracks > 0 {
                    siblings.push((sibling, self.domain.mark()))
                } else {
                    self.enqueue(sibling)
                }
                let lowest = siblings.first().map_or(node.bound, |(sibling, _)| sibling.bound);
                self.report_bound(lowest);
                if node.path.len() > deepest || !self.is_worth_plunging(node.bound, lowest, is_deep) {
                    self.enqueue(child(branching, Some(self.relaxation.lp.basis())));
                    break;
                }
                node = child(branching, None);
                if self.domain.impose([branching.bound_change()]) {
                    continue;
                }
                self.trace_closure(node.number, Closure::Propagation, node.bound);
            }
            loop {
                let Some((mut sibling, mark)) = siblings.pop_if(|_| backtracks > 0 && !self.is_finished())
                else {
                    siblings.into_iter().for_each(|(sibling, _)| self.enqueue(sibling));
                    return Ok(());
                };
                backtracks -= 1;
                self.domain.undo_to(mark);
                is_near &= sibling.path.len() >= node.path.len();
                if sibling.bound <= self.cutoff && self.domain.impose(sibling.path.last().copied()) {
                    sibling
                        .basis
                        .take()
                        .filter(|_| !is_near)
                        .iter()
                        .for_each(|basis| self.relaxation.lp.set_basis(basis));
                    node = sibling;
                    break;
                }
                self.trace_closure(
                    sibling.number,
                    if sibling.bound > self.cutoff { Closure::Bound } else { Closure::Propagation },
                    sibling.bound,
                );
            }
        }
        siblings.into_iter().for_each(|(sibling, _)| self.enqueue(sibling));
        Ok(())
    }

    /// Integers without bounds could draw a dive or a plunge on for ever.
    pub fn longest_descent(&self) -> usize {
        100 + 4 * self.integers.len()
    }

    fn is_worth_plunging(&self, bound: f64, lowest_sibling: f64, is_deep: bool) -> bool {
        let lowest = self.queue.lowest_bound().min(lowest_sibling);
        let near_lowest =
            is_deep || self.cutoff.is_infinite() || bound - lowest <= PLUNGE_DEPTH * (self.cutoff - lowest);
        near_lowest && !self.state.closes_gap(bound) && !self.is_finished()
    }

    /// The global bound: the lowest of the queue, of the abandoned and the shared nodes, and of `active_bound` for the node in
    /// hand. It is rounded up to the objective's step.
    pub fn report_bound(&mut self, active_bound: f64) {
        let elsewhere = self.trade_nodes(active_bound);
        let bound = active_bound.min(elsewhere).min(self.queue.lowest_bound()).min(self.abandoned_bound);
        let rounded = self.objective_step.map_or(bound, |step| {
            let steps = (bound - self.model.offset) / step;
            self.model.offset + step * (steps - step_noise(steps)).ceil()
        });
        self.state.raise_bound(if bound.is_finite() { rounded.max(bound) } else { bound });
    }

    /// The cutoff lies just below the incumbent, or at the next lower multiple of the objective's step if it has
    /// one.
    pub fn update_cutoff(&mut self) {
        self.state.read_external();
        let best = self.state.incumbent_objective();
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

    pub async fn solve_lp(&mut self, max_pivots: u64) -> Result<LpStatus, Stopped> {
        self.update_cutoff();
        self.state.run.checkpoint().await?;
        let status = self.relaxation.solve(&mut self.domain, max_pivots, self.state.run).await;
        self.state.pivots = self.earlier_pivots + self.relaxation.lp.pivots();
        status
    }

    /// Leaves what the duals prove in `duals`, and refines the LP if asked or if they prove too little.
    /// Reports `Cutoff` for an optimum that is proved to lie above the cutoff too.
    pub async fn solve_and_prove(&mut self, max_pivots: u64, mut refine: bool) -> Result<LpStatus, Stopped> {
        let mut status = self.solve_lp(max_pivots).await?;
        let lp = &mut self.relaxation.lp;
        if status == LpStatus::Optimal {
            self.duals = lp.proof();
            let is_loose = lp.objective() - self.duals.bound > LOOSE_PROOF * lp.objective().abs();
            refine |= is_loose && self.duals.bound <= self.cutoff;
        }
        if refine || status == LpStatus::Failed {
            status = lp.refine(status, self.state.run).await?;
            self.state.pivots = self.earlier_pivots + lp.pivots();
            self.duals = lp.proof();
        }
        match status {
            LpStatus::Optimal => self.domain.debug_solution().check_bound(self.duals.bound),
            LpStatus::Cutoff | LpStatus::Infeasible => self.domain.debug_solution().check_bound(self.cutoff),
            _ => {}
        }
        Ok(if status == LpStatus::Optimal && self.duals.bound > self.cutoff {
            LpStatus::Cutoff
        } else {
            status
        })
    }

    /// The LP's solution, with what its tolerance let stray brought back within the bounds.
    pub fn lp_values(&self) -> Vec<f64> {
        let value = |index| {
            self.relaxation.lp.value(index).max(self.domain.lower[index]).min(self.domain.upper[index])
        };
        (0..self.model.variables.len()).map(value).collect()
    }

    pub fn fractional(&self, values: &[f64], tolerance: f64) -> Vec<usize> {
        self.integers
            .iter()
            .copied()
            .filter(|&index| (values[index] - values[index].round()).abs() > tolerance)
            .collect()
    }

    /// Rounds the integers and hands the solution to the incumbent state. Lazy rows that it violates join the LP.
    pub async fn submit(&mut self, values: &[f64]) -> Result<Verdict, Stopped> {
        let whole = self.reduction.expand(&self.model.snapped(values));
        if self.state.needs_recheck(&whole) {
            return self.solve_with_integers_fixed(values).await.map(|_| Verdict::Inexact);
        }
        self.state.hooks.examine(&whole).await?;
        let verdict = self.state.submit(&whole);
        if let Verdict::Separated(rows) = &verdict {
            self.relaxation
                .add_cuts(rows.iter().map(|row| self.reduction.restrict_row(row.clone())).collect());
        }
        self.update_cutoff();
        Ok(verdict)
    }

    /// Imposes bound changes that only take away what cannot beat the cutoff. Returns false if nothing is left.
    pub fn fix(&mut self, bound_changes: Vec<BoundChange>) -> bool {
        let debug_solution = self.domain.debug_solution().below(self.cutoff);
        let is_open = self.domain.impose(bound_changes);
        debug_solution.check_kept(
            &if is_open { self.domain.debug_solution() } else { DebugSolution::default() },
            "a fixing",
        );
        is_open
    }

    /// Reduced-cost fixing: an integer can move ⌊(cutoff − bound) / |reduced cost|⌋ from its bound, and no
    /// further.
    pub fn reduced_cost_fixings(&self, duals: &DualBound) -> Vec<BoundChange> {
        let limit = |&variable: &usize| {
            let ((lower, upper), &(from, slope)) =
                (self.domain.bounds(variable), duals.slopes.get(variable)?);
            let reach = ((self.cutoff - duals.bound) / slope.abs() + FEASIBILITY).floor();
            if !reach.is_finite() || lower == upper || !self.state.options.propagation {
                None
            } else if slope > 0.0 {
                (from + reach < upper).then(|| BoundChange::at_most(variable, from + reach))
            } else {
                (from - reach > lower).then(|| BoundChange::at_least(variable, from - reach))
            }
        };
        self.integers.iter().filter_map(limit).collect()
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
        divisor = common_divisor([divisor, scaled.round() as u64]);
    }
    Some(divisor.max(1) as f64 / SCALE)
}
