//! The projection that both halves of a step need.

/// Amounts of the form `max(0, height − slope × level)`, which all fall as one level rises.
#[derive(Default)]
pub struct Ramps {
    /// Heights and slopes. The slopes are positive.
    ramps: Vec<(f64, f64)>,
}

impl Ramps {
    pub fn set(&mut self, ramps: impl Iterator<Item = (f64, f64)>) {
        self.ramps.clear();
        self.ramps.extend(ramps);
    }

    pub fn amounts(&self, level: f64) -> impl Iterator<Item = f64> {
        self.ramps.iter().map(move |(height, slope)| {
            let amount = height - slope * level;
            if amount > 0.0 { amount } else { 0.0 }
        })
    }

    /// The lowest level at which the amounts sum to `total`.
    ///
    /// The sum is convex, so after one step from `guess` Newton's method climbs to the level exactly.
    pub fn level(&self, total: f64, guess: f64) -> f64 {
        let first = self.newton_step(total, guess).or_else(|| self.newton_step(total, f64::NEG_INFINITY));
        let mut level = first.unwrap_or(guess);
        while let Some(next) = self.newton_step(total, level).filter(|&next| next > level) {
            level = next;
        }
        level
    }

    /// `None` if every amount is zero at `level`.
    fn newton_step(&self, total: f64, level: f64) -> Option<f64> {
        let (mut heights, mut slopes) = (0.0, 0.0);
        for &(height, slope) in &self.ramps {
            let counts = f64::from(height > slope * level);
            heights += counts * height;
            slopes += counts * slope;
        }
        (slopes > 0.0).then(|| (heights - total) / slopes)
    }
}
