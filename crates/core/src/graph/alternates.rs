//! The k paths of the fewest edges between two nodes, by Yen's algorithm (1971).

use super::{FewestHops, Graph};

/// Up to `count` paths that pass no node twice, the shortest first. `first` is a shortest path from `from`, as its
/// edges in order.
pub fn alternates(graph: &Graph, from: usize, first: Vec<usize>, count: usize) -> Vec<Vec<usize>> {
    let (mut paths, mut candidates) = (vec![first], Vec::<Vec<usize>>::new());
    while paths.len() < count {
        let (mut search, last) = (FewestHops::new(graph), &paths[paths.len() - 1]);
        let nodes = graph.nodes_along(from, last);
        // A candidate follows the last path to one of its nodes, and leaves it by an edge that no path has yet.
        for spur in 0..last.len() {
            let is_open = |edge: usize| {
                graph.ends(edge).iter().all(|end| !nodes[..spur].contains(end))
                    && !paths.iter().any(|path| path.get(spur) == Some(&edge) && path[..spur] == last[..spur])
            };
            let rest = search.between([nodes[spur], nodes[last.len()]], is_open);
            let candidate = rest.map(|rest| [&last[..spur], &rest].concat());
            candidates.extend(candidate.filter(|candidate| !candidates.contains(candidate)));
        }
        let Some(next) = (0..candidates.len()).min_by_key(|&index| candidates[index].len()) else { break };
        paths.push(candidates.remove(next));
    }
    paths
}

#[cfg(test)]
mod tests {
    use trunkline_run::order::Order;

    use rand::RngExt;
    use trunkline_run::seeded;

    use super::*;

    fn all_paths(graph: &Graph, nodes: &[usize], to: usize) -> Vec<Vec<usize>> {
        let at = nodes[nodes.len() - 1];
        if at == to {
            return vec![Vec::new()];
        }
        let mut paths = Vec::new();
        for hop in graph.hops_from(at).iter().filter(|hop| !nodes.contains(&hop.node)) {
            let rests = all_paths(graph, &[nodes, &[hop.node]].concat(), to);
            paths.extend(rests.into_iter().map(|rest| [vec![hop.edge], rest].concat()));
        }
        paths
    }

    #[test]
    fn they_are_the_shortest_of_all_paths() {
        let mut rng = seeded(1);
        for _ in 0..200 {
            let mut node = || rng.random_range(0..6u32) as usize;
            let ends = Vec::from_iter((0..10).map(|_| [node(), node()]).filter(|[a, b]| a != b));
            let graph = Graph::new(6, ends);
            let mut all = all_paths(&graph, &[0], 5);
            all.order_by_key(Vec::len);
            let Some(first) = all.first() else { continue };
            let found = alternates(&graph, 0, first.clone(), 6);
            assert!(found.iter().map(Vec::len).eq(all.iter().take(6).map(Vec::len)));
            let is_new = |(index, path): (usize, &Vec<usize>)| !found[..index].contains(path);
            assert!(found.iter().all(|path| all.contains(path)) && found.iter().enumerate().all(is_new));
        }
    }
}
