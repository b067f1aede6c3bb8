//! Complemented mixed-integer rounding, after Marchand and Wolsey (2001).
//!
//! Divide the knapsack Σ aⱼ xⱼ − s ≤ b by δ, and let f and fⱼ be the fractions of b / δ and aⱼ / δ. The cut is
//!
//! ```text
//! Σ (⌊aⱼ / δ⌋ + max(0, fⱼ − f) / (1 − f)) xⱼ − s / (δ (1 − f)) ≤ ⌊b / δ⌋
//! ```
//!
//! On a tableau row it gives Gomory's cut or a better one.

use super::knapsack::Knapsack;
use crate::mip::FEASIBILITY;

/// The capacity's fraction must be at least this far from whole for the rounding to be numerically safe.
const MIN_FRACTION: f64 = 0.01;
const LARGEST_SCALED_CAPACITY: f64 = 1e8;
/// Dividing by less than this share of the heaviest weight would magnify its rounding errors too much.
const SMALLEST_DIVISOR: f64 = 1e-4;
const MAX_DIVISORS: usize = 8;
const MAX_COMPLEMENTS: usize = 20;

/// The knapsack divided by `divisor`, and rounded down.
#[derive(Clone, Copy)]
struct Rounding {
    divisor: f64,
    capacity: f64,
    fraction: f64,
}

impl Rounding {
    fn new(knapsack: &Knapsack, divisor: f64) -> Option<Self> {
        let scaled = knapsack.capacity / divisor;
        let (capacity, fraction) = (scaled.floor(), scaled - scaled.floor());
        let safe =
            (MIN_FRACTION..=1.0 - MIN_FRACTION).contains(&fraction) && scaled.abs() < LARGEST_SCALED_CAPACITY;
        safe.then_some(Self { divisor, capacity, fraction })
    }

    fn integer_weight(self, weight: f64) -> f64 {
        let scaled = weight / self.divisor;
        let whole = scaled.floor();
        whole + (scaled - whole - self.fraction).max(0.0) / (1.0 - self.fraction)
    }

    fn continuous_weight(self, weight: f64) -> f64 {
        weight / (self.divisor * (1.0 - self.fraction))
    }

    fn efficacy(self, knapsack: &Knapsack) -> f64 {
        let integers = knapsack.integers.iter().map(|item| (self.integer_weight(item.weight), item.value));
        let continuous =
            knapsack.continuous.iter().map(|item| (self.continuous_weight(item.weight), item.value));
        let (activity, squares) =
            integers.chain(continuous).fold((0.0, 0.0), |(activity, squares), (weight, value)| {
                (activity + weight * value, squares + weight * weight)
            });
        (activity - self.capacity) / squares.sqrt().max(f64::MIN_POSITIVE)
    }
}

/// The most violated rounding that a short search over divisors and complements finds.
pub fn best(mut knapsack: Knapsack) -> Option<Knapsack> {
    let off_bound = |index: &usize| knapsack.integers[*index].value > FEASIBILITY;
    let interior: Vec<usize> = (0..knapsack.integers.len()).filter(off_bound).collect();
    let rated = |knapsack: &Knapsack, divisor| {
        Rounding::new(knapsack, divisor).map(|rounding| (rounding, rounding.efficacy(knapsack)))
    };
    let best_of = |divisors: &[f64]| {
        divisors.iter().filter_map(|&divisor| rated(&knapsack, divisor)).max_by(|a, b| a.1.total_cmp(&b.1))
    };

    let (first, _) = best_of(&divisors(&knapsack, &interior)).filter(|&(_, efficacy)| efficacy > 0.0)?;
    let (mut rounding, mut efficacy) = best_of(&[8.0, 4.0, 2.0, 1.0].map(|part| first.divisor / part))?;
    for &index in interior.iter().take(MAX_COMPLEMENTS) {
        if knapsack.integers[index].range.is_finite() {
            knapsack.complement(index);
            match rated(&knapsack, rounding.divisor).filter(|&(_, other)| other > efficacy) {
                Some(better) => (rounding, efficacy) = better,
                None => knapsack.complement(index),
            }
        }
    }
    knapsack.integers.iter_mut().for_each(|item| item.weight = rounding.integer_weight(item.weight));
    knapsack.continuous.iter_mut().for_each(|item| item.weight = rounding.continuous_weight(item.weight));
    knapsack.capacity = rounding.capacity;
    Some(knapsack)
}

/// The weights of the integers that are off their bounds, and one just above the largest of all.
fn divisors(knapsack: &Knapsack, interior: &[usize]) -> Vec<f64> {
    let heaviest = knapsack.integers.iter().map(|item| item.weight.abs()).fold(0.0, f64::max);
    let mut divisors: Vec<f64> = Vec::new();
    for weight in interior.iter().map(|&index| knapsack.integers[index].weight.abs()) {
        let is_new = divisors.iter().all(|known| (known - weight).abs() > FEASIBILITY * weight);
        if weight > FEASIBILITY.max(SMALLEST_DIVISOR * heaviest) && is_new && divisors.len() < MAX_DIVISORS {
            divisors.push(weight);
        }
    }
    if !divisors.is_empty() {
        divisors.push(1.0 + heaviest);
    }
    divisors
}
