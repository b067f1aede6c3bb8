//! Raises the metrics of all busy arcs at once. In a large network that does the work of thousands of single moves.
//!
//! With an arc's pressure q = Σ uᵖ over the failures and periods, each step is
//!
//! ```text
//! metric ← metric · (1 + step · q / highest q)
//! ```

use trunkline_run::Stopped;

use super::states::States;

const STEPS: u32 = 60;
/// The step falls geometrically from the first of these to the last.
const STEP_SIZES: [f64; 2] = [0.3, 0.03];
/// p is 2 to the first of these powers, and to the second from halfway on.
const SQUARINGS: [u32; 2] = [3, 4];

/// Leaves the states at the metrics with the lowest peak. Their median stays at about `median`.
pub async fn relieve(states: &mut States<'_>, mut lengths: Vec<f64>, median: f64) -> Result<(), Stopped> {
    let (mut best, [first, last]) = ((f64::INFINITY, Vec::new()), STEP_SIZES);
    for count in 0..STEPS {
        states.restart(&states.network.metrics_like(&lengths, median)).await?;
        if states.peak() < best.0 {
            best = (states.peak(), states.metrics.clone());
        }
        states.set_power(SQUARINGS[usize::from(2 * count >= STEPS)]);
        let step = first * libm::pow(last / first, f64::from(count) / f64::from(STEPS));
        let pressures = states.pressures();
        let highest = pressures.iter().copied().fold(0.0, f64::max);
        lengths
            .iter_mut()
            .zip(pressures)
            .for_each(|(length, pressure)| *length *= 1.0 + step * pressure / highest);
    }
    states.restart(&best.1).await
}
