//! GeoJSON.

use geojson::{FeatureCollection, GeoJson, GeometryValue, JsonObject, JsonValue, Position};

use super::features::{Feature, Folder, Geometry, Point, into_contents, point_of};
use super::{Attributes, attribute};
use crate::contract::Problem;
use crate::formats::Contents;
use crate::table::Cell;

/// The projection of web maps, whose metres are only true at the equator.
const WEB_MERCATOR: &str = ":3857";
const WEB_MERCATOR_RADIUS: f64 = 6_378_137.0;

pub fn read(text: &str) -> Result<Contents, Problem> {
    let file: GeoJson = serde_json::from_str(text)
        .map_err(|error| Problem::general(format!("This is not valid GeoJSON: {error}.")))?;
    let is_web_map = matches!(&file, GeoJson::FeatureCollection(FeatureCollection { foreign_members: Some(members), .. })
    if members.get("crs").is_some_and(|crs| crs.to_string().contains(WEB_MERCATOR)));
    let (title, given) = match file {
        GeoJson::FeatureCollection(FeatureCollection { features, foreign_members, .. }) => {
            (foreign_members.and_then(|members| Some(members.get("name")?.as_str()?.to_owned())), features)
        }
        GeoJson::Feature(feature) => (None, vec![feature]),
        GeoJson::Geometry(geometry) => (None, vec![geometry.into()]),
    };
    let mut features = Vec::new();
    for (number, feature) in (1..).zip(given) {
        let geometries = match &feature.geometry {
            None => Some(vec![Geometry::None]),
            Some(geometry) => geometries(&geometry.value, is_web_map),
        };
        let geometries = geometries.ok_or_else(|| {
            Problem::general(format!("Feature {number} has a position that is not two coordinates."))
        })?;
        // Only the first part keeps the properties, so that no weight counts twice.
        let mut own = Some(properties(feature));
        for geometry in geometries {
            features.push(Feature {
                number,
                folder: None,
                properties: own.take().unwrap_or_default(),
                geometry,
            });
        }
    }
    into_contents(title, features, true)
}

fn properties(feature: geojson::Feature) -> Attributes {
    let cell = |value: JsonValue| {
        serde::Deserialize::deserialize(&value).unwrap_or_else(|_| Cell::from(value.to_string()))
    };
    let mut properties: Attributes =
        feature.properties.into_iter().flatten().map(|(name, value)| (name, cell(value))).collect();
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

fn geometries(value: &GeometryValue, is_web_map: bool) -> Option<Vec<Geometry>> {
    let point = |position: &Position| {
        point_of(position.as_slice()).map(|point| if is_web_map { in_degrees(point) } else { point })
    };
    let line = |positions: &Vec<Position>| positions.iter().map(point).collect::<Option<Vec<Point>>>();
    let lines = |lines: &[Vec<Position>]| lines.iter().map(line).collect::<Option<Vec<_>>>();
    Some(match value {
        GeometryValue::Point { coordinates } => vec![Geometry::Point(point(coordinates)?)],
        GeometryValue::MultiPoint { coordinates } => {
            line(coordinates)?.into_iter().map(Geometry::Point).collect()
        }
        GeometryValue::LineString { coordinates } => vec![Geometry::Line(vec![line(coordinates)?])],
        GeometryValue::MultiLineString { coordinates } => vec![Geometry::Line(lines(coordinates)?)],
        GeometryValue::Polygon { coordinates } => vec![Geometry::Shape(lines(coordinates)?)],
        GeometryValue::MultiPolygon { coordinates } => vec![Geometry::Shape(lines(&coordinates.concat())?)],
        GeometryValue::GeometryCollection { geometries: parts } => {
            parts.iter().map(|part| geometries(&part.value, is_web_map)).collect::<Option<Vec<_>>>()?.concat()
        }
    })
}

fn in_degrees([x, y]: Point) -> Point {
    [x / WEB_MERCATOR_RADIUS, libm::atan(libm::sinh(y / WEB_MERCATOR_RADIUS))].map(f64::to_degrees)
}

pub fn write(title: &str, folders: &[Folder]) -> String {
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
    collection.foreign_members = Some(JsonObject::from_iter([("name".to_owned(), title.into())]));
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
