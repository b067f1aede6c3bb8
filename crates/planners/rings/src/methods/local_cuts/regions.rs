//! The choice of cutsets that are taken together: those that lie within a region of neighbouring rings.

use std::collections::BTreeSet;

use super::Point;
use super::cover::MAX_UNITS;
use crate::methods::cutsets::Cutset;
use crate::methods::paths::WHOLE;

struct Parameters {
    /// In units. A cutset with more slack joins no region.
    max_slack: f64,
    /// In a region's size, a ring that the point does not use counts for this much.
    unused_ring: f64,
    /// When a region grows, a unit of slack counts as so many new rings.
    slack_weight: f64,
}

const PARAMETERS: Parameters = Parameters { max_slack: 1.6, unused_ring: 0.3, slack_weight: 3.0 };

pub struct Regions<'a> {
    point: &'a Point<'a>,
    /// Those that are nearly tight, each with its slack.
    cutsets: Vec<(&'a Cutset, f64)>,
    /// By ring, those that it crosses.
    crossed_by: Vec<Vec<usize>>,
    tried: BTreeSet<Vec<usize>>,
}

impl<'a> Regions<'a> {
    pub fn new(all: &'a [Cutset], point: &'a Point) -> Self {
        let with_slack = |cutset: &'a Cutset| {
            let (mut supply, mut whole_supply) = (0.0, 0.0);
            for &(ring, count) in &cutset.rings {
                let (size, built) = (point.values[ring], point.built[ring]);
                supply += f64::min(count.min(cutset.rhs) * size, cutset.rhs * built);
                whole_supply += count * (size + WHOLE).floor() * (built + WHOLE).floor();
            }
            // A cutset that the whole units meet excludes nothing near the point.
            let is_open = whole_supply < cutset.rhs.min(MAX_UNITS as f64);
            (is_open && supply - cutset.rhs < PARAMETERS.max_slack).then_some((cutset, supply - cutset.rhs))
        };
        let cutsets = Vec::from_iter(all.iter().filter_map(with_slack));
        let mut crossed_by = vec![Vec::new(); point.built.len()];
        for (index, (cutset, _)) in cutsets.iter().enumerate() {
            cutset.rings.iter().for_each(|&(ring, _)| crossed_by[ring].push(index));
        }
        Self { point, cutsets, crossed_by, tried: BTreeSet::new() }
    }

    pub fn count(&self) -> usize {
        self.cutsets.len()
    }

    pub fn seeds(&self, max_slack: f64) -> Vec<usize> {
        (0..self.count()).filter(|&index| self.cutsets[index].1 < max_slack).collect()
    }

    /// The cutsets of a region of up to `size` rings around the seed, or the seed alone if `size` is 0. There are none if
    /// the seed is too large, or the region has been tried. The region grows by the cutset with the least
    /// `(new rings + slack_weight × slack) / (shared rings that are partly built)`.
    pub fn around(&mut self, seed: usize, size: f64) -> Vec<&'a Cutset> {
        if size == 0.0 {
            return vec![self.cutsets[seed].0];
        }
        let share = |ring: usize| if self.point.values[ring] > WHOLE { 1.0 } else { PARAMETERS.unused_ring };
        let is_partly_built = |ring: usize| (WHOLE..1.0 - WHOLE).contains(&self.point.built[ring]);
        let rings_of = |index: usize| self.cutsets[index].0.rings.iter().map(|&(ring, _)| ring);
        // By cutset that the region touches: its rings inside, their shares, and how many are partly built.
        let mut overlaps = vec![(0, 0.0, 0.0); self.count()];
        let (mut inside, mut touched, mut room, mut next) = (Vec::new(), Vec::new(), size, Some(seed));
        while let Some(index) = next {
            let new = Vec::from_iter(rings_of(index).filter(|ring| !inside.contains(ring)));
            room -= new.iter().map(|&ring| share(ring)).sum::<f64>();
            if room < 0.0 {
                break;
            }
            for ring in new {
                inside.insert(inside.partition_point(|&other| other < ring), ring);
                for &other in &self.crossed_by[ring] {
                    let (count, shares, partly) = overlaps[other];
                    touched.extend((count == 0).then(|| (other, rings_of(other).map(share).sum::<f64>())));
                    overlaps[other] =
                        (count + 1, shares + share(ring), partly + f64::from(is_partly_built(ring)));
                }
            }
            let scored = touched.iter().filter_map(|&(other, all_shares)| {
                let ((cutset, slack), (count, shares, partly)) = (self.cutsets[other], overlaps[other]);
                let score = (all_shares - shares + PARAMETERS.slack_weight * slack) / partly;
                (count < cutset.rings.len() && partly > 0.0).then_some((score, other))
            });
            next = scored.min_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, other)| other);
        }
        if !self.tried.insert(inside) {
            return Vec::new();
        }
        let cutsets = touched.into_iter().map(|(index, _)| (self.cutsets[index].0, overlaps[index].0));
        cutsets.filter(|(cutset, count)| cutset.rings.len() == *count).map(|(cutset, _)| cutset).collect()
    }
}
