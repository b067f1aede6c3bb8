//! Long-distance access: lease DS1s and DS3s, and send the overflow through the tandem
//! (Berger and Raghavan 2004).

mod catalogue;
mod choices;
mod describe;
mod equipment;
mod evaluate;
mod failures;
mod fitting;
mod generate;
mod input;
mod instance;
mod ladder;
mod methods;
mod mixes;
mod model;
mod narration;
mod savings;
mod study;
mod tables;
#[cfg(test)]
mod tests;
mod view;

pub use input::Access;
use serde::{Deserialize, Serialize};
use trunkline_core::contract::{
    Description, DesignInput, Figures, Formulation, Input, Plan, Planner, Problem, Search, View, Violation,
};
use trunkline_core::table::Tables;
use trunkline_run::order::Order;
use trunkline_run::{Pending, Rng};

const NAME: &str = "access";

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Design {
    sites: usize,
    /// By rising site, hub and line, each with at least one DS1.
    homings: Vec<Homing>,
    /// By rising hub and trunk, each with a lease or a multiplexer.
    trunks: Vec<Trunks>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
struct Homing {
    site: usize,
    hub: usize,
    /// Among the plan's lines.
    line: usize,
    /// How many of that line.
    ds1: u32,
}

/// What a hub has of one facility.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
struct Trunks {
    hub: usize,
    trunk: usize,
    /// From the hub to the POP.
    leased: u32,
    /// One for each lease, and one for each that rides in a larger trunk.
    multiplexers: u32,
}

/// What a design leases some number of.
#[derive(Serialize, Deserialize)]
pub enum Piece {
    Ds1s { site: usize, hub: usize, line: usize },
    Ds3s { hub: usize, trunk: usize },
}

impl Homing {
    /// Of the first line.
    fn new(site: usize, hub: usize, ds1: u32) -> Self {
        Self { site, hub, line: 0, ds1 }
    }

    fn piece(&self) -> (Piece, f64) {
        (Piece::Ds1s { site: self.site, hub: self.hub, line: self.line }, self.ds1.into())
    }
}

impl Design {
    /// With no trunks yet.
    fn new(sites: usize, homings: impl IntoIterator<Item = Homing>) -> Self {
        let mut homings: Vec<_> = homings.into_iter().filter(|homing| homing.ds1 > 0).collect();
        homings.order_by(Ord::cmp);
        Self { sites, homings, trunks: Vec::new() }
    }

    /// By site, the trunks from there to the POP.
    fn ds3(&self) -> Vec<u32> {
        let mut counts = vec![0_u32; self.sites];
        self.trunks.iter().for_each(|at| counts[at.hub] = counts[at.hub].saturating_add(at.leased));
        counts
    }

    /// The homings of each site that has any.
    fn by_site(&self) -> impl Iterator<Item = &[Homing]> {
        self.homings.chunk_by(|a, b| a.site == b.site)
    }

    fn ds1_count(&self) -> u64 {
        self.homings.iter().map(|homing| u64::from(homing.ds1)).sum()
    }

    fn ds1_by_site(&self) -> Vec<u64> {
        self.ds1_by(|homing| homing.site)
    }

    fn ds1_by_hub(&self) -> Vec<u64> {
        self.ds1_by(|homing| homing.hub)
    }

    fn ds1_by(&self, end: fn(&Homing) -> usize) -> Vec<u64> {
        let mut totals = vec![0; self.sites];
        self.homings.iter().for_each(|homing| totals[end(homing)] += u64::from(homing.ds1));
        totals
    }

    fn hubs(&self) -> impl Iterator<Item = usize> + Clone {
        (0..self.trunks.len())
            .filter(|&at| at == 0 || self.trunks[at - 1].hub != self.trunks[at].hub)
            .map(|at| self.trunks[at].hub)
    }

    fn pieces(&self) -> Vec<(Piece, f64)> {
        let ds3 = self
            .trunks
            .iter()
            .map(|&Trunks { hub, trunk, leased, .. }| (Piece::Ds3s { hub, trunk }, leased.into()));
        ds3.chain(self.homings.iter().map(Homing::piece)).collect()
    }
}

impl Planner for Access {
    type Design = Design;
    type Step = methods::Step;
    type Piece = Piece;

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
        Box::pin(methods::solve(self, method, search))
    }

    fn pieces(&self, design: &Design) -> Vec<(Piece, f64)> {
        design.pieces()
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
