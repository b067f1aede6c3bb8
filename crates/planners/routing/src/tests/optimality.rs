//! `best` against every combination of paths, scored here from the plan's JSON.

use rand::RngExt;
use serde_json::{Value, json};
use trunkline::unstable::api::{self};
use trunkline_testing::{
    assert_best_proves, assert_fallback_proves, assert_model_agrees, assert_proves, options, rng, solve,
};

use super::plan;

const NODES: u32 = 5;

/// Has parallel trunks, twin circuits, locks, pins, zero delays, and sizes with and without a common unit.
pub fn random_plan(seed: u64) -> (Value, Value) {
    let mut rng = rng(seed);
    let mut below = |limit: u32| rng.random_range(0..limit);
    let settings = json!({
        "delay_weight": ([0.0, 0.2, 0.5, 0.8, 1.0][below(5) as usize]), "overbooking": 1 + below(2),
        "delay_by": (["circuit", "bandwidth"][below(2) as usize]), "growth": ([1.0, 1.1][below(2) as usize]),
    });
    let trunk = |id| {
        let from = id % NODES;
        let to = (from + 1 + if id < NODES { 0 } else { below(NODES - 1) }) % NODES;
        json!({
            "id": id, "from": from, "to": to, "bandwidth": 4 + below(14), "delay": below(9),
            "max_circuits": (below(2) == 0).then_some(1 + below(3)), "lock": (["in", "out"].get(below(16) as usize)),
        })
    };
    let trunks: Value = (0..8).map(trunk).collect();
    let circuit = |id| {
        let (from, stride) = (below(NODES - 2), 1 + below(3));
        let size = f64::from(below(7))
            + if seed.is_multiple_of(3) { f64::from(below(100)).sqrt() / 7.0 } else { 0.0 };
        let mut circuit = json!({"id": id, "from": from, "to": (from + stride) % NODES});
        if below(3) == 0 {
            (circuit["forward"], circuit["reverse"]) = (json!(size), json!(below(3)));
        } else {
            circuit["bandwidth"] = json!(size);
        }
        if below(12) == 0 {
            circuit["path"] = (from..from + stride).collect();
        }
        circuit
    };
    let circuits: Value = (0..5).map(circuit).collect();
    let nodes: Value = (0..NODES).map(|id| json!({"id": id})).collect();
    (settings, json!({"nodes": nodes, "trunks": trunks, "circuits": circuits}))
}

fn number(value: &Value) -> f64 {
    value.as_f64().unwrap()
}

fn simple_paths(trunks: &[Value], visited: &[&Value], end: &Value) -> Vec<Vec<usize>> {
    let at = *visited.last().unwrap();
    if at == end {
        return vec![Vec::new()];
    }
    let mut paths = Vec::new();
    for (index, trunk) in trunks.iter().enumerate() {
        for (here, next) in [(&trunk["from"], &trunk["to"]), (&trunk["to"], &trunk["from"])] {
            if here == at && !visited.contains(&next) {
                let onward = simple_paths(trunks, &[visited, &[next]].concat(), end);
                paths.extend(onward.into_iter().map(|rest| [vec![index], rest].concat()));
            }
        }
    }
    paths
}

/// A circuit's bandwidth, and each path that it may take with its weighted delay.
type Choices = (f64, Vec<(Vec<usize>, f64)>);

struct Enumerator {
    /// Each trunk's bandwidth, and its fewest and most circuits.
    limits: Vec<[f64; 3]>,
    /// Each trunk's load and circuits.
    used: Vec<[f64; 2]>,
    delay_cost: f64,
    peak_cost: f64,
}

impl Enumerator {
    fn least(&mut self, circuits: &[Choices], delay: f64) -> f64 {
        let trunks = || self.used.iter().zip(&self.limits);
        if trunks().any(|([load, count], [bandwidth, _, most])| *load > bandwidth + 1e-9 || count > most) {
            return f64::INFINITY;
        }
        let Some(((size, paths), rest)) = circuits.split_first() else {
            let peak = trunks().map(|([load, _], [bandwidth, ..])| load / bandwidth).fold(0.0, f64::max);
            let locks_hold = trunks().all(|([_, count], [_, fewest, _])| count >= fewest);
            return if locks_hold { self.delay_cost * delay + self.peak_cost * peak } else { f64::INFINITY };
        };
        let (before, mut least) = (self.used.clone(), f64::INFINITY);
        for (path, more) in paths {
            path.iter()
                .for_each(|&trunk| self.used[trunk] = [before[trunk][0] + size, before[trunk][1] + 1.0]);
            least = least.min(self.least(rest, delay + more));
            self.used.clone_from(&before);
        }
        least
    }
}

pub fn optimum(settings: &Value, tables: &Value) -> Option<f64> {
    let trunks = tables["trunks"].as_array().unwrap();
    let mut least_delay = 0.0;
    let choices = |circuit: &Value| {
        let rates =
            || (number(&circuit["forward"]) + number(&circuit["reverse"])) / number(&settings["overbooking"]);
        let size = number(&settings["growth"]) * circuit["bandwidth"].as_f64().unwrap_or_else(rates);
        let weight = if settings["delay_by"] == "circuit" { 1.0 } else { size };
        let timed = |path: Vec<usize>| {
            let delay: f64 = path.iter().map(|&trunk| number(&trunks[trunk]["delay"])).sum();
            (path, weight * delay)
        };
        let mut paths: Vec<_> =
            simple_paths(trunks, &[&circuit["from"]], &circuit["to"]).into_iter().map(timed).collect();
        least_delay += paths.iter().map(|(_, delay)| *delay).fold(f64::INFINITY, f64::min);
        paths.retain(|(path, _)| circuit["path"].is_null() || circuit["path"] == json!(path));
        (size, paths)
    };
    let circuits: Vec<_> = tables["circuits"].as_array().unwrap().iter().map(choices).collect();
    let limits = |trunk: &Value| {
        let most = if trunk["lock"] == "out" {
            0.0
        } else {
            trunk["max_circuits"].as_f64().unwrap_or(f64::INFINITY)
        };
        [number(&trunk["bandwidth"]), f64::from(trunk["lock"] == "in"), most]
    };
    let delta = number(&settings["delay_weight"]);
    let mut enumerator = Enumerator {
        limits: trunks.iter().map(limits).collect(),
        used: vec![[0.0; 2]; trunks.len()],
        delay_cost: delta / if least_delay > 0.0 { least_delay } else { 1.0 },
        peak_cost: 1.0 - delta,
    };
    Some(enumerator.least(&circuits, 0.0)).filter(|least| least.is_finite())
}

#[test]
fn best_matches_brute_force_and_no_method_beats_it() {
    let (mut infeasible, mut heuristic_fell_short) = (0, 0);
    for seed in 0..400 {
        let (settings, tables) = random_plan(seed);
        let optimum = optimum(&settings, &tables);
        let plan = plan(settings, tables);
        assert_best_proves(&plan, optimum);
        assert_model_agrees(&plan, optimum);
        assert_fallback_proves::<crate::Routing>(&plan, optimum);
        infeasible += usize::from(optimum.is_none());
        for method in ["grasp", "min-hop"] {
            let outcome = api::solve(&plan, &options! { iterations: Some(3), ..options(method) }).unwrap();
            assert!(outcome.reasons.is_empty() || optimum.is_none());
            if let Some(score) = outcome.objective {
                assert!(score > optimum.unwrap() - 1e-9);
                heuristic_fell_short += usize::from(score > optimum.unwrap() + 1e-6);
            }
        }
    }
    assert!(
        (40..200).contains(&infeasible) && heuristic_fell_short > 100,
        "{infeasible}, {heuristic_fell_short}"
    );
}

#[test]
fn an_early_bound_never_passes_the_optimum() {
    for seed in 0..4 {
        let plan = api::generate("routing", Some(40), seed).unwrap().with_setting("delay_weight", 0.2);
        let early = api::solve(&plan, &options! { iterations: Some(1), ..options("best") }).unwrap();
        let other_seed = api::solve(&plan, &options! { seed: 9, ..options("best") }).unwrap();
        assert_proves(&solve(&plan, "best"), other_seed.objective);
        assert!(early.bound.unwrap() <= other_seed.objective.unwrap() + 1e-9);
    }
}
