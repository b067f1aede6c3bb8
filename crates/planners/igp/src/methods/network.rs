//! The plan in the form that the methods use.

use trunkline_core::contract::{Search, tidy};
use trunkline_core::graph::{Forest, Graph};

use super::states::Change;
use crate::{Igp, Piece};

/// The busiest period's traffic, in the whole units of [`Network::supplies`]. Whole numbers make an undone or a
/// repeated move leave exactly the same loads.
const UNITS: f64 = (1_u64 << 52) as f64;

pub struct Network<'a> {
    pub plan: &'a Igp,
    pub search: &'a Search<Igp>,
    pub graph: Graph,
    /// The nodes that traffic goes to, each with its demands.
    pub destinations: Vec<(usize, Vec<usize>)>,
    /// By arc, the utilisation that one unit of traffic brings.
    pub unit_utilisations: Vec<f64>,
    /// The same, but 0 on a bridge, whose load no metric changes.
    pub weights: Vec<f64>,
    /// The highest utilisation of a bridge.
    pub bridge_peak: f64,
    /// Units for each of the plan's.
    pub scale: f64,
    /// The failures that count, but for those that only cut traffic off, and so can raise no load.
    pub failures: Vec<usize>,
    /// By arc. The metric of a locked link may not change, and that of a bridge changes nothing.
    pub is_free: Vec<bool>,
    pub free_arcs: Vec<usize>,
}

impl<'a> Network<'a> {
    pub fn new(plan: &'a Igp, search: &'a Search<Igp>) -> Self {
        let graph = Graph::new(plan.nodes.len(), plan.links.iter().map(|link| link.ends));
        let mut by_destination = vec![Vec::new(); plan.nodes.len()];
        let mut totals = vec![0.0; plan.periods];
        for (index, (demand, rates)) in plan.demands.iter().zip(plan.traffic.chunks(plan.periods)).enumerate()
        {
            by_destination[demand.to].push(index);
            totals.iter_mut().zip(rates).for_each(|(total, rate)| *total += rate);
        }
        let scale = UNITS / totals.into_iter().fold(1e-100, f64::max);
        let (is_bridge, bridge_peak) = find_bridges(plan, &graph);
        let counts = |&failure: &usize| {
            let failure = &plan.failures[failure];
            failure.is_planned_for && !failure.links.iter().all(|&link| is_bridge[link])
        };
        let arcs = 0..plan.today.len();
        let is_free =
            Vec::from_iter(arcs.clone().map(|arc| !plan.links[arc / 2].is_locked && !is_bridge[arc / 2]));
        let unit_utilisations =
            Vec::from_iter(arcs.clone().map(|arc| 1.0 / (scale * plan.links[arc / 2].bandwidth)));
        Self {
            plan,
            search,
            graph,
            destinations: by_destination
                .into_iter()
                .enumerate()
                .filter(|(_, demands)| !demands.is_empty())
                .collect(),
            weights: arcs
                .clone()
                .map(|arc| if is_bridge[arc / 2] { 0.0 } else { unit_utilisations[arc] })
                .collect(),
            unit_utilisations,
            bridge_peak,
            scale,
            failures: (0..plan.failures.len()).filter(counts).collect(),
            free_arcs: arcs.filter(|&arc| is_free[arc]).collect(),
            is_free,
        }
    }

    pub fn arc_count(&self) -> usize {
        self.is_free.len()
    }

    /// Its tail and its head.
    #[inline]
    pub fn arc_ends(&self, arc: usize) -> [usize; 2] {
        let [from, to] = self.plan.links[arc / 2].ends;
        if arc.is_multiple_of(2) { [from, to] } else { [to, from] }
    }

    /// How many metrics can change, as `max_changes` counts them.
    pub fn choice_count(&self) -> usize {
        self.plan.links.iter().filter(|link| !link.is_locked).count()
            * if self.plan.symmetric { 1 } else { 2 }
    }

    /// What gives an arc this metric.
    pub fn changes_for(&self, arc: usize, metric: u32) -> Vec<Change> {
        [(arc, metric)].into_iter().chain(self.plan.symmetric.then_some((arc ^ 1, metric))).collect()
    }

    /// Place 0 stands for no failure, and the others follow [`Self::failures`].
    pub fn failure_at(&self, place: usize) -> Option<usize> {
        Some(self.failures[place.checked_sub(1)?])
    }

    /// Spares the evaluator the designs that are no better. `peak` leaves the bridges out.
    pub fn offer_if_lower(&self, peak: f64, metrics: Vec<u32>) {
        if self.search.objective().is_none_or(|best| peak.max(self.bridge_peak) < best * (1.0 - 1e-9)) {
            self.search.offer(metrics.into());
        }
    }

    /// For a trace. `loads` is by arc.
    pub fn pieces(&self, metrics: &[u32], loads: impl IntoIterator<Item = i64>) -> Vec<(Piece, f64)> {
        let changed = metrics.iter().enumerate().filter(|&(arc, &metric)| metric != self.plan.today[arc]);
        let load =
            |(arc, load): (usize, i64)| (Piece::Load(arc), tidy(load as f64 * self.unit_utilisations[arc]));
        changed
            .map(|(arc, &metric)| (Piece::Metric(arc, metric), 1.0))
            .chain(loads.into_iter().enumerate().map(load))
            .collect()
    }

    /// The links that are down.
    pub fn down_in(&self, failure: Option<usize>) -> &'a [usize] {
        failure.map_or(&[], |failure| &self.plan.failures[failure].links)
    }

    /// What each node sends to one of the destinations, by node and then by these periods.
    pub fn supplies(&self, destination: usize, periods: &[usize]) -> Vec<i64> {
        let mut supplies = vec![0; self.plan.nodes.len() * periods.len()];
        for &demand in &self.destinations[destination].1 {
            let rates = &self.plan.traffic[demand * self.plan.periods..];
            let own = &mut supplies[self.plan.demands[demand].from * periods.len()..];
            own.iter_mut()
                .zip(periods)
                .for_each(|(supply, &period)| *supply = (rates[period] * self.scale) as i64);
        }
        supplies
    }

    /// Of routing all traffic from scratch, in one period.
    pub fn routing_work(&self) -> u64 {
        trunkline_run::work::visits(self.destinations.len() * (4 * self.plan.nodes.len() + self.arc_count()))
    }

    /// Of routing all periods under each failure. A failure moves a small part of the traffic.
    pub fn scan_work(&self) -> u64 {
        self.routing_work() * (4 + self.failures.len() as u64 / 4) * (1 + self.plan.periods as u64 / 4)
    }
}

/// By link, whether it is a bridge, and the highest utilisation of one. All traffic between its two sides passes it.
fn find_bridges(plan: &Igp, graph: &Graph) -> (Vec<bool>, f64) {
    let (parts, nodes) = (graph.components(), graph.node_count());
    let roots = Vec::from_iter((0..nodes).filter(|&node| parts[node] == node));
    let forest = Forest::grow(graph, &roots, |_| false, |_| 1.0);
    // A pair of nodes counts on each edge of the forest between them, once the subtrees are summed.
    let mut crossing = vec![0_i64; nodes];
    for [from, to] in plan.links.iter().map(|link| link.ends) {
        (crossing[from], crossing[to]) = (crossing[from] + 1, crossing[to] + 1);
        forest.meeting(from, to).into_iter().for_each(|top| crossing[top] -= 2);
    }
    let (crossing, mut is_bridge) = (forest.sum_upward(crossing), vec![false; plan.links.len()]);
    // By node, the nearest one at or above it that hangs from a bridge.
    let mut tops = vec![None; nodes];
    for (node, hop) in forest.downward() {
        is_bridge[hop.edge] = crossing[node] == 1;
        tops[node] = if is_bridge[hop.edge] { Some((node, hop)) } else { tops[hop.node] };
    }
    // By node and direction, and then period: the load on the bridge that it hangs from.
    let mut loads = vec![0.0; 2 * nodes * plan.periods];
    let mut peak = 0.0_f64;
    let routed = plan.demands.iter().zip(plan.traffic.chunks(plan.periods));
    for (demand, rates) in routed.filter(|(demand, _)| parts[demand.from] == parts[demand.to]) {
        for (direction, [near, far]) in
            [[demand.from, demand.to], [demand.to, demand.from]].into_iter().enumerate()
        {
            let above = std::iter::successors(tops[near], |(_, hop)| tops[hop.node]);
            for (top, hop) in above.take_while(|&(top, _)| !forest.is_below(far, top)) {
                for (load, rate) in loads[(2 * top + direction) * plan.periods..].iter_mut().zip(rates) {
                    *load += rate;
                    peak = peak.max(*load / plan.links[hop.edge].bandwidth);
                }
            }
        }
    }
    (is_bridge, peak)
}
