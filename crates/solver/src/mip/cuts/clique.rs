//! Clique inequalities: of literals that conflict in pairs, at most one is true (Atamtürk, Nemhauser and Savelsbergh 2000).

use trunkline_run::order::Order;

use super::Cut;
use crate::mip::FEASIBILITY;
use crate::mip::domain::Activity;
use crate::model::{Constraint, Model};

/// A clique must have more than 1 + this in the LP.
const MIN_VIOLATION: f64 = 0.02;

/// The cliques that single rows imply. Literal 2j says that binary j is 0, and 2j + 1 that it is 1.
pub struct ConflictGraph {
    cliques: Vec<Vec<usize>>,
    by_literal: Vec<Vec<usize>>,
}

impl ConflictGraph {
    pub fn new(model: &Model) -> Self {
        let mut graph = Self { cliques: Vec::new(), by_literal: vec![Vec::new(); 2 * model.variables.len()] };
        let bounds = |variable: usize| (model.variables[variable].lower, model.variables[variable].upper);
        for row in &model.constraints {
            for (sign, slack) in [-1.0, 1.0].into_iter().zip(Activity::of(row, bounds).slacks()) {
                let binaries = row
                    .terms
                    .iter()
                    .filter(|&&(of, _)| model.variables[of].integer && bounds(of) == (0.0, 1.0));
                // Any two literals that each use more than half of the slack conflict.
                let heavy =
                    binaries.filter(|(_, times)| 2.0 * times.abs() > slack + FEASIBILITY * (1.0 + slack));
                let clique =
                    Vec::from_iter(heavy.map(|&(of, times)| 2 * of + usize::from(sign * times > 0.0)));
                if clique.len() > 1 {
                    clique.iter().for_each(|&literal| graph.by_literal[literal].push(graph.cliques.len()));
                    graph.cliques.push(clique);
                }
            }
        }
        graph
    }

    /// Grows a maximal clique from each fractional literal, taking the largest values first, for about so much work.
    pub fn separate(&self, values: &[f64], fractional: &[usize], work_limit: usize) -> Vec<Cut> {
        let value =
            |literal: usize| if literal % 2 == 1 { values[literal / 2] } else { 1.0 - values[literal / 2] };
        // By literal, the last step at which it was a neighbour.
        let (mut marks, mut step, mut work) = (vec![0; self.by_literal.len()], 0, 0);
        let (mut cuts, mut is_used) = (Vec::new(), vec![false; self.by_literal.len()]);
        for seed in fractional.iter().flat_map(|variable| [2 * variable + 1, 2 * variable]) {
            if self.by_literal[seed].is_empty() || is_used[seed] || work > work_limit {
                continue;
            }
            let (mut clique, mut candidates, mut total) = (Vec::new(), vec![seed], 0.0);
            // A clique that the limit cuts short is still one.
            while work <= work_limit
                && let Some(member) =
                    candidates.pop().filter(|&next| value(next) > 0.0 || total > 1.0 + MIN_VIOLATION)
            {
                step += 1;
                for &neighbour in self.by_literal[member].iter().flat_map(|&clique| &self.cliques[clique]) {
                    work += 1;
                    if std::mem::replace(&mut marks[neighbour], step) != step
                        && member == seed
                        && neighbour != seed
                    {
                        candidates.push(neighbour);
                    }
                }
                candidates.retain(|&candidate| marks[candidate] == step);
                if member == seed {
                    candidates.order_by(|&a, &b| value(a).total_cmp(&value(b)));
                }
                clique.push(member);
                total += value(member);
            }
            if total > 1.0 + MIN_VIOLATION {
                clique.iter().for_each(|&literal| is_used[literal] = true);
                let terms =
                    clique.iter().map(|literal| (literal / 2, if literal % 2 == 1 { 1.0 } else { -1.0 }));
                let negated = clique.iter().filter(|&literal| literal % 2 == 0).count();
                cuts.push(Cut::new(Constraint::at_most(terms, 1.0 - negated as f64), values));
            }
        }
        cuts
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::{Sense, Variable};

    #[test]
    fn a_clique_stops_growing_at_the_work_limit() {
        const IDLE: usize = 1_000;
        // Three halves conflict in pairs, and each with all the rest.
        let mut model = Model::new(Sense::Maximise);
        model.variables = vec![Variable::binary(1.0); 3 + IDLE];
        for pair in [[0, 1], [1, 2], [0, 2]] {
            let members = pair.into_iter().chain(3..3 + IDLE);
            model.add_constraint(Constraint::at_most(members.map(|member| (member, 1.0)), 1.0));
        }
        let values = [vec![0.5; 3], vec![0.0; IDLE]].concat();
        let members = |work_limit| {
            let cuts = ConflictGraph::new(&model).separate(&values, &[0, 1, 2], work_limit);
            cuts[0].row.terms.len()
        };
        assert_eq!(members(usize::MAX), 3 + IDLE);
        assert!((3..10).contains(&members(20 * IDLE)));
    }
}
