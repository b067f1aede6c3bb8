//! Synthetic plans: a city around the POP, outlying towns, and small rural offices between them.

use std::f64::consts::TAU;

use rand::RngExt;
use trunkline_core::contract::Plan;
use trunkline_core::table::{Cell, Table, row};
use trunkline_run::Rng;

use super::NAME;

const SQUARE_MILES_PER_OFFICE: f64 = 70.0;
const OFFICES_PER_TOWN: usize = 20;
const TOWN_RADIUS_MILES: f64 = 9.0;
const CITY_SHARE: f64 = 0.35;
const RURAL_SHARE: f64 = 0.25;

/// A point of a disc, more likely near its middle.
fn around([x, y]: [f64; 2], radius: f64, rng: &mut Rng) -> [f64; 2] {
    let (reach, turn) = (radius * libm::pow(rng.random(), 0.7), TAU * rng.random::<f64>());
    [x + reach * libm::cos(turn), y + reach * libm::sin(turn)]
}

pub fn generate(size: usize, rng: &mut Rng) -> Plan {
    const POP: [f64; 2] = [0.0; 2];
    let radius = (size as f64 * SQUARE_MILES_PER_OFFICE * 2.0 / TAU).sqrt();
    let towns: Vec<_> = (0..size.div_ceil(OFFICES_PER_TOWN)).map(|_| around(POP, radius, rng)).collect();
    let mut sites = Table::new(&["id", "x", "y", "minutes", "business_share"]);
    sites.push(row!["POP", 0, 0, Cell::Empty, Cell::Empty]);
    for number in 1..=size {
        let (centre, spread, median_minutes, business_percent) = match rng.random::<f64>() {
            draw if draw < CITY_SHARE => (POP, radius / 3.0, 1.6e6, 40..80u32),
            draw if draw < CITY_SHARE + RURAL_SHARE => (POP, radius, 0.4e6, 15..40),
            _ => (towns[rng.random_range(0..towns.len() as u32) as usize], TOWN_RADIUS_MILES, 1e6, 25..60),
        };
        let [x, y] = around(centre, spread, rng).map(|miles| (miles * 100.0).round() / 100.0);
        let scatter = libm::exp(rng.random_range(-1.0..1.0) + rng.random_range(-0.8..0.8));
        let minutes = (median_minutes * scatter / 1e3).round() * 1e3;
        let business_share = f64::from(rng.random_range(business_percent)) / 100.0;
        sites.push(row![format!("EO{number}"), x, y, minutes, business_share]);
    }
    let mut plan = Plan::new(NAME, format!("{size} synthetic end offices"))
        .with_setting("pop", "POP")
        .with_table("sites", sites);
    plan.notes = "The places and the traffic are synthetic. The DS3 prices are placeholders.".to_owned();
    plan
}
