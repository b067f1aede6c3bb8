//! Positions that cannot be what their columns say.

use indexmap::IndexMap;
use trunkline_core::contract::{Problem, Role};
use trunkline_core::table::Cell;

use super::lengths::median as median_of;
use crate::import::draft::Draft;
use crate::import::towns::Towns;
use crate::import::units::Term;
use crate::import::words::{key, listing};
use crate::projection::CoordinateSystem;

/// Places are swapped if they lie more than this far from towns, and would be this many times nearer the other way round.
const REMOTE_KM: f64 = 20.0;
const NEARER_BY: f64 = 4.0;
/// In the middle of a list of places, one is at most this far from a town.
const INHABITED_KM: f64 = 100.0;
const IN_TOWN_KM: f64 = 10.0;
/// A cluster lies this many times its own width from 0, 0.
const CLUSTER_DISTANCE: f64 = 3.0;
const PLACES_MEASURED: usize = 200;
const SYSTEM_HEADINGS: [&str; 4] = ["crs", "epsg", "srid", "epsgcode"];
/// A point is an outlier if it is this many times as far from the middle as the median one, and this many degrees.
const OUTLIER_FACTOR: f64 = 6.0;
const OUTLIER_DEGREES: f64 = 5.0;

/// A row, and its first and second coordinate.
type Located = (usize, [f64; 2]);

pub fn check(draft: &mut Draft, towns: &Towns) {
    let mut tables = Vec::from_iter(draft.new_tables(Role::Position).into_iter().map(|spec| spec.name));
    tables.retain(|table| draft.foreign_sheets(table).any(|sheet| !sheet.frame.sheet.is_from_a_plan()));
    for &table in &tables {
        move_grid_coordinates(draft, table);
        convert_declared(draft, table);
    }
    let states_unit =
        draft.sheets.iter().any(|sheet| sheet.column_of("x").is_some_and(|x| !sheet.measures[x].is_empty()));
    let flat = Vec::from_iter(tables.iter().flat_map(|table| located(draft, table, ["x", "y"])));
    let may_be_degrees = !states_unit && look_like_degrees(&flat, towns);
    for table in tables {
        if may_be_degrees {
            ask_if_degrees(draft, table);
        }
        ask_about_origin(draft, table);
        ask_if_swapped(draft, table, towns);
    }
}

fn located(draft: &Draft, table: &str, columns: [&str; 2]) -> Vec<Located> {
    let table = draft.table(table);
    let pair = |row| {
        Some((row, [table.cell(row, columns[0]).as_number()?, table.cell(row, columns[1]).as_number()?]))
    };
    (0..table.len()).filter_map(pair).collect()
}

fn rewrite(draft: &mut Draft, table: &str, points: &[Located], from: [&str; 2], to: Option<[&str; 2]>) {
    let table = draft.table_mut(table);
    for &(row, point) in points {
        from.iter().for_each(|column| table.set(row, column, Cell::Empty));
        to.iter().flatten().zip(point).for_each(|(column, value)| table.set(row, column, value.into()));
    }
}

fn names(draft: &Draft, table: &str, points: &[Located]) -> String {
    listing(&points.iter().map(|&(row, _)| draft.id(table, row)).collect::<Vec<_>>())
}

/// Eastings and northings under the headings of degrees.
fn move_grid_coordinates(draft: &mut Draft, table: &'static str) {
    let mut points = located(draft, table, ["lon", "lat"]);
    if points.is_empty() || points.iter().any(|(_, point)| point.iter().any(|value| value.abs() <= 360.0)) {
        return;
    }
    let unit = draft.units.length.get_or_insert(Term::METRE).size;
    points.iter_mut().flat_map(|(_, point)| point).for_each(|value| *value /= unit);
    rewrite(draft, table, &points, ["lon", "lat"], Some(["x", "y"]));
    draft.record_for(
        table,
        "The positions are too large to be degrees, so they were read as eastings and northings in metres."
            .to_owned(),
    );
}

/// A spreadsheet may name its coordinate system in a column, in the heading of `x`, or as that one's unit.
fn convert_declared(draft: &mut Draft, table: &'static str) {
    let mut systems: IndexMap<String, Vec<Located>> = IndexMap::new();
    for (row, _) in located(draft, table, ["x", "y"]) {
        let declared = draft.sources_of(table, row).iter().find_map(|source| {
            let (sheet, frame) = (&draft.sheets[source.sheet], &draft.sheets[source.sheet].frame);
            let columns = [["x", "lon"], ["y", "lat"]]
                .map(|names| names.into_iter().find_map(|name| sheet.column_of(name)));
            let ([x, y], cells) = ([columns[0]?, columns[1]?], &frame.rows[source.row]);
            let in_column = frame
                .headings
                .iter()
                .position(|heading| SYSTEM_HEADINGS.contains(&key(&heading.text).as_str()));
            let texts = [x, y].into_iter().flat_map(|column| {
                [draft.overrides().unit(frame, column), Some(&*frame.headings[column].text)]
            });
            let named = texts
                .flatten()
                .find(|text| text.to_uppercase().contains("EPSG") || text.starts_with("+proj"));
            let name = named.map(str::to_owned).or(in_column.map(|column| cells.cell(column).to_string()))?;
            // The system has its own unit, so any that was applied is undone.
            let factor = draft
                .units
                .clone()
                .conversion(&sheet.measures[x], draft.description.table(table)?.column("x")?)
                .ok()?
                .factor;
            let factor =
                if sheet.column_of("x").is_some() { factor } else { draft.units.length?.size.recip() };
            Some((
                name,
                ["x", "y"]
                    .map(|axis| draft.table(table).cell(row, axis).as_number().unwrap_or_default() / factor),
            ))
        });
        if let Some((name, point)) = declared.filter(|(name, _)| !name.is_empty()) {
            systems.entry(name).or_default().push((row, point));
        }
    }
    for (name, mut points) in systems {
        match CoordinateSystem::named(&name)
            .and_then(|system| system.put_in_degrees(points.iter_mut().map(|(_, point)| point)))
        {
            Ok(()) => rewrite(draft, table, &points, ["x", "y"], Some(["lon", "lat"])),
            Err(cause) => draft.report(Problem::in_table(table, cause)),
        }
    }
}

/// The median, over some of the places.
fn km_to_towns(points: &[Located], towns: &Towns, as_lat_lon: fn([f64; 2]) -> [f64; 2]) -> f64 {
    let sample = points.iter().step_by(points.len().div_ceil(PLACES_MEASURED).max(1));
    median_of(sample.map(|&(_, point)| towns.km_to_nearest(as_lat_lon(point))).collect())
        .unwrap_or(f64::INFINITY)
}

/// A GIS calls the longitude X and the latitude Y, and a surveyor the other way round. Any small numbers fall on
/// some country, so they must lie in towns, or else in a cluster far from 0, 0, where no flat map would start.
fn look_like_degrees(points: &[Located], towns: &Towns) -> bool {
    let axis = |axis: usize| points.iter().map(move |(_, point)| point[axis]);
    if !(0..2).all(|index| axis(index).any(|value| value.fract() != 0.0)) {
        return false;
    }
    let spread =
        (0..2).map(|index| axis(index).fold(f64::MIN, f64::max) - axis(index).fold(f64::MAX, f64::min));
    let from_origin = points.iter().map(|(_, [x, y])| libm::hypot(*x, *y)).fold(f64::MAX, f64::min);
    let is_cluster = CLUSTER_DISTANCE * spread.fold(0.0, f64::max) < from_origin;
    let orders: [fn([f64; 2]) -> [f64; 2]; 2] = [|[x, y]| [y, x], |point| point];
    orders.into_iter().any(|as_lat_lon| {
        points
            .iter()
            .map(|&(_, point)| as_lat_lon(point))
            .all(|[lat, lon]| lat.abs() <= 90.0 && lon.abs() <= 180.0)
            && km_to_towns(points, towns, as_lat_lon) <= if is_cluster { INHABITED_KM } else { IN_TOWN_KM }
    })
}

fn ask_if_degrees(draft: &mut Draft, table: &'static str) {
    let points = located(draft, table, ["x", "y"]);
    let text = format!("The x and y of {table} could be longitudes and latitudes, in degrees.");
    let replies = [("degrees", "They are degrees"), ("flat", "They are on a flat map")];
    if !points.is_empty() && draft.choose(format!("degrees:{table}"), text, replies) == "degrees" {
        rewrite(draft, table, &points, ["x", "y"], Some(["lon", "lat"]));
    }
}

/// Tells the points that are far from the bulk.
fn outlier_test(points: &[Located]) -> impl Fn([f64; 2]) -> bool + use<> {
    let median = |value: &dyn Fn([f64; 2]) -> f64| {
        median_of(points.iter().map(|&(_, point)| value(point)).collect()).unwrap_or(0.0)
    };
    let middle = [median(&|point| point[0]), median(&|point| point[1])];
    let distance = move |point: [f64; 2]| libm::hypot(point[0] - middle[0], point[1] - middle[1]);
    let reach = (OUTLIER_FACTOR * median(&distance)).max(OUTLIER_DEGREES);
    move |point| distance(point) > reach
}

/// Programs write 0, 0 where they have no position. It lies in the sea, five degrees from the nearest coast.
fn ask_about_origin(draft: &mut Draft, table: &'static str) {
    let (at_origin, others): (Vec<Located>, Vec<Located>) =
        located(draft, table, ["lat", "lon"]).into_iter().partition(|(_, point)| *point == [0.0, 0.0]);
    if at_origin.is_empty()
        || others.is_empty()
        || others.iter().any(|(_, [lat, lon])| libm::hypot(*lat, *lon) <= OUTLIER_DEGREES)
    {
        return;
    }
    let text = format!(
        "In {table}, {} is at 0, 0, far from the rest. That usually means no position.",
        names(draft, table, &at_origin)
    );
    let replies = [("clear", "Leave it without a position"), ("keep", "Keep 0, 0")];
    if draft.choose(format!("zero:{table}"), text, replies) == "clear" {
        rewrite(draft, table, &at_origin, ["lat", "lon"], None);
    }
}

fn ask_if_swapped(draft: &mut Draft, table: &'static str, towns: &Towns) {
    let points = located(draft, table, ["lat", "lon"]);
    let swapped = |[lat, lon]: [f64; 2]| [lon, lat];
    let can_swap = |&(_, [lat, lon]): &Located| lon.abs() <= 90.0 && lat.abs() <= 180.0;
    let is_impossible = |&(_, [lat, _]): &Located| lat.abs() > 90.0;
    let are_nearer_swapped = || {
        let km = km_to_towns(&points, towns, |point| point);
        km > REMOTE_KM && km_to_towns(&points, towns, swapped) < INHABITED_KM.min(km / NEARER_BY)
    };
    let is_whole_table = !points.is_empty()
        && points.iter().all(can_swap)
        && (2 * points.iter().filter(|point| is_impossible(point)).count() > points.len()
            || are_nearer_swapped());
    let is_outlier = outlier_test(&points);
    let would_join_the_rest = |point: [f64; 2]| {
        is_outlier(point) && !is_outlier(swapped(point)) && towns.km_to_nearest(swapped(point)) < INHABITED_KM
    };
    let is_suspect =
        |located: &Located| can_swap(located) && (is_impossible(located) || would_join_the_rest(located.1));
    let suspects: Vec<Located> =
        points.iter().copied().filter(|point| is_whole_table || is_suspect(point)).collect();
    if suspects.is_empty() {
        return;
    }
    let whose = if is_whole_table {
        table.to_owned()
    } else {
        format!("{} in {table}", names(draft, table, &suspects))
    };
    let text = format!("The latitude and longitude of {whose} seem to be swapped.");
    if draft.choose(format!("swap:{table}"), text, [("swap", "Swap them"), ("keep", "Keep them as they are")])
        == "swap"
    {
        rewrite(draft, table, &suspects, ["lat", "lon"], Some(["lon", "lat"]));
        draft.note(Problem::in_table(table, format!("The latitude and longitude of {whose} were swapped.")));
    }
}
