//! Branch-and-reduce: each node is reduced by ascents for as long as they shrink it, and then split on a vertex.

use std::rc::Rc;

use trunkline_core::contract::{Planner, Search};
use trunkline_run::{Rng, Run, Stopped};

use super::ascent::Duals;
use super::bound_tests::Bounds;
use super::distance_tests::reduce;
use super::primal::Primal;
use super::reducer::{Reduced, Reducer};
use super::{Problem, Solution, arc};
use crate::exact::Scope;
use crate::tree::{self, Brancher, Outcome, Tree};

struct Parameters {
    /// An ascent has stalled if it removes less than this share of the edges.
    stalled_share: f64,
    /// A node is split after so many stalls in a row: the root, and any other.
    root_stalls: u32,
    node_stalls: u32,
    /// Below the root, one node in so many is searched for trees as the root is.
    nodes_per_search: u64,
}

const PARAMETERS: Parameters =
    Parameters { stalled_share: 0.02, root_stalls: 8, node_stalls: 1, nodes_per_search: 16 };

/// What the last step did.
#[derive(Debug, Clone, Copy, Default)]
pub struct Progress {
    /// How many splits lie above the node that it worked on.
    pub depth: u32,
    /// What is left of that node's graph.
    pub nodes: usize,
    pub edges: usize,
}

/// The caller takes one step after another, and may read the tree and the bound between any two.
pub struct Solver<'a, P: Planner> {
    tree: Tree<'a, P, Node>,
    brancher: VertexBrancher<'a>,
}

impl<'a, P: Planner> Solver<'a, P> {
    /// It has a first tree at once. The search only lends its clock and its goal's gap.
    pub fn new(problem: Problem, search: &'a Search<P>, rng: Rng) -> Self {
        let amounts = problem.costs.iter().chain(&problem.prizes).chain([&problem.offset]);
        let is_whole = amounts.filter(|amount| amount.is_finite()).all(|amount| amount.fract() == 0.0);
        let parameters = tree::Parameters {
            gap: search.goal.gap,
            objective_step: is_whole.then_some(1.0),
            ..tree::Parameters::new(Scope::Restricted)
        };
        let reduced = Reduced::of(&problem);
        let (primal, bound) = (Primal::new(problem, &reduced, rng), reduced.problem.offset);
        let root = Node { reduced: Rc::new(reduced), task: Task::Ascend(None), depth: 0, stalls: 0 };
        let mut tree = Tree::for_subproblem(search, parameters, root, bound);
        tree.set_incumbent(primal.incumbent.cost, 0.0);
        Self {
            tree,
            brancher: VertexBrancher { primal, run: &search.run, fixings: 0, progress: Progress::default() },
        }
    }

    /// One ascent, or the search for trees and the fixing that follow it. `None` once the tree is proved.
    pub async fn step(&mut self) -> Result<Option<Progress>, Stopped> {
        Ok(self.tree.step(&mut self.brancher).await?.then_some(self.brancher.progress))
    }

    pub fn is_finished(&self) -> bool {
        self.tree.is_finished()
    }

    /// The best tree so far.
    pub fn solution(&self) -> &Solution {
        &self.brancher.primal.incumbent
    }

    /// No tree costs less.
    pub fn bound(&self) -> f64 {
        self.tree.bound().min(self.solution().cost)
    }
}

struct Node {
    reduced: Rc<Reduced>,
    task: Task,
    depth: u32,
    stalls: u32,
}

enum Task {
    /// With a vertex that is first required or deleted, if any.
    Ascend(Option<(usize, bool)>),
    /// With the ascent's duals and its guide. It is a step of its own, so that the caller gets the bound first.
    Fix(Box<(Duals, Solution)>),
}

impl tree::Node for Node {
    fn heap_bytes(&self) -> usize {
        32 * self.reduced.problem.prizes.len() + 64 * self.reduced.problem.costs.len()
    }
}

struct VertexBrancher<'a> {
    primal: Primal,
    run: &'a Run,
    fixings: u64,
    progress: Progress,
}

impl<P: Planner> Brancher<P> for VertexBrancher<'_> {
    type Node = Node;

    async fn process(&mut self, node: Node, tree: &mut Tree<'_, P, Node>) -> Result<Outcome<Node>, Stopped> {
        let outcome = match node.task {
            Task::Ascend(decision) => self.ascend(&node, decision, tree).await?,
            Task::Fix(ref found) => self.fix(&node, &found.0, &found.1, tree).await?,
        };
        let left = match &outcome {
            Outcome::Branched(nodes) | Outcome::Plunged(nodes) => Some(&nodes[0].reduced.problem),
            _ => None,
        };
        let (nodes, edges) = left.map_or((0, 0), |problem| (problem.prizes.len(), problem.costs.len()));
        self.progress = Progress { depth: node.depth, nodes, edges };
        Ok(outcome)
    }
}

impl VertexBrancher<'_> {
    async fn ascend<P: Planner>(
        &mut self,
        node: &Node,
        decision: Option<(usize, bool)>,
        tree: &mut Tree<'_, P, Node>,
    ) -> Result<Outcome<Node>, Stopped> {
        let mut reducer = Reducer::new(&node.reduced);
        match decision {
            Some((vertex, true)) => reducer.require(vertex),
            Some((vertex, false)) => reducer.delete_node(vertex),
            None => {}
        }
        let reduced = reduce(reducer.finish(), self.run).await?;
        if reduced.problem.offset.is_infinite() {
            return Ok(Outcome::Solved);
        }
        let guide = self.primal.project(&reduced, self.run).await?;
        tree.set_incumbent(self.primal.incumbent.cost, 0.0);
        if reduced.problem.costs.is_empty() {
            return Ok(Outcome::Solved);
        }
        let duals = self.primal.ascend(&reduced.problem, &guide, tree.cutoff(), self.run).await?;
        tree.tighten(duals.bound);
        Ok(Outcome::Plunged(vec![Node {
            reduced: Rc::new(reduced),
            task: Task::Fix(Box::new((duals, guide))),
            ..*node
        }]))
    }

    async fn fix<P: Planner>(
        &mut self,
        node: &Node,
        duals: &Duals,
        guide: &Solution,
        tree: &mut Tree<'_, P, Node>,
    ) -> Result<Outcome<Node>, Stopped> {
        let (problem, depth) = (&node.reduced.problem, node.depth);
        self.fixings += 1;
        if depth == 0 || self.fixings.is_multiple_of(PARAMETERS.nodes_per_search) {
            self.primal.search(&node.reduced, duals, self.run).await?;
            tree.set_incumbent(self.primal.incumbent.cost, 0.0);
        }
        let (fixed, least_excluded) = Bounds::new(problem, duals).fix(&node.reduced, tree.rule());
        tree.prune(least_excluded);

        let has_stalled =
            fixed.problem.costs.len() as f64 >= (1.0 - PARAMETERS.stalled_share) * problem.costs.len() as f64;
        let stalls = if has_stalled { node.stalls + 1 } else { 0 };
        let patience = if depth == 0 { PARAMETERS.root_stalls } else { PARAMETERS.node_stalls };
        let vertex =
            (stalls >= patience).then(|| choose_vertex(&node.reduced, duals, guide, &fixed)).flatten();
        let reduced = Rc::new(fixed);
        let child = |decision| Node {
            reduced: Rc::clone(&reduced),
            task: Task::Ascend(Some(decision)),
            depth: depth + 1,
            stalls: 0,
        };
        Ok(match vertex {
            Some(vertex) => Outcome::Branched([false, true].map(|is_in| child((vertex, is_in))).into()),
            None => Outcome::Plunged(vec![Node { reduced, task: Task::Ascend(None), depth, stalls }]),
        })
    }
}

/// The vertex of `fixed` with the most edges in a good tree, and then the most saturated arcs. `None` if all are
/// terminals, which the degree tests solve.
fn choose_vertex(reduced: &Reduced, duals: &Duals, tree: &Solution, fixed: &Reduced) -> Option<usize> {
    let (problem, is_in) = (&reduced.problem, reduced.problem.edges_among(&tree.edges));
    let merit = |node: usize| {
        let hops = || problem.graph.hops_from(node).iter();
        let arcs = hops().flat_map(|hop| [arc(hop.edge, node, hop.node), arc(hop.edge, hop.node, node)]);
        let saturated = arcs.filter(|&arc| duals.reduced_costs[arc] <= 0.0).count();
        (hops().filter(|hop| is_in[hop.edge]).count(), saturated, hops().count())
    };
    let merits: std::collections::BTreeMap<_, _> =
        problem.nodes().map(|node| (reduced.ancestry.originals[node], merit(node))).collect();
    let free = fixed.problem.nodes().filter(|&node| !fixed.problem.is_terminal(node));
    free.max_by_key(|&node| merits[&fixed.ancestry.originals[node]])
}
