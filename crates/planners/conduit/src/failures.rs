//! A cable that a failure hits is pulled again through the conduit that is left. A user's may go to any open hub
//! that is within reach and has room.

use std::collections::BTreeSet;

use trunkline_core::contract::{Damage, Lock, Resilience, Row, Stake, Unit};
use trunkline_core::graph::{Hop, ShortestPaths};
use trunkline_run::Run;
use trunkline_run::order::Order;
use trunkline_search::recovery::{Exposure, Homing, Outage};

use super::evaluate::{TOLERANCE, cable_cost, cable_demand, length_of};
use super::{Cable, Conduit, Design, Edge, Node, NodeRole};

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

    /// The paths from a hub over the conduit that is left, by this measure of an edge.
    fn grow(&self, tree: &mut ShortestPaths, hub: usize, outage: &Outage, measure: fn(&Edge) -> f64) {
        tree.grow(hub, |hop: Hop| {
            let edge = &self.plan.edges[hop.edge];
            let is_laid = self.exposure.is_used(hop.edge) || (edge.existing && edge.lock != Lock::Out);
            if is_laid && !outage.links[hop.edge] { measure(edge) } else { f64::INFINITY }
        });
    }

    /// For each cable that is hit, the new ones that could replace it, cheapest first.
    fn replacements(&self, outage: &Outage) -> Vec<Vec<Cable>> {
        let (plan, graph) = (self.plan, self.exposure.graph());
        let (mut cheapest, mut shortest) = (ShortestPaths::new(graph), ShortestPaths::new(graph));
        let mut found = vec![Vec::new(); outage.hit.len()];
        for &hub in self.design.hubs.iter().filter(|&&hub| !outage.nodes[hub]) {
            self.grow(&mut cheapest, hub, outage, |edge| edge.cable_cost);
            if plan.max_reach.is_finite() {
                self.grow(&mut shortest, hub, outage, |edge| edge.length.unwrap_or_default());
            }
            for (&index, found) in outage.hit.iter().zip(&mut found) {
                let [from, to] = self.design.cables[index].ends;
                let is_user = plan.is_user(from);
                if !(is_user || to == hub) || !cheapest.distance(from).is_finite() {
                    continue;
                }
                let along = |tree: &ShortestPaths| Vec::from_iter(tree.path_from(from).map(|hop| hop.edge));
                let reaches = |edges: &Vec<usize>| {
                    !is_user
                        || length_of(plan, edges)
                            .is_none_or(|length| length <= plan.max_reach * (1.0 + TOLERANCE))
                };
                let edges = [&cheapest, &shortest].into_iter().map(along).find(reaches);
                found.extend(edges.map(|edges| Cable { ends: [from, hub], edges }));
            }
        }
        for cables in &mut found {
            cables.order_by(|a, b| cable_cost(plan, a).total_cmp(&cable_cost(plan, b)));
        }
        found
    }

    /// By node: what a hub can take beside the users that it keeps.
    fn residuals(&self, outage: &Outage) -> Vec<f64> {
        let residual = |node: &Node| match node.role {
            NodeRole::Hub { capacity, .. } => capacity * (1.0 + TOLERANCE),
            _ => 0.0,
        };
        let mut residuals: Vec<_> = self.plan.nodes.iter().map(residual).collect();
        for (index, cable) in self.design.cables.iter().enumerate() {
            if outage.hit.binary_search(&index).is_err() {
                residuals[cable.ends[1]] = f64::max(0.0, residuals[cable.ends[1]] - self.load(cable));
            }
        }
        residuals
    }

    /// On the hub at its end. A cable between hubs takes no capacity.
    fn load(&self, cable: &Cable) -> f64 {
        if self.plan.is_user(cable.ends[0]) { cable_demand(self.plan, cable) } else { 0.0 }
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
                    "Cables are pulled again through the conduit that is left, a user's to any open hub within reach that has room."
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

    fn damage(&self, down: &[Row], thorough: Option<&Run>) -> Damage {
        let (plan, outage) = (self.plan, self.exposure.outage(down));
        let cables = || outage.hit.iter().map(|&index| &self.design.cables[index]);
        let replacements = self.replacements(&outage);
        let request = |(cable, replacements): (&Cable, &Vec<Cable>)| {
            (self.load(cable), replacements.iter().map(|new| new.ends[1]).collect())
        };
        let requests = cables().zip(&replacements).map(request).collect();
        let homed = Homing { residuals: self.residuals(&outage), requests }.solve(thorough);

        let [mut hit, mut lost, mut extra_cost] = [0.0; 3];
        let (mut cut_off, mut relief) = (BTreeSet::new(), BTreeSet::new());
        for ((cable, replacements), home) in cables().zip(&replacements).zip(homed.homes) {
            hit += cable_demand(plan, cable);
            if let Some(new) = replacements.iter().find(|new| Some(new.ends[1]) == home) {
                extra_cost += cable_cost(plan, new) - cable_cost(plan, cable);
                relief.extend(new.edges.iter().copied().filter(|edge| !cable.edges.contains(edge)));
            } else {
                lost += cable_demand(plan, cable);
                cut_off.extend(&cable.ends[..if plan.is_user(cable.ends[0]) { 1 } else { 2 }]);
            }
        }
        Damage {
            hit,
            lost,
            least_lost: lost - (homed.lost - homed.least_lost),
            extra_cost: Some(extra_cost),
            cut_off: Row::all("nodes", cut_off),
            relief: Row::all("edges", relief),
            congestion: None,
        }
    }
}
