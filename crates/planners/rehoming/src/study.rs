//! What a design moves and builds, and what each office and POP is worth in it.

use trunkline_core::contract::{Choices, Fact, Item, Resilience, Row, Stock, Studied, Unit, counted};

use super::describe::{MILES, MONEY, TRUNKS};
use super::evaluate::{Account, cheapest_facility};
use super::{Candidate, Design, Region, Rehoming, peak};

pub const NEW_POPS: &str = "New POPs";
pub const FACILITIES: &str = "Facilities";
pub const REHOMED_OFFICES: &str = "Rehomed offices";

impl Candidate {
    /// `None` in a plan without POPs.
    pub(super) fn item(&self) -> Option<Item> {
        self.pop.as_ref().map(|pop| Item::new(&pop.id).through("pops", [pop.row]))
    }
}

impl Rehoming {
    pub(super) fn office_item(&self, candidate: &Candidate, office: usize) -> Item {
        Item::new(&self.offices[office].id)
            .detail(format!("to {}", candidate.name()))
            .cost(-candidate.savings[office])
            .through("offices", [office])
    }

    /// `None` for no trunks.
    pub(super) fn facility_item(&self, candidate: &Candidate, trunks: f64) -> Option<Item> {
        let (technology, cost) = cheapest_facility(self, candidate, trunks)?;
        let item = match candidate.pop.as_ref().zip(self.old_pop.as_ref()) {
            Some((new, old)) => Item::between(&new.id, &old.id).through("pops", [new.row, old.row]),
            None => Item::between("New POP", "old POP"),
        };
        Some(item.detail(&technology.id).of_type(&technology.id).amount(trunks).cost(cost))
    }
}

impl Studied for Rehoming {
    fn recommendation(&self, design: &Design) -> String {
        let Region { candidate, offices } = &design.chosen;
        let (moved, pop) =
            (counted(offices.len(), ["office", "offices"]), self.candidates[*candidate].name());
        match Account::new(self, &design.chosen).technology {
            _ if offices.is_empty() => "Leave every office on the old POP.".to_owned(),
            Some(technology) => {
                format!("Move {moved} to {pop}, and join that to the old POP by {}.", technology.id)
            }
            None => format!("Move {moved} to {pop}."),
        }
    }

    fn inventory(&self, design: &Design) -> Vec<Stock> {
        let Region { candidate, offices } = &design.chosen;
        let (candidate, account) = (&self.candidates[*candidate], Account::new(self, &design.chosen));
        vec![
            Stock::decided(NEW_POPS, None, candidate.item().filter(|_| !offices.is_empty())),
            Stock::decided(FACILITIES, Some(TRUNKS), self.facility_item(candidate, account.trunks)),
            Stock::decided(
                REHOMED_OFFICES,
                None,
                offices.iter().map(|&office| self.office_item(candidate, office)),
            ),
        ]
    }

    fn choices(&self, design: Option<&Design>) -> Vec<Choices> {
        let chosen = design.map(|design| &design.chosen);
        let moved = chosen.into_iter().flat_map(|region| region.offices.iter().copied());
        // The table of POPs is the old one and the candidates, or else there is none.
        let mut pops = vec![None; self.old_pop.as_ref().map_or(0, |_| self.candidates.len() + 1)];
        for (index, candidate) in self.candidates.iter().enumerate() {
            if let Some(pop) = &candidate.pop {
                pops[pop.row] = Some(chosen.is_some_and(|region| region.candidate == index));
            }
        }
        vec![Choices::among("offices", self.offices.len(), moved), Choices::new("pops", pops)]
    }

    fn facts(&self, design: &Design, Row { table, index }: Row) -> Vec<Fact> {
        match table {
            "offices" if index < self.offices.len() => office_facts(self, &design.chosen, index),
            "pops" if self.old_pop.as_ref().is_some_and(|pop| pop.row == index) => vec![
                Fact::count("Offices that stay", self.offices.len() - design.chosen.offices.len()),
                Fact::new("From the new POP", Account::new(self, &design.chosen).trunks, TRUNKS),
            ],
            "pops" => candidate_facts(self, design, index).unwrap_or_default(),
            _ => Vec::new(),
        }
    }

    fn resilience<'a>(&'a self, _design: &'a Design) -> Option<Box<dyn Resilience + 'a>> {
        None
    }
}

/// What moving the office adds, with every other office where the design has it.
fn office_facts(plan: &Rehoming, region: &Region, office: usize) -> Vec<Fact> {
    let mut others = region.clone();
    others.offices.retain(|&other| other != office);
    let without = Account::new(plan, &others);
    others.offices.push(office);
    let with = Account::new(plan, &others);
    let saving = plan.candidates[region.candidate].savings[office];
    let cost = with.facility_cost - without.facility_cost;
    vec![
        Fact::new("Net saving of moving it", saving - cost, MONEY),
        Fact::new("Access saving", saving, MONEY),
        Fact::new("Facility cost that it adds", cost, MONEY),
        Fact::new("Facility size that it adds", with.trunks - without.trunks, TRUNKS),
        Fact::new("Peak load", peak(&plan.offices[office].load), Unit::NONE),
    ]
}

/// A candidate that the design does not rank has only its distance.
fn candidate_facts(plan: &Rehoming, design: &Design, row: usize) -> Option<Vec<Fact>> {
    let index = (plan.candidates.iter())
        .position(|candidate| candidate.pop.as_ref().is_some_and(|pop| pop.row == row))?;
    let mut facts = Vec::new();
    if let Some(region) =
        [&design.chosen].into_iter().chain(&design.rivals).find(|region| region.candidate == index)
    {
        let account = Account::new(plan, region);
        facts.extend([
            Fact::new("Net saving", account.net_saving(), MONEY),
            Fact::count("Offices", region.offices.len()),
            Fact::new("Access savings", account.savings, MONEY),
            Fact::new("Facility cost", account.facility_cost, MONEY),
            Fact::new("Facility size", account.trunks, TRUNKS),
        ]);
    }
    facts.push(Fact::new("To the old POP", plan.candidates[index].miles, MILES));
    Some(facts)
}
