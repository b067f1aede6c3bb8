//! Branch-and-bound on the Lagrangian bound.
//!
//! Closing one site barely moves the bound, since its neighbour steps in. So the tree branches on areas:
//! either the area must be covered, or all the sites that cover it are closed.

use super::exchange::Cover;
use super::instance::{Fate, Instance};
use super::relaxation::{Appraisal, Point, Relaxation};
use super::{Context, Step};
use crate::run::Stopped;

/// Once waiting nodes hold this many numbers, the tree goes depth first, which adds few more.
const MOST_STORED_NUMBERS: usize = 6_000_000;
/// A node is rebuilt when fixing leaves no more than this share of its sites.
const SHARE_LEFT_TO_REBUILD: f64 = 0.7;
/// An area is branched on only if it is this far from both covered and uncovered.
const LEAST_FRACTION: f64 = 0.05;
/// The work of restricting an instance, or of rounding and descending, in passes over it.
const PASSES_PER_REBUILD: u64 = 15;

/// A relaxation ends after so many epochs, or once it can close no more than this share of its node's gap.
struct Effort {
    most_epochs: u32,
    share_of_gap: f64,
}

const ROOT_EFFORT: Effort = Effort { most_epochs: 30, share_of_gap: 0.1 };
const NODE_EFFORT: Effort = Effort { most_epochs: 10, share_of_gap: 0.5 };

/// Sites and areas are those of the tree's root.
#[derive(Clone)]
struct Node {
    free: Vec<u32>,
    open: Vec<u32>,
    required: Vec<usize>,
    /// Where its relaxation starts. The openings are those of the free sites.
    start: Point,
    bound: f64,
    depth: u32,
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
        let relaxation = Relaxation::cold(root);
        let (bound, start) = (relaxation.bound(), relaxation.point);
        let openings = start.openings.clone();
        let node =
            Node { free: root.sites().collect(), open: vec![], required: vec![], start, bound, depth: 0 };
        Self { context, root, scope, waiting: vec![node], discarded: 0.0, openings, work: 0 }
    }

    pub fn is_finished(&self) -> bool {
        self.waiting.is_empty()
    }

    /// Solves at least one node, and more until `work` is spent.
    pub async fn explore(&mut self, work: u64) -> Result<(), Stopped> {
        let limit = self.work + work;
        while self.work <= limit
            && let Some(mut node) = self.next_node()
        {
            while let Some(smaller) = self.solve(node).await? {
                node = smaller;
            }
            self.publish_bound(0.0);
            self.context.search.checkpoint().await?;
        }
        Ok(())
    }

    fn next_node(&mut self) -> Option<Node> {
        let node_size = self.root.weights.len() + 2 * self.root.sites().len();
        if self.waiting.len() > MOST_STORED_NUMBERS / node_size.max(1000) {
            return self.waiting.pop();
        }
        let (highest, _) = self.waiting.iter().enumerate().max_by(|a, b| a.1.bound.total_cmp(&b.1.bound))?;
        Some(self.waiting.remove(highest))
    }

    /// `in_hand` is the bound of the node that is being solved.
    fn publish_bound(&self, in_hand: f64) {
        if self.scope == Scope::WholePlan {
            let settled = self.discarded.max(self.context.search.objective().unwrap_or(0.0));
            self.context
                .prove(self.waiting.iter().map(|node| node.bound).fold(settled.max(in_hand), f64::max));
        }
    }

    /// Whether designs with this bound are set aside.
    fn discards(&mut self, bound: f64) -> bool {
        let beaten = self.context.is_beaten(bound);
        if beaten {
            self.discarded = self.discarded.max(bound);
        }
        beaten
    }

    fn prunes(&mut self, node: &Node) -> bool {
        let pruned = self.discards(node.bound);
        if pruned && self.scope == Scope::WholePlan {
            self.context.trace(|| Step::Prune { depth: node.depth, bound: node.bound });
        }
        pruned
    }

    /// Prunes the node or branches on it, or returns it with so many sites fixed that it is worth rebuilding.
    async fn solve(&mut self, mut node: Node) -> Result<Option<Node>, Stopped> {
        if self.prunes(&node) {
            return Ok(None);
        }
        let (instance, fates) = self.root.restricted(&node.free, &node.open);
        self.work += PASSES_PER_REBUILD * instance.size();
        if node.required.iter().any(|&area| fates[area] == Fate::OutOfReach) {
            return Ok(None);
        }
        if instance.slots == 0 || instance.slots == node.free.len() || instance.weights.is_empty() {
            self.context.offer(&instance, &instance.complete_greedily(Vec::new()));
            return Ok(None);
        }

        let mut relaxation = relax(&node, &instance, &fates);
        let settled = self.tighten(&mut node, &mut relaxation).await?;
        self.work += relaxation.work;
        if !self.context.is_beaten(node.bound) && (settled || node.depth == 0) {
            self.round(&instance, &relaxation.point.openings).await?;
        }
        if self.prunes(&node) {
            return Ok(None);
        }
        self.keep_point(&mut node, &instance, &fates, &relaxation.point);
        let sites_before = node.free.len();
        self.fix_sites(&mut node, &relaxation.appraisal);
        if is_much_smaller(node.free.len(), sites_before) {
            return Ok(Some(node));
        }
        self.branch(node, branching_area(&instance, &fates, &relaxation));
        Ok(None)
    }

    /// Lowers the node's bound. Returns whether that has run its course, rather than paused for fixing.
    async fn tighten(&mut self, node: &mut Node, relaxation: &mut Relaxation<'_>) -> Result<bool, Stopped> {
        let search = self.context.search;
        let effort = if node.depth == 0 { ROOT_EFFORT } else { NODE_EFFORT };
        for _ in 0..effort.most_epochs {
            relaxation.run_epoch(&search.run).await?;
            node.bound = node.bound.min(relaxation.bound());
            self.publish_bound(node.bound);
            if self.context.is_beaten(node.bound) {
                break;
            }
            let hopeful = |&site: &u32| !self.context.is_beaten(relaxation.appraisal.bound_if_open(site));
            if is_much_smaller((0..node.free.len() as u32).filter(hopeful).count(), node.free.len()) {
                return Ok(false);
            }
            let gap = node.bound - search.objective().unwrap_or(0.0);
            if relaxation.appraisal.bound - relaxation.fractional_value() < effort.share_of_gap * gap {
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

    /// Stores a point of the node's own instance. A merged area's price is shared out by weight.
    fn keep_point(&mut self, node: &mut Node, instance: &Instance, fates: &[Fate], point: &Point) {
        for (area, fate) in fates.iter().enumerate() {
            if let &Fate::PartOf(merged) = fate {
                let share = self.root.weights[area] / instance.weights[merged as usize];
                node.start.prices[area] = share * point.prices[merged as usize];
            }
        }
        node.start.openings.clone_from(&point.openings);
        for (&site, &opening) in node.free.iter().zip(&point.openings) {
            self.openings[site as usize] = opening;
        }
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

    fn branch(&mut self, mut node: Node, area: Option<usize>) {
        if self.scope == Scope::WholePlan {
            self.context.trace(|| Step::Branch {
                depth: node.depth,
                bound: node.bound,
                sites: node.free.len(),
            });
        }
        node.depth += 1;
        let mut without = node.clone();
        if let Some(area) = area {
            let sites = self.root.sites_of.get(area as u32);
            without.retain_free(|_, site| sites.binary_search(&site).is_err());
            node.required.push(area);
        } else if node.open.len() < self.root.slots {
            // Among whole openings, an open site is the one whose closing tells most.
            let doubt = |index: usize| {
                node.start.openings[index].min(1.0 + LEAST_FRACTION - node.start.openings[index])
            };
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

impl Node {
    /// `keep` is given each free site's place among them, and the site.
    fn retain_free(&mut self, mut keep: impl FnMut(u32, u32) -> bool) {
        let sites = (0..).zip(self.free.iter().zip(&self.start.openings));
        (self.free, self.start.openings) =
            sites.filter(|&(index, (&site, _))| keep(index, site)).map(|(_, (&site, &x))| (site, x)).unzip();
    }
}

fn is_much_smaller(sites: usize, before: usize) -> bool {
    sites as f64 <= SHARE_LEFT_TO_REBUILD * before as f64
}

fn relax<'a>(node: &Node, instance: &'a Instance, fates: &[Fate]) -> Relaxation<'a> {
    let (mut prices, mut required) = (vec![0.0; instance.weights.len()], vec![false; instance.weights.len()]);
    for (area, fate) in fates.iter().enumerate() {
        if let &Fate::PartOf(merged) = fate {
            prices[merged as usize] += node.start.prices[area];
        }
    }
    for &area in &node.required {
        if let Fate::PartOf(merged) = fates[area] {
            required[merged as usize] = true;
        }
    }
    Relaxation::warm(instance, required, Point { openings: node.start.openings.clone(), prices })
}

/// An area of the root that is heavy and about half covered.
fn branching_area(instance: &Instance, fates: &[Fate], relaxation: &Relaxation) -> Option<usize> {
    let depths = relaxation.depths();
    let is_split = |&area: &usize| {
        (LEAST_FRACTION..1.0 - LEAST_FRACTION).contains(&depths[area]) && !relaxation.is_required(area)
    };
    let score = |area: usize| instance.weights[area] * depths[area] * (1.0 - depths[area]);
    let merged = (0..depths.len()).filter(is_split).max_by(|&a, &b| score(a).total_cmp(&score(b)))?;
    fates.iter().position(|&fate| fate == Fate::PartOf(merged as u32))
}
