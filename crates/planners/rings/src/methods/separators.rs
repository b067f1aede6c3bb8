//! Separators: sets of rings of which a demand's route must take one, where it may only change ring at listed crossings.
//!
//! Two rings that merely touch have no crossing, so a separator can be smaller than any cutset. Its inequality is
//! `Σ built_r ≥ 1`.

use std::collections::BTreeSet;

use trunkline_core::graph::Graph;

use super::cutsets::Cutset;
use crate::{Rings, unordered};

/// The steps of one growth.
const MAX_STEPS: usize = 25;

pub struct Separators {
    /// Its vertices are the rings, and then the plan's nodes. It joins each node to its rings, and rings that have a crossing.
    graph: Graph,
    rings: usize,
}

impl Separators {
    /// `None` under single interworking, and where the mesh can take the place of a crossing.
    pub fn new(plan: &Rings) -> Option<Self> {
        let has_mesh = plan.links.iter().any(|link| link.open_mesh().is_some());
        let (crossings, rings) = (plan.crossings.as_ref().filter(|_| !has_mesh)?, plan.rings.len());
        let pairs = BTreeSet::from_iter(
            crossings.iter().map(|crossing| unordered(crossing.ports.map(|port| port.ring))),
        );
        let nodes =
            (0..rings).flat_map(|ring| plan.rings[ring].nodes.iter().map(move |node| [ring, rings + node]));
        let graph = Graph::new(rings + plan.nodes.len(), pairs.into_iter().chain(nodes));
        Some(Self { graph, rings })
    }

    fn rings_next_to(&self, vertex: usize) -> impl Iterator<Item = usize> {
        self.graph.hops_from(vertex).iter().map(|hop| hop.node).filter(|&other| other < self.rings)
    }

    /// By ring, whether a route from the node can get onto it by way of open rings alone.
    fn reach(&self, node: usize, is_open: impl Fn(usize) -> bool) -> Vec<bool> {
        let (mut is_reached, mut waiting) = (vec![false; self.rings], vec![self.rings + node]);
        while let Some(vertex) = waiting.pop() {
            let new =
                self.rings_next_to(vertex).filter(|&ring| !std::mem::replace(&mut is_reached[ring], true));
            waiting.extend(new.filter(|&ring| is_open(ring)));
        }
        is_reached
    }

    /// Of a set of rings that has all those at one end of a demand, those that a route from the other end would meet first.
    fn first_met(&self, is_inside: &[bool], other_end: usize) -> Cutset {
        let is_reached = self.reach(other_end, |ring| !is_inside[ring]);
        let rings = (0..self.rings).filter(|&ring| is_inside[ring] && is_reached[ring]);
        Cutset { links: Vec::new(), rings: rings.map(|ring| (ring, 1.0)).collect(), rhs: 1.0 }
    }

    /// The separator around the built rings that `from` reaches. It has none of them unless they reach `to`.
    pub fn around_built(&self, [from, to]: [usize; 2], sizes: &[u32]) -> Cutset {
        self.first_met(&self.reach(from, |ring| sizes[ring] > 0), to)
    }

    /// The rings at `from` are a separator. Each step replaces one of its rings, but none at `to`, by that ring's neighbours
    /// further out, so that `Σ built_r` rises least. Returns the separators on the way for which that sum is below `most`.
    pub fn grow(&self, [from, to]: [usize; 2], built: &[f64], most: f64) -> Vec<Cutset> {
        let [mut border, last] = [from, to].map(|node| Vec::from_iter(self.rings_next_to(self.rings + node)));
        let (mut is_inside, mut found) = (self.reach(from, |_| false), Vec::new());
        for _ in 0..MAX_STEPS {
            let rise = |ring: usize| {
                let beyond = self.rings_next_to(ring).filter(|&other| !is_inside[other]);
                beyond.map(|other| built[other]).sum::<f64>() - built[ring]
            };
            let movable = (0..border.len()).filter(|&place| !last.contains(&border[place]));
            let rises = movable.map(|place| (rise(border[place]), place));
            let Some((_, place)) = rises.min_by(|a, b| a.0.total_cmp(&b.0)) else { break };
            let beyond = self.rings_next_to(border.swap_remove(place));
            border.extend(beyond.filter(|&other| !std::mem::replace(&mut is_inside[other], true)));
            if border.iter().map(|&ring| built[ring]).sum::<f64>() < most {
                found.push(self.first_met(&is_inside, to));
            }
        }
        found
    }
}

#[cfg(test)]
mod tests {
    use rand::RngExt;
    use trunkline::unstable::api;
    use trunkline_testing::{self as testing, read};

    use super::*;
    use crate::network::{Detail, Network};

    /// The network's own shortest paths say whether a route can avoid the rings.
    #[test]
    fn no_route_avoids_a_separator() {
        let (mut grown, mut unmet) = (0, 0);
        for seed in 0..8 {
            let mode = ["dual", "extended"][seed as usize % 2];
            let plan: Rings =
                read(&api::generate("rings", Some(20), seed).unwrap().with_setting("interworking", mode));
            let (network, mut rng) = (Network::new(&plan, Detail::Full), testing::rng(seed));
            let (separators, mut paths) =
                (Separators::new(&plan).unwrap(), trunkline_core::graph::ShortestPaths::new(&network.graph));
            for (sink, member) in crate::methods::greedy::Greedy::new(&network).order {
                let ends = plan.demands[member.demand].ends;
                let built = Vec::from_iter(plan.rings.iter().map(|_| rng.random::<f64>()));
                let sizes = Vec::from_iter(built.iter().map(|&built| u32::from(built > 0.8)));
                let (mut found, around) =
                    (separators.grow(ends, &built, f64::INFINITY), separators.around_built(ends, &sizes));
                (grown, unmet) = (grown + found.len(), unmet + usize::from(!around.is_satisfied_by(&sizes)));
                found.push(around);
                for Cutset { rings, .. } in found {
                    let is_barred = |arc: usize| {
                        network.arcs[arc].boards.is_some_and(|(ring, _)| rings.contains(&(ring, 1.0)))
                    };
                    paths.grow(
                        sink,
                        network.backwards(|arc| if is_barred(arc) { f64::INFINITY } else { 1.0 }),
                    );
                    assert!(paths.distance(member.source).is_infinite(), "seed {seed}");
                }
            }
        }
        assert!(grown > 100 && unmet > 20, "{grown} and {unmet}");
    }
}
