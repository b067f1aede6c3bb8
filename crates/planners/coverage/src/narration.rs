//! The methods in words.

use trunkline_core::contract::{
    Item, LayerStyle, Mark, Narrated, StepDescription, Tone, Words, counted, number, share,
};

use super::Coverage;
use super::evaluate::Service;
use super::input::Aim;
use super::methods::Step;
use super::study::OPEN_SITES;
use super::view::has_disc;

const COVERED_AREAS: &str = "Covered areas";

const GRASP: &str = "
    begin    | Repeat, starting each time with only the locked sites open:
             |   Until enough sites are open:
    add      |     Open a random site among those that add at least α times the most
    exchange |   While it covers more, exchange an open site for a closed one
    finish   |   The design is now a local optimum
    keep     |   Keep it if it is the best so far
    bound    |   The first time round, bound all designs by the LP relaxation";

const GREEDY: &str = "
    begin    | Start with only the locked sites open
             | Until enough sites are open:
    add      |   Open the site that adds the most
    exchange | While it covers more, exchange an open site for a closed one
    finish   | The design is now a local optimum
    keep     | Keep it
    bound    | Bound all designs by the LP relaxation";

const RANDOM: &str = "
    begin    | Repeat, starting each time with only the locked sites open:
             |   Until enough sites are open:
    add      |     Open any closed site at random
    exchange |   While it covers more, exchange an open site for a closed one
    finish   |   The design is now a local optimum
    keep     |   Keep it if it is the best so far
    bound    |   The first time round, bound all designs by the LP relaxation";

const BEST: &str = "
    keep      | Start from a greedy design, and keep each better one that turns up
    reduce    | Drop dominated sites, and merge areas that the same sites cover
              | Repeat until the design meets the bound:
    anneal    |   Anneal: move sites at random, ever less willing to lose weight
    recombine |   Find the best mix of the sites of recent designs
    region    |   Choose the sites of one region afresh
    bound     |   Price the areas for a Lagrangian bound
    branch    |   Split a node of the tree that might hold a better design
    prune     |   Close a node that cannot";

const PRICED_GREEDY: &str = "
    begin | Start with only the existing and locked sites open
          | While the budget lasts, or until the target is reached:
    buy   |   Open the site that adds the most for its cost
    shed  | Close any site that the goal can do without
    keep  | Keep the design
    bound | Price the areas for a Lagrangian bound";

const PRICED_BEST: &str = "
    keep    | Start from a greedy design, and keep each better one that turns up
    reduce  | Drop dominated sites, and merge areas that the same sites cover
    bound   | Price the areas for a Lagrangian bound
            | Repeat, each time with more effort, until the design meets the bound:
    rework  |   Close a few sites and buy others, many times over
    program |   Search an integer program over the sites that the prices leave in doubt";

const GENERAL_GREEDY: &str = "
          | For each year, starting with only the existing and locked sites open:
    open  |   While the goal allows, open the site that adds the most for its cost
    keep  | Keep the design
    bound | Price the areas for a Lagrangian bound";

const GENERAL_BEST: &str = "
    keep   | Start from a greedy design, and keep each better one that turns up
           | Repeat, each time with more effort, until the design meets the bound:
    bound  |   Price the areas for a Lagrangian bound
    anneal |   Anneal the sites that those prices favour, or the best design
    branch |   Split a node of the tree that might hold a better design
    prune  |   Close a node that cannot";

impl Narrated for Coverage {
    fn pseudocode(&self, method: &str) -> &'static str {
        let is_priced = !matches!(self.aim, Aim::Count(_));
        match method {
            "greedy" if !self.is_plain() => GENERAL_GREEDY,
            _ if !self.is_plain() => GENERAL_BEST,
            "greedy" if is_priced => PRICED_GREEDY,
            _ if is_priced => PRICED_BEST,
            "grasp" => GRASP,
            "greedy" => GREEDY,
            "random" => RANDOM,
            _ => BEST,
        }
    }

    fn tell(&self, step: &Step, words: &Words) -> StepDescription {
        let id = |site: usize| &self.sites[site].id;
        let sites = |count| counted(count, ["site", "sites"]);
        let is_least = self.is_median || matches!(self.aim, Aim::Target(_));
        match *step {
            Step::Open { site, year } => {
                let when =
                    if self.budgets.is_empty() { String::new() } else { format!(" in year {}", year + 1) };
                let price = if matches!(self.aim, Aim::Count(_)) { "" } else { " for its cost" };
                StepDescription::new("open", format!("{} adds the most{price}, and opens{when}.", id(site)))
                    .at("sites", [site])
            }
            Step::Cool { best } => StepDescription::new(
                "anneal",
                match best {
                    Some(best) => {
                        format!("After annealing, the best design comes to {}.", words.objective(best))
                    }
                    None => "Annealing has not yet found a design that serves every area.".to_owned(),
                },
            ),
            Step::Branch { depth, bound, sites: undecided } if is_least => {
                let (undecided, bound) = (sites(undecided), words.objective(bound));
                let text = format!(
                    "A node at depth {depth}, with {undecided} undecided, might still get down to {bound}, so it is split."
                );
                StepDescription::new("branch", text)
            }
            Step::Prune { depth, bound } if is_least => {
                let least = if bound.is_finite() {
                    format!("nothing below {}", words.objective(bound))
                } else {
                    "no design".to_owned()
                };
                StepDescription::new(
                    "prune",
                    format!("A node at depth {depth} has {least}, so it is closed."),
                )
            }
            Step::Begin { iteration, covered: 0.0 } => {
                StepDescription::new("begin", format!("Iteration {iteration} starts with nothing covered."))
                    .worth(0.0)
            }
            Step::Begin { iteration, covered } => {
                let text = format!(
                    "Iteration {iteration} starts with the {} that existing and locked sites cover.",
                    number(covered)
                );
                StepDescription {
                    value: (!matches!(self.aim, Aim::Target(_))).then_some(covered),
                    ..StepDescription::new("begin", text)
                }
            }
            Step::Inherit { covered } => {
                let text =
                    format!("The starting design, which covers {}, is taken up first.", number(covered));
                StepDescription::new("begin", text).worth(covered)
            }
            Step::Add { site, gain, best_gain, alpha, candidates, ref rivals, covered } => {
                let reason = reason_for_drawing(alpha, best_gain, candidates);
                StepDescription::new("add", format!("{} adds {}; {reason}.", id(site), number(gain)))
                    .at("sites", [site])
                    .among("sites", rivals.iter().copied())
                    .worth(covered)
            }
            Step::Exchange { closed, opened, gain, covered } => {
                let text = format!(
                    "Closing {} and opening {} covers {} more.",
                    id(closed),
                    id(opened),
                    number(gain)
                );
                StepDescription::new("exchange", text).at("sites", [closed, opened]).worth(covered)
            }
            Step::Finish { constructed, covered } => {
                let text = match covered > constructed {
                    true => format!(
                        "No exchange helps any more: they took the design from {} to {}.",
                        number(constructed),
                        number(covered)
                    ),
                    false => format!("No exchange helps, so the design stays at {}.", number(covered)),
                };
                StepDescription::new("finish", text).worth(covered)
            }
            Step::Reduce { sites: left, areas } => {
                let [before, after] =
                    [self.areas.len(), areas].map(|count| counted(count, ["area", "areas"]));
                let text = format!(
                    "{} and {before} come down to {} and {after}.",
                    sites(self.sites.len()),
                    sites(left)
                );
                StepDescription::new("reduce", text)
            }
            Step::Anneal { from, covered } => {
                let text = format!("Annealing takes a design from {} to {}.", number(from), number(covered));
                StepDescription::new("anneal", text).worth(covered)
            }
            Step::Recombine { sites: count, covered } => {
                let text = format!(
                    "After mixing the {} of recent designs, the best covers {}.",
                    sites(count),
                    number(covered)
                );
                StepDescription::new("recombine", text)
            }
            Step::Region { open, sites: ref region, covered } => {
                let text = format!(
                    "After choosing {open} of the {} of a region afresh, the best design covers {}.",
                    sites(region.len()),
                    number(covered)
                );
                StepDescription::new("region", text).among("sites", region.iter().copied())
            }
            Step::Branch { depth, bound, sites: undecided } => {
                let text = format!(
                    "A node at depth {depth}, with {} undecided, might still cover {}, so it is split.",
                    sites(undecided),
                    number(bound)
                );
                StepDescription::new("branch", text)
            }
            Step::Prune { depth, bound } => {
                let text =
                    format!("A node at depth {depth} covers at most {}, so it is closed.", number(bound));
                StepDescription::new("prune", text)
            }
            Step::Buy { site, gain, covered, spent } => {
                let text = format!(
                    "{} adds {} for {}, the best value left. That makes {} for {}.",
                    id(site),
                    number(gain),
                    words.money(self.sites[site].cost),
                    number(covered),
                    words.money(spent)
                );
                let value = if matches!(self.aim, Aim::Target(_)) { spent } else { covered };
                StepDescription::new("buy", text).at("sites", [site]).worth(value)
            }
            Step::Shed { site } => {
                StepDescription::new("shed", format!("The others can now do without {}.", id(site)))
                    .at("sites", [site])
            }
            Step::Rework { moves } => StepDescription::new(
                "rework",
                format!("A few sites are closed and others bought, {} times.", number(moves as f64)),
            ),
            Step::Program { sites: count, whole } => {
                let which =
                    if whole { "that a better design could have" } else { "that look most promising" };
                StepDescription::new(
                    "program",
                    format!("An integer program chooses among the {} {which}.", sites(count)),
                )
            }
        }
    }

    fn looks(&self) -> Vec<LayerStyle> {
        let reach_is_round = self.sites.iter().all(|site| has_disc(self, site));
        let open = LayerStyle::new(OPEN_SITES, Tone::Primary).mark(Mark::Square);
        vec![
            LayerStyle::new(COVERED_AREAS, Tone::Secondary).mark(Mark::Dot),
            LayerStyle { radius: self.radius.filter(|_| reach_is_round), ..open },
        ]
    }

    fn show(&self, &site: &usize, _amount: f64) -> Vec<(&'static str, Item)> {
        let service = Service::new(self, &[site]);
        let covered = (0..self.areas.len())
            .filter(|&area| !self.is_median && service.sites_covering(area).next().is_some());
        let areas =
            covered.map(|area| (COVERED_AREAS, Item::new(&self.areas[area].id).through("areas", [area])));
        std::iter::once((OPEN_SITES, self.site_item(site))).chain(areas).collect()
    }
}

fn reason_for_drawing(alpha: f64, best_gain: f64, candidates: usize) -> String {
    match (alpha, candidates) {
        (0.0, _) => format!(
            "it is drawn from all {candidates} closed sites, of which the best adds {}",
            number(best_gain)
        ),
        (1.0, _) => "no site adds more".to_owned(),
        (_, 1) => format!("no other site adds {} of that", share(alpha)),
        _ => format!(
            "it is one of {candidates} candidates that add at least {} of the most, {}",
            share(alpha),
            number(best_gain)
        ),
    }
}
