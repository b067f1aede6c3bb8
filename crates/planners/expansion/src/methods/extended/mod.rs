//! An extended formulation of Program P, with a stronger relaxation: in each period, each link chooses one of
//! its configurations.
//!
//! A binary `z_c` stands for configuration `c`, with `Σ_c z_c = 1`, and `Σ_c units_cs z_c` takes the place of
//! the link's units of system `s`. A link with too many configurations keeps those variables.

mod frontier;
mod knapsack;
mod overflow;
mod precedence;
mod root;
mod senders;
#[cfg(test)]
mod tests;

use std::ops::Range;

pub use root::Root;
use trunkline_core::contract::Search;
use trunkline_run::{Run, Stopped};
use trunkline_search::exact::{self, Encoding, Scope};
use trunkline_solver::mip::{MipOptions, MipStatus};
use trunkline_solver::model::{Constraint, Model, Term, Variable};

use super::configurations::{Configuration, LoadRange};
use super::{pivot_work, usable_routes};
use crate::model::{Amount, Program, row};
use crate::{Design, Expansion};

/// A share of the relaxation's solution that is smaller than this is noise.
const NOISE: f64 = 1e-6;
/// Links past this many choices in all keep their units, which bounds the memory.
const MAX_CHOICES: usize = 250_000;

/// A link has this configuration in a period if the variable is 1.
struct Choice {
    variable: usize,
    units: Configuration,
    capacity: f64,
}

pub struct ExtendedFormulation<'a> {
    pub plan: &'a Expansion,
    /// Without its rows. Its variables keep their numbers.
    program: Program<'a>,
    /// By link, then period. Empty for a link that keeps its units.
    choices: Vec<Vec<Vec<Choice>>>,
    /// By variable of the program, the choices that stand for it.
    substitutes: Vec<Option<Vec<Term>>>,
    variable_count: usize,
}

/// Cuts and searches a part of the plan, which gives designs but no bound. Also returns the work that it took.
pub async fn solve_part(
    program: Program<'_>,
    options: &MipOptions,
    search: &Search<Expansion>,
) -> Result<(MipStatus, f64), Stopped> {
    let (mut extended, model) = ExtendedFormulation::new(program, &search.run).await?;
    let (mut root, mut work) = (Root::new(model, None), 0.0);
    while let Some(round) = root.next_round(&extended, &search.run).await? {
        work += round.work;
        if search.objective().is_some_and(|best| round.bound >= best) {
            return Ok((MipStatus::Optimal, work));
        }
    }
    let model = root.into_model();
    let result = exact::solve(&model, &mut extended, Scope::Restricted, options, search).await?;
    Ok((result.status, work + pivot_work(result.pivots, model.constraints.len(), model.variables.len())))
}

impl<'a> ExtendedFormulation<'a> {
    pub async fn new(mut program: Program<'a>, run: &Run) -> Result<(Self, Model), Stopped> {
        let (plan, rows) = (program.plan, std::mem::take(&mut program.model.constraints));
        let mut model = program.model.clone();
        let substitutes = vec![None; model.variables.len()];
        let mut extended = Self { plan, program, choices: Vec::new(), substitutes, variable_count: 0 };
        for link in 0..plan.links.len() {
            let is_open = matches!(
                extended.program.units[plan.slot(link, plan.links[link].systems.start, 0)],
                Amount::Free(_)
            );
            let has_space = model.variables.len() < extended.substitutes.len() + MAX_CHOICES;
            let configurations = if is_open && has_space {
                LoadRange::new(plan, link, &|period| extended.load_range(link, period)).configurations()
            } else {
                None
            };
            let mut choices = Vec::new();
            for (period, configurations) in configurations.into_iter().flatten().enumerate() {
                choices.push(extended.add_choices(&mut model, link, period, configurations));
            }
            run.checkpoint().await?;
            choices.resize_with(plan.years.len(), Vec::new);
            extended.choices.push(choices);
        }
        model.constraints.extend(rows.iter().map(|row| extended.substitute(row)));
        extended.variable_count = model.variables.len();
        Ok((extended, model))
    }

    pub fn lists_all_configurations(&self) -> bool {
        self.choices.iter().all(|by_period| !by_period[0].is_empty())
    }

    /// The least and the most that a link carries, whatever the free routes take.
    fn load_range(&self, link: usize, period: usize) -> (f64, f64) {
        let (plan, link) = (self.plan, &self.plan.links[link]);
        let (mut least, mut most) = (link.circuits[period], link.circuits[period]);
        for &route in &link.routes {
            match self.program.reroutes[route][period] {
                Amount::Free(_) if link.high_usage => least = 0.0,
                Amount::Free(_) => most += plan.links[plan.routes[route].link].circuits[period],
                Amount::Fixed(circuits) if link.high_usage => least -= circuits,
                Amount::Fixed(circuits) => (least, most) = (least + circuits, most + circuits),
            }
        }
        (least, most)
    }

    /// Adds the binaries of one link and period, with the rows `Σ_c z_c = 1` and
    /// `Σ_c min(capacity_c, highest load) z_c + relief ≥ requirement`.
    fn add_choices(
        &mut self,
        model: &mut Model,
        link: usize,
        period: usize,
        configurations: Vec<Configuration>,
    ) -> Vec<Choice> {
        let plan = self.plan;
        let choice = |units: Configuration| Choice {
            variable: model.add_variable(Variable::binary(0.0)),
            capacity: plan.capacity_of(&units),
            units,
        };
        let choices = Vec::from_iter(configurations.into_iter().map(choice));
        for system in 0..plan.systems.len() {
            let Amount::Free(units) = self.program.units[plan.slot(link, system, period)] else { continue };
            let cost =
                std::mem::replace(&mut model.variables[units], Variable::continuous(0.0).within(0.0, 0.0))
                    .cost;
            let terms = Vec::from_iter(
                choices.iter().map(|choice| (choice.variable, f64::from(choice.units[system]))),
            );
            terms.iter().for_each(|&(variable, units)| model.variables[variable].cost += units * cost);
            self.substitutes[units] = Some(terms);
        }
        model.add_constraint(Constraint::equal(choices.iter().map(|choice| (choice.variable, 1.0)), 1.0));
        let (needed, most) = (plan.links[link].circuits[period], self.load_range(link, period).1);
        let capacity =
            choices.iter().map(|choice| (Amount::Free(choice.variable), choice.capacity.min(most) - most));
        model.add_constraint(row(
            needed - most,
            capacity.chain(self.program.relief(link, period)),
            f64::INFINITY,
        ));
        choices
    }

    fn substitute(&self, row: &Constraint) -> Constraint {
        let mut terms = Vec::new();
        for &(variable, coefficient) in &row.terms {
            match &self.substitutes[variable] {
                Some(choices) => {
                    terms.extend(choices.iter().map(|&(choice, units)| (choice, units * coefficient)))
                }
                None => terms.push((variable, coefficient)),
            }
        }
        Constraint::between(row.lower, terms, row.upper)
    }

    /// One route of each high-usage link whose every usable route passes over this final link.
    fn captive_routes(&self, link: usize) -> impl Iterator<Item = usize> {
        let plan = self.plan;
        plan.links[link].routes.iter().copied().filter(move |&route| {
            let routes = || usable_routes(plan, &plan.links[plan.routes[route].link]);
            routes().next() == Some(route) && routes().all(|other| plan.routes[other].via.contains(&link))
        })
    }

    /// Cuts that `values` violate. They hold for every solution of the model.
    pub async fn separate(
        &self,
        links: Range<usize>,
        values: &[f64],
        run: &Run,
    ) -> Result<Vec<Constraint>, Stopped> {
        let mut cuts = Vec::new();
        for (link, by_period) in links.clone().zip(&self.choices[links]) {
            for period in self.plan.periods().filter(|&period| !by_period[period].is_empty()) {
                cuts.extend(
                    by_period
                        .get(period + 1)
                        .and_then(|next| precedence::cut(&by_period[period], next, values)),
                );
                overflow::add_cuts(self, link, period, values, &mut cuts);
                if !self.plan.links[link].high_usage {
                    knapsack::add_cuts(self, link, period, values, &mut cuts, run).await?;
                }
            }
            run.checkpoint().await?;
        }
        Ok(cuts)
    }

    /// With the units that the choices stand for.
    fn with_units(&self, values: &[f64]) -> Vec<f64> {
        let value = |(substitute, &own): (&Option<Vec<Term>>, &f64)| match substitute {
            Some(choices) => choices.iter().map(|&(choice, units)| units * values[choice]).sum(),
            None => own,
        };
        self.substitutes.iter().zip(values).map(value).collect()
    }
}

impl Encoding<Expansion> for ExtendedFormulation<'_> {
    fn design(&self, values: &[f64]) -> Design {
        self.program.design(&self.with_units(values))
    }

    /// `None` for a design with a dominated configuration.
    fn values(&self, design: &Design) -> Option<Vec<f64>> {
        let mut values = self.program.values(design);
        values.resize(self.variable_count, 0.0);
        for (link, by_period) in self.choices.iter().enumerate() {
            for (period, choices) in by_period.iter().enumerate().filter(|(_, choices)| !choices.is_empty()) {
                let held =
                    |system| self.program.units[self.plan.slot(link, system, period)].at(&values) as u32;
                let configuration = Configuration::from_iter((0..self.plan.systems.len()).map(held));
                values[choices.iter().find(|choice| choice.units == configuration)?.variable] = 1.0;
            }
        }
        for (value, _) in values.iter_mut().zip(&self.substitutes).filter(|(_, choices)| choices.is_some()) {
            *value = 0.0;
        }
        Some(values)
    }
}

/// The choices that have a share in a solution, with that share.
fn chosen<'a>(choices: &'a [Choice], values: &'a [f64]) -> impl Iterator<Item = (&'a Choice, f64)> {
    choices.iter().map(|choice| (choice, values[choice.variable])).filter(|&(_, share)| share > NOISE)
}
