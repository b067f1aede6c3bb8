//! One planner's design as the next one's plan.

use serde_json::{Value, json};
use trunkline_core::contract::Plan;
use trunkline_testing::{assert_close, options, plan, price, solve};

use super::*;

/// The middle area is within reach of West and of East, and Far is not worth opening.
fn region() -> Plan {
    let place = |id, x, y, weight| json!({"id": id, "x": x, "y": y, "weight": weight});
    let areas = [
        place("West", 0, 0, 1000),
        place("Middle", 10, 0, 600),
        place("East", 20, 0, 2000),
        place("North", 10, 30, 4000),
        place("Far", 10, -30, 1),
    ];
    let sites =
        [0, 2, 3, 4].map(|row| json!({"id": areas[row]["id"], "x": areas[row]["x"], "y": areas[row]["y"]}));
    let settings = json!({"open": 3, "radius": 10, "units": "km", "currency": "€", "weight_name": "homes"});
    let mut region = plan("coverage", settings, json!({"areas": areas, "sites": sites}));
    (region.title, region.credit) = ("The region".to_owned(), "A mapper".to_owned());
    region
}

/// A ring whose side AB is dear. In 2028 the demands are four times what they were.
fn backbone(settings: Value, demands: Value) -> Plan {
    let nodes = ["A", "B", "C", "D"].map(|id| json!({"id": id}));
    let link =
        |(id, length): (&str, u32)| json!({"id": id, "from": id[..1], "to": id[1..], "length": length});
    let mut facilities = [("AB", 500), ("BC", 100), ("CD", 100), ("DA", 100)].map(link);
    facilities[0]["owned"] = json!(30);
    let modules = json!([
        {"id": "small", "capacity": 10, "cost": 1, "cost_per_length": 0.1, "port_cost": 2},
        {"id": "large", "capacity": 40, "cost": 30, "reach": 200},
    ]);
    let plan = plan(
        "capacity",
        settings,
        json!({"nodes": nodes, "facilities": facilities, "modules": modules, "demands": demands}),
    );
    plan.with_setting("years", vec![2026, 2028])
        .with_setting("yearly_growth", 1)
        .with_setting("interest", 0.1)
}

fn hand(from: &Plan, planner: &str, answers: Value, more: &[File]) -> Imported {
    let files = [
        file("plan.json", json!(from).to_string()),
        file("result.json", json!(solve(from, "best")).to_string()),
    ];
    try_import(&[&files, more].concat(), json!({"planner": planner, "answers": answers})).unwrap()
}

#[test]
fn backhaul_takes_each_sites_load_once_to_the_cores_and_survives_a_cut() {
    assert_eq!(asked(&hand(&region(), "capacity", json!({}), &[])), ["rate", "cores"]);
    let plan = sound(hand(
        &region(),
        "capacity",
        json!({"rate": "2,5", "cores": "north; Far", "link_price": "100"}),
        &[],
    ));
    assert_eq!(column(&plan, "nodes", "id"), json!(["West", "East", "North", "Far"]));
    let loads = column(&plan, "demands", "circuits");
    assert_close(loads[0][0].as_f64().unwrap() + loads[1][0].as_f64().unwrap(), 3600.0 * 2.5e-3);
    assert_eq!(column(&plan, "demands", "or_to"), json!([["Far"], ["Far"]]));
    assert!(
        plan.notes.contains("a design of the plan \"The region\" for PoP placement")
            && plan.notes.contains("7,600"),
        "{}",
        plan.notes
    );
    assert_eq!(plan.credit, "A mapper");
    // Each of the two sites has a link to a core, and one joins them. Every link has 10G.
    let outcome = solve(&plan, "best");
    assert_close(outcome.objective.unwrap(), 2.0 * 3160.0 + 2000.0 + 3.0 * 2000.0);
    assert!(outcome.warnings.iter().any(|warning| warning.contains("placeholder")), "{:?}", outcome.warnings);
}

#[test]
fn backhaul_takes_the_users_own_links_and_modules_and_names_a_wrong_answer() {
    let links = file("links.csv", "from,to,fixed cost\nWest,East,5\nEast,North,7\nWest,North,20\n");
    let modules = file("modules.csv", "id,capacity (Gbit/s),cost\n40G,40,1\n");
    let answers = json!({"rate": "1", "cores": "North", "protection": "none"});
    let plan = sound(hand(&region(), "capacity", answers, &[links, modules]));
    assert_eq!(solve(&plan, "best").objective, Some(14.0));

    let wrong = hand(&region(), "capacity", json!({"rate": "2 Gbit/s", "cores": "Nort"}), &[]);
    let problems = lines(&wrong.problems).join(" ");
    assert!(
        problems.contains("\"2 Gbit/s\" is not a plain number")
            && problems.contains("\"North\"?")
            && !wrong.can_open,
        "{problems}"
    );
    let both = sound(hand(
        &region(),
        "capacity",
        json!({"rate": "1", "cores": "North;Far", "protection": "cores"}),
        &[],
    ));
    assert_eq!(column(&both, "nodes", "risk_groups"), json!([null, null, ["Core North"], ["Core Far"]]));
}

#[test]
fn conduit_takes_the_loads_and_fibre_the_exchanges() {
    let conduit = sound(hand(&region(), "conduit", json!({"rate": "0.01"}), &[]));
    assert_close(
        column(&conduit, "nodes", "demand").as_array().unwrap().iter().filter_map(Value::as_f64).sum(),
        76.0,
    );
    let homes = file("homes.csv", "id,x,y,homes\nFarm,1,0,3\n");
    let streets = file("streets.csv", "from,to\nWest,Farm\n");
    let fibre = sound(hand(&region(), "fibre", json!({}), &[homes, streets]));
    assert_eq!(column(&fibre, "nodes", "role"), json!(["exchange", "exchange", "exchange", null]));
    assert!(solve(&fibre, "best").objective.is_some());
}

#[test]
fn routing_takes_the_last_years_capacity_with_circuits_that_fit_as_designed() {
    let demands = json!([
        {"from": "A", "to": "B", "circuits": [1, 10]},
        {"from": "B", "to": "A", "circuits": [0, 5]},
        {"from": "C", "to": "B", "circuits": [1, 1], "max_delay": 9, "protection": "dedicated"},
        {"from": "D", "to": "B", "or_to": ["C"], "circuits": [0, 0.5], "max_delay": 1},
    ]);
    let from = backbone(json!({}), demands);
    let imported = hand(&from, "routing", json!({}), &[]);
    let (design, plan) = (json!(imported.design), sound(imported));
    assert_eq!(
        [column(&plan, "trunks", "bandwidth"), column(&plan, "trunks", "delay")],
        [json!([30, 40, 40, 40]), json!([4, 0.8, 0.8, 0.8])]
    );
    assert!(price(&plan, design).is_ok());
    let circuits = rows(&plan, "circuits");
    let [.., protected, either] = &circuits.as_array().unwrap()[..] else { panic!() };
    assert_eq!(
        *protected,
        json!({"id": "C - B", "from": "C", "to": "B", "bandwidth": 4, "max_delay": 9, "protection": "dedicated"})
    );
    assert_eq!(either["to"], "C");

    let whole = sound(hand(&from, "routing", json!({"circuits": "whole"}), &[]));
    assert_eq!(column(&whole, "circuits", "bandwidth"), json!([60, 4, 2]));
    assert_eq!(solve(&whole, "best").overloads.len(), 1);
    let ip = sound(hand(&from, "igp", json!({}), &[]));
    assert_eq!(rows(&ip, "demands")[4], json!({"from": "D", "to": "C", "traffic": [0, 2]}));
}

#[test]
fn expansion_buys_what_the_design_holds_at_the_same_present_value() {
    let from = backbone(
        json!({"survive": "links", "price_decline": 0.2}),
        json!([{"from": "A", "to": "B", "circuits": [10]}]),
    );
    let plan = sound(hand(&from, "expansion", json!({}), &[]));
    assert_eq!(json!([plan.settings["years"], plan.settings["first_year"]]), json!([[0, 2], 2026]));
    assert_close(solve(&plan, "best").objective.unwrap(), solve(&from, "best").objective.unwrap());
    assert_eq!(column(&plan, "links", "circuits")[0], json!([0, 10]));
}

#[test]
fn any_other_planner_gets_the_links_that_a_design_of_capacity_uses() {
    let from = backbone(json!({}), json!([{"from": "C", "to": "D", "circuits": [10]}]));
    let mut priced = from.clone();
    priced.tables["facilities"].set(0, "owned", 0.into());
    assert_eq!(column(&hand(&priced, "conduit", json!({}), &[]).plan, "edges", "id"), json!(["CD"]));
}

#[test]
fn a_design_with_packed_routes_hands_on_its_minutes_and_its_choice_of_ends() {
    let calls = |[from, to]: [&str; 2]| json!({"from": from, "to": to, "minutes": 50_000});
    // Demands with delay limits of their own stay apart, and these many are packed.
    let small =
        (0..2_000).map(|row| json!({"from": "B", "to": "C", "dedicated": 0.01, "max_delay": 100 + row}));
    let either = json!({"from": "D", "to": "B", "or_to": ["C"], "dedicated": 3, "max_delay": 1});
    let mut from =
        backbone(json!({"utc_offset": 0}), [calls(["A", "B"]), either].into_iter().chain(small).collect());
    from = from.with_setting("years", Vec::from_iter(2026..2037)).with_setting("yearly_growth", 0);
    let result =
        trunkline::solve(&from, &options! { iterations: Some(1), gap: 1.0, ..options("best") }).unwrap();
    assert!(result.tables.contains_key("packed_routes"));

    let files = [file("plan.json", json!(from).to_string()), file("result.json", json!(result).to_string())];
    let demands = rows(&sound(try_import(&files, json!({"planner": "igp"})).unwrap()), "demands");
    let alone =
        backbone(json!({"utc_offset": 0}), json!([calls(["A", "B"])])).with_setting("yearly_growth", 0);
    assert_eq!(demands[0], rows(&sound(hand(&alone, "igp", json!({}), &[])), "demands")[0]);
    assert_eq!(demands[2], json!({"from": "D", "to": "C", "traffic": vec![3; 24]}));
}
