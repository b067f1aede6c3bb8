//! Rough duals by subgradient steps: a fair bound long before the linear program of a large plan is solved.
//!
//! The duals of the utilisation rows stay on a simplex, where they sum to the peak's cost `1 − δ`, so they
//! take exponentiated steps. Those of the circuit counts take projected steps.

use trunkline_run::Stopped;
use trunkline_search::lagrangian::{Domain, Evaluation, Subproblem, subgradient};

use super::commodity::Commodity;
use super::duals::Duals;
use super::prove;
use super::range::PeakRange;
use crate::methods::Step;
use crate::methods::solution::PartialSolution;

/// With the step size `s`.
struct Parameters {
    ascent: subgradient::Parameters,
    /// `share ← share × exp(s × share_step × utilisation)`.
    share_step: f64,
    /// `ν ← max(0, ν + s × circuit_step × (count / slots − 1) / circuits)`.
    circuit_step: f64,
    /// Both `utilisation` and `count / slots` are capped at this, lest one round throw the duals far off.
    max_utilisation: f64,
}

const PARAMETERS: Parameters = Parameters {
    ascent: subgradient::Parameters { steps: 40, halving_steps: 10.0 },
    share_step: 2.0,
    circuit_step: 0.05,
    max_utilisation: 1.5,
};

pub async fn ascend(pinned: &PartialSolution<'_>, commodities: &[Commodity<'_>]) -> Result<(), Stopped> {
    let (network, channels) = (pinned.network, pinned.network.channels().len());
    network.search.trace(|| Step::Price { rounds: PARAMETERS.ascent.steps });
    let multipliers = [network.capacities.clone(), vec![0.0; channels]].concat();
    let domains = [vec![Domain::Share; channels], vec![Domain::UpTo(f64::INFINITY); channels]].concat();
    let mut subproblem = ShortestRoutes { pinned, commodities };
    PARAMETERS.ascent.ascend(&mut subproblem, multipliers, &domains, 2 * channels, &network.search.run).await
}

/// The Lagrangian subproblem, which proves each bound that it finds.
///
/// The multipliers are each channel's share of the peak's cost, in any scale, and then each channel's `ν`. A
/// solution has each channel's load, and then each channel's count of circuits.
struct ShortestRoutes<'a> {
    pinned: &'a PartialSolution<'a>,
    commodities: &'a [Commodity<'a>],
}

impl Subproblem for ShortestRoutes<'_> {
    async fn solve(&mut self, multipliers: &[f64], solution: &mut [f64]) -> Result<Evaluation, Stopped> {
        let Self { pinned, commodities } = *self;
        let (network, channels) = (pinned.network, pinned.network.channels().len());
        let (shares, per_circuit) = multipliers.split_at(channels);
        let scale = network.score(0.0, 1.0) / shares.iter().sum::<f64>();
        let utilisation_duals: Vec<_> = shares.iter().map(|share| share * scale).collect();
        let duals = Duals::new(pinned, PeakRange::whole(pinned), &utilisation_duals, per_circuit.to_vec());

        let (loads, counts) = solution.split_at_mut(channels);
        for channel in network.channels() {
            (loads[channel], counts[channel]) = (pinned.loads[channel], pinned.counts[channel].into());
        }
        let mut follow = |index: usize, path: &[usize]| {
            let commodity = &commodities[index];
            commodity.size.along(path).for_each(|(channel, load)| {
                loads[channel] += load * commodity.demand();
                counts[channel] += commodity.demand();
            });
        };
        let bound = duals.price(commodities, &mut follow).await?;
        prove(network, bound);
        Ok(Evaluation { bound, work: 0 })
    }

    fn subgradient(&self, solution: &[f64], direction: &mut [f64]) {
        let (network, channels) = (self.pinned.network, self.pinned.network.channels().len());
        for channel in network.channels() {
            let by_size = (solution[channel] / network.capacities[channel]).min(PARAMETERS.max_utilisation);
            let by_count = (solution[channels + channel] / f64::from(network.slots[channel].max(1)))
                .min(PARAMETERS.max_utilisation);
            direction[channel] = PARAMETERS.share_step * by_size;
            direction[channels + channel] =
                PARAMETERS.circuit_step * (by_count - 1.0) / network.sizes.len() as f64;
        }
    }
}
