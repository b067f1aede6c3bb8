//! The methods in words.

mod grasp;

use trunkline_core::contract::{
    Item, LayerStyle, Narrated, Row, Spot, StepDescription, Tone, Words, counted, number,
};

use super::describe::{DS3, OC48};
use super::methods::Step;
use super::study::{MESH_TRAFFIC, RINGS};
use super::{Piece, Rings};

const LIT_LINKS: &str = "Lit links";

const GRASP: &str = "
    relax refine | Solve the relaxation, in which rings may have fractional sizes
    average      | Average several of its optimal solutions
    round        | Round each ring's size up
    begin        | Repeat, starting each time from those rounded sizes:
                 |   While some ring might still shrink:
    draw         |     Draw a ring with a high γ = price ÷ use of its last unit
    shrink       |     If the traffic fits with one unit less, leave it smaller
    restore      |     If not, put the unit back, and do not draw that ring again
    finish       |   Count the cheapest design on the way
    route        | Price each set of sizes that fits, by routing whole DS3s on it
    keep         | Keep each design that is the best so far
    bound        | Bound all designs by the relaxation";

const BEST: &str = "
    greedy        | Route the demands one by one, and build rings where that is cheapest
    ascend        | With very many demands, share the equipment's prices among the spans as multipliers
    cut           | Solve the relaxation, and tighten it with inequalities that it breaks
                  | Repeat until the design meets the bound:
    branch        |   Split a node of the tree on a size that is not whole
    anneal        |   With many candidates, anneal the rings and routes
    neighbourhood |   With many candidates, size a patch of rings afresh
    keep          |   Keep each better design that turns up
    bound         |   Raise the bound to the lowest of the open nodes";

impl Narrated for Rings {
    fn pseudocode(&self, method: &str) -> &'static str {
        if method == "grasp" { GRASP } else { BEST }
    }

    fn tell(&self, step: &Step, words: &Words) -> StepDescription {
        let voice = Narrator { plan: self, words };
        match *step {
            Step::Ascend { steps, bound } => {
                let text = format!(
                    "After {steps} steps, the cheapest routes under the multipliers give a bound of {}.",
                    words.money(bound)
                );
                StepDescription::new("ascend", text)
            }
            Step::Refine { pairs } => grasp::refine(pairs),
            Step::Relax { ref sizes, cost } => voice.relax(sizes, cost),
            Step::Average { vertices, ref sizes } => voice.average(vertices, sizes),
            Step::RoundUp { ring, mean, size } => voice.round_up(ring, mean, size),
            Step::Route { ref limits, ref sizes, cost, known } => voice.route(limits, sizes, cost, known),
            Step::Begin { iteration } => {
                StepDescription::new("begin", format!("Iteration {iteration} starts from the rounded sizes."))
            }
            Step::Draw { ring, price, used, gamma, threshold, ref candidates } => {
                voice.draw(ring, [price, used, gamma], threshold, candidates)
            }
            Step::Shrink { ring, size } => voice.shrink(ring, size),
            Step::Restore { ring, size, stranded } => voice.restore(ring, size, stranded),
            Step::Finish { iteration, cost } => {
                let cheapest = words.money(cost);
                let text = format!(
                    "No ring is left to try, and the cheapest design of iteration {iteration} costs {cheapest}."
                );
                StepDescription::new("finish", text).worth(cost)
            }
            Step::Greedy { rings } => {
                let text = format!(
                    "Sending {} by the way that adds least cost, one after another, builds {}.",
                    counted(self.demands.len(), ["demand", "demands"]),
                    counted(rings, ["ring", "rings"])
                );
                StepDescription::new("greedy", text)
            }
            Step::Cut { bound, cuts } => {
                let verdict = match cuts {
                    0 => "and breaks none of the inequalities".to_owned(),
                    1 => "but breaks 1 inequality that every design obeys, so that is added".to_owned(),
                    _ => format!(
                        "but breaks {} inequalities that every design obeys, so they are added",
                        number(cuts as f64)
                    ),
                };
                StepDescription::new(
                    "cut",
                    format!("The relaxation costs {}, {verdict}.", words.money(bound)),
                )
            }
            Step::Branch { size, value, bound } => voice.branch(size, value, bound),
            Step::Anneal { moves } => {
                let moves = counted(moves, ["move", "moves"]);
                StepDescription::new(
                    "anneal",
                    format!(
                        "Annealing tries up to {moves}, each of which trades rings for others and reroutes their traffic."
                    ),
                )
            }
            Step::Neighbourhood { ref rings } => {
                let patch = counted(rings.len(), ["neighbouring ring", "neighbouring rings"]);
                let text = format!("A small tree sizes {patch} afresh, with all others held.");
                StepDescription {
                    considered: voice.loops(rings.iter().copied()),
                    ..StepDescription::new("neighbourhood", text)
                }
            }
        }
    }

    fn looks(&self) -> Vec<LayerStyle> {
        let mut looks = vec![
            LayerStyle::new(LIT_LINKS, Tone::Secondary).sized(OC48),
            LayerStyle::new(RINGS, Tone::Primary).sized(OC48),
        ];
        if self.links.iter().any(|link| link.mesh_cost.is_some()) {
            looks.push(LayerStyle::new(MESH_TRAFFIC, Tone::Attention).sized(DS3));
        }
        looks
    }

    fn show(&self, piece: &Piece, amount: f64) -> Vec<(&'static str, Item)> {
        match *piece {
            Piece::Mesh(link) => vec![(MESH_TRAFFIC, self.links[link].item().amount(amount))],
            // Rings that share a link hide each other, so the link shows their sum.
            Piece::Ring(ring) => {
                let links = self.rings[ring].links.iter().map(|&link| (LIT_LINKS, self.links[link].item()));
                let things = links.chain([(RINGS, self.ring_item(ring))]);
                things.map(|(kind, item)| (kind, item.amount(amount))).collect()
            }
        }
    }
}

/// Speaks of one plan, in its own names and prices.
struct Narrator<'a> {
    plan: &'a Rings,
    words: &'a Words,
}

impl Narrator<'_> {
    fn id(&self, ring: usize) -> &str {
        &self.plan.rings[ring].id
    }

    fn loops(&self, rings: impl IntoIterator<Item = usize>) -> Vec<Spot> {
        let closed = |ring: usize| {
            let nodes = &self.plan.rings[ring].nodes;
            Row::all("nodes", nodes.iter().chain(nodes.first()).copied())
        };
        rings.into_iter().map(closed).collect()
    }

    fn about(&self, ring: usize, line: &'static str, text: String) -> StepDescription {
        StepDescription { focus: self.loops([ring]), ..StepDescription::new(line, text) }
    }

    fn branch(&self, size: usize, value: f64, bound: f64) -> StepDescription {
        let split = |subject: String| {
            format!(
                "A node whose bound is {} gives {subject} a size of {}, so it is split: at most {}, or at least {}.",
                self.words.money(bound),
                number(value),
                number(value.floor()),
                number(value.ceil())
            )
        };
        match size.checked_sub(self.plan.rings.len()).map(|link| &self.plan.links[link]) {
            Some(link) => {
                StepDescription::new("branch", split(format!("link {}", link.id))).along("nodes", link.ends)
            }
            None => self.about(size, "branch", split(format!("ring {}", self.id(size)))),
        }
    }
}
