//! What all maps share: points and shapes become nodes, and lines links that are yet to be joined.

use indexmap::IndexMap;
use trunkline_core::contract::{Part, Problem};
use trunkline_core::geo::are_degrees;

use super::{Attributes, DEGREES, DistinctNames, SheetBuilder, attribute, position, take_text};
use crate::formats::Contents;
use crate::formats::limits::{MAX_SHEETS, check_count};
use crate::projection::CoordinateSystem;

/// In our own exports, the properties that name a row's table, or the layer of the design.
pub const TABLE_PROPERTY: &str = "plan_table";
pub const LAYER_PROPERTY: &str = "design_layer";
/// The column of a line's points. Where a line has gaps, it holds a list for each stretch.
pub const SHAPE: &str = "shape";
/// The column of a shape's corners.
pub const OUTLINE: &str = "outline";
/// GDAL and the sites that offer extracts give this column to all that they take from OpenStreetMap.
pub const OSM_ID: &str = "osm_id";
pub const NO_FEATURES: &str = "The file has no points, lines or shapes.";
const OSM_CREDIT: &str = "© OpenStreetMap contributors";
const END_NAMES: [[&str; 2]; 4] =
    [["from", "to"], ["source", "target"], ["from_node", "to_node"], ["node_a", "node_z"]];

/// `[lon, lat]`, or `[x, y]`.
pub type Point = [f64; 2];

#[derive(Debug, Clone, Default, PartialEq)]
pub enum Geometry {
    #[default]
    None,
    Point(Point),
    /// The pieces of one line.
    Line(Vec<Vec<Point>>),
    /// The rings of a shape. Those of its holes run clockwise.
    Shape(Vec<Vec<Point>>),
}

#[derive(Debug, Clone, Default)]
pub struct Feature {
    /// Its place in the file.
    pub number: usize,
    pub folder: Option<String>,
    pub properties: Attributes,
    pub geometry: Geometry,
}

/// Features that are written together, and look alike.
pub struct Folder {
    pub name: String,
    /// As `0xRRGGBB`.
    pub colour: u32,
    pub features: Vec<Feature>,
}

impl Geometry {
    /// Several points of one feature stand for their middle, so that its weight counts once.
    pub fn amid(points: &[Point]) -> Self {
        let Some(&first) = points.first() else { return Self::None };
        let mean = |axis: usize| {
            points.iter().map(|&point| offset(first, point)[axis]).sum::<f64>() / points.len() as f64
        };
        Self::Point([first[0] + mean(0), first[1] + mean(1)])
    }

    /// Of several kinds, the lines count first and then the shapes, since a point beside them only holds the label.
    pub fn of_parts(parts: Vec<Self>) -> Self {
        let (mut points, mut lines, mut rings) = (Vec::new(), Vec::new(), Vec::new());
        for part in parts {
            match part {
                Self::None => {}
                Self::Point(point) => points.push(point),
                Self::Line(pieces) => lines.extend(pieces),
                Self::Shape(pieces) => rings.extend(pieces),
            }
        }
        match () {
            () if !lines.is_empty() => Self::Line(lines),
            () if !rings.is_empty() => Self::Shape(rings),
            () => Self::amid(&points),
        }
    }

    pub fn points(&self) -> impl Iterator<Item = &Point> {
        let own = if let Self::Point(point) = self { Some(point) } else { None };
        own.into_iter().chain(self.pieces().iter().flatten())
    }

    /// The corners of a shape's largest part, without the first one again.
    fn outline(&self) -> Option<&[Point]> {
        let Self::Shape(rings) = self else { return None };
        let ring = rings.iter().max_by(|a, b| area(a).total_cmp(&area(b)))?;
        Some(ring.strip_suffix(ring.get(..1)?).unwrap_or(ring)).filter(|corners| corners.len() > 2)
    }

    pub fn pieces(&self) -> &[Vec<Point>] {
        if let Self::Line(pieces) | Self::Shape(pieces) = self { pieces } else { &[] }
    }

    fn points_mut(&mut self) -> Vec<&mut Point> {
        match self {
            Self::None => Vec::new(),
            Self::Point(point) => vec![point],
            Self::Line(pieces) | Self::Shape(pieces) => pieces.iter_mut().flatten().collect(),
        }
    }

    /// Where it stands as a node. For a shape, that is the centroid of its largest part, less the holes in that.
    fn centre(&self) -> Option<Point> {
        let rings = match self {
            Self::Point(point) => return Some(*point),
            Self::Shape(rings) => rings,
            Self::None | Self::Line(_) => return None,
        };
        let largest = (0..rings.len()).max_by(|&a, &b| area(&rings[a]).total_cmp(&area(&rings[b])))?;
        let holes = rings[largest + 1..].iter().take_while(|ring| area(ring) < 0.0);
        let &origin = rings[largest].first()?;
        let parts = holes.chain([&rings[largest]]).map(|ring| moments(ring, origin));
        let [area, x, y] =
            parts.fold([0.0; 3], |sums, part| [0, 1, 2].map(|index| sums[index] + part[index]));
        let centre = [origin[0] + x / (3.0 * area), origin[1] + y / (3.0 * area)];
        Some(if centre.iter().all(|value| value.is_finite()) { centre } else { origin })
    }
}

/// The short way, if the two lie on either side of the date line.
fn offset(origin: Point, point: Point) -> Point {
    let east = point[0] - origin[0];
    let wraps = east.abs() > 180.0 && are_degrees([origin, point].into_iter());
    [if wraps { east - 360f64.copysign(east) } else { east }, point[1] - origin[1]]
}

/// By the shoelace formula: twice the signed area, and six times its moments about `origin`.
fn moments(ring: &[Point], origin: Point) -> [f64; 3] {
    ring.windows(2).fold([0.0; 3], |[area, x, y], side| {
        let [[xa, ya], [xb, yb]] = [side[0], side[1]].map(|point| offset(origin, point));
        let cross = xa * yb - xb * ya;
        [area + cross, x + cross * (xa + xb), y + cross * (ya + yb)]
    })
}

/// Twice the signed area.
fn area(ring: &[Point]) -> f64 {
    ring.first().map_or(0.0, |&origin| moments(ring, origin)[0])
}

pub fn put_in_degrees(features: &mut [Feature], system: &CoordinateSystem) -> Result<(), Problem> {
    let points = features.iter_mut().flat_map(|feature| feature.geometry.points_mut());
    system.put_in_degrees(points).map_err(Problem::general)
}

pub fn are_in_degrees(features: &[Feature]) -> bool {
    are_degrees(features.iter().flat_map(|feature| feature.geometry.points()).copied())
}

/// Clockwise for a hole, and the other way for an outline. Files have them either way.
pub fn wound(mut ring: Vec<Point>, is_hole: bool) -> Vec<Point> {
    if ring.first().is_some_and(|&origin| (moments(&ring, origin)[0] < 0.0) != is_hole) {
        ring.reverse();
    }
    ring
}

/// GeoJSON has typed values and numbered features; KML has text and lines.
pub fn into_contents(
    title: Option<String>,
    mut features: Vec<Feature>,
    typed: bool,
    system: Option<CoordinateSystem>,
) -> Result<Contents, Problem> {
    features.retain(|feature| !has(feature, LAYER_PROPERTY));
    if features.is_empty() {
        return Err(Problem::general(NO_FEATURES));
    }
    if let Some(system) = &system {
        put_in_degrees(&mut features, system)?;
    }
    let headings = if are_in_degrees(&features) { DEGREES } else { ["easting", "northing"] };
    let credit = features.iter().any(|feature| has(feature, OSM_ID)).then(|| OSM_CREDIT.to_owned());
    let outlines = features.iter().flat_map(|feature| feature.geometry.pieces()).cloned().collect();
    let mut map =
        Map { headings, by_line: !typed, sheets: IndexMap::new(), names: IndexMap::new(), empty_lines: 0 };
    let has_places =
        features.iter().any(|feature| matches!(feature.geometry, Geometry::Point(_) | Geometry::Shape(_)));
    let has_only_lines =
        !has_places && features.iter().any(|feature| matches!(feature.geometry, Geometry::Line(_)));
    let is_link = |feature: &Feature| match feature.geometry {
        Geometry::None => has_only_lines || (has(feature, "from") && has(feature, "to")),
        ref geometry => matches!(geometry, Geometry::Line(_)),
    };
    let (links, nodes): (Vec<_>, Vec<_>) = features.into_iter().partition(is_link);
    nodes.into_iter().for_each(|feature| map.add_node(feature));
    links.into_iter().for_each(|feature| map.add_line(feature));
    check_count(map.sheets.len(), "folders", MAX_SHEETS)?;
    let was_projected = system.as_ref().is_some_and(CoordinateSystem::is_grid);
    map.sheets.values_mut().for_each(|sheet| sheet.records.was_projected = was_projected);
    let dropped =
        format!("Lines with neither points nor named ends were left out: {} in all.", map.empty_lines);
    let notes = map
        .names
        .values()
        .filter_map(DistinctNames::note)
        .chain((map.empty_lines > 0).then_some(dropped))
        .chain(system.and_then(|system| system.caveat()))
        .collect();
    Ok(Contents {
        model: None,
        title,
        sheets: SheetBuilder::finish_all(map.sheets.into_values(), typed)?,
        notes,
        outlines,
        credit,
    })
}

fn has(feature: &Feature, property: &str) -> bool {
    feature.properties.iter().any(|(name, _)| name == property)
}

struct Map {
    headings: [&'static str; 2],
    by_line: bool,
    sheets: IndexMap<String, SheetBuilder>,
    /// By the table that our export names. All other nodes share one set.
    names: IndexMap<Option<String>, DistinctNames>,
    empty_lines: usize,
}

impl Map {
    fn add_node(&mut self, Feature { number, folder, mut properties, geometry }: Feature) {
        let table = take_text(&mut properties, &[TABLE_PROPERTY]);
        let name =
            take_text(&mut properties, &["id", "name", "label"]).or_else(|| building_name(&properties));
        let id = self
            .names
            .entry(table.clone())
            .or_default()
            .claim(name.as_ref().unwrap_or(&format!("Point {number}")));
        let start = [vec![attribute("id", id)], position(self.headings, geometry.centre())].concat();
        properties.retain(|(name, _)| start.iter().all(|(taken, _)| taken != name));
        let usual = if matches!(geometry, Geometry::Shape(_)) { "shapes" } else { "points" };
        let is_ours = table.is_some();
        let sheet = self.sheet(table.or(folder).as_deref().unwrap_or(usual), Part::Nodes);
        if let Some(corners) = geometry.outline() {
            properties.retain(|(name, _)| name != OUTLINE);
            properties.push(attribute(OUTLINE, corners.concat()));
            sheet.records.has_outlines = true;
        }
        sheet.records.is_from_a_plan = is_ours;
        sheet.records.is_numbered = name.is_none() && (sheet.rows.is_empty() || sheet.records.is_numbered);
        sheet.push(number, [start, properties].concat());
    }

    fn add_line(&mut self, Feature { number, folder, mut properties, geometry }: Feature) {
        let (table, ends) = (take_text(&mut properties, &[TABLE_PROPERTY]), take_ends(&mut properties));
        properties.retain(|(name, _)| !name.eq_ignore_ascii_case(SHAPE));
        let is_named = ends.is_some();
        let named =
            ["from", "to"].into_iter().zip(ends.into_iter().flatten()).map(|(end, id)| attribute(end, id));
        let shape = match &stretches(geometry.pieces())[..] {
            [] => None,
            [only] => Some(attribute(SHAPE, only.concat())),
            several => Some(attribute(SHAPE, Vec::from_iter(several.iter().map(|points| points.concat())))),
        };
        if shape.is_none() && !is_named {
            self.empty_lines += 1;
            return;
        }
        let is_ours = table.is_some();
        let sheet = self.sheet(table.or(folder).as_deref().unwrap_or("lines"), Part::Links);
        sheet.records.is_from_a_plan = is_ours;
        sheet.records.as_drawn = true;
        sheet.push(number, named.chain(properties).chain(shape).collect());
    }

    fn sheet(&mut self, name: &str, part: Part) -> &mut SheetBuilder {
        let clashes = self.sheets.get(name).is_some_and(|sheet| sheet.records.part != part);
        let name = if clashes { format!("{name} (2)") } else { name.to_owned() };
        self.sheets.entry(name.clone()).or_insert_with(|| SheetBuilder::new(&name, part, self.by_line))
    }
}

/// One of OpenStreetMap's goes by its address, or else by its number there.
fn building_name(properties: &Attributes) -> Option<String> {
    let value =
        |name| properties.iter().find(|(key, cell)| key == name && !cell.is_empty()).map(|(_, cell)| cell);
    match value("addr:street").zip(value("addr:housenumber")) {
        Some((street, number)) => Some(format!("{street} {number}")),
        None => value("building").and(value(OSM_ID)).map(|id| format!("Building {id}")),
    }
}

/// Only a pair counts, since a lone `source` says where the data came from.
fn take_ends(properties: &mut Attributes) -> Option<[String; 2]> {
    let has =
        |name: &str| properties.iter().any(|(key, cell)| key.eq_ignore_ascii_case(name) && !cell.is_empty());
    let [from, to] = END_NAMES.into_iter().find(|&[from, to]| has(from) && has(to))?;
    Some([take_text(properties, &[from])?, take_text(properties, &[to])?])
}

/// Pieces that follow on from each other are one stretch. The date line is one place with two longitudes.
fn stretches(pieces: &[Vec<Point>]) -> Vec<Vec<Point>> {
    let touches = |a: &Point, b: &Point| a[1] == b[1] && (a[0] == b[0] || (a[0] - b[0]).abs() == 360.0);
    let mut stretches: Vec<Vec<Point>> = Vec::new();
    for piece in pieces.iter().filter(|piece| piece.len() > 1) {
        match stretches.last_mut().filter(|last| last.last().is_some_and(|end| touches(end, &piece[0]))) {
            Some(last) => last.extend(&piece[1..]),
            None => stretches.push(piece.clone()),
        }
    }
    stretches
}

/// Beyond any map, and small enough that squares stay finite.
const LARGEST_COORDINATE: f64 = 1e12;

/// A position's first two numbers. A third is its height.
pub fn point_of(numbers: &[f64]) -> Option<Point> {
    numbers
        .first_chunk()
        .copied()
        .filter(|point: &Point| point.iter().all(|value| value.abs() <= LARGEST_COORDINATE))
}
