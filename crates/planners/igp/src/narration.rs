//! The methods' pseudocode, each step in words, and how their designs are drawn.

use trunkline_core::contract::{
    Item, LayerStyle, Narrated, StepDescription, Tone, Words, counted, listed, number, percent, tidy,
};

use super::evaluate::{Routers, utilisation};
use super::methods::{MoveKind, Step};
use super::presets::Preset;
use super::study::CHANGES;
use super::view::{BANDS, band_of};
use super::{Design, Igp, Piece};

const SIMULATION: &str = "
    rule  | Give each link its metric
          | For each destination:
    paths |   Find every router's distance to it
          |   For each router, from the farthest to the nearest:
    split |     Split what it holds evenly over its links on shortest paths
    peak  | Find the busiest link
    keep  | Keep the metrics";

const BEST: &str = "
    start | Try today's metrics, and the usual rules
          | Repeat, each time for longer:
    relax |   Bound the peak by flows that split freely
    raise |   Now and then start afresh, by raising the metrics of all busy links
    cool  |   Anneal from there, or from the best design:
    move  |     Change a metric, so that a path round a busy link ties or wins
    heed  |     Take on any failure that turns out worse
    few   |   With a limit on the changes: undo a few, and make the best new ones
    model | Finish a tiny plan by an integer program
    keep  | Keep each better design that turns up
    bound | No metrics do better than split flows";

pub fn pieces(plan: &Igp, design: &Design) -> Vec<(Piece, f64)> {
    let loads = Routers::new(plan, &design.metrics).state.loads;
    let loads = loads.into_iter().skip(plan.busiest_period).step_by(plan.periods).enumerate();
    let changes = plan.changed_arcs(design).map(|(arc, metric)| (Piece::Metric(arc, metric), 1.0));
    changes.chain(loads.map(|(arc, load)| (Piece::Load(arc), tidy(utilisation(plan, arc, load))))).collect()
}

fn rule_of(preset: Preset) -> &'static str {
    match preset {
        Preset::Present => "today's metrics",
        Preset::InverseCapacity => "metrics inverse to the bandwidth",
        Preset::Hops => "equal metrics",
        Preset::Delay => "metrics by delay",
    }
}

impl Igp {
    fn on_arcs(&self, step: StepDescription, arcs: &[usize]) -> StepDescription {
        arcs.iter().fold(step, |step, &arc| step.along("nodes", self.arc_nodes(arc)))
    }

    fn tell_split(
        &self,
        [node, destination]: [usize; 2],
        traffic: f64,
        arcs: &[usize],
        words: &Words,
    ) -> String {
        let hops = listed(arcs.iter().map(|&arc| &self.nodes[self.arc_nodes(arc)[1]]));
        let holds =
            format!("{} holds {} for {}", self.nodes[node], words.capacity(traffic), self.nodes[destination]);
        match arcs.len() {
            1 => format!("{holds}, and sends it all to {hops}."),
            count => {
                let part = words.capacity(traffic / count as f64);
                format!("{holds}. {count} of its links tie, so {part} goes to each of {hops}.")
            }
        }
    }
}

impl Narrated for Igp {
    fn pseudocode(&self, method: &str) -> &'static str {
        if method == "best" { BEST } else { SIMULATION }
    }

    fn tell(&self, step: &Step, words: &Words) -> StepDescription {
        match *step {
            Step::Rule { preset } => {
                StepDescription::new("rule", format!("The links get {}.", rule_of(preset)))
            }
            Step::Paths { destination, ref origins } => {
                let to = &self.nodes[destination];
                let distance = |&(node, distance): &(usize, u64)| {
                    format!("{} from {}", number(distance as f64), self.nodes[node])
                };
                let text = match origins.len() {
                    0 => format!("No traffic has a path to {to}."),
                    _ => format!("The distance to {to} is {}.", listed(origins.iter().map(distance))),
                };
                StepDescription::new("paths", text)
                    .at("nodes", [destination])
                    .among("nodes", origins.iter().map(|origin| origin.0))
            }
            Step::Split { destination, node, traffic, ref arcs } => {
                let text = self.tell_split([node, destination], traffic, arcs, words);
                self.on_arcs(
                    StepDescription::new("split", text).at("nodes", [node]).among("nodes", [destination]),
                    arcs,
                )
            }
            Step::Peak { arc, utilisation } => {
                let when = if self.periods > 1 { "In the period with the most traffic, the" } else { "The" };
                let text =
                    format!("{when} busiest link is {}, at {}.", self.arc_name(arc), percent(utilisation));
                self.on_arcs(StepDescription::new("peak", text), &[arc])
            }
            Step::Start { preset, peak } => StepDescription::new(
                "start",
                format!("With {}, the peak is {}.", rule_of(preset), percent(peak)),
            )
            .worth(peak),
            Step::Relax { failure, period, ref arcs, bound } => {
                let period =
                    if self.periods > 1 { format!(" in period {}", period + 1) } else { String::new() };
                let failure = failure
                    .map(|failure| format!(" without {}", self.failure_name(failure)))
                    .unwrap_or_default();
                let (names, least) = (listed(arcs.iter().map(|&arc| self.arc_name(arc))), percent(bound));
                let text = format!(
                    "However the traffic is split{period}{failure}, some link reaches {least}. The bottleneck is {names}."
                );
                self.on_arcs(StepDescription::new("relax", text).bounded_by(bound), arcs)
            }
            Step::Relieve { peak } => {
                let text = format!(
                    "Raising the metrics of the busy links, a little at a time, gives a peak of {}.",
                    percent(peak)
                );
                StepDescription::new("raise", text).worth(peak)
            }
            Step::Cool { moves, peak } => {
                let moves = counted(moves as usize, ["move", "moves"]);
                StepDescription::new(
                    "cool",
                    format!("A cooling of {moves} starts from a peak of {}.", percent(peak)),
                )
                .worth(peak)
            }
            Step::Move { kind, busy, destination, arc, metrics: [old, new], peak } => {
                let (to, busy_name) = (&self.nodes[destination], self.arc_name(busy));
                let aim = match kind {
                    MoveKind::Tie => format!("so that a path to {to} round {busy_name} ties"),
                    MoveKind::Divert => format!("to divert traffic for {to} from {busy_name}"),
                    MoveKind::Nudge => "at random".to_owned(),
                };
                let name = self.arc_name(arc);
                let text = format!(
                    "The metric of {name} goes from {old} to {new}, {aim}. The peak falls to {}.",
                    percent(peak)
                );
                self.on_arcs(StepDescription::new("move", text).worth(peak), &[arc])
            }
            Step::Heed { failure, peak } => {
                let (name, peak) = (self.failure_name(failure), percent(peak));
                let text = format!(
                    "If {name} fails the peak is {peak}, so each move is now tried under that failure too."
                );
                let arcs = Vec::from_iter(self.failures[failure].links.iter().map(|link| 2 * link));
                self.on_arcs(StepDescription::new("heed", text), &arcs)
            }
            Step::Few { changes, peak } => {
                let text = format!(
                    "With {}, the peak is {}.",
                    counted(changes, ["change", "changes"]),
                    percent(peak)
                );
                StepDescription::new("few", text).worth(peak)
            }
            Step::Model => StepDescription::new(
                "model",
                "The plan is tiny, so branch-and-cut on its exact model closes the gap.",
            ),
        }
    }

    fn looks(&self) -> Vec<LayerStyle> {
        let loads = BANDS[1..].iter().map(|&(kind, tone)| LayerStyle::new(kind, tone).arrows());
        loads.chain([LayerStyle::new(CHANGES, Tone::Neutral).hidden()]).collect()
    }

    fn show(&self, piece: &Piece, amount: f64) -> Vec<(&'static str, Item)> {
        vec![match *piece {
            Piece::Metric(arc, metric) => (CHANGES, self.change_item(arc, metric)),
            Piece::Load(arc) => (BANDS[band_of(self, amount).max(1)].0, self.arc_item(arc).amount(amount)),
        }]
    }
}
