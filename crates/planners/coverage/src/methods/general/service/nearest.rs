//! Distances without capacities: each area goes to its nearest open site.

use super::super::layout::Distances;
use super::{Layout, Service};

pub struct Nearest<'a> {
    layout: &'a Layout,
    distances: &'a Distances,
    is_open: Vec<bool>,
    /// By area, to its nearest open site.
    nearest: Vec<f64>,
    total: f64,
    /// What the last change replaced.
    total_before: f64,
    replaced: Vec<(usize, f64)>,
}

impl<'a> Nearest<'a> {
    pub fn new(layout: &'a Layout, distances: &'a Distances) -> Self {
        let (is_open, nearest) = (vec![false; layout.costs.len()], distances.beyond.clone());
        let mut service =
            Self { layout, distances, is_open, nearest, total: 0.0, total_before: 0.0, replaced: Vec::new() };
        service.settle();
        service
    }

    fn set(&mut self, area: usize, distance: f64) {
        self.replaced.push((area, self.nearest[area]));
        self.total += self.layout.weights[area] * (distance - self.nearest[area]);
        self.nearest[area] = distance;
    }
}

impl Service for Nearest<'_> {
    fn loss(&self) -> f64 {
        self.total
    }

    fn change(&mut self, closed: &[u32], opened: &[u32]) -> u64 {
        let (Layout { areas_of, sites_of, .. }, distances) = (self.layout, self.distances);
        let pairs = |site: u32| areas_of.indices(site).zip(&distances.by_site[areas_of.span(site)]);
        let mut work = 0;
        self.total_before = self.total;
        self.replaced.clear();
        closed.iter().for_each(|&site| self.is_open[site as usize] = false);
        for &site in opened {
            self.is_open[site as usize] = true;
            for (area, &distance) in pairs(site) {
                if distance < self.nearest[area] {
                    self.set(area, distance);
                }
            }
            work += 2 * areas_of.get(site).len();
        }
        for &site in closed {
            for (area, &distance) in pairs(site) {
                if distance == self.nearest[area] {
                    let place = sites_of.indices(area as u32).position(|site| self.is_open[site]);
                    let first = sites_of.span(area as u32).start;
                    self.set(
                        area,
                        place.map_or(distances.beyond[area], |place| distances.by_area[first + place]),
                    );
                    work += 30 + place.unwrap_or_default();
                }
            }
            work += 2 * areas_of.get(site).len();
        }
        work as u64
    }

    fn undo(&mut self, closed: &[u32], opened: &[u32]) {
        closed.iter().for_each(|&site| self.is_open[site as usize] = true);
        opened.iter().for_each(|&site| self.is_open[site as usize] = false);
        self.replaced.drain(..).rev().for_each(|(area, distance)| self.nearest[area] = distance);
        self.total = self.total_before;
    }

    /// The running sum starts from large penalties, whose rounding would stay in it.
    fn settle(&mut self) -> u64 {
        self.total =
            self.layout.weights.iter().zip(&self.nearest).map(|(weight, distance)| weight * distance).sum();
        self.nearest.len() as u64
    }
}
