//! Local search for a forest whose edges cost more with their load (after Gallo and Sodini 1979).
//!
//! The forest spans all nodes, and an edge with no customer below it is free. A swap adds one edge, and removes
//! another from the cycle that this closes. So it can move a branch by way of any number of idle nodes.

use rand::RngExt;
use trunkline_core::graph::{Forest, Graph, Hop};
use trunkline_run::{Pending, Rng, Run, Stopped, work};

/// A smaller share of the cost of the edges that a swap touches is rounding noise.
const MIN_GAIN: f64 = 1e-9;

pub struct Swaps<'a> {
    pub graph: &'a Graph,
    pub roots: &'a [usize],
    /// By node. A customer needs its path even if its demand is 0.
    pub demands: &'a [Option<f64>],
    /// Of an edge that is in use, under a load. It is infinite for one that is barred.
    pub cost: &'a dyn Fn(usize, f64) -> f64,
    /// These stay in the forest.
    pub is_pinned: &'a dyn Fn(usize) -> bool,
    /// By edge, with the greatest length from a customer to its root.
    pub reach: Option<(&'a [f64], f64)>,
}

/// Customers are counted, since a sum of demands does not return to exactly 0.
#[derive(Clone, Copy, Default)]
struct Load {
    customers: i32,
    demand: f64,
}

impl Load {
    fn plus(self, sign: i32, other: Self) -> Self {
        Self {
            customers: self.customers + sign * other.customers,
            demand: self.demand + f64::from(sign) * other.demand,
        }
    }
}

impl std::ops::AddAssign for Load {
    fn add_assign(&mut self, other: Self) {
        *self = self.plus(1, other);
    }
}

impl Swaps<'_> {
    /// Takes passes over all edges, up to `passes` or until one gains nothing. The forest has every customer in reach.
    pub fn improve<'a>(
        &'a self,
        mut forest: Forest,
        passes: usize,
        rng: &'a mut Rng,
        run: &'a Run,
    ) -> Pending<'a, Result<Forest, Stopped>> {
        Box::pin(async move {
            for _ in 0..passes {
                let (mut pass, mut has_gained) = (Pass::new(self, &forest), false);
                run.spend(work::visits(8 * self.graph.edge_count())).await?;
                for edge in (0..self.graph.edge_count()).filter(|&edge| (self.cost)(edge, 0.0).is_finite()) {
                    has_gained |= pass.try_adding(edge, rng);
                    run.spend(std::mem::take(&mut pass.work)).await?;
                }
                forest = Forest::of_parents(self.graph, self.roots, pass.parents);
                if !has_gained {
                    break;
                }
            }
            Ok(forest)
        })
    }

    fn loads(&self, forest: &Forest) -> Vec<Load> {
        let own =
            |demand: &Option<f64>| demand.map(|demand| Load { customers: 1, demand }).unwrap_or_default();
        forest.sum_upward(self.demands.iter().map(own).collect())
    }

    fn price(&self, edge: usize, load: Load) -> f64 {
        if load.customers > 0 { (self.cost)(edge, load.demand.max(0.0)) } else { 0.0 }
    }
}

struct Pass<'a> {
    swaps: &'a Swaps<'a>,
    parents: Vec<Option<Hop>>,
    /// By node: what its edge upward carries, and its length to its root.
    loads: Vec<Load>,
    depths: Vec<f64>,
    /// By node, the last edge whose cycle it was on, and its place on its side of that.
    seen: Vec<(usize, usize)>,
    work: u64,
}

impl<'a> Pass<'a> {
    /// Idle nodes hang from the nearest node in use, so that a swap takes the cheapest way through them.
    fn new(swaps: &'a Swaps<'a>, forest: &Forest) -> Self {
        let (graph, loads) = (swaps.graph, swaps.loads(forest));
        let mut is_kept = Vec::from_iter((0..graph.edge_count()).map(swaps.is_pinned));
        let anchors = forest.sum_upward(Vec::from_iter(
            forest.parents.iter().map(|up| u32::from(up.is_some_and(|up| is_kept[up.edge]))),
        ));
        forest
            .downward()
            .for_each(|(node, up)| is_kept[up.edge] = loads[node].customers > 0 || anchors[node] > 0);
        let length = |edge: usize| if is_kept[edge] { 0.0 } else { (swaps.cost)(edge, 1.0) };
        let forest = Forest::grow(graph, swaps.roots, |edge| is_kept[edge], length);
        Self {
            swaps,
            loads: swaps.loads(&forest),
            depths: forest.depths(|edge| swaps.reach.map_or(0.0, |(lengths, _)| lengths[edge])),
            parents: forest.parents,
            seen: vec![(usize::MAX, 0); graph.node_count()],
            work: 0,
        }
    }

    /// Returns whether it made a swap.
    fn try_adding(&mut self, edge: usize, rng: &mut Rng) -> bool {
        let ends = self.swaps.graph.ends(edge);
        let is_in = |end: usize| self.parents[end].is_some_and(|up| up.edge == edge);
        if ends.into_iter().any(|end| is_in(end) || self.depths[end].is_infinite()) {
            return false;
        }
        let (sides, mut best) = (self.cycle(edge), None);
        for side in 0..2 {
            for place in self.candidates(&sides[side], rng) {
                let gain = self.gain(edge, &sides[side], place, &sides[1 - side]);
                if gain > best.map_or(0.0, |(most, _, _)| most) {
                    best = Some((gain, side, place));
                }
            }
        }
        best.is_some_and(|(_, side, place)| {
            self.swap(Hop { edge, node: ends[1 - side] }, &sides[side], place, &sides[1 - side])
        })
    }

    /// From each end of the edge upward, the nodes whose own edges are on its cycle.
    fn cycle(&mut self, edge: usize) -> [Vec<usize>; 2] {
        let (mut sides, mut tips) = ([Vec::new(), Vec::new()], self.swaps.graph.ends(edge).map(Some));
        while tips != [None, None] {
            for side in 0..2 {
                let Some(node) = tips[side] else { continue };
                if self.seen[node].0 == edge {
                    sides[1 - side].truncate(self.seen[node].1);
                    return sides;
                }
                self.seen[node] = (edge, sides[side].len());
                tips[side] = self.parents[node].map(|up| up.node);
                sides[side].extend(tips[side].map(|_| node));
            }
        }
        sides
    }

    /// The places on one side of a cycle whose edges are tried for removal. A path whose edges all carry the same load
    /// falls idle if any one of them goes. So one edge each is tried of the lowest such path, the costliest and a random one.
    fn candidates(&self, side: &[usize], rng: &mut Rng) -> Vec<usize> {
        let (mut runs, mut start) = (Vec::new(), 0);
        for run in side.chunk_by(|&a, &b| self.loads[a].customers == self.loads[b].customers) {
            let free = run.iter().position(|&node| !(self.swaps.is_pinned)(self.edge_above(node)));
            if let Some(place) = free.filter(|_| self.loads[run[0]].customers > 0) {
                let cost: f64 =
                    run.iter().map(|&node| self.swaps.price(self.edge_above(node), self.loads[node])).sum();
                runs.push((cost, start + place));
            }
            start += run.len();
        }
        let Some(costliest) = runs.iter().max_by(|a, b| a.0.total_cmp(&b.0)) else { return Vec::new() };
        let mut places =
            vec![runs[0].1, costliest.1, runs[rng.random_range(0..runs.len() as u32) as usize].1];
        places.sort_unstable();
        places.dedup();
        places
    }

    fn edge_above(&self, node: usize) -> usize {
        self.parents[node].expect("a root is on no side").edge
    }

    /// Each node of the cycle, with the load that its present edge has after the one above `own[place]` is removed.
    fn loads_after<'s>(
        &'s self,
        own: &'s [usize],
        place: usize,
        other: &'s [usize],
    ) -> impl Iterator<Item = (usize, Load)> {
        let moved = self.loads[own[place]];
        let reversed = own[..place].iter().map(move |&node| (node, moved.plus(-1, self.loads[node])));
        let relieved = own[place..].iter().map(move |&node| (node, self.loads[node].plus(-1, moved)));
        reversed.chain(relieved).chain(other.iter().map(move |&node| (node, self.loads[node].plus(1, moved))))
    }

    fn gain(&mut self, edge: usize, own: &[usize], place: usize, other: &[usize]) -> f64 {
        let (mut before, mut after) = (0.0, self.swaps.price(edge, self.loads[own[place]]));
        for (node, load) in self.loads_after(own, place, other) {
            before += self.swaps.price(self.edge_above(node), self.loads[node]);
            after += self.swaps.price(self.edge_above(node), load);
        }
        self.work += work::visits(own.len() + other.len());
        (1.0 - MIN_GAIN) * before - after
    }

    /// Hangs `own[0]` from `hop`, unless that takes a customer out of reach. Returns whether it did.
    fn swap(&mut self, mut hop: Hop, own: &[usize], place: usize, other: &[usize]) -> bool {
        let (loads, moved) = (Vec::from_iter(self.loads_after(own, place, other)), self.loads[own[place]]);
        let before = Vec::from_iter(own[..=place].iter().map(|&node| self.parents[node]));
        for &node in &own[..=place] {
            let old = self.parents[node].replace(hop).expect("a root is on no side");
            hop = Hop { edge: old.edge, node };
        }
        if !self.measure_below(own[0]) {
            own.iter().zip(before).for_each(|(&node, parent)| self.parents[node] = parent);
            self.measure_below(own[place]);
            return false;
        }
        loads.iter().for_each(|&(node, load)| self.loads[node] = load);
        // Each reversed edge now belongs to its other end.
        (0..place).for_each(|index| self.loads[own[index + 1]] = loads[index].1);
        self.loads[own[0]] = moved;
        true
    }

    /// Renews the depths in a subtree, and returns whether its customers are in reach.
    fn measure_below(&mut self, top: usize) -> bool {
        let Some((lengths, reach)) = self.swaps.reach else { return true };
        let (mut stack, mut is_in_reach) = (vec![top], true);
        while let Some(node) = stack.pop() {
            let up = self.parents[node].expect("a root is never moved");
            self.depths[node] = self.depths[up.node] + lengths[up.edge];
            is_in_reach &= self.depths[node] <= reach || self.swaps.demands[node].is_none();
            let is_down = |hop: &&Hop| self.parents[hop.node].is_some_and(|up| up.edge == hop.edge);
            stack.extend(self.swaps.graph.hops_from(node).iter().filter(is_down).map(|hop| hop.node));
            self.work += work::visits(3);
        }
        is_in_reach
    }
}
