//! The settings and prices that SNDlib's model file calls for. A setting that is given with the import stands.

use trunkline_core::contract::{Part, Problem};
use trunkline_core::table::Cell;

use super::catalogue::{Catalogue, FIXED_COST, Offer, PRICE};
use crate::formats::{MODULES, Model};
use crate::import::draft::{DUPLEX, Draft};

/// A property, a value that no plan can state, and what is planned in its place.
const UNSTATED: [(&str, &str, &str); 9] = [
    ("LINK_MODEL", "DIRECTED", "links serve both directions"),
    ("ROUTING_MODEL", "INTEGER", "demands split into any fractions"),
    ("ROUTING_MODEL", "SINGLE_PATH", "demands may split"),
    ("ROUTING_MODEL", "OSPF_SINGLE_PATH", "demands take any paths, and may split"),
    ("ROUTING_MODEL", "OSPF_EQUAL_SPLIT_PATH", "demands take any paths, in any shares"),
    ("ADMISSIBLE_PATH_MODEL", "EXPLICIT_LIST", "any path is allowed"),
    ("HOP_LIMIT_MODEL", "INDIVIDUAL_HOP_LIMITS", "paths have any number of hops"),
    ("NODE_MODEL", "NODE_HARDWARE", "nodes cost nothing"),
    ("SURVIVABILITY_MODEL", "SHARED_PATH_PROTECTION", "all traffic may move after a cut"),
];

pub fn apply(draft: &mut Draft, file: &str, model: &Model) {
    let catalogue = Catalogue::of(draft.description).filter(|_| super::buys_modules(draft.description));
    let Some(catalogue) = catalogue else {
        let text = "It was not read, since this planner does not choose capacities.";
        return draft.notes.push(Problem::general(text).in_file(file));
    };
    let is = |property, value| model.get(property) == Some(value);
    let unstated = UNSTATED.into_iter().filter(|&(property, value, _)| is(property, value));
    let (rules, instead): (Vec<_>, Vec<_>) =
        unstated.map(|(property, value, instead)| (format!("{property} {value}"), instead)).unzip();
    if !rules.is_empty() {
        let text = format!(
            "A plan cannot state {}. Without that, {}, so a design may cost less.",
            rules.join(" or "),
            instead.join("; ")
        );
        draft.choose("model".to_owned(), text.clone(), [("relax", "Plan without it")]);
        draft.record_for(catalogue.links.name, text);
    }

    let [links, capacities, survival] =
        ["LINK_MODEL", "LINK_CAPACITY_MODEL", "SURVIVABILITY_MODEL"].map(|name| model.get(name));
    let is_rerouted =
        |value| ["UNRESTRICTED_FLOW_RECONFIGURATION", "SHARED_PATH_PROTECTION"].contains(&value);
    let settings: [(&str, Option<Cell>); 3] = [
        (DUPLEX, links.map(|value| (value != "UNDIRECTED").into())),
        ("one_module", capacities.map(|value| (value == "EXPLICIT_LINK_CAPACITIES").into())),
        ("survive", survival.map(|value| if is_rerouted(value) { "links" } else { "none" }.into())),
    ];
    for (name, value) in settings.into_iter().filter(|(name, _)| !draft.options.settings.contains_key(*name))
    {
        value.into_iter().for_each(|value| draft.plan.give(name, value));
    }
    if is("FIXED_CHARGE_MODEL", "NO") && draft.table(catalogue.links.name).has_values(FIXED_COST) {
        draft.table_mut(catalogue.links.name).move_column(FIXED_COST, Some("unused_setup_cost"));
        draft.record_for(
            catalogue.links.name,
            "The model has no fixed charges, so the set-up costs are not counted.".to_owned(),
        );
    }
    if let Some(demands) =
        draft.description.table_for(Part::Demands).filter(|_| survival == Some("ONE_PLUS_ONE_PROTECTION"))
    {
        (0..draft.table(demands.name).len())
            .for_each(|row| draft.set(demands.name, row, "protection", "dedicated".into()));
        draft.record_for(
            demands.name,
            "Each has two routes that share no link. They may share a node.".to_owned(),
        );
    }
    match capacities {
        Some("SINGLE_MODULAR_CAPACITIES") => keep_smallest(draft, &catalogue),
        Some("LINEAR_LINK_CAPACITIES") => price_by_the_circuit(draft, &catalogue),
        _ => {}
    }
}

fn keep_smallest(draft: &mut Draft, catalogue: &Catalogue) {
    for (row, own) in catalogue.offers(draft).into_iter().enumerate() {
        if let Some(smallest) = own.into_iter().min_by(|a, b| a[0].total_cmp(&b[0])) {
            draft.set(catalogue.links.name, row, MODULES, smallest.to_vec().into());
        }
    }
}

fn price_by_the_circuit(draft: &mut Draft, catalogue: &Catalogue) {
    let (links, offers) = (catalogue.links.name, catalogue.offers(draft));
    // A module with no capacity stays, so that it is reported.
    if offers.iter().all(Vec::is_empty) || offers.iter().flatten().any(|&[capacity, _]| capacity <= 0.0) {
        return;
    }
    for (row, own) in
        offers.iter().enumerate().filter(|&(row, _)| draft.sheet_of(links, row).is_some()).collect::<Vec<_>>()
    {
        let price = own.iter().map(|&[capacity, cost]: &Offer| cost / capacity).reduce(f64::min);
        draft.set(links, row, PRICE, price.unwrap_or(0.0).into());
        // A link that offers no module cannot grow.
        draft.set(links, row, "max_new", price.is_none().then_some(0).into());
    }
    draft.table_mut(links).move_column(MODULES, None);
    draft.record_for(links, "Any amount can be had, at each link's lowest price per unit.".to_owned());
}
