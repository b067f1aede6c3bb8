//! The weighted projection onto a simplex that the steps of PDHG and ADMM need.

use crate::tariff::Tariff;

/// Projects a point `v` onto `{x ≥ 0, Σ x_i = total}` in the norm `Σ x_i² / w_i`. The result is
/// `x_i = max(0, v_i − w_i θ)`, for one threshold `θ`.
#[derive(Default)]
pub struct SimplexProjection {
    /// Each `(v_i, w_i)`. The weights are positive.
    entries: Vec<(f64, f64)>,
}

impl SimplexProjection {
    pub fn set(&mut self, entries: impl Iterator<Item = (f64, f64)>) {
        self.entries.clear();
        self.entries.extend(entries);
    }

    pub fn amounts(&self, threshold: f64) -> impl Iterator<Item = f64> {
        self.entries.iter().map(move |(value, weight)| {
            let amount = value - weight * threshold;
            if amount > 0.0 { amount } else { 0.0 }
        })
    }

    /// The lowest `θ` at which the amounts sum to `total`.
    ///
    /// The sum is convex and piecewise linear in `θ`, so after one step from `guess` Newton's method climbs
    /// to it exactly.
    pub fn threshold(&self, total: f64, guess: f64) -> f64 {
        let first = self.newton_step(total, guess).or_else(|| self.newton_step(total, f64::NEG_INFINITY));
        let mut threshold = first.unwrap_or(guess);
        while let Some(next) = self.newton_step(total, threshold).filter(|&next| next > threshold) {
            threshold = next;
        }
        threshold
    }

    /// The threshold at which the amounts sum to the price of the last circuit, if they are the duals of an edge.
    /// It may be negative: an unused facility then keeps duals that sum to its lowest price, which helps the bound.
    pub fn capacity_to_hold(&self, tariff: &Tariff, guess: f64) -> f64 {
        let mut price = tariff.lowest_price();
        for segment in &tariff.segments[1..] {
            let dual_sum: f64 = self.amounts(segment.start).sum();
            if dual_sum <= price {
                break;
            }
            if dual_sum <= segment.price {
                return segment.start;
            }
            price = segment.price;
        }
        self.threshold(price, guess)
    }

    /// `θ' = (Σ v_i − total) / Σ w_i`, over the amounts that are positive at `θ`. `None` if none is.
    fn newton_step(&self, total: f64, threshold: f64) -> Option<f64> {
        let (mut values, mut weights) = (0.0, 0.0);
        for &(value, weight) in &self.entries {
            let counts = f64::from(value > weight * threshold);
            values += counts * value;
            weights += counts * weight;
        }
        (weights > 0.0).then(|| (values - total) / weights)
    }
}
