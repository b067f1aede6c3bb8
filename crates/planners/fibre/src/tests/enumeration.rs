//! The optimum by trying every set of edges, and every cabinet for every premises. It reads the plan's JSON itself.

use serde_json::Value;

fn number(value: &Value) -> f64 {
    value.as_f64().unwrap()
}

fn rows<'a>(tables: &'a Value, name: &str) -> &'a [Value] {
    tables[name].as_array().map_or(&[], Vec::as_slice)
}

/// `None` if it may not be dug.
fn trench_cost(settings: &Value, edge: &Value) -> Option<f64> {
    let (length, is_drop) = (number(&edge["length"]), edge["drop"] == true);
    let is_barred = edge["class"] == "barred" || (is_drop && length > number(&settings["max_drop"]));
    let price = if edge["class"] == "cheap" {
        0.5
    } else {
        number(&settings[if is_drop { "drop_per_length" } else { "trench_per_length" }])
    };
    match edge["lock"].as_str() {
        Some("out") => None,
        _ if edge["existing"] == true => Some(0.0),
        None if is_barred => None,
        _ => Some(edge["trench_cost"].as_f64().unwrap_or(price * length)),
    }
}

fn cable_price(cables: &[Value], fibres: f64) -> f64 {
    let with = |cable: &Value| {
        number(&cable["cost_per_length"]) + cable_price(cables, fibres - number(&cable["fibres"]))
    };
    if fibres > 0.0 { cables.iter().map(with).reduce(f64::min).unwrap_or(0.0) } else { 0.0 }
}

fn cabinet_cost(settings: &Value, sizes: &[Value], homes: f64) -> f64 {
    let usual = sizes
        .is_empty()
        .then(|| (settings["cabinet_homes"].as_f64().unwrap_or(1e9), number(&settings["cabinet_cost"])));
    let sizes = sizes.iter().map(|size| (number(&size["homes"]), number(&size["cost"]))).chain(usual);
    sizes.filter(|size| size.0 >= homes).map(|size| size.1).fold(f64::INFINITY, f64::min)
}

/// By node, its exchange and the edges on the way there as bits. `None` unless the edges are trees with one exchange each.
fn ways_up(nodes: &[Value], edges: &[Value], dug: u32) -> Option<Vec<Option<(usize, u32)>>> {
    let mut ways = Vec::from_iter(
        nodes.iter().enumerate().map(|(index, node)| (node["role"] == "exchange").then_some((index, 0))),
    );
    let mut left = dug;
    for edge in (0..edges.len()).cycle().take(edges.len() * nodes.len()).filter(|edge| dug >> edge & 1 == 1) {
        let [a, b] = ["from", "to"].map(|end| number(&edges[edge][end]) as usize);
        for (near, far) in [(a, b), (b, a)] {
            if let (Some((exchange, way)), None) = (ways[near], ways[far]) {
                (ways[far], left) = (Some((exchange, way | 1 << edge)), left & !(1 << edge));
            }
        }
    }
    (left == 0).then_some(ways)
}

pub fn optimum(settings: &Value, tables: &Value) -> Option<f64> {
    let (nodes, edges, goal) =
        (rows(tables, "nodes"), rows(tables, "edges"), settings["goal"].as_str().unwrap());
    let premises = Vec::from_iter((0..nodes.len()).filter(|&node| nodes[node]["role"].is_null()));
    let (lengths, homes_of) =
        (Vec::from_iter(edges.iter().map(|edge| number(&edge["length"]))), |node: usize| {
            number(&nodes[node]["homes"])
        });
    let prices = Vec::from_iter((0..20).map(|fibres| cable_price(rows(tables, "cables"), fibres.into())));
    let on = |way: u32| (0..edges.len()).filter(move |edge| way >> edge & 1 == 1);
    let mut best: Option<f64> = None;
    for dug in 0..1 << edges.len() {
        let keeps_locks = on(!dug).all(|edge| edges[edge]["lock"] != "in");
        let digging: Option<f64> = on(dug).map(|edge| trench_cost(settings, &edges[edge])).sum();
        let Some((digging, ways)) =
            digging.filter(|_| keeps_locks).and_then(|cost| Some((cost, ways_up(nodes, edges, dug)?)))
        else {
            continue;
        };
        let options = |&node: &usize| {
            let own = &nodes[node];
            let may_take = |&cabinet: &usize| {
                let Some(((exchange, way), (other, feeder))) = ways[node].zip(ways[cabinet]) else {
                    return false;
                };
                let is_site = nodes[cabinet]["cabinet"] == true
                    && (nodes[cabinet]["lock"] != "out" || premises.contains(&cabinet));
                let length: f64 = on(way ^ feeder).chain(on(feeder)).map(|edge| lengths[edge]).sum();
                own["lock"] != "out"
                    && exchange == other
                    && (is_site || cabinet == exchange)
                    && length <= settings["max_reach"].as_f64().unwrap_or(1e9)
            };
            let may_skip = own["lock"] == "out"
                || (own["lock"].is_null() && (goal != "profit" || !own["value"].is_null()));
            Vec::from_iter((0..nodes.len()).filter(may_take).map(Some).chain(may_skip.then_some(None)))
        };
        let options = Vec::from_iter(premises.iter().map(options));
        for mut code in 0..options.iter().map(Vec::len).product() {
            let (mut homes, mut fibres, mut forgone) =
                (vec![0.0; nodes.len()], vec![[0.0; 2]; edges.len()], 0.0);
            for (&node, options) in premises.iter().zip(&options) {
                match options[code % options.len()] {
                    None => forgone += nodes[node]["value"].as_f64().unwrap_or(0.0),
                    Some(cabinet) => {
                        homes[cabinet] += homes_of(node);
                        on(ways[node].unwrap().1 ^ ways[cabinet].unwrap().1)
                            .for_each(|edge| fibres[edge][0] += homes_of(node));
                    }
                }
                code /= options.len();
            }
            let served: f64 = homes.iter().sum();
            let mut cost = digging + served * number(&settings["home_cost"]);
            for (node, &homes) in homes.iter().enumerate() {
                let splitters = (homes / number(&settings["split"])).ceil();
                cost += splitters * number(&settings["splitter_cost"]);
                if homes > 0.0 && nodes[node]["role"] != "exchange" {
                    cost += cabinet_cost(settings, rows(tables, "cabinet_sizes"), homes);
                    on(ways[node].unwrap().1).for_each(|edge| fibres[edge][1] += splitters);
                } else if nodes[node]["role"] == "junction" && nodes[node]["lock"] == "in" {
                    cost = f64::INFINITY;
                }
            }
            cost += fibres
                .iter()
                .zip(&lengths)
                .map(|([a, b], length)| length * (prices[*a as usize] + prices[*b as usize]))
                .sum::<f64>();
            let target =
                number(&settings["target_share"]) * premises.iter().map(|&node| homes_of(node)).sum::<f64>();
            best = match goal {
                "budget" if cost <= number(&settings["budget"]) => {
                    Some(best.map_or(served, |best| best.max(served)))
                }
                "budget" => best,
                _ if cost.is_infinite() || (goal == "share" && served < target - 1e-9) => best,
                _ => Some(best.map_or(cost + forgone, |best| best.min(cost + forgone))),
            };
        }
    }
    best
}
