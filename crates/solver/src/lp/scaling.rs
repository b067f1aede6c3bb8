//! Scales rows, columns and costs towards 1, so that one set of tolerances suits any units.
//!
//! Every factor is a power of two, so scaling loses no bits.

use crate::model::Model;

const GEOMETRIC_PASSES: usize = 4;
/// No row or column is scaled further than this, either way.
const WIDEST_FACTOR: f64 = 1_048_576.0;
/// Somewhat above 1, which makes the dual tolerance relatively tighter for the smaller costs.
const TYPICAL_COST: f64 = 8.0;

/// What to multiply each column by.
pub fn column_factors(model: &Model) -> Vec<f64> {
    let mut factors = vec![1.0; model.variables.len()];
    for _ in 0..GEOMETRIC_PASSES {
        let mut spreads = vec![Spread::default(); factors.len()];
        for constraint in &model.constraints {
            let scaled = constraint.terms.iter().map(|&(column, value)| value * factors[column]);
            let row_factor = scaled.fold(Spread::default(), Spread::with).centring_factor();
            for &(column, value) in &constraint.terms {
                spreads[column] = spreads[column].with(value * row_factor);
            }
        }
        factors = spreads.into_iter().map(Spread::centring_factor).collect();
    }
    factors.into_iter().map(limited_power_of_two).collect()
}

/// What to multiply these entries by, to centre them on 1.
pub fn line_factor(entries: impl Iterator<Item = f64>) -> f64 {
    limited_power_of_two(entries.fold(Spread::default(), Spread::with).centring_factor())
}

/// What to multiply all costs by.
pub fn cost_factor(costs: impl Iterator<Item = f64>) -> f64 {
    let (log_sum, count) = costs
        .filter(|&cost| cost != 0.0)
        .fold((0.0, 0.0), |(sum, count), cost| (sum + libm::log2(cost.abs()), count + 1.0));
    if count == 0.0 {
        1.0
    } else {
        TYPICAL_COST * libm::exp2(-(log_sum / count).round().clamp(-200.0, 200.0))
    }
}

fn limited_power_of_two(factor: f64) -> f64 {
    libm::exp2(libm::log2(factor.clamp(1.0 / WIDEST_FACTOR, WIDEST_FACTOR)).round())
}

#[derive(Clone, Copy)]
struct Spread {
    smallest: f64,
    largest: f64,
}

impl Default for Spread {
    fn default() -> Self {
        Self { smallest: f64::INFINITY, largest: 0.0 }
    }
}

impl Spread {
    /// An entry this much smaller than the largest is noise, and must not drag the others up.
    const WIDEST: f64 = 1e-8;

    fn with(self, entry: f64) -> Self {
        Self { smallest: self.smallest.min(entry.abs()), largest: self.largest.max(entry.abs()) }
    }

    fn centring_factor(self) -> f64 {
        let smallest = self.smallest.max(Self::WIDEST * self.largest);
        if self.largest == 0.0 { 1.0 } else { 1.0 / (smallest * self.largest).sqrt() }
    }
}
