//! Node-link JSON, as NetworkX, d3 and TopoHub write it.

use std::collections::HashMap;

use serde_json::Value;
use trunkline_core::contract::Problem;
use trunkline_core::geo::are_degrees;

use super::graph::{Edge, KeyedGraph, Node};
use super::{Attributes, DEGREES, attribute, cell_of_json, position, take_text};
use crate::formats::Contents;

pub fn read(text: &str) -> Result<Contents, Problem> {
    let file: Value = serde_json::from_str(text)
        .map_err(|error| Problem::general(format!("This is not valid JSON: {error}.")))?;
    let items = |names: &[&str]| names.iter().find_map(|name| file[name].as_array()).into_iter().flatten();
    let mut graph = KeyedGraph::new(attributes(&file["graph"]), file["directed"] == true);
    let point = |node: &Value| Some([node["pos"][0].as_f64()?, node["pos"][1].as_f64()?]);
    // A drawing's positions lie within 1 of its middle.
    let is_map = items(&["nodes"]).filter_map(point).flatten().any(|value| value.abs() > 1.0);
    let headings = if are_degrees(items(&["nodes"]).filter_map(point)) { DEGREES } else { ["x", "y"] };
    for (index, node) in items(&["nodes"]).enumerate() {
        let mut attributes = attributes(node);
        let key = take_text(&mut attributes, &["id"]).unwrap_or_else(|| index.to_string());
        if let Some(point) = point(node).filter(|_| is_map) {
            attributes.retain(|(name, _)| name != "pos");
            attributes.extend(position(headings, Some(point)));
        }
        graph.nodes.push(Node { line: index + 1, key, attributes });
    }

    // An end is a node's id. Failing that it is its name, or its place in the list.
    let aliases = graph.nodes.iter().enumerate().flat_map(|(index, node)| {
        let name = node.attributes.iter().find(|(name, _)| name == "name").map(|(_, name)| name.to_string());
        name.into_iter().chain([index.to_string()]).map(|alias| (alias, node.key.clone()))
    });
    let own = graph.nodes.iter().map(|node| (node.key.clone(), node.key.clone()));
    let has_ids = |link: &Value| ["source", "target", "from", "to"].iter().any(|end| link[end].is_string());
    let is_by_place =
        !items(&["links", "edges"]).any(has_ids) && !items(&["nodes"]).any(|node| node["id"].is_number());
    let keys: HashMap<String, String> =
        aliases.filter(|(alias, _)| is_by_place || alias.parse::<usize>().is_err()).chain(own).collect();
    for (number, link) in (1..).zip(items(&["links", "edges"])) {
        let mut attributes = attributes(link);
        let mut end = |names: [&str; 2]| {
            let end = take_text(&mut attributes, &names);
            let end = end.ok_or_else(|| Problem::general(format!("Link {number} has no {}.", names[0])))?;
            Ok::<_, Problem>(keys.get(&end).cloned().unwrap_or(end))
        };
        let ends = [end(["source", "from"])?, end(["target", "to"])?];
        // It only tells parallel links apart.
        attributes.retain(|(name, _)| name != "key");
        graph.edges.push(Edge { line: number, ends, attributes });
    }
    graph.demands = demands(&file["graph"]["demands"]);
    graph.by_line = false;
    graph.into_contents()
}

/// Those of an object, but for the objects within it.
fn attributes(object: &Value) -> Attributes {
    let members = object.as_object().into_iter().flatten().filter(|(_, value)| !value.is_object());
    members.map(|(name, value)| (name.clone(), cell_of_json(value))).collect()
}

/// TopoHub's: by source, and then by target.
fn demands(sources: &Value) -> Vec<Edge> {
    let pairs = sources.as_object().into_iter().flatten().flat_map(|(from, targets)| {
        targets
            .as_object()
            .into_iter()
            .flatten()
            .map(move |(to, amount)| ([from.clone(), to.clone()], amount))
    });
    let demand = |(line, (ends, amount))| Edge {
        line,
        ends,
        attributes: vec![attribute("demand", cell_of_json(amount))],
    };
    (1..).zip(pairs).map(demand).collect()
}
