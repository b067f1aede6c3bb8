//! Cycles of links: putting a given one in order, and generating candidate rings.

use std::collections::{BTreeMap, BTreeSet};

use trunkline_core::contract::{Id, Lock};
use trunkline_core::graph::{self, Graph, ShortestPaths};
use trunkline_run::order::Order;

use super::{Link, Ring};

/// Only so many of the cycles through one link are joined with each other.
const JOINED_PER_LINK: usize = 8;
const UNIONS_PER_LINK: usize = 2;
const ID_PREFIX: char = 'R';

/// `None` unless the members form one cycle that passes no node twice.
pub fn ring_of(id: Id, members: &[usize], links: &[Link]) -> Option<Ring> {
    let mut meeting: BTreeMap<usize, Vec<usize>> = BTreeMap::new();
    for &link in members {
        links[link].ends.iter().for_each(|&end| meeting.entry(end).or_default().push(link));
    }
    if meeting.values().any(|met| met.len() != 2 || met[0] == met[1]) {
        return None;
    }
    let mut ring = Ring { id, links: Vec::new(), nodes: Vec::new(), lock: Lock::Free };
    let mut link = *members.first()?;
    let mut node = links[link].ends[0];
    while ring.nodes.first() != Some(&node) {
        ring.links.push(link);
        ring.nodes.push(node);
        node = links[link].across_from(node)?;
        link = *meeting[&node].iter().find(|&&next| next != link)?;
    }
    (ring.links.len() == members.len()).then_some(ring)
}

/// The shortest cycle through each link, then the shortest outlines of two such cycles that share a link.
pub fn generate(node_count: usize, links: &[Link]) -> Vec<Ring> {
    let cycles = shortest_cycles(node_count, links);
    let mut through = vec![Vec::new(); links.len()];
    for cycle in &cycles {
        cycle.iter().for_each(|&link| through[link].push(cycle));
    }
    let mut unions = BTreeSet::new();
    for sharing in &mut through {
        sharing.truncate(JOINED_PER_LINK);
        for (index, first) in sharing.iter().enumerate() {
            unions.extend(sharing[..index].iter().map(|&second| *first ^ second));
        }
    }
    let ring = |cycle: &BTreeSet<usize>| ring_of(Id::default(), &Vec::from_iter(cycle.clone()), links);
    let length = |ring: &Ring| ring.links.iter().map(|&link| links[link].length).sum::<f64>();
    let mut outlines: Vec<_> = unions.difference(&cycles).filter_map(ring).collect();
    outlines.order_by(|a, b| length(a).total_cmp(&length(b)));
    outlines.truncate(UNIONS_PER_LINK * links.len());
    let rings = cycles.iter().filter_map(ring).chain(outlines);
    rings.zip(1..).map(|(ring, number)| Ring { id: format!("{ID_PREFIX}{number}").into(), ..ring }).collect()
}

/// Whether an id is only a serial number like those of generated rings, which mean nothing in another plan.
pub fn is_serial(id: &str) -> bool {
    id.strip_prefix(ID_PREFIX).is_some_and(|number| number.parse::<u32>().is_ok())
}

fn shortest_cycles(node_count: usize, links: &[Link]) -> BTreeSet<BTreeSet<usize>> {
    let graph = Graph::new(node_count, links.iter().map(|link| link.ends));
    let mut tree = ShortestPaths::new(&graph);
    let mut cycles = BTreeSet::new();
    for (index, &Link { ends: [from, to], .. }) in links.iter().enumerate() {
        let length = |hop: graph::Hop| if hop.edge == index { f64::INFINITY } else { links[hop.edge].length };
        tree.grow_until(from, length, |node, _| node == to);
        if tree.distance(to).is_finite() {
            cycles.insert(tree.path_from(to).map(|hop| hop.edge).chain([index]).collect());
        }
    }
    cycles
}
