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

/// Adds duplex trunks, limits on delay, backups and risk groups, each to about half of the plans.
pub fn random_plan_with_terms(seed: u64) -> (Value, Value) {
    let ((mut settings, mut tables), mut rng) = (random_plan(seed), rng(!seed));
    let mut below = |limit: u32| rng.random_range(0..limit);
    let [duplex, has_limits, has_backups, has_groups] = [1, 2, 4, 8].map(|bit| seed & bit != 0);
    settings["duplex"] = json!(duplex);
    let circuits = tables["circuits"].as_array_mut().unwrap();
    circuits.truncate(4);
    if below(2) == 0 {
        // Twins, the second of which may run the other way.
        circuits[1] = circuits[0].clone();
        circuits[1]["id"] = json!(1);
        if circuits[1]["path"].is_null() && below(2) == 0 {
            (circuits[1]["from"], circuits[1]["to"]) =
                (circuits[0]["to"].clone(), circuits[0]["from"].clone());
        }
    }
    for circuit in circuits {
        circuit["max_delay"] = json!((has_limits && below(2) == 0).then_some(6 + below(9)));
        circuit["protection"] = json!((has_backups && below(2) == 0).then_some("dedicated"));
    }
    for trunk in tables["trunks"].as_array_mut().unwrap() {
        if has_backups {
            trunk["bandwidth"] = json!(number(&trunk["bandwidth"]) + 4.0);
        }
        trunk["risk_groups"] = ["a", "b"].into_iter().filter(|_| has_groups && below(4) == 0).collect();
    }
    for node in tables["nodes"].as_array_mut().unwrap() {
        node["risk_groups"] = ["b", "c"].into_iter().filter(|_| has_groups && below(6) == 0).collect();
    }
    (settings, tables)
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

/// One way to route a circuit: its weighted delay, and each load with its trunk and direction.
type Choice = (f64, Vec<(usize, usize, f64)>);

struct Enumerator {
    /// Each trunk's bandwidth, and its fewest and most circuits.
    limits: Vec<[f64; 3]>,
    /// The load and the circuits of each trunk, in each direction.
    used: Vec<[[f64; 2]; 2]>,
    delay_cost: f64,
    peak_cost: f64,
    least: f64,
}

impl Enumerator {
    fn try_all(&mut self, circuits: &[Vec<Choice>], delay: f64) {
        let trunks = || self.used.iter().zip(&self.limits);
        let directions = || trunks().flat_map(|(used, limits)| used.iter().map(move |used| (used, limits)));
        let peak = directions().map(|([load, _], [bandwidth, ..])| load / bandwidth).fold(0.0, f64::max);
        let score = self.delay_cost * delay + self.peak_cost * peak;
        if score >= self.least
            || peak > 1.0 + 1e-10
            || directions().any(|([_, count], [.., most])| count > most)
        {
            return;
        }
        let Some((choices, rest)) = circuits.split_first() else {
            if trunks().all(|([[_, forward], [_, reverse]], [_, fewest, _])| forward + reverse >= *fewest) {
                self.least = score;
            }
            return;
        };
        let before = self.used.clone();
        for (more, loads) in choices {
            for &(trunk, direction, load) in loads {
                self.used[trunk][direction][0] += load;
                self.used[trunk][direction][1] += 1.0;
            }
            self.try_all(rest, delay + more);
            self.used.clone_from(&before);
        }
    }
}

/// The names of the groups whose failure cuts a path, but for those that take one of its ends.
fn risks<'a>(tables: &'a Value, circuit: &Value, path: &[usize]) -> Vec<&'a Value> {
    let groups = |row: &'a Value| row["risk_groups"].as_array().into_iter().flatten();
    let at_ends =
        |row: &Value| ["from", "to"].map(|end| groups(&tables["nodes"][number(&row[end]) as usize]));
    let trunks = path.iter().map(|&trunk| &tables["trunks"][trunk]);
    let met = trunks.flat_map(|trunk| groups(trunk).chain(at_ends(trunk).into_iter().flatten()));
    met.filter(|&name| at_ends(circuit).into_iter().flatten().all(|own| own != name)).collect()
}

/// A circuit's least weighted delay, and its choices.
fn choices(settings: &Value, tables: &Value, circuit: &Value) -> (f64, Vec<Choice>) {
    let (trunks, duplex) = (tables["trunks"].as_array().unwrap(), settings["duplex"] == true);
    let rates =
        || ["forward", "reverse"].map(|rate| number(&circuit[rate]) / number(&settings["overbooking"]));
    let rates = circuit["bandwidth"].as_f64().map_or_else(rates, |bandwidth| [bandwidth, 0.0]);
    let [forward, reverse] = rates.map(|rate| rate * number(&settings["growth"]));
    let weight = if settings["delay_by"] == "circuit" { 1.0 } else { forward + reverse };
    let delay = |path: &[usize]| path.iter().map(|&trunk| number(&trunks[trunk]["delay"])).sum::<f64>();
    let loads = |path: &[usize]| {
        let (mut at, mut loads) = (&circuit["from"], Vec::new());
        for &trunk in path {
            let direction = usize::from(trunks[trunk]["to"] == *at);
            at = &trunks[trunk][["to", "from"][direction]];
            loads.push(if duplex { (trunk, direction, forward) } else { (trunk, 0, forward + reverse) });
            loads.extend((duplex && reverse > 0.0).then_some((trunk, 1 - direction, reverse)));
        }
        loads
    };
    let mut paths = simple_paths(trunks, &[&circuit["from"]], &circuit["to"]);
    let least = weight * paths.iter().map(|path| delay(path)).fold(f64::INFINITY, f64::min);
    paths.retain(|path| circuit["max_delay"].as_f64().is_none_or(|most| delay(path) <= most));
    let mut choices = Vec::new();
    for path in paths.iter().filter(|&path| circuit["path"].is_null() || circuit["path"] == json!(path)) {
        if circuit["protection"] != "dedicated" {
            choices.push((weight * delay(path), loads(path)));
            continue;
        }
        let own = risks(tables, circuit, path);
        for backup in paths.iter().filter(|backup| backup.iter().all(|trunk| !path.contains(trunk))) {
            if risks(tables, circuit, backup).iter().all(|name| !own.contains(name)) {
                choices.push((
                    weight * (delay(path) + delay(backup)) / 2.0,
                    [loads(path), loads(backup)].concat(),
                ));
            }
        }
    }
    (least, choices)
}

pub fn optimum(settings: &Value, tables: &Value) -> Option<f64> {
    let trunks = tables["trunks"].as_array().unwrap();
    let circuits = tables["circuits"].as_array().unwrap().iter();
    let (least_delays, circuits): (Vec<_>, Vec<_>) =
        circuits.map(|circuit| choices(settings, tables, circuit)).unzip();
    let limits = |trunk: &Value| {
        let most = if trunk["lock"] == "out" {
            0.0
        } else {
            trunk["max_circuits"].as_f64().unwrap_or(f64::INFINITY)
        };
        [number(&trunk["bandwidth"]), f64::from(trunk["lock"] == "in"), most]
    };
    let (delta, least_delay) = (number(&settings["delay_weight"]), least_delays.iter().sum::<f64>());
    let mut enumerator = Enumerator {
        limits: trunks.iter().map(limits).collect(),
        used: vec![[[0.0; 2]; 2]; trunks.len()],
        delay_cost: delta / if least_delay > 0.0 { least_delay } else { 1.0 },
        peak_cost: 1.0 - delta,
        least: f64::INFINITY,
    };
    enumerator.try_all(&circuits, 0.0);
    Some(enumerator.least).filter(|least| least.is_finite())
}

/// Returns how many of the plans are infeasible, and how often a heuristic fell short.
fn assert_all_methods_agree(plans: impl Iterator<Item = (Value, Value)>) -> (usize, usize) {
    let (mut infeasible, mut heuristic_fell_short) = (0, 0);
    for (settings, tables) in plans {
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
    (infeasible, heuristic_fell_short)
}

#[test]
fn best_matches_brute_force_and_no_method_beats_it() {
    let counts @ (infeasible, fell_short) = assert_all_methods_agree((0..400).map(random_plan));
    assert!((40..200).contains(&infeasible) && fell_short > 100, "{counts:?}");
}

#[test]
fn so_it_does_with_every_mix_of_duplex_delay_limits_backups_and_risk_groups() {
    let counts @ (infeasible, fell_short) = assert_all_methods_agree((0..160).map(random_plan_with_terms));
    assert!((40..90).contains(&infeasible) && fell_short > 50, "{counts:?}");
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
