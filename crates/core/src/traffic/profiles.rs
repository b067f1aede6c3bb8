//! Placeholder profiles: the percentage of a day's minutes in each hour from midnight.
//!
//! Berger and Raghavan publish only the shapes, which these follow.

/// Mostly from 8:00 to 17:00, with a busy hour of 13%.
pub const BUSINESS_PROFILE: [f64; 24] = [
    0.1, 0.1, 0.1, 0.1, 0.1, 0.1, 0.4, 1.5, 5.5, 10.5, 13.0, 12.0, 9.0, 10.0, 11.5, 10.5, 8.0, 3.5, 1.5, 1.0,
    0.6, 0.4, 0.3, 0.2,
];

/// Some traffic all day, and an evening peak of almost 23%.
pub const RESIDENTIAL_PROFILE: [f64; 24] = [
    2.0, 0.7, 0.3, 0.2, 0.2, 0.2, 0.3, 0.6, 1.0, 1.4, 1.7, 1.9, 2.1, 2.2, 2.3, 2.5, 2.8, 3.3, 4.3, 8.0, 16.5,
    22.8, 16.0, 6.7,
];

/// A profile in any scale as shares that sum to 1, or `None` if it holds no traffic.
pub fn shares(profile: &[f64]) -> Option<Vec<f64>> {
    let total: f64 = profile.iter().sum();
    (total > 0.0).then(|| profile.iter().map(|part| part / total).collect())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn profiles_are_percentages() {
        for profile in [BUSINESS_PROFILE, RESIDENTIAL_PROFILE] {
            assert!((profile.iter().sum::<f64>() - 100.0).abs() < 1e-9);
        }
    }
}
