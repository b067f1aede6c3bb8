//! The list of planners.

use rand::SeedableRng;

use super::case::{Case, Loaded};
use crate::contract::{Description, Plan, Planner, Problem, suggestion};
use crate::planners::access::Access;
use crate::planners::capacity::Capacity;
use crate::planners::conduit::Conduit;
use crate::planners::coverage::Coverage;
use crate::planners::expansion::Expansion;
use crate::planners::rehoming::Rehoming;
use crate::planners::rings::Rings;
use crate::planners::routing::Routing;
use crate::run::Rng;

/// In the order of the start page.
const PLANNERS: &[Entry] = &[
    Entry::of::<Access>(),
    Entry::of::<Coverage>(),
    Entry::of::<Routing>(),
    Entry::of::<Rings>(),
    Entry::of::<Capacity>(),
    Entry::of::<Expansion>(),
    Entry::of::<Rehoming>(),
    Entry::of::<Conduit>(),
];

type LoadedCase = Result<Box<dyn Case>, Vec<Problem>>;

struct Entry {
    describe: fn() -> Description,
    load: fn(Plan) -> LoadedCase,
    generate: fn(usize, &mut Rng) -> Plan,
}

impl Entry {
    const fn of<P: Planner>() -> Self {
        Self {
            describe: P::describe,
            load: |plan| Ok(Box::new(Loaded::<P>::new(plan)?)),
            generate: P::generate,
        }
    }
}

pub fn descriptions() -> Vec<Description> {
    PLANNERS.iter().map(|entry| (entry.describe)()).collect()
}

pub fn describe(planner: &str) -> Result<Description, Problem> {
    Ok((find(planner)?.describe)())
}

/// Checks a plan and reads it for its planner.
pub fn load(plan: Plan) -> LoadedCase {
    let entry = find(&plan.planner).map_err(|problem| vec![problem])?;
    (entry.load)(plan)
}

/// A synthetic plan. The same size and seed give the same plan everywhere.
pub fn generate(planner: &str, size: Option<usize>, seed: u64) -> Result<Plan, Problem> {
    let entry = find(planner)?;
    let spec = (entry.describe)().generator;
    let size = size.unwrap_or(spec.default);
    if !(spec.min..=spec.max).contains(&size) {
        let message =
            format!("The size must be from {} to {} {}, but is {size}.", spec.min, spec.max, spec.counts);
        return Err(Problem::general(message));
    }
    Ok((entry.generate)(size, &mut Rng::seed_from_u64(seed)))
}

fn find(planner: &str) -> Result<&'static Entry, Problem> {
    let names: Vec<_> = descriptions().iter().map(|description| description.name).collect();
    names.iter().position(|&name| name == planner).map(|index| &PLANNERS[index]).ok_or_else(|| {
        let hint = suggestion(planner, names.iter().copied());
        Problem::general(format!("There is no planner \"{planner}\". There are: {}.{hint}", names.join(", ")))
    })
}
