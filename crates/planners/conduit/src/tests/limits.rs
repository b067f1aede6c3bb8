//! Hub capacities, reach, existing conduit and generated candidates.

use microlp::{ComparisonOp, OptimizationDirection, Problem, Variable};
use rand::RngExt;
use serde_json::{Value, json};
use trunkline::unstable::api;
use trunkline_core::contract::Plan;
use trunkline_testing::{
    self as testing, assert_best_proves, assert_close, assert_fallback_proves, assert_model_agrees,
    assert_proves, narrate, options, price, solve, with_cell,
};

use super::{HUBS, NODES, random_tables};

const CONDUIT_PER_MILE: f64 = 4.0;

fn number(value: &Value) -> f64 {
    value.as_f64().unwrap()
}

/// Each path that repeats no node, as its edges and its last node.
fn paths_from(edges: &[Value], visited: Vec<usize>, path: Vec<usize>, found: &mut Vec<(Vec<usize>, usize)>) {
    let at = *visited.last().unwrap();
    for (index, edge) in edges.iter().enumerate() {
        let [a, b] = ["from", "to"].map(|end| number(&edge[end]) as usize);
        let far = if a == at { b } else { a };
        if (a == at || b == at) && !visited.contains(&far) {
            paths_from(edges, [&visited[..], &[far]].concat(), [&path[..], &[index]].concat(), found);
        }
    }
    found.push((path, at));
}

/// A separate model, with a variable for each path, and a separate solver.
fn optimum(tables: &Value, reach: f64) -> Option<f64> {
    let (nodes, edges) = (tables["nodes"].as_array().unwrap(), tables["edges"].as_array().unwrap());
    let mut lp = Problem::new(OptimizationDirection::Minimize);
    let mut choice = |row: &Value, cost| {
        lp.add_integer_var(cost, (f64::from(row["lock"] == "in"), f64::from(row["lock"] != "out")))
    };
    let cost = |edge: &Value, column: &str, per_mile: f64| {
        edge[column].as_f64().unwrap_or(per_mile * number(&edge["length"]))
    };
    let digging = |edge: &Value| {
        if edge["existing"] == true { 0.0 } else { cost(edge, "conduit_cost", CONDUIT_PER_MILE) }
    };
    let laid: Vec<_> = edges.iter().map(|edge| choice(edge, digging(edge))).collect();
    let open: Vec<_> = nodes[..HUBS].iter().map(|hub| choice(hub, number(&hub["hub_cost"]))).collect();

    let cable = |lp: &mut Problem, from: usize, demand: f64, reach: f64| -> Vec<(Variable, usize)> {
        let mut paths = Vec::new();
        paths_from(edges, vec![from], Vec::new(), &mut paths);
        let sum = |path: &[usize], of: &dyn Fn(&Value) -> f64| {
            path.iter().map(|&edge| of(&edges[edge])).sum::<f64>()
        };
        paths.retain(|(path, end)| *end < HUBS && sum(path, &|edge| number(&edge["length"])) <= reach);
        let taken: Vec<_> = paths
            .iter()
            .map(|(path, _)| lp.add_binary_var(demand * sum(path, &|edge| cost(edge, "cable_cost", 1.0))))
            .collect();
        for (edge, &laid) in laid.iter().enumerate() {
            let over = taken.iter().zip(&paths).filter(|(_, (path, _))| path.contains(&edge));
            lp.add_constraint(
                over.map(|(&path, _)| (path, 1.0)).chain([(laid, -1.0)]),
                ComparisonOp::Le,
                0.0,
            );
        }
        taken.into_iter().zip(paths.into_iter().map(|(_, end)| end)).collect()
    };
    let ending = |paths: &[(Variable, usize)], hub: usize, weight: f64| {
        Vec::from_iter(paths.iter().filter(|path| path.1 == hub).map(|path| (path.0, weight)))
    };
    let mut loads = vec![Vec::new(); HUBS];
    for (user, node) in nodes.iter().enumerate().take(NODES - 1).skip(HUBS) {
        let paths = cable(&mut lp, user, number(&node["demand"]), reach);
        lp.add_constraint(paths.iter().map(|path| (path.0, 1.0)), ComparisonOp::Eq, 1.0);
        for hub in 0..HUBS {
            lp.add_constraint(
                [ending(&paths, hub, 1.0), vec![(open[hub], -1.0)]].concat(),
                ComparisonOp::Le,
                0.0,
            );
            loads[hub].extend(ending(&paths, hub, number(&node["demand"])));
        }
    }
    for (load, hub) in loads.into_iter().zip(nodes) {
        lp.add_constraint(load, ComparisonOp::Le, hub["capacity"].as_f64().unwrap_or(1e3));
    }
    for (a, b, demand) in [(0, 1, 1.0), (1, 2, 1.0), (0, 2, number(&tables["hub_pairs"][0]["demand"]))] {
        let paths = cable(&mut lp, a, demand, f64::INFINITY);
        lp.add_constraint(
            [ending(&paths, b, 1.0), vec![(open[a], -1.0), (open[b], -1.0)]].concat(),
            ComparisonOp::Ge,
            -1.0,
        );
    }
    match lp.solve() {
        Err(microlp::Error::Infeasible) => None,
        solved => Some(solved.unwrap().into_solution().unwrap().objective()),
    }
}

#[test]
fn limits_and_existing_conduit_agree_with_a_model_over_paths() {
    let mut infeasible = 0;
    for seed in 0..120 {
        let (mut tables, mut rng) = (random_tables(seed), testing::rng(!seed));
        let mut below = |limit: u32| rng.random_range(0..limit);
        for hub in (0..HUBS).filter(|_| seed % 3 != 0) {
            tables["nodes"][hub]["capacity"] = json!(3 + below(12));
        }
        for edge in tables["edges"].as_array_mut().unwrap() {
            edge["existing"] = json!(below(6) == 0);
        }
        let reach = (seed % 3 != 1).then(|| f64::from(3 + below(6)));
        let optimum = optimum(&tables, reach.unwrap_or(f64::INFINITY));
        let settings = json!({"hub_demand": 1, "conduit_per_mile": CONDUIT_PER_MILE, "max_reach": reach});
        let plan = testing::plan("conduit", settings, tables);
        assert_best_proves(&plan, optimum);
        assert_proves(&narrate(&plan, &options("flow-model")).0, optimum);
        assert_model_agrees(&plan, optimum);
        assert_fallback_proves::<crate::Conduit>(&plan, optimum);
        infeasible += u32::from(optimum.is_none());
        let (usual, _) = narrate(&plan, &options("sequential"));
        assert!(usual.objective.is_none_or(|cost| cost >= optimum.unwrap() - 1e-6), "seed {seed}");
    }
    assert!((5..60).contains(&infeasible), "{infeasible}");
}

#[test]
fn best_agrees_with_the_flow_model_where_limits_bind() {
    for seed in 0..4 {
        let free = api::generate("conduit", Some(10), seed).unwrap();
        let unlimited = solve(&free, "best");
        let plan = free.with_setting("max_reach", 0.8 * unlimited.figures["longest_cable"]);
        let (whole, (told, _)) = (solve(&plan, "flow-model"), narrate(&plan, &options("best")));
        assert_proves(&told, whole.objective);
        assert_best_proves(&plan, whole.objective);
        assert!(whole.objective.is_none_or(|cost| cost >= unlimited.objective.unwrap()));
    }
}

/// A hub and two users in a row, three apart, and one user off to the side.
fn unjoined(settings: Value) -> Plan {
    let nodes = json!([
        {"id": "H", "role": "hub", "x": 0, "y": 0},
        {"id": "a", "demand": 1, "x": 3, "y": 0},
        {"id": "b", "demand": 2, "x": 6, "y": 0},
        {"id": "c", "demand": 1, "x": 3, "y": 4},
    ]);
    testing::plan("conduit", with_cell(settings, "/conduit_per_mile", json!(100)), json!({"nodes": nodes}))
}

#[test]
fn without_edges_neighbours_are_joined_with_a_detour() {
    let (dug, cable) = (3.0 + 3.0 + 4.0, 3.0 + 2.0 * 6.0 + 7.0);
    let outcome = solve(&unjoined(json!({})), "best");
    assert_proves(&outcome, Some(1.3 * (100.0 * dug + cable)));
    assert_close(outcome.figures["dug"], 1.3 * dug);
    assert!(outcome.warnings.iter().any(|warning| warning.contains("assumed")), "{:?}", outcome.warnings);
    assert_proves(&solve(&unjoined(json!({"detour": 1})), "best"), Some(100.0 * dug + cable));
}

#[test]
fn the_evaluator_checks_reach_and_capacity() {
    let design = solve(&unjoined(json!({"detour": 1})), "best").tables;
    let breach = |settings| price(&unjoined(with_cell(settings, "/detour", json!(1))), &design).unwrap_err();
    assert_eq!(breach(json!({"max_reach": 6})), ["The cable from c has a length of 7, but the reach is 6."]);
    assert_eq!(breach(json!({"hub_capacity": 3})), ["H serves a demand of 4, but its capacity is 3."]);
}

#[test]
fn limits_never_leave_a_lower_bound_than_the_plan_without_them() {
    for seed in 0..3 {
        let free = api::generate("conduit", Some(40), seed).unwrap().with_setting("conduit_per_mile", 60);
        let once = options! { iterations: Some(1), ..options("best") };
        let unlimited = api::solve(&free, &once).unwrap();
        let limited = api::solve(&free.with_setting("hub_capacity", 700), &once).unwrap();
        assert!(limited.bound >= unlimited.bound, "seed {seed}");
    }
}
