//! Why a plan has no design: a lock that strands a link's circuits, or supplies that run out.

use trunkline_core::contract::{Lock, MAX_NAMED, Namer, Reason, Search, listed};
use trunkline_run::{Run, Stopped};
use trunkline_solver::elastic::{self, Give};

use super::{greedy, needs_circuits_but_is_out, usable_routes};
use crate::Expansion;
use crate::model::{Limit, Program};

pub fn check_locks(plan: &Expansion) -> Result<(), Vec<Reason>> {
    let is_stranded = |&row: &usize| {
        let link = &plan.links[row];
        needs_circuits_but_is_out(link) && usable_routes(plan, link).next().is_none()
    };
    let stranded: Vec<_> = (0..plan.links.len()).filter(is_stranded).collect();
    if stranded.is_empty() {
        return Ok(());
    }
    // A final link has no way round its own lock. Releasing those may give a high-usage link a route.
    let is_released =
        |&row: &usize| !plan.links[row].high_usage && needs_circuits_but_is_out(&plan.links[row]);
    let is_open = |via: &usize| plan.links[*via].lock != Lock::Out || is_released(via);
    let gains_route =
        |row: &usize| plan.links[*row].routes.iter().any(|&route| plan.routes[route].via.iter().all(is_open));
    let to_release: Vec<_> = stranded.iter().filter(|row| is_released(row) || !gains_route(row)).collect();
    // One final link or tandem might serve several high-usage ones.
    let is_smallest = to_release.iter().filter(|row| !is_released(row)).count() <= 1;
    let release = |&row: &usize| Reason::release(format!("link {}", plan.links[row].id)).rows("links", [row]);
    let text = format!(
        "These links are locked out, but need circuits and have no other route for them: {}.",
        listed(stranded.iter().map(|&row| &plan.links[row].id))
    );
    let scope = if plan.has_short_supply() { " that gives each a route" } else { "" };
    let fix = Reason::fix(scope, is_smallest, to_release.into_iter().map(release).collect());
    let closures = closures(plan, &stranded);
    Err([Reason::new(text).rows("links", stranded)].into_iter().chain(closures).chain([fix]).collect())
}

/// The other links and the tandems whose locks close the routes of the stranded links.
fn closures(plan: &Expansion, stranded: &[usize]) -> Vec<Reason> {
    let mut closes = vec![false; plan.links.len()];
    for link in stranded.iter().map(|&row| &plan.links[row]).filter(|link| link.high_usage) {
        for &via in link.routes.iter().flat_map(|&route| &plan.routes[route].via) {
            closes[via] = plan.links[via].lock == Lock::Out;
        }
    }
    stranded.iter().for_each(|&row| closes[row] = false);
    let mut reasons = Vec::new();
    for (table, range) in [("links", 0..plan.link_count), ("tandems", plan.tandems())] {
        let rows = Vec::from_iter((0..range.len()).filter(|row| closes[range.start + row]));
        if !rows.is_empty() {
            let names = listed(rows.iter().map(|row| &plan.links[range.start + row].id));
            let text =
                format!("Their alternate routes pass these {table}, which are locked out too: {names}.");
            reasons.push(Reason::new(text).rows(table, rows));
        }
    }
    reasons
}

/// With the locks found sound, only supplies can leave a plan without a design.
pub async fn refute_supplies(plan: &Expansion, search: &Search<Expansion>) -> Result<(), Stopped> {
    let is_limited =
        |&row: &usize| plan.systems[row].units.is_limited() || plan.systems[row].circuits.is_limited();
    let limited = || (0..plan.systems.len()).filter(is_limited);
    let names = listed(limited().map(|row| &plan.systems[row].id));
    let text = format!("The supplies of these systems cannot meet the requirements: {names}.");
    search.explain(Reason::new(text).rows("systems", limited()));
    if let Some(fix) = least_increase(plan, &search.run).await {
        search.explain(fix);
    }
    let mut culprits = Vec::new();
    for row in (0..plan.links.len()).filter(|&row| plan.links[row].lock != Lock::Free).take(MAX_NAMED) {
        let mut released = plan.clone();
        released.links[row].lock = Lock::Free;
        if elastic::has_solution(Program::whole(&released, Namer::NONE).model, &search.run).await?
            == Some(true)
        {
            culprits.push(row);
        }
    }
    let (links, tandems) = culprits.split_at(culprits.partition_point(|&row| row < plan.link_count));
    for (table, culprits, first) in [("links", links, 0), ("tandems", tandems, plan.link_count)] {
        let rows = Vec::from_iter(culprits.iter().map(|row| row - first));
        if let Some(reason) =
            Reason::any_one("release the lock on", table, &rows, |row| &plan.links[first + row].id)
        {
            search.explain(reason);
        }
    }
    Err(Stopped)
}

/// Counted in units, of which a circuit is a share.
async fn least_increase(plan: &Expansion, run: &Run) -> Option<Reason> {
    let program = Program::whole(plan, Namer::NONE);
    let start = greedy::design(&plan.without_supplies()).map(|design| program.values(&design));
    let Program { model, supplies, .. } = program;
    let give = |&(row, Limit { system, of_units, .. }): &(usize, Limit)| Give {
        row,
        price: if of_units { 1.0 } else { 1.0 / plan.systems[system].capacity },
        whole: of_units,
    };
    let stretch = elastic::stretch(model, &Vec::from_iter(supplies.iter().map(give)), start, run).await?;
    let change = |((_, limit), amount): ((usize, Limit), f64)| {
        let period = limit.period.map(|period| format!(" in period {}", period + 1)).unwrap_or_default();
        let what = format!("system {}{period}", plan.systems[limit.system].id);
        Reason::raise(limit.column(), what, amount).rows("systems", [limit.system])
    };
    let raised = supplies.into_iter().zip(stretch.amounts).filter(|&(_, amount)| amount > 0.0);
    Some(Reason::fix(" to the supplies", stretch.is_least, raised.map(change).collect()))
}
