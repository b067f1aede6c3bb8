//! Shortest-path routing with even splitting (ECMP), one destination at a time.
//!
//! A failure only changes the next hops of the nodes upstream of it, and no other node's traffic passes those.
//! So only their traffic is taken off its old paths and put on its new ones.

use trunkline_core::graph::Frontier;

use crate::{Exit, Igp};

const NO_DEMAND: u32 = u32::MAX;
/// Of a load before a failure. What is left of it below this share is the error of taking its parts off again.
const RESIDUE: f64 = 1e-12;

#[derive(Clone)]
pub struct State {
    /// By arc and then period.
    pub loads: Vec<f64>,
    /// By period, the traffic that has no path.
    pub cut_off: Vec<f64>,
}

/// The routes towards one destination.
#[derive(Clone)]
pub struct Routes {
    pub destination: usize,
    /// By node. Sums of metrics are exact in floating point.
    distances: Vec<f64>,
    /// By node, along its slowest shortest path.
    delays: Vec<f64>,
    /// By node, the demand that starts there.
    demands: Vec<u32>,
}

pub struct Routers<'a> {
    pub plan: &'a Igp,
    /// By arc.
    metrics: Vec<f64>,
    pub routes: Vec<Routes>,
    pub state: State,
}

impl Routes {
    pub fn demand_from(&self, node: usize) -> Option<usize> {
        Some(self.demands[node]).filter(|&demand| demand != NO_DEMAND).map(|demand| demand as usize)
    }

    pub fn distance(&self, node: usize) -> Option<f64> {
        Some(self.distances[node]).filter(|distance| distance.is_finite())
    }
}

impl<'a> Routers<'a> {
    pub fn new(plan: &'a Igp, metrics: &[u32]) -> Self {
        let metrics = Vec::from_iter(metrics.iter().map(|&metric| f64::from(metric)));
        let nodes = plan.nodes.len();
        let mut demands = vec![Vec::new(); nodes];
        for (index, demand) in plan.demands.iter().enumerate() {
            demands[demand.to].resize(nodes, NO_DEMAND);
            demands[demand.to][demand.from] = index as u32;
        }
        let mut state =
            State { loads: vec![0.0; metrics.len() * plan.periods], cut_off: vec![0.0; plan.periods] };
        let (mut pass, all) = (Pass::new(plan), Vec::from_iter(0..nodes));
        let route = |(destination, demands): (usize, Vec<u32>)| {
            let (distances, delays) = (vec![0.0; nodes], vec![0.0; nodes]);
            let mut routes = Routes { destination, distances, delays, demands };
            pass.find_paths(&metrics, &mut routes, &all);
            pass.send(&metrics, &routes, &all, 1.0, &mut state);
            routes
        };
        let routes =
            demands.into_iter().enumerate().filter(|(_, demands)| !demands.is_empty()).map(route).collect();
        Self { plan, metrics, routes, state }
    }

    /// The exits of a node that lie on a shortest path.
    pub fn next_hops<'b>(
        &'b self,
        routes: &'b Routes,
        node: usize,
    ) -> impl Iterator<Item = Exit> + Clone + 'b {
        next_hops(self.plan, &self.metrics, routes, node)
    }

    /// The arcs on the shortest paths from a node, farthest from the destination first, each with its share of the traffic.
    pub fn shares(&self, routes: &Routes, origin: usize) -> Vec<(usize, f64)> {
        let (mut held, mut shares) = (vec![(origin, 1.0)], Vec::new());
        let farthest = |held: &[(usize, f64)]| {
            (0..held.len())
                .max_by(|&a, &b| routes.distances[held[a].0].total_cmp(&routes.distances[held[b].0]))
        };
        while let Some((node, share)) = farthest(&held).map(|place| held.swap_remove(place)) {
            let hops = self.next_hops(routes, node);
            let part = share / hops.clone().count() as f64;
            for Exit { arc, head } in hops {
                shares.push((arc, part));
                match held.iter_mut().find(|(other, _)| *other == head) {
                    Some((_, sum)) => *sum += part,
                    None => held.push((head, part)),
                }
            }
        }
        shares
    }

    /// The demands that use a link, each with the share of its traffic that does.
    pub fn demands_over(&self, link: usize) -> Vec<(usize, f64)> {
        let (mut pass, mut upstream, mut found) = (Pass::new(self.plan), Vec::new(), Vec::new());
        for routes in &self.routes {
            pass.find_upstream(&self.metrics, routes, &[link], &mut upstream);
            for (node, demand) in upstream.iter().filter_map(|&node| Some((node, routes.demand_from(node)?)))
            {
                let over_it = self.shares(routes, node).into_iter().filter(|&(arc, _)| arc / 2 == link);
                found.push((demand, over_it.map(|(_, share)| share).sum()));
            }
        }
        found
    }

    /// By demand. Not a number for one that has no path.
    pub fn delays(&self) -> Vec<f64> {
        let mut delays = vec![f64::NAN; self.plan.demands.len()];
        for routes in &self.routes {
            for node in (0..self.plan.nodes.len()).filter(|&node| routes.distance(node).is_some()) {
                routes.demand_from(node).into_iter().for_each(|demand| delays[demand] = routes.delays[node]);
            }
        }
        delays
    }

    /// With these links down. `rerouted` is shown each demand that had a path over one, with its delay if it has another.
    pub fn after(&self, down: &[usize], rerouted: &mut dyn FnMut(usize, Option<f64>)) -> State {
        let (metrics, mut state) = (without(self.metrics.clone(), down), self.state.clone());
        let (mut pass, mut upstream) = (Pass::new(self.plan), Vec::new());
        let Some(mut new) = self.routes.first().cloned() else { return state };
        for old in &self.routes {
            pass.find_upstream(&self.metrics, old, down, &mut upstream);
            if upstream.is_empty() {
                continue;
            }
            new.destination = old.destination;
            new.distances.copy_from_slice(&old.distances);
            new.delays.copy_from_slice(&old.delays);
            new.demands.copy_from_slice(&old.demands);
            pass.find_paths(&metrics, &mut new, &upstream);
            pass.send(&self.metrics, old, &upstream, -1.0, &mut state);
            pass.send(&metrics, &new, &upstream, 1.0, &mut state);
            for &node in &upstream {
                let delay = new.distance(node).map(|_| new.delays[node]);
                new.demand_from(node).into_iter().for_each(|demand| rerouted(demand, delay));
            }
        }
        for (load, before) in state.loads.iter_mut().zip(&self.state.loads) {
            if *load <= RESIDUE * before {
                *load = 0.0;
            }
        }
        state
    }
}

fn without(mut metrics: Vec<f64>, down: &[usize]) -> Vec<f64> {
    down.iter().for_each(|&link| metrics[2 * link..2 * link + 2].fill(f64::INFINITY));
    metrics
}

fn next_hops<'a>(
    plan: &'a Igp,
    metrics: &'a [f64],
    routes: &'a Routes,
    node: usize,
) -> impl Iterator<Item = Exit> + Clone + 'a {
    let distance = routes.distances[node];
    let is_shortest = move |exit: &Exit| {
        metrics[exit.arc] + routes.distances[exit.head] == distance && distance.is_finite()
    };
    plan.exits[node].iter().copied().filter(is_shortest)
}

/// Working memory. Between calls, no node is marked or holds traffic.
struct Pass<'a> {
    plan: &'a Igp,
    frontier: Frontier<u32>,
    is_marked: Vec<bool>,
    /// By node and then period.
    held: Vec<f64>,
}

impl<'a> Pass<'a> {
    fn new(plan: &'a Igp) -> Self {
        let nodes = plan.nodes.len();
        Self {
            plan,
            frontier: Frontier::default(),
            is_marked: vec![false; nodes],
            held: vec![0.0; nodes * plan.periods],
        }
    }

    /// The nodes that have a shortest path over one of these links.
    fn find_upstream(&mut self, metrics: &[f64], routes: &Routes, links: &[usize], found: &mut Vec<usize>) {
        let distances = &routes.distances;
        let mut try_arc = |tail: usize, arc: usize, head: usize, found: &mut Vec<usize>| {
            let is_shortest =
                metrics[arc] + distances[head] == distances[tail] && distances[tail].is_finite();
            if is_shortest && !std::mem::replace(&mut self.is_marked[tail], true) {
                found.push(tail);
            }
        };
        found.clear();
        for &link in links {
            let [from, to] = self.plan.links[link].ends;
            try_arc(from, 2 * link, to, found);
            try_arc(to, 2 * link + 1, from, found);
        }
        let mut next = 0;
        while let Some(&node) = found.get(next) {
            self.plan.exits[node].iter().for_each(|exit| try_arc(exit.head, exit.arc ^ 1, node, found));
            next += 1;
        }
        found.iter().for_each(|&node| self.is_marked[node] = false);
    }

    /// Dijkstra's algorithm for these nodes. The distances of all others are right.
    fn find_paths(&mut self, metrics: &[f64], routes: &mut Routes, nodes: &[usize]) {
        let plan = self.plan;
        nodes.iter().for_each(|&node| routes.distances[node] = f64::INFINITY);
        for &node in nodes {
            let through = plan.exits[node].iter().map(|exit| metrics[exit.arc] + routes.distances[exit.head]);
            let distance =
                if node == routes.destination { 0.0 } else { through.fold(f64::INFINITY, f64::min) };
            if distance.is_finite() {
                self.frontier.push(distance, node as u32);
                routes.distances[node] = distance;
            }
        }
        while let Some((distance, node)) = self.frontier.pop() {
            let node = node as usize;
            if distance > routes.distances[node] {
                continue;
            }
            let through = |exit: Exit| plan.links[exit.arc / 2].delay + routes.delays[exit.head];
            routes.delays[node] = next_hops(plan, metrics, routes, node).map(through).fold(0.0, f64::max);
            for exit in &plan.exits[node] {
                let offer = distance + metrics[exit.arc ^ 1];
                if offer < routes.distances[exit.head] {
                    routes.distances[exit.head] = offer;
                    self.frontier.push(offer, exit.head as u32);
                }
            }
        }
    }

    /// Adds the traffic that starts at these nodes to the loads, times `sign`. The farthest node goes first, so each
    /// has all its traffic when it splits it.
    fn send(&mut self, metrics: &[f64], routes: &Routes, origins: &[usize], sign: f64, state: &mut State) {
        let (plan, periods) = (self.plan, self.plan.periods);
        for (node, demand) in origins.iter().filter_map(|&node| Some((node, routes.demand_from(node)?))) {
            let has_path = routes.distance(node).is_some();
            let sums = if has_path { &mut self.held[node * periods..] } else { &mut state.cut_off[..] };
            sums.iter_mut()
                .zip(&plan.traffic[demand * periods..][..periods])
                .for_each(|(sum, rate)| *sum += sign * rate);
            if has_path {
                self.enqueue(routes, node);
            }
        }
        while let Some((_, node)) = self.frontier.pop() {
            let node = node as usize;
            let hops = next_hops(plan, metrics, routes, node);
            let count = hops.clone().count() as f64;
            for Exit { arc, head } in hops {
                for period in 0..periods {
                    let part = self.held[node * periods + period] / count;
                    state.loads[arc * periods + period] += part;
                    self.held[head * periods + period] += part;
                }
                self.enqueue(routes, head);
            }
            self.held[node * periods..][..periods].fill(0.0);
            self.is_marked[node] = false;
        }
    }

    fn enqueue(&mut self, routes: &Routes, node: usize) {
        if !std::mem::replace(&mut self.is_marked[node], true) {
            self.frontier.push(-routes.distances[node], node as u32);
        }
    }
}
