//! The paper's step 3 in words: emptying the DS3s, and refilling them one DS1 at a time.

use trunkline_core::contract::{StepDescription, counted};

use super::{Narrator, ds1s, ds3s, leased, ordinal};
use crate::methods::Variant;

impl Narrator<'_> {
    pub(super) fn empty(&self, variant: Variant, room: u64) -> StepDescription {
        let (line, rule) = match variant {
            Variant::Unconstrained => ("unconstrained", "any office may use any hub".to_owned()),
            Variant::Heuristic => {
                ("heuristic", format!("an office that has {} may take no other", self.homing_limit()))
            }
            Variant::Restricted => ("restricted", "each office may use only the hubs that it had".to_owned()),
        };
        let text = format!(
            "The DS3s count as paid for and are emptied, which leaves room for {}; {rule}.",
            ds1s(room)
        );
        StepDescription::new(line, text)
    }

    pub(super) fn augment(&self, sites: &[usize], nth: usize, saving: f64) -> StepDescription {
        let (site, hub, nth) = (sites[0], sites[1], nth as u64);
        let lease = format!(
            "{}'s {} DS1 saves {} at the tandem and costs {} to {}",
            self.id(site),
            ordinal(nth),
            self.money(self.tandem_saving(site, nth)),
            self.money(self.ds1_price(site, hub)),
            if hub == site { "its own hub" } else { self.id(hub) }
        );
        let gain = self.money(saving);
        let text = match self.moves(&sites[1..]).as_str() {
            "" => format!("{lease}: a gain of {gain}, the most on offer."),
            moves => format!("{lease}; to make room, {moves}, which leaves a gain of {gain}."),
        };
        path(StepDescription::new("augment", text), sites)
    }

    pub(super) fn rotate(&self, sites: &[usize], saving: f64) -> StepDescription {
        let text = format!("Trading places saves {}: {}.", self.money(saving), self.moves(sites));
        path(StepDescription::new("augment", text), sites)
    }

    pub(super) fn packed(&self, room: u64, idle: u32) -> StepDescription {
        let text = match (room, idle) {
            (0, _) => "Every DS3 is full.".to_owned(),
            (_, 0) => format!(
                "There is room for {}, but none that is allowed would save what it costs.",
                counted(room as usize, ["more DS1", "more DS1s"])
            ),
            _ => format!("No further DS1 would save what it costs, so {} can be given up.", ds3s(idle)),
        };
        StepDescription::new("packed", text)
    }

    pub(super) fn crowded(&self, site: usize) -> StepDescription {
        let text = format!(
            "{} now has more than {}, so this packing is thrown away.",
            self.id(site),
            self.homing_limit()
        );
        StepDescription::new("judge", text).at("sites", [site])
    }

    pub(super) fn judge(&self, before: f64, cost: f64, decides: bool, kept: bool) -> StepDescription {
        let (change, before) = (self.money((before - cost).abs()), self.money(before));
        match (decides, kept) {
            (_, true) => StepDescription::new(
                "judge",
                format!(
                    "This packing saves {change} on the {before} of step 2, so it stands, and the hubs are worth another look."
                ),
            ),
            (true, _) => StepDescription::new(
                "stop",
                format!("This packing saves nothing on the {before} of step 2, so the method stops."),
            ),
            _ => StepDescription::new(
                "judge",
                format!(
                    "This packing costs {change} more than the {before} of step 2, so it is thrown away."
                ),
            ),
        }
    }

    fn homing_limit(&self) -> String {
        counted(self.plan.max_homings, ["hub", "hubs"])
    }

    /// `sites` are hubs and offices in turn, from a hub to a hub.
    fn moves(&self, sites: &[usize]) -> String {
        let one = |hop: &[usize]| {
            format!("{} moves a DS1 from {} to {}", self.id(hop[1]), self.id(hop[0]), self.id(hop[2]))
        };
        Vec::from_iter(sites.windows(3).step_by(2).map(one)).join(" and ")
    }
}

fn path(description: StepDescription, sites: &[usize]) -> StepDescription {
    sites.windows(2).fold(description, |description, hop| leased(description, hop[0], hop[1]))
}
