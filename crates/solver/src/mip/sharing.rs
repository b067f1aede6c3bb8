//! The tree's side of [sharing](trunkline_run::team) its nodes with other searches of the same model.
//!
//! Each search has its own cuts and fixings, so a node travels as its path, in the model's own variables.

use trunkline_run::team::{Frontier, Share, Subtree};
use trunkline_run::{Obstacle, Packed, Run};

use super::MipOptions;
use super::branching::{Branching, PseudoCosts};
use super::digest::digest;
use super::domain::BoundChange;
use super::queue::NodeQueue;
use super::reduction::Reduction;
use super::tracing::ROOT;
use super::tree::{Node, Tree};
use crate::gap::relative_gap;
use crate::model::Model;

/// What searches must have in common to share a tree, if this one may.
pub fn subject(model: &Model, options: &MipOptions, run: &Run) -> Option<Packed> {
    let is_open_ended = options.node_limit.min(options.pivot_limit) == u64::MAX;
    let is_shared = options.shared_within.is_some() && is_open_ended && !run.team.is_alone();
    is_shared.then(|| options.subject.clone().unwrap_or_else(|| Packed::new(&digest(model))))
}

struct OpenNodes<'a> {
    queue: &'a mut NodeQueue<Node>,
    reduction: &'a Reduction,
    pseudo_costs: &'a mut PseudoCosts,
    max_bytes: usize,
    obstacle: Option<Obstacle>,
}

impl Frontier for OpenNodes<'_> {
    fn count(&self) -> usize {
        self.queue.nodes().len()
    }

    fn lowest_bound(&self) -> f64 {
        self.queue.lowest_bound()
    }

    fn is_full(&self) -> bool {
        self.queue.size_in_bytes() > self.max_bytes
    }

    fn obstacle(&self) -> Option<Obstacle> {
        self.obstacle
    }

    fn split_off(&mut self, highest_bound: f64, kept: usize, most: usize) -> Vec<Subtree> {
        let widen = |step: &BoundChange| (self.reduction.original(step.variable), step.lower, step.upper);
        let pack = |node: Node| Subtree {
            bound: node.bound,
            root: Packed::new(&Vec::from_iter(node.path.iter().map(widen))),
        };
        self.queue.split_off(highest_bound, kept, most).into_iter().map(pack).collect()
    }

    fn take_up(&mut self, Subtree { bound, root }: Subtree) {
        let steps = root.unpack::<Vec<(usize, f64, f64)>>().into_iter();
        let path = steps.map(|(variable, lower, upper)| BoundChange { variable, lower, upper });
        // A node that breaks this search's fixings holds nothing better than its incumbent.
        if let Some(path) = self.reduction.restrict_path(path) {
            self.queue.push(Node { number: ROOT, bound, path, basis: None, origin: None });
        }
    }

    /// The results of strong branching, which each search would otherwise pay for again.
    fn news(&self, told: &mut usize) -> Packed {
        let probes = &self.pseudo_costs.probes;
        let widen = |&(side, gain): &(Branching, f64)| {
            (self.reduction.original(side.variable), side.value, side.up, gain)
        };
        Packed::new(&Vec::from_iter(probes[std::mem::replace(told, probes.len())..].iter().map(widen)))
    }

    fn learn(&mut self, news: &Packed) {
        for (original, value, up, gain) in news.unpack::<Vec<(usize, f64, bool, f64)>>() {
            if let Some(variable) = self.reduction.index_of(original) {
                self.pseudo_costs.record(Branching { variable, value, up }, gain);
            }
        }
    }
}

impl Tree<'_, '_> {
    /// Call it between plunges.
    pub fn share_if_due(&mut self) {
        let (state, team) = (&self.state, &self.state.run.team);
        let gap = relative_gap(state.incumbent_objective(), state.bound()).filter(|gap| gap.is_finite());
        let is_due =
            !team.is_lead() || gap.unwrap_or(f64::INFINITY) <= state.options.shared_within.unwrap_or(0.0);
        if let Some(subject) = state.subject.as_ref().filter(|_| is_due && self.share.is_none()) {
            self.share = team.share(subject, state.bound());
            if self.share.is_some() && !team.is_lead() {
                (self.queue, self.abandoned_bound) = (NodeQueue::default(), f64::INFINITY);
            }
        }
    }

    /// A helper whose memory is full stays in the tree, and waits for the lead to take nodes off it.
    pub fn is_handing_back(&self) -> bool {
        self.is_full()
            && !self.state.run.team.is_lead()
            && !self.state.is_within_gap()
            && self.share.as_ref().is_some_and(Share::is_busy_elsewhere)
    }

    /// Returns a bound on the nodes that other searches hold. `active_bound` is infinite between plunges.
    pub fn trade_nodes(&mut self, active_bound: f64) -> f64 {
        let Some(share) = &mut self.share else { return f64::INFINITY };
        let other_bound = active_bound.min(self.abandoned_bound).min(self.state.incumbent_objective());
        let mut open = OpenNodes {
            queue: &mut self.queue,
            reduction: self.reduction,
            pseudo_costs: &mut self.pseudo_costs,
            max_bytes: self.state.options.max_bytes,
            obstacle: (self.abandoned_bound < f64::INFINITY).then_some(Obstacle::Rounding),
        };
        share.trade(&mut open, active_bound < f64::INFINITY, other_bound);
        share.bound_elsewhere()
    }
}
