//! Routes what some flows leave of the demands, and enlarges rings where that is cheapest.

use super::pacer::Pacer;
use crate::contract::Search;
use crate::graph::ShortestPaths;
use crate::planners::rings::network::{Channel, Member, Network, Path};
use crate::planners::rings::{Design, Rings};
use crate::run::Stopped;

/// A demand of more rings than this is routed in halves, not ring by ring.
const BULK_RINGS: u32 = 4;

struct Loading<'a> {
    network: &'a Network<'a>,
    sizes: Vec<u32>,
    /// By link, the sum of its rings' sizes.
    on_links: Vec<u32>,
    loads: Vec<u32>,
    frozen: Option<usize>,
}

pub type Flows = Vec<(Path, u32)>;

/// `None` if the mesh fills up and strands a demand.
pub async fn complete(
    network: &Network<'_>,
    sizes: &[u32],
    flows: Flows,
    search: &Search<Rings>,
) -> Result<Option<Design>, Stopped> {
    Ok(fill(network, sizes, None, flows, &members(network), search)
        .await?
        .map(|flows| network.design(&flows)))
}

/// Every demand, with its sink.
pub fn members<'a>(network: &'a Network) -> Vec<(usize, &'a Member)> {
    network
        .commodities
        .iter()
        .flat_map(|commodity| commodity.members.iter().map(|member| (commodity.sink, member)))
        .collect()
}

/// Takes the demands in the given order, and looks for no path that would enlarge the `frozen` ring.
pub async fn fill(
    network: &Network<'_>,
    sizes: &[u32],
    frozen: Option<usize>,
    mut flows: Flows,
    order: &[(usize, &Member)],
    search: &Search<Rings>,
) -> Result<Option<Flows>, Stopped> {
    let plan = network.plan;
    let (on_links, loads) = (vec![0; plan.links.len()], vec![0; network.channels.len()]);
    let mut loading = Loading { network, sizes: vec![0; sizes.len()], on_links, loads, frozen };
    sizes.iter().enumerate().for_each(|(ring, &size)| loading.grow(ring, size));
    let mut owed: Vec<_> = plan.demands.iter().map(|demand| demand.ds3).collect();
    for (path, ds3) in &flows {
        owed[path.demand] -= ds3;
        loading.carry(path, *ds3);
    }
    let (mut tree, mut pacer) = (ShortestPaths::new(&network.graph), Pacer::default());
    let cheapest_ring = network.ring_prices.iter().copied().fold(f64::MAX, f64::min);
    for &(sink, member) in order {
        let mut left = owed[member.demand];
        while left > 0 {
            pacer.pass(network, search).await?;
            // Most demands fit in the rings as they are, which is a far smaller search.
            for may_grow in [false, true] {
                let length =
                    network.backwards(|arc| loading.price(arc, left.min(plan.ds3_per_ring), may_grow));
                tree.grow_until(sink, length, |vertex, _| vertex == member.source);
                if tree.distance(member.source) <= cheapest_ring {
                    break;
                }
            }
            let Some(path) = member.path_in(&tree) else { return Ok(None) };
            let ds3 = loading.amount(&path, left);
            if ds3 == 0 {
                return Ok(None);
            }
            loading.carry(&path, ds3);
            flows.push((path, ds3));
            left -= ds3;
        }
    }
    Ok(Some(flows))
}

impl Loading<'_> {
    fn room(&self, channel: usize) -> u32 {
        let capacity = match self.network.channels[channel] {
            Channel::Span { ring } => self.sizes[ring].saturating_mul(self.network.plan.ds3_per_ring),
            Channel::Mesh { ds3, .. } => ds3,
        };
        capacity.saturating_sub(self.loads[channel])
    }

    /// What `ds3` more on an arc would add. An unbuilt ring is paid for once, on boarding.
    fn price(&self, arc: usize, ds3: u32, may_grow: bool) -> f64 {
        let arc = &self.network.arcs[arc];
        let full = arc.loads.iter().filter(|&&(channel, _)| self.room(channel) == 0);
        let growth = full.map(|&(channel, _)| match self.network.channels[channel] {
            _ if !may_grow => f64::INFINITY,
            Channel::Span { ring } if self.frozen == Some(ring) => f64::INFINITY,
            Channel::Span { ring } if self.sizes[ring] > 0 || arc.boards.is_some() => self.growth_price(ring),
            Channel::Span { .. } => 0.0,
            Channel::Mesh { .. } => f64::INFINITY,
        });
        (arc.cost + self.network.tie_break()) * f64::from(ds3) + growth.sum::<f64>()
    }

    fn growth_price(&self, ring: usize) -> f64 {
        let Network { plan, ring_prices, link_prices, .. } = self.network;
        let full = plan.rings[ring]
            .links
            .iter()
            .filter(|&&link| self.on_links[link].is_multiple_of(plan.rings_per_link));
        ring_prices[ring] + full.map(|&link| link_prices[link]).sum::<f64>()
    }

    /// How much of `left` to send along a path before the prices change.
    fn amount(&self, path: &Path, left: u32) -> u32 {
        let unit = self.network.plan.ds3_per_ring;
        let limit = |(channel, _)| match (self.network.channels[channel], self.room(channel)) {
            (Channel::Mesh { .. }, room) => {
                room / self.network.loads(path).filter(|&(other, _)| other == channel).count() as u32
            }
            _ if left / BULK_RINGS > unit => left / 2,
            (_, 0) => unit,
            (_, room) => room,
        };
        self.network.loads(path).map(limit).fold(left, u32::min)
    }

    fn carry(&mut self, path: &Path, ds3: u32) {
        for (channel, _) in self.network.loads(path) {
            self.loads[channel] += ds3;
            if let Channel::Span { ring } = self.network.channels[channel] {
                self.grow(ring, self.loads[channel].div_ceil(self.network.plan.ds3_per_ring));
            }
        }
    }

    fn grow(&mut self, ring: usize, size: u32) {
        let added = size.saturating_sub(self.sizes[ring]);
        self.sizes[ring] += added;
        self.network.plan.rings[ring].links.iter().for_each(|&link| self.on_links[link] += added);
    }
}
