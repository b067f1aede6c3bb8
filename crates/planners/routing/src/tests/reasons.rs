//! What an infeasible plan is told.

use serde_json::{Value, json};
use trunkline::unstable::api::{self, Source, Status};
use trunkline_testing::fixes::Tally;
use trunkline_testing::{assert_proves, at_fault, solve, solve_for_ticks};

use super::optimality::{optimum, random_plan, random_plan_with_terms};
use super::{plan, triangle, triangle_with};

#[test]
fn each_fault_is_named_with_its_amount() {
    let out = |trunk| ("trunks", trunk, "lock", json!("out"));
    let pin = |circuit| ("circuits", circuit, "path", json!(["AB"]));
    let narrow = |trunk| ("trunks", trunk, "bandwidth", json!(8));
    let cases = [
        (vec![out(0), out(1)], "The smallest fix that gives each a path: release the lock on trunk AB."),
        (vec![out(0), pin(0)], "trunk AB, which is locked out: small. Unpin them, or release its lock."),
        (vec![narrow(0), pin(0), pin(1)], "small, large. Unpin some, or raise bandwidth of trunk AB by 1."),
        (
            vec![out(0), narrow(2)],
            "B is short of bandwidth by 1: 9 must cross, and its trunks hold 8: AB (locked out), CB.",
        ),
        (vec![out(0), narrow(2)], "The smallest fix to the trunks: raise bandwidth of trunk CB by 1."),
        (vec![out(0), narrow(2)], "It is also enough to release the lock on any one of these trunks: AB."),
        (vec![out(0), ("trunks", 1, "max_circuits", json!(1))], "A is short of circuits by 1: 2 must cross"),
        (vec![out(1), ("trunks", 2, "lock", json!("in"))], "release the lock on trunk CB."),
        (
            vec![("circuits", 1, "bandwidth", json!(11))],
            "Circuit large needs 11, but the widest trunk at B has 10.",
        ),
    ];
    for (cells, cause) in cases {
        let outcome = solve(&triangle_with(&cells), "best");
        assert_proves(&outcome, None);
        assert!(outcome.reasons.iter().any(|reason| reason.contains(cause)), "{:?}", outcome.reasons);
    }
}

#[test]
fn only_circuits_that_span_two_components_are_at_fault() {
    let mut tables = triangle();
    let mut add = |table: &str, row: Value| {
        tables[table].as_array_mut().unwrap().push(row);
        solve(&plan(json!({}), tables.clone()), "best")
    };
    let link = |id: &str| json!({"id": id, "from": id[..1], "to": id[1..], "bandwidth": 1, "delay": 1});
    add("nodes", json!({"id": "D"}));
    add("nodes", json!({"id": "E"}));
    add("trunks", link("DE"));
    assert_eq!(add("circuits", link("DE")).status, Status::Optimal);
    add("circuits", link("AD"));
    let outcome = add("circuits", link("EC"));
    assert_eq!(
        outcome.reasons,
        [
            "These circuits have no path: AD, EC.",
            "The smallest fix that gives each a path: add a trunk from A to D."
        ]
    );
    assert_eq!(at_fault(&outcome), ["circuits 4", "circuits 5", "nodes 1", "nodes 4"]);
}

/// Leaves only the rule that a circuit needs a path of trunks that are not locked out.
fn unlimited(mut tables: Value) -> Value {
    for trunk in tables["trunks"].as_array_mut().unwrap() {
        (trunk["bandwidth"], trunk["max_circuits"]) = (json!(1000), Value::Null);
        trunk["lock"] = json!((trunk["lock"] == "out").then_some("out"));
    }
    for circuit in tables["circuits"].as_array_mut().unwrap() {
        ["path", "max_delay", "protection"].into_iter().for_each(|column| circuit[column] = Value::Null);
    }
    tables
}

#[test]
fn stated_fixes_work_and_less_does_not() {
    let (mut tally, mut cuts) = (Tally::default(), 0);
    for (settings, tables) in (0..400).map(random_plan).chain((0..160).map(random_plan_with_terms)) {
        let outcome = solve(&plan(settings.clone(), tables.clone()), "best");
        cuts += outcome.reasons.iter().filter(|reason| reason.starts_with("The cut")).count();
        tally.check(&tables, &outcome, |tables, only_paths| {
            optimum(&settings, &if only_paths { unlimited(tables.clone()) } else { tables.clone() }).is_some()
        });
    }
    assert!(tally.smallest > 40 && tally.others == 0 && tally.releases > 10 && cuts > 10, "{tally:?} {cuts}");
}

#[test]
fn a_plan_too_large_for_the_solver_still_gets_its_cut_and_a_fix_that_works() {
    let mut tables = json!(api::generate("routing", Some(400), 1).unwrap().tables);
    let hub = tables["circuits"][0]["from"].clone();
    for trunk in tables["trunks"]
        .as_array_mut()
        .unwrap()
        .iter_mut()
        .filter(|trunk| trunk["from"] == hub || trunk["to"] == hub)
    {
        trunk["bandwidth"] = json!(trunk["bandwidth"].as_f64().unwrap() / 50.0);
    }
    let (mut tally, outcome) = (Tally::default(), solve(&plan(json!({}), tables.clone()), "best"));
    assert!(outcome.reasons.iter().any(|reason| reason.starts_with("The cut")), "{:?}", outcome.reasons);
    tally.check(&tables, &outcome, |tables, _| {
        solve_for_ticks(&Source::Plan(plan(json!({}), tables.clone())), "best", 2000)
            .unwrap()
            .objective
            .is_some()
    });
    assert_eq!(tally.smallest + tally.others, 1);
}
