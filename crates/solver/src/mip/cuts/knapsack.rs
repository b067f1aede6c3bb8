//! Rewrites a sum of rows as a knapsack over variables measured from their nearest bounds, and a cut on it back.
//!
//! The activity of row i counts as a variable too, numbered after the model's own.

use super::selection::Cut;
use super::{cover, rounding};
use crate::mip::FEASIBILITY;
use crate::model::{Constraint, Model, Term};
use crate::sparse::{NEGLIGIBLE, SparseVector};
use crate::sum::reach;

/// A coefficient this much smaller than the largest is what cancellation has left.
const CANCELLED: f64 = 1e-11;
/// The share of a term that the few operations between a row and a cut can lose to rounding.
const ROUNDING: f64 = 8.0 * f64::EPSILON;
/// A cut's coefficient this much smaller than its largest is moved into the right-hand side.
const WIDEST_COEFFICIENTS: f64 = 1e6;
/// If the parts of a cut cancel to less than this share, what is left is mostly rounding error.
const DEEPEST_CANCELLATION: f64 = 1e-4;
/// A cut is loosened by this share of its size, against the rounding errors in making it.
const SAFETY: f64 = 1e-10;
/// A cut may have this many terms, and beyond that this share of the variables.
const FREE_TERMS: usize = 100;
const DENSEST: f64 = 0.15;

/// A bound on a continuous variable: `constant + slope × integer`.
#[derive(Debug, Clone, Copy)]
struct Bound {
    constant: f64,
    integer: Option<Term>,
}

/// The bounds that rows of two terms put on a continuous variable.
#[derive(Debug, Clone, Default)]
pub struct VariableBounds {
    lower: Vec<Bound>,
    upper: Vec<Bound>,
}

impl VariableBounds {
    pub fn find(model: &Model) -> Vec<Self> {
        let mut all = vec![Self::default(); model.variables.len()];
        for row in &model.constraints {
            let is_integer = |term: Term| model.variables[term.0].integer;
            let ((continuous, own), (integer, other)) = match row.terms[..] {
                [first, second] if !is_integer(first) && is_integer(second) => (first, second),
                [first, second] if is_integer(first) && !is_integer(second) => (second, first),
                _ => continue,
            };
            for (limit, is_upper) in [(row.lower, own < 0.0), (row.upper, own > 0.0)] {
                let list = if is_upper { &mut all[continuous].upper } else { &mut all[continuous].lower };
                list.extend(
                    limit
                        .is_finite()
                        .then_some(Bound { constant: limit / own, integer: Some((integer, -other / own)) }),
                );
            }
        }
        all
    }
}

/// A non-negative variable of the knapsack: `sign × (variable − bound)`.
#[derive(Debug, Clone, Copy)]
pub struct Item {
    variable: usize,
    sign: f64,
    bound: Bound,
    pub weight: f64,
    /// At the LP's solution.
    pub value: f64,
    pub range: f64,
}

impl Item {
    pub fn is_same(&self, other: &Self) -> bool {
        (self.variable, self.sign) == (other.variable, other.sign)
    }

    pub fn weighing(self, weight: f64) -> Self {
        Self { weight, ..self }
    }
}

/// Σ weight × inflow ≥ need, with each inflow's switch.
pub struct Need {
    pub inflows: Vec<(Item, Option<Item>)>,
    pub need: f64,
}

/// Σ weight × item ≤ capacity.
#[derive(Debug, Clone, Default)]
pub struct Knapsack {
    pub integers: Vec<Item>,
    /// Only those of negative weight: the others can be dropped.
    pub continuous: Vec<Item>,
    pub capacity: f64,
}

impl Knapsack {
    /// Measures an integer of finite range from its other bound.
    pub fn complement(&mut self, index: usize) {
        let item = &mut self.integers[index];
        self.capacity -= item.weight * item.range;
        item.bound.constant += item.sign * item.range;
        (item.sign, item.weight, item.value) = (-item.sign, -item.weight, item.range - item.value);
    }

    /// (Σ weight × value − capacity) / ‖weights‖: how far the LP's solution lies beyond it.
    pub fn efficacy(&self) -> f64 {
        let items = || self.integers.iter().chain(&self.continuous);
        let violation = items().map(|item| item.weight * item.value).sum::<f64>() - self.capacity;
        violation / items().map(|item| item.weight * item.weight).sum::<f64>().sqrt().max(f64::MIN_POSITIVE)
    }
}

#[derive(Debug, Clone, Copy)]
struct Coordinate {
    lower: f64,
    upper: f64,
    value: f64,
    /// What an error in its coefficient is multiplied by, at most.
    size: f64,
    integer: bool,
    /// An integer that is above its lower bound whenever this is.
    switch: Option<usize>,
    /// The nearest lower and upper bound, variable ones included, and the distances to them.
    nearest: [(Bound, f64); 2],
}

impl Coordinate {
    fn new(value: f64, lower: f64, upper: f64, integer: bool) -> Self {
        let plain = |constant: f64| (Bound { constant, integer: None }, (value - constant).abs());
        let largest = Some(lower.abs().max(upper.abs())).filter(|size| size.is_finite());
        let size = largest.unwrap_or(reach(value));
        Self { lower, upper, value, size, integer, switch: None, nearest: [plain(lower), plain(upper)] }
    }

    fn is_bounded(&self) -> bool {
        (self.upper - self.lower).is_finite()
    }
}

/// The LP's solution, with all that cutting it off needs.
pub struct Point<'a> {
    pub rows: &'a [&'a Constraint],
    pub values: &'a [f64],
    /// The terms handled so far.
    pub work: usize,
    coordinates: Vec<Coordinate>,
    sum: SparseVector,
    /// How far from zero the sum may be at a solution, through rounding and the terms that were dropped.
    sum_error: f64,
    scratch: SparseVector,
}

impl<'a> Point<'a> {
    pub fn new(
        model: &Model,
        rows: &'a [&'a Constraint],
        values: &'a [f64],
        bounds: &[VariableBounds],
    ) -> Self {
        let mut coordinates = Vec::new();
        for ((variable, &value), bounds) in model.variables.iter().zip(values).zip(bounds) {
            let mut coordinate = Coordinate::new(value, variable.lower, variable.upper, variable.integer);
            for (nearest, candidates) in coordinate.nearest.iter_mut().zip([&bounds.lower, &bounds.upper]) {
                for &bound in candidates {
                    let at =
                        bound.constant + bound.integer.map_or(0.0, |(index, slope)| slope * values[index]);
                    if (value - at).abs() <= nearest.1 + FEASIBILITY {
                        *nearest = (bound, (value - at).abs());
                    }
                }
            }
            let switches = bounds.upper.iter().filter_map(|bound| {
                let (integer, slope) = bound.integer?;
                (bound.constant + slope * model.variables[integer].lower <= variable.lower && slope > 0.0)
                    .then_some(integer)
            });
            let itself = variable.integer.then_some(coordinates.len());
            coordinate.switch = switches.min_by(|&a, &b| values[a].total_cmp(&values[b])).or(itself);
            coordinates.push(coordinate);
        }
        for row in rows {
            let whole = |value: f64| value.fract() == 0.0 || value.is_infinite();
            let integer = row
                .terms
                .iter()
                .all(|&(index, coefficient)| model.variables[index].integer && whole(coefficient));
            coordinates.push(Coordinate::new(
                row.activity(values),
                row.lower,
                row.upper,
                integer && whole(row.lower) && whole(row.upper),
            ));
        }
        let size = coordinates.len();
        Self {
            rows,
            values,
            work: 0,
            coordinates,
            sum: SparseVector::new(size),
            sum_error: 0.0,
            scratch: SparseVector::new(size),
        }
    }

    pub fn is_integer(&self, variable: usize) -> bool {
        self.coordinates[variable].integer
    }

    pub fn distance_to_bound(&self, variable: usize) -> f64 {
        let [(_, below), (_, above)] = self.coordinates[variable].nearest;
        below.min(above)
    }

    /// Of the plain bounds, from which integers are measured.
    pub fn nearest_bound(&self, variable: usize) -> f64 {
        let Coordinate { lower, upper, value, .. } = self.coordinates[variable];
        if value - lower <= upper - value { lower } else { upper }
    }

    pub fn slack(&self, row: usize) -> f64 {
        self.distance_to_bound(self.values.len() + row)
    }

    /// The model's variables in the last sum that a cut was sought from.
    pub fn last_sum(&self) -> impl Iterator<Item = Term> + '_ {
        self.sum.entries().filter(|&(variable, _)| variable < self.values.len())
    }

    /// The best violated cut from this sum of rows, read either way.
    pub fn cut_from(&mut self, multipliers: &[Term]) -> Option<Cut> {
        self.sum_rows(multipliers);
        let mut best: Option<Cut> = None;
        for sign in [1.0, -1.0] {
            let Some(knapsack) = self.knapsack(sign) else { continue };
            self.work += 10 * knapsack.integers.len();
            for inequality in [cover::lifted(&knapsack), rounding::best(knapsack)].into_iter().flatten() {
                let cut = self.write_back(&inequality);
                best = best.into_iter().chain(cut).max_by(|a, b| a.efficacy.total_cmp(&b.efficacy));
            }
        }
        best
    }

    /// This sum of rows as a need for inflow. `None` if a variable has no bound to be measured from.
    pub fn need_of(&mut self, multipliers: &[Term]) -> Option<Need> {
        self.sum_rows(multipliers);
        let (mut inflows, mut need, mut size) = (Vec::new(), -self.sum_error, 1.0);
        let measured = |variable: usize, from_lower: bool, coefficient: f64| {
            let Coordinate { lower, upper, value, .. } = self.coordinates[variable];
            let (constant, sign) = if from_lower { (lower, 1.0) } else { (upper, -1.0) };
            let bound = Bound { constant, integer: None };
            Item {
                variable,
                sign,
                bound,
                weight: sign * coefficient,
                value: sign * (value - constant),
                range: upper - lower,
            }
        };
        for (variable, coefficient) in self.sum.entries() {
            let Coordinate { lower, upper, value, switch, .. } = self.coordinates[variable];
            let from_lower =
                value - lower <= upper - value || (switch.is_some() && upper - value > FEASIBILITY);
            let item = measured(variable, from_lower, coefficient);
            if !item.value.is_finite() {
                return None;
            }
            need -= coefficient * item.bound.constant;
            size += (coefficient * item.bound.constant).abs();
            if item.weight > 0.0 && lower < upper {
                inflows.push((item, switch.filter(|_| from_lower).map(|switch| measured(switch, true, 0.0))));
            }
        }
        self.work += inflows.len() * multipliers.len();
        // A need that is only rounding error would still force a switch on.
        Some(Need { inflows, need: if need > FEASIBILITY * size { need } else { 0.0 } })
    }

    /// Leaves Σ times × (terms − activity), which equals zero.
    fn sum_rows(&mut self, multipliers: &[Term]) {
        let (parts, mut largest) = (&mut self.scratch, 0.0_f64);
        parts.reset(self.coordinates.len());
        self.sum.reset(self.coordinates.len());
        for &(row, times) in multipliers {
            for &(variable, coefficient) in &self.rows[row].terms {
                self.sum.add(variable, times * coefficient);
                parts.add(variable, (times * coefficient).abs());
                largest = largest.max((times * coefficient).abs());
            }
            self.work += self.rows[row].terms.len();
        }
        self.sum_error = 0.0;
        for (variable, parts) in parts.entries() {
            let (value, coordinate) = (&mut self.sum.values[variable], &self.coordinates[variable]);
            // Without bounds, only a term whose own parts have cancelled can go.
            let noise = CANCELLED * if coordinate.is_bounded() { largest } else { parts };
            let dropped = if value.abs() <= noise.max(NEGLIGIBLE) { std::mem::take(value) } else { 0.0 };
            self.sum_error += (dropped.abs() + ROUNDING * parts) * coordinate.size;
        }
        self.sum.drop_noise();
        multipliers.iter().for_each(|&(row, times)| self.sum.add(self.values.len() + row, -times));
    }

    /// `None` if a variable has no bound to be measured from.
    fn knapsack(&mut self, sign: f64) -> Option<Knapsack> {
        let mut knapsack = Knapsack { capacity: self.sum_error, ..Knapsack::default() };
        let integers = &mut self.scratch;
        integers.reset(self.coordinates.len());
        for (variable, coefficient) in self.sum.entries().map(|(variable, value)| (variable, sign * value)) {
            let coordinate = &self.coordinates[variable];
            if coordinate.lower == coordinate.upper {
                knapsack.capacity -= coefficient * coordinate.lower;
            } else if coordinate.integer {
                integers.add(variable, coefficient);
            } else {
                let item = measure(variable, coefficient, coordinate)?;
                let constant = coefficient * item.bound.constant;
                knapsack.capacity += ROUNDING * constant.abs() - constant;
                if let Some((integer, slope)) = item.bound.integer {
                    integers.add(integer, coefficient * slope);
                    knapsack.capacity +=
                        ROUNDING * (coefficient * slope).abs() * self.coordinates[integer].size;
                }
                knapsack.continuous.extend((item.weight < 0.0).then_some(item));
            }
        }
        integers.drop_noise();
        for (variable, coefficient) in integers.entries() {
            let item = measure(variable, coefficient, &self.coordinates[variable])?;
            knapsack.capacity -= coefficient * item.bound.constant;
            knapsack.integers.push(item);
        }
        Some(knapsack)
    }

    pub fn write_back(&mut self, inequality: &Knapsack) -> Option<Cut> {
        let (terms, mut limit, mut largest_part) = (&mut self.scratch, inequality.capacity, 0.0f64);
        terms.reset(self.coordinates.len());
        let mut size = limit.abs();
        let mut add = |variable: usize, part: f64| {
            terms.add(variable, part);
            size += part.abs() * self.coordinates[variable].size;
            largest_part = largest_part.max(part.abs());
        };
        for item in inequality.integers.iter().chain(&inequality.continuous).filter(|item| item.weight != 0.0)
        {
            let coefficient = item.weight * item.sign;
            limit += coefficient * item.bound.constant;
            item.bound.integer.into_iter().for_each(|(integer, slope)| add(integer, -coefficient * slope));
            match item.variable.checked_sub(self.values.len()) {
                None => add(item.variable, coefficient),
                Some(row) => {
                    self.rows[row]
                        .terms
                        .iter()
                        .for_each(|&(variable, entry)| add(variable, coefficient * entry));
                    self.work += self.rows[row].terms.len();
                }
            }
        }
        let largest = self.scratch.entries().map(|(_, value)| value.abs()).fold(0.0, f64::max);
        (largest > DEEPEST_CANCELLATION * largest_part)
            .then(|| self.clean_up(limit + ROUNDING * size, largest))?
    }

    /// Makes the cut in `scratch` fit for the LP, or rejects it.
    fn clean_up(&self, mut limit: f64, largest: f64) -> Option<Cut> {
        let mut terms = Vec::new();
        for (variable, coefficient) in self.scratch.entries() {
            let Coordinate { lower, upper, .. } = self.coordinates[variable];
            let least = coefficient * if coefficient > 0.0 { lower } else { upper };
            if coefficient.abs() * WIDEST_COEFFICIENTS > largest {
                terms.push((variable, coefficient / largest));
            } else if least.is_finite() {
                limit -= least;
            } else if coefficient.abs() > NEGLIGIBLE * NEGLIGIBLE {
                // With no bound to move it to, it grows instead: a·x ≥ a′·x + (a − a′) × its other bound.
                let grown = (largest / WIDEST_COEFFICIENTS).copysign(coefficient);
                limit += (grown - coefficient) * if coefficient > 0.0 { upper } else { lower };
                terms.push((variable, grown / largest));
            }
        }
        let limit = limit / largest;
        let sparse = terms.len() <= FREE_TERMS + (DENSEST * self.values.len() as f64) as usize;
        (sparse && limit.is_finite())
            .then(|| Cut::new(Constraint::at_most(terms, limit + SAFETY * (1.0 + limit.abs())), self.values))
            .filter(Cut::is_effective)
    }
}

/// Measures a variable from its nearest bound. Between equals, takes the one that gives it a positive weight.
fn measure(variable: usize, coefficient: f64, coordinate: &Coordinate) -> Option<Item> {
    let [below, above] = coordinate.nearest;
    let from_lower =
        if (below.1 - above.1).abs() <= FEASIBILITY { coefficient > 0.0 } else { below.1 < above.1 };
    let ((bound, value), sign) = if from_lower { (below, 1.0) } else { (above, -1.0) };
    let range = coordinate.upper - coordinate.lower;
    value.is_finite().then_some(Item { variable, sign, bound, weight: sign * coefficient, value, range })
}
