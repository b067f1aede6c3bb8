//! One method's run on one plan: its best design and its bound.

use std::cell::{Cell, RefCell};
use std::rc::Rc;

use trunkline_run::{Amounts, Edit, Event, Packed, Run, Stopped};
use trunkline_solver::gap::{AGREEMENT, OPTIMAL_GAP, relative_gap};
use trunkline_solver::mip::Obstacle;
use trunkline_solver::model::Sense;

use super::{Figures, InvalidStart, Planner, Reason, Violation};

/// How far, relatively, the solver's tolerances can carry a bound past a design.
const BOUND_NOISE: f64 = 1e-6;

/// When a search is done, time apart.
#[derive(Debug, Clone, Copy)]
pub struct Goal {
    pub gap: f64,
    /// A cap on the method's own rounds. Each planner's docs say what a round is.
    pub iterations: Option<u64>,
}

/// Methods hand over designs and bounds as they find them, so a stop at any checkpoint loses nothing.
/// Between checkpoints, a better design may arrive from outside.
pub struct Search<P: Planner> {
    pub run: Run,
    pub goal: Goal,
    planner: Rc<P>,
    sense: Sense,
    best: RefCell<Option<(Rc<P::Design>, f64)>>,
    revision: Cell<u32>,
    external_incumbent: RefCell<Option<Rc<P::Design>>>,
    invalid_start: RefCell<Option<InvalidStart<P::Design>>>,
    known_optimum: Option<(P::Design, f64)>,
    bound: Cell<Option<f64>>,
    reasons: RefCell<Vec<Reason>>,
    warnings: RefCell<Vec<String>>,
    figures: RefCell<Figures>,
    /// What keeps the method from a proof, if it knows.
    pub obstacle: Cell<Option<Obstacle>>,
    /// A warning, if the bound leaves out a rule and so may never meet the optimum.
    pub relaxation: Cell<Option<&'static str>>,
}

impl<P: Planner> Search<P> {
    pub fn new(planner: Rc<P>, sense: Sense, run: Run, goal: Goal) -> Self {
        Self {
            run,
            goal,
            planner,
            sense,
            best: RefCell::new(None),
            revision: Cell::new(0),
            external_incumbent: RefCell::new(None),
            invalid_start: RefCell::new(None),
            known_optimum: None,
            bound: Cell::new(None),
            reasons: RefCell::default(),
            warnings: RefCell::default(),
            figures: RefCell::default(),
            obstacle: Cell::new(None),
            relaxation: Cell::new(None),
        }
    }

    pub fn sense(&self) -> Sense {
        self.sense
    }

    /// Also fails once the design is within the goal's gap of the bound.
    pub async fn checkpoint(&self) -> Result<(), Stopped> {
        self.run.checkpoint().await
    }

    /// Traces a step that leaves the design in hand as it is. Unless the run is traced, `step` is never called.
    #[inline]
    pub fn trace(&self, step: impl FnOnce() -> P::Step) {
        self.run.record(|| (Event::Step(Packed::new(&step())), Edit::NONE));
    }

    /// For a method that has work to do between its steps only to tell them.
    pub fn if_recorded(&self) -> Option<&Self> {
        self.run.is_recorded().then_some(self)
    }

    /// Traces a step that gives some pieces new amounts. Zero takes one away.
    #[inline]
    pub fn trace_change(&self, step: impl FnOnce() -> (P::Step, Vec<(P::Piece, f64)>)) {
        self.trace_edit(Edit::Set, step);
    }

    /// Traces a step after which the design in hand has just these pieces. Only the difference is recorded.
    #[inline]
    pub fn trace_state(&self, step: impl FnOnce() -> (P::Step, Vec<(P::Piece, f64)>)) {
        self.trace_edit(Edit::Become, step);
    }

    /// Has the evaluator price a method's design, and keeps it if it is the best so far. Returns whether it is.
    pub fn offer(&self, design: P::Design) -> bool {
        self.keep_if_better(design).unwrap_or_else(|violations| {
            self.report_fault(format!("a design was discarded: {}", violations.join(" ")));
            false
        })
    }

    /// The evaluator's price of a finished design, or `None` if that breaks a rule.
    pub fn price(&self, design: &P::Design) -> Option<f64> {
        self.planner.evaluate(design).ok()
    }

    /// Like [`Self::offer`], but a tie goes to the new design: for one that reports more than its objective.
    pub fn revise(&self, design: P::Design) {
        let tied = self.planner.evaluate(&design).ok().filter(|&objective| {
            self.objective().is_some_and(|best| (best - objective).abs() <= AGREEMENT * best.abs())
        });
        match tied {
            Some(objective) => self.keep(design, objective),
            None => _ = self.offer(design),
        }
    }

    /// Like [`Self::offer`] for a design from outside, which may well break the rules.
    pub fn adopt(&self, design: P::Design) -> Result<bool, Vec<Violation>> {
        let better = self.keep_if_better(design)?;
        if better {
            self.external_incumbent.replace(self.best());
        }
        Ok(better)
    }

    /// Changes what the best design reports beside its decisions, such as a method's tallies.
    pub fn annotate(&self, edit: impl FnOnce(&mut P::Design)) {
        if let Some((design, _)) = self.best.borrow_mut().as_mut() {
            edit(Rc::make_mut(design));
            self.revision.set(self.revision.get() + 1);
        }
    }

    /// The starting design, or a better one handed in since the last call, for the method to continue from.
    pub fn take_external_incumbent(&self) -> Option<Rc<P::Design>> {
        self.external_incumbent.take()
    }

    /// Remains that keep the rules as they are need no method to repair them.
    pub fn start_from_invalid(&self, mut invalid_start: InvalidStart<P::Design>) {
        invalid_start.is_repaired =
            invalid_start.remains.take_if(|remains| self.adopt(remains.clone()).is_ok()).is_some();
        self.invalid_start.replace(Some(invalid_start));
    }

    /// A starting design that breaks the rules, for the method to mend and hand to [`Self::offer_repaired`].
    pub fn take_remains(&self) -> Option<P::Design> {
        self.invalid_start.borrow_mut().as_mut()?.remains.take()
    }

    /// From here on, the design counts as the one that the search started from.
    pub fn offer_repaired(&self, design: P::Design) {
        self.offer(design);
        self.external_incumbent.replace(self.best());
        self.invalid_start.borrow_mut().iter_mut().for_each(|invalid_start| invalid_start.is_repaired = true);
    }

    /// Makes the search check its work against this design.
    pub fn audited_by(self, optimum: P::Design) -> Self {
        let objective = self.planner.evaluate(&optimum).expect("an optimum keeps the rules");
        Self { known_optimum: Some((optimum, objective)), ..self }
    }

    /// With its objective. Only for checks, and never in a release.
    pub fn known_optimum(&self) -> Option<&(P::Design, f64)> {
        self.known_optimum.as_ref().filter(|_| cfg!(debug_assertions))
    }

    /// Checks a bound on part of the plan: on the designs for which `holds` is true.
    #[inline]
    #[track_caller]
    pub fn audit(&self, bound: f64, holds: impl FnOnce(&P::Design) -> bool) {
        if let Some((design, objective)) = self.known_optimum()
            && self.sense.sign() * (bound - objective) > BOUND_NOISE * objective.abs().max(1.0)
        {
            assert!(!holds(design), "the bound {bound} passes the known optimum {objective}");
        }
    }

    /// Checks a cut or a fixing, which rules out the designs for which `excludes` is true.
    #[inline]
    #[track_caller]
    pub fn audit_exclusion(&self, excludes: impl FnOnce(&P::Design) -> bool) {
        assert!(
            !self.known_optimum().is_some_and(|(design, _)| excludes(design)),
            "the known optimum is ruled out"
        );
    }

    /// Records a bound that holds for the whole plan, with its locks. A weaker one than before is ignored.
    pub fn prove(&self, bound: f64) {
        self.audit(bound, |_| true);
        let tighter = self.bound.get().is_none_or(|known| self.sense.sign() * (bound - known) > 0.0);
        if bound.is_finite() && tighter {
            self.bound.set(Some(bound));
            self.run.record(|| (Event::Bound(bound), Edit::NONE));
            self.stop_at_goal();
        }
    }

    /// Records a proof that no design exists, and ends the run. Return the result as the method's error.
    pub fn refute(&self, reasons: Vec<Reason>) -> Stopped {
        reasons.into_iter().for_each(|reason| self.explain(reason));
        self.run.stop();
        Stopped
    }

    /// Like [`Self::refute`], but the run goes on, so that the method can look for a fix.
    /// The plan is infeasible from the first reason on, whenever the time runs out.
    pub fn explain(&self, reason: Reason) {
        if self.objective().is_some() {
            self.report_fault("a plan with a design was called infeasible".to_owned());
        } else {
            self.reasons.borrow_mut().push(reason);
        }
    }

    /// Adds a caveat to the result.
    pub fn warn(&self, message: impl Into<String>) {
        let (message, mut warnings) = (message.into(), self.warnings.borrow_mut());
        if !warnings.contains(&message) {
            warnings.push(message);
        }
    }

    /// For a method that seeks a proof and has ended: whether it has none, though nothing stopped it.
    pub fn has_ended_early(&self) -> bool {
        let is_settled =
            self.gap().is_some_and(|gap| gap <= OPTIMAL_GAP) || !self.reasons.borrow().is_empty();
        !is_settled && !self.run.is_stopped()
    }

    /// If the method has ended early, the result says why.
    pub fn explain_early_end(&self) {
        if self.has_ended_early() {
            let known = self.obstacle.get().or(self.goal.iterations.map(|_| Obstacle::Iterations));
            self.warn(
                known
                    .map(Obstacle::warning)
                    .or(self.relaxation.get())
                    .unwrap_or(Obstacle::Rounding.warning()),
            );
        }
    }

    /// Adds a described figure to the result that comes from the method, and not from its design.
    pub fn report(&self, name: &'static str, value: f64) {
        self.figures.borrow_mut().push((name, value));
    }

    pub fn figures(&self) -> Figures {
        self.figures.borrow().clone()
    }

    pub fn best(&self) -> Option<Rc<P::Design>> {
        self.best.borrow().as_ref().map(|(design, _)| Rc::clone(design))
    }

    pub fn objective(&self) -> Option<f64> {
        self.best.borrow().as_ref().map(|&(_, objective)| objective)
    }

    /// Never past the objective. A bound that a design contradicts is withheld.
    pub fn bound(&self) -> Option<f64> {
        let bound = self.bound.get()?;
        let Some(objective) = self.objective() else { return Some(bound) };
        let overshoot = self.sense.sign() * (bound - objective);
        if overshoot > BOUND_NOISE * objective.abs().max(1.0) {
            self.report_fault("a bound that a design contradicts was withheld".to_owned());
            return None;
        }
        Some(if overshoot > 0.0 { objective } else { bound })
    }

    pub fn gap(&self) -> Option<f64> {
        relative_gap(self.objective()?, self.bound()?)
    }

    /// Counts the improvements of the best design.
    pub fn revision(&self) -> u32 {
        self.revision.get()
    }

    /// There are some once the plan is proved infeasible.
    pub fn reasons(&self) -> Vec<Reason> {
        self.reasons.borrow().clone()
    }

    pub fn warnings(&self) -> Vec<String> {
        let of_start = self.invalid_start.borrow().as_ref().and_then(InvalidStart::warning);
        of_start.into_iter().chain(self.warnings.borrow().iter().cloned()).collect()
    }

    fn keep_if_better(&self, design: P::Design) -> Result<bool, Vec<Violation>> {
        let objective = self.planner.evaluate(&design)?;
        let better = self
            .objective()
            .is_none_or(|best| self.sense.sign() * (best - objective) > AGREEMENT * best.abs());
        if better {
            self.keep(design, objective);
        }
        Ok(better)
    }

    fn keep(&self, design: P::Design, objective: f64) {
        self.run.record(|| (Event::Keep(objective), Edit::Become(Edit::pack(self.planner.pieces(&design)))));
        self.best.replace(Some((Rc::new(design), objective)));
        self.revision.set(self.revision.get() + 1);
        self.stop_at_goal();
    }

    #[inline]
    fn trace_edit(&self, edit: fn(Amounts) -> Edit, step: impl FnOnce() -> (P::Step, Vec<(P::Piece, f64)>)) {
        self.run.record(|| {
            let (step, pieces) = step();
            (Event::Step(Packed::new(&step)), edit(Edit::pack(pieces)))
        });
    }

    fn stop_at_goal(&self) {
        if self.gap().is_some_and(|gap| gap <= self.goal.gap) {
            self.run.stop();
        }
    }

    /// A defect of ours: fatal in tests, and owned up to in a user's result.
    fn report_fault(&self, fault: String) {
        debug_assert!(false, "{fault}");
        self.warn(format!("Internal fault, please report it: {fault}"));
    }
}
