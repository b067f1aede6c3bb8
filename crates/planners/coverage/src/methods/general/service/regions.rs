//! Distances within capacities: after a change, the areas of the sites around it are shared out afresh.

use trunkline_core::graph::{Source, Transport};

use super::super::layout::Distances;
use super::{Layout, Service};

/// A region has the changed sites, and so many of the open ones nearest to each.
const NEIGHBOURS: usize = 6;
/// An area is offered so many of a region's sites.
const CHOICES: usize = 4;
/// Of one choice of one area, in the unit of work.
const CHOICE_WORK: usize = 150;

/// An area, an amount of it and the distance.
type Part = (usize, f64, f64);

pub struct Regions<'a> {
    layout: &'a Layout,
    distances: &'a Distances,
    is_open: Vec<bool>,
    /// By site. After the last comes what is served from beyond the areas' lists.
    parts: Vec<Vec<Part>>,
    total: f64,
    /// What the last change replaced.
    total_before: f64,
    replaced: Vec<(usize, Vec<Part>)>,
    /// By site, its place in the region in hand, and by area its weight there.
    places: Vec<Option<usize>>,
    supplies: Vec<f64>,
    /// By site, the area that is nearest to it.
    homes: Vec<Option<u32>>,
}

impl<'a> Regions<'a> {
    pub fn new(layout: &'a Layout, distances: &'a Distances) -> Self {
        let (sites, areas) = (layout.costs.len(), layout.weights.len());
        let mut parts = vec![Vec::new(); sites];
        let weighty = (0..areas).filter(|&area| layout.weights[area] > 0.0);
        parts.push(weighty.map(|area| (area, layout.weights[area], distances.beyond[area])).collect());
        Self {
            total: cost(&parts[sites]),
            homes: layout.sites().map(|site| layout.nearest_area(site)).collect(),
            layout,
            distances,
            is_open: vec![false; sites],
            parts,
            total_before: 0.0,
            replaced: Vec::new(),
            places: vec![None; sites],
            supplies: vec![0.0; areas],
        }
    }

    fn mark(&mut self, closed: &[u32], opened: &[u32]) {
        closed.iter().for_each(|&site| self.is_open[site as usize] = false);
        opened.iter().for_each(|&site| self.is_open[site as usize] = true);
    }

    /// Shares out what the region's sites serve, and all that is served from beyond, among those that are open.
    fn share_out(&mut self, region: &[usize], choices: usize) -> u64 {
        let (layout, beyond) = (self.layout, self.is_open.len());
        let (open, mut areas) =
            (Vec::from_iter(region.iter().copied().filter(|&site| self.is_open[site])), Vec::new());
        self.total_before = self.total;
        self.replaced.clear();
        for &site in region.iter().chain([&beyond]) {
            let parts = std::mem::take(&mut self.parts[site]);
            for &(area, amount, _) in &parts {
                areas.extend((self.supplies[area] == 0.0).then_some(area));
                self.supplies[area] += amount;
            }
            self.total -= cost(&parts);
            self.replaced.push((site, parts));
        }
        open.iter().enumerate().for_each(|(place, &site)| self.places[site] = Some(place));
        let source = |&area: &usize| {
            let sites = layout
                .sites_of
                .indices(area as u32)
                .zip(&self.distances.by_area[layout.sites_of.span(area as u32)]);
            let sinks =
                sites.filter_map(|(site, &distance)| Some((self.places[site]?, distance))).take(choices);
            let sinks = sinks.chain([(open.len(), self.distances.beyond[area])]).collect();
            Source { supply: std::mem::take(&mut self.supplies[area]), sinks }
        };
        let sources = Vec::from_iter(areas.iter().map(source));
        let work = CHOICE_WORK * sources.iter().map(|source| source.sinks.len()).sum::<usize>();
        let capacities = open.iter().map(|&site| layout.capacities[site]).chain([f64::INFINITY]).collect();
        for shipment in Transport::solve(sources, capacities).shipments() {
            let site = open.get(shipment.sink).copied().unwrap_or(beyond);
            self.parts[site].push((areas[shipment.source], shipment.amount, shipment.cost));
            self.total += shipment.amount * shipment.cost;
        }
        open.iter().for_each(|&site| self.places[site] = None);
        work as u64
    }
}

fn cost(parts: &[Part]) -> f64 {
    parts.iter().map(|&(_, amount, distance)| amount * distance).sum()
}

impl Service for Regions<'_> {
    fn loss(&self) -> f64 {
        self.total
    }

    fn change(&mut self, closed: &[u32], opened: &[u32]) -> u64 {
        let mut region = Vec::new();
        for &site in closed.iter().chain(opened) {
            let near =
                self.homes[site as usize].into_iter().flat_map(|area| self.layout.sites_of.indices(area));
            region.extend(near.filter(|&other| self.is_open[other]).take(NEIGHBOURS).chain([site as usize]));
        }
        region.sort_unstable();
        region.dedup();
        self.mark(closed, opened);
        self.share_out(&region, CHOICES)
    }

    fn undo(&mut self, closed: &[u32], opened: &[u32]) {
        self.mark(opened, closed);
        self.replaced.drain(..).for_each(|(site, parts)| self.parts[site] = parts);
        self.total = self.total_before;
    }

    fn settle(&mut self) -> u64 {
        let work = self.share_out(
            &Vec::from_iter((0..self.is_open.len()).filter(|&site| self.is_open[site])),
            usize::MAX,
        );
        self.total = self.parts.iter().map(|parts| cost(parts)).sum();
        work
    }
}
