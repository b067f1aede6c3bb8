use trunkline::unstable::api::{self};
use trunkline_core::contract::Planner;
use trunkline_testing::read;
use trunkline_testing::{assert_close, assert_proves, narrate, options, price, solve};

use super::{paper, paper_without};
use crate::Rings;

const TABLE_8: [f64; 3] = [23_356_437.50, 25_510_718.75, 26_990_718.75];

#[test]
fn best_proves_the_three_costs_of_table_8() {
    for (barred, cost) in [&[][..], &[2, 3, 4, 5], &[1, 2, 3, 4]].into_iter().zip(TABLE_8) {
        let outcome = solve(&paper_without(barred), "best");
        assert_proves(&outcome, Some(cost));
        assert!((outcome.objective.unwrap() - cost).abs() < 0.005);
        assert_eq!(outcome.figures["interchanges"], 0.0);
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
fn grasp_draws_above_its_threshold_and_restores_a_ring_only_for_stranded_traffic() {
    let plan = api::generate("rings", Some(12), 3).unwrap();
    let (outcome, trace) = narrate(&plan, &options! { iterations: Some(2), ..options("grasp") });
    assert_close(price(&plan, &outcome.tables).unwrap(), outcome.objective.unwrap());
    let [draws, shrinks, restores] = ["draw", "shrink", "restore"].map(|kind| {
        Vec::from_iter(trace.steps.iter().filter(|step| step.kind == kind).map(|step| &step.data))
    });
    assert!(!shrinks.is_empty() && !restores.is_empty());
    assert_eq!(draws.len(), shrinks.len() + restores.len());
    assert!(draws.iter().all(|draw| draw["gamma"].as_f64() >= draw["threshold"].as_f64()));
    assert!(restores.iter().all(|restore| restore["stranded"].as_f64() > Some(0.0)));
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
    let outcome = api::solve(&plan, &options! { start, time_limit: Some(0.0), ..options("best") }).unwrap();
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
    let options = options! { iterations: Some(2), ..options("best") };
    let (outcome, trace) = narrate(&plan, &options);
    let first = |kind: &str| trace.steps.iter().find(|step| step.kind == kind);
    assert!(first("anneal").is_some() && first("neighbourhood").is_some());
    assert!(outcome.objective < first("keep").unwrap().value);
    assert_eq!(outcome.tables, api::solve(&plan, &options).unwrap().tables);
}

#[test]
fn a_generated_plan_of_any_size_has_a_design() {
    for size in 4..=20 {
        let plan = api::generate("rings", Some(size), 1).unwrap();
        let outcome = api::solve(&plan, &options! { gap: 1.0, ..options("best") }).unwrap();
        assert!(outcome.objective.is_some(), "{size}: {:?}", outcome.reasons);
    }
}
