//! How far one cost or one bound can move before the optimal basis changes.

use super::{Lp, Status, tolerance};

/// The least and the most that can be added to a number. Either may be infinite.
type Leeway = [f64; 2];

const ANY: Leeway = [f64::NEG_INFINITY, f64::INFINITY];

impl Lp {
    /// For a solved LP, the costs of a variable at which the present solution stays optimal.
    pub fn cost_range(&mut self, column: usize) -> [f64; 2] {
        let mut leeway = ANY;
        match self.state.basic.iter().position(|&variable| variable == column) {
            None => self.keep_unattractive(&mut leeway, column, 1.0),
            Some(row) => {
                self.compute_pivot_row(row);
                for (variable, entry) in self.scratch.pivot_row.entries() {
                    self.keep_unattractive(&mut leeway, variable, -entry);
                }
            }
        }
        in_order(
            leeway.map(|change| (self.cost[column] + change) / (self.scale[column] * self.objective_scale)),
        )
    }

    /// For a solved LP, the values of a row's bound over which its dual holds.
    /// That is the bound that binds, or else the nearer one.
    pub fn bound_range(&mut self, row: usize) -> [f64; 2] {
        let logical = self.matrix.logical(row);
        let (lower, upper, value) = (self.lower[logical], self.upper[logical], self.state.value[logical]);
        let mut leeway = ANY;
        if self.state.status[logical] == Status::Basic {
            let is_equation = lower == upper;
            let nearer_lower = value - lower <= upper - value;
            leeway = match (is_equation, nearer_lower) {
                (true, _) => [0.0, 0.0],
                (false, true) => [f64::NEG_INFINITY, 0.0],
                (false, false) => [0.0, f64::INFINITY],
            };
        } else {
            self.compute_pivot_column(logical);
            for (other, entry) in self.scratch.pivot_column.entries() {
                let basic = self.state.basic[other];
                let at = self.state.value[basic];
                keep_within(&mut leeway, -entry, [self.lower[basic] - at, self.upper[basic] - at]);
            }
            if lower < upper {
                // One bound of a range cannot pass the other.
                keep_within(
                    &mut leeway,
                    self.state.status[logical].direction(),
                    [f64::NEG_INFINITY, upper - lower],
                );
            }
        }
        in_order(leeway.map(|change| -(value + change) * self.scale[logical]))
    }

    /// Narrows the leeway so that a reduced cost, which changes at `rate`, keeps the sign that its status needs.
    fn keep_unattractive(&self, leeway: &mut Leeway, variable: usize, rate: f64) {
        let to_zero = -self.state.reduced_cost[variable];
        let slack = match self.state.status[variable] {
            _ if self.lower[variable] == self.upper[variable] => ANY,
            Status::Basic => ANY,
            Status::AtLower => [to_zero, f64::INFINITY],
            Status::AtUpper => [f64::NEG_INFINITY, to_zero],
            Status::AtZero => [0.0, 0.0],
        };
        keep_within(leeway, rate, slack);
    }
}

/// Narrows the leeway so that `rate` times the change stays within `slack`.
fn keep_within(leeway: &mut Leeway, rate: f64, slack: [f64; 2]) {
    if rate.abs() > tolerance::ZERO_ENTRY {
        let [least, most] = in_order(slack.map(|end| end / rate));
        *leeway = [leeway[0].max(least.min(0.0)), leeway[1].min(most.max(0.0))];
    }
}

fn in_order([one, other]: [f64; 2]) -> [f64; 2] {
    [one.min(other), one.max(other)]
}
