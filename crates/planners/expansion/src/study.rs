//! What a design installs and reroutes, and what each node and link does in it.

use std::collections::BTreeSet;

use trunkline_core::contract::{Choices, Fact, Item, Resilience, Row, Stock, Studied, Unit, counted};
use trunkline_core::graph::nodes_along;

use super::describe::MONEY;
use super::evaluate::{loads, present_value};
use super::tables::{capacity, equipped_links};
use super::{Design, Expansion, Route, failures};

pub const UNITS: &str = "Units";
pub const CIRCUITS: &str = "Circuits";
pub const REROUTED: &str = "Rerouted circuits";
pub const IN_UNITS: Unit = Unit::plain("units");

impl Expansion {
    /// Units or circuits.
    pub(super) fn slot_item(&self, slot: usize, amount: f64) -> Item {
        let (link, system, period) = self.locate(slot);
        let (link, system, year) = (&self.links[link], &self.systems[system], self.years[period]);
        Item::new(format!("{}: {}, year {year}", link.id, system.id))
            .of_type(format!("year {year}, {}", system.id))
            .amount(amount)
            .through("nodes", link.ends)
    }

    pub(super) fn reroute_item(&self, route: usize, period: usize, circuits: f64) -> Item {
        let Route { link, ref via } = self.routes[route];
        let via = Vec::from_iter(via.iter().map(|&link| &*self.links[link].id)).join(", ");
        let name = format!("{} via {via}, year {}", self.links[link].id, self.years[period]);
        Item::new(name)
            .of_type(format!("year {}", self.years[period]))
            .amount(circuits)
            .through("nodes", self.stops(route))
    }

    /// The nodes along a route.
    pub(super) fn stops(&self, route: usize) -> Vec<usize> {
        let Route { link, ref via } = self.routes[route];
        nodes_along(self.links[link].ends[0], via.iter().map(|&link| self.links[link].ends))
    }
}

impl Studied for Expansion {
    fn recommendation(&self, design: &Design) -> String {
        let added = || design.installs.iter().enumerate().filter(|(_, install)| install.units > 0);
        let Some(first) = added().map(|(slot, _)| self.locate(slot).2).min() else {
            return "Install no new unit.".to_owned();
        };
        let units = counted(added().map(|(_, install)| install.units as usize).sum(), ["unit", "units"]);
        let links: BTreeSet<_> = added().map(|(slot, _)| self.locate(slot).0).collect();
        format!(
            "Install {units} on {}, starting in year {}.",
            counted(links.len(), ["link", "links"]),
            self.years[first]
        )
    }

    fn inventory(&self, design: &Design) -> Vec<Stock> {
        let (mut units, mut circuits) = (Vec::new(), Vec::new());
        for (slot, (install, prices)) in design.installs.iter().zip(&self.prices).enumerate() {
            let discount = self.discounts[self.locate(slot).2];
            let item = |amount: f64, price: f64| self.slot_item(slot, amount).cost(amount * price * discount);
            units.extend((install.units > 0).then(|| item(install.units.into(), prices.unit)));
            circuits.extend((install.circuits > 0.0).then(|| item(install.circuits, prices.circuit)));
        }
        vec![
            Stock::decided(UNITS, Some(IN_UNITS), units),
            Stock::decided(CIRCUITS, Some(Unit::CAPACITY), circuits),
            Stock::decided(REROUTED, Some(Unit::CAPACITY), reroutes(self, design)),
        ]
    }

    fn choices(&self, design: Option<&Design>) -> Vec<Choices> {
        let equipped = design.into_iter().flat_map(|design| equipped_links(self, design));
        // To give up installed circuits is also to be rid of the parity that they call for.
        let has_circuits =
            self.links.iter().flat_map(|link| &link.installed).any(|install| install.circuits > 0.0);
        let only_restrict = !has_circuits || self.systems.iter().all(|system| system.parity == 0.0);
        vec![Choices { only_restrict, ..Choices::among("links", self.links.len(), equipped) }]
    }

    fn facts(&self, design: &Design, Row { table, index }: Row) -> Vec<Fact> {
        match table {
            "nodes" if index < self.node_count => node_facts(self, design, index),
            "links" if index < self.links.len() => link_facts(self, design, index),
            _ => Vec::new(),
        }
    }

    fn resilience<'a>(&'a self, design: &'a Design) -> Option<Box<dyn Resilience + 'a>> {
        Some(Box::new(failures::rerouting(self, design)))
    }
}

fn reroutes(plan: &Expansion, design: &Design) -> Vec<Item> {
    let mut items = Vec::new();
    for (route, amounts) in design.reroutes.iter().enumerate() {
        let used = amounts.iter().enumerate().filter(|&(_, &circuits)| circuits > 0.0);
        items.extend(used.map(|(period, &circuits)| plan.reroute_item(route, period, circuits)));
    }
    items
}

fn node_facts(plan: &Expansion, design: &Design, node: usize) -> Vec<Fact> {
    let last = plan.years.len() - 1;
    let touches = |&link: &usize| plan.links[link].ends.contains(&node);
    let attached = || (0..plan.links.len()).filter(touches);
    let passing = (plan.routes.iter().zip(&design.reroutes))
        .filter(|(route, _)| !touches(&route.link) && route.via.iter().any(touches))
        .map(|(_, amounts)| amounts[last]);
    let ending = attached().map(|link| plan.links[link].circuits[last]);
    let slots = attached().flat_map(|link| plan.link_slots(link));
    vec![
        Fact::new("Ending here in the last year", ending.sum(), Unit::CAPACITY),
        Fact::new("Passing through in the last year", passing.sum(), Unit::CAPACITY),
        Fact::new("Present value of its links", present_value(plan, design, slots), MONEY),
    ]
}

fn link_facts(plan: &Expansion, design: &Design, index: usize) -> Vec<Fact> {
    let (link, last) = (&plan.links[index], plan.years.len() - 1);
    let (load, held) = (loads(plan, design)[index][last].max(0.0), capacity(plan, design, index, last));
    let rerouted = link.routes.iter().map(|&route| design.reroutes[route][last]).sum();
    let rerouting =
        if link.high_usage { "Rerouted in the last year" } else { "Taken from others in the last year" };
    let added = plan.link_slots(index).map(|slot| design.installs[slot].units as usize).sum();
    let mut facts = vec![
        Fact::new("Load in the last year", load, Unit::CAPACITY),
        Fact::new("Present value", present_value(plan, design, plan.link_slots(index)), MONEY),
        Fact::count("Units added", added),
        Fact::new("Capacity in the last year", held, Unit::CAPACITY),
    ];
    facts.extend(Fact::share("Utilisation in the last year", load, held));
    facts.push(Fact::new(rerouting, rerouted, Unit::CAPACITY));
    let installed = plan.installed_capacity(index);
    facts.extend((installed > 0.0).then(|| Fact::new("Capacity at the start", installed, Unit::CAPACITY)));
    facts
}
