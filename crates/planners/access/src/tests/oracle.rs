//! Tiny random plans, and their optima by exhaustive search over the plan's own JSON.

use std::collections::BTreeMap;

use rand::RngExt;
use serde_json::{Value, json};
use trunkline_core::contract::Plan;
use trunkline_run::order::Order;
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

/// One line or two, and up to three trunks, of which each may carry the one before. A leg may keep its settings.
pub fn with_catalogue(plan: Plan, seed: u64) -> Plan {
    let (mut plan, mut rng) = (serde_json::to_value(plan).unwrap(), rng(!seed));
    let mut below = |limit: u32| rng.random_range(0..limit);
    let mut rows = Vec::new();
    for (circuits, slots) in
        [(3, 3), (4 + below(2), 5 + below(2))].into_iter().skip(below(6).saturating_sub(3) as usize)
    {
        let fixed = 2 * circuits + below(3);
        rows.push(json!({"id": format!("L{circuits}"), "leg": "office", "circuits": circuits, "slots": slots, "fixed": fixed, "per_mile": 1 + below(2), "multiplexer": below(2)}));
    }
    for (nth, circuits) in (0..below(6).min(3)).zip([6 + below(2), 14 + below(5), 36]) {
        let carries = (nth > 0 && below(2) == 0).then(|| format!("T{}", nth - 1));
        let fixed = 4 * nth + below(8);
        rows.push(json!({"id": format!("T{nth}"), "leg": "hub", "circuits": circuits, "fixed": fixed, "per_mile": nth + below(2), "multiplexer": 2 * nth + below(8), "carries": carries}));
    }
    plan["tables"]["catalogue"] = rows.into();
    Plan::from_json(&plan.to_string()).unwrap()
}

/// The catalogue's rows for a leg, or else one made of the settings.
fn leg(plan: &Value, leg: &str) -> Vec<Value> {
    let (settings, listed) =
        (&plan["settings"], plan["tables"]["catalogue"].as_array().into_iter().flatten());
    let mut rows = Vec::from_iter(listed.filter(|row| row["leg"] == leg).cloned());
    let (kind, lines, multiplexer) = match leg {
        "office" => ("ds1", 1.0, 0.0),
        _ => ("ds3", number(&settings["ds1_per_ds3"]), number(&settings["multiplexer"])),
    };
    if rows.is_empty() {
        let (circuits, [fixed, per_mile]) = (
            lines * f64::from(CIRCUITS),
            ["fixed", "per_mile"].map(|part| &settings[format!("{kind}_{part}")]),
        );
        rows.push(json!({"circuits": circuits, "slots": circuits, "fixed": fixed, "per_mile": per_mile, "multiplexer": multiplexer}));
    }
    rows
}

/// The prices of a hub's equipments, cheapest first, with the circuits of each multiplexer that takes lines. It tries every
/// count of multiplexers, and leases those that no larger one carries. `miles` is `None` at the POP.
fn equipments(trunks: &[Value], miles: Option<f64>, most_lines: u32) -> Vec<(f64, Vec<u32>)> {
    let circuits = |at: usize| number(&trunks[at]["circuits"]) as u32;
    let mut equipments = Vec::new();
    for counts in spreads(trunks.len(), 2 * most_lines + 3) {
        let (mut cost, mut rooms) = (0.0, Vec::new());
        for (at, (trunk, &count)) in trunks.iter().zip(&counts).enumerate() {
            let is_carried = trunks.get(at + 1).is_some_and(|outer| !outer["carries"].is_null());
            let ports = if is_carried { counts[at + 1] * (circuits(at + 1) / circuits(at)) } else { 0 };
            let lease =
                miles.map_or(0.0, |miles| number(&trunk["fixed"]) + number(&trunk["per_mile"]) * miles);
            cost += f64::from(count) * number(&trunk["multiplexer"])
                + f64::from(count.saturating_sub(ports)) * lease;
            rooms.extend((0..count).filter(|_| trunk["carries"].is_null()).map(|_| circuits(at)));
        }
        equipments.extend((!rooms.is_empty()).then_some((cost, rooms)));
    }
    equipments.order_by(|a, b| a.0.total_cmp(&b.0));
    equipments
}

/// Of one or two lines. For each count of the first, it keeps the most of the last that fits beside them.
fn holds(rooms: &[u32], slots: &[u32], counts: &[u32]) -> bool {
    let (first, last) = (if slots.len() > 1 { counts[0] } else { 0 }, slots.len() - 1);
    let mut most = Vec::from_iter((0..=first).map(|count| (count == 0).then_some(0)));
    for room in rooms {
        let with = |count: u32, here: u32| {
            Some(most[(count - here) as usize]? + room.checked_sub(here * slots[0])? / slots[last])
        };
        most = (0..=first).map(|count| (0..=count).filter_map(|here| with(count, here)).max()).collect();
    }
    most[first as usize] >= Some(counts[last])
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

/// Keeps the cheapest way to each count of lines at each hub, one site after another.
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
    let (lines, trunks) = (leg(&plan, "office"), leg(&plan, "hub"));
    let of_line = |line: usize, column: &str| number(&lines[line][column]);
    let mut costs = BTreeMap::from([(vec![0; hubs.len() * lines.len()], 0.0)]);
    for (site, row) in sites.iter().enumerate() {
        let tandem = |circuits: u32| {
            let loads = loads(row).into_iter().map(|load| load * setting("growth"));
            10.0 * price("tandem", miles(site, 0)) * loads.map(|load| overflow(circuits, load)).sum::<f64>()
        };
        let cheapest = (0..lines.len()).map(|line| of_line(line, "fixed")).fold(f64::INFINITY, f64::min);
        let most = (0..).find(|&count| tandem(CIRCUITS * count) <= cheapest).unwrap();
        let mut choices = BTreeMap::new();
        for spread in spreads(hubs.len() * lines.len(), most) {
            let (mut circuits, mut cost) = (0, 0.0);
            for (at, &count) in spread.iter().enumerate().filter(|(_, count)| **count > 0) {
                let (hub, line) = (at / lines.len(), at % lines.len());
                circuits += count * of_line(line, "circuits") as u32;
                cost += f64::from(count)
                    * (of_line(line, "fixed")
                        + of_line(line, "multiplexer")
                        + of_line(line, "per_mile") * miles(site, hubs[hub]));
            }
            // Lines that cost more than the tandem alone are of no use.
            let homings = spread.chunks(lines.len()).filter(|counts| counts.iter().any(|&count| count > 0));
            if homings.count() as f64 <= setting("max_homings") && cost + tandem(circuits) <= tandem(0) {
                choices.insert(spread, cost + tandem(circuits));
            }
        }
        let mut next = BTreeMap::new();
        for (spread, own) in choices {
            for (before, cost) in &costs {
                let after: Vec<_> = before.iter().zip(&spread).map(|(a, b)| a + b).collect();
                let known = next.entry(after).or_insert(f64::INFINITY);
                *known = f64::min(*known, cost + own);
            }
        }
        costs = next;
    }
    let slots = Vec::from_iter((0..lines.len()).map(|line| of_line(line, "slots") as u32));
    let most = costs.keys().flat_map(|counts| counts.chunks(lines.len())).map(|counts| counts.iter().sum());
    let most = most.max().unwrap_or(0);
    let by_hub =
        Vec::from_iter(hubs.iter().map(|&hub| equipments(&trunks, (hub > 0).then(|| miles(hub, 0)), most)));
    let mut known = BTreeMap::new();
    let mut hub_cost = |(at, counts): (usize, &[u32])| {
        if counts.iter().all(|&count| count == 0) && sites[hubs[at]]["lock"] != "in" {
            return 0.0;
        }
        *known.entry((at, counts.to_vec())).or_insert_with(|| {
            by_hub[at]
                .iter()
                .find(|(_, rooms)| holds(rooms, &slots, counts))
                .map_or(f64::INFINITY, |found| found.0)
        })
    };
    costs
        .iter()
        .map(|(counts, cost)| cost + counts.chunks(lines.len()).enumerate().map(&mut hub_cost).sum::<f64>())
        .reduce(f64::min)
}
