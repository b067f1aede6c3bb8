//! Which traffic each failure interrupts.

use std::collections::BTreeSet;

use trunkline_core::contract::Row;
use trunkline_core::graph::{Graph, Hop};

/// A network whose nodes are the rows of the table `nodes`, and the numbered paths that run over it.
pub struct Exposure {
    graph: Graph,
    link_table: &'static str,
    /// By link.
    is_used: Vec<bool>,
    paths: Vec<Vec<usize>>,
    /// By link, for the streams whose delay is limited.
    pub(super) delays: Vec<f64>,
    /// A channel has a capacity of its own. It is a link, or if links are duplex one direction of a link.
    pub(super) channels_per_link: usize,
}

pub struct Outage {
    /// Whether each is down. A node takes its links with it.
    pub nodes: Vec<bool>,
    pub links: Vec<bool>,
    /// The numbers of the paths that are interrupted, rising.
    pub hit: Vec<usize>,
}

impl Exposure {
    pub fn new(graph: Graph, link_table: &'static str, used_links: impl IntoIterator<Item = usize>) -> Self {
        let mut is_used = vec![false; graph.edge_count()];
        used_links.into_iter().for_each(|link| is_used[link] = true);
        let (paths, delays) = (vec![Vec::new(); graph.edge_count()], vec![0.0; graph.edge_count()]);
        Self { paths, graph, link_table, is_used, delays, channels_per_link: 1 }
    }

    /// Each direction of a duplex link has all of its capacity.
    pub fn duplex(self, is_duplex: bool) -> Self {
        Self { channels_per_link: 1 + usize::from(is_duplex), ..self }
    }

    pub fn with_delays(self, delays: Vec<f64>) -> Self {
        Self { delays, ..self }
    }

    /// The one that leaves `node` by `link`.
    pub(super) fn channel(&self, link: usize, node: usize) -> usize {
        if self.channels_per_link == 1 {
            link
        } else {
            2 * link + usize::from(self.graph.ends(link)[0] != node)
        }
    }

    pub(super) fn link_of(&self, channel: usize) -> usize {
        channel / self.channels_per_link
    }

    /// Those of a path.
    pub(super) fn channels(&self, start: usize, links: &[usize]) -> impl Iterator<Item = usize> {
        links.iter().scan(start, |at, &edge| {
            let node = std::mem::replace(at, self.graph.tail(Hop { edge, node: *at }));
            Some(self.channel(edge, node))
        })
    }

    pub fn add(&mut self, path: usize, links: impl IntoIterator<Item = usize>) {
        links.into_iter().for_each(|link| self.paths[link].push(path));
    }

    pub fn graph(&self) -> &Graph {
        &self.graph
    }

    pub fn link_table(&self) -> &'static str {
        self.link_table
    }

    pub fn is_used(&self, link: usize) -> bool {
        self.is_used[link]
    }

    /// The links in use, and their nodes.
    pub fn rows(&self) -> Vec<Row> {
        let links = || (0..self.is_used.len()).filter(|&link| self.is_used[link]);
        let nodes: BTreeSet<_> = links().flat_map(|link| self.graph.ends(link)).collect();
        [Row::all(self.link_table, links()), Row::all("nodes", nodes)].concat()
    }

    pub fn outage(&self, down: &[Row]) -> Outage {
        let (mut nodes, mut links) =
            (vec![false; self.graph.node_count()], vec![false; self.graph.edge_count()]);
        let mut cut = Row::indexes_in(down, self.link_table, links.len());
        for node in Row::indexes_in(down, "nodes", nodes.len()) {
            nodes[node] = true;
            cut.extend(self.graph.hops_from(node).iter().map(|hop| hop.edge));
        }
        let mut hit = Vec::new();
        for link in cut {
            links[link] = true;
            hit.extend(&self.paths[link]);
        }
        hit.sort_unstable();
        hit.dedup();
        Outage { nodes, links, hit }
    }
}
