//! SNDlib's XML format for networks and matrices of demands.

use trunkline_core::contract::Problem;

use super::finite_number;
use super::sndlib::{Entry, Network};
use super::xml::Element;
use crate::formats::Contents;

pub fn read(root: Element) -> Result<Contents, Problem> {
    let mut network = Network::new();
    for node in root.find_all("node") {
        let point =
            node.child("coordinates").map(|at| Ok::<_, Problem>([required(at, "x")?, required(at, "y")?]));
        network.add_node(node.line(), id_of(node)?, point.transpose()?);
    }
    for link in root.find_all("link") {
        let installed = link.child("preInstalledModule").map(module).transpose()?.unwrap_or_default();
        let [routing, setup] =
            ["routingCost", "setupCost"].map(|name| number(link, name).map(Option::unwrap_or_default));
        let modules = link.find_all("addModule").into_iter().map(module).collect::<Result<Vec<_>, _>>()?;
        network.add_link(entry(link)?, [installed[0], installed[1], routing?, setup?], modules.concat());
    }
    for demand in root.find_all("demand") {
        let (value, routing_unit) = (required(demand, "demandValue")?, number(demand, "routingUnit")?);
        network.add_demand(
            entry(demand)?,
            value,
            routing_unit.unwrap_or(1.0),
            demand.child("maxPathLength").is_some(),
        );
        if !demand.find_all("admissiblePath").is_empty() {
            network.ignore("admissible paths");
        }
    }
    let kind = root.find_all("nodes").first().and_then(|nodes| nodes.attribute("coordinatesType"));
    network.into_contents(kind.map(|kind| kind == "geographical"))
}

fn lacking(element: Element, name: &str) -> Problem {
    Problem::on_line(element.line(), format!("This {} has no {name}.", element.name()))
}

fn id_of(element: Element<'_>) -> Result<&str, Problem> {
    element.attribute("id").ok_or_else(|| lacking(element, "id"))
}

fn entry(element: Element<'_>) -> Result<Entry<'_>, Problem> {
    let end = |name| element.text_of(name).ok_or_else(|| lacking(element, name));
    Ok((element.line(), [id_of(element)?, end("source")?, end("target")?]))
}

fn module(element: Element) -> Result<[f64; 2], Problem> {
    Ok([required(element, "capacity")?, required(element, "cost")?])
}

fn number(element: Element, name: &str) -> Result<Option<f64>, Problem> {
    let read = |child: Element| {
        let fault = || {
            Problem::on_line(
                child.line(),
                format!("Expected a number as {name}, but found \"{}\".", child.text().trim()),
            )
        };
        finite_number(&child.text()).ok_or_else(fault)
    };
    element.child(name).map(read).transpose()
}

fn required(element: Element, name: &str) -> Result<f64, Problem> {
    number(element, name)?.ok_or_else(|| lacking(element, name))
}
