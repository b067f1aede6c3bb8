//! The paper's integer program, with names. The methods work on a reduced instance instead.

use super::Coverage;
use super::methods::{areas_by_site, refusal};
use crate::contract::{Formulation, name};
use crate::solver::model::{Constraint, Model, Sense, Variable};

const NOTES: &str = "PoP placement: the most weight that a given number of sites can cover.
    open(site): 1 if the site is open. Locks are bounds.
    covered(area): 1 if an open site covers the area. Areas without weight or out of all reach are left out.";

pub fn formulate(plan: &Coverage) -> Result<Formulation, String> {
    let areas_of = areas_by_site(plan).ok_or_else(|| refusal(plan).unwrap_or_default())?;
    Formulation::check_size((areas_of.item_count() + plan.areas.len() + plan.sites.len()) as f64)?;
    let mut model = Model::new(Sense::Maximise);
    let mut covering = vec![Vec::new(); plan.areas.len()];
    for (site, row) in plan.sites.iter().zip(0..) {
        let open = model.add_variable(site.lock.binary(0.0).named(name("open", &[&site.id])));
        areas_of.indices(row).for_each(|area| covering[area].push((open, -1.0)));
    }
    let all_open = (0..plan.sites.len()).map(|open| (open, 1.0));
    model.add_constraint(Constraint::equal(all_open, plan.open as f64).named("sites_open"));
    for (area, mut terms) in plan.areas.iter().zip(covering).filter(|(_, terms)| !terms.is_empty()) {
        let covered = Variable::continuous(area.weight).within(0.0, 1.0).named(name("covered", &[&area.id]));
        terms.push((model.add_variable(covered), 1.0));
        model.add_constraint(Constraint::at_most(terms, 0.0).named(name("reach", &[&area.id])));
    }
    Ok(Formulation::new(model, NOTES))
}
