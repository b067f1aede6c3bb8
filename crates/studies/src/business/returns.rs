//! The internal rates of return. Cash that changes sign more than once can have several, or none.

/// Rates are sought from −99% to a million percent, as factors of discount: 1 / (1 + rate).
const FACTORS: [f64; 2] = [1e-4, 100.0];
const HALVINGS: usize = 80;

/// Every rate at which the present value of these yearly sums changes sign, the lowest first.
pub fn internal_rates(cash: &[f64]) -> Vec<f64> {
    roots(cash).into_iter().rev().map(|factor| 1.0 / factor - 1.0).collect()
}

/// Of a polynomial, whose constant comes first. It has at most one between two roots of its derivative.
fn roots(coefficients: &[f64]) -> Vec<f64> {
    if coefficients.len() < 2 {
        return Vec::new();
    }
    let derivative =
        Vec::from_iter(coefficients.iter().enumerate().skip(1).map(|(power, each)| power as f64 * each));
    let at = |x: f64| coefficients.iter().rev().fold(0.0, |sum, each| sum * x + each);
    let bisect = |ends: &[f64]| {
        let (mut low, mut high, sign) = (ends[0], ends[1], at(ends[0]).signum());
        (at(low) != 0.0 && sign * at(high) <= 0.0).then(|| {
            for _ in 0..HALVINGS {
                let middle = (low + high) / 2.0;
                *(if sign * at(middle) > 0.0 { &mut low } else { &mut high }) = middle;
            }
            high
        })
    };
    [&FACTORS[..1], &roots(&derivative), &FACTORS[1..]].concat().windows(2).filter_map(bisect).collect()
}
