//! The cheapest path for more of one demand. Annealing asks for millions of them.
//!
//! It is Dijkstra's algorithm from the sink, but a ring is ridden at once, as far as that pays.
//! So only the few vertices off the rings pass through the heap.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use trunkline_core::graph::Hop;

use super::loading::Loading;
use crate::network::{Channel, Network, Path};

/// What one search may do, and at what price.
pub struct Request<'a> {
    pub loading: &'a Loading<'a>,
    pub ds3: u32,
    /// By ring, the price of one more unit. Without these, no ring may grow.
    pub growth: Option<&'a [f64]>,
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
            distances: vec![f64::INFINITY; vertices],
            onward: vec![Hop { edge: 0, node: 0 }; vertices],
            reached: Vec::new(),
            frontier: BinaryHeap::new(),
            work: 0,
        }
    }

    /// The price of the cheapest path, which is infinite if there is none.
    pub fn search(&mut self, source: usize, sink: usize, request: &Request) -> f64 {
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
                let further = distance + self.arc_price(hop.edge, request);
                if further < self.distances[source] {
                    self.step_back(vertex, hop, further, request);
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

    /// After a search that found no path, whether there is one from this vertex.
    pub fn has_reached(&self, vertex: usize) -> bool {
        self.distances[vertex].is_finite()
    }

    /// Goes back over `hop`. If that lands on a ring, goes on round it, and gets off at each node.
    fn step_back(&mut self, mut vertex: usize, mut hop: Hop, mut distance: f64, request: &Request) {
        let hop_price = self.network.tie_break() * f64::from(request.ds3);
        while let Some(ride) = self.rides[hop.node] {
            let [boarding, riding] = self.growth_prices(ride.channel, request);
            if boarding.is_infinite() || !self.label(vertex, hop, distance) {
                return;
            }
            self.queue(hop.node, ride.boarding, distance + hop_price + boarding);
            (vertex, hop, distance) = (hop.node, ride.from_behind, distance + hop_price + riding);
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

    fn arc_price(&self, arc: usize, request: &Request) -> f64 {
        let arc = &self.network.arcs[arc];
        let mut price = (arc.cost + self.network.tie_break()) * f64::from(request.ds3);
        for &(channel, _) in &arc.loads {
            let [boarding, riding] = self.growth_prices(channel, request);
            price += if arc.boards.is_some() { boarding } else { riding };
        }
        price
    }

    /// For boarding a channel, and for coming to it otherwise. An unbuilt ring is paid for once, on boarding.
    fn growth_prices(&self, channel: usize, request: &Request) -> [f64; 2] {
        match (self.network.channels[channel], request.growth) {
            _ if request.loading.residual_capacity(channel) > 0 => [0.0; 2],
            (Channel::Span { ring }, Some(prices)) => {
                let is_paid_on_boarding = !request.loading.is_built(ring) && prices[ring].is_finite();
                [prices[ring], if is_paid_on_boarding { 0.0 } else { prices[ring] }]
            }
            _ => [f64::INFINITY; 2],
        }
    }
}
