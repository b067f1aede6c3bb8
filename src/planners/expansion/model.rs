//! Program P, for the whole plan or for a part of a design.
//!
//! Its variables are the units and circuits installed so far, not those added: they round and branch better.

use super::{Design, Expansion, Install, Supply};
use crate::contract::Lock;
use crate::solver::model::{Constraint, Model, Sense, Term, Variable};

/// Closer than this to a whole number, circuits are that number but for the solver's noise.
const NOISE: f64 = 1e-6;

/// What a program may change on a link.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Freedom {
    Nothing,
    Circuits,
    Everything,
}

/// What a program may change. A route may only be free if the circuits of all its links are.
#[derive(Debug, Clone)]
pub struct Part {
    pub links: Vec<Freedom>,
    pub routes: Vec<bool>,
}

impl Part {
    pub fn nothing(plan: &Expansion) -> Self {
        Self { links: vec![Freedom::Nothing; plan.links.len()], routes: vec![false; plan.routes.len()] }
    }

    pub fn whole(plan: &Expansion) -> Self {
        Self { links: vec![Freedom::Everything; plan.links.len()], routes: vec![true; plan.routes.len()] }
    }
}

/// A quantity of the design: a variable of the model, or settled.
#[derive(Debug, Clone, Copy)]
pub enum Amount {
    Open(usize),
    Settled(f64),
}

impl Amount {
    pub fn at(self, values: &[f64]) -> f64 {
        match self {
            Self::Open(variable) => values[variable],
            Self::Settled(value) => value,
        }
    }
}

/// The row `lower ≤ Σ times × amount ≤ upper`, with its settled amounts moved to the sides.
pub fn row(lower: f64, sum: impl IntoIterator<Item = (Amount, f64)>, upper: f64) -> Constraint {
    let (mut terms, mut settled) = (Vec::<Term>::new(), 0.0);
    for (amount, times) in sum {
        match amount {
            Amount::Open(variable) => terms.push((variable, times)),
            Amount::Settled(value) => settled += times * value,
        }
    }
    Constraint::between(lower - settled, terms, upper - settled)
}

pub struct Program<'a> {
    pub plan: &'a Expansion,
    pub model: Model,
    /// By slot, what is installed so far.
    pub units: Vec<Amount>,
    pub circuits: Vec<Amount>,
    /// For each route, by period.
    pub reroutes: Vec<Vec<Amount>>,
}

impl<'a> Program<'a> {
    /// All outside `part` stays as in `base`, and its cost is in the objective.
    pub fn new(plan: &'a Expansion, part: &Part, base: &Design) -> Self {
        let model = Model::new(Sense::Minimise);
        let mut program = Self { plan, model, units: Vec::new(), circuits: Vec::new(), reroutes: Vec::new() };
        for (route, amounts) in base.reroutes.iter().enumerate() {
            let needs = &plan.links[plan.routes[route].link].circuits;
            let amount = |period: usize| {
                program.amount(
                    part.routes[route],
                    Variable::continuous(0.0).within(0.0, needs[period]),
                    amounts[period],
                )
            };
            let amounts = plan.periods().map(amount).collect();
            program.reroutes.push(amounts);
        }
        for (link, &freedom) in part.links.iter().enumerate() {
            let most = program.most_circuits(link);
            program.add_installs(link, freedom, most, base);
            if freedom > Freedom::Nothing {
                program.add_link_rows(link, most);
            }
        }
        for (index, system) in plan.systems.iter().enumerate() {
            program.add_supply_rows(index, &system.units, |program| &program.units);
            program.add_supply_rows(index, &system.circuits, |program| &program.circuits);
        }
        program
    }

    fn amount(&mut self, open: bool, variable: Variable, settled: f64) -> Amount {
        if open {
            return Amount::Open(self.model.add_variable(variable));
        }
        self.model.offset += variable.cost * settled;
        Amount::Settled(settled)
    }

    /// A row with no variable holds already, since the base design is valid there.
    fn require(&mut self, row: Constraint) {
        if !row.terms.is_empty() {
            self.model.add_constraint(row);
        }
    }

    /// The highest load that the link can have. No design gains by installing more.
    fn most_circuits(&self, link: usize) -> f64 {
        let (plan, link) = (self.plan, &self.plan.links[link]);
        let riding = |route: usize, period: usize| match self.reroutes[route][period] {
            _ if link.high_usage => 0.0,
            Amount::Open(_) => plan.links[plan.routes[route].link].circuits[period],
            Amount::Settled(circuits) => circuits,
        };
        let load = |period: usize| {
            link.circuits[period] + link.routes.iter().map(|&route| riding(route, period)).sum::<f64>()
        };
        plan.periods().map(load).fold(0.0, f64::max)
    }

    fn add_installs(&mut self, link: usize, freedom: Freedom, most: f64, base: &Design) {
        let (plan, lock) = (self.plan, self.plan.links[link].lock);
        for (index, system) in plan.systems.iter().enumerate() {
            let most_units = match lock {
                Lock::Out => 0.0,
                Lock::In => (most / system.capacity).ceil().max(1.0),
                Lock::Free => (most / system.capacity).ceil(),
            };
            let (mut units, mut circuits) = (0.0, 0.0);
            for (period, slot) in plan.slots(link, index).enumerate() {
                // To hold something through a period is to buy it then, in place of one period later.
                let worth = |period: usize, price: fn(&super::Prices) -> f64| {
                    plan.discounts.get(period).map_or(0.0, |discount| {
                        discount * price(&plan.prices[plan.slot(link, index, period)])
                    })
                };
                let holding = |price| worth(period, price) - worth(period + 1, price);
                units += f64::from(base.installs[slot].units);
                circuits += base.installs[slot].circuits;
                let variable = Variable::integer(holding(|prices| prices.unit)).within(0.0, most_units);
                let held_units = self.amount(freedom == Freedom::Everything, variable, units);
                let room = if freedom == Freedom::Everything { most_units } else { units } * system.capacity;
                let variable =
                    Variable::continuous(holding(|prices| prices.circuit)).within(0.0, room.min(most));
                let held_circuits = self.amount(freedom > Freedom::Nothing, variable, circuits);
                self.units.push(held_units);
                self.circuits.push(held_circuits);
            }
        }
    }

    /// The rerouting that relieves a link (positive) or loads it (negative).
    pub fn relief(&self, link: usize, period: usize) -> impl Iterator<Item = (Amount, f64)> {
        let link = &self.plan.links[link];
        link.routes
            .iter()
            .map(move |&route| (self.reroutes[route][period], if link.high_usage { 1.0 } else { -1.0 }))
    }

    /// Constraints (2), (3), (4) and (9), and the lock.
    fn add_link_rows(&mut self, link: usize, most: f64) {
        let (plan, none) = (self.plan, f64::INFINITY);
        for (period, &needed) in plan.links[link].circuits.iter().enumerate() {
            let slots = || (0..plan.systems.len()).map(move |system| plan.slot(link, system, period));
            let circuits: Vec<Amount> = slots().map(|slot| self.circuits[slot]).collect();
            self.require(row(
                needed,
                circuits.iter().map(|&held| (held, 1.0)).chain(self.relief(link, period)),
                none,
            ));

            // The same over the units is implied, but is where the best cuts start from.
            let useful = if plan.links[link].high_usage { needed } else { most };
            let room: Vec<_> = slots()
                .zip(&plan.systems)
                .map(|(slot, system)| (self.units[slot], system.capacity.min(useful)))
                .collect();
            if room.iter().any(|(units, _)| matches!(units, Amount::Open(_))) {
                self.require(row(needed, room.into_iter().chain(self.relief(link, period)), none));
            }

            for (slot, system) in slots().zip(&plan.systems) {
                if let Amount::Open(_) = self.units[slot] {
                    self.require(row(
                        -none,
                        [(self.circuits[slot], 1.0), (self.units[slot], -system.capacity.min(most))],
                        0.0,
                    ));
                }
                if period > 0 {
                    self.require(row(0.0, [(self.units[slot], 1.0), (self.units[slot - 1], -1.0)], none));
                    self.require(row(
                        0.0,
                        [(self.circuits[slot], 1.0), (self.circuits[slot - 1], -1.0)],
                        none,
                    ));
                }
                if system.parity > 0.0 {
                    self.require(row(
                        0.0,
                        circuits
                            .iter()
                            .map(|&held| (held, -system.parity))
                            .chain([(self.circuits[slot], 1.0)]),
                        none,
                    ));
                }
            }
        }
        if plan.links[link].lock == Lock::In {
            self.require(row(
                1.0,
                (0..plan.systems.len()).map(|system| (self.units[plan.slots(link, system).end - 1], 1.0)),
                none,
            ));
        }
    }

    /// Constraints (5) and (6), or (7) and (8).
    fn add_supply_rows(
        &mut self,
        system: usize,
        supply: &Supply,
        held: for<'p> fn(&'p Self) -> &'p [Amount],
    ) {
        let plan = self.plan;
        let spans = plan.periods().map(|period| (period, period, supply.by_period[period]));
        for (first, last, limit) in
            spans.chain([(0, plan.years.len() - 1, supply.total)]).filter(|span| span.2.is_finite())
        {
            let by = |period: usize, sign: f64| {
                (0..plan.links.len()).map(move |link| (plan.slot(link, system, period), sign))
            };
            let added =
                by(last, 1.0).chain(first.checked_sub(1).into_iter().flat_map(|before| by(before, -1.0)));
            self.require(row(f64::NEG_INFINITY, added.map(|(slot, sign)| (held(self)[slot], sign)), limit));
        }
    }

    pub fn design(&self, values: &[f64]) -> Design {
        let tidy =
            |value: f64| if (value - value.round()).abs() <= NOISE { value.round() } else { value }.max(0.0);
        let added = |held: &[Amount], slot: usize| {
            let before = if self.plan.locate(slot).2 == 0 { 0.0 } else { held[slot - 1].at(values) };
            tidy(held[slot].at(values) - before)
        };
        let install = |slot| Install {
            units: added(&self.units, slot).round() as u32,
            circuits: added(&self.circuits, slot),
        };
        Design {
            installs: (0..self.units.len()).map(install).collect(),
            reroutes: self
                .reroutes
                .iter()
                .map(|amounts| amounts.iter().map(|amount| tidy(amount.at(values))).collect())
                .collect(),
        }
    }

    /// The variables' values for a design. They solve the model only if it agrees with the base elsewhere.
    pub fn values(&self, design: &Design) -> Vec<f64> {
        let mut values = vec![0.0; self.model.variables.len()];
        let mut set = |amount: Amount, value: f64| {
            if let Amount::Open(variable) = amount {
                values[variable] = value;
            }
        };
        let (mut units, mut circuits) = (0.0, 0.0);
        for (slot, install) in design.installs.iter().enumerate() {
            if self.plan.locate(slot).2 == 0 {
                (units, circuits) = (0.0, 0.0);
            }
            (units, circuits) = (units + f64::from(install.units), circuits + install.circuits);
            set(self.units[slot], units);
            set(self.circuits[slot], circuits);
        }
        self.reroutes
            .iter()
            .flatten()
            .zip(design.reroutes.iter().flatten())
            .for_each(|(&amount, &value)| set(amount, value));
        values
    }
}
