//! A network that answers a failure by rerouting within the capacity that it has, judged by its worst period.

use std::borrow::Cow;
use std::collections::BTreeSet;

use trunkline_core::contract::{Damage, Resilience, Row, Stake, Unit};
use trunkline_core::graph::PathFlow;
use trunkline_run::Run;
use trunkline_run::order::Order;

use super::exact::Incumbent;
use super::packing::{Packing, Placement, Request, Residual};
use super::{Exposure, Outage, bound};

/// As a share of the traffic that is hit. The evaluators let a load pass its limit by as much, so such a loss is none.
const TOLERANCE: f64 = 1e-6;
/// As a share of all traffic: the error of its sums.
const NOISE: f64 = 1e-12;

/// What may be rerouted.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Rule {
    /// Each stream that is hit, over one path.
    HitMovesWhole,
    /// Each stream that is hit, over any number of paths.
    HitMoves,
    /// Also the streams that are not hit, to make room.
    AllMove,
}

/// Traffic on one path.
#[derive(Clone)]
pub struct Stream<'a> {
    pub ends: [usize; 2],
    pub amount: f64,
    /// In order from the first end.
    pub links: Cow<'a, [usize]>,
}

#[derive(Clone)]
pub struct Period<'a> {
    /// By link, with nothing on it.
    pub residuals: Vec<Residual>,
    pub streams: Vec<Stream<'a>>,
}

pub struct Rerouting<'a> {
    exposure: Exposure,
    periods: Vec<Period<'a>>,
    /// For each period, the residual capacity that its streams leave on each link.
    spares: Vec<Vec<Residual>>,
    /// The period and the stream of each path that the exposure numbers.
    places: Vec<(usize, usize)>,
    rule: Rule,
    /// Of the busiest period.
    total: f64,
}

/// The streams that a failure interrupts in one period.
struct Interruption {
    period: usize,
    /// Rising.
    streams: Vec<usize>,
    amount: f64,
}

impl<'a> Rerouting<'a> {
    pub fn new(mut exposure: Exposure, mut periods: Vec<Period<'a>>, rule: Rule) -> Self {
        let (mut spares, mut places, mut total) = (Vec::new(), Vec::new(), 0.0_f64);
        for (index, Period { residuals, streams }) in periods.iter_mut().enumerate() {
            let mut spare = residuals.clone();
            for (place, stream) in streams.iter().enumerate() {
                stream.links.iter().for_each(|&link| spare[link].take(stream.amount, 1.0));
                if stream.amount > 0.0 {
                    exposure.add(places.len(), stream.links.iter().copied());
                    places.push((index, place));
                }
            }
            // Where rounding has carried a load past its limit, the link is taken to hold it.
            for (residual, spare) in
                residuals.iter_mut().zip(&mut spare).filter(|(_, spare)| spare.amount < 0.0)
            {
                residual.amount -= std::mem::take(&mut spare.amount);
            }
            spares.push(spare);
            total = total.max(streams.iter().map(|stream| stream.amount).sum());
        }
        Self { exposure, periods, spares, places, rule, total }
    }

    /// In the worst period, before any recovery.
    pub fn hit_by(&self, down: &[Row]) -> f64 {
        self.interruptions(&self.exposure.outage(down))
            .first()
            .map_or(0.0, |interruption| interruption.amount)
    }

    /// The heaviest first.
    fn interruptions(&self, outage: &Outage) -> Vec<Interruption> {
        let interruption = |paths: &[usize]| {
            let period = self.places[paths[0]].0;
            let streams: Vec<_> = paths.iter().map(|&path| self.places[path].1).collect();
            let amount = streams.iter().map(|&stream| self.periods[period].streams[stream].amount).sum();
            Interruption { period, streams, amount }
        };
        let mut interruptions: Vec<_> =
            outage.hit.chunk_by(|&a, &b| self.places[a].0 == self.places[b].0).map(interruption).collect();
        interruptions.order_by(|a, b| b.amount.total_cmp(&a.amount));
        interruptions
    }

    fn packing<'s>(
        &self,
        mut residuals: Vec<Residual>,
        streams: impl Iterator<Item = &'s Stream<'s>>,
        outage: &Outage,
    ) -> Packing<'_> {
        (0..residuals.len())
            .filter(|&link| outage.links[link])
            .for_each(|link| residuals[link] = Residual::NONE);
        Packing {
            graph: self.exposure.graph(),
            residuals,
            requests: streams.map(|&Stream { ends, amount, .. }| Request { ends, amount }).collect(),
            is_whole: self.rule == Rule::HitMovesWhole,
            noise: NOISE * self.total,
        }
    }

    /// Reroutes only what is hit. The bound holds for any recovery under the rule.
    fn recover_quickly(&self, interruption: &Interruption, outage: &Outage) -> Incumbent<'_> {
        let period = &self.periods[interruption.period];
        let hit = || interruption.streams.iter().map(|&stream| &period.streams[stream]);
        let mut residuals = self.spares[interruption.period].clone();
        for stream in hit() {
            stream.links.iter().for_each(|&link| residuals[link].take(stream.amount, -1.0));
        }
        let packing = self.packing(residuals, hit(), outage);
        let placement = packing.place_greedily();
        let smallest_unplaced =
            packing.shortfalls(&placement).filter(|&lost| lost > packing.noise).reduce(f64::min);
        let least_lost = smallest_unplaced.map_or(0.0, |amount| {
            let left = packing.residuals_left(&placement);
            let is_full = |link: usize| !packing.admits(left[link], amount);
            match self.rule {
                Rule::AllMove => bound::least_lost(&self.whole_period(interruption.period, outage), is_full),
                _ => bound::least_lost(&packing, is_full),
            }
        });
        let mut incumbent = Incumbent::new(packing, placement);
        incumbent.prove(least_lost);
        incumbent
    }

    fn whole_period(&self, period: usize, outage: &Outage) -> Packing<'_> {
        let Period { residuals, streams } = &self.periods[period];
        self.packing(residuals.clone(), streams.iter(), outage)
    }

    /// The same placement, as one of all the period's streams.
    fn widen(&self, hit: Placement, interruption: &Interruption, outage: &Outage) -> Incumbent<'_> {
        let stay = |stream: &Stream| vec![PathFlow { edges: stream.links.to_vec(), amount: stream.amount }];
        let mut placement: Placement = self.periods[interruption.period].streams.iter().map(stay).collect();
        interruption.streams.iter().zip(hit).for_each(|(&stream, paths)| placement[stream] = paths);
        Incumbent::new(self.whole_period(interruption.period, outage), placement)
    }

    fn report(
        &self,
        period: usize,
        Incumbent { packing, placement, .. }: &Incumbent,
        negligible: f64,
    ) -> Damage {
        let losers =
            packing.requests.iter().zip(packing.shortfalls(placement)).filter(|&(_, lost)| lost > negligible);
        let (before, after) = (&self.spares[period], packing.residuals_left(placement));
        let taken = placement.iter().flatten().flat_map(|path| path.edges.iter().copied());
        let relief: BTreeSet<_> =
            taken.filter(|&link| after[link].amount < before[link].amount - negligible).collect();
        Damage {
            cut_off: Row::all("nodes", BTreeSet::from_iter(losers.flat_map(|(request, _)| request.ends))),
            relief: Row::all(self.exposure.link_table(), relief),
            ..Damage::default()
        }
    }
}

impl Resilience for Rerouting<'_> {
    fn stake(&self) -> Stake {
        let recovery = match self.rule {
            Rule::HitMovesWhole => "Each circuit that is hit takes one new path in the spare capacity.",
            Rule::HitMoves => "The traffic that is hit is rerouted in the spare capacity.",
            Rule::AllMove => "All traffic may be rerouted within the capacity that is held.",
        };
        let label = if self.periods.len() > 1 { "Traffic in the worst period" } else { "Traffic" };
        Stake { label, unit: Unit::CAPACITY, total: self.total, recovery }
    }

    fn exposed(&self) -> Vec<Row> {
        self.exposure.rows()
    }

    fn damage(&self, down: &[Row], thorough: Option<&Run>) -> Damage {
        let outage = self.exposure.outage(down);
        let interruptions = self.interruptions(&outage);
        let hit = interruptions.first().map_or(0.0, |interruption| interruption.amount);
        let negligible = (TOLERANCE * hit).max(NOISE * self.total);
        let (mut worst, mut least_lost) = (None::<(usize, Incumbent)>, 0.0_f64);
        for interruption in &interruptions {
            let worst_loss = worst.as_ref().map_or(f64::NEG_INFINITY, |(_, worst)| worst.lost);
            if worst_loss >= interruption.amount {
                break;
            }
            let mut incumbent = self.recover_quickly(interruption, &outage);
            least_lost = least_lost.max(incumbent.least_lost);
            if let Some(run) = thorough.filter(|_| incumbent.lost > least_lost + negligible) {
                if self.rule == Rule::AllMove {
                    incumbent = self.widen(incumbent.placement, interruption, &outage);
                }
                // To lose less here than another period must would change nothing.
                incumbent.least_lost = least_lost;
                incumbent.close(negligible, run);
                least_lost = incumbent.least_lost;
            }
            if incumbent.lost > worst_loss {
                worst = Some((interruption.period, incumbent));
            }
        }
        let Some((period, worst)) = worst else { return Damage::default() };
        let lost = if worst.lost > negligible { worst.lost.min(hit) } else { 0.0 };
        let least_lost = if least_lost + negligible < worst.lost { least_lost } else { lost };
        Damage { hit, lost, least_lost, ..self.report(period, &worst, negligible) }
    }
}
