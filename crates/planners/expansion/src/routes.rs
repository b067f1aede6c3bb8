//! The alternate routes of the high-usage links: as listed, or else the shortest.

use trunkline_core::contract::{Input, Problem, Record};
use trunkline_core::graph::{Graph, ShortestPaths, alternates};

use super::{Expansion, Link, Route};

pub fn read(plan: &mut Expansion, input: &Input, problems: &mut Vec<Problem>) {
    let (rows, settings) = (input.rows("alternates"), input.settings());
    for row in &rows {
        match read_route(row, &plan.links) {
            Ok(via) => add_route(plan, row.reference("link"), via),
            Err(problem) => problems.push(problem),
        }
    }
    match settings.count("max_alternates") as usize {
        count if rows.is_empty() => add_shortest_routes(plan, count),
        1 => {}
        _ => input.warn(
            settings.problem("max_alternates", "It has no effect, since the plan lists its own alternates."),
        ),
    }
}

/// The links may be listed in any order.
fn read_route(row: &Record, links: &[Link]) -> Result<Vec<usize>, Problem> {
    let link = row.reference("link");
    let mut unused = row.optional_references("via").unwrap_or_default();
    if !links[link].high_usage {
        return Err(row.problem(
            "link",
            format!("{} is a final link, whose circuits cannot be rerouted.", links[link].id),
        ));
    }
    if let Some(&other) = unused.iter().find(|&&other| links[other].high_usage) {
        return Err(row.problem(
            "via",
            format!("{} is a high-usage link, which carries only its own circuits.", links[other].id),
        ));
    }
    let ([mut at, end], mut via) = (links[link].ends, Vec::new());
    while at != end
        && let Some(next) =
            unused.iter().position(|&other| links[other].ends.contains(&at) && !via.contains(&other))
    {
        let [from, to] = links[unused[next]].ends;
        at = if at == from { to } else { from };
        via.push(unused.remove(next));
    }
    if at == end && unused.is_empty() {
        Ok(via)
    } else {
        Err(row
            .problem("via", format!("These links are not one path between the ends of {}.", links[link].id)))
    }
}

/// In a tree of final links there is only one path. A link that none serves has no alternate.
fn add_shortest_routes(plan: &mut Expansion, count: usize) {
    let (high_usage, finals): (Vec<usize>, Vec<usize>) =
        (0..plan.links.len()).partition(|&link| plan.links[link].high_usage);
    let graph = Graph::new(plan.node_ids.len(), finals.iter().map(|&link| plan.links[link].ends));
    let mut paths = ShortestPaths::new(&graph);
    for link in high_usage {
        let [from, to] = plan.links[link].ends;
        paths.grow(to, |_| 1.0);
        if from != to && paths.distance(from).is_finite() {
            for edges in alternates(&graph, from, paths.path_from(from).map(|hop| hop.edge).collect(), count)
            {
                add_route(plan, link, edges.into_iter().map(|edge| finals[edge]).collect());
            }
        }
    }
}

fn add_route(plan: &mut Expansion, link: usize, via: Vec<usize>) {
    if plan.links[link].routes.iter().all(|&known| plan.routes[known].via != via) {
        for &link in via.iter().chain([&link]) {
            plan.links[link].routes.push(plan.routes.len());
        }
        plan.routes.push(Route { link, hops: via.len(), via });
    }
}
