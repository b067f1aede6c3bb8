use serde_json::{Value, json};
use trunkline_testing::{assert_close, price, problems};

use super::paper;

#[test]
fn the_evaluator_rejects_each_kind_of_broken_design() {
    let plan = |edit: fn(&mut Value)| {
        paper(|plan| {
            plan["tables"]["demands"] = json!([{"from": "a", "to": "i", "ds3": 50}]);
            edit(plan);
        })
    };
    let design = |size: u32, ds3: u32, nodes: &str, rings: Value| {
        let nodes: Vec<_> = nodes.chars().collect();
        json!({"ring_sizes": [{"ring": "1", "size": size}, {"ring": "4", "size": 2}],
               "routes": [{"from": "a", "to": "i", "ds3": ds3, "nodes": nodes, "rings": rings}]})
    };
    let good = || design(2, 50, "abhi", json!(["1", "1", "4"]));
    let cost = 20.0 * 370_000.0 + 9.0 * 1_073_281.25 + 50.0 * (2.0 * 3393.75 + 9975.0);
    assert_close(price(&plan(|_| {}), good()).unwrap(), cost);
    let broken = [
        (plan(|_| {}), design(1, 50, "abhi", json!(["1", "1", "4"])), "has room for 48"),
        (plan(|_| {}), design(2, 49, "abhi", json!(["1", "1", "4"])), "49 DS3s are routed"),
        (plan(|_| {}), design(2, 50, "abhi", json!(["1", "1", "1"])), "has no link"),
        (plan(|_| {}), design(2, 50, "abhi", json!(["1", "1", null])), "has no link"),
        (plan(|_| {}), design(2, 50, "abhi", json!(["1", "1", "9"])), "unknown ring"),
        (plan(|_| {}), design(2, 50, "agabhi", json!(["1", "1", "1", "1", "4"])), "reverses"),
        (plan(|plan| plan["settings"]["interworking"] = json!("dual")), good(), "without a crossing"),
        (plan(|plan| plan["tables"]["rings"][0]["lock"] = json!("out")), good(), "locked out"),
        (plan(|plan| plan["tables"]["links"][12]["lock"] = json!("out")), good(), "Link 13 is locked out"),
        (plan(|plan| plan["tables"]["rings"][1]["lock"] = json!("in")), good(), "locked in"),
        (
            plan(|plan| {
                plan["tables"]["links"][12] =
                    json!({"id": "13", "from": "h", "to": "i", "mesh_cost": 1, "mesh_capacity": 7})
            }),
            design(2, 50, "abhi", json!(["1", "1", null])),
            "has room for 7",
        ),
    ];
    for (plan, design, fault) in broken {
        let violations = price(&plan, design).unwrap_err().join(" ");
        assert!(violations.contains(fault), "{violations}");
    }
}

#[test]
fn bad_input_is_named() {
    let crossing = json!([{"id": "X", "from_ring": "1", "from_node": "c", "to_ring": "2", "to_node": "c"}]);
    for (place, value, fault) in [
        ("/rings/0/links", json!(["1", "2", "3"]), "one closed loop"),
        ("/rings/0/links", json!(["1", "2", "3", "4", "5", "6", "7", "8"]), "one closed loop"),
        ("/links/0", json!({"id": "1", "from": "a", "to": "b", "length": 1, "lock": "in"}), "\"out\""),
        ("/links/0/to", json!("a"), "two different nodes"),
        ("/demands/0/ds3", json!(1e12), "the limit is 10,000,000"),
        ("/crossings", crossing, "not on ring 1"),
    ] {
        let found = problems(&paper(|plan| {
            plan["tables"]["crossings"] = json!([]);
            *plan["tables"].pointer_mut(place).unwrap() = value;
        }));
        assert!(found.join(" ").contains(fault), "{found:?}");
    }
}
