//! Branch-and-bound on the Lagrangian bound.
//!
//! Closing one site barely moves the bound, since its neighbour steps in. So the tree branches on areas:
//! either the area must be covered, or all the sites that cover it are closed.

use trunkline_run::Stopped;
use trunkline_search::exact::Scope;
use trunkline_search::tree::{self, Brancher, Outcome};

use super::exchange::Cover;
use super::instance::Instance;
use super::lagrangian::SubproblemSolution;
use super::node::{Node, NodeProblem};
use super::relaxation::Relaxation;
use super::{Context, Step, audit, cuts};
use crate::Coverage;

/// Of the tree.
struct Parameters {
    /// A node is rebuilt when fixing leaves no more than this share of its sites.
    share_left_to_rebuild: f64,
    /// An area is branched on only if its Σ xⱼ is this far from both 0 and 1.
    min_fraction: f64,
    /// The work of restricting an instance, or of rounding and descending, in passes over it.
    passes_per_rebuild: u64,
}

const PARAMETERS: Parameters =
    Parameters { share_left_to_rebuild: 0.7, min_fraction: 0.05, passes_per_rebuild: 15 };

/// A relaxation ends after so many epochs, or once it can close no more than this share of its node's gap.
struct Effort {
    max_epochs: u32,
    share_of_gap: f64,
    /// A round of cuts that closes no more than this share of the gap is idle.
    min_cut_progress: f64,
    max_idle_rounds: u32,
}

impl Effort {
    fn on(node: &Node) -> Self {
        if node.depth == 0 {
            Self { max_epochs: 10, share_of_gap: 0.2, min_cut_progress: 0.02, max_idle_rounds: 3 }
        } else {
            Self { max_epochs: 6, share_of_gap: 0.5, min_cut_progress: 0.2, max_idle_rounds: 0 }
        }
    }
}

type Tree<'a> = tree::Tree<'a, Coverage, Node>;

pub struct BranchAndBound<'a> {
    tree: Tree<'a>,
    brancher: AreaBrancher<'a>,
}

impl<'a> BranchAndBound<'a> {
    pub fn new(context: Context<'a>, root: &'a Instance, scope: Scope) -> Self {
        let is_whole_plan = scope == Scope::WholePlan;
        // The goal's gap is for the whole plan: a search among some sites must collect small gains too.
        let gap = if is_whole_plan { context.search.goal.gap } else { 0.0 };
        let parameters =
            tree::Parameters { gap, objective_step: context.plan.grain, ..tree::Parameters::new(scope) };
        let ((node, bound), openings) = (Node::root(root), vec![0.0; root.sites().len()]);
        Self {
            tree: Tree::new(context.search, parameters, vec![node], bound).shared("areas"),
            brancher: AreaBrancher { context, root, is_traced: is_whole_plan, openings, work: 0 },
        }
    }

    pub fn is_finished(&self) -> bool {
        self.tree.is_finished()
    }

    /// For each site, its opening in the last relaxation that had it free.
    pub fn openings(&self) -> &[f64] {
        &self.brancher.openings
    }

    /// Solves at least one node, and more until `work` is spent. Returns the work that it took.
    pub async fn explore(&mut self, work: u64) -> Result<u64, Stopped> {
        self.brancher.work = 0;
        while self.brancher.work <= work && self.tree.step(&mut self.brancher).await? {}
        Ok(self.brancher.work)
    }
}

struct AreaBrancher<'a> {
    context: Context<'a>,
    root: &'a Instance,
    is_traced: bool,
    openings: Vec<f64>,
    work: u64,
}

impl Brancher<Coverage> for AreaBrancher<'_> {
    type Node = Node;

    /// Prunes the node, or branches on it, or puts it back with new cuts or far fewer sites.
    async fn process(&mut self, mut node: Node, tree: &mut Tree<'_>) -> Result<Outcome<Node>, Stopped> {
        let Some(problem) = NodeProblem::new(self.root, &node) else { return Ok(Outcome::Solved) };
        let instance = &problem.instance;
        self.work += PARAMETERS.passes_per_rebuild * instance.size();
        if instance.slots == 0 || instance.slots == node.free.len() || instance.weights.is_empty() {
            self.context.offer(instance, &instance.complete_greedily(Vec::new()));
            return Ok(Outcome::Solved);
        }

        let mut relaxation = problem.relax(&node);
        let has_converged = self.tighten(&node, &mut relaxation, tree).await?;
        let bound = tree.node_bound();
        self.work += relaxation.work;
        audit::check(self.context, self.root, &node, bound, &relaxation.lagrangian);
        for (&site, &opening) in node.free.iter().zip(&relaxation.openings) {
            self.openings[site as usize] = opening;
        }
        if !tree.is_cut_off(bound) && (has_converged || node.depth == 0) {
            self.round(instance, &relaxation.openings).await?;
        }
        if tree.is_cut_off(bound) {
            self.on_pruned(&node, bound);
            return Ok(Outcome::Closed);
        }
        let new_cuts =
            if has_converged { self.separate(&mut node, bound, &relaxation).await? } else { Vec::new() };
        let (has_new_cuts, sites_before) = (!new_cuts.is_empty(), node.free.len());
        problem.store(&mut node, &relaxation, new_cuts);
        fix_sites(&mut node, &relaxation.lagrangian, tree);
        Ok(Outcome::Branched(if has_new_cuts || is_much_smaller(node.free.len(), sites_before) {
            vec![node]
        } else {
            self.branch(node, bound, branching_area(&relaxation).map(|area| problem.representatives[area]))
        }))
    }

    fn on_pruned(&mut self, node: &Node, bound: f64) {
        if self.is_traced {
            self.context.search.trace(|| Step::Prune { depth: node.depth, bound });
        }
    }
}

impl AreaBrancher<'_> {
    /// None once too many rounds of cuts have done little for the node.
    async fn separate(
        &mut self,
        node: &mut Node,
        bound: f64,
        relaxation: &Relaxation<'_>,
    ) -> Result<Vec<cuts::Cut>, Stopped> {
        let effort = Effort::on(node);
        let progress = std::mem::replace(&mut node.bound_before_cuts, bound) - bound;
        node.idle_rounds += u32::from(progress <= effort.min_cut_progress * self.gap(bound));
        if node.idle_rounds > effort.max_idle_rounds {
            return Ok(Vec::new());
        }
        let instance = relaxation.rows.instance;
        self.work += PARAMETERS.passes_per_rebuild * instance.size();
        cuts::separate(instance, &relaxation.openings, &self.context.search.run).await
    }

    fn gap(&self, bound: f64) -> f64 {
        bound - self.context.incumbent_value()
    }

    /// Lowers the node's bound. Returns whether that has run its course, rather than paused for fixing.
    async fn tighten(
        &self,
        node: &Node,
        relaxation: &mut Relaxation<'_>,
        tree: &mut Tree<'_>,
    ) -> Result<bool, Stopped> {
        let search = self.context.search;
        let effort = Effort::on(node);
        for _ in 0..effort.max_epochs {
            relaxation.run_epoch(&search.run).await?;
            tree.tighten(relaxation.bound());
            if tree.is_cut_off(tree.node_bound()) {
                break;
            }
            let survives = |&site: &u32| !tree.is_cut_off(relaxation.lagrangian.bound_if_open(site));
            if is_much_smaller((0..node.free.len() as u32).filter(survives).count(), node.free.len()) {
                return Ok(false);
            }
            if relaxation.lagrangian.bound - relaxation.fractional_value()
                < effort.share_of_gap * self.gap(tree.node_bound())
            {
                break;
            }
        }
        Ok(true)
    }

    /// Makes a design of the sites that are mostly open.
    async fn round(&mut self, instance: &Instance, openings: &[f64]) -> Result<(), Stopped> {
        let mostly_open = instance.sites().filter(|&site| openings[site as usize] > 0.5).take(instance.slots);
        let mut cover = Cover::new(instance, instance.complete_greedily(mostly_open.collect()));
        cover.descend(&self.context.search.run, |_| {}).await?;
        self.context.offer(instance, &cover.open);
        self.work += PARAMETERS.passes_per_rebuild * instance.size();
        Ok(())
    }

    fn branch(&self, mut node: Node, bound: f64, area: Option<u32>) -> Vec<Node> {
        if self.is_traced {
            self.context.search.trace(|| Step::Branch { depth: node.depth, bound, sites: node.free.len() });
        }
        node.depth += 1;
        (node.bound_before_cuts, node.idle_rounds) = (f64::INFINITY, 0);
        let mut without = node.clone();
        if let Some(area) = area {
            let sites = self.root.sites_of.get(area);
            without.retain_free(|_, site| sites.binary_search(&site).is_err());
            node.required.push(area as usize);
        } else if node.open.len() < self.root.slots {
            // Among whole openings, an open site is the one whose closing tells most.
            let fractionality =
                |index: usize| node.openings[index].min(1.0 + PARAMETERS.min_fraction - node.openings[index]);
            let index = (0..node.free.len()).max_by(|&a, &b| fractionality(a).total_cmp(&fractionality(b)));
            let chosen = node.free[index.expect("a node without free sites is rebuilt, not split")];
            without.retain_free(|_, site| site != chosen);
            node.clone_from(&without);
            node.open.push(chosen);
        } else {
            return vec![node];
        }
        vec![without, node]
    }
}

/// Reduced-cost fixing: opens each site whose closing is cut off, and closes each whose opening is.
fn fix_sites(node: &mut Node, lagrangian: &SubproblemSolution, tree: &mut Tree) {
    let mut needed = Vec::new();
    node.retain_free(|index, site| {
        if tree.prune(lagrangian.bound_if_closed(index)) {
            needed.push(site);
            return false;
        }
        !tree.prune(lagrangian.bound_if_open(index))
    });
    node.open.extend(needed);
}

fn is_much_smaller(sites: usize, before: usize) -> bool {
    sites as f64 <= PARAMETERS.share_left_to_rebuild * before as f64
}

/// The area with the largest wᵢ a (1 − a), where a = Σ xⱼ over its sites: heavy, and about half covered.
fn branching_area(relaxation: &Relaxation) -> Option<usize> {
    let rows = &relaxation.rows;
    let (weights, activities) = (&rows.instance.weights, rows.activities(&relaxation.openings));
    let is_split = |&area: &usize| {
        (PARAMETERS.min_fraction..1.0 - PARAMETERS.min_fraction).contains(&activities[area])
            && !rows.required[area]
    };
    let score = |area: usize| weights[area] * activities[area] * (1.0 - activities[area]);
    (0..weights.len()).filter(is_split).max_by(|&a, &b| score(a).total_cmp(&score(b)))
}
