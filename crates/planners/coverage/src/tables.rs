//! A design as result tables and figures, and back.

use std::rc::Rc;

use trunkline_core::contract::{DesignInput, Figures, Violation};
use trunkline_core::table::{Cell, Table, Tables, row};
use trunkline_run::order::Order;

use super::evaluate::{Service, cost, spent_in};
use super::input::Aim;
use super::{Assignment, Coverage, Design};

/// A site that has less than this share of its capacity left is full.
const FULL: f64 = 1e-9;

/// What open sites cover, with no regard to their capacities.
pub struct Tally {
    /// For each area, how many open sites reach it.
    pub depths: Vec<usize>,
    /// In the order of the sites.
    pub catchments: Vec<Catchment>,
}

/// Of the areas that enough sites reach.
#[derive(Clone, Default)]
pub struct Catchment {
    pub areas: usize,
    pub covered: f64,
    pub alone: f64,
    pub credited: f64,
}

impl Tally {
    pub fn new(plan: &Coverage, open: &[usize]) -> Self {
        let service = Service::new(plan, open);
        let mut by_site = vec![Catchment::default(); plan.sites.len()];
        let mut depths = Vec::with_capacity(plan.areas.len());
        for (row, area) in plan.areas.iter().enumerate() {
            let sites: Vec<_> = service.sites_covering(row).collect();
            for &site in sites.iter().filter(|_| sites.len() >= plan.min_cover) {
                let catchment = &mut by_site[site];
                catchment.areas += 1;
                catchment.covered += area.weight;
                catchment.credited += area.weight / sites.len() as f64;
                if sites.len() == plan.min_cover {
                    catchment.alone += area.weight;
                }
            }
            depths.push(sites.len());
        }
        Self { depths, catchments: open.iter().map(|&site| by_site[site].clone()).collect() }
    }

    /// Whether any of the area is left out. One of no weight is, unless enough sites reach it.
    pub fn leaves_out(&self, plan: &Coverage, assignment: &Assignment, area: usize) -> bool {
        self.depths[area] < plan.min_cover || assignment.unserved[area] > 0.0
    }

    /// The weight that too few sites reach, that is turned away, that is served by its only site, and the rest.
    pub fn parts(&self, plan: &Coverage, assignment: &Assignment) -> [f64; 4] {
        let mut parts = [0.0; 4];
        for ((area, &depth), &unserved) in plan.areas.iter().zip(&self.depths).zip(&assignment.unserved) {
            parts[usize::from(depth >= plan.min_cover)] += unserved;
            parts[2 + usize::from(depth > 1)] += area.weight - unserved;
        }
        parts
    }
}

pub fn is_full(plan: &Coverage, assignment: &Assignment, site: usize) -> bool {
    assignment.loads[site] >= plan.sites[site].capacity * (1.0 - FULL)
}

/// How many sites are built in a year, counted from 0.
pub fn new_in(plan: &Coverage, design: &Design, year: usize) -> usize {
    design
        .open
        .iter()
        .zip(&design.years)
        .filter(|&(&site, &built)| built == year && !plan.sites[site].existing)
        .count()
}

pub fn read_design(plan: &Coverage, tables: &DesignInput) -> Result<Design, Vec<Violation>> {
    let (mut years, mut repeated) = (vec![None; plan.sites.len()], Vec::new());
    for row in tables.rows("open") {
        let (site, year) =
            (row.reference("site"), row.optional_number("period").map_or(0, |period| period as usize - 1));
        repeated.extend(years[site].replace(year).map(|_| site));
    }
    if !repeated.is_empty() {
        repeated.sort_unstable();
        repeated.dedup();
        return Err(repeated
            .iter()
            .map(|&site| format!("Site {} is listed more than once.", plan.sites[site].id))
            .collect());
    }
    // A design need not list the sites that exist.
    let year_of = |site: usize| if plan.sites[site].existing { Some(0) } else { years[site] };
    let open = Vec::from_iter((0..plan.sites.len()).filter(|&site| year_of(site).is_some()));
    let years = open.iter().filter_map(|&site| year_of(site).filter(|_| !plan.budgets.is_empty())).collect();
    Ok(Design { open, years })
}

pub fn tabulate(plan: &Coverage, design: &Design) -> Tables {
    let (tally, years) = (Tally::new(plan, &design.open), Assignment::by_year(plan, design));
    let last = &years[years.len() - 1];
    let mut left_out =
        Vec::from_iter((0..plan.areas.len()).filter(|&area| tally.leaves_out(plan, last, area)));
    left_out.order_by(|&a, &b| last.unserved[b].total_cmp(&last.unserved[a]));
    let mut uncovered = Table::new(&["area", "weight"]);
    left_out.into_iter().for_each(|area| uncovered.push(row![&plan.areas[area].id, last.unserved[area]]));
    let mut served = Table::new(&["area", "site", "weight", "distance"]);
    for share in &last.shares {
        served.push(row![
            &plan.areas[share.area].id,
            &plan.sites[share.site].id,
            share.weight,
            share.distance
        ]);
    }
    let tables =
        [("open", open_table(plan, design, &tally, &years)), ("uncovered", uncovered), ("service", served)];
    let yearly = (!plan.budgets.is_empty()).then(|| ("years", years_table(plan, design, &years)));
    tables.into_iter().chain(yearly).map(|(name, table)| (name.to_owned(), table)).collect()
}

fn open_table(plan: &Coverage, design: &Design, tally: &Tally, years: &[Rc<Assignment>]) -> Table {
    const COLUMNS: [&str; 12] = [
        "site",
        "period",
        "served",
        "capacity",
        "utilisation",
        "served_by_year",
        "areas",
        "covered",
        "alone",
        "credited",
        "existing",
        "cost",
    ];
    let mut table = Table::new(&COLUMNS);
    for (place, (&row, catchment)) in design.open.iter().zip(&tally.catchments).enumerate() {
        let (site, served) = (&plan.sites[row], years[years.len() - 1].loads[row]);
        let (period, capacity) = (
            design.years.get(place).map(|year| year + 1),
            Some(site.capacity).filter(|most| most.is_finite()),
        );
        let by_year = period.map(|_| Cell::from(Vec::from_iter(years.iter().map(|year| year.loads[row]))));
        let cover = Some(catchment).filter(|_| !plan.is_median);
        table.push(row![
            &site.id,
            period,
            served,
            capacity,
            capacity.filter(|&most| most > 0.0).map(|most| (served / most).min(1.0)),
            by_year,
            cover.map(|cover| cover.areas),
            cover.map(|cover| cover.covered),
            cover.filter(|_| !plan.has_capacities).map(|cover| cover.alone),
            cover.map(|cover| if plan.has_capacities { served } else { cover.credited }),
            site.existing.then_some(true),
            plan.has_costs.then_some(site.cost)
        ]);
    }
    for column in ["period", "capacity", "utilisation", "served_by_year"] {
        if !table.has_values(column) {
            table.move_column(column, None);
        }
    }
    table
}

fn years_table(plan: &Coverage, design: &Design, years: &[Rc<Assignment>]) -> Table {
    let mut table = Table::new(&["period", "sites", "spent", "carried_over", "covered", "share"]);
    let (mut unspent, total) = (0.0, plan.total_weight());
    for (year, (budget, assignment)) in plan.budgets.iter().zip(years).enumerate() {
        let (spent, share) = (spent_in(plan, design, year), (total > 0.0).then(|| assignment.served / total));
        unspent = (unspent + budget - spent).max(0.0);
        table.push(row![year + 1, new_in(plan, design, year), spent, unspent, assignment.served, share]);
    }
    table
}

pub fn figures(plan: &Coverage, design: &Design) -> Figures {
    let (tally, last) = (Tally::new(plan, &design.open), Assignment::at_end(plan, design));
    let [out_of_reach, turned_away, once, more] = tally.parts(plan, &last);
    let (covered, uncovered) = (once + more, out_of_reach + turned_away);
    let of_cover = |figure: f64| Some(figure).filter(|figure| figure.is_finite() && !plan.is_median);
    let (is_target, distance) =
        (matches!(plan.aim, Aim::Target(_)), last.total_distance().filter(|_| last.served > 0.0));
    let full = design.open.iter().filter(|&&site| is_full(plan, &last, site));
    let figures = [
        ("covered_share", of_cover(covered / (covered + uncovered))),
        ("covered", (is_target || !plan.budgets.is_empty()).then_some(covered)),
        ("cost", (plan.has_costs && !is_target).then(|| cost(plan, design))),
        ("uncovered", of_cover(uncovered)),
        (
            "uncovered_areas",
            of_cover((0..plan.areas.len()).filter(|&area| tally.leaves_out(plan, &last, area)).count() as f64),
        ),
        ("overlap_share", of_cover(more / (covered + uncovered)).filter(|_| plan.min_cover == 1)),
        ("open_sites", Some(design.open.len() as f64)),
        ("full_sites", plan.has_capacities.then(|| full.count() as f64)),
        ("over_capacity", of_cover(turned_away).filter(|_| plan.has_capacities)),
        ("mean_distance", distance.map(|total| total / last.served)),
        (
            "longest_distance",
            distance.and_then(|_| last.shares.iter().filter_map(|share| share.distance).reduce(f64::max)),
        ),
    ];
    figures.into_iter().filter_map(|(name, value)| Some((name, value?))).collect()
}
