//! The two integer programs: [`switch_model`] for one node of the exact method's tree, and [`formulate`] for the
//! whole plan.

use trunkline_core::contract::{Formulation, Lock, name};
use trunkline_core::traffic::{circuits_for_blocking, erlang_b};
use trunkline_run::order::Order;
use trunkline_search::fallback::Decode;
use trunkline_solver::model::{Constraint, Model, Sense, Term, Variable};

use super::{Candidate, Design, Office, Region, Rehoming, Technology, peak};

const MAX_HOURS_COMPARED: usize = 24;
const MAX_NEWTON_STEPS: usize = 60;
/// The relative error left in a group's capacity, by which it is then overstated so that bounds hold.
const CAPACITY_ERROR: f64 = 1e-10;

/// The facilities of one technology whose size lies in a range.
#[derive(Debug, Clone, Copy)]
pub struct Facilities {
    pub technology: usize,
    pub fewest_trunks: f64,
    pub most_trunks: f64,
}

/// The fixed cost and the cost of a trunk, over a given distance.
pub fn prices(kind: &Technology, miles: f64) -> [f64; 2] {
    [kind.fixed + kind.fixed_per_mile * miles, kind.per_trunk + kind.per_trunk_mile * miles]
}

/// The hours in which a set of offices can have its peak: not those that a busier hour beats at every office.
pub fn critical_hours(plan: &Rehoming) -> Vec<usize> {
    let total = |hour: usize| plan.offices.iter().map(|office| office.load[hour]).sum::<f64>();
    let mut by_load: Vec<_> = (0..plan.hours).map(|hour| (total(hour), hour)).collect();
    by_load.order_by(|a, b| b.0.total_cmp(&a.0));
    let mut critical: Vec<usize> = Vec::new();
    for (_, hour) in by_load {
        let beats =
            |&busier: &usize| plan.offices.iter().all(|office| office.load[busier] >= office.load[hour]);
        if !critical.iter().take(MAX_HOURS_COMPARED).any(beats) {
            critical.push(hour);
        }
    }
    critical
}

/// The program for a switch at one candidate, with a binary xᵢ for each of `offices`, and then the trunks N:
///
/// ```text
/// max  Σ savingᵢ xᵢ − fixed − per_trunk · N
///      Σ loadᵢₕ xᵢ / e ≤ N  for each of `hours`, with N in the range
/// ```
///
/// The efficiency e is capacity(n) / n for the range's largest size n, or 1 without Erlang B. A larger group
/// carries more Erlangs per trunk, so this is a relaxation. It is exact for a range of one size, and for any
/// range without Erlang B.
pub fn switch_model(
    plan: &Rehoming,
    candidate: usize,
    offices: &[usize],
    hours: &[usize],
    range: Facilities,
) -> Model {
    let candidate = &plan.candidates[candidate];
    let [fixed, per_trunk] = prices(&plan.technologies[range.technology], candidate.miles);
    let mut model = Model { offset: -fixed, ..Model::new(Sense::Maximise) };
    for &office in offices {
        let least = f64::from(plan.offices[office].lock == Lock::In);
        model.add_variable(Variable::binary(candidate.savings[office]).within(least, 1.0));
    }
    let trunks =
        model.add_variable(Variable::continuous(-per_trunk).within(range.fewest_trunks, range.most_trunks));
    let efficiency =
        plan.blocking.map_or(1.0, |blocking| capacity(range.most_trunks, blocking) / range.most_trunks);
    for &hour in hours {
        let loads = offices.iter().map(|&office| plan.offices[office].load[hour] / efficiency).enumerate();
        model.add_constraint(Constraint::at_most(loads.chain([(trunks, -1.0)]), 0.0));
    }
    model
}

/// The most Erlangs a that may be offered to n `trunks`, by Newton's method on ln B against ln a:
///
/// ```text
/// ln a ← ln a + ln(blocking / B) / (n − a (1 − B)),  where B is Erlang B of n and a
/// ```
///
/// It converges from any start, because ln B is concave in ln a.
pub fn capacity(trunks: f64, blocking: f64) -> f64 {
    let mut erlangs = trunks;
    for _ in 0..MAX_NEWTON_STEPS {
        let blocked = erlang_b(trunks as u64, erlangs);
        let step = libm::log(blocking / blocked) / (trunks - erlangs * (1.0 - blocked));
        erlangs *= libm::exp(step);
        if step.abs() < CAPACITY_ERROR {
            break;
        }
    }
    erlangs * (1.0 + CAPACITY_ERROR)
}

/// A switch under Erlang B has a binary for each size, and finding what each can carry takes a step per trunk.
const MAX_SIZES: f64 = 10_000.0;

const NOTES: &str = "Rehoming: the most savings, less the cost of the facility between the old POP and the new.
    build(pop): 1 for the new POP. move(office,pop): 1 if the office moves to it. facility(pop): 1 if it has one.
    use(technology,pop): 1 if the facility is of this technology. trunks(technology,pop): its size.
    size(n,pop), for a switch under Erlang B: 1 if it has n trunks. erlangs(pop): the most that they may be offered.
    Offices that are locked out, and hours that cannot be the busiest, are left out.";

/// One integer program over all candidates, technologies and sizes, with readable names, for export.
pub fn formulate(plan: &Rehoming) -> Result<Formulation, String> {
    let mut builder = Builder::new(plan);
    let sizes = builder.sizes();
    if sizes > MAX_SIZES {
        return Err(format!(
            "The model is too large to write: the switch may need {sizes} trunks, and the limit is {MAX_SIZES}. \
             Export it with loads in trunks and no blocking."
        ));
    }
    Formulation::check_size(builder.coefficients())?;
    builder.add_candidates();
    Ok(Formulation::new(builder.model, NOTES))
}

impl Decode for Rehoming {
    fn coefficients(&self) -> f64 {
        let builder = Builder::new(self);
        if builder.sizes() > MAX_SIZES { f64::INFINITY } else { builder.coefficients() }
    }

    /// The model ranks no rivals.
    fn decode(&self, values: &[f64]) -> Design {
        let choices = Builder::new(self).add_candidates();
        let candidate =
            choices.iter().position(|choice| values[choice.build] > 0.5).expect("one POP is built");
        let moved = choices[candidate].moves.iter().filter(|&&(_, moved)| values[moved] > 0.5);
        let offices = moved.map(|&(office, _)| office).collect();
        Design { chosen: Region { candidate, offices }, rivals: Vec::new() }
    }
}

fn trunks_for(plan: &Rehoming, load: f64) -> f64 {
    plan.blocking.map_or(load, |blocking| circuits_for_blocking(load, blocking) as f64)
}

struct Builder<'a> {
    plan: &'a Rehoming,
    model: Model,
    /// Those that may move, with their rows.
    offices: Vec<(usize, &'a Office)>,
    hours: Vec<usize>,
    most_trunks: f64,
    /// For a switch under Erlang B, the Erlangs that 1, 2, 3… trunks may be offered.
    capacities: Option<Vec<f64>>,
}

/// The variables that decide a candidate's region.
struct Choice {
    build: usize,
    /// Each after its office.
    moves: Vec<(usize, usize)>,
}

impl<'a> Builder<'a> {
    fn new(plan: &'a Rehoming) -> Self {
        let offices: Vec<_> =
            plan.offices.iter().enumerate().filter(|(_, at)| at.lock != Lock::Out).collect();
        let hours = if plan.switched { critical_hours(plan) } else { Vec::new() };
        let most_trunks = if plan.switched {
            let total = |&hour: &usize| offices.iter().map(|(_, office)| office.load[hour]).sum();
            trunks_for(plan, hours.iter().map(total).fold(0.0, f64::max))
        } else {
            offices.iter().map(|(_, office)| trunks_for(plan, peak(&office.load))).sum()
        };
        Self { plan, model: Model::new(Sense::Maximise), offices, hours, most_trunks, capacities: None }
    }

    /// How many have a binary of their own.
    fn sizes(&self) -> f64 {
        if self.plan.switched && self.plan.blocking.is_some() { self.most_trunks } else { 0.0 }
    }

    fn coefficients(&self) -> f64 {
        let per_candidate =
            (self.offices.len() + 1) * (self.hours.len() + 5) + 6 * self.plan.technologies.len();
        self.plan.candidates.len() as f64 * (per_candidate as f64 + 3.0 * self.sizes())
    }

    fn add_candidates(&mut self) -> Vec<Choice> {
        let (plan, sizes) = (self.plan, 1..=self.sizes() as u32);
        let erlang_b = plan.blocking.filter(|_| plan.switched);
        self.capacities =
            erlang_b.map(|blocking| sizes.map(|size| capacity(size.into(), blocking)).collect());
        let choices: Vec<_> = plan.candidates.iter().map(|pop| self.add_candidate(pop)).collect();
        let built = choices.iter().map(|choice| (choice.build, 1.0));
        self.model.add_constraint(Constraint::equal(built, 1.0).named("one_pop"));
        choices
    }

    fn add_candidate(&mut self, candidate: &Candidate) -> Choice {
        let pop = candidate.pop.as_ref().map_or("new", |pop| &pop.id);
        let build = self.model.add_variable(candidate.lock.binary(0.0).named(name("build", &[&pop])));
        let (linked, trunks) = self.add_facility(pop, candidate.miles, build);
        let mut moves = Vec::new();
        for &(row, office) in &self.offices {
            let name = |stem| name(stem, &[&office.id, &pop]);
            let moved = self.model.add_variable(Variable::binary(candidate.savings[row]).named(name("move")));
            let needed = if peak(&office.load) > 0.0 { linked } else { build };
            self.model.add_constraint(
                Constraint::at_most([(moved, 1.0), (needed, -1.0)], 0.0).named(name("served")),
            );
            if office.lock == Lock::In {
                let row = Constraint::equal([(moved, 1.0), (build, -1.0)], 0.0);
                self.model.add_constraint(row.named(name("locked_in")));
            }
            moves.push((moved, &office.load));
        }
        if self.plan.switched {
            let capacity_terms = self.add_sizes(pop, linked, trunks);
            for &hour in &self.hours {
                let loads = moves
                    .iter()
                    .map(|&(moved, load)| (moved, load[hour]))
                    .chain(capacity_terms.iter().copied());
                self.model.add_constraint(
                    Constraint::at_most(loads, 0.0).named(name("load", &[&(hour + 1), &pop])),
                );
            }
        } else {
            let own = moves.iter().map(|&(moved, load)| (moved, trunks_for(self.plan, peak(load))));
            self.model
                .add_constraint(Constraint::at_most(own.chain(trunks), 0.0).named(name("load", &[&pop])));
        }
        Choice {
            build,
            moves: self.offices.iter().zip(moves).map(|(office, moved)| (office.0, moved.0)).collect(),
        }
    }

    /// Returns the variable that says whether there is a facility, and the terms that subtract its trunks.
    fn add_facility(&mut self, pop: &str, miles: f64, build: usize) -> (usize, Vec<Term>) {
        let model = &mut self.model;
        let linked = model.add_variable(Variable::binary(0.0).named(name("facility", &[&pop])));
        let (mut uses, mut sizes) = (vec![(linked, -1.0)], Vec::new());
        for technology in &self.plan.technologies {
            let name = |stem| name(stem, &[&technology.id, &pop]);
            let [fixed, per_trunk] = prices(technology, miles);
            let used = model.add_variable(Variable::binary(-fixed).named(name("use")));
            let trunks = model.add_variable(Variable::continuous(-per_trunk).named(name("trunks")));
            let row = Constraint::at_most([(trunks, 1.0), (used, -self.most_trunks)], 0.0);
            model.add_constraint(row.named(name("only_if_used")));
            uses.push((used, 1.0));
            sizes.push((trunks, -1.0));
        }
        model.add_constraint(Constraint::equal(uses, 0.0).named(name("one_technology", &[&pop])));
        let row = Constraint::at_most([(linked, 1.0), (build, -1.0)], 0.0);
        model.add_constraint(row.named(name("only_if_built", &[&pop])));
        (linked, sizes)
    }

    /// Returns the terms that subtract the load that a switch's trunks may be offered.
    ///
    /// Under Erlang B that load grows faster than the trunks, so no set of inequalities describes it.
    fn add_sizes(&mut self, pop: &str, linked: usize, mut trunks: Vec<Term>) -> Vec<Term> {
        let (Some(capacities), model) = (&self.capacities, &mut self.model) else { return trunks };
        let erlangs = model.add_variable(Variable::continuous(0.0).named(name("erlangs", &[&pop])));
        let (mut chosen, mut offered) = (vec![(linked, -1.0)], vec![(erlangs, -1.0)]);
        for (size, &capacity) in (1u32..).zip(capacities) {
            let is_size = model.add_variable(Variable::binary(0.0).named(name("size", &[&size, &pop])));
            chosen.push((is_size, 1.0));
            trunks.push((is_size, size.into()));
            offered.push((is_size, capacity));
        }
        for (stem, terms) in [("one_size", chosen), ("trunks_of_size", trunks), ("erlang_b", offered)] {
            model.add_constraint(Constraint::equal(terms, 0.0).named(name(stem, &[&pop])));
        }
        vec![(erlangs, -1.0)]
    }
}
