//! The list of planners.

use rand::SeedableRng;
use trunkline_access::Access;
use trunkline_capacity::Capacity;
use trunkline_conduit::Conduit;
use trunkline_core::contract::{Description, Narrated, Plan, Problem, StoredResult, Studied, suggestion};
use trunkline_coverage::Coverage;
use trunkline_expansion::Expansion;
use trunkline_fibre::Fibre;
use trunkline_igp::Igp;
use trunkline_rehoming::Rehoming;
use trunkline_rings::Rings;
use trunkline_routing::Routing;
use trunkline_run::{Recording, Rng};
use trunkline_studies::Subject;
use trunkline_studies::narration::Trace;

use super::case::{Case, Exportable, Loaded};

/// In the order of the reference, and of the start page but for those that lead it.
fn planners<E: Entry>() -> impl Iterator<Item = E> {
    [
        E::of::<Access>(),
        E::of::<Coverage>(),
        E::of::<Routing>(),
        E::of::<Rings>(),
        E::of::<Capacity>(),
        E::of::<Expansion>(),
        E::of::<Rehoming>(),
        E::of::<Conduit>(),
        E::of::<Fibre>(),
        E::of::<Igp>(),
    ]
    .into_iter()
}

/// One function of a planner. Each has a list of its own, so that a program links only those that it calls.
trait Entry {
    fn of<P: Studied + Narrated>() -> Self;
}

type Describe = fn() -> Description;
type Generate = fn(usize, &mut Rng) -> Plan;
type Load<T> = fn(Plan) -> Result<Box<T>, Vec<Problem>>;

impl Entry for Describe {
    fn of<P: Studied + Narrated>() -> Self {
        P::describe
    }
}

impl Entry for Generate {
    fn of<P: Studied + Narrated>() -> Self {
        P::generate
    }
}

impl Entry for Load<dyn Case> {
    fn of<P: Studied + Narrated>() -> Self {
        |plan| Ok(Box::new(Loaded::<P>::new(plan)?))
    }
}

impl Entry for Load<dyn Exportable> {
    fn of<P: Studied + Narrated>() -> Self {
        |plan| Ok(Box::new(Loaded::<P>::new(plan)?))
    }
}

type Study = fn(Plan, Option<&StoredResult>) -> Result<Subject, Vec<Problem>>;

impl Entry for Study {
    fn of<P: Studied + Narrated>() -> Self {
        |plan, result| Loaded::<P>::new(plan)?.into_subject(result).map_err(Problem::from_violations)
    }
}

type Narrate = fn(Plan, Recording, &StoredResult) -> Result<Trace, Vec<Problem>>;

impl Entry for Narrate {
    fn of<P: Studied + Narrated>() -> Self {
        |plan, recording, result| Ok(Loaded::<P>::new(plan)?.narrate(recording, result))
    }
}

pub fn descriptions() -> Vec<Description> {
    planners::<Describe>().map(|describe| describe()).collect()
}

pub fn describe(planner: &str) -> Result<Description, Problem> {
    Ok(find::<Describe>(planner)?())
}

/// Checks a plan and reads it for its planner.
pub fn load(plan: Plan) -> Result<Box<dyn Case>, Vec<Problem>> {
    find::<Load<dyn Case>>(&plan.planner).map_err(|problem| vec![problem])?(plan)
}

/// Like [`load`], with the planner's model in place of its methods.
pub fn load_for_export(plan: Plan) -> Result<Box<dyn Exportable>, Vec<Problem>> {
    find::<Load<dyn Exportable>>(&plan.planner).map_err(|problem| vec![problem])?(plan)
}

/// A plan, and the design of a result, for the studies.
pub fn subject(plan: Plan, result: Option<&StoredResult>) -> Result<Subject, Vec<Problem>> {
    find::<Study>(&plan.planner).map_err(|problem| vec![problem])?(plan, result)
}

/// The trace of the run on `plan` that gave the recording and the result.
pub fn narrate(plan: Plan, recording: Recording, result: &StoredResult) -> Result<Trace, Vec<Problem>> {
    find::<Narrate>(&plan.planner).map_err(|problem| vec![problem])?(plan, recording, result)
}

/// A synthetic plan. The same size and seed give the same plan everywhere.
pub fn generate(planner: &str, size: Option<usize>, seed: u64) -> Result<Plan, Problem> {
    let spec = describe(planner)?.generator;
    let size = size.unwrap_or(spec.default);
    if !(spec.min..=spec.max).contains(&size) {
        let message =
            format!("The size must be from {} to {} {}, but is {size}.", spec.min, spec.max, spec.counts);
        return Err(Problem::general(message));
    }
    Ok(find::<Generate>(planner)?(size, &mut Rng::seed_from_u64(seed)))
}

fn find<E: Entry>(planner: &str) -> Result<E, Problem> {
    let names: Vec<_> = descriptions().iter().map(|description| description.name).collect();
    names.iter().position(|&name| name == planner).and_then(|index| planners().nth(index)).ok_or_else(|| {
        let hint = suggestion(planner, names.iter().copied());
        Problem::general(format!("There is no planner \"{planner}\". There are: {}.{hint}", names.join(", ")))
    })
}
