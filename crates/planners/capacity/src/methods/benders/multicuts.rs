//! Directed multicuts, for duplex plans, by tabu search over ordered partitions of the nodes.
//!
//! A demand from an earlier part to a later one must take some edge in that direction, and each edge between two parts
//! has one such direction. So those edges hold at least the sum of those demands. Where traffic is far from symmetric,
//! no sum of cutsets shows that.

use indexmap::IndexMap;
use rand::RngExt;
use trunkline_core::graph::ShortestPaths;
use trunkline_run::order::Order;
use trunkline_run::{Rng, work};

use super::cuts::Cut;
use super::cutsets::{Level, Probe, strongest};
use super::flow::Router;
use super::parameters::PARAMETERS;

const MAX_PARTS: usize = 5;

struct Partition<'a> {
    /// By node: its part, and the traffic that it sends to and gets from each part.
    parts: Vec<usize>,
    traffic: Vec<[[f64; 2]; MAX_PARTS]>,
    sizes: [usize; MAX_PARTS],
    /// By node: the other end of each of its demands, and what it sends and gets.
    partners: &'a [Vec<(usize, [f64; 2])>],
}

impl<'a> Partition<'a> {
    fn new(parts: Vec<usize>, partners: &'a [Vec<(usize, [f64; 2])>]) -> Self {
        let mut partition =
            Self { traffic: vec![Default::default(); parts.len()], parts, sizes: [0; MAX_PARTS], partners };
        (0..partners.len()).for_each(|node| partition.count(node, 1.0));
        partition
    }

    fn count(&mut self, node: usize, sign: f64) {
        let part = self.parts[node];
        self.sizes[part] = self.sizes[part].wrapping_add_signed(sign as isize);
        for &(other, [sent, got]) in &self.partners[node] {
            self.traffic[other][part][0] += sign * got;
            self.traffic[other][part][1] += sign * sent;
        }
    }

    /// The forward traffic of a node, if it were in this part.
    fn forward(&self, node: usize, part: usize) -> f64 {
        let (earlier, later) = self.traffic[node].split_at(part);
        earlier.iter().map(|[_, got]| got).chain(later[1..].iter().map(|[sent, _]| sent)).sum()
    }

    /// With the parts that send more than they get first.
    fn sorted(self) -> Self {
        let mut balances = [0.0; MAX_PARTS];
        for (&part, traffic) in self.parts.iter().zip(&self.traffic) {
            balances[part] += traffic.iter().map(|[sent, got]| sent - got).sum::<f64>();
        }
        let mut order: [usize; MAX_PARTS] = std::array::from_fn(|part| part);
        order.order_by(|&a, &b| balances[b].total_cmp(&balances[a]));
        let place = |part: &usize| order.iter().position(|own| own == part).unwrap_or(0);
        Self::new(self.parts.iter().map(place).collect(), self.partners)
    }
}

pub fn search(
    router: &Router,
    &Probe { circuits, levels, divisor, is_rounded }: &Probe,
    steps: usize,
    rng: &mut Rng,
) -> Vec<Cut> {
    let (graph, mut partners) = (&router.network.graph, vec![Vec::new(); router.network.graph.node_count()]);
    for (demand, &circuits) in
        router.network.plan.demands.iter().zip(circuits).filter(|(demand, _)| demand.other_ends.is_empty())
    {
        partners[demand.ends[0]].push((demand.ends[1], [circuits, 0.0]));
        partners[demand.ends[1]].push((demand.ends[0], [0.0, circuits]));
    }
    let (mut cuts, mut tree, nodes) = (IndexMap::new(), ShortestPaths::new(graph), partners.len());
    for _ in 0..steps.div_ceil(PARAMETERS.walk_length as usize) {
        // Parts grow from random nodes, most easily over the edges that hold most.
        let seeds = Vec::from_iter(
            (0..rng.random_range(3..=MAX_PARTS as u32)).map(|_| rng.random_range(0..nodes as u32) as usize),
        );
        tree.grow_from_all(seeds.iter().copied(), |hop| {
            1.0 / (levels[hop.edge].on_hand + levels[hop.edge].bought + 0.2)
        });
        let seed_of = |node: usize| tree.path_from(node).last().map_or(node, |hop| hop.node);
        let parts = (0..nodes).map(|node| seeds.iter().position(|&seed| seed == seed_of(node)).unwrap_or(0));
        let (mut partition, mut free_at) =
            (Partition::new(parts.collect(), &partners).sorted(), vec![0; nodes]);
        for step in 0..PARAMETERS.walk_length {
            let parts = &partition.parts;
            let crossing = Vec::from_iter(
                (0..graph.edge_count())
                    .filter(|&edge| parts[graph.ends(edge)[0]] != parts[graph.ends(edge)[1]]),
            );
            let need = (0..nodes).map(|node| partition.forward(node, parts[node])).sum::<f64>() / 2.0;
            let now = crossing.iter().fold(Level::default(), |sum, &edge| sum.plus(1.0, levels[edge]));
            let mut best = (f64::NEG_INFINITY, None);
            for [node, other] in
                crossing.iter().map(|&edge| graph.ends(edge)).flat_map(|[a, b]| [[a, b], [b, a]])
            {
                let (from, to) = (parts[node], parts[other]);
                if free_at[node] <= step && partition.sizes[from] > 1 {
                    let change =
                        |other: usize| f64::from(parts[other] == from) - f64::from(parts[other] == to);
                    let level = graph
                        .hops_from(node)
                        .iter()
                        .fold(now, |sum, hop| sum.plus(change(hop.node), levels[hop.edge]));
                    let lack = (need + partition.forward(node, to) - partition.forward(node, from)) / divisor
                        - level.on_hand;
                    let score = (if is_rounded { lack.ceil() } else { lack }) + lack - 2.0 * level.bought
                        + PARAMETERS.walk_noise * rng.random::<f64>();
                    best = if score > best.0 { (score, Some((node, to))) } else { best };
                }
            }
            router.run.count(work::visits(6 * crossing.len() + 2 * nodes));
            let lack = need / divisor - now.on_hand;
            let violation = if is_rounded { lack.ceil() } else { lack } - now.bought;
            if violation > PARAMETERS.least_violation
                && lack > PARAMETERS.least_violation * f64::EPSILON.sqrt()
            {
                cuts.insert(crossing, (violation, need));
            }
            let Some((node, part)) = best.1 else { break };
            partition.count(node, -1.0);
            partition.parts[node] = part;
            partition.count(node, 1.0);
            free_at[node] = step + 2 + rng.random_range(0..PARAMETERS.walk_tenure);
        }
    }
    strongest(cuts)
}
