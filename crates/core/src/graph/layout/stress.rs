//! Draws a component so that the distances on the page follow those in hops.
//!
//! It minimises stress by stochastic gradient descent (Zheng, Pawar and Goodman). Each node heeds only its
//! nearest nodes and a few pivots, so the work is linear.

use rand::seq::SliceRandom;
use rand::{RngExt, SeedableRng};
use trunkline_run::Rng;

use super::surface::{Point, Surface, length};
use crate::graph::Graph;

const NEAREST: usize = 16;
const PIVOTS: usize = 24;
const SWEEPS: u32 = 24;
/// The share of its error that a link makes up in the last sweep.
const LAST_RATE: f64 = 0.05;

/// Breadth-first walks, each in time that follows only the nodes it reaches.
pub struct Walker<'a> {
    graph: &'a Graph,
    is_reached: Vec<bool>,
    reached: Vec<(usize, u32)>,
}

impl<'a> Walker<'a> {
    pub fn new(graph: &'a Graph) -> Self {
        Self { graph, is_reached: vec![false; graph.node_count()], reached: Vec::new() }
    }

    /// Up to `most` nodes and their hops from the sources, which come first.
    pub fn nearest(&mut self, sources: &[usize], most: usize) -> &[(usize, u32)] {
        self.reached.drain(..).for_each(|(node, _)| self.is_reached[node] = false);
        sources.iter().for_each(|&source| self.reach(source, 0));
        let mut next = 0;
        while let Some(&(node, hops)) = self.reached.get(next) {
            for hop in self.graph.hops_from(node) {
                if self.reached.len() >= most {
                    return &self.reached;
                }
                self.reach(hop.node, hops + 1);
            }
            next += 1;
        }
        &self.reached
    }

    fn reach(&mut self, node: usize, hops: u32) {
        if !std::mem::replace(&mut self.is_reached[node], true) {
            self.reached.push((node, hops));
        }
    }
}

/// Moves `node` towards its distance from `other`.
struct Spring {
    node: usize,
    other: usize,
    hops: f64,
    weight: f64,
}

impl Spring {
    /// `other` may stand for several nodes.
    fn new(node: usize, (other, hops): (usize, u32), stands_for: f64) -> Self {
        let hops = f64::from(hops);
        Self { node, other, hops, weight: stands_for.clamp(1.0, hops) / (hops * hops) }
    }
}

pub struct Drawing<'a> {
    pub points: Vec<Point>,
    graph: &'a Graph,
    given: &'a [Option<Point>],
    surface: Surface,
    step: f64,
    /// By node, to the nearest pivot of its component.
    hops_to_pivot: Vec<u32>,
    rng: Rng,
}

impl<'a> Drawing<'a> {
    pub fn new(graph: &'a Graph, given: &'a [Option<Point>], surface: Surface, step: f64) -> Self {
        let points = given.iter().map(|point| point.unwrap_or_default()).collect();
        let hops_to_pivot = vec![u32::MAX; given.len()];
        Self { points, graph, given, surface, step, hops_to_pivot, rng: Rng::seed_from_u64(0) }
    }

    /// `anchors` are those of the component's nodes whose points are given.
    pub fn draw(&mut self, nodes: &[usize], anchors: &[usize], walker: &mut Walker) {
        // With one anchor or none, the shape is free, and the drawing is moved to its place afterwards.
        let is_free = anchors.len() < 2;
        let mut springs = Vec::new();
        for &node in nodes.iter().filter(|&&node| is_free || self.given[node].is_none()) {
            let linked =
                self.graph.hops_from(node).iter().filter(|hop| hop.node != node).map(|hop| (hop.node, 1));
            let near = walker.nearest(&[node], NEAREST).iter().copied().filter(|&(_, hops)| hops > 1);
            springs.extend(linked.chain(near).map(|other| Spring::new(node, other, 1.0)));
        }
        if is_free {
            nodes.iter().for_each(|&node| self.points[node] = self.jitter([0.0; 2]));
            self.add_pivots(nodes, walker, &mut springs);
        } else {
            self.start_beside(anchors, walker);
        }
        self.relax(springs, is_free);
        if let [anchor] = *anchors
            && let Some(given) = self.given[anchor]
        {
            let drawn = self.points[anchor];
            for &node in nodes {
                self.points[node] = [0, 1].map(|axis| given[axis] + (self.points[node][axis] - drawn[axis]));
            }
        }
    }

    fn jitter(&mut self, point: Point) -> Point {
        point.map(|along| along + self.step * (self.rng.random::<f64>() - 0.5))
    }

    /// Each pivot is the node that is farthest from those before.
    fn add_pivots(&mut self, nodes: &[usize], walker: &mut Walker, springs: &mut Vec<Spring>) {
        let stands_for = nodes.len() as f64 / PIVOTS as f64;
        for _ in 0..PIVOTS.min(nodes.len()) {
            let pivot = *nodes.iter().max_by_key(|&&node| self.hops_to_pivot[node]).expect("it has nodes");
            for &(node, hops) in walker.nearest(&[pivot], usize::MAX) {
                self.hops_to_pivot[node] = self.hops_to_pivot[node].min(hops);
                springs.extend((hops > 1).then(|| Spring::new(node, (pivot, hops), stands_for)));
            }
        }
    }

    /// Puts each node beside a neighbour that is nearer to an anchor.
    fn start_beside(&mut self, anchors: &[usize], walker: &mut Walker) {
        for &(node, hops) in walker.nearest(anchors, usize::MAX) {
            self.hops_to_pivot[node] = hops;
            let inward = self.graph.hops_from(node).iter().find(|hop| self.hops_to_pivot[hop.node] < hops);
            if let Some(hop) = inward {
                self.points[node] = self.jitter(self.points[hop.node]);
            }
        }
    }

    /// The rate falls from one at which every spring acts in full.
    fn relax(&mut self, mut springs: Vec<Spring>, is_free: bool) {
        springs.shuffle(&mut self.rng);
        let mut rate = springs.iter().map(|spring| 1.0 / spring.weight).fold(1.0, f64::max);
        let cooling = libm::pow(LAST_RATE / rate, 1.0 / f64::from(SWEEPS));
        for _ in 0..SWEEPS {
            rate *= cooling;
            for &Spring { node, other, hops, weight } in &springs {
                let offset = self.surface.offset(self.points[node], self.points[other]);
                let distance = length(offset);
                let excess = distance - hops * self.step;
                // Given points are not a step per hop apart, so among them only links pull.
                if distance > 0.0 && (is_free || hops == 1.0 || excess < 0.0) {
                    let share = (rate * weight).min(1.0) * excess / distance / 2.0;
                    self.points[node] = [0, 1].map(|axis| self.points[node][axis] + share * offset[axis]);
                }
            }
        }
    }
}
