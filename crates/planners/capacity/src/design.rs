//! What a plan's methods decide.
//!
//! Routes come in three layers, and a demand takes those of the last layer in which it has any: the common ones,
//! those of its period, and the detours of a failure. So a large design stores only what differs.

use serde::{Deserialize, Serialize};

use super::{Facility, peak};

#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Design {
    /// By year and facility: all that is held by then.
    pub(crate) holdings: Vec<Vec<Holding>>,
    /// Every list of routes is in the order of the demands.
    pub(crate) common: Vec<Route>,
    pub(crate) route_sets: Vec<RouteSet>,
    /// By year and period: which of the route sets it takes.
    pub(crate) route_set_of: Vec<Vec<usize>>,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Holding {
    /// The circuits of each tier.
    pub tiers: [f64; 3],
    /// How many there are of each of the facility's offers.
    pub modules: Vec<f64>,
}

#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub struct RouteSet {
    pub routes: Vec<Route>,
    /// For each of the plan's failures.
    pub detours: Vec<Vec<Route>>,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Route {
    pub demand: usize,
    /// Of the demand's circuits.
    pub share: f64,
    /// From the demand's first end.
    pub facilities: Vec<usize>,
}

impl Holding {
    pub fn empty(facility: &Facility) -> Self {
        Self { tiers: [0.0; 3], modules: vec![0.0; facility.offers.as_ref().map_or(0, Vec::len)] }
    }
}

impl Design {
    /// By facility, in the last year.
    pub(crate) fn final_holdings(&self) -> &[Holding] {
        self.holdings.last().expect("a plan has a year")
    }

    /// The facilities on which anything is ever held.
    pub(crate) fn holders(&self) -> impl Iterator<Item = usize> {
        let holdings = self.final_holdings();
        (0..holdings.len()).filter(|&facility| peak(&holdings[facility].tiers) > 0.0)
    }

    /// The routes of a set with nothing failed, in the order of the demands.
    pub(crate) fn usual_routes(&self, route_set: usize) -> Vec<&Route> {
        let (mut routes, mut common) = (Vec::new(), self.common.iter().peekable());
        for own in &self.route_sets[route_set].routes {
            while let Some(route) = common.next_if(|route| route.demand <= own.demand) {
                routes.extend((route.demand < own.demand).then_some(route));
            }
            routes.push(own);
        }
        routes.extend(common);
        routes
    }
}
