//! Units, wherever a sheet states them.

use trunkline_io::import::Typed;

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
    let busy_hour = import("access", &[("sites.csv", "id,x,y,Busy hour traffic (CCS)\nA,1,2,360\n")]);
    assert_eq!(rows(&busy_hour.plan, "sites")[0]["erlangs"], json!([10]));
}

fn rings(heading: &str, cell: &str, options: Value) -> Imported {
    let demands = format!("from,to,{heading}\nChicago,Denver,{cell}\n");
    import_with("rings", &[("nodes.csv", NODES), ("links.csv", LINKS), ("c.csv", &demands)], options)
}

/// The links are 400 km long.
fn backbone(prices: [&str; 2], traffic: [&str; 2], options: Value) -> Imported {
    let links = format!("from,to,Length (km),{}\nP,Q,400,{}\n", prices[0], prices[1]);
    let demands = format!("from,to,{}\nP,Q,{}\n", traffic[0], traffic[1]);
    import_with("capacity", &[("links.csv", &links), ("demands.csv", &demands)], options)
}

fn cost(imported: Imported) -> f64 {
    trunkline_testing::solve(&sound(imported), "best").objective.unwrap()
}

#[test]
fn carriers_and_rates_become_ds3s() {
    for (heading, cell) in [
        ("Demand (DS1s)", "336"),
        ("Anzahl STM-1", "4"),
        ("E1 demand", "252"),
        ("Demand", "OC-12"),
        ("Demand", "4 x STM-1"),
        ("Mbit/s", "536.832"),
        ("Demand,Unit", "1,STM-4"),
    ] {
        assert_eq!(
            column(&sound(rings(heading, cell, json!({}))), "demands", "ds3"),
            json!([12]),
            "{heading}"
        );
    }
}

#[test]
fn a_column_of_units_speaks_only_of_the_column_that_it_names() {
    let links = "from,to,LinkSpeed,LinkSpeedUnits,LinkSpeedRaw\nP,Q,2.5,G,2500000000\n";
    let traffic = "from,to,Demand,Demand unit\nP,Q,1,Gbps\nP,Q,20,Mbps\n";
    let plan = sound(import("routing", &[("links.csv", links), ("traffic.csv", traffic)]));
    assert_eq!(
        [column(&plan, "trunks", "bandwidth"), column(&plan, "circuits", "bandwidth")],
        [json!([2500]), json!([1000, 20])]
    );
}

#[test]
fn a_unit_that_is_unknown_or_of_another_kind_is_asked_about_and_can_be_given() {
    for heading in ["Demand (slots)", "Demand (GB per month)", "Demand (MB/S)"] {
        assert_eq!(asked(&rings(heading, "56", json!({}))), [format!("unit:c:{heading}")]);
        let imported = rings(heading, "56", json!({"units": {heading: "T1"}}));
        assert_eq!(imported.sheets[2].units[2].as_deref(), Some("DS1"));
        assert_eq!(column(&sound(imported), "demands", "ds3"), json!([2]));
    }
    assert_eq!(
        lines(&rings("Demand", "5\nChicago,Dallas,7 km", json!({})).problems),
        ["c.csv, row 3, column Demand: This is in km, but DS3s is in DS3s."]
    );
    assert!(
        lines(&rings("Demand", "5", json!({"units": {"Demand": "slots"}})).problems)[0]
            .contains("\"slots\" is no unit")
    );
}

#[test]
fn one_price_gives_one_cost_however_it_is_stated() {
    let prices = [
        ["Cost (€ per Gbit/s)", "40"],
        ["Price €/Mbps", "0.04"],
        ["Lease (k€ per 100 Gbit/s per km)", "0.01"],
        ["100G wave cost (€)", "4000"],
        ["Cost", "€0.10/Gbps/km"],
        ["Cost per GB/s", "320"],
    ];
    for price in prices {
        for traffic in [
            ["Traffic (Gbit/s)", "200"],
            ["Traffic (MB/s)", "25000"],
            ["Demand (100G waves)", "2"],
            ["Demand", "0.2T"],
        ] {
            let found = cost(backbone(price, traffic, json!({})));
            assert!((found - 8000.0).abs() < 1e-6, "{price:?} with {traffic:?}: {found}");
        }
    }
}

#[test]
fn an_amount_with_no_unit_is_asked_about_where_the_files_have_several() {
    let with = |options| backbone(["Cost (€ per 100 Gbit/s)", "4000"], ["Demand", "2"], options);
    assert_eq!(asked(&with(json!({}))), ["unit:demands:Demand"]);
    assert_eq!(cost(with(json!({"answers": {"unit:demands:Demand": "100 Gbit/s"}}))), 8000.0);
    assert_eq!(cost(backbone(["Cost (€ per Gbit/s)", "40"], ["Demand", "2"], json!({}))), 80.0);
}

#[test]
fn two_currencies_stop_the_import_until_a_rate_is_given() {
    let with = |owned: &str, options| {
        backbone([&format!("owned,{owned},New cost (€)"), "1,100,2"], ["circuits", "2"], options)
    };
    assert_eq!(cost(with("Owned cost (EUR cents)", json!({}))), 3.0);
    let stopped = with("Owned cost (JPY)", json!({"guess": true}));
    assert!(!stopped.can_open && lines(&stopped.problems)[0].contains("A plan has one currency"));
    assert_eq!(cost(with("Owned cost (JPY)", json!({"units": {"Owned cost (JPY)": "0.005 EUR"}}))), 2.5);
}

#[test]
fn prices_that_recur_are_put_on_one_footing() {
    let with = |owned: &str, options| {
        backbone([&format!("owned,{owned},New cost (€/month)"), "1,12,2"], ["circuits", "2"], options)
    };
    assert_eq!(cost(with("Owned cost (€/year)", json!({}))), 12.0 + 24.0);
    assert_eq!(asked(&with("Owned cost (€)", json!({}))), ["recurring"]);
    assert_eq!(cost(with("Owned cost (€)", json!({"answers": {"recurring": "3y"}}))), 12.0 + 72.0);
}

#[test]
fn erlangs_become_circuits_at_a_blocking_that_is_asked_for() {
    let with = |options| backbone(["Cost", "1"], ["Traffic (Erl)", "10"], options);
    assert_eq!(asked(&with(json!({}))), ["blocking"]);
    assert_eq!(cost(with(json!({"answers": {"blocking": "1%"}}))), 18.0);
    assert_eq!(cost(with(json!({"settings": {"blocking": 0.05}}))), 15.0);
    let offices = [("offices.csv", "id,saving,Busy hour CCS\nA,5,360\n")];
    let plan = sound(import_with("rehoming", &offices, json!({"guess": true, "settings": {"pop_miles": 1}})));
    assert_eq!(
        [json!(plan.settings["blocking"]), column(&plan, "offices", "load")],
        [json!(0.01), json!([[10]])]
    );
}

#[test]
fn a_delay_is_one_way_and_for_the_whole_link() {
    for (heading, cell) in [
        ("RTT (ms)", "4"),
        ("Round trip time (µs)", "4000"),
        ("Latency, one-way", "2"),
        ("Delay (µs/km)", "5"),
    ] {
        let links = format!("from,to,km,{heading}\nP,Q,400,{cell}\n")
            .replace("Latency, one-way", "\"Latency, one-way\"");
        assert_eq!(
            column(&sound(import("routing", &[("links.csv", &links)])), "trunks", "delay"),
            json!([2]),
            "{heading}"
        );
    }
}

#[test]
fn a_bad_cell_is_mended_in_its_columns_own_unit() {
    let files = [
        ("links.csv", "from,to,Length (m),Cost per km\nP,Q,2OOO,3\n"),
        ("demands.csv", "from,to,circuits\nP,Q,1\n"),
    ];
    let faulty = import_with("capacity", &files, json!({"settings": {"units": "km"}}));
    assert_eq!(
        lines(&faulty.problems),
        ["links.csv, row 2, column Length (m): Expected a number, but found the text \"2OOO\"."]
    );
    assert!(!faulty.can_open);
    let key = faulty.sheets[0].rows[0].keys[2].clone().unwrap();
    assert_eq!(
        cost(import_with("capacity", &files, json!({"settings": {"units": "km"}, "cells": {key: "2000"}}))),
        6.0
    );
}

#[test]
fn a_typed_cell_is_read_like_an_imported_one_but_changes_no_unit_of_the_plan() {
    let plan = sound(backbone(["Cost (€)", "1"], ["Gbit/s", "1"], json!({})));
    let typed = |field: [&str; 2], list: bool, text: &str| {
        json!(
            exchange::read_typed(
                &plan,
                &Typed { field: field.map(str::to_owned), list, text: text.to_owned() }
            )
            .unwrap()
        )
    };
    assert_eq!(typed(["module", ""], false, "400 Mbit/s"), 0.4);
    assert_eq!(typed(["new_cost", "per circuit"], false, "€3,000 per 100G"), 30);
    assert_eq!(typed(["max_utilisation", ""], false, "82,5"), 0.825);
    assert_eq!(typed(["circuits", ""], true, "1,000,000"), json!([1_000_000]));
    assert_eq!(typed(["circuits", ""], true, "100; 200 Mbps"), json!([0.1, 0.2]));
    for text in ["$35", "€2/km"] {
        assert_eq!(typed(["new_cost", "per circuit"], false, text), text);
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
            .contains("setting growth: This is in %")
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
