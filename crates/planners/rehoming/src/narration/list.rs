//! A candidate's list of offices in words: how it is drawn up, walked and cut.

use trunkline_core::contract::{Lock, StepDescription, counted, number, tidy};

use super::{Narrator, trunks};
use crate::evaluate::cheapest_facility;
use crate::methods::Rule;
use crate::methods::ratio::own_peak;

impl Narrator<'_> {
    pub(super) fn list(&self, rule: Rule, offices: &[usize]) -> StepDescription {
        let is_locked = |office: &usize| self.plan.offices[*office].lock == Lock::In;
        let (locked, free): (Vec<_>, Vec<_>) = offices.iter().copied().partition(is_locked);
        let unlocked = self.plan.offices.iter().filter(|office| office.lock == Lock::Free).count();
        let nouns = if unlocked < self.plan.offices.len() {
            ["office without a lock", "offices without a lock"]
        } else {
            ["office", "offices"]
        };
        let all = counted(unlocked, nouns);
        let test = if rule == Rule::Nearest { "be nearer to their POP" } else { "pay less for access" };
        let mut text = format!("With a POP at {}, {} of {all} would {test}", self.place(), free.len());
        if !locked.is_empty() {
            text += &format!(", besides the {} locked in", locked.len());
        }
        if rule == Rule::Ratio && free.len() > 1 {
            text += &format!("; by saving ÷ own peak, their order is {}", self.offices(&free));
        }
        self.at_pop("list", text + ".").among("offices", offices.iter().copied()).worth(0.0)
    }

    pub(super) fn add(
        &self,
        office: usize,
        rule: Rule,
        size: [f64; 2],
        cost: [f64; 2],
        net_saving: f64,
        to_beat: Option<f64>,
    ) -> StepDescription {
        let net = self.money(net_saving);
        let (line, verdict) = match to_beat {
            None => ("add", net),
            Some(best) if net_saving >= best => ("lead", format!("{net}, the best so far")),
            Some(0.0) => ("add", format!("{net}, worse than moving nothing")),
            Some(best) => ("add", format!("{net}, below the best of {}", self.money(best))),
        };
        let text = format!(
            "{}; {}, and the net saving is {verdict}.",
            self.merit(office, rule),
            self.growth(size, cost)
        );
        StepDescription::new(line, text).at("offices", [office])
    }

    pub(super) fn cut(&self, rule: Rule, kept: usize, dropped: &[usize], net_saving: f64) -> StepDescription {
        let (name, net) = (self.name(), self.money(net_saving));
        let moved = counted(kept, ["office", "offices"]);
        let text = match (kept, dropped) {
            (0, []) => format!("No office moves to {name}."),
            (0, _) => format!("Wherever the list is cut it loses money, so no office moves to {name}."),
            _ if rule != Rule::Ratio => format!("With {moved} moved, {name} nets {net}."),
            (_, []) => format!(
                "The net saving is highest at the end of the list, so {name} takes {moved} and nets {net}."
            ),
            _ => format!(
                "The net saving was highest after {moved}, at {net}, so {name} does without {}.",
                self.offices(dropped)
            ),
        };
        self.at_pop("cut", text).among("offices", dropped.iter().copied())
    }

    fn place(&self) -> &str {
        if self.pop_row(self.candidate).is_some() { self.name() } else { "the new place" }
    }

    /// What an office saves, and in the ratio sort what earned it its place.
    fn merit(&self, office: usize, rule: Rule) -> String {
        let (id, saving) =
            (&self.plan.offices[office].id, self.plan.candidates[self.candidate].savings[office]);
        let (saved, peak) = (self.money(saving), own_peak(self.plan, office));
        if self.plan.offices[office].lock == Lock::In {
            format!("{id} is locked in, and saves {saved}")
        } else if rule == Rule::Ratio && peak > 0.0 {
            format!(
                "{id} saves {saved} on a peak of {}, a ratio of {}",
                number(peak),
                self.money(saving / peak)
            )
        } else {
            format!("{id} saves {saved}")
        }
    }

    fn growth(&self, [before, after]: [f64; 2], cost: [f64; 2]) -> String {
        let candidate = &self.plan.candidates[self.candidate];
        let technology = |size| cheapest_facility(self.plan, candidate, size).map(|(kind, _)| &kind.id);
        let (added, price) = (trunks(tidy(after - before)), self.money(cost[1] - cost[0]));
        match (technology(before), technology(after)) {
            _ if before == after => "it needs no more trunks".to_owned(),
            (None, Some(new)) => format!("a facility of {added} costs {price} by {new}"),
            (Some(old), Some(new)) if old != new => {
                format!("it adds {added} for {price}, with a change to {new}")
            }
            _ => format!("it adds {added} for {price}"),
        }
    }
}
