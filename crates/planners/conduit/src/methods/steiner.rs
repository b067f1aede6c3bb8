//! The conduit as a Steiner tree. It joins the users, the hubs that are locked in, and at least one hub. So
//!
//! ```text
//! cost ≥ the cables on their shortest paths + the least such tree, with the cost of its hub
//! ```
//!
//! which is exact if cable is free and there are no limits.

use trunkline_core::contract::Search;
use trunkline_core::graph::{Forest, Graph};
use trunkline_run::{Rng, Stopped};
use trunkline_search::steiner::swaps::Swaps;
use trunkline_search::steiner::{Problem, Progress, Solver};

use super::Step;
use super::topology::{Router, Topology};
use crate::Conduit;
use crate::network::Network;

struct Parameters {
    steps_per_round: u32,
    swap_passes: usize,
}

const PARAMETERS: Parameters = Parameters { steps_per_round: 12, swap_passes: 8 };

pub struct SteinerSearch<'a> {
    pub is_exact: bool,
    solver: Solver<'a, Conduit>,
    search: &'a Search<Conduit>,
    rng: Rng,
    /// The cost of the last tree that was made into a design.
    offered: f64,
}

impl<'a> SteinerSearch<'a> {
    /// `plain_bound` has the cables, and all that is locked in. `None` if there are no users.
    pub fn new(network: &Network, search: &'a Search<Conduit>, plain_bound: f64) -> Option<Self> {
        let (root, count) = (network.users.first()?.0, network.graph.node_count());
        let locked = network.hubs.iter().filter(|hub| hub.locked_in).map(|hub| hub.node);
        let mut prizes = vec![0.0; count + 1];
        network
            .users
            .iter()
            .map(|user| user.0)
            .chain(locked)
            .chain([count])
            .for_each(|node| prizes[node] = f64::INFINITY);
        // One more terminal hangs from the hubs. Each of its edges costs a whole tree more, so a second never pays.
        let deterrent = if network.hubs.len() > 1 { cost_of_some_tree(network, root) } else { 0.0 };
        let to_hubs = network.hubs.iter().map(|hub| deterrent + if hub.locked_in { 0.0 } else { hub.cost });
        let ends = (0..network.rows.len())
            .map(|edge| network.graph.ends(edge))
            .chain(network.hubs.iter().map(|hub| [count, hub.node]));
        let problem = Problem {
            graph: Graph::new(count + 1, ends),
            costs: network.conduit.iter().copied().chain(to_hubs).collect(),
            prizes,
            root,
            offset: plain_bound - deterrent,
        };
        let is_exact = !network.plan.has_limits() && network.cable.iter().all(|&cost| cost == 0.0);
        Some(Self {
            is_exact,
            solver: Solver::new(problem, is_exact, search, search.run.rng(2)),
            search,
            rng: search.run.rng(3),
            offered: f64::INFINITY,
        })
    }

    pub fn has_proved_the_plan(&self) -> bool {
        self.is_exact && self.solver.is_finished()
    }

    /// It goes on only while it could still raise the plan's bound.
    pub async fn take_steps(&mut self, router: &mut Router<'_>) -> Result<(), Stopped> {
        self.offer_tree(router).await?;
        for _ in 0..PARAMETERS.steps_per_round {
            let is_outdone = self.search.bound().is_some_and(|bound| bound >= self.solver.solution().cost);
            if is_outdone && !self.is_exact {
                break;
            }
            let Some(Progress { depth, edges, .. }) = self.solver.step().await? else { break };
            self.search.trace(|| Step::Steiner { depth, edges, bound: self.solver.bound() });
            if self.is_exact {
                self.offer_tree(router).await?;
            }
            self.search.prove(self.solver.bound());
        }
        self.search.prove(self.solver.bound());
        match self.search.best().filter(|_| !self.is_exact) {
            Some(best) => self.reshape(Topology::of(&best, router.network), router).await,
            None => Ok(()),
        }
    }

    /// Makes a design of the solver's tree, if that is new. Unless cable is free, it has the incumbent's hubs.
    pub async fn offer_tree(&mut self, router: &mut Router<'_>) -> Result<(), Stopped> {
        let (network, tree) = (router.network, self.solver.solution());
        if std::mem::replace(&mut self.offered, tree.cost) <= tree.cost {
            return Ok(());
        }
        let mut topology = Topology::empty(network);
        topology.open.iter_mut().zip(&network.hubs).for_each(|(open, hub)| *open = hub.locked_in);
        for &edge in &tree.edges {
            match edge.checked_sub(network.rows.len()) {
                None => topology.laid[edge] = true,
                Some(hub) => topology.open[hub] = true,
            }
        }
        if let Some(best) = self.search.best().filter(|_| !self.is_exact) {
            return self
                .reshape(Topology { laid: topology.laid, ..Topology::of(&best, network) }, router)
                .await;
        }
        router.connect(&mut topology, |edge| network.conduit[edge], 0.0, None);
        router.complete(&mut topology, self.search, None);
        Ok(())
    }

    /// Moves branches where that saves more cable than it adds conduit, joins the hubs again, and offers the design.
    async fn reshape(&mut self, mut topology: Topology, router: &mut Router<'_>) -> Result<(), Stopped> {
        let (network, roots) = (router.network, topology.open_nodes(router.network));
        let mut demands = vec![None; network.graph.node_count()];
        network.users.iter().for_each(|&(node, demand)| demands[node] = Some(demand));
        let cost = |edge: usize, load: f64| network.conduit[edge] + load * network.cable[edge];
        let start = Forest::grow(
            &network.graph,
            &roots,
            |_| false,
            |edge| if topology.laid[edge] { network.cable[edge] } else { f64::INFINITY },
        );
        let in_start = |edge: usize| {
            network.graph.ends(edge).iter().any(|&end| start.parents[end].is_some_and(|up| up.edge == edge))
        };
        let start = Forest::grow(&network.graph, &roots, in_start, |edge| {
            if in_start(edge) { 0.0 } else { cost(edge, 1.0) }
        });
        let swaps = Swaps {
            graph: &network.graph,
            roots: &roots,
            demands: &demands,
            cost: &cost,
            is_pinned: &|_| false,
            reach: None,
        };
        let forest = swaps.improve(start, PARAMETERS.swap_passes, &mut self.rng, &self.search.run).await?;

        let users_below =
            forest.sum_upward(demands.iter().map(|demand| u32::from(demand.is_some())).collect());
        topology.laid.fill(false);
        forest.downward().for_each(|(node, up)| topology.laid[up.edge] = users_below[node] > 0);
        router.connect(&mut topology, |edge| network.conduit[edge], 1.0, None);
        router.complete(&mut topology, self.search, None);
        Ok(())
    }
}

/// That of the shortest paths from `root` to the users, the hubs that are locked in, and one hub. A looser figure could
/// be so large that its rounding error spoils the bound.
fn cost_of_some_tree(network: &Network, root: usize) -> f64 {
    let forest = Forest::grow(&network.graph, &[root], |_| false, |edge| network.conduit[edge]);
    let (depths, mut needed) =
        (forest.depths(|edge| network.conduit[edge]), vec![0_u32; network.graph.node_count()]);
    let locked = network.hubs.iter().filter(|hub| hub.locked_in).map(|hub| hub.node);
    network.users.iter().map(|user| user.0).chain(locked).for_each(|node| needed[node] = 1);
    let needed = forest.sum_upward(needed);
    let of_edges: f64 =
        forest.downward().filter(|&(node, _)| needed[node] > 0).map(|(_, up)| network.conduit[up.edge]).sum();
    let with_hub =
        network.hubs.iter().map(|hub| if hub.locked_in { 0.0 } else { hub.cost + depths[hub.node] });
    of_edges + with_hub.fold(f64::INFINITY, f64::min)
}
