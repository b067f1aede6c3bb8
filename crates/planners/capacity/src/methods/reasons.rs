//! Why a plan has no design, as far as its paths and locks tell. Limits on capacity take a search.

use trunkline_core::contract::{Lock, Reason, Search, listed, tidy};
use trunkline_core::graph::{DisjointPaths, PairRequest, ShortestPaths};
use trunkline_run::{Stopped, work};
use trunkline_search::severance::Severance;

use crate::network::{Commodity, Kind, Network};
use crate::purchase::Supplier;
use crate::tariff::least_held;
use crate::{Capacity, Demand, Failure, peak};

/// A path may pass its limit by this share, which is the error of a sum.
const ROUNDING: f64 = 1e-12;
/// Of the search for a first pair of routes.
pub const MAX_PAIR_NODES: usize = 5_000;

pub async fn check(plan: &Capacity, search: &Search<Capacity>) -> Result<(), Stopped> {
    let demands: Vec<_> = plan.demands.iter().filter(|demand| peak(&demand.circuits) > 0.0).collect();
    let reasons = check_connected(plan, &demands).and_then(|()| check_protectable(plan, &demands));
    reasons.and_then(|()| check_locks(plan)).map_err(|reasons| search.refute(reasons))?;
    if demands.iter().any(|demand| demand.is_paired || demand.max_delay.is_finite()) {
        let network = Network::new(plan);
        check_delays(&network, search).await?;
        check_pairs(&network, search).await?;
    }
    Ok(())
}

fn check_connected(plan: &Capacity, demands: &[&Demand]) -> Result<(), Vec<Reason>> {
    let graph = plan.graph();
    let is_out = |facility: usize| plan.facilities[facility].lock == Lock::Out;
    let part = graph.components_over(|facility| !is_out(facility));
    let pair = |demand: &&Demand| {
        let [from, to] = demand.ends;
        [from, demand.far_ends().find(|&end| part[end] == part[from]).unwrap_or(to)]
    };
    let pairs: Vec<_> = demands.iter().map(pair).collect();
    let Some(severance) = Severance::find(&graph, is_out, &pairs) else { return Ok(()) };

    let stranded = || severance.stranded.iter().map(|&index| demands[index]);
    let names = listed(stranded().map(|demand| plan.name_demand(demand)));
    let changes = severance.changes(
        |row| Reason::release(format!("facility {}", plan.facilities[row].id)).rows("facilities", [row]),
        |ends| format!("add a facility from {}", plan.name_ends(ends)),
    );
    Err(vec![
        Reason::new(format!("These demands have no path: {names}."))
            .rows("demands", stranded().flat_map(|demand| demand.rows.iter().copied())),
        Reason::fix(
            "",
            severance.is_fewest && stranded().all(|demand| demand.other_ends.is_empty()),
            changes,
        ),
    ])
}

/// No capacity helps against a failure that parts the two ends of a demand.
fn check_protectable(plan: &Capacity, demands: &[&Demand]) -> Result<(), Vec<Reason>> {
    let graph = plan.graph();
    let stranded_by = |failure: &Failure| {
        let works = |row: usize| plan.facilities[row].lock != Lock::Out && !failure.facilities.contains(&row);
        let part = graph.components_over(works);
        let is_parted = |demand: &&&Demand| {
            demand.far_ends().all(|end| part[end] != part[demand.ends[0]]) && !failure.takes_end_of(demand)
        };
        Vec::from_iter(demands.iter().filter(is_parted).map(|demand| plan.name_demand(demand)))
    };
    let mut reasons = Vec::new();
    for (of_groups, lead, advice) in [
        (
            false,
            "These facilities are bridges, which no capacity can protect",
            "Add a facility that goes round each, or switch off its column Protected.",
        ),
        (
            true,
            "No capacity can protect these shared-risk groups",
            "Add a facility that goes round each, or take a row out of the group.",
        ),
    ] {
        let fatal = plan
            .failures
            .iter()
            .filter(|failure| failure.is_group == of_groups && !stranded_by(failure).is_empty());
        let fatal: Vec<_> = fatal.collect();
        let Some(first) = fatal.first() else { continue };
        let text = format!(
            "{lead}: {}. If {} fails, there is no path from {}. {advice}",
            listed(fatal.iter().map(|failure| &failure.name)),
            first.title(),
            stranded_by(first)[0]
        );
        let rows = fatal.iter().flat_map(|failure| failure.facilities.iter().copied());
        reasons.push(Reason::new(text).rows("facilities", rows));
    }
    if reasons.is_empty() { Ok(()) } else { Err(reasons) }
}

fn check_locks(plan: &Capacity) -> Result<(), Vec<Reason>> {
    let falls_short = |&row: &usize| {
        let facility = &plan.facilities[row];
        let supplier = Supplier::new(facility);
        supplier.carries_with(supplier.new_limit) < facility.usable * least_held(facility)
    };
    let rows: Vec<_> = (0..plan.facilities.len()).filter(falls_short).collect();
    let names = listed(rows.iter().map(|&row| &plan.facilities[row].id));
    let text = format!("These facilities are locked in, but cannot get one circuit: {names}.");
    if rows.is_empty() { Ok(()) } else { Err(vec![Reason::new(text).rows("facilities", rows)]) }
}

/// Names each demand that is too slow on its quickest path, with nothing failed or in its worst failure.
async fn check_delays(network: &Network<'_>, search: &Search<Capacity>) -> Result<(), Stopped> {
    let (plan, mut tree) = (network.plan, ShortestPaths::new(&network.graph));
    let mut worst = vec![(0.0, None); plan.demands.len()];
    for failure in [None].into_iter().chain((0..plan.failures.len()).map(Some)) {
        let is_down = network.down_in(failure);
        let applies = |commodity: &&Commodity| {
            commodity.kind == Kind::Limited || (commodity.kind == Kind::Paired && failure.is_none())
        };
        for commodity in network.commodities.iter().filter(applies) {
            search.run.spend(work::visits(2 * is_down.len())).await?;
            tree.grow_from_all(commodity.sinks(), |hop| {
                if is_down[hop.edge] { f64::INFINITY } else { network.delays[hop.edge] }
            });
            for source in commodity.sources.iter().filter(|source| !network.is_lost(source.demand, failure)) {
                if tree.distance(source.node) > worst[source.demand].0 {
                    worst[source.demand] = (tree.distance(source.node), failure);
                }
            }
        }
    }
    let late = || {
        plan.demands
            .iter()
            .zip(&worst)
            .filter(|(demand, (delay, _))| *delay > demand.max_delay * (1.0 + ROUNDING))
    };
    let Some((first, &(delay, failure))) = late().next() else { return Ok(()) };
    let text = format!(
        "No path is quick enough for these demands: {}. From {}, the quickest takes {} ms{}, and the limit is {}.",
        listed(late().map(|(demand, _)| format!(
            "{} (row {})",
            plan.name_demand(demand),
            demand.rows[0] + 1
        ))),
        plan.name_demand(first),
        tidy(delay),
        failure.map(|failure| format!(" if {} fails", plan.failures[failure].title())).unwrap_or_default(),
        first.max_delay
    );
    let rows = late().flat_map(|(demand, _)| demand.rows.iter().copied());
    Err(search.refute(vec![Reason::new(text).rows("demands", rows)]))
}

async fn check_pairs(network: &Network<'_>, search: &Search<Capacity>) -> Result<(), Stopped> {
    let (plan, mut finder, mut lacking) = (network.plan, DisjointPaths::new(&network.graph), Vec::new());
    for commodity in network.commodities.iter().filter(|commodity| commodity.kind == Kind::Paired) {
        search.run.spend(work::visits(4 * network.delays.len())).await?;
        let (source, sinks) = (commodity.sources[0], commodity.sinks());
        let (demand, risks) = (&plan.demands[source.demand], network.risks_of(source.demand));
        let request = PairRequest {
            source: source.node,
            sinks: &sinks,
            groups: &Vec::from_iter(risks.iter().map(Vec::as_slice)),
            delays: &network.delays,
            max_delay: demand.max_delay,
            max_nodes: MAX_PAIR_NODES,
        };
        lacking.extend(finder.shortest(&request, &|_| 1.0).bound.is_infinite().then_some(demand));
    }
    if lacking.is_empty() {
        return Ok(());
    }
    let text = format!(
        "These demands are protected 1+1, but have no two routes{} that share no facility or risk group: {}. Add a facility, or take their protection off.",
        if lacking.iter().any(|demand| demand.max_delay.is_finite()) { " within their delay" } else { "" },
        listed(lacking.iter().map(|demand| format!(
            "{} (row {})",
            plan.name_demand(demand),
            demand.rows[0] + 1
        )))
    );
    Err(search.refute(vec![Reason::new(text).rows("demands", lacking.iter().map(|demand| demand.rows[0]))]))
}
