//! A solve in progress, whatever its planner.

use std::future::Future;
use std::pin::Pin;
use std::rc::Rc;

use serde::{Deserialize, Serialize};
use trunkline_core::contract::{Overload, Place, Planner, Problem, Reason, Search, Violation};
use trunkline_run::team::Team;

use super::{Outcome, Status};

/// How long a host lets a session compute before it reads its messages.
pub const SLICE_SECONDS: f64 = 0.05;

/// A design in the compact form that travels between workers. It is only meant for the same plan and build.
pub type PackedDesign = Vec<u8>;

#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize)]
#[cfg_attr(feature = "typescript", derive(ts_rs::TS))]
pub struct Progress {
    /// The value of the best design so far.
    pub objective: Option<f64>,
    /// No design is better than this.
    pub bound: Option<f64>,
    /// The distance from the objective to the bound, as a share of the objective.
    pub gap: Option<f64>,
    /// The time since the solve began.
    pub seconds: f64,
}

/// All that a result is made of, besides the plan and the design. With these, a result outlives its worker.
#[derive(Debug, Clone, Serialize, Deserialize)]
#[cfg_attr(feature = "typescript", derive(ts_rs::TS))]
pub struct Snapshot {
    pub method: String,
    pub bound: Option<f64>,
    pub seconds: f64,
    /// Present if the plan is proved infeasible.
    pub reasons: Option<Vec<String>>,
    /// The rows and settings of the plan that the reasons speak of.
    #[serde(default)]
    #[cfg_attr(feature = "typescript", ts(as = "Option<Vec<Place>>", optional))]
    pub at_fault: Vec<Place>,
    #[serde(default)]
    #[cfg_attr(feature = "typescript", ts(as = "Option<Vec<Overload>>", optional))]
    pub overloads: Vec<Overload>,
    pub unbounded: bool,
    pub warnings: Vec<String>,
    /// The method's own.
    pub figures: Vec<(String, f64)>,
}

impl Snapshot {
    /// Of a solve that has found nothing yet.
    pub fn new(method: &str) -> Self {
        Self {
            method: method.to_owned(),
            bound: None,
            seconds: 0.0,
            reasons: None,
            at_fault: Vec::new(),
            overloads: Vec::new(),
            unbounded: false,
            warnings: Vec::new(),
            figures: Vec::new(),
        }
    }

    /// A result that lacks only the design's figures and tables.
    pub(super) fn into_outcome(
        self,
        planner: &str,
        objective: Option<f64>,
        input_warnings: &[Problem],
    ) -> Outcome {
        let mut outcome = Outcome::new(planner, &self.method, objective, self.bound);
        outcome.seconds = self.seconds;
        outcome.figures.extend(self.figures);
        outcome.warnings = input_warnings.iter().map(Problem::to_string).chain(self.warnings).collect();
        if self.unbounded {
            (outcome.status, outcome.bound) = (Status::Unbounded, None);
        } else if let (None, Some(reasons)) = (objective, self.reasons) {
            (outcome.status, outcome.bound, outcome.reasons) = (Status::Infeasible, None, reasons);
            (outcome.at_fault, outcome.overloads) = (self.at_fault, self.overloads);
        }
        outcome
    }
}

pub trait Session {
    /// Computes for about this long. Returns whether the solve is over.
    fn advance(&mut self, seconds: f64) -> bool;
    fn stop(&self);
    fn progress(&self) -> Progress;
    /// Changes whenever the best design does.
    fn revision(&self) -> u32;
    fn design(&self) -> Option<PackedDesign>;
    fn snapshot(&self) -> Snapshot;
    /// Hands in a design from elsewhere. Returns whether it is now the best.
    fn adopt(&self, design: &[u8]) -> Result<bool, Vec<Violation>>;
    /// Hands in a bound that another search of the same plan has proved.
    fn adopt_bound(&self, bound: f64);
    /// For the mail of searches that share a tree.
    fn team(&self) -> &Team;
}

pub(super) fn pack<P: Planner>(design: &P::Design) -> PackedDesign {
    postcard::to_allocvec(design).expect("designs are plain data")
}

pub(super) fn unpack<P: Planner>(design: &[u8]) -> Result<P::Design, Vec<Violation>> {
    postcard::from_bytes(design).map_err(|_| vec!["The design was damaged on its way.".to_owned()])
}

pub(super) struct Running<P: Planner> {
    method: String,
    search: Rc<Search<P>>,
    /// Dropped as soon as it ends, which frees the method's memory.
    task: Option<Pin<Box<dyn Future<Output = ()>>>>,
}

impl<P: Planner> Running<P> {
    pub fn new(planner: Rc<P>, method: &str, search: Search<P>) -> Self {
        let search = Rc::new(search);
        let (name, shared) = (method.to_owned(), Rc::clone(&search));
        // Stopped or finished, what the method found is in the search.
        let task = Box::pin(async move {
            _ = planner.solve(&name, &shared).await;
            if name == "best" {
                shared.explain_early_end();
            }
        });
        Self { method: method.to_owned(), search, task: Some(task) }
    }
}

impl<P: Planner> Session for Running<P> {
    fn advance(&mut self, seconds: f64) -> bool {
        self.task.take_if(|task| self.search.run.advance(task.as_mut(), seconds).is_ready());
        self.task.is_none()
    }

    fn stop(&self) {
        self.search.run.stop();
    }

    fn progress(&self) -> Progress {
        let search = &self.search;
        Progress {
            objective: search.objective(),
            bound: search.bound(),
            gap: search.gap(),
            seconds: search.run.elapsed(),
        }
    }

    fn revision(&self) -> u32 {
        self.search.revision()
    }

    fn design(&self) -> Option<PackedDesign> {
        self.search.best().map(|design| pack::<P>(&design))
    }

    fn snapshot(&self) -> Snapshot {
        let (reasons, at_fault) = Reason::split(&self.search.reasons());
        Snapshot {
            method: self.method.clone(),
            bound: self.search.bound(),
            seconds: self.search.run.elapsed(),
            reasons: (!reasons.is_empty()).then_some(reasons),
            at_fault,
            overloads: Reason::overloads(&self.search.reasons()),
            unbounded: false,
            warnings: self.search.warnings(),
            figures: self
                .search
                .figures()
                .into_iter()
                .map(|(name, value)| (name.to_owned(), value))
                .collect(),
        }
    }

    fn adopt(&self, design: &[u8]) -> Result<bool, Vec<Violation>> {
        self.search.adopt(unpack::<P>(design)?)
    }

    fn adopt_bound(&self, bound: f64) {
        self.search.prove(bound);
    }

    fn team(&self) -> &Team {
        &self.search.run.team
    }
}
