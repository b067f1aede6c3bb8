//! What a solve has found and proved.

use crate::driver::{Driver, Point, Termination};
use crate::gap::relative_gap;
use crate::mip::Obstacle;
use crate::{Row, Var};

/// Why a solve ended. After any of the limits there may be a solution, and a bound.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Status {
    /// The solution is proved to be within the gap that was asked for.
    Optimal,
    /// It is proved that there is no solution.
    Infeasible,
    /// It is proved that there are solutions, and that no bound holds for their objective.
    Unbounded,
    /// The time ran out.
    TimeLimit,
    /// The nodes or pivots ran out.
    IterationLimit,
    /// The open nodes filled the memory that they may take.
    MemoryLimit,
    /// Rounding errors left part of the problem undecided. The numbers may span too wide a range.
    NumericalTrouble,
}

/// The best solution that was found, if any, and how good it is proved to be.
#[derive(Debug, Clone)]
pub struct Solution {
    status: Status,
    point: Point,
    objective: Option<f64>,
    bound: Option<f64>,
    pivots: u64,
    nodes: u64,
}

impl Solution {
    pub(crate) fn new(driver: &Driver, termination: &Termination) -> Self {
        let status = match termination {
            Termination::Optimal => Status::Optimal,
            Termination::Infeasible(_) => Status::Infeasible,
            Termination::Unbounded => Status::Unbounded,
            Termination::Stopped => Status::TimeLimit,
            Termination::Limit(Obstacle::Iterations) => Status::IterationLimit,
            // Nodes are only lost in a team, which this interface does not offer.
            Termination::Limit(Obstacle::Memory | Obstacle::LostNodes) => Status::MemoryLimit,
            Termination::Limit(Obstacle::Rounding) => Status::NumericalTrouble,
        };
        let is_bounded = !matches!(status, Status::Infeasible | Status::Unbounded);
        Self {
            status,
            point: driver.incumbent().filter(|_| is_bounded).unwrap_or_default(),
            objective: driver.objective().filter(|_| is_bounded),
            bound: driver.bound().filter(|_| is_bounded),
            pivots: driver.pivots(),
            nodes: driver.nodes().unwrap_or_default(),
        }
    }

    /// Why the solve ended.
    pub fn status(&self) -> Status {
        self.status
    }

    /// The objective of the solution, if one was found.
    pub fn objective(&self) -> Option<f64> {
        self.objective
    }

    /// No solution is better than this.
    pub fn bound(&self) -> Option<f64> {
        self.bound
    }

    /// `|objective − bound| / |objective|`.
    pub fn gap(&self) -> Option<f64> {
        relative_gap(self.objective?, self.bound?)
    }

    /// A variable's value, if a solution was found.
    pub fn value(&self, Var(index): Var) -> Option<f64> {
        self.point.values.get(index).copied()
    }

    /// The change in the objective per unit rise of the variable, with any integers fixed. A limit may leave none.
    pub fn reduced_cost(&self, Var(index): Var) -> Option<f64> {
        self.point.reduced_costs.get(index).copied()
    }

    /// The change in the objective per unit rise of the row's right-hand side, with any integers fixed. A limit
    /// may leave none.
    pub fn dual(&self, Row(index): Row) -> Option<f64> {
        self.point.duals.get(index).copied()
    }

    /// The simplex iterations of the search.
    pub fn pivots(&self) -> u64 {
        self.pivots
    }

    /// The nodes of the branch-and-cut tree.
    pub fn nodes(&self) -> u64 {
        self.nodes
    }
}
