//! Traffic over time.

use super::*;

const LINKS: (&str, &str) = ("links.csv", "from,to\nNew_York,Q\nQ,R\n");

#[test]
fn a_column_for_each_pair_and_a_row_for_each_time_give_the_same_lists() {
    let wide = |joint: &str| {
        format!(
            "time,New_York{joint}Q (Gbps),Q{joint}R (Mbps),R{joint}R (Mbps)\n00:00,1,4000,9\n00:05,3,2000,9\n"
        )
    };
    let long = "Timestamp,from,to,Gbps\n2030-01-01 00:00,New_York,Q,1\n2030-01-01 00:00,Q,R,4\n2030-01-01 00:05,New_York,Q,3\n2030-01-01 00:05,Q,R,2\n";
    for traffic in ["->", "_", " to ", "-"].map(wide).iter().map(String::as_str).chain([long]) {
        let files = [LINKS, ("traffic.csv", traffic)];
        assert_eq!(
            column(&sound(import("capacity", &files)), "demands", "circuits"),
            json!([[1, 3], [4, 2]]),
            "{traffic}"
        );
        assert_eq!(asked(&import("routing", &files)), ["periods"], "{traffic}");
        for (answer, expected) in [("peak", json!([3, 4])), ("mean", json!([2, 3]))] {
            let plan = sound(import_with("routing", &files, json!({"answers": {"periods": answer}})));
            assert_eq!(column(&plan, "circuits", "bandwidth"), expected, "{traffic}");
        }
    }
}

#[test]
fn fifty_nodes_have_two_and_a_half_thousand_columns() {
    let pairs = || (0..50).flat_map(|from| (0..50).map(move |to| (from, to)));
    let header = String::from_iter(pairs().map(|(from, to)| format!(",n{from}_n{to}")));
    let row = |time: u32| {
        format!("{time}{}\n", String::from_iter(pairs().map(|(from, to)| format!(",{}", from + to + time))))
    };
    let links =
        format!("from,to\n{}", String::from_iter((1..50).map(|node| format!("n{},n{node}\n", node - 1))));
    let files = [("links.csv", &*links), ("tm.csv", &format!("t{header}\n{}{}", row(0), row(1)))];
    let plan = sound(import_with("capacity", &files, json!({"answers": {"both_ways": "sum"}})));
    assert_eq!(plan.tables["demands"].len(), 50 * 49 / 2);
    assert_eq!(rows(&plan, "demands")[1], json!({"from": "n0", "to": "n2", "circuits": [4, 6]}));
}

#[test]
fn a_gap_in_a_series_is_named_and_can_be_mended() {
    let files = [LINKS, ("traffic.csv", "time,New_York->Q,Q->R\n00:00,1,4\n00:05,,2\n")];
    let imported = import("capacity", &files);
    assert_eq!(
        lines(&imported.problems),
        ["traffic.csv, row 3, column New_York->Q: A value is needed here. If it is zero, write 0."]
    );
    let key = imported.sheets[1].rows.last().unwrap().keys[2].clone().unwrap();
    assert_eq!(
        column(&sound(import_with("capacity", &files, json!({"cells": {key: "7"}}))), "demands", "circuits")
            [0],
        json!([1, 7])
    );
}
