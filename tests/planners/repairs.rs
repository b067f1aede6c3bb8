//! After an edit, `best` starts from the earlier design.

use rand::seq::IndexedRandom;
use serde_json::{Value, json};
use trunkline::unstable::api::{self, Outcome};
use trunkline_core::contract::{Description, Plan, Role};
use trunkline_core::table::Tables;
use trunkline_testing::{assert_proves, options, rng, small_plans, solve};

const EDITS_OF_EACH_KIND: usize = 6;

/// More and less demand, and in each table a row locked in, locked out, or deleted.
fn edits(description: &Description, plan: &Plan) -> Vec<Plan> {
    let (mut rng, json) = (rng(1), json!(plan));
    let mut edited: Vec<_> = [0.8, 1.3].map(|growth| plan.clone().with_setting("growth", growth)).into();
    for spec in description.tables.iter().filter(|spec| plan.tables.contains_key(spec.name)) {
        let rows: Vec<_> = (0..plan.tables[spec.name].len()).collect();
        for &row in rows.sample(&mut rng, EDITS_OF_EACH_KIND) {
            let mut edit = |change: &dyn Fn(&mut Vec<Value>)| {
                let mut json = json.clone();
                change(json["tables"][spec.name].as_array_mut().unwrap());
                edited.push(Plan::from_json(&json.to_string()).unwrap());
            };
            edit(&|rows| _ = rows.remove(row));
            for lock in ["in", "out"].into_iter().filter(|_| spec.has_role(Role::Lock)) {
                edit(&|rows| rows[row]["lock"] = json!(lock));
            }
        }
    }
    edited.retain(|plan| api::load(plan.clone()).is_ok());
    edited
}

fn solve_from(plan: &Plan, start: &Tables) -> Outcome {
    api::solve(plan, &options! { start: Some(start.clone()), ..options("best") }).unwrap()
}

fn says(outcome: &Outcome, fate: &str) -> bool {
    outcome.warnings.iter().any(|warning| warning.starts_with(&format!("The starting design was {fate}.")))
}

#[test]
fn a_design_that_an_edit_breaks_is_repaired_and_the_optimum_is_still_found() {
    for (description, plan) in small_plans() {
        let (earlier, mut repaired, mut ignored) = (solve(&plan, "best").tables, 0, 0);
        for plan in edits(&description, &plan) {
            let outcome = solve_from(&plan, &earlier);
            if says(&outcome, "repaired") {
                assert_proves(&outcome, solve(&plan, "best").objective);
                repaired += 1;
            }
            ignored += usize::from(says(&outcome, "ignored") && outcome.objective.is_some());
        }
        assert!(repaired > 0 && ignored == 0, "{}: {repaired} repaired, {ignored} ignored", description.name);
    }
}

#[test]
fn a_papers_method_ignores_it_and_the_page_is_spared_the_warning() {
    let plan = api::generate("coverage", Some(120), 1).unwrap();
    let start = Some(solve(&plan, "best").tables);
    let fewer = plan.with_setting("open", 2);
    let greedy = api::solve(&fewer, &options! { start: start.clone(), ..options("greedy") }).unwrap();
    assert!(says(&greedy, "ignored"));
    let quiet = options! { start, start_predates_edits: true, ..options("best") };
    assert_eq!(api::solve(&fewer, &quiet).unwrap().warnings, [""; 0]);
}
