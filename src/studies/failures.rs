//! Cuts each link, node and shared-risk group in turn, and ranks them by what stays lost.

use indexmap::IndexMap;
use serde::Serialize;

use super::{RowNames, Subject};
use crate::contract::{Damage, Problem, RISK_GROUPS, Row, Unit, id_of};
use crate::order::Order;
use crate::run::Run;

/// Losses that differ by a smaller share of the whole are the same but for rounding.
const SAME_LOSS: f64 = 1e-9;

#[derive(Debug, Clone, Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
pub struct Failures {
    /// What is at stake, such as "Traffic".
    pub label: &'static str,
    pub unit: Unit,
    /// All that the design serves while nothing has failed.
    pub total: f64,
    /// What the network does to recover.
    pub recovery: &'static str,
    /// The worst first.
    pub failures: Vec<Failure>,
    /// How many more there was no time to try.
    pub untried: usize,
}

#[derive(Debug, Clone, Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
pub struct Failure {
    /// The id of the row, or the name of the group.
    pub name: String,
    /// The row's table. Null for a shared-risk group.
    pub table: Option<&'static str>,
    /// What is interrupted, before any recovery.
    pub hit: f64,
    /// What stays lost after the best recovery that was found.
    pub lost: f64,
    /// The same, as a share of the total.
    pub lost_share: f64,
    /// No recovery loses less. It equals `lost` unless time ran out.
    pub least_lost: f64,
    /// What the recovery adds to the objective while it lasts.
    pub extra_cost: Option<f64>,
    /// The ids of the rows that fail, by table.
    pub down: RowNames,
    /// The places that lose some of their service.
    pub cut_off: RowNames,
    /// The links or sites that take over traffic.
    pub relief: RowNames,
}

struct Outage {
    name: String,
    table: Option<&'static str>,
    down: Vec<Row>,
}

/// Every outage gets a quick recovery first. The time that is left goes into the best one, worst outage first.
pub fn failures(subject: &Subject, run: &Run) -> Result<Failures, Problem> {
    subject.objective()?;
    let planner = subject.description.name;
    let design = subject.design.resilience();
    let design = design.ok_or_else(|| Problem::general(format!("Failures do not apply to {planner}.")))?;
    let (stake, has_time) = (design.stake(), || run.elapsed() < run.time_limit());
    let alone =
        |row: Row| Outage { name: subject.id(row).to_string(), table: Some(row.table), down: vec![row] };
    let outages: Vec<_> =
        risk_groups(subject).into_iter().chain(design.exposed().into_iter().map(alone)).collect();
    let in_time = outages.iter().take_while(|_| has_time());
    let mut tried: Vec<_> = in_time.map(|outage| (outage, design.damage(&outage.down, None))).collect();

    let rounded =
        |loss: f64| if stake.total > 0.0 { (loss / (SAME_LOSS * stake.total)).round() } else { 0.0 };
    let rank = |tried: &mut Vec<(&Outage, Damage)>| {
        let severity =
            |damage: &Damage| [rounded(damage.lost), damage.extra_cost.unwrap_or_default(), damage.hit];
        tried.order_by(|(_, a), (_, b)| {
            severity(b).partial_cmp(&severity(a)).unwrap_or(std::cmp::Ordering::Equal)
        });
    };
    rank(&mut tried);
    for (outage, damage) in &mut tried {
        if rounded(damage.lost - damage.least_lost) > 0.0 && has_time() {
            *damage = design.damage(&outage.down, Some(run));
        }
    }
    rank(&mut tried);

    let failure = |(outage, damage): (&Outage, Damage)| Failure {
        name: outage.name.clone(),
        table: outage.table,
        hit: damage.hit + 0.0,
        lost: damage.lost + 0.0,
        lost_share: if stake.total > 0.0 { damage.lost / stake.total + 0.0 } else { 0.0 },
        least_lost: if rounded(damage.lost - damage.least_lost) > 0.0 {
            damage.least_lost
        } else {
            damage.lost
        } + 0.0,
        extra_cost: damage.extra_cost,
        down: subject.names(outage.down.iter().copied()),
        cut_off: subject.names(damage.cut_off),
        relief: subject.names(damage.relief),
    };
    let untried = outages.len() - tried.len();
    let failures = tried.into_iter().map(failure).collect();
    Ok(Failures {
        label: stake.label,
        unit: stake.unit,
        total: stake.total,
        recovery: stake.recovery,
        failures,
        untried,
    })
}

fn risk_groups(subject: &Subject) -> Vec<Outage> {
    let mut groups = IndexMap::<_, Vec<Row>>::new();
    let specs = subject.description.tables.iter().filter(|spec| spec.column(RISK_GROUPS).is_some());
    for row in specs.flat_map(|spec| subject.rows(spec)) {
        let cell = subject.cell(row, RISK_GROUPS);
        let names =
            cell.as_list().unwrap_or(std::slice::from_ref(cell)).iter().filter(|name| !name.is_empty());
        for name in names.filter_map(id_of) {
            let rows = groups.entry(name).or_default();
            rows.extend(Some(row).filter(|row| rows.last() != Some(row)));
        }
    }
    groups.into_iter().map(|(name, down)| Outage { name: name.to_string(), table: None, down }).collect()
}
