//! The solver at work on a model from a file.

use std::cell::RefCell;
use std::future::Future;
use std::pin::Pin;
use std::rc::Rc;

use trunkline_core::contract::{Goal, OPTIMAL_GAP, Reason, Violation};
use trunkline_run::Run;
use trunkline_run::team::Team;
use trunkline_solver::conflict::Conflict;
use trunkline_solver::driver::{Driver, Termination};
use trunkline_solver::lp::{Certificate, Lp, LpStatus};
use trunkline_solver::mip::MipOptions;
use trunkline_solver::model::Model;

use super::{breaks_the_model, pack, reasons, unpack};
use crate::api::{PackedDesign, Progress, Session, Snapshot};

pub struct LinearSession {
    shared: Rc<Shared>,
    task: Option<Pin<Box<dyn Future<Output = ()>>>>,
}

struct Shared {
    driver: Driver,
    /// All but the time and the bound.
    snapshot: RefCell<Snapshot>,
}

impl LinearSession {
    /// An LP takes only the `lp` part of `tuning`.
    pub fn new(model: Rc<Model>, goal: Goal, tuning: MipOptions, run: Run) -> Self {
        let shared =
            Rc::new(Shared { driver: Driver::new(model, run), snapshot: Snapshot::new("best").into() });
        let solver = Rc::clone(&shared);
        Self { shared, task: Some(Box::pin(async move { solver.solve(&tuning, goal).await })) }
    }

    pub fn warn(&self, message: String) {
        self.shared.warn(message);
    }
}

impl Shared {
    async fn solve(&self, tuning: &MipOptions, goal: Goal) {
        let termination = self.driver.solve(tuning, goal.gap, goal.iterations).await;
        let counts = [("pivots", Some(self.driver.pivots())), ("nodes", self.driver.nodes())];
        let figures = counts.into_iter().filter_map(|(name, count)| Some((name.to_owned(), count? as f64)));
        self.snapshot.borrow_mut().figures.extend(figures);
        match termination {
            Termination::Infeasible(certificate) => self.refute(certificate.as_ref()).await,
            Termination::Unbounded => self.snapshot.borrow_mut().unbounded = true,
            Termination::Limit(obstacle) if self.driver.gap().is_none_or(|gap| gap > OPTIMAL_GAP) => {
                self.warn(obstacle.warning().to_owned());
            }
            _ => {}
        }
    }

    /// The model is infeasible from the start of this, and the rows at fault grow fewer while there is time.
    async fn refute(&self, certificate: Option<&Certificate>) {
        const TIME: &str = "The time";
        let model = &*self.driver.model;
        if let Some(reason) = reasons::empty_range(model) {
            return self.record(&[reason]);
        }
        let mut conflict = Conflict::new(model, certificate);
        self.record(&reasons::of_conflict(model, &conflict, TIME));
        if certificate.is_none() {
            let mut relaxation = Lp::new(model);
            if relaxation.solve(&self.driver.run).await == Ok(LpStatus::Infeasible) {
                conflict = Conflict::new(model, relaxation.certificate());
            }
        }
        let ran_out = conflict.narrow(model, &self.driver.run).await.map_or(TIME, |()| "The work allowed");
        self.record(&reasons::of_conflict(model, &conflict, ran_out));
    }

    fn record(&self, reasons: &[Reason]) {
        let ((sentences, at_fault), mut snapshot) = (Reason::split(reasons), self.snapshot.borrow_mut());
        (snapshot.reasons, snapshot.at_fault) = (Some(sentences), at_fault);
    }

    fn warn(&self, message: String) {
        self.snapshot.borrow_mut().warnings.push(message);
    }
}

impl Session for LinearSession {
    fn advance(&mut self, seconds: f64) -> bool {
        self.task.take_if(|task| self.shared.driver.run.advance(task.as_mut(), seconds).is_ready());
        self.task.is_none()
    }

    fn stop(&self) {
        self.shared.driver.run.stop();
    }

    fn progress(&self) -> Progress {
        let driver = &self.shared.driver;
        Progress {
            objective: driver.objective(),
            bound: driver.bound(),
            gap: driver.gap(),
            seconds: driver.run.elapsed(),
        }
    }

    fn revision(&self) -> u32 {
        self.shared.driver.revision()
    }

    fn design(&self) -> Option<PackedDesign> {
        self.shared.driver.incumbent().as_ref().map(pack)
    }

    fn snapshot(&self) -> Snapshot {
        let Progress { bound, seconds, .. } = self.progress();
        Snapshot { bound, seconds, ..self.shared.snapshot.borrow().clone() }
    }

    fn adopt(&self, design: &[u8]) -> Result<bool, Vec<Violation>> {
        self.shared.driver.offer(unpack(design)?).ok_or_else(breaks_the_model)
    }

    fn adopt_bound(&self, bound: f64) {
        self.shared.driver.prove(bound);
    }

    fn team(&self) -> &Team {
        &self.shared.driver.run.team
    }
}
