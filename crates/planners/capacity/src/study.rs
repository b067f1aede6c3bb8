//! The capacity that a design holds, and what each node and facility does in it.

use std::collections::BTreeSet;

use trunkline_core::contract::{
    Choices, Fact, Item, Resilience, Row, Stock, Studied, Unit, counted, listed, number,
};
use trunkline_core::table::Tables;
use trunkline_run::order::Order;

use super::describe::{MONEY, PRICE};
use super::evaluate::{Traffic, spending};
use super::plan::Offer;
use super::summary::{full_in, present_value, routing_costs};
use super::{Capacity, Design, Holding, NEW, failures, peak, tables};

/// By tier.
pub const KINDS: [&str; 3] = ["Owned capacity", "Joint capacity", "New capacity"];

impl Capacity {
    pub(super) fn facility_item(&self, facility: usize, circuits: f64) -> Item {
        let facility = &self.facilities[facility];
        Item::new(&facility.id).amount(circuits).through("nodes", facility.ends)
    }

    /// Named such as "AB, 400G, 2028", at its present value. A bill sums those of one module and year, or of one size
    /// where each facility has modules of its own.
    fn bought_item(
        &self,
        facility: usize,
        year: usize,
        offer: Option<&Offer>,
        [amount, cost]: [f64; 2],
    ) -> Option<Item> {
        let year = self.years[year];
        let item = (amount > 0.0).then(|| self.facility_item(facility, amount).cost(year.value * cost))?;
        let dated = |module: Option<String>| {
            Vec::from_iter(module.into_iter().chain(year.calendar.map(|year| year.to_string()))).join(", ")
        };
        let name = dated(offer.map(|offer| self.modules[offer.module].to_string()));
        let size = offer.filter(|offer| offer.is_own).map(|offer| format!("size {}", number(offer.capacity)));
        let kind = if size.is_some() { dated(size) } else { name.clone() };
        Some(if name.is_empty() {
            item
        } else {
            Item { name: format!("{}, {name}", item.name), ..item }.of_type(kind)
        })
    }
}

impl Studied for Capacity {
    fn recommendation(&self, design: &Design) -> String {
        let facilities = counted(design.holders().count(), ["facility", "facilities"]);
        let buying = design.final_holdings().iter().filter(|holding| holding.tiers[NEW] > 0.0).count();
        let modules = |holdings: &[Holding]| {
            holdings.iter().flat_map(|holding| &holding.modules).sum::<f64>().round() as usize
        };
        let mut purchase = match buying {
            0 => "none".to_owned(),
            _ if self.has_catalogue => {
                format!(
                    "{} for {buying} of them",
                    counted(modules(design.final_holdings()), ["module", "modules"])
                )
            }
            _ => format!("new capacity on {buying} of them"),
        };
        if let [first, .., last] = &self.years[..]
            && let (Some(first), Some(last), 1..) = (first.calendar, last.calendar, buying)
        {
            purchase += &format!(" from {first} to {last}");
        }
        let protection = match self.failures.len() {
            0 => String::new(),
            count => format!(", so as to survive any one of {}", counted(count, ["failure", "failures"])),
        };
        format!("Hold capacity on {facilities}, and buy {purchase}{protection}.")
    }

    fn inventory(&self, design: &Design) -> Vec<Stock> {
        let mut tiers: [Vec<Item>; 3] = Default::default();
        let [mut modules, mut ports, mut fixed, mut routing]: [Vec<Item>; 4] = Default::default();
        for year in 0..self.years.len() {
            let mut orders = Vec::new();
            for (index, (facility, cost)) in
                self.facilities.iter().zip(routing_costs(self, design, year)).enumerate()
            {
                let (spent, item) = (spending(self, design, year, index), |offer, amounts| {
                    self.bought_item(index, year, offer, amounts)
                });
                // A module that comes from the catalogue is billed with its circuits.
                for tier in 0..if self.has_catalogue { NEW } else { tiers.len() } {
                    tiers[tier].extend(item(None, [spent.added.tiers[tier], spent.tiers[tier]]));
                }
                for (place, offer) in
                    facility.offers.iter().flatten().enumerate().filter(|_| self.has_catalogue)
                {
                    let count = spent.added.modules[place];
                    let cost = spent.modules[place] + count * offer.capacity * facility.tiers[NEW].price;
                    let port = item(Some(offer), [2.0 * count, spent.ports[place]])
                        .filter(|_| offer.port_cost > 0.0);
                    orders.extend(
                        item(Some(offer), [count, cost]).map(|module| (offer.capacity, module, port)),
                    );
                }
                fixed.extend(item(None, [f64::from(spent.fixed > 0.0), spent.fixed]));
                routing.extend(item(None, [cost / facility.routing_cost, cost]));
            }
            // A year's modules are listed from the smallest.
            orders.order_by(|a, b| a.0.total_cmp(&b.0));
            for (_, module, port) in orders {
                modules.push(module);
                ports.extend(port);
            }
        }
        let held = KINDS
            .into_iter()
            .zip(tiers)
            .map(|(kind, items)| Stock::decided(kind, Some(Unit::CAPACITY), items));
        let mut stocks = Vec::from_iter(held);
        if self.has_catalogue {
            stocks[NEW] = Stock::decided("Modules", Some(Unit::NONE), modules);
        }
        let implied = [
            ("Ports", Unit::NONE, ports),
            ("Fixed costs", Unit::NONE, fixed),
            ("Traffic carried", Unit::CAPACITY, routing),
        ];
        let implied = implied.into_iter().filter(|(_, _, items)| !items.is_empty());
        stocks.extend(implied.map(|(kind, unit, items)| Stock::implied(kind, unit, items)));
        stocks
    }

    fn choices(&self, design: Option<&Design>) -> Vec<Choices> {
        let holders = design.into_iter().flat_map(Design::holders);
        vec![Choices { may_idle: true, ..Choices::among("facilities", self.facilities.len(), holders) }]
    }

    fn facts(&self, design: &Design, Row { table, index }: Row) -> Vec<Fact> {
        match table {
            "nodes" if index < self.nodes.len() => node_facts(self, design, index),
            "facilities" if index < self.facilities.len() => facility_facts(self, design, index),
            _ => Vec::new(),
        }
    }

    fn omitted_tables(&self, design: &Design) -> Tables {
        tables::omitted(self, design)
    }

    fn unprotected(&self, design: &Design) -> Option<String> {
        let paired = self.demands.iter().filter(|demand| demand.is_paired).count();
        if paired > 0 && paired == self.demands.len() {
            return None;
        }
        if self.failures.is_empty() {
            let what = if paired > 0 { "Only the demands with two routes are" } else { "Nothing is" };
            return Some(format!("{what} protected: the design is not sized to survive any failure."));
        }
        let alone = self.failures.iter().filter(|failure| !failure.is_group);
        let survived = BTreeSet::from_iter(alone.flat_map(|failure| &failure.facilities));
        let exposed = design.holders().filter(|facility| !survived.contains(facility));
        let names = Vec::from_iter(exposed.map(|facility| &self.facilities[facility].id));
        (!names.is_empty()).then(|| {
            format!("These are not protected, so their failure may lose traffic: {}.", listed(names))
        })
    }

    fn resilience<'a>(&'a self, design: &'a Design) -> Option<Box<dyn Resilience + 'a>> {
        Some(Box::new(failures::Restoration::new(self, design)))
    }
}

/// Traffic and capacity are those of the last year.
fn node_facts(plan: &Capacity, design: &Design, node: usize) -> Vec<Fact> {
    let touches = |&facility: &usize| plan.facilities[facility].ends.contains(&node);
    let (mut ending, mut passing) = (vec![0.0; plan.periods], vec![0.0; plan.periods]);
    for traffic in Traffic::of_year(plan, design, plan.years.len() - 1) {
        for route in &traffic.routes {
            match route.facilities.iter().filter(|facility| touches(facility)).count() {
                0 => {}
                1 => ending[traffic.period] += traffic.carried_by(route),
                _ => passing[traffic.period] += traffic.carried_by(route),
            }
        }
    }
    let attached = || design.holders().filter(touches);
    let holdings = || attached().map(|index| &design.final_holdings()[index]);
    let mut facts = vec![
        Fact::new("Peak traffic ending here", peak(&ending), Unit::CAPACITY),
        Fact::new("Peak traffic passing through", peak(&passing), Unit::CAPACITY),
        Fact::new(
            "Held on its facilities",
            holdings().flat_map(|holding| holding.tiers).sum(),
            Unit::CAPACITY,
        ),
        Fact::new(
            "Cost of its facilities",
            attached().map(|index| present_value(plan, design, index)).sum(),
            MONEY,
        ),
    ];
    let ports = holdings().flat_map(|holding| &holding.modules).sum();
    facts.extend(plan.has_catalogue.then(|| Fact::new("New ports", ports, Unit::NONE)));
    facts
}

fn facility_facts(plan: &Capacity, design: &Design, index: usize) -> Vec<Fact> {
    let (facility, holding, year) =
        (&plan.facilities[index], &design.final_holdings()[index], plan.years.len() - 1);
    let (mut loads, mut in_failures, total) = (Vec::new(), Vec::new(), holding.tiers.iter().sum());
    for traffic in Traffic::of_year(plan, design, year) {
        loads.push(traffic.loads[index].needs(plan));
        in_failures
            .extend((0..plan.failures.len()).map(|failure| traffic.loads_in(failure)[index].needs(plan)));
    }
    let mut facts = vec![
        Fact::new("Held", total, Unit::CAPACITY),
        Fact::new("Cost", present_value(plan, design, index), MONEY),
        Fact::new("Peak load", peak(&loads), Unit::CAPACITY),
    ];
    facts.extend(
        (!in_failures.is_empty())
            .then(|| Fact::new("Peak load in a failure", peak(&in_failures), Unit::CAPACITY)),
    );
    facts.extend(Fact::share("Mean utilisation", loads.iter().sum(), total * plan.periods as f64));
    let full = full_in(plan, design, year, index, peak(&loads).max(peak(&in_failures)));
    let years_left = full.zip(plan.years[year].calendar).map(|(full, last)| full - f64::from(last) - 1.0);
    facts.extend(
        years_left
            .filter(|_| total > 0.0)
            .map(|years| Fact::new("Years of room after the plan's last", years, Unit::NONE)),
    );
    let tiers = KINDS.into_iter().zip(holding.tiers).filter(|&(_, circuits)| circuits > 0.0);
    facts.extend(tiers.map(|(kind, circuits)| Fact::new(kind, circuits, Unit::CAPACITY)));
    if plan.has_catalogue {
        let bought =
            facility.offers.iter().flatten().zip(&holding.modules).filter(|&(_, &count)| count > 0.0);
        facts.extend(bought.map(|(offer, &value)| Fact {
            label: format!("Modules of {}", plan.modules[offer.module]),
            value,
            unit: Unit::NONE,
        }));
    } else {
        facts.push(Fact::new("Price of new capacity", facility.tiers[NEW].price, PRICE));
    }
    facts
}
