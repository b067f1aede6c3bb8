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

/// Every path from `at` that meets no node twice, and ends at its first sink.
fn all_paths(graph: &Graph, at: usize, sinks: &[usize], seen: &[usize]) -> Vec<Vec<Hop>> {
    if sinks.contains(&at) {
        return vec![Vec::new()];
    }
    let seen = [seen, &[at]].concat();
    let onward = graph.hops_from(at).iter().filter(|hop| !seen.contains(&hop.node));
    let via = |&hop: &Hop| {
        all_paths(graph, hop.node, sinks, &seen).into_iter().map(move |rest| [vec![hop], rest].concat())
    };
    onward.flat_map(via).collect()
}

#[test]
fn limited_paths_and_disjoint_pairs_agree_with_enumeration() {
    let mut with_pairs = 0;
    for seed in 0..600 {
        let mut rng = seeded(seed);
        let mut below = |limit: u32| rng.random_range(0..limit) as usize;
        let graph = Graph::new(6, Vec::from_iter((0..11).map(|edge| [edge % 6, (edge + 1 + below(5)) % 6])));
        let lengths = Vec::from_iter((0..22).map(|_| [0.0, 0.0, 1.0, 2.0, 5.0, 9.0][below(6)]));
        let length = |hop: Hop| lengths[2 * hop.edge + usize::from(graph.ends(hop.edge)[0] == hop.node)];
        let delays = Vec::from_iter((0..11).map(|_| below(5) as f64));
        let max_delay = [4.0, 7.0, f64::INFINITY][below(3)];
        let groups = Vec::from_iter((0..below(3)).map(|_| Vec::from_iter((0..11).filter(|_| below(4) == 0))));
        let sinks = &[3, 4][..1 + below(2)];

        let total = |hops: &[Hop]| hops.iter().map(|&hop| length(hop)).sum::<f64>();
        let mut paths = all_paths(&graph, 0, sinks, &[]);
        paths.retain(|hops| hops.iter().map(|hop| delays[hop.edge]).sum::<f64>() <= max_delay);
        let mut constrained = ConstrainedPaths::new(&graph);
        let backwards = |hop: Hop| length(Hop { node: graph.tail(hop), ..hop });
        constrained.grow(sinks, &backwards, (&delays, max_delay + 2.0), &|_| false);
        let shortest = paths.iter().map(|hops| total(hops)).fold(f64::INFINITY, f64::min);
        assert_eq!(constrained.distance(0, max_delay), shortest);
        assert!(paths.is_empty() || paths.contains(&constrained.path_from(0, max_delay).collect()));

        let touches = |hops: &[Hop], edges: &[usize]| hops.iter().any(|hop| edges.contains(&hop.edge));
        let are_apart = |a: &[Hop], b: &[Hop]| {
            !a.iter().any(|hop| touches(b, &[hop.edge]))
                && !groups.iter().any(|group| touches(a, group) && touches(b, group))
        };
        let pairs = paths.iter().flat_map(|a| paths.iter().map(move |b| (a, b)));
        let best = pairs.filter(|(a, b)| are_apart(a, b)).map(|(a, b)| total(a) + total(b));
        let best = best.fold(f64::INFINITY, f64::min);
        let groups = &Vec::from_iter(groups.iter().map(Vec::as_slice));
        let request =
            PairRequest { source: 0, sinks, groups, delays: &delays, max_delay, max_nodes: 100_000 };
        let pair = DisjointPaths::new(&graph).shortest(&request, &length);
        assert_eq!((pair.length, pair.bound), (best, best), "{seed}");
        if let Some([a, b]) = &pair.paths {
            assert!(paths.contains(a) && paths.contains(b) && are_apart(a, b), "{seed}");
            with_pairs += 1;
        }
        let hasty = DisjointPaths::new(&graph).shortest(&PairRequest { max_nodes: 2, ..request }, &length);
        assert!(hasty.bound <= best && best <= hasty.length);
    }
    assert!((200..590).contains(&with_pairs), "{with_pairs}");
}
