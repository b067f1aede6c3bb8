use serde_json::{Value, json};
use trunkline::unstable::api::{describe, descriptions};
use trunkline_core::contract::*;
use trunkline_solver::model::Sense;

fn words(planner: &str, settings: Value, ids: &[&str]) -> Words {
    let nodes = Vec::from_iter(ids.iter().map(|id| json!({ "id": id })));
    let plan =
        json!({ "trunkline": 1, "planner": planner, "settings": settings, "tables": { "nodes": nodes } });
    let plan = Plan::from_json(&plan.to_string()).unwrap();
    Words::new(&plan, &describe(planner).unwrap().for_plan(&plan))
}

#[test]
fn prices_by_distance_follow_the_unit_of_length() {
    let in_metres =
        words("conduit", json!({ "units": "m", "currency": "€", "capacity_unit": "fibres" }), &[]);
    assert_eq!(in_metres.given(&72_420.48.into(), Unit::money("per mile")), "€45 per m");
    assert_eq!(in_metres.unit(Unit::money("per circuit per mile")), "€ per fibre per m");
    let in_km = words("rings", json!({ "units": "km" }), &[]);
    assert_eq!(in_km.measure(100.0, Unit::plain("mi")), "160.93 km");
    assert_eq!(words("rings", json!({}), &[]).given(&75.into(), Unit::plain("mi")), "75 mi");
}

#[test]
fn no_label_of_a_plan_in_km_speaks_of_miles() {
    for description in descriptions() {
        let words = words(description.name, json!({ "units": "km" }), &[]);
        let tables = description.tables.iter().chain(&description.results);
        for field in tables.flat_map(|table| &table.columns).chain(&description.settings) {
            let text = format!("{} {} ", words.label(field.label), words.unit(field.unit)).to_lowercase();
            assert!(!text.contains("mile") && !text.contains(" mi "), "{text}");
        }
    }
}

#[test]
fn names_take_the_place_of_whole_words_and_spare_ids() {
    let access = words("access", json!({ "ds1_name": "E1", "ds3_name": "10GE" }), &["DS1 Street"]);
    assert_eq!(
        access.sentence("A DS1 from DS1 Street fills a DS3's room; DS3s cost ds3_fixed, in column ds1."),
        "An E1 from DS1 Street fills a 10GE's room; 10GEs cost ds3_fixed, in column ds1."
    );
    assert_eq!(access.measure(1.0, Unit::plain("DS1s")), "1 E1");
    assert_eq!([access.measure(3.0, Unit::plain("DS3s")), access.sentence("3 DS3s")], ["3 × 10GE"; 2]);
    let coverage = words("coverage", json!({ "weight_name": "households" }), &[]);
    assert_eq!(
        ["Covered weight", "Weight", "Weighty"].map(|label| coverage.label(label)),
        ["Covered households", "Households", "Weighty"]
    );
    let rings = words("rings", json!({ "ring_unit_name": "wavelength" }), &[]);
    assert_eq!(rings.sentence("Build an OC-48, or 2 OC-48s."), "Build a wavelength, or 2 wavelengths.");
}

#[test]
fn circuits_are_capacity_unless_they_are_rows() {
    let settings = json!({ "capacity_unit": "Gbit/s" });
    assert_eq!(words("expansion", settings.clone(), &[]).label("Rerouted circuits"), "Rerouted Gbit/s");
    assert_eq!(words("routing", settings, &[]).label("Circuits"), "Circuits");
}

#[test]
fn periods_become_calendar_years() {
    let expansion = words("expansion", json!({ "first_year": 2027, "years": [0, 3] }), &[]);
    assert_eq!(
        expansion.sentence("Start in year 0, and end in period 2."),
        "Start in 2027, and end in 2030."
    );
    let capacity = words("capacity", json!({ "first_year": 2027 }), &[]);
    assert_eq!(capacity.sentence("Each period fits, but period 3."), "Each year fits, but 2029.");
    let coverage = words("coverage", json!({ "first_year": 2027 }), &[]);
    assert_eq!(coverage.sentence("Open 2 in year 1, and 3 in year 2."), "Open 2 in 2027, and 3 in 2028.");
}

#[test]
fn a_saving_is_worded_by_the_plans_own_goal() {
    let target = words("coverage", json!({ "goal": "target", "currency": "€" }), &[]);
    assert_eq!(target.saving(Saving::new(Sense::Minimise, 150.0, 100.0)), "costs €50 more (50.0%)");
    let town = words("fibre", json!({}), &[]).saving(Saving::new(Sense::Minimise, 150.0, 100.0));
    assert_eq!(town, "raises the cost and value left out by $50 (50.0%)");
    let count = words("coverage", json!({}), &[]);
    assert_eq!(
        count.saving(Saving::new(Sense::Maximise, 150.0, 100.0)),
        "raises the covered weight by 50 (50.0%)"
    );
}
