//! GraphML.

use indexmap::IndexMap;
use trunkline_core::contract::Problem;
use trunkline_core::table::{Cell, MAX_COLUMNS};

use super::graph::{Edge, KeyedGraph, Node};
use super::xml::Element;
use super::{Attributes, attribute, finite_number};
use crate::formats::Contents;
use crate::formats::limits::too_many;

/// The declarations of attributes, by id.
struct Keys<'a>(IndexMap<&'a str, Element<'a>>);

pub fn read(root: Element) -> Result<Contents, Problem> {
    let declared = root.children().filter(|child| child.name() == "key");
    let keys = Keys(declared.filter_map(|key| Some((key.attribute("id")?, key))).collect());
    if keys.0.len() > MAX_COLUMNS {
        return Err(too_many(
            keys.0.len(),
            "attributes",
            MAX_COLUMNS,
            "Save it with only those that the plan needs.",
        ));
    }
    let top = root.child("graph").ok_or_else(|| Problem::general("The file has no graph."))?;
    let is_directed = top.attribute("edgedefault") == Some("directed")
        || top.children().any(|edge| edge.attribute("directed") == Some("true"));
    let mut graph = KeyedGraph::new(keys.values(top), is_directed);
    gather(top, &keys, &mut graph)?;
    let mut contents = graph.into_contents()?;
    if !top.find_all("hyperedge").is_empty() {
        contents.notes.push("Hyperedges were ignored.".to_owned());
    }
    Ok(contents)
}

/// A node may hold a graph of its own, whose nodes count too.
fn gather(parent: Element, keys: &Keys, graph: &mut KeyedGraph) -> Result<(), Problem> {
    for element in parent.children() {
        let line = element.line();
        let required = |name| {
            let lacking = || Problem::on_line(line, format!("This {} has no {name}.", element.name()));
            element.attribute(name).map(str::to_owned).ok_or_else(lacking)
        };
        if element.name() == "node" {
            graph.nodes.push(Node { line, key: required("id")?, attributes: keys.values(element) });
            element.child("graph").map(|inner| gather(inner, keys, graph)).transpose()?;
        } else if element.name() == "edge" {
            let own_id = element.attribute("id").map(|id| attribute("id", id));
            let attributes = own_id.into_iter().chain(keys.values(element)).collect();
            graph.edges.push(Edge { line, ends: [required("source")?, required("target")?], attributes });
        }
    }
    Ok(())
}

impl Keys<'_> {
    fn values(&self, element: Element) -> Attributes {
        let applies =
            |key: Element| key.attribute("for").is_none_or(|kind| kind == "all" || kind == element.name());
        let defaults =
            self.0.values().filter(|&&key| applies(key)).filter_map(|&key| typed(key, key.child("default")?));
        let data = || element.children().filter(|child| child.name() == "data");
        let given = data().filter_map(|data| typed(*self.0.get(data.attribute("key")?)?, data));
        let mut values: IndexMap<String, Cell> = defaults.chain(given).collect();
        // yEd keeps a node's label in its drawing.
        if let Some(label) = data().flat_map(|data| data.find_all("NodeLabel")).next() {
            values.entry("label".to_owned()).or_insert_with(|| label.text().trim().into());
        }
        values.into_iter().collect()
    }
}

fn typed(key: Element, value: Element) -> Option<(String, Cell)> {
    let text = value.text();
    let text = text.trim();
    let cell = match key.attribute("attr.type") {
        Some("int" | "long" | "float" | "double") => finite_number(text).map(Cell::Number),
        Some("boolean") => text.to_lowercase().parse().ok().map(Cell::Flag),
        _ => None,
    };
    // A key with neither a name nor a type of drawing is called by its id.
    let id = || key.attribute("id").filter(|_| key.attribute("yfiles.type").is_none());
    let name = key.attribute("attr.name").or_else(id).filter(|_| !text.is_empty())?;
    Some(attribute(name, cell.unwrap_or_else(|| text.into())))
}
