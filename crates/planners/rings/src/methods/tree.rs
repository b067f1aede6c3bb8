//! Branch-and-price on the sizes: best bound first, with plunges.

use std::collections::BTreeMap;
use std::rc::Rc;

use trunkline_core::contract::Search;
use trunkline_run::Stopped;
use trunkline_solver::mip::{MipOptions, Obstacle};

use super::paths::{Relaxed, WarmStart};
use super::relaxation::{Relaxation, cutoff};
use super::{Step, solve_arc_model};
use crate::evaluate::rings_on_links;
use crate::model::Limits;
use crate::network::Network;
use crate::{Design, Rings};

/// Node selection, and the limits on effort and memory.
struct Parameters {
    /// The main tree plunges only while `bound − lowest ≤ max_plunge × (cutoff − lowest)`, where `lowest` is
    /// the least bound of the open nodes. Worse nodes do not raise that yet.
    max_plunge: f64,
    /// The node limit for making the flows of one leaf whole, when `iterations` asks for an end.
    leaf_nodes: u64,
    /// With more open nodes than this, the worst are closed at their bounds.
    max_open: usize,
    /// With more open nodes than this, new ones keep no basis, to save memory.
    max_warm_starts: usize,
}

const PARAMETERS: Parameters =
    Parameters { max_plunge: 0.03, leaf_nodes: 2000, max_open: 300_000, max_warm_starts: 2_000 };

/// Bound changes that hold in a node and all below it.
struct BoundChanges {
    limits: Vec<(usize, Limits)>,
    parent: Option<Rc<BoundChanges>>,
}

struct Node {
    bound: f64,
    changes: Option<Rc<BoundChanges>>,
    origin: Origin,
    /// Of its parent, unless it is solved straight after that.
    start: Option<Rc<WarmStart>>,
}

#[derive(Clone, Copy)]
enum Origin {
    Root,
    Branch {
        size: usize,
        up: bool,
        distance: f64,
    },
    /// The sizes came out whole, but the flows did not.
    Leaf,
}

pub struct Tree {
    limits: Vec<Limits>,
    /// Whether it covers the whole plan, so that its bound counts and no leaf may be left undecided.
    is_global: bool,
    /// By the bits of the bound, which is never negative, and then newest first.
    open: BTreeMap<(u64, u64), Node>,
    plunge: Option<Node>,
    pushed: u64,
    /// The least bound of the nodes that were given up.
    abandoned: f64,
}

/// Whether a design's sizes lie within the limits, with each link no larger than its rings need.
fn is_within(design: &Design, limits: &[Limits], plan: &Rings) -> bool {
    let links =
        rings_on_links(plan, design).into_iter().map(|rings| rings.div_ceil(plan.rings_per_link.into()));
    let sizes = design.sizes.iter().map(|&size| u64::from(size)).chain(links);
    sizes.zip(limits).all(|(size, &(least, most))| (least..=most).contains(&(size as f64)))
}

impl Tree {
    pub fn new(limits: Vec<Limits>, is_global: bool) -> Self {
        let plunge = Some(Node { bound: 0.0, changes: None, origin: Origin::Root, start: None });
        Self { limits, is_global, open: BTreeMap::new(), plunge, pushed: 0, abandoned: f64::INFINITY }
    }

    pub fn open_count(&self) -> usize {
        self.open.len() + usize::from(self.plunge.is_some())
    }

    /// Explores up to so many nodes.
    pub async fn advance(
        &mut self,
        nodes: usize,
        relaxation: &mut Relaxation<'_>,
        search: &Search<Rings>,
    ) -> Result<(), Stopped> {
        for _ in 0..nodes {
            search.checkpoint().await?;
            let Some(node) = self.plunge.take().or_else(|| self.open.pop_first().map(|(_, node)| node))
            else {
                break;
            };
            if node.bound < cutoff(search) {
                self.explore(node, relaxation, search).await?;
            }
            let cutoff = cutoff(search);
            while self.open.last_key_value().is_some_and(|(_, node)| node.bound >= cutoff) {
                self.open.pop_last();
            }
            if self.is_global {
                if self.open.len() >= PARAMETERS.max_open {
                    search.obstacle.set(Some(Obstacle::Memory));
                }
                let waiting =
                    self.open.values().next().into_iter().chain(&self.plunge).map(|node| node.bound);
                search.prove(waiting.chain(search.objective()).fold(self.abandoned, f64::min));
            }
        }
        Ok(())
    }

    async fn explore(
        &mut self,
        node: Node,
        relaxation: &mut Relaxation<'_>,
        search: &Search<Rings>,
    ) -> Result<(), Stopped> {
        let limits = self.limits_of(&node);
        if let Origin::Leaf = node.origin {
            return self.solve_leaf(node.bound, &limits, relaxation.network, search).await;
        }
        let is_root = self.is_global && matches!(node.origin, Origin::Root);
        let relaxed = relaxation.solve(&limits, node.start.as_deref(), is_root, search).await?;
        let bound = match relaxed {
            Relaxed::Solved(bound) => bound.max(node.bound),
            Relaxed::Pruned => cutoff(search),
            Relaxed::Failed => {
                self.push(Node { origin: Origin::Leaf, ..node });
                return Ok(());
            }
        };
        if let (Origin::Branch { size, up, distance }, true) = (node.origin, bound.is_finite()) {
            relaxation.update_pseudocost(size, up, (bound - node.bound).max(0.0) / distance);
        }
        search.audit(bound, |optimum| is_within(optimum, &limits, relaxation.network.plan));
        let Relaxed::Solved(own_bound) = relaxed else { return Ok(()) };
        let choice = relaxation.branching_variable();
        if (is_root || choice.is_none())
            && let Some(design) = relaxation.paths.round(search).await?
        {
            search.offer(design);
        }
        if bound >= cutoff(search) {
            return Ok(());
        }
        let tightened = relaxation.fix_by_reduced_costs(&limits, cutoff(search) - own_bound);
        search.audit(cutoff(search), |optimum| {
            let mut tightened_limits = limits.clone();
            tightened.iter().for_each(|&(size, own)| tightened_limits[size] = own);
            let holds = |limits| is_within(optimum, limits, relaxation.network.plan);
            holds(&limits) && !holds(&tightened_limits)
        });
        let shared = Some(Rc::new(BoundChanges { limits: tightened, parent: node.changes }));
        let Some((size, value)) = choice else {
            self.push(Node { bound, changes: shared, origin: Origin::Leaf, start: None });
            return Ok(());
        };
        if self.is_global {
            search.trace(|| Step::Branch { size, value, bound });
        }
        let start =
            (self.open.len() < PARAMETERS.max_warm_starts).then(|| Rc::new(relaxation.paths.warm_start()));
        let child = |up: bool| {
            let (least, most) = limits[size];
            let (own, distance) = if up {
                ((value.ceil(), most), value.ceil() - value)
            } else {
                ((least, value.floor()), value.fract())
            };
            let changes = Some(Rc::new(BoundChanges { limits: vec![(size, own)], parent: shared.clone() }));
            Node { bound, changes, origin: Origin::Branch { size, up, distance }, start: start.clone() }
        };
        let up_first = value.fract() >= 0.5;
        self.push(child(!up_first));
        let lowest = self.open.values().next().map_or(bound, |node| node.bound);
        if self.is_global && bound - lowest > PARAMETERS.max_plunge * (cutoff(search) - lowest) {
            self.push(child(up_first));
        } else {
            self.plunge = Some(Node { start: None, ..child(up_first) });
        }
        Ok(())
    }

    /// Decides a leaf with the integer program over arcs.
    async fn solve_leaf(
        &mut self,
        bound: f64,
        limits: &[Limits],
        network: &Network<'_>,
        search: &Search<Rings>,
    ) -> Result<(), Stopped> {
        if self.is_global {
            let node_limit = search.goal.iterations.map_or(u64::MAX, |_| PARAMETERS.leaf_nodes);
            let options = MipOptions { node_limit, gap: search.goal.gap / 2.0, ..MipOptions::default() };
            let result = solve_arc_model(network, limits, options, search).await?;
            self.abandoned = self.abandoned.min(result.map_or(bound, |result| result.bound.max(bound)));
        }
        Ok(())
    }

    fn push(&mut self, node: Node) {
        self.pushed += 1;
        self.open.insert((node.bound.to_bits(), u64::MAX - self.pushed), node);
        if self.open.len() > PARAMETERS.max_open
            && let Some((_, worst)) = self.open.pop_last()
        {
            self.abandoned = self.abandoned.min(worst.bound);
        }
    }

    fn limits_of(&self, node: &Node) -> Vec<Limits> {
        let mut limits = self.limits.clone();
        let chain = std::iter::successors(node.changes.as_deref(), |changes| changes.parent.as_deref());
        for &(size, (least, most)) in chain.flat_map(|changes| &changes.limits) {
            limits[size] = (limits[size].0.max(least), limits[size].1.min(most));
        }
        limits
    }
}
