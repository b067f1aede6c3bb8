//! Solves a whole model: by the simplex method if it has no integers, and else by branch-and-cut.

use std::cell::{Cell, RefCell};
use std::rc::Rc;

use serde::{Deserialize, Serialize};
use trunkline_run::{Edit, Event, Run, Stopped};

use crate::gap::{OPTIMAL_GAP, relative_gap};
use crate::lp::{Certificate, Lp, LpOptions, LpStatus};
use crate::mip::{self, ExternalIncumbent, Hooks, MipOptions, MipStatus, Obstacle};
use crate::model::Model;
use crate::step;

/// A MILP's reduced costs and duals are those with its integers fixed. A solve that was cut short has none.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub struct Point {
    pub values: Vec<f64>,
    pub reduced_costs: Vec<f64>,
    pub duals: Vec<f64>,
}

impl Point {
    pub fn of(values: Vec<f64>) -> Self {
        Self { values, ..Self::default() }
    }

    /// If the model admits it. This uses the model's own rows, and none of the solver's arithmetic.
    pub fn objective_in(&self, model: &Model) -> Option<f64> {
        model.admits(&self.values, mip::FEASIBILITY).then(|| model.objective(&self.values))
    }
}

#[derive(Debug, Clone, PartialEq)]
pub enum Termination {
    /// Within the gap that was asked for.
    Optimal,
    /// With a certificate if the simplex method showed it.
    Infeasible(Option<Certificate>),
    Unbounded,
    Limit(Obstacle),
    Stopped,
}

/// While [`Self::solve`] pauses, its owner may read the incumbent and the bound, and hand in better ones.
pub struct Driver {
    pub model: Rc<Model>,
    pub run: Run,
    best: RefCell<Option<(Point, f64)>>,
    bound: Cell<Option<f64>>,
    revision: Cell<u32>,
    pivots: Cell<u64>,
    nodes: Cell<Option<u64>>,
}

impl Driver {
    pub fn new(model: Rc<Model>, run: Run) -> Self {
        let (best, bound, revision, pivots, nodes) = Default::default();
        Self { model, run, best, bound, revision, pivots, nodes }
    }

    /// The options for a model of which nothing more is known.
    pub fn tuning() -> MipOptions {
        let lp = LpOptions { first_phase: true, ..LpOptions::default() };
        MipOptions { lp, exacting: true, shared_within: Some(f64::INFINITY), ..MipOptions::default() }
    }

    /// `iterations` caps an LP's pivots, or a MILP's nodes.
    pub async fn solve(&self, tuning: &MipOptions, gap: f64, iterations: Option<u64>) -> Termination {
        let limit = iterations.unwrap_or(u64::MAX);
        // The tree has presolve, and further ways to solve an LP that is in doubt.
        if !self.model.has_integers()
            && let Some(termination) = self.pivot(tuning, limit).await
        {
            return termination;
        }
        self.branch(&MipOptions { gap, node_limit: limit, traced: true, ..tuning.clone() }).await
    }

    pub fn incumbent(&self) -> Option<Point> {
        self.best.borrow().as_ref().map(|(point, _)| point.clone())
    }

    pub fn objective(&self) -> Option<f64> {
        self.best.borrow().as_ref().map(|&(_, objective)| objective)
    }

    /// Never past the objective.
    pub fn bound(&self) -> Option<f64> {
        let bound = self.bound.get()?;
        Some(self.objective().filter(|&objective| self.is_better(objective, bound)).unwrap_or(bound))
    }

    pub fn gap(&self) -> Option<f64> {
        relative_gap(self.objective()?, self.bound()?)
    }

    /// Counts the changes of the incumbent.
    pub fn revision(&self) -> u32 {
        self.revision.get()
    }

    /// Known once the solve has ended.
    pub fn pivots(&self) -> u64 {
        self.pivots.get()
    }

    /// Known once the solve has ended, if it needed the tree.
    pub fn nodes(&self) -> Option<u64> {
        self.nodes.get()
    }

    /// Returns whether it is the new incumbent, or `None` if the model does not admit it.
    pub fn offer(&self, point: Point) -> Option<bool> {
        let objective = point.objective_in(&self.model)?;
        let better = self.objective().is_none_or(|best| self.is_better(objective, best));
        if better {
            self.keep(point, objective);
        }
        Some(better)
    }

    /// A weaker bound than before is ignored.
    pub fn prove(&self, bound: f64) {
        if bound.is_finite() && self.bound.get().is_none_or(|known| self.is_better(known, bound)) {
            self.bound.set(Some(bound));
            if self.model.has_integers() {
                self.run.record(|| (Event::Bound(bound), Edit::NONE));
            }
        }
    }

    /// `None` if rounding errors prevent an answer.
    async fn pivot(&self, options: &MipOptions, limit: u64) -> Option<Termination> {
        // A trace is there to show the pivots on the model as it was written.
        let is_plain = self.run.is_recorded();
        let first_phase = options.lp.first_phase && !is_plain;
        let mut lp = Lp::with_options(&self.model, LpOptions { traced: true, first_phase, ..options.lp });
        let termination = match self.solve_closely(&mut lp, options.presolve && !is_plain, limit).await {
            Ok(LpStatus::Failed | LpStatus::Cutoff) => return None,
            Ok(LpStatus::Optimal) => Termination::Optimal,
            Ok(LpStatus::Infeasible) => Termination::Infeasible(lp.certificate().cloned()),
            Ok(LpStatus::Unbounded) => Termination::Unbounded,
            Ok(LpStatus::PivotLimit) => Termination::Limit(Obstacle::Iterations),
            Err(Stopped) => Termination::Stopped,
        };
        self.pivots.set(lp.pivots());
        if !matches!(termination, Termination::Infeasible(_) | Termination::Unbounded) {
            self.prove(lp.proved_bound());
        }
        Some(termination)
    }

    async fn branch(&self, options: &MipOptions) -> Termination {
        let mut hooks = Bridge { driver: self, seen_revision: 0 };
        let result = mip::solve(&self.model, options, &mut hooks, &self.run).await;
        self.pivots.set(result.pivots);
        self.nodes.set(Some(result.nodes));
        if let Some((values, _)) = result.solution {
            self.polish(&values).await;
        }
        match result.status {
            MipStatus::Optimal => Termination::Optimal,
            MipStatus::Infeasible => Termination::Infeasible(None),
            MipStatus::Unbounded => Termination::Unbounded,
            MipStatus::Limit => Termination::Limit(result.obstacle.unwrap_or(Obstacle::Iterations)),
            MipStatus::Stopped => Termination::Stopped,
        }
    }

    /// Only an optimum that the model admits, and that the duals prove, counts as one.
    async fn solve_closely(
        &self,
        lp: &mut Lp,
        presolves: bool,
        pivot_limit: u64,
    ) -> Result<LpStatus, Stopped> {
        let first = match presolves {
            true => lp.presolve_and_solve(&self.model, pivot_limit, &self.run).await?,
            false => lp.solve_within(pivot_limit, &self.run).await?,
        };
        let was_proved = first == LpStatus::Optimal && self.keep_optimum(lp) && self.prove_optimum(lp);
        let status = lp.refine(first, &self.run).await?;
        let is_proved = status == LpStatus::Optimal && self.keep_optimum(lp) && self.prove_optimum(lp);
        Ok(match status {
            _ if is_proved || was_proved => LpStatus::Optimal,
            LpStatus::Optimal => LpStatus::Failed,
            _ => status,
        })
    }

    /// Returns whether the duals prove the best solution optimal.
    fn prove_optimum(&self, lp: &Lp) -> bool {
        let (objective, bound) = (self.objective().unwrap_or_default(), lp.proved_bound());
        // An objective of nearly zero is too noisy for a relative gap.
        let is_same = (objective - bound).abs() <= self.model.resolution(objective);
        self.prove(if is_same { objective } else { bound });
        is_same || is_within(objective, bound, OPTIMAL_GAP)
    }

    /// Returns whether the model admits it.
    fn keep_optimum(&self, lp: &Lp) -> bool {
        let values = self.model.snapped(&lp.values());
        let solution = Point { values, reduced_costs: lp.reduced_costs(), duals: lp.duals() };
        solution.objective_in(&self.model).map(|objective| self.keep(solution, objective)).is_some()
    }

    /// Solves the LP that is left with the integers fixed. That gives duals, and values that no cut has blurred.
    async fn polish(&self, values: &[f64]) {
        let mut lp = Lp::new(&self.model);
        lp.fix_integers(&self.model, values);
        let Ok(status) = lp.solve(&self.run).await else { return };
        if lp.refine(status, &self.run).await == Ok(LpStatus::Optimal) {
            let noise = mip::FEASIBILITY * lp.objective().abs().max(1.0) * self.model.sense.sign();
            // Past the bound, it would owe its gain to the tolerances.
            if self.objective().is_none_or(|best| self.is_better(lp.objective() - noise, best))
                && self.bound().is_none_or(|bound| self.is_better(bound, lp.objective() + noise))
            {
                self.keep_optimum(&lp);
            }
        }
    }

    fn is_better(&self, objective: f64, than: f64) -> bool {
        self.model.sense.sign() * (than - objective) > 0.0
    }

    fn keep(&self, solution: Point, objective: f64) {
        // Polishing mostly gives the same solution again, but for its last digits.
        let differs = |(before, _): &(Point, f64)| {
            before.values.iter().zip(&solution.values).any(|(a, b)| (a - b).abs() > mip::FEASIBILITY)
        };
        if self.best.borrow().as_ref().is_none_or(differs) {
            self.run.record(|| (Event::Keep(objective), Edit::Become(step::pieces(&solution.values))));
        }
        self.best.replace(Some((solution, objective)));
        self.revision.set(self.revision.get() + 1);
    }
}

fn is_within(objective: f64, bound: f64, most: f64) -> bool {
    relative_gap(objective, bound).is_some_and(|gap| gap <= most)
}

struct Bridge<'a> {
    driver: &'a Driver,
    seen_revision: u32,
}

impl Hooks for Bridge<'_> {
    fn external_incumbent(&mut self) -> Option<ExternalIncumbent> {
        let revision = self.driver.revision.get();
        let best = self.driver.best.borrow();
        let (solution, objective) =
            best.as_ref().filter(|_| std::mem::replace(&mut self.seen_revision, revision) != revision)?;
        Some(ExternalIncumbent { objective: *objective, values: Some(solution.values.clone()) })
    }

    fn outside_bound(&mut self) -> Option<f64> {
        self.driver.bound.get()
    }

    fn on_solution(&mut self, values: &[f64], _objective: f64) {
        self.driver.offer(Point::of(values.to_vec())).expect("the solver applies the same test");
    }

    fn on_bound(&mut self, bound: f64) {
        self.driver.prove(bound);
    }
}
