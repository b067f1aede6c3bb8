//! GeoPackage: layers as the tables of an SQLite database.

mod geometry;
mod writer;

use trunkline_core::contract::Problem;
use trunkline_core::table::Cell;
pub use writer::write;

pub use super::sqlite::MARK;
use super::sqlite::{Database, Value};
use super::{Tally, check};
use crate::formats::Contents;
use crate::formats::limits::{MAX_CELLS, MAX_SHEETS, check_count};
use crate::formats::sheets::archive::damaged;
use crate::formats::topology::features::{
    Feature, Geometry, LAYER_PROPERTY, NO_FEATURES, TABLE_PROPERTY, are_in_degrees, into_contents,
    put_in_degrees,
};
use crate::formats::unread::refusal;
use crate::projection::CoordinateSystem;

const SYSTEMS: &str = "gpkg_spatial_ref_sys";
const CONTENTS: &str = "gpkg_contents";
const LAYERS: &str = "gpkg_geometry_columns";
/// Starts the description of a layer of ours, if the plan credits its source.
const CREDIT: &str = "Map data: ";
/// A number holds the whole numbers up to this.
const LARGEST_EXACT: u64 = 1 << 53;

pub fn read(bytes: &[u8]) -> Result<Contents, Problem> {
    let mut database = Database::open(bytes).ok_or_else(damaged)?;
    if !database.has_table(CONTENTS) {
        return Err(refusal("an SQLite database that is no GeoPackage"));
    }
    if !database.has_table(LAYERS) {
        return Err(Problem::general(NO_FEATURES));
    }
    let [systems, listed, layers] =
        [SYSTEMS, CONTENTS, LAYERS].map(|name| database.table(name).ok_or_else(damaged));
    let (systems, listed, layers) = (systems?, listed?, layers?);
    check_count(layers.rows.len(), "layers", MAX_SHEETS)?;

    let (mut features, mut notes, mut tally) = (Vec::new(), Vec::new(), Tally::default());
    let (mut was_projected, mut has_degrees, mut flat) = (false, false, None);
    for layer in &layers.rows {
        let [name, shapes] =
            ["table_name", "column_name"].map(|column| layers.value(layer, column).as_text());
        let (name, shapes) = name.zip(shapes).ok_or_else(damaged)?;
        if !database.has_table(name) {
            notes.push(format!(
                "The layer {name} is a view, and was left out. Save it as a layer of its own."
            ));
            continue;
        }
        let within = |problem: Problem| Problem::general(format!("In the layer {name}: {}", problem.message));
        let mut own = read_layer(&mut database, name, shapes, &mut tally).map_err(within)?;
        let system =
            systems.rows.iter().find(|row| systems.value(row, "srs_id") == layers.value(layer, "srs_id"));
        let system = system.and_then(|row| {
            let [owner, code, definition] = ["organization", "organization_coordsys_id", "definition"]
                .map(|column| systems.value(row, column));
            system_of(owner.as_text(), code, definition.as_text())
        });
        match system.transpose().map_err(|cause| within(Problem::general(cause)))? {
            Some(system) => {
                put_in_degrees(&mut own, &system).map_err(within)?;
                (was_projected, has_degrees) = (was_projected || system.is_grid(), true);
                notes.extend(system.caveat().filter(|caveat| !notes.contains(caveat)));
            }
            None if own
                .first()
                .is_some_and(|first| first.properties.iter().any(|it| it.0 == TABLE_PROPERTY)) =>
            {
                return Err(Problem::general(
                    "This was exported from a plan on a flat map, and does not state that one's unit. Open the plan itself.",
                ));
            }
            None if !are_in_degrees(&own) => flat = Some(name),
            None => {}
        }
        features.append(&mut own);
    }
    if let Some(name) = flat.filter(|_| has_degrees) {
        return Err(Problem::general(format!(
            "The layer {name} names no coordinate system, but others do. Give it one in a GIS."
        )));
    }
    let mut contents = into_contents(None, features, true, None)?;
    contents.notes.append(&mut notes);
    for records in contents.sheets.iter_mut().filter_map(|sheet| sheet.records.as_mut()) {
        records.was_projected = was_projected;
    }
    let credit =
        listed.rows.iter().find_map(|row| listed.value(row, "description").as_text()?.strip_prefix(CREDIT));
    contents.credit = credit.map(str::to_owned).or(contents.credit);
    Ok(contents)
}

/// `None` for the systems that stand for none.
fn system_of(
    owner: Option<&str>,
    code: &Value,
    definition: Option<&str>,
) -> Option<Result<CoordinateSystem, String>> {
    let by_code = match code {
        Value::Whole(code @ 1..) if owner.is_some_and(|owner| owner.eq_ignore_ascii_case("EPSG")) => {
            Some(CoordinateSystem::named(&format!("EPSG:{code}")))
        }
        _ => None,
    };
    let is_defined =
        |text: &&str| text.contains('[') && !["LOCAL_CS", "ENGCRS"].iter().any(|kind| text.starts_with(kind));
    match (by_code, definition.filter(is_defined)) {
        (None | Some(Err(_)), Some(definition)) => Some(CoordinateSystem::named(definition)),
        (by_code, _) => by_code,
    }
}

fn read_layer(
    database: &mut Database,
    name: &str,
    shapes: &str,
    tally: &mut Tally,
) -> Result<Vec<Feature>, Problem> {
    let Some(table) = database.table(name) else {
        check(usize::from(database.is_too_large()) + MAX_CELLS, MAX_CELLS, "attributes")?;
        return Err(damaged());
    };
    // The layers of a design are no part of its plan.
    if table.columns.iter().any(|column| column.name == LAYER_PROPERTY) {
        return Ok(Vec::new());
    }
    let mut features = Vec::new();
    for (number, row) in (1..).zip(table.rows) {
        let mut feature = Feature { number, folder: Some(name.to_owned()), ..Feature::default() };
        for (column, value) in table.columns.iter().zip(row).filter(|(column, _)| !column.is_row_id) {
            let cell = match value {
                Value::Blob(bytes) if column.name.eq_ignore_ascii_case(shapes) => {
                    feature.geometry = geometry::read(&bytes).ok_or_else(|| {
                        Problem::general(format!(
                            "The geometry of feature {number} is damaged, or is a 3D surface."
                        ))
                    })?;
                    continue;
                }
                Value::Whole(whole) if column.kind == "boolean" => Cell::Flag(whole != 0),
                Value::Whole(whole) if whole.unsigned_abs() > LARGEST_EXACT => whole.to_string().into(),
                Value::Whole(whole) => Cell::Number(whole as f64),
                Value::Real(real) if real.is_finite() => Cell::Number(real),
                Value::Text(text) => Cell::from(&*text),
                Value::Null | Value::Real(_) | Value::Blob(_) => continue,
            };
            feature.properties.push((column.name.clone(), cell));
        }
        tally.add_feature(&feature)?;
        features.push(feature);
    }
    // A line that has lost its course is no place.
    if features.iter().any(|feature| matches!(feature.geometry, Geometry::Line(_))) {
        let bare = features.iter_mut().filter(|feature| feature.geometry == Geometry::None);
        bare.for_each(|feature| feature.geometry = Geometry::Line(Vec::new()));
    }
    Ok(features)
}
