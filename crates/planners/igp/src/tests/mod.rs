mod methods;
mod oracle;
mod rules;

use rand::RngExt;
use serde_json::{Value, json};
use trunkline::unstable::api::Outcome;
use trunkline_core::contract::Plan;
use trunkline_run::Rng;
use trunkline_testing as testing;

fn plan(settings: Value, tables: Value) -> Plan {
    testing::plan(super::NAME, settings, tables)
}

/// A sends 12 to D. The way by B is the shortest, and the way by C has twice the bandwidth.
fn diamond() -> Value {
    let link = |id: &str, bandwidth, metric| json!({"id": id, "from": id[..1], "to": id[1..], "bandwidth": bandwidth, "metric": metric, "delay": metric});
    json!({
        "nodes": [{"id": "A"}, {"id": "B"}, {"id": "C"}, {"id": "D"}],
        "links": [link("AB", 10, 1), link("BD", 10, 1), link("AC", 20, 2), link("CD", 20, 2)],
        "demands": [{"from": "A", "to": "D", "traffic": [12]}],
    })
}

/// It may have parallel links, bridges and several parts. Its metrics are small, so that many paths tie.
fn random_tables(rng: &mut Rng, [nodes, links, demands, periods]: [u32; 4], max_metric: u32) -> Value {
    let ends = |rng: &mut Rng| {
        let from = rng.random_range(0..nodes);
        [from, (from + rng.random_range(1..nodes)) % nodes].map(|node| format!("n{node}"))
    };
    let links = Vec::from_iter((0..links).map(|index| {
        let ([from, to], metrics) = (ends(rng), [(); 2].map(|()| rng.random_range(1..=max_metric)));
        let groups = Vec::from_iter(rng.random_bool(0.3).then_some("duct"));
        json!({"id": format!("l{index}"), "from": from, "to": to, "bandwidth": 10 * rng.random_range(1..4),
               "metric": metrics[0], "reverse_metric": metrics[1], "risk_groups": groups})
    }));
    let demands = Vec::from_iter((0..demands).map(|_| {
        let [from, to] = ends(rng);
        json!({"from": from, "to": to, "traffic": Vec::from_iter((0..periods).map(|_| rng.random_range(0..20)))})
    }));
    json!({"nodes": Vec::from_iter((0..nodes).map(|node| json!({"id": format!("n{node}")}))), "links": links, "demands": demands})
}

fn column(outcome: &Outcome, table: &str, name: &str) -> Value {
    (0..outcome.tables[table].len()).map(|row| json!(outcome.tables[table].cell(row, name))).collect()
}
