//! Our method: branch on the hubs under dual-ascent bounds, and finish each set of hubs with a small MILP.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use trunkline_core::contract::{Lock, Search};
use trunkline_run::{Duty, Rng, Stopped};
use trunkline_search::exact::{self, Scope};
use trunkline_solver::mip::{MipOptions, MipStatus};

use super::anneal::Annealer;
use super::ascent::Ascent;
use super::flows::Flows;
use super::topology::{Router, Topology};
use super::{NodeOutcome, Step, add_drop, audit, limits, sequential};
use crate::model::FlowModel;
use crate::network::Network;
use crate::{Conduit, Design};

/// cutoff = incumbent · (1 − this).
const IMPROVEMENT: f64 = 1e-9;

/// How `best` shares its work in a round, and its limits on memory.
struct Parameters {
    /// Each is bounded by one ascent.
    nodes_per_round: usize,
    /// Round n anneals for this · edges · min(n, 8) moves.
    annealing_moves_per_edge: usize,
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
    /// Branching pauses while the two queues hold this many.
    max_open_nodes: usize,
}

const PARAMETERS: Parameters = Parameters {
    nodes_per_round: 1_500,
    annealing_moves_per_edge: 12,
    first_pivots: 4_000,
    add_drop_margin: 0.015,
    ascents: 8,
    max_flows: 120_000,
    max_limited_flows: 20_000,
    max_open_nodes: 500_000,
};

/// A choice of some or all hubs. The bits of a bound sort as it does, since it is never negative.
type Node = Reverse<(u64, Vec<Lock>)>;

fn node(bound: f64, locks: Vec<Lock>) -> Node {
    Reverse((bound.max(0.0).to_bits(), locks))
}

fn lowest(nodes: &BinaryHeap<Node>) -> f64 {
    nodes.peek().map_or(f64::INFINITY, |Reverse((bits, _))| f64::from_bits(*bits))
}

pub async fn solve(network: &Network<'_>, search: &Search<Conduit>) -> Result<(), Stopped> {
    let plain_bound = Ascent::new(network, &network.hub_locks()).bound;
    search.trace(|| Step::Begin { bound: plain_bound });
    search.prove(plain_bound);
    let (mut router, mut annealer) =
        (Router::new(network), Annealer::new(Router::new(network), search.run.rng(0)));
    search.trace(|| Step::Start);
    offer_plain_design(&mut router, search);
    if let Some(draft) = search.take_draft() {
        search.offer_repaired(repair(&mut router, &draft));
    }
    sequential::solve(network, search, None).await?;
    let open = BinaryHeap::from([node(plain_bound, network.hub_locks())]);
    let mut tree = Tree {
        router,
        search,
        rng: search.run.rng(1),
        open,
        leaves: BinaryHeap::new(),
        pivots: PARAMETERS.first_pivots,
    };
    for round in 1..=search.goal.iterations.unwrap_or(u64::MAX) {
        if let Some(best) = search.best() {
            search.trace(|| Step::Improve);
            add_drop::improve(&mut Topology::of(&best, network), &mut tree.router, search, None).await?;
        }
        tree.branch().await?;
        let effort = if search.run.duty == Duty::Bound { 1 } else { round.min(8) as usize };
        annealer.run(PARAMETERS.annealing_moves_per_edge * network.rows.len() * effort, search).await?;
        tree.close_leaves().await?;
        if tree.prove(f64::INFINITY) >= tree.cutoff() {
            break;
        }
    }
    Ok(())
}

/// A design before the first checkpoint.
fn offer_plain_design(router: &mut Router, search: &Search<Conduit>) {
    let network = router.network;
    let mut topology = Topology { laid: vec![true; network.rows.len()], ..Topology::empty(network) };
    open_possible_homes(&mut topology, network);
    open_needed_hubs(&mut topology, network);
    let cost = router.route(&mut topology);
    router.offer(&topology, cost, search);
}

/// Keeps the hubs and the conduit that are still allowed, and joins what has come apart.
fn repair(router: &mut Router, draft: &Design) -> Design {
    let (network, mut topology) = (router.network, Topology::of(draft, router.network));
    open_needed_hubs(&mut topology, network);
    router.connect(&mut topology, |edge| network.conduit[edge], 1.0, None);
    if topology.homes.is_some() && router.route(&mut topology).is_infinite() {
        open_possible_homes(&mut topology, network);
        router.connect(&mut topology, |edge| network.conduit[edge], 1.0, None);
        router.route(&mut topology);
    }
    router.design(&topology)
}

fn open_possible_homes(topology: &mut Topology, network: &Network) {
    topology.homes.clone_from(&network.possible_homes);
    topology.homes.iter().flatten().for_each(|&hub| topology.open[hub] = true);
}

/// Those that are locked in, and at least one.
fn open_needed_hubs(topology: &mut Topology, network: &Network) {
    topology.open.iter_mut().zip(&network.hubs).for_each(|(open, hub)| *open |= hub.locked_in);
    if let (false, Some(first)) = (topology.open.contains(&true), topology.open.first_mut()) {
        *first = true;
    }
}

struct Tree<'a> {
    router: Router<'a>,
    search: &'a Search<Conduit>,
    rng: Rng,
    /// Nodes with free hubs, or not yet bounded.
    open: BinaryHeap<Node>,
    /// Nodes with every hub fixed, which dual ascent could not close.
    leaves: BinaryHeap<Node>,
    /// What the MILPs of one round may take. It doubles whenever it runs out.
    pivots: u64,
}

impl Tree<'_> {
    fn cutoff(&self) -> f64 {
        self.search.objective().map_or(f64::INFINITY, |best| best * (1.0 - IMPROVEMENT))
    }

    /// Proves and returns the global bound: the lowest of both queues, and of `active_bound` for a node in hand.
    fn prove(&self, active_bound: f64) -> f64 {
        let bound = active_bound.min(lowest(&self.open)).min(lowest(&self.leaves));
        self.search.prove(if bound >= self.cutoff() {
            self.search.objective().unwrap_or(bound)
        } else {
            bound
        });
        bound
    }

    fn trace(&self, locks: &[Lock], bound: f64, fate: NodeOutcome) {
        self.search.trace(|| {
            let hubs = || self.router.network.hubs.iter().zip(locks);
            let with =
                |wanted| hubs().filter(|&(_, &lock)| lock == wanted).map(|(hub, _)| hub.node).collect();
            Step::Node { open: with(Lock::In), closed: with(Lock::Out), bound, fate }
        });
    }

    async fn branch(&mut self) -> Result<(), Stopped> {
        let network = self.router.network;
        for _ in 0..PARAMETERS.nodes_per_round {
            let parent_bound = self.prove(f64::INFINITY).max(lowest(&self.open));
            let wanted = parent_bound < self.cutoff()
                && self.open.len() + self.leaves.len() < PARAMETERS.max_open_nodes;
            let Some(Reverse((_, mut locks))) = wanted.then(|| self.open.pop()).flatten() else { break };
            self.search.checkpoint().await?;
            let mut ascent = Ascent::new(network, &locks);
            ascent.ascend(self.cutoff(), None, &self.search.run, None).await?;
            let bound = (ascent.bound + limits::extra_hub_bound(network, &locks, &ascent.hub_slack))
                .max(parent_bound);
            audit::check(network, &locks, &ascent, bound, self.search);
            if bound >= self.cutoff() {
                self.trace(&locks, bound, NodeOutcome::Pruned);
                continue;
            }
            // Reduced-cost fixing: a design that opens a hub costs at least the ascent's bound plus its slack.
            for (lock, slack) in locks.iter_mut().zip(&ascent.hub_slack) {
                if *lock == Lock::Free && ascent.bound + slack >= self.cutoff() {
                    *lock = Lock::Out;
                }
            }
            let hub = self.choose_hub(&locks, &ascent);
            self.trace(
                &locks,
                bound,
                hub.map_or(NodeOutcome::Leaf, |hub| NodeOutcome::Split(network.hubs[hub].node)),
            );
            match hub {
                Some(hub) => self.split(hub, bound, &locks),
                None => {
                    self.leaves.push(node(bound, locks));
                    self.try_design(&ascent).await?;
                }
            }
        }
        Ok(())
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

    fn split(&mut self, hub: usize, bound: f64, locks: &[Lock]) {
        for lock in [Lock::In, Lock::Out] {
            let mut locks = locks.to_vec();
            locks[hub] = lock;
            if locks.iter().any(|&lock| lock != Lock::Out) {
                self.open.push(node(bound, locks));
            }
        }
    }

    async fn try_design(&mut self, ascent: &Ascent<'_>) -> Result<(), Stopped> {
        let (network, mut topology) = (self.router.network, ascent.tight_topology());
        self.router.connect(&mut topology, |edge| network.conduit[edge], 1.0, None);
        if self.router.route(&mut topology) < self.cutoff() * (1.0 + PARAMETERS.add_drop_margin) {
            add_drop::improve(&mut topology, &mut self.router, self.search, None).await?;
        }
        Ok(())
    }

    /// Solves the lowest leaves, while they are what holds the bound down and the round's pivots last.
    async fn close_leaves(&mut self) -> Result<(), Stopped> {
        let mut pivots_left = self.pivots;
        while lowest(&self.leaves) < self.cutoff().min(lowest(&self.open))
            && let Some(Reverse((bits, locks))) = self.leaves.pop()
        {
            let (bound, pivots) = self.solve_leaf(&locks, pivots_left).await?;
            pivots_left = pivots_left.saturating_sub(pivots);
            let is_open = bound < self.cutoff();
            let bound = bound.max(f64::from_bits(bits));
            self.trace(&locks, bound, NodeOutcome::Searched { closed: !is_open });
            self.leaves.extend(is_open.then(|| node(bound, locks)));
            self.prove(f64::INFINITY);
            if is_open || pivots_left == 0 {
                self.pivots = self.pivots.saturating_mul(2);
                break;
            }
        }
        Ok(())
    }

    /// Returns the leaf's bound, and the pivots that it took.
    async fn solve_leaf(&mut self, locks: &[Lock], pivot_limit: u64) -> Result<(f64, u64), Stopped> {
        let network = self.router.network;
        let (mut bound, mut ascents) = (0.0_f64, Vec::new());
        for attempt in 0..PARAMETERS.ascents {
            let mut ascent = Ascent::new(network, locks);
            ascent
                .ascend(self.cutoff(), (attempt > 0).then_some(&mut self.rng), &self.search.run, None)
                .await?;
            bound = bound.max(ascent.bound);
            if bound >= self.cutoff() {
                return Ok((bound, 0));
            }
            ascents.push(ascent);
        }
        // Under limits cables may oppose each other, so the ascents say nothing about their arcs.
        let has_limits = network.possible_homes.is_some();
        let (mut model, mut flows) = (FlowModel::new(network, locks, !has_limits), 0);
        for (index, commodity) in ascents[0].commodities().enumerate() {
            self.search.checkpoint().await?;
            let arcs = match has_limits {
                true => limits::arcs_in_reach(network, locks, commodity),
                false => arcs_surviving_all(&ascents, index, self.cutoff()),
            };
            flows += arcs.len();
            if flows > if has_limits { PARAMETERS.max_limited_flows } else { PARAMETERS.max_flows } {
                return Ok((bound, 0));
            }
            model.add_commodity(network, commodity, &arcs);
        }
        drop(ascents);
        let model = model.finish(network);
        let options = MipOptions { pivot_limit, cuts: false, neighbourhoods: false, ..MipOptions::default() };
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

fn arcs_surviving_all(ascents: &[Ascent], commodity: usize, cutoff: f64) -> Vec<usize> {
    let mut arcs = ascents[0].surviving_arcs(commodity, cutoff);
    for useful in ascents[1..].iter().map(|ascent| ascent.surviving_arcs(commodity, cutoff)) {
        arcs.retain(|arc| useful.binary_search(arc).is_ok());
    }
    arcs
}
