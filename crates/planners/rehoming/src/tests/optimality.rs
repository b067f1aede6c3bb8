//! `best` against every subset of offices, priced here from the plan's JSON.

use rand::RngExt;
use serde_json::{Value, json};
use trunkline_core::traffic::{BUSINESS_PROFILE, RESIDENTIAL_PROFILE, erlang_b};
use trunkline_run::order::Order;
use trunkline_testing::{
    assert_best_proves, assert_close, assert_fallback_proves, assert_model_agrees, assert_proves, rng, solve,
};

use super::plan;
use crate::model::capacity;

const OFFICES: usize = 8;

/// The bits of the seed choose the kind of POP and the forms of input.
fn random_plan(seed: u64) -> (Value, Value) {
    let [switched, blocking, located, metered] = [1, 2, 4, 8].map(|bit| seed & bit != 0);
    let mut rng = rng(seed);
    let mut below = |limit: u32| rng.random_range(0..limit);
    let hours = 1 + below(4);
    let settings = json!({
        "pop": if switched { "switch" } else { "cross_connect" }, "blocking": blocking.then_some(0.02),
        "growth": 1.0 + f64::from(below(2)) / 2.0, "months": 24, "old_pop": located.then_some(0),
        "pop_miles": (!located).then_some(20),
    });
    let office = |id| {
        let load: Value = (0..hours).map(|_| f64::from(below(2) * below(150)) / 10.0).collect();
        json!({
            "id": id, "x": below(60), "y": below(60), "minutes": 20_000 + below(20_000), "load": (!metered).then_some(load),
            "saving": (!located).then_some(f64::from(below(2000)) - 100.0),
            "business_share": f64::from(below(5)) / 4.0, "lock": (["in", "out"].get(below(14) as usize)),
        })
    };
    let mut tables = json!({"offices": (0..OFFICES).map(office).collect::<Value>()});
    let technology = |id| json!({"id": id, "fixed": below(400), "per_trunk": 100 + below(250), "fixed_per_mile": below(20), "per_trunk_mile": below(4)});
    tables["technologies"] = (0..2).map(technology).collect();
    if located {
        tables["pops"] = (0..4).map(|id| json!({"id": id, "x": below(60), "y": below(60)})).collect();
        tables["tariff"] =
            json!([{"from_miles": 0, "per_mile": 1e-4}, {"from_miles": 25, "per_minute": 0.004}]);
    }
    (settings, tables)
}

fn number(value: &Value) -> f64 {
    value.as_f64().unwrap()
}

fn miles(a: &Value, b: &Value) -> f64 {
    (number(&a["x"]) - number(&b["x"])).hypot(number(&a["y"]) - number(&b["y"]))
}

fn load(office: &Value) -> Vec<f64> {
    if let Some(load) = office["load"].as_array() {
        return load.iter().map(number).collect();
    }
    let (share, erlangs) = (number(&office["business_share"]), number(&office["minutes"]) / 1800.0);
    (0..24)
        .map(|hour| {
            erlangs * (share * BUSINESS_PROFILE[hour] + (1.0 - share) * RESIDENTIAL_PROFILE[hour]) / 100.0
        })
        .collect()
}

fn optimum(settings: &Value, tables: &Value, pop: usize) -> f64 {
    let (growth, old, new) = (number(&settings["growth"]), &tables["pops"][0], &tables["pops"][pop]);
    let length = settings["pop_miles"].as_f64().unwrap_or_else(|| miles(old, new));
    let annuity: f64 = (1..=24).map(|month| 1.1f64.powf(-f64::from(month) / 12.0)).sum();
    let rate = |miles: f64| if miles < 25.0 { 1e-4 * miles } else { 0.004 };
    let saving = |office: &Value| {
        let metered = || {
            growth
                * number(&office["minutes"])
                * annuity
                * (rate(miles(office, old)) - rate(miles(office, new)))
        };
        office["saving"].as_f64().map_or_else(metered, |saving| growth * saving)
    };
    let offices = tables["offices"].as_array().unwrap();
    let (savings, loads): (Vec<_>, Vec<_>) =
        offices.iter().map(|office| (saving(office), load(office))).unzip();
    let size = |group: &[usize]| {
        let sums =
            (0..loads[0].len()).map(|hour| group.iter().map(|&office| growth * loads[office][hour]).sum());
        let peak = sums.fold(0.0, f64::max);
        match settings["blocking"].as_f64() {
            Some(blocking) if peak > 0.0 => {
                (1..).find(|&trunks| erlang_b(trunks, peak) <= blocking).unwrap() as f64
            }
            _ => peak,
        }
    };
    let net_saving = |moved: Vec<usize>| {
        let trunks = if settings["pop"] == "switch" { size(&moved) } else { moved.chunks(1).map(size).sum() };
        let cost = |kind: &Value| {
            let price = |flat: &str, by_mile: &str| number(&kind[flat]) + length * number(&kind[by_mile]);
            price("fixed", "fixed_per_mile") + trunks * price("per_trunk", "per_trunk_mile")
        };
        let cheapest =
            tables["technologies"].as_array().unwrap().iter().map(cost).fold(f64::INFINITY, f64::min);
        moved.iter().map(|&office| savings[office]).sum::<f64>() - if trunks > 0.0 { cheapest } else { 0.0 }
    };
    let subsets = (0..1 << OFFICES)
        .map(|bits| (0..OFFICES).filter(|office| bits >> office & 1 == 1).collect::<Vec<_>>());
    let allowed = |moved: &Vec<usize>| {
        (0..OFFICES)
            .all(|office| offices[office]["lock"] != if moved.contains(&office) { "out" } else { "in" })
    };
    subsets.filter(allowed).map(net_saving).fold(f64::NEG_INFINITY, f64::max)
}

#[test]
fn best_and_its_ranking_match_brute_force() {
    let mut ratio_fell_short = 0;
    for seed in 0..320 {
        let (settings, tables) = random_plan(seed);
        let candidates = tables["pops"].as_array().map_or(1, |pops| pops.len() - 1);
        let mut optima: Vec<_> = (1..=candidates).map(|pop| optimum(&settings, &tables, pop)).collect();
        optima.order_by(|a, b| b.total_cmp(a));
        let plan = plan(settings.clone(), tables);
        let best = assert_best_proves(&plan, Some(optima[0]));
        assert_model_agrees(&plan, Some(optima[0]));
        assert_fallback_proves::<crate::Rehoming>(&plan, Some(optima[0]));
        for (rank, &optimum) in optima.iter().enumerate() {
            assert_close(best.tables["ranking"].cell(rank, "net_saving").as_number().unwrap(), optimum);
        }
        let ratio = solve(&plan, "ratio");
        if settings["pop"] == "cross_connect" || ratio.bound.is_some() {
            assert_proves(&ratio, Some(optima[0]));
        }
        ratio_fell_short += usize::from(ratio.objective.unwrap() < optima[0] - 1e-3);
    }
    assert!(ratio_fell_short >= 10, "{ratio_fell_short}");
}

#[test]
fn capacity_inverts_erlang_b_and_grows_faster_than_the_group() {
    for blocking in [1e-9, 0.01, 0.5] {
        let mut last_efficiency = 0.0;
        for trunks in [1, 2, 3, 10, 11, 500, 501, 100_000] {
            let erlangs = capacity(trunks as f64, blocking);
            assert!(
                erlang_b(trunks, erlangs) >= blocking && erlang_b(trunks, erlangs * (1.0 - 1e-8)) < blocking
            );
            assert!(
                erlangs / trunks as f64 > std::mem::replace(&mut last_efficiency, erlangs / trunks as f64)
            );
        }
    }
}
