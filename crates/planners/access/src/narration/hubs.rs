//! The paper's steps 1 and 2 in words: sizing the DS1s, and locating the hubs.

use trunkline_core::contract::{StepDescription, counted};

use super::{Narrator, ds1s, ds3s, leased, ordinal};

impl Narrator<'_> {
    pub(super) fn size(&self, site: usize, hub: usize, ds1: u32) -> StepDescription {
        let (office, price) = (self.id(site), self.money(self.ds1_price(site, hub)));
        let saving = |nth: u32| self.money(self.tandem_saving(site, nth.into()));
        let next = saving(ds1 + 1);
        let text = match ds1 {
            0 => format!(
                "{office} leases nothing: a DS1 to {} costs {price}, and would save only {next} at the tandem.",
                self.id(hub)
            ),
            1 => format!(
                "{office} leases 1 DS1 at {price}: it saves {} at the tandem, but a 2nd would save only {next}.",
                saving(1)
            ),
            _ => format!(
                "{office} leases {} at {price} each: the 1st saves {} at the tandem and the {} {}, but one more would save only {next}.",
                ds1s(ds1),
                saving(1),
                ordinal(ds1.into()),
                saving(ds1)
            ),
        };
        leased(StepDescription::new("size", text), site, hub)
    }

    pub(super) fn multiplex(&self, hub: usize, ds1: u64, ds3: u32) -> StepDescription {
        let equipment = match hub == self.plan.pop {
            true => counted(ds3 as usize, ["multiplexer", "multiplexers"]),
            false => ds3s(ds3),
        };
        let price = self.money(self.ds3_cost(hub, ds3));
        let text = match ds1 {
            0 => "No DS1 pays, so there is nothing to multiplex.".to_owned(),
            _ => format!("To take in {}, {} needs {equipment}, for {price}.", ds1s(ds1), self.id(hub)),
        };
        StepDescription::new("multiplex", text).at("sites", [hub])
    }

    pub(super) fn locate(&self, ds1: u64, saving: f64, proved: bool) -> StepDescription {
        let (ds1, saved) = (ds1s(ds1), self.money(saving));
        let text = match (saving > 0.0, proved) {
            (true, true) => format!(
                "With {ds1} held fixed, the cheapest hubs and homings save {saved}, by the moves that follow."
            ),
            (true, false) => format!(
                "With {ds1} held fixed, the best hubs and homings that a short search finds save {saved}, by the moves that follow."
            ),
            (false, true) => format!("With {ds1} held fixed, no other hubs or homings are cheaper."),
            (false, false) => {
                format!("With {ds1} held fixed, a short search finds no cheaper hubs or homings.")
            }
        };
        StepDescription::new("locate", text)
    }

    pub(super) fn hub(&self, hub: usize, before: u32, ds3: u32, tenants: &[(usize, u32)]) -> StepDescription {
        let (name, pop) = (self.id(hub), self.plan.pop);
        let price = self.money(self.ds3_cost(hub, ds3.abs_diff(before)));
        let load = ds1s(tenants.iter().map(|&(_, ds1)| ds1).sum::<u32>());
        let shortening = |&(site, ds1): &(usize, u32)| {
            f64::from(ds1) * (self.ds1_price(site, pop) - self.ds1_price(site, hub))
        };
        let shortening: f64 = tenants.iter().map(shortening).sum();
        let text = match (before, ds3) {
            (_, 0) => format!("The hub at {name} has no DS1s left and closes, which saves {price}."),
            (0, _) if shortening > 0.0 => format!(
                "A hub opens at {name} with {} for {price}: the {load} that it takes will cost {} less than on lines to the POP.",
                ds3s(ds3),
                self.money(shortening)
            ),
            (0, _) => format!("A hub opens at {name} with {} for {price}, to take {load}.", ds3s(ds3)),
            _ if ds3 > before => format!("{name} grows to {} for {price} more, to take {load}.", ds3s(ds3)),
            _ => format!("{name} is left with {load} and comes down to {}, which saves {price}.", ds3s(ds3)),
        };
        StepDescription::new("hub", text)
            .at("sites", [hub])
            .among("sites", tenants.iter().map(|&(site, _)| site))
    }

    pub(super) fn rehome(&self, site: usize, from: &[(usize, u32)], to: &[(usize, u32)]) -> StepDescription {
        let price = |hubs: &[(usize, u32)]| {
            self.money(hubs.iter().map(|&(hub, ds1)| f64::from(ds1) * self.ds1_price(site, hub)).sum())
        };
        let name = |hub: usize| if hub == site { "its own hub" } else { self.id(hub) };
        let shares: Vec<_> = to.iter().map(|&(hub, ds1)| format!("{} to {}", ds1s(ds1), name(hub))).collect();
        let before: Vec<_> = from.iter().map(|&(hub, _)| name(hub)).collect();
        let text = format!(
            "{} now takes {} for {}, where it paid {} to reach {}.",
            self.id(site),
            shares.join(" and "),
            price(to),
            price(from),
            before.join(" and ")
        );
        to.iter().fold(StepDescription::new("rehome", text), |description, &(hub, _)| {
            leased(description, site, hub)
        })
    }
}
