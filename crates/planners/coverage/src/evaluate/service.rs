//! Which open sites reach each area, and how far away they are.

use trunkline_core::geo::Position;
use trunkline_run::order::Order;

use crate::Coverage;

pub struct Service<'a> {
    plan: &'a Coverage,
    /// For each area, the open sites that are stated to cover it.
    stated: Vec<Vec<usize>>,
    /// For each area, the open sites that reach it along the roads, and how far that is. Empty without roads.
    by_road: Vec<Vec<(usize, f64)>>,
    /// The open sites that cover in a straight line, from south to north.
    centres: Vec<Centre>,
}

struct Centre {
    site: usize,
    position: Position,
    northing: f64,
}

impl<'a> Service<'a> {
    pub fn new(plan: &'a Coverage, open: &[usize]) -> Self {
        let mut stated = vec![Vec::new(); plan.areas.len()];
        let mut centres = Vec::new();
        let mut by_road = vec![Vec::new(); plan.roads.as_ref().map_or(0, |_| plan.areas.len())];
        for &site in open {
            for (&area, _) in plan.sites[site].stated.iter().filter(|&(_, &covers)| covers) {
                stated[area].push(site);
            }
            let Some((position, radius)) = plan.sites[site].centre.zip(plan.radius) else { continue };
            let Some(roads) = &plan.roads else {
                centres.push(Centre { site, position, northing: northing(plan, position) });
                continue;
            };
            for (area, distance) in roads.areas_within(site, radius) {
                if !plan.sites[site].stated.contains_key(&area) {
                    by_road[area].push((site, distance));
                }
            }
        }
        centres.order_by(|a, b| a.northing.total_cmp(&b.northing));
        Self { plan, stated, by_road, centres }
    }

    pub fn sites_covering(&self, area: usize) -> impl Iterator<Item = usize> {
        self.stated[area].iter().copied().chain(self.measured(area).map(|(site, _)| site))
    }

    /// Whether as many open sites reach the area as the plan asks for.
    pub fn counts(&self, area: usize) -> bool {
        self.sites_covering(area).nth(self.plan.min_cover - 1).is_some()
    }

    /// The same sites with their distances, the nearest first. Those whose distance is not known come last.
    pub fn by_distance(&self, area: usize) -> Vec<(usize, Option<f64>)> {
        let plan = self.plan;
        let stated = self.stated[area].iter().map(|&row| {
            let site = &plan.sites[row];
            let ends = site.position.zip(plan.areas[area].position).filter(|_| plan.roads.is_none());
            (
                row,
                site.distances
                    .get(&area)
                    .copied()
                    .or_else(|| ends.map(|(from, to)| plan.ruler.length(to, from))),
            )
        });
        let mut sites =
            Vec::from_iter(stated.chain(self.measured(area).map(|(site, far)| (site, Some(far)))));
        sites.order_by_key(|&(site, distance)| (distance.map_or(u64::MAX, |far| far.abs().to_bits()), site));
        sites
    }

    fn measured(&self, area: usize) -> impl Iterator<Item = (usize, f64)> {
        let plan = self.plan;
        let straight =
            plan.areas[area].position.zip(plan.radius).into_iter().flat_map(move |(at, radius)| {
                self.band(at, radius)
                    .iter()
                    .map(move |centre| (centre.site, plan.ruler.length(at, centre.position)))
                    .filter(move |&(site, far)| far <= radius && !plan.sites[site].stated.contains_key(&area))
            });
        straight.chain(self.by_road.get(area).into_iter().flatten().copied())
    }

    /// The centres that are not too far north or south of `position` to reach it.
    fn band(&self, position: Position, radius: f64) -> &[Centre] {
        const ROUNDING: f64 = 1e-9;
        let middle = northing(self.plan, position);
        let half_width = radius + ROUNDING * (radius + middle.abs());
        let first = self.centres.partition_point(|centre| centre.northing < middle - half_width);
        let end = self.centres.partition_point(|centre| centre.northing <= middle + half_width);
        &self.centres[first..end]
    }
}

/// No two positions are closer than their northings.
fn northing(plan: &Coverage, position: Position) -> f64 {
    match position {
        Position::Plane { y, .. } => y,
        Position::Globe { lat, .. } => lat.to_radians() * plan.ruler.earth_radius(),
    }
}
