//! Which traffic each failure interrupts.

use std::collections::BTreeSet;

use trunkline_core::contract::Row;
use trunkline_core::graph::Graph;

/// A network whose nodes are the rows of the table `nodes`, and the numbered paths that run over it.
pub struct Exposure {
    graph: Graph,
    link_table: &'static str,
    /// By link.
    is_used: Vec<bool>,
    paths: Vec<Vec<usize>>,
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
        Self { paths: vec![Vec::new(); graph.edge_count()], graph, link_table, is_used }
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
