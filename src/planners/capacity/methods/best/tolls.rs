//! The dual half of a step: one facility's tolls follow its loads.
//!
//! Tolls rise in the periods whose load is above a common level, and fall in the others. That level is the
//! capacity to hold: the one at which the tolls sum to the price of its last circuit.

use super::level::Ramps;
use super::period::Period;
use crate::planners::capacity::tariff::Tariff;

/// What a step did, from which the next stride is judged.
#[derive(Default)]
pub struct Movement {
    /// The changes of flows and tolls, each squared and over its step.
    pub distance: f64,
    /// The changes of tolls times those of their loads.
    pub interaction: f64,
}

/// Moves an edge's toll in every period. `capacity` is its level, kept from step to step as a first guess.
pub fn step_tolls(
    periods: &mut [Period],
    edge: usize,
    tariff: &Tariff,
    capacity: &mut f64,
    stride: f64,
    ramps: &mut Ramps,
    movement: &mut Movement,
) {
    ramps.set(periods.iter().map(|period| {
        let step = stride * period.toll_steps[edge];
        let expected_load = 2.0 * period.loads[edge] - period.earlier_loads[edge];
        (period.tolls[edge] + step * expected_load, step)
    }));
    *capacity = capacity_to_hold(tariff, ramps, *capacity);
    for (period, toll) in periods.iter_mut().zip(ramps.amounts(*capacity)) {
        let change = toll - period.tolls[edge];
        movement.distance += change * change / (stride * period.toll_steps[edge]);
        movement.interaction += change * (period.loads[edge] - period.earlier_loads[edge]);
        period.tolls[edge] = toll;
        period.earlier_loads[edge] = period.loads[edge];
    }
}

/// It may be negative: an unused facility then keeps tolls that sum to its lowest price, which helps the bound.
fn capacity_to_hold(tariff: &Tariff, tolls: &Ramps, guess: f64) -> f64 {
    let mut price = tariff.lowest_price();
    for band in &tariff.bands[1..] {
        let rent: f64 = tolls.amounts(band.start).sum();
        if rent <= price {
            break;
        }
        if rent <= band.price {
            return band.start;
        }
        price = band.price;
    }
    tolls.level(price, guess)
}
