//! Branches on the peak utilisation. In each range, column generation gives a bound and duals, and the duals
//! guide a local search and an integer program over the routes of low reduced cost.

mod commodity;
mod duals;
mod negotiation;
mod neighbourhood;
mod program;
mod range;
mod relaxation;
mod shortlist;
mod subgradient;

use commodity::{Commodity, assign, routes_in};
use duals::Duals;
use negotiation::{Negotiation, Pace};
use program::PathMip;
use range::{PeakRange, has_few_levels};
use relaxation::Relaxation;
use trunkline_run::{Rng, Stopped};
use trunkline_solver::mip::{MipOptions, Obstacle};

use super::network::Network;
use super::solution::{IMPROVEMENT, PartialSolution};
use super::{Step, reasons};
use crate::Design;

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
};

/// A node of the tree: the designs whose peak lies in `range`.
struct Node {
    range: PeakRange,
    bound: f64,
    /// Whether `bound` is the range's own, rather than its parent's.
    relaxed: bool,
    attempts: u32,
}

impl Node {
    fn new(range: PeakRange, bound: f64) -> Self {
        Self { range, bound, relaxed: false, attempts: 0 }
    }
}

struct Tree<'a> {
    network: &'a Network<'a>,
    pinned: &'a PartialSolution<'a>,
    /// Also has a circuit on each trunk that is locked in, if that could be arranged.
    with_locks: Option<&'a PartialSolution<'a>>,
    commodities: &'a [Commodity],
    relaxation: Relaxation<'a>,
    open: Vec<Node>,
    /// The lowest bound of the nodes that are closed.
    closed: f64,
    attempts_left: u64,
    rng: Rng,
}

pub async fn solve<'a>(
    pinned: &'a PartialSolution<'a>,
    with_locks: Option<&'a PartialSolution<'a>>,
) -> Result<(), Stopped> {
    let (network, search) = (pinned.network, pinned.network.search);
    let range = PeakRange::whole(pinned);
    let least_delay =
        network.weights.iter().zip(&network.least_delays).map(|(weight, delay)| weight * delay).sum();
    let bound = network.score(least_delay, range.low);
    search.prove(bound);
    let mut rng = search.run.rng(0);
    if let Some((with_locks, draft)) = with_locks.zip(search.take_draft()) {
        repair(with_locks.clone(), &draft, &mut rng).await?;
    }
    if let Some(with_locks) = with_locks.filter(|_| search.best().is_none()) {
        Negotiation::new(with_locks.clone(), 1.0).run(PARAMETERS.first_design, &mut rng).await?;
    }
    let commodities = &Commodity::group(pinned);
    subgradient::ascend(pinned, commodities).await?;
    lower_peak(network, &mut rng).await?;
    let relaxation = Relaxation::new(pinned, commodities);
    let (open, closed) = (vec![Node::new(range, bound)], f64::INFINITY);
    let attempts_left = search.goal.iterations.unwrap_or(u64::MAX);
    let mut tree =
        Tree { network, pinned, with_locks, commodities, relaxation, open, closed, attempts_left, rng };
    tree.find_any_design().await?;
    tree.search().await
}

/// Keeps the paths that can still be taken, and negotiates paths for the other circuits under the peak that those make.
async fn repair(mut solution: PartialSolution<'_>, draft: &Design, rng: &mut Rng) -> Result<(), Stopped> {
    let (network, search) = (solution.network, solution.network.search);
    for circuit in solution.unrouted() {
        let path = &draft.paths[circuit];
        let is_open = path.iter().all(|&trunk| network.slots[trunk] > 0);
        if is_open && network.graph.is_path(network.ends(circuit), path) {
            solution.place(circuit, path.clone());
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

/// Whether a node with this bound is pruned: `bound ≥ (1 − gap) × incumbent`.
fn is_pruned(network: &Network, bound: f64) -> bool {
    let tolerance = network.search.goal.gap.max(IMPROVEMENT);
    bound >= network.search.objective().map_or(f64::INFINITY, |best| best * (1.0 - tolerance))
}

/// Reports `min(bound, incumbent)`, since `bound` need only hold for designs that beat the incumbent.
fn prove(network: &Network, bound: f64) {
    network.search.prove(network.search.objective().map_or(bound, |best| bound.min(best)));
}

impl<'a> Tree<'a> {
    /// Every design fits under a peak of 1, so that level alone decides feasibility. Its bound does not hold
    /// for the score. It is never reported, because the root is still open with a lower one.
    async fn find_any_design(&mut self) -> Result<(), Stopped> {
        let search = self.network.search;
        let mut node = Node::new(PeakRange { low: 1.0, high: 1.0 }, 0.0);
        while search.objective().is_none() {
            if node.attempts == PARAMETERS.max_attempts {
                return Err(Stopped);
            }
            let duals = self.relax(&mut node).await?;
            if node.bound.is_finite() {
                self.attempt(&mut node, &duals).await?;
            }
            if node.bound == f64::INFINITY && search.objective().is_none() {
                return reasons::refute(self.pinned, &duals.for_mean_circuit()).await;
            }
        }
        Ok(())
    }

    async fn search(&mut self) -> Result<(), Stopped> {
        let network = self.network;
        let (splits, mut is_root) = (has_few_levels(network), true);
        while let Some(mut node) = self.next_node() {
            network.search.checkpoint().await?;
            let duals = self.relax(&mut node).await?;
            if is_pruned(network, node.bound) {
                self.open.push(node);
            } else if splits && !node.range.is_level() {
                let parts = node.range.split(network, self.relaxation.peak());
                network.search.trace(|| Step::Split { level: parts[0].high });
                if std::mem::take(&mut is_root) {
                    self.round(parts[0].high, &duals).await?;
                }
                self.open.extend(parts.into_iter().map(|range| Node::new(range, node.bound)));
            } else {
                // A range that has just got its own bound waits its turn by that bound.
                if std::mem::replace(&mut node.relaxed, true) {
                    self.attempt(&mut node, &duals).await?;
                }
                self.open.push(node);
            }
        }
        Ok(())
    }

    /// Closes what it can, and takes the node with the lowest bound among those least tried.
    fn next_node(&mut self) -> Option<Node> {
        let is_closed =
            |node: &mut Node| is_pruned(self.network, node.bound) || node.attempts == PARAMETERS.max_attempts;
        self.closed = self.open.extract_if(.., is_closed).map(|node| node.bound).fold(self.closed, f64::min);
        prove(self.network, self.bound_of_others());
        let rank = |&index: &usize| (self.open[index].attempts, self.open[index].bound.to_bits());
        (0..self.open.len()).min_by_key(rank).map(|index| self.open.swap_remove(index))
    }

    /// Over all but the node in hand.
    fn bound_of_others(&self) -> f64 {
        self.open.iter().map(|node| node.bound).fold(self.closed, f64::min)
    }

    async fn relax(&mut self, node: &mut Node) -> Result<Duals<'a>, Stopped> {
        let (network, others) = (self.network, self.bound_of_others());
        if let Some(best) = incumbent(network) {
            self.relaxation.add(routes_in(&best, self.commodities));
        }
        let is_enough = |bound: f64| {
            prove(network, others.min(bound));
            node.bound = node.bound.max(bound);
            is_pruned(network, node.bound)
        };
        let duals = self.relaxation.solve(node.range, is_enough).await?;
        network.search.audit(duals.bound, |optimum| is_in(node.range, network, optimum));
        node.bound = node.bound.max(duals.bound);
        let (PeakRange { low, high }, bound) = (node.range, node.bound);
        if !node.relaxed {
            network.search.trace(|| Step::Relax { low, high, bound, closed: is_pruned(network, bound) });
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
    async fn attempt(&mut self, node: &mut Node, duals: &Duals<'_>) -> Result<(), Stopped> {
        self.attempts_left = self.attempts_left.checked_sub(1).ok_or(Stopped)?;
        let least_peak = self.relaxation.peak();
        let best_peak = incumbent(self.network).map_or(1.0, |best| best.peak());
        self.round(least_peak.midpoint(best_peak).max(least_peak).min(node.range.high), duals).await?;
        neighbourhood::improve(self.network, duals, &mut self.rng).await?;
        self.solve_exactly(node, duals).await?;
        node.attempts += 1;
        if node.attempts == PARAMETERS.max_attempts {
            self.network.search.obstacle.set(Some(Obstacle::Iterations));
        }
        let (network, PeakRange { low, high }, bound) = (self.network, node.range, node.bound);
        network.search.trace(|| Step::Attempt { low, high, bound, closed: is_pruned(network, bound) });
        Ok(())
    }

    /// Solves the integer program over the routes of least reduced cost. The node's bound becomes
    /// `min(the program's bound, Lagrangian bound + least reduced cost omitted)`.
    async fn solve_exactly(&self, node: &mut Node, duals: &Duals<'_>) -> Result<(), Stopped> {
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
        let others = self.bound_of_others();
        let mut on_bound = |bound_if_listed: f64| {
            node.bound = node.bound.max(bound_if_listed.min(bound_if_omitted));
            prove(network, others.min(node.bound));
        };
        program.solve(&options, &mut on_bound).await
    }
}
