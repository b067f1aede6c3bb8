//! Rough duals by subgradient steps: a fair bound long before the linear program of a large plan is solved.
//!
//! The duals of the utilisation rows stay on a simplex, where they sum to the peak's cost `1 − δ`, so they
//! take exponentiated steps. Those of the circuit counts take projected steps.

use trunkline_core::graph::ShortestPaths;
use trunkline_run::Stopped;

use super::commodity::Commodity;
use super::duals::Duals;
use super::prove;
use super::range::PeakRange;
use crate::methods::Step;
use crate::methods::solution::PartialSolution;

/// The step size in round `r` is `s = 1 / (1 + r / halving_rounds)`.
struct Parameters {
    /// The number of steps.
    rounds: u32,
    /// `s` has halved after this many rounds.
    halving_rounds: f64,
    /// `share ← share × exp(s × share_step × utilisation)`.
    share_step: f64,
    /// `ν ← max(0, ν + s × circuit_step × (count / slots − 1) / circuits)`.
    circuit_step: f64,
    /// Both `utilisation` and `count / slots` are capped at this, lest one round throw the duals far off.
    max_utilisation: f64,
}

const PARAMETERS: Parameters = Parameters {
    rounds: 40,
    halving_rounds: 10.0,
    share_step: 2.0,
    circuit_step: 0.05,
    max_utilisation: 1.5,
};

pub async fn ascend(pinned: &PartialSolution<'_>, commodities: &[Commodity]) -> Result<(), Stopped> {
    let network = pinned.network;
    network.search.trace(|| Step::Price { rounds: PARAMETERS.rounds });
    // Each trunk's share of the peak's cost, in any scale.
    let mut shares = network.capacities.clone();
    let mut per_circuit = vec![0.0; shares.len()];
    for round in 1..=PARAMETERS.rounds {
        let scale = network.score(0.0, 1.0) / shares.iter().sum::<f64>();
        let utilisation_duals: Vec<_> = shares.iter().map(|share| share * scale).collect();
        let mut duals = Duals::new(pinned, PeakRange::whole(pinned), &utilisation_duals, per_circuit.clone());
        let (mut loads, mut counts) = (pinned.loads.clone(), pinned.counts.clone());
        let mut follow = |index: usize, tree: &ShortestPaths| {
            let commodity = &commodities[index];
            for hop in tree.path_from(commodity.ends[0]) {
                loads[hop.edge] += commodity.size * commodity.demand();
                counts[hop.edge] += commodity.circuits.len() as u32;
            }
        };
        duals.price(commodities, &mut follow).await?;
        prove(network, duals.bound);

        let step_size = 1.0 / (1.0 + f64::from(round) / PARAMETERS.halving_rounds);
        for trunk in network.trunks() {
            let by_size = (loads[trunk] / network.capacities[trunk]).min(PARAMETERS.max_utilisation);
            let by_count = (f64::from(counts[trunk]) / f64::from(network.slots[trunk].max(1)))
                .min(PARAMETERS.max_utilisation);
            shares[trunk] *= libm::exp(step_size * PARAMETERS.share_step * by_size);
            let rise = step_size * PARAMETERS.circuit_step * (by_count - 1.0) / network.sizes.len() as f64;
            per_circuit[trunk] = (per_circuit[trunk] + rise).max(0.0);
        }
    }
    Ok(())
}
