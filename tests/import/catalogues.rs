//! The price lists of access and expansion, under other people's headings.

use super::*;

#[test]
fn an_access_tariff_is_read_as_the_catalogue() {
    let sites = "id,x,y,minutes\nPOP,0,0,\nA,30,0,900000\n";
    let tariff = "Name,Leg,Channels,Timeslots,Monthly charge,Price per mile,Mux cost,Tributary\n\
                  E1,Office,30,32,110,23,,\nDS3,Hub,672,,500,100,623,\nOC-3,Hub,2016,,800,150,300,DS3\n";
    let files = [("sites.csv", sites), ("tariff.csv", tariff)];
    let plan = sound(import_with("access", &files, json!({"settings": {"pop": "POP"}})));
    assert_eq!(
        rows(&plan, "catalogue"),
        json!([
            {"id": "E1", "leg": "office", "circuits": 30, "slots": 32, "fixed": 110, "per_mile": 23},
            {"id": "DS3", "leg": "hub", "circuits": 672, "fixed": 500, "per_mile": 100, "multiplexer": 623},
            {"id": "OC-3", "leg": "hub", "circuits": 2016, "fixed": 800, "per_mile": 150, "multiplexer": 300, "carries": "DS3"},
        ])
    );
}

#[test]
fn switches_and_multiplexers_are_told_from_the_systems() {
    let files = [
        ("nodes.csv", NODES),
        ("links.csv", LINKS),
        ("systems.csv", "Name,Capacity,Price\nRadio,90,8000\n"),
        ("switching.csv", "Name,Capacity,Price,Circuit cost\nCompact,40,400,15\n"),
        ("mux.csv", "Node,System,Price\nDenver,Radio,300\n"),
    ];
    let plan = sound(import("expansion", &files));
    assert_eq!(column(&plan, "systems", "id"), json!(["Radio"]));
    assert_eq!(
        rows(&plan, "switches"),
        json!([{"id": "Compact", "capacity": 40, "unit_cost": 400, "circuit_cost": 15}])
    );
    assert_eq!(rows(&plan, "multiplexers"), json!([{"node": "Denver", "system": "Radio", "unit_cost": 300}]));
}
