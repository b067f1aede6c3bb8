//! GeoJSON.

use geojson::{FeatureCollection, GeoJson, GeometryValue, JsonObject, JsonValue, Position};
use trunkline_core::contract::Problem;

use super::features::{Feature, Folder, Geometry, Point, into_contents, point_of, wound};
use super::{Attributes, attribute, cell_of_json};
use crate::formats::Contents;
use crate::projection::CoordinateSystem;

/// The member that names the source of the data.
const CREDIT: &str = "attribution";

pub fn read(text: &str) -> Result<Contents, Problem> {
    let invalid = |error| Problem::general(format!("This is not valid GeoJSON: {error}."));
    let mut file: JsonValue = serde_json::from_str(text).map_err(invalid)?;
    let title = file["name"].as_str().map(str::to_owned);
    let credit = file[CREDIT].as_str().map(str::to_owned);
    let system = declared_system(&file).map(|name| CoordinateSystem::named(&name).map_err(Problem::general));
    clear_empty_geometries(&mut file);
    let given = match serde_json::from_value(file).map_err(invalid)? {
        GeoJson::FeatureCollection(collection) => collection.features,
        GeoJson::Feature(feature) => vec![feature],
        GeoJson::Geometry(geometry) => vec![geometry.into()],
    };
    let mut features = Vec::new();
    for (number, feature) in (1..).zip(given) {
        let geometry = feature.geometry.as_ref().map_or(Some(Geometry::None), |given| geometry(&given.value));
        let geometry = geometry.ok_or_else(|| {
            Problem::general(format!("Feature {number} has a position that is not two coordinates."))
        })?;
        features.push(Feature { number, folder: None, properties: properties(feature), geometry });
    }
    let contents = into_contents(title, features, true, system.transpose()?)?;
    Ok(Contents { credit: credit.or(contents.credit), ..contents })
}

/// The `crs` of GeoJSON's first version, which GIS programs still write.
fn declared_system(file: &JsonValue) -> Option<String> {
    let first = &file["features"][0];
    let crs = [file, &file["geometry"], first, &first["geometry"]]
        .into_iter()
        .map(|holder| &holder["crs"])
        .find(|crs| !crs.is_null())?;
    let stated = ["name", "code", "href"]
        .into_iter()
        .map(|member| &crs["properties"][member])
        .find(|name| !name.is_null());
    Some(cell_of_json(stated.unwrap_or(crs)).to_string())
}

/// RFC 7946 lets empty coordinates stand for no geometry.
fn clear_empty_geometries(file: &mut JsonValue) {
    for feature in file.get_mut("features").and_then(JsonValue::as_array_mut).into_iter().flatten() {
        if feature["geometry"]["coordinates"]
            .as_array()
            .is_some_and(|items| items.iter().all(JsonValue::is_null))
        {
            let is_line =
                feature["geometry"]["type"].as_str().is_some_and(|kind| kind.ends_with("LineString"));
            let no_lines = || serde_json::json!({"type": "MultiLineString", "coordinates": []});
            feature["geometry"] = if is_line { no_lines() } else { JsonValue::Null };
        }
    }
}

fn properties(feature: geojson::Feature) -> Attributes {
    let mut properties: Attributes =
        feature.properties.into_iter().flatten().map(|(name, value)| (name, cell_of_json(&value))).collect();
    let is_named = properties
        .iter()
        .any(|(name, _)| name.eq_ignore_ascii_case("id") || name.eq_ignore_ascii_case("name"));
    match feature.id.filter(|_| !is_named) {
        Some(geojson::feature::Id::String(id)) => properties.push(attribute("id", id)),
        Some(geojson::feature::Id::Number(id)) => properties.push(attribute("id", id.to_string())),
        None => {}
    }
    properties
}

fn geometry(value: &GeometryValue) -> Option<Geometry> {
    let line = |positions: &Vec<Position>| {
        positions.iter().map(|position| point_of(position.as_slice())).collect::<Option<Vec<Point>>>()
    };
    let polygon = |rings: &Vec<Vec<Position>>| {
        rings
            .iter()
            .enumerate()
            .map(|(index, ring)| Some(wound(line(ring)?, index > 0)))
            .collect::<Option<Vec<_>>>()
    };
    Some(match value {
        GeometryValue::Point { coordinates } => Geometry::Point(point_of(coordinates.as_slice())?),
        GeometryValue::MultiPoint { coordinates } => Geometry::amid(&line(coordinates)?),
        GeometryValue::LineString { coordinates } => Geometry::Line(vec![line(coordinates)?]),
        GeometryValue::MultiLineString { coordinates } => {
            Geometry::Line(coordinates.iter().map(line).collect::<Option<_>>()?)
        }
        GeometryValue::Polygon { coordinates } => Geometry::Shape(polygon(coordinates)?),
        GeometryValue::MultiPolygon { coordinates } => {
            Geometry::Shape(coordinates.iter().map(polygon).collect::<Option<Vec<_>>>()?.concat())
        }
        GeometryValue::GeometryCollection { geometries } => {
            Geometry::of_parts(geometries.iter().map(|part| geometry(&part.value)).collect::<Option<_>>()?)
        }
    })
}

pub fn write(title: &str, credit: &str, folders: &[Folder]) -> String {
    let features = folders.iter().flat_map(|folder| &folder.features).map(|feature| {
        let value = |cell| serde_json::to_value(cell).expect("cells are plain data");
        geojson::Feature {
            geometry: geometry_value(&feature.geometry).map(geojson::Geometry::new),
            properties: Some(
                feature.properties.iter().map(|(name, cell)| (name.clone(), value(cell))).collect(),
            ),
            ..geojson::Feature::default()
        }
    });
    let mut collection = FeatureCollection::new(features);
    let credit = (!credit.is_empty()).then(|| (CREDIT.to_owned(), credit.into()));
    let members = [("name".to_owned(), title.into())].into_iter().chain(credit);
    collection.foreign_members = Some(JsonObject::from_iter(members));
    collection.to_string()
}

fn geometry_value(geometry: &Geometry) -> Option<GeometryValue> {
    let line = |points: &Vec<Point>| points.iter().copied().map(Position::from).collect();
    Some(match geometry {
        Geometry::None => return None,
        Geometry::Point(point) => GeometryValue::Point { coordinates: (*point).into() },
        Geometry::Line(pieces) if pieces.len() == 1 => {
            GeometryValue::LineString { coordinates: line(&pieces[0]) }
        }
        Geometry::Line(pieces) => {
            GeometryValue::MultiLineString { coordinates: pieces.iter().map(line).collect() }
        }
        Geometry::Shape(rings) => GeometryValue::Polygon { coordinates: rings.iter().map(line).collect() },
    })
}
