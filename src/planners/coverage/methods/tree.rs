//! Branch-and-bound on the Lagrangian bound.
//!
//! Closing one site barely moves the bound, since its neighbour steps in. So the tree branches on areas:
//! either the area must be covered, or all the sites that cover it are closed.

use super::exchange::Cover;
use super::instance::Instance;
use super::lagrangian::Appraisal;
use super::node::{Node, Subproblem};
use super::relaxation::Relaxation;
use super::{Context, Step, audit, cuts};
use crate::run::Stopped;

/// Once waiting nodes hold this many numbers, the tree goes depth first, which adds few more.
const MAX_STORED_NUMBERS: usize = 6_000_000;
/// A node is rebuilt when fixing leaves no more than this share of its sites.
const SHARE_LEFT_TO_REBUILD: f64 = 0.7;
/// An area is branched on only if it is this far from both covered and uncovered.
const MIN_FRACTION: f64 = 0.05;
const MIN_GAP: f64 = 1e-10;
/// The work of restricting an instance, or of rounding and descending, in passes over it.
const PASSES_PER_REBUILD: u64 = 15;

/// A relaxation ends after so many epochs, or once it can close no more than this share of its node's gap.
struct Effort {
    most_epochs: u32,
    share_of_gap: f64,
    /// A round of cuts that closes no more than this share of the gap is idle.
    least_cut_progress: f64,
    most_idle_rounds: u32,
}

impl Effort {
    fn on(node: &Node) -> Self {
        if node.depth == 0 {
            Self { most_epochs: 10, share_of_gap: 0.2, least_cut_progress: 0.02, most_idle_rounds: 3 }
        } else {
            Self { most_epochs: 6, share_of_gap: 0.5, least_cut_progress: 0.2, most_idle_rounds: 0 }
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
    waiting: Vec<Node>,
    /// The highest bound of anything that was set aside.
    discarded: f64,
    /// For each site, its opening in the last relaxation that had it free.
    pub openings: Vec<f64>,
    pub work: u64,
}

impl<'a> Tree<'a> {
    pub fn new(context: Context<'a>, root: &'a Instance, scope: Scope) -> Self {
        let openings = vec![0.0; root.sites().len()];
        Self { context, root, scope, waiting: vec![Node::root(root)], discarded: 0.0, openings, work: 0 }
    }

    pub fn is_finished(&self) -> bool {
        self.waiting.is_empty()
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
        if self.waiting.len() > MAX_STORED_NUMBERS / node_size.max(1000) {
            return self.waiting.pop();
        }
        let (highest, _) = self.waiting.iter().enumerate().max_by(|a, b| a.1.bound.total_cmp(&b.1.bound))?;
        Some(self.waiting.remove(highest))
    }

    /// `in_hand` is the bound of the node that is being solved.
    fn publish_bound(&self, in_hand: f64) {
        if self.scope == Scope::WholePlan {
            let settled = self.discarded.max(self.context.best_value());
            self.context
                .prove(self.waiting.iter().map(|node| node.bound).fold(settled.max(in_hand), f64::max));
        }
    }

    /// Whether designs that cover at most `bound` are too little above the best one to be looked for.
    fn is_beaten(&self, bound: f64) -> bool {
        // The goal's gap is for the whole plan: a search among some sites must collect small gains too.
        // Staying just inside it keeps rounding from leaving the final gap outside.
        let goal = if self.scope == Scope::WholePlan { self.context.search.goal.gap } else { 0.0 };
        self.context.round_down(bound) <= self.context.best_value() * (1.0 + (goal - MIN_GAP).max(MIN_GAP))
    }

    /// Whether designs with this bound are set aside.
    fn discards(&mut self, bound: f64) -> bool {
        let beaten = self.is_beaten(bound);
        if beaten {
            self.discarded = self.discarded.max(bound);
        }
        beaten
    }

    fn prunes(&mut self, node: &Node) -> bool {
        let pruned = self.discards(node.bound);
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
        let Some(subproblem) = Subproblem::new(self.root, &node) else { return Ok(()) };
        let instance = &subproblem.instance;
        self.work += PASSES_PER_REBUILD * instance.size();
        if instance.slots == 0 || instance.slots == node.free.len() || instance.weights.is_empty() {
            self.context.offer(instance, &instance.complete_greedily(Vec::new()));
            return Ok(());
        }

        let mut relaxation = subproblem.relax(&node);
        let settled = self.tighten(&mut node, &mut relaxation).await?;
        self.work += relaxation.work;
        audit::check(self.context, self.root, &node, &relaxation.appraisal);
        for (&site, &opening) in node.free.iter().zip(&relaxation.openings) {
            self.openings[site as usize] = opening;
        }
        if !self.is_beaten(node.bound) && (settled || node.depth == 0) {
            self.round(instance, &relaxation.openings).await?;
        }
        if self.prunes(&node) {
            return Ok(());
        }
        let new_cuts = if settled { self.seek_cuts(&mut node, &relaxation).await? } else { Vec::new() };
        let (has_new_cuts, sites_before) = (!new_cuts.is_empty(), node.free.len());
        subproblem.store(&mut node, &relaxation, new_cuts);
        self.fix_sites(&mut node, &relaxation.appraisal);
        if has_new_cuts || is_much_smaller(node.free.len(), sites_before) {
            self.waiting.push(node);
        } else {
            self.branch(node, branching_area(&relaxation).map(|area| subproblem.representatives[area]));
        }
        Ok(())
    }

    /// None once too many rounds of cuts have done little for the node.
    async fn seek_cuts(
        &mut self,
        node: &mut Node,
        relaxation: &Relaxation<'_>,
    ) -> Result<Vec<cuts::Cut>, Stopped> {
        let effort = Effort::on(node);
        let progress = std::mem::replace(&mut node.bound_before_cuts, node.bound) - node.bound;
        node.idle_rounds += u32::from(progress <= effort.least_cut_progress * self.gap(node));
        if node.idle_rounds > effort.most_idle_rounds {
            return Ok(Vec::new());
        }
        let instance = relaxation.rows.instance;
        self.work += PASSES_PER_REBUILD * instance.size();
        cuts::separate(instance, &relaxation.openings, &self.context.search.run).await
    }

    fn gap(&self, node: &Node) -> f64 {
        node.bound - self.context.best_value()
    }

    /// Lowers the node's bound. Returns whether that has run its course, rather than paused for fixing.
    async fn tighten(&mut self, node: &mut Node, relaxation: &mut Relaxation<'_>) -> Result<bool, Stopped> {
        let search = self.context.search;
        let effort = Effort::on(node);
        for _ in 0..effort.most_epochs {
            relaxation.run_epoch(&search.run).await?;
            node.bound = node.bound.min(relaxation.bound());
            self.publish_bound(node.bound);
            if self.is_beaten(node.bound) {
                break;
            }
            let hopeful = |&site: &u32| !self.is_beaten(relaxation.appraisal.bound_if_open(site));
            if is_much_smaller((0..node.free.len() as u32).filter(hopeful).count(), node.free.len()) {
                return Ok(false);
            }
            if relaxation.appraisal.bound - relaxation.fractional_value()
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
        self.work += PASSES_PER_REBUILD * instance.size();
        Ok(())
    }

    /// Closes the sites that no better design has, and opens those that all have.
    fn fix_sites(&mut self, node: &mut Node, appraisal: &Appraisal) {
        let mut needed = Vec::new();
        node.retain_free(|index, site| {
            if self.discards(appraisal.bound_if_closed(index)) {
                needed.push(site);
                return false;
            }
            !self.discards(appraisal.bound_if_open(index))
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
            let doubt = |index: usize| node.openings[index].min(1.0 + MIN_FRACTION - node.openings[index]);
            let index = (0..node.free.len()).max_by(|&a, &b| doubt(a).total_cmp(&doubt(b)));
            let chosen = node.free[index.expect("a node without free sites is rebuilt, not split")];
            without.retain_free(|_, site| site != chosen);
            node.clone_from(&without);
            node.open.push(chosen);
        } else {
            return self.waiting.push(node);
        }
        self.waiting.extend([without, node]);
    }
}

fn is_much_smaller(sites: usize, before: usize) -> bool {
    sites as f64 <= SHARE_LEFT_TO_REBUILD * before as f64
}

/// An area that is heavy and about half covered.
fn branching_area(relaxation: &Relaxation) -> Option<usize> {
    let rows = &relaxation.rows;
    let (weights, depths) = (&rows.instance.weights, rows.depths(&relaxation.openings));
    let is_split =
        |&area: &usize| (MIN_FRACTION..1.0 - MIN_FRACTION).contains(&depths[area]) && !rows.required[area];
    let score = |area: usize| weights[area] * depths[area] * (1.0 - depths[area]);
    (0..weights.len()).filter(is_split).max_by(|&a, &b| score(a).total_cmp(&score(b)))
}
