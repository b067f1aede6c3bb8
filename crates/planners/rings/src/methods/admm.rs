//! Designs for a plan with very many demands, by the alternating direction method of multipliers (ADMM).
//!
//! Channels may be overloaded, at the price of the augmented Lagrangian:
//!
//! ```text
//! equipment + routes + Σ_s max(0, π_s + ρ_s (load_s − capacity_s))² / 2ρ_s
//! ```
//!
//! A sweep lowers that by rerouting, then by resizing each ring, and then moves `π`. Over the sweeps the sizes become
//! whole, the links' costs become steps, and `ρ` grows wherever an overload lasts. It is a heuristic, and gives no bound.

use std::ops::RangeInclusive;

use rand::RngExt;
use rand::seq::SliceRandom;
use trunkline_core::contract::Search;
use trunkline_run::{Rng, Stopped, work};

use super::greedy::{Flows, Greedy, Routed};
use super::loading::Loading;
use super::paths::WHOLE;
use super::router::Router;
use crate::Rings;
use crate::network::{Channel, Network, Path};

/// Times are shares of the sweeps.
struct Parameters {
    /// As many as `max_work` allows.
    sweeps: RangeInclusive<u64>,
    max_work: u64,
    /// The first sweeps only spread the traffic, which starts on shortest paths.
    sweeps_without_resizing: u64,
    /// At the start and at the end: `ρ` times a ring's DS3s, as a share of a span's mean price.
    penalties: [f64; 2],
    /// From this time, each of the most sweeps multiplies `ρ` by the first factor on an overloaded channel, and by the second elsewhere.
    boosted_from: f64,
    boosts: [f64; 2],
    /// How far `π` moves towards the marginal price.
    dual_step: f64,
    /// A share `x` of a link's unit costs `x^γ` of its price. `γ` falls from this to 0.
    first_exponent: f64,
    /// All sizes are whole by this time, and dear rings much earlier, so that cheap ones can make up for their rounding.
    whole_by: f64,
    /// From then on, one sweep in so many is repaired into a design.
    sweeps_per_repair: u64,
    /// So is this sweep, for a solve that is stopped before the end.
    early_design: u64,
    /// A parcel keeps its route unless another is cheaper by this share.
    min_saving: f64,
    /// A demand travels in about so many parcels, but in none below `min_parcel` DS3s.
    parcels_per_demand: u32,
    min_parcel: u32,
}

const PARAMETERS: Parameters = Parameters {
    sweeps: 50..=160,
    max_work: 250_000_000 * work::VISIT,
    sweeps_without_resizing: 5,
    penalties: [0.6, 2.5],
    boosted_from: 0.4,
    boosts: [1.2, 0.99],
    dual_step: 0.6,
    first_exponent: 0.6,
    whole_by: 0.6,
    sweeps_per_repair: 4,
    early_design: 15,
    min_saving: 5e-4,
    parcels_per_demand: 8,
    min_parcel: 4,
};

/// The changes that are tried, both ways, on a size that need not be whole yet.
const FRACTIONAL_STEPS: [f64; 8] = [0.01, 0.02, 0.04, 0.08, 0.15, 0.3, 0.6, 1.0];
/// A whole size moves by no more than this, or than a link's rings.
const MAX_STEP: u32 = 16;

/// DS3s of one demand that share a route.
struct Parcel {
    source: usize,
    ds3: u32,
    path: Path,
    /// The path's, kept here because each sweep prices every parcel.
    cost: f64,
    channels: Vec<usize>,
}

impl Parcel {
    fn new(network: &Network, source: usize, path: Path, ds3: u32) -> Self {
        let channels = network.loads(&path).map(|(channel, _)| channel).collect();
        Self { source, ds3, cost: network.cost(&path), path, channels }
    }

    /// For each DS3.
    fn price(&self, of_channel: impl Fn(usize) -> f64) -> f64 {
        self.cost + self.channels.iter().map(|&channel| of_channel(channel)).sum::<f64>()
    }
}

/// A channel's row, `load ≤ capacity`.
struct Row {
    /// The load less the capacity.
    excess: f64,
    /// `π`.
    dual: f64,
    /// `ρ`, and what lasting overloads have multiplied it by.
    penalty: f64,
    boost: f64,
}

impl Row {
    /// The marginal price, with so many DS3s more.
    fn price(&self, more: f64) -> f64 {
        (self.dual + self.penalty * (self.excess + more)).max(0.0)
    }

    fn cost(&self, more: f64) -> f64 {
        self.price(more) * self.price(more) / (2.0 * self.penalty)
    }
}

struct Admm<'a> {
    network: &'a Network<'a>,
    search: &'a Search<Rings>,
    router: Router<'a>,
    /// By commodity.
    parcels: Vec<Vec<Parcel>>,
    /// By channel.
    rows: Vec<Row>,
    sizes: Vec<f64>,
    /// By link, the sum of its rings' sizes.
    on_links: Vec<f64>,
}

/// Offers a design, from the duals by channel and the sizes of a relaxation. No ring is smaller than `locked`.
pub async fn design(
    network: &Network<'_>,
    (duals, sizes): (&[f64], &[f64]),
    locked: &[u32],
    rng: &mut Rng,
    search: &Search<Rings>,
) -> Result<(), Stopped> {
    let mut admm = Admm::new(network, duals, search).await?;
    sizes.iter().enumerate().for_each(|(ring, &size)| admm.resize(ring, size));
    let unit_prices =
        Vec::from_iter((0..sizes.len()).map(|ring| network.unit_price(ring).max(network.tie_break())));
    let cheapest = unit_prices.iter().copied().fold(network.penalty, f64::min);
    let turn = |price: &f64| PARAMETERS.whole_by * (cheapest / price).sqrt() * rng.random_range(0.5..1.0);
    let whole_from = Vec::from_iter(unit_prices.iter().map(turn));
    let span_prices = Vec::from_iter(network.channels.iter().map(|channel| match *channel {
        Channel::Span { ring } => unit_prices[ring] / network.spans(ring).len() as f64,
        Channel::Mesh { .. } => cheapest,
    }));
    let (mut greedy, mut best) = (Greedy::new(network), None);
    let mut best_cost = search.objective().unwrap_or(f64::INFINITY);
    let sweep_work = work::visits(network.arcs.len()) * network.commodities.len() as u64;
    let sweeps =
        (PARAMETERS.max_work / sweep_work.max(1)).clamp(*PARAMETERS.sweeps.start(), *PARAMETERS.sweeps.end());
    for sweep in 1..=sweeps {
        let time = sweep as f64 / sweeps as f64;
        admm.set_penalties(&span_prices, time, sweeps);
        admm.reroute(rng).await?;
        for ring in (0..sizes.len()).filter(|_| sweep > PARAMETERS.sweeps_without_resizing) {
            let exponent = PARAMETERS.first_exponent * (1.0 - time);
            admm.choose_size(ring, locked[ring], time >= whole_from[ring], exponent);
        }
        admm.rows.iter_mut().for_each(|row| row.dual += PARAMETERS.dual_step * (row.price(0.0) - row.dual));
        let is_early = sweep == PARAMETERS.early_design;
        if (is_early || (time > PARAMETERS.whole_by && sweep.is_multiple_of(PARAMETERS.sweeps_per_repair)))
            && let Some(flows) = admm.repair(&mut greedy).await?
            && let routed = Routed::new(network, flows)
            && routed.cost < best_cost
        {
            (best_cost, best) = (routed.cost, Some(routed.flows));
        }
        // Time slots take as long as many sweeps, so not every better design is offered.
        if let Some(flows) = best.take_if(|_| is_early || sweep == sweeps) {
            search.offer(network.design(&flows));
        }
    }
    Ok(())
}

impl<'a> Admm<'a> {
    /// With no rings yet, and each demand on its shortest path.
    async fn new(
        network: &'a Network<'a>,
        duals: &[f64],
        search: &'a Search<Rings>,
    ) -> Result<Self, Stopped> {
        let row = |(channel, &dual): (&Channel, &f64)| {
            let excess = if let Channel::Mesh { ds3, .. } = *channel { -f64::from(ds3) } else { 0.0 };
            Row { excess, dual, penalty: 0.0, boost: 1.0 }
        };
        let mut rows = Vec::from_iter(network.channels.iter().zip(duals).map(row));
        let (plan, mut router, mut parcels) = (network.plan, Router::new(network), Vec::new());
        for commodity in &network.commodities {
            search.run.spend(work::visits(network.arcs.len())).await?;
            router.grow(commodity.sink, f64::INFINITY, duals);
            let mut own = Vec::new();
            for member in &commodity.members {
                let ds3 = plan.demands[member.demand].ds3;
                let most = (ds3 / PARAMETERS.parcels_per_demand).max(PARAMETERS.min_parcel);
                for sent in (0..ds3).step_by(most as usize) {
                    let path = router.path(member.demand, member.source, commodity.sink);
                    let parcel = Parcel::new(network, member.source, path, most.min(ds3 - sent));
                    parcel.channels.iter().for_each(|&channel| rows[channel].excess += f64::from(parcel.ds3));
                    own.push(parcel);
                }
            }
            parcels.push(own);
        }
        let (sizes, on_links) = (vec![0.0; plan.rings.len()], vec![0.0; plan.links.len()]);
        Ok(Self { network, search, router, parcels, rows, sizes, on_links })
    }

    /// `span_prices` are by channel, for a unit of ring.
    fn set_penalties(&mut self, span_prices: &[f64], time: f64, sweeps: u64) {
        let boosts = PARAMETERS
            .boosts
            .map(|factor| libm::pow(factor, *PARAMETERS.sweeps.end() as f64 / sweeps as f64));
        let ([first, last], unit) = (PARAMETERS.penalties, f64::from(self.network.plan.ds3_per_ring));
        let scale = first * libm::pow(last / first, time) / (unit * unit);
        for (row, price) in self.rows.iter_mut().zip(span_prices) {
            if time > PARAMETERS.boosted_from {
                row.boost = (row.boost * boosts[usize::from(row.excess <= 0.0)]).max(1.0);
            }
            row.penalty = scale * price * row.boost;
        }
    }

    /// One tree for each commodity suggests routes. It soon goes stale, so each move is priced afresh.
    async fn reroute(&mut self, rng: &mut Rng) -> Result<(), Stopped> {
        let Self { network, search, router, parcels, rows, .. } = self;
        let mut prices = Vec::from_iter(rows.iter().map(|row| row.price(0.0)));
        let mut order = Vec::from_iter(network.commodities.iter().zip(parcels));
        order.shuffle(rng);
        for (commodity, parcels) in order {
            search.run.spend(work::visits(network.arcs.len() + parcels.len())).await?;
            router.grow(commodity.sink, f64::INFINITY, &prices[..]);
            for parcel in parcels {
                let (source, ds3) = (parcel.source, f64::from(parcel.ds3));
                if router.distance(source)
                    >= parcel.price(|channel| prices[channel]) * (1.0 - PARAMETERS.min_saving)
                {
                    continue;
                }
                let path = router.path(parcel.path.demand, source, commodity.sink);
                let other = Parcel::new(network, source, path, parcel.ds3);
                let mut carry = |rows: &mut [Row], parcel: &Parcel, ds3: f64| {
                    for &channel in &parcel.channels {
                        rows[channel].excess += ds3;
                        prices[channel] = rows[channel].price(0.0);
                    }
                };
                carry(rows, parcel, -ds3);
                let mean_price = |channel: usize| rows[channel].price(ds3 / 2.0);
                if other.price(mean_price) < parcel.price(mean_price) {
                    *parcel = other;
                }
                carry(rows, parcel, ds3);
            }
        }
        Ok(())
    }

    fn choose_size(&mut self, ring: usize, least: u32, is_whole: bool, exponent: f64) {
        let (plan, now) = (self.network.plan, self.sizes[ring]);
        if plan.is_barred(ring) {
            return;
        }
        let (centre, steps) = match is_whole {
            true => (now.round(), Vec::from_iter((1..=plan.rings_per_link.min(MAX_STEP)).map(f64::from))),
            false => (now, FRACTIONAL_STEPS.to_vec()),
        };
        let sizes = [centre].into_iter().chain(steps.iter().flat_map(|step| [centre - step, centre + step]));
        let priced =
            sizes.map(|size| size.max(least.into())).map(|size| (self.cost(ring, size, exponent), size));
        if let Some((_, size)) = priced.min_by(|a, b| a.0.total_cmp(&b.0)) {
            self.resize(ring, size);
        }
    }

    /// The terms that depend on this ring's size.
    fn cost(&self, ring: usize, size: f64, exponent: f64) -> f64 {
        let (network, plan, change) = (self.network, self.network.plan, size - self.sizes[ring]);
        let link = |&link: &usize| {
            let units = (self.on_links[link] + change) / f64::from(plan.rings_per_link);
            let (whole, rest) = ((units + WHOLE).floor(), (units + WHOLE).fract() - WHOLE);
            network.link_prices[link] * (whole + if rest > WHOLE { libm::pow(rest, exponent) } else { 0.0 })
        };
        let span = |row: &Row| row.cost(-change * f64::from(plan.ds3_per_ring));
        network.ring_prices[ring] * size
            + plan.rings[ring].links.iter().map(link).sum::<f64>()
            + self.rows[network.spans(ring)].iter().map(span).sum::<f64>()
    }

    fn resize(&mut self, ring: usize, size: f64) {
        let (plan, change) = (self.network.plan, size - std::mem::replace(&mut self.sizes[ring], size));
        plan.rings[ring].links.iter().for_each(|&link| self.on_links[link] += change);
        let spans = &mut self.rows[self.network.spans(ring)];
        spans.iter_mut().for_each(|row| row.excess -= change * f64::from(plan.ds3_per_ring));
    }

    /// Keeps the parcels that fit, and routes the rest greedily.
    async fn repair(&self, greedy: &mut Greedy<'_>) -> Result<Option<Flows>, Stopped> {
        let sizes = Vec::from_iter(self.sizes.iter().map(|&size| size.round() as u32));
        let (mut loading, mut flows) = (Loading::new(self.network, &sizes), Flows::new());
        for parcel in self.parcels.iter().flatten() {
            if loading.has_room(&parcel.path, parcel.ds3) {
                loading.carry(&parcel.path, parcel.ds3);
                flows.push((parcel.path.clone(), parcel.ds3));
            }
        }
        greedy.fill(&sizes, f64::INFINITY, flows, self.search).await
    }
}
