//! Results that are read back.

use trunkline_core::contract::{Saving, StoredResult, Violation};
use trunkline_core::table::Tables;

use super::checked::GIVEN_DESIGN;
use super::{Inspectable, Outcome, Snapshot};

/// Prices the design afresh. What the search proved is kept only if the plan is still the same.
pub fn restore(case: &dyn Inspectable, stored: &StoredResult) -> Result<Outcome, Vec<Violation>> {
    let design = stored.has_design().then(|| case.read_design(&stored.tables)).transpose()?;
    let is_same_plan = !stored.plan_digest.is_empty() && stored.plan_digest == case.digest();
    let price = |snapshot| case.outcome(snapshot, design.as_deref());
    if !is_same_plan && design.is_none() {
        return Err(vec!["The result has no design, and is of another version of the plan.".to_owned()]);
    } else if !is_same_plan {
        return price(Snapshot::new(GIVEN_DESIGN));
    }
    let mut outcome = price(snapshot(case, stored))?;
    let beats_bound = |(objective, bound)| Saving::new(case.sense(), objective, bound).amount > 0.0;
    if outcome.objective.zip(outcome.bound).is_some_and(beats_bound) {
        return price(Snapshot::new(GIVEN_DESIGN));
    }
    // Some tables hold what only the search knew, such as the ranking of rival designs.
    if outcome.objective == stored.objective {
        let is_fuller = |name: &String, rows| outcome.tables.get(name).is_none_or(|own| own.len() < rows);
        let fuller: Tables = (stored.tables.iter())
            .filter(|(name, table)| is_fuller(name, table.len()))
            .map(|(name, table)| (name.clone(), table.clone()))
            .collect();
        outcome.tables.extend(fuller);
    }
    Ok(outcome)
}

/// The result with the offered design in place of its own, if that keeps the plan's rules and is strictly better.
pub fn improve(case: &dyn Inspectable, own: &StoredResult, offered: &Tables) -> Option<Outcome> {
    let outcome = case.outcome(snapshot(case, own), Some(&case.read_design(offered).ok()?)).ok()?;
    let gain = |own| Some(Saving::new(case.sense(), outcome.objective?, own).amount);
    own.objective.and_then(gain).is_none_or(|gain| gain > 0.0).then_some(outcome)
}

fn snapshot(case: &dyn Inspectable, stored: &StoredResult) -> Snapshot {
    // These are worked out again, since a placeholder may have been confirmed since.
    let made_up = stored.placeholders.iter().map(|made_up| made_up.warning.clone());
    let of_input: Vec<_> = case.warnings().iter().map(ToString::to_string).chain(made_up).collect();
    Snapshot {
        bound: stored.bound,
        seconds: stored.seconds,
        reasons: (!stored.reasons.is_empty()).then(|| stored.reasons.clone()),
        at_fault: stored.at_fault.clone(),
        overloads: stored.overloads.clone(),
        warnings: stored.warnings.iter().filter(|warning| !of_input.contains(warning)).cloned().collect(),
        figures: stored.figures.clone().into_iter().collect(),
        ..Snapshot::new(&stored.method)
    }
}
