//! The paper's integer program, with names. The methods work on a reduced instance instead.

use trunkline_core::contract::{Formulation, name};
use trunkline_search::fallback::Decode;
use trunkline_solver::model::{Constraint, Model, Sense, Variable};

use super::input::Aim;
use super::methods::{areas_by_site, too_many_pairs};
use super::{Coverage, Design};

const NOTES: &str =
    "PoP placement: the most weight for a number of sites or a budget, or the least cost for a target.
    open(site): 1 if the site is open. Locks are bounds, and so is that a site exists.
    covered(area): 1 if an open site covers the area. Areas without weight or out of all reach are left out.";

pub fn formulate(plan: &Coverage) -> Result<Formulation, String> {
    let areas_of = areas_by_site(plan).ok_or_else(|| too_many_pairs(plan))?;
    Formulation::check_size(plan.coefficients())?;
    let is_target = matches!(plan.aim, Aim::Target(_));
    let mut model = Model::new(if is_target { Sense::Minimise } else { Sense::Maximise });
    let (mut covering, mut weights) = (vec![Vec::new(); plan.areas.len()], Vec::new());
    for (site, row) in plan.sites.iter().zip(0..) {
        let open = site.lock.binary(if is_target { site.cost } else { 0.0 }).named(name("open", &[&site.id]));
        let open = model.add_variable(open);
        areas_of.indices(row).for_each(|area| covering[area].push((open, -1.0)));
    }
    for (area, mut terms) in plan.areas.iter().zip(covering).filter(|(_, terms)| !terms.is_empty()) {
        let covered = Variable::continuous(if is_target { 0.0 } else { area.weight }).within(0.0, 1.0);
        let covered = model.add_variable(covered.named(name("covered", &[&area.id])));
        weights.push((covered, area.weight));
        terms.push((covered, 1.0));
        model.add_constraint(Constraint::at_most(terms, 0.0).named(name("reach", &[&area.id])));
    }
    let new_sites = || plan.sites.iter().enumerate().filter(|(_, site)| !site.existing);
    let goal = match plan.aim {
        Aim::Count(count) => {
            Constraint::equal(new_sites().map(|(open, _)| (open, 1.0)), count as f64).named("sites_open")
        }
        Aim::Budget(budget) => {
            Constraint::at_most(new_sites().map(|(open, site)| (open, site.cost)), budget).named("budget")
        }
        Aim::Target(share) => Constraint::at_least(weights, share * plan.total_weight()).named("target"),
    };
    model.constraints.insert(0, goal);
    Ok(Formulation::new(model, NOTES))
}

impl Decode for Coverage {
    fn coefficients(&self) -> f64 {
        areas_by_site(self)
            .map_or(f64::INFINITY, |pairs| (pairs.item_count() + self.areas.len() + self.sites.len()) as f64)
    }

    /// The sites' variables come first.
    fn decode(&self, values: &[f64]) -> Design {
        Design { open: (0..self.sites.len()).filter(|&site| values[site] > 0.5).collect() }
    }
}
