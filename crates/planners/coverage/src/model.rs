//! The plan as an integer program, with names. The methods work on a reduced instance instead.

use std::fmt::Display;

use trunkline_core::contract::{Formulation, Lock, name};
use trunkline_search::fallback::Decode;
use trunkline_solver::model::{Constraint, Model, Sense, Variable};

use super::input::Aim;
use super::methods::{areas_by_site, distances_to, too_many_pairs};
use super::{Coverage, Design};

const NOTES: &str =
    "PoP placement: the most weight for a number of sites or a budget, or the least cost for a target.
    open(site): 1 if the site is open. Locks are bounds, and so is that a site exists.
    covered(area): 1 if an open site covers the area. Areas without weight or out of all reach are left out.";

const GENERAL_NOTES: &str = "PoP placement, with capacities, a further cover, yearly budgets or the least distance.
    With yearly budgets, each name ends in the year.
    open(site): 1 if the site is open by then. Locks are bounds, and so is that a site exists.
    covered(area): the share of the area that is served. Areas without weight are left out.
    counts(area): 1 if enough open sites reach the area, where it needs more than one.
    serves(site,area): the share of the area that the site serves, with capacities or for the least distance.";

/// By area, its sites and how far they are.
type Pairs = Vec<Vec<(usize, f64)>>;

/// The variables of an area that needs several sites, in one year.
pub struct Cover {
    pub counts: usize,
    pub openings: Vec<usize>,
}

pub fn formulate_with_covers(plan: &Coverage) -> Result<(Formulation, Vec<Cover>), String> {
    let areas_of = areas_by_site(plan).ok_or_else(|| too_many_pairs(plan))?;
    Formulation::check_size(plan.coefficients())?;
    let mut pairs: Pairs = vec![Vec::new(); plan.areas.len()];
    for site in 0..plan.sites.len() {
        let areas = areas_of.get(site as u32);
        let distances = if plan.is_median { distances_to(plan, site, areas) } else { vec![0.0; areas.len()] };
        areas.iter().zip(distances).for_each(|(&area, distance)| pairs[area as usize].push((site, distance)));
    }
    let is_least = plan.is_median || matches!(plan.aim, Aim::Target(_));
    let mut model = Model::new(if is_least { Sense::Minimise } else { Sense::Maximise });
    let years = Vec::from_iter((0..plan.budgets.len().max(1)).map(|index| Year { plan, index }));
    years.iter().for_each(|year| year.add_openings(&mut model));
    let mut covers = Vec::new();
    for year in &years {
        let weights = year.add_service(&pairs, &mut covers, &mut model);
        model.constraints.insert(year.index, year.goal(weights));
    }
    Ok((Formulation::new(model, if plan.is_plain() { NOTES } else { GENERAL_NOTES }), covers))
}

struct Year<'a> {
    plan: &'a Coverage,
    index: usize,
}

impl Year<'_> {
    fn name(&self, stem: &str, keys: &[&dyn Display]) -> String {
        let year: &[&dyn Display] = if self.plan.budgets.is_empty() { &[] } else { &[&(self.index + 1)] };
        name(stem, &[keys, year].concat())
    }

    fn open(&self, site: usize) -> usize {
        self.index * self.plan.sites.len() + site
    }

    fn add_openings(&self, model: &mut Model) {
        let plan = self.plan;
        for (row, site) in plan.sites.iter().enumerate() {
            let may_wait = site.lock == Lock::In && !site.existing && self.index + 1 < plan.budgets.len();
            let cost = if matches!(plan.aim, Aim::Target(_)) { site.cost } else { 0.0 };
            let open = (if may_wait { Lock::Free } else { site.lock }).binary(cost);
            model.add_variable(open.named(self.name("open", &[&site.id])));
            if self.index > 0 {
                let terms = [(self.open(row) - plan.sites.len(), 1.0), (self.open(row), -1.0)];
                model.add_constraint(
                    Constraint::at_most(terms, 0.0).named(self.name("stays_open", &[&site.id])),
                );
            }
        }
    }

    /// Returns the terms of the weight served.
    fn add_service(&self, pairs: &Pairs, covers: &mut Vec<Cover>, model: &mut Model) -> Vec<(usize, f64)> {
        let (plan, mut weights) = (self.plan, Vec::new());
        let mut loads = vec![Vec::new(); plan.sites.len()];
        for (area, sites) in plan.areas.iter().zip(pairs) {
            if sites.is_empty() && !(plan.is_median && area.weight > 0.0) {
                continue;
            }
            let named = |stem| self.name(stem, &[&area.id]);
            let worth = if model.sense == Sense::Maximise { area.weight } else { 0.0 };
            let covered = Variable::continuous(worth).within(f64::from(plan.is_median), 1.0);
            let covered = model.add_variable(covered.named(named("covered")));
            weights.push((covered, area.weight));
            let mut counts = covered;
            if plan.min_cover > 1 {
                counts = model.add_variable(Variable::binary(0.0).named(named("counts")));
                model.add_constraint(
                    Constraint::at_most([(covered, 1.0), (counts, -1.0)], 0.0).named(named("only_counted")),
                );
                covers.push(Cover {
                    counts,
                    openings: sites.iter().map(|&(site, _)| self.open(site)).collect(),
                });
            }
            let reach = sites
                .iter()
                .map(|&(site, _)| (self.open(site), -1.0))
                .chain([(counts, plan.min_cover as f64)]);
            model.add_constraint(Constraint::at_most(reach, 0.0).named(named("reach")));
            if !plan.has_capacities && !plan.is_median {
                continue;
            }
            let mut shares = vec![(covered, -1.0)];
            for &(site, distance) in sites {
                let named = |stem| self.name(stem, &[&plan.sites[site].id, &area.id]);
                let share = Variable::continuous(area.weight * distance).within(0.0, 1.0);
                let share = model.add_variable(share.named(named("serves")));
                model.add_constraint(
                    Constraint::at_most([(share, 1.0), (self.open(site), -1.0)], 0.0)
                        .named(named("only_open")),
                );
                shares.push((share, 1.0));
                loads[site].push((share, area.weight));
            }
            model.add_constraint(Constraint::equal(shares, 0.0).named(named("shared_out")));
        }
        for (row, (site, mut load)) in plan.sites.iter().zip(loads).enumerate() {
            if site.capacity.is_finite() && !load.is_empty() {
                load.push((self.open(row), -site.capacity));
                model
                    .add_constraint(Constraint::at_most(load, 0.0).named(self.name("capacity", &[&site.id])));
            }
        }
        weights
    }

    fn goal(&self, weights: Vec<(usize, f64)>) -> Constraint {
        let plan = self.plan;
        let new_sites = plan
            .sites
            .iter()
            .enumerate()
            .filter(|(_, site)| !site.existing)
            .map(|(row, site)| (self.open(row), site));
        match plan.aim {
            Aim::Count(count) => {
                Constraint::equal(new_sites.map(|(open, _)| (open, 1.0)), count as f64).named("sites_open")
            }
            Aim::Budget(whole) => {
                let granted = plan.budgets.get(..=self.index).map_or(whole, |budgets| budgets.iter().sum());
                Constraint::at_most(new_sites.map(|(open, site)| (open, site.cost)), granted)
                    .named(self.name("budget", &[]))
            }
            Aim::Target(share) => Constraint::at_least(weights, share * plan.total_weight()).named("target"),
        }
    }
}

impl Decode for Coverage {
    fn coefficients(&self) -> f64 {
        let per_pair = if self.has_capacities || self.is_median { 5 } else { 1 };
        let of_year = |pairs: usize| (per_pair * pairs + self.areas.len() + self.sites.len()) as f64;
        areas_by_site(self)
            .map_or(f64::INFINITY, |pairs| of_year(pairs.item_count()) * self.budgets.len().max(1) as f64)
    }

    /// The sites' variables come first, year by year.
    fn decode(&self, values: &[f64]) -> Design {
        let first_year = |site: usize| {
            (0..self.budgets.len().max(1)).find(|year| values[year * self.sites.len() + site] > 0.5)
        };
        let (open, mut years): (_, Vec<_>) =
            (0..self.sites.len()).filter_map(|site| Some((site, first_year(site)?))).unzip();
        years.retain(|_| !self.budgets.is_empty());
        Design { open, years }
    }
}
