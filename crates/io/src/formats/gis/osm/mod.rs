//! OpenStreetMap's buildings and streets, from XML or PBF.

pub mod pbf;
pub mod xml;

use std::collections::HashMap;

use trunkline_core::contract::{Problem, counted};
use trunkline_core::table::Cell;

use super::{Tally, check};
use crate::formats::Contents;
use crate::formats::limits::MAX_POINTS;
use crate::formats::topology::features::{Feature, Geometry, OSM_ID, Point, into_contents, wound};
use crate::formats::topology::{Attributes, attribute};

/// The tags that are kept. The first makes a way a building, or a street.
const BUILDING_TAGS: [&str; 11] = [
    "building",
    "name",
    "building:flats",
    "building:units",
    "building:levels",
    "addr:street",
    "addr:housenumber",
    "addr:postcode",
    "addr:city",
    "amenity",
    "shop",
];
const STREET_TAGS: [&str; 8] =
    ["highway", "name", "surface", "service", "access", "bridge", "tunnel", "layer"];
/// Mappers also write ranges and words in these.
const COUNTS: [&str; 2] = ["building:flats", "building:units"];
/// A position is stored in these, as OpenStreetMap does.
const STEPS_PER_DEGREE: f64 = 1e7;
/// Each is searched for among the others.
const MAX_MEMBERS: usize = 500;

/// Keys and values.
type Tags<'a> = [(&'a str, &'a str)];

/// A building or a street.
struct Tagged {
    id: i64,
    is_building: bool,
    properties: Attributes,
    /// The ways that it is made of, and whether each is of a hole.
    members: Vec<(i64, bool)>,
    is_relation: bool,
}

/// What has been read so far. A file may list its nodes after its ways.
#[derive(Default)]
struct Extract {
    nodes: Vec<(i64, [i32; 2])>,
    /// The nodes of every way, since a relation may come later that needs it.
    way_nodes: Vec<i64>,
    ways: HashMap<i64, std::ops::Range<usize>>,
    tagged: Vec<Tagged>,
    /// The ways and relations whose count of flats is no whole number.
    uncounted: Vec<i64>,
    tally: Tally,
}

impl Extract {
    fn add_node(&mut self, id: i64, [lon, lat]: Point) -> Result<(), Problem> {
        if !(lon.abs() <= 180.0 && lat.abs() <= 90.0) {
            return Err(Problem::general(format!(
                "The node {id} has no latitude and longitude on the globe."
            )));
        }
        self.nodes.push((id, [lon, lat].map(|degrees| (degrees * STEPS_PER_DEGREE).round() as i32)));
        check(self.nodes.len(), MAX_POINTS, "nodes")
    }

    /// Extracts that were joined repeat the ways that they share.
    fn add_way(&mut self, id: i64, nodes: &[i64], tags: &Tags) -> Result<(), Problem> {
        if self.ways.contains_key(&id) || nodes.is_empty() {
            return Ok(());
        }
        let start = self.way_nodes.len();
        check(start + nodes.len(), MAX_POINTS, "points in its ways")?;
        self.way_nodes.extend(nodes);
        self.ways.insert(id, start..self.way_nodes.len());
        check(self.ways.len(), MAX_POINTS / 5, "ways")?;
        self.add_tagged(id, vec![(id, false)], tags, false)
    }

    fn add_relation(&mut self, id: i64, members: Vec<(i64, bool)>, tags: &Tags) -> Result<(), Problem> {
        if tags.contains(&("type", "multipolygon")) && members.len() <= MAX_MEMBERS {
            self.add_tagged(id, members, tags, true)?;
        }
        Ok(())
    }

    fn add_tagged(
        &mut self,
        id: i64,
        members: Vec<(i64, bool)>,
        tags: &Tags,
        is_relation: bool,
    ) -> Result<(), Problem> {
        let value = |key: &str| tags.iter().find(|tag| tag.0 == key).map(|tag| tag.1);
        let is_building = value(BUILDING_TAGS[0]).is_some_and(|kind| kind != "no");
        if !is_building && (is_relation || value(STREET_TAGS[0]).is_none()) {
            return Ok(());
        }
        let mut properties = vec![attribute(OSM_ID, id.to_string())];
        for &key in if is_building { &BUILDING_TAGS[..] } else { &STREET_TAGS } {
            let Some(text) = value(key) else { continue };
            self.tally.add_text(text.len())?;
            match text.trim().parse::<u16>() {
                _ if !COUNTS.contains(&key) => properties.push(attribute(key, text)),
                Ok(count) => properties.push(attribute(key, Cell::Number(count.into()))),
                Err(_) => self.uncounted.push(id),
            }
        }
        // Joining the members takes time with their square.
        self.tally.add_points(members.len().pow(2).div_ceil(10))?;
        self.tagged.push(Tagged { id, is_building, properties, members, is_relation });
        check(self.tagged.len(), super::MAX_FEATURES, "buildings and streets")
    }

    fn point(&self, id: i64) -> Option<Point> {
        let index = self.nodes.binary_search_by_key(&id, |node| node.0).ok()?;
        Some(self.nodes[index].1.map(|steps| f64::from(steps) / STEPS_PER_DEGREE))
    }

    fn nodes_of(&self, way: i64) -> &[i64] {
        self.ways.get(&way).map_or(&[], |range| &self.way_nodes[range.clone()])
    }

    /// The stretches between the nodes that the file lacks.
    fn street(&self, way: i64) -> Geometry {
        let points = Vec::from_iter(self.nodes_of(way).iter().map(|&node| self.point(node)));
        let stretches = points.split(Option::is_none).filter(|stretch| stretch.len() > 1);
        Geometry::Line(stretches.map(|stretch| stretch.iter().flatten().copied().collect()).collect())
    }

    /// A ring that lacks corners is closed over the rest.
    fn building(&self, members: &[(i64, bool)]) -> Geometry {
        let rings = [false, true].into_iter().flat_map(|is_hole| {
            let ways =
                members.iter().filter(|member| member.1 == is_hole).map(|member| self.nodes_of(member.0));
            chained(ways.collect()).into_iter().filter_map(move |nodes| {
                let mut ring = Vec::from_iter(nodes.into_iter().filter_map(|node| self.point(node)));
                if ring.first() != ring.last() {
                    ring.push(ring[0]);
                }
                (ring.len() > 3).then(|| wound(ring, is_hole))
            })
        });
        Geometry::Shape(rings.collect())
    }

    fn finish(mut self) -> Result<Contents, Problem> {
        self.nodes.sort_unstable_by_key(|node| node.0);
        let (mut tagged, mut tally) = (std::mem::take(&mut self.tagged), Tally::default());
        // An older way of mapping tags both the relation and its outline.
        let ways = tagged.iter().filter(|it| it.is_building && !it.is_relation).map(|it| it.id);
        let buildings = std::collections::HashSet::<i64>::from_iter(ways);
        tagged.retain(|it| {
            !it.is_relation || it.members.iter().all(|way| way.1 || !buildings.contains(&way.0))
        });

        let (mut features, mut cut, mut lost) = (Vec::new(), 0, 0);
        for Tagged { id, is_building, properties, members, .. } in tagged {
            tally.add_points(members.iter().map(|way| self.nodes_of(way.0).len()).sum())?;
            let geometry = if is_building { self.building(&members) } else { self.street(id) };
            if geometry.pieces().is_empty() {
                lost += 1;
                continue;
            }
            let mut nodes = members.iter().flat_map(|way| self.nodes_of(way.0));
            cut += usize::from(nodes.any(|&node| self.point(node).is_none()));
            let folder = Some(if is_building { "buildings" } else { "streets" }.to_owned());
            features.push(Feature { number: features.len() + 1, folder, properties, geometry });
        }
        if features.is_empty() {
            return Err(Problem::general(if lost > 0 {
                "The file lacks the nodes of its buildings and streets. Export it again with them."
            } else {
                "The file has no buildings or streets."
            }));
        }
        let mut contents = into_contents(None, features, true, None)?;
        let things = |count| counted(count, ["building or street", "buildings or streets"]);
        let notes = [
            (cut > 0).then(|| {
                format!("The file lacks some nodes of {}, whose other parts were kept.", things(cut))
            }),
            (lost > 0).then(|| {
                format!("The file has too few nodes to draw {}. Those were left out.", things(lost))
            }),
            self.uncounted.first().map(|id| {
                format!(
                    "The count of flats is no whole number for {}, such as {id}, and was left out.",
                    counted(self.uncounted.len(), ["building", "buildings"])
                )
            }),
        ];
        contents.notes.extend(notes.into_iter().flatten());
        Ok(contents)
    }
}

/// Joins ways end to end, until each ring closes or no way leads on.
fn chained(mut ways: Vec<&[i64]>) -> Vec<Vec<i64>> {
    let mut rings = Vec::new();
    while let Some(first) = ways.pop() {
        let mut ring = first.to_vec();
        while ring.first() != ring.last()
            && let Some(next) = ways.iter().position(|way| [way.first(), way.last()].contains(&ring.last()))
        {
            let way = ways.swap_remove(next);
            if way.first() == ring.last() {
                ring.extend(&way[1..]);
            } else {
                ring.extend(way.iter().rev().skip(1));
            }
        }
        rings.push(ring);
    }
    rings
}
