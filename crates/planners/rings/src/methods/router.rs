//! The cheapest path for more of one demand. Annealing asks for millions of them.
//!
//! It is Dijkstra's algorithm from the sink, but a ring is ridden at once, as far as that pays.
//! So only the few vertices off the rings pass through the heap.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use trunkline_core::graph::Hop;

use super::loading::Loading;
use crate::network::{Arc, Channel, Network, Path};

/// What one search may do, and at what price.
pub trait Prices {
    /// Of an arc that rides no ring.
    fn arc(&self, arc: &Arc) -> f64;
    /// For boarding a span, and for coming to it from the one before.
    fn span(&self, channel: usize) -> [f64; 2];
    /// What an arc costs more as a route's last.
    fn last(&self, _arc: &Arc) -> f64 {
        0.0
    }
}

/// By channel, a price for each DS3.
impl Prices for [f64] {
    fn arc(&self, arc: &Arc) -> f64 {
        arc.cost + arc.loads.iter().map(|&(channel, share)| share * self[channel]).sum::<f64>()
    }

    fn span(&self, channel: usize) -> [f64; 2] {
        [self[channel]; 2]
    }
}

/// More DS3s for rings that are partly full.
pub struct Request<'a> {
    pub loading: &'a Loading<'a>,
    pub ds3: u32,
    /// By ring, the price of one more unit. Without these, no ring may grow.
    pub growth: Option<&'a [f64]>,
}

impl Prices for Request<'_> {
    fn arc(&self, arc: &Arc) -> f64 {
        let growth =
            |&(channel, _): &(usize, f64)| self.growth_prices(channel)[usize::from(arc.boards.is_none())];
        (arc.cost + self.loading.network.tie_break()) * f64::from(self.ds3)
            + arc.loads.iter().map(growth).sum::<f64>()
    }

    fn span(&self, channel: usize) -> [f64; 2] {
        let hop_price = self.loading.network.tie_break() * f64::from(self.ds3);
        self.growth_prices(channel).map(|price| price + hop_price)
    }
}

impl Request<'_> {
    /// For boarding a channel, and for coming to it otherwise. An unbuilt ring is paid for once, on boarding.
    fn growth_prices(&self, channel: usize) -> [f64; 2] {
        match (self.loading.network.channels[channel], self.growth) {
            _ if self.loading.residual_capacity(channel) > 0 => [0.0; 2],
            (Channel::Span { ring }, Some(prices)) => {
                let is_paid_on_boarding = !self.loading.is_built(ring) && prices[ring].is_finite();
                [prices[ring], if is_paid_on_boarding { 0.0 } else { prices[ring] }]
            }
            _ => [f64::INFINITY; 2],
        }
    }
}

/// The two ways onto a span in one direction, each as its arc and the vertex that it comes from.
#[derive(Clone, Copy)]
struct Ride {
    channel: usize,
    boarding: Hop,
    from_behind: Hop,
}

pub struct Router<'a> {
    network: &'a Network<'a>,
    /// By vertex, the arcs into it.
    inward: Vec<Vec<Hop>>,
    rides: Vec<Option<Ride>>,
    /// By vertex, and for one more that no search reaches, which holds the horizon.
    distances: Vec<f64>,
    /// For each vertex reached, the next hop towards the sink.
    onward: Vec<Hop>,
    reached: Vec<usize>,
    /// Floats that are not negative sort as their bits do.
    frontier: BinaryHeap<Reverse<(u64, usize)>>,
    /// The arcs priced in all searches so far: a measure of work that does not depend on the clock.
    pub work: u64,
}

impl<'a> Router<'a> {
    pub fn new(network: &'a Network<'a>) -> Self {
        let (graph, vertices) = (&network.graph, network.graph.node_count());
        let arriving = |vertex: usize| {
            let hops = graph.hops_from(vertex).iter().copied();
            Vec::from_iter(hops.filter(|hop| graph.ends(hop.edge)[1] == vertex))
        };
        let inward: Vec<_> = (0..vertices).map(arriving).collect();
        let ride = |hops: &Vec<Hop>| match hops[..] {
            [first, second] if network.arcs[first.edge].rides_a_ring() => {
                let boards_first = network.arcs[first.edge].boards.is_some();
                let (boarding, from_behind) = if boards_first { (first, second) } else { (second, first) };
                Some(Ride { channel: network.arcs[first.edge].loads[0].0, boarding, from_behind })
            }
            _ => None,
        };
        Self {
            network,
            rides: inward.iter().map(ride).collect(),
            inward,
            distances: vec![f64::INFINITY; vertices + 1],
            onward: vec![Hop { edge: 0, node: 0 }; vertices],
            reached: Vec::new(),
            frontier: BinaryHeap::new(),
            work: 0,
        }
    }

    /// Finds the cheapest paths from all vertices, as far as they cost less than `horizon`.
    pub fn grow(&mut self, sink: usize, horizon: f64, prices: &(impl Prices + ?Sized)) {
        let beyond = self.inward.len();
        self.distances[beyond] = horizon;
        self.search(beyond, sink, prices);
    }

    /// The price of the cheapest path, which is infinite if there is none.
    pub fn search(&mut self, source: usize, sink: usize, prices: &(impl Prices + ?Sized)) -> f64 {
        self.reached.drain(..).for_each(|vertex| self.distances[vertex] = f64::INFINITY);
        self.frontier.clear();
        self.distances[sink] = 0.0;
        self.reached.push(sink);
        self.frontier.push(Reverse((0, sink)));
        while let Some(Reverse((bits, vertex))) = self.frontier.pop() {
            let distance = f64::from_bits(bits);
            if distance >= self.distances[source] {
                break;
            }
            if distance > self.distances[vertex] {
                continue;
            }
            self.work += self.inward[vertex].len() as u64;
            for index in 0..self.inward[vertex].len() {
                let hop = self.inward[vertex][index];
                let arc = &self.network.arcs[hop.edge];
                let further = prices.arc(arc) + if vertex == sink { prices.last(arc) } else { distance };
                if further < self.distances[source] {
                    self.step_back(vertex, hop, further, prices);
                }
            }
        }
        self.distances[source]
    }

    /// The one that the last search found.
    pub fn path(&self, demand: usize, source: usize, sink: usize) -> Path {
        let next = |hop: &Hop| (hop.node != sink).then(|| self.onward[hop.node]);
        let hops = std::iter::successors(Some(self.onward[source]), next);
        Path { demand, arcs: hops.map(|hop| hop.edge).collect() }
    }

    /// Final after [`Self::grow`], or after a search that found no path.
    pub fn distance(&self, vertex: usize) -> f64 {
        self.distances[vertex]
    }

    /// After [`Self::grow`], the price from a source and the first hop, if a route's first arc costs more as its last does.
    pub fn start(&self, source: usize, prices: &impl Prices) -> (f64, Hop) {
        let Network { graph, arcs, .. } = self.network;
        let leaving = graph.hops_from(source).iter().filter(|hop| graph.ends(hop.edge)[0] == source);
        let price =
            |hop: &Hop| prices.arc(&arcs[hop.edge]) + prices.last(&arcs[hop.edge]) + self.distances[hop.node];
        leaving
            .map(|hop| (price(hop), *hop))
            .min_by(|a, b| a.0.total_cmp(&b.0))
            .expect("every demand has a route")
    }

    /// The next hop from a vertex that was reached, and is not the sink.
    pub fn onward(&self, vertex: usize) -> Hop {
        self.onward[vertex]
    }

    /// Goes back over `hop`. If that lands on a ring, goes on round it, and gets off at each node.
    fn step_back(
        &mut self,
        mut vertex: usize,
        mut hop: Hop,
        mut distance: f64,
        prices: &(impl Prices + ?Sized),
    ) {
        while let Some(ride) = self.rides[hop.node] {
            let [boarding, riding] = prices.span(ride.channel);
            if boarding.is_infinite() || !self.label(vertex, hop, distance) {
                return;
            }
            self.queue(hop.node, ride.boarding, distance + boarding);
            (vertex, hop, distance) = (hop.node, ride.from_behind, distance + riding);
        }
        self.queue(vertex, hop, distance);
    }

    fn queue(&mut self, vertex: usize, hop: Hop, distance: f64) {
        if self.label(vertex, hop, distance) {
            self.frontier.push(Reverse((distance.to_bits(), hop.node)));
        }
    }

    /// Returns whether this is the cheapest way yet from the far end of `hop`.
    fn label(&mut self, vertex: usize, hop: Hop, distance: f64) -> bool {
        let is_cheaper = distance < self.distances[hop.node];
        if is_cheaper {
            self.distances[hop.node] = distance;
            self.onward[hop.node] = Hop { edge: hop.edge, node: vertex };
            self.reached.push(hop.node);
        }
        is_cheaper
    }
}
