//! SONET ring design (Resende 2001, §4): the size of each candidate ring, and a route for every DS3.

mod candidates;
mod describe;
mod evaluate;
mod failures;
mod generate;
mod input;
mod interworking;
mod methods;
mod model;
mod narration;
mod network;
mod slots;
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
use trunkline_core::graph::Graph;
use trunkline_core::table::Tables;
use trunkline_run::{Pending, Rng};
use trunkline_search::fallback;

const NAME: &str = "rings";

#[derive(Clone)]
pub struct Rings {
    nodes: Vec<Id>,
    links: Vec<Link>,
    rings: Vec<Ring>,
    rings_are_generated: bool,
    /// `None` under single interworking, where traffic changes ring at any shared node.
    crossings: Option<Vec<Crossing>>,
    /// One per pair of nodes: rows of the same pair are summed.
    demands: Vec<Demand>,
    prices: Prices,
    ds3_per_ring: u32,
    rings_per_link: u32,
    slot_interchange: bool,
    alpha: f64,
    mixed_detail: bool,
}

#[derive(Clone)]
struct Prices {
    regenerator: f64,
    adm: f64,
    amplifier: f64,
    dwdm: f64,
    terminator: f64,
    dacs: f64,
}

#[derive(Clone)]
struct Link {
    id: Id,
    ends: [usize; 2],
    length: f64,
    amplifier_sites: f64,
    regenerator_sites: f64,
    unit_cost: Option<f64>,
    mesh_cost: Option<f64>,
    mesh_capacity: Option<u32>,
    is_locked_out: bool,
}

#[derive(Clone)]
struct Ring {
    id: Id,
    /// In order around the ring: link i leads from node i to the next.
    links: Vec<usize>,
    nodes: Vec<usize>,
    lock: Lock,
}

/// A node of a ring.
#[derive(Debug, Clone, Copy, PartialEq)]
struct Port {
    ring: usize,
    node: usize,
}

/// A link of a ring.
#[derive(Debug, Clone, Copy)]
struct Span {
    ring: usize,
    link: usize,
}

/// A way between two rings, open in both directions.
#[derive(Clone)]
struct Crossing {
    id: Id,
    ports: [Port; 2],
    /// Where its traffic also takes capacity.
    spans: Vec<Span>,
}

#[derive(Clone)]
struct Demand {
    ends: [usize; 2],
    /// After growth.
    ds3: u32,
    /// Those of the plan that it sums.
    rows: Vec<usize>,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Design {
    /// By ring.
    sizes: Vec<u32>,
    routes: Vec<Route>,
    /// What the GRASP has found, cheapest first. It is only reported.
    configurations: Vec<Configuration>,
}

/// From the demand's first end to its second.
#[derive(Debug, Clone, Serialize, Deserialize)]
struct Route {
    demand: usize,
    ds3: u32,
    hops: Vec<Hop>,
    /// One per step from a ring straight to another, unless interworking is single.
    crossings: Vec<usize>,
    /// They share its DS3s among them, unless the design has no time slots.
    blocks: Vec<Block>,
}

/// DS3s of a route that have consecutive time slots on every span. Each number is the first, counted from 1.
#[derive(Debug, Clone, Serialize, Deserialize)]
struct Block {
    ds3: u32,
    /// Zero on the mesh.
    hops: Vec<u32>,
    /// For each span that each crossing takes.
    crossings: Vec<Vec<u32>>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
struct Hop {
    link: usize,
    /// `None` on the mesh.
    ring: Option<usize>,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
struct Configuration {
    sizes: Vec<u32>,
    cost: f64,
    occurrences: u32,
}

/// What a design has some amount of. The routes on its rings are left out of a trace.
#[derive(Serialize, Deserialize)]
pub enum Piece {
    /// Its amount is the size, which in a relaxation may be a fraction.
    Ring(usize),
    /// The DS3s on a link's mesh.
    Mesh(usize),
}

impl Piece {
    fn rings<Size: Copy + Into<f64>>(sizes: &[Size]) -> Vec<(Self, f64)> {
        sizes.iter().enumerate().map(|(ring, &size)| (Self::Ring(ring), size.into())).collect()
    }
}

impl Rings {
    /// Such as "Denver to Omaha".
    fn name_ends(&self, [from, to]: [usize; 2]) -> String {
        format!("{} to {}", self.nodes[from], self.nodes[to])
    }

    fn graph(&self) -> Graph {
        Graph::new(self.nodes.len(), self.links.iter().map(|link| link.ends))
    }

    fn crossings_of(&self, route: &Route) -> impl Iterator<Item = &Crossing> {
        route.crossings.iter().filter_map(|&index| self.crossings.as_ref()?.get(index))
    }

    fn locked_links(&self, ring: usize) -> impl Iterator<Item = usize> {
        self.rings[ring].links.iter().copied().filter(|&link| self.links[link].is_locked_out)
    }

    /// Whether the ring, or one of its links, is locked out.
    fn is_barred(&self, ring: usize) -> bool {
        self.rings[ring].lock == Lock::Out || self.locked_links(ring).next().is_some()
    }
}

impl Link {
    /// The cost of a DS3 on its mesh, if that can carry any.
    fn open_mesh(&self) -> Option<f64> {
        self.mesh_cost.filter(|_| self.mesh_capacity != Some(0) && !self.is_locked_out)
    }

    fn across_from(&self, node: usize) -> Option<usize> {
        self.ends.iter().position(|&end| end == node).map(|side| self.ends[1 - side])
    }
}

impl Ring {
    fn place_of_link(&self, link: usize) -> Option<usize> {
        self.links.iter().position(|&own| own == link)
    }

    fn place_of_node(&self, node: usize) -> Option<usize> {
        self.nodes.iter().position(|&own| own == node)
    }
}

impl Crossing {
    /// Where traffic that enters at `port` comes out.
    fn across_from(&self, port: Port) -> Option<Port> {
        self.ports.iter().position(|&own| own == port).map(|side| self.ports[1 - side])
    }
}

impl Design {
    fn built_rings(&self) -> impl Iterator<Item = usize> {
        (0..self.sizes.len()).filter(|&ring| self.sizes[ring] > 0)
    }

    /// By a ring or by the mesh, with repeats.
    fn used_links(&self, plan: &Rings) -> impl Iterator<Item = usize> {
        let ridden = self.routes.iter().flat_map(|route| &route.hops).map(|hop| hop.link);
        self.built_rings().flat_map(|ring| &plan.rings[ring].links).copied().chain(ridden)
    }
}

impl Route {
    fn reverse(&mut self) {
        self.hops.reverse();
        self.crossings.reverse();
        for block in &mut self.blocks {
            block.hops.reverse();
            block.crossings.reverse();
        }
    }
}

impl Block {
    fn without_slots(plan: &Rings, route: &Route, ds3: u32) -> Self {
        let crossings = plan.crossings_of(route).map(|crossing| vec![0; crossing.spans.len()]).collect();
        Self { ds3, hops: vec![0; route.hops.len()], crossings }
    }
}

/// The same for both directions.
fn unordered([from, to]: [usize; 2]) -> [usize; 2] {
    [from.min(to), from.max(to)]
}

impl Planner for Rings {
    type Design = Design;
    type Step = methods::Step;
    type Piece = Piece;

    fn describe() -> Description {
        describe::description()
    }

    fn read(input: &Input) -> Result<Self, Vec<Problem>> {
        input::read(input)
    }

    fn generated(&self) -> Tables {
        tables::generated(self)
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
        let mut pieces = Piece::rings(&design.sizes);
        let mut mesh = vec![0.0; self.links.len()];
        for route in &design.routes {
            route
                .hops
                .iter()
                .filter(|hop| hop.ring.is_none())
                .for_each(|hop| mesh[hop.link] += f64::from(route.ds3));
        }
        pieces.extend(mesh.into_iter().enumerate().map(|(link, ds3)| (Piece::Mesh(link), ds3)));
        pieces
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
        Some(tables::read_design(self, tables).unwrap_or_else(|_| tables::read_sizes(self, tables)))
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
