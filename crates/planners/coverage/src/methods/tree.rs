//! Branch-and-bound on the Lagrangian bound.
//!
//! Closing one site barely moves the bound, since its neighbour steps in. So the tree branches on areas:
//! either the area must be covered, or all the sites that cover it are closed.

use trunkline_run::Stopped;

use super::exchange::Cover;
use super::instance::Instance;
use super::lagrangian::SubproblemSolution;
use super::node::{Node, NodeProblem};
use super::relaxation::Relaxation;
use super::{Context, Step, audit, cuts};

/// Of the tree.
struct Parameters {
    /// Once the open nodes hold this many numbers, the search goes depth first, which adds few more.
    max_stored_numbers: usize,
    /// A node is rebuilt when fixing leaves no more than this share of its sites.
    share_left_to_rebuild: f64,
    /// An area is branched on only if its Σ xⱼ is this far from both 0 and 1.
    min_fraction: f64,
    /// The work of restricting an instance, or of rounding and descending, in passes over it.
    passes_per_rebuild: u64,
}

const PARAMETERS: Parameters = Parameters {
    max_stored_numbers: 6_000_000,
    share_left_to_rebuild: 0.7,
    min_fraction: 0.05,
    passes_per_rebuild: 15,
};

/// A smaller relative gap is rounding error.
const MIN_GAP: f64 = 1e-10;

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

/// What the tree's bound holds for.
#[derive(Clone, Copy, PartialEq)]
pub enum Scope {
    WholePlan,
    SomeSites,
}

pub struct Tree<'a> {
    context: Context<'a>,
    root: &'a Instance,
    scope: Scope,
    queue: Vec<Node>,
    /// The highest bound of anything that was pruned or fixed away.
    pruned_bound: f64,
    /// For each site, its opening in the last relaxation that had it free.
    pub openings: Vec<f64>,
    pub work: u64,
}

impl<'a> Tree<'a> {
    pub fn new(context: Context<'a>, root: &'a Instance, scope: Scope) -> Self {
        let openings = vec![0.0; root.sites().len()];
        Self { context, root, scope, queue: vec![Node::root(root)], pruned_bound: 0.0, openings, work: 0 }
    }

    pub fn is_finished(&self) -> bool {
        self.queue.is_empty()
    }

    /// Solves at least one node, and more until `work` is spent.
    pub async fn explore(&mut self, work: u64) -> Result<(), Stopped> {
        let limit = self.work + work;
        while self.work <= limit
            && let Some(node) = self.next_node()
        {
            self.solve(node).await?;
            self.publish_bound(0.0);
            self.context.search.checkpoint().await?;
        }
        Ok(())
    }

    fn next_node(&mut self) -> Option<Node> {
        let node_size = self.root.weights.len() + 2 * self.root.sites().len();
        if self.queue.len() > PARAMETERS.max_stored_numbers / node_size.max(1000) {
            return self.queue.pop();
        }
        let (highest, _) = self.queue.iter().enumerate().max_by(|a, b| a.1.bound.total_cmp(&b.1.bound))?;
        Some(self.queue.remove(highest))
    }

    /// The global bound: the highest of the incumbent, `pruned_bound`, the queue, and `active_bound` for the
    /// node in hand.
    fn publish_bound(&self, active_bound: f64) {
        if self.scope == Scope::WholePlan {
            let closed = self.pruned_bound.max(self.context.incumbent_value());
            self.context
                .prove(self.queue.iter().map(|node| node.bound).fold(closed.max(active_bound), f64::max));
        }
    }

    /// Whether the bound, rounded down, is at most incumbent · (1 + gap).
    fn is_cut_off(&self, bound: f64) -> bool {
        // The goal's gap is for the whole plan: a search among some sites must collect small gains too.
        // Staying just inside it keeps rounding from leaving the final gap outside.
        let goal = if self.scope == Scope::WholePlan { self.context.search.goal.gap } else { 0.0 };
        self.context.round_down(bound)
            <= self.context.incumbent_value() * (1.0 + (goal - MIN_GAP).max(MIN_GAP))
    }

    /// Like [`Self::is_cut_off`], but keeps such a bound in `pruned_bound`.
    fn cuts_off(&mut self, bound: f64) -> bool {
        let cut_off = self.is_cut_off(bound);
        if cut_off {
            self.pruned_bound = self.pruned_bound.max(bound);
        }
        cut_off
    }

    fn prunes(&mut self, node: &Node) -> bool {
        let pruned = self.cuts_off(node.bound);
        if pruned && self.scope == Scope::WholePlan {
            self.context.search.trace(|| Step::Prune { depth: node.depth, bound: node.bound });
        }
        pruned
    }

    /// Prunes the node, or branches on it, or puts it back with new cuts or far fewer sites.
    async fn solve(&mut self, mut node: Node) -> Result<(), Stopped> {
        if self.prunes(&node) {
            return Ok(());
        }
        let Some(problem) = NodeProblem::new(self.root, &node) else { return Ok(()) };
        let instance = &problem.instance;
        self.work += PARAMETERS.passes_per_rebuild * instance.size();
        if instance.slots == 0 || instance.slots == node.free.len() || instance.weights.is_empty() {
            self.context.offer(instance, &instance.complete_greedily(Vec::new()));
            return Ok(());
        }

        let mut relaxation = problem.relax(&node);
        let has_converged = self.tighten(&mut node, &mut relaxation).await?;
        self.work += relaxation.work;
        audit::check(self.context, self.root, &node, &relaxation.lagrangian);
        for (&site, &opening) in node.free.iter().zip(&relaxation.openings) {
            self.openings[site as usize] = opening;
        }
        if !self.is_cut_off(node.bound) && (has_converged || node.depth == 0) {
            self.round(instance, &relaxation.openings).await?;
        }
        if self.prunes(&node) {
            return Ok(());
        }
        let new_cuts = if has_converged { self.separate(&mut node, &relaxation).await? } else { Vec::new() };
        let (has_new_cuts, sites_before) = (!new_cuts.is_empty(), node.free.len());
        problem.store(&mut node, &relaxation, new_cuts);
        self.fix_sites(&mut node, &relaxation.lagrangian);
        if has_new_cuts || is_much_smaller(node.free.len(), sites_before) {
            self.queue.push(node);
        } else {
            self.branch(node, branching_area(&relaxation).map(|area| problem.representatives[area]));
        }
        Ok(())
    }

    /// None once too many rounds of cuts have done little for the node.
    async fn separate(
        &mut self,
        node: &mut Node,
        relaxation: &Relaxation<'_>,
    ) -> Result<Vec<cuts::Cut>, Stopped> {
        let effort = Effort::on(node);
        let progress = std::mem::replace(&mut node.bound_before_cuts, node.bound) - node.bound;
        node.idle_rounds += u32::from(progress <= effort.min_cut_progress * self.gap(node));
        if node.idle_rounds > effort.max_idle_rounds {
            return Ok(Vec::new());
        }
        let instance = relaxation.rows.instance;
        self.work += PARAMETERS.passes_per_rebuild * instance.size();
        cuts::separate(instance, &relaxation.openings, &self.context.search.run).await
    }

    fn gap(&self, node: &Node) -> f64 {
        node.bound - self.context.incumbent_value()
    }

    /// Lowers the node's bound. Returns whether that has run its course, rather than paused for fixing.
    async fn tighten(&mut self, node: &mut Node, relaxation: &mut Relaxation<'_>) -> Result<bool, Stopped> {
        let search = self.context.search;
        let effort = Effort::on(node);
        for _ in 0..effort.max_epochs {
            relaxation.run_epoch(&search.run).await?;
            node.bound = node.bound.min(relaxation.bound());
            self.publish_bound(node.bound);
            if self.is_cut_off(node.bound) {
                break;
            }
            let survives = |&site: &u32| !self.is_cut_off(relaxation.lagrangian.bound_if_open(site));
            if is_much_smaller((0..node.free.len() as u32).filter(survives).count(), node.free.len()) {
                return Ok(false);
            }
            if relaxation.lagrangian.bound - relaxation.fractional_value()
                < effort.share_of_gap * self.gap(node)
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

    /// Reduced-cost fixing: opens each site whose closing is cut off, and closes each whose opening is.
    fn fix_sites(&mut self, node: &mut Node, lagrangian: &SubproblemSolution) {
        let mut needed = Vec::new();
        node.retain_free(|index, site| {
            if self.cuts_off(lagrangian.bound_if_closed(index)) {
                needed.push(site);
                return false;
            }
            !self.cuts_off(lagrangian.bound_if_open(index))
        });
        node.open.extend(needed);
    }

    fn branch(&mut self, mut node: Node, area: Option<u32>) {
        if self.scope == Scope::WholePlan {
            self.context.search.trace(|| Step::Branch {
                depth: node.depth,
                bound: node.bound,
                sites: node.free.len(),
            });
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
            return self.queue.push(node);
        }
        self.queue.extend([without, node]);
    }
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
