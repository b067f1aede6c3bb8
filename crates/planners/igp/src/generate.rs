//! A synthetic backbone with a full matrix, whose links are sized for another routing than today's.

use rand::RngExt;
use trunkline_core::contract::Plan;
use trunkline_core::geo::{Position, neighbours};
use trunkline_core::graph::{Graph, ShortestPaths};
use trunkline_core::table::{Table, row};
use trunkline_run::Rng;
use trunkline_run::order::Order;

use super::NAME;

const REGION_MILES: [u32; 2] = [2400, 1400];
/// A node keeps the links to so many of its nearest neighbours.
const NEIGHBOURS: usize = 3;
/// In Gbit/s: what an average node sends, and the step in which bandwidth comes.
const MEAN_TRAFFIC: f64 = 200.0;
const PORT: f64 = 100.0;

pub fn generate(size: usize, rng: &mut Rng) -> Plan {
    let points =
        Vec::from_iter((0..size).map(|_| REGION_MILES.map(|miles| f64::from(rng.random_range(0..miles)))));
    let length = |[from, to]: [usize; 2]| {
        libm::hypot(points[from][0] - points[to][0], points[from][1] - points[to][1])
    };
    let graph = backbone(&points, length);
    let masses = Vec::from_iter((0..size).map(|_| libm::exp(rng.random_range(0.0..2.5))));
    let scale = MEAN_TRAFFIC * size as f64 / masses.iter().sum::<f64>().powi(2);

    let mut nodes = Table::new(&["id", "x", "y"]);
    let mut demands = Table::new(&["from", "to", "traffic"]);
    let (mut paths, mut carried) = (ShortestPaths::new(&graph), vec![0.0; graph.edge_count()]);
    let names = Vec::from_iter((1..=size).map(|node| format!("R{node}")));
    for (from, &[x, y]) in points.iter().enumerate() {
        nodes.push(row![&*names[from], x, y]);
        paths.grow(from, |hop| length(graph.ends(hop.edge)));
        for to in (0..size).filter(|&to| to != from) {
            let traffic = (1e3 * scale * masses[from] * masses[to] * rng.random_range(0.5..1.5)).ceil() / 1e3;
            demands.push(row![&*names[from], &*names[to], vec![traffic]]);
            paths.path_from(to).for_each(|hop| carried[hop.edge] += traffic / 2.0);
        }
    }
    let mut links = Table::new(&["id", "from", "to", "bandwidth", "metric"]);
    for (link, load) in carried.into_iter().enumerate() {
        let [from, to] = graph.ends(link).map(|node| &*names[node]);
        let ports = ((load * rng.random_range(1.1..2.0) / PORT).ceil() as u32).next_power_of_two();
        links.push(row![format!("L{}", link + 1), from, to, f64::from(ports) * PORT, 10_u32]);
    }
    let mut plan = Plan::new(NAME, format!("A backbone of {size} routers"))
        .with_setting("capacity_unit", "Gbit/s")
        .with_table("nodes", nodes)
        .with_table("links", links)
        .with_table("demands", demands);
    plan.notes = "Synthetic: the places, links and traffic are all drawn at random.".to_owned();
    plan
}

/// Of the links between natural neighbours, the shortest few of each node, and any more that it takes to join all.
fn backbone(points: &[[f64; 2]], length: impl Fn([usize; 2]) -> f64) -> Graph {
    let mut pairs = neighbours(&Vec::from_iter(points.iter().map(|&[x, y]| Position::Plane { x, y })));
    pairs.order_by(|&a, &b| length(a).total_cmp(&length(b)));
    let (mut degrees, mut parts) = (vec![0; points.len()], Vec::from_iter(0..points.len()));
    pairs.retain(|&[from, to]| {
        let [joined, other] = [parts[from], parts[to]];
        let is_kept = joined != other || degrees[from].min(degrees[to]) < NEIGHBOURS;
        if is_kept {
            [from, to].into_iter().for_each(|end| degrees[end] += 1);
            parts.iter_mut().filter(|part| **part == other).for_each(|part| *part = joined);
        }
        is_kept
    });
    Graph::new(points.len(), pairs)
}
