//! REPETITA's files (Gay, Schaus and Vissicchio 2017): a graph of directed edges, and demands that number its nodes.

use std::collections::HashMap;

use trunkline_core::contract::{Part, Problem, counted};

use super::sections::{self, Line, Section};
use super::{DistinctNames, SheetBuilder, attribute};
use crate::formats::{Contents, decode};

const TITLES: [&str; 3] = ["NODES", "EDGES", "DEMANDS"];
const DELAYS: &str = "The delays were left out, because REPETITA's sets give them in different units.";

pub fn is_repetita(text: &str) -> bool {
    let mut lines = sections::lines(text).map(|line| line.fields);
    let is_title = |fields: Vec<&str>| fields.len() <= 2 && ["NODES", "DEMANDS"].contains(&fields[0]);
    lines.next().is_some_and(is_title)
        && lines
            .next()
            .is_some_and(|header| header == ["label", "x", "y"] || header == ["label", "src", "dest", "bw"])
}

/// `others` are the files that came with it, among which a file of demands needs its graph.
pub fn read(text: &str, others: &[(&str, &[u8])]) -> Result<Contents, Problem> {
    let [nodes, edges, demands] = sections::read(text, TITLES)?;
    [&nodes, &edges, &demands].into_iter().flatten().try_for_each(check_count)?;
    let (mut sheets, mut notes) = (Vec::new(), Vec::new());
    let ids = match &nodes {
        Some(nodes) => ids_of(nodes),
        None => ids_among(others)?,
    };
    if let Some(nodes) = &nodes {
        let places =
            nodes.lines.iter().zip(&ids).map(|(line, id)| Ok((line.number, id.as_str(), line.point(1)?)));
        sheets.push(sections::nodes(places.collect::<Result<_, Problem>>()?));
        let edges = edges.ok_or_else(|| Problem::general("The file has no EDGES. It may be cut short."))?;
        sheets.push(links(&edges, &ids, &mut notes)?);
    }
    let mut sheet = SheetBuilder::new("demands", Part::Demands, true);
    sheet.records.is_directed = Some(true);
    for line in demands.iter().flat_map(|section| &section.lines) {
        let [from, to] = ends(line, &ids)?;
        let traffic = attribute("demand (kbit/s)", line.amount(3, "bw")?);
        sheet.push(line.number, vec![attribute("from", from), attribute("to", to), traffic]);
    }
    sheets.push(sheet);
    Ok(Contents { sheets: SheetBuilder::finish_all(sheets, true)?, notes, ..Contents::default() })
}

fn check_count(section: &Section) -> Result<(), Problem> {
    let (title, found) = (&section.title, section.lines.len());
    match title.fields.get(1).and_then(|count| count.parse::<usize>().ok()) {
        Some(stated) if stated != found => {
            let message = format!(
                "It announces {}, but has {found}. The file may be cut short.",
                counted(stated, ["row", "rows"])
            );
            Err(Problem::on_line(title.number, message))
        }
        _ => Ok(()),
    }
}

fn ids_of(nodes: &Section) -> Vec<String> {
    let mut names = DistinctNames::default();
    nodes.lines.iter().map(|line| names.claim(line.fields[0])).collect()
}

fn ids_among(files: &[(&str, &[u8])]) -> Result<Vec<String>, Problem> {
    let texts = files.iter().filter_map(|(_, bytes)| decode(bytes).ok()).filter(|text| is_repetita(text));
    let mut graphs = texts.filter_map(|text| sections::read(&text, TITLES).ok()?[0].as_ref().map(ids_of));
    match (graphs.next(), graphs.next()) {
        (Some(ids), None) => Ok(ids),
        _ => Err(Problem::general(
            "These demands number the nodes of a graph. Bring them together with its one .graph file.",
        )),
    }
}

fn ends<'a>(line: &Line, ids: &'a [String]) -> Result<[&'a str; 2], Problem> {
    let end = |place: usize, name: &str| {
        let number = line.text(place, name)?;
        number.parse().ok().and_then(|node: usize| ids.get(node)).map(String::as_str).ok_or_else(|| {
            let message = format!(
                "Its {name} is {number}, but the graph has {}, numbered from 0.",
                counted(ids.len(), ["node", "nodes"])
            );
            Problem::on_line(line.number, message)
        })
    };
    Ok([end(1, "src")?, end(2, "dest")?])
}

fn links(edges: &Section, ids: &[String], notes: &mut Vec<String>) -> Result<SheetBuilder, Problem> {
    let mut sheet = SheetBuilder::new("links", Part::Links, true);
    sheet.records.is_directed = Some(true);
    // By pair of nodes, how many more edges run one way than the other.
    let mut surplus = HashMap::<_, isize>::new();
    for line in &edges.lines {
        let [from, to] = ends(line, ids)?;
        *surplus.entry([from.min(to), from.max(to)]).or_default() += from.cmp(to) as isize;
        let amounts = [
            attribute("metric", line.amount(3, "weight")?),
            attribute("bandwidth (kbit/s)", line.amount(4, "bw")?),
        ];
        sheet.push(line.number, [[attribute("from", from), attribute("to", to)], amounts].concat());
    }
    let one_way: usize = surplus.values().map(|count| count.unsigned_abs()).sum();
    notes.extend((one_way > 0).then(|| {
        format!("{} one way only, and now both ways.", counted(one_way, ["edge ran", "edges ran"]))
    }));
    notes.push(DELAYS.to_owned());
    Ok(sheet)
}
