//! A planner's tree's side of [sharing](trunkline_run::team) its nodes with other searches of the same plan.

use serde::Serialize;
use serde::de::DeserializeOwned;
use trunkline_core::contract::Planner;
use trunkline_run::team::{Frontier, Share, Subtree};
use trunkline_run::{Obstacle, Packed};

use super::open::{OpenNodes, Place};
use super::{Node, Tree};
use crate::exact::{SHARED_WITHIN, Scope};

pub struct Sharing<'a, N> {
    subject: Packed,
    /// A node travels with whether it is deferred.
    pack: fn(&(N, bool)) -> Packed,
    unpack: fn(&Packed) -> (N, bool),
    pub share: Option<Share<'a>>,
}

struct Traded<'a, N> {
    open: &'a mut OpenNodes<N>,
    max_bytes: usize,
    obstacle: Option<Obstacle>,
    pack: fn(&(N, bool)) -> Packed,
    unpack: fn(&Packed) -> (N, bool),
}

impl<N: Node> Frontier for Traded<'_, N> {
    fn count(&self) -> usize {
        self.open.count()
    }

    fn lowest_bound(&self) -> f64 {
        self.open.lowest_bound()
    }

    /// Well before it would give nodes up.
    fn is_full(&self) -> bool {
        self.open.size_in_bytes() > self.max_bytes / 4 * 3
    }

    fn obstacle(&self) -> Option<Obstacle> {
        self.obstacle
    }

    fn split_off(&mut self, highest_bound: f64, kept: usize, most: usize) -> Vec<Subtree> {
        let (nodes, are_deferred) = self.open.split_off(highest_bound, kept, most);
        nodes
            .into_iter()
            .map(|(node, bound)| Subtree { bound, root: (self.pack)(&(node, are_deferred)) })
            .collect()
    }

    fn take_up(&mut self, Subtree { bound, root }: Subtree) {
        let (node, is_deferred) = (self.unpack)(&root);
        self.open.push(node, bound, if is_deferred { Place::Deferred } else { Place::Queue });
    }
}

impl<P: Planner, N: Node> Tree<'_, P, N> {
    /// Lets the run's team share a tree of the whole plan. A node must mean the same in each search that has a tree by
    /// this name.
    pub fn shared(self, name: &str) -> Self
    where
        N: Serialize + DeserializeOwned,
    {
        let (pack, unpack) = (|node: &(N, bool)| Packed::new(node), Packed::unpack);
        let sharing = Sharing { subject: Packed::new(&name), pack, unpack, share: None };
        let is_open_ended =
            self.parameters.scope == Scope::WholePlan && self.search.goal.iterations.is_none();
        Self { sharing: (is_open_ended && !self.search.run.team.is_alone()).then_some(sharing), ..self }
    }

    pub(super) fn share(&self) -> Option<&Share<'_>> {
        self.sharing.as_ref()?.share.as_ref()
    }

    /// Call it between nodes.
    pub(super) fn trade_nodes(&mut self) {
        if self.sharing.is_none() {
            return;
        }
        let (search, bound, rule) = (self.search, self.sign * self.bound(), self.rule());
        let (Some(Sharing { subject, pack, unpack, share }), team) = (&mut self.sharing, &search.run.team)
        else {
            return;
        };
        // A helper first solves its own root, from which it learns its cuts and its fixings.
        if share.is_none() && self.open.count() > 1 && search.gap().is_some_and(|gap| gap <= SHARED_WITHIN) {
            *share = team.share(subject, bound);
            if share.is_some() && !team.is_lead() {
                (self.open, self.closed_bound) = (OpenNodes::default(), f64::INFINITY);
                self.ran_out_of_memory = false;
            }
        }
        if let Some(share) = share {
            let (max_bytes, obstacle) =
                (self.parameters.max_bytes, self.ran_out_of_memory.then_some(Obstacle::Memory));
            let mut traded =
                Traded { open: &mut self.open, max_bytes, obstacle, pack: *pack, unpack: *unpack };
            share.trade(&mut traded, false, rule.global_bound(self.closed_bound));
        }
    }
}
