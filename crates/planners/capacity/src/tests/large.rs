//! What only large plans reach: ADMM, packed routes and slivers.

use rand::RngExt;
use serde_json::{Value, json};
use trunkline::unstable::api;
use trunkline_testing::{
    self as testing, assert_close, assert_proves, options, price, rng, solve, with_cell,
};

use super::{number, result_tables, rows};
use crate::NAME;

/// A ring with a full matrix. `circuits` gives a demand's list.
fn ring(nodes: usize, mut circuits: impl FnMut(usize, usize) -> Vec<f64>) -> Value {
    let facility =
        |from: usize| json!({"id": from, "from": from, "to": (from + 1) % nodes, "new_cost": 1 + from % 3});
    let pairs = (0..nodes).flat_map(|to| (0..to).map(move |from| (from, to)));
    json!({
        "nodes": Vec::from_iter((0..nodes).map(|id| json!({"id": id}))),
        "facilities": Vec::from_iter((0..nodes).map(facility)),
        "demands": Vec::from_iter(pairs.map(|(from, to)| json!({"from": from, "to": to, "circuits": circuits(from, to)}))),
    })
}

/// Once one facility of a ring is cut, every route is forced.
#[test]
fn a_large_protected_ring_holds_what_its_worst_cuts_need() {
    const NODES: usize = 36;
    let traffic = |from: usize, to: usize| (1 + (from * 7 + to * 3) % 5) as f64;
    let across = |a: usize, b: usize| {
        let is_inside = |node: usize| a.min(b) < node && node <= a.max(b);
        let pairs = (0..NODES).flat_map(|to| (0..to).map(move |from| (from, to)));
        pairs
            .filter(|&(from, to)| is_inside(from) != is_inside(to))
            .map(|(from, to)| traffic(from, to))
            .sum::<f64>()
    };
    let cost = |own: usize| (1 + own % 3) as f64 * (0..NODES).map(|cut| across(own, cut)).fold(0.0, f64::max);
    let plan =
        testing::plan(NAME, json!({"survive": "links"}), ring(NODES, |from, to| vec![traffic(from, to)]));
    assert_proves(&solve(&plan, "best"), Some((0..NODES).map(cost).sum()));
}

#[test]
fn packed_routes_are_read_back_and_checked() {
    let mut rng = rng(1);
    let tables = ring(12, |_, _| {
        (0..250).map(|period| if period < 2 { rng.random_range(5.0..9.0) } else { 1.0 }).collect()
    });
    let settings = json!({"survive": "links", "module": 10, "years": Vec::from_iter(2027..2038)});
    let plan = testing::plan(NAME, settings, tables);
    let outcome = api::solve(&plan, &options! { gap: 0.05, ..options("best") }).unwrap();
    let design = result_tables(&outcome);
    assert!(design["routes"].is_null() && design["packed_routes"].to_string().len() < 1_000_000);
    assert_close(price(&plan, &design).unwrap(), outcome.objective.unwrap());
    let fault = |text: &str| {
        price(&plan, with_cell(design.clone(), "/packed_routes/0/routes", json!(text))).unwrap_err().remove(0)
    };
    for text in ["0:2", "66:0", "0:0*-1", "0:(0", "é"] {
        assert_eq!(fault(text), "The packed routes are not those of this plan's demands and facilities.");
    }
    assert!(fault("0:0*0.5").contains("0 to 1"));
}

#[test]
fn no_sliver_is_held_where_there_is_no_crossover() {
    let plan = api::generate(NAME, Some(44), 1).unwrap();
    let design = result_tables(&api::solve(&plan, &options! { gap: 1e-4, ..options("best") }).unwrap());
    assert!(rows(&design["routes"]).len() > 2500);
    let held = rows(&design["capacities"]).iter().flat_map(|row| crate::TIERS.map(|tier| number(&row[tier])));
    assert_eq!(Vec::from_iter(held.filter(|&circuits| circuits > 0.0 && circuits < 0.01)), [0.0; 0]);
}
