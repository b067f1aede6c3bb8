//! The paper's GRASP in words.

use trunkline_core::contract::{StepDescription, counted, listed, number, share};

use super::Narrator;
use crate::methods::MIN_XI;

pub fn refine(pairs: usize) -> StepDescription {
    let pairs = counted(pairs, ["pair", "pairs"]);
    let text = format!(
        "The traffic of {pairs} of a destination and a ring is routed in full from now on, not half each way round."
    );
    StepDescription::new("refine", text)
}

impl Narrator<'_> {
    pub(super) fn relax(&self, sizes: &[f64], cost: f64) -> StepDescription {
        let text = format!(
            "With fractions allowed, the traffic fits for {}, on {}.",
            self.words.money(cost),
            self.in_use(sizes)
        );
        StepDescription::new("relax", text)
    }

    pub(super) fn average(&self, vertices: usize, sizes: &[f64]) -> StepDescription {
        let text = format!(
            "Other solutions may cost the same, and the mean of {vertices} solves with shaken prices has {}.",
            self.in_use(sizes)
        );
        StepDescription::new("average", text)
    }

    pub(super) fn round_up(&self, ring: usize, mean: f64, size: u32) -> StepDescription {
        let (id, mean) = (self.id(ring), number(mean));
        let text = match mean == number(size.into()) {
            true => format!("Ring {id} already has a whole size, {}.", units(size)),
            false => format!("Ring {id} is rounded up from {mean} to {}.", units(size)),
        };
        self.about(ring, "round", text)
    }

    pub(super) fn route(
        &self,
        limits: &[u32],
        sizes: &[u32],
        cost: Option<f64>,
        known: bool,
    ) -> StepDescription {
        let Some(cost) = cost else {
            return StepDescription::new("route", "No routes in whole DS3s are found for these sizes.");
        };
        let differing = || (0..sizes.len()).filter(|&ring| sizes[ring] != limits[ring]);
        let need = |ring: usize| match sizes[ring] {
            0 => format!("none of ring {}", self.id(ring)),
            size => format!("{} of ring {}", units(size), self.id(ring)),
        };
        let money = self.words.money(cost);
        let routed = if known { "Routed in whole DS3s, as once before" } else { "Routed in whole DS3s" };
        let text = match differing().next() {
            None => format!("{routed}, these sizes make a design that costs {money}."),
            Some(_) => format!(
                "{routed}, the traffic turns out to need {}, so the design costs {money}; the search goes on from the sizes that it had.",
                listed(differing().map(need))
            ),
        };
        StepDescription { focus: self.loops(differing()), ..StepDescription::new("route", text).worth(cost) }
    }

    pub(super) fn draw(
        &self,
        ring: usize,
        [price, used, gamma]: [f64; 3],
        threshold: f64,
        candidates: &[usize],
    ) -> StepDescription {
        let [gamma, threshold] = [gamma, threshold].map(|value| self.words.money(value));
        let choice = match candidates.len() {
            1 => "the only candidate".to_owned(),
            count => format!("drawn from the {count} candidates"),
        };
        let text = format!(
            "Ring {}'s last unit costs {} and is {}{} used, a γ of {gamma}; it is {choice} with a γ of at least {threshold}, and is tried without that unit.",
            self.id(ring),
            self.words.money(price),
            if used > MIN_XI { "" } else { "at most " },
            share(used),
        );
        let rivals = candidates.iter().copied().filter(|&other| other != ring);
        StepDescription { considered: self.loops(rivals), ..self.about(ring, "draw", text) }
    }

    pub(super) fn shrink(&self, ring: usize, size: u32) -> StepDescription {
        let text = match size {
            0 => format!("The other rings can carry all the traffic, so ring {} goes.", self.id(ring)),
            _ => format!("All the traffic still fits, so ring {} stays at {}.", self.id(ring), units(size)),
        };
        self.about(ring, "shrink", text)
    }

    pub(super) fn restore(&self, ring: usize, size: u32, stranded: Option<f64>) -> StepDescription {
        let fault = match stranded.map(number).as_deref() {
            Some("1") => "That leaves 1 DS3 without a route".to_owned(),
            Some(ds3) => format!("That leaves {ds3} DS3s without a route"),
            None => "The relaxation then has no solution".to_owned(),
        };
        let text = format!(
            "{fault}, so ring {} goes back to {} for the rest of this iteration.",
            self.id(ring),
            units(size)
        );
        self.about(ring, "restore", text)
    }

    /// Such as "2 rings: R1 at 0.5, R4 at 1.25".
    fn in_use(&self, sizes: &[f64]) -> String {
        let used = || (0..sizes.len()).filter(|&ring| sizes[ring] > 0.0);
        let rings = listed(used().map(|ring| format!("{} at {}", self.id(ring), number(sizes[ring]))));
        match used().count() {
            0 => "no ring".to_owned(),
            count => format!("{}: {rings}", counted(count, ["ring", "rings"])),
        }
    }
}

fn units(size: u32) -> String {
    counted(size as usize, ["unit", "units"])
}
