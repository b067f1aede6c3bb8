//! Colours the circular arcs of one ring with its time slots.
//!
//! Cut the ring at a node. The arcs through that node fall into a tail and a head, and the rest are intervals, which a
//! sweep colours with no more slots than the fullest span needs. A head that cannot have its tail's slot is an
//! interchange. So each interval takes the slot that a head needs soonest after it ends. Cuts are tried both ways round, first
//! those that fewest DS3s pass.

use std::cmp::Reverse;

use trunkline_run::order::Order;

/// A sweep compares about arcs × slots in use. A large ring gets as many sweeps as this allows, and at least four.
const MAX_COMPARISONS: usize = 40_000_000;

/// All the DS3s that ride `length` spans from the span `start`, in the ring's order.
#[derive(Clone, Copy)]
pub struct Arc {
    pub start: usize,
    pub length: usize,
    pub ds3: u32,
}

/// So many DS3s of an arc, in consecutive slots: from `firsts[0]` on its first `turn` spans, and from `firsts[1]` on the rest.
#[derive(Clone, Copy)]
pub struct Band {
    pub ds3: u32,
    pub firsts: [u32; 2],
    pub turn: usize,
}

/// Consecutive slots.
#[derive(Clone, Copy)]
struct Range {
    first: u32,
    count: u32,
    free_from: usize,
    /// The arc whose tail had them.
    owner: Option<usize>,
}

/// Slots to find from the present span up to `end`. A head that was displaced knows its tail's first slot.
struct Request {
    arc: usize,
    end: usize,
    ds3: u32,
    tail: Option<u32>,
}

pub fn interchanges(colouring: &[Vec<Band>]) -> u32 {
    colouring.iter().flatten().filter(|band| band.firsts[0] != band.firsts[1]).map(|band| band.ds3).sum()
}

/// By arc. No span may carry more than `slots`.
pub fn colour(arcs: &[Arc], spans: usize, slots: u32) -> Vec<Vec<Band>> {
    let mut best: Option<Vec<Vec<Band>>> = None;
    let mut passing = vec![0_u64; spans];
    for arc in arcs {
        (arc.start + 1..arc.start + arc.length).for_each(|node| passing[node % spans] += u64::from(arc.ds3));
    }
    let mut nodes = Vec::from_iter(0..spans);
    nodes.order_by_key(|&node| passing[node]);
    let sweeps = MAX_COMPARISONS / arcs.len().max(1) / arcs.len().min(slots as usize).max(1);
    for (node, way) in
        nodes.into_iter().flat_map(|node| (0..4).map(move |way| (node, way))).take(sweeps.max(4))
    {
        let is_mirrored = way % 2 == 1;
        let cut = if is_mirrored { node } else { spans - node };
        let turned = |&arc: &Arc| Arc {
            start: (cut + if is_mirrored { 2 * spans - arc.start - arc.length } else { arc.start }) % spans,
            ..arc
        };
        let mut colouring = sweep(&Vec::from_iter(arcs.iter().map(turned)), spans, slots, way < 2);
        for (bands, arc) in colouring.iter_mut().zip(arcs).filter(|_| is_mirrored) {
            bands.iter_mut().for_each(|band| {
                (band.firsts, band.turn) = ([band.firsts[1], band.firsts[0]], arc.length - band.turn)
            });
        }
        if interchanges(&colouring) == 0 {
            return colouring;
        }
        best = best.filter(|best| interchanges(best) <= interchanges(&colouring)).or(Some(colouring));
    }
    best.unwrap_or_default()
}

/// With the cut before span 0. Where a head must be displaced, that is the shortest, or else the longest.
fn sweep(arcs: &[Arc], spans: usize, slots: u32, displaces_shortest: bool) -> Vec<Vec<Band>> {
    let (mut bands, mut ranges, mut first) = (vec![Vec::new(); arcs.len()], Vec::new(), 1);
    let mut requests = Vec::from_iter((0..spans).map(|_| Vec::new()));
    for (index, &Arc { start, length, ds3 }) in arcs.iter().enumerate() {
        if start + length > spans {
            ranges.push(Range { first, count: ds3, free_from: start + length - spans, owner: Some(index) });
            first += ds3;
        } else {
            requests[start].push(Request { arc: index, end: start + length, ds3, tail: None });
        }
    }
    ranges.push(Range { first, count: slots + 1 - first, free_from: 0, owner: None });
    let needed_from = |range: &Range| range.owner.map_or(spans, |owner| arcs[owner].start);
    for span in 0..spans {
        for Range { first, count, owner, .. } in ranges.extract_if(.., |range| needed_from(range) == span) {
            bands[owner.expect("only an owner needs it")].extend((count > 0).then_some(Band {
                ds3: count,
                firsts: [first; 2],
                turn: 0,
            }));
        }
        let mut waiting = std::mem::take(&mut requests[span]);
        waiting.order_by_key(|request| Reverse(request.end));
        for Request { arc, end, mut ds3, mut tail } in waiting {
            while ds3 > 0 {
                let fit = |range: &Range| {
                    let (needed, displaces) = (needed_from(range), needed_from(range) < end);
                    (
                        displaces,
                        if displaces && displaces_shortest { spans - needed } else { needed },
                        range.count < ds3,
                        range.first,
                    )
                };
                let free = ranges.iter_mut().filter(|range| range.free_from <= span && range.count > 0);
                let range = free.min_by_key(|range| fit(range)).expect("no span is overloaded");
                let mut taken = Range { count: ds3.min(range.count), free_from: end, ..*range };
                (range.first, range.count, ds3) =
                    (range.first + taken.count, range.count - taken.count, ds3 - taken.count);
                if let Some(owner) = taken.owner.take_if(|&mut owner| arcs[owner].start < end) {
                    requests[arcs[owner].start].push(Request {
                        arc: owner,
                        end: spans,
                        ds3: taken.count,
                        tail: Some(taken.first),
                    });
                }
                bands[arc].push(Band {
                    ds3: taken.count,
                    firsts: [taken.first, tail.unwrap_or(taken.first)],
                    turn: end - span,
                });
                tail = tail.map(|first| first + taken.count);
                ranges.push(taken);
            }
        }
        ranges.retain(|range| range.count > 0);
        ranges.order_by_key(|range| range.first);
        ranges.dedup_by(|later, kept| {
            let joins = kept.first + kept.count == later.first
                && kept.owner == later.owner
                && kept.free_from.max(later.free_from) <= span + 1;
            kept.count += if joins { later.count } else { 0 };
            joins
        });
    }
    bands
}
