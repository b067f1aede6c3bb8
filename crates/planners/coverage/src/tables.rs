//! A design as result tables and figures, and back.

use trunkline_core::contract::{DesignInput, Figures, Violation};
use trunkline_core::table::{Table, Tables, row};
use trunkline_run::order::Order;

use super::evaluate::{Service, cost};
use super::input::Aim;
use super::{Coverage, Design};

/// What a design covers, by area and by site.
pub struct Tally {
    /// For each area, how many open sites cover it.
    depths: Vec<usize>,
    /// In the order of the design's sites.
    pub catchments: Vec<Catchment>,
    pub uncovered: f64,
    pub covered_once: f64,
    pub covered_more: f64,
}

#[derive(Clone, Default)]
pub struct Catchment {
    pub areas: usize,
    pub covered: f64,
    pub alone: f64,
    pub credited: f64,
}

impl Tally {
    pub fn new(plan: &Coverage, design: &Design) -> Self {
        let service = Service::new(plan, design);
        let mut by_site = vec![Catchment::default(); plan.sites.len()];
        let mut by_depth = [0.0; 3];
        let mut depths = Vec::with_capacity(plan.areas.len());
        for (row, area) in plan.areas.iter().enumerate() {
            let sites: Vec<_> = service.sites_covering(row).collect();
            for &site in &sites {
                let catchment = &mut by_site[site];
                catchment.areas += 1;
                catchment.covered += area.weight;
                catchment.credited += area.weight / sites.len() as f64;
                if sites.len() == 1 {
                    catchment.alone += area.weight;
                }
            }
            by_depth[sites.len().min(2)] += area.weight;
            depths.push(sites.len());
        }
        let [uncovered, covered_once, covered_more] = by_depth;
        let catchments = design.open.iter().map(|&site| by_site[site].clone()).collect();
        Self { depths, catchments, uncovered, covered_once, covered_more }
    }

    /// The areas that are covered, or those that are not.
    pub fn areas(&self, covered: bool) -> Vec<usize> {
        (0..self.depths.len()).filter(|&area| (self.depths[area] > 0) == covered).collect()
    }
}

pub fn read_design(plan: &Coverage, tables: &DesignInput) -> Result<Design, Vec<Violation>> {
    let mut open: Vec<_> = tables.rows("open").iter().map(|row| row.reference("site")).collect();
    open.sort_unstable();
    let repeats: Vec<_> = open
        .chunk_by(|a, b| a == b)
        .filter(|rows| rows.len() > 1)
        .map(|rows| format!("Site {} is listed more than once.", plan.sites[rows[0]].id))
        .collect();
    // A design need not list the sites that exist.
    open.extend((0..plan.sites.len()).filter(|&site| plan.sites[site].existing));
    open.sort_unstable();
    open.dedup();
    if repeats.is_empty() { Ok(Design { open }) } else { Err(repeats) }
}

pub fn tabulate(plan: &Coverage, design: &Design) -> Tables {
    let tally = Tally::new(plan, design);
    let mut open = Table::new(&["site", "areas", "covered", "alone", "credited", "existing", "cost"]);
    for (&site, &Catchment { areas, covered, alone, credited }) in design.open.iter().zip(&tally.catchments) {
        let site = &plan.sites[site];
        let (existing, cost) = (site.existing.then_some(true), plan.has_costs.then_some(site.cost));
        open.push(row![&site.id, areas, covered, alone, credited, existing, cost]);
    }
    let mut left_out: Vec<_> = tally.areas(false).into_iter().map(|area| &plan.areas[area]).collect();
    left_out.order_by(|a, b| b.weight.total_cmp(&a.weight));
    let mut uncovered = Table::new(&["area", "weight"]);
    for area in left_out {
        uncovered.push(row![&area.id, area.weight]);
    }
    Tables::from([("open".to_owned(), open), ("uncovered".to_owned(), uncovered)])
}

pub fn figures(plan: &Coverage, design: &Design) -> Figures {
    let tally = Tally::new(plan, design);
    let covered = tally.covered_once + tally.covered_more;
    let share = |weight: f64| Some(weight / (covered + tally.uncovered)).filter(|share| share.is_finite());
    let is_target = matches!(plan.aim, Aim::Target(_));
    let figures = [
        ("covered_share", share(covered)),
        ("covered", is_target.then_some(covered)),
        ("cost", (plan.has_costs && !is_target).then(|| cost(plan, design))),
        ("uncovered", Some(tally.uncovered)),
        ("uncovered_areas", Some(tally.areas(false).len() as f64)),
        ("overlap_share", share(tally.covered_more)),
        ("open_sites", Some(design.open.len() as f64)),
    ];
    figures.into_iter().filter_map(|(name, value)| Some((name, value?))).collect()
}
