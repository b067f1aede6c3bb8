//! A plan, read into typed form.

use trunkline_core::contract::{Id, Lock};
use trunkline_core::graph::Graph;

use super::NEW;

/// Past this, the method of the paper's model would not fit a browser's memory.
const MAX_DEMAND_PERIODS: usize = 500_000;

pub struct Capacity {
    pub(crate) nodes: Vec<Id>,
    pub(crate) facilities: Vec<Facility>,
    /// The names of the modules. The setting `module` makes one.
    pub(crate) modules: Vec<Id>,
    /// The modules come from a table.
    pub(crate) has_catalogue: bool,
    /// Rows with the same ends and terms are summed, unless they are protected 1+1.
    pub(crate) demands: Vec<Demand>,
    pub(crate) periods: usize,
    /// A plan without years has one, with no name.
    pub(crate) years: Vec<Year>,
    /// The factor by which demand grows in a year.
    pub(crate) yearly_factor: f64,
    pub(crate) is_duplex: bool,
    /// Those that a design must survive.
    pub(crate) failures: Vec<Failure>,
    /// All shared-risk groups, whether or not a design must survive them.
    pub(crate) groups: Vec<Failure>,
}

pub struct Facility {
    pub id: Id,
    pub ends: [usize; 2],
    pub tiers: [Tier; 3],
    /// The modules in which new capacity comes. `None` if any amount can be had.
    pub offers: Option<Vec<Offer>>,
    pub max_modules: f64,
    pub fixed_cost: f64,
    pub routing_cost: f64,
    /// In ms. Zero unless some demand has a limit.
    pub delay: f64,
    /// The share of what is held that may be loaded.
    pub usable: f64,
    pub lock: Lock,
}

#[derive(Debug, Clone, Copy)]
pub struct Tier {
    pub circuits: f64,
    pub price: f64,
}

/// A module as one facility can have it.
pub struct Offer {
    pub module: usize,
    /// The module is for this facility alone.
    pub is_own: bool,
    pub capacity: f64,
    /// With the cost of the facility's length, but without the ports or the price of the circuits.
    pub cost: f64,
    /// At each end.
    pub port_cost: f64,
}

#[derive(Clone, Copy)]
pub struct Year {
    pub calendar: Option<u32>,
    /// The factor of demand.
    pub growth: f64,
    /// The factor from the plan's prices to the present value of what is paid in this year.
    pub value: f64,
    /// The factor from the plan's prices to those of this year.
    pub prices: f64,
}

/// Of one facility, or of a shared-risk group.
#[derive(Clone)]
pub struct Failure {
    pub name: Id,
    pub is_group: bool,
    /// Rising. A node takes its facilities with it.
    pub facilities: Vec<usize>,
    pub nodes: Vec<usize>,
}

pub struct Demand {
    pub ends: [usize; 2],
    /// Nodes that will do as well as its second end. Rising.
    pub other_ends: Vec<usize>,
    pub max_delay: f64,
    /// It is protected 1+1.
    pub is_paired: bool,
    /// By period of the first year, after the setting `growth`.
    pub circuits: Vec<f64>,
    /// Those of the plan that it sums.
    pub rows: Vec<usize>,
}

impl Demand {
    pub fn far_ends(&self) -> impl Iterator<Item = usize> + Clone {
        [self.ends[1]].into_iter().chain(self.other_ends.iter().copied())
    }
}

impl Failure {
    /// No design can save a demand that ends at a failed node, and has no other to go to.
    pub fn takes_end_of(&self, demand: &Demand) -> bool {
        self.nodes.contains(&demand.ends[0]) || demand.far_ends().all(|end| self.nodes.contains(&end))
    }

    pub fn title(&self) -> String {
        format!("{}{}", if self.is_group { "the group " } else { "" }, self.name)
    }
}

impl Capacity {
    /// New capacity is fractional and without limit, nothing fails, and only the periods differ.
    pub(crate) fn is_papers_model(&self) -> bool {
        let is_plain = |facility: &Facility| {
            facility.offers.is_none()
                && facility.tiers[NEW].circuits.is_infinite()
                && facility.fixed_cost + facility.routing_cost == 0.0
        };
        let is_free = |demand: &Demand| {
            demand.other_ends.is_empty() && demand.max_delay.is_infinite() && !demand.is_paired
        };
        self.failures.is_empty()
            && self.years.len() == 1
            && !self.is_duplex
            && self.facilities.iter().all(is_plain)
            && self.demands.iter().all(is_free)
    }

    pub(crate) fn suits_pdhg(&self) -> bool {
        self.is_papers_model() && self.demands.len() * self.periods <= MAX_DEMAND_PERIODS
    }

    pub(crate) fn has_years(&self) -> bool {
        self.years[0].calendar.is_some()
    }

    pub(crate) fn has_routing_costs(&self) -> bool {
        self.facilities.iter().any(|facility| facility.routing_cost > 0.0)
    }

    pub(crate) fn graph(&self) -> Graph {
        Graph::new(self.nodes.len(), self.facilities.iter().map(|facility| facility.ends))
    }

    /// Of every demand in every period of the first year.
    pub(crate) fn all_circuits(&self) -> impl Iterator<Item = f64> {
        self.demands.iter().flat_map(|demand| demand.circuits.iter().copied())
    }

    /// Such as "London to Paris".
    pub(crate) fn name_ends(&self, [from, to]: [usize; 2]) -> String {
        format!("{} to {}", self.nodes[from], self.nodes[to])
    }

    /// Such as "Brest to Paris or Lyon".
    pub(crate) fn name_demand(&self, demand: &Demand) -> String {
        let others = demand.other_ends.iter().map(|&end| format!(" or {}", self.nodes[end]));
        self.name_ends(demand.ends) + &String::from_iter(others)
    }

    /// Such as "period 3", "2028" or "period 3 of 2028".
    pub(crate) fn name_time(&self, year: usize, period: usize) -> String {
        match self.years[year].calendar {
            None => format!("period {}", period + 1),
            Some(year) if self.periods == 1 => year.to_string(),
            Some(year) => format!("period {} of {year}", period + 1),
        }
    }
}
