use petgraph::graph::{NodeIndex, UnGraph};
use rand::RngExt;
use trunkline_run::seeded;

use super::*;

const NODES: usize = 9;

/// With loops, parallel edges and lone nodes.
fn random_graph(seed: u64) -> Graph {
    let mut rng = seeded(seed);
    let edges = rng.random_range(0..18u32);
    Graph::new(NODES, (0..edges).map(|_| [(); 2].map(|()| rng.random_range(0..NODES as u32) as usize)))
}

#[test]
fn a_search_from_both_ends_finds_a_path_of_the_fewest_open_edges() {
    for seed in 0..100 {
        let graph = random_graph(seed);
        let is_open = |edge: usize| edge % 5 != 2;
        let (mut tree, mut search) = (ShortestPaths::new(&graph), FewestHops::new(&graph));
        for from in 0..NODES {
            tree.grow(from, |hop| if is_open(hop.edge) { 1.0 } else { f64::INFINITY });
            for to in (0..NODES).filter(|&to| to != from) {
                let path = search.between([from, to], is_open);
                assert_eq!(path.as_ref().map_or(f64::INFINITY, |path| path.len() as f64), tree.distance(to));
                let Some(path) = path else { continue };
                let nodes = graph.nodes_along(from, &path);
                assert!(
                    path.iter()
                        .zip(&nodes)
                        .all(|(&edge, node)| is_open(edge) && graph.ends(edge).contains(node))
                );
                assert_eq!(nodes.last(), Some(&to));
            }
        }
    }
}

#[test]
fn shortest_paths_and_components_agree_with_petgraph() {
    for seed in 0..100 {
        let graph = random_graph(seed);
        let length = |edge: usize| (edge * 7 % 5) as f64;
        let mut reference = UnGraph::<(), f64, usize>::default();
        (0..NODES).for_each(|_| _ = reference.add_node(()));
        reference.extend_with_edges(graph.ends.iter().enumerate().map(|(e, &[a, b])| (a, b, length(e))));
        let (mut tree, components) = (ShortestPaths::new(&graph), graph.components());
        for source in 0..NODES {
            tree.grow(source, |hop| length(hop.edge));
            let expected = petgraph::algo::dijkstra(&reference, source.into(), None, |edge| *edge.weight());
            for node in 0..NODES {
                let distance = expected.get(&NodeIndex::new(node)).copied();
                assert_eq!(tree.distance(node), distance.unwrap_or(f64::INFINITY));
                assert_eq!(components[node] == components[source], distance.is_some());
                let walked: f64 = tree.path_from(node).map(|hop| length(hop.edge)).sum();
                assert_eq!(walked, distance.unwrap_or(0.0));
            }
        }
    }
}

#[test]
fn a_cover_touches_every_edge_and_has_no_node_to_spare() {
    for seed in 0..200 {
        let graph = random_graph(seed);
        let cover = vertex_cover(&graph);
        let covers_without = |spared| {
            graph.ends.iter().all(|ends| ends.iter().any(|end| Some(end) != spared && cover.contains(end)))
        };
        assert!(covers_without(None));
        assert!(!cover.iter().any(|node| covers_without(Some(node))));
    }
}

#[test]
fn the_cover_of_a_tree_is_the_smallest() {
    let spider = Graph::new(7, [[0, 1], [0, 2], [0, 3], [1, 4], [2, 5], [3, 6]]);
    assert_eq!(vertex_cover(&spider), [1, 2, 3]);
}

#[test]
fn a_flow_splits_into_paths_and_leaves_its_cycle_behind() {
    let graph = Graph::new(4, [[0, 1], [3, 1], [0, 3], [1, 2], [1, 2]]);
    let mut flow = Flow::new(&graph, 3, vec![2.0, -3.0, 4.0, 5.0, -5.0]);
    let path = |edges: &[usize], amount| PathFlow { edges: edges.to_vec(), amount };
    assert_eq!(flow.take_paths(0, 6.0, 1e-9), [path(&[2], 4.0), path(&[0, 1], 2.0)]);
    assert_eq!(flow.take_paths(1, 1.0, 1e-9), [path(&[1], 1.0)]);
    assert_eq!(flow.take_paths(2, 1.0, 1e-9), []);
}
