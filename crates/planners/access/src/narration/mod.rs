//! The methods in words.

mod hubs;
mod packing;
mod pseudocode;

use trunkline_core::contract::{
    Item, LayerStyle, Mark, Narrated, StepDescription, Tone, Words, counted, counted_at,
};

use super::equipment::all_tandem;
use super::evaluate::{Bill, Office, trunks_cost};
use super::methods::Step;
use super::study::{HUBS, of_facility};
use super::{Access, Piece, Trunks};

impl Access {
    fn direct_offices(&self) -> &'static str {
        if self.catalogued()[0] { "Offices with lines" } else { "Offices with DS1s" }
    }
}

impl Narrated for Access {
    fn pseudocode(&self, method: &str) -> &'static str {
        pseudocode::of(method, self.catalogued() != [false; 2])
    }

    fn tell(&self, step: &Step, words: &Words) -> StepDescription {
        let voice = Narrator { plan: self, words };
        match *step {
            Step::AllTandem => voice.all_tandem(),
            Step::Size { site, hub, ds1 } => voice.size(site, hub, ds1),
            Step::Multiplex { hub, ds1, ds3, cost } => voice.multiplex(hub, ds1, ds3).worth(cost),
            Step::Locate { ds1, saving, proved } => voice.locate(ds1, saving, proved),
            Step::Hub { hub, before, ds3, ref tenants, cost } => {
                voice.hub(hub, before, ds3, tenants).worth(cost)
            }
            Step::Rehome { site, ref from, ref to, cost } => voice.rehome(site, from, to).worth(cost),
            Step::Empty { variant, room, cost } => voice.empty(variant, room).worth(cost),
            Step::Augment { ref sites, nth, saving, cost } => voice.augment(sites, nth, saving).worth(cost),
            Step::Rotate { ref sites, saving, cost } => voice.rotate(sites, saving).worth(cost),
            Step::Packed { room, idle, cost } => voice.packed(room, idle).worth(cost),
            Step::Judge { crowded: Some(site), cost, .. } => voice.crowded(site).worth(cost),
            Step::Judge { before, decides, kept, cost, .. } => {
                voice.judge(before, cost, decides, kept).worth(cost)
            }
            Step::Relax { bound, ref ds3 } => voice.relax(bound, ds3),
            Step::Anneal { moves } => {
                let moves = counted(moves, ["random move", "random moves"]);
                let text = format!(
                    "Annealing tries {moves} of {}, ever less willing to accept a dearer design.",
                    self.terms()[1].nouns[1]
                );
                StepDescription::new("anneal", text)
            }
            Step::Branch { pairs, ceiling } => {
                let text = format!(
                    "The tree searches {} of an office and a hub, since any other would take the cost past {}.",
                    counted(pairs, ["pair", "pairs"]),
                    words.money(ceiling)
                );
                StepDescription::new("branch", text)
            }
            Step::Model { variables, constraints } => {
                let text = format!(
                    "The whole plan goes to the solver as {} and {}.",
                    counted(variables, ["variable", "variables"]),
                    counted(constraints, ["constraint", "constraints"])
                );
                StepDescription::new("model", text)
            }
        }
    }

    fn looks(&self) -> Vec<LayerStyle> {
        let [lines, trunks] = self.terms();
        vec![
            LayerStyle::new(trunks.heading, Tone::Primary).sized(trunks.unit),
            LayerStyle::new(lines.heading, Tone::Secondary).sized(lines.unit),
            LayerStyle::new(self.direct_offices(), Tone::Secondary).sized(lines.unit),
            LayerStyle::new(HUBS, Tone::Primary).mark(Mark::Square).sized(trunks.unit),
        ]
    }

    fn show(&self, piece: &Piece, amount: f64) -> Vec<(&'static str, Item)> {
        let [lines, trunks] = self.terms();
        let things = match *piece {
            Piece::Ds1s { site, hub, line } => vec![
                (lines.heading, of_facility(self.line_item(site, hub), &self.lines[line])),
                (self.direct_offices(), self.site_item(site)),
            ],
            Piece::Ds3s { hub, trunk } => {
                let at_hub = (HUBS, of_facility(self.site_item(hub), &self.trunks[trunk]));
                let to_pop = (hub != self.pop).then(|| (trunks.heading, self.line_item(hub, self.pop)));
                [at_hub].into_iter().chain(to_pop).collect()
            }
        };
        things.into_iter().map(|(kind, item)| (kind, item.amount(amount))).collect()
    }
}

/// Speaks of one plan, in its own names and prices.
struct Narrator<'a> {
    plan: &'a Access,
    words: &'a Words,
}

impl Narrator<'_> {
    fn id(&self, site: usize) -> &str {
        &self.plan.sites[site].id
    }

    fn money(&self, amount: f64) -> String {
        self.words.money(amount)
    }

    fn ds1_price(&self, site: usize, hub: usize) -> f64 {
        self.plan.lines[0].tariff.over(self.plan.miles(site, hub))
    }

    fn ds3_cost(&self, hub: usize, ds3: u32) -> f64 {
        trunks_cost(self.plan, &Trunks { hub, trunk: 0, leased: ds3, multiplexers: ds3 })
    }

    /// What an office's `nth` DS1 takes off its bill at the tandem.
    fn tandem_saving(&self, site: usize, nth: u64) -> f64 {
        let [without, with] = [nth - 1, nth].map(|ds1| {
            Office::new(self.plan, site, ds1 * u64::from(self.plan.lines[0].circuits)).tandem_cost
        });
        without - with
    }

    fn all_tandem(&self) -> StepDescription {
        let design = all_tandem(self.plan);
        let bill = Bill::new(self.plan, &design);
        let mut text = format!(
            "With no {}, the tandem switches every minute for {}",
            self.plan.terms()[0].nouns[1],
            self.words.objective(bill.tandem)
        );
        if bill.ds3 > 0.0 {
            text += &format!(", and the locked hubs add {}", self.money(bill.ds3));
        }
        StepDescription::new("start", text + ".").at("sites", design.hubs()).worth(bill.total())
    }

    fn relax(&self, bound: f64, ds3: &[u32]) -> StepDescription {
        let hubs = || (0..ds3.len()).filter(|&hub| ds3[hub] > 0);
        let text = format!(
            "With its bids adjusted, the relaxation reaches {}, and rounds to {} in {}.",
            self.money(bound),
            counted(ds3.iter().sum::<u32>() as usize, self.plan.terms()[1].nouns),
            counted_at(hubs().map(|hub| self.id(hub)), ["hub", "hubs"])
        );
        StepDescription::new("relax", text).among("sites", hubs())
    }
}

/// Marks a lease: a line, or a point where both ends are the same.
fn leased(description: StepDescription, site: usize, hub: usize) -> StepDescription {
    if site == hub { description.at("sites", [site]) } else { description.along("sites", [site, hub]) }
}

fn ds1s(count: impl Into<u64>) -> String {
    counted(count.into() as usize, ["DS1", "DS1s"])
}

fn ds3s(count: u32) -> String {
    counted(count as usize, ["DS3", "DS3s"])
}

fn ordinal(nth: u64) -> String {
    let ending = match (nth % 100, nth % 10) {
        (11..=13, _) => "th",
        (_, 1) => "st",
        (_, 2) => "nd",
        (_, 3) => "rd",
        _ => "th",
    };
    format!("{nth}{ending}")
}
