//! A network that answers a failure by rerouting within the capacity that it has, judged by its worst period.

use std::borrow::Cow;
use std::collections::BTreeSet;

use trunkline_core::contract::{Damage, Resilience, Row, Stake, Unit};
use trunkline_core::graph::PathFlow;
use trunkline_run::Run;
use trunkline_run::order::Order;

use super::exact::Incumbent;
use super::packing::{Packing, Placement, Request, Residual, Terms};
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
    pub terms: Terms<'a>,
    /// A second path that is kept for it. Such a stream is never rerouted, and is lost if both are cut.
    pub backup: Option<&'a [usize]>,
}

impl<'a> Stream<'a> {
    pub fn new(ends: [usize; 2], amount: f64, links: impl Into<Cow<'a, [usize]>>) -> Self {
        Self { ends, amount, links: links.into(), terms: Terms::default(), backup: None }
    }
}

#[derive(Clone)]
pub struct Period<'a> {
    /// By link, with nothing on it.
    pub residuals: Vec<Residual>,
    pub streams: Vec<Stream<'a>>,
}

pub struct Rerouting<'a> {
    exposure: Exposure,
    /// Their residuals are by channel, and lack what the streams with a backup take.
    periods: Vec<Period<'a>>,
    /// For each period, those streams.
    protected: Vec<Vec<Stream<'a>>>,
    /// For each period, the residual capacity that its streams leave on each channel.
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
    /// With the streams that switch to a backup.
    amount: f64,
    /// The streams whose backup is cut too.
    doomed: Vec<usize>,
    doomed_amount: f64,
}

impl<'a> Rerouting<'a> {
    pub fn new(mut exposure: Exposure, mut periods: Vec<Period<'a>>, rule: Rule) -> Self {
        let (mut spares, mut places, mut total) = (Vec::new(), Vec::new(), 0.0_f64);
        let mut protected = Vec::new();
        for (index, Period { residuals, streams }) in periods.iter_mut().enumerate() {
            total = total.max(streams.iter().map(|stream| stream.amount).sum());
            let channels = 0..residuals.len() * exposure.channels_per_link;
            *residuals = channels.map(|channel| residuals[exposure.link_of(channel)]).collect();
            protected.push(Vec::from_iter(streams.extract_if(.., |stream| stream.backup.is_some())));
            for Stream { ends: [start, _], amount, links, backup, .. } in &protected[index] {
                let channels =
                    backup.iter().copied().chain([&**links]).flat_map(|path| exposure.channels(*start, path));
                channels.for_each(|channel| residuals[channel].take(*amount, 1.0));
            }
            let mut spare = residuals.clone();
            for (place, Stream { ends: [start, _], amount, links, .. }) in streams.iter().enumerate() {
                exposure.channels(*start, links).for_each(|channel| spare[channel].take(*amount, 1.0));
                if *amount > 0.0 {
                    exposure.add(places.len(), links.iter().copied());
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
        }
        Self { exposure, periods, protected, spares, places, rule, total }
    }

    /// In the worst period, before any recovery.
    pub fn hit_by(&self, down: &[Row]) -> f64 {
        self.interruptions(&self.exposure.outage(down))
            .first()
            .map_or(0.0, |interruption| interruption.amount)
    }

    /// The heaviest first.
    fn interruptions(&self, outage: &Outage) -> Vec<Interruption> {
        let is_cut = |links: &[usize]| links.iter().any(|&link| outage.links[link]);
        let interruption = |(period, protected): (usize, &Vec<Stream>)| {
            let before = |end| outage.hit.partition_point(|&path| self.places[path].0 < end);
            let paths = &outage.hit[before(period)..before(period + 1)];
            let streams: Vec<_> = paths.iter().map(|&path| self.places[path].1).collect();
            let moved: f64 = streams.iter().map(|&stream| self.periods[period].streams[stream].amount).sum();
            let sum = |streams: &[usize]| streams.iter().map(|&stream| protected[stream].amount).sum::<f64>();
            let mut doomed =
                Vec::from_iter((0..protected.len()).filter(|&stream| is_cut(&protected[stream].links)));
            let amount = moved + sum(&doomed);
            doomed.retain(|&stream| protected[stream].backup.is_some_and(is_cut));
            Interruption { period, streams, amount, doomed_amount: sum(&doomed), doomed }
        };
        let interruptions = self.protected.iter().enumerate().map(interruption);
        let mut interruptions =
            Vec::from_iter(interruptions.filter(|interruption| interruption.amount > 0.0));
        interruptions.order_by(|a, b| b.amount.total_cmp(&a.amount));
        interruptions
    }

    fn packing<'s>(
        &'s self,
        mut residuals: Vec<Residual>,
        streams: impl Iterator<Item = &'s Stream<'s>>,
        outage: &Outage,
    ) -> Packing<'s> {
        (0..residuals.len())
            .filter(|&channel| outage.links[self.exposure.link_of(channel)])
            .for_each(|channel| residuals[channel] = Residual::NONE);
        Packing {
            network: &self.exposure,
            residuals,
            requests: streams
                .map(|&Stream { ends, amount, terms, .. }| Request { ends, amount, terms })
                .collect(),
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
            let channels = self.exposure.channels(stream.ends[0], &stream.links);
            channels.for_each(|channel| residuals[channel].take(stream.amount, -1.0));
        }
        let packing = self.packing(residuals, hit(), outage);
        let placement = packing.place_greedily();
        let smallest_unplaced =
            packing.shortfalls(&placement).filter(|&lost| lost > packing.noise).reduce(f64::min);
        let least_lost = smallest_unplaced.map_or(0.0, |amount| {
            let left = packing.residuals_left(&placement);
            let is_full = |channel: usize| !packing.admits(left[channel], amount);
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
        &Interruption { period, ref doomed, .. }: &Interruption,
        Incumbent { packing, placement, .. }: &Incumbent,
        negligible: f64,
    ) -> Damage {
        let losers =
            packing.requests.iter().zip(packing.shortfalls(placement)).filter(|&(_, lost)| lost > negligible);
        let (before, after) = (&self.spares[period], packing.residuals_left(placement));
        let takes_more = |&channel: &usize| after[channel].amount < before[channel].amount - negligible;
        let taken = packing.requests.iter().zip(placement).flat_map(|(request, paths)| {
            paths.iter().flat_map(|path| self.exposure.channels(request.ends[0], &path.edges))
        });
        let relief: BTreeSet<_> =
            taken.filter(takes_more).map(|channel| self.exposure.link_of(channel)).collect();
        let doomed = doomed.iter().map(|&stream| self.protected[period][stream].ends);
        Damage {
            cut_off: Row::all(
                "nodes",
                BTreeSet::from_iter(losers.map(|(request, _)| request.ends).chain(doomed).flatten()),
            ),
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
        let (mut worst, mut worst_loss, mut least_lost) = (None, f64::NEG_INFINITY, 0.0_f64);
        for interruption @ Interruption { amount, doomed_amount, .. } in &interruptions {
            if worst_loss >= *amount {
                break;
            }
            let mut incumbent = self.recover_quickly(interruption, &outage);
            least_lost = least_lost.max(doomed_amount + incumbent.least_lost);
            if let Some(run) = thorough.filter(|_| doomed_amount + incumbent.lost > least_lost + negligible) {
                if self.rule == Rule::AllMove {
                    incumbent = self.widen(incumbent.placement, interruption, &outage);
                }
                // To lose less here than another period must would change nothing.
                incumbent.least_lost = least_lost - doomed_amount;
                incumbent.close(negligible, run);
                least_lost = doomed_amount + incumbent.least_lost;
            }
            if doomed_amount + incumbent.lost > worst_loss {
                worst_loss = doomed_amount + incumbent.lost;
                worst = Some((interruption, incumbent));
            }
        }
        let Some((interruption, worst)) = worst else { return Damage::default() };
        let lost = if worst_loss > negligible { worst_loss.min(hit) } else { 0.0 };
        let least_lost = if least_lost + negligible < worst_loss { least_lost } else { lost };
        Damage { hit, lost, least_lost, ..self.report(interruption, &worst, negligible) }
    }
}
