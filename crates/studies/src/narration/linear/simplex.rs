//! The simplex's steps in words.

use trunkline_core::contract::{StepDescription, counted, with_fraction};
use trunkline_solver::lp::Algorithm;
use trunkline_solver::step::{Goal, Limit, Step};

use super::ModelTeller;

pub const PRIMAL: &str = "
    start      | Start from the basis of slacks, with each variable at a bound
               | While moving some variable off its bound would gain:
    enter      |   Choose one to enter: first to mend broken rows, then for the objective
    ratio      |   Ratio test: find what first meets a bound as it moves; if nothing does, the LP is unbounded
    pivot      |   Pivot: swap the two, and update the tableau
    other      | If rounding or perturbation left a row broken, pivot as the dual does
    infeasible | If a row is still broken, there is no solution
    optimal    | Otherwise this corner is optimal
    keep       | Check it against the model's own rows";

pub const DUAL: &str = "
    start      | Start from a basis, shifting costs until no move would gain
               | While a basic variable lies outside its bounds:
    leave      |   Choose one to leave
    ratio      |   Ratio test: find the variable that mends it at the least loss
    infeasible |   If none can, there is no solution
    pivot      |   Pivot: swap the two, and update the tableau
    other      | Put the true costs back, and pivot as the primal does while that gains
    optimal    | This corner is optimal
    keep       | Check it against the model's own rows";

#[derive(Clone, Copy)]
pub struct Move {
    by: Algorithm,
    entering: usize,
    leaving: Option<usize>,
}

impl ModelTeller<'_> {
    pub(super) fn tell_simplex(&self, step: &Step) -> Option<StepDescription> {
        Some(match *step {
            Step::Basis { pivots, objective, violation, .. } => self.tell_basis(pivots, objective, violation),
            Step::Enter { variable, rate, rises, candidates, goal } => {
                let (name, way) = (self.name(variable), if rises { "rises" } else { "falls" });
                let effect = match goal {
                    Goal::Violation => "mends the broken rows by",
                    Goal::Objective | Goal::Shifted => "improves the objective by",
                };
                let choice = match candidates {
                    1 => "no other variable gains".to_owned(),
                    _ => format!("it is chosen from {candidates} that gain"),
                };
                let text =
                    format!("Each unit that {name} {way} {effect} {}; {choice}.", with_fraction(rate.abs()));
                StepDescription::new(self.line(Algorithm::Primal, "enter"), text)
            }
            Step::Ratio { entering, leaving, length, candidates, ref limits } => {
                self.last_move.set(Some(Move { by: Algorithm::Primal, entering, leaving }));
                StepDescription::new(
                    self.line(Algorithm::Primal, "ratio"),
                    self.say_ratio(entering, leaving, length, candidates, limits),
                )
            }
            Step::Leave { variable, value, bound, candidates } => {
                let side = if value < bound { "below" } else { "above" };
                let choice = match candidates {
                    1 => "nothing else is out of bounds".to_owned(),
                    _ => format!("it is chosen from {candidates} that are out of bounds"),
                };
                let text = format!(
                    "At {}, {} lies {side} its bound of {}, so it leaves; {choice}.",
                    with_fraction(value),
                    self.name(variable),
                    with_fraction(bound)
                );
                StepDescription::new(self.line(Algorithm::Dual, "leave"), text)
            }
            Step::DualRatio { leaving, entering, flips, candidates, ref limits } => {
                let by = Algorithm::Dual;
                self.last_move.set(entering.map(|entering| Move { by, entering, leaving: Some(leaving) }));
                StepDescription::new(
                    self.line(by, "ratio"),
                    self.say_dual_ratio(leaving, entering, flips, candidates, limits),
                )
            }
            Step::Optimal => StepDescription::new(
                "optimal",
                "Every row holds and no variable gains by moving, so this corner is optimal.",
            ),
            Step::Infeasible => StepDescription::new(
                "infeasible",
                "No move mends what is still broken, so the rows cannot all hold.",
            ),
            _ => return None,
        })
    }

    /// Each algorithm may call on the other to finish.
    fn line(&self, by: Algorithm, line: &'static str) -> &'static str {
        if by == self.algorithm { line } else { "other" }
    }

    fn tell_basis(&self, pivots: u32, objective: f64, violation: f64) -> StepDescription {
        let mut state = format!("the objective is {}", with_fraction(objective));
        if violation > 0.0 {
            state = format!("{state}, but bounds are broken by {} in all", with_fraction(violation));
        }
        let description = match self.last_move.take() {
            None if pivots == 0 && self.algorithm != self.asked_for => StepDescription::new(
                "start",
                format!(
                    "At the first corner {state}; every row holds already, so the dual has nothing to mend and the primal takes over."
                ),
            ),
            None if pivots == 0 => StepDescription::new("start", format!("At the first corner {state}.")),
            None => StepDescription::new("other", format!("With the true costs back, {state}.")),
            Some(Move { by, entering, leaving }) => {
                let change = match leaving {
                    Some(leaving) => format!("enters the basis and {} leaves", self.name(leaving)),
                    None => "crosses to its other bound".to_owned(),
                };
                let text = format!("In pivot {pivots}, {} {change}: {state}.", self.name(entering));
                StepDescription::new(self.line(by, "pivot"), text)
            }
        };
        description.worth(objective)
    }

    fn say_ratio(
        &self,
        entering: usize,
        leaving: Option<usize>,
        length: Option<f64>,
        candidates: usize,
        limits: &[Limit],
    ) -> String {
        let name = self.name(entering);
        let Some(length) = length else {
            return format!("Nothing ever stops {name}, so the gain has no limit.");
        };
        let Some(leaving) = leaving else {
            return format!(
                "Before any row stops it, {name} meets its own other bound, after {}.",
                with_fraction(length)
            );
        };
        let (sum, first) =
            (quotient(limits, leaving).unwrap_or_else(|| with_fraction(length)), self.name(leaving));
        match (length, candidates) {
            (0.0, _) => format!(
                "With {first} already at its bound, {name} cannot move at all: the pivot is degenerate."
            ),
            (_, 1) => format!("As {name} moves, only {first} meets a bound, after {sum}."),
            (_, count) if is_tied(limits) => {
                format!(
                    "As {name} moves, several of {count} meet a bound at once, after {sum}; {first} is taken."
                )
            }
            (_, count) => {
                format!("As {name} moves, {first} is the first of {count} to meet a bound, after {sum}.")
            }
        }
    }

    fn say_dual_ratio(
        &self,
        leaving: usize,
        entering: Option<usize>,
        flips: usize,
        candidates: usize,
        limits: &[Limit],
    ) -> String {
        let broken = self.name(leaving);
        let Some(entering) = entering else {
            return format!("No variable can bring {broken} back to its bound.");
        };
        let price = quotient(limits, entering)
            .map(|sum| format!(", at a loss of {sum} per unit"))
            .unwrap_or_default();
        let cheaper = match flips {
            0 => String::new(),
            _ => format!(
                ", once {} gone as far as bounds allow",
                counted(flips, ["cheaper one has", "cheaper ones have"])
            ),
        };
        let helpers = counted(candidates, ["variable", "variables"]);
        format!(
            "Of {helpers} that can mend {broken}, {} is the cheapest{cheaper}{price}.",
            self.name(entering)
        )
    }
}

/// Such as "12 ÷ 2 = 6".
fn quotient(limits: &[Limit], variable: usize) -> Option<String> {
    let &Limit { room, rate, .. } = limits.iter().find(|limit| limit.variable == variable)?;
    Some(format!("{} ÷ {} = {}", with_fraction(room), with_fraction(rate), with_fraction(room / rate)))
}

/// The two tightest are the same, as far as a reader sees.
fn is_tied(limits: &[Limit]) -> bool {
    matches!(limits, [one, other, ..] if with_fraction(one.room / one.rate) == with_fraction(other.room / other.rate))
}
