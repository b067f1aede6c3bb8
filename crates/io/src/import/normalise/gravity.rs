//! Traffic for a network that came without any.
//!
//! Between two nodes it is the product of their masses, divided by the links on the shortest path between them.

use std::collections::BTreeMap;

use trunkline_core::contract::Part;
use trunkline_core::graph::ShortestPaths;
use trunkline_core::table::Cell;
use trunkline_run::order::Order;

use super::fallbacks::rounded;
use super::network::{Network, own_column};
use crate::import::draft::Draft;
use crate::import::reading::number_in;

/// Beyond these, each node keeps only its strongest pair, so that the plan stays quick to solve.
const STRONGEST_PAIRS: usize = 150;
/// Each source takes a search of the whole network, so in a large one only the heaviest nodes are sources.
const MAX_SEARCH_STEPS: usize = 5_000_000;
/// Of the fullest link, with every demand on its shortest path.
const PEAK_UTILISATION: f64 = 0.7;

type Pair = ([usize; 2], f64);

pub fn add_demands(draft: &mut Draft, column: &str, mean: f64, within: Option<&str>) {
    let Some((spec, network)) = draft.description.table_for(Part::Demands).zip(Network::of(draft)) else {
        return;
    };
    if draft.plan.tables.contains_key(spec.name) || network.rows.is_empty() {
        return;
    }
    let (masses, basis) = masses(draft, &network);
    let pairs = strongest_pairs(&network, &masses);
    let fitted = within.and_then(|capacity| scale_to_fit(draft, &network, &pairs, capacity));
    let scale = fitted.unwrap_or(mean * pairs.len() as f64 / pairs.iter().map(|(_, pull)| pull).sum::<f64>());
    let is_list = spec.column(column).is_some_and(|field| field.list);

    draft.table_mut(spec.name);
    let is_directed = draft.is_directed(spec);
    let back = |&([from, to], pull): &Pair| is_directed.then_some(([to, from], pull));
    let pairs = Vec::from_iter(pairs.iter().flat_map(|pair| [Some(*pair), back(pair)]).flatten());
    for &(ends, pull) in &pairs {
        let row = draft.add_row(spec.name);
        let [from, to] = ends.map(|node| Cell::from(draft.id(network.nodes.name, node)));
        let amount = if fitted.is_some() { rounded(scale * pull) } else { rounded(scale * pull).ceil() };
        for (name, cell) in
            [("from", from), ("to", to), (column, if is_list { vec![amount].into() } else { amount.into() })]
        {
            draft.table_mut(spec.name).set(row, name, cell);
        }
    }
    let size = match fitted {
        Some(_) => {
            format!("so that shortest paths fill the busiest link to {:.0}%", 100.0 * PEAK_UTILISATION)
        }
        None => format!("to a mean of about {mean}"),
    };
    let text = format!(
        "No traffic was given. These {} rows are synthetic: a gravity model on the nodes' {basis}, scaled {size}.",
        pairs.len()
    );
    draft.assume_rows(spec.name, text);
}

/// A node's population if the file has any, and otherwise its number of links.
pub fn masses(draft: &Draft, network: &Network) -> (Vec<f64>, String) {
    let table = draft.table(network.nodes.name);
    match own_column(table, "weight") {
        Some(heading) => {
            let mass = |node| number_in(table.cell(node, &heading.text)).unwrap_or(0.0).clamp(0.0, 1e15);
            ((0..table.len()).map(mass).collect(), format!("\"{}\"", heading.text))
        }
        None => (
            (0..table.len()).map(|node| network.degree(node) as f64).collect(),
            "numbers of links".to_owned(),
        ),
    }
}

/// Only nodes that a path joins exchange traffic.
fn strongest_pairs(network: &Network, masses: &[f64]) -> Vec<Pair> {
    let by_falling_pull = |a: &Pair, b: &Pair| b.1.total_cmp(&a.1).then(a.0.cmp(&b.0));
    let mut sources: Vec<usize> = (0..masses.len()).collect();
    sources.order_by(|&a, &b| masses[b].total_cmp(&masses[a]));
    let (mut paths, mut strongest, mut own_best) =
        (ShortestPaths::new(&network.graph), Vec::<Pair>::new(), Vec::new());
    for &source in sources.iter().take(MAX_SEARCH_STEPS.div_ceil(masses.len() + network.rows.len())) {
        paths.grow(source, |_| 1.0);
        let pair = |node: usize| {
            ([source.min(node), source.max(node)], masses[source] * masses[node] / paths.distance(node))
        };
        let pairs: Vec<Pair> = (0..masses.len())
            .filter(|&node| node != source)
            .map(pair)
            .filter(|&(_, pull)| pull > 0.0)
            .collect();
        own_best.extend(pairs.iter().copied().min_by(by_falling_pull));
        let weakest = strongest.get(STRONGEST_PAIRS - 1).map_or(0.0, |&(_, pull)| pull);
        strongest.extend(pairs.into_iter().filter(|&(_, pull)| pull > weakest));
        strongest.order_by(by_falling_pull);
        strongest.dedup();
        strongest.truncate(STRONGEST_PAIRS);
    }
    strongest.into_iter().chain(own_best).collect::<BTreeMap<_, _>>().into_iter().collect()
}

fn scale_to_fit(draft: &Draft, network: &Network, pairs: &[Pair], capacity: &str) -> Option<f64> {
    let (mut paths, mut loads) = (ShortestPaths::new(&network.graph), vec![0.0; network.rows.len()]);
    for from_one_node in pairs.chunk_by(|a, b| a.0[0] == b.0[0]) {
        paths.grow(from_one_node[0].0[0], |_| 1.0);
        for &([_, to], pull) in from_one_node {
            paths.path_from(to).for_each(|hop| loads[hop.edge] += pull);
        }
    }
    let table = draft.table(network.links.name);
    let room = |(&row, load): (&usize, f64)| {
        Some(table.cell(row, capacity).as_number()? / load).filter(|room| room.is_finite() && *room > 0.0)
    };
    network.rows.iter().zip(loads).filter_map(room).reduce(f64::min).map(|room| PEAK_UTILISATION * room)
}
