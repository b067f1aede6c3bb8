//! A line on a map may be several links: it can pass through nodes, and have gaps.

use super::features::{Feature, Geometry, Point};
use super::{Attributes, attribute, take_text};

pub const LENGTH_WORDS: [&str; 6] = ["length", "lengths", "len", "distance", "distances", "dist"];
const COST_WORDS: [&str; 2] = ["cost", "delay"];
const END_NAMES: [[&str; 2]; 4] =
    [["from", "to"], ["source", "target"], ["from_node", "to_node"], ["node_a", "node_z"]];

/// Only a pair counts, since a lone `source` says where the data came from.
pub fn take_ends(properties: &mut Attributes) -> Option<[String; 2]> {
    let has =
        |name: &str| properties.iter().any(|(key, cell)| key.eq_ignore_ascii_case(name) && !cell.is_empty());
    let [from, to] = END_NAMES.into_iter().find(|&[from, to]| has(from) && has(to))?;
    Some([take_text(properties, &[from])?, take_text(properties, &[to])?])
}

/// Whether a property's name has one of these words in it.
pub fn states(properties: &Attributes, words: &[&str]) -> bool {
    let mut own = properties.iter().flat_map(|(name, _)| name.split(|letter: char| !letter.is_alphabetic()));
    own.any(|word| words.iter().any(|known| word.eq_ignore_ascii_case(known)))
}

/// Also returns how many stay whole only because their length or cost is that of the whole.
pub fn divide(lines: Vec<Feature>, is_node: impl Fn(Point) -> bool) -> (Vec<Feature>, usize) {
    let (mut links, mut undivided) = (Vec::new(), 0);
    for line in lines {
        let parts =
            if let Geometry::Line(pieces) = &line.geometry { parts(pieces, &is_node) } else { Vec::new() };
        if parts.len() < 2 || take_ends(&mut line.properties.clone()).is_some() {
            links.push(line);
        } else if states(&line.properties, &LENGTH_WORDS) || states(&line.properties, &COST_WORDS) {
            undivided += 1;
            links.push(line);
        } else {
            // Each part is named after its own ends.
            let mut properties = line.properties;
            let name = take_text(&mut properties, &["id", "name"]);
            properties.retain(|(key, _)| !["id", "name", "label"].contains(&key.to_lowercase().as_str()));
            properties.push(attribute("part_of", name));
            let link = |part| Feature {
                number: line.number,
                folder: line.folder.clone(),
                properties: properties.clone(),
                geometry: Geometry::Line(vec![part]),
            };
            links.extend(parts.into_iter().map(link));
        }
    }
    (links, undivided)
}

fn parts(pieces: &[Vec<Point>], is_node: impl Fn(Point) -> bool) -> Vec<Vec<Point>> {
    // The date line is one place with two longitudes.
    let touches = |a: Point, b: Point| a[1] == b[1] && (a[0] == b[0] || (a[0] - b[0]).abs() == 360.0);
    let mut parts: Vec<Vec<Point>> = Vec::new();
    for piece in pieces {
        for (index, &vertex) in piece.iter().enumerate() {
            match parts
                .last_mut()
                .filter(|part| index > 0 || part.last().is_some_and(|&end| touches(end, vertex)))
            {
                Some(part) if part.last() == Some(&vertex) => continue,
                Some(part) => part.push(vertex),
                None => parts.push(vec![vertex]),
            }
            if is_node(vertex) {
                parts.push(vec![vertex]);
            }
        }
    }
    parts.retain(|part| part.len() > 1);
    parts
}
