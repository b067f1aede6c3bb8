//! The locks that keep rings and links out, and those that contradict each other.

use trunkline_core::contract::{Lock, MAX_NAMED, Reason, listed};

use crate::Rings;

/// Finds the rings that are locked in over a link that is locked out.
pub fn check(plan: &Rings) -> Result<(), Vec<Reason>> {
    let clash = |ring: usize| {
        let names = listed(plan.locked_links(ring).map(|link| &plan.links[link].id));
        let id = &plan.rings[ring].id;
        Reason::new(format!("Ring {id} is locked in, but passes over links that are locked out: {names}."))
            .rows("rings", [ring])
            .rows("links", plan.locked_links(ring))
    };
    let clashing =
        (0..plan.rings.len()).filter(|&ring| plan.rings[ring].lock == Lock::In && plan.is_barred(ring));
    let reasons: Vec<_> = clashing.take(MAX_NAMED).map(clash).collect();
    if reasons.is_empty() { Ok(()) } else { Err(reasons) }
}

/// A row that is locked out.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Barrier {
    Ring(usize),
    Link(usize),
}

impl Barrier {
    pub fn all(plan: &Rings) -> impl Iterator<Item = Self> {
        let rings = (0..plan.rings.len()).filter(|&ring| plan.rings[ring].lock == Lock::Out);
        let links = (0..plan.links.len()).filter(|&link| plan.links[link].is_locked_out);
        rings.map(Self::Ring).chain(links.map(Self::Link))
    }

    /// Those that keep one ring from being built.
    pub fn against(ring: usize, plan: &Rings) -> impl Iterator<Item = Self> {
        let own = (plan.rings[ring].lock == Lock::Out).then_some(Self::Ring(ring));
        own.into_iter().chain(plan.locked_links(ring).map(Self::Link))
    }

    /// The plan without these.
    pub fn lift(barriers: impl IntoIterator<Item = Self>, plan: &Rings) -> Rings {
        let mut released = plan.clone();
        for barrier in barriers {
            match barrier {
                Self::Ring(ring) => released.rings[ring].lock = Lock::Free,
                Self::Link(link) => released.links[link].is_locked_out = false,
            }
        }
        released
    }

    /// A change in a fix.
    pub fn release(self, plan: &Rings) -> Reason {
        match self {
            Self::Ring(ring) => {
                Reason::release(format!("ring {}", plan.rings[ring].id)).rows("rings", [ring])
            }
            Self::Link(link) => {
                Reason::release(format!("link {}", plan.links[link].id)).rows("links", [link])
            }
        }
    }
}
