//! Finds the areas that each site covers, with a spatial index.

use std::cell::OnceCell;
use std::f64::consts::{FRAC_1_SQRT_2, PI};

use rstar::RTree;
use rstar::primitives::GeomWithData;
use trunkline_core::contract::{Lock, over_limit};
use trunkline_core::geo::{Position, unit_vector};
use trunkline_run::order::Order;

use super::lists::Lists;
use crate::Coverage;
use crate::input::{Area, Site};

/// The methods hold a few copies of the covering pairs, at four bytes each.
const MAX_PAIRS: usize = 20_000_000;
/// Each year has its own flows and multipliers.
const MAX_AREA_YEARS: usize = 2_000_000;
/// For the least distance, the evaluator measures each area against each open site.
const MAX_OPEN_PAIRS: usize = 20_000_000;
/// Within this share of the radius from the rim, the ruler decides, as it does for the evaluator.
const RIM: f64 = 1e-6;
/// The relative error of a point in space, with room to spare.
const ROUNDING: f64 = 1e-12;

/// The areas of each site, found once per plan: it takes finding them to know whether they fit in memory.
#[derive(Default)]
pub struct Reach(OnceCell<Option<Lists>>);

/// Leaves out areas of no weight, and sites that are locked out cover nothing. `None` for too many pairs.
pub fn areas_by_site(plan: &Coverage) -> Option<&Lists> {
    let find = || {
        let (index, mut lists) = (AreaIndex::new(plan), Lists::new());
        for site in 0..plan.sites.len() {
            lists.push(index.covered_by(site).map(|area| area as u32));
            if lists.item_count() > MAX_PAIRS {
                return None;
            }
        }
        Some(lists)
    };
    plan.reach.0.get_or_init(find).as_ref()
}

/// A site, and an area that it reaches only by the distance between their positions.
pub fn first_measured_pair(plan: &Coverage) -> Option<(&Site, &Area)> {
    let index = AreaIndex::new(plan);
    (0..plan.sites.len())
        .find_map(|site| Some((&plan.sites[site], &plan.areas[index.measured_from(site).min()?])))
}

/// Why the methods cannot take the plan, if that is so.
pub fn too_large(plan: &Coverage) -> Option<String> {
    if plan.is_median {
        let pairs = plan.areas.len().saturating_mul(super::most_open(plan));
        let remedy = "Open fewer sites, or use larger areas.";
        return (pairs > MAX_OPEN_PAIRS)
            .then(|| over_limit(pairs, "pairs of an area and an open site", MAX_OPEN_PAIRS, remedy));
    }
    let cells = plan.areas.len().saturating_mul(plan.budgets.len());
    if cells > MAX_AREA_YEARS {
        return Some(over_limit(
            cells,
            "pairs of an area and a year",
            MAX_AREA_YEARS,
            "Plan fewer years, or use larger areas.",
        ));
    }
    areas_by_site(plan).is_none().then(|| too_many_pairs(plan))
}

/// From a site to some of the areas that it covers. A distance that is not known is infinite.
pub fn distances_to(plan: &Coverage, site: usize, areas: &[u32]) -> Vec<f64> {
    let Site { position, distances, centre, .. } = &plan.sites[site];
    let by_road = plan.roads.as_ref().zip(plan.radius.filter(|_| centre.is_some()));
    let mut by_road = by_road.map(|(roads, radius)| roads.areas_within(site, radius)).unwrap_or_default();
    by_road.order_by_key(|&(area, _)| area);
    let measured = |area: usize| match plan.roads {
        Some(_) => by_road.binary_search_by_key(&area, |pair| pair.0).ok().map(|place| by_road[place].1),
        None => Some(plan.ruler.length(plan.areas[area].position?, (*position)?)),
    };
    let distance = |area: usize| distances.get(&area).copied().or_else(|| measured(area));
    areas.iter().map(|&area| distance(area as usize).unwrap_or(f64::INFINITY)).collect()
}

/// For the least distance: each area with weight that is nearer to the site than its `limit`, and how near.
pub fn distances_from(plan: &Coverage, site: usize, limit: impl Fn(usize) -> f64) -> Vec<(usize, f64)> {
    let Site { centre, distances, .. } = &plan.sites[site];
    let straight = |(row, area): (usize, &Area)| {
        let (from, to) = (area.position?, (*centre)?);
        // No two places are nearer than they lie north of each other, which is far quicker to find.
        let north = (from.point()[1] - to.point()[1]).abs();
        let least = if let Position::Globe { .. } = to {
            north.to_radians() * plan.ruler.earth_radius()
        } else {
            north
        };
        (least * (1.0 - RIM) < limit(row)).then(|| (row, plan.ruler.length(from, to)))
    };
    let mut pairs = match &plan.roads {
        Some(roads) if centre.is_some() => roads.areas_within(site, f64::INFINITY),
        _ => plan.areas.iter().enumerate().filter_map(straight).collect(),
    };
    pairs.retain(|(area, _)| !distances.contains_key(area));
    pairs.extend(distances.iter().map(|(&area, &distance)| (area, distance)));
    pairs.retain(|&(area, distance)| plan.areas[area].weight > 0.0 && distance < limit(area));
    pairs
}

/// The count comes from a sample of the sites, since all of them could take minutes.
pub fn too_many_pairs(plan: &Coverage) -> String {
    const SAMPLE: usize = 200;
    let index = AreaIndex::new(plan);
    let sample = (0..plan.sites.len()).step_by(plan.sites.len().div_ceil(SAMPLE));
    let scale = plan.sites.len() as f64 / sample.len() as f64;
    let pairs = scale * sample.map(|site| index.covered_by(site).count()).sum::<usize>() as f64;
    format!(
        "About {} million pairs of a site and an area are within reach, and the limit is {} million. \
         Check the radius and its unit, or use fewer sites or larger areas.",
        (pairs.max(MAX_PAIRS as f64 + 1.0) / 1e6).ceil(),
        MAX_PAIRS / 1_000_000
    )
}

/// Areas as points in space, where a radius on the globe becomes a chord: poles and date line need no care.
struct AreaIndex<'a> {
    plan: &'a Coverage,
    tree: RTree<GeomWithData<[f64; 3], (usize, Position)>>,
}

impl<'a> AreaIndex<'a> {
    fn new(plan: &'a Coverage) -> Self {
        let weighty = plan.areas.iter().enumerate().filter(|(_, area)| area.weight > 0.0);
        let points = weighty.filter_map(|(row, area)| {
            area.position.map(|position| GeomWithData::new(in_space(position), (row, position)))
        });
        Self { plan, tree: RTree::bulk_load(points.collect()) }
    }

    fn covered_by(&self, row: usize) -> impl Iterator<Item = usize> {
        let site = &self.plan.sites[row];
        let stated =
            site.stated.iter().filter(|&(&area, &covers)| covers && self.plan.areas[area].weight > 0.0);
        let areas = stated.map(|(&area, _)| area).chain(self.measured_from(row));
        areas.take_while(|_| site.lock != Lock::Out)
    }

    fn measured_from(&self, row: usize) -> impl Iterator<Item = usize> {
        let (plan, site) = (self.plan, &self.plan.sites[row]);
        let circle = site.centre.zip(plan.radius);
        let straight = circle
            .filter(|_| plan.roads.is_none())
            .into_iter()
            .flat_map(|(centre, radius)| self.within(centre, radius));
        let by_road = plan
            .roads
            .iter()
            .zip(circle)
            .flat_map(move |(roads, (_, radius))| roads.areas_within(row, radius));
        let areas =
            straight.chain(by_road.map(|(area, _)| area).filter(|&area| plan.areas[area].weight > 0.0));
        areas.filter(|area| !site.stated.contains_key(area))
    }

    fn within(&self, centre: Position, radius: f64) -> impl Iterator<Item = usize> {
        let ruler = self.plan.ruler;
        let (chord, rounding) = match centre {
            Position::Plane { y, .. } => (radius, ROUNDING * y.abs()),
            Position::Globe { .. } => {
                let angle = (radius / ruler.earth_radius()).min(PI);
                (2.0 * libm::sin(angle / 2.0), ROUNDING)
            }
        };
        let (inner, outer) = ((chord * (1.0 - RIM) - rounding).max(0.0), chord * (1.0 + RIM) + rounding);
        let middle = in_space(centre);
        self.tree.locate_within_distance(middle, outer * outer).filter_map(move |point| {
            let (area, position) = point.data;
            let squared: f64 = point.geom().iter().zip(middle).map(|(a, b)| (a - b) * (a - b)).sum();
            (squared < inner * inner || ruler.length(position, centre) <= radius).then_some(area)
        })
    }
}

/// The globe has radius 1. The plane is tilted, since the index splits on every axis and a flat one tells it nothing.
fn in_space(position: Position) -> [f64; 3] {
    match position {
        Position::Plane { x, y } => [x, y * FRAC_1_SQRT_2, y * FRAC_1_SQRT_2],
        Position::Globe { lat, lon } => unit_vector(lat, lon),
    }
}
