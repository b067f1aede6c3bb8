//! PoP placement: open sites so as to cover the most weight (Resende 2001, §2), or a target at least cost.
//! Sites may have capacities and yearly budgets, an area may need several, and the goal may be the least distance.

mod describe;
mod evaluate;
mod failures;
mod generate;
mod input;
mod methods;
mod model;
mod narration;
mod roads;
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

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Design {
    /// Rows of `sites`, rising.
    open: Vec<usize>,
    /// Under yearly budgets, the year in which each of those opens, counted from 0. Otherwise it is empty.
    years: Vec<usize>,
}

impl From<Vec<usize>> for Design {
    fn from(open: Vec<usize>) -> Self {
        Self { open, years: Vec::new() }
    }
}

/// The part of an area that one site serves.
#[derive(Clone, Copy)]
struct Share {
    area: usize,
    site: usize,
    weight: f64,
    distance: Option<f64>,
}

/// Who serves whom, with one set of open sites.
struct Assignment {
    open: Vec<usize>,
    /// Area by area.
    shares: Vec<Share>,
    /// By area, what it has that no site serves.
    unserved: Vec<f64>,
    /// By site.
    loads: Vec<f64>,
    served: f64,
}

impl Planner for Coverage {
    type Design = Design;
    type Step = methods::Step;
    /// An open site. Its amount is the year in which it opens, counted from 1.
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
            if method != "best" {
                return ending;
            }
            let ending = fallback::finish(self, search).await.and(ending);
            methods::break_ties(self, search);
            ending
        })
    }

    fn pieces(&self, design: &Design) -> Vec<(usize, f64)> {
        let years = design.years.iter().copied().chain(std::iter::repeat(0));
        design.open.iter().zip(years).map(|(&site, year)| (site, (year + 1) as f64)).collect()
    }

    fn model(&self) -> Result<Formulation, String> {
        model::formulate_with_covers(self).map(|(formulation, _)| formulation)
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
