//! The best trees so far, and the heuristics that find more.

use rand::RngExt;
use rand::seq::{IndexedRandom, SliceRandom};
use trunkline_core::graph::Forest;
use trunkline_run::order::Order;
use trunkline_run::{Pending, Rng, Run, Stopped};

use super::ascent::{Cut, Duals, ascend};
use super::bound_tests::Bounds;
use super::construction::{connect, span};
use super::distance_tests::reduce;
use super::reducer::{Reduced, Reducer};
use super::{Problem, Solution, arc, local_search};

struct Parameters {
    /// A new tree is built with each cost multiplied by a random factor from 1 to this.
    noise: f64,
    /// A step of pruning deletes a share in this range of the edges outside its tree.
    pruned_shares: [f64; 2],
    /// So many of the latest trees are recombined with the incumbent.
    recombined: usize,
}

const PARAMETERS: Parameters = Parameters { noise: 1.3, pruned_shares: [0.3, 0.7], recombined: 3 };

/// A tree in a form that fits any reduced problem: by original node, whether the tree has it.
#[derive(Clone)]
struct Outline(Vec<bool>);

pub struct Primal {
    original: Problem,
    pub incumbent: Solution,
    outline: Outline,
    latest: Vec<Outline>,
    pub rng: Rng,
}

impl Primal {
    /// Starts with the tree of the shortest-path heuristic.
    pub fn new(original: Problem, reduced: &Reduced, rng: Rng) -> Self {
        let (incumbent, outline) =
            (Solution { edges: Vec::new(), cost: f64::INFINITY }, Outline(original.nodes_of(&[])));
        let mut primal = Self { original, incumbent, outline, latest: Vec::new(), rng };
        let problem = &reduced.problem;
        let nodes =
            connect(problem, problem.root, |node| problem.prizes[node] > 0.0, |hop| problem.costs[hop.edge]);
        primal.offer(reduced, &span(problem, &nodes));
        primal
    }

    pub fn offer(&mut self, reduced: &Reduced, tree: &Solution) {
        if tree.cost < self.incumbent.cost {
            let spanned = span(&self.original, &self.outline_of(reduced, tree).0);
            if spanned.cost < self.incumbent.cost {
                self.outline = Outline(self.original.nodes_of(&spanned.edges));
                self.incumbent = spanned;
            }
        }
    }

    fn outline_of(&self, reduced: &Reduced, tree: &Solution) -> Outline {
        Outline(self.original.nodes_of(&reduced.expand(&tree.edges)))
    }

    /// A dual ascent from a random terminal, which `tree` guides half of the time.
    pub async fn ascend(
        &mut self,
        problem: &Problem,
        tree: &Solution,
        cutoff: f64,
        cuts: Option<&mut Vec<Cut>>,
        run: &Run,
    ) -> Result<Duals, Stopped> {
        let root =
            *Vec::from_iter(problem.terminals()).choose(&mut self.rng).expect("the root is a terminal");
        let guide = self.rng.random_bool(0.5).then(|| {
            let (is_in, mut arcs) = (problem.edges_among(&tree.edges), vec![false; 2 * problem.costs.len()]);
            let forest = Forest::grow(&problem.graph, &[root], |edge| is_in[edge], |_| f64::INFINITY);
            forest.downward().for_each(|(node, up)| arcs[arc(up.edge, up.node, node)] = true);
            arcs
        });
        ascend(problem, root, guide.as_deref(), cutoff, cuts, run).await
    }

    /// The incumbent, as nearly as a reduced problem still has it.
    pub async fn project(&mut self, reduced: &Reduced, run: &Run) -> Result<Solution, Stopped> {
        let tree = local_search::improve(&reduced.problem, fit(&self.outline, reduced), run).await?;
        self.offer(reduced, &tree);
        Ok(tree)
    }

    /// A local optimum, from a tree that keeps to the arcs that the duals have paid for.
    async fn follow(&mut self, reduced: &Reduced, duals: &Duals, run: &Run) -> Result<Solution, Stopped> {
        let factor = |&slack: &f64| {
            self.rng.random_range(1.0..PARAMETERS.noise) * if slack <= 0.0 { 1.0 } else { 10.0 }
        };
        let factors = Vec::from_iter(duals.reduced_costs.iter().map(factor));
        self.construct(reduced, duals.root, |node| duals.residual_prizes[node] > 0.0, &factors, run).await
    }

    /// A local optimum, from a tree that keeps to the arcs of an LP's solution. Its values by node follow those by arc.
    pub async fn round(
        &mut self,
        reduced: &Reduced,
        root: usize,
        values: &[f64],
        run: &Run,
    ) -> Result<(), Stopped> {
        let (problem, (of_arcs, lost)) = (&reduced.problem, values.split_at(2 * reduced.problem.costs.len()));
        let factors = Vec::from_iter(of_arcs.iter().map(|value| (1.0 - value).max(0.0)));
        self.construct(reduced, root, |node| problem.prizes[node] > 0.0 && lost[node] < 0.5, &factors, run)
            .await
            .map(drop)
    }

    /// The shortest-path heuristic with each arc's cost times its factor, and then local search.
    async fn construct(
        &mut self,
        reduced: &Reduced,
        root: usize,
        is_wanted: impl Fn(usize) -> bool,
        factors: &[f64],
        run: &Run,
    ) -> Result<Solution, Stopped> {
        let problem = &reduced.problem;
        let nodes =
            connect(problem, root, is_wanted, |hop| problem.costs[hop.edge] * factors[problem.arc_of(hop)]);
        let tree = local_search::improve(problem, span(problem, &nodes), run).await?;
        self.offer(reduced, &tree);
        Ok(tree)
    }

    /// Ascend-and-prune (Polzin and Daneshmand 2001), and then recombination: the same search within the union of the
    /// latest trees and the incumbent. That union is nearly a tree, so it yields the best parts of each.
    pub fn search<'a>(&'a mut self, reduced: &'a Reduced, duals: &'a Duals, run: &'a Run) -> Pending<'a> {
        Box::pin(async move {
            let tree = self.follow(reduced, duals, run).await?;
            let bounds = Bounds::new(&reduced.problem, duals);
            let is_in = reduced.problem.edges_among(&tree.edges);
            let saturated = restrict(reduced, |edge| is_in[edge] || bounds.with_edge(edge) <= duals.bound);
            let found = self.prune(saturated, self.outline_of(reduced, &tree), run).await?;
            self.latest.insert(0, found);
            self.latest.truncate(PARAMETERS.recombined);

            let edges = Vec::from_iter(
                self.latest.iter().chain([&self.outline]).flat_map(|outline| fit(outline, reduced).edges),
            );
            let is_in = reduced.problem.edges_among(&edges);
            self.prune(restrict(reduced, |edge| is_in[edge]), self.outline.clone(), run).await.map(drop)
        })
    }

    /// Reduces a problem until nothing is left, by deleting the edges with the highest bounds. Returns the best tree.
    async fn prune(
        &mut self,
        mut reduced: Reduced,
        mut best: Outline,
        run: &Run,
    ) -> Result<Outline, Stopped> {
        let [least, most] = PARAMETERS.pruned_shares;
        let (share, mut best_cost) = (self.rng.random_range(least..most), f64::INFINITY);
        loop {
            reduced = reduce(reduced, run).await?;
            let problem = &reduced.problem;
            let mut tree = local_search::improve(problem, fit(&best, &reduced), run).await?;
            self.offer(&reduced, &tree);
            let duals = self.ascend(problem, &tree, f64::INFINITY, None, run).await?;
            let other = self.follow(&reduced, &duals, run).await?;
            let is_in = problem.edges_among(&tree.edges);
            tree = if other.cost < tree.cost { other } else { tree };
            if tree.cost < best_cost {
                (best, best_cost) = (self.outline_of(&reduced, &tree), tree.cost);
            }
            let (bounds, is_in_best) = (Bounds::new(problem, &duals), problem.edges_among(&tree.edges));
            let outside = problem.edges().filter(|&edge| !is_in_best[edge]);
            let mut outside = Vec::from_iter(outside.map(|edge| (bounds.with_edge(edge), edge)));
            if outside.is_empty() || duals.bound >= best_cost - 1e-9 * best_cost.abs() {
                return Ok(best);
            }
            outside.shuffle(&mut self.rng);
            outside.order_by(|a, b| a.0.total_cmp(&b.0).then(is_in[b.1].cmp(&is_in[a.1])));
            let kept = ((1.0 - share) * outside.len() as f64) as usize;
            let deleted =
                outside.iter().enumerate().filter(|&(rank, &(bound, _))| rank >= kept || bound > best_cost);
            let is_deleted = problem.edges_among(&Vec::from_iter(deleted.map(|(_, &(_, edge))| edge)));
            run.spend(4 * problem.sweep_work()).await?;
            reduced = restrict(&reduced, |edge| !is_deleted[edge]);
        }
    }
}

/// A tree through those nodes of the outline that a problem has.
fn fit(outline: &Outline, reduced: &Reduced) -> Solution {
    let problem = &reduced.problem;
    let is_wanted =
        |node: usize| problem.is_terminal(node) || outline.0[reduced.ancestry.originals[node] as usize];
    span(problem, &connect(problem, problem.root, is_wanted, |hop| problem.costs[hop.edge]))
}

fn restrict(reduced: &Reduced, is_kept: impl Fn(usize) -> bool) -> Reduced {
    let mut reducer = Reducer::new(reduced);
    reduced.problem.edges().filter(|&edge| !is_kept(edge)).for_each(|edge| reducer.delete_edge(edge));
    reducer.finish()
}
