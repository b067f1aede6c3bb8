//! The open sites, and what each site and area does in a design.

use trunkline_core::contract::{
    Build, Choices, Fact, Investment, Item, Resilience, Row, Stage, Stock, Studied, Unit, counted, counted_at,
};

use super::describe::MONEY;
use super::evaluate::{Service, cost, spent_in};
use super::failures::Cover;
use super::input::{Aim, Site};
use super::tables::{Catchment, Tally, new_in};
use super::{Assignment, Coverage, Design};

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
        let beside = match existing.len() {
            0 => String::new(),
            count => format!(", beside the {}", counted(count, ["that exists", "that exist"])),
        };
        let in_year = |year: usize| format!("{} in year {}", new_in(self, design, year), year + 1);
        match self.budgets.len() {
            0 | 1 => format!("Open {opening}{beside}."),
            years => {
                format!("Open {opening}{beside}: {}.", Vec::from_iter((0..years).map(in_year)).join(", "))
            }
        }
    }

    fn inventory(&self, design: &Design) -> Vec<Stock> {
        let item = |(place, &site): (usize, &usize)| match design
            .years
            .get(place)
            .filter(|_| !self.sites[site].existing)
        {
            Some(year) => self
                .site_item(site)
                .detail(format!("in year {}", year + 1))
                .of_type(format!("new in year {}", year + 1)),
            None => self.site_item(site),
        };
        vec![Stock::decided(OPEN_SITES, None, design.open.iter().enumerate().map(item))]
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
            "areas" if index < self.areas.len() => area_facts(self, design, index),
            _ => Vec::new(),
        }
    }

    fn investment(&self, design: &Design) -> Option<Result<Investment, String>> {
        if !self.has_costs {
            let advice = "The sites have no costs, so there is no money to weigh. Give the cost of a site (site_cost), or each site's own.";
            return Some(Err(advice.to_owned()));
        }
        if self.is_median {
            let advice = "The least distance serves every area with any sites, so they win no customers. Choose a goal of cover.";
            return Some(Err(advice.to_owned()));
        }
        let existing = design.open.iter().copied().filter(|&site| self.sites[site].existing);
        // Those whom one existing site serves today are no new customers once they have a second.
        let (today, years) =
            (Assignment::new(self, existing.collect(), 1), Assignment::by_year(self, design));
        let mut before = 0.0;
        let mut gains = years.iter().map(|year| {
            let service = Service::new(self, &year.open);
            let known = today.shares.iter().filter(|share| service.counts(share.area));
            let new = (year.served - known.map(|share| share.weight).sum::<f64>()).max(before);
            new - std::mem::replace(&mut before, new)
        });
        let build = match self.budgets.len() {
            0 => Build::Whole(Stage { cost: cost(self, design), homes: gains.next().unwrap_or_default() }),
            _ => Build::Yearly(
                gains
                    .enumerate()
                    .map(|(year, homes)| Stage { cost: spent_in(self, design, year), homes })
                    .collect(),
            ),
        };
        let note = "Each unit of weight counts as one home that may sign up. What existing sites cover does not count.";
        Some(Ok(Investment {
            build,
            homes_label: "Newly covered weight",
            unit_cost_labels: ["Cost per unit covered", "Cost per customer"],
            notes: vec![note.to_owned()],
        }))
    }

    fn resilience<'a>(&'a self, design: &'a Design) -> Option<Box<dyn Resilience + 'a>> {
        Some(Box::new(Cover::new(self, design)))
    }
}

fn area_facts(plan: &Coverage, design: &Design, area: usize) -> Vec<Fact> {
    let mut facts = vec![Fact::new("Weight", plan.areas[area].weight, Unit::NONE)];
    let in_reach = Service::new(plan, &design.open).sites_covering(area).count();
    facts.extend((!plan.is_median).then(|| Fact::count("Open sites in reach", in_reach)));
    for share in Assignment::at_end(plan, design).shares.iter().filter(|share| share.area == area) {
        let site = &plan.sites[share.site].id;
        facts.push(Fact { label: format!("Served by {site}"), value: share.weight, unit: Unit::NONE });
        facts.extend(share.distance.map(|value| Fact {
            label: format!("Distance to {site}"),
            value,
            unit: Unit::LENGTH,
        }));
    }
    facts
}

/// A closed site is tallied as if it were opened beside the others.
fn site_facts(plan: &Coverage, design: &Design, site: usize) -> Vec<Fact> {
    let (mut with_site, found) = (design.open.clone(), design.open.binary_search(&site));
    let place = found.unwrap_or_else(|place| {
        with_site.insert(place, site);
        place
    });
    let Catchment { areas, covered, alone, credited } = Tally::new(plan, &with_site).catchments[place];
    let (weight, capacity) =
        (|label, weight| Fact::new(label, weight, Unit::NONE), plan.sites[site].capacity);
    let (present, is_shared_out) = (Assignment::at_end(plan, design), plan.has_capacities || plan.is_median);
    let mut facts = Vec::new();
    match (found.is_ok(), is_shared_out) {
        (true, false) => facts.extend([
            weight("Covered weight", covered),
            weight("Covered by it alone", alone),
            weight("Credited weight", credited),
            weight("Weight served", present.loads[site]),
        ]),
        (true, true) => facts.push(weight("Weight served", present.loads[site])),
        (false, false) => facts.push(weight("Uncovered weight in reach", alone)),
        (false, true) => {
            let opened = Assignment::new(plan, with_site, plan.min_cover);
            facts.extend(
                (!plan.is_median).then(|| weight("Weight that it would add", opened.served - present.served)),
            );
            facts.push(weight("Weight that it would serve", opened.loads[site]));
        }
    }
    facts.extend(capacity.is_finite().then(|| weight("Capacity", capacity)));
    facts.extend(
        Fact::share("Utilisation", present.loads[site], capacity)
            .filter(|_| found.is_ok() && capacity.is_finite()),
    );
    if !plan.is_median {
        facts.extend((found.is_err() || is_shared_out).then(|| weight("Weight in reach", covered)));
        facts.push(Fact::count("Areas in reach", areas));
    }
    let year = design.years.get(place).filter(|_| found.is_ok() && !plan.sites[site].existing);
    facts.extend(year.map(|year| Fact::count("Opens in year", year + 1)));
    facts.extend(plan.has_costs.then(|| Fact::new("Cost to open", plan.sites[site].cost, MONEY)));
    facts
}
