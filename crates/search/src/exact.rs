//! Branch-and-bound on a planner's model, with designs and bounds flowing both ways.

use trunkline_core::contract::{Planner, Search};
use trunkline_run::{Pending, Stopped};
use trunkline_solver::mip::{
    self, DebugSolution, ExternalIncumbent, Hooks, MipOptions, MipResult, MipStatus,
};
use trunkline_solver::model::{Constraint, Model};

/// A team shares the tree of a whole plan once the gap is within this. Until then, its helpers seek designs.
pub const SHARED_WITHIN: f64 = 0.1;

/// How a model stands for a planner's designs. Its objective is the design's own.
pub trait Encoding<P: Planner> {
    /// The design of an integer solution.
    fn design(&self, values: &[f64]) -> P::Design;

    /// For a model whose solutions can pass a limit by the solver's tolerance. Such designs are dropped.
    fn is_feasible(&self, _design: &P::Design) -> bool {
        true
    }

    /// The solution of a design, if the model has one for it. It guides the solver's heuristics.
    fn values(&self, design: &P::Design) -> Option<Vec<f64>>;

    /// The planner's own cuts, or its lazy rows.
    fn separate(&mut self, _values: &[f64]) -> Vec<Constraint> {
        Vec::new()
    }

    /// Sees each bound on the model, whatever its scope: for a tree that has the model as one node.
    fn on_bound(&mut self, _bound: f64) {}

    /// Sees the fractional solution of every node, and may offer designs to the search.
    async fn run_heuristic(&mut self, _values: &[f64], _search: &Search<P>) -> Result<(), Stopped> {
        Ok(())
    }
}

/// Which designs a model or a tree holds.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Scope {
    /// An optimal design, unless the search already has one. So its bounds hold for the plan.
    WholePlan,
    /// An optimal design, if that is better than this objective. So its bounds hold up to there.
    UpTo(f64),
    /// Only some, so its bounds are kept from the search.
    Restricted,
}

impl Scope {
    /// Hands the search as much of a bound as holds for the whole plan.
    pub(crate) fn prove<P: Planner>(self, bound: f64, search: &Search<P>) {
        match self {
            Self::UpTo(limit) if search.sense().sign() * (bound - limit) > 0.0 => search.prove(limit),
            Self::WholePlan | Self::UpTo(_) => search.prove(bound),
            Self::Restricted => {}
        }
    }
}

/// Looks for designs better than the search's best, and offers each.
pub async fn solve<P: Planner>(
    model: &Model,
    encoding: &mut impl Encoding<P>,
    scope: Scope,
    options: &MipOptions,
    search: &Search<P>,
) -> Result<MipResult, Stopped> {
    let debug_solution = search.known_optimum().and_then(|(design, _)| encoding.values(design));
    let debug_solution =
        debug_solution.filter(|values| scope == Scope::WholePlan || DebugSolution::suits(model, values));
    let debug_solution = debug_solution.or_else(|| options.debug_solution.clone());
    let shared_within =
        (scope != Scope::Restricted).then_some(options.shared_within.unwrap_or(SHARED_WITHIN));
    let options = MipOptions { debug_solution, shared_within, ..options.clone() };
    let mut bridge = Bridge { encoding, scope, search, seen_revision: 0 };
    let result = mip::solve(model, &options, &mut bridge, &search.run).await;
    search.obstacle.set(result.obstacle.or(search.obstacle.get()));
    if result.status == MipStatus::Stopped { Err(Stopped) } else { Ok(result) }
}

struct Bridge<'a, P: Planner, E> {
    encoding: &'a mut E,
    scope: Scope,
    search: &'a Search<P>,
    seen_revision: u32,
}

impl<P: Planner, E: Encoding<P>> Hooks for Bridge<'_, P, E> {
    fn separate(&mut self, values: &[f64]) -> Vec<Constraint> {
        self.encoding.separate(values)
    }

    fn run_heuristic<'a>(&'a mut self, values: &'a [f64]) -> Pending<'a> {
        Box::pin(self.encoding.run_heuristic(values, self.search))
    }

    fn external_incumbent(&mut self) -> Option<ExternalIncumbent> {
        if std::mem::replace(&mut self.seen_revision, self.search.revision()) == self.seen_revision {
            return None;
        }
        Some(ExternalIncumbent {
            objective: self.search.objective()?,
            values: self.encoding.values(&*self.search.best()?),
        })
    }

    fn on_solution(&mut self, values: &[f64], _objective: f64) {
        let design = self.encoding.design(values);
        if self.encoding.is_feasible(&design) {
            self.search.offer(design);
        }
    }

    fn on_bound(&mut self, bound: f64) {
        self.encoding.on_bound(bound);
        self.scope.prove(bound, self.search);
    }
}
