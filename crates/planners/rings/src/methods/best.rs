//! One branch-and-price tree for the bound, in turn with annealing and with large neighbourhood search around
//! the incumbent.

use trunkline_core::contract::{Lock, Planner, Search};
use trunkline_run::{Duty, Stopped};
use trunkline_search::exact::Scope;
use trunkline_search::neighbourhood::{Budget, Lns};

use super::anneal::Annealer;
use super::lagrangian::Lagrangian;
use super::neighbourhood::{self, Regions};
use super::pacing::{Pace, Pacer};
use super::relaxation::Relaxation;
use super::tree::BranchAndPrice;
use super::{Step, admm, ensure_design, greedy};
use crate::model::{Limits, locked_limits};
use crate::network::Network;
use crate::{Design, Rings};

/// How a round shares its work between the tree and the heuristics.
struct Parameters {
    /// The nodes of the main tree.
    nodes_per_round: u64,
    coolings: Pace,
    /// A cooling that saves more than this share is followed by another at once.
    large_gain: f64,
    neighbourhoods: Pace,
    /// A plan with at most so many rings has no annealing and no neighbourhoods.
    max_small_rings: usize,
    /// With more, the simplex method is slow to solve the relaxation, which has a row for each.
    many_demands: usize,
    /// With so many, the first ascent ends at a round that gains less than this share. Later ones ask a tenth as much.
    first_min_gain: f64,
    /// The simplex method takes over after so many of ADMM's designs in a row were no better.
    max_admm_failures: u32,
}

const PARAMETERS: Parameters = Parameters {
    nodes_per_round: 30,
    coolings: Pace { share: 1.0, patience: 1.0 },
    large_gain: 0.02,
    neighbourhoods: Pace { share: 0.5, patience: 5.0 },
    max_small_rings: 24,
    many_demands: 1_000,
    first_min_gain: 2e-3,
    max_admm_failures: 4,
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
    if let Some(draft) = search.take_remains() {
        repair(network, &draft, &limits, search).await?;
    }
    if plan.demands.len() > PARAMETERS.many_demands {
        solve_by_multipliers(network, &locked, search).await?;
    }
    let mut relaxation = Relaxation::new(network, search).await?;
    let mut tree = BranchAndPrice::new(limits.clone(), Scope::WholePlan, search);
    let (mut rng, mut lns) = (search.run.rng(0), Lns::new(neighbourhood::sizes(plan)));
    let is_large = plan.rings.len() > PARAMETERS.max_small_rings;
    let mut annealer = is_large.then(|| Annealer::new(network));
    let [mut coolings, mut neighbourhoods] = [PARAMETERS.coolings, PARAMETERS.neighbourhoods].map(Pacer::new);
    let mut tree_work = 0;
    for round in 0..search.goal.iterations.unwrap_or(u64::MAX) {
        let before = search.run.work_done();
        // A large plan's nodes are slow, so its first bound and its first good design come without them.
        if is_large && round == 0 {
            relaxation.bound_by_sizes(search).await?;
        } else {
            tree.explore(PARAMETERS.nodes_per_round, &mut relaxation).await?;
        }
        tree_work += search.run.work_done() - before;
        if tree.is_finished() {
            break;
        }
        // A team's lead leaves the designs to the others.
        let Some(annealer) = annealer.as_mut().filter(|_| search.run.duty() != Duty::Bound) else { continue };
        let mut is_due = coolings.is_due(tree_work);
        while is_due {
            let before = search.objective();
            coolings.take_turn(annealer.cool(&mut rng, search), search).await?;
            is_due = search.objective() < before.map(|cost| cost * (1.0 - PARAMETERS.large_gain));
        }
        let relaxed = relaxation.paths.ring_sizes();
        // The tree's first nodes narrow the gap more than any neighbourhood.
        while round > 0 && neighbourhoods.is_due(tree_work) {
            let mut regions = Regions {
                relaxation: &mut relaxation,
                limits: &limits,
                relaxed: &relaxed,
                rng: &mut rng,
                search,
            };
            neighbourhoods.take_turn(lns.run(&mut regions, Budget::rounds(1), search), search).await?;
        }
    }
    Ok(())
}

/// Lagrangian ascent for the bound, in turn with designs from its multipliers.
pub async fn solve_by_multipliers(
    network: &Network<'_>,
    locked: &[u32],
    search: &Search<Rings>,
) -> Result<(), Stopped> {
    let (mut lagrangian, mut rng) = (Lagrangian::new(network, &search.run).await?, search.run.rng(1));
    let (mut min_gain, mut failures) = (PARAMETERS.first_min_gain, 0);
    for _ in 0..search.goal.iterations.unwrap_or(u64::MAX) {
        lagrangian.ascend(min_gain, search).await?;
        let revision = search.revision();
        admm::design(network, (&lagrangian.duals(), &lagrangian.sizes()), locked, &mut rng, search).await?;
        (min_gain, failures) =
            (PARAMETERS.first_min_gain / 10.0, if search.revision() == revision { failures + 1 } else { 0 });
        if failures == PARAMETERS.max_admm_failures {
            break;
        }
    }
    Ok(())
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
