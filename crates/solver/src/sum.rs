//! A sum that knows how far rounding may have carried it.

/// The true sum lies within `error` of `value`.
#[derive(Debug, Clone, Copy, Default)]
pub struct Sum {
    pub value: f64,
    pub error: f64,
}

impl Sum {
    /// A number of the model, which was rounded when it was read unless it is whole.
    pub fn of(value: f64) -> Self {
        let is_exact = is_whole(value) || value.is_infinite();
        Self { value, error: if is_exact { 0.0 } else { f64::EPSILON * value.abs() } }
    }

    /// Wilkinson's running bound: ε(|sum| + 2|term|) covers the addition, and a product of two rounded decimals.
    #[inline]
    pub fn add(&mut self, term: f64) {
        self.value += term;
        self.error += f64::EPSILON * (self.value.abs() + 2.0 * term.abs());
    }

    /// Like [`Self::add`], but sums of whole numbers stay exact, as zero does.
    pub fn add_product(&mut self, coefficient: f64, value: f64) {
        let term = coefficient * value;
        if term == 0.0 || [coefficient, value, term, self.value].into_iter().all(is_whole) {
            self.value += term;
        } else {
            self.add(term);
        }
    }

    pub fn least(self) -> f64 {
        self.value - self.error
    }

    pub fn most(self) -> f64 {
        self.value + self.error
    }
}

/// And so small that the sum of two is exact.
fn is_whole(value: f64) -> bool {
    value.abs() < 4e15 && value as i64 as f64 == value
}

/// How far from its present value a variable is taken to range, where its coefficient is only rounding error.
pub fn reach(value: f64) -> f64 {
    1e4 + 10.0 * value.abs()
}
