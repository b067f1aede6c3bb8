//! Configurations and cuts against the plain program, with no design at hand that could hide a lost optimum.

use rand::RngExt;
use serde_json::{Value, json};
use trunkline_core::contract::{Namer, Planner};
use trunkline_run::Run;
use trunkline_search::exact::Encoding;
use trunkline_solver::mip::{self, MipOptions, NoHooks};
use trunkline_solver::model::Model;
use trunkline_testing::read;
use trunkline_testing::{self as testing, assert_close};

use super::{ExtendedFormulation, Root};
use crate::Expansion;
use crate::methods::anneal::Annealer;
use crate::methods::reasons::check_locks;
use crate::model::Program;

/// Two final links in a row, which three high-usage links share. Odd seeds have a third, as a second route.
fn random_plan(seed: u64) -> Expansion {
    let mut rng = testing::rng(seed);
    let mut whole = |most: u32| rng.random_range(0..=most);
    let ends = [("A", "B"), ("B", "C"), ("A", "C"), ("A", "B"), ("A", "C"), ("A", "C")];
    let link = |(index, (from, to)): (usize, (&str, &str))| {
        let kind = if [0, 1, 5].contains(&index) { "final" } else { "high_usage" };
        let circuits = if index == 5 { [0; 3] } else { [whole(9), whole(14), 3 + whole(15)] };
        let lock = ["in", "out"].get(whole(20) as usize);
        json!({"id": index, "from": from, "to": to, "kind": kind, "circuits": circuits, "lock": lock})
    };
    let links = Vec::from_iter(ends.into_iter().enumerate().map(link));
    let system = |(id, capacity): (usize, u32)| {
        let mut row = json!({"id": id, "capacity": capacity, "unit_cost": 30 + 2 * capacity + whole(30), "circuit_cost": whole(5)});
        match whole(15) {
            0 => row["total_units"] = json!(whole(3)),
            1 => row["period_units"] = json!([3, whole(1), whole(1)]),
            2 => row["period_circuits"] = json!([40, whole(10), whole(10)]),
            _ => {}
        }
        row
    };
    let systems = Vec::from_iter([6, 13, 30].into_iter().enumerate().map(system));
    let routes = [(2, &[0, 1][..]), (3, &[0]), (4, &[0, 1]), (4, &[5])];
    let routes = routes[..3 + seed as usize % 2].iter().map(|(link, via)| json!({"link": link, "via": via}));
    let price = json!({"link": whole(4), "system": whole(2), "period": 2, "unit_cost": whole(150), "circuit_cost": whole(9)});
    let installed = json!({"link": whole(4), "system": whole(2), "units": 1, "circuits": whole(6)});
    let mut tables = json!({
        "nodes": [{"id": "A"}, {"id": "B"}, {"id": "C"}],
        "links": links,
        "systems": systems,
        "alternates": Value::from_iter(routes),
        "costs": Vec::from_iter((whole(2) == 0).then_some(price)),
        "installed": Vec::from_iter((whole(1) == 0).then_some(installed)),
    });
    if seed.is_multiple_of(3) {
        tables["switches"] =
            json!([{"id": "S", "capacity": 5 + whole(20), "unit_cost": whole(25), "circuit_cost": whole(1)}]);
    }
    let settings = json!({"years": [0, 2, 4], "interest": f64::from(whole(3)) / 10.0, "growth": 1.0 + f64::from(whole(1)) / 7.0});
    read(&testing::plan("expansion", settings, tables))
}

fn optimum(model: &Model, run: &Run) -> Option<(Vec<f64>, f64)> {
    run.complete(mip::solve(model, &MipOptions::default(), &mut NoHooks, run)).solution
}

#[test]
fn configurations_keep_an_optimum_and_cuts_keep_every_design() {
    let (mut tried, mut matched) = (0, 0);
    for (seed, plan) in
        (0..40).map(|seed| (seed, random_plan(seed))).filter(|(_, plan)| check_locks(plan).is_ok())
    {
        let (run, program) = (Run::unlimited(), Program::whole(&plan, Namer::NONE));
        let Some((_, least)) = optimum(&program.model, &run) else { continue };
        let (extended, uncut) = run.complete(ExtendedFormulation::new(program, &run)).unwrap();
        let mut root = Root::new(uncut.clone(), None);
        while let Some(round) = run.complete(root.next_round(&extended, &run)).unwrap() {
            assert!(round.bound <= least + 1e-6, "seed {seed}");
        }
        let model = root.into_model();
        let best = extended.design(&optimum(&model, &run).unwrap().0);
        assert_close(plan.evaluate(&best).unwrap(), least);

        // One hot sweep gives an arbitrary design, and a long cooling a good one. Both ignore the supplies.
        let unlimited = plan.without_supplies();
        let mut annealer = run.complete(Annealer::new(&unlimited, &run)).unwrap().unwrap();
        for sweeps in [1; 20].into_iter().chain([200]) {
            let design = run.complete(annealer.cool(&best, 2.0, sweeps, &run)).unwrap().unwrap();
            let cost = unlimited.evaluate(&design).unwrap();
            matched += usize::from(sweeps > 1 && cost <= 1.05 * least);
            if let Some(values) = extended.values(&design).filter(|values| uncut.admits(values, 1e-6)) {
                assert!(model.admits(&values, 1e-6), "seed {seed}");
                tried += 1;
            }
        }
    }
    assert!(tried > 100 && matched > 20, "{tried} designs were tried, and {matched} coolings came close");
}

/// Chains of final links, where most cuts are over two of them.
#[test]
fn cuts_over_pairs_of_links_keep_the_optimum() {
    let (run, mut pair_cuts) = (Run::unlimited(), 0);
    for seed in 0..30 {
        let mut rng = testing::rng(seed);
        let mut whole = |most: u32| rng.random_range(0..=most);
        let link = |id: u32| {
            let from = if id < 4 { id } else { whole(2) };
            let (kind, to) =
                if id < 4 { ("final", from + 1) } else { ("high_usage", from + 2 + whole(2 - from)) };
            json!({"id": id, "from": from, "to": to, "kind": kind, "circuits": [2 + whole(if id < 4 { 25 } else { 14 })]})
        };
        let tables = json!({
            "nodes": Value::from_iter((0..5).map(|id| json!({"id": id}))),
            "links": Value::from_iter((0..13).map(link)),
            "systems": [{"id": "S", "capacity": 7, "unit_cost": 50}, {"id": "L", "capacity": 40, "unit_cost": 110}],
        });
        let plan: Expansion = read(&testing::plan("expansion", json!({"years": [0]}), tables));
        let program = Program::whole(&plan, Namer::NONE);
        let least = optimum(&program.model, &run).unwrap().1;
        let (extended, uncut) = run.complete(ExtendedFormulation::new(program, &run)).unwrap();
        let mut root = Root::new(uncut, None);
        while run.complete(root.next_round(&extended, &run)).unwrap().is_some() {}
        let model = root.into_model();
        assert_close(optimum(&model, &run).unwrap().1, least);
        let has = |terms: &[(usize, f64)], link: usize| {
            extended.choices[link][0].iter().any(|choice| terms.iter().any(|term| term.0 == choice.variable))
        };
        pair_cuts += model
            .constraints
            .iter()
            .filter(|row| (0..4).filter(|&link| has(&row.terms, link)).count() == 2)
            .count();
    }
    assert!(pair_cuts > 20, "{pair_cuts}");
}
