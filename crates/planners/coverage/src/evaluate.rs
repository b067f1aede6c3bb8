//! Checks a design and finds what it covers, from the plan alone.

use trunkline_core::contract::{Lock, Violation, percent, share, tidy};
use trunkline_core::geo::Position;
use trunkline_run::order::Order;

use super::input::Aim;
use super::{Coverage, Design};

/// The share by which rounding may carry a sum past a budget, or short of a target.
const TOLERANCE: f64 = 1e-12;

pub fn evaluate(plan: &Coverage, design: &Design) -> Result<f64, Vec<Violation>> {
    let Design { open } = design;
    if !open.is_sorted_by(|a, b| a < b) || open.last().is_some_and(|&site| site >= plan.sites.len()) {
        return Err(vec!["The design repeats a site, or has one that the plan lacks.".to_owned()]);
    }
    let (covered, cost) = (covered_weight(plan, design), cost(plan, design));
    let total: f64 = plan.areas.iter().map(|area| area.weight).sum();
    let new = open.iter().filter(|&&site| !plan.sites[site].existing).count();
    let mut violations = Vec::from_iter(match plan.aim {
        Aim::Count(count) => {
            (new != count).then(|| format!("The plan asks for {count} open sites, but the design has {new}."))
        }
        Aim::Budget(budget) => (cost > budget * (1.0 + TOLERANCE))
            .then(|| format!("The sites cost {}, but the budget is {budget}.", tidy(cost))),
        Aim::Target(target) => (covered < target * total * (1.0 - TOLERANCE)).then(|| {
            format!("The sites cover {}, but the target is {}.", percent(covered / total), share(target))
        }),
    });
    for (row, site) in plan.sites.iter().enumerate().filter(|(_, site)| site.lock != Lock::Free) {
        match (site.lock, open.binary_search(&row).is_ok()) {
            (Lock::In, false) => violations.push(format!("Site {} is locked in, but is closed.", site.id)),
            (Lock::Out, true) => violations.push(format!("Site {} is locked out, but is open.", site.id)),
            _ => {}
        }
    }
    if !violations.is_empty() {
        return Err(violations);
    }
    Ok(if matches!(plan.aim, Aim::Target(_)) { cost } else { covered })
}

pub fn cost(plan: &Coverage, design: &Design) -> f64 {
    design.open.iter().fold(0.0, |sum, &site| sum + plan.sites[site].cost)
}

fn covered_weight(plan: &Coverage, design: &Design) -> f64 {
    let service = Service::new(plan, design);
    let covered = (0..plan.areas.len()).filter(|&area| service.sites_covering(area).next().is_some());
    covered.fold(0.0, |sum, area| sum + plan.areas[area].weight)
}

/// Which open sites cover each area.
pub struct Service<'a> {
    plan: &'a Coverage,
    /// For each area, the open sites that are stated to cover it.
    stated: Vec<Vec<usize>>,
    /// The open sites that cover by distance, from south to north.
    centres: Vec<Centre>,
}

struct Centre {
    site: usize,
    position: Position,
    northing: f64,
}

impl<'a> Service<'a> {
    pub fn new(plan: &'a Coverage, design: &Design) -> Self {
        let mut stated = vec![Vec::new(); plan.areas.len()];
        let mut centres = Vec::new();
        for &site in &design.open {
            for (&area, _) in plan.sites[site].stated.iter().filter(|&(_, &covers)| covers) {
                stated[area].push(site);
            }
            if let Some(position) = plan.sites[site].centre {
                centres.push(Centre { site, position, northing: northing(plan, position) });
            }
        }
        centres.order_by(|a, b| a.northing.total_cmp(&b.northing));
        Self { plan, stated, centres }
    }

    pub fn sites_covering(&self, area: usize) -> impl Iterator<Item = usize> {
        let plan = self.plan;
        let measured =
            plan.areas[area].position.zip(plan.radius).into_iter().flat_map(move |(at, radius)| {
                self.band(at, radius)
                    .iter()
                    .filter(move |centre| plan.ruler.length(at, centre.position) <= radius)
                    .map(|centre| centre.site)
                    .filter(move |&site| !plan.sites[site].stated.contains_key(&area))
            });
        self.stated[area].iter().copied().chain(measured)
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
