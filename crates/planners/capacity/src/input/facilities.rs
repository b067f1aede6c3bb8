//! The facilities, each with the modules that it can have.

use trunkline_core::contract::{Id, Input, Problem, Record, exact, over_limit};
use trunkline_core::geo::Position;

use super::ends;
use crate::{Facility, Offer, Tier};

/// The master problem has a variable for each, in each year.
const MAX_OFFERS: usize = 1_000_000;

/// With the names of the modules.
pub fn read(input: &Input, has_delay_limits: bool, problems: &mut Vec<Problem>) -> (Vec<Facility>, Vec<Id>) {
    let (settings, ruler, rows) = (input.settings(), input.ruler(), input.rows("facilities"));
    let (catalogue, size) = (input.rows("modules"), settings.number("module"));
    let offered = match offered_modules(input, &catalogue, rows.len()) {
        Ok(offered) => offered,
        Err(more) => {
            problems.extend(more);
            return Default::default();
        }
    };
    let has_modules = size > 0.0 || !catalogue.is_empty();
    if !has_modules {
        let capped = rows.iter().find(|row| row.is_given("max_modules")).map(|row| (row, "max_modules"));
        let idle = capped.into_iter().chain(settings.flag("one_module").then_some((&settings, "one_module")));
        idle.for_each(|(at, name)| {
            input.warn(at.problem(name, "This has no effect, since the plan has no modules."))
        });
    }
    let positions: Vec<Option<Position>> =
        input.rows("nodes").iter().map(|node| node.position(&ruler)).collect();
    let facility = |(row, offered): (&Record, Vec<usize>)| {
        let [from, to] = ends(row).map(|end| positions[end]);
        let length = row.optional_number("length").or_else(|| Some(ruler.length(from?, to?)));
        let mut need = |value: Option<f64>, column, message: &str| {
            problems.extend(value.is_none().then(|| row.problem(column, message)));
            value.unwrap_or(0.0)
        };
        let is_measured = |&module: &usize| {
            catalogue[module].is_given("reach") || catalogue[module].number("cost_per_length") > 0.0
        };
        let own_length = match offered.iter().any(is_measured) {
            true => need(
                length,
                "length",
                "Its modules need its length. Give one, or positions at both its ends.",
            ),
            false => 0.0,
        };
        let offers = match size > 0.0 {
            true => vec![Offer { module: 0, is_own: false, capacity: size, cost: 0.0, port_cost: 0.0 }],
            false => offered.into_iter().filter_map(|module| offer(&catalogue, module, own_length)).collect(),
        };
        let propagation = length.map(|length| ruler.in_miles(length) * settings.number("delay_per_mile"));
        let message =
            "A demand limits its delay, so each facility needs a delay, a length, or positions at both ends.";
        let delay = row.optional_number("delay").or(propagation);
        let delay = if has_delay_limits { need(delay, "delay", message) } else { 0.0 };
        let new_cost = row.optional_number("new_cost").or((!catalogue.is_empty()).then_some(0.0));
        let new_cost =
            need(new_cost, "new_cost", "A value is required, unless the plan has a table of modules.");

        let on_hand = |column| if settings.flag("embedded") { row.number(column) } else { 0.0 };
        let most = |column| row.optional_number(column).unwrap_or(f64::INFINITY);
        Facility {
            id: row.id(),
            ends: ends(row),
            tiers: [
                Tier { circuits: on_hand("owned"), price: row.number("owned_cost") },
                Tier { circuits: on_hand("joint"), price: row.number("joint_cost") },
                Tier { circuits: most("max_new"), price: new_cost },
            ],
            offers: has_modules.then_some(offers),
            max_modules: most("max_modules").min(if settings.flag("one_module") {
                1.0
            } else {
                f64::INFINITY
            }),
            fixed_cost: row.number("fixed_cost"),
            routing_cost: row.number("routing_cost"),
            delay,
            usable: settings.number("max_utilisation"),
            lock: row.lock(),
        }
    };
    let names =
        if size > 0.0 { vec![exact(size).into()] } else { catalogue.iter().map(Record::id).collect() };
    (rows.iter().zip(offered).map(facility).collect(), names)
}

/// By facility: the rows of the catalogue that are offered there, whatever their reach.
fn offered_modules(
    input: &Input,
    catalogue: &[Record],
    facilities: usize,
) -> Result<Vec<Vec<usize>>, Vec<Problem>> {
    let empty = catalogue.iter().filter(|row| row.number("capacity") == 0.0);
    let mut problems =
        Vec::from_iter(empty.map(|row| row.problem("capacity", "A module needs some capacity.")));
    if !catalogue.is_empty() && input.settings().number("module") > 0.0 {
        let message =
            "The plan has a table of modules too. List this size there, and leave the setting at 0.";
        problems.push(input.settings().problem("module", message));
    }
    let everywhere = catalogue.iter().filter(|row| !row.is_given("facility")).count();
    if everywhere.saturating_mul(facilities) > MAX_OFFERS {
        let things = format!("modules for {facilities} facilities");
        let message =
            over_limit(everywhere, &things, MAX_OFFERS / facilities, "Keep the sizes that you would order.");
        problems.push(Problem::in_table("modules", message));
    }
    if !problems.is_empty() {
        return Err(problems);
    }
    let mut offered = vec![Vec::new(); facilities];
    for (module, row) in catalogue.iter().enumerate() {
        let places = row.optional_reference("facility").map_or(0..facilities, |only| only..only + 1);
        offered[places].iter_mut().for_each(|modules| modules.push(module));
    }
    Ok(offered)
}

fn offer(catalogue: &[Record], module: usize, length: f64) -> Option<Offer> {
    let row = &catalogue[module];
    row.optional_number("reach").is_none_or(|reach| length <= reach).then(|| Offer {
        module,
        is_own: row.is_given("facility"),
        capacity: row.number("capacity"),
        cost: row.number("cost") + length * row.number("cost_per_length"),
        port_cost: row.number("port_cost"),
    })
}
