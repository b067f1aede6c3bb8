//! Branches on the peak utilisation. In each range, column generation gives a bound and duals, and the duals
//! guide a local search and an integer program over the routes of low reduced cost.

mod bundle;
mod commodity;
mod duals;
mod enumeration;
mod negotiation;
mod neighbourhood;
mod program;
mod range;
mod relaxation;
mod shortlist;
mod smoothing;
mod subgradient;

use commodity::{Commodity, assign, routes_in};
use duals::Duals;
use negotiation::{Negotiation, Pace};
use program::PathMip;
use range::{PeakRange, has_few_levels};
use relaxation::Relaxation;
use serde::{Deserialize, Serialize};
use smoothing::Smoothing;
use trunkline_run::{Rng, Stopped};
use trunkline_search::exact::Scope;
use trunkline_search::tree::{self, Brancher, Outcome};
use trunkline_solver::mip::{MipOptions, Obstacle};

use super::network::Network;
use super::solution::PartialSolution;
use super::{Step, reasons};
use crate::{Design, Routing};

/// The tuning of the tree. The subgradient steps and the two local searches have their own.
struct Parameters {
    /// The negotiation for a first design.
    first_design: Pace,
    /// The negotiations that repair a design or lower its peak.
    quick: Pace,
    /// The negotiation that starts from the rounded relaxation.
    after_rounding: Pace,
    /// The first designs aim at `(1 − reduction) × peak`, for as long as they get half of the way.
    peak_reductions: [f64; 2],
    /// Attempt `a`, counted from 0, has `first_routes × 2^min(a, max_doublings)` routes beside the shortest.
    first_routes: usize,
    /// The routes double at most so often.
    max_doublings: u32,
    /// Attempt `a` has `first_pivots × 4^a` pivots.
    first_pivots: u64,
    /// A node that so many attempts have not closed is given up.
    max_attempts: u32,
    /// From so many commodities on, the search opens with `opening_sweeps` of smoothing.
    smoothed_from: usize,
    opening_sweeps: u64,
    /// Beyond so many commodities the linear program is too slow to help, and smoothing goes on for `max_sweeps`.
    max_commodities: usize,
    max_sweeps: u64,
}

const PARAMETERS: Parameters = Parameters {
    first_design: Pace { rise: 1.0, sweeps: 100, designs: 1 },
    quick: Pace { rise: 1.0, sweeps: 20, designs: 1 },
    after_rounding: Pace { rise: 0.2, sweeps: 200, designs: 5 },
    peak_reductions: [0.1, 0.03],
    first_routes: 400,
    max_doublings: 7,
    first_pivots: 3000,
    max_attempts: 14,
    smoothed_from: 3_000,
    opening_sweeps: 40,
    max_commodities: 30_000,
    max_sweeps: 300,
};

/// A node of the tree: the designs whose peak lies in `range`.
#[derive(Serialize, Deserialize)]
struct Node {
    range: PeakRange,
    /// Whether its bound is the range's own, rather than its parent's.
    relaxed: bool,
    /// It is deferred after each, so that the nodes take turns.
    attempts: u32,
}

impl Node {
    fn new(range: PeakRange) -> Self {
        Self { range, relaxed: false, attempts: 0 }
    }
}

impl tree::Node for Node {}

type Tree<'a> = tree::Tree<'a, Routing, Node>;

struct PeakBrancher<'a> {
    network: &'a Network<'a>,
    pinned: &'a PartialSolution<'a>,
    /// Also has a circuit on each trunk that is locked in, if that could be arranged.
    with_locks: Option<&'a PartialSolution<'a>>,
    commodities: &'a [Commodity<'a>],
    relaxation: Relaxation<'a>,
    /// Whether the peak has few enough levels to branch on.
    splits: bool,
    has_split: bool,
    attempts_left: u64,
    rng: Rng,
}

pub async fn solve<'a>(
    pinned: &'a PartialSolution<'a>,
    with_locks: Option<&'a PartialSolution<'a>>,
) -> Result<(), Stopped> {
    let (network, search) = (pinned.network, pinned.network.search);
    let range = PeakRange::whole(pinned);
    let least_delay = (network.plan.circuits.iter().zip(&network.weights).zip(&network.least_delays))
        .map(|((circuit, weight), delay)| circuit.path_count() as f64 * weight * delay)
        .sum();
    let bound = network.score(least_delay, range.low);
    search.prove(bound);
    let mut rng = search.run.rng(0);
    if let Some((with_locks, draft)) = with_locks.zip(search.take_remains()) {
        repair(with_locks.clone(), &draft, &mut rng).await?;
    }
    let commodities = &Commodity::group(pinned);
    let is_vast = commodities.len() > PARAMETERS.max_commodities;
    if let Some(with_locks) = with_locks.filter(|_| commodities.len() >= PARAMETERS.smoothed_from) {
        let mut smoothing =
            Smoothing::new(pinned, commodities, incumbent(network).unwrap_or_else(|| with_locks.clone()));
        let sweeps = if is_vast {
            search.goal.iterations.unwrap_or(PARAMETERS.max_sweeps)
        } else {
            PARAMETERS.opening_sweeps
        };
        for _ in 0..sweeps {
            smoothing.sweep().await?;
        }
        if is_vast && search.best().is_some() {
            search.obstacle.set(Some(Obstacle::Iterations));
            return Ok(());
        }
    }
    if let Some(with_locks) = with_locks.filter(|_| search.best().is_none()) {
        Negotiation::new(with_locks.clone(), 1.0).run(PARAMETERS.first_design, &mut rng).await?;
    }
    subgradient::ascend(pinned, commodities).await?;
    lower_peak(network, &mut rng).await?;
    let mut brancher = PeakBrancher {
        network,
        pinned,
        with_locks,
        commodities,
        relaxation: Relaxation::new(pinned, commodities),
        splits: has_few_levels(network),
        has_split: false,
        attempts_left: search.goal.iterations.unwrap_or(u64::MAX),
        rng,
    };
    let new_tree = |scope, range, bound| {
        let parameters = tree::Parameters { gap: search.goal.gap, ..tree::Parameters::new(scope) };
        Tree::new(search, parameters, vec![Node::new(range)], bound)
    };
    if search.best().is_none() {
        let mut tree = new_tree(Scope::Restricted, PeakRange { low: 1.0, high: 1.0 }, 0.0);
        tree.step(&mut Feasibility(&mut brancher)).await?;
    }
    let mut tree = new_tree(Scope::WholePlan, range, bound).shared("peaks");
    while !tree.is_finished() {
        tree.explore(u64::MAX, &mut brancher).await?;
        tree.resume_deferred();
    }
    Ok(())
}

/// Keeps the paths that can still be taken, and negotiates paths for the other circuits under the peak that those make.
async fn repair(mut solution: PartialSolution<'_>, draft: &Design, rng: &mut Rng) -> Result<(), Stopped> {
    let (network, search) = (solution.network, solution.network.search);
    for circuit in solution.unrouted() {
        if !draft.trunks(circuit).any(|trunk| network.is_closed(trunk))
            && let Some(route) =
                network.terms(circuit).admit(network, [&draft.paths[circuit], &draft.backups[circuit]])
        {
            solution.place(circuit, route);
        }
    }
    for peak in [solution.peak(), 1.0] {
        Negotiation::new(solution.clone(), peak).run(PARAMETERS.quick, rng).await?;
        if let Some(best) = search.best() {
            search.offer_repaired(Design::clone(&best));
            break;
        }
    }
    Ok(())
}

/// Whether a design's peak lies in the range.
fn is_in(range: PeakRange, network: &Network, design: &Design) -> bool {
    (range.low..=range.high).contains(&PartialSolution::of(network, design).peak())
}

/// Gives the linear program a good design to start from.
async fn lower_peak<'a>(network: &'a Network<'a>, rng: &mut Rng) -> Result<(), Stopped> {
    let search = network.search;
    for reduction in PARAMETERS.peak_reductions {
        while let Some(solution) = incumbent(network) {
            let (revision, peak) = (search.revision(), solution.peak());
            Negotiation::new(solution, (1.0 - reduction) * peak).run(PARAMETERS.quick, rng).await?;
            if search.revision() == revision
                || incumbent(network).is_some_and(|best| best.peak() > (1.0 - reduction / 2.0) * peak)
            {
                break;
            }
        }
    }
    Ok(())
}

fn incumbent<'a>(network: &'a Network<'a>) -> Option<PartialSolution<'a>> {
    network.search.best().map(|design| PartialSolution::of(network, &design))
}

/// Reports `min(bound, incumbent)`, since `bound` need only hold for designs that beat the incumbent.
fn prove(network: &Network, bound: f64) {
    network.search.prove(network.search.objective().map_or(bound, |best| bound.min(best)));
}

/// Finds any design, or proves that there is none. Every design fits under a peak of 1, so that level alone
/// decides it. The level's bound does not hold for the score.
struct Feasibility<'a, 'b>(&'a mut PeakBrancher<'b>);

impl Brancher<Routing> for Feasibility<'_, '_> {
    type Node = Node;

    async fn process(&mut self, mut node: Node, tree: &mut Tree<'_>) -> Result<Outcome<Node>, Stopped> {
        let (search, brancher) = (self.0.network.search, &mut *self.0);
        while search.objective().is_none() {
            if node.attempts == PARAMETERS.max_attempts {
                return Err(Stopped);
            }
            let duals = brancher.relax(&node, tree).await?;
            if tree.node_bound().is_finite() {
                brancher.attempt(&mut node, &duals, tree).await?;
            }
            if tree.node_bound() == f64::INFINITY && search.objective().is_none() {
                search.explain(reasons::no_routing());
                let crowded = reasons::route_with_overloads(brancher.pinned).await?;
                reasons::refute(&crowded, &duals.for_mean_circuit()).await?;
            }
        }
        Ok(Outcome::Closed)
    }
}

impl Brancher<Routing> for PeakBrancher<'_> {
    type Node = Node;

    async fn process(&mut self, mut node: Node, tree: &mut Tree<'_>) -> Result<Outcome<Node>, Stopped> {
        let duals = self.relax(&node, tree).await?;
        if tree.is_cut_off(tree.node_bound()) {
            return Ok(Outcome::Closed);
        }
        if self.splits && !node.range.is_level() {
            let mut parts = node.range.split(self.network, self.relaxation.peak());
            self.network.search.trace(|| Step::Split { level: parts[0].high });
            if !std::mem::replace(&mut self.has_split, true) {
                self.round(parts[0].high, &duals).await?;
            }
            // The level of the relaxation goes first.
            parts.rotate_left(1);
            return Ok(Outcome::Branched(parts.into_iter().map(Node::new).collect()));
        }
        // A range that has just got its own bound waits its turn by that bound.
        if !std::mem::replace(&mut node.relaxed, true) {
            return Ok(Outcome::Branched(vec![node]));
        }
        self.attempt(&mut node, &duals, tree).await?;
        Ok(if node.attempts == PARAMETERS.max_attempts { Outcome::Closed } else { Outcome::Deferred(node) })
    }
}

impl<'a> PeakBrancher<'a> {
    async fn relax(&mut self, node: &Node, tree: &mut Tree<'_>) -> Result<Duals<'a>, Stopped> {
        let network = self.network;
        if let Some(best) = incumbent(network) {
            self.relaxation.add(routes_in(&best, self.commodities));
        }
        let is_enough = |bound: f64| {
            tree.tighten(bound);
            tree.is_cut_off(tree.node_bound())
        };
        let duals = self.relaxation.solve(node.range, is_enough).await?;
        network.search.audit(duals.bound, |optimum| is_in(node.range, network, optimum));
        tree.tighten(duals.bound);
        let (PeakRange { low, high }, bound) = (node.range, tree.node_bound());
        if !node.relaxed {
            network.search.trace(|| Step::Relax { low, high, bound, closed: tree.is_cut_off(bound) });
        }
        Ok(duals)
    }

    /// Rounds the linear program's flows, and negotiates them down to `peak`.
    async fn round(&mut self, peak: f64, duals: &Duals<'_>) -> Result<(), Stopped> {
        let Some(mut solution) = self.with_locks.cloned() else { return Ok(()) };
        assign(&mut solution, self.commodities, self.relaxation.flows());
        Negotiation::new(solution, peak).with_duals(duals).run(PARAMETERS.after_rounding, &mut self.rng).await
    }

    /// One iteration: searches a range that is not split any further, with more effort each time.
    async fn attempt(
        &mut self,
        node: &mut Node,
        duals: &Duals<'_>,
        tree: &mut Tree<'_>,
    ) -> Result<(), Stopped> {
        self.attempts_left = self.attempts_left.checked_sub(1).ok_or(Stopped)?;
        let least_peak = self.relaxation.peak();
        let best_peak = incumbent(self.network).map_or(1.0, |best| best.peak());
        self.round(least_peak.midpoint(best_peak).max(least_peak).min(node.range.high), duals).await?;
        neighbourhood::improve(self.network, duals, &mut self.rng).await?;
        self.solve_exactly(node, duals, tree).await?;
        node.attempts += 1;
        if node.attempts == PARAMETERS.max_attempts {
            self.network.search.obstacle.set(Some(Obstacle::Iterations));
        }
        let (network, PeakRange { low, high }, bound) = (self.network, node.range, tree.node_bound());
        network.search.trace(|| Step::Attempt { low, high, bound, closed: tree.is_cut_off(bound) });
        Ok(())
    }

    /// Solves the integer program over the routes of least reduced cost. The node's bound becomes
    /// `min(the program's bound, Lagrangian bound + least reduced cost omitted)`.
    async fn solve_exactly(
        &self,
        node: &Node,
        duals: &Duals<'_>,
        tree: &mut Tree<'_>,
    ) -> Result<(), Stopped> {
        let (network, search) = (self.network, self.network.search);
        let max_reduced_cost = search.objective().map_or(f64::INFINITY, |best| best - duals.bound);
        let budget = PARAMETERS.first_routes << node.attempts.min(PARAMETERS.max_doublings);
        let shortlist = shortlist::list(network, self.commodities, duals, max_reduced_cost, budget).await?;
        let mut routes = shortlist.routes;
        let bound_if_omitted = duals.bound + shortlist.least_reduced_cost_omitted;
        search.audit(bound_if_omitted, |optimum| {
            let taken = routes_in(&PartialSolution::of(network, optimum), self.commodities);
            is_in(node.range, network, optimum) && taken.iter().any(|route| !routes.contains(route))
        });
        routes.extend(self.relaxation.flows().map(|(route, _)| route.clone()));
        routes.extend(incumbent(network).iter().flat_map(|best| routes_in(best, self.commodities)));
        let program = PathMip::new(self.pinned, self.commodities, node.range, routes);

        // Just inside the gap, so that rounding cannot leave the range open.
        let gap = 0.99 * search.goal.gap;
        let options = MipOptions {
            gap,
            pivot_limit: PARAMETERS.first_pivots << (2 * node.attempts),
            ..MipOptions::default()
        };
        let mut on_bound = |bound_if_listed: f64| tree.tighten(bound_if_listed.min(bound_if_omitted));
        program.solve(&options, &mut on_bound).await.map(drop)
    }
}
