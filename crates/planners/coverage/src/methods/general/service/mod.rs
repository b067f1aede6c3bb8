//! What the open sites of one year achieve, kept up to date as sites open and close.

mod counts;
mod flows;
mod nearest;
mod regions;

use super::layout::Layout;

pub trait Service {
    /// Minus the weight served, or else the total distance. Where sharing out is hard, it may be a little too high.
    fn loss(&self) -> f64;

    /// Returns its work.
    fn change(&mut self, closed: &[u32], opened: &[u32]) -> u64;

    /// Takes back the last change, which was this one.
    fn undo(&mut self, closed: &[u32], opened: &[u32]);

    /// Shares the areas out as well as possible, where a change only does so nearby. Returns its work.
    fn settle(&mut self) -> u64 {
        0
    }
}

#[derive(Clone, Copy, PartialEq)]
pub enum Care {
    Full,
    /// For a first design, distances take no account of capacities.
    Rough,
}

/// With no site open.
pub fn of<'a>(layout: &'a Layout, care: Care) -> Box<dyn Service + 'a> {
    match (&layout.distances, layout.has_capacities()) {
        (None, false) => Box::new(counts::Counts::new(layout)),
        (None, true) => Box::new(flows::Flows::new(layout)),
        (Some(distances), true) if care == Care::Full => Box::new(regions::Regions::new(layout, distances)),
        (Some(distances), _) => Box::new(nearest::Nearest::new(layout, distances)),
    }
}
