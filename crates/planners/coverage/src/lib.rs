//! PoP placement: open sites so as to cover the most weight (Resende 2001, §2), or a target at least cost.

mod describe;
mod evaluate;
mod failures;
mod generate;
mod input;
mod methods;
mod model;
mod narration;
mod rollout;
mod study;
mod tables;
#[cfg(test)]
mod tests;
mod view;

pub use input::Coverage;
use serde::{Deserialize, Serialize};
use trunkline_core::contract::{
    Description, DesignInput, Figures, Formulation, Input, Plan, Planner, Problem, Search, View, Violation,
};
use trunkline_core::table::Tables;
use trunkline_run::{Pending, Rng};
use trunkline_search::fallback;

const NAME: &str = "coverage";

#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Design {
    /// Rows of `sites`, rising.
    open: Vec<usize>,
}

impl Planner for Coverage {
    type Design = Design;
    type Step = methods::Step;
    /// An open site.
    type Piece = usize;

    fn describe() -> Description {
        describe::describe()
    }

    fn read(input: &Input) -> Result<Self, Vec<Problem>> {
        input::read(input)
    }

    fn refusal(&self, method: &str) -> Option<String> {
        methods::refusal(self, method)
    }

    fn solve<'a>(&'a self, method: &'a str, search: &'a Search<Self>) -> Pending<'a> {
        Box::pin(async move {
            let ending = methods::solve(self, method, search).await;
            if method == "best" {
                fallback::finish(self, search).await?;
            }
            ending
        })
    }

    fn pieces(&self, design: &Design) -> Vec<(usize, f64)> {
        design.open.iter().map(|&site| (site, 1.0)).collect()
    }

    fn model(&self) -> Result<Formulation, String> {
        model::formulate(self)
    }

    fn evaluate(&self, design: &Design) -> Result<f64, Vec<Violation>> {
        evaluate::evaluate(self, design)
    }

    fn read_design(&self, tables: &DesignInput) -> Result<Design, Vec<Violation>> {
        tables::read_design(self, tables)
    }

    fn tabulate(&self, design: &Design) -> Tables {
        tables::tabulate(self, design)
    }

    fn figures(&self, design: &Design) -> Figures {
        tables::figures(self, design)
    }

    fn view(&self, design: Option<&Design>) -> View {
        view::view(self, design)
    }

    fn generate(size: usize, rng: &mut Rng) -> Plan {
        generate::generate(size, rng)
    }
}
