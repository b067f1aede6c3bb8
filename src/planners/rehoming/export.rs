//! One integer program over all candidates, technologies and sizes. The exact method branches on these itself.

use super::model::{capacity, critical_hours, prices};
use super::{Candidate, Office, Rehoming, peak};
use crate::contract::{Formulation, Lock, name};
use crate::solver::model::{Constraint, Model, Sense, Term, Variable};
use crate::traffic::circuits_for_blocking;

/// A switch under Erlang B has a binary for each size, and finding what each can carry takes a step per trunk.
const MAX_SIZES: f64 = 10_000.0;

const NOTES: &str = "Rehoming: the most savings, less the cost of the facility between the old POP and the new.
    build(pop): 1 for the new POP. move(office,pop): 1 if the office moves to it. facility(pop): 1 if it has one.
    use(technology,pop): 1 if the facility is of this technology. trunks(technology,pop): its size.
    size(n,pop), for a switch under Erlang B: 1 if it has n trunks. erlangs(pop): the most that they may be offered.
    Offices that are locked out, and hours that cannot be the busiest, are left out.";

pub fn formulate(plan: &Rehoming) -> Result<Formulation, String> {
    let offices: Vec<_> = plan.offices.iter().enumerate().filter(|(_, at)| at.lock != Lock::Out).collect();
    let hours = if plan.switched { critical_hours(plan) } else { Vec::new() };
    let most_trunks = if plan.switched {
        let total = |&hour: &usize| offices.iter().map(|(_, office)| office.load[hour]).sum();
        trunks_for(plan, hours.iter().map(total).fold(0.0, f64::max))
    } else {
        offices.iter().map(|(_, office)| trunks_for(plan, peak(&office.load))).sum()
    };
    let erlang_b = plan.blocking.filter(|_| plan.switched);
    let sizes = if erlang_b.is_some() { most_trunks } else { 0.0 };
    if sizes > MAX_SIZES {
        return Err(format!(
            "The model is too large to write: the switch may need {sizes} trunks, and the limit is {MAX_SIZES}. \
             Export it with loads in trunks and no blocking."
        ));
    }
    let per_candidate = (offices.len() + 1) * (hours.len() + 5) + 6 * plan.technologies.len();
    Formulation::check_size(plan.candidates.len() as f64 * (per_candidate as f64 + 3.0 * sizes))?;
    let capacities =
        erlang_b.map(|blocking| (1..=sizes as u32).map(|size| capacity(size.into(), blocking)).collect());

    let mut builder =
        Builder { plan, model: Model::new(Sense::Maximise), offices, hours, most_trunks, capacities };
    let built: Vec<_> = plan.candidates.iter().map(|pop| (builder.add_candidate(pop), 1.0)).collect();
    builder.model.add_constraint(Constraint::equal(built, 1.0).named("one_pop"));
    Ok(Formulation::new(builder.model, NOTES))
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

impl Builder<'_> {
    /// Returns the variable that chooses it.
    fn add_candidate(&mut self, candidate: &Candidate) -> usize {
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
            let room = self.add_sizes(pop, linked, trunks);
            for &hour in &self.hours {
                let loads =
                    moves.iter().map(|&(moved, load)| (moved, load[hour])).chain(room.iter().copied());
                self.model.add_constraint(
                    Constraint::at_most(loads, 0.0).named(name("load", &[&(hour + 1), &pop])),
                );
            }
        } else {
            let own = moves.iter().map(|&(moved, load)| (moved, trunks_for(self.plan, peak(load))));
            self.model
                .add_constraint(Constraint::at_most(own.chain(trunks), 0.0).named(name("load", &[&pop])));
        }
        build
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
