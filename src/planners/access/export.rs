//! The paper's linearised model, with names.

use super::Access;
use super::instance::Instance;
use super::model::{Core, Layout};
use crate::contract::{Formulation, Lock, Namer, name};
use crate::run::Run;
use crate::solver::model::Constraint;

const COEFFICIENTS_PER_PAIR: f64 = 7.0;

const NOTES: &str = "Access network design: the least monthly cost of DS1s, DS3s and tandem minutes.
    ds1(site,hub): the DS1s from a site to a hub. Pairs between which no DS1 can pay are left out.
    homed(site,hub): 1 if the site may use the hub.
    leased(site,n): 1 if the site has an n-th DS1. Its cost is what that DS1 saves at the tandem.
    ds3(hub): the DS3s from a hub to the POP. Locks are bounds.
    constant: the tandem's cost with no DS1 at all.";

pub fn formulate(plan: &Access) -> Result<Formulation, String> {
    let run = Run::unlimited();
    let mut instance = run.complete(Instance::new(plan, &run)).expect("nothing stops this run");
    instance.namer = Namer::READABLE;
    Formulation::check_size(COEFFICIENTS_PER_PAIR * instance.paying_pairs().count() as f64)?;
    let (layout, mut model) = Layout::linked(&instance, &Core::whole(&instance));
    for (site, &ds3) in plan.sites.iter().zip(&layout.ds3) {
        if site.lock == Lock::In && !site.may_be_hub {
            model
                .add_constraint(Constraint::at_most([(ds3, 1.0)], 0.0).named(name("not_a_hub", &[&site.id])));
        }
    }
    Ok(Formulation::new(model, NOTES))
}
