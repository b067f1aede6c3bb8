//! A column is taken only if its whole heading, its unit and its values fit.

use super::*;

fn areas(headings: &str, cells: [&str; 2], options: Value) -> Imported {
    let text = format!("id,x,y,{headings}\nA,0,0,{}\nB,9,0,{}\n", cells[0], cells[1]);
    let mut options = options;
    options["settings"] = json!({"open": 1, "radius": 1});
    import_with("coverage", &[("areas.csv", &text)], options)
}

#[test]
fn words_that_leave_a_name_as_it_is_are_passed_over() {
    for heading in
        ["Total population", "No. of homes", "Premises passed", "Households (2030)", "POP2020", "Poplation"]
    {
        assert_eq!(
            column(&sound(areas(heading, ["5", "7"], json!({}))), "areas", "weight"),
            json!([5, 7]),
            "{heading}"
        );
    }
}

#[test]
fn a_keyword_makes_no_amount() {
    for heading in
        ["height", "Pop ID", "PoP", "Customer number", "Population density", "Demand class", "Line no"]
    {
        let imported = areas(heading, ["5", "7"], json!({"answers": {"column:areas:weight": "none"}}));
        assert_eq!(column(&sound(imported), "areas", "weight"), json!([1, 1]), "{heading}");
    }
    for heading in ["Cost centre", "Price zone", "Cost code", "Cost object"] {
        let plan = sound(areas(&format!("weight,{heading}"), ["1,4711", "1,4712"], json!({})));
        assert_eq!(column(&plan, "sites", "cost"), json!([null, null]), "{heading}");
    }
}

#[test]
fn a_column_that_may_be_the_one_is_asked_about() {
    for (headings, cells, chosen) in [
        ("Fibre-ready homes", ["5", "7"], "Fibre-ready homes"),
        ("Anschlüsse,Stockwerke", ["5,1", "7,2"], "Anschlüsse"),
        ("Homes 2025,Homes 2030", ["5,6", "7,8"], "Homes 2025"),
    ] {
        assert_eq!(asked(&areas(headings, cells, json!({}))), ["column:areas:weight"], "{headings}");
        for options in
            [json!({"answers": {"column:areas:weight": chosen}}), json!({"map": {chosen: "weight"}})]
        {
            assert_eq!(
                column(&sound(areas(headings, cells, options)), "areas", "weight"),
                json!([5, 7]),
                "{headings}"
            );
        }
    }
}

#[test]
fn a_links_capacity_is_never_its_price_and_its_traffic_never_its_bandwidth() {
    let files = |heading: &str| {
        [
            ("links.csv", format!("from,to,{heading}\nP,Q,70\n")),
            ("demands.csv", "from,to,demand\nP,Q,1\n".to_owned()),
        ]
    };
    let with = |planner, heading, options| {
        import_with(planner, &files(heading).each_ref().map(|(name, text)| (*name, text.as_str())), options)
    };
    assert_eq!(asked(&with("capacity", "Capacity", json!({}))), ["column:links:owned"]);
    let limited = json!({"answers": {"column:links:owned": "none", "column:links:max_new": "Capacity"}});
    let plan = sound(with("capacity", "Capacity", limited));
    assert_eq!(
        [column(&plan, "facilities", "max_new"), column(&plan, "facilities", "new_cost")],
        [json!([70]), json!([100])]
    );
    assert_eq!(asked(&with("capacity", "Cost per link", json!({}))), ["unit:links:Cost per link"]);
    assert_eq!(asked(&with("routing", "Spare capacity", json!({}))), ["column:links:bandwidth"]);
    assert_eq!(column(&sound(with("routing", "Traffic", json!({}))), "trunks", "bandwidth"), json!([10_000]));
}

#[test]
fn two_columns_that_say_the_same_need_no_question() {
    let links = "from,to,Length (km),Length (mi)\nP,Q,100,62\nQ,R,50,31\nR,P,80,50\n";
    assert_eq!(
        column(&sound(import("rings", &[("links.csv", links)])), "links", "length"),
        json!([100, 50, 80])
    );
}

#[test]
fn statuses_say_what_exists_under_any_heading() {
    for heading in ["Status", "Type"] {
        let plan = sound(areas(&format!("weight,{heading}"), ["1,In service", "1,planned"], json!({})));
        assert_eq!(column(&plan, "sites", "existing"), json!([true, false]), "{heading}");
    }
    let by_number = sound(areas("weight,Status", ["1,1", "1,0"], json!({})));
    assert_eq!(column(&by_number, "sites", "existing"), json!([null, null]));
}

#[test]
fn a_flattened_path_is_named_by_its_end() {
    let nodes = "id,nodes/0/id,nodes/0/place\nnet,a,POINT (10 50)\nnet,b,POINT Z (11 50 3)\n";
    let plan = sound(import(
        "routing",
        &[("nodes.csv", nodes), ("spans.csv", "id,spans/0/id,spans/0/start,spans/0/end\nnet,s,a,b\n")],
    ));
    assert_eq!(
        [column(&plan, "nodes", "lon"), column(&plan, "trunks", "id")],
        [json!([10, 11]), json!(["s"])]
    );
}

#[test]
fn a_table_of_distances_is_found_by_its_ids_and_may_mark_pairs_as_out_of_reach() {
    let areas = ("areas.csv", "id,weight,x,y\nA1,9,0,0\nA2,5,1,0\n");
    let with = |files: &[(&str, &str)], answers| {
        import_with("coverage", files, json!({"answers": answers, "settings": {"open": 1, "radius": 5}}))
    };
    let files = [
        areas,
        ("sites.csv", "id,x,y\nS1,0,1\nS2,1,1\n"),
        (
            "od.csv",
            "origin_id,destination_id,entry_cost,total_cost\nS1,A1,1,inf\nS1,A2,1,2\nS2,A1,1,NaN\nS2,A2,1,7\n",
        ),
    ];
    assert_eq!(asked(&with(&files, json!({}))), ["column:od:distance"]);
    let plan = sound(with(&files, json!({"column:od:distance": "total_cost"})));
    assert_eq!(trunkline_testing::solve(&plan, "best").objective, Some(5.0));

    let matrix = sound(with(
        &[("areas.csv", "id,weight\nA1,9\nA2,5\n"), ("distances.csv", ",North,South\nA1,0,NA\nA2,9,3\n")],
        json!({}),
    ));
    assert_eq!(
        [column(&matrix, "sites", "id"), column(&matrix, "distances", "distance")],
        [json!(["North", "South"]), json!([0, 9, 3])]
    );
}

#[test]
fn a_route_may_be_given_by_its_nodes() {
    let links = "from,to,length\nP,Q,1\nQ,R,1\nR,P,1\n";
    let routed = |links: &str, path: &str| {
        import(
            "routing",
            &[
                ("links.csv", links),
                ("circuits.csv", &format!("id,from,to,bandwidth,route\nc,P,R,1,{path}\n")),
            ],
        )
    };
    for path in ["P | Q | R", "p > q > r", "P-Q-R", "P → Q → R", "P Q R"] {
        assert_eq!(
            column(&sound(routed(links, path)), "circuits", "path"),
            json!([["P - Q", "Q - R"]]),
            "{path}"
        );
    }
    assert!(
        lines(&routed(&format!("{links}P,Q,2\n"), "P;Q;R").problems)[0]
            .contains("P - Q and P - Q (2) all join P and Q")
    );
    let ring = sound(import("rings", &[("links.csv", links), ("rings.csv", "id,nodes\nWest,P;Q;R\n")]));
    assert_eq!(column(&ring, "rings", "links"), json!([["P - Q", "Q - R", "R - P"]]));
}
