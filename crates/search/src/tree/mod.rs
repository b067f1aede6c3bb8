//! Best-first branch-and-bound. A planner bounds and branches one node at a time, through [`Brancher`]. The
//! tree keeps the open nodes, the cutoff, the global bound and the cap on memory.
//!
//! ```text
//! global bound = min(incumbent, open nodes, the node in hand, closed nodes, the nodes of other searches)
//! ```
//!
//! Formulas are for an objective that is minimised. Bounds that go in or out have the plan's own sense.

mod cutoff;
mod open;
mod sharing;
#[cfg(test)]
mod tests;

pub(crate) use cutoff::Cutoff;
pub use cutoff::round_to_step;
use open::{OpenNodes, Place};
use sharing::Sharing;
use trunkline_core::contract::{Planner, Search};
use trunkline_run::Stopped;
use trunkline_run::team::Share;
use trunkline_solver::mip::Obstacle;

use crate::exact::Scope;

/// The pruning rule and the cap on memory.
#[derive(Debug, Clone, Copy)]
pub struct Parameters {
    /// Which designs the root holds, and so whether the search gets the tree's bound.
    pub scope: Scope,
    /// cutoff = incumbent − max(gap − tolerance, tolerance) · |incumbent|. Staying just inside the gap keeps
    /// rounding from leaving the final gap outside it.
    pub gap: f64,
    /// A bound within this share of the incumbent differs from it only by rounding, and counts as equal.
    pub tolerance: f64,
    /// If every objective is a multiple of this, bounds are rounded up to one.
    pub objective_step: Option<f64>,
    /// Once the open nodes fill half of this, the search goes depth first, which adds few more. Once they fill
    /// it, new nodes are given up.
    pub max_bytes: usize,
}

impl Parameters {
    /// With no gap.
    pub fn new(scope: Scope) -> Self {
        Self { scope, gap: 0.0, tolerance: 1e-9, objective_step: None, max_bytes: 128 << 20 }
    }
}

/// A part of the search space. It refers to no other open node, so any worker can take it up.
pub trait Node {
    /// What it holds on the heap.
    fn heap_bytes(&self) -> usize {
        0
    }
}

/// How a planner bounds and branches.
pub trait Brancher<P: Planner> {
    type Node: Node;

    /// Hands the node's bound to [`Tree::tighten`], offers the designs that it finds, and branches.
    async fn process(
        &mut self,
        node: Self::Node,
        tree: &mut Tree<'_, P, Self::Node>,
    ) -> Result<Outcome<Self::Node>, Stopped>;

    /// Sees each node that a better incumbent cuts off while it waits.
    fn on_pruned(&mut self, _node: &Self::Node, _bound: f64) {}
}

/// What becomes of the node in hand. The nodes that replace it inherit its bound.
pub enum Outcome<N> {
    /// It has no design, or its best one has been offered.
    Solved,
    /// It is pruned or given up, and its bound stays in the global bound.
    Closed,
    /// These share its designs. Among equal bounds the last goes first.
    Branched(Vec<N>),
    /// The same, but the last is processed next whatever its bound.
    Plunged(Vec<N>),
    /// It waits for [`Tree::resume_deferred`] or [`Tree::step_deferred`].
    Deferred(N),
}

pub struct Tree<'a, P: Planner, N> {
    search: &'a Search<P>,
    parameters: Parameters,
    /// Turns a bound into one to minimise, as all those below are, and back.
    sign: f64,
    open: OpenNodes<N>,
    /// Of the node in hand. Infinite between nodes.
    active_bound: f64,
    /// The lowest of all that was pruned, fixed away or given up.
    closed_bound: f64,
    sharing: Option<Sharing<'a, N>>,
    /// See [`Self::set_incumbent`].
    own_cutoff: Option<Cutoff>,
    /// The cutoff that the open nodes were last held against.
    last_cutoff: f64,
    ran_out_of_memory: bool,
}

impl<'a, P: Planner, N: Node> Tree<'a, P, N> {
    /// `bound` holds for each of the roots.
    pub fn new(search: &'a Search<P>, parameters: Parameters, roots: Vec<N>, bound: f64) -> Self {
        Self::with_sign(search, parameters, roots, bound, search.sense().sign())
    }

    /// For a minimisation with an objective of its own, whose incumbent goes to [`Self::set_incumbent`].
    pub fn for_subproblem(search: &'a Search<P>, parameters: Parameters, root: N, bound: f64) -> Self {
        Self::with_sign(search, Parameters { scope: Scope::Restricted, ..parameters }, vec![root], bound, 1.0)
    }

    fn with_sign(
        search: &'a Search<P>,
        parameters: Parameters,
        roots: Vec<N>,
        bound: f64,
        sign: f64,
    ) -> Self {
        let mut open = OpenNodes::default();
        roots.into_iter().for_each(|root| open.push(root, sign * bound, Place::Queue));
        Self {
            search,
            parameters,
            sign,
            open,
            active_bound: f64::INFINITY,
            closed_bound: f64::INFINITY,
            sharing: None,
            own_cutoff: None,
            last_cutoff: f64::INFINITY,
            ran_out_of_memory: false,
        }
    }

    /// Processes the next node that is not deferred. Returns whether there was one.
    pub async fn step(&mut self, brancher: &mut impl Brancher<P, Node = N>) -> Result<bool, Stopped> {
        self.process_next(OpenNodes::pop, brancher).await
    }

    /// Processes the best deferred node, if it holds the global bound down. Returns whether it did.
    pub async fn step_deferred(
        &mut self,
        brancher: &mut impl Brancher<P, Node = N>,
    ) -> Result<bool, Stopped> {
        self.process_next(OpenNodes::pop_deferred, brancher).await
    }

    /// Takes up to so many steps.
    pub async fn explore(
        &mut self,
        nodes: u64,
        brancher: &mut impl Brancher<P, Node = N>,
    ) -> Result<(), Stopped> {
        for _ in 0..nodes {
            if !self.step(brancher).await? {
                break;
            }
        }
        Ok(())
    }

    /// Lets the deferred nodes take their turns again.
    pub fn resume_deferred(&mut self) {
        self.open.resume_deferred();
    }

    /// With the deferred nodes.
    pub fn open_count(&self) -> usize {
        self.open.count()
    }

    pub fn is_finished(&self) -> bool {
        self.open.count() == 0 && !self.share().is_some_and(Share::is_busy_elsewhere)
    }

    /// The global bound: no design below the roots is better.
    pub fn bound(&self) -> f64 {
        let here = self.open.lowest_bound().min(self.active_bound).min(self.closed_bound);
        self.sign
            * self.rule().global_bound(self.share().map_or(here, |share| here.min(share.bound_elsewhere())))
    }

    /// Of the node in hand.
    pub fn node_bound(&self) -> f64 {
        self.sign * self.active_bound
    }

    /// Takes a bound on the node in hand. A weaker one than it has is ignored.
    pub fn tighten(&mut self, bound: f64) {
        self.active_bound = self.active_bound.max(self.sign * bound);
        self.publish();
    }

    /// What a bound must reach to be pruned. Under a gap, what is dropped by it must go through [`Self::prune`].
    pub fn cutoff(&self) -> f64 {
        self.sign * self.rule().value
    }

    pub fn is_cut_off(&self, bound: f64) -> bool {
        self.rule().excludes(self.sign * bound)
    }

    /// For fixing: whether a part of the node in hand with this bound may be dropped. If so, its bound stays in
    /// the global bound.
    pub fn prune(&mut self, bound: f64) -> bool {
        let is_cut_off = self.is_cut_off(bound);
        if is_cut_off {
            self.closed_bound = self.closed_bound.min(self.sign * bound);
        }
        is_cut_off
    }

    /// The rule for plunging: node bound − lowest ≤ share · (cutoff − lowest), over the open nodes' bounds.
    pub fn is_near_best(&self, share: f64) -> bool {
        let lowest = self.open.lowest_bound();
        self.active_bound <= lowest || self.active_bound - lowest <= share * (self.rule().value - lowest)
    }

    /// For a tree that seeks the best of its own part of the plan, even if another part has a better design.
    /// The gap is then a share of max(|objective|, scale).
    pub fn set_incumbent(&mut self, objective: f64, scale: f64) {
        self.own_cutoff = Some(Cutoff::new(&self.parameters, Some(self.sign * objective), scale));
    }

    async fn process_next(
        &mut self,
        pop: fn(&mut OpenNodes<N>) -> Option<(N, f64)>,
        brancher: &mut impl Brancher<P, Node = N>,
    ) -> Result<bool, Stopped> {
        self.search.checkpoint().await?;
        self.prune_open_nodes(brancher);
        self.trade_nodes();
        while self.open.count() == 0 && !self.is_finished() {
            self.publish();
            self.search.run.wait().await?;
            self.trade_nodes();
        }
        self.publish();
        let Some((node, bound)) = pop(&mut self.open) else { return Ok(false) };
        self.active_bound = bound;
        let outcome = brancher.process(node, self).await;
        let ending = outcome.as_ref().map(|_| true).map_err(|&stopped| stopped);
        // A node that is stopped halfway is given up, at the bound that it had reached.
        self.replace_active(outcome.unwrap_or(Outcome::Closed));
        self.prune_open_nodes(brancher);
        self.publish();
        ending
    }

    fn replace_active(&mut self, outcome: Outcome<N>) {
        let bound = std::mem::replace(&mut self.active_bound, f64::INFINITY);
        match outcome {
            Outcome::Solved => {}
            Outcome::Closed => self.closed_bound = self.closed_bound.min(bound),
            Outcome::Deferred(node) => self.keep(node, bound, Place::Deferred),
            Outcome::Branched(nodes) => {
                nodes.into_iter().for_each(|node| self.keep(node, bound, Place::Queue))
            }
            Outcome::Plunged(mut nodes) => {
                let next = nodes.pop();
                nodes.into_iter().for_each(|node| self.keep(node, bound, Place::Queue));
                next.into_iter().for_each(|node| self.keep(node, bound, Place::Stack));
            }
        }
    }

    fn keep(&mut self, node: N, bound: f64, place: Place) {
        let (bytes, max_bytes) = (self.open.size_in_bytes(), self.parameters.max_bytes);
        if self.prune(self.sign * bound) {
            return;
        }
        if bytes >= max_bytes {
            self.ran_out_of_memory = true;
            self.closed_bound = self.closed_bound.min(bound);
        } else if bytes >= max_bytes / 2 && place == Place::Queue {
            self.open.push(node, bound, Place::Stack);
        } else {
            self.open.push(node, bound, place);
        }
    }

    fn prune_open_nodes(&mut self, brancher: &mut impl Brancher<P, Node = N>) {
        let rule = self.rule();
        if std::mem::replace(&mut self.last_cutoff, rule.value) == rule.value {
            return;
        }
        self.open.retain(&mut |node, bound| {
            let is_cut_off = rule.excludes(bound);
            if is_cut_off {
                self.closed_bound = self.closed_bound.min(bound);
                brancher.on_pruned(node, self.sign * bound);
            }
            !is_cut_off
        });
    }

    pub(crate) fn rule(&self) -> Cutoff {
        let incumbent = || self.search.objective().map(|objective| self.sign * objective);
        self.own_cutoff.unwrap_or_else(|| Cutoff::new(&self.parameters, incumbent(), 0.0))
    }

    fn publish(&self) {
        if self.parameters.scope != Scope::Restricted {
            self.report_obstacle();
            self.parameters.scope.prove(self.bound(), self.search);
        }
    }

    pub(crate) fn report_obstacle(&self) {
        let own = self.ran_out_of_memory.then_some(Obstacle::Memory);
        let obstacle = own.or_else(|| self.share()?.obstacle_elsewhere());
        self.search.obstacle.set(obstacle.or(self.search.obstacle.get()));
    }
}

/// Proves the weakest bound of some restricted trees, whose roots together hold every design.
pub fn prove_union<P: Planner, N: Node>(trees: &[&Tree<'_, P, N>]) {
    let Some(weakest) = trees.iter().min_by(|a, b| (a.sign * a.bound()).total_cmp(&(b.sign * b.bound())))
    else {
        return;
    };
    trees.iter().for_each(|tree| tree.report_obstacle());
    weakest.search.prove(weakest.bound());
}
