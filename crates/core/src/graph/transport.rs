//! The transportation problem with many sources and few sinks: ship as much as possible, at the least cost.
//!
//! Each source starts at its cheapest sink. An overloaded sink then hands amounts on along shortest paths in a graph
//! of the sinks alone, where an arc j → k costs the least cᵢₖ − cᵢⱼ over the sources i that ship to j. Prices on
//! the sinks keep those costs from being negative. One more sink, dearer than any path, takes what fits nowhere.

use std::rc::Rc;

use super::Frontier;

/// A source starts with so many of its cheapest sinks, and gets more only if the prices show a need.
const FIRST_WIDTH: usize = 8;
/// Of the highest cost. A sink that is cheaper by less than this is so by rounding.
const NOISE: f64 = 1e-9;

pub struct Source {
    pub supply: f64,
    /// The sinks that it may ship to, each with the cost of a unit, the cheapest first. No cost is negative.
    pub sinks: Vec<(usize, f64)>,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Shipment {
    pub source: usize,
    pub sink: usize,
    pub amount: f64,
    /// Of a unit.
    pub cost: f64,
}

/// A problem with its solution.
#[derive(Clone)]
pub struct Transport {
    sources: Rc<[Source]>,
    /// A capacity may be infinite.
    capacities: Vec<f64>,
    highest_cost: f64,
    /// By source, how many of its sinks are in use.
    widths: Vec<usize>,
    /// Source by source. Each one's last leads to the extra sink.
    lanes: Vec<Shipment>,
    starts: Vec<usize>,
    /// These three are by sink, with the extra one last. Room is negative where a sink is overloaded.
    rooms: Vec<f64>,
    prices: Vec<f64>,
    arcs: Vec<Vec<Arc>>,
}

/// The ways to move an amount to `head`, as pairs of lanes. A pair whose first lane is empty is stale.
#[derive(Clone)]
struct Arc {
    head: usize,
    moves: Frontier<[usize; 2]>,
}

impl Transport {
    pub fn solve(sources: Vec<Source>, capacities: Vec<f64>) -> Self {
        let highest = sources.iter().filter_map(|source| source.sinks.last()).map(|&(_, cost)| cost);
        let mut transport = Self {
            highest_cost: Some(highest.fold(0.0, f64::max)).filter(|&cost| cost > 0.0).unwrap_or(1.0),
            widths: sources.iter().map(|source| source.sinks.len().min(FIRST_WIDTH)).collect(),
            sources: sources.into(),
            capacities,
            lanes: Vec::new(),
            starts: Vec::new(),
            rooms: Vec::new(),
            prices: Vec::new(),
            arcs: Vec::new(),
        };
        transport.start();
        transport.finish();
        transport
    }

    /// Takes these sinks away, and solves again from where it is.
    pub fn close(&mut self, sinks: impl IntoIterator<Item = usize>) {
        for sink in sinks {
            self.capacities[sink] = 0.0;
            self.rooms[sink] =
                -self.lanes.iter().filter(|lane| lane.sink == sink).map(|lane| lane.amount).sum::<f64>();
        }
        self.finish();
    }

    /// Those that carry anything, source by source.
    pub fn shipments(&self) -> impl Iterator<Item = Shipment> {
        self.lanes.iter().copied().filter(|lane| lane.amount > 0.0 && lane.sink < self.capacities.len())
    }

    fn start(&mut self) {
        let extra = self.capacities.len();
        let penalty = self.highest_cost * (extra + 1) as f64;
        self.rooms = [&self.capacities[..], &[f64::INFINITY]].concat();
        (self.prices, self.arcs) = (vec![0.0; extra + 1], vec![Vec::new(); extra + 1]);
        (self.lanes, self.starts) = (Vec::new(), vec![0]);
        for source in 0..self.sources.len() {
            let (&Source { supply, ref sinks }, first) = (&self.sources[source], self.lanes.len());
            let sinks = sinks[..self.widths[source]].iter().copied().chain([(extra, penalty)]);
            self.lanes.extend(sinks.map(|(sink, cost)| Shipment { source, sink, amount: 0.0, cost }));
            self.starts.push(self.lanes.len());
            self.rooms[self.lanes[first].sink] -= supply;
            self.load(first, supply);
        }
    }

    fn finish(&mut self) {
        loop {
            for sink in 0..self.capacities.len() {
                while self.rooms[sink] < 0.0 {
                    self.relieve(sink);
                }
            }
            if !self.widen() {
                return;
            }
            self.start();
        }
    }

    fn load(&mut self, lane: usize, amount: f64) {
        let Shipment { source, sink, amount: before, cost } = self.lanes[lane];
        self.lanes[lane].amount += amount;
        // The extra sink is never full, so no path passes through it.
        if before > 0.0 || sink == self.capacities.len() {
            return;
        }
        for other in (self.starts[source]..self.starts[source + 1]).filter(|&other| other != lane) {
            let (head, arcs) = (self.lanes[other].sink, &mut self.arcs[sink]);
            let place = arcs.iter().position(|arc| arc.head == head).unwrap_or_else(|| {
                arcs.push(Arc { head, moves: Frontier::default() });
                arcs.len() - 1
            });
            arcs[place].moves.push(self.lanes[other].cost - cost, [lane, other]);
        }
    }

    /// Moves what one shortest path can take from an overloaded sink to one that has room.
    fn relieve(&mut self, overloaded: usize) {
        let (mut distances, mut parents) =
            (vec![f64::INFINITY; self.rooms.len()], vec![[0; 2]; self.rooms.len()]);
        let (mut frontier, mut settled, mut nearest) =
            (Frontier::default(), Vec::new(), (f64::INFINITY, overloaded));
        distances[overloaded] = 0.0;
        frontier.push(0.0, overloaded);
        while let Some((distance, sink)) = frontier.pop().filter(|&(distance, _)| distance < nearest.0) {
            if distance > distances[sink] {
                continue;
            }
            settled.push(sink);
            for Arc { head, moves } in &mut self.arcs[sink] {
                while moves.peek().is_some_and(|(_, &[from, _])| self.lanes[from].amount <= 0.0) {
                    moves.pop();
                }
                let Some((cost, &lanes)) = moves.peek() else { continue };
                let further = distance + (cost + self.prices[*head] - self.prices[sink]).max(0.0);
                if further < distances[*head].min(nearest.0) {
                    (distances[*head], parents[*head]) = (further, lanes);
                    if self.rooms[*head] > 0.0 {
                        nearest = (further, *head);
                    } else {
                        frontier.push(further, *head);
                    }
                }
            }
        }
        let (length, end) = nearest;
        if end == overloaded {
            // It holds nothing, and its overload was only rounding.
            self.rooms[overloaded] = 0.0;
            return;
        }
        settled.into_iter().for_each(|sink| self.prices[sink] += length - distances[sink]);
        let back = |&[from, _]: &[usize; 2]| {
            Some(self.lanes[from].sink).filter(|&sink| sink != overloaded).map(|sink| parents[sink])
        };
        let path = Vec::from_iter(std::iter::successors(Some(parents[end]), back));
        let most = self.rooms[end].min(-self.rooms[overloaded]);
        let amount = path.iter().map(|&[from, _]| self.lanes[from].amount).fold(most, f64::min);
        for [from, to] in path {
            self.lanes[from].amount -= amount;
            self.load(to, amount);
        }
        self.rooms[overloaded] += amount;
        self.rooms[end] -= amount;
    }

    /// Gives more sinks to each source that one of them would suit better. Returns whether there was any.
    fn widen(&mut self) -> bool {
        let mut is_widened = false;
        for (index, (source, width)) in self.sources.iter().zip(&mut self.widths).enumerate() {
            let lanes = &self.lanes[self.starts[index]..self.starts[index + 1]];
            let used = lanes.iter().filter(|lane| lane.amount > 0.0);
            let paid = used.map(|lane| lane.cost + self.prices[lane.sink]).fold(0.0, f64::max);
            let is_better = |&(sink, cost): &(usize, f64)| {
                self.capacities[sink] > 0.0 && cost + self.prices[sink] < paid - NOISE * self.highest_cost
            };
            if let Some(first) = source.sinks[*width..].iter().position(is_better) {
                (*width, is_widened) = ((2 * *width + first).min(source.sinks.len()), true);
            }
        }
        is_widened
    }
}
