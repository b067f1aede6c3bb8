//! Fibre to the home: which premises to serve, where to dig, and where the splitters stand.

mod describe;
mod evaluate;
mod failures;
mod generate;
mod input;
mod methods;
mod model;
mod narration;
mod network;
mod reasons;
mod rollout;
mod study;
mod tables;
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

const NAME: &str = "fibre";

pub struct Fibre {
    nodes: Vec<Node>,
    edges: Vec<Edge>,
    /// With none, cable is free.
    cables: Vec<Cable>,
    /// Of cabinets. There is at least one.
    sizes: Vec<Size>,
    split: u32,
    splitter_cost: f64,
    home_cost: f64,
    /// It may be infinite.
    max_reach: f64,
    goal: Goal,
    /// Otherwise some are 0 for want of one, and neither cables nor a reach need them.
    has_lengths: bool,
    /// The plan bars classes or long drops, which a lock overrules.
    locks_lift_bars: bool,
}

#[derive(Debug, Clone, Copy, PartialEq)]
enum Goal {
    Profit,
    /// At least this many homes.
    Homes(u32),
    Budget(f64),
}

struct Node {
    id: Id,
    role: NodeRole,
    /// After growth. A premises has at least one, and any other node none.
    homes: u32,
    /// What leaving it out adds to the objective.
    value: f64,
    /// For a premises, by its lock or for want of a value.
    must_be_served: bool,
    /// A cabinet could stand here. That is never so at an exchange.
    is_site: bool,
    /// Of the premises, and of the cabinet. The row's lock is one of the two.
    premises_lock: Lock,
    cabinet_lock: Lock,
}

#[derive(Debug, Clone, Copy, PartialEq)]
enum NodeRole {
    Premises,
    Exchange,
    Junction,
}

struct Edge {
    id: Id,
    ends: [usize; 2],
    length: f64,
    trench_cost: f64,
    /// It may be empty.
    class: Id,
    is_drop: bool,
    existing: bool,
    is_locked_in: bool,
    bar: Option<Bar>,
}

/// Why an edge may not be used.
#[derive(Debug, Clone, Copy, PartialEq)]
enum Bar {
    Lock,
    Class,
    LongDrop,
}

struct Cable {
    id: Id,
    fibres: u32,
    cost_per_length: f64,
}

struct Size {
    /// It is empty for the one that the settings give.
    id: Id,
    homes: u32,
    cost: f64,
}

#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub struct Design {
    /// Edges.
    trenches: Vec<usize>,
    /// A premises, and the cabinet or exchange that has its splitter.
    served: Vec<[usize; 2]>,
}

#[derive(Serialize, Deserialize)]
pub enum Piece {
    Trench(usize),
    Cabinet(usize),
    Served([usize; 2]),
}

impl Planner for Fibre {
    type Design = Design;
    type Step = methods::Step;
    type Piece = Piece;

    fn describe() -> Description {
        describe::description()
    }

    fn read(input: &Input) -> Result<Self, Vec<Problem>> {
        input::read(input)
    }

    fn solve<'a>(&'a self, method: &'a str, search: &'a Search<Self>) -> Pending<'a> {
        Box::pin(async move {
            let network = network::Network::new(self);
            reasons::check(&network).map_err(|reasons| search.refute(reasons))?;
            match method {
                "by-rule" => methods::by_rule::solve(&network, search, search.if_recorded()).await,
                _ => methods::best::solve(&network, search).await,
            }
        })
    }

    fn pieces(&self, design: &Design) -> Vec<(Piece, f64)> {
        let named = design.served.iter().map(|&[_, cabinet]| cabinet);
        let cabinets = std::collections::BTreeSet::from_iter(named.filter(|&node| self.nodes[node].is_site));
        let trenches = design.trenches.iter().copied().map(Piece::Trench);
        let served = design.served.iter().copied().map(Piece::Served);
        trenches
            .chain(cabinets.into_iter().map(Piece::Cabinet))
            .chain(served)
            .map(|piece| (piece, 1.0))
            .collect()
    }

    fn model(&self) -> Result<Formulation, String> {
        model::formulate(self)
    }

    fn evaluate(&self, design: &Design) -> Result<f64, Vec<Violation>> {
        evaluate::evaluate(self, design)
    }

    fn read_design(&self, tables: &DesignInput) -> Result<Design, Vec<Violation>> {
        Ok(tables::read_design(tables))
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
