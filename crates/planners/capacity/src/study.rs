//! The capacity that a design holds, and what each node and facility does in it.

use std::collections::BTreeSet;

use trunkline_core::contract::{Choices, Fact, Item, Resilience, Row, Stock, Studied, Unit, counted, listed};

use super::describe::{MONEY, PRICE};
use super::evaluate::{costs, loads, loads_of, routes_during};
use super::{Capacity, Design, NEW, failures, peak};

/// By tier.
pub const KINDS: [&str; 3] = ["Owned capacity", "Joint capacity", "New capacity"];

impl Capacity {
    pub(super) fn facility_item(&self, facility: usize, circuits: f64) -> Item {
        let facility = &self.facilities[facility];
        Item::new(&facility.id).amount(circuits).through("nodes", facility.ends)
    }
}

impl Studied for Capacity {
    fn recommendation(&self, design: &Design) -> String {
        let holding = |tiers: &[usize]| {
            design.held.iter().filter(|held| tiers.iter().any(|&tier| held[tier] > 0.0)).count()
        };
        let facilities = counted(holding(&[0, 1, 2]), ["facility", "facilities"]);
        let purchase = match holding(&[NEW]) {
            0 => "none".to_owned(),
            buying => format!("new capacity on {buying} of them"),
        };
        let protection = match self.failures.len() {
            0 => String::new(),
            count => format!(", so as to survive any one of {}", counted(count, ["failure", "failures"])),
        };
        format!("Hold capacity on {facilities}, and buy {purchase}{protection}.")
    }

    fn inventory(&self, design: &Design) -> Vec<Stock> {
        let stock = |(tier, kind)| {
            let holding =
                design.held.iter().enumerate().filter(|(_, held): &(_, &[f64; 3])| held[tier] > 0.0);
            let items = holding.map(|(index, held)| {
                self.facility_item(index, held[tier]).cost(costs(&self.facilities[index], held)[tier])
            });
            Stock::decided(kind, Some(Unit::CAPACITY), items)
        };
        KINDS.into_iter().enumerate().map(stock).collect()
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

    fn unprotected(&self, design: &Design) -> Option<String> {
        if self.failures.is_empty() {
            return Some("Nothing is protected: the design is not sized to survive any failure.".to_owned());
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

fn node_facts(plan: &Capacity, design: &Design, node: usize) -> Vec<Fact> {
    let touches = |&facility: &usize| plan.facilities[facility].ends.contains(&node);
    let (mut ending, mut passing) = (vec![0.0; plan.periods], vec![0.0; plan.periods]);
    for route in design.routes.iter().filter(|route| route.facilities.iter().any(touches)) {
        let sums = if plan.demands[route.demand].ends.contains(&node) { &mut ending } else { &mut passing };
        sums[route.period] += route.circuits;
    }
    let attached = || design.holders().filter(touches);
    let cost = attached().flat_map(|index| costs(&plan.facilities[index], &design.held[index])).sum();
    vec![
        Fact::new("Peak traffic ending here", peak(&ending), Unit::CAPACITY),
        Fact::new("Peak traffic passing through", peak(&passing), Unit::CAPACITY),
        Fact::new(
            "Held on its facilities",
            attached().flat_map(|index| design.held[index]).sum(),
            Unit::CAPACITY,
        ),
        Fact::new("Cost of its facilities", cost, MONEY),
    ]
}

fn facility_facts(plan: &Capacity, design: &Design, index: usize) -> Vec<Fact> {
    let (facility, held, loads) = (&plan.facilities[index], &design.held[index], &loads(plan, design)[index]);
    let (total, [.., new]) = (held.iter().sum(), facility.tiers);
    let mut facts = vec![
        Fact::new("Held", total, Unit::CAPACITY),
        Fact::new("Cost", costs(facility, held).iter().sum(), MONEY),
        Fact::new("Peak load", peak(loads), Unit::CAPACITY),
    ];
    let during = |(failure, detours): (_, &Vec<_>)| {
        peak(&loads_of(plan, routes_during(plan, design, failure, detours).into_iter())[index])
    };
    let worst = plan.failures.iter().zip(&design.detours).map(during).reduce(f64::max);
    facts.extend(worst.map(|load| Fact::new("Peak load in a failure", load, Unit::CAPACITY)));
    facts.extend(Fact::share("Mean utilisation", loads.iter().sum(), total * plan.periods as f64));
    let tiers = KINDS.into_iter().zip(*held).filter(|&(_, circuits)| circuits > 0.0);
    facts.extend(tiers.map(|(kind, circuits)| Fact::new(kind, circuits, Unit::CAPACITY)));
    facts.push(Fact::new("Price of new capacity", new.price, PRICE));
    facts
}
