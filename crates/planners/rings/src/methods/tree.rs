//! Branch-and-price on the sizes: best bound first, with plunges.

use std::rc::Rc;

use serde::{Deserialize, Serialize};
use trunkline_core::contract::Search;
use trunkline_run::Stopped;
use trunkline_search::exact::Scope;
use trunkline_search::tree::{self, Brancher, Outcome};
use trunkline_solver::mip::MipOptions;

use super::cut_rows::Start;
use super::paths::Relaxed;
use super::relaxation::{Place, Relaxation};
use super::{Step, solve_arc_model};
use crate::model::Limits;
use crate::{Design, Rings};

/// Node selection, and the limits on effort and memory.
struct Parameters {
    /// The main tree plunges only while `bound − lowest ≤ max_plunge × (cutoff − lowest)`, where `lowest` is
    /// the least bound of the open nodes. Worse nodes do not raise that yet.
    max_plunge: f64,
    /// The node limit for making the flows of one leaf whole, when `iterations` asks for an end.
    leaf_nodes: u64,
    /// The cutoff is `(1 − tolerance) × incumbent`.
    tolerance: f64,
    /// With more open nodes than this, new ones keep no basis, to save memory.
    max_warm_starts: usize,
}

const PARAMETERS: Parameters =
    Parameters { max_plunge: 0.03, leaf_nodes: 2000, tolerance: 1e-7, max_warm_starts: 2_000 };

/// Bound changes that hold in a node and all below it.
#[derive(Serialize, Deserialize)]
struct BoundChanges {
    limits: Vec<(usize, Limits)>,
    parent: Option<Rc<BoundChanges>>,
}

#[derive(Serialize, Deserialize)]
struct Node {
    changes: Option<Rc<BoundChanges>>,
    origin: Origin,
    /// Of its parent, unless it is solved straight after that.
    #[serde(skip)]
    start: Option<Rc<Start>>,
}

impl tree::Node for Node {
    /// Its branching and its parent's fixings. `max_warm_starts` caps the bases.
    fn heap_bytes(&self) -> usize {
        self.chain().take(2).map(|own| size_of::<BoundChanges>() + size_of_val(own.limits.as_slice())).sum()
    }
}

impl Node {
    /// From its own changes up to the root's.
    fn chain(&self) -> impl Iterator<Item = &BoundChanges> {
        std::iter::successors(self.changes.as_deref(), |changes| changes.parent.as_deref())
    }

    fn limits(&self, of_root: &[Limits]) -> Vec<Limits> {
        let mut limits = of_root.to_vec();
        for &(size, (least, most)) in self.chain().flat_map(|changes| &changes.limits) {
            limits[size] = (limits[size].0.max(least), limits[size].1.min(most));
        }
        limits
    }
}

#[derive(Clone, Copy, Serialize, Deserialize)]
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

type Tree<'a> = tree::Tree<'a, Rings, Node>;

pub struct BranchAndPrice<'a> {
    tree: Tree<'a>,
    search: &'a Search<Rings>,
    limits: Vec<Limits>,
    scope: Scope,
}

impl<'a> BranchAndPrice<'a> {
    pub fn new(limits: Vec<Limits>, scope: Scope, search: &'a Search<Rings>) -> Self {
        let parameters = tree::Parameters { tolerance: PARAMETERS.tolerance, ..tree::Parameters::new(scope) };
        let root = Node { changes: None, origin: Origin::Root, start: None };
        Self { tree: Tree::new(search, parameters, vec![root], 0.0).shared("sizes"), search, limits, scope }
    }

    pub fn is_finished(&self) -> bool {
        self.tree.is_finished()
    }

    /// Explores up to so many nodes.
    pub async fn explore(&mut self, nodes: u64, relaxation: &mut Relaxation<'_>) -> Result<(), Stopped> {
        let (search, limits, is_global) = (self.search, &self.limits, self.scope == Scope::WholePlan);
        self.tree.explore(nodes, &mut SizeBrancher { relaxation, search, limits, is_global }).await
    }
}

struct SizeBrancher<'a, 'r> {
    relaxation: &'a mut Relaxation<'r>,
    search: &'a Search<Rings>,
    /// At the root.
    limits: &'a [Limits],
    /// Whether the tree covers the whole plan, so that no leaf may be left undecided.
    is_global: bool,
}

/// Whether a design's sizes lie within the limits, with each link no larger than its rings need.
fn is_within(design: &Design, limits: &[Limits], plan: &Rings) -> bool {
    let mut on_links = vec![0_u64; plan.links.len()];
    for ring in design.built_rings() {
        plan.rings[ring].links.iter().for_each(|&link| on_links[link] += u64::from(design.sizes[ring]));
    }
    let links = on_links.into_iter().map(|rings| rings.div_ceil(plan.rings_per_link.into()));
    let sizes = design.sizes.iter().map(|&size| u64::from(size)).chain(links);
    sizes.zip(limits).all(|(size, &(least, most))| (least..=most).contains(&(size as f64)))
}

impl Brancher<Rings> for SizeBrancher<'_, '_> {
    type Node = Node;

    async fn process(&mut self, node: Node, tree: &mut Tree<'_>) -> Result<Outcome<Node>, Stopped> {
        let mut limits = node.limits(self.limits);
        if let Origin::Leaf = node.origin {
            return self.solve_leaf(&limits, tree).await;
        }
        let (relaxation, search) = (&mut *self.relaxation, self.search);
        let plan = relaxation.network.plan;
        let place = match node.origin {
            _ if !self.is_global => Place::Neighbourhood,
            Origin::Root => Place::Root,
            _ => Place::MainTree,
        };
        let relaxed = relaxation.solve(&limits, node.start.as_deref(), tree.cutoff(), place, search).await?;
        let bound = match relaxed {
            Relaxed::Solved(bound) => bound.max(tree.node_bound()),
            Relaxed::Pruned => tree.cutoff(),
            Relaxed::Failed => return Ok(Outcome::Branched(vec![Node { origin: Origin::Leaf, ..node }])),
        };
        if let (Origin::Branch { size, up, distance }, true) = (node.origin, bound.is_finite()) {
            relaxation.update_pseudocost(size, up, (bound - tree.node_bound()).max(0.0) / distance);
        }
        search.audit(bound, |optimum| is_within(optimum, &limits, plan));
        let Relaxed::Solved(own_bound) = relaxed else {
            tree.tighten(bound);
            return Ok(Outcome::Closed);
        };
        let choice = relaxation.branching_variable(&limits);
        if (place == Place::Root || choice.is_none())
            && let Some(design) = relaxation.paths.round(search).await?
        {
            search.offer(design);
        }
        // Only now, since a bound that meets the goal would end the run before the rounding.
        tree.tighten(bound);
        if tree.is_cut_off(bound) {
            return Ok(Outcome::Closed);
        }
        let tightened = relaxation.fix_by_reduced_costs(&limits, tree.cutoff() - own_bound);
        let before = limits.clone();
        tightened.iter().for_each(|&(size, own)| limits[size] = own);
        search.audit(tree.cutoff(), |optimum| {
            is_within(optimum, &before, plan) && !is_within(optimum, &limits, plan)
        });
        let changes = Some(Rc::new(BoundChanges { limits: tightened, parent: node.changes }));
        if let Some((size, value)) = choice.filter(|_| self.is_global) {
            search.trace(|| Step::Branch { size, value, bound: tree.node_bound() });
        }
        // The program over arcs has none of the cuts, so it gets a leaf only once no ring's size is left to choose.
        let unsettled = || relaxation.unsettled_ring(&limits).filter(|_| self.is_global);
        Ok(match choice.or_else(unsettled) {
            Some((size, value)) => self.branch(size, value, limits[size], changes, tree),
            None => Outcome::Branched(vec![Node { changes, origin: Origin::Leaf, start: None }]),
        })
    }
}

impl SizeBrancher<'_, '_> {
    /// The child that `value` rounds to goes first.
    fn branch(
        &self,
        size: usize,
        value: f64,
        (least, most): Limits,
        parent: Option<Rc<BoundChanges>>,
        tree: &Tree,
    ) -> Outcome<Node> {
        let start =
            (tree.open_count() < PARAMETERS.max_warm_starts).then(|| Rc::new(self.relaxation.start()));
        let child = |up: bool, start| {
            let (own, distance) = if up {
                ((value.ceil(), most), value.ceil() - value)
            } else {
                ((least, value.floor()), value.fract())
            };
            let changes = Some(Rc::new(BoundChanges { limits: vec![(size, own)], parent: parent.clone() }));
            Node { changes, origin: Origin::Branch { size, up, distance }, start }
        };
        let up_first = value.fract() >= 0.5;
        if !self.is_global || tree.is_near_best(PARAMETERS.max_plunge) {
            Outcome::Plunged(vec![child(!up_first, start), child(up_first, None)])
        } else {
            Outcome::Branched(vec![child(!up_first, start.clone()), child(up_first, start)])
        }
    }

    /// Decides a leaf with the integer program over arcs. If that is too large, the leaf is given up.
    async fn solve_leaf(&self, limits: &[Limits], tree: &mut Tree<'_>) -> Result<Outcome<Node>, Stopped> {
        if self.is_global {
            let goal = self.search.goal;
            let node_limit = goal.iterations.map_or(u64::MAX, |_| PARAMETERS.leaf_nodes);
            let options = MipOptions { node_limit, gap: goal.gap / 2.0, ..MipOptions::default() };
            if let Some(result) =
                solve_arc_model(self.relaxation.network, limits, options, self.search).await?
            {
                tree.tighten(result.bound);
            }
        }
        Ok(Outcome::Closed)
    }
}
