//! Global network planning (Resende 2001, §5): the capacity to hold on each facility, so that the demand of
//! every period can be routed.

mod describe;
mod design;
mod evaluate;
mod failures;
mod generate;
mod input;
mod methods;
mod model;
mod narration;
mod network;
mod plan;
mod purchase;
mod study;
mod summary;
mod tables;
mod tariff;
#[cfg(test)]
mod tests;
mod view;

pub use design::Design;
use design::{Holding, Route, RouteSet};
pub use plan::Capacity;
use plan::{Demand, Facility, Failure, Offer, Tier, Year};
use serde::{Deserialize, Serialize};
use trunkline_core::contract::{
    Description, DesignInput, Figures, Formulation, Input, Plan, Planner, Problem, Search, View, Violation,
};
use trunkline_core::table::Tables;
use trunkline_run::{Pending, Rng};
use trunkline_search::fallback;

const NAME: &str = "capacity";

/// The kinds of capacity, in the order of every array of three.
const TIERS: [&str; 3] = ["owned", "joint", "new"];
const NEW: usize = 2;

/// What a facility that is locked in holds at least.
const LOCKED_CIRCUITS: f64 = 1.0;

/// Circuits on a facility, in the last year.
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
            methods::reasons::check(self, search).await?;
            let ending = match method {
                "hourly" => methods::hourly::solve(self, search).await,
                _ if self.suits_pdhg() => methods::best::solve(self, search).await,
                _ => methods::benders::solve(self, search).await,
            };
            if method == "best" {
                fallback::finish(self, search).await?;
            }
            ending
        })
    }

    fn pieces(&self, design: &Design) -> Vec<(Piece, f64)> {
        let holdings = design.final_holdings().iter().enumerate();
        holdings.flat_map(|(facility, holding)| Piece::held(facility, holding.tiers)).collect()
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
