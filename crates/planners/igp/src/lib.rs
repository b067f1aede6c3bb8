//! Link metrics for an IP backbone (after Fortz and Thorup 2000): routers follow shortest paths and split evenly
//! where paths tie, and the metrics are chosen so that the highest utilisation is least.
//!
//! An *arc* is one direction of a link. Arc 2l runs along link l, and arc 2l + 1 against it.

mod describe;
mod evaluate;
mod failures;
mod generate;
mod input;
mod methods;
mod model;
mod narration;
mod presets;
mod study;
mod tables;
#[cfg(test)]
mod tests;
mod upgrades;
mod view;

use std::cell::RefCell;
use std::collections::VecDeque;
use std::rc::Rc;

use serde::{Deserialize, Serialize};
use trunkline_core::contract::{
    Description, DesignInput, Figures, Formulation, Id, Input, Plan, Planner, Problem, Search, View,
    Violation,
};
use trunkline_core::table::Tables;
use trunkline_run::{Pending, Rng};

const NAME: &str = "igp";

pub struct Igp {
    nodes: Vec<Id>,
    links: Vec<Link>,
    /// By node, the arcs that leave it.
    exits: Vec<Vec<Exit>>,
    /// By arc.
    today: Vec<u32>,
    /// One for each ordered pair of nodes that has a row.
    demands: Vec<Demand>,
    /// By demand and then period, after growth.
    traffic: Vec<f64>,
    /// By row of the plan. `None` for traffic from a node to itself.
    demand_of_row: Vec<Option<usize>>,
    periods: usize,
    /// The one with the most traffic.
    busiest_period: usize,
    /// Of each link, then of each shared-risk group, then of each node.
    failures: Vec<Failure>,
    modules: Vec<Module>,
    symmetric: bool,
    max_changes: Option<usize>,
    max_metric: u32,
    /// The utilisation above which a link counts as congested.
    threshold: f64,
    /// Every link's delay is known.
    has_delays: bool,
    /// It is small enough for every result to say what each single failure does.
    tries_all_failures: bool,
    /// The evaluator's last few. A result's objective, figures, tables and map all rest on the same ones.
    surveys: RefCell<VecDeque<Rc<Survey>>>,
}

struct Link {
    id: Id,
    ends: [usize; 2],
    /// In each direction.
    bandwidth: f64,
    /// 0 where it is not known.
    delay: f64,
    is_locked: bool,
}

#[derive(Clone, Copy)]
struct Exit {
    arc: usize,
    head: usize,
}

struct Demand {
    from: usize,
    to: usize,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum FailureKind {
    Link,
    Group,
    Node,
}

struct Failure {
    name: Id,
    kind: FailureKind,
    /// All that it takes down, with those of a failed node.
    links: Vec<usize>,
    /// It counts in the objective.
    is_planned_for: bool,
}

/// A step in which bandwidth can be added.
struct Module {
    id: Id,
    name: Id,
    capacity: f64,
    cost: f64,
    /// The only link on which it is offered.
    link: Option<usize>,
}

/// An arc's highest load.
#[derive(Clone, Copy, Default)]
struct Peak {
    load: f64,
    period: usize,
    failure: Option<usize>,
}

/// What one set of metrics does, with nothing failed and under some failures.
struct Survey {
    metrics: Vec<u32>,
    /// It is of every failure, and not only of those that count in the objective.
    is_of_all: bool,
    /// By arc, with nothing failed.
    usual: Vec<Peak>,
    /// By arc, with nothing failed or under any of the failures.
    worst: Vec<Peak>,
    /// By period, the highest utilisation with nothing failed and under any of the failures.
    by_period: Vec<[f64; 2]>,
    /// By demand: the delay of its slowest path with nothing failed, and under any failure that leaves it a path.
    /// Not a number for one that has no path.
    delays: Vec<[f64; 2]>,
    /// In the busiest period, with nothing failed.
    unrouted: f64,
    /// The most that a failure adds to that.
    cut_off: f64,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Design {
    /// By arc.
    metrics: Vec<u32>,
    /// With `max_changes`, the best designs found with fewer changes: the arcs that differ from today, with their metrics.
    fewer: Vec<Vec<(usize, u32)>>,
}

impl From<Vec<u32>> for Design {
    fn from(metrics: Vec<u32>) -> Self {
        Self { metrics, fewer: Vec::new() }
    }
}

#[derive(Serialize, Deserialize)]
pub enum Piece {
    /// An arc whose metric is not today's, and that metric.
    Metric(usize, u32),
    /// An arc's utilisation with nothing failed, in the period with the most traffic.
    Load(usize),
}

impl Planner for Igp {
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
        presets::Preset::named(method)?.refusal(self)
    }

    fn solve<'a>(&'a self, method: &'a str, search: &'a Search<Self>) -> Pending<'a> {
        Box::pin(methods::solve(self, method, search))
    }

    fn pieces(&self, design: &Design) -> Vec<(Piece, f64)> {
        narration::pieces(self, design)
    }

    fn model(&self) -> Result<Formulation, String> {
        model::formulate(self)
    }

    fn evaluate(&self, design: &Design) -> Result<f64, Vec<Violation>> {
        evaluate::evaluate(self, design)
    }

    fn read_design(&self, tables: &DesignInput) -> Result<Design, Vec<Violation>> {
        let (design, violations) = tables::read(self, tables);
        if violations.is_empty() { Ok(design) } else { Err(violations) }
    }

    fn read_remains(&self, tables: &DesignInput) -> Option<Design> {
        Some(tables::read(self, tables).0)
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
