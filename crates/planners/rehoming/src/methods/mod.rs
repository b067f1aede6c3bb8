mod best;
pub mod ratio;
mod step;

use ratio::Totals;
pub use step::{Rule, Step};
use trunkline_core::contract::{Lock, Reason, Search, listed};
use trunkline_run::{Stopped, work};

use super::{Design, Piece, Region, Rehoming};

/// The best region known for a candidate.
struct Incumbent {
    region: Region,
    net_saving: f64,
}

pub async fn solve(plan: &Rehoming, method: &str, search: &Search<Rehoming>) -> Result<(), Stopped> {
    let candidates = contenders(plan).map_err(|reason| search.refute(vec![reason]))?;
    if let Some(Design { chosen, .. }) = search.take_remains() {
        let is_allowed = candidates.contains(&chosen.candidate) && is_eligible(plan, chosen.candidate);
        let candidate = if is_allowed { chosen.candidate } else { candidates[0] };
        let mut offices = select(plan, |office| chosen.offices.contains(&office));
        offices.sort_unstable();
        search.offer_repaired(Design { chosen: Region { candidate, offices }, rivals: Vec::new() });
    }
    let mut incumbents = Vec::new();
    let ranked = rank(plan, method, &candidates, &mut incumbents, search).await;
    if method == "best" {
        let bounds = candidates.iter().filter(|&&index| is_eligible(plan, index));
        search.prove(bounds.map(|&index| savings_at_most(plan, index)).fold(f64::NEG_INFINITY, f64::max));
        if ranked.is_ok() && !ratio::is_exact(plan) {
            return best::solve(plan, incumbents, search).await;
        }
    }
    let leader = publish(plan, &incumbents, search);
    if ranked.is_ok() && matches!(method, "best" | "ratio") && ratio::is_exact(plan) {
        search.prove(leader);
    }
    ranked
}

/// The candidates to rank, with one that is locked in first.
fn contenders(plan: &Rehoming) -> Result<Vec<usize>, Reason> {
    let locked = |lock| -> Vec<_> {
        (0..plan.candidates.len()).filter(|&index| plan.candidates[index].lock == lock).collect()
    };
    let reason = |fault: &str, candidates: &[usize], fix: &str| {
        let names = listed(candidates.iter().map(|&index| plan.candidates[index].name()));
        let rows = candidates.iter().filter_map(|&index| pop_row(plan, index));
        Err(Reason::new(format!("{fault}: {names}. Release {fix}.")).rows("pops", rows))
    };
    let (locked_in, free) = (locked(Lock::In), locked(Lock::Free));
    match (locked_in.len(), free.len()) {
        (2.., _) => reason("Only one new POP is built, but these are locked in", &locked_in, "all but one"),
        (0, 0) => reason("Every candidate POP is locked out", &locked(Lock::Out), "any one"),
        _ => Ok([locked_in, free].concat()),
    }
}

/// Whether the locks allow a candidate that is ranked to be chosen too.
fn is_eligible(plan: &Rehoming, candidate: usize) -> bool {
    plan.candidates[candidate].lock == Lock::In || plan.candidates.iter().all(|other| other.lock != Lock::In)
}

/// The offices that are locked in, and then the free ones that `wanted` accepts.
fn select(plan: &Rehoming, wanted: impl Fn(usize) -> bool) -> Vec<usize> {
    let locked = |lock| (0..plan.offices.len()).filter(move |&office| plan.offices[office].lock == lock);
    locked(Lock::In).chain(locked(Lock::Free).filter(|&office| wanted(office))).collect()
}

/// All offices that an optimal region can need.
fn worthwhile(plan: &Rehoming, candidate: usize) -> Vec<usize> {
    select(plan, |office| plan.candidates[candidate].savings[office] > 0.0)
}

/// A first bound on a candidate's net saving: Σ savings over the worthwhile offices, with a free facility.
fn savings_at_most(plan: &Rehoming, candidate: usize) -> f64 {
    worthwhile(plan, candidate).iter().map(|&office| plan.candidates[candidate].savings[office]).sum()
}

fn pop_row(plan: &Rehoming, candidate: usize) -> Option<usize> {
    plan.candidates[candidate].pop.as_ref().map(|pop| pop.row)
}

/// Gives each candidate its region by the method's rule. `best` starts from the ratio algorithm.
async fn rank(
    plan: &Rehoming,
    method: &str,
    candidates: &[usize],
    incumbents: &mut Vec<Incumbent>,
    search: &Search<Rehoming>,
) -> Result<(), Stopped> {
    for &candidate in candidates {
        let nearer = plan.candidates[candidate].nearer.as_ref();
        let (list, rule) = match method {
            "nearest" => (select(plan, |office| nearer.is_some_and(|nearer| nearer[office])), Rule::Nearest),
            "any-saving" => (worthwhile(plan, candidate), Rule::AnySaving),
            _ => (ratio::order(plan, candidate), Rule::Ratio),
        };
        incumbents.push(walk(plan, candidate, list, rule, search));
        // Each office is sorted, and then sized in every hour.
        let visits_per_office = (plan.offices.len() + 1).ilog2() as usize + plan.hours;
        search.run.spend(work::visits(plan.offices.len() * visits_per_office)).await?;
    }
    Ok(())
}

/// Adds the offices of `list` in turn. Keeps them all, or else the best prefix that has every locked office.
fn walk(
    plan: &Rehoming,
    candidate: usize,
    mut list: Vec<usize>,
    rule: Rule,
    search: &Search<Rehoming>,
) -> Incumbent {
    search.trace_state(|| (Step::List { candidate, rule, offices: list.clone() }, Vec::new()));
    let mut totals = Totals::new(plan, candidate);
    let (mut kept, mut net_saving) = (0, 0.0);
    let (mut traced_trunks, mut traced_cost) = (0.0, 0.0);
    for (position, &office) in list.iter().enumerate() {
        totals.add(office);
        let cost = totals.facility_cost();
        let forced = rule != Rule::Ratio || plan.offices[office].lock == Lock::In;
        search.trace_change(|| {
            let (trunks, facility_cost) = ([traced_trunks, totals.trunks()], [traced_cost, cost]);
            (traced_trunks, traced_cost) = (trunks[1], cost);
            let (to_beat, net_saving) = ((!forced).then_some(net_saving), totals.savings - cost);
            let step = Step::Add { candidate, office, rule, trunks, facility_cost, net_saving, to_beat };
            (step, Piece::all(candidate, &[office], traced_trunks))
        });
        if forced || totals.savings - cost >= net_saving {
            (kept, net_saving) = (position + 1, totals.savings - cost);
        }
    }
    let dropped = list.split_off(kept);
    list.sort_unstable();
    let region = Region { candidate, offices: list };
    search.trace_state(|| (Step::Cut { candidate, rule, kept, dropped, net_saving }, region.pieces(plan)));
    Incumbent { region, net_saving }
}

/// Hands the ranking to the search, and returns the net saving of the candidate that is chosen.
fn publish(plan: &Rehoming, incumbents: &[Incumbent], search: &Search<Rehoming>) -> f64 {
    let mut leader = 0;
    if plan.candidates[incumbents[0].region.candidate].lock != Lock::In {
        for (index, incumbent) in incumbents.iter().enumerate() {
            if incumbent.net_saving > incumbents[leader].net_saving {
                leader = index;
            }
        }
    }
    let mut rivals: Vec<_> = incumbents.iter().map(|incumbent| incumbent.region.clone()).collect();
    let (chosen, net_saving) = (rivals.remove(leader), incumbents[leader].net_saving);
    search.trace_state(|| {
        let mut rivals: Vec<_> =
            incumbents.iter().map(|incumbent| (incumbent.region.candidate, incumbent.net_saving)).collect();
        let (candidate, _) = rivals.remove(leader);
        (Step::Choose { candidate, net_saving, rivals }, chosen.pieces(plan))
    });
    search.revise(Design { chosen, rivals });
    net_saving
}
