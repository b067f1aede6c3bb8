//! A synthetic global network: regions of towns, short facilities within them and long cables between them.

use std::collections::BTreeSet;

use rand::RngExt;
use trunkline_core::contract::Plan;
use trunkline_core::geo::{EARTH_RADIUS_MILES, Position, Ruler};
use trunkline_core::table::{Table, row};
use trunkline_run::Rng;
use trunkline_run::order::Order;

use super::NAME;

/// The latitude and longitude of the middle of each region.
const REGIONS: [(f64, f64); 8] =
    [(39., -84.), (48., 12.), (31., 112.), (40., -112.), (21., 78.), (-16., -53.), (-27., 141.), (3., 24.)];
/// How far a node may lie from the middle of its region.
const SPREAD_DEGREES: f64 = 8.0;
const MIN_NODES_PER_REGION: usize = 2;
const LOCAL_FACILITIES_PER_NODE: usize = 4;
const DEMANDS_PER_BACKBONE_NODE: usize = 4;

struct Node {
    lat: f64,
    lon: f64,
}

pub fn generate(size: usize, rng: &mut Rng) -> Plan {
    let regions = REGIONS.len().min(size / MIN_NODES_PER_REGION);
    let mut near =
        |middle: f64| ((middle + rng.random_range(-SPREAD_DEGREES..SPREAD_DEGREES)) * 1e3).round() / 1e3;
    let middles = (0..size).map(|index| REGIONS[index % regions]);
    let nodes: Vec<_> = middles.map(|(lat, lon)| Node { lat: near(lat), lon: near(lon) }).collect();

    let mut table = Table::new(&["id", "lat", "lon", "utc_offset"]);
    for (index, node) in nodes.iter().enumerate() {
        table.push(row![name(index), node.lat, node.lon, (node.lon / 15.0).round() as i32]);
    }
    let mut plan = Plan::new(NAME, format!("A global network of {size} nodes"))
        .with_table("nodes", table)
        .with_table("facilities", facilities(&nodes, rng))
        .with_table("demands", demands(size, rng));
    plan.notes = "Synthetic: the places, facilities, prices and traffic are all drawn at random.".to_owned();
    plan
}

fn name(node: usize) -> String {
    format!("N{}", node + 1)
}

fn pick(count: usize, rng: &mut Rng) -> usize {
    rng.random_range(0..count as u32) as usize
}

/// Each node is joined to the nearest of those before it, which connects them all, and to one more anywhere.
fn facilities(nodes: &[Node], rng: &mut Rng) -> Table {
    let ruler = Ruler::new("mi", EARTH_RADIUS_MILES);
    let position = |node: usize| Position::Globe { lat: nodes[node].lat, lon: nodes[node].lon };
    let mut table =
        Table::new(&["id", "from", "to", "owned", "owned_cost", "joint", "joint_cost", "new_cost"]);
    for node in 1..nodes.len() {
        let mut earlier: Vec<_> =
            (0..node).map(|other| (ruler.miles(position(node), position(other)), other)).collect();
        earlier.order_by(|a, b| a.0.total_cmp(&b.0));
        let further = earlier.split_off(LOCAL_FACILITIES_PER_NODE.min(node));
        if !further.is_empty() {
            earlier.push(further[pick(further.len(), rng)]);
        }
        for (miles, other) in earlier {
            let price = ((100.0 + miles) * rng.random_range(0.8..1.3)).round();
            let owned = [0, 0, 0, 30, 120, 480][pick(6, rng)];
            let joint = [0, 0, 60, 240][pick(4, rng)];
            let id = format!("F{}", table.len() + 1);
            table.push(row![id, name(other), name(node), owned, price / 10.0, joint, price / 2.5, price]);
        }
    }
    table
}

/// Between the first nodes, which form the backbone. At 300 nodes there are 35 of them, as in the paper.
fn demands(size: usize, rng: &mut Rng) -> Table {
    let backbone = size.min((2.0 * (size as f64).sqrt()).ceil() as usize);
    let weights: Vec<f64> = (0..backbone).map(|_| libm::exp(rng.random_range(-1.0..1.0))).collect();
    let mut pairs = BTreeSet::new();
    while pairs.len() < (DEMANDS_PER_BACKBONE_NODE * backbone).min(backbone * (backbone - 1) / 2) {
        let (from, to) = (pick(backbone, rng), pick(backbone, rng));
        if from < to {
            pairs.insert((from, to));
        }
    }
    let mut table = Table::new(&["from", "to", "minutes", "dedicated"]);
    for (from, to) in pairs {
        let weight = weights[from] * weights[to];
        table.push(row![name(from), name(to), (weight * 1e3).round() * 1e3, (weight * 8.0).round()]);
    }
    table
}
