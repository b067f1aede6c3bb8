//! Cut-set inequalities, rounded.
//!
//! In any period, a final link and some of the high-usage links that may use it must hold all their
//! circuits between them, but for those that go round another way. Whole units round that up.

use crate::contract::Search;
use crate::planners::expansion::model::{Amount, Program, row};
use crate::planners::expansion::{Design, Expansion};
use crate::run::Stopped;
use crate::search::exact::Encoding;
use crate::solver::model::Constraint;

/// In units of the divisor.
const LEAST_VIOLATION: f64 = 0.01;
/// A requirement this close to a whole number of units rounds unsafely.
const LEAST_FRACTION: f64 = 1e-3;
/// Only so many of the high-usage links that use a final link are tried in and out of its cut.
const MOST_TRIED: usize = 10;

/// A program with these cuts at its root. Deeper in the tree they cost more than they give.
pub struct Strengthened<'a> {
    pub program: &'a Program<'a>,
    at_root: bool,
}

impl<'a> Strengthened<'a> {
    pub fn new(program: &'a Program<'a>) -> Self {
        Self { program, at_root: true }
    }
}

impl Encoding<Expansion> for Strengthened<'_> {
    fn design(&self, values: &[f64]) -> Design {
        self.program.design(values)
    }

    fn values(&self, design: &Design) -> Option<Vec<f64>> {
        Some(self.program.values(design))
    }

    fn separate(&mut self, values: &[f64]) -> Vec<Constraint> {
        if self.at_root { separate(self.program, values) } else { Vec::new() }
    }

    async fn run_heuristic(&mut self, _values: &[f64], _search: &Search<Expansion>) -> Result<(), Stopped> {
        self.at_root = false;
        Ok(())
    }
}

pub fn separate(program: &Program, values: &[f64]) -> Vec<Constraint> {
    let plan = program.plan;
    let is_open = |&link: &usize| matches!(program.units[plan.slot(link, 0, 0)], Amount::Open(_));
    let cut_sets = (0..plan.links.len())
        .filter(is_open)
        .flat_map(|link| plan.periods().map(move |period| CutSet { program, values, centre: link, period }));
    cut_sets.filter_map(|cut_set| cut_set.most_violated()).collect()
}

struct CutSet<'a> {
    program: &'a Program<'a>,
    values: &'a [f64],
    centre: usize,
    period: usize,
}

/// Mixed-integer rounding of "at least `needed` circuits", in units of `divisor`.
#[derive(Clone, Copy)]
struct Rounding {
    divisor: f64,
    fraction: f64,
    units_needed: f64,
}

impl Rounding {
    fn new(needed: f64, divisor: f64) -> Option<Self> {
        let (units, fraction) = (needed / divisor, (needed / divisor).fract());
        (fraction > LEAST_FRACTION).then_some(Self { divisor, fraction, units_needed: units.ceil() })
    }

    fn per_unit(self, capacity: f64) -> f64 {
        let units = capacity / self.divisor;
        (units.floor() + (units.fract() / self.fraction).min(1.0)).min(self.units_needed)
    }

    fn per_circuit(self) -> f64 {
        1.0 / (self.divisor * self.fraction)
    }
}

impl CutSet<'_> {
    fn most_violated(&self) -> Option<Constraint> {
        let plan = self.program.plan;
        let users = self.users();
        let mut best: Option<(f64, Vec<usize>, f64)> = None;
        for divisor in plan.systems.iter().map(|system| system.capacity) {
            for start in [&users[..], &[]] {
                let (violation, members) = self.improve([&[self.centre], start].concat(), &users, divisor);
                if violation > best.as_ref().map_or(LEAST_VIOLATION, |best| best.0) {
                    best = Some((violation, members, divisor));
                }
            }
        }
        let (_, members, divisor) = best?;
        let rounding = self.rounding(&members, divisor)?;
        Some(row(rounding.units_needed, self.terms(&members, rounding), f64::INFINITY))
    }

    /// The high-usage links with circuits on the centre now.
    fn users(&self) -> Vec<usize> {
        let plan = self.program.plan;
        let used =
            |&&route: &&usize| self.program.reroutes[route][self.period].at(self.values) > LEAST_FRACTION;
        let mut users: Vec<usize> = plan.links[self.centre]
            .routes
            .iter()
            .filter(used)
            .map(|&route| plan.routes[route].link)
            .collect();
        users.retain(|&link| link != self.centre);
        users.sort_unstable();
        users.dedup();
        users
    }

    /// Takes users in or out, one at a time, while that violates the cut more.
    fn improve(&self, mut members: Vec<usize>, users: &[usize], divisor: f64) -> (f64, Vec<usize>) {
        let mut violation = self.violation(&members, divisor);
        for &user in users.iter().take(MOST_TRIED) {
            let mut other: Vec<usize> = members.iter().copied().filter(|&member| member != user).collect();
            other.extend((other.len() == members.len()).then_some(user));
            let other_violation = self.violation(&other, divisor);
            if other_violation > violation {
                (violation, members) = (other_violation, other);
            }
        }
        (violation, members)
    }

    fn violation(&self, members: &[usize], divisor: f64) -> f64 {
        self.rounding(members, divisor).map_or(f64::NEG_INFINITY, |rounding| {
            rounding.units_needed
                - self
                    .terms(members, rounding)
                    .map(|(amount, times)| times * amount.at(self.values))
                    .sum::<f64>()
        })
    }

    fn rounding(&self, members: &[usize], divisor: f64) -> Option<Rounding> {
        Rounding::new(
            members.iter().map(|&link| self.program.plan.links[link].circuits[self.period]).sum(),
            divisor,
        )
    }

    fn terms(&self, members: &[usize], rounding: Rounding) -> impl Iterator<Item = (Amount, f64)> {
        let (program, plan) = (self.program, self.program.plan);
        members.iter().flat_map(move |&link| {
            // Either a system's units or its circuits may stand for it, so take whichever is less now.
            let equipment = plan.systems.iter().enumerate().map(move |(index, system)| {
                let slot = plan.slot(link, index, self.period);
                let units = (program.units[slot], rounding.per_unit(system.capacity));
                let circuits = (program.circuits[slot], rounding.per_circuit());
                if circuits.1 * circuits.0.at(self.values) < units.1 * units.0.at(self.values) {
                    circuits
                } else {
                    units
                }
            });
            let goes_round = move |&&route: &&usize| {
                plan.routes[route].link == link && !plan.routes[route].via.contains(&self.centre)
            };
            let detours = plan.links[link].routes.iter().filter(goes_round);
            equipment.chain(
                detours.map(move |&route| (program.reroutes[route][self.period], rounding.per_circuit())),
            )
        })
    }
}
