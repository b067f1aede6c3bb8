//! Cutsets: the traffic that must leave a set of nodes, and the rings that could take it out.

use trunkline_core::graph::Graph;
use trunkline_solver::model::{Term, merge_terms};

use super::separators::Separators;
use crate::Rings;

pub struct Cutsets<'a> {
    plan: &'a Rings,
    pub links: Graph,
    pub demands: Graph,
    /// By link.
    pub rings_on: Vec<Vec<usize>>,
    pub separators: Option<Separators>,
    /// Pairs of nodes between which a crossing may carry traffic without taking any link.
    bypasses: Vec<[usize; 2]>,
}

/// The cutset inequality of a set of nodes `S`: `Σ_r a_r size_r ≥ rhs`.
pub struct Cutset {
    /// `δ(S)`. A [separator](super::separators) has none.
    pub links: Vec<usize>,
    /// Each ring that leaves the set, with `a_r`: half the number of its links in `δ(S)`.
    pub rings: Vec<Term>,
    /// `⌈(demand(δ(S)) − mesh capacity(δ(S))) / (2 × ds3_per_ring)⌉`.
    pub rhs: f64,
}

impl<'a> Cutsets<'a> {
    pub fn new(plan: &'a Rings) -> Self {
        let mut rings_on = vec![Vec::new(); plan.links.len()];
        for (index, ring) in plan.rings.iter().enumerate() {
            ring.links.iter().for_each(|&link| rings_on[link].push(index));
        }
        Self {
            plan,
            links: Graph::new(plan.nodes.len(), plan.links.iter().map(|link| link.ends)),
            demands: Graph::new(plan.nodes.len(), plan.demands.iter().map(|demand| demand.ends)),
            rings_on,
            separators: Separators::new(plan),
            bypasses: bypasses(plan),
        }
    }

    /// `None` if no traffic has to leave the set on a ring. The set is in rising order.
    pub fn around(&self, set: &[usize]) -> Option<Cutset> {
        let outside = |node: usize| set.binary_search(&node).is_err();
        let leaving = |graph: &Graph| -> Vec<usize> {
            set.iter()
                .flat_map(|&node| graph.hops_from(node))
                .filter(|hop| outside(hop.node))
                .map(|hop| hop.edge)
                .collect()
        };
        let links = leaving(&self.links);
        let demand: f64 =
            leaving(&self.demands).iter().map(|&demand| f64::from(self.plan.demands[demand].ds3)).sum();
        let meshed =
            links.iter().map(|&link| &self.plan.links[link]).filter(|link| link.open_mesh().is_some());
        let ds3 =
            demand - meshed.map(|link| link.mesh_capacity.map_or(f64::INFINITY, f64::from)).sum::<f64>();
        if ds3 <= 0.0 || self.bypasses.iter().any(|&[a, b]| outside(a) != outside(b)) {
            return None;
        }
        // A ring that leaves the set comes back, so it has an even number of links in the cutset.
        let halves = links.iter().flat_map(|&link| &self.rings_on[link]).map(|&ring| (ring, 0.5));
        let rings = merge_terms(halves.collect());
        Some(Cutset { links, rings, rhs: (ds3 / (2.0 * f64::from(self.plan.ds3_per_ring))).ceil() })
    }
}

impl Cutset {
    pub fn implies(&self, other: &Self) -> bool {
        let is_in_other =
            |&(ring, count): &Term| other.rings.iter().any(|term| term.0 == ring && term.1 >= count);
        self.rhs >= other.rhs && self.rings.len() <= other.rings.len() && self.rings.iter().all(is_in_other)
    }

    pub fn is_satisfied_by(&self, sizes: &[u32]) -> bool {
        self.rings.iter().map(|&(ring, count)| count * f64::from(sizes[ring])).sum::<f64>() >= self.rhs
    }
}

/// The ends of crossings that move between nodes, and do not take links all the way from one to the other.
fn bypasses(plan: &Rings) -> Vec<[usize; 2]> {
    let mut bypasses = std::collections::BTreeSet::new();
    for crossing in plan.crossings.iter().flatten() {
        let ends = crossing.ports.map(|port| port.node);
        let mut reached = vec![ends[0]];
        let mut next = 0;
        while let Some(&node) = reached.get(next) {
            for other in crossing.spans.iter().filter_map(|span| plan.links[span.link].across_from(node)) {
                if !reached.contains(&other) {
                    reached.push(other);
                }
            }
            next += 1;
        }
        if !reached.contains(&ends[1]) {
            bypasses.insert(ends);
        }
    }
    bypasses.into_iter().collect()
}
