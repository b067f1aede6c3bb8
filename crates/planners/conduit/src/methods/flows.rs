//! A flow model's solutions as designs.

use trunkline_core::graph::Flow;
use trunkline_search::exact::Encoding;

use super::topology::{Router, Topology};
use crate::model::{FlowModel, UserVariables};
use crate::network::Network;
use crate::{Cable, Conduit, Design};

pub struct Flows<'a> {
    pub network: &'a Network<'a>,
    pub model: &'a FlowModel,
}

impl Encoding<Conduit> for Flows<'_> {
    fn design(&self, values: &[f64]) -> Design {
        let (network, is_chosen) = (self.network, |variable: usize| values[variable] > 0.5);
        let home = |user: &UserVariables| {
            user.homes.iter().find(|&&(_, home)| is_chosen(home)).expect("each user has a home").0
        };
        let topology = Topology {
            open: self.model.hubs.iter().map(|&hub| is_chosen(hub)).collect(),
            laid: self.model.edges.iter().map(|edge| edge.is_some_and(is_chosen)).collect(),
            homes: self.model.users.as_ref().map(|users| users.iter().map(home).collect()),
        };
        let mut cables = Router::new(network).cables(&topology);
        // Within a reach, the best path need be neither the cheapest nor the shortest.
        let within_reach = self.model.users.iter().flatten().filter(|_| network.lengths.is_some());
        for (user, &(node, _)) in within_reach.zip(&network.users) {
            let cable = cables.iter_mut().find(|cable| cable.ends[0] == node).expect("each user has a cable");
            cable.edges = self.path(cable, user, values);
        }
        topology.with_cables(cables, network)
    }

    /// The objective to beat is all that these models need from outside.
    fn values(&self, _design: &Design) -> Option<Vec<f64>> {
        None
    }
}

impl Flows<'_> {
    /// As rows of the plan.
    fn path(
        &self,
        &Cable { ends: [from, to], .. }: &Cable,
        user: &UserVariables,
        values: &[f64],
    ) -> Vec<usize> {
        let mut amounts = vec![0.0; self.network.rows.len()];
        for &(arc, flow) in &user.flows {
            amounts[arc / 2] += if arc % 2 == 0 { values[flow] } else { -values[flow] };
        }
        let paths = Flow::new(&self.network.graph, to, amounts).take_paths(from, 1.0, 0.5);
        paths.iter().flat_map(|path| &path.edges).map(|&edge| self.network.rows[edge]).collect()
    }
}
