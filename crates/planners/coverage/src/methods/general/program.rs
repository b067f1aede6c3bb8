//! Branch-and-cut on a small plan's model. Its simplex and cuts prove what the Lagrangian tree only comes near.

use trunkline_core::contract::Search;
use trunkline_run::Stopped;
use trunkline_search::exact::{self, Encoding, Scope};
use trunkline_search::fallback::Decode;
use trunkline_solver::mip::MipOptions;
use trunkline_solver::model::{Constraint, Model};

use crate::model::{Cover, formulate_with_covers};
use crate::{Coverage, Design};

/// A larger model would hardly get past its root.
const MAX_COEFFICIENTS: f64 = 60_000.0;
/// A row that is broken by less is not worth adding.
const MIN_VIOLATION: f64 = 1e-3;

pub struct Program<'a> {
    plan: &'a Coverage,
    model: Model,
    covers: Vec<Cover>,
}

impl<'a> Program<'a> {
    /// `None` for a plan that is too large.
    pub fn new(plan: &'a Coverage) -> Option<Self> {
        let pairs = plan.areas.len().saturating_mul(plan.sites.len()) as f64;
        let is_small =
            (!plan.is_median || pairs <= MAX_COEFFICIENTS) && plan.coefficients() <= MAX_COEFFICIENTS;
        let (formulation, covers) = is_small.then(|| formulate_with_covers(plan))?.ok()?;
        Some(Self { plan, model: formulation.model, covers })
    }

    /// Starts afresh, and takes about `work`.
    pub async fn run(&self, work: u64, search: &Search<Coverage>) -> Result<(), Stopped> {
        /// Of a pivot, for each row and variable.
        const PIVOT_WORK: u64 = 8;
        let size = (self.model.variables.len() + self.model.constraints.len()) as u64;
        let pivot_limit = work / (PIVOT_WORK * size);
        let options =
            MipOptions { gap: search.goal.gap, pivot_limit, exacting: true, ..MipOptions::default() };
        exact::solve(&self.model, &mut { self }, Scope::WholePlan, &options, search).await.map(|_| ())
    }
}

impl Encoding<Coverage> for &Program<'_> {
    fn design(&self, values: &[f64]) -> Design {
        self.plan.decode(values)
    }

    fn is_feasible(&self, design: &Design) -> bool {
        trunkline_core::contract::Planner::evaluate(self.plan, design).is_ok()
    }

    fn values(&self, _design: &Design) -> Option<Vec<f64>> {
        None
    }

    /// An area that needs k sites needs k − 1 beside the one that is most open: (k − 1) yᵢ ≤ Σ xⱼ − xₑ.
    fn separate(&mut self, values: &[f64]) -> Vec<Constraint> {
        let broken = |Cover { counts, openings }: &Cover| {
            let spared = *openings.iter().max_by(|&&a, &&b| values[a].total_cmp(&values[b]))?;
            let others = openings.iter().filter(|&&open| open != spared).map(|&open| (open, -1.0));
            let terms = Vec::from_iter(others.chain([(*counts, self.plan.min_cover as f64 - 1.0)]));
            let violation: f64 = terms.iter().map(|&(variable, factor)| factor * values[variable]).sum();
            (violation > MIN_VIOLATION).then(|| Constraint::at_most(terms, 0.0))
        };
        self.covers.iter().filter_map(broken).collect()
    }
}
