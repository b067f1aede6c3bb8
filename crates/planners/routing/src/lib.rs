//! Routing permanent virtual circuits (Resende 2001, §3): one path for each, trading delay against balance.

mod describe;
mod evaluate;
mod failures;
mod generate;
mod input;
mod methods;
mod model;
mod narration;
mod study;
mod tables;
#[cfg(test)]
mod tests;
mod view;

use std::cell::OnceCell;

use serde::{Deserialize, Serialize};
use trunkline_core::contract::{
    Basis, Description, DesignInput, Figures, Formulation, Id, Input, Lock, Plan, Planner, Problem, Search,
    View, Violation, number,
};
use trunkline_core::graph::Graph;
use trunkline_core::table::Tables;
use trunkline_run::{Pending, Rng};
use trunkline_search::fallback;

const NAME: &str = "routing";

/// Trunks, in order from a circuit's first end to its second.
type Path = Vec<usize>;

/// A circuit on a path.
type Piece = (usize, Path);

pub struct Routing {
    nodes: Vec<Id>,
    trunks: Vec<Trunk>,
    circuits: Vec<Circuit>,
    /// δ.
    delay_weight: f64,
    grasp: GraspSettings,
    /// The evaluator's own, by circuit. They are found when it first needs them.
    least_delays: OnceCell<Vec<f64>>,
}

struct Trunk {
    id: Id,
    ends: [usize; 2],
    bandwidth: f64,
    max_circuits: Option<u32>,
    delay: f64,
    lock: Lock,
}

struct Circuit {
    id: Id,
    ends: [usize; 2],
    /// Effective, after growth.
    bandwidth: f64,
    /// What its delay counts for in the total: 1, or its bandwidth.
    weight: f64,
    pinned: Option<Path>,
}

struct GraspSettings {
    alpha: f64,
    beta: f64,
    /// Which of the paper's two edge lengths to use.
    additive: bool,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Design {
    /// By circuit.
    paths: Vec<Path>,
}

impl Routing {
    fn graph(&self) -> Graph {
        Graph::new(self.nodes.len(), self.trunks.iter().map(|trunk| trunk.ends))
    }
}

/// Of the circuits that have a path.
fn pieces(paths: &[Path]) -> Vec<(Piece, f64)> {
    let routed = paths.iter().cloned().enumerate().filter(|(_, path)| !path.is_empty());
    routed.map(|piece| (piece, 1.0)).collect()
}

impl Planner for Routing {
    type Design = Design;
    type Step = methods::Step;
    type Piece = Piece;

    fn bases(&self) -> Vec<Basis> {
        let delays = self.circuits.iter().zip(evaluate::least_delays(self));
        let total: f64 = delays.map(|(circuit, delay)| circuit.weight * delay).sum();
        vec![Basis {
            name: "The least total delay D₀".to_owned(),
            effect: "so the scores are on different scales. Compare the delays and the busiest trunk instead"
                .to_owned(),
            values: Vec::from_iter(total.is_finite().then(|| [String::new(), number(total)])),
        }]
    }

    fn describe() -> Description {
        describe::description()
    }

    fn read(input: &Input) -> Result<Self, Vec<Problem>> {
        input::read(input)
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

    fn pieces(&self, design: &Design) -> Vec<(Piece, f64)> {
        pieces(&design.paths)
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

    fn read_remains(&self, tables: &DesignInput) -> Option<Design> {
        let paths = tables::read_paths(self, tables, &mut Vec::new());
        Some(Design { paths: paths.into_iter().map(Option::unwrap_or_default).collect() })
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
