mod enumeration;
mod rules;

use rand::RngExt;
use serde_json::{Value, json};
use trunkline::unstable::api;
use trunkline_testing::{
    self as testing, assert_best_proves, assert_close, assert_fallback_proves, assert_model_agrees, narrate,
    options, solve,
};

use self::enumeration::optimum;

const NODES: u32 = 7;

/// One or two exchanges, three or four premises and two cabinet sites, with every rule now and then.
fn random_plan(seed: u64) -> (Value, Value) {
    let mut rng = testing::rng(seed);
    let mut below = |limit: u32| rng.random_range(0..limit);
    let node = |node: u32| {
        let lock = ["in", "out"].get(below(24) as usize);
        match node {
            0 => json!({"id": 0, "role": "exchange"}),
            1 if seed.is_multiple_of(5) => json!({"id": 1, "role": "exchange"}),
            5.. => json!({"id": node, "role": "junction", "cabinet": true, "lock": lock}),
            _ => {
                json!({"id": node, "homes": 1 + below(4), "value": (below(3) > 0).then(|| below(90)), "cabinet": below(9) == 0, "lock": lock})
            }
        }
    };
    let nodes = Vec::from_iter((0..NODES).map(node));
    let edge = |edge: u32| {
        let (from, to) = (edge % NODES, (edge % NODES + 1 + below(NODES - 1)) % NODES);
        json!({"id": edge, "from": from, "to": to, "length": below(6), "trench_cost": (below(3) == 0).then(|| below(20)),
               "class": (["cheap", "barred"].get(below(12) as usize)), "drop": below(5) == 0, "existing": below(9) == 0,
               "lock": (["in", "out"].get(below(30) as usize))})
    };
    let edges = Vec::from_iter((0..9).map(edge));
    let mut settings = json!({
        "trench_per_length": 3, "drop_per_length": 1, "max_drop": 4, "split": 2 + below(3), "splitter_cost": below(4), "home_cost": below(3),
        "max_reach": (below(3) == 0).then(|| 5 + below(8)), "goal": (["budget", "share", "profit", "profit"][below(4) as usize]),
        "budget": below(120), "target_share": f64::from(below(10)) / 10.0,
    });
    let mut tables = json!({"nodes": nodes, "edges": edges, "classes": [{"id": "cheap", "cost_per_length": 0.5}, {"id": "barred", "barred": true}]});
    if below(4) > 0 {
        tables["cables"] = json!([{"id": "1F", "fibres": 1, "cost_per_length": 1}, {"id": "3F", "fibres": 3, "cost_per_length": 2.5}]);
    }
    match below(3) {
        0 => {
            tables["cabinet_sizes"] = json!([{"id": "S", "homes": 3, "cost": below(3)}, {"id": "L", "homes": 6, "cost": 2 + below(4)}])
        }
        capacity => {
            (settings["cabinet_cost"], settings["cabinet_homes"]) =
                (json!(below(5)), json!((capacity == 1).then_some(5)))
        }
    }
    (settings, tables)
}

#[test]
fn every_method_stands_where_it_should_against_enumeration() {
    let (mut infeasible, mut with_cabinets) = (0, 0);
    for seed in 0..160 {
        let (settings, tables) = random_plan(seed);
        let (optimum, sign) =
            (optimum(&settings, &tables), if settings["goal"] == "budget" { -1.0 } else { 1.0 });
        let plan = testing::plan("fibre", settings, tables);
        let outcome = assert_best_proves(&plan, optimum);
        assert_fallback_proves::<crate::Fibre>(&plan, optimum);
        if seed % 4 == 0 {
            assert_model_agrees(&plan, optimum);
        }
        let (by_rule, _) = narrate(&plan, &options("by-rule"));
        assert!(
            by_rule.objective.is_none_or(|value| sign * (value - optimum.unwrap()) >= -1e-9),
            "seed {seed}"
        );
        infeasible += u32::from(optimum.is_none());
        with_cabinets += u32::from(outcome.figures.get("cabinets").is_some_and(|&count| count > 0.0));
    }
    assert!((5..70).contains(&infeasible) && with_cabinets > 15, "{infeasible} and {with_cabinets}");
}

#[test]
fn with_only_trenches_to_pay_a_town_is_proved() {
    let mut plan = api::generate("fibre", Some(400), 1).unwrap().with_setting("splitter_cost", 0);
    plan.tables.shift_remove("cables");
    let outcome = solve(&plan, "best");
    assert_best_proves(&plan, outcome.objective);
    assert!(outcome.objective < solve(&plan, "by-rule").objective);
}

#[test]
fn a_town_gets_a_narrow_gap_for_each_goal_and_beats_the_rule() {
    let town = api::generate("fibre", Some(500), 2).unwrap();
    let goals = [
        town.clone(),
        town.clone().with_setting("goal", "share"),
        town.clone().with_setting("goal", "budget").with_setting("budget", 300_000),
    ];
    for (plan, sign) in goals.into_iter().zip([1.0, 1.0, -1.0]) {
        let outcome = api::solve(&plan, &options! { iterations: Some(14), ..options("best") }).unwrap();
        assert!(outcome.gap.unwrap() < 0.05, "{:?}", outcome.gap);
        assert!(sign * outcome.objective.unwrap() < sign * solve(&plan, "by-rule").objective.unwrap());
    }
}

#[test]
fn a_tight_reach_and_free_ducts_still_give_designs_that_beat_the_rule() {
    let town = api::generate("fibre", Some(500), 3).unwrap();
    let longest = solve(&town, "by-rule").figures["longest_path"];
    let mut in_ducts = town.clone();
    (0..town.tables["edges"].len())
        .for_each(|row| in_ducts.tables["edges"].set(row, "existing", true.into()));
    for plan in [town.with_setting("max_reach", longest), in_ducts] {
        let outcome = api::solve(&plan, &options! { iterations: Some(4), ..options("best") }).unwrap();
        assert!(outcome.objective < solve(&plan, "by-rule").objective);
    }
}

/// The curve and the margin come from the methods' arithmetic, so the evaluator checks them here.
#[test]
fn the_curve_passes_through_the_design_and_rises() {
    let plan = api::generate("fibre", Some(300), 1).unwrap();
    let outcome = api::solve(&plan, &options! { iterations: Some(1), ..options("best") }).unwrap();
    let fibre = testing::read::<crate::Fibre>(&plan);
    let packed = api::load(plan).unwrap().read_design(&outcome.tables).unwrap();
    let curve = crate::rollout::curve(&fibre, &postcard::from_bytes(&packed).unwrap());
    assert!(curve.is_sorted() && curve[0] == [0.0, 0.0] && curve.last().unwrap()[1] == 1.0);
    let own = curve.iter().find(|point| point[1] == outcome.figures["share_passed"]).unwrap();
    assert_close(own[0], outcome.figures["build_cost"]);
}

#[test]
fn a_loose_gap_is_reached_and_does_not_weaken_the_bound() {
    for seed in 0..4 {
        let town = api::generate("fibre", Some(300), seed).unwrap();
        let outcome =
            api::solve(&town, &options! { gap: 0.03, iterations: Some(2), ..options("best") }).unwrap();
        assert!(outcome.gap.unwrap() <= 0.03, "seed {seed}: {:?}", outcome.gap);
    }
}
