//! Dual ascent by labelling, after Balakrishnan, Magnanti and Wong (1989).
//!
//! Cable k has a dual wₖₐ ≥ 0 for the row that ties its flow on arc a to the conduit, and likewise for each hub.
//! While no slack, fixed costₐ − Σₖ wₖₐ, is negative, no design costs less than
//!
//! ```text
//! sunk cost + cost of the hubs locked in + Σₖ shortest path of k under dₖ · cable costₐ + wₖₐ
//! ```
//!
//! where dₖ is the cable's demand. A step raises one cable's duals on the cut around the nodes that it has
//! labelled, until an arc or a hub is tight. The head of that arc is then labelled too.
//!
//! Users' cables never oppose each other, so each direction of an edge has its whole fixed cost as slack for
//! them, as in Wong's (1984) ascent for directed Steiner trees.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rand::RngExt;
use trunkline_core::contract::Lock;
use trunkline_core::graph::{Hop, ShortestPaths};
use trunkline_run::{Rng, Run, Stopped, work};

use super::topology::Topology;
use super::{Step, Tracer, Way};
use crate::input::most_cables;
use crate::network::{Commodity, Network};
use crate::{Conduit, Piece};

/// A slack counts as zero up to this share of the first bound plus all conduit costs.
const TIGHT: f64 = 1e-12;

/// Each cable keeps a label for every node.
const MAX_LABELS: usize = 10_000_000;

/// Whether the labels of so many ascents fit into memory.
pub fn fits(plan: &Conduit, ascents: usize) -> bool {
    most_cables(plan).saturating_mul(plan.nodes.len()) <= MAX_LABELS / ascents
}

/// The nodes that one cable has labelled, and the cut around them.
struct Labelling {
    commodity: Commodity,
    /// How far its shortest path has risen, and by node the rise at which that was labelled. Infinite until
    /// then.
    rise: f64,
    labels: Vec<f64>,
    /// The arcs of the cut, each with the rise from which its dual grows: its tail's label plus its reduced
    /// cost.
    arcs: Vec<(usize, f64)>,
    /// The same for the hubs that it has labelled, if it is a user's.
    exits: Vec<(usize, f64)>,
}

pub struct Ascent<'a> {
    network: &'a Network<'a>,
    locks: Vec<Lock>,
    pub bound: f64,
    /// Each arc's and each hub's fixed cost, less its duals.
    arc_slack: Vec<f64>,
    pub hub_slack: Vec<f64>,
    /// For each node, the least cable cost to a hub that is not locked out.
    to_any_hub: Vec<f64>,
    hub_at: Vec<Option<usize>>,
    labellings: Vec<Labelling>,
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
            labellings: Vec::new(),
            negligible: 0.0,
        };
        for commodity in network.commodities(|hub| locks[hub] == Lock::In) {
            ascent.bound += commodity.demand * ascent.distances_to_end(commodity)[commodity.origin];
            ascent.labellings.push(Labelling {
                commodity,
                rise: 0.0,
                labels: Vec::new(),
                arcs: Vec::new(),
                exits: Vec::new(),
            });
        }
        ascent.negligible = TIGHT * (ascent.bound + network.conduit.iter().sum::<f64>());
        ascent
    }

    /// Raises the bound until every cable can reach its hub, or the bound passes `cutoff`.
    ///
    /// The cable with the smallest cut goes first, since it spends the least slack. `rng` varies that order.
    pub async fn ascend(
        &mut self,
        cutoff: f64,
        mut rng: Option<&mut Rng>,
        run: &Run,
        tracer: Tracer<'_>,
    ) -> Result<(), Stopped> {
        let mut queue = BinaryHeap::new();
        for index in 0..self.labellings.len() {
            self.labellings[index].labels = vec![f64::INFINITY; self.hub_at.len()];
            self.label(index, self.labellings[index].commodity.origin);
            queue.push(Reverse((0, 0, index)));
        }
        let mut steps = 0_u32;
        while let Some(Reverse((_, _, index))) = queue.pop()
            && self.bound < cutoff
        {
            steps += 1;
            // A step passes over the cut three times.
            run.spend(3 * work::visits(1 + self.labellings[index].arcs.len())).await?;
            let (rise, passed) = self.raise(index);
            if let Some(search) = tracer.filter(|_| rise > self.negligible || passed.is_none()) {
                search.trace_change(|| self.step(index, rise, passed));
            }
            if passed.is_some_and(|arc| self.label_from(index, self.network.arc_ends(arc)[1])) {
                let jitter = rng
                    .as_mut()
                    .map_or(0, |rng| rng.random_range(0..=self.labellings[index].arcs.len() as u32));
                queue.push(Reverse((self.labellings[index].arcs.len() as u32 + jitter, steps, index)));
            }
        }
        Ok(())
    }

    /// For each node, the least cable cost from there to where this cable ends.
    fn distances_to_end(&self, commodity: Commodity) -> &[f64] {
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

    /// dₖ (cable costₐ + distance(head) − distance(tail)), with the distances to the cable's end and without
    /// duals.
    fn reduced_cost(&self, commodity: Commodity, arc: usize) -> f64 {
        let ([tail, head], distances_to_end) = (self.network.arc_ends(arc), self.distances_to_end(commodity));
        commodity.demand
            * (self.network.cable[arc / 2] + distances_to_end[head] - distances_to_end[tail]).max(0.0)
    }

    fn label(&mut self, index: usize, node: usize) {
        let (network, &Labelling { commodity, rise, .. }) = (self.network, &self.labellings[index]);
        self.labellings[index].labels[node] = rise;
        for &hop in network.graph.hops_from(node) {
            if self.labellings[index].labels[hop.node].is_infinite() {
                let charged_from = rise + self.reduced_cost(commodity, network.arc(hop));
                self.labellings[index].arcs.push((network.arc(hop), charged_from));
            }
        }
        self.labellings[index]
            .exits
            .extend(self.hub_at[node].filter(|_| commodity.pair.is_none()).map(|hub| (hub, rise)));
    }

    /// Labels `node` and all that tight arcs lead to from there. Returns whether the cable still has to go on.
    fn label_from(&mut self, index: usize, node: usize) -> bool {
        let (network, &Labelling { commodity, rise, .. }) = (self.network, &self.labellings[index]);
        let mut next = self.labellings[index].arcs.len();
        self.label(index, node);
        while let Some(&(arc, charged_from)) = self.labellings[index].arcs.get(next) {
            next += 1;
            let head = network.arc_ends(arc)[1];
            if self.labellings[index].labels[head].is_infinite()
                && charged_from - rise + self.slack(commodity, arc) <= self.negligible
            {
                self.label(index, head);
            }
        }
        let Labelling { arcs, labels, .. } = &mut self.labellings[index];
        arcs.retain(|&(arc, _)| labels[network.arc_ends(arc)[1]].is_infinite());
        commodity.pair.is_none_or(|[_, end]| labels[network.hubs[end].node].is_infinite())
    }

    /// One step: rise = the least of slackₐ + max(0, charged_fromₐ − the rise so far) over the cut, and of the
    /// labelled hubs' slacks. Returns it, with the arc that is now tight, or `None` for a hub.
    fn raise(&mut self, index: usize) -> (f64, Option<usize>) {
        let labelling = &self.labellings[index];
        let (commodity, before) = (labelling.commodity, labelling.rise);
        let by_exit = labelling.exits.iter().map(|&(hub, _)| (self.hub_slack[hub], None));
        let by_arc = labelling
            .arcs
            .iter()
            .map(|&(arc, from)| ((from - before).max(0.0) + self.slack(commodity, arc), Some(arc)));
        let (rise, arc) =
            by_exit.chain(by_arc).min_by(|a, b| a.0.total_cmp(&b.0)).expect("every cable has a path");
        for &(arc, from) in &labelling.arcs {
            let increase = (before + rise - from.max(before)).max(0.0);
            for arc in [arc, arc ^ 1].into_iter().take(if commodity.pair.is_some() { 2 } else { 1 }) {
                self.arc_slack[arc] = (self.arc_slack[arc] - increase).max(0.0);
            }
        }
        labelling.exits.iter().for_each(|&(hub, _)| self.hub_slack[hub] -= rise);
        self.labellings[index].rise += rise;
        self.bound += rise;
        (rise, arc)
    }

    /// What [`Self::raise`] has just done, with 1 − slack / cost for each edge and hub of the cut.
    fn step(&self, index: usize, rise: f64, passed: Option<usize>) -> (Step, Vec<(Piece, f64)>) {
        let (network, labelling) = (self.network, &self.labellings[index]);
        let paid = |slack: f64, cost: f64| {
            if slack <= self.negligible { 1.0 } else { (1.0 - slack / cost).max(0.0) }
        };
        let (mut way, mut frontier, mut pieces) = (None, Vec::new(), Vec::new());
        for &(arc, charged_from) in &labelling.arcs {
            let (edge, slack) = (network.rows[arc / 2], self.arc_slack[arc].min(self.arc_slack[arc ^ 1]));
            frontier.push(edge);
            pieces.push((Piece::Conduit(edge), paid(slack, network.conduit[arc / 2])));
            if passed == Some(arc) {
                let toll = (labelling.rise - charged_from).min(rise);
                let toll = if toll > self.negligible { toll } else { 0.0 };
                way = Some(Way::Edge { edge, to: network.arc_ends(arc)[1], toll });
            }
        }
        for &(hub, _) in &labelling.exits {
            let (node, slack) = (network.hubs[hub].node, self.hub_slack[hub]);
            pieces.push((Piece::Hub(node), paid(slack, network.hubs[hub].cost)));
            way = way.or((slack <= 0.0).then_some(Way::Hub(node)));
        }
        let (origin, end) =
            (labelling.commodity.origin, labelling.commodity.pair.map(|[_, end]| network.hubs[end].node));
        let way = way.expect("a rise pays for an arc or a hub");
        (Step::Ascend { origin, end, rise, way, frontier, bound: self.bound }, pieces)
    }

    /// The hubs and edges with no slack. After a whole ascent, each user reaches a hub in it.
    pub fn tight_topology(&self) -> Topology {
        let is_tight = |slack: f64| slack <= self.negligible;
        Topology {
            open: self
                .hub_slack
                .iter()
                .zip(&self.locks)
                .map(|(&slack, &lock)| lock != Lock::Out && is_tight(slack))
                .collect(),
            laid: self.arc_slack.chunks(2).map(|both| is_tight(both[0].min(both[1]))).collect(),
            homes: self.network.possible_homes.clone(),
        }
    }

    pub fn commodities(&self) -> impl Iterator<Item = Commodity> {
        self.labellings.iter().map(|labelling| labelling.commodity)
    }

    /// Reduced-cost fixing, with every hub fixed and after a whole ascent: the arcs that this cable can take in
    /// a design below `cutoff`. An arc survives if bound + the least Σ excess along a path through it < cutoff,
    /// where
    ///
    /// ```text
    /// excessₐ = max(0, reduced costₐ + label(tail) − label(head)) + slackₐ
    /// ```
    pub fn surviving_arcs(&self, index: usize, cutoff: f64) -> Vec<usize> {
        let (network, labelling) = (self.network, &self.labellings[index]);
        let excess = |arc: usize| {
            let [tail, head] = network.arc_ends(arc).map(|node| labelling.labels[node].min(labelling.rise));
            (self.reduced_cost(labelling.commodity, arc) + tail - head).max(0.0)
                + self.slack(labelling.commodity, arc)
        };
        let ends: Vec<usize> = match labelling.commodity.pair {
            Some([_, end]) => vec![network.hubs[end].node],
            None => (0..self.hub_at.len()).filter(|&node| self.hub_at[node].is_some()).collect(),
        };
        let (mut from_origin, mut to_end) =
            (ShortestPaths::new(&network.graph), ShortestPaths::new(&network.graph));
        from_origin.grow(labelling.commodity.origin, |hop| excess(network.arc(hop)));
        to_end.grow_from_all(ends.iter().copied(), |hop: Hop| excess(network.arc(hop) ^ 1));
        let survives = |&arc: &usize| {
            let [tail, head] = network.arc_ends(arc);
            let is_sensible = head != labelling.commodity.origin && !ends.contains(&tail);
            is_sensible
                && self.bound + from_origin.distance(tail) + excess(arc) + to_end.distance(head) < cutoff
        };
        (0..self.arc_slack.len()).filter(survives).collect()
    }
}
