//! A coverage plan in typed form.

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::rc::Rc;

use trunkline_core::contract::{Id, Input, Lock, MAX_NAMED, Problem, Record, over_limit};
use trunkline_core::geo::{Position, Ruler};

use super::Assignment;
use super::methods::{Reach, first_measured_pair};
use super::roads::Roads;

const MAX_YEARS: usize = 30;

pub struct Coverage {
    pub(super) areas: Vec<Area>,
    pub(super) sites: Vec<Site>,
    pub(super) aim: Aim,
    /// The goal is the least total distance for a count of sites. Every site then has an infinite reach.
    pub(super) is_median: bool,
    /// Each year's own. Empty unless the plan has years, and the aim is then their sum.
    pub(super) budgets: Vec<f64>,
    pub(super) min_cover: usize,
    pub(super) has_capacities: bool,
    /// The plan states what sites cost.
    pub(super) has_costs: bool,
    pub(super) radius: Option<f64>,
    pub(super) alpha: f64,
    /// Every weight is a whole multiple of this, if the plan's own weights are whole.
    pub(super) grain: Option<f64>,
    pub(super) ruler: Ruler,
    /// With these, nothing is measured in a straight line.
    pub(super) roads: Option<Roads>,
    /// For the methods alone.
    pub(super) reach: Reach,
    /// For the evaluator alone: those of the design that it saw last.
    pub(super) assignments: RefCell<Vec<Rc<Assignment>>>,
}

/// The setting `goal`, with its figure.
#[derive(Clone, Copy)]
pub enum Aim {
    /// Of sites, beside those that exist.
    Count(usize),
    Budget(f64),
    /// A share of all weight.
    Target(f64),
}

impl Coverage {
    /// It is the covering problem with nothing added but costs.
    pub(super) fn is_plain(&self) -> bool {
        !self.is_median && self.budgets.is_empty() && self.min_cover == 1 && !self.has_capacities
    }

    pub(super) fn total_weight(&self) -> f64 {
        self.areas.iter().map(|area| area.weight).sum()
    }
}

pub struct Area {
    pub id: Id,
    /// After growth.
    pub weight: f64,
    pub position: Option<Position>,
}

pub struct Site {
    pub id: Id,
    /// An existing site is locked in, and costs nothing.
    pub lock: Lock,
    pub existing: bool,
    pub cost: f64,
    /// Infinite where there is no limit.
    pub capacity: f64,
    pub position: Option<Position>,
    /// By area, as the plan states them.
    pub distances: BTreeMap<usize, f64>,
    /// Whether it covers an area, for the areas that its list or a stated distance settles.
    pub stated: BTreeMap<usize, bool>,
    /// Where the radius is measured from for all other areas. Without it, the site covers none of them.
    pub centre: Option<Position>,
}

pub fn read(input: &Input) -> Result<Coverage, Vec<Problem>> {
    let (settings, ruler, growth) = (input.settings(), input.ruler(), input.growth());
    let (area_rows, site_rows) = (input.rows("areas"), input.rows("sites"));
    let (is_median, mut problems) = (settings.text("goal") == "distance", Vec::new());
    let radius = if is_median { Some(f64::INFINITY) } else { settings.optional_number("radius") };
    let budgets = settings.optional_numbers("budgets").unwrap_or_default();
    let aim = read_aim(&settings, &budgets, &site_rows, &mut problems);
    problems.extend(senseless_mixes(&settings, &budgets, &site_rows));
    if !budgets.is_empty() && settings.is_given("budget") {
        input.warn(settings.problem("budget", "It is not used, since the budgets by year take its place."));
    }
    let capacity =
        |row: &Record| row.optional_number("capacity").or(settings.optional_number("site_capacity"));
    let usual_cost = settings.optional_number("site_cost");
    let has_costs = usual_cost.is_some() || site_rows.iter().any(|row| row.optional_number("cost").is_some());
    if has_costs && usual_cost.is_none() {
        let lacking =
            site_rows.iter().filter(|row| row.optional_number("cost").is_none() && !row.flag("existing"));
        let problem = |row: &Record| {
            row.problem("cost", "Other sites have a cost. Give one here, or the setting site_cost.")
        };
        problems.extend(lacking.take(MAX_NAMED).map(problem));
    }

    let uses_costs = !matches!(aim, Aim::Count(_)) && site_rows.iter().any(|row| !exists(row));
    input.rely_on((uses_costs && !has_costs).then_some("site_cost"));

    let lists: Vec<_> = site_rows.iter().map(|row| row.optional_references("covers")).collect();
    let distances = read_distances(input, site_rows.len(), &mut problems);
    let has_distances = distances.iter().any(|stated| !stated.is_empty());
    let has_pairs = !area_rows.is_empty() && !site_rows.is_empty();
    let needs_radius = lists.iter().all(Option::is_none)
        || lists.iter().zip(&distances).any(|(list, stated)| list.is_none() && !stated.is_empty());
    if radius.is_none() && has_pairs && needs_radius {
        problems
            .push(settings.problem("radius", "A radius is needed, unless the sites list what they cover."));
    }
    if radius.is_some() && has_pairs && !has_distances && lists.iter().any(Option::is_none) {
        let measured = site_rows.iter().zip(&lists).filter(|(_, list)| list.is_none()).map(|(row, _)| row);
        problems.extend(missing_positions(area_rows.iter(), &ruler));
        problems.extend(missing_positions(measured, &ruler));
    }
    if !problems.is_empty() {
        return Err(problems);
    }

    let measures = radius.is_some() && (!has_distances || settings.text("unlisted") != "uncovered");
    let is_silent = |&site: &usize| {
        has_pairs
            && lists[site].is_none()
            && distances[site].is_empty()
            && !(measures && site_rows[site].position(&ruler).is_some())
    };
    for row in (0..site_rows.len()).filter(is_silent).take(MAX_NAMED).map(|site| &site_rows[site]) {
        let remedy = match has_distances {
            true => {
                "since the table of distances has no row for it. Add its distances, or list its areas here"
            }
            false => {
                "since it lists none and there is no reach to measure. List its areas here, or set the reach"
            }
        };
        input.warn(row.problem("covers", format!("\"{}\" covers no area, {remedy}.", row.id())));
    }
    let reaches = |distance| radius.is_some_and(|radius| distance <= radius);
    let sites = site_rows.iter().zip(lists).zip(distances).map(|((row, list), distances)| Site {
        id: row.id(),
        lock: if exists(row) { Lock::In } else { row.lock() },
        existing: exists(row),
        cost: if exists(row) { 0.0 } else { row.optional_number("cost").or(usual_cost).unwrap_or(1.0) },
        capacity: capacity(row).unwrap_or(f64::INFINITY),
        position: row.position(&ruler),
        centre: row.position(&ruler).filter(|_| measures && list.is_none()),
        stated: match list {
            Some(areas) => areas.into_iter().map(|area| (area, true)).collect(),
            None => distances.iter().map(|(&area, &distance)| (area, reaches(distance))).collect(),
        },
        distances,
    });
    let areas = area_rows.iter().map(|row| Area {
        id: row.id(),
        weight: row.number("weight") * growth,
        position: row.position(&ruler),
    });
    let whole = growth > 0.0 && area_rows.iter().all(|row| row.number("weight").fract() == 0.0);
    let plan = Coverage {
        areas: areas.collect(),
        sites: sites.collect(),
        aim,
        is_median,
        budgets,
        min_cover: settings.count("min_cover") as usize,
        has_capacities: site_rows.iter().any(|row| capacity(row).is_some()),
        has_costs,
        radius,
        alpha: settings.number("alpha"),
        grain: whole.then_some(growth),
        ruler,
        roads: Roads::read(input, &area_rows, &site_rows)?,
        reach: Reach::default(),
        assignments: RefCell::default(),
    };
    let is_open = has_distances && settings.text("unlisted").is_empty() && plan.roads.is_none();
    match is_open.then(|| first_measured_pair(&plan)).flatten() {
        Some((site, area)) => Err(vec![settings.problem("unlisted", unlisted_question(site, area))]),
        None => Ok(plan),
    }
}

fn unlisted_question(site: &Site, area: &Area) -> String {
    format!(
        "The table of distances omits \"{}\" to \"{}\", which a straight line would put within reach. \
         Choose \"uncovered\" if such pairs are out of reach, or \"measured\" to take the straight line.",
        site.id, area.id
    )
}

fn exists(site: &Record) -> bool {
    site.flag("existing") && site.lock() != Lock::Out
}

/// Rules that mean nothing under the plan's goal.
fn senseless_mixes(settings: &Record, budgets: &[f64], sites: &[Record]) -> Vec<Problem> {
    let (goal, mut problems) = (settings.text("goal"), Vec::new());
    if !budgets.is_empty() && goal != "budget" {
        let message = format!(
            "Only the goal \"budget\" spends money year by year, and the goal is \"{goal}\". Change the goal, or clear these."
        );
        problems.push(settings.problem("budgets", message));
    }
    if budgets.len() > MAX_YEARS {
        problems.push(
            settings
                .problem("budgets", over_limit(budgets.len(), "years", MAX_YEARS, "Plan in longer steps.")),
        );
    }
    if goal == "distance" && settings.count("min_cover") > 1 {
        let message = "The goal \"distance\" has no reach, so it cannot ask for further sites within reach. Set this to 1, or change the goal.";
        problems.push(settings.problem("min_cover", message));
    }
    let listing = sites.iter().find(|site| goal == "distance" && site.is_given("covers"));
    let message = "The goal \"distance\" lets any site serve any area, so it takes no lists. To leave pairs out, give a table of distances without them.";
    problems.extend(listing.map(|site| site.problem("covers", message)));
    problems
}

fn read_aim(settings: &Record, budgets: &[f64], sites: &[Record], problems: &mut Vec<Problem>) -> Aim {
    match settings.text("goal") {
        "budget" if !budgets.is_empty() => Aim::Budget(budgets.iter().sum()),
        "budget" => Aim::Budget(settings.optional_number("budget").unwrap_or_else(|| {
            problems.push(
                settings.problem("budget", "A value is needed here, unless there are budgets by year."),
            );
            0.0
        })),
        "target" => Aim::Target(settings.number("target_share")),
        _ => {
            let (open, new) =
                (settings.count("open") as usize, sites.iter().filter(|site| !exists(site)).count());
            let which = if new < sites.len() { " that do not exist yet" } else { "" };
            let message = format!("It must be at most the number of sites{which}, {new}, but is {open}.");
            problems.extend((open > new).then(|| settings.problem("open", message)));
            Aim::Count(open)
        }
    }
}

/// For each site, its stated distances by area.
fn read_distances(input: &Input, sites: usize, problems: &mut Vec<Problem>) -> Vec<BTreeMap<usize, f64>> {
    let mut distances = vec![BTreeMap::new(); sites];
    let conflicts = input.rows("distances").into_iter().filter_map(|row| {
        let distance = row.number("distance");
        let earlier = *distances[row.reference("site")].entry(row.reference("area")).or_insert(distance);
        (earlier != distance).then(|| {
            row.problem("distance", format!("An earlier row puts this site and area {earlier} apart."))
        })
    });
    problems.extend(conflicts.take(MAX_NAMED));
    distances
}

fn missing_positions<'a>(rows: impl Iterator<Item = &'a Record<'a>>, ruler: &Ruler) -> Vec<Problem> {
    const ADVICE: &str = "Give it one, or a table of distances, or a list of what each site covers.";
    rows.filter(|row| row.position(ruler).is_none())
        .take(MAX_NAMED)
        .map(|row| row.problem("id", format!("\"{}\" has no position to measure from. {ADVICE}", row.id())))
        .collect()
}
