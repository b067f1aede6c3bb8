mod limits;
mod rules;

use rand::RngExt;
use serde_json::{Value, json};
use trunkline::unstable::api::{self};
use trunkline_testing::fixes::Tally;
use trunkline_testing::{
    self as testing, assert_best_proves, assert_close, assert_fallback_proves, assert_model_agrees,
    assert_proves, narrate, options, price, solve,
};

const NODES: usize = 7;
const HUBS: usize = 3;

/// Three hubs, three users and a junction, with zero costs, parallel edges and locks now and then.
fn random_tables(seed: u64) -> Value {
    let mut rng = testing::rng(seed);
    let mut whole = |most: u32| rng.random_range(0..=most);
    let node = |node: usize| match node {
        ..HUBS => {
            json!({"id": node, "role": "hub", "hub_cost": whole(25), "lock": (["in", "out"].get(whole(9) as usize))})
        }
        6 => json!({"id": node, "role": "junction"}),
        _ => json!({"id": node, "demand": whole(9)}),
    };
    let nodes: Vec<Value> = (0..NODES).map(node).collect();
    let edge = |edge: u32| {
        let (from, step) = (edge % NODES as u32, 1 + whole(NODES as u32 - 2));
        let lock = ["in", "out"].get(whole(14) as usize);
        let mut row = json!({"id": edge, "from": from, "to": (from + step) % NODES as u32, "length": whole(6), "lock": lock});
        if whole(1) == 0 {
            (row["conduit_cost"], row["cable_cost"]) = (json!(whole(30)), json!(whole(4)));
        }
        row
    };
    let edges: Vec<Value> = (0..10).map(edge).collect();
    json!({"nodes": nodes, "edges": edges, "hub_pairs": [{"from": 2, "to": 0, "demand": whole(5)}]})
}

/// Tries every set of conduits and of hubs, with distances by Floyd and Warshall.
fn brute_force(tables: &Value) -> Option<f64> {
    let (nodes, edges) = (tables["nodes"].as_array().unwrap(), tables["edges"].as_array().unwrap());
    let subsets = |rows: &[Value]| -> Vec<Vec<usize>> {
        let obeys = |set: &u32| {
            rows.iter()
                .enumerate()
                .all(|(i, row)| row["lock"] != if set >> i & 1 == 1 { "out" } else { "in" })
        };
        (0..1 << rows.len())
            .filter(obeys)
            .map(|set| (0..rows.len()).filter(|i| set >> i & 1 == 1).collect())
            .collect()
    };
    let number = |value: &Value| value.as_f64().unwrap();
    let cost = |edge: &Value, column: &str, per_mile: f64| {
        edge[column].as_f64().unwrap_or(per_mile * number(&edge["length"]))
    };
    let mut best = f64::INFINITY;
    for laid in subsets(edges) {
        let mut distance = [[f64::INFINITY; NODES]; NODES];
        for edge in laid.iter().map(|&edge| &edges[edge]) {
            let [a, b] = ["from", "to"].map(|end| number(&edge[end]) as usize);
            distance[a][b] = distance[a][b].min(cost(edge, "cable_cost", 1.0));
            distance[b][a] = distance[a][b];
        }
        for (via, a, b) in (0..NODES.pow(3)).map(|n| (n / NODES / NODES, n / NODES % NODES, n % NODES)) {
            distance[a][b] = distance[a][b].min(distance[a][via] + distance[via][b]);
        }
        let cable = |demand: f64, a: usize, b: usize| {
            if distance[a][b].is_finite() { 2.0 * demand * distance[a][b] } else { f64::INFINITY }
        };
        for open in subsets(&nodes[..HUBS]) {
            let users = (HUBS..6).map(|user| {
                open.iter()
                    .map(|&hub| cable(number(&nodes[user]["demand"]), user, hub))
                    .fold(f64::INFINITY, f64::min)
            });
            let pairs = [(0, 1, 1.0), (1, 2, 1.0), (0, 2, number(&tables["hub_pairs"][0]["demand"]))];
            let mesh = pairs
                .into_iter()
                .filter(|(a, b, _)| open.contains(a) && open.contains(b))
                .map(|(a, b, demand)| cable(demand, a, b));
            let fixed = open
                .iter()
                .map(|&hub| number(&nodes[hub]["hub_cost"]))
                .chain(laid.iter().map(|&edge| cost(&edges[edge], "conduit_cost", 4.0)));
            best = best.min(users.chain(mesh).chain(fixed).sum());
        }
    }
    best.is_finite().then_some(best)
}

#[test]
fn every_method_stands_where_it_should_against_brute_force() {
    let mut infeasible = 0;
    for seed in 0..150 {
        let tables = random_tables(seed);
        let optimum = brute_force(&tables);
        let plan =
            testing::plan("conduit", json!({"hub_demand": 1, "conduit_per_mile": 4, "growth": 2}), tables);
        assert_best_proves(&plan, optimum);
        assert_proves(&solve(&plan, "flow-model"), optimum);
        assert_model_agrees(&plan, optimum);
        assert_fallback_proves::<crate::Conduit>(&plan, optimum);
        let Some(optimum) = optimum else {
            infeasible += 1;
            continue;
        };
        for outcome in ["dual-ascent", "sequential"].map(|method| solve(&plan, method)) {
            assert!(price(&plan, &outcome.tables).unwrap() >= optimum - 1e-6, "seed {seed}");
            assert!(outcome.bound.is_none_or(|bound| bound <= optimum + 1e-6), "seed {seed}");
        }
    }
    assert!((3..50).contains(&infeasible), "both verdicts are exercised: {infeasible}");
}

#[test]
fn stated_fixes_work_and_less_does_not() {
    let mut tally = Tally::default();
    for seed in 0..200 {
        let mut tables = random_tables(seed);
        tables["edges"].as_array_mut().unwrap().truncate(5 + seed as usize % 3);
        tables["edges"][seed as usize % 5]["lock"] = json!("out");
        (0..seed as usize % (HUBS + 1)).for_each(|hub| tables["nodes"][hub]["lock"] = json!("out"));
        let outcome = solve(&testing::plan("conduit", json!({}), tables.clone()), "best");
        assert_eq!(outcome.reasons.is_empty(), brute_force(&tables).is_some(), "seed {seed}");
        tally.check(&tables, &outcome, |tables, _| brute_force(tables).is_some());
    }
    assert!(tally.smallest > 50 && tally.others > 0, "{tally:?}");
}

/// Large enough that dual ascent leaves gaps, so that arcs are eliminated and leaves go to the MILP.
#[test]
fn best_agrees_with_the_flow_model_and_its_lp_gap() {
    for seed in 0..8 {
        let plan = api::generate("conduit", Some(12), seed)
            .unwrap()
            .with_setting("conduit_per_mile", 60)
            .with_setting("growth", 1 + seed as u32);
        let whole = solve(&plan, "flow-model");
        assert_best_proves(&plan, whole.objective);
        assert_close(whole.figures["lp_bound"], whole.objective.unwrap() * (1.0 - whole.figures["lp_gap"]));
    }
}

#[test]
fn the_same_seed_and_iterations_give_the_same_design() {
    let plan = api::generate("conduit", Some(30), 1).unwrap();
    let [first, second] =
        [(); 2].map(|()| api::solve(&plan, &options! { iterations: Some(1), ..options("best") }).unwrap());
    assert_eq!(first.tables, second.tables);
}

#[test]
fn the_offers_of_dual_ascent_add_up_to_its_bound_and_pay_for_what_it_takes() {
    let plan = api::generate("conduit", Some(20), 2).unwrap();
    let (outcome, trace) = narrate(&plan, &options("dual-ascent"));
    let mut bound = trace.steps[0].bound.unwrap();
    for step in trace.steps.iter().filter(|step| step.kind == "ascend") {
        bound += step.data["rise"].as_f64().unwrap();
        assert_close(step.bound.unwrap(), bound);
    }
    assert_close(bound, outcome.bound.unwrap());

    let taking = trace.steps.iter().find(|step| step.kind == "take").unwrap();
    assert!(taking.changes.iter().all(|change| change.kind.ends_with("in part") && change.amount == 0.0));
}

#[test]
fn without_users_nothing_is_built() {
    let plan = testing::plan(
        "conduit",
        json!({}),
        json!({"nodes": [{"id": "H", "role": "hub", "hub_cost": 5}], "edges": []}),
    );
    for method in ["best", "flow-model", "dual-ascent"] {
        assert_proves(&solve(&plan, method), Some(0.0));
    }
}

#[test]
fn with_free_cable_the_steiner_tree_agrees_with_brute_force() {
    for seed in 0..300 {
        let mut tables = random_tables(seed);
        tables["edges"].as_array_mut().unwrap().iter_mut().for_each(|edge| edge["cable_cost"] = json!(0));
        let optimum = brute_force(&tables);
        assert_best_proves(&testing::plan("conduit", json!({"conduit_per_mile": 4}), tables), optimum);
    }
}

/// A binary tree of streets with a user on each, who also has a costlier way round.
#[test]
fn thousands_of_users_on_thousands_of_nodes_are_solved() {
    const STREETS: usize = 2_400;
    let (mut nodes, mut edges) = (vec![json!({"id": "s0", "role": "hub", "hub_cost": 0})], Vec::new());
    for number in 1..=STREETS {
        let (street, user, earlier) =
            (format!("s{number}"), format!("u{number}"), format!("s{}", (number - 1) / 2));
        for (from, to, cost) in [(&earlier, &street, 3), (&street, &user, 1), (&earlier, &user, 5)] {
            edges.push(json!({"id": edges.len(), "from": from, "to": to, "conduit_cost": cost, "length": 1}));
        }
        nodes.extend([json!({"id": street, "role": "junction"}), json!({"id": user})]);
    }
    let plan =
        testing::plan("conduit", json!({"cable_per_mile": 0}), json!({"nodes": nodes, "edges": edges}));
    assert_proves(&solve(&plan, "best"), Some(4.0 * STREETS as f64));
    let with_cable =
        api::solve(&plan.with_setting("cable_per_mile", 0.01), &options! { gap: 0.01, ..options("best") });
    assert!(with_cable.unwrap().gap.unwrap() <= 0.01);
}

#[test]
fn an_edge_priced_out_of_use_leaves_the_bound_true() {
    let nodes = json!([{"id": "G", "role": "hub", "hub_cost": 6.1}, {"id": "H", "role": "hub", "hub_cost": 9}, {"id": "U"}, {"id": "V"}]);
    let edge = |(id, cost): (&str, f64)| json!({"id": id, "from": id[..1], "to": id[1..], "conduit_cost": cost, "cable_cost": 0});
    let edges = [("GU", 1.3), ("UV", 2.7), ("VH", 1e15)].map(edge);
    assert_best_proves(
        &testing::plan("conduit", json!({}), json!({"nodes": nodes, "edges": edges})),
        Some(10.1),
    );
}
