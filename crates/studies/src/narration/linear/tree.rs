//! The tree's steps in words.

use trunkline_core::contract::{OPTIMAL_GAP, StepDescription, counted, with_fraction};
use trunkline_solver::step::{Closure, Inequality, Step};

use super::ModelTeller;

/// A longer cut is not written out.
const MAX_TERMS: usize = 5;

pub const PSEUDOCODE: &str = "
    presolve | Open a root node with the whole model, after presolve if that is on
             | While a node is open, take a child of the last one, or the most promising:
    solve    |   Solve its LP, in which integers may be fractions
    prune    |   If it has no solution, or none better than the best, close the node
    keep     |   If a solution is whole and the best so far, keep it
    whole    |   If the LP's own solution is whole, close the node
    cut      |   If cuts remove the fractional solution, add them and solve again
    split    |   Otherwise split the node at a fractional variable
    bound    | The most promising open node bounds all solutions";

impl ModelTeller<'_> {
    pub(super) fn tell_tree(&self, step: &Step) -> Option<StepDescription> {
        Some(match *step {
            Step::Presolve { restarts, variables, rows } => {
                StepDescription::new("presolve", self.say_presolve(restarts, variables, rows))
            }
            Step::Solve { node, bound, fractional } => {
                let state = match fractional {
                    0 => "and its solution is whole".to_owned(),
                    _ => format!("with {} at a fraction", counted(fractional, ["integer", "integers"])),
                };
                let text = format!("The LP of node {node} reaches {}, {state}.", with_fraction(bound));
                StepDescription::new("solve", text).worth(bound)
            }
            Step::Cut { count, ref cuts, .. } => StepDescription::new("cut", self.say_cuts(count, &cuts[0])),
            Step::Narrow { node, variable, limit, up } => {
                let (name, [kept, other]) = (self.name(variable), if up { ['≥', '<'] } else { ['≤', '>'] });
                let limit = with_fraction(limit);
                let text = format!(
                    "A trial finds nothing better with {name} {other} {limit}, so node {node} takes {name} {kept} {limit} without a split."
                );
                StepDescription::new("split", text)
            }
            Step::Split { node, variable, value, down, up } => {
                let (name, [below, above]) =
                    (self.name(variable), [value.floor(), value.ceil()].map(with_fraction));
                let text = format!(
                    "Node {node} has {name} = {}, so it is split into node {down} with {name} ≤ {below} and node {up} with {name} ≥ {above}.",
                    with_fraction(value)
                );
                StepDescription::new("split", text)
            }
            Step::Close { node, why, bound, best } => {
                let line = if why == Closure::Whole { "whole" } else { "prune" };
                StepDescription::new(
                    line,
                    format!("Node {node} is closed: {}.", self.say_closure(why, bound, best)),
                )
            }
            _ => return None,
        })
    }

    fn say_presolve(&self, restarts: u32, variables: usize, rows: usize) -> String {
        let size = |variables, rows| {
            format!(
                "{} and {}",
                counted(variables, ["variable", "variables"]),
                counted(rows, ["row", "rows"])
            )
        };
        let (given, left) =
            (size(self.model.variables.len(), self.model.constraints.len()), size(variables, rows));
        match restarts {
            0 if given == left => format!("The root, node 0, has all {given}."),
            0 => format!("Of {given}, {left} are left for the root, node 0."),
            _ => format!("The root has fixed so many variables that the search starts again, with {left}."),
        }
    }

    fn say_cuts(&self, count: usize, first: &Inequality) -> String {
        let cuts = counted(count, ["cut removes", "cuts remove"]);
        let example = match (first.terms.len() <= MAX_TERMS, count) {
            (false, _) => String::new(),
            (true, 1) => format!(": {}", self.write(first)),
            (true, _) => format!(", such as {}", self.write(first)),
        };
        format!("Without losing a whole solution, {cuts} this fractional one{example}.")
    }

    /// Such as "3 x + 2 y ≤ 15".
    fn write(&self, Inequality { terms, limit }: &Inequality) -> String {
        let sign = if terms.iter().all(|&(_, times)| times < 0.0) { -1.0 } else { 1.0 };
        let term = |&(variable, times): &(usize, f64)| {
            let size = Some(with_fraction(times.abs())).filter(|size| size != "1").map(|size| size + " ");
            format!(
                "{} {}{}",
                if sign * times < 0.0 { '−' } else { '+' },
                size.unwrap_or_default(),
                self.name(variable)
            )
        };
        let sum = Vec::from_iter(terms.iter().map(term)).join(" ");
        format!(
            "{} {} {}",
            sum.trim_start_matches("+ "),
            if sign < 0.0 { '≥' } else { '≤' },
            with_fraction(sign * limit)
        )
    }

    fn say_closure(&self, why: Closure, bound: Option<f64>, best: Option<f64>) -> String {
        match (why, bound.zip(best)) {
            (Closure::Whole, _) => "its LP's solution is whole, so nothing below it is better".to_owned(),
            (Closure::Infeasible, _) => "its LP has no solution".to_owned(),
            (Closure::Bound, Some((bound, best))) => {
                let verdict = match self.model.sense.sign() * (best - bound) > OPTIMAL_GAP * best.abs() {
                    true => "and whole solutions cannot score between that and",
                    false => "which does not beat",
                };
                format!(
                    "its objective is at {} {}, {verdict} the best so far, {}",
                    self.extreme(),
                    with_fraction(bound),
                    with_fraction(best)
                )
            }
            (Closure::Bound, None) => "its bound leaves no room for a better solution".to_owned(),
            (Closure::Propagation, _) => "tightening its bounds leaves no better solution".to_owned(),
            (Closure::Probing, _) => "trials find nothing better on either side of a split".to_owned(),
            (Closure::Abandoned, _) => {
                "rounding errors keep its LP from being solved, so its bound stays".to_owned()
            }
        }
    }
}
