//! The routing of all traffic under one set of metrics, kept up to date as they change.
//!
//! A new metric only touches the destinations for which the arc is, or becomes, on a shortest path. For those, the
//! distances are repaired upstream of the arc (Ramalingam and Reps 1996), and only the difference in flow is passed
//! downstream.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use trunkline_run::{Stopped, work};

use super::network::Network;
use crate::Exit;

/// The distance of a node with no path.
pub const UNREACHED: u64 = 1 << 42;
/// The metric of a failed arc. No distance equals a sum with it, so it is on no shortest path.
const DOWN: u64 = UNREACHED + 1;
/// A queue's key is a distance, with the node in so many low bits.
const NODE_BITS: u32 = 21;

/// The shortest paths to one destination, and the flow on them.
#[derive(Default)]
pub struct Dag {
    /// By node.
    pub distances: Vec<u64>,
    /// By node and then period: what starts at the node, and what passes through it.
    pub flows: Vec<i64>,
}

pub struct Routing<'a> {
    network: &'a Network<'a>,
    /// The count of the periods that it carries.
    pub periods: usize,
    /// By arc.
    pub metrics: Vec<u64>,
    /// In the order of [`Network::destinations`].
    pub dags: Vec<Dag>,
    /// By arc and then period.
    pub loads: Vec<i64>,
    /// Since the last commit: the former metrics, the former loads, and which destinations were changed.
    old_metrics: Vec<(usize, u64)>,
    old_loads: Vec<i64>,
    changed: Vec<usize>,
    /// For each of `changed`, its former state. Any further ones are spare memory.
    old_dags: Vec<Dag>,
}

/// Working memory that all routings share.
#[derive(Default)]
pub struct Scratch {
    nearest_first: BinaryHeap<Reverse<u64>>,
    farthest_first: BinaryHeap<u64>,
    /// The nodes whose distance has changed.
    moved: Vec<usize>,
    is_queued: Vec<bool>,
    /// By node: its next hops have changed, and its former flow is off them.
    is_withdrawn: Vec<bool>,
    hops: Vec<Exit>,
    /// The nodes that were visited, for the caller to take.
    visits: usize,
}

impl Scratch {
    pub fn new(network: &Network) -> Self {
        let nodes = network.plan.nodes.len();
        Self { is_queued: vec![false; nodes], is_withdrawn: vec![false; nodes], ..Self::default() }
    }

    pub fn take_work(&mut self) -> u64 {
        2 * work::visits(std::mem::take(&mut self.visits))
    }

    #[inline]
    fn enqueue(&mut self, node: usize, distances: &[u64]) {
        if !std::mem::replace(&mut self.is_queued[node], true) {
            self.farthest_first.push(key(distances[node], node));
        }
    }
}

#[inline]
fn key(distance: u64, node: usize) -> u64 {
    distance << NODE_BITS | node as u64
}

#[inline]
fn node_of(key: u64) -> usize {
    (key & ((1 << NODE_BITS) - 1)) as usize
}

#[inline]
fn share(flow: i64, hops: usize) -> i64 {
    match hops {
        1 => flow,
        2 => flow >> 1,
        _ => flow / hops as i64,
    }
}

impl<'a> Routing<'a> {
    pub async fn new(
        network: &'a Network<'a>,
        metrics: &[u32],
        failure: Option<usize>,
        periods: &[usize],
        scratch: &mut Scratch,
    ) -> Result<Self, Stopped> {
        let mut metrics = Vec::from_iter(metrics.iter().map(|&metric| u64::from(metric)));
        network.down_in(failure).iter().for_each(|&link| metrics[2 * link..2 * link + 2].fill(DOWN));
        let (exits, mut dags) = (&network.plan.exits[..], Vec::new());
        let mut loads = vec![0; metrics.len() * periods.len()];
        for (index, &(destination, _)) in network.destinations.iter().enumerate() {
            let mut dag =
                Dag { distances: vec![UNREACHED; exits.len()], flows: network.supplies(index, periods) };
            let mut update =
                Update { exits, metrics: &metrics, periods: periods.len(), dag: &mut dag, scratch };
            update.scratch.moved.clear();
            update.shorten(destination, 0);
            update.settle(true);
            for place in (0..update.scratch.moved.len()).rev() {
                update.pass_on(update.scratch.moved[place], None, &mut loads, false);
            }
            dags.push(dag);
            network.search.run.spend(scratch.take_work() * (1 + periods.len() as u64 / 8)).await?;
        }
        let (old_metrics, old_loads, changed, old_dags) = Default::default();
        Ok(Self {
            network,
            periods: periods.len(),
            metrics,
            dags,
            loads,
            old_metrics,
            old_loads,
            changed,
            old_dags,
        })
    }

    /// The exits of a node that lie on a shortest path to one of the destinations.
    pub fn next_hops(&self, destination: usize, node: usize) -> impl Iterator<Item = &Exit> + Clone {
        let distances = &self.dags[destination].distances;
        let exits = self.network.plan.exits[node].iter();
        exits.filter(move |exit| self.metrics[exit.arc] + distances[exit.head] == distances[node])
    }

    /// Whether any path has changed since the last commit.
    pub fn has_changed(&self) -> bool {
        !self.changed.is_empty()
    }

    pub fn fail(&mut self, link: usize, scratch: &mut Scratch) {
        self.set_metric(2 * link, DOWN, scratch);
        self.set_metric(2 * link + 1, DOWN, scratch);
    }

    /// An arc that is down stays so.
    pub fn set_metric(&mut self, arc: usize, metric: u64, scratch: &mut Scratch) {
        let old_metric = self.metrics[arc];
        if old_metric == metric || old_metric == DOWN {
            return;
        }
        self.old_metrics.push((arc, old_metric));
        self.metrics[arc] = metric;
        let ([tail, head], lower) = (self.network.arc_ends(arc), metric.min(old_metric));
        scratch.visits += self.dags.len() / 8;
        for (index, dag) in self.dags.iter_mut().enumerate() {
            if dag.distances[head] + lower > dag.distances[tail] {
                continue;
            }
            if self.changed.is_empty() {
                self.old_loads.clone_from(&self.loads);
            }
            if self.old_dags.len() == self.changed.len() {
                self.old_dags.push(Dag::default());
            }
            let old = &mut self.old_dags[self.changed.len()];
            old.distances.clone_from(&dag.distances);
            old.flows.clone_from(&dag.flows);
            self.changed.push(index);
            scratch.visits += 2 + dag.flows.len() / 64;
            let exits = &self.network.plan.exits[..];
            let mut update = Update { exits, metrics: &self.metrics, periods: self.periods, dag, scratch };
            let change = Change { arc, tail, head, old_metric, old };
            update.repair_distances(&change);
            update.repair_flows(&change, &mut self.loads);
        }
    }

    pub fn commit(&mut self) {
        self.old_metrics.clear();
        self.changed.clear();
    }

    /// Goes back to the last commit.
    pub fn undo(&mut self) {
        if self.has_changed() {
            std::mem::swap(&mut self.loads, &mut self.old_loads);
        }
        for (&index, old) in self.changed.iter().zip(&mut self.old_dags).rev() {
            std::mem::swap(&mut self.dags[index], old);
        }
        self.old_metrics.iter().rev().for_each(|&(arc, metric)| self.metrics[arc] = metric);
        self.commit();
    }
}

/// An arc with a new metric, and one destination's state before that.
struct Change<'a> {
    arc: usize,
    tail: usize,
    head: usize,
    old_metric: u64,
    old: &'a Dag,
}

impl Change<'_> {
    #[inline]
    fn was_shortest(&self, metrics: &[u64], tail: usize, arc: usize, head: usize) -> bool {
        let metric = if arc == self.arc { self.old_metric } else { metrics[arc] };
        metric + self.old.distances[head] == self.old.distances[tail]
    }
}

struct Update<'a> {
    exits: &'a [Vec<Exit>],
    metrics: &'a [u64],
    periods: usize,
    dag: &'a mut Dag,
    scratch: &'a mut Scratch,
}

impl Update<'_> {
    #[inline]
    fn is_shortest(&self, tail: usize, arc: usize, head: usize) -> bool {
        self.metrics[arc] + self.dag.distances[head] == self.dag.distances[tail]
    }

    #[inline]
    fn shorten(&mut self, node: usize, distance: u64) {
        if distance < self.dag.distances[node] {
            self.dag.distances[node] = distance;
            self.scratch.nearest_first.push(Reverse(key(distance, node)));
        }
    }

    /// Dijkstra's algorithm, against the arcs, from the nodes that were shortened.
    fn settle(&mut self, lists_moved: bool) {
        while let Some(Reverse(entry)) = self.scratch.nearest_first.pop() {
            let (node, distance) = (node_of(entry), entry >> NODE_BITS);
            if distance == self.dag.distances[node] {
                self.scratch.visits += 1;
                if lists_moved {
                    self.scratch.moved.push(node);
                }
                self.exits[node]
                    .iter()
                    .for_each(|exit| self.shorten(exit.head, distance + self.metrics[exit.arc ^ 1]));
            }
        }
    }

    fn repair_distances(&mut self, change: &Change) {
        let metric = self.metrics[change.arc];
        self.scratch.moved.clear();
        if metric < change.old_metric {
            self.shorten(change.tail, metric + self.dag.distances[change.head]);
            return self.settle(true);
        }
        // A node with no shortest path left gets that much farther, unless it then finds a way round.
        let rise = metric - change.old_metric + if metric == DOWN { UNREACHED } else { 0 };
        self.lengthen_if_stranded(change.tail, rise);
        let mut next = 0;
        while let Some(&node) = self.scratch.moved.get(next) {
            for exit in &self.exits[node] {
                if change.was_shortest(self.metrics, exit.head, exit.arc ^ 1, node)
                    && self.dag.distances[exit.head] == change.old.distances[exit.head]
                {
                    self.lengthen_if_stranded(exit.head, rise);
                }
            }
            next += 1;
        }
        self.scratch.visits += next;
        for place in 0..next {
            let node = self.scratch.moved[place];
            let through =
                self.exits[node].iter().map(|exit| self.metrics[exit.arc] + self.dag.distances[exit.head]);
            self.shorten(node, through.fold(UNREACHED, u64::min));
        }
        self.settle(false);
    }

    #[inline]
    fn lengthen_if_stranded(&mut self, node: usize, rise: u64) {
        if !self.exits[node].iter().any(|exit| self.is_shortest(node, exit.arc, exit.head)) {
            self.dag.distances[node] = (self.dag.distances[node] + rise).min(UNREACHED);
            self.scratch.moved.push(node);
        }
    }

    fn repair_flows(&mut self, change: &Change, loads: &mut [i64]) {
        self.withdraw_if_changed(change, change.tail, change.arc, change.head, loads);
        for place in 0..self.scratch.moved.len() {
            let node = self.scratch.moved[place];
            for &Exit { arc, head } in &self.exits[node] {
                self.withdraw_if_changed(change, node, arc, head, loads);
                self.withdraw_if_changed(change, head, arc ^ 1, node, loads);
            }
        }
        self.scratch.visits += self.scratch.moved.len();
        while let Some(entry) = self.scratch.farthest_first.pop() {
            let node = node_of(entry);
            self.scratch.is_queued[node] = false;
            let is_withdrawn = std::mem::take(&mut self.scratch.is_withdrawn[node]);
            self.pass_on(node, (!is_withdrawn).then_some(change.old), loads, true);
        }
    }

    /// If the arc has joined or left the shortest paths, takes its tail's flow off all the former next hops.
    #[inline]
    fn withdraw_if_changed(
        &mut self,
        change: &Change,
        tail: usize,
        arc: usize,
        head: usize,
        loads: &mut [i64],
    ) {
        if self.is_shortest(tail, arc, head) != change.was_shortest(self.metrics, tail, arc, head)
            && !self.scratch.is_withdrawn[tail]
        {
            self.withdraw(change, tail, loads);
        }
    }

    fn withdraw(&mut self, change: &Change, node: usize, loads: &mut [i64]) {
        let (metrics, periods) = (self.metrics, self.periods);
        self.scratch.is_withdrawn[node] = true;
        self.scratch.visits += 1;
        self.scratch.enqueue(node, &self.dag.distances);
        let hops =
            self.exits[node].iter().filter(|exit| change.was_shortest(metrics, node, exit.arc, exit.head));
        let count = hops.clone().count();
        for exit in hops {
            for period in 0..periods {
                let part = share(change.old.flows[node * periods + period], count);
                loads[exit.arc * periods + period] -= part;
                self.dag.flows[exit.head * periods + period] -= part;
            }
            self.scratch.enqueue(exit.head, &self.dag.distances);
        }
    }

    /// Splits a node's flow over its next hops, less what they carry already from the `old` state.
    fn pass_on(&mut self, node: usize, old: Option<&Dag>, loads: &mut [i64], enqueues: bool) {
        let (periods, first) = (self.periods, node * self.periods);
        if old.is_some_and(|old| (first..first + periods).all(|cell| old.flows[cell] == self.dag.flows[cell]))
        {
            return;
        }
        self.scratch.visits += 1 + periods / 4;
        self.scratch.hops.clear();
        for exit in &self.exits[node] {
            if self.is_shortest(node, exit.arc, exit.head) {
                self.scratch.hops.push(*exit);
            }
        }
        let count = self.scratch.hops.len();
        for place in 0..count {
            let Exit { arc, head } = self.scratch.hops[place];
            for period in 0..periods {
                let carried = old.map_or(0, |old| share(old.flows[first + period], count));
                let part = share(self.dag.flows[first + period], count) - carried;
                loads[arc * periods + period] += part;
                self.dag.flows[head * periods + period] += part;
            }
            if enqueues {
                self.scratch.enqueue(head, &self.dag.distances);
            }
        }
    }
}
