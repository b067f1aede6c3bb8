//! Makes a smaller problem of a larger one: it applies what the tests have found, and then the degree tests.

use std::collections::VecDeque;

use trunkline_core::graph::Graph;

use super::Problem;
use super::ancestry::{Ancestry, EdgeSet, Unions};

/// Each of its trees stands for one of the original problem that costs no more. An infinite offset means that it has
/// none.
#[derive(Clone)]
pub struct Reduced {
    pub problem: Problem,
    pub ancestry: Ancestry,
}

impl Reduced {
    /// After the degree tests. It has no barred edge, no loop and no parallel edges, and it is connected.
    pub fn of(problem: &Problem) -> Self {
        Reducer::over(problem, &Ancestry::of_original(problem.prizes.len(), problem.costs.len())).finish()
    }

    /// The original edges that a tree stands for.
    pub fn expand(&self, edges: &[usize]) -> Vec<usize> {
        self.ancestry.expand(edges, &self.problem.nodes_of(edges))
    }
}

struct Edge {
    ends: [usize; 2],
    /// Infinite once it is deleted.
    cost: f64,
    originals: EdgeSet,
}

pub struct Reducer<'a> {
    edges: Vec<Edge>,
    /// By node. A list may hold edges that are deleted, until it is tidied.
    incident: Vec<Vec<usize>>,
    prizes: Vec<f64>,
    terminal_count: usize,
    root: usize,
    offset: f64,
    of_nodes: Vec<EdgeSet>,
    original_nodes: &'a [u32],
    unions: Unions,
    /// The nodes that have changed since their last degree test.
    waiting: VecDeque<usize>,
    is_waiting: Vec<bool>,
    /// While a list is tidied: by neighbour, the place of its edge in that list.
    places: Vec<usize>,
}

impl<'a> Reducer<'a> {
    pub fn new(reduced: &'a Reduced) -> Self {
        Self::over(&reduced.problem, &reduced.ancestry)
    }

    fn over(problem: &Problem, ancestry: &'a Ancestry) -> Self {
        let graph = &problem.graph;
        let edge = |edge| Edge {
            ends: graph.ends(edge),
            cost: problem.costs[edge],
            originals: ancestry.of_edges[edge],
        };
        Self {
            edges: problem.edges().map(edge).collect(),
            incident: problem
                .nodes()
                .map(|node| graph.hops_from(node).iter().map(|hop| hop.edge).collect())
                .collect(),
            prizes: problem.prizes.clone(),
            terminal_count: problem.terminals().count(),
            root: problem.root,
            offset: problem.offset,
            of_nodes: ancestry.of_nodes.clone(),
            original_nodes: &ancestry.originals,
            unions: ancestry.further_unions(),
            waiting: problem.nodes().collect(),
            is_waiting: vec![true; graph.node_count()],
            places: vec![0; graph.node_count()],
        }
    }

    pub fn delete_edge(&mut self, edge: usize) {
        self.edges[edge].cost = f64::INFINITY;
        self.edges[edge].ends.into_iter().for_each(|end| self.revisit(end));
    }

    /// Its prize is lost in [`Self::finish`].
    pub fn delete_node(&mut self, node: usize) {
        std::mem::take(&mut self.incident[node]).into_iter().for_each(|edge| self.delete_edge(edge));
    }

    /// Makes it a terminal.
    pub fn require(&mut self, node: usize) {
        self.terminal_count += usize::from(self.prizes[node].is_finite());
        self.prizes[node] = f64::INFINITY;
        self.revisit(node);
    }

    /// Fixes an edge into the tree.
    pub fn fix(&mut self, edge: usize) {
        let Edge { ends: [a, b], cost, .. } = self.edges[edge];
        if a != b && cost.is_finite() {
            self.offset += cost;
            self.require(a);
            self.contract(edge);
        }
    }

    /// For a node with no prize that needs no more than two edges in a tree: each pair of its edges becomes one edge.
    /// With more than three, that would make the graph larger.
    pub fn bypass(&mut self, node: usize) {
        self.tidy(node);
        match self.incident[node][..] {
            [a, b, c] => [[a, b], [b, c], [c, a]].into_iter().for_each(|pair| self.join(node, pair, 0.0)),
            _ => return,
        }
        self.delete_node(node);
    }

    pub fn finish(mut self) -> Reduced {
        while let Some(node) = self.waiting.pop_front() {
            self.tidy(node);
            self.is_waiting[node] = false;
            self.test_degree(node);
        }
        let (kept, mut numbers) = (self.connected_nodes(), vec![None; self.prizes.len()]);
        kept.iter().enumerate().for_each(|(number, &node)| numbers[node] = Some(number));
        let lost: f64 =
            self.prizes.iter().zip(&numbers).filter(|(_, number)| number.is_none()).map(|lost| lost.0).sum();
        self.edges.retain(|edge| edge.cost.is_finite() && numbers[edge.ends[0]].is_some());
        let ends = self.edges.iter().map(|edge| edge.ends.map(|end| numbers[end].expect("it is connected")));
        Reduced {
            problem: Problem {
                graph: Graph::new(kept.len(), ends),
                costs: self.edges.iter().map(|edge| edge.cost).collect(),
                prizes: kept.iter().map(|&node| self.prizes[node]).collect(),
                root: 0,
                offset: self.offset + lost,
            },
            ancestry: Ancestry::new(
                self.edges.iter().map(|edge| edge.originals).collect(),
                kept.iter().map(|&node| self.of_nodes[node]).collect(),
                kept.iter().map(|&node| self.original_nodes[node]).collect(),
                self.unions,
            ),
        }
    }

    /// Breadth first from the root, which also puts neighbours near each other in memory.
    fn connected_nodes(&self) -> Vec<usize> {
        let (mut nodes, mut is_seen, mut next) = (vec![self.root], vec![false; self.prizes.len()], 0);
        is_seen[self.root] = true;
        while let Some(&node) = nodes.get(next) {
            next += 1;
            let neighbours = self.incident[node].iter().map(|&edge| self.across(edge, node));
            nodes.extend(neighbours.filter(|&other| !std::mem::replace(&mut is_seen[other], true)));
        }
        nodes
    }

    fn test_degree(&mut self, node: usize) {
        let cost_of = |edge: &usize| self.edges[*edge].cost;
        let Some(&cheapest) = self.incident[node].iter().min_by(|a, b| cost_of(a).total_cmp(&cost_of(b)))
        else {
            return;
        };
        let (cost, prize, neighbour) = (cost_of(&cheapest), self.prizes[node], self.across(cheapest, node));
        let reaches_terminal = self.prizes[neighbour].is_infinite();
        match self.incident[node][..] {
            _ if cost == 0.0 => self.contract(cheapest),
            // The node is worth its edge to a terminal, and no other edge could take it there for less.
            _ if reaches_terminal && prize >= cost => self.fix(cheapest),
            [_] if prize.is_infinite() && self.terminal_count > 1 => self.fix(cheapest),
            _ if prize.is_infinite() => {}
            // A tree that has the neighbour pays min(cost, prize), and any other pays the prize.
            [_] => {
                if prize > cost {
                    let branch = self.unions.of(self.edges[cheapest].originals, self.of_nodes[node]);
                    self.of_nodes[neighbour] = self.unions.of(self.of_nodes[neighbour], branch);
                    self.prizes[neighbour] += prize - cost;
                    self.prizes[node] = cost;
                }
                self.delete_node(node);
            }
            // It is never worth a dead end, so it only lies on a path.
            [a, b] if prize <= cost => {
                self.join(node, [a, b], prize);
                self.delete_node(node);
            }
            _ => {}
        }
    }

    /// Adds the edge that stands for the path through `node`, on which it collects `prize`.
    fn join(&mut self, node: usize, [a, b]: [usize; 2], prize: f64) {
        let ends = [a, b].map(|edge| self.across(edge, node));
        let both = self.unions.of(self.edges[a].originals, self.edges[b].originals);
        let originals = self.unions.of(both, self.of_nodes[node]);
        ends.iter().for_each(|&end| self.incident[end].push(self.edges.len()));
        self.edges.push(Edge { ends, cost: self.edges[a].cost - prize + self.edges[b].cost, originals });
    }

    /// Merges an edge's ends into the one with more edges. A tree has both or neither.
    fn contract(&mut self, edge: usize) {
        let [mut kept, mut gone] = self.edges[edge].ends;
        if self.incident[kept].len() < self.incident[gone].len() {
            (kept, gone) = (gone, kept);
        }
        self.delete_edge(edge);
        let brought = self.unions.of(self.edges[edge].originals, self.of_nodes[gone]);
        self.of_nodes[kept] = self.unions.of(self.of_nodes[kept], brought);
        self.terminal_count -=
            usize::from(self.prizes[kept].is_infinite() && self.prizes[gone].is_infinite());
        self.prizes[kept] += std::mem::take(&mut self.prizes[gone]);
        self.root = if self.root == gone { kept } else { self.root };
        for moved in std::mem::take(&mut self.incident[gone]) {
            self.revisit(self.across(moved, gone));
            self.edges[moved].ends = self.edges[moved].ends.map(|end| if end == gone { kept } else { end });
            self.incident[kept].push(moved);
        }
    }

    /// Drops deleted edges, loops, and all but the cheapest of parallel edges.
    fn tidy(&mut self, node: usize) {
        let (mut edges, mut count) = (std::mem::take(&mut self.incident[node]), 0);
        for index in 0..edges.len() {
            let (edge, other) = (edges[index], self.across(edges[index], node));
            let place = self.places[other];
            if self.edges[edge].cost.is_infinite() {
            } else if other == node {
                self.edges[edge].cost = f64::INFINITY;
            } else if place < count && self.across(edges[place], node) == other {
                let is_cheaper = self.edges[edge].cost < self.edges[edges[place]].cost;
                self.delete_edge(if is_cheaper { std::mem::replace(&mut edges[place], edge) } else { edge });
            } else {
                (edges[count], self.places[other]) = (edge, count);
                count += 1;
            }
        }
        edges.truncate(count);
        self.incident[node] = edges;
    }

    fn across(&self, edge: usize, node: usize) -> usize {
        let [a, b] = self.edges[edge].ends;
        if a == node { b } else { a }
    }

    fn revisit(&mut self, node: usize) {
        if !std::mem::replace(&mut self.is_waiting[node], true) {
            self.waiting.push_back(node);
        }
    }
}
