//! The simulation, the search and the bound, against the oracle.

use std::rc::Rc;

use rand::RngExt;
use serde_json::json;
use trunkline::unstable::api;
use trunkline_core::contract::{Goal, Search};
use trunkline_run::Run;
use trunkline_solver::model::Sense;
use trunkline_testing::{self as testing, assert_close, options, rng, solve};

use super::oracle::Oracle;
use super::{column, plan, random_tables};
use crate::Igp;
use crate::methods::{Bound, Network, Peaks, States};

const LEVELS: [&str; 4] = ["none", "links", "groups", "all"];

fn search_for(plan: &trunkline_core::contract::Plan) -> (Rc<Igp>, Search<Igp>) {
    let planner = Rc::new(testing::read::<Igp>(plan));
    (
        Rc::clone(&planner),
        Search::new(planner, Sense::Minimise, Run::unlimited(), Goal { gap: 0.0, iterations: None }),
    )
}

#[test]
fn every_load_is_the_oracles() {
    for seed in 0..120 {
        let (tables, survive) = (random_tables(&mut rng(seed), [7, 11, 14, 2], 3), LEVELS[seed as usize % 4]);
        let (oracle, outcome) = (
            Oracle::new(&tables, survive),
            solve(&plan(json!({"survive": survive}), tables.clone()), "present"),
        );
        assert_close(outcome.objective.unwrap(), oracle.peak(&oracle.today));
        for (name, level) in [("utilisation", "none"), ("worst_utilisation", "all")] {
            let (expected, loads) =
                (Oracle::new(&tables, level).utilisations(&oracle.today), &outcome.tables["loads"]);
            for row in 0..loads.len() {
                let [link, from] = ["link", "from"]
                    .map(|column| loads.cell(row, column).to_string()[1..].parse::<usize>().unwrap());
                let arc = 2 * link + usize::from(oracle.arcs[2 * link].0 != from);
                assert_close(loads.cell(row, name).as_number().unwrap(), expected[arc]);
            }
        }
    }
}

#[test]
fn the_routings_of_the_search_follow_any_changes() {
    for seed in 0..40 {
        let (rng, survive) = (&mut rng(seed), LEVELS[seed as usize % 4]);
        let tables = random_tables(rng, [8, 13, 20, 1], 4);
        let (oracle, (planner, search)) =
            (Oracle::new(&tables, survive), search_for(&plan(json!({"survive": survive}), tables)));
        let network = Network::new(&planner, &search);
        let mut states = search.run.complete(States::new(&network, oracle.today.clone())).unwrap();
        for _ in 0..30 {
            let changes = [(); 2].map(|()| (rng.random_range(0..26_u32) as usize, rng.random_range(1..6)));
            states.attempt(&changes, 0, f64::INFINITY);
            if rng.random() {
                states.commit(&changes);
            } else {
                states.undo();
            }
            let peaks = search.run.complete(Peaks::of(&network, &states.metrics)).unwrap();
            search.run.complete(states.heed(&peaks)).unwrap();
            assert_close(states.peak().max(network.bridge_peak), oracle.peak(&states.metrics));
        }
    }
}

#[test]
fn the_bound_is_that_of_split_flows() {
    for seed in 0..24 {
        let (tables, survive) = (random_tables(&mut rng(seed), [6, 10, 6, 2], 3), LEVELS[seed as usize % 2]);
        let (oracle, (planner, search)) =
            (Oracle::new(&tables, survive), search_for(&plan(json!({"survive": survive}), tables)));
        let network = Network::new(&planner, &search);
        search.prove(network.bridge_peak);
        let peaks = search.run.complete(Peaks::of(&network, &oracle.today)).unwrap();
        search.run.complete(Bound::new(&network, &peaks).advance(u64::MAX)).unwrap();
        assert_close(search.bound().unwrap(), oracle.split_flow_peak());
    }
}

#[test]
fn tiny_plans_are_proved_under_every_rule() {
    for seed in 0..48 {
        let (rng, survive) = (&mut rng(seed), LEVELS[usize::from(seed % 4 == 3)]);
        let mut tables = random_tables(rng, [3, 4, 3, 1], 2);
        let (symmetric, is_locked, most) =
            (rng.random_bool(0.3), rng.random_bool(0.3), rng.random_range(0..8));
        tables["links"][0]["lock"] = json!(is_locked.then_some("in"));
        let oracle = Oracle::new(&tables, survive);
        let optimum = oracle.optimum(2, |metrics| {
            let size = if symmetric { 2 } else { 1 };
            metrics.chunks(size).zip(oracle.today.chunks(size)).filter(|(new, old)| new != old).count()
                <= most
                && (!symmetric || metrics.chunks(2).all(|pair| pair[0] == pair[1]))
                && (!is_locked || metrics[..2] == oracle.today[..2])
        });
        let plan = plan(
            json!({"survive": survive, "symmetric": symmetric, "max_changes": most, "max_metric": 2}),
            tables,
        );
        testing::assert_best_proves(&plan, optimum);
        testing::assert_model_agrees(&plan, optimum);
    }
}

#[test]
fn wide_metrics_do_at_least_as_well_as_narrow_ones() {
    for seed in 0..12 {
        let tables = random_tables(&mut rng(seed), [4, 5, 5, 1], 2);
        let narrow = Oracle::new(&tables, "none").optimum(2, |_| true).unwrap();
        let plan = plan(json!({}), tables);
        let outcome = solve(&plan, "best");
        assert!(outcome.objective.unwrap() <= narrow + 1e-9, "seed {seed}");
        testing::assert_best_proves(&plan, outcome.objective);
    }
}

#[test]
fn the_curve_falls_to_the_design_and_one_change_is_the_best_there_is() {
    for seed in 0..4 {
        let tables = random_tables(&mut rng(seed), [9, 18, 40, 1], 5);
        let oracle = Oracle::new(&tables, "none");
        let with = |arc: usize, metric| {
            oracle.peak(&[&oracle.today[..arc], &[metric], &oracle.today[arc + 1..]].concat())
        };
        let best_single =
            (0..36 * 24).map(|code| with(code / 24, 1 + code as u32 % 24)).fold(f64::INFINITY, f64::min);
        let plan = plan(json!({"max_changes": 4, "max_metric": 24}), tables);
        let outcome = api::solve(&plan, &options! { iterations: Some(6), ..options("best") }).unwrap();
        let [changes, peaks]: [Vec<f64>; 2] =
            ["changes", "peak"].map(|name| serde_json::from_value(column(&outcome, "curve", name)).unwrap());
        assert!(
            changes.is_sorted_by(|a, b| a < b) && peaks.is_sorted_by(|a, b| a > b),
            "{changes:?} {peaks:?}"
        );
        assert_close(peaks[0], oracle.peak(&oracle.today));
        assert_close(peaks[changes.partition_point(|&count| count <= 1.0) - 1], best_single);
        assert_eq!(
            (changes.last(), peaks.last()),
            (outcome.figures.get("changes"), outcome.objective.as_ref())
        );
    }
}

#[test]
fn a_larger_plan_keeps_its_locks_and_its_symmetry_and_is_bettered() {
    let mut plan = json!(api::generate("igp", Some(20), 1).unwrap());
    plan["settings"] = json!({"symmetric": true, "survive": "links", "max_metric": 63});
    (0..5).for_each(|link| plan["tables"]["links"][3 * link]["lock"] = json!("in"));
    let plan = super::plan(plan["settings"].take(), plan["tables"].take());
    let outcome = api::solve(&plan, &options! { iterations: Some(3), ..options("best") }).unwrap();
    assert!(outcome.objective.unwrap() < 0.9 * solve(&plan, "present").objective.unwrap());
    assert_eq!(column(&outcome, "metrics", "forward"), column(&outcome, "metrics", "reverse"));
    assert!((0..5).all(|link| column(&outcome, "metrics", "forward")[3 * link] == 10));
}
