//! Branches on the hubs under dual-ascent bounds, and finishes each set of hubs with a small MILP.

use serde::{Deserialize, Serialize};
use trunkline_core::contract::{Lock, Search};
use trunkline_run::{Rng, Stopped};
use trunkline_search::exact::{self, Scope};
use trunkline_search::tree::{self, Brancher, Outcome};
use trunkline_solver::mip::{MipOptions, MipStatus};

use super::ascent::{self, Ascent};
use super::flows::Flows;
use super::topology::Router;
use super::{NodeOutcome, Step, add_drop, audit, limits};
use crate::Conduit;
use crate::model::FlowModel;
use crate::network::Network;

/// Its work in a round, and its limits on memory.
struct Parameters {
    /// Each is bounded by one ascent.
    nodes_per_round: u64,
    /// What the MILPs of a round may take at first.
    first_pivots: u64,
    /// A leaf gets add/drop if its first design costs less than cutoff · (1 + this).
    add_drop_margin: f64,
    /// Before a MILP, this many orders of ascent are tried. Each bounds the leaf and fixes arcs.
    ascents: usize,
    /// A MILP with more flow variables would take too much memory, and never end.
    max_flows: usize,
    /// The same under capacities or a reach.
    max_limited_flows: usize,
}

const PARAMETERS: Parameters = Parameters {
    nodes_per_round: 1_500,
    first_pivots: 4_000,
    add_drop_margin: 0.015,
    ascents: 8,
    max_flows: 120_000,
    max_limited_flows: 20_000,
};

/// A choice of some or all hubs.
#[derive(Serialize, Deserialize)]
struct Node {
    locks: Vec<Lock>,
    /// Every hub is fixed, and dual ascent could not close it. It is deferred until a MILP does.
    is_leaf: bool,
}

impl tree::Node for Node {
    fn heap_bytes(&self) -> usize {
        size_of_val(self.locks.as_slice())
    }
}

type Tree<'a> = tree::Tree<'a, Conduit, Node>;

pub struct HubTree<'a> {
    tree: Tree<'a>,
    brancher: HubBrancher<'a>,
}

impl<'a> HubTree<'a> {
    /// `bound` holds for the whole plan.
    pub fn new(network: &'a Network<'a>, search: &'a Search<Conduit>, bound: f64) -> Self {
        let root = Node { locks: network.hub_locks(), is_leaf: false };
        Self {
            tree: Tree::new(search, tree::Parameters::new(Scope::WholePlan), vec![root], bound)
                .shared("hubs"),
            brancher: HubBrancher {
                router: Router::new(network),
                search,
                rng: search.run.rng(1),
                pivots: PARAMETERS.first_pivots,
                pivots_left: 0,
            },
        }
    }

    pub async fn explore(&mut self) -> Result<(), Stopped> {
        self.tree.explore(PARAMETERS.nodes_per_round, &mut self.brancher).await
    }

    /// Solves the lowest leaves, while they are what holds the bound down and the round's pivots last.
    pub async fn close_leaves(&mut self) -> Result<(), Stopped> {
        let Self { tree, brancher } = self;
        brancher.pivots_left = brancher.pivots;
        while tree.step_deferred(brancher).await? {
            if brancher.pivots_left == 0 {
                brancher.pivots = brancher.pivots.saturating_mul(2);
                break;
            }
        }
        Ok(())
    }

    pub fn is_finished(&self) -> bool {
        self.tree.is_finished()
    }
}

struct HubBrancher<'a> {
    router: Router<'a>,
    search: &'a Search<Conduit>,
    rng: Rng,
    /// What the MILPs of one round may take. It doubles whenever it runs out.
    pivots: u64,
    pivots_left: u64,
}

impl Brancher<Conduit> for HubBrancher<'_> {
    type Node = Node;

    async fn process(&mut self, node: Node, tree: &mut Tree<'_>) -> Result<Outcome<Node>, Stopped> {
        if !node.is_leaf {
            return self.branch(node.locks, tree).await;
        }
        let (bound, pivots) = self.solve_leaf(&node.locks, tree).await?;
        let closed = tree.is_cut_off(bound);
        self.trace(&node.locks, bound.max(tree.node_bound()), NodeOutcome::Searched { closed });
        tree.tighten(bound);
        // A leaf that stays open ends the round.
        self.pivots_left = if closed { self.pivots_left.saturating_sub(pivots) } else { 0 };
        Ok(if closed { Outcome::Closed } else { Outcome::Deferred(node) })
    }
}

impl HubBrancher<'_> {
    fn trace(&self, locks: &[Lock], bound: f64, fate: NodeOutcome) {
        self.search.trace(|| {
            let hubs = || self.router.network.hubs.iter().zip(locks);
            let with =
                |wanted| hubs().filter(|&(_, &lock)| lock == wanted).map(|(hub, _)| hub.node).collect();
            Step::Node { open: with(Lock::In), closed: with(Lock::Out), bound, fate }
        });
    }

    async fn branch(&mut self, mut locks: Vec<Lock>, tree: &mut Tree<'_>) -> Result<Outcome<Node>, Stopped> {
        let network = self.router.network;
        let mut ascent = Ascent::new(network, &locks);
        ascent.ascend(tree.cutoff(), None, &self.search.run, None).await?;
        let bound = (ascent.bound + limits::extra_hub_bound(network, &locks, &ascent.hub_slack))
            .max(tree.node_bound());
        audit::check(network, &locks, &ascent, bound, self.search);
        if tree.is_cut_off(bound) {
            self.trace(&locks, bound, NodeOutcome::Pruned);
            tree.tighten(bound);
            return Ok(Outcome::Closed);
        }
        // Reduced-cost fixing: a design that opens a hub costs at least the ascent's bound plus its slack.
        for (lock, slack) in locks.iter_mut().zip(&ascent.hub_slack) {
            if *lock == Lock::Free && tree.prune(ascent.bound + slack) {
                *lock = Lock::Out;
            }
        }
        let outcome = if let Some(hub) = self.choose_hub(&locks, &ascent) {
            self.trace(&locks, bound, NodeOutcome::Split(network.hubs[hub].node));
            Outcome::Branched(children(&locks, hub))
        } else {
            self.trace(&locks, bound, NodeOutcome::Leaf);
            self.try_design(&ascent, tree.cutoff()).await?;
            Outcome::Deferred(Node { locks, is_leaf: true })
        };
        tree.tighten(bound);
        Ok(outcome)
    }

    /// The free hub to branch on: the tight one whose cables to the other tight hubs cost most, or else the one
    /// with the least slack.
    fn choose_hub(&self, locks: &[Lock], ascent: &Ascent) -> Option<usize> {
        let (network, tight) = (self.router.network, ascent.tight_topology());
        let mesh =
            |hub: usize| tight.open_hubs().map(|other| network.least_pair_cost([hub, other])).sum::<f64>();
        let merit = |hub: usize| if tight.open[hub] { mesh(hub) } else { -ascent.hub_slack[hub] };
        (0..locks.len())
            .filter(|&hub| locks[hub] == Lock::Free)
            .max_by(|&a, &b| merit(a).total_cmp(&merit(b)))
    }

    async fn try_design(&mut self, ascent: &Ascent<'_>, cutoff: f64) -> Result<(), Stopped> {
        let (network, mut topology) = (self.router.network, ascent.tight_topology());
        self.router.connect(&mut topology, |edge| network.conduit[edge], 1.0, None);
        if self.router.route(&mut topology) < cutoff * (1.0 + PARAMETERS.add_drop_margin) {
            add_drop::improve(&mut topology, &mut self.router, self.search, None).await?;
        }
        Ok(())
    }

    /// Returns the leaf's bound, and the pivots that it took.
    async fn solve_leaf(&mut self, locks: &[Lock], tree: &Tree<'_>) -> Result<(f64, u64), Stopped> {
        let network = self.router.network;
        let (mut bound, mut ascents) = (0.0_f64, Vec::new());
        for attempt in 0..PARAMETERS.ascents {
            let mut ascent = Ascent::new(network, locks);
            ascent
                .ascend(tree.cutoff(), (attempt > 0).then_some(&mut self.rng), &self.search.run, None)
                .await?;
            bound = bound.max(ascent.bound);
            if tree.is_cut_off(bound) {
                return Ok((bound, 0));
            }
            if ascents.is_empty()
                || (network.possible_homes.is_none() && ascent::fits(network.plan, 1 + ascents.len()))
            {
                ascents.push(ascent);
            }
        }
        // Under limits cables may oppose each other, so the ascents say nothing about their arcs.
        let has_limits = network.possible_homes.is_some();
        let (mut model, mut flows) = (FlowModel::new(network, locks, !has_limits), 0);
        for (index, commodity) in ascents[0].commodities().enumerate() {
            self.search.checkpoint().await?;
            let arcs = match has_limits {
                true => limits::arcs_in_reach(network, locks, commodity),
                false => arcs_surviving_all(&ascents, index, tree.cutoff()),
            };
            flows += arcs.len();
            if flows > if has_limits { PARAMETERS.max_limited_flows } else { PARAMETERS.max_flows } {
                return Ok((bound, 0));
            }
            model.add_commodity(network, commodity, &arcs);
        }
        drop(ascents);
        let model = model.finish(network);
        let options = MipOptions {
            pivot_limit: self.pivots_left,
            cuts: false,
            neighbourhoods: false,
            ..MipOptions::default()
        };
        let result = exact::solve(
            &model.model,
            &mut Flows { network, model: &model },
            Scope::Restricted,
            &options,
            self.search,
        )
        .await?;
        let is_closed = matches!(result.status, MipStatus::Optimal | MipStatus::Infeasible);
        Ok((if is_closed { f64::INFINITY } else { result.bound.max(bound) }, result.pivots))
    }
}

/// With the hub closed, unless that leaves none, and with it open.
fn children(locks: &[Lock], hub: usize) -> Vec<Node> {
    let child = |lock| {
        let mut locks = locks.to_vec();
        locks[hub] = lock;
        locks.iter().any(|&lock| lock != Lock::Out).then_some(Node { locks, is_leaf: false })
    };
    [Lock::Out, Lock::In].into_iter().filter_map(child).collect()
}

fn arcs_surviving_all(ascents: &[Ascent], commodity: usize, cutoff: f64) -> Vec<usize> {
    let mut arcs = ascents[0].surviving_arcs(commodity, cutoff);
    for useful in ascents[1..].iter().map(|ascent| ascent.surviving_arcs(commodity, cutoff)) {
        arcs.retain(|arc| useful.binary_search(arc).is_ok());
    }
    arcs
}
