use serde_json::{Value, json};
use trunkline_testing::{assert_close, price, solve};

use super::{plan, sites};

fn design(homings: &[(&str, &str, u32)], hubs: &[(&str, u32)]) -> Value {
    json!({
        "homings": homings.iter().map(|(site, hub, ds1)| json!({"site": site, "hub": hub, "ds1": ds1})).collect::<Value>(),
        "hubs": hubs.iter().map(|(hub, ds3)| json!({"hub": hub, "ds3": ds3})).collect::<Value>(),
    })
}

#[test]
fn a_design_is_priced_as_the_tariff_says() {
    let sites = json!([{"id": "POP", "x": 0, "y": 0}, {"id": "A", "x": 6, "y": 8, "erlangs": [5]}]);
    let plan = plan(json!({"circuits_per_ds1": 5, "period_minutes": 60}), sites);
    let cost = price(&plan, design(&[("A", "A", 1), ("A", "POP", 1)], &[("A", 1), ("POP", 1)])).unwrap();
    let tandem = 5.0 * 0.018_384_6 * 1800.0 * 0.002_169;
    assert_close(cost, 85.0 + 285.0 + (623.0 + 1500.0) + 623.0 + tandem);
}

#[test]
fn each_broken_rule_is_named() {
    let mut sites = sites();
    (sites[1]["lock"], sites[2]["lock"]) = ("in".into(), "out".into());
    let plan = plan(json!({"max_homings": 1}), sites);
    let a = ("A", 1);
    for (design, violation) in [
        (design(&[("B", "A", 29)], &[a]), "Hub A takes 29 DS1s, but its DS3s hold 28."),
        (design(&[], &[a, ("C", 1)]), "Site C may not be a hub."),
        (design(&[], &[]), "Site A is locked in, but has no DS3."),
        (design(&[], &[a, ("B", 1)]), "Site B is locked out, but has a DS3."),
        (
            design(&[("B", "A", 1), ("B", "POP", 1)], &[a, ("POP", 1)]),
            "Office B homes to 2 hubs, but the limit is 1.",
        ),
        (design(&[], &[a, a]), "Hub A is listed more than once."),
        (design(&[("B", "A", 1), ("B", "A", 2)], &[a]), "The DS1s from B to A are listed more than once."),
    ] {
        assert_eq!(price(&plan, design).unwrap_err(), [violation]);
    }
}

#[test]
fn the_figures_add_up() {
    let outcome = solve(&plan(json!({}), sites()), "best");
    let (figures, cost) = (&outcome.figures, outcome.objective.unwrap());
    assert_close(figures["ds1_cost"] + figures["ds3_cost"] + figures["tandem_cost"], cost);
    assert_close(figures["cents_per_minute"], 100.0 * cost / (2410.0 * 1800.0));
    assert!((0.98..1.0 - 1.0 / 241.0).contains(&figures["direct_share"]));
    assert_eq!(figures["hubs"], 1.0);
}
