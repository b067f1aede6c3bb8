//! The rings' sizes and loads while a design is routed, and what more traffic would add to its cost.

use crate::network::{Channel, Network, Path};

/// A demand of more rings than this is routed in halves, not ring by ring.
const BULK_RINGS: u32 = 4;

pub struct Loading<'a> {
    pub network: &'a Network<'a>,
    sizes: Vec<u32>,
    /// By link, the sum of its rings' sizes.
    on_links: Vec<u32>,
    loads: Vec<u32>,
}

impl<'a> Loading<'a> {
    pub fn new(network: &'a Network<'a>, sizes: &[u32]) -> Self {
        let (on_links, loads) = (vec![0; network.plan.links.len()], vec![0; network.channels.len()]);
        let mut loading = Self { network, sizes: vec![0; sizes.len()], on_links, loads };
        for (ring, &size) in sizes.iter().enumerate().filter(|&(_, &size)| size > 0) {
            loading.grow(ring, size);
        }
        loading
    }

    /// Of the rings and the links.
    pub fn equipment_cost(&self) -> f64 {
        let Network { plan, ring_prices, link_prices, .. } = self.network;
        let links = self.on_links.iter().map(|rings| rings.div_ceil(plan.rings_per_link)).zip(link_prices);
        let rings = self.sizes.iter().copied().zip(ring_prices);
        rings.chain(links).map(|(size, price)| f64::from(size) * price).sum()
    }

    pub fn is_built(&self, ring: usize) -> bool {
        self.sizes[ring] > 0
    }

    /// The residual capacity of a channel, in DS3s.
    pub fn residual_capacity(&self, channel: usize) -> u32 {
        let capacity = match self.network.channels[channel] {
            Channel::Span { ring } => self.sizes[ring].saturating_mul(self.network.plan.ds3_per_ring),
            Channel::Mesh { ds3, .. } => ds3,
        };
        capacity.saturating_sub(self.loads[channel])
    }

    pub fn has_room(&self, path: &Path, ds3: u32) -> bool {
        self.network.loads(path).all(|(channel, _)| match self.network.channels[channel] {
            Channel::Span { .. } => self.residual_capacity(channel) >= ds3,
            Channel::Mesh { .. } => self.mesh_room(path, channel) >= ds3,
        })
    }

    /// Of one more unit, with the links that would have to grow for it.
    pub fn growth_price(&self, ring: usize) -> f64 {
        let Network { plan, ring_prices, link_prices, .. } = self.network;
        let full = plan.rings[ring]
            .links
            .iter()
            .filter(|&&link| self.on_links[link].is_multiple_of(plan.rings_per_link));
        ring_prices[ring] + full.map(|&link| link_prices[link]).sum::<f64>()
    }

    /// How much of `left` to send along a path before the prices change.
    pub fn amount(&self, path: &Path, left: u32) -> u32 {
        let unit = self.network.plan.ds3_per_ring;
        let limit = |(channel, _)| match (self.network.channels[channel], self.residual_capacity(channel)) {
            (Channel::Mesh { .. }, _) => self.mesh_room(path, channel),
            _ if left / BULK_RINGS > unit => left / 2,
            (_, 0) => unit,
            (_, residual_capacity) => residual_capacity,
        };
        self.network.loads(path).map(limit).fold(left, u32::min)
    }

    /// Enlarges the rings that cannot hold it.
    pub fn carry(&mut self, path: &Path, ds3: u32) {
        let unit = self.network.plan.ds3_per_ring;
        for (channel, _) in self.network.loads(path) {
            let overflows = self.residual_capacity(channel) < ds3;
            self.loads[channel] += ds3;
            if overflows && let Channel::Span { ring } = self.network.channels[channel] {
                self.grow(ring, self.loads[channel].div_ceil(unit));
            }
        }
    }

    /// A path may take a channel twice, and the mesh cannot grow.
    fn mesh_room(&self, path: &Path, channel: usize) -> u32 {
        self.residual_capacity(channel)
            / self.network.loads(path).filter(|&(other, _)| other == channel).count() as u32
    }

    fn grow(&mut self, ring: usize, size: u32) {
        let added = size - self.sizes[ring];
        self.sizes[ring] = size;
        self.network.plan.rings[ring].links.iter().for_each(|&link| self.on_links[link] += added);
    }
}
