//! What a design installs and reroutes, and what each node and link does in it.

use std::collections::BTreeSet;

use trunkline_core::contract::{Choices, Fact, Item, Resilience, Row, Stock, Studied, Unit, counted};

use super::describe::MONEY;
use super::evaluate::{loads, multiplexing, present_value};
use super::tables::{capacity, equipped_links, is_equipped};
use super::{Design, Expansion, failures};

pub const UNITS: &str = "Units";
pub const CIRCUITS: &str = "Circuits";
pub const REROUTED: &str = "Rerouted circuits";
const SWITCHES: &str = "Switch units";
const PORTS: &str = "Switched circuits";
const MULTIPLEXERS: &str = "Multiplexing";
pub const IN_UNITS: Unit = Unit::plain("units");

impl Expansion {
    /// A line for a link, and a point for a tandem.
    pub(super) fn place(&self, link: usize) -> Vec<usize> {
        self.links[link].ends[..if link < self.link_count { 2 } else { 1 }].to_vec()
    }

    /// A tandem may have the id of a link, so it is called a tandem.
    pub(super) fn title(&self, link: usize) -> String {
        format!("{}{}", if link < self.link_count { "" } else { "Tandem " }, self.links[link].id)
    }

    /// Units or circuits.
    pub(super) fn slot_item(&self, slot: usize, amount: f64) -> Item {
        let (link, system, period) = self.locate(slot);
        let (system, year) = (&self.systems[system], self.years[period]);
        Item::new(format!("{}: {}, year {year}", self.title(link), system.id))
            .of_type(format!("year {year}, {}", system.id))
            .amount(amount)
            .through("nodes", self.place(link))
    }

    pub(super) fn reroute_item(&self, route: usize, period: usize, circuits: f64) -> Item {
        let (link, via) = (self.routes[route].link, self.routes[route].final_links());
        let via = Vec::from_iter(via.iter().map(|&link| &*self.links[link].id)).join(", ");
        let name = format!("{} via {via}, year {}", self.links[link].id, self.years[period]);
        Item::new(name)
            .of_type(format!("year {}", self.years[period]))
            .amount(circuits)
            .through("nodes", self.stops(route))
    }
}

impl Studied for Expansion {
    fn recommendation(&self, design: &Design) -> String {
        let added = || design.installs.iter().enumerate().filter(|(_, install)| install.units > 0);
        let Some(first) = added().map(|(slot, _)| self.locate(slot).2).min() else {
            return "Install no new unit.".to_owned();
        };
        let mut parts = Vec::new();
        for (at_tandems, units, word, places) in [
            (false, ["unit", "units"], "on", ["link", "links"]),
            (true, ["switch unit", "switch units"], "at", ["tandem", "tandems"]),
        ] {
            let own =
                || added().filter(|&(slot, _)| self.tandems().contains(&self.locate(slot).0) == at_tandems);
            let links: BTreeSet<_> = own().map(|(slot, _)| self.locate(slot).0).collect();
            let units = counted(own().map(|(_, install)| install.units as usize).sum(), units);
            parts.extend(
                (!links.is_empty()).then(|| format!("{units} {word} {}", counted(links.len(), places))),
            );
        }
        format!("Install {}, starting in year {}.", parts.join(" and "), self.years[first])
    }

    fn inventory(&self, design: &Design) -> Vec<Stock> {
        // Of the links, and of the tandems.
        let [mut units, mut circuits] = [(); 2].map(|()| [Vec::new(), Vec::new()]);
        let mut multiplexers = Vec::new();
        for (slot, (install, prices)) in design.installs.iter().zip(&self.prices).enumerate() {
            let ((link, _, period), at_ends) = (self.locate(slot), self.multiplexing[slot]);
            let item = |amount: f64, price: f64| {
                self.slot_item(slot, amount).cost(amount * price * self.discounts[period])
            };
            let (kind, at_nodes) = (usize::from(link >= self.link_count), multiplexing(self, design, slot));
            units[kind]
                .extend((install.units > 0).then(|| item(install.units.into(), prices.unit - at_ends.unit)));
            circuits[kind].extend(
                (install.circuits > 0.0).then(|| item(install.circuits, prices.circuit - at_ends.circuit)),
            );
            multiplexers.extend(
                (at_nodes > 0.0).then(|| self.slot_item(slot, 2.0 * install.circuits).cost(at_nodes)),
            );
        }
        let ([units, switches], [circuits, ports]) = (units, circuits);
        let mut stocks = vec![
            Stock::decided(UNITS, Some(IN_UNITS), units),
            Stock::decided(CIRCUITS, Some(Unit::CAPACITY), circuits),
            Stock::decided(REROUTED, Some(Unit::CAPACITY), reroutes(self, design)),
        ];
        if !self.switches().is_empty() {
            stocks.push(Stock::decided(SWITCHES, Some(IN_UNITS), switches));
            stocks.push(Stock::decided(PORTS, Some(Unit::CAPACITY), ports));
        }
        stocks.extend(
            (!multiplexers.is_empty())
                .then(|| Stock::implied(MULTIPLEXERS, Unit::plain("circuit ends"), multiplexers)),
        );
        stocks
    }

    fn choices(&self, design: Option<&Design>) -> Vec<Choices> {
        let equipped = design.into_iter().flat_map(|design| equipped_links(self, design));
        // To give up installed circuits is also to be rid of the parity that they call for.
        let has_circuits =
            self.links.iter().flat_map(|link| &link.installed).any(|install| install.circuits > 0.0);
        let only_restrict = !has_circuits || self.systems.iter().all(|system| system.parity == 0.0);
        let has_switch = |tandem| design.is_some_and(|design| is_equipped(self, design, tandem));
        vec![
            Choices { only_restrict, ..Choices::among("links", self.link_count, equipped) },
            Choices::new("tandems", self.tandems().map(has_switch)),
        ]
    }

    fn facts(&self, design: &Design, Row { table, index }: Row) -> Vec<Fact> {
        match table {
            "nodes" if index < self.node_ids.len() => node_facts(self, design, index),
            "links" if index < self.link_count => link_facts(self, design, index),
            "tandems" if index < self.tandems().len() => link_facts(self, design, self.link_count + index),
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
    let attached = || (0..plan.link_count).filter(touches);
    let passing = (plan.routes.iter().zip(&design.reroutes))
        .filter(|(route, _)| !touches(&route.link) && route.via.iter().any(touches))
        .map(|(_, amounts)| amounts[last]);
    let ending = attached().map(|link| plan.links[link].circuits[last]);
    let slots = attached().flat_map(|link| plan.link_slots(link));
    let mut facts = vec![
        Fact::new("Ending here in the last year", ending.sum(), Unit::CAPACITY),
        Fact::new("Passing through in the last year", passing.sum(), Unit::CAPACITY),
        Fact::new("Present value of its links", present_value(plan, design, slots), MONEY),
    ];
    if let Some(tandem) = plan.tandem_at(node) {
        facts.extend([
            Fact::new(
                "Switch capacity in the last year",
                capacity(plan, design, tandem, last),
                Unit::CAPACITY,
            ),
            Fact::new(
                "Present value of its switches",
                present_value(plan, design, plan.link_slots(tandem)),
                MONEY,
            ),
        ]);
    }
    facts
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
