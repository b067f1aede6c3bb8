//! Units, wherever a sheet states them.

use super::*;

#[test]
fn units_in_headings_are_converted() {
    let site = |header: &str, cells: &str| {
        rows(&sound(import("access", &[("sites.csv", &format!("id,{header}\nA,{cells}\n"))])), "sites")[0]
            .clone()
    };
    assert_eq!(
        site("Latitude,Longitude (W),Annual minutes,Business %", "40,80,1200,30"),
        json!({"id": "A", "lat": 40, "lon": -80, "minutes": 100, "business_share": 0.3})
    );
    assert_eq!(
        site("Breite,Länge,Minutes per day", "47,8,10"),
        json!({"id": "A", "lat": 47, "lon": 8, "minutes": 300})
    );
    assert_eq!(site("x,y,Busy hour traffic (CCS)", "1,2,360")["erlangs"], json!([10]));
}

#[test]
fn a_unit_that_cannot_be_converted_is_noted() {
    for heading in ["Demand (DS1s)", "Anzahl STM-1"] {
        let imported = import(
            "rings",
            &[
                ("nodes.csv", NODES),
                ("links.csv", LINKS),
                ("c.csv", &format!("from,to,{heading}\nChicago,Denver,56\n")),
            ],
        );
        assert_noted(&imported, &format!("column {heading}: It was read as DS3s, with no change of unit."));
    }
}

#[test]
fn prices_find_their_fields_by_their_words() {
    let offices = "id,saving,load\nA,5,1\n";
    let technologies =
        "Technology,Fixed cost,Cost per trunk,Cost per km,Cost per trunk per mile\nRadio,1,2,100,4\n";
    let plan = sound(import_with(
        "rehoming",
        &[("offices.csv", offices), ("technologies.csv", technologies)],
        json!({"settings": {"pop_miles": 1}}),
    ));
    assert_eq!(
        rows(&plan, "technologies"),
        json!([{"id": "Radio", "fixed": 1, "per_trunk": 2, "fixed_per_mile": 160.9344, "per_trunk_mile": 4}])
    );
}

#[test]
fn a_links_price_per_length_is_multiplied_by_its_length() {
    let edges = "from,to,Route m,Trench cost (€/m),Cable cost per km\nChicago,Denver,120,45,500\n";
    let plan = sound(import("conduit", &[("nodes.csv", NODES), ("edges.csv", edges)]));
    assert_eq!(
        ["length", "conduit_cost", "cable_cost"].map(|name| column(&plan, "edges", name)),
        [json!([120]), json!([5400]), json!([60])]
    );

    let base = json!(plan).to_string();
    let more =
        [("plan.json", &*base), ("edges.csv", "from,to,length,Conduit cost (€/m)\nDenver,Dallas,10,50\n")];
    assert_eq!(
        column(&sound(import_with("conduit", &more, json!({"keepRows": true}))), "edges", "conduit_cost"),
        json!([5400, 500])
    );
}

#[test]
fn units_in_titles_cells_and_settings_are_read() {
    let trunks = "All capacities in Gbit/s\n\nfrom,to,capacity\nChicago,Denver,10\nDenver,Dallas,400M\n";
    let plan = sound(import(
        "routing",
        &[("nodes.csv", NODES), ("links.csv", trunks), ("traffic.csv", "from,to,Mbps\nChicago,Dallas,250\n")],
    ));
    assert_eq!(
        [column(&plan, "trunks", "bandwidth"), column(&plan, "circuits", "bandwidth")],
        [json!([10, 0.4]), json!([0.25])]
    );

    let with_settings = |rows: &str| {
        import(
            "coverage",
            &[("areas.csv", NODES), ("settings.csv", &format!("Setting,Value,Unit\nopen,1,\n{rows}"))],
        )
    };
    assert_eq!(
        json!(sound(with_settings("radius,50,km\n")).settings),
        json!({"open": 1, "radius": 50, "units": "km"})
    );
    assert!(
        lines(&with_settings("radius,5,\nGrowth,20%,\n").problems)[0]
            .contains("setting growth: Expected a number")
    );

    let zones = sound(import(
        "capacity",
        &[
            ("nodes.csv", "id,x,y,Time zone\nChicago,0,0,UTC-6\nDenver,1,1,GMT\nDallas,2,2,+05:30\n"),
            ("links.csv", LINKS),
        ],
    ));
    assert_eq!(column(&zones, "nodes", "utc_offset"), json!([-6, 0, 5.5]));
}
