//! Diving: round one variable, solve again, and go on until a solution or a dead end.

use trunkline_run::Stopped;

use super::FEASIBILITY;
use super::branching::Branching;
use super::incumbent::Verdict;
use super::presolve::{Locks, count_locks};
use super::tree::Tree;
use crate::lp::LpStatus;
use crate::model::Model;

/// When the tree dives, and for how long.
struct Parameters {
    /// A dive starts only while all dives have taken at most min_allowance + this · the LP's pivots.
    pivot_share: f64,
    /// The same until there is a solution, without which nothing can be pruned.
    first_pivot_share: f64,
    /// Once each rule has run and there is a solution, the next dive waits for this · (1 + failures in a row) nodes.
    nodes_between_dives: u64,
    /// One dive may take max(this, the LP's pivots so far).
    min_allowance: u64,
}

const PARAMETERS: Parameters =
    Parameters { pivot_share: 0.08, first_pivot_share: 0.5, nodes_between_dives: 15, min_allowance: 2_000 };

#[derive(Debug, Clone, Copy)]
enum Rule {
    /// The way that fewer rows oppose.
    FewestLocks,
    /// Up, the nearest first, which suits fixed charges and covering.
    Upward,
    /// Towards the incumbent.
    Guided,
    /// The side that the pseudo-costs most clearly prefer.
    Cheapest,
    /// Against the cost, where that costs least for each row that it settles, which suits partitioning.
    VectorLength,
}

const RULES: [Rule; 5] = [Rule::Upward, Rule::VectorLength, Rule::Cheapest, Rule::FewestLocks, Rule::Guided];

pub struct Dives {
    locks: Vec<Locks>,
    count: usize,
    failures: u64,
    next_node: u64,
    pivots: u64,
}

impl Dives {
    pub fn new(model: &Model) -> Self {
        let locks = count_locks(model.variables.len(), &model.constraints);
        Self { locks, count: 0, failures: 0, next_node: 0, pivots: 0 }
    }
}

impl Tree<'_, '_> {
    /// Leaves the domain and the basis as they were. Returns whether it dived.
    pub async fn dive_if_due(&mut self) -> Result<bool, Stopped> {
        let pivots = self.relaxation.lp.pivots();
        let share =
            if self.cutoff.is_finite() { PARAMETERS.pivot_share } else { PARAMETERS.first_pivot_share };
        let affordable = self.dives.pivots <= PARAMETERS.min_allowance + (share * pivots as f64) as u64;
        if !self.state.options.diving || self.state.nodes < self.dives.next_node || !affordable {
            return Ok(false);
        }
        let (mark, basis, cutoff) = (self.domain.mark(), self.relaxation.lp.basis(), self.cutoff);
        self.dive(RULES[self.dives.count % RULES.len()], pivots + pivots.max(PARAMETERS.min_allowance))
            .await?;
        self.domain.undo_to(mark);
        self.relaxation.lp.set_basis(&basis);

        let dives = &mut self.dives;
        dives.count += 1;
        dives.failures = if self.cutoff < cutoff { 0 } else { dives.failures + 1 };
        dives.next_node = self.state.nodes
            + if dives.count < RULES.len() || self.cutoff.is_infinite() {
                1
            } else {
                PARAMETERS.nodes_between_dives * (1 + dives.failures)
            };
        dives.pivots += self.relaxation.lp.pivots() - pivots;
        Ok(true)
    }

    async fn dive(&mut self, rule: Rule, last_pivot: u64) -> Result<(), Stopped> {
        let guide = self.state.incumbent_values().map(|values| self.reduction.restrict(values));
        for _ in 0..self.longest_descent() {
            let values = self.lp_values();
            let mut fractional = self.fractional(&values, FEASIBILITY);
            self.keep_highest_priority(&mut fractional);
            let ranked = fractional
                .iter()
                .map(|&variable| self.rank(rule, variable, values[variable], guide.as_deref()));
            let alive = match ranked.min_by(|a, b| a.1.total_cmp(&b.1)) {
                Some((side, _)) => {
                    self.step(side, last_pivot).await? || self.step(side.opposite(), last_pivot).await?
                }
                None => {
                    matches!(self.submit(&values).await?, Verdict::Separated(_))
                        && self.resolve(last_pivot).await?
                }
            };
            if !alive {
                break;
            }
        }
        Ok(())
    }

    /// Takes one side, or undoes it and returns false if it leads nowhere.
    async fn step(&mut self, side: Branching, last_pivot: u64) -> Result<bool, Stopped> {
        let mark = self.domain.mark();
        let alive = self.domain.impose([side.bound_change()]) && self.resolve(last_pivot).await?;
        if !alive {
            self.domain.undo_to(mark);
        }
        Ok(alive)
    }

    async fn resolve(&mut self, last_pivot: u64) -> Result<bool, Stopped> {
        let allowance = last_pivot.saturating_sub(self.relaxation.lp.pivots());
        let is_solved = allowance > 0 && self.solve_lp(allowance).await? == LpStatus::Optimal;
        Ok(is_solved && self.relaxation.lp.objective() <= self.cutoff)
    }

    /// The side that the rule would take, and its rank: the lowest goes first.
    fn rank(&self, rule: Rule, variable: usize, value: f64, guide: Option<&[f64]>) -> (Branching, f64) {
        let side = |up| Branching { variable, value, up };
        let nearest = side(value - value.floor() >= 0.5);
        match (rule, guide) {
            (Rule::Upward, _) => (side(true), side(true).distance()),
            (Rule::Guided, Some(guide)) => (side(guide[variable] > value), (guide[variable] - value).abs()),
            (Rule::Guided, None) => (nearest, nearest.distance()),
            (Rule::FewestLocks, _) => {
                let Locks { down, up } = self.dives.locks[variable];
                let chosen = if down == up { nearest } else { side(up < down) };
                (chosen, f64::from(down.min(up)) + chosen.distance())
            }
            (Rule::VectorLength, _) => {
                let (cost, Locks { down, up }) =
                    (self.model.variables[variable].cost, self.dives.locks[variable]);
                let chosen = side(cost >= 0.0);
                (chosen, chosen.distance() * (cost.abs() + FEASIBILITY) / f64::from(1 + down + up))
            }
            (Rule::Cheapest, _) => {
                let [down, up] =
                    [false, true].map(|up| self.pseudo_costs.expected_gain(side(up)).max(f64::MIN_POSITIVE));
                (side(up <= down), down.min(up) / down.max(up))
            }
        }
    }
}
