//! For plans with too many commodities for the linear program: the exponential method of multipliers (Tseng and
//! Bertsekas 1993), with whole circuits.
//!
//! A channel with the utilisation `u` costs `exp(λ + β (u − U)) / β`, and its count of circuits likewise. Circuits
//! move while that lowers the delay plus these costs. The slopes are duals, so each sweep also gives a bound. Then
//! each `λ` moves towards the logarithm of its slope, and the sharpness `β` rises.

use trunkline_core::graph::ShortestPaths;
use trunkline_run::Stopped;

use super::bundle::{Bundle, Probe};
use super::commodity::Commodity;
use super::duals::Duals;
use super::prove;
use super::range::PeakRange;
use crate::Path;
use crate::methods::finder::Finder;
use crate::methods::network::{Network, ROUNDING};
use crate::methods::solution::{IMPROVEMENT, PartialSolution};
use crate::methods::{Step, reasons};

struct Parameters {
    /// `β × the peak utilisation`: at first, its factor for each sweep, and at most.
    first_sharpness: f64,
    sharpening: f64,
    max_sharpness: f64,
    /// `λ ← λ + step × β (u − U)`.
    step: f64,
    /// The multipliers `exp(λ)` of all channels sum to at least this, so that any can come back into play.
    floor: f64,
    /// Loads and counts aim at this share of their limits, since whole circuits scatter round the aim.
    fullest: f64,
    /// Of a slope, so that it stays finite.
    max_exponent: f64,
    /// `U` is set again after so many.
    bundles_per_level: u64,
}

const PARAMETERS: Parameters = Parameters {
    first_sharpness: 8.0,
    sharpening: 1.2,
    max_sharpness: 200.0,
    step: 0.3,
    floor: 0.01,
    fullest: 0.995,
    max_exponent: 60.0,
    bundles_per_level: 8,
};

/// A channel's two limits, as indexes.
const LOAD: usize = 0;
const COUNT: usize = 1;

pub struct Smoothing<'a> {
    network: &'a Network<'a>,
    pinned: &'a PartialSolution<'a>,
    bundles: Vec<Bundle<'a>>,
    solution: PartialSolution<'a>,
    /// By channel and limit: the share of it that one unit takes, `λ`, and the slope. A limit that cannot bind has 0.
    shares: Vec<[f64; 2]>,
    multipliers: Vec<[f64; 2]>,
    slopes: Vec<[f64; 2]>,
    /// By limit: `β` and `U`.
    sharpness: [f64; 2],
    levels: [f64; 2],
    sweeps: i32,
}

/// The searches of one pass over the bundles.
struct Searches<'a> {
    trees: [ShortestPaths<'a>; 2],
    /// From those trees, for the commodity in hand.
    paths: [Path; 2],
    finder: Finder<'a>,
}

impl<'a> Smoothing<'a> {
    pub fn new(
        pinned: &'a PartialSolution<'a>,
        commodities: &'a [Commodity<'a>],
        start: PartialSolution<'a>,
    ) -> Self {
        let (network, channels) = (pinned.network, pinned.network.channels().len());
        let may_bind = |slots: u32| (1..network.sizes.len() as u32).contains(&slots);
        let shares = network.capacities.iter().zip(&network.slots);
        let even = 1.0 / channels as f64;
        Self {
            network,
            pinned,
            bundles: Bundle::all(commodities),
            solution: start,
            shares: shares
                .map(|(capacity, &slots)| {
                    [1.0 / capacity, if may_bind(slots) { 1.0 / f64::from(slots) } else { 0.0 }]
                })
                .collect(),
            multipliers: vec![[even, PARAMETERS.floor * even].map(libm::log); channels],
            slopes: vec![[network.score(0.0, 1.0).max(PARAMETERS.floor) * even, 0.0]; channels],
            sharpness: [0.0; 2],
            levels: [PARAMETERS.fullest; 2],
            sweeps: 0,
        }
    }

    /// Offers a design and proves a bound, or proves that the circuits do not fit.
    pub async fn sweep(&mut self) -> Result<(), Stopped> {
        let (network, search) = (self.network, self.network.search);
        let trees = [(); 2].map(|()| ShortestPaths::new(&network.graph));
        let mut searches = Searches { trees, paths: Default::default(), finder: Finder::new(network) };
        if self.sweeps == 0 {
            self.route_the_rest(&mut searches).await?;
        }
        self.sharpen();
        // A stride that is prime visits every bundle, and parts those that have one sink.
        let (count, stride) = (self.bundles.len() as u64, 1_000_003);
        for turn in 0..count {
            self.reroute((turn * stride % count) as usize, &mut searches).await?;
            if turn % PARAMETERS.bundles_per_level == 0 {
                self.level();
            }
        }
        self.level();
        self.offer();
        let duals = self.duals();
        let bound = duals.bound_from(self.total_length(1.0, &mut searches).await?);
        search.trace(|| Step::Smooth { peak: self.solution.peak(), bound });
        prove(network, bound);
        if search.objective().is_none() && duals.is_overload(self.total_length(0.0, &mut searches).await?) {
            search.explain(reasons::no_routing());
            reasons::refute(&self.solution, &duals.for_mean_circuit()).await?;
        }
        Ok(())
    }

    /// By the first slopes, which are the same everywhere.
    async fn route_the_rest(&mut self, searches: &mut Searches<'_>) -> Result<(), Stopped> {
        for bundle in 0..self.bundles.len() {
            self.reroute(bundle, searches).await?;
        }
        self.offer();
        Ok(())
    }

    fn offer(&self) {
        if self.solution.unrouted().is_empty() {
            self.solution.offer();
        }
    }

    fn fullness(&self, channel: usize) -> [f64; 2] {
        let [per_unit, per_circuit] = self.shares[channel];
        [self.solution.loads[channel] * per_unit, f64::from(self.solution.counts[channel]) * per_circuit]
    }

    fn exponents(&self, channel: usize) -> [f64; 2] {
        let fullness = self.fullness(channel);
        [LOAD, COUNT].map(|limit| {
            self.multipliers[channel][limit] + self.sharpness[limit] * (fullness[limit] - self.levels[limit])
        })
    }

    fn measure(&mut self, channel: usize) {
        let exponents = self.exponents(channel);
        let slope = |limit: usize| match self.shares[channel][limit] {
            0.0 => 0.0,
            _ => libm::exp(exponents[limit].min(PARAMETERS.max_exponent)),
        };
        self.slopes[channel] = [LOAD, COUNT].map(slope);
    }

    fn sharpen(&mut self) {
        let least = libm::log(PARAMETERS.floor / self.shares.len() as f64);
        for channel in self.network.channels() {
            let exponents = self.exponents(channel);
            for (multiplier, exponent) in self.multipliers[channel].iter_mut().zip(exponents) {
                *multiplier = (*multiplier + PARAMETERS.step * (exponent - *multiplier))
                    .clamp(least, PARAMETERS.max_exponent / 4.0);
            }
        }
        let sharpness = PARAMETERS.first_sharpness * libm::pow(PARAMETERS.sharpening, self.sweeps.into());
        let fullest =
            self.network.channels().map(|channel| self.fullness(channel)[COUNT]).fold(1.0, f64::max);
        let peak = self.solution.peak().max(f64::EPSILON);
        self.sharpness = [peak, fullest].map(|most| sharpness.min(PARAMETERS.max_sharpness) / most);
        self.sweeps += 1;
        self.level();
    }

    /// Sets `U` so that the slopes of the loads sum to the cost of the peak, unless the limits call for more.
    fn level(&mut self) {
        let channels = self.network.channels();
        let exponents = Vec::from_iter(channels.clone().map(|channel| self.exponents(channel)[LOAD]));
        let most = exponents.iter().copied().fold(f64::NEG_INFINITY, f64::max);
        let sum: f64 = exponents.iter().map(|exponent| libm::exp(exponent - most)).sum();
        let rise = (most + libm::log(sum / self.network.score(0.0, 1.0))) / self.sharpness[LOAD];
        self.levels[LOAD] = (self.levels[LOAD] + rise).min(PARAMETERS.fullest);
        channels.for_each(|channel| self.measure(channel));
    }

    fn duals(&self) -> Duals<'a> {
        let of_loads = Vec::from_iter(self.slopes.iter().map(|slopes| slopes[LOAD]));
        let per_circuit =
            self.slopes.iter().zip(&self.shares).map(|(slopes, shares)| slopes[COUNT] * shares[COUNT]);
        Duals::new(self.pinned, PeakRange::whole(self.pinned), &of_loads, per_circuit.collect())
    }

    #[inline]
    fn length(&self, Probe { size, delay_cost }: Probe, channel: usize) -> f64 {
        let toll = |channel: usize, load: f64| {
            let (slopes, shares) = (self.slopes[channel], self.shares[channel]);
            load * slopes[LOAD] * shares[LOAD] + slopes[COUNT] * shares[COUNT]
        };
        match self.network.slots[channel] {
            0 => f64::INFINITY,
            _ => delay_cost * self.network.delays[channel] + size.sum(channel, toll),
        }
    }

    /// `delay_share` scales the cost of delay.
    async fn grow(
        &self,
        bundle: &Bundle<'_>,
        delay_share: f64,
        searches: &mut Searches<'_>,
    ) -> Result<(), Stopped> {
        for (tree, probe) in searches.trees.iter_mut().zip(bundle.probes) {
            let probe = Probe { delay_cost: delay_share * probe.delay_cost, ..probe };
            self.network.grow(tree, bundle.sink(), |channel| self.length(probe, channel)).await?;
        }
        Ok(())
    }

    /// Puts up to two short routes in `searches.paths`. Returns a lower bound on the length of any.
    async fn find(
        &self,
        bundle: &Bundle<'_>,
        commodity: &Commodity<'_>,
        delay_share: f64,
        searches: &mut Searches<'_>,
    ) -> Result<f64, Stopped> {
        let (network, &Commodity { terms, size, delay_cost, .. }) = (self.network, commodity);
        for (path, tree) in searches.paths.iter_mut().zip(&searches.trees) {
            path.clear();
            path.extend(network.path_from(tree, terms.ends[0]));
            if terms.is_protected || !terms.is_quick(network, path) {
                path.clear();
            }
        }
        network.spend(searches.paths[0].len()).await?;
        if searches.paths.iter().any(|path| !path.is_empty()) {
            return Ok(bundle
                .interpolate(commodity, searches.trees.each_ref().map(|tree| tree.distance(terms.ends[0]))));
        }
        let probe = Probe { size, delay_cost: delay_share * delay_cost };
        let found = searches.finder.shortest(terms, |channel| self.length(probe, channel)).await?;
        searches.paths[0] = found.route.unwrap_or_default();
        Ok(found.bound)
    }

    /// At most `Σ_k demand_k dist(k)`, and less by what rounding can do to the other side of a bound.
    async fn total_length(&self, delay_share: f64, searches: &mut Searches<'_>) -> Result<f64, Stopped> {
        let mut total = -ROUNDING * self.slopes.iter().flatten().sum::<f64>();
        for bundle in &self.bundles {
            self.grow(bundle, delay_share, searches).await?;
            for commodity in bundle.commodities {
                total += commodity.demand() * self.find(bundle, commodity, delay_share, searches).await?;
            }
        }
        Ok(total)
    }

    async fn reroute(&mut self, bundle: usize, searches: &mut Searches<'_>) -> Result<(), Stopped> {
        self.grow(&self.bundles[bundle], 1.0, searches).await?;
        for commodity in self.bundles[bundle].commodities {
            self.find(&self.bundles[bundle], commodity, 1.0, searches).await?;
            let [low, high] = &searches.paths;
            for path in [low].into_iter().chain((high != low).then_some(high)).filter(|path| !path.is_empty())
            {
                for &circuit in &commodity.circuits {
                    self.try_route(circuit, commodity.route_for(self.network, circuit, path));
                }
            }
        }
        Ok(())
    }

    fn try_route(&mut self, circuit: usize, route: Path) {
        let (size, old) = (self.network.sizes[circuit], self.solution.path(circuit));
        if !old.is_empty() {
            if self.sweeps == 0 || *old == route || !self.solution.may_move(circuit) {
                return;
            }
            let saved = -self.cost(circuit, old, &route, -1.0);
            if self.cost(circuit, &route, old, 1.0) >= (1.0 - IMPROVEMENT) * saved {
                return;
            }
        }
        let old = self.solution.unroute(circuit);
        self.solution.place(circuit, route.clone());
        if self.sweeps > 0 {
            size.along(&old).chain(size.along(&route)).for_each(|(channel, _)| self.measure(channel));
        }
    }

    /// Of adding a circuit to the channels of `route` that `other` lacks, or with a `sign` of −1 of taking it off.
    fn cost(&self, circuit: usize, route: &[usize], other: &[usize], sign: f64) -> f64 {
        let network = self.network;
        let congestion = |channel: usize, load: f64| {
            let term = |limit: usize, amount: f64| match self.slopes[channel][limit] {
                0.0 => 0.0,
                slope => {
                    slope * libm::expm1(sign * self.sharpness[limit] * amount * self.shares[channel][limit])
                        / self.sharpness[limit]
                }
            };
            term(LOAD, load) + term(COUNT, 1.0)
        };
        let delay_cost = sign * network.score(network.weights[circuit], 0.0);
        let of_channel = |&channel: &usize| {
            delay_cost * network.delays[channel] + network.sizes[circuit].sum(channel, congestion)
        };
        route.iter().filter(|channel| !other.contains(channel)).map(of_channel).sum()
    }
}

#[cfg(test)]
mod tests {
    use std::rc::Rc;

    use trunkline_core::contract::{Goal, Search};
    use trunkline_run::Run;
    use trunkline_solver::model::Sense;
    use trunkline_testing::read;

    use super::*;
    use crate::Routing;
    use crate::methods::locks;
    use crate::tests::optimality::{optimum, random_plan_with_terms};

    /// `None` if the plan does not get as far as smoothing.
    fn smooth(plan: Routing, sweeps: usize) -> Option<Search<Routing>> {
        let (plan, mut has_begun) = (Rc::new(plan), false);
        let search = Search::new(
            Rc::clone(&plan),
            Sense::Minimise,
            Run::unlimited(),
            Goal { gap: 0.0, iterations: None },
        );
        let _: Result<(), Stopped> = search.run.complete(async {
            let network = Network::new(&plan, &search).await?;
            let pinned = locks::pin(&network);
            reasons::plain::check(&pinned).map_err(|_| Stopped)?;
            reasons::terms::check(&network).await?;
            let start = locks::cover_locked_trunks(pinned.clone()).await?.ok_or(Stopped)?;
            let commodities = Commodity::group(&pinned);
            let mut smoothing = Smoothing::new(&pinned, &commodities, start);
            has_begun = true;
            for _ in 0..sweeps {
                smoothing.sweep().await?;
            }
            Ok(())
        });
        has_begun.then_some(search)
    }

    #[test]
    fn its_bounds_and_refutations_agree_with_brute_force() {
        let (mut designs, mut refutations) = (0, 0);
        for (settings, tables) in (0..320).map(random_plan_with_terms) {
            let optimum = optimum(&settings, &tables);
            let Some(search) = smooth(read(&crate::tests::plan(settings, tables)), 15) else { continue };
            assert!(search.reasons().is_empty() || optimum.is_none());
            assert!(search.bound().zip(optimum).is_none_or(|(bound, optimum)| bound <= optimum + 1e-9));
            designs += usize::from(search.objective().is_some());
            refutations += usize::from(!search.reasons().is_empty());
        }
        assert!(designs > 100 && refutations > 5, "{designs}, {refutations}");
    }

    #[test]
    fn many_small_circuits_come_close_to_the_bound() {
        let plan = trunkline::unstable::api::generate("routing", Some(2000), 1).unwrap();
        for duplex in [false, true] {
            let gap = smooth(read(&plan.clone().with_setting("duplex", duplex)), 30).unwrap().gap().unwrap();
            assert!(gap < 0.02, "{gap}");
        }
    }
}
