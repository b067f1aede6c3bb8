//! The network that a capacity design holds in its last year.

mod circuits;
mod equipment;
mod ip;
mod traffic;

use std::collections::HashMap;

pub use circuits::circuits;
pub use equipment::equipment;
pub use ip::ip_plan;
use trunkline_core::contract::{Plan, Problem};
use trunkline_core::geo::Position;
use trunkline_core::table::{Cell, Table};
use trunkline_studies::Subject;

use crate::tables::{NODE_COLUMNS, begin, copy, number, numbers, position, ruler, setting, table, text};

/// A facility that holds a smaller share of the most that any does holds only rounding errors.
const NOISE: f64 = 1e-9;

struct Held<'a> {
    subject: &'a Subject,
    facilities: &'a Table,
    /// None if the plan has no years.
    years: Vec<f64>,
    /// The facilities that hold anything.
    links: Vec<Link>,
}

struct Link {
    /// Among the facilities.
    row: usize,
    capacity: f64,
    length: Option<f64>,
}

/// A module as one link can have it.
struct Offer {
    name: String,
    capacity: f64,
    /// With its ports, its length and the price of its circuits.
    cost: f64,
    /// Other links may have it too.
    is_common: bool,
}

impl<'a> Held<'a> {
    fn of(subject: &'a Subject) -> Result<Self, Problem> {
        let is_design = subject.description.name == "capacity" && subject.result.objective.is_some();
        is_design
            .then_some(())
            .ok_or_else(|| Problem::general("Only a design of capacity can be checked under IP routing."))?;
        let [nodes, facilities] = ["nodes", "facilities"].map(|name| table(&subject.plan.tables, name));
        let mut held =
            Self { subject, facilities, years: numbers(setting(subject, "years")), links: Vec::new() };

        let capacities = held.result("capacities");
        let total =
            |row| ["owned", "joint", "new"].iter().map(|tier| number(capacities, row, tier)).sum::<f64>();
        let totals = HashMap::<_, _>::from_iter(
            held.of_last_year(capacities).map(|row| (text(capacities, row, "facility"), total(row))),
        );
        let (least, ruler) = (NOISE * totals.values().copied().fold(1.0, f64::max), ruler(subject));
        let placed =
            (0..nodes.len()).filter_map(|row| Some((text(nodes, row, "id"), position(&ruler, nodes, row)?)));
        let positions = HashMap::<_, Position>::from_iter(placed);
        let link = |row: usize| {
            let capacity =
                totals.get(&text(facilities, row, "id")).copied().filter(|&total| total > least)?;
            let [from, to] = ["from", "to"].map(|end| positions.get(&text(facilities, row, end)));
            let length =
                facilities.cell(row, "length").as_number().or_else(|| Some(ruler.length(*from?, *to?)));
            Some(Link { row, capacity, length })
        };
        held.links = (0..facilities.len()).filter_map(link).collect();
        Ok(held)
    }

    fn result(&self, name: &str) -> &'a Table {
        table(&self.subject.result.tables, name)
    }

    fn setting(&self, name: &str) -> &'a Cell {
        setting(self.subject, name)
    }

    fn is_duplex(&self) -> bool {
        *self.setting("duplex") == Cell::Flag(true)
    }

    /// The rows of one of the result's tables.
    fn of_last_year<'t>(&self, table: &'t Table) -> impl Iterator<Item = usize> + use<'t> {
        let last = self.years.last().copied();
        (0..table.len()).filter(move |&row| table.cell(row, "year").as_number() == last)
    }

    /// Such as " in 2030".
    fn when(&self) -> String {
        self.years.last().map(|year| format!(" in {year}")).unwrap_or_default()
    }

    /// With its nodes.
    fn begin(&self, planner: &str, purpose: &str, carried: &str) -> Plan {
        let nodes = table(&self.subject.plan.tables, "nodes");
        begin(self.subject, planner, purpose, carried)
            .with_table("nodes", copy(nodes, 0..nodes.len(), &NODE_COLUMNS))
    }

    fn copy_links(&self, columns: &[&str]) -> Table {
        copy(self.facilities, self.links.iter().map(|link| link.row), columns)
    }

    fn id(&self, link: &Link) -> String {
        text(self.facilities, link.row, "id")
    }

    /// By link, at the plan's own prices.
    fn offers(&self) -> Vec<Vec<Offer>> {
        let (catalogue, mut by_facility) =
            (table(&self.subject.plan.tables, "modules"), HashMap::<_, Vec<_>>::new());
        (0..catalogue.len())
            .for_each(|row| by_facility.entry(text(catalogue, row, "facility")).or_default().push(row));
        let of_link = |link: &Link| {
            let (length, price) =
                (link.length.unwrap_or_default(), number(self.facilities, link.row, "new_cost"));
            let offer = |name, capacity: f64, cost: f64, is_common| Offer {
                name,
                capacity,
                cost: cost + capacity * price,
                is_common,
            };
            let size = self.setting("module").as_number().filter(|&size| size > 0.0);
            let only =
                size.map(|size| offer(format!("{size} {}", self.setting("capacity_unit")), size, 0.0, true));
            let rows = [String::new(), self.id(link)]
                .into_iter()
                .filter_map(|facility| by_facility.get(&facility))
                .flatten();
            let reaches =
                |&&row: &&usize| catalogue.cell(row, "reach").as_number().is_none_or(|reach| length <= reach);
            let listed = rows.filter(reaches).map(|&row| {
                let [capacity, cost, per_length, port] = ["capacity", "cost", "cost_per_length", "port_cost"]
                    .map(|column| number(catalogue, row, column));
                offer(
                    text(catalogue, row, "id"),
                    capacity,
                    cost + per_length * length + 2.0 * port,
                    catalogue.cell(row, "facility").is_empty(),
                )
            });
            only.into_iter().chain(listed).collect()
        };
        self.links.iter().map(of_link).collect()
    }
}
