//! Tiny plans with prices from 1e-3 to 1e8 are proved, and a search that is not says why.

use rand::RngExt;
use serde_json::{Value, json};
use trunkline::{Options, Outcome, Plan, Status};
use trunkline_run::Rng;
use trunkline_testing::rng;

fn price(rng: &mut Rng) -> f64 {
    f64::from(rng.random_range(1..1000)) * libm::pow(10.0, rng.random_range(-5..=5).into())
}

fn solve(planner: &str, settings: Value, tables: Value, iterations: u64) -> Outcome {
    let plan = json!({ "trunkline": 1, "planner": planner, "settings": settings, "tables": tables });
    let mut options = Options::default();
    options.iterations = Some(iterations);
    trunkline::solve(&Plan::from_json(&plan.to_string()).unwrap(), &options).unwrap()
}

fn capacity(rng: &mut Rng, iterations: u64) -> Outcome {
    let nodes = Vec::from_iter((0..5).map(|node| json!({ "id": format!("n{node}") })));
    let ends = |from: usize, step: usize| [from % 5, (from + step) % 5].map(|node| format!("n{node}"));
    let facilities = Vec::from_iter((0..9).map(|index| {
        let ([from, to], owned) = (ends(index, 1 + index / 5), rng.random_range(0..3) * 7);
        json!({ "id": format!("f{index}"), "from": from, "to": to,
                "new_cost": price(rng), "owned": owned, "owned_cost": price(rng) })
    }));
    let demands = Vec::from_iter((0..4).map(|index| {
        let [from, to] = ends(index, 2);
        let circuits = [0.001, 1000.0, 4.0, 13.0, 30.0][rng.random_range(0..5)];
        json!({ "from": from, "to": to, "circuits": [circuits, rng.random_range(1..30)] })
    }));
    let (module, survive) = ([0, 1, 100][rng.random_range(0..3)], ["none", "links"][rng.random_range(0..2)]);
    let settings = json!({ "module": module, "survive": survive, "max_utilisation": 0.8 });
    solve(
        "capacity",
        settings,
        json!({ "nodes": nodes, "facilities": facilities, "demands": demands }),
        iterations,
    )
}

#[test]
fn capacity_is_proved() {
    for seed in 0..300 {
        let outcome = capacity(&mut rng(seed), 1_000);
        assert_eq!((outcome.status, outcome.warnings), (Status::Optimal, vec![]), "seed {seed}");
    }
}

#[test]
fn a_search_that_ends_unproved_says_why() {
    let outcomes = (0..20).map(|seed| capacity(&mut rng(seed), 1));
    let unproved = Vec::from_iter(outcomes.filter(|outcome| outcome.status != Status::Optimal));
    assert!(!unproved.is_empty());
    assert!(unproved.iter().all(|outcome| outcome.warnings[0].contains("iterations were used up")));
}

/// Each site covers an area of its own, so the optimum is that of a knapsack.
#[test]
fn a_budget_is_kept_to_its_edge() {
    for seed in 0..200 {
        let rng = &mut rng(seed);
        let items = Vec::from_iter((0..7).map(|_| [price(rng), price(rng)]));
        let sum =
            |chosen: u32, of: usize| (0..7).filter(|i| chosen >> i & 1 == 1).map(|i| items[i][of]).sum();
        let budget: f64 = sum(rng.random_range(1..128), 0);
        let affordable = (0..128).filter(|&chosen| sum(chosen, 0) <= budget * (1.0 + 1e-14));
        let optimum = affordable.map(|chosen| sum(chosen, 1)).fold(0.0, f64::max);
        let (mut areas, mut sites) = (Vec::new(), Vec::new());
        for (index, [cost, weight]) in items.iter().enumerate() {
            areas.push(json!({ "id": format!("a{index}"), "weight": weight }));
            sites.push(json!({ "id": format!("s{index}"), "cost": cost, "covers": [format!("a{index}")] }));
        }
        let settings = json!({ "goal": "budget", "budget": budget });
        let outcome = solve("coverage", settings, json!({ "areas": areas, "sites": sites }), 10);
        assert_eq!(outcome.status, Status::Optimal, "seed {seed}");
        assert!((outcome.objective.unwrap() - optimum).abs() <= 1e-4 * optimum, "seed {seed}");
    }
}

/// One office of 1 Erlang, whose DS1s hold one circuit and cost 0.01 each. Erlang B gives the tandem's share.
#[test]
fn cheap_trunks_are_counted_right_beside_a_vast_tandem_charge() {
    for tandem in [1e3, 1e9, 1e12] {
        let (mut blocking, mut optimum) = (1.0, tandem);
        for count in (1..40).map(f64::from) {
            blocking /= count + blocking;
            optimum = f64::min(optimum, 0.01 * count + tandem * blocking);
        }
        let settings = json!({
            "pop": "P", "days": 1, "period_minutes": 1, "circuits_per_ds1": 1, "multiplexer": 0,
            "ds1_fixed": 0.01, "ds1_per_mile": 0, "tandem_fixed": tandem, "tandem_per_mile": 0,
        });
        let sites = json!([{ "id": "P", "x": 0, "y": 0 }, { "id": "A", "x": 1, "y": 0, "erlangs": [1] }]);
        let outcome = solve("access", settings, json!({ "sites": sites }), 1_000);
        assert_eq!(outcome.status, Status::Optimal, "{tandem}");
        assert!((outcome.objective.unwrap() - optimum).abs() <= 1e-4 * optimum, "{tandem}");
    }
}
