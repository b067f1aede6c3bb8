//! Large neighbourhood search: an integer program reroutes some of the incumbent's circuits, and the rest
//! keep their paths.

use rand::RngExt;
use trunkline_core::graph::ShortestPaths;
use trunkline_run::order::Order;
use trunkline_run::{Rng, Stopped};
use trunkline_search::neighbourhood::{Budget, Effort, Lns, Neighbourhoods, Sizes};
use trunkline_solver::mip::{MipOptions, MipStatus};

use super::commodity::{Commodity, routes_in};
use super::duals::Duals;
use super::program::PathMip;
use super::range::PeakRange;
use super::shortlist;
use crate::methods::network::Network;
use crate::methods::solution::PartialSolution;
use crate::{Design, Routing};

/// The size of a neighbourhood, and how many are tried.
struct Parameters {
    /// So many circuits are freed.
    circuits: usize,
    /// They may take so many routes beside their shortest and their present ones.
    routes: usize,
    /// The pivot limit of one integer program.
    pivots: u64,
    /// For each attempt on a range.
    budget: Budget,
    /// Circuits are ranked by their hops from a random node, plus a uniform draw from 0 to this.
    noise: f64,
}

const PARAMETERS: Parameters = Parameters {
    circuits: 100,
    routes: 300,
    pivots: 500,
    budget: Budget { failures: 30, ..Budget::rounds(300) },
    noise: 2.0,
};

/// Does nothing for a plan so small that a neighbourhood would be half of it.
pub async fn improve(network: &Network<'_>, duals: &Duals<'_>, rng: &mut Rng) -> Result<(), Stopped> {
    if network.sizes.len() <= 2 * PARAMETERS.circuits {
        return Ok(());
    }
    let mut lns = Lns::new(Sizes::fixed(PARAMETERS.circuits as f64));
    lns.run(&mut Reroutings { network, duals, rng }, PARAMETERS.budget, network.search).await.map(drop)
}

struct Reroutings<'a> {
    network: &'a Network<'a>,
    duals: &'a Duals<'a>,
    rng: &'a mut Rng,
}

impl Neighbourhoods<Routing> for Reroutings<'_> {
    type Part = Vec<usize>;

    fn choose(&mut self, incumbent: &Design, size: f64) -> Vec<usize> {
        neighbours(self.network, incumbent, size as usize, self.rng)
    }

    async fn solve(&mut self, circuits: Vec<usize>, incumbent: &Design, _: u64) -> Result<Effort, Stopped> {
        let (network, best) = (self.network, PartialSolution::of(self.network, incumbent));
        let mut fixed = best.clone();
        for circuit in circuits {
            fixed.unroute(circuit);
        }
        let commodities = &Commodity::group(&fixed);
        let mut routes =
            shortlist::list(network, commodities, self.duals, f64::INFINITY, PARAMETERS.routes).await?.routes;
        routes.extend(routes_in(&best, commodities));
        let low = PeakRange::whole(&fixed).low;
        let high = best.peak().max(low);
        let range = PeakRange { low: if network.whole_sizes { high } else { low }, high };
        let options = MipOptions { pivot_limit: PARAMETERS.pivots, ..MipOptions::bare() };
        let result = PathMip::new(&fixed, commodities, range, routes).solve(&options, &mut |_| {}).await?;
        Ok(Effort { is_exhausted: result.status != MipStatus::Limit, work: result.pivots as f64 })
    }
}

/// Circuits that pass near a random node, and so contend for the same trunks.
fn neighbours(network: &Network, design: &Design, count: usize, rng: &mut Rng) -> Vec<usize> {
    let graph = &network.graph;
    let mut tree = ShortestPaths::new(graph);
    tree.grow(graph.ends(rng.random_range(0..graph.edge_count() as u32) as usize)[0], |_| 1.0);
    let hops_to = |trunk: usize| graph.ends(trunk).map(|end| tree.distance(end)).iter().sum::<f64>() / 2.0;
    let mut distance = |circuit: usize| {
        design.trunks(circuit).map(hops_to).fold(f64::INFINITY, f64::min)
            + rng.random_range(0.0..PARAMETERS.noise)
    };
    let unpinned = (0..network.sizes.len()).filter(|&circuit| !network.is_fixed(circuit));
    let mut ranked: Vec<_> = unpinned.map(|circuit| (distance(circuit), circuit)).collect();
    ranked.order_by(|a, b| a.0.total_cmp(&b.0));
    ranked.into_iter().take(count).map(|(_, circuit)| circuit).collect()
}
