//! The methods in words.

use trunkline_core::contract::{
    Item, LayerStyle, Narrated, Row, Spot, StepDescription, Tone, Unit, Words, counted, listed, number, tidy,
};
use trunkline_core::graph::nodes_along;

use super::methods::Step;
use super::study::KINDS;
use super::tariff::{Tariff, hold};
use super::{Capacity, Demand, Piece, Route, TIERS};

const HELD: &str = "Capacity held";
const LOADS: &str = "Loads in this period";

const HOURLY: &str = "
    prepare | Group the demands by sink, and drop facilities that never pay
            | For each period:
    period  |   Solve the LP for the cheapest capacity for this period alone
    split   |   Read each demand's routes from the flows
    raise   |   Where a load is the highest so far, hold that much
    bound   |   No design costs less than its dearest period does alone
    hold    | Every facility now holds the maximum of its loads
    keep    | Keep this design";

const BEST: &str = "
    direct  | Start with each demand on its cheapest path in every period
    prepare | Group the demands by sink, and drop facilities that never pay
    bind    | Set aside each period that another outweighs in every demand
    round   | In a large plan, move flows and tolls against each other in rounds
    simplex | Solve one LP in which all periods share the capacity
    keep    | Keep each better design
    bound   | Bound all designs by what the demands must pay for their paths";

const BENDERS: &str = "
    bind       | Set aside each period that another outweighs in every demand
    direct     | Start with each demand on its cheapest path, in every year, period and failure
    agree      | In a large plan, move all routes towards common capacities in rounds
               | Repeat, first with fractions of modules and then with whole ones:
    propose    |   Find the cheapest capacities that meet all the cuts so far
    bound      |   No design costs less
    fit        |   Route each state in them; where one does not fit, add capacity and a cut
    strengthen |   Round each cut up to whole modules, and add cuts around groups of nodes
    trim       |   Take away each module that nothing needs
    exchange   |   Move modules to the cuts that lack them, from where they are missed least
    explore    |   Solve again for a few facilities, with the rest as in the best design
    keep       |   Keep each better design";

impl Narrated for Capacity {
    fn pseudocode(&self, method: &str) -> &'static str {
        match method {
            "hourly" => HOURLY,
            _ if self.suits_pdhg() => BEST,
            _ => BENDERS,
        }
    }

    fn tell(&self, step: &Step, words: &Words) -> StepDescription {
        match *step {
            Step::Prepare { ref sinks, ref dropped } => self.tell_preparation(sinks, dropped),
            Step::Period { period, cost } => self.tell_period(period, cost, words),
            Step::Split { period, ref routes } => self.tell_split(period, routes, words),
            Step::Raise { period, facility, before, load, cost } => {
                self.tell_raise(period, facility, [before, load], words).worth(cost)
            }
            Step::Hold { cost } => {
                let text = format!(
                    "Each facility holds its highest load of the {}, which costs {} in all.",
                    counted(self.periods, ["period", "periods"]),
                    words.money(cost)
                );
                StepDescription::new("hold", text).worth(cost)
            }
            Step::Direct => StepDescription::new(
                "direct",
                "Every demand takes the path that would be cheapest if no cheap tier ever ran out.",
            ),
            Step::Bind { periods } => {
                let text = match self.periods - periods {
                    0 => "Every period needs routes of its own.".to_owned(),
                    rest => format!(
                        "Of the {} periods, {rest} can borrow the routes of one in which no demand is lower, which leaves {periods}.",
                        self.periods
                    ),
                };
                StepDescription::new("bind", text)
            }
            Step::Round { round, paths, cost, bound } => {
                let text = format!(
                    "After round {round}, the flows on {} cost {}, and the tolls give a bound of {}.",
                    counted(paths, ["path", "paths"]),
                    words.money(cost),
                    words.money(bound)
                );
                StepDescription::new("round", text).worth(cost)
            }
            Step::Simplex { variables, constraints } => {
                let text = format!(
                    "The simplex method routes all those periods at once, in an LP of {} and {}.",
                    counted(variables, ["variable", "variables"]),
                    counted(constraints, ["constraint", "constraints"])
                );
                StepDescription::new("simplex", text)
            }
            Step::Propose { cuts, cost, in_modules } => {
                let text = format!(
                    "Capacities {} meet the {} so far for {}.",
                    if in_modules { "in whole modules" } else { "in any amounts" },
                    counted(cuts, ["cut", "cuts"]),
                    words.money(cost)
                );
                StepDescription::new("propose", text)
            }
            Step::Fit { situations, misfits, cost } => {
                let (all, money) = (counted(situations, ["routing", "routings"]), words.money(cost));
                let text = match misfits {
                    0 => format!("There is room for all of the {all}, at a cost of {money}."),
                    _ => format!(
                        "There is no room for {misfits} of the {all}. With what they lack, the cost is {money}."
                    ),
                };
                StepDescription::new("fit", text).worth(cost)
            }
            Step::Agree { round, cost } => {
                let text = format!(
                    "After round {round}, capacity for the highest loads costs {}.",
                    words.money(cost)
                );
                StepDescription::new("agree", text).worth(cost)
            }
            Step::Exchange { steps, cost } => {
                let (steps, money) = (counted(steps as usize, ["exchange", "exchanges"]), words.money(cost));
                StepDescription::new(
                    "exchange",
                    format!("After {steps} of modules, all cuts are met and all states fit, for {money}."),
                )
                .worth(cost)
            }
            Step::Strengthen { cuts, cost } => {
                let text = format!(
                    "Modules are whole, so each of the {} can be rounded up. That raises the least cost to {}.",
                    counted(cuts, ["cut", "cuts"]),
                    words.money(cost)
                );
                StepDescription::new("strengthen", text)
            }
            Step::Explore { ref facilities } => {
                let text = format!(
                    "The modules of {} are chosen afresh, and all others stay as in the best design.",
                    counted(facilities.len(), ["facility", "facilities"])
                );
                let considered = facilities.iter().map(|&facility| self.spot(facility)).collect();
                StepDescription { considered, ..StepDescription::new("explore", text) }
            }
            Step::Trim { facility } => {
                let text = format!(
                    "Everything still fits with one module less on {}.",
                    self.facilities[facility].id
                );
                StepDescription { focus: vec![self.spot(facility)], ..StepDescription::new("trim", text) }
            }
        }
    }

    fn looks(&self) -> Vec<LayerStyle> {
        let sized = |kind, tone| LayerStyle::new(kind, tone).sized(Unit::CAPACITY);
        let tiers = KINDS.map(|kind| sized(kind, Tone::Primary).hidden());
        [sized(HELD, Tone::Primary), sized(LOADS, Tone::Secondary)].into_iter().chain(tiers).collect()
    }

    fn show(&self, piece: &Piece, amount: f64) -> Vec<(&'static str, Item)> {
        match *piece {
            Piece::Held { facility, tier } => {
                [KINDS[tier], HELD].map(|kind| (kind, self.facility_item(facility, amount))).into()
            }
            Piece::Load { facility } => vec![(LOADS, self.facility_item(facility, amount))],
        }
    }
}

impl Capacity {
    fn spot(&self, facility: usize) -> Spot {
        Row::all("nodes", self.facilities[facility].ends)
    }

    fn tell_preparation(&self, sinks: &[usize], dropped: &[usize]) -> StepDescription {
        let grouping = match sinks.len() {
            0 => "No demand needs a circuit".to_owned(),
            count => format!(
                "Each period needs only {}, since every demand has an end at one of these sinks: {}",
                counted(count, ["flow", "flows"]),
                listed(sinks.iter().map(|&sink| &self.nodes[sink]))
            ),
        };
        let text = match dropped {
            [] => format!("{grouping}."),
            _ => format!(
                "{grouping}; a detour is always cheaper than {}.",
                listed(dropped.iter().map(|&facility| &self.facilities[facility].id))
            ),
        };
        let considered = dropped.iter().map(|&facility| self.spot(facility)).collect();
        StepDescription { considered, ..StepDescription::new("prepare", text) }
            .at("nodes", sinks.iter().copied())
    }

    fn tell_period(&self, period: usize, cost: f64, words: &Words) -> StepDescription {
        let needs = |demand: &Demand| demand.circuits[period];
        let largest = self.demands.iter().max_by(|a, b| needs(a).total_cmp(&needs(b)));
        let Some(largest) = largest.filter(|demand| needs(demand) > 0.0) else {
            return StepDescription::new("period", format!("Period {} has no demand.", period + 1));
        };
        let text = format!(
            "Period {} needs {}, led by {} with {}; on its own it would cost {}.",
            period + 1,
            words.capacity(self.demands.iter().map(needs).sum()),
            self.name_ends(largest.ends),
            number(needs(largest)),
            words.money(cost)
        );
        StepDescription::new("period", text).at("nodes", largest.ends)
    }

    fn tell_split(&self, period: usize, routes: &[Route], words: &Words) -> StepDescription {
        let Demand { ends, circuits, .. } = &self.demands[routes[0].demand];
        let (mut parts, mut focus) = (Vec::new(), Vec::new());
        for route in routes {
            let stops =
                nodes_along(ends[0], route.facilities.iter().map(|&facility| self.facilities[facility].ends));
            let way = match &stops[1..stops.len() - 1] {
                [] => format!("on {}", self.facilities[route.facilities[0]].id),
                between => {
                    format!(
                        "via {}",
                        Vec::from_iter(between.iter().map(|&node| &*self.nodes[node])).join(" → ")
                    )
                }
            };
            parts.push(format!("{} {way}", number(route.share * circuits[period])));
            focus.push(Row::all("nodes", stops));
        }
        let text = format!(
            "{} splits its {} to make the most of the cheap capacity: {}.",
            self.name_ends(*ends),
            words.capacity(circuits[period]),
            listed(parts)
        );
        StepDescription { focus, ..StepDescription::new("split", text) }
    }

    fn tell_raise(
        &self,
        period: usize,
        index: usize,
        [before, load]: [f64; 2],
        words: &Words,
    ) -> StepDescription {
        let facility = &self.facilities[index];
        let (tariff, had, has) = (Tariff::new(facility), hold(facility, before), hold(facility, load));
        let added = (0..TIERS.len()).filter(|&tier| tidy(has[tier]) > tidy(had[tier])).map(|tier| {
            let price = words.money(facility.tiers[tier].price);
            format!("{} {} at {price}", number(has[tier] - had[tier]), TIERS[tier])
        });
        let purchase = match Vec::from_iter(added).join(" and ") {
            tiers if tiers.is_empty() => "its lock holds that much anyway".to_owned(),
            tiers => format!("it adds {tiers}, for {}", words.money(tariff.cost(load) - tariff.cost(before))),
        };
        let record = if before > 0.0 {
            format!("above its earlier high of {}", number(before))
        } else {
            "its first load".to_owned()
        };
        let text = format!(
            "{} carries {} in period {}, {record}, so {purchase}.",
            facility.id,
            words.capacity(load),
            period + 1
        );
        StepDescription { focus: vec![self.spot(index)], ..StepDescription::new("raise", text) }
    }
}
