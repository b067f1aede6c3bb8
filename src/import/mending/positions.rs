//! Positions that cannot be what their columns say.

use super::lengths::median as median_of;
use crate::contract::{Problem, Role};
use crate::import::Question;
use crate::import::draft::Draft;
use crate::import::reading::Measure;
use crate::import::towns::Towns;
use crate::import::words::listing;
use crate::table::Cell;

/// A table is swapped if this much more of it would lie near towns the other way round.
const INHABITED_SHARE_GAINED: f64 = 0.4;
/// A point is an outlier if it is this many times as far from the middle as the median one, and this many degrees.
const OUTLIER_FACTOR: f64 = 6.0;
const OUTLIER_DEGREES: f64 = 5.0;

/// A row, and its first and second coordinate.
type Located = (usize, [f64; 2]);

pub fn check(draft: &mut Draft, towns: &Towns) {
    for table in draft.new_tables(Role::Position).into_iter().map(|spec| spec.name) {
        move_grid_coordinates(draft, table);
        offer_degrees(draft, table, towns);
        offer_to_clear_origin(draft, table);
        offer_swap(draft, table, towns);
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
    let metre = Measure::named("m").expect("the metre is a unit");
    let unit = draft.units.length.get_or_insert(metre).size;
    points.iter_mut().flat_map(|(_, point)| point).for_each(|value| *value /= unit);
    rewrite(draft, table, &points, ["lon", "lat"], Some(["x", "y"]));
    draft.record_for(
        table,
        "The positions are too large to be degrees, so they were read as eastings and northings in metres."
            .to_owned(),
    );
}

fn inhabited_share(points: &[Located], towns: &Towns, as_lat_lon: fn([f64; 2]) -> [f64; 2]) -> f64 {
    let inhabited =
        points.iter().map(|&(_, point)| as_lat_lon(point)).filter(|&[lat, lon]| towns.is_inhabited(lat, lon));
    inhabited.count() as f64 / points.len().max(1) as f64
}

/// A GIS calls the longitude X and the latitude Y.
fn offer_degrees(draft: &mut Draft, table: &'static str, towns: &Towns) {
    let points = located(draft, table, ["x", "y"]);
    let could_be_degrees = |&(_, [x, y]): &Located| x.abs() <= 180.0 && y.abs() <= 90.0;
    let has_fractions = points.iter().any(|(_, [x, _])| x.fract() != 0.0);
    if has_fractions
        && points.iter().all(could_be_degrees)
        && inhabited_share(&points, towns, |[x, y]| [y, x]) > 1.0 - INHABITED_SHARE_GAINED / 2.0
    {
        let text = format!("The x and y of {table} could be longitudes and latitudes.");
        let replies = [("flat", "They are on a flat map"), ("degrees", "They are degrees")];
        if draft.ask(Question::new(format!("degrees:{table}"), text, replies).offered()) == Some(1) {
            rewrite(draft, table, &points, ["x", "y"], Some(["lon", "lat"]));
        }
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
fn offer_to_clear_origin(draft: &mut Draft, table: &'static str) {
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
    let replies = [("keep", "Keep 0, 0"), ("clear", "Leave it without a position")];
    if draft.ask(Question::new(format!("zero:{table}"), text, replies).offered()) == Some(1) {
        rewrite(draft, table, &at_origin, ["lat", "lon"], None);
    }
}

fn offer_swap(draft: &mut Draft, table: &'static str, towns: &Towns) {
    let points = located(draft, table, ["lat", "lon"]);
    let swapped = |[lat, lon]: [f64; 2]| [lon, lat];
    let can_swap = |&(_, [lat, lon]): &Located| lon.abs() <= 90.0 && lat.abs() <= 180.0;
    let is_impossible = |&(_, [lat, _]): &Located| lat.abs() > 90.0;
    let is_whole_table = points.len() > 1
        && points.iter().all(can_swap)
        && (2 * points.iter().filter(|point| is_impossible(point)).count() > points.len()
            || inhabited_share(&points, towns, swapped) - inhabited_share(&points, towns, |point| point)
                >= INHABITED_SHARE_GAINED);
    let is_outlier = outlier_test(&points);
    let would_join_the_rest = |point @ [lat, lon]: [f64; 2]| {
        is_outlier(point) && !is_outlier(swapped(point)) && towns.is_inhabited(lon, lat)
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
    let question = Question::new(
        format!("swap:{table}"),
        format!("The latitude and longitude of {whose} seem to be swapped."),
        [("keep", "Keep them as they are"), ("swap", "Swap them")],
    );
    if draft.ask(question.offered()) == Some(1) {
        rewrite(draft, table, &suspects, ["lat", "lon"], Some(["lon", "lat"]));
        draft.note(Problem::in_table(table, format!("The latitude and longitude of {whose} were swapped.")));
    }
}
