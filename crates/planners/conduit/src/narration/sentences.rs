//! Each step in words, and its place on the map.

use trunkline_core::contract::{
    Row, Spot, StepDescription, Words, counted, counted_at, listed, percent, share, tidy,
};

use crate::Conduit;
use crate::methods::{Change, NodeOutcome, Step, Way};

const EDGES: [&str; 2] = ["edge", "edges"];

pub struct Narrator<'a> {
    pub plan: &'a Conduit,
    pub words: &'a Words,
}

impl Narrator<'_> {
    pub fn tell(&self, step: &Step) -> StepDescription {
        let money = |amount| self.words.money(amount);
        match *step {
            Step::Begin { bound } => {
                let text = format!(
                    "With every cable on its shortest path to a hub site, and nothing else paid for unless it is locked in, the cost is {}.",
                    money(bound)
                );
                StepDescription::new("begin", text).bounded_by(bound)
            }
            Step::Ascend { origin, end, rise, way, ref frontier, bound } => {
                let description = self.ascend(origin, end, rise, way, bound);
                StepDescription { considered: self.spots(frontier), ..description }
                    .at("nodes", [origin])
                    .bounded_by(bound)
            }
            Step::Take { ref hubs, edges } => {
                let text = format!(
                    "The offers have paid in full for the conduit on {} and for {}.",
                    counted(edges, EDGES),
                    counted_at(hubs.iter().map(|&hub| self.node(hub)), ["hub", "hubs"])
                );
                StepDescription::new("take", text).at("nodes", hubs.iter().copied())
            }
            Step::Inherit => {
                StepDescription::new("take", "The hubs and the conduit of the starting design are taken up.")
            }
            Step::Site { closing, opening, cost } => {
                let choice = match (closing.map(|hub| self.node(hub)), opening.map(|hub| self.node(hub))) {
                    (None, None) => {
                        "No opening, closing or swap saves anything, so hubs and cable stay at".to_owned()
                    }
                    (None, Some(new)) => {
                        format!("Opening {new} is the best move, and brings hubs and cable to")
                    }
                    (Some(old), None) => {
                        format!("Closing {old} is the best move, and brings hubs and cable to")
                    }
                    (Some(old), Some(new)) => {
                        format!("Swapping {old} for {new} is the best move, and brings hubs and cable to")
                    }
                };
                StepDescription::new("site", format!("{choice} {}.", money(cost)))
                    .at("nodes", closing.into_iter().chain(opening))
            }
            Step::Join { node, ref edges, cost } => {
                let text = format!(
                    "{} is cut off, and is joined by digging {}, for {}.",
                    self.node(node),
                    self.edges(edges),
                    money(cost)
                );
                StepDescription { focus: self.spots(edges), ..StepDescription::new("join", text) }
                    .at("nodes", [node])
            }
            Step::Settle { ref lifted, cost } => {
                let unused = match lifted.len() {
                    0 => String::new(),
                    _ => format!(", which leaves {} unused", self.edges(lifted)),
                };
                let text = format!(
                    "The cables take their shortest paths in the conduit{unused}; the design costs {}.",
                    money(cost)
                );
                StepDescription { considered: self.spots(lifted), ..StepDescription::new("settle", text) }
                    .worth(cost)
            }
            Step::Try { change, ref laid, ref lifted, before, cost, taken } => self
                .trial(change, [laid, lifted], cost - before, taken)
                .worth(if taken { cost } else { before }),
            Step::Finish { cost } => {
                let text = format!(
                    "No change of one edge or hub saves anything, so the cost stays at {}.",
                    money(cost)
                );
                StepDescription::new("finish", text).worth(cost)
            }
            Step::Model { cables, variables, constraints } => {
                let text = format!(
                    "The flows of {} make a model of {} and {}.",
                    counted(cables, ["possible cable", "possible cables"]),
                    counted(variables, ["variable", "variables"]),
                    counted(constraints, ["constraint", "constraints"])
                );
                StepDescription::new("model", text)
            }
            Step::Relax { bound, ref hubs, fractional_edges } => {
                self.relaxation(bound, hubs, fractional_edges)
            }
            Step::Compare { cost, bound, gap } => {
                let text = format!(
                    "The design costs {} and the first LP {}, which is a gap of {}.",
                    money(cost),
                    money(bound),
                    percent(gap)
                );
                StepDescription::new("compare", text)
            }
            Step::Start => StepDescription::new(
                "start",
                "A design with as few hubs as possible is tried, and then one that chooses hubs, conduit and cable in turn.",
            ),
            Step::Steiner { depth, edges, bound } => {
                let text = format!(
                    "As a Steiner tree, after {}, the conduit has {} left to decide; with the shortest cables, a design costs at least {}.",
                    counted(depth as usize, ["split", "splits"]),
                    counted(edges, EDGES),
                    money(bound)
                );
                StepDescription::new("steiner", text).bounded_by(bound)
            }
            Step::Improve => {
                StepDescription::new("improve", "Add/drop sets to work on the best design so far.")
            }
            Step::Node { ref open, ref closed, bound, fate } => self.node_of_tree(open, closed, bound, fate),
            Step::Anneal { moves } => {
                let moves = counted(moves, ["random move", "random moves"]);
                StepDescription::new("anneal", format!("Annealing makes up to {moves} from the best design."))
            }
        }
    }

    fn ascend(&self, origin: usize, end: Option<usize>, rise: f64, way: Way, bound: f64) -> StepDescription {
        let money = |amount| self.words.money(amount);
        let cable = match end {
            Some(end) => format!("The cable between {} and {}", self.node(origin), self.node(end)),
            None => format!("The cable from {}", self.node(origin)),
        };
        let (purchase, place) = match way {
            Way::Hub(hub) if tidy(bound - rise) == tidy(bound) => {
                let text =
                    format!("{cable} reaches the hub at {}, which is paid for already.", self.node(hub));
                return StepDescription::new("ascend", text).at("nodes", [hub]);
            }
            Way::Hub(hub) => (format!("pays off the hub at {}", self.node(hub)), Row::all("nodes", [hub])),
            Way::Edge { edge, to, toll } => {
                let (id, to) = (&self.plan.edges[edge].id, self.node(to));
                let purchase = match toll {
                    0.0 => format!("covers the longer way to {to}, over the paid conduit on {id}"),
                    _ if money(toll) == money(rise) => {
                        format!("pays off the conduit on {id} and takes it to {to}")
                    }
                    _ => format!(
                        "covers {} for the longer way to {to} and the {} owed on {id}",
                        money(rise - toll),
                        money(toll)
                    ),
                };
                (purchase, self.spot(edge))
            }
        };
        let text = format!(
            "{cable} raises its offer by {} on every way onward, which {purchase}; the bound rises to {}.",
            money(rise),
            money(bound)
        );
        StepDescription { focus: vec![place], ..StepDescription::new("ascend", text) }
    }

    fn trial(
        &self,
        change: Change,
        [laid, lifted]: [&[usize]; 2],
        extra: f64,
        taken: bool,
    ) -> StepDescription {
        let (action, place, own) = match change {
            Change::Open(hub) => {
                (format!("Opening a hub at {}", self.node(hub)), Row::all("nodes", [hub]), None)
            }
            Change::Close(hub) => {
                (format!("Closing the hub at {}", self.node(hub)), Row::all("nodes", [hub]), None)
            }
            Change::Add(edge) => (format!("Adding {}", self.edges(&[edge])), self.spot(edge), Some(edge)),
            Change::Drop(edge) => (format!("Dropping {}", self.edges(&[edge])), self.spot(edge), Some(edge)),
        };
        let [laid, lifted] = [laid, lifted]
            .map(|edges| Vec::from_iter(edges.iter().copied().filter(|&edge| Some(edge) != own)));
        let works =
            [(&laid, "digging"), (&lifted, "lifting")].into_iter().filter(|(edges, _)| !edges.is_empty());
        let works = match Vec::from_iter(works.map(|(edges, verb)| format!("{verb} {}", self.edges(edges))))[..]
        {
            [] => String::new(),
            ref works => format!(" ({})", works.join("; ")),
        };
        let outcome = match extra {
            _ if taken => format!("saves {}", self.words.money(-extra)),
            f64::INFINITY => "would leave a cable with nowhere to go".to_owned(),
            _ if extra > 0.0 => format!("would cost {} more", self.words.money(extra)),
            _ => "would save nothing".to_owned(),
        };
        let considered = self.spots(&[laid, lifted].concat());
        StepDescription {
            focus: vec![place],
            considered,
            ..StepDescription::new("try", format!("{action}{works} {outcome}."))
        }
    }

    fn relaxation(&self, bound: f64, hubs: &[(usize, f64)], fractional_edges: usize) -> StepDescription {
        let opened = match hubs {
            [] => "no hub".to_owned(),
            _ => listed(hubs.iter().map(|&(hub, part)| format!("{} of {}", share(part), self.node(hub)))),
        };
        let conduit = match fractional_edges {
            0 => "all its conduit is whole".to_owned(),
            _ => format!("it lays only a part of the conduit on {}", counted(fractional_edges, EDGES)),
        };
        let text = format!("The LP costs {} and opens {opened}; {conduit}.", self.words.money(bound));
        StepDescription::new("relax", text).at("nodes", hubs.iter().map(|&(hub, _)| hub)).bounded_by(bound)
    }

    fn node_of_tree(
        &self,
        open: &[usize],
        closed: &[usize],
        bound: f64,
        fate: NodeOutcome,
    ) -> StepDescription {
        let settled = [(open, "open"), (closed, "closed")].into_iter().filter(|(hubs, _)| !hubs.is_empty());
        let settled = settled
            .map(|(hubs, state)| format!("{} {state}", listed(hubs.iter().map(|&hub| self.node(hub)))));
        let premise = match Vec::from_iter(settled)[..] {
            [] => "no hub settled".to_owned(),
            ref settled => settled.join(", and "),
        };
        let least = || format!("a design costs at least {}", self.words.money(bound));
        let (line, verdict) = match fate {
            NodeOutcome::Pruned => ("node", format!("{}, so this node is closed", least())),
            NodeOutcome::Split(hub) => {
                ("node", format!("{}; the tree splits on {}", least(), self.node(hub)))
            }
            NodeOutcome::Leaf => ("node", format!("{}; only the conduit is left to choose", least())),
            NodeOutcome::Searched { closed: true } => {
                ("leaf", "a closer search proves that no better design is left".to_owned())
            }
            NodeOutcome::Searched { closed: false } => {
                ("leaf", format!("{}, and the search is put off", least()))
            }
        };
        StepDescription::new(line, format!("With {premise}, {verdict}."))
            .at("nodes", open.iter().copied())
            .among("nodes", closed.iter().copied())
    }

    fn node(&self, node: usize) -> &str {
        &self.plan.nodes[node].id
    }

    /// By name where they are few.
    fn edges(&self, edges: &[usize]) -> String {
        let id = |edge: usize| &self.plan.edges[edge].id;
        match *edges {
            [only] => id(only).to_string(),
            [first, second] => format!("{} and {}", id(first), id(second)),
            _ => counted(edges.len(), EDGES),
        }
    }

    fn spot(&self, edge: usize) -> Spot {
        Row::all("nodes", self.plan.edges[edge].ends)
    }

    fn spots(&self, edges: &[usize]) -> Vec<Spot> {
        edges.iter().map(|&edge| self.spot(edge)).collect()
    }
}
