//! Gives every DS3 a time slot on each span that it takes (§4.5.6).

mod colouring;

use indexmap::IndexMap;

use self::colouring::{Arc, Band, colour, interchanges};
use crate::{Block, Design, Hop, Rings, Route};

/// Spans of one ring that a route takes one after the other, and so should keep its slot on.
struct Ride {
    ring: usize,
    /// Its first place in the ring's order, and its length.
    arc: (usize, usize),
    is_backward: bool,
    /// Among the route's crossings, unless it is made of hops.
    crossing: Option<usize>,
    /// Of its first hop, or of its first span of that crossing.
    index: usize,
}

/// Without interchanges, a ring grows until it needs none.
pub fn assign(plan: &Rings, design: &mut Design) {
    let rides = Vec::from_iter(design.routes.iter().map(|route| rides_of(plan, route)));
    let mut loads = vec![IndexMap::<_, u32>::new(); plan.rings.len()];
    for (route, rides) in design.routes.iter().zip(&rides) {
        rides.iter().for_each(|ride| *loads[ride.ring].entry(ride.arc).or_default() += route.ds3);
    }
    let mut bands = Vec::new();
    for ((ring, size), loads) in plan.rings.iter().zip(&mut design.sizes).zip(&loads) {
        let arcs = Vec::from_iter(loads.iter().map(|(&(start, length), &ds3)| Arc { start, length, ds3 }));
        let colour = |size: u32| colour(&arcs, ring.links.len(), size * plan.ds3_per_ring);
        let mut colouring = if arcs.is_empty() { Vec::new() } else { colour(*size) };
        while !plan.slot_interchange && interchanges(&colouring) > 0 {
            *size += (interchanges(&colouring) / plan.ds3_per_ring / 2).max(1);
            colouring = colour(*size);
        }
        bands.push(colouring);
    }
    for (route, rides) in design.routes.iter_mut().zip(rides) {
        let arcs = Vec::from_iter(
            rides.iter().map(|ride| loads[ride.ring].get_index_of(&ride.arc).expect("it was counted")),
        );
        let mut shares = Vec::from_iter(
            rides.iter().zip(arcs).map(|(ride, arc)| take(&mut bands[ride.ring][arc], route.ds3)),
        );
        let mut left = route.ds3;
        while left > 0 {
            let ds3 =
                shares.iter().filter_map(|bands| bands.last()).map(|band| band.ds3).fold(left, u32::min);
            let mut block = Block::without_slots(plan, route, ds3);
            for (ride, bands) in rides.iter().zip(&mut shares) {
                let (Band { firsts, turn, .. }, (_, length)) = (take(bands, ds3)[0], ride.arc);
                let slots = ride.crossing.map_or(&mut block.hops, |crossing| &mut block.crossings[crossing]);
                for (step, slot) in slots[ride.index..][..length].iter_mut().enumerate() {
                    *slot =
                        firsts[usize::from(if ride.is_backward { length - 1 - step } else { step } >= turn)];
                }
            }
            route.blocks.push(block);
            left -= ds3;
        }
    }
}

/// From the end of the list.
fn take(bands: &mut Vec<Band>, mut ds3: u32) -> Vec<Band> {
    let mut taken = Vec::new();
    while let Some(band) = bands.last_mut().filter(|_| ds3 > 0) {
        let count = ds3.min(band.ds3);
        taken.push(Band { ds3: count, ..*band });
        (band.ds3, band.firsts, ds3) =
            (band.ds3 - count, band.firsts.map(|first| first + count), ds3 - count);
        bands.pop_if(|band| band.ds3 == 0);
    }
    taken
}

fn rides_of(plan: &Rings, route: &Route) -> Vec<Ride> {
    let mut rides = Vec::new();
    add_rides(plan, route.hops.iter().copied(), None, &mut rides);
    for (index, crossing) in plan.crossings_of(route).enumerate() {
        add_rides(
            plan,
            crossing.spans.iter().map(|span| Hop { link: span.link, ring: Some(span.ring) }),
            Some(index),
            &mut rides,
        );
    }
    rides
}

fn add_rides(plan: &Rings, hops: impl Iterator<Item = Hop>, crossing: Option<usize>, rides: &mut Vec<Ride>) {
    for (index, Hop { link, ring }) in hops.enumerate() {
        let Some(ring) = ring else { continue };
        let (place, spans) =
            (plan.rings[ring].place_of_link(link).expect("it is on the ring"), plan.rings[ring].links.len());
        let goes_on = |ride: &&mut Ride| {
            (ride.ring, ride.crossing, ride.index + ride.arc.1) == (ring, crossing, index)
                && ride.arc.1 < spans
        };
        match rides.last_mut().filter(goes_on) {
            Some(Ride { arc: (start, length), is_backward: false, .. })
                if (*start + *length) % spans == place =>
            {
                *length += 1
            }
            Some(Ride { arc: (start, length), is_backward, .. })
                if (*is_backward || *length == 1) && (place + 1) % spans == *start =>
            {
                (*start, *length, *is_backward) = (place, *length + 1, true);
            }
            _ => rides.push(Ride { ring, arc: (place, 1), is_backward: false, crossing, index }),
        }
    }
}
