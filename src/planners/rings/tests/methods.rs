use super::{paper, paper_without};
use crate::api::{self, Options};
use crate::contract::Planner;
use crate::planners::rings::Rings;
use crate::planners::tests::read;
use crate::testing::{assert_close, assert_proves, options, price, solve, solve_traced};

const TABLE_8: [f64; 3] = [23_356_437.50, 25_510_718.75, 26_990_718.75];

#[test]
fn best_proves_the_three_costs_of_table_8() {
    for (barred, cost) in [&[][..], &[2, 3, 4, 5], &[1, 2, 3, 4]].into_iter().zip(TABLE_8) {
        let outcome = solve(&paper_without(barred), "best");
        assert_proves(&outcome, Some(cost));
        assert!((outcome.objective.unwrap() - cost).abs() < 0.005);
        assert!(outcome.warnings.iter().any(|warning| warning.contains("Time slots")));
    }
}

#[test]
fn grasp_counts_its_configurations_at_both_levels_of_detail() {
    for detail in ["full", "mixed"] {
        let outcome = solve(&paper(|_| {}).with_setting("routing_detail", detail), "grasp");
        let found = &outcome.tables["configurations"];
        let column = |name| (0..found.len()).map(move |row| found.cell(row, name).as_number().unwrap());
        assert_eq!(column("occurrences").sum::<f64>(), 200.0);
        assert_close(column("cost").next().unwrap(), outcome.objective.unwrap());
        assert_eq!(outcome.bound.is_some(), detail == "full");
        if detail == "full" {
            assert_close(outcome.objective.unwrap(), TABLE_8[0]);
        }
    }
}

#[test]
fn a_trace_changes_nothing_and_replays_to_the_ring_sizes() {
    let plan = api::generate("rings", Some(12), 3).unwrap();
    for method in ["best", "grasp"] {
        let options = Options { iterations: Some(2), ..options(method) };
        let (outcome, steps) = solve_traced(&plan, &options);
        assert_eq!(outcome.tables, api::solve(&plan, &options).unwrap().tables);
        assert_close(price(&plan, &outcome.tables).unwrap(), outcome.objective.unwrap());
        let mut sizes = std::collections::BTreeMap::new();
        for step in steps.iter().filter(|step| step.step["type"] == "improve") {
            for change in step.step["sizes"].as_array().unwrap() {
                *sizes.entry(change[0].as_u64().unwrap()).or_insert(0.0) += change[1].as_f64().unwrap();
            }
        }
        let replayed =
            sizes.iter().filter(|(_, size)| **size > 0.0).map(|(ring, size)| format!("R{} {size}", ring + 1));
        let table = &outcome.tables["ring_sizes"];
        let built = (0..table.len()).map(|row| {
            format!(
                "{} {}",
                table.cell(row, "ring").as_text().unwrap(),
                table.cell(row, "size").as_number().unwrap()
            )
        });
        assert_eq!(Vec::from_iter(replayed), Vec::from_iter(built));
    }
}

#[test]
fn generated_candidates_written_into_the_plan_change_nothing() {
    let mut plan = api::generate("rings", Some(7), 2).unwrap().with_setting("interworking", "dual");
    plan.tables.shift_remove("rings");
    let (before, generated) = (solve(&plan, "best"), read::<Rings>(&plan).generated());
    assert!(generated["rings"].len() > before.tables["ring_sizes"].len());
    plan.tables.extend(generated);
    assert_eq!(solve(&plan, "best").tables, before.tables);
    assert!(read::<Rings>(&plan).generated().is_empty());
}

#[test]
fn a_starting_design_is_kept() {
    let plan = paper(|_| {});
    let start = Some(solve(&plan, "best").tables);
    let outcome = api::solve(&plan, &Options { start, time_limit: Some(0.0), ..options("best") }).unwrap();
    assert_close(outcome.objective.unwrap(), TABLE_8[0]);
}

#[test]
fn no_demand_costs_nothing_and_barred_rings_are_named() {
    for method in ["best", "grasp"] {
        assert_proves(&solve(&paper(|_| {}).with_setting("growth", 0), method), Some(0.0));
        let reasons = solve(&paper_without(&[1, 5]), method).reasons.join(" ");
        assert!(reasons.contains("locked out: 1, 5"), "{reasons}");
    }
}

#[test]
fn annealing_and_neighbourhoods_improve_a_larger_plan_repeatably() {
    let plan = api::generate("rings", Some(20), 1).unwrap();
    let options = Options { iterations: Some(1), ..options("best") };
    let (outcome, steps) = solve_traced(&plan, &options);
    assert!(steps.iter().any(|step| step.step["type"] == "neighbourhood"));
    let first = steps.iter().find(|step| step.step["type"] == "improve").unwrap();
    assert!(outcome.objective < first.step["cost"].as_f64());
    assert_eq!(outcome.tables, api::solve(&plan, &options).unwrap().tables);
}

#[test]
fn a_generated_plan_of_any_size_has_a_design() {
    for size in 4..=20 {
        let plan = api::generate("rings", Some(size), 1).unwrap();
        let outcome = api::solve(&plan, &Options { gap: 1.0, ..options("best") }).unwrap();
        assert!(outcome.objective.is_some(), "{size}: {:?}", outcome.reasons);
    }
}
