//! The open sites, and what each site and area does in a design.

use super::evaluate::Service;
use super::failures::Cover;
use super::tables::{Catchment, Tally};
use super::{Coverage, Design};
use crate::contract::{Choices, Fact, Item, Resilience, Row, Stock, Studied, Unit, counted_at};

pub const OPEN_SITES: &str = "Open sites";

impl Coverage {
    pub(super) fn site_item(&self, site: usize) -> Item {
        Item::new(&self.sites[site].id).through("sites", [site])
    }
}

impl Studied for Coverage {
    fn recommendation(&self, design: &Design) -> String {
        format!(
            "Open {}.",
            counted_at(design.open.iter().map(|&site| &*self.sites[site].id), ["site", "sites"])
        )
    }

    fn inventory(&self, design: &Design) -> Vec<Stock> {
        vec![Stock::decided(OPEN_SITES, None, design.open.iter().map(|&site| self.site_item(site)))]
    }

    fn choices(&self, design: Option<&Design>) -> Vec<Choices> {
        let open = design.into_iter().flat_map(|design| design.open.iter().copied());
        vec![Choices::among("sites", self.sites.len(), open)]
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
    if found.is_ok() {
        let credited = weight("Credited weight", credited);
        vec![weight("Covered weight", covered), weight("Covered by it alone", alone), credited, areas]
    } else {
        vec![weight("Uncovered weight in reach", alone), weight("Weight in reach", covered), areas]
    }
}
