//! What a design leases, and what each site does in it.

use trunkline_core::contract::{
    Choices, Fact, Item, Resilience, Row, Stock, Studied, Unit, counted, counted_at,
};

use super::describe::{ERLANGS, MINUTES, MONTHLY};
use super::evaluate::{Bill, Office, homing_cost, hub_cost};
use super::failures::Overflow;
use super::{Access, Design, Homing};

pub const DS1: Unit = Unit::plain("DS1s");
pub const DS3: Unit = Unit::plain("DS3s");
pub const HUBS: &str = "Hubs";
pub const HOMINGS: &str = "DS1s";

impl Access {
    pub(super) fn site_item(&self, site: usize) -> Item {
        Item::new(&self.sites[site].id).through("sites", [site])
    }

    /// A line, or a point where both ends are the same.
    pub(super) fn line_item(&self, from: usize, to: usize) -> Item {
        Item::between(&self.sites[from].id, &self.sites[to].id)
            .through("sites", [from].into_iter().chain((to != from).then_some(to)))
    }
}

impl Studied for Access {
    fn recommendation(&self, design: &Design) -> String {
        let total = |amounts: &mut dyn Iterator<Item = u32>| amounts.map(|amount| amount as usize).sum();
        let ds1 = counted(total(&mut design.homings.iter().map(|homing| homing.ds1)), ["DS1", "DS1s"]);
        let ds3 = counted(total(&mut design.ds3.iter().copied()), ["DS3", "DS3s"]);
        let hubs = counted_at(design.hubs().map(|hub| &*self.sites[hub].id), ["hub", "hubs"]);
        match design.hubs().next() {
            None => "Lease nothing, and send all traffic through the tandem.".to_owned(),
            Some(_) => {
                format!("Lease {ds1} and {ds3} through {hubs}, and send the overflow through the tandem.")
            }
        }
    }

    fn inventory(&self, design: &Design) -> Vec<Stock> {
        let at = |site: usize| self.site_item(site);
        let length = |from, to, lines: u32| {
            self.ends(from, to).map(|(from, to)| f64::from(lines) * self.ruler.length(from, to))
        };
        let hub = |hub: usize| {
            let ds3 = design.ds3[hub];
            at(hub).amount(ds3).length(length(hub, self.pop, ds3)).cost(hub_cost(self, hub, ds3))
        };
        let homing = |homing @ &Homing { site, hub, ds1 }: &Homing| {
            self.line_item(site, hub)
                .amount(ds1)
                .length(length(site, hub, ds1))
                .cost(homing_cost(self, homing))
        };
        let offices = Bill::new(self, design).offices.into_iter().enumerate();
        let overflows = offices
            .filter(|(_, office)| office.tandem_minutes > 0.0)
            .map(|(site, office)| at(site).amount(office.tandem_minutes).cost(office.tandem_cost));
        vec![
            Stock::decided(HUBS, Some(DS3), design.hubs().map(hub)),
            Stock::decided(HOMINGS, Some(DS1), design.homings.iter().map(homing)),
            Stock::implied("Tandem minutes", MINUTES, overflows),
        ]
    }

    fn choices(&self, design: Option<&Design>) -> Vec<Choices> {
        let is_hub = |site: usize| design.is_some_and(|design| design.ds3[site] > 0);
        let sites = self.sites.iter().enumerate();
        vec![Choices::new("sites", sites.map(|(index, site)| site.may_be_hub.then(|| is_hub(index))))]
    }

    fn facts(&self, design: &Design, row: Row) -> Vec<Fact> {
        if row.table != "sites" || row.index >= self.sites.len() {
            return Vec::new();
        }
        [hub_facts(self, design, row.index), office_facts(self, design, row.index)].concat()
    }

    fn resilience<'a>(&'a self, design: &'a Design) -> Option<Box<dyn Resilience + 'a>> {
        Some(Box::new(Overflow::new(self, design)))
    }
}

fn hub_facts(plan: &Access, design: &Design, hub: usize) -> Vec<Fact> {
    let (ds3, ds1) = (design.ds3[hub], design.ds1_by_hub()[hub] as f64);
    let Some(fill) = Fact::share("Fill of its DS3s", ds1, f64::from(ds3) * f64::from(plan.ds1_per_ds3))
    else {
        return Vec::new();
    };
    vec![
        Fact::new("To the POP", ds3.into(), DS3),
        Fact::new("Cost of the hub", hub_cost(plan, hub, ds3), MONTHLY),
        Fact::new("Homed here", ds1, DS1),
        Fact::count("Offices served", design.homings.iter().filter(|homing| homing.hub == hub).count()),
        fill,
    ]
}

fn office_facts(plan: &Access, design: &Design, site: usize) -> Vec<Fact> {
    let office = Office::new(plan, site, design.ds1_by_site()[site]);
    if office.minutes == 0.0 && office.ds1 == 0 {
        return Vec::new();
    }
    let homings = design.homings.iter().filter(|homing| homing.site == site);
    let mut facts = vec![
        Fact::new("Own traffic", office.minutes, MINUTES),
        Fact::new("Leased to its hubs", office.ds1 as f64, DS1),
        Fact::new("Cost of its DS1s", homings.map(|homing| homing_cost(plan, homing)).sum(), MONTHLY),
        Fact::new("Tandem cost", office.tandem_cost, MONTHLY),
    ];
    facts.extend(Fact::share("Carried direct", office.minutes - office.tandem_minutes, office.minutes));
    facts.push(Fact::new("Peak load", plan.sites[site].peak(), ERLANGS));
    facts
}
