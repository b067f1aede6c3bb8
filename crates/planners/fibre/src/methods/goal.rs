//! Adds and drops single premises, until a wiring keeps the locks on cabinets and meets the goal.

use trunkline_run::{Run, Stopped, work};

use super::wiring::Wiring;
use crate::Goal;
use crate::network::LENIENCE;

/// A cabinet that is locked in looks for a premises among so many on either side.
const NEIGHBOURS: usize = 100;
/// A budget counts as spent once so many premises in a row do not fit.
const MAX_MISSES: usize = 500;

/// Premises join in this order, and leave in its reverse. Returns whether the wiring is then a valid design.
pub async fn meet(wiring: &mut Wiring<'_>, order: &[usize], run: &Run) -> Result<bool, Stopped> {
    let (network, goal) = (wiring.network, wiring.network.plan.goal);
    if !network.locked_cabinets().all(|cabinet| give_a_premises(wiring, cabinet)) {
        return Ok(false);
    }
    let budget = if let Goal::Budget(budget) = goal { budget * (1.0 + LENIENCE) } else { f64::INFINITY };
    let target = if let Goal::Homes(target) = goal { target } else { 0 };
    for &premises in order.iter().rev() {
        if wiring.cost > budget && can_drop(wiring, premises) {
            wiring.assign(premises, None);
            spend(wiring, run).await?;
        }
    }
    let mut misses = 0;
    for &premises in order {
        let wants_more = wiring.homes < target || (budget.is_finite() && misses < MAX_MISSES);
        if wants_more && wiring.cabinet_of(premises).is_none() {
            let cabinet = wiring.cheapest_cabinet(premises).filter(|(_, cost)| wiring.cost + cost <= budget);
            wiring.assign(premises, cabinet.map(|(cabinet, _)| cabinet));
            misses = if cabinet.is_some() { 0 } else { misses + 1 };
            spend(wiring, run).await?;
        }
    }
    let is_served =
        |&node: &usize| wiring.cabinet_of(node).is_some() || !network.plan.nodes[node].must_be_served;
    Ok(wiring.homes >= target && wiring.cost <= budget && network.premises.iter().all(is_served))
}

/// Serves each premises that is worth its cost at the margin, and drops each that is not.
pub async fn trim(wiring: &mut Wiring<'_>, order: &[usize], run: &Run) -> Result<(), Stopped> {
    for &premises in order
        .iter()
        .rev()
        .filter(|_| !matches!(wiring.network.plan.goal, Goal::Budget(_)))
        .collect::<Vec<_>>()
    {
        let value = wiring.network.plan.nodes[premises].value;
        if wiring.cabinet_of(premises).is_none() {
            let cabinet = (value > 0.0)
                .then(|| wiring.cheapest_cabinet(premises))
                .flatten()
                .filter(|&(_, cost)| cost < value);
            wiring.assign(premises, cabinet.map(|(cabinet, _)| cabinet));
        } else if can_drop(wiring, premises) && wiring.cost_of_moving(premises, None) + value < 0.0 {
            wiring.assign(premises, None);
        }
        spend(wiring, run).await?;
    }
    Ok(())
}

/// Whether the locks and a target of homes allow it.
pub fn can_drop(wiring: &Wiring, premises: usize) -> bool {
    let own = &wiring.network.plan.nodes[premises];
    let is_needed =
        matches!(wiring.network.plan.goal, Goal::Homes(target) if wiring.homes < target + own.homes);
    !own.must_be_served && !is_needed && wiring.can_move(premises)
}

fn give_a_premises(wiring: &mut Wiring, cabinet: usize) -> bool {
    if wiring.members(cabinet).is_empty() {
        let mut candidates = wiring.neighbours(cabinet, NEIGHBOURS).to_vec();
        candidates.retain(|&premises| wiring.can_move(premises) && wiring.can_take(cabinet, premises));
        let priced =
            candidates.into_iter().map(|premises| (premises, wiring.cost_of_moving(premises, Some(cabinet))));
        let Some((premises, _)) = priced.min_by(|a, b| a.1.total_cmp(&b.1)) else { return false };
        wiring.assign(premises, Some(cabinet));
    }
    true
}

async fn spend(wiring: &mut Wiring<'_>, run: &Run) -> Result<(), Stopped> {
    run.spend(work::visits(1 + std::mem::take(&mut wiring.visits))).await
}
