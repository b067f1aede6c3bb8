//! A synthetic town: a bent grid of streets with some missing, and buildings that thin out towards its edge.

use petgraph::unionfind::UnionFind;
use rand::RngExt;
use rand::seq::{IndexedRandom, SliceRandom};
use trunkline_core::contract::Plan;
use trunkline_core::table::{Cell, Table, row};
use trunkline_run::Rng;

use super::NAME;

/// The town has about so many street segments for each premises.
const SEGMENTS_PER_PREMISES: f64 = 1.5;
const MAX_SEGMENTS_PER_BLOCK: usize = 6;
/// In metres.
const SEGMENT: f64 = 18.0;
const HOUSE: [f64; 2] = [7.0, 9.0];
/// Of the streets that a spanning tree does not need.
const SHARE_KEPT: f64 = 0.55;
/// Every so many streets, one is a main road.
const MAIN_ROADS: usize = 5;
const VALUE_PER_HOME: u32 = 2_400;
pub const CABLES: [(u32, f64); 6] = [(2, 0.4), (12, 0.9), (24, 1.1), (48, 1.5), (96, 2.2), (288, 5.0)];

struct Town {
    nodes: Table,
    edges: Table,
    points: Vec<[f64; 2]>,
}

impl Town {
    fn add_node(&mut self, point: [f64; 2], role: &str, homes: Option<u32>, is_site: bool) -> usize {
        let [x, y] = point.map(|value| (10.0 * value).round() / 10.0);
        let id = format!("{}{}", role[..1].to_uppercase(), self.points.len() + 1);
        self.nodes.push(row![
            id,
            x,
            y,
            role,
            homes,
            homes.map(|homes| homes * VALUE_PER_HOME),
            is_site.then_some(true)
        ]);
        self.points.push([x, y]);
        self.points.len() - 1
    }

    /// A building that faces along `angle`, and is the larger the more homes it has.
    fn add_outline(&mut self, node: usize, angle: f64, homes: u32) {
        let ([x, y], (sin, cos)) = (self.points[node], libm::sincos(angle));
        let [depth, width] = HOUSE.map(|side| side / 2.0 * libm::pow(homes.into(), 0.25));
        let corner =
            |[along, across]: [f64; 2]| [x + along * cos - across * sin, y + along * sin + across * cos];
        let corners = [[-depth, -width], [depth, -width], [depth, width], [-depth, width]].map(corner);
        let numbers = corners.as_flattened().iter().map(|value| ((2.0 * value).round() / 2.0).into());
        self.nodes.set(node, "outline", Cell::List(numbers.collect()));
    }

    /// A drop has no street.
    fn add_edge(&mut self, ends: [usize; 2], street: Option<(&str, &str)>) {
        let [from, to] = ends.map(|end| self.nodes.cell(end, "id").clone());
        let id = format!("{}{}", if street.is_some() { "S" } else { "D" }, self.edges.len() + 1);
        let (class, name) = street.unzip();
        self.edges.push([
            id.into(),
            from,
            to,
            class.into(),
            name.into(),
            Cell::from(street.is_none().then_some(true)),
        ]);
    }
}

pub fn generate(premises: usize, rng: &mut Rng) -> Plan {
    let per_block = (premises / 8).clamp(1, MAX_SEGMENTS_PER_BLOCK);
    let streets = SEGMENTS_PER_PREMISES * premises as f64 / per_block as f64;
    let side = ((streets / (1.0 + SHARE_KEPT)).sqrt().round() as usize).max(2);
    let block = SEGMENT * MAX_SEGMENTS_PER_BLOCK as f64;
    let mut town = Town {
        nodes: Table::new(&["id", "x", "y", "role", "homes", "value", "cabinet"]),
        edges: Table::new(&["id", "from", "to", "class", "name", "drop"]),
        points: Vec::new(),
    };
    let centre = side / 2 * (side + 1);
    for corner in 0..side * side {
        let point =
            [corner % side, corner / side].map(|step| block * (step as f64 + rng.random_range(-0.2..0.2)));
        let is_site = corner != centre && (corner % side + corner / side).is_multiple_of(2);
        town.add_node(point, if corner == centre { "exchange" } else { "junction" }, None, is_site);
    }
    add_streets(&mut town, side, per_block, rng);
    add_premises(&mut town, premises, centre, block * side as f64 / 2.0, rng);

    let mut classes = Table::new(&["id", "cost_per_length"]);
    [("main", 70), ("residential", 45)].into_iter().for_each(|(id, price)| classes.push(row![id, price]));
    let mut cables = Table::new(&["id", "fibres", "cost_per_length"]);
    CABLES.into_iter().for_each(|(fibres, price)| cables.push(row![format!("{fibres}F"), fibres, price]));
    let mut plan = Plan::new(NAME, format!("A town of {premises} premises")).with_setting("units", "m");
    let prices = [
        ("drop_per_length", 15),
        ("split", 32),
        ("splitter_cost", 120),
        ("cabinet_cost", 3_500),
        ("cabinet_homes", 256),
        ("home_cost", 150),
    ];
    prices.into_iter().for_each(|(name, value)| plan.give(name, value.into()));
    plan.notes = "All is synthetic, and the prices are placeholders.".to_owned();
    plan.with_table("nodes", town.nodes)
        .with_table("edges", town.edges)
        .with_table("classes", classes)
        .with_table("cables", cables)
}

fn add_streets(town: &mut Town, side: usize, per_block: usize, rng: &mut Rng) {
    let eastward = (0..side * side)
        .filter(|corner| corner % side + 1 < side)
        .map(|corner| ([corner, corner + 1], "Street", corner / side));
    let northward = (0..side * (side - 1)).map(|corner| ([corner, corner + side], "Avenue", corner % side));
    let (mut blocks, mut parts) = (Vec::from_iter(eastward.chain(northward)), UnionFind::new(side * side));
    blocks.shuffle(rng);
    for ([from, to], kind, number) in blocks {
        if !parts.union(from, to) && !rng.random_bool(SHARE_KEPT) {
            continue;
        }
        let class = if number % MAIN_ROADS == side / 2 % MAIN_ROADS { "main" } else { "residential" };
        let (name, [start, end], mut last) =
            (format!("{kind} {}", number + 1), [from, to].map(|node| town.points[node]), from);
        for step in 1..=per_block {
            let point =
                [0, 1].map(|axis| start[axis] + (end[axis] - start[axis]) * step as f64 / per_block as f64);
            let next = if step == per_block { to } else { town.add_node(point, "junction", None, false) };
            town.add_edge([std::mem::replace(&mut last, next), next], Some((class, &name)));
        }
    }
}

fn add_premises(town: &mut Town, count: usize, centre: usize, radius: f64, rng: &mut Rng) {
    let (streets, middle) = (Vec::from_iter(town.points.iter().copied().enumerate()), town.points[centre]);
    let phases = [(); 2].map(|()| rng.random_range(0.0..std::f64::consts::TAU));
    let mut placed = 0;
    while let Some(&(street, [x, y])) = streets.choose(rng).filter(|_| placed < count) {
        let remoteness = libm::hypot(x - middle[0], y - middle[1]) / radius;
        // Districts and parks, some hundreds of metres across.
        let district = 0.6 + 0.4 * libm::sin(x / 140.0 + phases[0]) * libm::sin(y / 170.0 + phases[1]);
        if rng.random_bool(district * libm::exp(-remoteness * remoteness)) {
            let (angle, setback) =
                (rng.random_range(0.0..std::f64::consts::TAU), rng.random_range(8.0..28.0));
            let homes = if rng.random_bool(0.15 * libm::exp(-3.0 * remoteness)) {
                rng.random_range(2..=16)
            } else {
                1
            };
            let node = town.add_node(
                [x + setback * libm::cos(angle), y + setback * libm::sin(angle)],
                "premises",
                Some(homes),
                false,
            );
            town.add_edge([street, node], None);
            town.add_outline(node, angle, homes);
            placed += 1;
        }
    }
}
