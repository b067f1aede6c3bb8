//! The methods in words.

mod list;
mod pseudocode;

use trunkline_core::contract::{
    Item, LayerStyle, Lock, MAX_NAMED, Mark, Narrated, StepDescription, Tone, Words, listed, number, tidy,
};

use super::describe::TRUNKS;
use super::methods::Step;
use super::study::{FACILITIES, NEW_POPS, REHOMED_OFFICES};
use super::{Piece, Rehoming};

const HOMINGS: &str = "New homings";

impl Narrated for Rehoming {
    fn pseudocode(&self, method: &str) -> &'static str {
        pseudocode::of(method)
    }

    fn tell(&self, step: &Step, words: &Words) -> StepDescription {
        let voice = |candidate| Narrator { plan: self, words, candidate };
        match *step {
            Step::List { candidate, rule, ref offices } => voice(candidate).list(rule, offices),
            Step::Add { candidate, office, rule, trunks, facility_cost, net_saving, to_beat } => {
                voice(candidate)
                    .add(office, rule, trunks, facility_cost, net_saving, to_beat)
                    .worth(net_saving)
            }
            Step::Cut { candidate, rule, kept, ref dropped, net_saving } => {
                voice(candidate).cut(rule, kept, dropped, net_saving).worth(net_saving)
            }
            Step::Range { candidate, technology, trunks, whole, bound, to_beat } => {
                voice(candidate).range(technology, trunks, whole, bound, to_beat)
            }
            Step::Exchange { candidate, ref before, ref after, net_saving } => {
                voice(candidate).exchange(before, after, net_saving).worth(net_saving)
            }
            Step::Choose { candidate, net_saving, ref rivals } => {
                voice(candidate).choose(net_saving, rivals).worth(net_saving)
            }
        }
    }

    fn looks(&self) -> Vec<LayerStyle> {
        vec![
            LayerStyle::new(HOMINGS, Tone::Secondary),
            LayerStyle::new(FACILITIES, Tone::Attention).sized(TRUNKS),
            LayerStyle::new(REHOMED_OFFICES, Tone::Secondary),
            LayerStyle::new(NEW_POPS, Tone::Primary).mark(Mark::Square),
        ]
    }

    fn show(&self, piece: &Piece, amount: f64) -> Vec<(&'static str, Item)> {
        match *piece {
            Piece::Pop { candidate } => {
                Vec::from_iter(self.candidates[candidate].item().map(|pop| (NEW_POPS, pop)))
            }
            Piece::Facility { candidate } => Vec::from_iter(
                self.facility_item(&self.candidates[candidate], amount).map(|item| (FACILITIES, item)),
            ),
            Piece::Office { candidate, office } => {
                let candidate = &self.candidates[candidate];
                let homing = candidate.pop.iter().map(|pop| {
                    let line = Item::between(&self.offices[office].id, &pop.id);
                    (HOMINGS, line.through("offices", [office]).through("pops", [pop.row]))
                });
                homing.chain([(REHOMED_OFFICES, self.office_item(candidate, office))]).collect()
            }
        }
    }
}

/// Speaks of one candidate, in the plan's own names and prices.
struct Narrator<'a> {
    plan: &'a Rehoming,
    words: &'a Words,
    candidate: usize,
}

impl Narrator<'_> {
    fn name(&self) -> &str {
        self.plan.candidates[self.candidate].name()
    }

    fn money(&self, amount: f64) -> String {
        self.words.money(amount)
    }

    fn pop_row(&self, candidate: usize) -> Option<usize> {
        self.plan.candidates[candidate].pop.as_ref().map(|pop| pop.row)
    }

    fn at_pop(&self, line: &'static str, text: String) -> StepDescription {
        StepDescription::new(line, text).at("pops", self.pop_row(self.candidate))
    }

    fn offices(&self, offices: &[usize]) -> String {
        let id = |&office: &usize| &self.plan.offices[office].id;
        match offices {
            [others @ .., last] if (2..=MAX_NAMED).contains(&offices.len()) => {
                format!("{} and {}", listed(others.iter().map(id)), id(last))
            }
            _ => listed(offices.iter().map(id)),
        }
    }

    fn range(
        &self,
        technology: usize,
        [fewest, most]: [f64; 2],
        whole: bool,
        bound: f64,
        to_beat: f64,
    ) -> StepDescription {
        let size =
            if fewest == most { trunks(most) } else { format!("{} to {}", number(fewest), trunks(most)) };
        let subject = format!("At {}, {} with {size}", self.name(), self.plan.technologies[technology].id);
        let offices = if whole { "with whole offices" } else { "if offices could move in part" };
        let best = self.money(to_beat);
        let text = if tidy(bound) > tidy(to_beat) {
            format!("{subject} might net up to {} {offices}, against the {best} in hand.", self.money(bound))
        } else if whole || !bound.is_finite() {
            format!("{subject} cannot beat the {best} in hand with whole offices, so it is ruled out.")
        } else {
            format!(
                "{subject} nets at most {}, against the {best} in hand, so it is ruled out.",
                self.money(bound)
            )
        };
        self.at_pop(if whole { "solve" } else { "relax" }, text)
    }

    fn exchange(&self, before: &[usize], after: &[usize], net_saving: f64) -> StepDescription {
        let only_in = |these: &[usize], those: &[usize]| -> Vec<_> {
            these.iter().copied().filter(|office| those.binary_search(office).is_err()).collect()
        };
        let (added, dropped) = (only_in(after, before), only_in(before, after));
        let changes = [("taking in", &added), ("leaving out", &dropped)].into_iter();
        let changes = changes.filter(|(_, offices)| !offices.is_empty());
        let changes: Vec<_> =
            changes.map(|(verb, offices)| format!("{verb} {}", self.offices(offices))).collect();
        let text = format!(
            "At {}, {} raises the net saving to {}.",
            self.name(),
            changes.join(" while "),
            self.money(net_saving)
        );
        StepDescription::new("exchange", text).at("offices", added).at("offices", dropped)
    }

    fn choose(&self, net_saving: f64, rivals: &[(usize, f64)]) -> StepDescription {
        let (name, net) = (self.name(), self.money(net_saving));
        let text = match rivals.iter().max_by(|a, b| a.1.total_cmp(&b.1)) {
            None => format!("The only candidate is {name}, with a net saving of {net}."),
            Some(_) if self.plan.candidates[self.candidate].lock == Lock::In => {
                format!("{name} is locked in, so it is chosen with its net saving of {net}.")
            }
            Some(&(next, saving)) => format!(
                "{name} leads with a net saving of {net}, and {} comes next with {}.",
                self.plan.candidates[next].name(),
                self.money(saving)
            ),
        };
        self.at_pop("choose", text).among("pops", rivals.iter().filter_map(|&(rival, _)| self.pop_row(rival)))
    }
}

fn trunks(count: f64) -> String {
    format!("{} {}", number(count), if count == 1.0 { "trunk" } else { "trunks" })
}
