//! Key-path exchange and key-vertex elimination (Uchoa and Werneck 2010).
//!
//! A key vertex has a prize, or three or more of the tree's edges, and a key path joins two with none between. A move
//! removes a key path, or all those of a key vertex with no prize, and joins the pieces by shortest paths. The largest
//! piece is never searched, so most moves are quick in a tree of any size.

use trunkline_core::graph::{Hop, ShortestPaths};
use trunkline_run::{Pending, Run, Stopped, work};

use super::construction::span;
use super::{Problem, Solution};

/// A smaller share of what a move removes is rounding noise.
const MIN_GAIN: f64 = 1e-10;

/// A pass is repeated if it gains this share of what the tree costs.
const WORTH_REPEATING: f64 = 2e-4;
/// A move is not tried if two of its pieces have more arcs than this at their nodes.
const MAX_ARCS: usize = 6_000;
/// Nor is a vertex eliminated that has more key paths than this.
const MAX_PIECES: u32 = 100;

/// Takes passes over all nodes.
pub fn improve<'a>(
    problem: &'a Problem,
    mut solution: Solution,
    run: &'a Run,
) -> Pending<'a, Result<Solution, Stopped>> {
    Box::pin(async move {
        let mut paths = ShortestPaths::new(&problem.graph);
        loop {
            let mut tree = Tree::new(problem, &solution.edges);
            for node in problem.nodes() {
                run.spend(tree.try_moves_at(node, &mut paths)).await?;
            }
            run.spend(2 * problem.sweep_work()).await?;
            let next = span(problem, &Vec::from_iter(problem.nodes().map(|node| tree.has(node))));
            let has_gained = next.cost < solution.cost - WORTH_REPEATING * (next.cost - problem.offset);
            if !has_gained {
                return Ok(if next.cost < solution.cost { next } else { solution });
            }
            solution = next;
        }
    })
}

struct Tree<'a> {
    problem: &'a Problem,
    has_edge: Vec<bool>,
    degrees: Vec<u32>,
    /// By node, its piece in the move in hand. Each move numbers its pieces on from those of the last, so an
    /// old number stands for the largest piece.
    pieces: Vec<u64>,
    first_piece: u64,
    work: u64,
}

impl<'a> Tree<'a> {
    fn new(problem: &'a Problem, edges: &[usize]) -> Self {
        let (has_edge, count) = (vec![false; problem.costs.len()], problem.prizes.len());
        let mut tree = Self {
            problem,
            has_edge,
            degrees: vec![0; count],
            pieces: vec![0; count],
            first_piece: 1,
            work: 0,
        };
        tree.set(edges, true);
        tree
    }

    fn set(&mut self, edges: &[usize], is_in: bool) {
        for &edge in edges {
            self.has_edge[edge] = is_in;
            for end in self.problem.graph.ends(edge) {
                self.degrees[end] = if is_in { self.degrees[end] + 1 } else { self.degrees[end] - 1 };
            }
        }
    }

    fn has(&self, node: usize) -> bool {
        self.degrees[node] > 0 || node == self.problem.root
    }

    fn is_key(&self, node: usize) -> bool {
        self.degrees[node] != 2 || self.problem.prizes[node] > 0.0
    }

    fn hops_from(&self, node: usize) -> impl Iterator<Item = Hop> {
        self.problem.graph.hops_from(node).iter().copied().filter(|hop| self.has_edge[hop.edge])
    }

    /// Adds the edges of the key path that starts with this hop, and returns its far end.
    fn follow(&self, mut hop: Hop, edges: &mut Vec<usize>) -> usize {
        edges.push(hop.edge);
        while !self.is_key(hop.node) {
            hop = self.hops_from(hop.node).find(|next| next.edge != hop.edge).expect("it has two edges");
            edges.push(hop.edge);
        }
        hop.node
    }

    /// Returns its work.
    fn try_moves_at(&mut self, node: usize, paths: &mut ShortestPaths) -> u64 {
        if (3..=MAX_PIECES).contains(&self.degrees[node]) && self.problem.prizes[node] == 0.0 {
            let mut removed = Vec::new();
            let ends = Vec::from_iter(self.hops_from(node).map(|hop| self.follow(hop, &mut removed)));
            self.try_replacing(&removed, &ends, paths);
        }
        for &hop in self.problem.graph.hops_from(node) {
            if self.has_edge[hop.edge] && self.is_key(node) {
                let mut removed = Vec::new();
                let end = self.follow(hop, &mut removed);
                if node < end {
                    self.try_replacing(&removed, &[node, end], paths);
                }
            }
        }
        std::mem::take(&mut self.work)
    }

    fn try_replacing(&mut self, removed: &[usize], ends: &[usize], paths: &mut ShortestPaths) {
        let costs = &self.problem.costs;
        let mut budget = (1.0 - MIN_GAIN) * removed.iter().map(|&edge| costs[edge]).sum::<f64>();
        self.set(removed, false);
        let (members, mut added) = (self.find_pieces(ends), Vec::new());
        budget = if members.is_some() { budget } else { -1.0 };
        let mut members = members.unwrap_or_default();
        while let Some(own) = members.pop().filter(|_| budget >= 0.0) {
            let (number, mut reached) = (self.first_piece + members.len() as u64, None);
            let is_other =
                |node: usize| self.pieces[node] != number && (self.degrees[node] > 0 || ends.contains(&node));
            let length = |hop: Hop| if costs[hop.edge] < budget { costs[hop.edge] } else { f64::INFINITY };
            paths.grow_from_all_until(own.iter().copied(), length, |node, distance| {
                reached = (distance < budget && is_other(node)).then_some(node);
                distance >= budget || reached.is_some()
            });
            self.work += work::visits(6 * paths.reached_count());
            let Some(reached) = reached else {
                budget = -1.0;
                break;
            };
            budget -= paths.distance(reached);
            let (path, joined) = (Vec::from_iter(paths.path_from(reached)), self.pieces[reached]);
            let gained = || own.iter().copied().chain(path[..path.len() - 1].iter().map(|hop| hop.node));
            gained().for_each(|node| self.pieces[node] = joined);
            if let Some(place) = joined.checked_sub(self.first_piece) {
                members[place as usize].extend(gained());
            }
            let before = added.len();
            added.extend(path.iter().map(|hop| hop.edge));
            self.set(&added[before..], true);
        }
        if budget < 0.0 {
            self.set(&added, false);
            self.set(removed, true);
        }
        self.first_piece += ends.len() as u64;
    }

    /// Searches from all ends, always where that has cost least, until one piece is left. Returns the nodes of the
    /// others, and numbers them. `None` if they are too large.
    fn find_pieces(&mut self, ends: &[usize]) -> Option<Vec<Vec<usize>>> {
        struct Piece {
            /// Each with the edge that led to it. So many have been scanned.
            nodes: Vec<Hop>,
            scanned: usize,
            /// The arcs of those and of the next.
            arcs: usize,
        }
        let degree = |node: usize| self.problem.graph.hops_from(node).len();
        let start = |&node: &usize| Piece {
            nodes: vec![Hop { edge: usize::MAX, node }],
            scanned: 0,
            arcs: degree(node),
        };
        let (mut open, mut complete) = (Vec::from_iter(ends.iter().map(start)), Vec::new());
        while open.len() > 1 {
            let place = (0..open.len())
                .min_by_key(|&place| open[place].arcs)
                .filter(|&place| open[place].arcs <= MAX_ARCS)?;
            let piece = &mut open[place];
            let Hop { edge, node } = piece.nodes[piece.scanned];
            piece.nodes.extend(self.hops_from(node).filter(|hop| hop.edge != edge));
            piece.scanned += 1;
            self.work += work::visits(1 + degree(node));
            if let Some(next) = piece.nodes.get(piece.scanned) {
                piece.arcs += degree(next.node);
            } else {
                let nodes = Vec::from_iter(open.swap_remove(place).nodes.into_iter().map(|hop| hop.node));
                nodes.iter().for_each(|&node| self.pieces[node] = self.first_piece + complete.len() as u64);
                complete.push(nodes);
            }
        }
        Some(complete)
    }
}
