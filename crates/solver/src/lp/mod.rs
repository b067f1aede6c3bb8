//! A sparse, bounded, revised simplex: dual and primal, with warm starts.
//!
//! An [`Lp`] is live: edit it and solve again, and it continues from its last basis.
//! Inside, the problem is scaled and always minimised. Outside, all is in the model's own terms.

mod basis;
mod candidate_list;
mod dual;
mod dual_ratio;
mod edit;
mod factor;
mod guard;
mod lists;
mod matrix;
mod presolve;
mod primal;
mod proof;
mod ranging;
mod scaling;
mod solution;
mod tolerance;
mod tracing;

pub use basis::Basis;
use candidate_list::CandidateList;
use factor::{Elimination, Factor, Partials};
use guard::Guard;
use matrix::Matrix;
pub use proof::{Certificate, DualBound};
use rand::SeedableRng;
use serde::Deserialize;
use tolerance::Tolerances;
use trunkline_run::{Pending, Rng, Run, Stopped, work};

use crate::model::Model;
use crate::sparse::SparseVector;

/// Dual and primal take turns, each removing what the other's perturbation left. Two turns are usual.
const MAX_TURNS: usize = 20;
/// After this many, perturbation is itself the trouble, and Bland's rule takes over.
const PERTURBED_TURNS: usize = 6;
/// The shares of the usual tolerances that a refinement tries, one after the other.
const REFINEMENTS: [f64; 2] = [1e-3, 1e-6];
/// Tolerances below the rounding errors could cycle, so each try has this many pivots, and one more per variable
/// up to a small share of all pivots so far.
const REFINING_PIVOTS: u64 = 50;
/// In a tree, the updated values and duals serve for so many pivots without being computed afresh.
const TRUSTED_UPDATES: u64 = 25;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum LpStatus {
    Optimal,
    /// See [`Lp::certificate`].
    Infeasible,
    /// See [`Lp::certificate`].
    Unbounded,
    /// It is proved that the objective cannot beat the cutoff.
    Cutoff,
    PivotLimit,
    /// Rounding errors prevented any answer.
    Failed,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "snake_case")]
#[cfg_attr(feature = "typescript", derive(ts_rs::TS))]
pub enum Algorithm {
    Dual,
    Primal,
}

/// How the primal simplex picks the entering variable, and the dual the leaving one.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "snake_case")]
#[cfg_attr(feature = "typescript", derive(ts_rs::TS))]
pub enum Pricing {
    /// The most gain per length of edge: Devex in the primal, and the steepest edge in the dual.
    Steepest,
    /// The largest reduced cost or violation, as in textbooks.
    Dantzig,
    /// The lowest index.
    Bland,
}

#[derive(Debug, Clone, Copy)]
pub struct LpOptions {
    /// What starts from an infeasible basis. From a feasible one, the primal always does.
    pub algorithm: Algorithm,
    pub pricing: Pricing,
    pub scaling: bool,
    /// Without it, Bland's rule guards against cycling.
    pub perturbation: bool,
    /// Start the dual simplex as suits a basis that is far from the optimum: with perturbed costs, and a first phase.
    pub first_phase: bool,
    /// Trace each pivot. Off for the LPs inside other methods, whose own steps it would drown.
    pub traced: bool,
}

impl Default for LpOptions {
    fn default() -> Self {
        Self {
            algorithm: Algorithm::Dual,
            pricing: Pricing::Steepest,
            scaling: true,
            perturbation: true,
            first_phase: false,
            traced: false,
        }
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Status {
    Basic,
    AtLower,
    AtUpper,
    /// Nonbasic with no bounds.
    AtZero,
}

/// All that pivots change. Vectors are by variable, structurals first, but for `basic`.
#[derive(Debug, Clone, Default)]
struct State {
    /// The basic variable of each row.
    basic: Vec<usize>,
    status: Vec<Status>,
    value: Vec<f64>,
    reduced_cost: Vec<f64>,
    /// Of a basic variable, the squared norm of its row of B⁻¹: the dual steepest edge.
    edge_weight: Vec<f64>,
    objective: f64,
    factor: Factor,
    factor_is_current: bool,
    values_are_current: bool,
    duals_are_current: bool,
    /// The count of pivots when the duals were last computed afresh.
    recomputed_at: u64,
}

/// Vectors that a pivot reuses.
#[derive(Debug, Clone, Default)]
struct Scratch {
    /// The leaving variable's row of B⁻¹, and of the tableau.
    inverse_row: SparseVector,
    pivot_row: SparseVector,
    /// The entering variable's column of the tableau.
    pivot_column: SparseVector,
    edge_products: SparseVector,
    flip_column: SparseVector,
    dense_solve: SparseVector,
    partials: Partials,
    candidate_list: CandidateList,
    ratio_test: dual_ratio::RatioTest,
    elimination: Elimination,
}

#[derive(Debug, Clone)]
pub struct Lp {
    options: LpOptions,
    matrix: Matrix,
    /// By variable, and changed for the time of a solve by the guard.
    cost: Vec<f64>,
    lower: Vec<f64>,
    upper: Vec<f64>,
    /// A variable's value in the model is its value here times this.
    scale: Vec<f64>,
    /// The objective here is the model's, less its offset, times this. Negative for a maximum.
    objective_scale: f64,
    offset: f64,
    /// Rising numbers that stay with the rows when others are removed.
    row_keys: Vec<u32>,
    next_row_key: u32,
    state: State,
    scratch: Scratch,
    guard: Guard,
    tolerances: Tolerances,
    certificate: Option<Certificate>,
    cutoff: f64,
    pivots: u64,
    last_pivot: u64,
    /// See [`TRUSTED_UPDATES`].
    trusted_updates: u64,
    /// The count of pivots when the basis was last traced.
    traced_basis: Option<u64>,
}

impl Lp {
    /// Integrality is ignored.
    pub fn new(model: &Model) -> Self {
        Self::with_options(model, LpOptions::default())
    }

    pub fn with_options(model: &Model, options: LpOptions) -> Self {
        let columns = model.variables.len();
        let scale = if options.scaling { scaling::column_factors(model) } else { vec![1.0; columns] };
        let scaled = || model.variables.iter().zip(&scale);
        let costs = || scaled().map(|(variable, scale)| variable.cost * scale);
        let objective_scale =
            model.sense.sign() * if options.scaling { scaling::cost_factor(costs()) } else { 1.0 };
        let mut lp = Self {
            options,
            matrix: Matrix::from_rows(lists::Lists::default(), columns),
            cost: costs().map(|cost| cost * objective_scale).collect(),
            lower: scaled().map(|(variable, scale)| variable.lower / scale).collect(),
            upper: scaled().map(|(variable, scale)| variable.upper / scale).collect(),
            scale,
            objective_scale,
            offset: model.offset,
            row_keys: Vec::new(),
            next_row_key: 0,
            state: State::default(),
            scratch: Scratch::default(),
            guard: Guard::new(Rng::seed_from_u64(0)),
            tolerances: Tolerances::times(1.0),
            certificate: None,
            cutoff: f64::INFINITY,
            pivots: 0,
            last_pivot: u64::MAX,
            trusted_updates: 0,
            traced_basis: None,
        };
        lp.start_at_bounds();
        lp.add_rows(&model.constraints);
        lp.repack_matrix(|_| true);
        lp
    }

    /// Solves may end as soon as they prove that the objective cannot beat this.
    pub fn set_cutoff(&mut self, cutoff: Option<f64>) {
        self.cutoff = cutoff.map_or(f64::INFINITY, |cutoff| (cutoff - self.offset) * self.objective_scale);
    }

    /// The pivots of all solves so far: a measure of work that does not depend on the clock.
    pub fn pivots(&self) -> u64 {
        self.pivots
    }

    pub async fn solve(&mut self, run: &Run) -> Result<LpStatus, Stopped> {
        self.solve_within(u64::MAX, run).await
    }

    /// After a stop or the limit, another call goes on from where this one was.
    pub async fn solve_within(&mut self, max_pivots: u64, run: &Run) -> Result<LpStatus, Stopped> {
        self.last_pivot = self.pivots.saturating_add(max_pivots);
        let status = self.take_turns(1.0, run).await?;
        self.trace_ending(status, run);
        Ok(status)
    }

    /// Solves, and refines unless the duals confirm the objective. For a caller that needs [`Self::proved_bound`].
    pub async fn solve_to_proof(&mut self, run: &Run) -> Result<LpStatus, Stopped> {
        let status = self.solve(run).await?;
        let is_confirmed = status == LpStatus::Optimal && self.dual_bound().0 >= self.state.objective;
        if is_confirmed { Ok(status) } else { self.refine(status, run).await }
    }

    /// Goes on from a solve that ended optimal or failed, with tolerances as fine as rounding errors allow.
    /// That matters where large and small numbers meet.
    pub async fn refine(&mut self, mut status: LpStatus, run: &Run) -> Result<LpStatus, Stopped> {
        for fineness in REFINEMENTS {
            if !matches!(status, LpStatus::Optimal | LpStatus::Failed) {
                break;
            }
            let before = self.state.clone();
            self.rebuild();
            self.last_pivot = self.pivots
                + REFINING_PIVOTS
                + (self.cost.len() as u64).min(4 * REFINING_PIVOTS + self.pivots / 200);
            match self.take_turns(fineness, run).await? {
                LpStatus::Failed | LpStatus::PivotLimit => self.state = before,
                finer => status = finer,
            }
        }
        Ok(status)
    }

    /// For the short solves of a tree, whose basis only the bounds have upset, and whose results are checked anyway.
    pub fn prefer_dual(&mut self) {
        (self.options.algorithm, self.trusted_updates) = (Algorithm::Dual, TRUSTED_UPDATES);
    }

    fn take_turns<'a>(&'a mut self, fineness: f64, run: &'a Run) -> Pending<'a, Result<LpStatus, Stopped>> {
        Box::pin(async move {
            self.tolerances = Tolerances::times(fineness);
            self.certificate = self.crossed_bounds();
            if self.certificate.is_some() {
                return Ok(LpStatus::Infeasible);
            }
            for turn in 0..MAX_TURNS {
                self.refresh();
                let feasible = self.is_primal_feasible();
                if feasible && self.is_dual_feasible() {
                    return Ok(LpStatus::Optimal);
                }
                self.guard.begin_turn(self.options.perturbation && turn < PERTURBED_TURNS);
                let status = if feasible || (turn == 0 && self.options.algorithm == Algorithm::Primal) {
                    self.run_primal(run).await
                } else if self.pivots == 0 && self.options.first_phase {
                    self.run_dual_from_cold(run).await
                } else {
                    self.run_dual(run).await
                };
                if self.guard.has_changed_costs() {
                    self.traced_basis = None;
                } else if !feasible
                    && fineness == 1.0
                    && self.pivots < self.state.recomputed_at + self.trusted_updates
                {
                    (self.state.values_are_current, self.state.duals_are_current) = (true, true);
                }
                self.remove_perturbation();
                if status != Ok(LpStatus::Optimal) {
                    return status;
                }
            }
            Ok(LpStatus::Failed)
        })
    }

    /// Tries other bounds for a variable of a solved LP, and then puts everything back.
    ///
    /// Returns an estimate of the objective, or `None` with proof that it is infeasible or cut off.
    pub async fn probe(
        &mut self,
        column: usize,
        (lower, upper): (f64, f64),
        max_pivots: u64,
        run: &Run,
    ) -> Result<Option<f64>, Stopped> {
        let (state, bounds) = (self.state.clone(), (self.lower[column], self.upper[column]));
        self.set_bounds(column, lower, upper);
        self.tolerances = Tolerances::times(1.0);
        self.last_pivot = self.pivots.saturating_add(max_pivots);
        self.refresh();
        self.guard.begin_turn(self.options.perturbation);
        let status = self.run_dual(run).await;
        let estimate = self.objective();
        self.remove_perturbation();
        (self.state, (self.lower[column], self.upper[column])) = (state, bounds);
        Ok((!matches!(status?, LpStatus::Infeasible | LpStatus::Cutoff)).then_some(estimate))
    }

    /// A pivot makes a few passes over the variables.
    fn pivot_work(&self) -> u64 {
        2 * work::visits(self.cost.len())
    }

    fn uses_blands_rule(&self) -> bool {
        self.options.pricing == Pricing::Bland || self.guard.wants_blands_rule()
    }

    /// The merit of a candidate that gains this much per unit, along an edge of this squared length.
    #[inline]
    fn merit(&self, variable: usize, gain: f64, edge_weight: f64, bland: bool) -> f64 {
        match self.options.pricing {
            _ if bland => -(variable as f64),
            Pricing::Steepest => gain * gain / edge_weight,
            Pricing::Dantzig | Pricing::Bland => gain.abs(),
        }
    }
}
