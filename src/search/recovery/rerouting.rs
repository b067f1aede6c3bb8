//! A network that answers a failure by rerouting within the capacity that it has, judged by its worst period.

use std::borrow::Cow;
use std::collections::BTreeSet;

use super::packing::{Finding, Packing, Placement, Request, Room};
use super::{Exposure, Outage, bound, split, whole};
use crate::contract::{Damage, Resilience, Row, Stake, Unit};
use crate::graph::PathFlow;
use crate::order::Order;
use crate::run::Run;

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
    pub rooms: Vec<Room>,
    pub streams: Vec<Stream<'a>>,
}

pub struct Rerouting<'a> {
    exposure: Exposure,
    periods: Vec<Period<'a>>,
    /// For each period, the room that its streams leave on each link.
    spares: Vec<Vec<Room>>,
    /// The period and the stream of each path that the exposure numbers.
    places: Vec<(usize, usize)>,
    rule: Rule,
    /// Of the busiest period.
    total: f64,
}

/// The streams that a failure interrupts in one period.
struct Blow {
    period: usize,
    /// Rising.
    streams: Vec<usize>,
    amount: f64,
}

/// The best that is known to be done about a blow.
struct Recovery<'a> {
    period: usize,
    packing: Packing<'a>,
    placement: Placement,
    lost: f64,
}

impl<'a> Rerouting<'a> {
    pub fn new(mut exposure: Exposure, mut periods: Vec<Period<'a>>, rule: Rule) -> Self {
        let (mut spares, mut places, mut total) = (Vec::new(), Vec::new(), 0.0_f64);
        for (index, Period { rooms, streams }) in periods.iter_mut().enumerate() {
            let mut spare = rooms.clone();
            for (place, stream) in streams.iter().enumerate() {
                stream.links.iter().for_each(|&link| spare[link].take(stream.amount, 1.0));
                if stream.amount > 0.0 {
                    exposure.add(places.len(), stream.links.iter().copied());
                    places.push((index, place));
                }
            }
            // Where rounding has carried a load past its limit, the link is taken to hold it.
            for (room, spare) in rooms.iter_mut().zip(&mut spare).filter(|(_, spare)| spare.amount < 0.0) {
                room.amount -= std::mem::take(&mut spare.amount);
            }
            spares.push(spare);
            total = total.max(streams.iter().map(|stream| stream.amount).sum());
        }
        Self { exposure, periods, spares, places, rule, total }
    }

    /// The heaviest first.
    fn blows(&self, outage: &Outage) -> Vec<Blow> {
        let blow = |paths: &[usize]| {
            let period = self.places[paths[0]].0;
            let streams: Vec<_> = paths.iter().map(|&path| self.places[path].1).collect();
            let amount = streams.iter().map(|&stream| self.periods[period].streams[stream].amount).sum();
            Blow { period, streams, amount }
        };
        let mut blows: Vec<_> =
            outage.hit.chunk_by(|&a, &b| self.places[a].0 == self.places[b].0).map(blow).collect();
        blows.order_by(|a, b| b.amount.total_cmp(&a.amount));
        blows
    }

    fn packing<'s>(
        &self,
        mut rooms: Vec<Room>,
        streams: impl Iterator<Item = &'s Stream<'s>>,
        outage: &Outage,
    ) -> Packing<'_> {
        rooms
            .iter_mut()
            .zip(&outage.links)
            .filter(|(_, is_down)| **is_down)
            .for_each(|(room, _)| *room = Room::NONE);
        Packing {
            graph: self.exposure.graph(),
            rooms,
            requests: streams.map(|&Stream { ends, amount, .. }| Request { ends, amount }).collect(),
            is_whole: self.rule == Rule::HitMovesWhole,
            noise: NOISE * self.total,
        }
    }

    /// Reroutes only what is hit. Also returns a bound on what any recovery under the rule loses.
    fn recover_quickly(&self, blow: &Blow, outage: &Outage) -> (Recovery<'_>, f64) {
        let period = &self.periods[blow.period];
        let hit = || blow.streams.iter().map(|&stream| &period.streams[stream]);
        let mut rooms = self.spares[blow.period].clone();
        for stream in hit() {
            stream.links.iter().for_each(|&link| rooms[link].take(stream.amount, -1.0));
        }
        let packing = self.packing(rooms, hit(), outage);
        let placement = packing.place_greedily();
        let smallest_unplaced =
            packing.shortfalls(&placement).filter(|&lost| lost > packing.noise).reduce(f64::min);
        let least_lost = smallest_unplaced.map_or(0.0, |amount| {
            let left = packing.rooms_left(&placement);
            let is_full = |link: usize| !packing.admits(left[link], amount);
            match self.rule {
                Rule::AllMove => bound::least_lost(&self.whole_period(blow.period, outage), is_full),
                _ => bound::least_lost(&packing, is_full),
            }
        });
        (Recovery { period: blow.period, lost: packing.lost(&placement), packing, placement }, least_lost)
    }

    fn whole_period(&self, period: usize, outage: &Outage) -> Packing<'_> {
        let Period { rooms, streams } = &self.periods[period];
        self.packing(rooms.clone(), streams.iter(), outage)
    }

    /// The same recovery, as a placement of all the period's streams.
    fn widen<'s>(&'s self, recovery: Recovery<'s>, blow: &Blow, outage: &Outage) -> Recovery<'s> {
        let stay = |stream: &Stream| vec![PathFlow { edges: stream.links.to_vec(), amount: stream.amount }];
        let mut placement: Placement = self.periods[blow.period].streams.iter().map(stay).collect();
        blow.streams.iter().zip(recovery.placement).for_each(|(&stream, paths)| placement[stream] = paths);
        Recovery { packing: self.whole_period(blow.period, outage), placement, ..recovery }
    }

    fn report(&self, Recovery { period, packing, placement, .. }: &Recovery, negligible: f64) -> Damage {
        let losers =
            packing.requests.iter().zip(packing.shortfalls(placement)).filter(|&(_, lost)| lost > negligible);
        let (before, after) = (&self.spares[*period], packing.rooms_left(placement));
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

impl Recovery<'_> {
    /// Seeks a better placement, until no more than `enough` is lost. Returns a bound.
    fn improve(&mut self, enough: f64, run: &Run) -> f64 {
        let (packing, mut finding) = (&self.packing, Finding::default());
        // What was found before a stop still stands.
        _ = run.complete(async {
            run.checkpoint().await?;
            if packing.is_whole {
                whole::solve(packing, &self.placement, &mut finding, run).await;
                return Ok(());
            }
            split::solve(packing, &self.placement, enough, &mut finding, run).await
        });
        if let Some(placement) = finding.placement.filter(|placement| packing.lost(placement) < self.lost) {
            (self.lost, self.placement) = (packing.lost(&placement), placement);
        }
        finding.least_lost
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
        let blows = self.blows(&outage);
        let hit = blows.first().map_or(0.0, |blow| blow.amount);
        let negligible = (TOLERANCE * hit).max(NOISE * self.total);
        let (mut worst, mut least_lost) = (None::<Recovery>, 0.0_f64);
        for blow in &blows {
            if worst.as_ref().is_some_and(|worst| worst.lost >= blow.amount) {
                break;
            }
            let (mut recovery, bound) = self.recover_quickly(blow, &outage);
            least_lost = least_lost.max(bound);
            if let Some(run) = thorough.filter(|_| recovery.lost > least_lost + negligible) {
                if self.rule == Rule::AllMove {
                    recovery = self.widen(recovery, blow, &outage);
                }
                least_lost = least_lost.max(recovery.improve(least_lost + negligible, run));
            }
            if worst.as_ref().is_none_or(|worst| recovery.lost > worst.lost) {
                worst = Some(recovery);
            }
        }
        let Some(worst) = worst else { return Damage::default() };
        let lost = if worst.lost > negligible { worst.lost.min(hit) } else { 0.0 };
        let least_lost = if least_lost + negligible < worst.lost { least_lost } else { lost };
        Damage { hit, lost, least_lost, ..self.report(&worst, negligible) }
    }
}
