//! The Benders master problem: the cheapest holdings that meet all cuts so far. It is a relaxation, so its bound
//! holds for the plan.
//!
//! The cuts wait in a pool. One that a solution violates, as it is or rounded, becomes a row for that year.

use indexmap::IndexMap;
use trunkline_core::contract::{Namer, Search};
use trunkline_run::order::{Order, nth_smallest};
use trunkline_run::work;
use trunkline_solver::mip::FEASIBILITY;
use trunkline_solver::model::{Constraint, Model, Sense, Term, Variable};

use super::cuts::Cut;
use super::parameters::PARAMETERS;
use super::rounding::{Entry, Row};
use super::states::Capacities;
use crate::methods::binding::Binding;
use crate::model::{Columns, Holdings};
use crate::network::Network;
use crate::{Capacity, Design, Holding};

/// A row that a known optimum violates by this share of its right-hand side is invalid.
const AUDIT_TOLERANCE: f64 = 1e-4;
/// A row that is not rounded has this right-hand side, so that the solver's absolute tolerance is a far smaller share
/// of it than any overload that counts.
const PLAIN_RHS: f64 = 100.0;

pub struct Master<'a> {
    network: &'a Network<'a>,
    search: &'a Search<Capacity>,
    /// Without the cuts.
    pub model: Model,
    pub holdings: Holdings,
    /// By year and period: the variable of the cost of routing it, and what one of it stands for.
    routing: Vec<Vec<Option<Term>>>,
    /// By key, each with the count of uses when it was last added or violated.
    cuts: IndexMap<u64, (Cut, u64)>,
    uses: u64,
    pub has_integers: bool,
    /// Whether rows may use that the variables are whole.
    pub rounds_rows: bool,
}

impl<'a> Master<'a> {
    pub fn new(
        network: &'a Network<'a>,
        binding: &Binding,
        [circuit_unit, price_unit]: [f64; 2],
        search: &'a Search<Capacity>,
    ) -> Self {
        let (plan, mut model) = (network.plan, Model::new(Sense::Minimise));
        let holdings = Holdings::add_to(&mut model, network, circuit_unit, Namer::NONE);
        let unit = circuit_unit * price_unit * plan.demands.len() as f64;
        let mut routing = vec![vec![None; plan.periods]; plan.years.len()];
        for (year, routing) in plan.years.iter().zip(&mut routing).filter(|_| plan.has_routing_costs()) {
            for (slot, &period) in binding.periods.iter().enumerate() {
                let weight =
                    binding.slots.iter().filter(|&&own| own == slot).count() as f64 / plan.periods as f64;
                routing[period] =
                    Some((model.add_variable(Variable::continuous(year.value * weight * unit)), unit));
            }
        }
        Self {
            network,
            search,
            has_integers: model.has_integers(),
            model,
            holdings,
            routing,
            cuts: IndexMap::new(),
            uses: 0,
            rounds_rows: false,
        }
    }

    pub fn cut_count(&self) -> usize {
        self.cuts.len()
    }

    pub fn capacities(&self, values: &[f64]) -> Capacities {
        let of_year = |(columns, year): (&Vec<Columns>, &crate::Year)| {
            columns.iter().map(|edge| edge.capacity(values) / year.growth).collect()
        };
        self.holdings.0.iter().zip(&self.network.plan.years).map(of_year).collect()
    }

    /// With no cost of routing.
    pub fn values_of(&self, design: &Design) -> Vec<f64> {
        self.values_with(|year, edge| &design.holdings[year][self.network.facilities[edge]])
    }

    pub fn values_with<'h>(&self, holding_of: impl Fn(usize, usize) -> &'h Holding) -> Vec<f64> {
        let mut values = vec![0.0; self.model.variables.len()];
        self.holdings.encode(self.network, holding_of, &mut values);
        values
    }

    /// Of two with the same weights, the stronger is kept.
    pub fn add_cuts(&mut self, cuts: impl IntoIterator<Item = Cut>) {
        for cut in cuts {
            let key = cut.key();
            if self.cuts.get(&key).is_none_or(|(known, _)| known.rhs < cut.rhs) {
                self.uses += 1;
                self.cuts.insert(key, (cut, self.uses));
            }
        }
        if self.cuts.len() > PARAMETERS.max_cuts.max(PARAMETERS.cuts_per_edge * self.network.facilities.len())
        {
            let mut ages = Vec::from_iter(self.cuts.values().map(|&(_, used)| used as f64));
            let median = nth_smallest(&mut ages, self.cuts.len() / 2);
            self.cuts.retain(|_, (_, used)| *used as f64 > median);
        }
    }

    /// Whether one year's capacities meet all cuts on what can be routed.
    pub fn admits(&self, capacities: &[f64]) -> bool {
        self.search.run.count(work::visits(self.cuts.len()));
        let holds =
            |cut: &Cut| cut.routing.is_some() || cut.activity(capacities) >= cut.rhs * (1.0 - FEASIBILITY);
        self.cuts.values().all(|(cut, _)| holds(cut))
    }

    /// A few of the cuts that these capacities violate, the sparsest first. A `module` on a cut's main edge counts one.
    pub fn violated_cuts(&mut self, capacities: &Capacities, module: f64) -> Vec<Cut> {
        self.search.run.count(work::visits(self.cuts.len() * capacities.len()));
        let is_violated = |cut: &Cut| {
            capacities.iter().any(|own| cut.activity(own) < cut.rhs - 10.0 * FEASIBILITY * module)
        };
        let mut violated = Vec::from_iter(
            self.cuts.values_mut().filter(|(cut, _)| cut.routing.is_none() && is_violated(cut)),
        );
        violated.order_by_key(|(cut, _)| cut.weights.len());
        let scaled = |(cut, used): &mut (Cut, u64)| {
            *used = self.uses;
            Cut {
                weights: cut.weights.iter().map(|&(edge, weight)| (edge, weight / module)).collect(),
                rhs: cut.rhs / module,
                routing: None,
            }
        };
        violated.into_iter().take(PARAMETERS.cuts_per_check).map(scaled).collect()
    }

    /// The rows that cut off a solution most deeply, from the cuts that were added since the pool had `first`.
    pub fn violated_rows(&mut self, values: &[f64], first: usize, most: usize) -> Vec<Constraint> {
        let (mut near, mut work) = (Vec::new(), 0);
        for (year, capacities) in self.capacities(values).iter().enumerate() {
            let growth = self.network.plan.years[year].growth;
            let steps = Vec::from_iter(
                self.holdings.0[year].iter().map(|columns| self.step(columns, values) / growth),
            );
            for (index, (cut, _)) in self.cuts.values().enumerate().skip(first) {
                let routing = cut.routing.and_then(|period| self.routing[year][period]);
                let (mut slack, mut step) =
                    (routing.map_or(0.0, |(cost, unit)| unit * values[cost] / growth) - cut.rhs, 0.0);
                for &(edge, weight) in &cut.weights {
                    slack += weight * capacities[edge];
                    step = if weight * steps[edge] > step { weight * steps[edge] } else { step };
                }
                // Rounding gains less than the largest step of any edge.
                if slack < step - FEASIBILITY / PLAIN_RHS * cut.rhs {
                    near.push((slack / if step > 0.0 { step } else { cut.rhs }, index, year));
                }
                work += 4 + 2 * cut.weights.len() as u64;
            }
        }
        if near.len() > PARAMETERS.tried_per_row * most {
            near.select_nth_unstable_by(PARAMETERS.tried_per_row * most, |a, b| a.0.total_cmp(&b.0));
            near.truncate(PARAMETERS.tried_per_row * most);
        }
        let (mut row, mut scratch, mut found) = (Row::default(), Row::default(), Vec::new());
        for (_, index, year) in near {
            self.write_row(&self.cuts[index].0, year, values, false, &mut row);
            work += work::visits(4 * row.entries.len());
            let (is_violated, divisors) =
                (row.violation() > FEASIBILITY / PLAIN_RHS * row.rhs, row.round_best(&mut scratch));
            if row.rhs > 0.0
                && (is_violated || row.violation() > PARAMETERS.least_violation && divisors[0].is_some())
            {
                found.push((row.efficacy(), index, year, divisors));
            }
        }
        self.search.run.count(work);
        found.order_by(|a, b| b.0.total_cmp(&a.0));
        let mut rows = Vec::new();
        for (_, index, year, divisors) in found.into_iter().take(most) {
            self.uses += 1;
            self.cuts[index].1 = self.uses;
            self.write_row(&self.cuts[index].0, year, values, true, &mut row);
            let is_rounded = divisors.into_iter().flatten().fold(false, |_, divisor| row.round(divisor));
            let scale = if is_rounded { 1.0 } else { PLAIN_RHS / row.rhs };
            let terms = row.entries.iter().map(|entry| (entry.variable, scale * entry.coefficient));
            rows.push(Constraint::at_least(terms, scale * row.rhs));
            if self.cuts[index].0.routing.is_none() {
                self.audit(&rows[rows.len() - 1]);
            }
        }
        rows
    }

    /// `θ + terms ≥ rhs`, for a period of the first year.
    pub fn routing_row(&self, period: usize, terms: Vec<Term>, rhs: f64) -> Constraint {
        let terms = terms.into_iter().chain(self.routing[0][period]).filter(|term| term.1 > 0.0);
        // A coefficient that is too small for the solver to see is raised, which keeps the row valid.
        let scaled = terms.map(|(variable, entry)| (variable, (entry * PLAIN_RHS / rhs).max(FEASIBILITY)));
        let row = Constraint::at_least(scaled, PLAIN_RHS * (1.0 - f64::EPSILON.sqrt()));
        if self.routing[0][period].is_none() {
            self.audit(&row);
        }
        row
    }

    pub fn audit(&self, row: &Constraint) {
        self.search.audit_exclusion(|optimum| {
            row.violation(&self.values_of(optimum)) > AUDIT_TOLERANCE * row.lower.abs()
        });
    }

    /// The most capacity that rounding could take from an edge.
    fn step(&self, columns: &Columns, values: &[f64]) -> f64 {
        let is_fractional = |variable: usize| {
            self.rounds_rows
                && self.model.variables[variable].integer
                && (values[variable] - values[variable].round()).abs() > FEASIBILITY
        };
        let modules =
            columns.new.iter().filter(|&&(variable, _)| is_fractional(variable)).map(|&(_, load)| load);
        modules
            .chain(columns.opened.filter(|&opened| is_fractional(opened)).map(|_| columns.capacity(values)))
            .fold(0.0, f64::max)
    }

    /// Unless `is_whole`, it leaves out the variables that are zero, which is enough to choose how to round it.
    fn write_row(&self, cut: &Cut, year: usize, values: &[f64], is_whole: bool, row: &mut Row) {
        let (columns, variables) = (&self.holdings.0[year], &self.model.variables);
        // A tier that is full counts as a constant, or it would keep the row from rounding.
        let is_full =
            |variable: usize| values[variable] >= variables[variable].upper * (1.0 - f64::EPSILON.sqrt());
        let entry = |(variable, coefficient): Term| Entry {
            variable,
            coefficient,
            is_integer: self.rounds_rows && variables[variable].integer,
            value: values[variable],
        };
        let mut rhs = cut.rhs * self.network.plan.years[year].growth;
        row.entries.clear();
        row.entries.extend(cut.routing.and_then(|period| self.routing[year][period]).map(entry));
        for &(edge, weight) in &cut.weights {
            rhs -= weight * columns[edge].free;
            for &((variable, load), _) in &columns[edge].on_hand {
                match is_full(variable) && self.rounds_rows {
                    true => rhs -= weight * load * variables[variable].upper,
                    false => row.entries.push(entry((variable, weight * load))),
                }
            }
        }
        for &(edge, weight) in &cut.weights {
            let Columns { new, opened, .. } = &columns[edge];
            let first = row.entries.len();
            row.entries.extend(new.iter().map(|&(variable, load)| entry((variable, weight * load))));
            // An edge that is not opened gives nothing, and one that is gives at most its limit.
            if let Some(opened) = opened.filter(|_| self.rounds_rows) {
                let most =
                    (weight * self.network.facility(edge).usable * self.network.suppliers[edge].new_limit)
                        .min(rhs);
                let given = |entry: &Entry| {
                    entry.value
                        * if entry.is_integer { entry.coefficient.min(rhs) } else { entry.coefficient }
                };
                if most * values[opened]
                    < row.entries[first..].iter().map(given).sum::<f64>() * (1.0 - FEASIBILITY)
                {
                    row.entries.truncate(first);
                    row.entries.push(entry((opened, most)));
                }
            }
        }
        row.entries.retain(|entry| is_whole || entry.value > 0.0);
        // What is left of a row that the constants meet is rounding.
        row.rhs = if rhs > FEASIBILITY / PLAIN_RHS * cut.rhs { rhs } else { 0.0 };
        row.tighten();
    }
}
