use std::collections::{BTreeMap, BTreeSet};

use serde_json::{Value, json};
use trunkline::unstable::api::{self, Outcome, Status};
use trunkline_testing::{
    self as testing, assert_best_proves, assert_close, assert_fallback_proves, assert_model_agrees,
    assert_proves, narrate, options, solve,
};

use super::oracle::{optimum, random_plan};
use super::{cost, generated, number, plan, read, rows, sites, with_ds3};
use crate::Homing;
use crate::evaluate::Bill;
use crate::study::HUBS;

const HOMINGS: &str = "DS1s";
const METHODS: [&str; 7] = ["best", "linearised", "all-tandem", "no-hubs", "one-pass", "h1", "h2"];

fn table(outcome: &Outcome, name: &str) -> Value {
    serde_json::to_value(&outcome.tables[name]).unwrap()
}

fn column(outcome: &Outcome, name: &str, column: &str) -> Vec<Value> {
    rows(&table(outcome, name)).iter().map(|row| row[column].clone()).collect()
}

#[test]
fn the_exact_methods_match_exhaustive_search() {
    for seed in 0..150 {
        let plan = random_plan(seed, 4);
        let optimum = optimum(&plan);
        assert_best_proves(&plan, optimum);
        assert_proves(&solve(&plan, "linearised"), optimum);
        assert_model_agrees(&plan, optimum);
        assert_fallback_proves::<crate::Access>(&plan, optimum);
    }
}

#[test]
fn each_of_the_papers_methods_improves_on_the_one_before() {
    let mut gains = [0; 4];
    for seed in 0..40 {
        let plan = random_plan(seed, 7);
        if solve(&plan, "all-tandem").status == Status::Infeasible {
            continue;
        }
        let [best, no_hubs, one_pass, h1, h2] =
            ["best", "no-hubs", "one-pass", "h1", "h2"].map(|m| cost(&plan, m));
        assert!(best <= h1.min(h2).min(no_hubs) + 1e-6 && h1.max(h2) <= one_pass + 1e-6, "seed {seed}");
        for (gain, (after, before)) in
            gains.iter_mut().zip([(one_pass, no_hubs), (h1, one_pass), (h2, h1), (best, h2)])
        {
            *gain += usize::from(after < before - 1e-6);
        }
    }
    assert!(gains.iter().all(|&gain| gain > 0), "{gains:?}");
}

#[test]
fn the_baselines_keep_to_their_rules() {
    let plan = generated(25, 1);
    let [all_tandem, no_hubs, one_pass] =
        ["all-tandem", "no-hubs", "one-pass"].map(|method| solve(&plan, method));
    assert!(all_tandem.tables["homings"].is_empty() && all_tandem.tables["hubs"].is_empty());
    assert_eq!(column(&no_hubs, "hubs", "hub"), ["POP"]);
    assert_eq!(column(&one_pass, "offices", "ds1"), column(&no_hubs, "offices", "ds1"));
    assert!(one_pass.objective < no_hubs.objective && no_hubs.objective < all_tandem.objective);
}

#[test]
fn no_hubs_pays_for_a_multiplexer_even_at_a_loss() {
    let plan = plan(json!({"multiplexer": 1e6}), sites());
    assert!(cost(&plan, "no-hubs") > 1e6);
    assert_close(cost(&plan, "best"), cost(&plan, "all-tandem"));
}

#[test]
fn h2_reaches_all_three_packing_steps() {
    let mut variants = BTreeMap::new();
    for seed in 0..60 {
        let (_, trace) = narrate(&random_plan(seed, 12).with_setting("max_homings", 1), &options("h2"));
        for step in trace.steps.iter().filter(|step| step.data["kept"] == true) {
            *variants.entry(step.data["variant"].to_string()).or_insert(0) += 1;
        }
    }
    assert_eq!(variants.len(), 3, "{variants:?}");
}

#[test]
fn each_move_of_h2_states_the_cost_of_the_leases_that_it_leaves() {
    let mut kinds = BTreeSet::new();
    for seed in 0..20 {
        let plan = random_plan(seed, 12).with_setting("max_homings", 1);
        let (access, mut leases) = (read(&plan), BTreeMap::new());
        for step in narrate(&plan, &options("h2")).1.steps {
            for change in step.changes.iter().filter(|change| [HUBS, HOMINGS].contains(&change.kind)) {
                let ends = (change.place[0].index, change.place.last().unwrap().index);
                leases.insert((change.kind, ends), change.amount as u32);
            }
            let Some(value) = step.value else { continue };
            let ds3 =
                (0..access.sites.len()).map(|hub| leases.get(&(HUBS, (hub, hub))).copied().unwrap_or(0));
            let homings = leases.iter().filter(|((kind, _), _)| *kind == HOMINGS);
            let homings = homings.map(|(&(_, (site, hub)), &ds1)| Homing::new(site, hub, ds1));
            assert_close(value, Bill::new(&access, &with_ds3(homings, &Vec::from_iter(ds3))).total());
            kinds.insert(step.kind);
        }
    }
    assert!(["hub", "rehome", "augment", "packed"].iter().all(|&kind| kinds.contains(kind)), "{kinds:?}");
}

#[test]
fn the_same_seed_and_iterations_give_the_same_design() {
    let plan = generated(40, 2).with_setting("max_homings", 1);
    let run = || api::solve(&plan, &options! { iterations: Some(4), seed: 7, ..options("best") }).unwrap();
    let (first, second) = (run(), run());
    assert_eq!((first.tables, first.bound), (second.tables, second.bound));
}

#[test]
fn h1_continues_from_a_starting_design() {
    let plan = generated(30, 3).with_setting("ds1_per_mile", 80);
    let start = solve(&plan, "best");
    let mut tables = serde_json::to_value(&start.tables).unwrap();
    let homings = tables["homings"].as_array_mut().unwrap();
    let ds1 = homings.iter_mut().map(|row| &mut row["ds1"]).find(|ds1| number(ds1) > 1.0).unwrap();
    *ds1 = (number(ds1) - 1.0).into();
    let dented = testing::price(&plan, &tables).unwrap();
    assert!(dented < cost(&plan, "h1"));
    let options = options! { start: Some(serde_json::from_value(tables).unwrap()), ..options("h1") };
    assert!(api::solve(&plan, &options).unwrap().objective.unwrap() < dented);
}

#[test]
fn prices_in_another_currency_give_the_same_design() {
    let plan = generated(20, 5);
    let (access, usual) = (read(&plan), solve(&plan, "best"));
    for rate in [1e-6, 1e6] {
        let mut scaled = plan.clone().with_setting("multiplexer", access.trunks[0].multiplexer * rate);
        for (kind, tariff) in
            [("ds1", access.lines[0].tariff), ("ds3", access.trunks[0].tariff), ("tandem", access.tandem)]
        {
            scaled = scaled
                .with_setting(&format!("{kind}_fixed"), tariff.fixed * rate)
                .with_setting(&format!("{kind}_per_mile"), tariff.per_mile * rate);
        }
        let outcome = solve(&scaled, "best");
        assert_eq!(outcome.status, Status::Optimal);
        assert_eq!(column(&outcome, "homings", "ds1"), column(&usual, "homings", "ds1"));
        assert_close(outcome.objective.unwrap() / rate, usual.objective.unwrap());
    }
}

#[test]
fn empty_and_free_plans_cost_nothing() {
    let free_leases =
        json!({"ds1_fixed": 0, "ds1_per_mile": 0, "ds3_fixed": 0, "ds3_per_mile": 0, "multiplexer": 0});
    assert_proves(&solve(&plan(free_leases, sites()), "best"), Some(0.0));
    let free_tandem = json!({"tandem_fixed": 0, "tandem_per_mile": 0});
    for plan in [
        plan(json!({}), json!([{"id": "POP"}])),
        plan(json!({"growth": 0}), sites()),
        plan(free_tandem, sites()),
    ] {
        assert_proves(&solve(&plan, "best"), Some(0.0));
        assert_eq!(METHODS.map(|method| cost(&plan, method)), [0.0; 7]);
    }
}

#[test]
fn a_lock_that_cannot_be_met_is_named_by_every_method() {
    let mut sites = sites();
    sites[3]["lock"] = "in".into();
    for method in METHODS {
        let outcome = solve(&plan(json!({}), sites.clone()), method);
        assert!(outcome.reasons[0].starts_with("These sites are locked in, but may not be hubs: C."));
        assert_eq!(testing::at_fault(&outcome), ["sites 4"]);
    }
}
