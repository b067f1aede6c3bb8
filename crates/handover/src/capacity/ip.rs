//! The same network under IP routing.

use trunkline_core::contract::{Assumption, Plan, Problem, RISK_GROUPS};
use trunkline_core::table::{Table, row};
use trunkline_studies::Subject;

use super::Held;
use super::traffic::Demand;
use crate::tables::{about, carry, mark};

const LINK_COLUMNS: [&str; 9] =
    ["id", "from", "to", "metric", "reverse_metric", "length", "delay", "protected", RISK_GROUPS];
/// Of the link with the most bandwidth, and the most that OSPF allows.
const METRICS: [f64; 2] = [10.0, 65_535.0];

pub fn ip_plan(subject: &Subject) -> Result<Plan, Problem> {
    let held = Held::of(subject)?;
    let carried =
        format!("The links have what a design of capacity holds{}, and carry its traffic.", held.when());
    let mut plan = held
        .begin("igp", "under IP routing", &carried)
        .with_setting("threshold", held.setting("max_utilisation").clone());
    carry(subject, &mut plan, &["survive", "delay_per_mile"]);

    let (mut links, demands) = (held.copy_links(&LINK_COLUMNS), held.demands());
    held.links.iter().enumerate().for_each(|(row, link)| links.set(row, "bandwidth", link.capacity.into()));
    links.lead_with(["id", "from", "to", "bandwidth"].into_iter());
    let has_choice = demands.iter().any(|demand| demand.has_choice);
    let assumptions = [
        assume_metrics(&mut links, &held),
        (!held.is_duplex())
            .then(|| about("demands", "A circuit is two-way, so each demand runs in both directions.")),
        has_choice.then(|| {
            about(
                "demands",
                "A demand with a choice of far ends goes where the design takes it, even after a failure.",
            )
        }),
    ];
    plan.assumptions.extend(assumptions.into_iter().flatten());
    let (plan, modules) =
        (plan.with_table("links", links).with_table("demands", traffic(&held, &demands)), modules(&held));
    Ok(if modules.is_empty() { plan } else { plan.with_table("modules", modules) })
}

fn traffic(held: &Held, demands: &[Demand]) -> Table {
    let mut table = Table::new(&["from", "to", "traffic"]);
    for demand in demands {
        for (end, circuits) in demand.by_end() {
            let start = demand.ends[0].as_str();
            for [from, to] in
                [[start, end], [end, start]].into_iter().take(if held.is_duplex() { 1 } else { 2 })
            {
                table.push(row![from, to, circuits.clone()]);
            }
        }
    }
    table
}

fn modules(held: &Held) -> Table {
    let mut modules = Table::new(&["id", "name", "capacity", "cost", "link"]);
    for (link, offers) in held.links.iter().map(|link| held.id(link)).zip(held.offers()) {
        for offer in offers {
            let id = if offer.is_common { format!("{} on {link}", offer.name) } else { offer.name.clone() };
            modules.push(row![id, offer.name, offer.capacity, offer.cost, link.clone()]);
        }
    }
    modules
}

/// For the links whose facilities have no column `metric` of the user's own.
fn assume_metrics(links: &mut Table, held: &Held) -> Option<Assumption> {
    let widest = held.links.iter().map(|link| link.capacity).fold(0.0, f64::max);
    let lacking = Vec::from_iter((0..links.len()).filter(|&link| links.cell(link, "metric").is_empty()));
    for &link in &lacking {
        links.set(
            link,
            "metric",
            (METRICS[0] * widest / held.links[link].capacity).round().min(METRICS[1]).into(),
        );
        mark(links, link, "metric");
    }
    let text = "The metrics are inverse to the bandwidth, as OSPF sets them. Give the facilities a column named metric for your own.";
    (!lacking.is_empty()).then(|| Assumption::new([None, Some("links"), Some("metric")], text.to_owned()))
}
