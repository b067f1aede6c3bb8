//! Finds cutsets whose rounded inequality a solution violates, by tabu search over sets of nodes.
//!
//! The edges that leave a set must carry the plain traffic `D` across it, and twice the 1+1 traffic `P`. Without any
//! one of them they must still carry `P`, and `D` too if that one may fail. The far ends of a demand that has several
//! always stay outside the set, so that the first stands for them all.

use indexmap::IndexMap;
use rand::RngExt;
use trunkline_core::graph::{Graph, Hop, ShortestPaths};
use trunkline_run::order::Order;
use trunkline_run::{Rng, work};

use super::cuts::Cut;
use super::flow::Router;
use super::parameters::PARAMETERS;
use crate::network::{Network, typical};

/// Plain traffic that leaves and that enters, and then the same of 1+1 traffic.
type Traffic = [f64; 4];

/// What a solution holds on an edge, in multiples of a divisor.
#[derive(Clone, Copy, Default)]
pub struct Level {
    /// It needs no whole variable.
    pub on_hand: f64,
    pub bought: f64,
}

impl Level {
    pub fn plus(self, times: f64, other: Self) -> Self {
        Self { on_hand: self.on_hand + times * other.on_hand, bought: self.bought + times * other.bought }
    }
}

/// A solution as a search for cuts sees it.
pub struct Probe<'a> {
    /// By demand, in the unit of `divisor`.
    pub circuits: &'a [f64],
    pub levels: &'a [Level],
    pub divisor: f64,
    /// Otherwise any amount can be bought.
    pub is_rounded: bool,
}

/// Of sets of edges, each with its violation and what it must hold, those that are violated most for their size.
pub fn strongest(cuts: IndexMap<Vec<usize>, (f64, f64)>) -> Vec<Cut> {
    let mut cuts = Vec::from_iter(
        cuts.into_iter().map(|(edges, (violation, need))| (violation / edges.len() as f64, edges, need)),
    );
    cuts.order_by(|a, b| b.0.total_cmp(&a.0));
    cuts.into_iter()
        .take(PARAMETERS.cutsets_per_search)
        .map(|(_, edges, need)| Cut::cutset(edges.into_iter(), need))
        .collect()
}

pub struct Cutsets<'a> {
    network: &'a Network<'a>,
    /// Its edges are the demands.
    demands: Graph,
    /// By node.
    pub stays_outside: Vec<bool>,
    /// By edge.
    pub may_fail: Vec<bool>,
    has_pairs: bool,
}

/// One search.
struct Walk<'a> {
    cutsets: &'a Cutsets<'a>,
    circuits: &'a [f64],
    /// By node.
    is_inside: Vec<bool>,
    /// What the traffic across would gain if the node came inside, or lose if it went out.
    gains: Vec<Traffic>,
    across: Traffic,
}

impl<'a> Cutsets<'a> {
    pub fn new(network: &'a Network<'a>) -> Self {
        let plan = network.plan;
        let (mut stays_outside, mut may_fail) =
            (vec![false; plan.nodes.len()], vec![false; network.facilities.len()]);
        let choosers = plan.demands.iter().filter(|demand| !demand.other_ends.is_empty());
        choosers.flat_map(|demand| demand.far_ends()).for_each(|node| stays_outside[node] = true);
        let alone = plan.failures.iter().filter(|failure| !failure.is_group);
        alone.flat_map(|failure| network.edges_of(failure)).for_each(|edge| may_fail[edge] = true);
        let demands = Graph::new(plan.nodes.len(), plan.demands.iter().map(|demand| demand.ends));
        Self {
            network,
            demands,
            stays_outside,
            may_fail,
            has_pairs: plan.demands.iter().any(|demand| demand.is_paired),
        }
    }

    pub fn search(
        &self,
        router: &Router,
        &Probe { circuits, levels, divisor, is_rounded }: &Probe,
        steps: usize,
        rng: &mut Rng,
    ) -> Vec<Cut> {
        let (graph, nodes) = (&self.network.graph, self.stays_outside.len());
        let mut walk = Walk::new(self, circuits);
        let (mut cuts, mut free_at, mut crossing) = (IndexMap::new(), vec![0; nodes], Vec::new());
        let can_drop = self.has_pairs || self.may_fail.contains(&true);
        let total = |edge: usize| levels[edge].on_hand + levels[edge].bought;
        let mut drops = false;
        for step in 0..steps {
            crossing.clear();
            crossing.extend((0..graph.edge_count()).filter(|&edge| walk.crosses(edge)));
            if crossing.is_empty() || rng.random_range(0..PARAMETERS.walk_length) == 0 {
                (0..nodes).for_each(|node| {
                    if walk.is_inside[node] {
                        walk.flip(node)
                    }
                });
                let start = rng.random_range(0..nodes as u32) as usize;
                if nodes > PARAMETERS.walk_length as usize && rng.random_bool(PARAMETERS.sweep_share) {
                    walk.sweep(start, levels, rng);
                    router.run.count(work::visits(4 * graph.edge_count()) + 8 * circuits.len() as u64);
                } else if !self.stays_outside[start] {
                    walk.flip(start);
                }
                drops = can_drop && rng.random_range(0..4u32) > 0;
                continue;
            }
            let sum = |edges: &mut dyn Iterator<Item = (usize, f64)>, first: Level| {
                edges.fold(first, |sum, (edge, sign)| sum.plus(sign, levels[edge]))
            };
            let (now, mut best) = (
                sum(&mut crossing.iter().map(|&edge| (edge, 1.0)), Level::default()),
                (f64::NEG_INFINITY, None),
            );
            for node in crossing
                .iter()
                .flat_map(|&edge| graph.ends(edge))
                .filter(|&node| !self.stays_outside[node] && free_at[node] <= step)
            {
                let own = || graph.hops_from(node).iter().map(|hop| hop.edge);
                let after = || {
                    crossing
                        .iter()
                        .copied()
                        .filter(|&edge| !graph.ends(edge).contains(&node))
                        .chain(own().filter(|&edge| !walk.crosses(edge)))
                };
                let dropped =
                    if drops { after().max_by(|&a, &b| total(a).total_cmp(&total(b))) } else { None };
                let changes = own().map(|edge| (edge, if walk.crosses(edge) { -1.0 } else { 1.0 }));
                let level = sum(&mut changes.chain(dropped.map(|edge| (edge, -1.0))), now);
                let need = self.need(walk.across_after(node), dropped);
                let lack = need / divisor - level.on_hand;
                if lack <= PARAMETERS.least_violation * f64::EPSILON.sqrt() {
                    continue;
                }
                let violation = if is_rounded { lack.ceil() } else { lack } - level.bought;
                if violation > PARAMETERS.least_violation {
                    let mut edges = Vec::from_iter(after().filter(|&edge| Some(edge) != dropped));
                    edges.sort_unstable();
                    cuts.insert(edges, (violation, need));
                }
                let score = violation + lack - level.bought + PARAMETERS.walk_noise * rng.random::<f64>();
                if score > best.0 {
                    best = (score, Some(node));
                }
            }
            let node = best.1.unwrap_or_else(|| {
                graph.ends(crossing[rng.random_range(0..crossing.len() as u32) as usize])[step % 2]
            });
            if !self.stays_outside[node] {
                walk.flip(node);
                free_at[node] = step + 2 + rng.random_range(0..PARAMETERS.walk_tenure) as usize;
            }
            router.run.count(work::visits(8 * crossing.len() + nodes));
        }
        strongest(cuts)
    }

    /// What the edges of a cutset must carry, perhaps without one.
    fn need(&self, [out, back, paired_out, paired_back]: Traffic, dropped: Option<usize>) -> f64 {
        let (plain, paired) = dropped.map_or((1.0, 2.0), |edge| (f64::from(self.may_fail[edge]), 1.0));
        let [out, back] = [plain * out + paired * paired_out, plain * back + paired * paired_back];
        if self.network.plan.is_duplex { out.max(back) } else { out + back }
    }
}

impl<'a> Walk<'a> {
    fn new(cutsets: &'a Cutsets<'a>, circuits: &'a [f64]) -> Self {
        let nodes = cutsets.stays_outside.len();
        let mut gains = vec![[0.0; 4]; nodes];
        for (demand, circuits) in cutsets.network.plan.demands.iter().zip(circuits) {
            (0..2)
                .for_each(|end| gains[demand.ends[end]][2 * usize::from(demand.is_paired) + end] += circuits);
        }
        Self { cutsets, circuits, is_inside: vec![false; nodes], gains, across: [0.0; 4] }
    }

    /// Single steps seldom reach a cut through the middle of a large network. This takes the nodes in order from `start`
    /// towards another, and stops at the sparsest cut: the one with most traffic for what it holds.
    fn sweep(&mut self, start: usize, levels: &[Level], rng: &mut Rng) {
        let (graph, nodes) = (&self.cutsets.network.graph, self.is_inside.len());
        let held = Vec::from_iter(levels.iter().map(|level| level.on_hand + level.bought));
        let usual = typical(held.iter().copied());
        let lengths =
            Vec::from_iter(held.iter().map(|held| (1.0 + rng.random::<f64>()) / (held + 0.1 * usual)));
        let (mut tree, mut keys) = (ShortestPaths::new(graph), vec![0.0; nodes]);
        for (source, sign) in
            [(start, 1.0), (rng.random_range(0..nodes as u32) as usize, -rng.random::<f64>())]
        {
            tree.grow(source, |hop| lengths[hop.edge]);
            keys.iter_mut()
                .enumerate()
                .for_each(|(node, key)| *key += sign * tree.distance(node).min(f64::MAX / 4.0));
        }
        let mut order = Vec::from_iter((0..nodes).filter(|&node| !self.cutsets.stays_outside[node]));
        order.order_by(|&a, &b| keys[a].total_cmp(&keys[b]));
        let (mut crossing, mut best) = (0.0, (0.0, 0));
        for (count, &node) in (1..).zip(&order) {
            self.flip(node);
            let change = |hop: &Hop| if self.crosses(hop.edge) { held[hop.edge] } else { -held[hop.edge] };
            crossing += graph.hops_from(node).iter().map(change).sum::<f64>();
            let ratio = self.cutsets.need(self.across, None) / (crossing + 0.1 * usual);
            best = if ratio > best.0 { (ratio, count) } else { best };
        }
        order[best.1..].iter().for_each(|&node| self.flip(node));
    }

    fn crosses(&self, edge: usize) -> bool {
        let [from, to] = self.cutsets.network.graph.ends(edge);
        self.is_inside[from] != self.is_inside[to]
    }

    fn across_after(&self, node: usize) -> Traffic {
        let sign = if self.is_inside[node] { -1.0 } else { 1.0 };
        std::array::from_fn(|kind| self.across[kind] + sign * self.gains[node][kind])
    }

    /// Traffic between two nodes that are both inside crosses in neither direction.
    fn flip(&mut self, node: usize) {
        self.across = self.across_after(node);
        self.is_inside[node] ^= true;
        let sign = if self.is_inside[node] { -1.0 } else { 1.0 };
        for hop in self.cutsets.demands.hops_from(node) {
            let first = 2 * usize::from(
                self.cutsets.has_pairs && self.cutsets.network.plan.demands[hop.edge].is_paired,
            );
            self.gains[hop.node][first..first + 2]
                .iter_mut()
                .for_each(|gain| *gain += sign * self.circuits[hop.edge]);
        }
    }
}
