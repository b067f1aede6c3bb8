//! Synthetic plans: towns of very different sizes in open country, in the paper's proportions.

use std::f64::consts::TAU;

use rand::RngExt;
use trunkline_core::contract::Plan;
use trunkline_core::table::{Table, row};
use trunkline_run::Rng;

use super::NAME;

const PAPER_AREAS: usize = 18_419;
const PAPER_SITES: u64 = 27_521;
const PAPER_OPEN: usize = 146;
const MIN_OPEN: usize = 3;
const SQUARE_MILES_PER_AREA: f64 = 160.0;
const AREAS_PER_TOWN: usize = 60;
const RURAL_SHARE: f64 = 0.35;
const RADIUS_MILES: f64 = 18.0;
const MEDIAN_RURAL_LINES: f64 = 400.0;
const MEDIAN_TOWN_LINES: f64 = 1200.0;

struct Country {
    side: f64,
    towns: Vec<Town>,
}

struct Town {
    centre: [f64; 2],
    spread: f64,
}

impl Country {
    fn new(areas: usize, rng: &mut Rng) -> Self {
        let side = (areas as f64 * SQUARE_MILES_PER_AREA).sqrt();
        let town = |_| Town { centre: anywhere(side, rng), spread: rng.random_range(8.0..30.0) };
        Self { side, towns: (0..areas.div_ceil(AREAS_PER_TOWN)).map(town).collect() }
    }

    /// A position, and the median number of lines of an area there.
    fn place(&self, rng: &mut Rng) -> ([f64; 2], f64) {
        let (position, lines) = if rng.random_bool(RURAL_SHARE) {
            (anywhere(self.side, rng), MEDIAN_RURAL_LINES)
        } else {
            // Bending the draw makes the first towns about ten times as large as the last.
            let draw: f64 = rng.random();
            let town = &self.towns[(draw * (0.2 + 0.8 * draw) * self.towns.len() as f64) as usize];
            (town.centre.map(|middle| middle + town.spread * normal(rng)), MEDIAN_TOWN_LINES)
        };
        (position.map(|miles| (miles * 100.0).round() / 100.0), lines)
    }
}

fn anywhere(side: f64, rng: &mut Rng) -> [f64; 2] {
    [rng.random_range(0.0..side), rng.random_range(0.0..side)]
}

fn normal(rng: &mut Rng) -> f64 {
    (-2.0 * libm::log(1.0 - rng.random::<f64>())).sqrt() * libm::cos(TAU * rng.random::<f64>())
}

pub fn generate(size: usize, rng: &mut Rng) -> Plan {
    let country = Country::new(size, rng);
    let mut areas = Table::new(&["id", "x", "y", "weight"]);
    for number in 1..=size {
        let ([x, y], median_lines) = country.place(rng);
        areas.push(row![format!("A{number}"), x, y, (median_lines * libm::exp(normal(rng))).ceil()]);
    }
    let mut sites = Table::new(&["id", "x", "y"]);
    for number in 1..=size as u64 * PAPER_SITES / PAPER_AREAS as u64 {
        let ([x, y], _) = country.place(rng);
        sites.push(row![format!("S{number}"), x, y]);
    }
    let mut plan = Plan::new(NAME, format!("{size} synthetic calling areas"))
        .with_setting("open", (size * PAPER_OPEN / PAPER_AREAS).max(MIN_OPEN))
        .with_setting("radius", RADIUS_MILES)
        .with_table("areas", areas)
        .with_table("sites", sites);
    plan.notes = "Everything here is synthetic. A weight is a number of telephone lines.".to_owned();
    plan
}
