//! Rehoming (Lavin 1987): the local offices to move to a new point of presence, and where to put it.

mod describe;
mod evaluate;
mod generate;
mod input;
mod methods;
mod model;
mod narration;
mod study;
mod tables;
mod tariff;
#[cfg(test)]
mod tests;
mod view;

use serde::{Deserialize, Serialize};
use trunkline_core::contract::{
    Description, DesignInput, Figures, Formulation, Id, Input, Lock, Plan, Planner, Problem, Search, View,
    Violation,
};
use trunkline_core::table::Tables;
use trunkline_run::{Pending, Rng};
use trunkline_search::fallback;

const NAME: &str = "rehoming";

pub struct Rehoming {
    offices: Vec<Office>,
    /// Never empty: a plan without POPs has one nameless candidate.
    candidates: Vec<Candidate>,
    technologies: Vec<Technology>,
    old_pop: Option<Pop>,
    /// Whether the new POP switches calls, so that offices share trunks.
    switched: bool,
    blocking: Option<f64>,
    hours: usize,
}

struct Office {
    id: Id,
    /// By hour, after growth.
    load: Vec<f64>,
    lock: Lock,
}

/// A row of `pops`.
struct Pop {
    row: usize,
    id: Id,
}

/// A place for the new POP.
struct Candidate {
    pop: Option<Pop>,
    lock: Lock,
    /// To the old POP.
    miles: f64,
    /// By office.
    savings: Vec<f64>,
    /// By office, whether it is nearer than the old POP. `None` if a position is missing.
    nearer: Option<Vec<bool>>,
}

struct Technology {
    id: Id,
    fixed: f64,
    per_trunk: f64,
    fixed_per_mile: f64,
    per_trunk_mile: f64,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Design {
    chosen: Region,
    /// What the method found for the other candidates. They are ranked, but not built.
    rivals: Vec<Region>,
}

/// The offices that one candidate would serve.
#[derive(Debug, Clone, Serialize, Deserialize)]
struct Region {
    candidate: usize,
    /// Rising.
    offices: Vec<usize>,
}

/// One thing that a design does, at a candidate.
#[derive(Serialize, Deserialize)]
pub enum Piece {
    Pop {
        candidate: usize,
    },
    /// Its amount is the trunks, from which the technology follows.
    Facility {
        candidate: usize,
    },
    Office {
        candidate: usize,
        office: usize,
    },
}

impl Piece {
    /// Those of a region with these offices in it.
    fn all(candidate: usize, offices: &[usize], trunks: f64) -> Vec<(Self, f64)> {
        let mut pieces = vec![
            (Self::Pop { candidate }, f64::from(!offices.is_empty())),
            (Self::Facility { candidate }, trunks),
        ];
        pieces.extend(offices.iter().map(|&office| (Self::Office { candidate, office }, 1.0)));
        pieces
    }
}

impl Region {
    fn pieces(&self, plan: &Rehoming) -> Vec<(Piece, f64)> {
        let trunks = methods::ratio::Totals::of(plan, self.candidate, &self.offices).trunks();
        Piece::all(self.candidate, &self.offices, trunks)
    }
}

impl Candidate {
    fn name(&self) -> &str {
        self.pop.as_ref().map_or("the new POP", |pop| &pop.id)
    }
}

/// The largest of some numbers that are not negative.
fn peak(values: &[f64]) -> f64 {
    values.iter().copied().fold(0.0, f64::max)
}

impl Planner for Rehoming {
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
        (method == "nearest" && self.candidates.iter().any(|candidate| candidate.nearer.is_none()))
            .then(|| "It needs the positions of every office, the old POP and the new one.".to_owned())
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
        design.chosen.pieces(self)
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

    /// If the new POP is no longer a candidate, its offices go to the first that is.
    fn read_remains(&self, tables: &DesignInput) -> Option<Design> {
        let elsewhere = |_| Design {
            chosen: Region { candidate: 0, offices: tables::read_offices(tables) },
            rivals: Vec::new(),
        };
        Some(tables::read_design(self, tables).unwrap_or_else(elsewhere))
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
