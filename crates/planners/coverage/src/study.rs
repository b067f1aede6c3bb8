//! The open sites, and what each site and area does in a design.

use trunkline_core::contract::{
    Build, Choices, Fact, Investment, Item, Resilience, Row, Stage, Stock, Studied, Unit, counted, counted_at,
};

use super::describe::MONEY;
use super::evaluate::{Service, cost};
use super::failures::Cover;
use super::input::{Aim, Site};
use super::tables::{Catchment, Tally};
use super::{Coverage, Design};

pub const OPEN_SITES: &str = "Open sites";

impl Coverage {
    pub(super) fn site_item(&self, site: usize) -> Item {
        let Site { id, existing, cost, .. } = &self.sites[site];
        let item = Item::new(id).detail(if *existing { "existing" } else { "" }).through("sites", [site]);
        let item = item.of_type(if *existing { "existing" } else { "new" });
        if self.has_costs || matches!(self.aim, Aim::Target(_)) { item.cost(*cost) } else { item }
    }
}

impl Studied for Coverage {
    fn recommendation(&self, design: &Design) -> String {
        let (existing, new): (Vec<_>, Vec<_>) =
            design.open.iter().map(|&site| &self.sites[site]).partition(|site| site.existing);
        let opening = counted_at(new.iter().map(|site| &*site.id), ["site", "sites"]);
        match existing.len() {
            0 => format!("Open {opening}."),
            count => format!("Open {opening}, beside the {}.", counted(count, ["that exists", "that exist"])),
        }
    }

    fn inventory(&self, design: &Design) -> Vec<Stock> {
        vec![Stock::decided(OPEN_SITES, None, design.open.iter().map(|&site| self.site_item(site)))]
    }

    fn choices(&self, design: Option<&Design>) -> Vec<Choices> {
        let open = design.into_iter().flat_map(|design| design.open.iter().copied());
        let mut choices = Choices::among("sites", self.sites.len(), open);
        choices
            .taken
            .iter_mut()
            .zip(&self.sites)
            .filter(|(_, site)| site.existing)
            .for_each(|(taken, _)| *taken = None);
        vec![choices]
    }

    fn facts(&self, design: &Design, Row { table, index }: Row) -> Vec<Fact> {
        match table {
            "sites" if index < self.sites.len() => site_facts(self, design, index),
            "areas" if index < self.areas.len() => vec![
                Fact::new("Weight", self.areas[index].weight, Unit::NONE),
                Fact::count("Open sites in reach", Service::new(self, design).sites_covering(index).count()),
            ],
            _ => Vec::new(),
        }
    }

    fn investment(&self, design: &Design) -> Option<Result<Investment, String>> {
        if !self.has_costs {
            let advice = "The sites have no costs, so there is no money to weigh. Give the cost of a site (site_cost), or each site's own.";
            return Some(Err(advice.to_owned()));
        }
        let service = Service::new(self, design);
        let is_new = |&area: &usize| {
            let sites = || service.sites_covering(area);
            sites().next().is_some() && sites().all(|site| !self.sites[site].existing)
        };
        let homes = (0..self.areas.len()).filter(is_new).fold(0.0, |sum, area| sum + self.areas[area].weight);
        let note = "Each unit of weight counts as one home that may sign up. What existing sites cover does not count.";
        Some(Ok(Investment {
            build: Build::Whole(Stage { cost: cost(self, design), homes }),
            homes_label: "Newly covered weight",
            unit_cost_labels: ["Cost per unit covered", "Cost per customer"],
            notes: vec![note.to_owned()],
        }))
    }

    fn resilience<'a>(&'a self, design: &'a Design) -> Option<Box<dyn Resilience + 'a>> {
        Some(Box::new(Cover::new(self, design)))
    }
}

/// A closed site is tallied as if it were opened beside the others.
fn site_facts(plan: &Coverage, design: &Design, site: usize) -> Vec<Fact> {
    let mut with_site = design.clone();
    let found = design.open.binary_search(&site);
    let place = found.unwrap_or_else(|place| {
        with_site.open.insert(place, site);
        place
    });
    let Catchment { areas, covered, alone, credited } = Tally::new(plan, &with_site).catchments[place];
    let weight = |label, weight| Fact::new(label, weight, Unit::NONE);
    let areas = Fact::count("Areas in reach", areas);
    let mut facts = if found.is_ok() {
        let credited = weight("Credited weight", credited);
        vec![weight("Covered weight", covered), weight("Covered by it alone", alone), credited, areas]
    } else {
        vec![weight("Uncovered weight in reach", alone), weight("Weight in reach", covered), areas]
    };
    facts.extend(plan.has_costs.then(|| Fact::new("Cost to open", plan.sites[site].cost, MONEY)));
    facts
}
