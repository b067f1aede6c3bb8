//! IP networks: metrics, directed traffic, and the files of REPETITA and pyNTM.

use serde_json::{Value, json};
use trunkline_core::contract::Plan;
use trunkline_testing::{assert_close, solve, with_cell};

use super::{NODES, asked, assert_noted, column, file, import, import_with, lines, rows, sound, try_import};

const LINKS: &str =
    "from,to,Capacity (Gbit/s),OSPF cost\nChicago,Denver,10,5\nDenver,Dallas,10,7\nDallas,Chicago,40,9\n";
const MATRIX: &str = "Gbit/s,Chicago,Denver,Dallas\nChicago,,4,1\nDenver,2,,0\nDallas,8,0,\n";
const GRAPH: &str = "NODES 3\nlabel x y\nNew+York,+NY -74.0 40.7\nChicago -87.6 41.8\nAtlanta -84.4 33.7\n\n\
    EDGES 6\nlabel src dest weight bw delay\nedge_0 0 1 10 1000 1913\nedge_1 1 0 30 1000 1913\nedge_2 0 2 10 2000 552\n\
    edge_3 2 0 10 2000 552\nedge_4 1 2 10 1000 443\nedge_5 2 1 10 1000 443\n";
const DEMANDS: &str = "DEMANDS 2\nlabel src dest bw\ndemand_0 1 0 600\ndemand_1 2 0 900\n";
const MODEL: &str = "INTERFACES_TABLE\nnode_object_name\tremote_node_object_name\tname\tcost\tcapacity\tcircuit_id\n\
    A\tB\tae1\t20\t120\t1\nB\tA\tae2\t20\t200\t2\nB\tA\tae1\t5\t120\t1\nA\tB\tae2\t20\t200\t2\n\n\
    NODES_TABLE\nname\tlon\tlat\nA\t4\t50\n\nDEMANDS_TABLE\nsource\tdest\ttraffic\tname\nA\tB\t60\td1\nA\tB\t30\td2\n\n\
    RSVP_LSP_TABLE\nsource\tdest\tname\nA\tB\tlsp1\n";

fn refusal(files: &[(&str, &str)]) -> String {
    let files = Vec::from_iter(files.iter().map(|(name, text)| file(name, text)));
    lines(
        &try_import(&files, json!({"planner": "igp"})).map_or_else(|problems| problems, |read| read.problems),
    )
    .join("\n")
}

#[test]
fn a_matrix_keeps_its_directions_and_the_metrics_are_read() {
    let plan = sound(import("igp", &[("nodes.csv", NODES), ("links.csv", LINKS), ("traffic.csv", MATRIX)]));
    assert_eq!(column(&plan, "links", "metric"), json!([5, 7, 9]));
    assert_eq!(column(&plan, "demands", "traffic"), json!([[4], [1], [2], [8]]));
    assert_close(solve(&plan, "present").objective.unwrap(), 0.4);
}

#[test]
fn a_bare_cost_or_weight_may_be_the_metric() {
    for heading in ["Cost", "Weight"] {
        let links = LINKS.replace("OSPF cost", heading);
        let files = [("links.csv", &*links), ("traffic.csv", MATRIX)];
        assert_eq!(asked(&import("igp", &files)), ["column:links:metric"]);
        let plan = sound(import_with("igp", &files, json!({"answers": {"column:links:metric": heading}})));
        assert_eq!(column(&plan, "links", "metric"), json!([5, 7, 9]));
    }
}

#[test]
fn traffic_that_is_given_once_for_each_pair_is_asked_about() {
    let files =
        [("links.csv", LINKS), ("traffic.csv", "from,to,Gbit/s\nChicago,Denver,4\nDenver,Dallas,1\n")];
    assert_eq!(asked(&import("igp", &files)), ["one_way"]);
    let origins = |reply| {
        column(&sound(import_with("igp", &files, json!({"answers": {"one_way": reply}}))), "demands", "from")
    };
    assert_eq!(origins("listed"), json!(["Chicago", "Denver"]));
    assert_eq!(origins("both"), json!(["Chicago", "Denver", "Denver", "Dallas"]));
}

#[test]
fn a_time_series_keeps_its_directions() {
    let series = "time,Chicago->Denver,Denver->Chicago,Dallas->Denver\n00:00,1,2,3\n01:00,4,5,6\n";
    let plan = sound(import("igp", &[("links.csv", LINKS), ("traffic.csv", series)]));
    assert_eq!(column(&plan, "demands", "traffic"), json!([[1, 4], [2, 5], [3, 6]]));
}

#[test]
fn interfaces_that_differ_in_their_metric_are_one_link() {
    let links = "from,to,bandwidth,metric\nChicago,Denver,10,5\nChicago,Denver,10,8\nDenver,Chicago,10,8\n\
                 Denver,Chicago,10,6\nDenver,Dallas,10,7\nDallas,Denver,10,7\n";
    let plan = sound(import("igp", &[("links.csv", links), ("traffic.csv", MATRIX)]));
    assert_eq!(column(&plan, "links", "metric"), json!([5, 8, 7]));
    assert_eq!(column(&plan, "links", "reverse_metric"), json!([6, null, null]));
}

#[test]
fn a_graph_file_gives_its_metrics_and_made_up_traffic_runs_both_ways() {
    let graph = "graph [ node [ id 0 label \"A\" ] node [ id 1 label \"B\" ] edge [ source 0 target 1 igp_metric 3 capacity 10 ] ]";
    let plan = sound(import("igp", &[("core.gml", graph)]));
    assert_eq!(column(&plan, "links", "metric"), json!([3]));
    assert_eq!(column(&plan, "demands", "from"), json!(["A", "B"]));
    assert_close(solve(&plan, "present").objective.unwrap(), 0.7);
}

#[test]
fn a_metric_of_zero_and_a_link_with_no_bandwidth_are_named() {
    let with = |old, new| refusal(&[("links.csv", &LINKS.replace(old, new)), ("traffic.csv", MATRIX)]);
    assert!(
        with("10,7", "10,0").starts_with("links.csv, row 3, column OSPF cost: "),
        "{}",
        with("10,7", "10,0")
    );
    assert!(
        with("10,7", "0,7").contains("Link Denver - Dallas has no bandwidth."),
        "{}",
        with("10,7", "0,7")
    );
}

#[test]
fn repetita_has_a_graph_and_demands() {
    let files = [file("us.0000.demands", DEMANDS), file("us.graph", GRAPH.replace('\n', "\r\n"))];
    let plan = sound(try_import(&files, json!({})).unwrap());
    assert_eq!((&*plan.planner, &plan.settings["capacity_unit"]), ("igp", &"kbit/s".into()));
    assert_eq!(rows(&plan, "nodes")[0], json!({"id": "New+York,+NY", "lon": -74, "lat": 40.7}));
    assert_eq!(column(&plan, "links", "reverse_metric"), json!([30, null, null]));
    // Chicago's 600 go round by Atlanta, and join its 900 on a link of 2,000.
    assert_close(solve(&plan, "present").objective.unwrap(), 0.75);

    assert!(refusal(&[("us.demands", DEMANDS)]).contains("together with its one .graph file"));
    assert!(
        refusal(&[("us.graph", &GRAPH.replace("edge_5 2 1 10 1000 443\n", ""))])
            .contains("line 7: It announces 6 rows, but has 5.")
    );
    let stray = refusal(&[("us.graph", GRAPH), ("us.demands", &DEMANDS.replace("1 2 0", "1 3 0"))]);
    assert_eq!(stray, "us.demands, line 4: Its src is 3, but the graph has 3 nodes, numbered from 0.");
}

#[test]
fn pyntm_pairs_its_interfaces_by_circuit() {
    for text in [
        MODEL.to_owned(),
        MODEL.replace('\t', ",").replace("_TABLE", "_TABLE,,,"),
        MODEL.replace('\t', "  "),
        MODEL.replace("INTERFACES_TABLE", "\"Interfaces_Table\"").replace("circuit_id", "Circuit_ID"),
    ] {
        let imported = try_import(&[file("model.csv", text)], json!({})).unwrap();
        assert_noted(&imported, "1 RSVP path was left out");
        let plan = sound(imported);
        assert_eq!(column(&plan, "links", "from"), json!(["A", "B"]));
        assert_eq!(column(&plan, "links", "reverse_metric"), json!([5, 20]));
        // The two circuits tie, so the smaller one carries half of 90.
        assert_close(solve(&plan, "present").objective.unwrap(), 45.0 / 120.0);
    }
    let lone = refusal(&[("model.csv", &MODEL.replace("B\tA\tae1\t5\t120\t1\n", ""))]);
    assert_eq!(
        lone,
        "model.csv, line 3: A circuit between A and B needs one interface at each end, and no more."
    );
}

/// The plan that a capacity design becomes. AB is dear, so the design leaves it out unless it must survive a cut.
fn of_capacity(settings: Value, modules: Value) -> Plan {
    let facility =
        |id: &str, cost| json!({"id": id, "from": id[..1], "to": id[1..], "new_cost": cost, "length": 10});
    let tables = json!({
        "nodes": [{"id": "A"}, {"id": "B"}, {"id": "C"}],
        "facilities": [facility("AB", 5), facility("AC", 1), facility("CB", 1)],
        "demands": [{"from": "A", "to": "B", "circuits": [6, 9]}],
    });
    let tables = if modules.is_null() { tables } else { with_cell(tables, "/modules", modules) };
    let plan = trunkline_testing::plan("capacity", settings, tables);
    let files = [
        file("plan.json", json!(plan).to_string()),
        file("result.json", json!(solve(&plan, "best")).to_string()),
    ];
    sound(try_import(&files, json!({"planner": "igp"})).unwrap())
}

#[test]
fn a_capacity_design_gives_what_it_holds_and_its_traffic_both_ways() {
    let plan = of_capacity(json!({"module": 10, "max_utilisation": 0.95, "growth": 2}), Value::Null);
    assert_eq!(column(&plan, "links", "id"), json!(["AC", "CB"]));
    assert_eq!(column(&plan, "links", "bandwidth"), json!([20, 20]));
    assert_eq!(
        rows(&plan, "demands"),
        json!([{"from": "A", "to": "B", "traffic": [12, 18]}, {"from": "B", "to": "A", "traffic": [12, 18]}])
    );
    assert_eq!(column(&plan, "modules", "cost"), json!([10, 10]));
    assert_eq!(plan.settings["threshold"], 0.95.into());
    assert_close(solve(&plan, "present").objective.unwrap(), 0.9);
}

#[test]
fn a_duplex_design_over_years_gives_its_last_year_and_its_catalogue() {
    let settings = json!({"duplex": true, "years": [2030, 2032], "yearly_growth": 1, "survive": "links"});
    let modules = json!([
        {"id": "40G", "capacity": 40, "cost": 7, "cost_per_length": 2, "port_cost": 3},
        {"id": "short", "capacity": 100, "cost": 1, "reach": 5},
    ]);
    let plan = of_capacity(settings, modules);
    assert_eq!(column(&plan, "links", "bandwidth"), json!([40, 40, 40]));
    assert_eq!(rows(&plan, "demands"), json!([{"from": "A", "to": "B", "traffic": [24, 36]}]));
    // Each costs 7 + 2 × 10 + 2 × 3, and its circuits at the facility's own price.
    assert_eq!(column(&plan, "modules", "cost"), json!([233, 73, 73]));
    assert_close(solve(&plan, "present").objective.unwrap(), 0.9);
}
