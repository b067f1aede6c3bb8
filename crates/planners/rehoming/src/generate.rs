//! A synthetic region: offices around a few towns, with the old POP in the middle and a candidate in each town.

use rand::RngExt;
use trunkline_core::contract::Plan;
use trunkline_core::table::{Table, row};
use trunkline_run::Rng;

use super::NAME;

const REGION_MILES: f64 = 90.0;
const TOWN_MILES: f64 = 30.0;
const TYPICAL_MINUTES: f64 = 400_000.0;
const OLD_POP: &str = "Old";

pub fn generate(size: usize, rng: &mut Rng) -> Plan {
    let towns: Vec<_> = (0..size.isqrt().clamp(2, 12)).map(|_| near([0.0; 2], REGION_MILES, rng)).collect();
    let mut pops = Table::new(&["id", "x", "y"]);
    pops.push(row![OLD_POP, 0, 0]);
    for [x, y] in towns.iter().copied() {
        pops.push(row![format!("P{}", pops.len()), x, y]);
    }
    let mut offices = Table::new(&["id", "x", "y", "minutes", "business_share"]);
    for index in 0..size {
        let [x, y] = near(towns[index % towns.len()], TOWN_MILES, rng);
        let minutes = (TYPICAL_MINUTES * libm::exp(rng.random_range(-1.5..1.2))).round();
        let business_share = f64::from(rng.random_range(5..=95u32)) / 100.0;
        offices.push(row![format!("O{}", index + 1), x, y, minutes, business_share]);
    }
    let mut plan = Plan::new(NAME, format!("A new POP for {size} offices"))
        .with_setting("pop", "switch")
        .with_setting("blocking", 0.01)
        .with_setting("old_pop", OLD_POP)
        .with_table("offices", offices)
        .with_table("pops", pops)
        .with_table("technologies", placeholder_technologies());
    plan.notes =
        "Synthetic: the places and traffic are drawn at random, and the prices are placeholders.".to_owned();
    plan
}

pub fn placeholder_technologies() -> Table {
    let mut technologies = Table::new(&["id", "fixed", "per_trunk", "fixed_per_mile", "per_trunk_mile"]);
    technologies.push(row!["copper", 20_000, 400, 300, 55]);
    technologies.push(row!["radio", 150_000, 600, 2_500, 30]);
    technologies.push(row!["fibre", 300_000, 700, 12_000, 14]);
    technologies
}

fn near(middle: [f64; 2], miles: f64, rng: &mut Rng) -> [f64; 2] {
    middle.map(|coordinate| ((coordinate + rng.random_range(-miles..miles)) * 10.0).round() / 10.0)
}
