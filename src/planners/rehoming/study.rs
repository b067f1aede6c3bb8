//! What a design moves and builds, and what each office and POP is worth in it.

use super::describe::{MILES, MONEY, TRUNKS};
use super::evaluate::Account;
use super::{Design, Region, Rehoming, peak};
use crate::contract::{Choices, Fact, Item, Resilience, Row, Stock, Studied, Unit, counted};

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
        let new_pop = candidate.pop.as_ref().filter(|_| !offices.is_empty());
        let office = |&index: &usize| {
            Item::new(&self.offices[index].id)
                .detail(format!("to {}", candidate.name()))
                .cost(-candidate.savings[index])
                .through("offices", [index])
        };
        let facility = account.technology.map(|technology| {
            let item = match new_pop.zip(self.old_pop.as_ref()) {
                Some((new, old)) => Item::between(&new.id, &old.id).through("pops", [new.row, old.row]),
                None => Item::between("New POP", "old POP"),
            };
            item.detail(&technology.id).amount(account.trunks).cost(account.facility_cost)
        });
        vec![
            Stock::decided(
                "New POPs",
                None,
                new_pop.map(|pop| Item::new(&pop.id).through("pops", [pop.row])),
            ),
            Stock::decided("Facilities", Some(TRUNKS), facility),
            Stock::decided("Rehomed offices", None, offices.iter().map(office)),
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
