//! The same network as trunks, with the traffic of its busiest period as circuits.

use std::collections::HashMap;

use trunkline_core::contract::{Assumption, Problem, RISK_GROUPS, shorten};
use trunkline_core::table::{Cell, Table, Tables, row};
use trunkline_studies::Subject;

use super::Held;
use super::traffic::Demand;
use crate::tables::{about, carry, mark, ruler};
use crate::{Answers, Handover};

/// In ms, for a trunk that cannot be measured.
const PLACEHOLDER_DELAY: f64 = 1.0;
const SPLITS: [[&str; 2]; 2] =
    [["routes", "One for each of its routes"], ["whole", "One alone, which may not fit"]];

struct Circuit<'a> {
    end: &'a str,
    bandwidth: f64,
    is_protected: bool,
    /// Its path and its backup in the design, if it has those.
    paths: [Cell; 2],
}

pub fn circuits(subject: &Subject, answers: &mut dyn Answers) -> Result<Handover, Problem> {
    let (held, mut design) = (Held::of(subject)?, Table::new(&["circuit", "trunks", "backup"]));
    let demands = held.demands();
    let periods = demands.first().map_or(1, |demand| demand.circuits.len());
    let total = |period: usize| demands.iter().map(|demand| demand.circuits[period]).sum::<f64>();
    let period = (0..periods).rev().max_by(|&a, &b| total(a).total_cmp(&total(b))).unwrap_or(0);
    let has_routes = !held.result("routes").is_empty();
    let is_split = demands.iter().any(|demand| as_routed(demand, period).len() > 1);
    let question =
        "The design splits some demands, and a circuit takes one path. How many circuits should a demand be?";
    let follows =
        has_routes && (!is_split || answers.choice("circuits", question.to_owned(), &SPLITS) == "routes");

    let (mut circuits, mut counts) = (Table::default(), HashMap::new());
    for demand in &demands {
        for circuit in if follows { as_routed(demand, period) } else { Vec::from_iter(whole(demand, period)) }
        {
            let name = format!("{} - {}", demand.ends[0], circuit.end);
            let count: &mut usize = counts.entry(name.clone()).and_modify(|count| *count += 1).or_insert(1);
            let id = if *count > 1 { format!("{name} ({count})") } else { name };
            let cells = [
                ("id", id.clone().into()),
                ("from", demand.ends[0].clone().into()),
                ("to", circuit.end.into()),
                ("bandwidth", rounded_down(circuit.bandwidth).into()),
                ("max_delay", demand.max_delay.clone()),
                ("protection", circuit.is_protected.then_some("dedicated").into()),
            ];
            let (row, [path, backup]) = (circuits.add_row(), circuit.paths);
            cells.into_iter().for_each(|(column, cell)| circuits.set(row, column, cell));
            design.push(row![id, path, backup]);
        }
    }

    let carried = format!(
        "The trunks have what a design of capacity holds{}, and the circuits are its traffic.",
        held.when()
    );
    let mut plan = held.begin("routing", "with its circuits", &carried).with_setting("delay_by", "bandwidth");
    carry(subject, &mut plan, &["duplex", "delay_per_mile"]);
    let (trunks, unmeasured) = trunks(&held);
    let assumptions = [
        unmeasured,
        (periods > 1).then(|| {
            about("circuits", format!("They are the traffic of period {}, the busiest in all.", period + 1))
        }),
        (is_split && follows).then(|| {
            about("circuits", "A demand that the design splits is a circuit for each of its routes.")
        }),
    ];
    plan.assumptions.extend(assumptions.into_iter().flatten());
    let design = follows.then(|| Tables::from([("routes".to_owned(), design)]));
    Ok(Handover {
        design,
        ..Handover::of(plan.with_table("trunks", trunks).with_table("circuits", circuits))
    })
}

/// Two routes of a pair that end at different nodes are two circuits.
fn as_routed(demand: &Demand, period: usize) -> Vec<Circuit<'_>> {
    let routes =
        Vec::from_iter(demand.routes.iter().filter(|route| route.period == period && route.circuits > 0.0));
    let backup = routes
        .get(1)
        .filter(|second| demand.is_paired && second.end == routes[0].end)
        .map(|second| second.facilities.clone());
    let firsts = routes.iter().take(if backup.is_some() { 1 } else { usize::MAX });
    let circuits = firsts.map(|&route| Circuit {
        end: &route.end,
        bandwidth: route.circuits,
        is_protected: backup.is_some(),
        paths: [route.facilities.clone(), backup.clone().unwrap_or_default()],
    });
    circuits.collect()
}

/// To the far end that gets most of it.
fn whole(demand: &Demand, period: usize) -> Option<Circuit<'_>> {
    let (end, _) = demand.by_end().into_iter().rev().max_by(|a, b| a.1[period].total_cmp(&b.1[period]))?;
    let bandwidth = Some(demand.circuits[period]).filter(|&circuits| circuits > 0.0)?;
    Some(Circuit { end, bandwidth, is_protected: demand.is_paired, paths: Default::default() })
}

/// To six figures, so that the circuits of a full trunk still fit.
fn rounded_down(amount: f64) -> f64 {
    shorten(amount * (1.0 + 1e-9), f64::floor)
}

fn trunks(held: &Held) -> (Table, Option<Assumption>) {
    let (mut trunks, mut unmeasured) = (held.copy_links(&["id", "from", "to", "delay", RISK_GROUPS]), 0);
    let per_length =
        ruler(held.subject).in_miles(1.0) * held.setting("delay_per_mile").as_number().unwrap_or_default();
    for (row, link) in held.links.iter().enumerate() {
        trunks.set(row, "bandwidth", shorten(link.capacity, f64::ceil).into());
        let is_stated = !held.facilities.cell(link.row, "length").is_empty();
        match link.length {
            _ if !trunks.cell(row, "delay").is_empty() => {}
            Some(length) if is_stated => trunks.set(row, "delay", rounded_down(length * per_length).into()),
            Some(_) => {}
            None => {
                trunks.set(row, "delay", PLACEHOLDER_DELAY.into());
                mark(&mut trunks, row, "delay");
                unmeasured += 1;
            }
        }
    }
    let text =
        format!("With no length and no positions, the delay is a placeholder: {PLACEHOLDER_DELAY} ms.");
    (trunks, (unmeasured > 0).then(|| Assumption::new([None, Some("trunks"), Some("delay")], text)))
}
