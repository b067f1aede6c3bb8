//! Tells other programs' JSON from our own.

use serde::Deserialize;
use serde::de::IgnoredAny;

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum ForeignJson {
    Geojson,
    NodeLink,
    /// With what it is, to follow "This is".
    Unread(&'static str),
}

pub fn foreign_json(text: &str) -> Option<ForeignJson> {
    #[derive(Deserialize)]
    struct Marks {
        trunkline: Option<IgnoredAny>,
        planner: Option<IgnoredAny>,
        r#type: Option<IgnoredAny>,
        arcs: Option<IgnoredAny>,
        nodes: Option<IgnoredAny>,
        connections: Option<IgnoredAny>,
        elements: Option<IgnoredAny>,
        features: Option<IgnoredAny>,
    }
    if text.trim_start().starts_with('[') {
        return None;
    }
    Some(match serde_json::from_str(text).ok()? {
        Marks { trunkline: Some(_), .. } | Marks { planner: Some(_), .. } => return None,
        Marks { r#type: Some(_), arcs: Some(_), .. } => ForeignJson::Unread("TopoJSON"),
        Marks { nodes: Some(_), .. } => ForeignJson::NodeLink,
        Marks { r#type: Some(_), .. } => ForeignJson::Geojson,
        Marks { elements: Some(_), connections: Some(_), .. } => ForeignJson::Unread("a GNPy topology"),
        Marks { elements: Some(_), .. } => ForeignJson::Unread("JSON from Cytoscape or Overpass"),
        Marks { features: Some(_), .. } => ForeignJson::Unread("Esri JSON"),
        _ => return None,
    })
}

pub fn is_foreign_json(text: &str) -> bool {
    foreign_json(text).is_some()
}
