//! Writes each folder of features as a layer. The definitions of the first three tables are the standard's.

use std::collections::HashSet;

use indexmap::IndexMap;
use trunkline_core::table::Cell;

use super::super::sqlite::{self, NewTable, Value};
use super::{CONTENTS, CREDIT, LARGEST_EXACT, LAYERS, SYSTEMS, geometry};
use crate::formats::{Feature, Folder};

const VERSION: u32 = 10_300;
const WGS84: i32 = 4326;
const FLAT: i32 = -1;
const WGS84_DEFINITION: &str = "GEOGCS[\"WGS 84\",DATUM[\"WGS_1984\",SPHEROID[\"WGS 84\",6378137,298.257223563]],\
    PRIMEM[\"Greenwich\",0],UNIT[\"degree\",0.0174532925199433],AUTHORITY[\"EPSG\",\"4326\"]]";
/// The same plan gives the same file.
const LAST_CHANGE: &str = "2000-01-01T00:00:00.000Z";
const SYSTEM_COLUMNS: &str = "srs_name TEXT NOT NULL, srs_id INTEGER NOT NULL PRIMARY KEY, organization TEXT NOT NULL, \
    organization_coordsys_id INTEGER NOT NULL, definition TEXT NOT NULL, description TEXT";
const CONTENT_COLUMNS: &str = "table_name TEXT NOT NULL PRIMARY KEY, data_type TEXT NOT NULL, identifier TEXT UNIQUE, \
    description TEXT DEFAULT '', last_change DATETIME NOT NULL DEFAULT (strftime('%Y-%m-%dT%H:%M:%fZ','now')), \
    min_x DOUBLE, min_y DOUBLE, max_x DOUBLE, max_y DOUBLE, srs_id INTEGER, \
    CONSTRAINT fk_gc_r_srs_id FOREIGN KEY (srs_id) REFERENCES gpkg_spatial_ref_sys(srs_id)";
const LAYER_COLUMNS: &str = "table_name TEXT NOT NULL, column_name TEXT NOT NULL, geometry_type_name TEXT NOT NULL, \
    srs_id INTEGER NOT NULL, z TINYINT NOT NULL, m TINYINT NOT NULL, \
    CONSTRAINT pk_geom_cols PRIMARY KEY (table_name, column_name), CONSTRAINT uk_gc_table_name UNIQUE (table_name), \
    CONSTRAINT fk_gc_tn FOREIGN KEY (table_name) REFERENCES gpkg_contents(table_name), \
    CONSTRAINT fk_gc_srs FOREIGN KEY (srs_id) REFERENCES gpkg_spatial_ref_sys (srs_id)";

/// There are a few dozen folders at most, and their names differ and are plain words.
pub fn write(folders: &[Folder], credit: &str, is_flat: bool) -> Vec<u8> {
    let text = |text: &str| Value::Text(text.to_owned().into());
    let system = if is_flat { FLAT } else { WGS84 };
    let known = [
        ("Undefined Cartesian SRS", FLAT, "NONE", "undefined"),
        ("Undefined geographic SRS", 0, "NONE", "undefined"),
        ("WGS 84 geodetic", WGS84, "EPSG", WGS84_DEFINITION),
    ];
    let systems = known.map(|(name, code, owner, definition)| {
        let values = vec![
            text(name),
            Value::Null,
            text(owner),
            Value::Whole(code.into()),
            text(definition),
            Value::Null,
        ];
        (i64::from(code), values)
    });
    let about = text(&if credit.is_empty() { String::new() } else { format!("{CREDIT}{credit}") });
    let (mut listed, mut layers, mut tables) = (Vec::new(), Vec::new(), Vec::new());
    for (number, folder) in (1..).zip(folders) {
        let kinds = HashSet::<_>::from_iter(
            folder.features.iter().filter_map(|it| geometry::type_name(&it.geometry)),
        );
        let kind = kinds.iter().next().filter(|_| kinds.len() == 1).unwrap_or(&"GEOMETRY");
        let (name, code) = (text(&folder.name), Value::Whole(system.into()));
        let start = [name.clone(), text("features"), name.clone(), about.clone(), text(LAST_CHANGE)];
        listed.push((
            number,
            start.into_iter().chain(extent(&folder.features)).chain([code.clone()]).collect(),
        ));
        layers.push((number, vec![name, text("geom"), text(kind), code, Value::Whole(0), Value::Whole(0)]));
        tables.push(layer(folder, kind, system));
    }
    let table = |name: &str, definition: &str, rows, keys| NewTable {
        name: name.to_owned(),
        definition: definition.to_owned(),
        rows,
        keys,
    };
    let own = [
        table(SYSTEMS, SYSTEM_COLUMNS, systems.into(), &[]),
        table(CONTENTS, CONTENT_COLUMNS, listed, &[&[0], &[2]]),
        table(LAYERS, LAYER_COLUMNS, layers, &[&[0, 1], &[0]]),
    ];
    tables.splice(..0, own);
    sqlite::write(&tables, *b"GPKG", VERSION)
}

/// West, south, east and north.
fn extent(features: &[Feature]) -> [Value<'static>; 4] {
    let along =
        |axis: usize| features.iter().flat_map(|it| it.geometry.points()).map(move |point| point[axis]);
    let [least, most] = [f64::min, f64::max];
    [(0, least), (1, least), (0, most), (1, most)]
        .map(|(axis, pick)| along(axis).reduce(pick).map_or(Value::Null, Value::Real))
}

/// Each holds the values of those before it, but for flags.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Type {
    Boolean,
    Integer,
    Real,
    Text,
}

fn layer<'a>(folder: &'a Folder, kind: &str, system: i32) -> NewTable<'a> {
    let mut types = IndexMap::<&str, Type>::new();
    for (name, cell) in folder.features.iter().flat_map(|feature| &feature.properties) {
        let own = match *cell {
            Cell::Flag(_) => Type::Boolean,
            Cell::Number(number) if number.fract() == 0.0 && number.abs() <= LARGEST_EXACT as f64 => {
                Type::Integer
            }
            Cell::Number(_) => Type::Real,
            _ => Type::Text,
        };
        let known = types.entry(name).or_insert(own);
        *known =
            if (*known == Type::Boolean) == (own == Type::Boolean) { own.max(*known) } else { Type::Text };
    }
    // SQLite takes names that differ only in case for one.
    let mut taken = HashSet::from(["fid", "geom"].map(str::to_owned));
    let mut definition = format!("fid INTEGER PRIMARY KEY NOT NULL, geom {kind}");
    for (name, own) in &types {
        let mut name = name.replace('\0', "");
        while !taken.insert(name.to_lowercase()) {
            name.push('_');
        }
        let word = ["BOOLEAN", "INTEGER", "REAL", "TEXT"][*own as usize];
        definition += &format!(", \"{}\" {word}", name.replace('"', "\"\""));
    }
    let row = |feature: &'a Feature| {
        let mut values = vec![Value::Null; 2 + types.len()];
        values[1] = geometry::write(&feature.geometry, system).map_or(Value::Null, Value::Blob);
        for (name, cell) in &feature.properties {
            let (index, _, own) = types.get_full(name.as_str()).expect("every property has a type");
            values[2 + index] = match (own, cell) {
                (Type::Boolean, &Cell::Flag(flag)) => Value::Whole(flag.into()),
                (Type::Integer, &Cell::Number(number)) => Value::Whole(number as i64),
                (Type::Real, &Cell::Number(number)) => Value::Real(number),
                (_, Cell::Text(text)) => Value::Text((**text).into()),
                _ => Value::Text(cell.to_string().into()),
            };
        }
        values
    };
    let rows = (1..).zip(folder.features.iter().map(row)).collect();
    NewTable { name: folder.name.clone(), definition, rows, keys: &[] }
}
