//! One branch-and-price tree for the bound, in turn with annealing and with large neighbourhood search around
//! the incumbent.

use rand::RngExt;
use trunkline_core::contract::{Lock, Planner, Search};
use trunkline_run::{Rng, Stopped};
use trunkline_search::exact::Scope;

use super::anneal::Annealer;
use super::relaxation::Relaxation;
use super::tree::BranchAndPrice;
use super::{Step, ensure_design, greedy};
use crate::model::{Limits, locked_limits};
use crate::network::Network;
use crate::{Design, Rings};

/// How a round shares its work between the tree and the heuristics.
struct Parameters {
    /// The nodes of the main tree.
    nodes_per_round: u64,
    /// The neighbourhoods after each cooling but the first.
    neighbourhoods_per_round: usize,
    /// The node limit of one neighbourhood's tree.
    neighbourhood_nodes: u64,
    /// After `n` failures in a row, the heuristics next run `n / failures_per_round_skipped` rounds later, or
    /// in the next round.
    failures_per_round_skipped: u64,
    /// The rings that a neighbourhood frees at first: one more after a tree that ends, and one fewer
    /// otherwise. A plan with at most twice as many has no annealing and no neighbourhoods.
    first_width: usize,
    /// The lower limit of that width.
    min_width: usize,
}

const PARAMETERS: Parameters = Parameters {
    nodes_per_round: 30,
    neighbourhoods_per_round: 2,
    neighbourhood_nodes: 15,
    failures_per_round_skipped: 2,
    first_width: 12,
    min_width: 6,
};

pub async fn solve(network: &Network<'_>, search: &Search<Rings>) -> Result<(), Stopped> {
    let plan = network.plan;
    let locked: Vec<_> = plan.rings.iter().map(|ring| u32::from(ring.lock == Lock::In)).collect();
    search.prove(least_cost(network, &locked));
    if let Some(design) = greedy::complete(network, &locked, Vec::new(), search).await? {
        search.trace_state(|| (Step::Greedy { rings: design.built_rings().count() }, plan.pieces(&design)));
        search.offer(design);
    }
    ensure_design(network, search).await?;

    let limits = locked_limits(network);
    if let Some(draft) = search.take_draft() {
        repair(network, &draft, &limits, search).await?;
    }
    let mut relaxation = Relaxation::new(network, search).await?;
    let mut tree = BranchAndPrice::new(limits.clone(), Scope::WholePlan, search);
    let (mut rng, mut width) = (search.run.rng(0), PARAMETERS.first_width);
    let is_large = plan.rings.len() > 2 * PARAMETERS.first_width;
    let mut annealer = is_large.then(|| Annealer::new(network));
    // Fruitless tries at a better design come ever more seldom, so that the proof gets the time.
    let (mut failures, mut next_try) = (0, 0);
    for round in 0..search.goal.iterations.unwrap_or(u64::MAX) {
        // A large plan's nodes are slow, so its first bound and its first good design come without them.
        if is_large && round == 0 {
            relaxation.bound_by_sizes(search).await?;
        } else {
            tree.explore(PARAMETERS.nodes_per_round, &mut relaxation).await?;
        }
        if tree.is_finished() {
            break;
        }
        let Some(annealer) = annealer.as_mut().filter(|_| round >= next_try) else { continue };
        let revision = search.revision();
        annealer.cool(&mut rng, search).await?;
        // The tree's first nodes narrow the gap more than any neighbourhood.
        let neighbourhoods = if round == 0 { 0 } else { PARAMETERS.neighbourhoods_per_round };
        for _ in 0..neighbourhoods {
            let is_exhausted =
                search_neighbourhood(region(plan, width, &mut rng), &limits, &mut relaxation, search).await?;
            width = if is_exhausted {
                (width + 1).min(plan.rings.len())
            } else {
                (width - 1).max(PARAMETERS.min_width)
            };
        }
        failures = if search.revision() == revision { failures + 1 } else { 0 };
        next_try = round + failures / PARAMETERS.failures_per_round_skipped;
    }
    Ok(())
}

/// A small tree on these rings, with the others held as in the incumbent. Returns whether it ran to its end.
async fn search_neighbourhood(
    rings: Vec<usize>,
    limits: &[Limits],
    relaxation: &mut Relaxation<'_>,
    search: &Search<Rings>,
) -> Result<bool, Stopped> {
    let Some(design) = search.best() else { return Ok(false) };
    let mut fixed = limits.to_vec();
    for (ring, &size) in design.sizes.iter().enumerate().filter(|(ring, _)| !rings.contains(ring)) {
        fixed[ring] = (size.into(), size.into());
    }
    search.trace(|| Step::Neighbourhood { rings });
    let mut tree = BranchAndPrice::new(fixed, Scope::Restricted, search);
    tree.explore(PARAMETERS.neighbourhood_nodes, relaxation).await?;
    Ok(tree.is_finished())
}

/// Routes all demands afresh in the draft's rings, as far as the locks allow those, and enlarges them where it must.
async fn repair(
    network: &Network<'_>,
    draft: &Design,
    limits: &[Limits],
    search: &Search<Rings>,
) -> Result<(), Stopped> {
    let within = |(&size, &(least, most)): (&u32, &Limits)| f64::from(size).clamp(least, most) as u32;
    let sizes: Vec<_> = draft.sizes.iter().zip(limits).map(within).collect();
    if let Some(design) = greedy::complete(network, &sizes, Vec::new(), search).await? {
        search.offer_repaired(design);
    }
    Ok(())
}

/// A first bound: the cost of the locked rings, and of loading and unloading every DS3.
fn least_cost(network: &Network, locked: &[u32]) -> f64 {
    let rings = locked.iter().zip(&network.ring_prices).map(|(&size, price)| f64::from(size) * price);
    network.loading_cost + rings.sum::<f64>()
}

/// Up to `width` rings, each touching the nodes of those before it, and more likely the more of them.
fn region(plan: &Rings, width: usize, rng: &mut Rng) -> Vec<usize> {
    let (mut rings, mut touched) = (Vec::new(), vec![false; plan.nodes.len()]);
    while rings.len() < width {
        let free = (0..plan.rings.len()).filter(|ring| !rings.contains(ring));
        let scored = free.map(|ring| {
            let nodes = &plan.rings[ring].nodes;
            let share = nodes.iter().filter(|&&node| touched[node]).count() as f64 / nodes.len() as f64;
            (ring, (share + f64::EPSILON) * rng.random_range(0.3..1.0))
        });
        let Some((ring, _)) = scored.max_by(|a, b| a.1.total_cmp(&b.1)) else { break };
        plan.rings[ring].nodes.iter().for_each(|&node| touched[node] = true);
        rings.push(ring);
    }
    rings
}
