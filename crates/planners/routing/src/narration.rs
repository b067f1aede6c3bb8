//! The methods in words.

use trunkline_core::contract::{
    Item, LayerStyle, Narrated, Row, Spot, StepDescription, Tone, Unit, Words, counted, listed, number,
    share, tidy,
};

use super::describe::DELAY;
use super::evaluate::least_delays;
use super::methods::{Standing, Step};
use super::study::{BACKUPS, ROUTES};
use super::{Path, Piece, Routing};

const LOADS: &str = "Trunk loads";

const GRASP: &str = "
    inherit  | Take up a starting design, if there is one
    begin    | Repeat, starting each time with only the pinned circuits:
             |   Until every circuit is routed:
             |     Make each trunk longer the fuller and the slower it is
             |     Score each waiting circuit on its shortest path with room
    strand   |     If one has no such path, give this design up
    draw     |     Route a random one of those within α of the lowest score
    complete |   Score the whole design
    reroute  |   While it lowers the score, move a circuit to its shortest path
    finish   |   The design is now a local optimum
    keep     |   Keep it if it is the best so far";

const MIN_HOP: &str = "
    begin    | Start with only the pinned circuits
             | For each other circuit, in the order of the table:
    strand   |   If no path has room for it, give up
    route    |   Route it over the fewest trunks that have room
    complete | Score the whole design
    keep     | Keep it";

const BEST: &str = "
    smooth    | On a large plan, move circuits under tolls that rise smoothly with load
    negotiate | Find designs by fining trunks that are fuller than a target
    keep      | Keep each better design that turns up
    price     | Put rough tolls on the busy trunks
              | For each range of the peak load, lowest bound first:
    relax     |   Bound it by the LP in which circuits may split
    split     |   If it has several levels, split it at the LP's own peak
    attempt   |   Otherwise search it by rounding and an integer program
    bound     | The lowest bound of any range holds for all designs";

impl Narrated for Routing {
    fn pseudocode(&self, method: &str) -> &'static str {
        match method {
            "grasp" => GRASP,
            "min-hop" => MIN_HOP,
            _ => BEST,
        }
    }

    fn tell(&self, step: &Step, words: &Words) -> StepDescription {
        match *step {
            Step::Begin { iteration, given } => {
                let subject = iteration.map_or("Routing".to_owned(), |count| format!("Iteration {count}"));
                let start = match given {
                    0 => "every trunk empty".to_owned(),
                    _ => format!("{} placed by pins and locks", counted(given, ["circuit", "circuits"])),
                };
                let description = StepDescription::new("begin", format!("{subject} starts with {start}."));
                if given == 0 { description.worth(0.0) } else { description }
            }
            Step::Inherit { standing } => {
                self.tell_standing("inherit", "The starting design is taken up", standing)
            }
            Step::Route { circuit, ref trunks, ref full, standing } => {
                let (circuit_name, way) =
                    (self.name_circuit(circuit, words), self.name_way(circuit, trunks, words));
                let text = format!(
                    "{circuit_name} takes {way}: no path with room has fewer trunks, and the busiest trunk is now {} full.",
                    share(standing.peak)
                );
                StepDescription {
                    focus: self.spots(trunks),
                    considered: self.spots(full),
                    ..StepDescription::new("route", text)
                }
                .worth(standing.score)
            }
            Step::Draw {
                circuit,
                ref trunks,
                score,
                least,
                most,
                threshold,
                waiting,
                candidates,
                ref rivals,
            } => {
                let text = format!(
                    "{} takes {} and brings the score to {}; {}.",
                    self.name_circuit(circuit, words),
                    self.name_way(circuit, trunks, words),
                    number(score),
                    reason_for_drawing(waiting, candidates, [least, threshold, most])
                );
                let mut contested = rivals.concat();
                contested.sort_unstable();
                contested.dedup();
                StepDescription {
                    focus: self.spots(trunks),
                    considered: self.spots(&contested),
                    ..StepDescription::new("draw", text)
                }
                .worth(score)
            }
            Step::Strand { circuit, ref full } => {
                let text = format!(
                    "{} finds no path, with no room left on {}, so this design is given up.",
                    self.name_circuit(circuit, words),
                    listed(full.iter().map(|&trunk| &self.trunks[trunk].id))
                );
                StepDescription { considered: self.spots(full), ..StepDescription::new("strand", text) }
                    .at("nodes", self.circuits[circuit].ends)
            }
            Step::Complete { standing } => {
                self.tell_standing("complete", "Every circuit is routed", standing)
            }
            Step::Reroute { circuit, ref old, ref trunks, scores, peaks } => {
                let text = format!(
                    "{} moves to {}: its delay {} and the peak load {}, so the score falls from {} to {}.",
                    self.circuits[circuit].id,
                    self.name_stops(circuit, trunks),
                    change(
                        [old, trunks]
                            .map(|path| self.delay(path) / self.circuits[circuit].path_count() as f64),
                        |delay| words.measure(delay, DELAY)
                    ),
                    change(peaks, share),
                    number(scores[0]),
                    number(scores[1])
                );
                StepDescription {
                    focus: self.spots(trunks),
                    considered: self.spots(old),
                    ..StepDescription::new("reroute", text)
                }
                .worth(scores[1])
            }
            Step::Finish { standing } => self.tell_standing(
                "finish",
                "No circuit lowers the score by moving to its shortest path",
                standing,
            ),
            Step::Negotiate { target } => {
                let text = format!(
                    "Circuits bargain for room, and are fined for filling a trunk past {}.",
                    share(target)
                );
                StepDescription::new("negotiate", text)
            }
            Step::Smooth { peak, bound } => {
                let text = format!(
                    "Every circuit has had a turn to move, and the busiest trunk is {} full; at these tolls no design scores below {}.",
                    share(peak),
                    number(bound)
                );
                StepDescription::new("smooth", text)
            }
            Step::Price { rounds } => {
                let text =
                    format!("Over {rounds} rounds, tolls move to the trunks that the cheapest paths crowd.");
                StepDescription::new("price", text)
            }
            Step::Relax { low, high, bound, closed } => StepDescription::new(
                "relax",
                format!("Even if circuits may split, {}.", verdict(low, high, bound, closed)),
            ),
            Step::Split { level } => {
                let text = format!(
                    "Whole circuits load a trunk in steps, and the next is a peak of {}; that level is set apart from the rest of its range.",
                    share(level)
                );
                StepDescription::new("split", text)
            }
            Step::Attempt { low, high, bound, closed } => StepDescription::new(
                "attempt",
                format!("With whole circuits, {}.", verdict(low, high, bound, closed)),
            ),
        }
    }

    fn looks(&self) -> Vec<LayerStyle> {
        let backups = self.has_backups().then(|| LayerStyle::new(BACKUPS, Tone::Faint).hidden());
        let loads = LayerStyle::new(LOADS, Tone::Primary).sized(Unit::CAPACITY);
        [loads, LayerStyle::new(ROUTES, Tone::Faint).hidden()].into_iter().chain(backups).collect()
    }

    fn show(&self, (circuit, path): &Piece, _amount: f64) -> Vec<(&'static str, Item)> {
        let load = |&trunk: &usize| {
            let item = Item::new(&self.trunks[trunk].id).amount(self.circuits[*circuit].bandwidth());
            (LOADS, item.through("nodes", self.trunks[trunk].ends))
        };
        let routes = [ROUTES, BACKUPS]
            .into_iter()
            .zip(self.both_paths(*circuit, path))
            .filter(|(_, path)| !path.is_empty());
        let routes = routes.map(|(kind, path)| (kind, self.route_item(&self.graph(), *circuit, path)));
        routes.chain(path.iter().map(load)).collect()
    }
}

impl Routing {
    fn spots(&self, trunks: &[usize]) -> Vec<Spot> {
        trunks.iter().map(|&trunk| Row::all("nodes", self.trunks[trunk].ends)).collect()
    }

    fn delay(&self, path: &[usize]) -> f64 {
        path.iter().map(|&trunk| self.trunks[trunk].delay).sum()
    }

    fn name_circuit(&self, circuit: usize, words: &Words) -> String {
        format!("{} ({})", self.circuits[circuit].id, words.capacity(self.circuits[circuit].bandwidth()))
    }

    /// The path and the backup in the trunks of a step or a piece.
    fn both_paths<'a>(&self, circuit: usize, trunks: &'a [usize]) -> [&'a [usize]; 2] {
        let arrives = |&trunk: &usize| self.trunks[trunk].ends.contains(&self.circuits[circuit].ends[1]);
        trunks.split_at(trunks.iter().position(arrives).map_or(0, |last| last + 1)).into()
    }

    fn name_stops(&self, circuit: usize, trunks: &[usize]) -> String {
        let stops = |path| self.route_item(&self.graph(), circuit, path).detail;
        match self.both_paths(circuit, trunks) {
            [path, []] => stops(path),
            [path, backup] => format!("{} with the backup {}", stops(path), stops(backup)),
        }
    }

    /// Its stops, and what a lone path loses against the fastest.
    fn name_way(&self, circuit: usize, path: &Path, words: &Words) -> String {
        let stops = self.name_stops(circuit, path);
        match tidy(self.delay(path)) - tidy(least_delays(self)[circuit]) {
            extra if extra > 0.0 && !self.circuits[circuit].is_protected => {
                format!("{stops} (a detour of {})", words.measure(extra, DELAY))
            }
            _ => stops,
        }
    }

    fn tell_standing(&self, line: &'static str, opening: &str, standing: Standing) -> StepDescription {
        let Standing { score, relative_delay, peak, busiest } = standing;
        let sum = format!(
            "{} × {} for delay + {} × {} for the peak load",
            number(self.delay_weight),
            number(relative_delay),
            number(1.0 - self.delay_weight),
            number(peak)
        );
        let place = busiest.map_or(String::new(), |trunk| format!(", on {}", self.trunks[trunk].id));
        let text = format!("{opening}; the design scores {}, which is {sum}{place}.", number(score));
        StepDescription { focus: self.spots(busiest.as_slice()), ..StepDescription::new(line, text) }
            .worth(score)
    }
}

fn reason_for_drawing(waiting: usize, candidates: usize, scores: [f64; 3]) -> String {
    let [least, threshold, most] = scores.map(number);
    let choice = format!("the {waiting} waiting circuits would each bring it to between {least} and {most}");
    match candidates {
        _ if waiting == 1 => "it is the last to be routed".to_owned(),
        _ if least == most => format!("all {waiting} waiting circuits would give about the same"),
        1 => format!("{choice}, and it alone is within the cut-off of {threshold}"),
        _ => format!("{choice}, and it is drawn from the {candidates} within the cut-off of {threshold}"),
    }
}

/// Such as "rises from 2 ms to 3 ms".
fn change([before, after]: [f64; 2], say: impl Fn(f64) -> String) -> String {
    match [say(before), say(after)] {
        [from, to] if from == to => format!("stays at {to}"),
        [from, to] => format!("{} from {from} to {to}", if after > before { "rises" } else { "falls" }),
    }
}

/// What is known of the designs in a band.
fn verdict(low: f64, high: f64, bound: f64, closed: bool) -> String {
    let band = match low >= high {
        true => format!("a peak load of {}", share(high)),
        false => format!("a peak load of {} to {}", share(low), share(high)),
    };
    match (bound.is_finite(), closed) {
        (false, _) => format!("nothing fits under {band}"),
        (true, true) => {
            format!("{band} means a score of at least {}, so nothing better lies there", number(bound))
        }
        (true, false) => format!("{band} means a score of at least {}", number(bound)),
    }
}
