//! Global network planning (Resende 2001, §5): the capacity to hold on each facility, so that the demand of
//! every period can be routed.

mod describe;
mod evaluate;
mod failures;
mod generate;
mod hours;
mod input;
mod methods;
mod model;
mod narration;
mod network;
mod protection;
mod study;
mod tables;
mod tariff;
#[cfg(test)]
mod tests;
mod view;
mod zones;

use serde::{Deserialize, Serialize};
use trunkline_core::contract::{
    Description, DesignInput, Figures, Formulation, Id, Input, Lock, Plan, Planner, Problem, Search, View,
    Violation,
};
use trunkline_core::graph::Graph;
use trunkline_core::table::Tables;
use trunkline_run::{Pending, Rng};
use trunkline_search::fallback;

const NAME: &str = "capacity";

/// The kinds of capacity, in the order of every array of three.
const TIERS: [&str; 3] = ["owned", "joint", "new"];
const NEW: usize = 2;

/// What a facility that is locked in holds at least.
const LOCKED_CIRCUITS: f64 = 1.0;

pub struct Capacity {
    nodes: Vec<Id>,
    facilities: Vec<Facility>,
    /// One per pair of nodes: rows of the same pair are summed.
    demands: Vec<Demand>,
    periods: usize,
    /// Those that a design must survive.
    failures: Vec<Failure>,
}

struct Facility {
    id: Id,
    ends: [usize; 2],
    tiers: [Tier; 3],
    /// New circuits come in multiples of this, unless it is 0.
    module: f64,
    /// The share of what is held that may be loaded.
    usable: f64,
    lock: Lock,
}

/// Of one facility, or of a shared-risk group.
struct Failure {
    name: Id,
    is_group: bool,
    /// Rising. A node takes its facilities with it.
    facilities: Vec<usize>,
    nodes: Vec<usize>,
}

#[derive(Debug, Clone, Copy)]
struct Tier {
    circuits: f64,
    price: f64,
}

struct Demand {
    ends: [usize; 2],
    /// By period, after growth.
    circuits: Vec<f64>,
    /// Those of the plan that it sums.
    rows: Vec<usize>,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Design {
    /// For each facility, the circuits of each tier.
    held: Vec<[f64; 3]>,
    routes: Vec<Route>,
    /// For each of the plan's failures. A demand that has any in a period takes them in place of its routes.
    detours: Vec<Vec<Route>>,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Route {
    period: usize,
    demand: usize,
    circuits: f64,
    /// From the demand's first end to its second.
    facilities: Vec<usize>,
}

/// Circuits on a facility.
#[derive(Serialize, Deserialize)]
pub enum Piece {
    Held {
        facility: usize,
        tier: usize,
    },
    /// In use in the period that a method is working on. No finished design has this.
    Load {
        facility: usize,
    },
}

impl Piece {
    fn held(facility: usize, held: [f64; 3]) -> [(Self, f64); 3] {
        [0, 1, 2].map(|tier| (Self::Held { facility, tier }, held[tier]))
    }
}

impl Design {
    /// The facilities on which anything is held.
    fn holders(&self) -> impl Iterator<Item = usize> {
        (0..self.held.len()).filter(|&facility| peak(&self.held[facility]) > 0.0)
    }
}

impl Failure {
    /// No design can save a demand that ends at a failed node.
    fn takes_end_of(&self, demand: &Demand) -> bool {
        demand.ends.iter().any(|end| self.nodes.contains(end))
    }

    fn title(&self) -> String {
        format!("{}{}", if self.is_group { "the group " } else { "" }, self.name)
    }
}

impl Capacity {
    /// New capacity is fractional and without limit, and nothing fails.
    fn is_papers_model(&self) -> bool {
        let is_plain =
            |facility: &Facility| facility.module == 0.0 && facility.tiers[NEW].circuits.is_infinite();
        self.failures.is_empty() && self.facilities.iter().all(is_plain)
    }

    fn graph(&self) -> Graph {
        Graph::new(self.nodes.len(), self.facilities.iter().map(|facility| facility.ends))
    }

    /// Of every demand in every period.
    fn all_circuits(&self) -> impl Iterator<Item = f64> {
        self.demands.iter().flat_map(|demand| demand.circuits.iter().copied())
    }

    /// Such as "London to Paris".
    fn name_ends(&self, [from, to]: [usize; 2]) -> String {
        format!("{} to {}", self.nodes[from], self.nodes[to])
    }
}

/// The same for both directions.
fn unordered([from, to]: [usize; 2]) -> [usize; 2] {
    [from.min(to), from.max(to)]
}

/// The largest of some numbers that are not negative.
fn peak(values: &[f64]) -> f64 {
    values.iter().copied().fold(0.0, f64::max)
}

impl Planner for Capacity {
    type Design = Design;
    type Step = methods::Step;
    type Piece = Piece;

    fn describe() -> Description {
        describe::description()
    }

    fn read(input: &Input) -> Result<Self, Vec<Problem>> {
        input::read(input)
    }

    fn refusal(&self, method: &str) -> Option<String> {
        (method == "hourly").then(|| methods::hourly::refusal(self)).flatten()
    }

    fn solve<'a>(&'a self, method: &'a str, search: &'a Search<Self>) -> Pending<'a> {
        Box::pin(async move {
            methods::reasons::check(self).map_err(|reasons| search.refute(reasons))?;
            let ending = match method {
                "hourly" => methods::hourly::solve(self, search).await,
                _ if self.is_papers_model() => methods::best::solve(self, search).await,
                _ => methods::benders::solve(self, search).await,
            };
            if method == "best" {
                fallback::finish(self, search).await?;
            }
            ending
        })
    }

    fn pieces(&self, design: &Design) -> Vec<(Piece, f64)> {
        design.held.iter().enumerate().flat_map(|(facility, &held)| Piece::held(facility, held)).collect()
    }

    fn model(&self) -> Result<Formulation, String> {
        model::formulate(self)
    }

    fn evaluate(&self, design: &Design) -> Result<f64, Vec<Violation>> {
        evaluate::evaluate(self, design)
    }

    fn read_design(&self, tables: &DesignInput) -> Result<Design, Vec<Violation>> {
        let (design, violations) = tables::read_design(self, tables);
        if violations.is_empty() { Ok(design) } else { Err(violations) }
    }

    fn read_remains(&self, tables: &DesignInput) -> Option<Design> {
        Some(tables::read_design(self, tables).0)
    }

    fn tabulate(&self, design: &Design) -> Tables {
        tables::tabulate(self, design)
    }

    fn figures(&self, design: &Design) -> Figures {
        view::figures(self, design)
    }

    fn view(&self, design: Option<&Design>) -> View {
        view::view(self, design)
    }

    fn generate(size: usize, rng: &mut Rng) -> Plan {
        generate::generate(size, rng)
    }
}
