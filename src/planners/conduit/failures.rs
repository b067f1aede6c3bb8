//! A cable that a failure hits is pulled again through the conduit that is left. A user's may go to any open hub.

use std::collections::BTreeSet;

use super::evaluate::{cable_cost, cable_demand};
use super::{Cable, Conduit, Design};
use crate::contract::{Damage, Lock, Resilience, Row, Stake, Unit};
use crate::graph::{Hop, ShortestPaths};
use crate::order::Order;
use crate::run::Run;
use crate::search::recovery::Exposure;

pub struct Repulling<'a> {
    plan: &'a Conduit,
    design: &'a Design,
    exposure: Exposure,
}

impl<'a> Repulling<'a> {
    pub fn new(plan: &'a Conduit, design: &'a Design) -> Self {
        let mut exposure = Exposure::new(plan.graph(), "edges", design.conduits.iter().copied());
        for (index, cable) in design.cables.iter().enumerate() {
            exposure.add(index, cable.edges.iter().copied());
        }
        Self { plan, design, exposure }
    }

    /// The one hub that a cable must reach, or `None` if any will do.
    fn goal(&self, cable: &Cable) -> Option<usize> {
        (!self.plan.is_user(cable.ends[0])).then_some(cable.ends[1])
    }
}

impl Resilience for Repulling<'_> {
    fn stake(&self) -> Stake {
        Stake {
            label: "Demand",
            unit: Unit::CAPACITY,
            total: self.design.cables.iter().fold(0.0, |sum, cable| sum + cable_demand(self.plan, cable)),
            recovery: match self.plan.has_limits() {
                true => {
                    "Cables are pulled again through the conduit that is left, a user's to any open hub, whatever its capacity or distance."
                }
                false => {
                    "Cables are pulled again through the conduit that is left, a user's to any open hub."
                }
            },
        }
    }

    fn exposed(&self) -> Vec<Row> {
        self.exposure.rows()
    }

    fn damage(&self, down: &[Row], _thorough: Option<&Run>) -> Damage {
        let (plan, outage) = (self.plan, self.exposure.outage(down));
        let lies_idle = |edge: usize| plan.edges[edge].existing && plan.edges[edge].lock != Lock::Out;
        let is_open = |edge: usize| (self.exposure.is_used(edge) || lies_idle(edge)) && !outage.links[edge];
        let length =
            |hop: Hop| if is_open(hop.edge) { plan.edges[hop.edge].cable_cost } else { f64::INFINITY };
        let mut cables: Vec<_> = outage.hit.iter().map(|&index| &self.design.cables[index]).collect();
        cables.order_by_key(|cable| self.goal(cable));

        let mut tree = ShortestPaths::new(self.exposure.graph());
        let [mut hit, mut lost, mut extra_cost] = [0.0; 3];
        let (mut cut_off, mut relief) = (BTreeSet::new(), BTreeSet::new());
        for alike in cables.chunk_by(|a, b| self.goal(a) == self.goal(b)) {
            // A failed hub is a source too, but no conduit is left at it.
            let goal = self.goal(alike[0]);
            tree.grow_from_all(
                self.design.hubs.iter().copied().filter(|&hub| goal.is_none_or(|goal| goal == hub)),
                length,
            );
            for &cable in alike {
                let (from, demand) = (cable.ends[0], cable_demand(plan, cable));
                hit += demand;
                if tree.distance(from).is_finite() {
                    extra_cost += demand * tree.distance(from) - cable_cost(plan, cable);
                    relief.extend(
                        tree.path_from(from).map(|hop| hop.edge).filter(|edge| !cable.edges.contains(edge)),
                    );
                } else {
                    lost += demand;
                    cut_off.extend([from].into_iter().chain(goal));
                }
            }
        }
        Damage {
            extra_cost: Some(extra_cost),
            cut_off: Row::all("nodes", cut_off),
            relief: Row::all("edges", relief),
            ..Damage::certain(hit, lost)
        }
    }
}
