//! Program P, for the whole plan or for a part of a design.
//!
//! Its variables are the units and circuits installed so far, not those added: they round and branch better.
//! They include what is in place at the start.

use std::fmt::Display;

use trunkline_core::contract::{Formulation, Lock, Namer};
use trunkline_search::fallback::Decode;
use trunkline_solver::model::{Constraint, Model, Sense, Term, Variable};

use super::{Design, Expansion, Install, Link};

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

/// A quantity of the design: a variable of the model, or a fixed value.
#[derive(Debug, Clone, Copy)]
pub enum Amount {
    Free(usize),
    Fixed(f64),
}

impl Amount {
    pub fn at(self, values: &[f64]) -> f64 {
        match self {
            Self::Free(variable) => values[variable],
            Self::Fixed(value) => value,
        }
    }
}

/// The row `lower ≤ Σ coefficient × amount ≤ upper`, with its fixed amounts moved to the sides.
pub fn row(lower: f64, sum: impl IntoIterator<Item = (Amount, f64)>, upper: f64) -> Constraint {
    let (mut terms, mut fixed) = (Vec::<Term>::new(), 0.0);
    for (amount, coefficient) in sum {
        match amount {
            Amount::Free(variable) => terms.push((variable, coefficient)),
            Amount::Fixed(value) => fixed += coefficient * value,
        }
    }
    Constraint::between(lower - fixed, terms, upper - fixed)
}

/// Of a link's variable or row. A tandem may have the id of a link, so its stems differ.
fn name(namer: Namer, link: &Link, stem: &str, rest: &[&dyn Display]) -> String {
    let stem = if link.is_tandem { &["tandem_", stem].concat() } else { stem };
    namer.of(stem, &[&[&link.id as &dyn Display], rest].concat())
}

pub struct Program<'a> {
    pub plan: &'a Expansion,
    pub model: Model,
    /// By slot, what is installed so far.
    pub units: Vec<Amount>,
    pub circuits: Vec<Amount>,
    /// For each route, by period.
    pub reroutes: Vec<Vec<Amount>>,
    /// The row of each limit on a supply.
    pub supplies: Vec<(usize, Limit)>,
    namer: Namer,
}

/// On what may be added of one system.
#[derive(Debug, Clone, Copy)]
pub struct Limit {
    pub system: usize,
    pub of_units: bool,
    /// `None` for the total of all periods.
    pub period: Option<usize>,
}

impl Limit {
    /// In the table of systems.
    pub fn column(&self) -> &'static str {
        match (self.period, self.of_units) {
            (None, true) => "total_units",
            (None, false) => "total_circuits",
            (Some(_), true) => "period_units",
            (Some(_), false) => "period_circuits",
        }
    }
}

impl<'a> Program<'a> {
    /// All outside `part` stays as in `base`, and its cost is in the objective.
    pub fn new(plan: &'a Expansion, part: &Part, base: &Design) -> Self {
        Self::build(plan, part, base, Namer::NONE)
    }

    pub fn whole(plan: &'a Expansion, namer: Namer) -> Self {
        Self::build(plan, &Part::whole(plan), &plan.empty_design(), namer)
    }

    fn build(plan: &'a Expansion, part: &Part, base: &Design, namer: Namer) -> Self {
        let (model, units, circuits) = (Model::new(Sense::Minimise), Vec::new(), Vec::new());
        let mut program =
            Self { plan, model, units, circuits, reroutes: Vec::new(), supplies: Vec::new(), namer };
        for (route, amounts) in base.reroutes.iter().enumerate() {
            let link = &plan.links[plan.routes[route].link];
            let number = link.routes.partition_point(|&other| other <= route);
            let amount = |period: usize| {
                let name = namer.of("reroute", &[&link.id, &number, &(period + 1)]);
                let variable = Variable::continuous(0.0).within(0.0, link.circuits[period]).named(name);
                program.amount(part.routes[route], variable, amounts[period])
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
        for system in 0..plan.systems.len() {
            program.add_supply_rows(system, true);
            program.add_supply_rows(system, false);
        }
        program
    }

    fn amount(&mut self, open: bool, variable: Variable, fixed: f64) -> Amount {
        if open {
            return Amount::Free(self.model.add_variable(variable));
        }
        self.model.offset += variable.cost * fixed;
        Amount::Fixed(fixed)
    }

    /// A row with no variable holds already, since the base design is valid there.
    fn require(&mut self, name: String, row: Constraint) -> Option<usize> {
        (!row.terms.is_empty()).then(|| self.model.add_constraint(row.named(name)))
    }

    /// The highest load that the link can have, or the circuits that it has anyway. No design gains by more.
    fn most_circuits(&self, link: usize) -> f64 {
        let least = self.plan.least_circuits(link);
        let (plan, link) = (self.plan, &self.plan.links[link]);
        let riding = |route: usize, period: usize| match self.reroutes[route][period] {
            _ if link.high_usage => 0.0,
            Amount::Free(_) => plan.links[plan.routes[route].link].circuits[period],
            Amount::Fixed(circuits) => circuits,
        };
        let load = |period: usize| {
            link.circuits[period] + link.routes.iter().map(|&route| riding(route, period)).sum::<f64>()
        };
        plan.periods().map(load).fold(least, f64::max)
    }

    fn add_installs(&mut self, link: usize, freedom: Freedom, most: f64, base: &Design) {
        let (plan, namer, lock) = (self.plan, self.namer, self.plan.links[link].lock);
        for (index, system) in plan.systems.iter().enumerate() {
            let freedom = if plan.links[link].systems.contains(&index) { freedom } else { Freedom::Nothing };
            let installed = plan.installed(link, index);
            let (least_units, least_circuits) = (f64::from(installed.units), installed.circuits);
            let useful_units = (most / system.capacity).ceil().max(least_units);
            let most_units = match lock {
                Lock::Out => 0.0,
                Lock::In => useful_units.max(1.0),
                Lock::Free => useful_units,
            };
            // Holding a thing through all periods costs its first price, which is not paid for what is in place.
            let first = plan.prices[plan.slot(link, index, 0)];
            self.model.offset -=
                plan.discounts[0] * (least_units * first.unit + least_circuits * first.circuit);
            let (mut units, mut circuits) = (least_units, least_circuits);
            for (period, slot) in plan.slots(link, index).enumerate() {
                // To hold something through period `t` costs
                // `discount_t × price_t − discount_{t+1} × price_{t+1}`.
                let worth = |period: usize, price: fn(&super::Prices) -> f64| {
                    plan.discounts.get(period).map_or(0.0, |discount| {
                        discount * price(&plan.prices[plan.slot(link, index, period)])
                    })
                };
                let holding = |price| worth(period, price) - worth(period + 1, price);
                units += f64::from(base.installs[slot].units);
                circuits += base.installs[slot].circuits;
                let name = |stem| name(namer, &plan.links[link], stem, &[&system.id, &(period + 1)]);
                let variable =
                    Variable::integer(holding(|prices| prices.unit)).within(least_units, most_units);
                let held_units =
                    self.amount(freedom == Freedom::Everything, variable.named(name("units")), units);
                let capacity =
                    if freedom == Freedom::Everything { most_units } else { units } * system.capacity;
                let variable = Variable::continuous(holding(|prices| prices.circuit))
                    .within(least_circuits, capacity.min(most).max(least_circuits));
                let held_circuits =
                    self.amount(freedom > Freedom::Nothing, variable.named(name("circuits")), circuits);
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
        let (plan, namer, own, none) = (self.plan, self.namer, &self.plan.links[link], f64::INFINITY);
        let systems = &plan.systems[own.systems.clone()];
        for (period, &needed) in plan.links[link].circuits.iter().enumerate() {
            let named = |stem| name(namer, own, stem, &[&(period + 1)]);
            let slots = || own.systems.clone().map(move |system| plan.slot(link, system, period));
            let circuits: Vec<Amount> = slots().map(|slot| self.circuits[slot]).collect();
            let carried = circuits.iter().map(|&held| (held, 1.0)).chain(self.relief(link, period));
            self.require(named("need"), row(needed, carried, none));

            // The same row over the units is implied, but is where the best cuts start from.
            let useful = if plan.links[link].high_usage { needed } else { most };
            let capacity: Vec<_> = slots()
                .zip(systems)
                .map(|(slot, system)| (self.units[slot], system.capacity.min(useful)))
                .collect();
            if capacity.iter().any(|(units, _)| matches!(units, Amount::Free(_))) {
                self.require(
                    named("need_units"),
                    row(needed, capacity.into_iter().chain(self.relief(link, period)), none),
                );
            }

            for (slot, system) in slots().zip(systems) {
                let name = |stem| name(namer, own, stem, &[&system.id, &(period + 1)]);
                if let Amount::Free(_) = self.units[slot] {
                    let excess = [(self.circuits[slot], 1.0), (self.units[slot], -system.capacity.min(most))];
                    self.require(name("room"), row(-none, excess, 0.0));
                }
                if period > 0 {
                    let kept = |held: &[Amount]| row(0.0, [(held[slot], 1.0), (held[slot - 1], -1.0)], none);
                    self.require(name("units_stay"), kept(&self.units));
                    self.require(name("circuits_stay"), kept(&self.circuits));
                }
                if system.parity > 0.0 {
                    let share = circuits.iter().map(|&held| (held, -system.parity));
                    self.require(name("parity"), row(0.0, share.chain([(self.circuits[slot], 1.0)]), none));
                }
            }
        }
        if plan.links[link].lock == Lock::In {
            let last = own.systems.clone().map(|system| (self.units[plan.slots(link, system).end - 1], 1.0));
            self.require(name(namer, own, "locked_in", &[]), row(1.0, last, none));
        }
    }

    /// Constraints (5) and (6), or (7) and (8).
    fn add_supply_rows(&mut self, system: usize, of_units: bool) {
        let (plan, kind) = (self.plan, &self.plan.systems[system]);
        let supply = if of_units { &kind.units } else { &kind.circuits };
        let amounts = plan.periods().map(Some).zip(supply.by_period.iter().copied());
        for (period, amount) in amounts.chain([(None, supply.total)]).filter(|(_, most)| most.is_finite()) {
            let limit = Limit { system, of_units, period };
            let (first, last) = period.map_or((0, plan.years.len() - 1), |period| (period, period));
            let added = (0..plan.links.len()).flat_map(|link| {
                let [first, last] = [first, last].map(|period| plan.slot(link, system, period));
                [(self.held(of_units)[last], 1.0), (self.held_before(of_units, first), -1.0)]
            });
            let name = match period {
                Some(period) => self.namer.of(limit.column(), &[&kind.id, &(period + 1)]),
                None => self.namer.of(limit.column(), &[&kind.id]),
            };
            let index = self.require(name, row(f64::NEG_INFINITY, added, amount));
            self.supplies.extend(index.map(|index| (index, limit)));
        }
    }

    fn held(&self, of_units: bool) -> &[Amount] {
        if of_units { &self.units } else { &self.circuits }
    }

    /// What stands when a slot's period begins.
    fn held_before(&self, of_units: bool, slot: usize) -> Amount {
        let (link, system, 0) = self.plan.locate(slot) else { return self.held(of_units)[slot - 1] };
        let Install { units, circuits } = self.plan.installed(link, system);
        Amount::Fixed(if of_units { units.into() } else { circuits })
    }

    pub fn design(&self, values: &[f64]) -> Design {
        let without_noise =
            |value: f64| if (value - value.round()).abs() <= NOISE { value.round() } else { value }.max(0.0);
        let added = |of_units: bool, slot: usize| {
            without_noise(self.held(of_units)[slot].at(values) - self.held_before(of_units, slot).at(values))
        };
        let install =
            |slot| Install { units: added(true, slot).round() as u32, circuits: added(false, slot) };
        Design {
            installs: (0..self.units.len()).map(install).collect(),
            reroutes: self
                .reroutes
                .iter()
                .map(|amounts| amounts.iter().map(|amount| without_noise(amount.at(values))).collect())
                .collect(),
        }
    }

    /// The variables' values for a design. They solve the model only if it agrees with the base elsewhere.
    pub fn values(&self, design: &Design) -> Vec<f64> {
        let mut values = vec![0.0; self.model.variables.len()];
        let mut set = |amount: Amount, value: f64| {
            if let Amount::Free(variable) = amount {
                values[variable] = value;
            }
        };
        let (mut units, mut circuits) = (0.0, 0.0);
        for (slot, install) in design.installs.iter().enumerate() {
            if let (link, system, 0) = self.plan.locate(slot) {
                let installed = self.plan.installed(link, system);
                (units, circuits) = (installed.units.into(), installed.circuits);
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

/// In the rows `need`, `need_units` and `room`, and those of staying and supply. Each parity share adds one.
const COEFFICIENTS_PER_SLOT: usize = 14;

const NOTES: &str = "Transmission facility planning: the least present value of units and circuits.
    units(link,system,period), circuits(link,system,period): all that is installed up to and in the period.
    Their cost is that of holding one through the period: its discounted price then, less that in the next.
    What is in place at the start is their lower bound, and constant takes its cost out again.
    reroute(link,n,period): the circuits of a high-usage link on its n-th alternate route.
    tandem_units(tandem,switch,period), tandem_circuits(tandem,switch,period): the same for the switches at a node.
    The prices of a link include the multiplexers at its ends.
    The units of a link that is locked out are bounded by 0.";

/// Program P, with names, for export.
pub fn formulate(plan: &Expansion) -> Result<Formulation, String> {
    Formulation::check_size(plan.coefficients())?;
    Ok(Formulation::new(Program::whole(plan, Namer::READABLE).model, NOTES))
}

impl Decode for Expansion {
    fn coefficients(&self) -> f64 {
        let shares = self.systems.iter().filter(|system| system.parity > 0.0).count();
        let hops: usize = self.links.iter().map(|link| link.routes.len()).sum();
        let installs = self.prices.len() as f64 * (COEFFICIENTS_PER_SLOT + shares) as f64;
        installs + 2.0 * hops as f64 * self.years.len() as f64
    }

    fn decode(&self, values: &[f64]) -> Design {
        Program::whole(self, Namer::NONE).design(values)
    }

    fn encode(&self, design: &Design) -> Option<Vec<f64>> {
        Some(Program::whole(self, Namer::NONE).values(design))
    }
}
