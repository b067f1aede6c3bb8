//! Mixed-integer rounding of a covering row `Σ_j a_j x_j ≥ b`, with `a, x ≥ 0`.
//!
//! For a divisor `δ`, let `f` be the fraction of `b / δ`, and `f_j` that of `a_j / δ`. Then
//! `Σ_{integer} (⌊a_j / δ⌋ + min(f_j / f, 1)) x_j + Σ_{continuous} a_j x_j / (δ f) ≥ ⌈b / δ⌉`.
//! On a cutset, with the capacity of a module as the divisor, this is the inequality of Magnanti, Mirchandani and
//! Vachani (1995). With several sizes, rounding the result again gives more (Atamtürk 2002).

/// A smaller fraction of the right-hand side may be its rounding error.
const MIN_FRACTION: f64 = 1e-5;
/// Of those tried for one row.
const MAX_DIVISORS: usize = 5;

#[derive(Clone, Copy)]
pub struct Entry {
    pub variable: usize,
    pub coefficient: f64,
    pub is_integer: bool,
    /// In the solution to cut off.
    pub value: f64,
}

#[derive(Clone, Default)]
pub struct Row {
    pub entries: Vec<Entry>,
    pub rhs: f64,
}

impl Row {
    /// One unit of an integer variable need give no more than `b`.
    pub fn tighten(&mut self) {
        let integers = self.entries.iter_mut().filter(|entry| entry.is_integer);
        integers.for_each(|entry| entry.coefficient = entry.coefficient.min(self.rhs));
    }

    pub fn violation(&self) -> f64 {
        self.rhs - self.entries.iter().map(|entry| entry.coefficient * entry.value).sum::<f64>()
    }

    /// The distance by which it cuts off the solution.
    pub fn efficacy(&self) -> f64 {
        let squares: f64 = self.entries.iter().map(|entry| entry.coefficient * entry.coefficient).sum();
        self.violation() / if squares > 0.0 { squares.sqrt() } else { self.rhs }
    }

    /// Returns whether `divisor` leaves a fraction to round.
    pub fn round(&mut self, divisor: f64) -> bool {
        let quotient = self.rhs / divisor;
        let fraction = quotient - quotient.floor();
        if fraction < MIN_FRACTION * quotient.max(1.0) || quotient < 1.0 {
            return false;
        }
        for Entry { coefficient, is_integer, .. } in &mut self.entries {
            let (own, whole) = (*coefficient / divisor, (*coefficient / divisor).floor());
            *coefficient =
                if *is_integer { whole + ((own - whole) / fraction).min(1.0) } else { own / fraction };
        }
        self.rhs = quotient.ceil();
        true
    }

    /// Rounds it once or twice, by the divisors that cut deepest. Returns them.
    pub fn round_best(&mut self, scratch: &mut Self) -> [Option<f64>; 2] {
        let mut chosen = [None; 2];
        for step in &mut chosen {
            let (mut tried, mut best) = (Vec::new(), self.efficacy());
            let is_fractional =
                |entry: &&Entry| entry.is_integer && (entry.value - entry.value.round()).abs() > MIN_FRACTION;
            for &Entry { coefficient: divisor, .. } in self.entries.iter().filter(is_fractional) {
                if tried.len() < MAX_DIVISORS && !tried.contains(&divisor) {
                    tried.push(divisor);
                    scratch.entries.clone_from(&self.entries);
                    scratch.rhs = self.rhs;
                    if scratch.round(divisor) && scratch.efficacy() > best {
                        (best, *step) = (scratch.efficacy(), Some(divisor));
                    }
                }
            }
            if !step.is_some_and(|divisor| self.round(divisor)) || tried.len() < 2 {
                break;
            }
        }
        chosen
    }
}
