//! What GeoJSON and KML share: points become nodes, and lines become links between them.

use std::collections::HashSet;

use indexmap::IndexMap;
use rstar::RTree;
use rstar::primitives::GeomWithData;

use super::lines::{self, LENGTH_WORDS};
use super::{Attributes, DEGREES, DistinctNames, SheetBuilder, are_degrees, attribute, take_text};
use crate::contract::{Part, Problem};
use crate::formats::limits::{MOST_SHEETS, too_many};
use crate::formats::{Contents, Sheet};
use crate::geo::{EARTH_RADIUS_MILES, Position, Ruler};
use crate::table::Cell;

/// In our own exports, the properties that name a row's table, or the layer of the design.
pub const TABLE_PROPERTY: &str = "plan_table";
pub const LAYER_PROPERTY: &str = "design_layer";
/// A line ends at a point that is within this share of the distance between its own two ends.
const SNAP_SHARE: f64 = 0.02;

/// `[lon, lat]`, or `[x, y]`.
pub type Point = [f64; 2];

#[derive(Debug, Clone, Default, PartialEq)]
pub enum Geometry {
    #[default]
    None,
    Point(Point),
    /// The pieces of one line.
    Line(Vec<Vec<Point>>),
    /// The rings of a shape.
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
    fn pieces(&self) -> &[Vec<Point>] {
        if let Self::Line(pieces) | Self::Shape(pieces) = self { pieces } else { &[] }
    }

    /// Where it stands as a node. For a shape, that is the middle of its longest ring.
    fn centre(&self) -> Option<Point> {
        match self {
            Self::Point(point) => Some(*point),
            Self::Shape(rings) => centroid(rings.iter().max_by_key(|ring| ring.len())?),
            Self::None | Self::Line(_) => None,
        }
    }
}

fn centroid(ring: &[Point]) -> Option<Point> {
    let &[x0, y0] = ring.first()?;
    let (mut area, mut x, mut y) = (0.0, 0.0, 0.0);
    for side in ring.windows(2) {
        let [[xa, ya], [xb, yb]] = [side[0], side[1]].map(|[x, y]| [x - x0, y - y0]);
        let cross = xa * yb - xb * ya;
        (area, x, y) = (area + cross, x + cross * (xa + xb), y + cross * (ya + yb));
    }
    let centre = [x0 + x / (3.0 * area), y0 + y / (3.0 * area)];
    Some(if centre.iter().all(|value| value.is_finite()) { centre } else { [x0, y0] })
}

/// GeoJSON has typed values and numbered features; KML has text and lines.
pub fn into_contents(
    title: Option<String>,
    features: Vec<Feature>,
    typed: bool,
) -> Result<Contents, Problem> {
    let features: Vec<_> = features.into_iter().filter(|feature| !has(feature, LAYER_PROPERTY)).collect();
    if features.is_empty() {
        return Err(Problem::general("The file has no points, lines or shapes."));
    }
    let outlines: Vec<_> = features.iter().flat_map(|feature| feature.geometry.pieces()).cloned().collect();
    let points = features.iter().filter_map(|feature| feature.geometry.centre());
    let headings = if are_degrees(points.chain(outlines.iter().flatten().copied())) {
        DEGREES
    } else {
        ["easting", "northing"]
    };
    let network = |as_drawn| Network { headings, by_line: !typed, as_drawn, ..Network::default() };
    let has_lines = features.iter().any(|feature| matches!(feature.geometry, Geometry::Line(_)));
    let as_drawn = has_lines.then(|| network(true).read(features.clone())).transpose()?;
    let (sheets, notes) = network(false).read(features)?;
    Ok(Contents { title, sheets, notes, outlines, as_drawn })
}

fn has(feature: &Feature, property: &str) -> bool {
    feature.properties.iter().any(|(name, _)| name == property)
}

type PlacedNode = GeomWithData<Point, String>;

#[derive(Default)]
struct Network {
    headings: [&'static str; 2],
    by_line: bool,
    /// Lines keep their shapes, and are left for others to join.
    as_drawn: bool,
    sheets: IndexMap<String, SheetBuilder>,
    /// By the table that our export names. All other nodes share one set.
    names: IndexMap<Option<String>, DistinctNames>,
    /// In lower case.
    known: HashSet<String>,
    placed: Vec<PlacedNode>,
    tree: RTree<PlacedNode>,
    junctions: usize,
}

impl Network {
    /// The sheets, and notes on them.
    fn read(mut self, features: Vec<Feature>) -> Result<(Vec<Sheet>, Vec<String>), Problem> {
        let is_link = |feature: &Feature| match feature.geometry {
            Geometry::None => has(feature, "from") && has(feature, "to"),
            ref geometry => matches!(geometry, Geometry::Line(_)),
        };
        let (links, nodes): (Vec<_>, Vec<_>) = features.into_iter().partition(is_link);
        nodes.into_iter().try_for_each(|feature| self.add_node(feature))?;
        self.tree = RTree::bulk_load(std::mem::take(&mut self.placed));
        let (links, undivided) =
            lines::divide(links, |point| !self.as_drawn && self.tree.locate_at_point(point).is_some());
        let add = if self.as_drawn { Self::add_line } else { Self::add_link };
        links.into_iter().try_for_each(|feature| add(&mut self, feature))?;

        let mut notes: Vec<_> = self.names.values().filter_map(DistinctNames::note).collect();
        if self.junctions > 0 {
            notes.push(format!(
                "A node was added wherever a line ends away from every point: {} in all.",
                self.junctions
            ));
        }
        if undivided > 0 {
            let places = if self.as_drawn { "" } else { " or at the nodes that they pass" };
            notes.push(format!("Lines with a length or cost of their own were not divided at their gaps{places}: {undivided} in all."));
        }
        let typed = !self.by_line;
        Ok((self.sheets.into_values().filter_map(|sheet| sheet.finish(typed)).collect(), notes))
    }

    fn add_node(
        &mut self,
        Feature { number, folder, mut properties, geometry }: Feature,
    ) -> Result<(), Problem> {
        let table = take_text(&mut properties, &[TABLE_PROPERTY]);
        let name =
            take_text(&mut properties, &["id", "name", "label"]).unwrap_or_else(|| format!("Point {number}"));
        let id = self.names.entry(table.clone()).or_default().claim(&name);
        let centre = geometry.centre();
        self.placed.extend(centre.map(|point| PlacedNode::new(point, id.clone())));
        let usual = if matches!(geometry, Geometry::Shape(_)) { "shapes" } else { "points" };
        self.write_node(
            &table.or(folder).unwrap_or_else(|| usual.to_owned()),
            number,
            &id,
            centre,
            properties,
        )
    }

    fn write_node(
        &mut self,
        sheet: &str,
        number: usize,
        id: &str,
        point: Option<Point>,
        mut more: Attributes,
    ) -> Result<(), Problem> {
        self.known.insert(id.trim().to_lowercase());
        let position =
            self.headings.iter().zip(point.into_iter().flatten()).map(|(name, value)| attribute(name, value));
        let start: Attributes = [attribute("id", id)].into_iter().chain(position).collect();
        more.retain(|(name, _)| start.iter().all(|(taken, _)| taken != name));
        self.sheet(sheet, Part::Nodes)?.push(number, [start, more].concat())
    }

    /// A straight line between two named ends is no more than a link, and gets no shape.
    fn add_line(
        &mut self,
        Feature { number, folder, mut properties, geometry }: Feature,
    ) -> Result<(), Problem> {
        let (table, ends) =
            (take_text(&mut properties, &[TABLE_PROPERTY]), lines::take_ends(&mut properties));
        let is_plain = ends.is_some() && geometry.pieces().iter().all(|piece| piece.len() <= 2);
        properties.retain(|(name, _)| !name.eq_ignore_ascii_case("shape"));
        let named =
            ["from", "to"].into_iter().zip(ends.into_iter().flatten()).map(|(end, id)| attribute(end, id));
        let shape = (!is_plain).then(|| attribute("shape", geometry.pieces().concat().concat()));
        let sheet = self.sheet(table.or(folder).as_deref().unwrap_or("lines"), Part::Links)?;
        sheet.records.as_drawn = true;
        sheet.push(number, named.chain(properties).chain(shape).collect())
    }

    fn add_link(&mut self, Feature { number, mut properties, geometry, .. }: Feature) -> Result<(), Problem> {
        let table = take_text(&mut properties, &[TABLE_PROPERTY]);
        let mut vertices = geometry.pieces().iter().flatten().copied();
        let points = [vertices.next(), vertices.next_back()];
        let reach = points[0].zip(points[1]).map_or(0.0, |(a, b)| SNAP_SHARE * flat_distance(a, b));
        let mut attributes = Vec::new();
        let stated = lines::take_ends(&mut properties).map_or([None, None], |ends| ends.map(Some));
        for ((heading, stated), point) in ["from", "to"].into_iter().zip(stated).zip(points) {
            attributes.push(attribute(heading, self.end(number, stated, point, reach)?));
        }
        if !lines::states(&properties, &LENGTH_WORDS) && geometry.pieces().iter().any(|piece| piece.len() > 2)
        {
            attributes.push(self.length(geometry.pieces()));
        }
        self.sheet(table.as_deref().unwrap_or("lines"), Part::Links)?
            .push(number, [attributes, properties].concat())
    }

    /// The node that the line names, or else the one that it touches, or else a new one.
    fn end(
        &mut self,
        number: usize,
        stated: Option<String>,
        point: Option<Point>,
        reach: f64,
    ) -> Result<Option<String>, Problem> {
        let is_known = stated.as_ref().is_some_and(|id| self.known.contains(&id.trim().to_lowercase()));
        let Some(point) = point.filter(|_| !is_known) else { return Ok(stated) };
        if let Some(node) =
            self.tree.nearest_neighbor(point).filter(|node| flat_distance(*node.geom(), point) <= reach)
        {
            return Ok(Some(node.data.clone()));
        }
        self.junctions += 1;
        let name = stated.unwrap_or_else(|| format!("Junction {}", self.junctions));
        let id = self.names.entry(None).or_default().claim(&name);
        self.tree.insert(PlacedNode::new(point, id.clone()));
        self.write_node("junctions", number, &id, Some(point), Vec::new())?;
        Ok(Some(id))
    }

    /// Along the line, which may wind.
    fn length(&self, pieces: &[Vec<Point>]) -> (String, Cell) {
        if self.headings != DEGREES {
            let steps = pieces.iter().flat_map(|piece| piece.windows(2));
            return attribute("length (m)", steps.map(|step| flat_distance(step[0], step[1])).sum::<f64>());
        }
        let (ruler, on_globe) =
            (Ruler::new("m", EARTH_RADIUS_MILES), |[lon, lat]: Point| Position::Globe { lat, lon });
        let metres: f64 =
            pieces.iter().map(|piece| ruler.length_along(piece.iter().copied().map(on_globe))).sum();
        attribute("length (km)", metres.round() / 1000.0)
    }

    fn sheet(&mut self, name: &str, part: Part) -> Result<&mut SheetBuilder, Problem> {
        if self.sheets.len() > MOST_SHEETS {
            return Err(too_many("folders", MOST_SHEETS));
        }
        let clashes = self.sheets.get(name).is_some_and(|sheet| sheet.records.part != part);
        let name = if clashes { format!("{name} (2)") } else { name.to_owned() };
        Ok(self.sheets.entry(name.clone()).or_insert_with(|| SheetBuilder::new(&name, part, self.by_line)))
    }
}

fn flat_distance(a: Point, b: Point) -> f64 {
    libm::hypot(a[0] - b[0], a[1] - b[1])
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
