//! Finds the areas that each site covers, with a spatial index.

use std::cell::OnceCell;
use std::f64::consts::{FRAC_1_SQRT_2, PI};

use rstar::RTree;
use rstar::primitives::GeomWithData;
use trunkline_core::contract::Lock;
use trunkline_core::geo::{Position, unit_vector};

use super::lists::Lists;
use crate::Coverage;
use crate::input::{Area, Site};

/// The methods hold a few copies of the covering pairs, at four bytes each.
const MAX_PAIRS: usize = 10_000_000;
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
        for site in &plan.sites {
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
    plan.sites.iter().find_map(|site| Some((site, &plan.areas[index.measured_from(site).min()?])))
}

/// The count comes from a sample of the sites, since all of them could take minutes.
pub fn too_many_pairs(plan: &Coverage) -> String {
    const SAMPLE: usize = 200;
    let index = AreaIndex::new(plan);
    let sample = plan.sites.iter().step_by(plan.sites.len().div_ceil(SAMPLE));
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

    fn covered_by(&self, site: &Site) -> impl Iterator<Item = usize> {
        let stated =
            site.stated.iter().filter(|&(&area, &covers)| covers && self.plan.areas[area].weight > 0.0);
        let areas = stated.map(|(&area, _)| area).chain(self.measured_from(site));
        areas.take_while(|_| site.lock != Lock::Out)
    }

    fn measured_from(&self, site: &Site) -> impl Iterator<Item = usize> {
        let circle = site.centre.zip(self.plan.radius).into_iter();
        let areas = circle.flat_map(|(centre, radius)| self.within(centre, radius));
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
