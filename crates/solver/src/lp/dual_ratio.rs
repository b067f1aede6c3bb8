//! The dual ratio test: a long step over bound flips, then Harris's choice of a large pivot.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::State;
use super::tolerance::{self, Tolerances};
use crate::sparse::SparseVector;

/// The step is shortened if that gives a pivot this many times larger than one below 1.
const PIVOT_GAIN_TO_BACK_OFF: f64 = 10.0;

/// What the test reads.
pub struct Breakpoints<'a> {
    pub pivot_row: &'a SparseVector,
    pub state: &'a State,
    pub lower: &'a [f64],
    pub upper: &'a [f64],
    /// Of the leaving variable: positive above its upper bound.
    pub violation: f64,
    pub tolerances: Tolerances,
}

/// A variable whose reduced cost the step drives towards zero.
#[derive(Debug, Clone, Copy)]
struct Candidate {
    variable: usize,
    /// How fast, which is also the size of its pivot.
    rate: f64,
    /// How far its reduced cost is from zero.
    slack: f64,
    /// rate · (upper − lower): how much the dual objective's slope falls when it flips to its other bound.
    slope_drop: f64,
    /// The dual tolerance.
    tolerance: f64,
}

impl Candidate {
    fn ratio(&self) -> f64 {
        if self.slack > 0.0 { self.slack / self.rate } else { 0.0 }
    }

    /// Harris's ratio, (slack + tolerance / 2) / rate: the longest step that keeps its reduced cost within the
    /// tolerance.
    fn relaxed_ratio(&self) -> f64 {
        tolerance::relaxed(self.slack.max(0.0), self.tolerance) / self.rate
    }
}

#[derive(Debug, Clone, Default)]
pub struct RatioTest {
    /// The variables that must change bounds for the chosen step.
    pub flips: Vec<usize>,
    /// The variables whose entries have the sign that could block the step.
    leaning: Vec<u32>,
    candidates: Vec<Candidate>,
    /// Candidates by ratio. The bits of a non-negative float sort as it does.
    queue: BinaryHeap<Reverse<(u64, u32)>>,
    passed: Vec<Candidate>,
}

impl RatioTest {
    /// The entering variable, or `None` if no step removes the violation.
    pub fn choose(&mut self, breakpoints: &Breakpoints, bland: bool) -> Option<usize> {
        self.flips.clear();
        self.collect_candidates(breakpoints);
        if bland {
            return self.lowest_index_at_first_breakpoint();
        }
        let last = self.pass_breakpoints(breakpoints.violation.abs(), breakpoints.tolerances.primal)?;
        let nearby = self.largest_pivot_near(last);
        let entering = self.back_off_from_small_pivot(nearby);
        let step = entering.ratio();
        let crossed = self.passed.iter().filter(|passed| passed.relaxed_ratio() < step);
        self.flips.extend(crossed.map(|passed| passed.variable));
        Some(entering.variable)
    }

    fn collect_candidates(
        &mut self,
        Breakpoints { pivot_row, state, lower, upper, violation, tolerances }: &Breakpoints,
    ) {
        self.candidates.clear();
        let (sign, mut longest_step) = (violation.signum(), f64::INFINITY);
        // Without branches, since nothing predicts which entries have the right sign.
        self.leaning.resize(pivot_row.indices.len(), 0);
        // By status: the two signs that an entry may have.
        let (rates, mut count) = ([[0.0; 2], [sign, sign], [-sign, -sign], [1.0, -1.0]], 0);
        let rate_of = |variable: usize| {
            let (entry, [up, down]) = (pivot_row.values[variable], rates[state.status[variable] as usize]);
            if up * entry > down * entry { up * entry } else { down * entry }
        };
        for &variable in &pivot_row.indices {
            self.leaning[count] = variable;
            count += usize::from(rate_of(variable as usize) > tolerances.zero_entry);
        }
        for variable in self.leaning[..count].iter().map(|&variable| variable as usize) {
            let (rate, direction) = (rate_of(variable), (sign * pivot_row.values[variable]).signum());
            let slack = direction * state.reduced_cost[variable];
            if slack > longest_step * rate || lower[variable] == upper[variable] {
                continue;
            }
            let slope_drop = rate * (upper[variable] - lower[variable]);
            let candidate = Candidate { variable, rate, slack, slope_drop, tolerance: tolerances.dual };
            // No step passes a variable that removes the whole violation by itself.
            if candidate.slope_drop >= violation.abs() {
                longest_step = longest_step.min(candidate.relaxed_ratio());
            }
            self.candidates.push(candidate);
        }
        self.candidates.retain(|candidate| candidate.slack <= longest_step * candidate.rate);
    }

    /// Passes breakpoints while the dual objective still rises. Returns the one at which it stops.
    fn pass_breakpoints(&mut self, mut slope: f64, tolerance: f64) -> Option<Candidate> {
        self.queue.clear();
        self.queue.extend(
            self.candidates
                .iter()
                .zip(0..)
                .map(|(candidate, index)| Reverse((candidate.ratio().to_bits(), index))),
        );
        self.passed.clear();
        loop {
            let candidate = self.next_candidate()?;
            slope -= candidate.slope_drop;
            if slope <= tolerance {
                return Some(candidate);
            }
            self.passed.push(candidate);
        }
    }

    fn next_candidate(&mut self) -> Option<Candidate> {
        self.queue.pop().map(|Reverse((_, index))| self.candidates[index as usize])
    }

    fn largest_pivot_near(&mut self, first: Candidate) -> Candidate {
        let (mut best, mut longest_step) = (first, first.relaxed_ratio());
        while let Some(next) = self.next_candidate().filter(|next| next.ratio() <= longest_step) {
            longest_step = longest_step.min(next.relaxed_ratio());
            if next.rate > best.rate {
                best = next;
            }
        }
        best
    }

    fn back_off_from_small_pivot(&self, chosen: Candidate) -> Candidate {
        let largest = self.passed.iter().map(|passed| passed.rate).fold(0.0, f64::max);
        let acceptable = largest.min(1.0) / PIVOT_GAIN_TO_BACK_OFF;
        if chosen.rate >= acceptable {
            return chosen;
        }
        self.passed.iter().rev().copied().find(|passed| passed.rate >= acceptable).unwrap_or(chosen)
    }

    fn lowest_index_at_first_breakpoint(&self) -> Option<usize> {
        let longest_step = self.candidates.iter().map(Candidate::relaxed_ratio).fold(f64::INFINITY, f64::min);
        let tied = self.candidates.iter().filter(|candidate| candidate.ratio() <= longest_step);
        tied.min_by_key(|candidate| (candidate.rate < tolerance::TRUSTED_PIVOT, candidate.variable))
            .map(|candidate| candidate.variable)
    }
}
