//! Rough tolls by subgradient steps: a fair bound long before the linear program of a large plan is solved.

use super::band::Band;
use super::commodity::Commodity;
use super::prove;
use super::tolls::Tolls;
use crate::graph::ShortestPaths;
use crate::planners::routing::methods::Step;
use crate::planners::routing::methods::layout::Layout;
use crate::run::Stopped;

const ROUNDS: u32 = 40;
/// Steps have halved after this many rounds.
const HALVING_ROUNDS: f64 = 10.0;
/// The first step of the logarithm of a trunk's share, for each unit of utilisation.
const SHARE_STEP: f64 = 2.0;
/// The first step of a toll per circuit, relative to an average circuit's part of the score.
const CIRCUIT_STEP: f64 = 0.05;
/// A trunk counts as no fuller than this, lest one round throw its tolls far off.
const FULLEST: f64 = 1.5;

pub async fn climb(pinned: &Layout<'_>, commodities: &[Commodity]) -> Result<(), Stopped> {
    let network = pinned.network;
    network.search.trace(|| Step::Price { rounds: ROUNDS });
    // The tolls by size share out the cost of the peak.
    let mut shares = network.capacities.clone();
    let mut per_circuit = vec![0.0; shares.len()];
    for round in 1..=ROUNDS {
        let scale = network.score(0.0, 1.0) / shares.iter().sum::<f64>();
        let when_full: Vec<_> = shares.iter().map(|share| share * scale).collect();
        let mut tolls = Tolls::new(pinned, Band::whole(pinned), &when_full, per_circuit.clone());
        let (mut loads, mut counts) = (pinned.loads.clone(), pinned.counts.clone());
        let mut follow = |index: usize, tree: &ShortestPaths| {
            let commodity = &commodities[index];
            for hop in tree.path_from(commodity.ends[0]) {
                loads[hop.edge] += commodity.size * commodity.demand();
                counts[hop.edge] += commodity.circuits.len() as u32;
            }
        };
        tolls.price(commodities, &mut follow).await?;
        prove(network, tolls.bound);

        let step = 1.0 / (1.0 + f64::from(round) / HALVING_ROUNDS);
        for trunk in network.trunks() {
            let by_size = (loads[trunk] / network.capacities[trunk]).min(FULLEST);
            let by_count = (f64::from(counts[trunk]) / f64::from(network.slots[trunk].max(1))).min(FULLEST);
            shares[trunk] *= libm::exp(step * SHARE_STEP * by_size);
            let rise = step * CIRCUIT_STEP * (by_count - 1.0) / network.sizes.len() as f64;
            per_circuit[trunk] = (per_circuit[trunk] + rise).max(0.0);
        }
    }
    Ok(())
}
