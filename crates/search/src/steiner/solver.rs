//! The engine as a planner sees it.

use trunkline_core::contract::{OPTIMAL_GAP, Planner, Search};
use trunkline_run::{Rng, Stopped};

use super::brancher::{Node, Progress, VertexBrancher};
use super::primal::Primal;
use super::reducer::Reduced;
use super::{Problem, Solution};
use crate::exact::Scope;
use crate::tree::{self, Tree};

/// The caller takes one step after another, and may read the tree and the bound between any two.
pub struct Solver<'a, P: Planner> {
    tree: Tree<'a, P, Node>,
    brancher: VertexBrancher<'a>,
}

impl<'a, P: Planner> Solver<'a, P> {
    /// It has a first tree at once. It stops at the search's gap if the problem is the whole plan. Otherwise the plan
    /// has a gap beyond this problem's, so it stops at no more than [`OPTIMAL_GAP`].
    pub fn new(problem: Problem, is_whole_plan: bool, search: &'a Search<P>, rng: Rng) -> Self {
        let amounts = problem.costs.iter().chain(&problem.prizes).chain([&problem.offset]);
        let is_whole = amounts.filter(|amount| amount.is_finite()).all(|amount| amount.fract() == 0.0);
        let parameters = tree::Parameters {
            gap: if is_whole_plan { search.goal.gap } else { search.goal.gap.min(OPTIMAL_GAP) },
            objective_step: is_whole.then_some(1.0),
            ..tree::Parameters::new(Scope::Restricted)
        };
        let reduced = Reduced::of(&problem);
        let (primal, bound) = (Primal::new(problem, &reduced, rng), reduced.problem.offset);

        let mut tree = Tree::for_subproblem(search, parameters, Node::root(reduced), bound);
        tree.set_incumbent(primal.incumbent.cost, 0.0);
        Self { tree, brancher: VertexBrancher::new(primal, &search.run) }
    }

    /// One ascent, one round of cuts, or the search for trees and the fixing that follow either. `None` once
    /// no node is left. The tree is then proved, unless memory ran out.
    pub async fn step(&mut self) -> Result<Option<Progress>, Stopped> {
        let has_stepped = self.tree.step(&mut self.brancher).await?;
        self.tree.report_obstacle();
        Ok(has_stepped.then_some(self.brancher.progress))
    }

    pub fn is_finished(&self) -> bool {
        self.tree.is_finished()
    }

    /// The best tree so far.
    pub fn solution(&self) -> &Solution {
        &self.brancher.primal.incumbent
    }

    /// No tree costs less.
    pub fn bound(&self) -> f64 {
        self.tree.bound().min(self.solution().cost)
    }
}
