//! What an infeasible plan is told.

use rand::RngExt;
use serde_json::{Value, json};
use trunkline::unstable::api::{self, Status};
use trunkline_core::contract::Plan;
use trunkline_run::Run;
use trunkline_testing::fixes::Tally;
use trunkline_testing::{self as testing, at_fault, rng, solve, with_cell};

/// Two triangles that meet at C, a tail from E to F, and an island from G to H.
fn bow_tie(demands: &[&str]) -> Value {
    let ends = |pair: &&str| json!({"id": pair, "from": pair[..1], "to": pair[1..], "length": 1, "ds3": 3});
    json!({
        "nodes": Vec::from_iter(('A'..='H').map(|id| json!({"id": id}))),
        "links": Vec::from_iter(["AB", "BC", "CA", "CD", "DE", "EC", "EF", "GH"].iter().map(ends)),
        "rings": [{"id": "west", "links": ["AB", "BC", "CA"]}, {"id": "east", "links": ["CD", "DE", "EC"]}],
        "demands": Vec::from_iter(demands.iter().map(ends)),
    })
}

fn plan(interworking: &str, tables: &Value) -> Plan {
    testing::plan("rings", json!({"interworking": interworking}), tables.clone())
}

#[test]
fn a_bridge_is_named_with_every_demand_that_needs_it() {
    let outcome = solve(&plan("single", &bow_tie(&["AF", "AB", "FD", "FA"])), "best");
    assert_eq!(
        outcome.reasons,
        [
            "No route over rings or mesh serves these demands: A to F, F to D.",
            "No ring can pass over link EF (E to F): it is the only link between its two sides.",
            "The smallest fix that routes them by mesh: allow mesh on link EF.",
        ]
    );
    assert_eq!(at_fault(&outcome), ["demands 1", "demands 4", "demands 3", "links 7"]);
}

#[test]
fn the_node_that_defeats_dual_interworking_is_named() {
    assert_eq!(solve(&plan("single", &bow_tie(&["AD"])), "best").status, Status::Optimal);
    let outcome = solve(&plan("dual", &bow_tie(&["AD"])), "grasp");
    assert!(outcome.reasons[1].starts_with("Node C is the only one between"), "{:?}", outcome.reasons);
    assert!(["nodes 3", "interworking"].iter().all(|place| at_fault(&outcome).contains(&place.to_string())));
}

#[test]
fn only_demands_that_span_two_components_are_at_fault() {
    let meshed = |demands| plan("single", &with_cell(bow_tie(demands), "/links/7/mesh_cost", json!(1)));
    assert_eq!(solve(&meshed(&["AD", "GH"]), "best").status, Status::Optimal);
    let outcome = solve(&meshed(&["AG", "GH", "HD"]), "best");
    assert_eq!(outcome.reasons[0], "No chain of links joins the ends of these demands: A to G, H to D.");
    assert_eq!(at_fault(&outcome), ["demands 1", "demands 3"]);
}

#[test]
fn a_link_that_is_locked_out_is_named_where_it_stands_in_the_way() {
    let without = |links: &[usize]| {
        let lock = |tables, link| with_cell(tables, &format!("/links/{link}/lock"), json!("out"));
        links.iter().fold(bow_tie(&["AD"]), lock)
    };
    let clash = solve(&plan("single", &with_cell(without(&[4]), "/rings/1/lock", json!("in"))), "grasp");
    assert_eq!(clash.reasons, ["Ring east is locked in, but passes over links that are locked out: DE."]);
    assert_eq!(at_fault(&clash), ["rings 2", "links 5"]);

    let ringless = solve(&plan("single", &without(&[4])), "best").reasons;
    assert_eq!(ringless[1], "The rings on link CD (C to D) pass over links that are locked out: DE.");
    assert!(ringless[3].ends_with("by lifting locks: release the lock on link DE."), "{ringless:?}");

    let severed = solve(&plan("single", &without(&[3, 4])), "best").reasons;
    assert!(severed[1].starts_with("Links that are locked out cut the network"), "{severed:?}");
    assert!(severed[2].ends_with("link CD; release the lock on link DE."), "{severed:?}");
}

/// Asks microlp. A mere route is the same as a design with no limit on any mesh.
fn has_design(interworking: &str, tables: &Value, only_routes: bool) -> bool {
    let mut tables = tables.clone();
    for link in tables["links"]
        .as_array_mut()
        .unwrap()
        .iter_mut()
        .filter(|link| only_routes && link["mesh_capacity"] != 0)
    {
        link["mesh_capacity"] = Value::Null;
    }
    let mut model = api::load_for_export(plan(interworking, &tables)).unwrap().model().unwrap().model;
    model.variables.iter_mut().for_each(|variable| variable.cost = 0.0);
    api::second_opinion(&model, &Run::unlimited()).objective.is_some()
}

#[test]
fn stated_fixes_work_and_less_does_not() {
    let (mut tally, mut short_of_mesh) = (Tally::default(), 0);
    for seed in 0..120 {
        let (mut rng, interworking) = (rng(seed), ["single", "dual"][seed as usize % 2]);
        let mut tables = bow_tie(&["AD", "BE", "CF"]);
        for link in tables["links"].as_array_mut().unwrap() {
            if rng.random_bool(0.8) {
                (link["mesh_cost"], link["mesh_capacity"]) = (json!(1), json!(rng.random_range(0..5)));
            }
        }
        for ring in 0..2 {
            tables["rings"][ring]["lock"] = json!(rng.random_bool(0.4).then_some("out"));
        }
        if seed >= 80 {
            tables["links"][rng.random_range(0..7u32) as usize]["lock"] = json!("out");
        }
        let outcome = solve(&plan(interworking, &tables), "best");
        assert_eq!(outcome.reasons.is_empty(), has_design(interworking, &tables, false), "seed {seed}");
        short_of_mesh +=
            outcome.reasons.iter().filter(|reason| reason.contains("smallest fix to the mesh")).count();
        tally.check(&tables, &outcome, |tables, only_routes| has_design(interworking, tables, only_routes));
    }
    assert!(
        short_of_mesh > 10 && tally.smallest > short_of_mesh + 10 && tally.releases > 0,
        "{short_of_mesh} {tally:?}"
    );
}
