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

/// A circuit on a path. The backup of a protected circuit follows its first path.
type Piece = (usize, Path);

pub struct Routing {
    nodes: Vec<Id>,
    trunks: Vec<Trunk>,
    circuits: Vec<Circuit>,
    /// Each direction of a trunk has all of its bandwidth and `max_circuits`.
    duplex: bool,
    risk_groups: Vec<RiskGroup>,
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
    /// Its effective bandwidth after growth: from its first end, and back. Unless trunks are duplex, all is in the first.
    rates: [f64; 2],
    /// What its delay counts for in the total: 1, or its bandwidth.
    weight: f64,
    /// Its first path.
    pinned: Option<Path>,
    /// Of either path. It may be infinite.
    max_delay: f64,
    /// It has a backup path too.
    is_protected: bool,
}

impl Circuit {
    fn bandwidth(&self) -> f64 {
        self.rates[0] + self.rates[1]
    }

    fn path_count(&self) -> usize {
        1 + usize::from(self.is_protected)
    }
}

/// What fails together.
struct RiskGroup {
    name: Id,
    /// Rising, with the trunks at its nodes.
    trunks: Vec<usize>,
    nodes: Vec<usize>,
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
    /// Empty for a circuit that has none.
    backups: Vec<Path>,
    /// The backups from their second ends, once the study of failures needs them.
    #[serde(skip)]
    reversed_backups: OnceCell<Vec<Path>>,
}

impl Design {
    fn new(paths: Vec<Path>, backups: Vec<Path>) -> Self {
        Self { paths, backups, reversed_backups: OnceCell::new() }
    }

    /// Those of a circuit's path, and then of its backup.
    fn trunks(&self, circuit: usize) -> impl Iterator<Item = usize> {
        self.paths[circuit].iter().chain(&self.backups[circuit]).copied()
    }

    fn all_trunks(&self) -> impl Iterator<Item = usize> {
        self.paths.iter().chain(&self.backups).flatten().copied()
    }
}

impl Routing {
    fn graph(&self) -> Graph {
        Graph::new(self.nodes.len(), self.trunks.iter().map(|trunk| trunk.ends))
    }

    /// Those that the two paths between these ends may not share. No backup helps once an end has failed.
    fn risks_between(&self, ends: [usize; 2]) -> impl Iterator<Item = &RiskGroup> {
        self.risk_groups.iter().filter(move |group| !ends.iter().any(|end| group.nodes.contains(end)))
    }

    fn has_backups(&self) -> bool {
        self.circuits.iter().any(|circuit| circuit.is_protected)
    }
}

/// Of the circuits that have a path.
fn pieces(paths: impl Iterator<Item = Path>) -> Vec<(Piece, f64)> {
    let routed = paths.enumerate().filter(|(_, path)| !path.is_empty());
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
        pieces((0..design.paths.len()).map(|circuit| design.trunks(circuit).collect()))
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
        Some(tables::read_remains(self, tables))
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
