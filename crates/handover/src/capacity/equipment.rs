//! The same links for expansion: what each must add in each year, and the modules as systems.

use std::collections::HashMap;

use indexmap::IndexMap;
use trunkline_core::contract::{Plan, Problem, RISK_GROUPS, exact, shorten, tidy};
use trunkline_core::table::{Table, row};
use trunkline_studies::Subject;

use super::{Held, Offer};
use crate::Answers;
use crate::tables::{about, number, numbers, text};

const HELD: [&str; 2] = ["held", "What the design holds on it, with the spare for failures"];
const LOAD: [&str; 2] = ["load", "What it carries with nothing failed"];

pub fn equipment(subject: &Subject, answers: &mut dyn Answers) -> Result<Plan, Problem> {
    let held = Held::of(subject)?;
    let replies = if held.setting("survive").as_text() == Some("none") { [LOAD, HELD] } else { [HELD, LOAD] };
    let is_held =
        answers.choice("circuits", "How many circuits does a link need?".to_owned(), &replies) == HELD[0];

    let first = held.years.first().copied();
    let offsets = first.map_or(vec![0.0], |first| held.years.iter().map(|year| year - first).collect());
    let [interest, decline] =
        ["interest", "price_decline"].map(|name| held.setting(name).as_number().unwrap_or_default());
    let mut plan = held
        .begin(
            "expansion",
            "with its equipment",
            "The links are those that a design of capacity uses, and need what it adds to them.",
        )
        .with_setting("years", offsets)
        .with_setting("interest", tidy((1.0 + interest) / (1.0 - decline) - 1.0));
    plan.settings.extend(first.map(|first| ("first_year".to_owned(), first.into())));

    let mut links = held.copy_links(&["id", "from", "to", "length", RISK_GROUPS]);
    needs(&held, is_held)
        .into_iter()
        .enumerate()
        .for_each(|(row, circuits)| links.set(row, "circuits", circuits.into()));
    let (systems, costs, is_patched) = prices(&held);
    let basis = if is_held {
        "what the design holds on it"
    } else {
        "its highest load, over the highest utilisation"
    };
    let has = |column| (0..held.facilities.len()).any(|row| number(held.facilities, row, column) > 0.0);
    let assumptions = [
        Some(about("links", format!("Each needs {basis}, less the capacity on hand."))),
        (decline > 0.0).then(|| about("costs", "The decline in prices is counted in the interest.")),
        is_patched.then(|| {
            about(
                "costs",
                "Where a link cannot have a system, that costs as much as its capacity would in another.",
            )
        }),
        ["fixed_cost", "routing_cost", "owned_cost", "joint_cost"].into_iter().any(has).then(|| {
            about(
                "costs",
                "Only new capacity has a price. Fixed, routing, owned and joint costs are left out.",
            )
        }),
    ];
    plan.assumptions.extend(assumptions.into_iter().flatten());
    Ok(plan.with_table("links", links).with_table("systems", systems).with_table("costs", costs))
}

/// By link and year.
fn needs(held: &Held, is_held: bool) -> Vec<Vec<f64>> {
    let (capacities, usable) =
        (held.result("capacities"), held.setting("max_utilisation").as_number().unwrap_or(1.0));
    let places = HashMap::<_, _>::from_iter(held.links.iter().map(|link| held.id(link)).zip(0..));
    let mut needs = vec![vec![0.0; held.years.len().max(1)]; held.links.len()];
    for row in 0..capacities.len() {
        let Some(&link) = places.get(&text(capacities, row, "facility")) else { continue };
        let [year, owned, joint, new] =
            ["year", "owned", "joint", "new"].map(|column| number(capacities, row, column));
        let peak = numbers(capacities.cell(row, "load")).into_iter().fold(0.0, f64::max);
        let need = if is_held { new } else { (peak / usable - owned - joint).clamp(0.0, new) };
        let needs: &mut Vec<f64> = &mut needs[link];
        needs[held.years.iter().position(|&own| own == year).unwrap_or(0)] = shorten(need, f64::ceil);
    }
    needs
}

/// A system for each size, and its price on each link. Also whether some link lacks a size.
fn prices(held: &Held) -> (Table, Table, bool) {
    let (unit, mut offers) = (held.setting("capacity_unit"), held.offers());
    if offers.iter().all(Vec::is_empty) {
        let single = |link: &super::Link| {
            let cost = number(held.facilities, link.row, "new_cost");
            vec![Offer { name: "One unit".to_owned(), capacity: 1.0, cost, is_common: true }]
        };
        offers = held.links.iter().map(single).collect();
    }
    let system = |offer: &Offer| {
        if offer.is_common { offer.name.clone() } else { format!("{} {unit}", exact(offer.capacity)) }
    };
    let mut sizes = IndexMap::new();
    offers
        .iter()
        .flatten()
        .for_each(|offer| _ = sizes.entry(system(offer)).or_insert((offer.capacity, offer.cost)));

    let (mut systems, mut costs) =
        (Table::new(&["id", "capacity", "unit_cost"]), Table::new(&["link", "system", "unit_cost"]));
    let mut is_patched = false;
    for (name, &(capacity, usual)) in &sizes {
        systems.push(row![name.clone(), capacity, tidy(usual)]);
        for (link, own) in held.links.iter().zip(&offers) {
            let offered =
                own.iter().filter(|offer| system(offer) == *name).map(|offer| offer.cost).reduce(f64::min);
            let otherwise =
                || own.iter().map(|offer| (capacity / offer.capacity).ceil() * offer.cost).reduce(f64::min);
            is_patched |= offered.is_none() && !own.is_empty();
            if let Some(cost) = offered.or_else(otherwise).filter(|&cost| cost != usual) {
                costs.push(row![held.id(link), name.clone(), tidy(cost)]);
            }
        }
    }
    (systems, costs, is_patched)
}
