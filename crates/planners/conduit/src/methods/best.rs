//! Our method. The Steiner relaxation solves a plan whose cable is free, and bounds any other. Then the tree of hubs
//! gives the proof, if its ascents fit into memory. Add/drop and annealing supply the designs.

use std::rc::Rc;

use trunkline_core::contract::Search;
use trunkline_run::{Duty, Stopped};

use super::anneal::Annealer;
use super::ascent::{self, Ascent};
use super::hub_tree::HubTree;
use super::steiner::SteinerSearch;
use super::topology::{Router, Topology};
use super::{Step, add_drop, sequential};
use crate::network::Network;
use crate::{Conduit, Design};

struct Parameters {
    /// Round n anneals for this · edges · min(n, 8) moves, up to the most.
    annealing_moves_per_edge: usize,
    max_annealing_moves: usize,
    /// The same for a plan that is too large for the tree of hubs.
    max_large_moves: usize,
    /// Under capacities or a reach, the plan without them gets so many rounds before each of its own.
    unlimited_rounds: u64,
    /// For the first choice of hubs.
    siting_work: u64,
}

const PARAMETERS: Parameters = Parameters {
    annealing_moves_per_edge: 12,
    max_annealing_moves: 200_000,
    max_large_moves: 200,
    unlimited_rounds: 4,
    siting_work: 300_000_000,
};

pub async fn solve(network: &Network<'_>, search: &Search<Conduit>) -> Result<(), Stopped> {
    let mut rounds = Rounds::start(network, search).await?;
    if network.plan.has_limits() {
        return solve_beside_unlimited(rounds).await;
    }
    while rounds.has_more() {
        rounds.take().await?;
    }
    Ok(())
}

/// The plan without capacities or a reach is a relaxation, and is much quicker to bound. So it is searched too.
async fn solve_beside_unlimited(mut rounds: Rounds<'_>) -> Result<(), Stopped> {
    let (search, plan) = (rounds.search, Rc::new(rounds.router.network.plan.without_limits()));
    let network = Network::new(&plan).expect("limits only take designs away");
    let side = Search::new(Rc::clone(&plan), search.sense(), search.run.part(f64::INFINITY), search.goal);
    let share_bound = || side.bound().into_iter().for_each(|bound| search.prove(bound));
    let mut unlimited = search.run.host(&side.run, Rounds::start(&network, &side), share_bound).await?.ok();
    let mut seen = 0;
    while rounds.has_more() {
        for _ in 0..PARAMETERS.unlimited_rounds {
            if let Some(own) = unlimited.as_mut().filter(|own| own.has_more())
                && search.run.host(&side.run, own.take(), share_bound).await?.is_err()
            {
                unlimited = None;
            }
        }
        if let Some(design) = side.best().filter(|_| std::mem::replace(&mut seen, side.revision()) != seen) {
            let is_valid = search.price(&design).is_some();
            search.offer(if is_valid { Design::clone(&design) } else { repair(&mut rounds.router, &design) });
        }
        rounds.take().await?;
    }
    Ok(())
}

struct Rounds<'a> {
    search: &'a Search<Conduit>,
    router: Router<'a>,
    annealer: Annealer<'a>,
    steiner: Option<SteinerSearch<'a>>,
    hub_tree: Option<HubTree<'a>>,
    taken: u64,
}

impl<'a> Rounds<'a> {
    /// Makes the first designs.
    async fn start(network: &'a Network<'a>, search: &'a Search<Conduit>) -> Result<Self, Stopped> {
        let plain_bound = Ascent::new(network, &network.hub_locks()).bound;
        search.trace(|| Step::Begin { bound: plain_bound });
        search.prove(plain_bound);
        search.trace(|| Step::Start);
        let (mut router, mut steiner) =
            (Router::new(network), SteinerSearch::new(network, search, plain_bound));
        let exact = steiner.as_mut().filter(|steiner| steiner.is_exact);
        let is_exact = exact.is_some();
        match exact {
            Some(steiner) => steiner.offer_tree(&mut router).await?,
            None => offer_plain_design(&mut router, search),
        }
        if let Some(draft) = search.take_remains() {
            search.offer_repaired(repair(&mut router, &draft));
        }
        if !is_exact {
            sequential::solve(network, PARAMETERS.siting_work, search, None).await?;
        }
        let hub_tree =
            (!is_exact && ascent::fits(network.plan, 1)).then(|| HubTree::new(network, search, plain_bound));
        Ok(Self {
            search,
            router,
            annealer: Annealer::new(Router::new(network), search.run.rng(0)),
            steiner,
            hub_tree,
            taken: 0,
        })
    }

    fn has_more(&self) -> bool {
        let is_proved = self.hub_tree.as_ref().is_some_and(HubTree::is_finished)
            || self.steiner.as_ref().is_some_and(SteinerSearch::has_proved_the_plan);
        !is_proved && self.taken < self.search.goal.iterations.unwrap_or(u64::MAX)
    }

    async fn take(&mut self) -> Result<(), Stopped> {
        let (search, network) = (self.search, self.router.network);
        self.taken += 1;
        if let Some(steiner) = &mut self.steiner {
            steiner.take_steps(&mut self.router).await?;
            if steiner.is_exact {
                return Ok(());
            }
        }
        let effort = if search.run.duty() == Duty::Bound { 1 } else { self.taken.min(8) as usize };
        let moves = PARAMETERS.annealing_moves_per_edge * network.rows.len() * effort;
        let Some(hub_tree) = &mut self.hub_tree else {
            return self.annealer.run(moves.min(PARAMETERS.max_large_moves), search).await;
        };
        if let Some(best) = search.best() {
            search.trace(|| Step::Improve);
            add_drop::improve(&mut Topology::of(&best, network), &mut self.router, search, None).await?;
        }
        hub_tree.explore().await?;
        self.annealer.run(moves.min(PARAMETERS.max_annealing_moves), search).await?;
        hub_tree.close_leaves().await
    }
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
