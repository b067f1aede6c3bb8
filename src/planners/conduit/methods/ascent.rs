//! Dual ascent, after Balakrishnan, Magnanti and Wong (1989).
//!
//! Each cable pays tolls on arcs and hubs. While the tolls on each stay within its fixed cost, the cables'
//! shortest paths under the tolls sum to a bound. A cable raises its tolls on all arcs that leave the set of
//! nodes that it has reached, until one is paid for and lets it pass.
//!
//! Users' cables never oppose each other, so each direction of an edge can ask them for its whole cost.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rand::RngExt;

use super::layout::Layout;
use super::{Step, Tracer, Way};
use crate::contract::Lock;
use crate::graph::{Hop, ShortestPaths};
use crate::planners::conduit::Piece;
use crate::planners::conduit::network::{Commodity, Network};
use crate::run::{Rng, Run, Stopped};

/// An arc is paid for once less than this share of the bound's scale is left.
const PAID: f64 = 1e-12;
const STEPS_PER_CHECKPOINT: u32 = 256;

/// What one cable has reached.
struct Front {
    commodity: Commodity,
    /// How much it has added to its path, and how much it had when it reached each node. Infinite until then.
    rise: f64,
    reached_at: Vec<f64>,
    /// The arcs that leave what it has reached, each with the rise from which it pays tolls there.
    arcs: Vec<(usize, f64)>,
    /// The same for the hubs that it has reached, if it is a user's.
    exits: Vec<(usize, f64)>,
}

pub struct Ascent<'a> {
    network: &'a Network<'a>,
    locks: Vec<Lock>,
    pub bound: f64,
    /// What the tolls leave of each arc's and each hub's fixed cost.
    arc_slack: Vec<f64>,
    pub hub_slack: Vec<f64>,
    /// For each node, the least cable cost to a hub that is not locked out.
    to_any_hub: Vec<f64>,
    hub_at: Vec<Option<usize>>,
    fronts: Vec<Front>,
    negligible: f64,
}

impl<'a> Ascent<'a> {
    /// The bound of the cables' plain shortest paths. At least one hub is not locked out, unless there are no users.
    pub fn new(network: &'a Network<'a>, locks: &[Lock]) -> Self {
        let with = |wanted: Lock| (0..locks.len()).filter(move |&hub| locks[hub] == wanted);
        let available = || with(Lock::In).chain(with(Lock::Free)).map(|hub| (hub, &network.hubs[hub]));
        let nodes = 0..network.graph.node_count();
        let mut hub_at = vec![None; nodes.len()];
        available().for_each(|(index, hub)| hub_at[hub.node] = Some(index));
        // To open a free hub is also to cable it to those that are open for certain.
        let opening = |hub: usize| {
            network.hubs[hub].cost
                + with(Lock::In).map(|other| network.least_pair_cost([hub, other])).sum::<f64>()
        };
        let mut ascent = Self {
            network,
            locks: locks.to_vec(),
            bound: network.sunk_cost + with(Lock::In).map(|hub| network.hubs[hub].cost).sum::<f64>(),
            arc_slack: network.conduit.iter().flat_map(|&cost| [cost; 2]).collect(),
            hub_slack: (0..locks.len())
                .map(|hub| if locks[hub] == Lock::In { 0.0 } else { opening(hub) })
                .collect(),
            to_any_hub: nodes
                .map(|node| available().map(|(_, hub)| hub.distances[node]).fold(f64::INFINITY, f64::min))
                .collect(),
            hub_at,
            fronts: Vec::new(),
            negligible: 0.0,
        };
        for commodity in network.commodities(|hub| locks[hub] == Lock::In) {
            ascent.bound += commodity.demand * ascent.remaining(commodity)[commodity.origin];
            let reached_at = vec![f64::INFINITY; network.graph.node_count()];
            ascent.fronts.push(Front {
                commodity,
                rise: 0.0,
                reached_at,
                arcs: Vec::new(),
                exits: Vec::new(),
            });
        }
        ascent.negligible = PAID * (ascent.bound + network.conduit.iter().sum::<f64>());
        ascent
    }

    /// Raises the bound until every cable can reach its hub, or the bound passes `cutoff`.
    ///
    /// The cable with the fewest arcs to pay goes first, since it spends the least slack. `rng` varies that order.
    pub async fn climb(
        &mut self,
        cutoff: f64,
        mut rng: Option<&mut Rng>,
        run: &Run,
        tracer: Tracer<'_>,
    ) -> Result<(), Stopped> {
        let mut queue = BinaryHeap::new();
        for index in 0..self.fronts.len() {
            self.reach(index, self.fronts[index].commodity.origin);
            queue.push(Reverse((0, 0, index)));
        }
        let mut steps = 0;
        while let Some(Reverse((_, _, index))) = queue.pop()
            && self.bound < cutoff
        {
            steps += 1;
            if steps % STEPS_PER_CHECKPOINT == 0 {
                run.checkpoint().await?;
            }
            let (rise, passed) = self.raise(index);
            if let Some(search) = tracer.filter(|_| rise > self.negligible || passed.is_none()) {
                search.trace_change(|| self.step(index, rise, passed));
            }
            if passed.is_some_and(|arc| self.spread(index, self.network.arc_ends(arc)[1])) {
                let jitter =
                    rng.as_mut().map_or(0, |rng| rng.random_range(0..=self.fronts[index].arcs.len() as u32));
                queue.push(Reverse((self.fronts[index].arcs.len() as u32 + jitter, steps, index)));
            }
        }
        Ok(())
    }

    /// For each node, the least cable cost from there to where this cable ends.
    fn remaining(&self, commodity: Commodity) -> &[f64] {
        commodity.pair.map_or(&self.to_any_hub, |[_, end]| &self.network.hubs[end].distances)
    }

    /// A pair's cable counts against both directions.
    fn slack(&self, commodity: Commodity, arc: usize) -> f64 {
        if commodity.pair.is_some() {
            self.arc_slack[arc].min(self.arc_slack[arc ^ 1])
        } else {
            self.arc_slack[arc]
        }
    }

    /// How much longer than the shortest a cable's path becomes by taking this arc, before tolls.
    fn detour(&self, commodity: Commodity, arc: usize) -> f64 {
        let ([tail, head], remaining) = (self.network.arc_ends(arc), self.remaining(commodity));
        commodity.demand * (self.network.cable[arc / 2] + remaining[head] - remaining[tail]).max(0.0)
    }

    fn reach(&mut self, index: usize, node: usize) {
        let (network, &Front { commodity, rise, .. }) = (self.network, &self.fronts[index]);
        self.fronts[index].reached_at[node] = rise;
        for &hop in network.graph.hops_from(node) {
            if self.fronts[index].reached_at[hop.node].is_infinite() {
                let tolled_from = rise + self.detour(commodity, network.arc(hop));
                self.fronts[index].arcs.push((network.arc(hop), tolled_from));
            }
        }
        self.fronts[index]
            .exits
            .extend(self.hub_at[node].filter(|_| commodity.pair.is_none()).map(|hub| (hub, rise)));
    }

    /// Takes in `node` and all that paid arcs lead to from there. Returns whether the cable still has to go on.
    fn spread(&mut self, index: usize, node: usize) -> bool {
        let (network, &Front { commodity, rise, .. }) = (self.network, &self.fronts[index]);
        let mut next = self.fronts[index].arcs.len();
        self.reach(index, node);
        while let Some(&(arc, tolled_from)) = self.fronts[index].arcs.get(next) {
            next += 1;
            let head = network.arc_ends(arc)[1];
            if self.fronts[index].reached_at[head].is_infinite()
                && tolled_from - rise + self.slack(commodity, arc) <= self.negligible
            {
                self.reach(index, head);
            }
        }
        let Front { arcs, reached_at, .. } = &mut self.fronts[index];
        arcs.retain(|&(arc, _)| reached_at[network.arc_ends(arc)[1]].is_infinite());
        commodity.pair.is_none_or(|[_, end]| reached_at[network.hubs[end].node].is_infinite())
    }

    /// One step. Returns the rise, and the arc that it opens, or `None` if it opens a hub.
    fn raise(&mut self, index: usize) -> (f64, Option<usize>) {
        let front = &self.fronts[index];
        let (commodity, before) = (front.commodity, front.rise);
        let by_exit = front.exits.iter().map(|&(hub, _)| (self.hub_slack[hub], None));
        let by_arc = front
            .arcs
            .iter()
            .map(|&(arc, from)| ((from - before).max(0.0) + self.slack(commodity, arc), Some(arc)));
        let (rise, arc) =
            by_exit.chain(by_arc).min_by(|a, b| a.0.total_cmp(&b.0)).expect("every cable has a path");
        for &(arc, from) in &front.arcs {
            let toll = (before + rise - from.max(before)).max(0.0);
            for arc in [arc, arc ^ 1].into_iter().take(if commodity.pair.is_some() { 2 } else { 1 }) {
                self.arc_slack[arc] = (self.arc_slack[arc] - toll).max(0.0);
            }
        }
        front.exits.iter().for_each(|&(hub, _)| self.hub_slack[hub] -= rise);
        self.fronts[index].rise += rise;
        self.bound += rise;
        (rise, arc)
    }

    /// What [`Self::raise`] has just done, with the share now paid of each edge and hub that the cable pays for.
    fn step(&self, index: usize, rise: f64, passed: Option<usize>) -> (Step, Vec<(Piece, f64)>) {
        let (network, front) = (self.network, &self.fronts[index]);
        let paid = |slack: f64, cost: f64| {
            if slack <= self.negligible { 1.0 } else { (1.0 - slack / cost).max(0.0) }
        };
        let (mut way, mut frontier, mut pieces) = (None, Vec::new(), Vec::new());
        for &(arc, tolled_from) in &front.arcs {
            let (edge, slack) = (network.rows[arc / 2], self.arc_slack[arc].min(self.arc_slack[arc ^ 1]));
            frontier.push(edge);
            pieces.push((Piece::Conduit(edge), paid(slack, network.conduit[arc / 2])));
            if passed == Some(arc) {
                let toll = (front.rise - tolled_from).min(rise);
                let toll = if toll > self.negligible { toll } else { 0.0 };
                way = Some(Way::Edge { edge, to: network.arc_ends(arc)[1], toll });
            }
        }
        for &(hub, _) in &front.exits {
            let (node, slack) = (network.hubs[hub].node, self.hub_slack[hub]);
            pieces.push((Piece::Hub(node), paid(slack, network.hubs[hub].cost)));
            way = way.or((slack <= 0.0).then_some(Way::Hub(node)));
        }
        let (origin, end) =
            (front.commodity.origin, front.commodity.pair.map(|[_, end]| network.hubs[end].node));
        let way = way.expect("a rise pays for an arc or a hub");
        (Step::Ascend { origin, end, rise, way, frontier, bound: self.bound }, pieces)
    }

    /// The hubs and edges that the tolls have paid for. After a whole climb, each user reaches a hub in it.
    pub fn layout(&self) -> Layout {
        let is_paid = |slack: f64| slack <= self.negligible;
        Layout {
            open: self
                .hub_slack
                .iter()
                .zip(&self.locks)
                .map(|(&slack, &lock)| lock != Lock::Out && is_paid(slack))
                .collect(),
            laid: self.arc_slack.chunks(2).map(|both| is_paid(both[0].min(both[1]))).collect(),
            homes: self.network.possible_homes.clone(),
        }
    }

    pub fn commodities(&self) -> impl Iterator<Item = Commodity> {
        self.fronts.iter().map(|front| front.commodity)
    }

    /// With every hub settled and after a whole climb: the arcs that this cable can take in a design below `cutoff`.
    ///
    /// A design costs at least the bound, plus what one cable's path exceeds its share by, plus that path's slack.
    pub fn useful_arcs(&self, index: usize, cutoff: f64) -> Vec<usize> {
        let (network, front) = (self.network, &self.fronts[index]);
        let excess = |arc: usize| {
            let [tail, head] = network.arc_ends(arc).map(|node| front.reached_at[node].min(front.rise));
            (self.detour(front.commodity, arc) + tail - head).max(0.0) + self.slack(front.commodity, arc)
        };
        let ends: Vec<usize> = match front.commodity.pair {
            Some([_, end]) => vec![network.hubs[end].node],
            None => (0..self.hub_at.len()).filter(|&node| self.hub_at[node].is_some()).collect(),
        };
        let (mut from_origin, mut to_end) =
            (ShortestPaths::new(&network.graph), ShortestPaths::new(&network.graph));
        from_origin.grow(front.commodity.origin, |hop| excess(network.arc(hop)));
        to_end.grow_from_all(ends.iter().copied(), |hop: Hop| excess(network.arc(hop) ^ 1));
        let is_useful = |&arc: &usize| {
            let [tail, head] = network.arc_ends(arc);
            let is_sensible = head != front.commodity.origin && !ends.contains(&tail);
            is_sensible
                && self.bound + from_origin.distance(tail) + excess(arc) + to_end.distance(head) < cutoff
        };
        (0..self.arc_slack.len()).filter(is_useful).collect()
    }
}
