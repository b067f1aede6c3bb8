//! The methods' pseudocode, each step in words, and how their designs are drawn.

use trunkline_core::contract::{
    Item, LayerStyle, Mark, Narrated, StepDescription, Tone, Unit, Words, counted, counted_at,
};

use super::describe::HOMES;
use super::methods::Step;
use super::study::{CABINETS, SERVED, TRENCHES};
use super::{Fibre, Goal, Piece};

const BY_RULE: &str = "
    paths  | Give every premises its shortest path to an exchange
    choose | Keep the branches that the goal wants, and drop the rest
           | From the ends of the tree towards the exchange:
    area   |   Open a cabinet where enough homes have gathered
    settle | Add or drop single premises for the locks and the goal
    keep   | Keep the design";

const BEST: &str = "
    start    | Make a first design by rule
    relax    | Price cable and equipment at their least: a Steiner problem is left
             | Repeat until the design meets the bound:
    ascend   |   Shrink its graph, bound it by dual ascent, and look for better trees
    choose   |   Choose the premises that the best tree should serve
    swap     |   Move branches where that saves more cable than it adds trench
    cabinets |   Place the cabinets by dynamic programming
    anneal   |   Anneal: give branches to other cabinets at random
    model    | Finish a small plan by an integer program
    keep     | Keep each better design that turns up
    bound    | A bound on the Steiner problem bounds all designs";

const PREMISES: [&str; 2] = ["premises"; 2];

impl Narrated for Fibre {
    fn pseudocode(&self, method: &str) -> &'static str {
        if method == "by-rule" { BY_RULE } else { BEST }
    }

    fn tell(&self, step: &Step, words: &Words) -> StepDescription {
        let (money, homes) = (|amount| words.money(amount), |count: u32| words.measure(count.into(), HOMES));
        match *step {
            Step::Paths { premises, cost } => {
                let premises = counted(premises, PREMISES);
                StepDescription::new(
                    "paths",
                    format!("The shortest paths of {premises} would cost {} to dig.", money(cost)),
                )
            }
            Step::Choose { served, left_out, cost } => {
                let left = if left_out == 0 { "none".to_owned() } else { counted(left_out, PREMISES) };
                let text = format!(
                    "The tree serves {} and leaves out {left}; its trenches cost {}.",
                    counted(served, PREMISES),
                    money(cost)
                );
                StepDescription::new("choose", text)
            }
            Step::Area { node, homes: count } => {
                let text = match &self.nodes[node] {
                    site if site.is_site => {
                        format!("A cabinet opens at {}, and takes {} beyond it.", site.id, homes(count))
                    }
                    exchange => format!(
                        "The exchange {} takes the {} that no cabinet has.",
                        exchange.id,
                        homes(count)
                    ),
                };
                StepDescription::new("area", text).at("nodes", [node])
            }
            Step::Settle { cost, homes: count } => StepDescription::new(
                "settle",
                format!("With cable and equipment, passing {} costs {}.", homes(count), money(cost)),
            ),
            Step::Start => StepDescription::new(
                "start",
                "A tree of shortest paths, cut into cabinet areas, gives a first design.",
            ),
            Step::Relax { per_length, multiplier } => {
                let mut text = format!(
                    "Each trench pays {} for its first cable, and each home its least share of fibre, splitter and cabinet",
                    words.measure(per_length, Unit::MONEY_PER_LENGTH)
                );
                if self.goal != Goal::Profit {
                    text +=
                        &format!("; in place of the goal, each home left out costs {}", money(multiplier));
                }
                StepDescription::new("relax", text + ".")
            }
            Step::Ascend { depth, nodes, edges, bound } => {
                let premise = if depth == 0 {
                    "Reductions".to_owned()
                } else {
                    format!("After {}, reductions", counted(depth as usize, ["split", "splits"]))
                };
                let left = match edges {
                    0 => "leave nothing to decide".to_owned(),
                    _ => format!(
                        "leave {} and {}",
                        counted(nodes, ["node", "nodes"]),
                        counted(edges, ["edge", "edges"])
                    ),
                };
                let text =
                    format!("{premise} and dual ascent {left}; the bound is {}.", words.objective(bound));
                StepDescription::new("ascend", text).bounded_by(bound)
            }
            Step::Swap { cost } => StepDescription::new(
                "swap",
                format!(
                    "With each branch on the way that suits its cable too, the trenches cost {}.",
                    money(cost)
                ),
            ),
            Step::Cabinets { ref cabinets, cost } => {
                let opened = match cabinets.len() {
                    0 => "no cabinet".to_owned(),
                    _ => counted_at(
                        cabinets.iter().map(|&node| &*self.nodes[node].id),
                        ["cabinet", "cabinets"],
                    ),
                };
                let text = format!("The dynamic program opens {opened}; the build costs {}.", money(cost));
                StepDescription::new("cabinets", text).at("nodes", cabinets.iter().copied())
            }
            Step::Anneal { before, cost } => StepDescription::new(
                "anneal",
                match money(before) == money(cost) {
                    true => format!("Annealing leaves the build at {}.", money(cost)),
                    false => format!("Annealing takes the build from {} to {}.", money(before), money(cost)),
                },
            ),
            Step::Model => StepDescription::new(
                "model",
                "The plan is small, so branch-and-cut on its exact model closes the gap.",
            ),
        }
    }

    fn looks(&self) -> Vec<LayerStyle> {
        vec![
            LayerStyle::new(TRENCHES, Tone::Neutral),
            LayerStyle::new(SERVED, Tone::Secondary),
            LayerStyle::new(CABINETS, Tone::Primary).mark(Mark::Square),
        ]
    }

    fn show(&self, piece: &Piece, _amount: f64) -> Vec<(&'static str, Item)> {
        vec![match *piece {
            Piece::Trench(edge) => (TRENCHES, self.trench_item(edge)),
            Piece::Cabinet(node) => (CABINETS, self.place_item(node)),
            Piece::Served(pair) => (SERVED, self.served_item(pair)),
        }]
    }
}
