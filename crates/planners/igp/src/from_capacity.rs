//! A plan of the network that a capacity design holds, made from the tables of that plan and its result.

use std::collections::HashMap;

use trunkline_core::contract::{ASSUMED, Assumption, Description, Id, Plan, Problem, RISK_GROUPS, id_of};
use trunkline_core::geo::Ruler;
use trunkline_core::table::{Cell, Table, Tables, row};

use super::NAME;

const CARRIED_SETTINGS: [&str; 6] =
    ["survive", "units", "currency", "capacity_unit", "earth_radius", "delay_per_mile"];
const NODE_COLUMNS: [&str; 8] = ["id", "lat", "lon", "x", "y", "v", "h", RISK_GROUPS];
const LINK_COLUMNS: [&str; 9] =
    ["id", "from", "to", "metric", "reverse_metric", "length", "delay", "protected", RISK_GROUPS];
/// A facility that holds a smaller share of the most that any does holds only rounding errors.
const NOISE: f64 = 1e-9;
/// Of the link with the most bandwidth, and the most that OSPF allows.
const METRICS: [f64; 2] = [10.0, 65_535.0];

/// A capacity plan, and the tables of its result.
struct Source<'a> {
    plan: &'a Plan,
    description: &'a Description,
    result: &'a Tables,
    /// The last, if the plan has years.
    year: Option<f64>,
}

/// `result` has been priced afresh, so that it has all its tables.
pub fn plan_of_design(plan: &Plan, description: &Description, result: &Tables) -> Result<Plan, Problem> {
    if !result.contains_key("capacities") {
        return Err(Problem::general("Only a design of capacity can be checked under IP routing."));
    }
    let too_large = "The design is too large for its result to list the traffic, so it cannot be checked under IP routing.";
    let needs = result.get("requirements").ok_or_else(|| Problem::general(too_large))?;
    let years = (0..needs.len()).filter_map(|row| needs.cell(row, "year").as_number());
    let source = Source { plan, description, result, year: years.reduce(f64::max) };

    let title = if plan.title.is_empty() {
        "A design under IP routing".to_owned()
    } else {
        format!("{}, under IP routing", plan.title)
    };
    let mut ip = Plan::new(NAME, title).with_setting("threshold", source.setting("max_utilisation").clone());
    ip.settings.extend(
        CARRIED_SETTINGS
            .into_iter()
            .filter_map(|name| Some((name.to_owned(), plan.settings.get(name)?.clone()))),
    );
    let when = source.year.map(|year| format!(" in {year}")).unwrap_or_default();
    ip.notes = format!(
        "The links have what a design of capacity holds{when}, and carry its traffic. {}",
        plan.notes
    )
    .trim_end()
    .to_owned();
    ip.credit.clone_from(&plan.credit);
    ip.backdrop.clone_from(&plan.backdrop);

    let (nodes, held) = (table(&plan.tables, "nodes"), source.held());
    let mut links =
        copy(table(&plan.tables, "facilities"), held.iter().map(|&(facility, _)| facility), &LINK_COLUMNS);
    held.iter()
        .enumerate()
        .for_each(|(link, &(_, bandwidth))| links.set(link, "bandwidth", bandwidth.into()));
    links.lead_with(["id", "from", "to", "bandwidth"].into_iter());
    let is_duplex = *source.setting("duplex") == Cell::Flag(true);
    let assumptions = [
        assume_metrics(&mut links, &held),
        (!is_duplex)
            .then(|| about("demands", "A circuit is two-way, so each demand runs in both directions.")),
        table(&plan.tables, "demands")
            .has_values("or_to")
            .then(|| about("demands", "A demand with a choice of far ends goes to the first.")),
    ];
    ip.assumptions.extend(assumptions.into_iter().flatten());
    let modules = source.modules(&held);
    ip = ip.with_table("nodes", copy(nodes, 0..nodes.len(), &NODE_COLUMNS)).with_table("links", links);
    ip = ip.with_table("demands", source.demands(is_duplex));
    Ok(if modules.is_empty() { ip } else { ip.with_table("modules", modules) })
}

impl Source<'_> {
    fn setting(&self, name: &str) -> &Cell {
        self.description.value_in(self.plan, name)
    }

    fn rows_of_last_year(&self, table: &Table) -> Vec<usize> {
        (0..table.len())
            .filter(|&row| self.year.is_none() || table.cell(row, "year").as_number() == self.year)
            .collect()
    }

    /// The rows of the facilities that hold anything, each with how much.
    fn held(&self) -> Vec<(usize, f64)> {
        let (capacities, facilities) =
            (table(self.result, "capacities"), table(&self.plan.tables, "facilities"));
        let total = |row: usize| {
            ["owned", "joint", "new"].iter().map(|tier| number(capacities, row, tier)).sum::<f64>()
        };
        let held = self
            .rows_of_last_year(capacities)
            .into_iter()
            .map(|row| (id_of(capacities.cell(row, "facility")), total(row)));
        let held = HashMap::<_, _>::from_iter(held);
        let least = NOISE * held.values().copied().fold(1.0, f64::max);
        let with_total = |row: usize| Some((row, *held.get(&id_of(facilities.cell(row, "id")))?));
        (0..facilities.len()).filter_map(with_total).filter(|&(_, total)| total > least).collect()
    }

    fn demands(&self, is_duplex: bool) -> Table {
        let (needs, mut demands) =
            (table(self.result, "requirements"), Table::new(&["from", "to", "traffic"]));
        for row in self.rows_of_last_year(needs) {
            for [from, to] in [["from", "to"], ["to", "from"]].into_iter().take(if is_duplex { 1 } else { 2 })
            {
                demands.push([from, to, "circuits"].map(|column| needs.cell(row, column).clone()));
            }
        }
        demands
    }

    /// What each link can get, at the plan's own prices for it.
    fn modules(&self, held: &[(usize, f64)]) -> Table {
        let [nodes, facilities, catalogue] =
            ["nodes", "facilities", "modules"].map(|name| table(&self.plan.tables, name));
        let units = self.setting("units").as_text().unwrap_or_default();
        let ruler = Ruler::new(units, self.setting("earth_radius").as_number().unwrap_or_default());
        let position = |node: usize| {
            Some((
                id_of(nodes.cell(node, "id"))?,
                ruler.position(|column| nodes.cell(node, column).as_number())?,
            ))
        };
        let positions = HashMap::<Id, _>::from_iter((0..nodes.len()).filter_map(position));
        let mut modules = Table::new(&["id", "name", "capacity", "cost", "link"]);
        for &(facility, _) in held {
            let (id, end) = (facilities.cell(facility, "id"), |end| {
                positions.get(&id_of(facilities.cell(facility, end))?)
            });
            let length = facilities
                .cell(facility, "length")
                .as_number()
                .or_else(|| Some(ruler.length(*end("from")?, *end("to")?)));
            let mut offer = |name: String, capacity: f64, cost: f64| {
                let cost = cost + capacity * number(facilities, facility, "new_cost");
                modules.push(row![format!("{name} on {id}"), name, capacity, cost, id.clone()]);
            };
            if let Some(size) = self.setting("module").as_number().filter(|&size| size > 0.0) {
                offer(format!("{size} {}", self.setting("capacity_unit")), size, 0.0);
            }
            for module in 0..catalogue.len() {
                let (only, length) = (id_of(catalogue.cell(module, "facility")), length.unwrap_or_default());
                let reaches = catalogue.cell(module, "reach").as_number().is_none_or(|reach| length <= reach);
                if reaches && only.is_none_or(|only| Some(only) == id_of(id)) {
                    let [capacity, cost, per_length, port] =
                        ["capacity", "cost", "cost_per_length", "port_cost"]
                            .map(|column| number(catalogue, module, column));
                    offer(
                        catalogue.cell(module, "id").to_string(),
                        capacity,
                        cost + per_length * length + 2.0 * port,
                    );
                }
            }
        }
        modules
    }
}

/// For the links whose facilities have no column `metric` of the user's own.
fn assume_metrics(links: &mut Table, held: &[(usize, f64)]) -> Option<Assumption> {
    let widest = held.iter().map(|&(_, bandwidth)| bandwidth).fold(0.0, f64::max);
    let lacking = Vec::from_iter((0..links.len()).filter(|&link| links.cell(link, "metric").is_empty()));
    for &link in &lacking {
        links.set(link, "metric", (METRICS[0] * widest / held[link].1).round().min(METRICS[1]).into());
        links.set(link, ASSUMED, vec!["metric"].into());
    }
    let text = "The metrics are inverse to the bandwidth, as OSPF sets them. Give the facilities a column named metric for your own.";
    (!lacking.is_empty()).then(|| Assumption::new([None, Some("links"), Some("metric")], text.to_owned()))
}

fn about(table: &str, text: &str) -> Assumption {
    Assumption::new([None, Some(table), None], text.to_owned())
}

fn table<'a>(tables: &'a Tables, name: &str) -> &'a Table {
    const NO_ROWS: &Table = &Table::EMPTY;
    tables.get(name).unwrap_or(NO_ROWS)
}

/// 0 if it is not given.
fn number(table: &Table, row: usize, column: &str) -> f64 {
    table.cell(row, column).as_number().unwrap_or_default()
}

fn copy(table: &Table, rows: impl Iterator<Item = usize>, columns: &[&str]) -> Table {
    let columns = Vec::from_iter(columns.iter().copied().filter(|column| table.has_values(column)));
    let mut copy = Table::new(&columns);
    rows.for_each(|row| copy.push(columns.iter().map(|column| table.cell(row, column).clone())));
    copy
}
