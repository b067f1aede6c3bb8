//! Precedence cuts: units stay, so a link's configuration can only grow.
//!
//! Let `U` hold the configurations that have at least the units of some member of a set. Then
//! `Σ_{c ∈ U} z_{c,t} ≤ Σ_{c ∈ U} z_{c,t+1}`.

use trunkline_solver::model::Constraint;

use super::{Choice, chosen};

const MIN_VIOLATION: f64 = 0.01;
/// Every subset of so many configurations is tried.
const MAX_TRIED: usize = 6;

pub fn cut(now: &[Choice], next: &[Choice], values: &[f64]) -> Option<Constraint> {
    let tried = Vec::from_iter(chosen(now, values).take(MAX_TRIED));
    // One bit for each tried configuration that a choice includes.
    let included = |choice: &Choice| {
        let includes =
            |other: &Choice| choice.units.iter().zip(&other.units).all(|(own, other)| own >= other);
        tried.iter().fold(0_u32, |bits, (other, _)| bits << 1 | u32::from(includes(other)))
    };
    let signed = || now.iter().map(|choice| (choice, 1.0)).chain(next.iter().map(|choice| (choice, -1.0)));
    let shares = signed().filter(|(choice, _)| values[choice.variable] > 0.0);
    let shares =
        Vec::from_iter(shares.map(|(choice, sign)| (included(choice), sign * values[choice.variable])));
    let (mut worst, mut subset) = (MIN_VIOLATION, None);
    for bits in 1..1 << tried.len() {
        let lost = shares.iter().filter(|(included, _)| included & bits != 0).map(|(_, share)| share).sum();
        if lost > worst {
            (worst, subset) = (lost, Some(bits));
        }
    }
    let subset = subset?;
    let members = signed().filter(|(choice, _)| included(choice) & subset != 0);
    Some(Constraint::at_most(members.map(|(choice, sign)| (choice.variable, sign)), 0.0))
}
