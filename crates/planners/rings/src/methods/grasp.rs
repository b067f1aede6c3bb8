//! The paper's heuristic (Figure 16): round the relaxation up, then shrink rings while the traffic still fits.

use std::collections::HashMap;

use rand::RngExt;
use trunkline_core::contract::{Planner, Search};
use trunkline_run::order::Order;
use trunkline_run::{Rng, Stopped};

use super::paths::{PathLp, Relaxed, WHOLE};
use super::{Step, ensure_design};
use crate::model::{Limits, locked_limits, sizing};
use crate::network::{Detail, Network};
use crate::{Configuration, Design, Piece, Rings};

/// What the paper leaves open. Its α is a setting of the plan.
struct Parameters {
    /// Unless the run asks for another number.
    iterations: u64,
    /// The start is the mean of so many optimal vertices of the relaxation, rounded up.
    vertices: usize,
    /// For each vertex, a ring's price is multiplied by `1 + u`, with `u` uniform within plus or minus this.
    perturbation: f64,
}

const PARAMETERS: Parameters = Parameters { iterations: 200, vertices: 12, perturbation: 1e-4 };

/// Keeps γ finite for a ring that the relaxation leaves a whole unit or more under its limit.
pub const MIN_XI: f64 = 0.01;

struct Grasp<'a> {
    network: &'a Network<'a>,
    search: &'a Search<Rings>,
    locked: Vec<Limits>,
    /// Tests whether the traffic fits, perhaps at low detail.
    relaxation: PathLp<'a>,
    /// Routes a configuration at full detail.
    router: PathLp<'a>,
    priced: HashMap<Vec<u32>, Option<Configuration>>,
}

pub async fn solve(network: &Network<'_>, search: &Search<Rings>) -> Result<(), Stopped> {
    let plan = network.plan;
    let (locked, mut rng) = (locked_limits(network), search.run.rng(0));
    let full = || PathLp::new(network, sizing(network), Vec::new());
    let coarse = plan.mixed_detail.then(|| Network::new(plan, Detail::Low));
    let relaxation = match &coarse {
        Some(coarse) => refine(coarse, &locked, search).await?,
        None => full(),
    };
    let mut grasp = Grasp { network, search, locked, relaxation, router: full(), priced: HashMap::new() };
    let relaxed = grasp.relaxation.solve(&grasp.locked, f64::INFINITY, search).await?;
    if let Relaxed::Solved(cost) = relaxed {
        search.trace_state(|| {
            let sizes = without_noise(&grasp.relaxation.ring_sizes());
            let pieces = Piece::rings(&sizes);
            (Step::Relax { sizes, cost }, pieces)
        });
    }
    let mean = grasp.average_vertices(&mut rng).await?;
    let start: Vec<_> = mean.iter().map(|size| (size - WHOLE).ceil() as u32).collect();
    for (ring, &size) in start.iter().enumerate().filter(|&(_, &size)| size > 0) {
        search.trace_change(|| {
            (Step::RoundUp { ring, mean: mean[ring], size }, vec![(Piece::Ring(ring), size.into())])
        });
    }
    let rounded_up = grasp.price(&start).await?;

    let mut found: Vec<Configuration> = Vec::new();
    for iteration in 1..=search.goal.iterations.unwrap_or(PARAMETERS.iterations) {
        search.trace_state(|| (Step::Begin { iteration }, Piece::rings(&start)));
        let Some(cheapest) = grasp.shrink(start.clone(), mean.clone(), rounded_up.clone(), &mut rng).await?
        else {
            continue;
        };
        search
            .trace_state(|| (Step::Finish { iteration, cost: cheapest.cost }, Piece::rings(&cheapest.sizes)));
        match found.iter_mut().find(|known| known.sizes == cheapest.sizes) {
            Some(known) => {
                (known.occurrences, known.cost) = (known.occurrences + 1, known.cost.min(cheapest.cost))
            }
            None => found.push(cheapest),
        }
        found.order_by(|a, b| a.cost.total_cmp(&b.cost));
        search.annotate(|design| design.configurations.clone_from(&found));
        if let (Relaxed::Solved(bound), false) = (&relaxed, plan.mixed_detail) {
            search.prove(*bound);
        }
    }
    ensure_design(network, search).await
}

/// Starts with all traffic at low detail, and gives full detail to each commodity on the rings it uses (§4.5.3).
async fn refine<'a>(
    network: &'a Network<'a>,
    limits: &[Limits],
    search: &Search<Rings>,
) -> Result<PathLp<'a>, Stopped> {
    let plan = network.plan;
    let mut details = vec![vec![Detail::Low; plan.rings.len()]; network.commodities.len()];
    let mut commodity_of = vec![0; plan.demands.len()];
    for (index, commodity) in network.commodities.iter().enumerate() {
        commodity.members.iter().for_each(|member| commodity_of[member.demand] = index);
    }
    loop {
        let mut relaxation = PathLp::new(network, sizing(network), details.clone());
        relaxation.solve(limits, f64::INFINITY, search).await?;
        let mut pairs = 0;
        for (path, _) in relaxation.master.flows().filter(|&(_, ds3)| ds3 > WHOLE) {
            for (ring, _) in path.arcs.iter().filter_map(|&arc| network.arcs[arc].boards) {
                let before = std::mem::replace(&mut details[commodity_of[path.demand]][ring], Detail::Full);
                pairs += usize::from(before == Detail::Low);
            }
        }
        if pairs == 0 {
            return Ok(relaxation);
        }
        search.trace(|| Step::Refine { pairs });
    }
}

/// So that a trace shows no ring for a rounding error.
fn without_noise(sizes: &[f64]) -> Vec<f64> {
    sizes.iter().map(|&size| if size > WHOLE { size } else { 0.0 }).collect()
}

impl Grasp<'_> {
    async fn average_vertices(&mut self, rng: &mut Rng) -> Result<Vec<f64>, Stopped> {
        let prices = &self.network.ring_prices;
        let mut sums = vec![0.0; prices.len()];
        for _ in 0..PARAMETERS.vertices {
            for (ring, price) in prices.iter().enumerate() {
                self.relaxation.master.lp.set_cost(
                    ring,
                    price * (1.0 + rng.random_range(-PARAMETERS.perturbation..PARAMETERS.perturbation)),
                );
            }
            self.relaxation.solve(&self.locked, f64::INFINITY, self.search).await?;
            sums.iter_mut().zip(self.relaxation.ring_sizes()).for_each(|(sum, size)| *sum += size);
        }
        prices.iter().enumerate().for_each(|(ring, &price)| self.relaxation.master.lp.set_cost(ring, price));
        let mean: Vec<_> = sums.iter().map(|sum| sum / PARAMETERS.vertices as f64).collect();
        self.search.trace_state(|| {
            let sizes = without_noise(&mean);
            let pieces = Piece::rings(&sizes);
            (Step::Average { vertices: PARAMETERS.vertices, sizes }, pieces)
        });
        Ok(mean)
    }

    /// One iteration. Returns the cheapest configuration on its way.
    ///
    /// Each ring has `γ = price / ξ`, where `ξ = 1 + relaxed size − limit` is the used share of its last
    /// unit. The restricted candidate list holds those with `γ ≥ γ_min + α (γ_max − γ_min)`.
    async fn shrink(
        &mut self,
        mut most: Vec<u32>,
        mut relaxed: Vec<f64>,
        mut cheapest: Option<Configuration>,
        rng: &mut Rng,
    ) -> Result<Option<Configuration>, Stopped> {
        self.relaxation.purge();
        self.router.purge();
        let mut untried: Vec<_> = (0..most.len()).collect();
        loop {
            self.search.checkpoint().await?;
            untried.retain(|&ring| f64::from(most[ring]) > self.locked[ring].0);
            let xi = |ring: usize| (1.0 + relaxed[ring] - f64::from(most[ring])).max(MIN_XI);
            let gamma = |ring: usize| self.network.ring_prices[ring] / xi(ring);
            let Some(highest) = untried.iter().map(|&ring| gamma(ring)).reduce(f64::max) else {
                return Ok(cheapest);
            };
            let lowest = untried.iter().map(|&ring| gamma(ring)).fold(highest, f64::min);
            let threshold = (lowest + self.network.plan.alpha * (highest - lowest)).min(highest);
            let candidates: Vec<_> =
                untried.iter().copied().filter(|&ring| gamma(ring) >= threshold).collect();
            let ring = candidates[rng.random_range(0..candidates.len() as u32) as usize];
            let (used, gamma) = (xi(ring), gamma(ring));

            most[ring] -= 1;
            self.search.trace_state(|| {
                let price = self.network.ring_prices[ring];
                (Step::Draw { ring, price, used, gamma, threshold, candidates }, Piece::rings(&most))
            });
            let mut limits = self.locked.clone();
            limits.iter_mut().zip(&most).for_each(|(limits, &most)| limits.1 = most.into());
            let solved = self.relaxation.solve(&limits, f64::INFINITY, self.search).await?;
            let feasible = matches!(solved, Relaxed::Solved(_)) && self.relaxation.serves_all();
            if feasible {
                self.search.trace(|| Step::Shrink { ring, size: most[ring] });
                relaxed = self.relaxation.ring_sizes();
                cheapest = self
                    .price(&most)
                    .await?
                    .into_iter()
                    .chain(cheapest)
                    .min_by(|a, b| a.cost.total_cmp(&b.cost));
            } else {
                most[ring] += 1;
                self.search.trace_change(|| {
                    let stranded =
                        matches!(solved, Relaxed::Solved(_)).then(|| self.relaxation.unserved().sum());
                    let size = most[ring];
                    (Step::Restore { ring, size, stranded }, vec![(Piece::Ring(ring), size.into())])
                });
                untried.retain(|&other| other != ring);
            }
        }
    }

    /// Finds whole routes for these sizes, and offers the design. Its sizes are those that the routes need.
    async fn price(&mut self, sizes: &[u32]) -> Result<Option<Configuration>, Stopped> {
        if let Some(known) = self.priced.get(sizes) {
            self.trace_routing(sizes, known.as_ref(), None);
            return Ok(known.clone());
        }
        let mut limits = self.locked.clone();
        limits.iter_mut().zip(sizes).for_each(|(limits, &size)| *limits = (size.into(), size.into()));
        let mut configuration = None;
        if let Relaxed::Solved(_) = self.router.solve(&limits, f64::INFINITY, self.search).await?
            && let Some(design) = self.router.round(self.search).await?
        {
            let cost = self.search.price(&design);
            configuration =
                cost.map(|cost| Configuration { sizes: design.sizes.clone(), cost, occurrences: 1 });
            self.trace_routing(sizes, configuration.as_ref(), Some(&design));
            let tallies = self.search.best().map(|best| best.configurations.clone()).unwrap_or_default();
            self.search.offer(Design { configurations: tallies, ..design });
        } else {
            self.trace_routing(sizes, None, None);
        }
        self.priced.insert(sizes.to_vec(), configuration.clone());
        Ok(configuration)
    }

    /// There is no `design` for a configuration that was routed before, since only its sizes are remembered.
    fn trace_routing(&self, limits: &[u32], found: Option<&Configuration>, design: Option<&Design>) {
        self.search.trace_state(|| {
            let sizes = found.map_or(limits, |found| &found.sizes).to_vec();
            let pieces =
                design.map_or_else(|| Piece::rings(&sizes), |design| self.network.plan.pieces(design));
            let cost = found.map(|found| found.cost);
            (Step::Route { limits: limits.to_vec(), sizes, cost, known: design.is_none() }, pieces)
        });
    }
}
