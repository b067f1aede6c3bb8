//! Duplex trunks, limits on delay and backups, on plans that can be worked out by hand.

use serde_json::{Value, json};
use trunkline::unstable::api::{self, Status};
use trunkline_core::contract::{Plan, Row, Studied};
use trunkline_core::table::{Table, row};
use trunkline_run::order::Order;
use trunkline_testing::{
    assert_close, assert_proves, at_fault, narrate, options, price, problems, read, solve,
};

use super::{paths, plan, triangle_with};
use crate::{Design, Routing};

type Edit = (&'static str, usize, &'static str, Value);

fn protect(circuit: usize) -> Edit {
    ("circuits", circuit, "protection", json!("dedicated"))
}

fn limit(circuit: usize, delay: f64) -> Edit {
    ("circuits", circuit, "max_delay", json!(delay))
}

fn in_duct(table: &'static str, row: usize) -> Edit {
    (table, row, "risk_groups", json!(["duct"]))
}

fn duplex(cells: &[Edit]) -> Plan {
    triangle_with(cells).with_setting("duplex", true)
}

#[test]
fn each_direction_of_a_duplex_trunk_has_its_own_load() {
    let outcome = solve(&duplex(&[]), "best");
    assert_proves(&outcome, Some(0.5 + 0.5 * 0.5));
    let loads = &outcome.tables["loads"];
    assert_eq!(
        json!(["trunk", "forward", "reverse", "circuits"].map(|column| loads.cell(0, column))),
        json!(["AC", 4, 5, 1])
    );
    assert_close(outcome.figures["mean_utilisation"], 18.0 / 60.0);

    let rates = [("bandwidth", Value::Null), ("forward", json!(1)), ("reverse", json!(4))];
    let both_ways = duplex(&rates.map(|(column, value)| ("circuits", 0, column, value)));
    assert_proves(&solve(&both_ways, "best"), Some(0.5 * 1.25 + 0.5 * 0.5));
}

#[test]
fn a_limit_on_delay_keeps_circuits_off_the_slow_trunk() {
    let plan = triangle_with(&[limit(0, 2.0), limit(1, 2.9)]);
    for method in ["best", "grasp", "min-hop"] {
        assert_eq!(paths(&solve(&plan, method)), [json!(["AC", "CB"]), json!(["CB", "AC"])]);
    }
}

#[test]
fn a_backup_is_the_slower_path_and_takes_bandwidth() {
    let plan = triangle_with(&[protect(0)]);
    let outcome = solve(&plan, "best");
    assert_proves(&outcome, Some(0.5 * (2.5 + 2.0) / 4.0 + 0.5 * 0.9));
    let row = |row| {
        json!(["trunks", "backup", "backup_delay"].map(|column| outcome.tables["routes"].cell(row, column)))
    };
    assert_eq!([row(0), row(1)], [json!([["AC", "CB"], ["AB"], 3]), json!([["CB", "AC"], null, null])]);
    assert_eq!(outcome.figures["extra_delay"], 0.0);
    let steps = narrate(&plan, &options("min-hop")).1.steps;
    assert!(steps[1].text.contains("A → C → B with the backup A → B"), "{}", steps[1].text);

    let pinned = triangle_with(&[protect(0), ("circuits", 0, "path", json!(["AB"]))]);
    assert_eq!(json!(solve(&pinned, "best").tables["routes"].cell(0, "backup")), json!(["AC", "CB"]));
}

#[test]
fn the_evaluator_rejects_each_breach_of_terms() {
    let cases: [(&[Edit], &[&str], &str); 7] = [
        (&[limit(0, 1.5)], &[], "path of small takes 2 ms, but its limit is 1.5 ms"),
        (&[protect(0), limit(0, 2.5)], &["AB"], "backup of small takes 3 ms"),
        (&[protect(0)], &[], "has no backup"),
        (&[], &["AB"], "is not protected"),
        (&[protect(0)], &["AC"], "backup of small ends at the wrong node"),
        (&[protect(0)], &["AC", "CB"], "share trunk AC"),
        (&[protect(0), in_duct("trunks", 0), in_duct("nodes", 2)], &["AB"], "share the risk group duct"),
    ];
    for (cells, backup, cause) in cases {
        let routes = json!([{"circuit": "small", "trunks": ["AC", "CB"], "backup": backup}, {"circuit": "large", "trunks": ["AB"]}]);
        let violations = price(&triangle_with(cells), json!({"routes": routes})).unwrap_err();
        assert!(violations[0].contains(cause), "{violations:?}");
    }
}

#[test]
fn terms_that_no_route_meets_are_named() {
    let cases: [(&[Edit], &str); 6] = [
        (&[limit(1, 1.5)], "Circuit large may take 1.5 ms, but its fastest path takes 2 ms."),
        (&[limit(1, 2.5), ("circuits", 1, "path", json!(["AB"]))], "its pinned path takes 3 ms."),
        (&[limit(1, 2.5), protect(1)], "no two paths that share no trunk both take at most 2.5 ms."),
        (
            &[protect(1), in_duct("trunks", 0), in_duct("trunks", 1)],
            "between B and A share a trunk or risk group.",
        ),
        (&[protect(1), ("trunks", 0, "lock", json!("out"))], "without the trunks that are locked out: AB."),
        (&[limit(1, 2.5), ("trunks", 1, "lock", json!("out"))], "its fastest path takes 3 ms."),
    ];
    for (cells, cause) in cases {
        let outcome = solve(&triangle_with(cells), "min-hop");
        assert!(outcome.reasons.iter().any(|reason| reason.ends_with(cause)), "{:?}", outcome.reasons);
        assert_eq!(at_fault(&outcome)[0], "circuits 2");
    }
    let at_an_end = triangle_with(&[protect(1), in_duct("nodes", 0)]);
    assert_eq!(solve(&at_an_end, "best").status, Status::Optimal);
}

#[test]
fn circuits_that_do_not_fit_give_the_overloads_and_the_direction_that_is_short() {
    let narrow = |trunk| ("trunks", trunk, "bandwidth", json!(4));
    let plan = duplex(&[narrow(0), narrow(1), protect(1)]);
    let outcome = solve(&plan, "best");
    assert!(
        outcome.reasons.iter().any(|reason| reason.contains("A is short of bandwidth by 2: 10 must enter")),
        "{:?}",
        outcome.reasons
    );
    let mut overloads =
        Vec::from_iter(outcome.overloads.iter().map(|overload| (overload.row, overload.utilisation)));
    overloads.order_by_key(|&(row, _)| row);
    assert_eq!(overloads, [(1, 1.25), (2, 1.25)]);
    let restored = api::restore(&*api::load(plan).unwrap(), &(&outcome).into()).unwrap();
    assert_eq!(restored.overloads, outcome.overloads);
}

#[test]
fn a_failure_moves_traffic_to_its_backup_or_within_its_delay() {
    let lost = |plan: Plan, backup: Vec<usize>, down: &[usize]| {
        let (plan, design) =
            (read::<Routing>(&plan), Design::new(vec![vec![1, 2], vec![2, 1]], vec![backup, vec![]]));
        let damage =
            plan.resilience(&design).unwrap().damage(&Row::all("trunks", down.iter().copied()), None);
        [damage.hit, damage.lost]
    };
    let narrow = ("trunks", 0, "bandwidth", json!(5));
    assert_eq!(lost(triangle_with(&[limit(0, 2.5)]), vec![], &[1]), [9.0, 4.0]);
    assert_eq!(lost(triangle_with(&[protect(0), narrow.clone()]), vec![0], &[1]), [9.0, 5.0]);
    assert_eq!(lost(duplex(&[protect(0), narrow.clone()]), vec![0], &[1]), [9.0, 0.0]);
    assert_eq!(lost(duplex(&[protect(0)]), vec![0], &[0, 1]), [9.0, 9.0]);
    let rates = [("bandwidth", Value::Null), ("forward", json!(4)), ("reverse", json!(1))];
    let both_ways = rates.map(|(column, value)| ("circuits", 0, column, value));
    assert_eq!(lost(duplex(&[&both_ways[..], &[protect(0), narrow]].concat()), vec![0], &[1]), [10.0, 5.0]);
}

#[test]
fn a_design_is_repaired_when_its_circuits_gain_terms() {
    let start = Some(solve(&triangle_with(&[]), "min-hop").tables);
    let plan = triangle_with(&[protect(0), limit(1, 2.0)]);
    let outcome = api::solve(&plan, &options! { start, ..options("best") }).unwrap();
    assert_proves(&outcome, solve(&plan, "best").objective);
    assert!(outcome.warnings[0].contains("repaired"), "{:?}", outcome.warnings);
}

#[test]
fn a_full_matrix_on_500_nodes_is_accepted_unless_its_paths_are_very_long() {
    let with_stride = |stride: usize| {
        let nodes: Value = (0..500).map(|id| json!({"id": id})).collect();
        let trunk = |id: usize| json!({"id": id, "from": id / 2, "to": (id / 2 + [1, stride][id % 2]) % 500, "bandwidth": 1, "delay": 1});
        let mut circuits = Table::new(&["id", "from", "to", "bandwidth"]);
        for id in (0..500 * 500_u32).filter(|id| id / 500 != id % 500) {
            circuits.push(row![id, id / 500, id % 500, 1]);
        }
        let trunks: Value = (0..1000).map(trunk).collect();
        problems(&plan(json!({}), json!({"nodes": nodes, "trunks": trunks})).with_table("circuits", circuits))
    };
    assert_eq!(with_stride(22), [""; 0]);
    assert!(with_stride(1)[0].contains("hops on the circuits' shortest paths"));
}
