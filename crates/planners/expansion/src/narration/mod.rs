//! The methods in words.

mod htcpq;

use trunkline_core::contract::{
    Item, LayerStyle, Narrated, Row, Spot, StepDescription, Tone, Unit, Words, counted, number,
};
use trunkline_run::order::Order;

use super::methods::{Source, Step};
use super::study::{CIRCUITS, IN_UNITS, REROUTED, UNITS};
use super::{Expansion, Piece};

const PENCILLED: &str = "Capacity pencilled in";
const ADDED: &str = "Capacity added";

const HTCPQ: &str = "
    begin    | Rank the systems by size, and reroute links that are locked out
    0        | Step 0: pencil in the largest units that the first period fills
    1        | Step 1: build a high-usage link that is busy or has a dear route
    2        | Step 2: give each final link a system, with room for overflow
    3        | Step 3: add another in the second period if that room runs out
             | For each period:
    4        |   Step 4: reroute each whole need that fits, lightest first
    5        |   Step 5: for the rest, build the link or widen its route, as is cheaper
    6        | Step 6: move a built link's new circuits to its route, if cheaper
    schedule | Step 7: rub out the units, and find each link's cheapest schedule
    keep     | Keep the design";

const NO_HIERARCHY: &str = "
    greedy   | Equip each link period by period, with whatever is then cheapest
             | If supplies have no limit, for each link:
    schedule |   Find the cheapest schedule for its own circuits
    branch   | Otherwise share the supplies out by branch-and-cut
    keep     | Keep the best design";

const BEST: &str = "
    greedy        | Start from a greedy design
    keep          | Keep each better design that turns up
                  | By turns with the work on the bound:
    anneal        |   Anneal what is rerouted, giving each link its cheapest schedule
    settle        |   Settle the circuits of a promising design by LP
    neighbourhood |   Free a few links that share routes, and solve for them exactly
    relax         | Solve the LP over each link's outfits of units, and add cuts
    branch        | Search the whole program by branch-and-cut
    bound         | The LP, and then the tree, bounds all designs";

impl Narrated for Expansion {
    fn pseudocode(&self, method: &str) -> &'static str {
        match method {
            "htcpq" => HTCPQ,
            "no-hierarchy" => NO_HIERARCHY,
            _ => BEST,
        }
    }

    fn tell(&self, step: &Step, words: &Words) -> StepDescription {
        match *step {
            Step::Htcpq(ref rule) => htcpq::tell(self, rule, words),
            Step::Schedule { link, ref loads, ref units, cost } => {
                self.tell_schedule(link, loads, units, cost, words)
            }
            Step::Propose { source, cost } => {
                let (line, subject) = match source {
                    Source::Greedy => ("greedy", "Equipping each link one period at a time"),
                    Source::Annealing => ("anneal", "Annealing what is rerouted"),
                    Source::Settling => ("settle", "Settling the circuits by LP, with those units,"),
                };
                StepDescription::new(line, format!("{subject} gives a design at {}.", words.money(cost)))
            }
            Step::Relax { rows, bound } => {
                let (rows, bound) = (counted(rows, ["more row", "more rows"]), words.money(bound));
                StepDescription::new(
                    "relax",
                    format!("With {rows}, the LP over fractions of outfits costs {bound}."),
                )
            }
            Step::Neighbourhood { ref links, saving } => {
                let text = format!(
                    "Planning {} afresh saved {}.",
                    counted(links.len(), ["link", "links"]),
                    if saving > 0.0 { words.money(saving) } else { "nothing".to_owned() }
                );
                let considered = links.iter().map(|&link| self.spot(link)).collect();
                StepDescription { considered, ..StepDescription::new("neighbourhood", text) }
            }
            Step::Branch { variables, constraints } => {
                let text = format!(
                    "Branch-and-cut takes over, on {} and {}.",
                    counted(variables, ["variable", "variables"]),
                    counted(constraints, ["constraint", "constraints"])
                );
                StepDescription::new("branch", text)
            }
        }
    }

    fn looks(&self) -> Vec<LayerStyle> {
        let sized = |kind, tone| LayerStyle::new(kind, tone).sized(Unit::CAPACITY);
        vec![
            sized(PENCILLED, Tone::Attention),
            sized(ADDED, Tone::Primary),
            sized(REROUTED, Tone::Secondary),
            LayerStyle::new(UNITS, Tone::Primary).sized(IN_UNITS).hidden(),
            sized(CIRCUITS, Tone::Primary).hidden(),
        ]
    }

    fn show(&self, piece: &Piece, amount: f64) -> Vec<(&'static str, Item)> {
        let on_link = |link: usize, circuits: f64| {
            Item::new(self.title(link)).amount(circuits).through("nodes", self.place(link))
        };
        match *piece {
            Piece::Units { slot } => {
                let (link, system, _) = self.locate(slot);
                let room = on_link(link, amount * self.systems[system].capacity);
                vec![(UNITS, self.slot_item(slot, amount)), (ADDED, room)]
            }
            Piece::Circuits { slot } => vec![(CIRCUITS, self.slot_item(slot, amount))],
            Piece::Rerouted { route, period } => vec![(REROUTED, self.reroute_item(route, period, amount))],
            Piece::Pencilled { link } => vec![(PENCILLED, on_link(link, amount))],
        }
    }
}

impl Expansion {
    fn spot(&self, link: usize) -> Spot {
        Row::all("nodes", self.place(link))
    }

    /// Such as "2 units of Large".
    fn name_units(&self, system: usize, units: u32) -> String {
        format!("{} of {}", counted(units as usize, ["unit", "units"]), self.systems[system].id)
    }

    fn tell_schedule(
        &self,
        link: usize,
        loads: &[f64],
        units: &[(usize, u32)],
        cost: f64,
        words: &Words,
    ) -> StepDescription {
        let mut units = units.to_vec();
        units.order_by_key(|&(slot, _)| self.locate(slot).2);
        let purchases = units.into_iter().map(|(slot, units)| {
            let (_, system, period) = self.locate(slot);
            format!("{} in year {}", self.name_units(system, units), self.years[period])
        });
        let schedule = match Vec::from_iter(purchases).join(" and ") {
            purchases if purchases.is_empty() => "needs no new unit".to_owned(),
            purchases => format!("is cheapest with {purchases}"),
        };
        let id = self.title(link);
        let text = match cost == 0.0 && loads.iter().all(|&load| load <= 0.0) {
            true => format!("{id} is left with nothing to carry, so nothing is installed."),
            false => format!(
                "{id} must carry {}, which {schedule}, at a present value of {}.",
                name_loads(loads, words),
                words.money(cost)
            ),
        };
        StepDescription { focus: vec![self.spot(link)], ..StepDescription::new("schedule", text) }
    }
}

/// Such as "50, then 70, then 95 circuits".
fn name_loads(loads: &[f64], words: &Words) -> String {
    let (last, earlier) = loads.split_last().expect("a plan has a period");
    let earlier = earlier.iter().map(|load| number(load.max(0.0)));
    Vec::from_iter(earlier.chain([words.capacity(last.max(0.0))])).join(", then ")
}
