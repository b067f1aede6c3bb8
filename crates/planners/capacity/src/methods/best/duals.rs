//! The dual half of a PDHG step, for one edge.
//!
//! `π_t ← max(0, π_t + σ_t (2 load_t − earlier_load_t − y))` in each period `t`. The capacity `y` is the one
//! at which `Σ_t π_t` is a subgradient of the edge's cost: the price of its last circuit.

use super::period::Period;
use crate::methods::simplex_projection::SimplexProjection;
use crate::tariff::Tariff;

/// What a step did, from which the next step size is judged.
#[derive(Default)]
pub struct Movement {
    /// `‖Δz‖² = Σ Δx² / τ + Σ Δπ² / σ`.
    pub distance: f64,
    /// `Δπ · Δload`.
    pub interaction: f64,
}

/// Updates an edge's dual in every period. `capacity` is `y`, kept from step to step as a first guess.
pub fn step_duals(
    periods: &mut [Period],
    edge: usize,
    tariff: &Tariff,
    capacity: &mut f64,
    step_size: f64,
    projection: &mut SimplexProjection,
    movement: &mut Movement,
) {
    projection.set(periods.iter().map(|period| {
        let step = step_size * period.dual_steps[edge];
        let extrapolated_load = 2.0 * period.loads[edge] - period.earlier_loads[edge];
        (period.duals[edge] + step * extrapolated_load, step)
    }));
    *capacity = projection.capacity_to_hold(tariff, *capacity);
    for (period, dual) in periods.iter_mut().zip(projection.amounts(*capacity)) {
        let change = dual - period.duals[edge];
        movement.distance += change * change / (step_size * period.dual_steps[edge]);
        movement.interaction += change * (period.loads[edge] - period.earlier_loads[edge]);
        period.duals[edge] = dual;
        period.earlier_loads[edge] = period.loads[edge];
    }
}
