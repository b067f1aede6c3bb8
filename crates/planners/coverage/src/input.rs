//! A coverage plan in typed form.

use std::collections::BTreeMap;

use trunkline_core::contract::{Id, Input, Lock, MAX_NAMED, Problem, Record};
use trunkline_core::geo::{Position, Ruler};

use super::methods::{Reach, first_measured_pair};

pub struct Coverage {
    pub(super) areas: Vec<Area>,
    pub(super) sites: Vec<Site>,
    pub(super) aim: Aim,
    /// The plan states what sites cost.
    pub(super) has_costs: bool,
    pub(super) radius: Option<f64>,
    pub(super) alpha: f64,
    /// Every weight is a whole multiple of this, if the plan's own weights are whole.
    pub(super) grain: Option<f64>,
    pub(super) ruler: Ruler,
    /// For the methods alone.
    pub(super) reach: Reach,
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
    /// Whether it covers an area, for the areas that its list or a stated distance settles.
    pub stated: BTreeMap<usize, bool>,
    /// Where the radius is measured from for all other areas. Without it, the site covers none of them.
    pub centre: Option<Position>,
}

pub fn read(input: &Input) -> Result<Coverage, Vec<Problem>> {
    let (settings, ruler, growth) = (input.settings(), input.ruler(), input.growth());
    let (area_rows, site_rows) = (input.rows("areas"), input.rows("sites"));
    let (radius, mut problems) = (settings.optional_number("radius"), Vec::new());
    let aim = read_aim(&settings, &site_rows, &mut problems);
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
        centre: row.position(&ruler).filter(|_| measures && list.is_none()),
        stated: match list {
            Some(areas) => areas.into_iter().map(|area| (area, true)).collect(),
            None => distances.into_iter().map(|(area, distance)| (area, reaches(distance))).collect(),
        },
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
        has_costs,
        radius,
        alpha: settings.number("alpha"),
        grain: whole.then_some(growth),
        ruler,
        reach: Reach::default(),
    };
    let is_open = has_distances && settings.text("unlisted").is_empty();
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

fn read_aim(settings: &Record, sites: &[Record], problems: &mut Vec<Problem>) -> Aim {
    match settings.text("goal") {
        "budget" => Aim::Budget(settings.number("budget")),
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
