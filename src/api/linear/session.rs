//! The solver at work on a model from a file.

use std::cell::{Cell, RefCell};
use std::future::Future;
use std::pin::Pin;
use std::rc::Rc;

use trunkline_core::contract::{Goal, OPTIMAL_GAP, Reason, Violation, relative_gap};
use trunkline_run::{Edit, Event, Run, Stopped};
use trunkline_solver::conflict::Conflict;
use trunkline_solver::lp::{Certificate, Lp, LpOptions, LpStatus};
use trunkline_solver::mip::{self, Hooks, Incoming, MipOptions, MipStatus, Obstacle};
use trunkline_solver::model::Model;
use trunkline_solver::step;

use super::{Solution, reasons};
use crate::api::{PackedDesign, Progress, Session, Snapshot};

pub struct LinearSession {
    shared: Rc<Shared>,
    task: Option<Pin<Box<dyn Future<Output = ()>>>>,
}

struct Shared {
    model: Rc<Model>,
    goal: Goal,
    tuning: MipOptions,
    run: Run,
    best: RefCell<Option<(Solution, f64)>>,
    revision: Cell<u32>,
    /// All but the time.
    snapshot: RefCell<Snapshot>,
}

impl LinearSession {
    /// An LP takes only the `lp` part of `tuning`.
    pub fn new(model: Rc<Model>, goal: Goal, tuning: MipOptions, run: Run) -> Self {
        let snapshot = RefCell::new(Snapshot::new("best"));
        let shared = Rc::new(Shared {
            model,
            goal,
            tuning,
            run,
            best: RefCell::new(None),
            revision: Cell::new(0),
            snapshot,
        });
        let solver = Rc::clone(&shared);
        let task = Box::pin(async move {
            if solver.model.has_integers() { solver.branch().await } else { solver.pivot().await }
        });
        Self { shared, task: Some(task) }
    }

    pub fn warn(&self, message: String) {
        self.shared.warn(message);
    }
}

impl Shared {
    async fn pivot(&self) {
        let mut lp = Lp::with_options(&self.model, LpOptions { traced: true, ..self.tuning.lp });
        let status = self.solve_closely(&mut lp).await;
        if status == Ok(LpStatus::Failed) {
            // The tree has presolve, and further ways to solve an LP that is in doubt.
            return self.branch().await;
        }
        self.count("pivots", lp.pivots());
        match status {
            Ok(LpStatus::Infeasible) => self.refute(lp.certificate()).await,
            Ok(LpStatus::Unbounded) => self.snapshot.borrow_mut().unbounded = true,
            _ => self.prove(lp.proved_bound()),
        }
        if status == Ok(LpStatus::PivotLimit) {
            self.give_up(Obstacle::Iterations);
        }
    }

    /// Only an optimum that the model admits, and that the duals prove, counts as one.
    async fn solve_closely(&self, lp: &mut Lp) -> Result<LpStatus, Stopped> {
        let first = lp.solve_within(self.goal.iterations.unwrap_or(u64::MAX), &self.run).await?;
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
        let solution = Solution { values, reduced_costs: lp.reduced_costs(), duals: lp.duals() };
        solution.price(&self.model).map(|objective| self.keep(solution, objective)).is_ok()
    }

    async fn branch(&self) {
        let options = MipOptions {
            gap: self.goal.gap,
            node_limit: self.goal.iterations.unwrap_or(u64::MAX),
            traced: true,
            ..self.tuning.clone()
        };
        let result =
            mip::solve(&self.model, &options, &mut Bridge { shared: self, seen_revision: 0 }, &self.run)
                .await;
        self.count("pivots", result.pivots);
        self.count("nodes", result.nodes);
        match result.status {
            MipStatus::Infeasible => self.refute(None).await,
            MipStatus::Unbounded => self.snapshot.borrow_mut().unbounded = true,
            MipStatus::Limit => self.give_up(result.obstacle.unwrap_or(Obstacle::Iterations)),
            MipStatus::Optimal | MipStatus::Stopped => {}
        }
        if let Some((values, _)) = result.solution {
            self.polish(&values).await;
        }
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

    /// The model is infeasible from the start of this, and the rows at fault grow fewer while there is time.
    async fn refute(&self, certificate: Option<&Certificate>) {
        const TIME: &str = "The time";
        let model = &*self.model;
        if let Some(reason) = reasons::empty_range(model) {
            return self.record(&[reason]);
        }
        let mut conflict = Conflict::new(model, certificate);
        self.record(&reasons::of_conflict(model, &conflict, TIME));
        if certificate.is_none() {
            let mut relaxation = Lp::new(model);
            if relaxation.solve(&self.run).await == Ok(LpStatus::Infeasible) {
                conflict = Conflict::new(model, relaxation.certificate());
            }
        }
        let ran_out = conflict.narrow(model, &self.run).await.map_or(TIME, |()| "The work allowed");
        self.record(&reasons::of_conflict(model, &conflict, ran_out));
    }

    fn record(&self, reasons: &[Reason]) {
        let ((sentences, at_fault), mut snapshot) = (Reason::split(reasons), self.snapshot.borrow_mut());
        (snapshot.reasons, snapshot.at_fault) = (Some(sentences), at_fault);
    }

    fn warn(&self, message: String) {
        self.snapshot.borrow_mut().warnings.push(message);
    }

    fn give_up(&self, obstacle: Obstacle) {
        if !self
            .objective()
            .zip(self.bound())
            .is_some_and(|(best, bound)| is_within(best, bound, OPTIMAL_GAP))
        {
            self.warn(obstacle.warning().to_owned());
        }
    }

    fn count(&self, figure: &str, count: u64) {
        self.snapshot.borrow_mut().figures.push((figure.to_owned(), count as f64));
    }

    fn objective(&self) -> Option<f64> {
        self.best.borrow().as_ref().map(|&(_, objective)| objective)
    }

    fn is_better(&self, objective: f64, than: f64) -> bool {
        self.model.sense.sign() * (than - objective) > 0.0
    }

    fn offer(&self, solution: Solution) -> Result<bool, Vec<Violation>> {
        let objective = solution.price(&self.model)?;
        let better = self.objective().is_none_or(|best| self.is_better(objective, best));
        if better {
            self.keep(solution, objective);
        }
        Ok(better)
    }

    fn keep(&self, solution: Solution, objective: f64) {
        // Polishing mostly gives the same solution again, but for its last digits.
        let differs = |(before, _): &(Solution, f64)| {
            before.values.iter().zip(&solution.values).any(|(a, b)| (a - b).abs() > mip::FEASIBILITY)
        };
        if self.best.borrow().as_ref().is_none_or(differs) {
            self.run.record(|| (Event::Keep(objective), Edit::Become(step::pieces(&solution.values))));
        }
        self.best.replace(Some((solution, objective)));
        self.revision.set(self.revision.get() + 1);
    }

    fn prove(&self, bound: f64) {
        let known = &mut self.snapshot.borrow_mut().bound;
        if bound.is_finite() && known.is_none_or(|known| self.is_better(known, bound)) {
            *known = Some(bound);
            if self.model.has_integers() {
                self.run.record(|| (Event::Bound(bound), Edit::NONE));
            }
        }
    }

    fn bound(&self) -> Option<f64> {
        let bound = self.snapshot.borrow().bound?;
        Some(self.objective().filter(|&objective| self.is_better(objective, bound)).unwrap_or(bound))
    }
}

fn is_within(objective: f64, bound: f64, most: f64) -> bool {
    relative_gap(objective, bound).is_some_and(|gap| gap <= most)
}

struct Bridge<'a> {
    shared: &'a Shared,
    seen_revision: u32,
}

impl Hooks for Bridge<'_> {
    fn incoming(&mut self) -> Option<Incoming> {
        let revision = self.shared.revision.get();
        let best = self.shared.best.borrow();
        let (solution, objective) =
            best.as_ref().filter(|_| std::mem::replace(&mut self.seen_revision, revision) != revision)?;
        Some(Incoming { objective: *objective, values: Some(solution.values.clone()) })
    }

    fn outside_bound(&mut self) -> Option<f64> {
        self.shared.snapshot.borrow().bound
    }

    fn on_solution(&mut self, values: &[f64], _objective: f64) {
        self.shared.offer(Solution::of(values.to_vec())).expect("the solver applies the same test");
    }

    fn on_bound(&mut self, bound: f64) {
        self.shared.prove(bound);
    }
}

impl Session for LinearSession {
    fn advance(&mut self, seconds: f64) -> bool {
        self.task.take_if(|task| self.shared.run.advance(task.as_mut(), seconds).is_ready());
        self.task.is_none()
    }

    fn stop(&self) {
        self.shared.run.stop();
    }

    fn progress(&self) -> Progress {
        let (objective, bound) = (self.shared.objective(), self.shared.bound());
        let gap = objective.zip(bound).and_then(|(objective, bound)| relative_gap(objective, bound));
        Progress { objective, bound, gap, seconds: self.shared.run.elapsed() }
    }

    fn revision(&self) -> u32 {
        self.shared.revision.get()
    }

    fn design(&self) -> Option<PackedDesign> {
        self.shared.best.borrow().as_ref().map(|(solution, _)| solution.pack())
    }

    fn snapshot(&self) -> Snapshot {
        Snapshot {
            bound: self.shared.bound(),
            seconds: self.shared.run.elapsed(),
            ..self.shared.snapshot.borrow().clone()
        }
    }

    fn adopt(&self, design: &[u8]) -> Result<bool, Vec<Violation>> {
        self.shared.offer(Solution::unpack(design)?)
    }

    fn adopt_bound(&self, bound: f64) {
        self.shared.prove(bound);
    }
}
