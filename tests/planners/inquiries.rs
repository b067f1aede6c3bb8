//! What the hand-worked plans of `tests/worked.js` do not reach.

use serde_json::json;
use trunkline::unstable::api::studies::Side;
use trunkline::unstable::api::{self, Status};
use trunkline_core::contract::{Plan, Project, StoredResult, digest};
use trunkline_run::Run;
use trunkline_solver::model::Sense;
use trunkline_studies::*;
use trunkline_testing::{self as testing, assert_close, solve};

fn towns(weight: f64) -> Plan {
    let areas = json!([{"id": "a", "weight": weight}, {"id": "b", "weight": 4}]);
    let sites = json!([{"id": "A", "covers": ["a"]}, {"id": "B", "covers": ["b"]}]);
    testing::plan("coverage", json!({"open": 1}), json!({"areas": areas, "sites": sites}))
}

fn solved(plan: &Plan) -> Subject {
    Side { plan: plan.clone(), result: Some((&solve(plan, "best")).into()) }.subject().unwrap()
}

#[test]
fn a_cost_is_a_range_exactly_when_the_gaps_exceed_it() {
    const WIDER: (bool, bool) = (true, true);
    const NARROWER: (bool, bool) = (false, true);
    for (sense, sign) in [(Sense::Minimise, 1.0), (Sense::Maximise, -1.0)] {
        let cost = |(releases, is_nested), (objective, bound): (f64, f64), variant: (f64, f64)| {
            let baseline = Baseline {
                sense,
                objective: sign * objective,
                bound: Some(sign * bound),
                releases,
                is_nested,
            };
            let Cost { amount, least, most, is_range } =
                baseline.cost(sign * variant.0, Some(sign * variant.1));
            (amount, least.unwrap(), most.unwrap(), is_range)
        };
        assert_eq!(cost(WIDER, (120.0, 118.0), (100.0, 97.0)), (20.0, 18.0, 23.0, false));
        assert_eq!(cost(WIDER, (104.0, 98.0), (100.0, 97.0)), (4.0, 0.0, 7.0, true));
        assert_eq!(cost(NARROWER, (100.0, 97.0), (104.0, 98.0)), (4.0, 0.0, 7.0, true));
        assert_eq!(cost(NARROWER, (500.0, 100.0), (100.0, 100.0)), (-400.0, 0.0, 0.0, true));
        assert_eq!(cost((false, false), (100.0, 97.0), (104.0, 98.0)), (4.0, -2.0, 7.0, true));
        assert_eq!(cost(NARROWER, (100.0, 100.0), (100.0, 100.0)), (0.0, 0.0, 0.0, false));
    }
    let unproved =
        Baseline { sense: Sense::Minimise, objective: 9.0, bound: None, releases: false, is_nested: true };
    assert_eq!(
        unproved.cost(12.0, Some(12.0)),
        Cost { amount: 3.0, least: Some(3.0), most: None, is_range: true }
    );
}

#[test]
fn a_stored_proof_holds_only_for_its_own_plan_and_its_own_design() {
    let stored = StoredResult::from(&solve(&towns(3.0), "best"));
    let restored = |plan: Plan, stored: &StoredResult| {
        let outcome = api::restore(&*api::load(plan).unwrap(), stored).unwrap();
        (outcome.status, outcome.objective, outcome.bound)
    };
    assert_eq!(restored(towns(3.0), &stored), (Status::Optimal, Some(4.0), Some(4.0)));
    assert_eq!(restored(towns(9.0), &stored), (Status::Feasible, Some(4.0), None));
    let contradicted = StoredResult { bound: Some(3.0), objective: Some(99.0), ..stored };
    assert_eq!(restored(towns(3.0), &contradicted), (Status::Feasible, Some(4.0), None));
}

#[test]
fn a_digest_is_part_of_the_format_and_ignores_what_no_planner_reads() {
    let description = api::describe("coverage").unwrap();
    let mut noted = json!(towns(3.0));
    noted["title"] = json!("Other");
    noted["tables"]["areas"][0] = json!({"owner": "Ada", "lat": null, "weight": 3, "id": "a"});
    // Stored results would lose their proofs if this value changed.
    assert_eq!(digest(&Plan::from_json(&noted.to_string()).unwrap(), &description), "5881f3aee3fd6436");
    assert_eq!(digest(&towns(3.0), &description), "5881f3aee3fd6436");
}

#[test]
fn a_project_names_its_faults() {
    let fault = |scenarios: serde_json::Value| {
        Project::from_json(&json!({"trunkline": 1, "scenarios": scenarios}).to_string()).unwrap_err().message
    };
    let scenario = |name: &str| json!({"name": name, "plan": towns(3.0)});
    assert_eq!(fault(json!([])), "The project has no scenario.");
    assert_eq!(
        fault(json!([scenario("A"), scenario("A")])),
        "Scenario 2: An earlier one is also named \"A\"."
    );
    assert!(
        fault(json!([scenario("A"), {"name": "B", "plan": Plan::new("rings", "")}])).contains("for rings")
    );
    assert!(fault(json!([{"name": "A"}])).contains("scenarios[0]"));
    let project = json!({"trunkline": 1, "scenarios": [scenario("A")]}).to_string();
    assert!(Plan::from_json(&project).unwrap_err().message.contains("a project"));
}

#[test]
fn a_design_that_is_drawn_as_it_stands_costs_the_same_and_differs_from_itself_in_nothing() {
    for (description, plan) in testing::small_plans() {
        let (planner, subject) = (description.name, solved(&plan));
        let drawn = plan_as_drawn(&subject, &taken_rows(&subject)).unwrap();
        assert_close(solve(&drawn, "best").objective.unwrap(), subject.result.objective.unwrap());
        let same = compare(&subject, &subject).unwrap();
        assert!(same.changes.is_empty() && same.inputs.is_empty(), "{planner}");
    }
}

#[test]
fn todays_design_need_not_meet_the_goal_or_survive_failures() {
    let mut priced = towns(3.0).with_setting("site_cost", 10);
    let today = solve(&priced, "best").tables;
    priced = priced.with_setting("goal", "target");
    let found = api::studies::changes(&priced, today, &solved(&priced)).unwrap();
    assert_eq!((found.objective.before, found.objective.after), (Some(10.0), Some(20.0)));

    let plain = api::generate("capacity", Some(5), 1).unwrap();
    let protected = plain.clone().with_setting("survive", "links");
    let found = api::studies::changes(&protected, solve(&plain, "best").tables, &solved(&protected)).unwrap();
    assert!(found.saving.unwrap().amount < 0.0);
}

#[test]
fn doing_without_an_existing_site_has_a_cost() {
    let mut plan = towns(3.0);
    plan.tables["sites"].set(0, "existing", true.into());
    let answer = why(&solved(&plan), &RowName { table: "sites".to_owned(), id: "A".into() }).unwrap();
    assert_eq!(answer.taken, Some(true));
    assert_eq!(solve(&answer.opposite.unwrap().plan, "best").objective, Some(4.0));
}

#[test]
fn a_setting_that_the_goal_ignores_cannot_be_swept() {
    let watch = |_| std::ops::ControlFlow::Continue(());
    let refusal = api::sweep(&towns(3.0), "budget", &[1.0], &testing::options("best"), &watch).unwrap_err();
    assert!(refusal[0].message.starts_with("\"budget\" cannot be swept."));
}

#[test]
fn a_trunk_that_is_drawn_need_not_carry_anything() {
    let trunks = ["AB", "AC", "CB"]
        .map(|id| json!({"id": id, "from": id[..1], "to": id[1..], "bandwidth": 9, "delay": 1}));
    let circuits = json!([{"id": "c", "from": "A", "to": "B", "bandwidth": 1}]);
    let nodes = ["A", "B", "C"].map(|id| json!({"id": id}));
    let subject = solved(&testing::plan(
        "routing",
        json!({}),
        json!({"nodes": nodes, "trunks": trunks, "circuits": circuits}),
    ));
    let all = RowNames::from([("trunks".to_owned(), ["AB", "AC", "CB"].map(str::to_owned).to_vec())]);
    assert_eq!(solve(&plan_as_drawn(&subject, &all).unwrap(), "best").objective, subject.result.objective);
}

#[test]
fn failures_that_time_leaves_untried_are_counted() {
    let study = failures(&solved(&towns(3.0)), &Run::new(|| 0.0, 0.0, 0)).unwrap();
    assert_eq!((study.failures.len(), study.untried), (0, 1));
}

#[test]
fn scenarios_in_two_currencies_have_no_difference_in_money() {
    let priced = |currency: &str| {
        solved(
            &towns(3.0)
                .with_setting("goal", "target")
                .with_setting("site_cost", 5)
                .with_setting("currency", currency),
        )
    };
    let found = compare(&priced("€"), &priced("CHF")).unwrap();
    assert_eq!(found.objective.texts, ["€10", "10 CHF", ""]);
    assert!(found.saving.is_none() && found.caveats[0].contains("€ and the other in CHF"));
}

#[test]
fn only_the_settings_that_bear_on_a_result_are_listed() {
    let nodes = json!([{"id": "A"}, {"id": "B"}]);
    let facilities = json!([{"id": "AB", "from": "A", "to": "B", "new_cost": 1}]);
    let demands = json!([{"from": "A", "to": "B", "circuits": [30]}]);
    let tables = json!({"nodes": nodes, "facilities": facilities, "demands": demands});
    let plan = testing::plan(
        "capacity",
        json!({"module": 100, "blocking": 0.02, "capacity_unit": "Gbit/s"}),
        tables,
    );
    let side = Side { result: Some((&solve(&plan, "best")).into()), plan };
    let answer = api::studies::answer(api::studies::Inquiry::Premises { seconds: 1e9 }, side, None, || 0.0);
    let premises = json!(answer.unwrap());
    assert_eq!(premises["settings"], json!([["Survive the failure of", "none"], ["Module", "100 Gbit/s"]]));
    assert!(premises["unprotected"].as_str().unwrap().starts_with("Nothing is protected"));
}

#[test]
fn a_comparison_says_when_an_edit_has_moved_the_automatic_alternates() {
    let ladder = |shortcut: &[&str]| {
        let link = |id: &&str| {
            let kind = if *id == "AD" { "high_usage" } else { "final" };
            json!({"id": id, "from": id[..1], "to": id[1..], "kind": kind, "circuits": [1]})
        };
        let links = Vec::from_iter(["AB", "BC", "CD", "AD"].iter().chain(shortcut).map(link));
        let nodes = ["A", "B", "C", "D"].map(|id| json!({"id": id}));
        let systems = json!([{"id": "S", "capacity": 10, "unit_cost": 1}]);
        solved(&testing::plan(
            "expansion",
            json!({"years": [0]}),
            json!({"nodes": nodes, "links": links, "systems": systems}),
        ))
    };
    assert!(compare(&ladder(&[]), &ladder(&[])).unwrap().caveats.is_empty());
    assert!(
        compare(&ladder(&[]), &ladder(&["BD"])).unwrap().caveats[0]
            .contains("alternate route changed for AD")
    );
}
