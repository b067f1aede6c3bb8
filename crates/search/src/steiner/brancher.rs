//! Branch-and-reduce. A node is reduced by ascents for as long as they shrink it, then by the LP if it is small, and
//! is then split on a vertex.

use std::collections::BTreeMap;
use std::rc::Rc;

use trunkline_core::contract::Planner;
use trunkline_run::{Run, Stopped};

use super::ascent::Duals;
use super::bound_tests::Bounds;
use super::cutting_planes::CutLp;
use super::distance_tests::reduce;
use super::primal::Primal;
use super::reducer::{Reduced, Reducer};
use super::{Solution, arc};
use crate::tree::{self, Brancher, Outcome, Tree};

struct Parameters {
    /// A fixing has stalled if it removes less than this share of the edges.
    stalled_share: f64,
    /// The root's ascents end after so many stalls in a row, and those of any other node after one.
    root_stalls: u32,
    /// A graph with more edges is not split. That would hardly raise its bound, and soon fill the memory.
    max_split_edges: usize,
    /// Below the root, one fixing in so many is preceded by a search for trees.
    fixings_per_search: u64,
    /// The LP takes graphs of up to so many nodes, and so many pivots for each.
    max_lp_nodes: usize,
    pivots_per_node: u64,
    /// It starts from the best of so many ascents.
    lp_ascents: u32,
    /// It ends once this share of the node's gap is left, since fixing then shrinks it,
    narrow_gap: f64,
    /// or once so many rounds have closed less than this share of what is left.
    tailing_off: (usize, f64),
    /// If it ends with more than this share of the gap, it is not used again.
    wide_gap: f64,
}

const PARAMETERS: Parameters = Parameters {
    stalled_share: 0.02,
    root_stalls: 6,
    max_split_edges: 20_000,
    fixings_per_search: 8,
    max_lp_nodes: 2_500,
    pivots_per_node: 10,
    lp_ascents: 8,
    narrow_gap: 0.25,
    tailing_off: (10, 0.02),
    wide_gap: 0.6,
};

/// What the last step did.
#[derive(Debug, Clone, Copy, Default)]
pub struct Progress {
    /// How many splits lie above the node that it worked on.
    pub depth: u32,
    /// What is left of that node's graph.
    pub nodes: usize,
    pub edges: usize,
}

pub struct Node {
    part: Part,
    task: Task,
}

#[derive(Clone)]
struct Part {
    reduced: Rc<Reduced>,
    depth: u32,
    stalls: u32,
}

/// Each is a step of its own, so that the caller gets a bound as soon as there is one.
enum Task {
    /// With a vertex that is first required or deleted, if any.
    Ascend(Option<(usize, bool)>),
    Cut(Box<Cutting>),
    Fix(Box<Fixing>),
}

struct Cutting {
    lp: CutLp,
    /// The node's bound when the LP began, and the LP's after each round.
    first_bound: f64,
    bounds: Vec<f64>,
}

struct Fixing {
    duals: Duals,
    are_of_lp: bool,
    /// A good tree of the node.
    guide: Solution,
}

impl Node {
    pub fn root(reduced: Reduced) -> Self {
        Self { part: Part { reduced: Rc::new(reduced), depth: 0, stalls: 0 }, task: Task::Ascend(None) }
    }
}

impl tree::Node for Node {
    fn heap_bytes(&self) -> usize {
        let problem = &self.part.reduced.problem;
        32 * problem.prizes.len() + 64 * problem.costs.len()
    }
}

pub struct VertexBrancher<'a> {
    pub primal: Primal,
    pub progress: Progress,
    run: &'a Run,
    fixings: u64,
    lp_pays: bool,
}

impl<P: Planner> Brancher<P> for VertexBrancher<'_> {
    type Node = Node;

    async fn process(
        &mut self,
        Node { part, task }: Node,
        tree: &mut Tree<'_, P, Node>,
    ) -> Result<Outcome<Node>, Stopped> {
        let depth = part.depth;
        let outcome = match task {
            Task::Ascend(decision) => self.ascend(part, decision, tree).await?,
            Task::Cut(cutting) => self.cut(part, cutting, tree).await?,
            Task::Fix(fixing) => self.fix(part, *fixing, tree).await?,
        };
        let left = match &outcome {
            Outcome::Branched(nodes) | Outcome::Plunged(nodes) => Some(&nodes[0].part.reduced.problem),
            _ => None,
        };
        let (nodes, edges) = left.map_or((0, 0), |problem| (problem.prizes.len(), problem.costs.len()));
        self.progress = Progress { depth, nodes, edges };
        Ok(outcome)
    }
}

fn next(part: Part, task: Task) -> Outcome<Node> {
    Outcome::Plunged(vec![Node { part, task }])
}

impl<'a> VertexBrancher<'a> {
    pub fn new(primal: Primal, run: &'a Run) -> Self {
        Self { primal, progress: Progress::default(), run, fixings: 0, lp_pays: true }
    }

    async fn ascend<P: Planner>(
        &mut self,
        part: Part,
        decision: Option<(usize, bool)>,
        tree: &mut Tree<'_, P, Node>,
    ) -> Result<Outcome<Node>, Stopped> {
        let mut reducer = Reducer::new(&part.reduced);
        match decision {
            Some((vertex, true)) => reducer.require(vertex),
            Some((vertex, false)) => reducer.delete_node(vertex),
            None => {}
        }
        let reduced = Rc::new(reduce(reducer.finish(), self.run).await?);
        if reduced.problem.offset.is_infinite() {
            return Ok(Outcome::Solved);
        }
        let guide = self.primal.project(&reduced, self.run).await?;
        tree.set_incumbent(self.primal.incumbent.cost, 0.0);
        if reduced.problem.costs.is_empty() {
            return Ok(Outcome::Solved);
        }
        let duals = self.primal.ascend(&reduced.problem, &guide, tree.cutoff(), None, self.run).await?;
        tree.tighten(duals.bound);
        Ok(next(Part { reduced, ..part }, Task::Fix(Box::new(Fixing { duals, are_of_lp: false, guide }))))
    }

    async fn start_lp(&mut self, reduced: &Reduced) -> Result<CutLp, Stopped> {
        let guide = self.primal.project(reduced, self.run).await?;
        let (mut bound, mut root, mut best_cuts) = (f64::NEG_INFINITY, 0, Vec::new());
        for _ in 0..PARAMETERS.lp_ascents {
            let mut cuts = Vec::new();
            let duals = self
                .primal
                .ascend(&reduced.problem, &guide, f64::INFINITY, Some(&mut cuts), self.run)
                .await?;
            if duals.bound > bound {
                (bound, root, best_cuts) = (duals.bound, duals.root, cuts);
            }
        }
        Ok(CutLp::new(&reduced.problem, root, best_cuts))
    }

    async fn cut<P: Planner>(
        &mut self,
        part: Part,
        mut cutting: Box<Cutting>,
        tree: &mut Tree<'_, P, Node>,
    ) -> Result<Outcome<Node>, Stopped> {
        let (Cutting { lp, bounds, first_bound }, problem) = (&mut *cutting, &part.reduced.problem);
        let allowed = PARAMETERS.pivots_per_node * problem.prizes.len() as u64;
        let is_solved = lp.solve(allowed.saturating_sub(lp.pivots()), self.run).await?;
        let duals = lp.duals(problem);
        tree.tighten(duals.bound);
        bounds.push(duals.bound);
        self.primal.round(&part.reduced, duals.root, &lp.values(), self.run).await?;
        tree.set_incumbent(self.primal.incumbent.cost, 0.0);

        let ([gap, first_gap], (rounds, share)) =
            ([duals.bound, *first_bound].map(|bound| tree.cutoff() - bound), PARAMETERS.tailing_off);
        let has_tailed_off =
            bounds.iter().rev().nth(rounds).is_some_and(|earlier| duals.bound - earlier < share * gap);
        if is_solved
            && !has_tailed_off
            && gap > PARAMETERS.narrow_gap * first_gap
            && lp.separate(problem, self.run).await?
        {
            return Ok(next(part, Task::Cut(cutting)));
        }
        self.lp_pays = gap <= PARAMETERS.wide_gap * first_gap.max(0.0);
        let guide = self.primal.project(&part.reduced, self.run).await?;
        Ok(next(part, Task::Fix(Box::new(Fixing { duals, are_of_lp: true, guide }))))
    }

    async fn fix<P: Planner>(
        &mut self,
        old: Part,
        Fixing { duals, are_of_lp, guide }: Fixing,
        tree: &mut Tree<'_, P, Node>,
    ) -> Result<Outcome<Node>, Stopped> {
        self.fixings += 1;
        if old.depth == 0 || self.fixings.is_multiple_of(PARAMETERS.fixings_per_search) {
            self.primal.search(&old.reduced, &duals, self.run).await?;
            tree.set_incumbent(self.primal.incumbent.cost, 0.0);
        }
        let (fixed, least_excluded) =
            Bounds::new(&old.reduced.problem, &duals).fix(&old.reduced, tree.rule());
        tree.prune(least_excluded);

        let [before, after] = [&*old.reduced, &fixed].map(|reduced| reduced.problem.costs.len() as f64);
        let has_stalled =
            after >= (1.0 - PARAMETERS.stalled_share) * before && fixed.problem.offset.is_finite();
        let part = Part {
            reduced: Rc::new(fixed),
            depth: old.depth,
            stalls: if has_stalled { old.stalls + 1 } else { 0 },
        };
        if part.stalls < if part.depth == 0 { PARAMETERS.root_stalls } else { 1 } {
            return Ok(next(part, Task::Ascend(None)));
        }
        if self.lp_pays && !are_of_lp && part.reduced.problem.prizes.len() <= PARAMETERS.max_lp_nodes {
            let cutting = Cutting {
                lp: self.start_lp(&part.reduced).await?,
                first_bound: tree.node_bound(),
                bounds: Vec::new(),
            };
            return Ok(next(part, Task::Cut(Box::new(cutting))));
        }
        let is_small = part.reduced.problem.costs.len() <= PARAMETERS.max_split_edges;
        let Some(vertex) = choose_vertex(&old.reduced, &duals, &guide, &part.reduced).filter(|_| is_small)
        else {
            return Ok(next(part, Task::Ascend(None)));
        };
        let part = Part { depth: part.depth + 1, stalls: 0, ..part };
        Ok(Outcome::Branched(
            [false, true]
                .map(|is_in| Node { part: part.clone(), task: Task::Ascend(Some((vertex, is_in))) })
                .into(),
        ))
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
    let merits: BTreeMap<_, _> =
        problem.nodes().map(|node| (reduced.ancestry.originals[node], merit(node))).collect();
    let free = fixed.problem.nodes().filter(|&node| !fixed.problem.is_terminal(node));
    free.max_by_key(|&node| merits[&fixed.ancestry.originals[node]])
}
