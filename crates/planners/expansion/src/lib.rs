//! Transmission facility planning (Baybars and Kortanek 1982): what to install on each link, and when.

mod describe;
mod evaluate;
mod failures;
mod generate;
mod input;
mod installed;
mod methods;
mod model;
mod narration;
mod prices;
mod routes;
mod study;
mod tables;
mod tandems;
#[cfg(test)]
mod tests;
mod view;

use std::cell::OnceCell;
use std::ops::Range;

use serde::{Deserialize, Serialize};
use trunkline_core::contract::{
    Basis, Description, DesignInput, Figures, Formulation, Id, Input, Lock, Plan, Planner, Problem, Search,
    View, Violation,
};
use trunkline_core::graph::{Graph, nodes_along};
use trunkline_core::table::Tables;
use trunkline_run::{Pending, Rng};

const NAME: &str = "expansion";

#[derive(Clone)]
pub struct Expansion {
    node_ids: Vec<Id>,
    /// The plan's `link_count` links, and then its tandems.
    links: Vec<Link>,
    link_count: usize,
    /// The plan's `system_count` systems, and then its switches.
    systems: Vec<System>,
    system_count: usize,
    routes: Vec<Route>,
    /// The plan lists no alternates.
    has_automatic_routes: bool,
    /// It lists switches, but no tandems.
    has_automatic_tandems: bool,
    years: Vec<f64>,
    /// By period, what one unit of money spent then is worth now.
    discounts: Vec<f64>,
    /// By slot, before discounting.
    prices: Vec<Prices>,
    /// By slot, the part of those prices that the multiplexers at the link's two ends take.
    multiplexing: Vec<Prices>,
    max_route_length: Option<usize>,
    /// Each link's cost if it carries its own requirement alone. Only the report needs it.
    standalone_costs: OnceCell<Option<Vec<f64>>>,
}

/// A link, or a tandem.
#[derive(Clone)]
struct Link {
    id: Id,
    is_tandem: bool,
    ends: [usize; 2],
    high_usage: bool,
    /// By period, after growth.
    circuits: Vec<f64>,
    lock: Lock,
    /// Those that it may have.
    systems: Range<usize>,
    /// By system, as the plan states it. [`Expansion::installed`] also heeds the lock.
    installed: Vec<Install>,
    /// Its own alternate routes if it is high-usage, and those that pass over it if it is final.
    routes: Vec<usize>,
}

impl Link {
    fn noun(&self) -> &'static str {
        if self.is_tandem { "tandem" } else { "link" }
    }
}

#[derive(Clone)]
struct System {
    id: Id,
    capacity: f64,
    units: Supply,
    circuits: Supply,
    parity: f64,
}

/// Infinite where there is no limit.
#[derive(Clone)]
struct Supply {
    total: f64,
    by_period: Vec<f64>,
}

/// An alternate route of a high-usage link.
#[derive(Clone)]
struct Route {
    link: usize,
    /// `hops` final links, in order from the link's first end, and then the tandems between them.
    via: Vec<usize>,
    hops: usize,
}

impl Route {
    fn final_links(&self) -> &[usize] {
        &self.via[..self.hops]
    }
}

#[derive(Debug, Clone, Copy, Default)]
struct Prices {
    unit: f64,
    circuit: f64,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Design {
    /// By slot.
    installs: Vec<Install>,
    /// For each route, the circuits on it in each period.
    reroutes: Vec<Vec<f64>>,
}

/// Equipment of one system on one link: what is added in one period, or is there from the start.
#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
struct Install {
    units: u32,
    circuits: f64,
}

#[derive(Serialize, Deserialize)]
pub enum Piece {
    Units {
        slot: usize,
    },
    Circuits {
        slot: usize,
    },
    Rerouted {
        route: usize,
        period: usize,
    },
    /// The capacity that HTCPQ counts on adding until its last step. No finished design has this.
    Pencilled {
        link: usize,
    },
}

impl Design {
    fn equipment(&self, slots: Range<usize>) -> Vec<(Piece, f64)> {
        let pieces = |slot: usize| {
            let Install { units, circuits } = self.installs[slot];
            [(Piece::Units { slot }, units.into()), (Piece::Circuits { slot }, circuits)]
        };
        slots.flat_map(pieces).collect()
    }

    fn rerouted(&self, route: usize) -> impl Iterator<Item = (Piece, f64)> {
        let by_period = self.reroutes[route].iter().enumerate();
        by_period.map(move |(period, &circuits)| (Piece::Rerouted { route, period }, circuits))
    }
}

impl Expansion {
    fn graph(&self) -> Graph {
        Graph::new(self.node_ids.len(), self.links[..self.link_count].iter().map(|link| link.ends))
    }

    /// Among the links.
    fn tandems(&self) -> Range<usize> {
        self.link_count..self.links.len()
    }

    fn tandem_at(&self, node: usize) -> Option<usize> {
        self.tandems().find(|&tandem| self.links[tandem].ends[0] == node)
    }

    /// Among the systems.
    fn switches(&self) -> Range<usize> {
        self.system_count..self.systems.len()
    }

    /// The nodes along a route.
    fn stops(&self, route: usize) -> Vec<usize> {
        let route = &self.routes[route];
        let ends = route.final_links().iter().map(|&link| self.links[link].ends);
        nodes_along(self.links[route.link].ends[0], ends)
    }

    fn periods(&self) -> Range<usize> {
        0..self.years.len()
    }

    /// The slots of one system on one link: one per period.
    fn slots(&self, link: usize, system: usize) -> Range<usize> {
        let first = (link * self.systems.len() + system) * self.years.len();
        first..first + self.years.len()
    }

    /// Of all its systems.
    fn link_slots(&self, link: usize) -> Range<usize> {
        self.slot(link, 0, 0)..self.slot(link + 1, 0, 0)
    }

    fn slot(&self, link: usize, system: usize, period: usize) -> usize {
        self.slots(link, system).start + period
    }

    /// The link, system and period of a slot.
    fn locate(&self, slot: usize) -> (usize, usize, usize) {
        let pair = slot / self.years.len();
        (pair / self.systems.len(), pair % self.systems.len(), slot % self.years.len())
    }

    fn empty_design(&self) -> Design {
        Design {
            installs: vec![Install::default(); self.prices.len()],
            reroutes: vec![vec![0.0; self.years.len()]; self.routes.len()],
        }
    }

    fn has_short_supply(&self) -> bool {
        self.systems.iter().any(|system| system.units.is_limited() || system.circuits.is_limited())
    }

    fn without_supplies(&self) -> Self {
        let mut unlimited = self.clone();
        for supply in
            unlimited.systems.iter_mut().flat_map(|system| [&mut system.units, &mut system.circuits])
        {
            supply.total = f64::INFINITY;
            supply.by_period.fill(f64::INFINITY);
        }
        unlimited
    }

    fn has_parity(&self) -> bool {
        self.systems.iter().any(|system| system.parity > 0.0)
    }

    /// The circuits that these units hold, given by system.
    fn capacity_of(&self, units: &[u32]) -> f64 {
        units.iter().zip(&self.systems).map(|(&units, system)| f64::from(units) * system.capacity).sum()
    }
}

impl Supply {
    fn is_limited(&self) -> bool {
        self.total.is_finite() || self.by_period.iter().any(|limit| limit.is_finite())
    }
}

impl Planner for Expansion {
    type Design = Design;
    type Step = methods::Step;
    type Piece = Piece;

    fn bases(&self) -> Vec<Basis> {
        let via = |link: &Link| {
            let hops = link.routes.iter().flat_map(|&route| self.routes[route].final_links());
            [link.id.to_string(), Vec::from_iter(hops.map(|&hop| &*self.links[hop].id)).join(", ")]
        };
        Vec::from_iter(self.has_automatic_routes.then(|| {
            Basis {
                name: "The automatic alternate route".to_owned(),
                effect:
                    "which can raise the cost even where a link was added. List the alternates to hold them"
                        .to_owned(),
                values: self.links.iter().filter(|link| link.high_usage).map(via).collect(),
            }
        }))
    }

    fn describe() -> Description {
        describe::description()
    }

    fn read(input: &Input) -> Result<Self, Vec<Problem>> {
        input::read(input)
    }

    fn generated(&self) -> Tables {
        tandems::generated(self)
    }

    fn refusal(&self, method: &str) -> Option<String> {
        match method {
            "no-hierarchy" => methods::no_hierarchy::refusal(self),
            "htcpq" => methods::htcpq::refusal(self),
            _ => None,
        }
    }

    fn solve<'a>(&'a self, method: &'a str, search: &'a Search<Self>) -> Pending<'a> {
        Box::pin(async move {
            methods::reasons::check_locks(self).map_err(|reasons| search.refute(reasons))?;
            match method {
                "no-hierarchy" => methods::no_hierarchy::solve(self, search).await,
                "htcpq" => methods::htcpq::solve(self, search).await,
                _ => methods::best::solve(self, search).await,
            }
        })
    }

    fn pieces(&self, design: &Design) -> Vec<(Piece, f64)> {
        let mut pieces = design.equipment(0..design.installs.len());
        (0..self.routes.len()).for_each(|route| pieces.extend(design.rerouted(route)));
        pieces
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
