//! Our method: annealing on the metrics, in rounds of growing length, against the bound from split flows.

use trunkline_core::contract::{Reason, counted, listed};
use trunkline_run::{Duty, Stopped};
use trunkline_search::fallback::{self, Decode};

use super::anneal::Cooling;
use super::bound::Bound;
use super::few_changes::Curve;
use super::network::Network;
use super::states::{Peaks, States};
use super::{Step, pressure};
use crate::presets::{Preset, changes_in};

struct Parameters {
    /// A cooling has so many moves for each arc, at first and at most. The number doubles with each round.
    moves_per_arc: [u64; 2],
    /// From so many moves for each arc on, every other cooling starts afresh. The rest start from the best design.
    moves_for_fresh_start: u64,
    /// Of the metrics of each fresh start in turn. Small ones tie more often, and large ones allow finer moves.
    medians: [f64; 3],
    /// As shares of the peak: the first after a fresh start, the first from the best design, and the last of both.
    temperatures: [f64; 3],
    /// The bound gets the work of so many routings from scratch in the first round. That doubles too.
    bound_routings: u64,
    /// A round has stalled if it lowers the peak by less than this share.
    stalled_share: f64,
    /// The search ends after so many of the longest rounds have stalled in a row.
    max_stalls: u32,
    /// After a stall from this round on, a tiny plan goes to the solver.
    rounds_before_solver: u64,
    /// It gets a model with up to so many coefficients. It would hardly prove a larger one.
    max_coefficients: f64,
}

const PARAMETERS: Parameters = Parameters {
    moves_per_arc: [4, 2048],
    moves_for_fresh_start: 64,
    medians: [30.0, 10.0, 20.0],
    temperatures: [0.01, 0.003, 0.0003],
    bound_routings: 30,
    stalled_share: 1e-4,
    max_stalls: 4,
    rounds_before_solver: 6,
    max_coefficients: 2_500.0,
};

pub async fn solve<'a>(network: &'a Network<'a>) -> Result<(), Stopped> {
    let (plan, search) = (network.plan, network.search);
    let today = network.repaired(plan.today.clone());
    check_rules(network, &today)?;
    search.prove(network.bridge_peak);
    if let Some(remains) = search.take_remains() {
        let metrics = network.repaired(remains.metrics);
        let fits = plan.max_changes.is_none_or(|most| changes_in(plan, &metrics) <= most);
        search.offer_repaired(if fits { metrics } else { today.clone() }.into());
    }
    // Of two designs with the same peak, today's is the better.
    search.revise(today.clone().into());
    let limit = plan.max_changes.filter(|&most| most < network.choice_count());
    if network.free_arcs.is_empty() || plan.max_metric == 1 || limit == Some(0) {
        search.objective().into_iter().for_each(|peak| search.prove(peak));
        return Ok(());
    }

    let peaks = Peaks::of(network, &today).await?;
    let (mut bound, mut curve) =
        (Bound::new(network, &peaks), Curve::new(network, today.clone(), peaks.highest));
    let mut states = States::new(network, today).await?;
    states.heed(&peaks).await?;
    search.trace_state(|| {
        (
            Step::Start { preset: Preset::Present, peak: peaks.highest.max(network.bridge_peak) },
            states.pieces(),
        )
    });
    if limit.is_none() {
        try_presets(network, &mut bound).await?;
    }
    let (rng, [mut moves_per_arc, most_moves], mut stalls) =
        (&mut search.run.rng(0), PARAMETERS.moves_per_arc, 0);
    for round in 0..search.goal.iterations.unwrap_or(u64::MAX) {
        let (earlier, moves) = (search.objective(), moves_per_arc * network.free_arcs.len() as u64);
        if search.run.duty() != Duty::Designs || round == 0 {
            let routings = PARAMETERS.bound_routings * moves_per_arc / PARAMETERS.moves_per_arc[0];
            bound.advance(routings * network.routing_work()).await?;
        }
        if let Some(most) = limit {
            if let Some(other) = search.take_external_incumbent() {
                let peak = Peaks::of(network, &other.metrics).await?.highest.max(network.bridge_peak);
                curve.add(network, other.metrics.clone(), peak);
            }
            curve.improve(most, moves, &mut states, &mut bound, rng).await?;
        } else {
            let temperatures = choose_start(&mut states, &mut bound, round, moves_per_arc).await?;
            Cooling { moves, temperatures }.run(&mut states, &mut bound, rng).await?;
        }
        let has_gained = search.objective() < earlier.map(|peak| (1.0 - PARAMETERS.stalled_share) * peak);
        if !has_gained
            && round >= PARAMETERS.rounds_before_solver
            && plan.coefficients() <= PARAMETERS.max_coefficients
        {
            search.trace(|| Step::Model);
            return fallback::solve(plan, search).await;
        }
        stalls = if has_gained || moves_per_arc < most_moves { 0 } else { stalls + 1 };
        if stalls >= PARAMETERS.max_stalls && search.goal.iterations.is_none() {
            search.warn("The search ended without a proof, because its last rounds found no lower peak. The bound is that of freely split flows, which shortest paths may not be able to reach.");
            search.run.stop();
            return Err(Stopped);
        }
        moves_per_arc = most_moves.min(2 * moves_per_arc);
    }
    Ok(())
}

/// Routes the metrics that a round's cooling starts from, and returns its temperatures.
async fn choose_start(
    states: &mut States<'_>,
    bound: &mut Bound<'_>,
    round: u64,
    moves_per_arc: u64,
) -> Result<[f64; 2], Stopped> {
    let (network, Parameters { medians, temperatures: [fresh, reheated, last], .. }) =
        (states.network, PARAMETERS);
    let is_fresh = round.is_multiple_of(2) && moves_per_arc >= PARAMETERS.moves_for_fresh_start;
    if is_fresh || round == 0 {
        // Between equal metrics and those inverse to the bandwidth.
        let lengths = network.unit_utilisations.iter().map(|unit| unit.sqrt()).collect();
        pressure::relieve(states, lengths, medians[round as usize / 2 % medians.len()]).await?;
        let peaks = Peaks::of(network, &states.metrics).await?;
        network.search.trace_state(|| {
            (Step::Relieve { peak: peaks.highest.max(network.bridge_peak) }, states.pieces())
        });
        bound.cap(&peaks);
        states.heed(&peaks).await?;
        network.offer_if_lower(peaks.highest, states.metrics.clone());
    }
    if let Some(best) = network.search.best().filter(|_| !is_fresh) {
        states.restart(&network.with_room(&best.metrics)).await?;
    }
    Ok([if is_fresh { fresh } else { reheated }, last])
}

/// Only symmetry can leave a plan without a design. `nearest` has the fewest changes that it forces.
fn check_rules(network: &Network, nearest: &[u32]) -> Result<(), Stopped> {
    let plan = network.plan;
    let uneven = (0..plan.links.len())
        .filter(|&link| plan.symmetric && plan.today[2 * link] != plan.today[2 * link + 1]);
    let locked = Vec::from_iter(uneven.clone().filter(|&link| plan.links[link].is_locked));
    let names = |links: &[usize]| listed(links.iter().map(|&link| &plan.links[link].id));
    let reason = if !locked.is_empty() {
        let text =
            format!("The metrics must be symmetric, but these links are locked at two: {}.", names(&locked));
        Reason::new(text).rows("links", locked)
    } else if let Some(most) = plan.max_changes.filter(|&most| changes_in(plan, nearest) > most) {
        let uneven = Vec::from_iter(uneven);
        let (changes, links) = (counted(uneven.len(), ["change", "changes"]), names(&uneven));
        let text = format!("Symmetric metrics take {changes}, on {links}, and max_changes is {most}.");
        Reason::new(text).rows("links", uneven).setting("max_changes")
    } else {
        return Ok(());
    };
    Err(network.search.refute(vec![reason.setting("symmetric")]))
}

async fn try_presets(network: &Network<'_>, bound: &mut Bound<'_>) -> Result<(), Stopped> {
    for preset in Preset::ALL.into_iter().skip(1).filter(|preset| preset.obstacle(network.plan).is_none()) {
        let metrics = preset.metrics(network.plan);
        let peaks = Peaks::of(network, &metrics).await?;
        bound.cap(&peaks);
        network.search.trace(|| Step::Start { preset, peak: peaks.highest.max(network.bridge_peak) });
        network.offer_if_lower(peaks.highest, metrics);
    }
    Ok(())
}
