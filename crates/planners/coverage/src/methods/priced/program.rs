//! Branch-and-cut on what is left of an instance.

use trunkline_core::contract::Search;
use trunkline_run::Stopped;
use trunkline_search::exact::{self, Encoding, Scope};
use trunkline_solver::mip::{FEASIBILITY, MipOptions, MipStatus};
use trunkline_solver::model::{Constraint, Model, Sense, Variable};

use super::partial_solution::PartialSolution;
use super::{SideConstraint, design_of};
use crate::methods::Step;
use crate::methods::instance::Instance;
use crate::{Coverage, Design};

/// The budget or the target is scaled to this, so that the solver's tolerance is the same share of any.
const GOAL_SCALE: f64 = 1e3;

/// Returns whether the instance holds no better design, within the goal's gap.
pub async fn solve(
    instance: &Instance,
    constraint: SideConstraint,
    scope: Scope,
    pivot_limit: u64,
    search: &Search<Coverage>,
) -> Result<bool, Stopped> {
    search.trace(|| Step::Program { sites: instance.sites().len(), whole: scope != Scope::Restricted });
    let options = MipOptions { gap: search.goal.gap, pivot_limit, lazy_rows: true, ..MipOptions::default() };
    let result = exact::solve(
        &model(instance, constraint),
        &mut Openings { instance, constraint },
        scope,
        &options,
        search,
    )
    .await?;
    Ok(result.status == MipStatus::Optimal)
}

/// A variable for each site, and then one for each area.
fn model(instance: &Instance, constraint: SideConstraint) -> Model {
    let is_budget = matches!(constraint, SideConstraint::Budget(_));
    let mut model = Model::new(if is_budget { Sense::Maximise } else { Sense::Minimise });
    model.offset = if is_budget { instance.fixed_weight } else { instance.spent };
    model
        .variables
        .extend(instance.costs.iter().map(|&cost| Variable::binary(if is_budget { 0.0 } else { cost })));
    for (area, &weight) in (0..).zip(&instance.weights) {
        let covered =
            model.add_variable(Variable::continuous(if is_budget { weight } else { 0.0 }).within(0.0, 1.0));
        let sites = instance.sites_of.indices(area).map(|site| (site, -1.0));
        model.add_constraint(Constraint::at_most(sites.chain([(covered, 1.0)]), 0.0));
    }
    let (first, amounts, whole, left, sign) = match constraint {
        SideConstraint::Budget(budget) => (0, &instance.costs, budget, budget - instance.spent, 1.0),
        SideConstraint::Target(target) => {
            (instance.costs.len(), &instance.weights, target, target - instance.fixed_weight, -1.0)
        }
    };
    let scale = sign * if whole > 0.0 { GOAL_SCALE / whole } else { 1.0 };
    model.add_constraint(Constraint::at_most(
        (first..).zip(amounts.iter().map(|amount| scale * amount)),
        scale * left,
    ));
    model
}

struct Openings<'a> {
    instance: &'a Instance,
    constraint: SideConstraint,
}

impl Openings<'_> {
    fn open_in(&self, values: &[f64]) -> Vec<u32> {
        self.instance.sites().filter(|&site| values[site as usize] > 0.5).collect()
    }
}

impl Encoding<Coverage> for Openings<'_> {
    /// Without the sites that the solver opened only because the budget allowed it.
    fn design(&self, values: &[f64]) -> Design {
        let mut partial = PartialSolution::new(self.instance, self.constraint, self.open_in(values));
        partial.complete(|_| 1.0, None);
        partial.design().unwrap_or_else(|| self.instance.rows_with(&self.open_in(values)).into())
    }

    fn values(&self, design: &Design) -> Option<Vec<f64>> {
        let mut values = vec![0.0; self.instance.costs.len()];
        self.instance.sites_in(design).into_iter().for_each(|site| values[site as usize] = 1.0);
        let covers = (0..self.instance.weights.len() as u32)
            .map(|area| self.instance.sites_of.sum(area, &values).min(1.0));
        Some([values.clone(), covers.collect()].concat())
    }

    /// Cuts off a set S that meets the constraint only within the solver's tolerance: Σ over S of xⱼ ≤ |S| − 1
    /// under a budget, and Σ outside S of xⱼ ≥ 1 under a target.
    fn separate(&mut self, values: &[f64]) -> Vec<Constraint> {
        let (sites, open) = (self.instance.costs.len(), self.open_in(values));
        let is_whole = values[..sites].iter().all(|value| (value - value.round()).abs() <= FEASIBILITY);
        if !is_whole || design_of(self.instance, self.constraint, &open).is_some() {
            return Vec::new();
        }
        let with = |wanted: bool| {
            (0..sites).filter(move |&site| (values[site] > 0.5) == wanted).map(|site| (site, 1.0))
        };
        vec![match self.constraint {
            SideConstraint::Budget(_) => Constraint::at_most(with(true), open.len() as f64 - 1.0),
            SideConstraint::Target(_) => Constraint::at_least(with(false), 1.0),
        }]
    }
}
