//! Tiny random plans, and their optima by exhaustive search over the plan's own JSON.

use std::collections::BTreeMap;

use rand::RngExt;
use serde_json::{Value, json};
use trunkline_core::contract::Plan;
use trunkline_testing::rng;

use super::{number, rows};

const CIRCUITS: u32 = 3;
const PROFILES: [[f64; 2]; 2] = [[0.75, 0.25], [0.125, 0.875]];

/// Has every form of demand, locks, sites that may not be hubs, and DS3s small enough to fill.
pub fn random_plan(seed: u64, sites: u32) -> Plan {
    let mut rng = rng(seed);
    let mut below = |limit: u32| rng.random_range(0..limit);
    let settings = json!({
        "days": 1, "period_minutes": 10, "circuits_per_ds1": CIRCUITS, "ds1_per_ds3": 2 + below(5),
        "max_homings": 1 + below(2), "growth": 0.75 + f64::from(below(2)) / 2.0,
        "ds1_fixed": 4 + below(4), "ds1_per_mile": 1 + below(2), "ds3_fixed": below(20), "ds3_per_mile": below(4),
        "multiplexer": below(30), "tandem_fixed": 0.8, "tandem_per_mile": 0.02,
        "market_share": 0.5, "minutes_per_person": 4, "business_share": 0.25,
        "business_profile": [3, 1], "residential_profile": [1, 7],
    });
    let site = |id: u32| {
        let lock = ["in", "out"].get(below(12) as usize);
        let mut site =
            json!({"id": id.to_string(), "x": below(12), "y": below(12), "hub": below(6) > 0, "lock": lock});
        match below(4) {
            0 => site["minutes"] = below(90).into(),
            1 => (site["population"], site["business_share"]) = (below(45).into(), 0.5.into()),
            _ => site["erlangs"] = json!([below(8), below(6)]),
        }
        site
    };
    super::plan(settings, (0..sites).map(site).collect())
}

fn loads(site: &Value) -> Vec<f64> {
    if let Some(loads) = site["erlangs"].as_array() {
        return loads.iter().map(number).collect();
    }
    let minutes = site["minutes"].as_f64().unwrap_or_else(|| 2.0 * number(&site["population"]));
    let share = site["business_share"].as_f64().unwrap_or(0.25);
    (0..2).map(|at| minutes / 10.0 * (share * PROFILES[0][at] + (1.0 - share) * PROFILES[1][at])).collect()
}

/// The textbook formula.
fn overflow(circuits: u32, load: f64) -> f64 {
    let term = |k: u32| (1..=k).map(|factor| load / f64::from(factor)).product::<f64>();
    load * term(circuits) / (0..=circuits).map(term).sum::<f64>()
}

/// Every way to spread at most `most` DS1s over the hubs.
fn spreads(hubs: usize, most: u32) -> Vec<Vec<u32>> {
    if hubs == 0 {
        return vec![Vec::new()];
    }
    let with =
        |first| spreads(hubs - 1, most - first).into_iter().map(move |rest| [vec![first], rest].concat());
    (0..=most).flat_map(with).collect()
}

/// Keeps the cheapest way to each vector of hub loads, one site after another.
pub fn optimum(plan: &Plan) -> Option<f64> {
    let plan = serde_json::to_value(plan).unwrap();
    let (sites, setting) = (rows(&plan["tables"]["sites"]), |name: &str| number(&plan["settings"][name]));
    let miles = |a: usize, b: usize| {
        let apart = |axis: &str| number(&sites[a][axis]) - number(&sites[b][axis]);
        apart("x").hypot(apart("y"))
    };
    let price =
        |kind: &str, miles| setting(&format!("{kind}_fixed")) + setting(&format!("{kind}_per_mile")) * miles;
    let may_open = |&at: &usize| (at == 0 || sites[at]["hub"] == true) && sites[at]["lock"] != "out";
    if (0..sites.len()).any(|at| sites[at]["lock"] == "in" && !may_open(&at)) {
        return None;
    }
    let hubs: Vec<_> = (0..sites.len()).filter(may_open).collect();
    let mut costs = BTreeMap::from([(vec![0; hubs.len()], 0.0)]);
    for (site, row) in sites.iter().enumerate() {
        let tandem = |ds1: u32| {
            let loads = loads(row).into_iter().map(|load| load * setting("growth"));
            10.0 * price("tandem", miles(site, 0))
                * loads.map(|load| overflow(CIRCUITS * ds1, load)).sum::<f64>()
        };
        let most = (0..).find(|&ds1| tandem(ds1) <= setting("ds1_fixed")).unwrap();
        let mut next = BTreeMap::new();
        for spread in spreads(hubs.len(), most) {
            if spread.iter().filter(|&&ds1| ds1 > 0).count() as f64 > setting("max_homings") {
                continue;
            }
            let lines =
                spread.iter().zip(&hubs).map(|(&ds1, &hub)| f64::from(ds1) * price("ds1", miles(site, hub)));
            let own = lines.sum::<f64>() + tandem(spread.iter().sum());
            for (before, cost) in &costs {
                let after: Vec<_> = before.iter().zip(&spread).map(|(a, b)| a + b).collect();
                let known = next.entry(after).or_insert(f64::INFINITY);
                *known = f64::min(*known, cost + own);
            }
        }
        costs = next;
    }
    let hub_cost = |(&load, &hub): (&u32, &usize)| {
        let ds3 =
            (f64::from(load) / setting("ds1_per_ds3")).ceil().max(f64::from(sites[hub]["lock"] == "in"));
        ds3 * (setting("multiplexer") + if hub == 0 { 0.0 } else { price("ds3", miles(hub, 0)) })
    };
    costs
        .iter()
        .map(|(loads, cost)| cost + loads.iter().zip(&hubs).map(hub_cost).sum::<f64>())
        .reduce(f64::min)
}
