//! Links that are listed from both ends.

use trunkline::unstable::api::Status;
use trunkline_testing::solve;

use super::*;

const DEMAND: (&str, &str) = ("demands.csv", "from,to,circuits\nP,R,10\n");

fn status(links: (&str, &str), answers: Value) -> Status {
    solve(
        &sound(import_with(
            "capacity",
            &[links, DEMAND],
            json!({"answers": answers, "settings": {"survive": "links"}}),
        )),
        "best",
    )
    .status
}

#[test]
fn a_chain_that_is_listed_both_ways_survives_no_cut() {
    let edges = [("P", "Q"), ("Q", "P"), ("Q", "R"), ("R", "Q")];
    let each =
        |form: &str| String::from_iter(edges.map(|(from, to)| form.replace("FROM", from).replace("TO", to)));
    let links = Vec::from_iter(edges.map(|(source, target)| json!({"source": source, "target": target})));
    let files = [
        ("links.csv", format!("from,to,new_cost\n{}", each("FROM,TO,1\n"))),
        (
            "net.gml",
            format!(
                "graph [ directed 1 node [ id P ] node [ id Q ] node [ id R ] {} ]",
                each("edge [ source FROM target TO ] ")
            ),
        ),
        (
            "net.json",
            json!({"directed": true, "nodes": [{"id": "P"}, {"id": "Q"}, {"id": "R"}], "links": links})
                .to_string(),
        ),
        (
            "net.txt",
            format!("NODES (\n P\n Q\n R\n)\nLINKS (\n{})\n", each("FROMTO ( FROM TO ) 0 0 0 0 ( 10 10 )\n")),
        ),
    ];
    for (name, text) in &files {
        assert_eq!(status((name, text), json!({})), Status::Infeasible, "{name}");
    }
}

#[test]
fn where_only_some_are_listed_both_ways_the_user_says_what_they_are() {
    let links = ("links.csv", "from,to,new_cost\nP,R,1\nR,P,1\nP,Q,1\n");
    assert_eq!(asked(&import("capacity", &[links, DEMAND])), ["link_directions"]);
    assert_eq!(status(links, json!({"link_directions": "one"})), Status::Infeasible);
    assert_eq!(status(links, json!({"link_directions": "two"})), Status::Optimal);
}

#[test]
fn one_cable_has_the_worse_of_its_two_rows_and_takes_over_the_others_references() {
    let links = "id,from,to,bandwidth,delay\nout,P,R,10,1\nback,R,P,8,2\n";
    let files = [("links.csv", links), ("circuits.csv", "id,from,to,bandwidth,path\nc,R,P,1,back\n")];
    let plan = sound(import_with("routing", &files, json!({"answers": {"link_directions": "one"}})));
    assert_eq!(
        rows(&plan, "trunks"),
        json!([{"id": "out", "from": "P", "to": "R", "bandwidth": 8, "delay": 2}])
    );
    assert_eq!(column(&plan, "circuits", "path"), json!([["out"]]));
}
