//! Checks the time slots of a design whose routes can be followed.

use crate::{Block, Design, Hop, Rings, Route, Violation};

/// Consecutive slots of one span.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Taken {
    pub first: u64,
    pub ds3: u64,
    /// The spans that these DS3s ride on this ring without a break. Zero if a crossing takes them.
    pub ride: usize,
    pub has_interchange: bool,
}

/// By ring and place on it, in the order of the slots.
pub fn taken_slots(plan: &Rings, design: &Design) -> Vec<Vec<Vec<Taken>>> {
    let mut taken = Vec::from_iter(plan.rings.iter().map(|ring| vec![Vec::new(); ring.links.len()]));
    let mut add = |ring: usize, link: usize, own| {
        taken[ring][plan.rings[ring].place_of_link(link).expect("it was followed")].push(own)
    };
    for (route, block) in blocks(design) {
        let (own, mut slots) =
            (Taken { first: 0, ds3: block.ds3.into(), ride: 0, has_interchange: false }, &block.hops[..]);
        for hops in route.hops.chunk_by(|a, b| a.ring == b.ring) {
            let firsts = slots.split_off(..hops.len()).expect("it has a slot for each hop");
            let own = Taken {
                ride: hops.len(),
                has_interchange: firsts.iter().any(|&first| first != firsts[0]),
                ..own
            };
            for (&Hop { ring, link }, &first) in hops.iter().zip(firsts) {
                ring.into_iter().for_each(|ring| add(ring, link, Taken { first: first.into(), ..own }));
            }
        }
        for (span, &first) in plan
            .crossings_of(route)
            .flat_map(|crossing| &crossing.spans)
            .zip(block.crossings.iter().flatten())
        {
            add(span.ring, span.link, Taken { first: first.into(), ..own });
        }
    }
    taken.iter_mut().flatten().for_each(|span| span.sort_unstable());
    taken
}

fn blocks(design: &Design) -> impl Iterator<Item = (&Route, &Block)> {
    design.routes.iter().flat_map(|route| route.blocks.iter().map(move |block| (route, block)))
}

/// How often a DS3 changes slot while it stays on a ring. `None` for a design without slots.
pub fn interchanges(design: &Design) -> Option<u64> {
    let of_block = |(route, block): (&Route, &Block)| {
        let changes = |(hops, slots): &(&[Hop], &[u32])| {
            hops[0].ring.is_some() && hops[0].ring == hops[1].ring && slots[0] != slots[1]
        };
        u64::from(block.ds3) * route.hops.windows(2).zip(block.hops.windows(2)).filter(changes).count() as u64
    };
    (design.routes.is_empty() || blocks(design).next().is_some()).then(|| blocks(design).map(of_block).sum())
}

/// A design may have no slots at all, since any that fits can be given some with interchanges.
pub fn check(plan: &Rings, design: &Design, violations: &mut Vec<Violation>) {
    if plan.slot_interchange && blocks(design).next().is_none() {
        return;
    }
    for route in &design.routes {
        let spans = || plan.crossings_of(route).map(|crossing| crossing.spans.len());
        let is_whole = |block: &Block| {
            block.hops.len() == route.hops.len() && block.crossings.iter().map(Vec::len).eq(spans())
        };
        if !route.blocks.iter().all(is_whole)
            || route.blocks.iter().map(|block| u64::from(block.ds3)).sum::<u64>() != u64::from(route.ds3)
        {
            return violations.push(format!(
                "A route from {} lacks time slots.",
                plan.name_ends(plan.demands[route.demand].ends)
            ));
        }
    }
    for ((ring, &size), spans) in plan.rings.iter().zip(&design.sizes).zip(taken_slots(plan, design)) {
        let slots = u64::from(size) * u64::from(plan.ds3_per_ring);
        for (&link, taken) in ring.links.iter().zip(spans) {
            let (ring, link) = (&ring.id, &plan.links[link].id);
            if let Some(Taken { first, ds3, .. }) =
                taken.iter().find(|own| own.first == 0 || own.first + own.ds3 > slots + 1)
            {
                violations.push(format!(
                    "Ring {ring} has slots 1 to {slots}, but link {link} uses {first} to {}.",
                    first + ds3 - 1
                ));
            } else if let Some(pair) =
                taken.windows(2).find(|pair| pair[0].first + pair[0].ds3 > pair[1].first)
            {
                violations
                    .push(format!("Slot {} of ring {ring} is taken twice on link {link}.", pair[1].first));
            }
        }
    }
    if let Some(count @ 1..) = interchanges(design).filter(|_| !plan.slot_interchange) {
        violations.push(format!("DS3s change slot on a ring {count} times, but slot_interchange is off."));
    }
}
