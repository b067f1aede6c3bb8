//! What GML, GraphML and node-link JSON share: nodes with keys and labels, and edges between keys.

use std::collections::{HashMap, HashSet};

use trunkline_core::contract::{Part, Problem};

use super::{
    Attributes, DEGREES, DistinctNames, SheetBuilder, attribute, finite_number, position, take_text,
};
use crate::formats::Contents;
use crate::projection::CoordinateSystem;

/// The attributes that place a node on the map that the graph declares.
const COORDINATES: [&str; 2] = ["x", "y"];

pub struct KeyedGraph {
    title: Option<String>,
    system: Option<String>,
    is_directed: bool,
    pub nodes: Vec<Node>,
    pub edges: Vec<Edge>,
    pub demands: Vec<Edge>,
    /// If not, each `line` is the place in a list.
    pub by_line: bool,
}

pub struct Node {
    pub line: usize,
    pub key: String,
    pub attributes: Attributes,
}

pub struct Edge {
    pub line: usize,
    pub ends: [String; 2],
    pub attributes: Attributes,
}

impl KeyedGraph {
    /// `attributes` are those of the whole graph.
    pub fn new(mut attributes: Attributes, is_directed: bool) -> Self {
        let title = take_text(&mut attributes, &["label", "name"]);
        let system = take_text(&mut attributes, &["crs", "srs", "epsg"]);
        Self {
            title,
            system,
            is_directed,
            nodes: Vec::new(),
            edges: Vec::new(),
            demands: Vec::new(),
            by_line: true,
        }
    }

    /// Returns whether they were on a grid.
    fn put_in_degrees(&mut self) -> Result<bool, Problem> {
        let Some(name) = &self.system else { return Ok(false) };
        let system = CoordinateSystem::named(name).map_err(Problem::general)?;
        let take_point = |node: &mut Node| {
            let [x, y] = COORDINATES.map(|name| node.attributes.iter().find(|(key, _)| key == name));
            let point = [finite_number(&x?.1.to_string())?, finite_number(&y?.1.to_string())?];
            node.attributes.retain(|(key, _)| !COORDINATES.iter().chain(&DEGREES).any(|name| key == name));
            Some(point)
        };
        let mut points: Vec<_> = self.nodes.iter_mut().map(take_point).collect();
        system.put_in_degrees(points.iter_mut().flatten()).map_err(Problem::general)?;
        for (node, point) in self.nodes.iter_mut().zip(points) {
            node.attributes.extend(position(DEGREES, point));
        }
        Ok(system.is_grid())
    }

    /// A node's label becomes its id.
    pub fn into_contents(mut self) -> Result<Contents, Problem> {
        if self.nodes.is_empty() {
            return Err(Problem::general("The file has no nodes."));
        }
        let (mut nodes, mut names) =
            (SheetBuilder::new("nodes", Part::Nodes, self.by_line), DistinctNames::default());
        nodes.records.was_projected = self.put_in_degrees()?;
        let mut ids = HashMap::new();
        let fault = |line, what: &str, cause: String| match self.by_line {
            true => Problem::on_line(line, format!("This {what} {cause}")),
            false => Problem::general(format!("The {what} at place {line} in its list {cause}")),
        };
        for Node { line, key, mut attributes } in self.nodes {
            let label =
                take_text(&mut attributes, &["label", "name"]).filter(|label| !label.trim().is_empty());
            let id = names.claim(label.as_deref().map_or(&key, str::trim));
            attributes.retain(|(name, _)| name != "id");
            nodes.push(line, [vec![attribute("id", id.as_str())], attributes].concat());
            if ids.insert(key.clone(), id).is_some() {
                return Err(fault(line, "node", format!("has the id {key}, as an earlier one does.")));
            }
        }

        let mut sheets = vec![nodes];
        for (name, part, edges) in
            [("links", Part::Links, self.edges), ("demands", Part::Demands, self.demands)]
        {
            let (mut sheet, keeps_ids) =
                (SheetBuilder::new(name, part, self.by_line), all_have_own_ids(&edges));
            sheet.records.is_directed = Some(self.is_directed);
            for Edge { line, ends, mut attributes } in edges {
                let end = |heading, key: &String| match ids.get(key) {
                    Some(id) => Ok(attribute(heading, id.as_str())),
                    None => Err(fault(line, "edge", format!("ends at {key}, but no node has that id."))),
                };
                attributes.retain(|(name, _)| {
                    !["from", "to"].contains(&name.as_str()) && (keeps_ids || name != "id")
                });
                sheet.push(line, [vec![end("from", &ends[0])?, end("to", &ends[1])?], attributes].concat());
            }
            sheets.push(sheet);
        }
        Ok(Contents {
            title: self.title,
            sheets: SheetBuilder::finish_all(sheets, true)?,
            notes: names.note().into_iter().collect(),
            ..Contents::default()
        })
    }
}

/// Editors number only some of the edges. Such ids say nothing, and the import makes better ones.
fn all_have_own_ids(edges: &[Edge]) -> bool {
    let ids = edges.iter().filter_map(|edge| edge.attributes.iter().find(|(name, _)| name == "id"));
    ids.map(|(_, id)| id.to_string()).collect::<HashSet<_>>().len() == edges.len()
}
