//! Positions from the names of towns.

use trunkline_core::contract::{Problem, Role, is_assumed};
use trunkline_core::geo::{EARTH_RADIUS_MILES, Position, Ruler};
use trunkline_core::table::{Cell, Table};
use trunkline_run::order::Order;

use crate::formats::DistinctNames;
use crate::import::Question;
use crate::import::draft::Draft;
use crate::import::towns::{List, Town, Towns};
use crate::import::words::{key, listing};

const TOWN_HEADINGS: [&str; 6] = ["town", "city", "place", "municipality", "location", "name"];
const AREA_HEADINGS: [&str; 5] = ["country", "countrycode", "state", "province", "region"];
/// A town is taken without asking if it is this many times as likely as the next.
const CLEAR_LEAD: f64 = 5.0;
/// A town's likelihood is its population, and falls off beyond this distance from the other places.
const NEAR_KM: f64 = 100.0;
const FALL_OFF: f64 = 1.5;
/// A small town this far from all the others is likelier a namesake of a village that the list lacks.
const LONELY_KM: f64 = 1_500.0;
const LARGE_TOWN: f64 = 200_000.0;
const MAX_REPLIES: usize = 6;
const MAX_ANCHORS: usize = 500;
/// Looking for a misspelt name scans the whole list.
const MAX_MISSPELT: usize = 30;

/// A row without a position, and the towns that it could be.
struct Unplaced<'a> {
    row: usize,
    name: String,
    towns: Vec<&'a Town>,
}

pub fn place_towns(draft: &mut Draft, towns: &Towns) {
    let is_flat = is_flat(draft);
    for spec in draft.new_tables(Role::Position).into_iter().filter(|_| !is_flat) {
        let table = draft.table(spec.name);
        let lacks_position =
            |&row: &usize| table.cell(row, "lat").is_empty() && table.cell(row, "lon").is_empty();
        let rows: Vec<usize> = (0..table.len()).filter(lacks_position).collect();
        // A topology that places some of its nodes leaves the others unplaced on purpose.
        let is_deliberate = rows.len() < table.len()
            && draft.foreign_sheets(spec.name).any(|sheet| sheet.frame.sheet.records.is_some());
        if rows.is_empty() || is_deliberate {
            continue;
        }
        let matches = |column: &str| {
            (0..table.len()).filter(|&row| !candidates(table, row, column, towns.list()).is_empty()).count()
        };
        let named = table
            .columns()
            .iter()
            .map(String::as_str)
            .filter(|name| TOWN_HEADINGS.contains(&key(name).as_str()));
        // If most names are not towns, the few that are may be so by chance.
        let Some(column) = named.chain(["id"]).find(|column| 2 * matches(column) > table.len()) else {
            continue;
        };
        let unplaced = |row| Unplaced {
            row,
            name: table.cell(row, column).to_string(),
            towns: candidates(table, row, column, towns.list()),
        };
        let unplaced = rows.into_iter().map(unplaced).collect();
        place(draft, spec.name, unplaced, towns.list());
    }
}

/// The same for some rows of a plan. One that was placed by its old name moves, if its new one is a town's too.
pub fn place_rows(draft: &mut Draft, name: &'static str, rows: &[usize], towns: &Towns) {
    let table = draft.table(name);
    let is_placed = |row| !table.cell(row, "lat").is_empty();
    let towns_of = |row| candidates(table, row, "id", towns.list());
    let on_map = (0..table.len()).filter(|&row| is_placed(row) || !towns_of(row).is_empty()).count();
    if is_flat(draft) || 2 * on_map < table.len() {
        return;
    }
    let unplaced = rows.iter().map(|&row| Unplaced { row, name: draft.id(name, row), towns: towns_of(row) });
    let may_move =
        |it: &Unplaced| !is_placed(it.row) || (is_assumed(table, it.row, "lat") && !it.towns.is_empty());
    let unplaced = unplaced.filter(may_move).collect();
    place(draft, name, unplaced, towns.list());
}

fn is_flat(draft: &Draft) -> bool {
    draft.plan.tables.values().any(|table| table.has_values("x") || table.has_values("v"))
}

/// "Portland, OR", or a column of countries or states, narrows them down.
fn candidates<'a>(table: &Table, row: usize, column: &str, list: &'a List) -> Vec<&'a Town> {
    let full = table.cell(row, column).to_string();
    let mut areas: Vec<String> = table
        .row(row)
        .filter(|(name, _)| AREA_HEADINGS.contains(&key(name).as_str()))
        .map(|(_, area)| area.to_string())
        .collect();
    let mut towns = list.named(&full);
    if towns.is_empty()
        && let Some((name, area)) = full.split_once([',', '('])
    {
        towns = list.named(name);
        areas.extend(area.trim_end_matches(')').split(',').map(|area| area.trim().to_owned()));
    }
    for area in &areas {
        let is_within = |town: &&Town| {
            town.region.eq_ignore_ascii_case(area) || list.country(area) == Some(&town.country)
        };
        // An area that the list does not know, such as a state by its full name, rules nothing out.
        if towns.iter().any(is_within) {
            towns.retain(is_within);
        }
    }
    towns
}

fn place<'a>(draft: &mut Draft, table: &'static str, mut unplaced: Vec<Unplaced<'a>>, list: &'a List) {
    let given = (0..draft.table(table).len()).filter_map(|row| {
        let [lat, lon] = ["lat", "lon"].map(|column| draft.table(table).cell(row, column).as_number());
        Some((row, Position::Globe { lat: lat?, lon: lon? }))
    });
    let is_plain = |place: &&Unplaced| {
        place.towns.get(1).is_none_or(|second| place.towns[0].population > CLEAR_LEAD * second.population)
    };
    let plain = unplaced
        .iter()
        .filter(is_plain)
        .filter_map(|place| Some((place.row, place.towns.first()?.position())));
    let anchors: Vec<(usize, Position)> = given.chain(plain).take(MAX_ANCHORS).collect();
    let ruler = Ruler::new("km", EARTH_RADIUS_MILES);

    let (mut placed, mut unknown, mut misspelt) = (Vec::new(), Vec::new(), 0);
    for Unplaced { row, name, towns } in &mut unplaced {
        let is_misspelt = towns.is_empty() && misspelt < MAX_MISSPELT;
        if is_misspelt {
            misspelt += 1;
            *towns = list.resembling(name);
        }
        let others = || anchors.iter().filter(|(other, _)| other != row);
        let isolation = |town: &Town| {
            others().map(|&(_, anchor)| ruler.length(anchor, town.position())).reduce(f64::min).unwrap_or(0.0)
        };
        let likelihood = |town: &Town| town.population / libm::pow(1.0 + isolation(town) / NEAR_KM, FALL_OFF);
        let mut ranked: Vec<(f64, &Town)> = towns.iter().map(|&town| (likelihood(town), town)).collect();
        ranked.order_by(|a, b| b.0.total_cmp(&a.0));
        let chosen = ranked.first().and_then(|&(lead, town)| {
            let is_narrowed =
                ranked.len() < list.named(name.split([',', '(']).next().unwrap_or_default()).len();
            let is_lonely = !is_narrowed && isolation(town) > LONELY_KM && town.population < LARGE_TOWN;
            let is_clear =
                !is_misspelt && !is_lonely && ranked.get(1).is_none_or(|&(next, _)| lead > CLEAR_LEAD * next);
            if is_clear { Some(town) } else { ask(draft, name, &ranked, is_misspelt) }
        });
        match chosen {
            Some(town) => placed.push((*row, town)),
            None if ranked.is_empty() => unknown.push(name.clone()),
            None => {}
        }
    }

    let text = "The positions are those of the towns that the rows name, from GeoNames.".to_owned();
    let cells = |value: fn(&Town) -> f64| {
        placed.iter().map(|&(row, town)| (row, Cell::Number(value(town)))).collect()
    };
    draft.assume(table, "lat", cells(|town| town.lat), text.clone());
    draft.assume(table, "lon", cells(|town| town.lon), text);
    if !unknown.is_empty() {
        draft.note(Problem::in_table(
            table,
            format!("The list of towns does not have {}.", listing(&unknown)),
        ));
    }
}

fn ask<'a>(draft: &mut Draft, name: &str, ranked: &[(f64, &'a Town)], is_unlikely: bool) -> Option<&'a Town> {
    let mut choices: Vec<Option<&Town>> =
        ranked.iter().take(MAX_REPLIES).map(|&(_, town)| Some(town)).collect();
    choices.insert(if is_unlikely { 0 } else { choices.len() }, None);
    let mut values = DistinctNames::default();
    let replies = choices.iter().map(|choice| match choice {
        None => ("none".to_owned(), "None: leave it without a position".to_owned()),
        Some(town) => {
            let parts: Vec<&str> = [&town.name, &town.region, &town.country]
                .into_iter()
                .map(String::as_str)
                .filter(|part| !part.is_empty())
                .collect();
            let value = values.claim(&parts.join(", "));
            let label = format!("{value}: {} people, at {:.1}, {:.1}", town.population, town.lat, town.lon);
            (value, label)
        }
    });
    let question = Question::new(format!("town:{name}"), format!("Which town is \"{name}\"?"), replies);
    choices[draft.ask(question)]
}
