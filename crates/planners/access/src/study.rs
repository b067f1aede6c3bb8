//! What a design leases, and what each site does in it.

use trunkline_core::contract::{
    Choices, Fact, Item, Resilience, Row, Stock, Studied, Unit, counted, counted_at,
};

use super::catalogue::Facility;
use super::describe::{ERLANGS, MINUTES, MONTHLY};
use super::evaluate::{Bill, Office, circuits_by_site, homing_cost, loads_and_rooms, trunks_at, trunks_cost};
use super::failures::Overflow;
use super::{Access, Design, Homing, Trunks};

pub const HUBS: &str = "Hubs";

/// What the facilities of one leg are called.
#[derive(Clone, Copy)]
pub struct Terms {
    /// One, and several.
    pub nouns: [&'static str; 2],
    pub heading: &'static str,
    pub unit: Unit,
}

impl Access {
    /// Of the office leg, and of the hub leg.
    pub(super) fn terms(&self) -> [Terms; 2] {
        let terms = |nouns: [&'static str; 2], heading| Terms { nouns, heading, unit: Unit::plain(nouns[1]) };
        let [has_lines, has_trunks] = self.catalogued();
        [
            if has_lines { terms(["line", "lines"], "Office lines") } else { terms(["DS1", "DS1s"], "DS1s") },
            if has_trunks { terms(["trunk", "trunks"], "Trunks") } else { terms(["DS3", "DS3s"], "DS3s") },
        ]
    }

    pub(super) fn site_item(&self, site: usize) -> Item {
        Item::new(&self.sites[site].id).through("sites", [site])
    }

    /// A line, or a point where both ends are the same.
    pub(super) fn line_item(&self, from: usize, to: usize) -> Item {
        Item::between(&self.sites[from].id, &self.sites[to].id)
            .through("sites", [from].into_iter().chain((to != from).then_some(to)))
    }
}

/// A facility of the catalogue is named, and billed by itself.
pub fn of_facility(item: Item, facility: &Facility) -> Item {
    match facility.row {
        Some(_) => Item { name: format!("{}: {}", item.name, facility.id), ..item }.of_type(&facility.id),
        None => item,
    }
}

/// Such as "3 DS3s", or "3 trunks (2 × DS3, 1 × OC-3)". `counts` has each lease's facility and count.
fn name_leases(leg: &[Facility], terms: Terms, counts: &mut dyn Iterator<Item = (usize, u32)>) -> String {
    let mut totals = vec![0; leg.len()];
    counts.for_each(|(facility, count)| totals[facility] += count as usize);
    let listed = leg.iter().zip(&totals).filter(|(facility, total)| facility.row.is_some() && **total > 0);
    let parts = Vec::from_iter(listed.map(|(facility, total)| format!("{total} × {}", facility.id)));
    let all = counted(totals.iter().sum(), terms.nouns);
    if parts.is_empty() { all } else { format!("{all} ({})", parts.join(", ")) }
}

impl Studied for Access {
    fn recommendation(&self, design: &Design) -> String {
        let [lines, trunks] = self.terms();
        let ds1 = name_leases(&self.lines, lines, &mut design.homings.iter().map(|at| (at.line, at.ds1)));
        let ds3 =
            name_leases(&self.trunks, trunks, &mut design.trunks.iter().map(|at| (at.trunk, at.leased)));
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
        let (mut hubs, mut riding) = (Vec::new(), Vec::new());
        for &Trunks { hub, trunk, leased, multiplexers } in &design.trunks {
            let cost = |leased, multiplexers| trunks_cost(self, &Trunks { hub, trunk, leased, multiplexers });
            let (item, further) =
                (|| of_facility(at(hub), &self.trunks[trunk]), multiplexers.saturating_sub(leased));
            hubs.extend((leased > 0).then(|| {
                item().amount(leased).length(length(hub, self.pop, leased)).cost(cost(leased, leased))
            }));
            riding.extend((further > 0).then(|| item().amount(further).cost(cost(0, further))));
        }
        let homing = |homing @ &Homing { site, hub, line, ds1 }: &Homing| {
            of_facility(self.line_item(site, hub), &self.lines[line])
                .amount(ds1)
                .length(length(site, hub, ds1))
                .cost(homing_cost(self, homing))
        };
        let offices = Bill::new(self, design).offices.into_iter().enumerate();
        let overflows = offices
            .filter(|(_, office)| office.tandem_minutes > 0.0)
            .map(|(site, office)| at(site).amount(office.tandem_minutes).cost(office.tandem_cost));
        let [lines, trunks] = self.terms();
        let mut stocks = vec![Stock::decided(HUBS, Some(trunks.unit), hubs)];
        if self.trunks.iter().any(|trunk| trunk.carries.is_some()) {
            stocks.push(Stock::decided("Further multiplexers", Some(Unit::plain("multiplexers")), riding));
        }
        stocks.push(Stock::decided(lines.heading, Some(lines.unit), design.homings.iter().map(homing)));
        stocks.push(Stock::implied("Tandem minutes", MINUTES, overflows));
        stocks
    }

    fn choices(&self, design: Option<&Design>) -> Vec<Choices> {
        let is_hub = |site: usize| design.is_some_and(|design| !trunks_at(design, site).is_empty());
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
    let ([lines, trunks], own, [load, room]) =
        (plan.terms(), trunks_at(design, hub), loads_and_rooms(plan, design)[hub]);
    let Some(fill) = Fact::share("", load as f64, room as f64) else { return Vec::new() };
    let served = design.by_site().filter(|homings| homings.iter().any(|homing| homing.hub == hub));
    let mut facts = vec![
        Fact::new("To the POP", design.ds3()[hub].into(), trunks.unit),
        Fact::new("Cost of the hub", own.iter().map(|trunks| trunks_cost(plan, trunks)).sum(), MONTHLY),
        Fact::new("Homed here", design.ds1_by_hub()[hub] as f64, lines.unit),
        Fact::count("Offices served", served.count()),
        Fact { label: format!("Fill of its {}", trunks.nouns[1]), ..fill },
    ];
    for at in own.iter().filter(|_| plan.trunks.len() > 1) {
        let label = format!("Multiplexers of {}", plan.trunks[at.trunk].id);
        facts.push(Fact { label, ..Fact::count("", at.multiplexers as usize) });
    }
    facts
}

fn office_facts(plan: &Access, design: &Design, site: usize) -> Vec<Fact> {
    let (office, [lines, _]) = (Office::new(plan, site, circuits_by_site(plan, design)[site]), plan.terms());
    if office.minutes == 0.0 && office.circuits == 0 {
        return Vec::new();
    }
    let cost = design
        .homings
        .iter()
        .filter(|homing| homing.site == site)
        .map(|homing| homing_cost(plan, homing))
        .sum();
    let mut facts = vec![
        Fact::new("Own traffic", office.minutes, MINUTES),
        Fact::new("Leased to its hubs", design.ds1_by_site()[site] as f64, lines.unit),
        Fact { label: format!("Cost of its {}", lines.nouns[1]), ..Fact::new("", cost, MONTHLY) },
        Fact::new("Tandem cost", office.tandem_cost, MONTHLY),
    ];
    facts.extend(Fact::share("Carried direct", office.minutes - office.tandem_minutes, office.minutes));
    facts.push(Fact::new("Peak load", plan.sites[site].peak(), ERLANGS));
    facts
}
