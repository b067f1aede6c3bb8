//! What GML and GraphML share: nodes with keys and labels, and edges between keys.

use std::collections::{HashMap, HashSet};

use super::{Attributes, DistinctNames, SheetBuilder, attribute, take_text};
use crate::contract::{Part, Problem};
use crate::formats::Contents;

#[derive(Default)]
pub struct KeyedGraph {
    pub title: Option<String>,
    pub nodes: Vec<Node>,
    pub edges: Vec<Edge>,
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
    /// A node's label becomes its id.
    pub fn into_contents(self) -> Result<Contents, Problem> {
        if self.nodes.is_empty() {
            return Err(Problem::general("The file has no nodes."));
        }
        let (mut nodes, mut names) =
            (SheetBuilder::new("nodes", Part::Nodes, true), DistinctNames::default());
        let mut ids = HashMap::new();
        for Node { line, key, mut attributes } in self.nodes {
            let label =
                take_text(&mut attributes, &["label", "name"]).filter(|label| !label.trim().is_empty());
            let id = names.claim(label.as_deref().map_or(&key, str::trim));
            attributes.retain(|(name, _)| name != "id");
            nodes.push(line, [vec![attribute("id", id.as_str())], attributes].concat())?;
            if ids.insert(key.clone(), id).is_some() {
                return Err(Problem::on_line(line, format!("An earlier node already has the id {key}.")));
            }
        }

        let mut links = SheetBuilder::new("links", Part::Links, true);
        let keeps_ids = all_have_own_ids(&self.edges);
        for Edge { line, ends, mut attributes } in self.edges {
            let end = |heading, key: &String| match ids.get(key) {
                Some(id) => Ok(attribute(heading, id.as_str())),
                None => {
                    Err(Problem::on_line(line, format!("This edge ends at {key}, but no node has that id.")))
                }
            };
            attributes
                .retain(|(name, _)| !["from", "to"].contains(&name.as_str()) && (keeps_ids || name != "id"));
            links.push(line, [vec![end("from", &ends[0])?, end("to", &ends[1])?], attributes].concat())?;
        }
        Ok(Contents {
            title: self.title,
            sheets: [nodes, links].into_iter().filter_map(|sheet| sheet.finish(true)).collect(),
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
