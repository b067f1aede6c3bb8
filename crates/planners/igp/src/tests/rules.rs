//! The rules and the reports, on a diamond that is worked out by hand.

use serde_json::{Value, json};
use trunkline::unstable::api::{self, Status};
use trunkline_testing::{assert_close, at_fault, options, price, problems, solve, with_cell};

use super::{column, diamond, plan};

fn metrics(forward: u32, reverse: u32) -> Value {
    json!({"metrics": [{"link": "AB", "forward": forward, "reverse": reverse}]})
}

#[test]
fn a_simulation_names_each_links_worst_failure_and_each_demands_paths() {
    let outcome = solve(&plan(json!({}), diamond()), "present");
    assert_close(outcome.objective.unwrap(), 1.2);
    assert_eq!(
        json!(outcome.tables["paths"]),
        json!([{"from": "A", "to": "D", "traffic": 12, "links": ["AB", "BD"], "delay": 2, "worst_delay": 4}])
    );
    let loads = json!(outcome.tables["loads"]);
    let detour =
        loads.as_array().unwrap().iter().find(|row| row["link"] == "AC" && row["from"] == "A").unwrap();
    assert_eq!(
        [&detour["utilisation"], &detour["worst_utilisation"], &detour["failure"]],
        [&json!(0), &json!(0.6), &json!("link AB")]
    );
    assert_close(outcome.figures["headroom"], 0.8 / 1.2);
    assert_eq!(outcome.figures["congested"], 2.0);
}

#[test]
fn paths_that_tie_share_evenly_whatever_their_bandwidth() {
    let tied = plan(json!({}), with_cell(diamond(), "/links/0/metric", json!(3)));
    let outcome = solve(&tied, "present");
    assert_close(outcome.objective.unwrap(), 0.6);
    assert_eq!(column(&outcome, "paths", "shares"), json!([[0.5, 0.5, 0.5, 0.5]]));
    // Split flows would reach 0.4, which no metrics can.
    let best = solve(&tied, "best");
    assert_eq!((best.status, best.objective, best.figures["changes"]), (Status::Optimal, Some(0.6), 0.0));
}

#[test]
fn each_rule_gives_its_own_metrics() {
    let plan = plan(json!({}), diamond());
    let forward = |method| column(&solve(&plan, method), "metrics", "forward");
    assert_eq!(forward("inverse-capacity"), json!([20, 20, 10, 10]));
    assert_eq!(forward("hops"), json!([10, 10, 10, 10]));
    assert_eq!(forward("delay"), json!([500, 500, 1000, 1000]));
    let unmeasured = super::plan(json!({}), with_cell(diamond(), "/links/0/delay", Value::Null));
    assert!(
        api::solve(&unmeasured, &options("delay")).unwrap_err()[0].message.contains("every link's delay")
    );
}

#[test]
fn upgrades_are_the_cheapest_modules_that_end_the_congestion() {
    let modules = json!([{"id": "small", "capacity": 2, "cost": 3}, {"id": "large", "capacity": 4, "cost": 5},
                         {"id": "own", "capacity": 9, "cost": 7, "link": "BD"}]);
    let outcome = solve(&plan(json!({}), with_cell(diamond(), "/modules", modules)), "present");
    // 12 at 80% take 15, so each lacks 5.
    assert_eq!(column(&outcome, "upgrades", "module"), json!(["large", "small", "own"]));
    assert_eq!(column(&outcome, "upgrades", "shortfall"), json!([5, 5, 5]));
    assert_eq!(outcome.figures["upgrade_cost"], 15.0);
}

#[test]
fn traffic_with_no_path_is_reported_and_loads_nothing() {
    let mut tables = diamond();
    tables["nodes"].as_array_mut().unwrap().push(json!({"id": "E"}));
    tables["demands"].as_array_mut().unwrap().push(json!({"from": "A", "to": "E", "traffic": [50]}));
    let outcome = solve(&plan(json!({"survive": "all"}), tables), "present");
    assert_eq!(
        [outcome.objective.unwrap(), outcome.figures["unrouted"], outcome.figures["cut_off"]],
        [1.2, 50.0, 12.0]
    );
    assert!(outcome.warnings[0].ends_with("These have no path, and so load nothing: A → E."));
}

#[test]
fn a_design_must_keep_the_rules() {
    let breach = |settings, tables, design| price(&plan(settings, tables), design).unwrap_err().join(" ");
    let locked = with_cell(diamond(), "/links/0/lock", json!("in"));
    assert!(breach(json!({}), locked, metrics(3, 1)).contains("Link AB is locked"));
    assert!(breach(json!({"symmetric": true}), diamond(), metrics(3, 1)).contains("link AB has 3 and 1"));
    assert!(breach(json!({"max_changes": 1}), diamond(), metrics(3, 3)).contains("changes 2 metrics"));
    assert!(breach(json!({}), diamond(), metrics(65_536, 1)).contains("from 1 to 65535"));
    assert_eq!(price(&plan(json!({"max_changes": 1, "symmetric": true}), diamond()), metrics(3, 3)), Ok(0.6));
}

#[test]
fn symmetry_can_clash_with_a_lock_or_with_the_limit_on_changes() {
    let uneven = with_cell(diamond(), "/links/1/reverse_metric", json!(4));
    let locked = solve(
        &plan(json!({"symmetric": true}), with_cell(uneven.clone(), "/links/1/lock", json!("in"))),
        "best",
    );
    assert_eq!(
        (locked.status, at_fault(&locked)),
        (Status::Infeasible, vec!["links 2".into(), "symmetric".into()])
    );
    assert_eq!(
        solve(&plan(json!({"symmetric": true, "max_changes": 0}), uneven), "best").status,
        Status::Infeasible
    );
}

#[test]
fn bad_input_is_named() {
    let fault = |pointer, cell| problems(&plan(json!({}), with_cell(diamond(), pointer, cell))).join(" ");
    assert!(fault("/links/1/bandwidth", json!(0)).contains("Link BD has no bandwidth."));
    assert!(fault("/links/1/metric", json!(0)).contains("metric"));
    assert!(fault("/links/1/metric", json!(70_000)).contains("raise max_metric"));
    assert!(fault("/links/1/to", json!("B")).contains("Both ends are the same node."));
}
