//! A bound for a plan with very many demands, by the volume algorithm on a Lagrangian dual.
//!
//! Let `y_xr` be the share of node `x`'s DS3s that start or end on ring `r`. Every design meets these rows:
//!
//! ```text
//! load_s ≤ Q u_r           for each span s of ring r
//! Σ_{r ∋ l} u_r ≤ W v_l    for each link l
//! Σ_{r ∋ l} y_xr ≤ v_l     for each link l and node x
//! ```
//!
//! The last makes a lightly loaded link cost more than its part of a unit. Share each link's price among its rows. Then share
//! each ring's price, with what it got from its links, among its spans. These multipliers leave the sizes no reduced
//! cost, so no design costs less than `fixed_cost + Σ_k d_k dist(k)`, with the multipliers as lengths.

use std::collections::BTreeMap;
use std::ops::Range;

use trunkline_core::contract::Search;
use trunkline_run::{Run, Stopped, work};
use trunkline_search::lagrangian::volume::{self, StepRule, Volume};
use trunkline_search::lagrangian::{Domain, Evaluation, Subproblem};

use super::Step;
use super::router::{Prices, Router};
use crate::Rings;
use crate::network::{Arc, Network};

struct Parameters {
    ascent: volume::Parameters,
    steps_per_round: usize,
    /// Of one ascent, after which the designs have their turn.
    max_work: u64,
    /// The nodes' rows leave out longer rings, whose links are seldom lightly loaded.
    max_ring_links: usize,
    /// What the nodes' rows start with together, beside 1 for the link's capacity.
    first_node_shares: f64,
    /// The links' shares take steps so many times as long as the spans'.
    link_step: f64,
    /// In units. Loads that are small beside this move the links' shares little.
    link_scale: f64,
}

const PARAMETERS: Parameters = Parameters {
    ascent: volume::Parameters {
        averaging: 0.1,
        first_step_size: 1.0,
        min_step_size: 1e-3,
        max_step_size: 2.0,
        step_growth: 1.1,
        step_decay: 0.7,
        patience: 5,
    },
    steps_per_round: 25,
    max_work: 250_000_000 * work::VISIT,
    max_ring_links: 12,
    first_node_shares: 0.5,
    link_step: 3.0,
    link_scale: 0.25,
};

/// A link's rows. Its multipliers are that of its capacity, and then those of its nodes.
struct LinkRows {
    multipliers: Range<usize>,
    rings: Vec<usize>,
    /// By node, its [terminals](Arc::terminal) on these rings.
    terminals: Vec<Vec<usize>>,
}

/// For each DS3.
struct Duals {
    by_channel: Vec<f64>,
    by_terminal: Vec<f64>,
}

impl Prices for Duals {
    fn arc(&self, arc: &Arc) -> f64 {
        self.by_channel.arc(arc)
    }

    fn span(&self, channel: usize) -> [f64; 2] {
        self.by_channel.span(channel)
    }

    fn last(&self, arc: &Arc) -> f64 {
        arc.terminal.map_or(0.0, |terminal| self.by_terminal[terminal])
    }
}

/// The multipliers are the shares of the spans, and then those of the links' rows. A solution is the DS3s on each span, and
/// then at each terminal.
struct Routing<'a> {
    network: &'a Network<'a>,
    run: &'a Run,
    router: Router<'a>,
    links: Vec<LinkRows>,
    /// By terminal, the DS3s of its node, or 1 if it has none.
    node_ds3: Vec<f64>,
    last_shares: Vec<f64>,
    best_shares: Vec<f64>,
}

impl<'a> Routing<'a> {
    fn new(network: &'a Network<'a>, run: &'a Run) -> Self {
        let plan = network.plan;
        let mut at_nodes = vec![0.0; plan.nodes.len()];
        for demand in &plan.demands {
            demand.ends.iter().for_each(|&node| at_nodes[node] += f64::from(demand.ds3));
        }
        let mut on_links = vec![(Vec::new(), BTreeMap::<usize, Vec<usize>>::new()); plan.links.len()];
        for (index, ring) in plan.rings.iter().enumerate() {
            for &link in &ring.links {
                on_links[link].0.push(index);
                for (terminal, &node) in network
                    .spans(index)
                    .zip(&ring.nodes)
                    .filter(|_| ring.links.len() <= PARAMETERS.max_ring_links)
                {
                    on_links[link].1.entry(node).or_default().push(terminal);
                }
            }
        }
        let nodes = plan.rings.iter().flat_map(|ring| &ring.nodes);
        let node_ds3 = Vec::from_iter(nodes.map(|&node| f64::max(at_nodes[node], 1.0)));
        let mut shares = vec![1.0; node_ds3.len()];
        let rows = |(rings, by_node): (Vec<usize>, BTreeMap<usize, Vec<usize>>)| {
            let first = shares.len();
            shares.push(1.0);
            shares.extend(by_node.iter().map(|_| PARAMETERS.first_node_shares / by_node.len() as f64));
            LinkRows { multipliers: first..shares.len(), rings, terminals: by_node.into_values().collect() }
        };
        let links = on_links.into_iter().map(rows).collect();
        Self {
            network,
            run,
            router: Router::new(network),
            links,
            node_ds3,
            last_shares: Vec::new(),
            best_shares: shares,
        }
    }

    fn duals(&self, shares: &[f64]) -> Duals {
        let (network, plan) = (self.network, self.network.plan);
        let (mut ring_prices, mut by_terminal) =
            (network.ring_prices.clone(), vec![0.0; self.node_ds3.len()]);
        for (rows, price) in self.links.iter().zip(&network.link_prices) {
            let own = &shares[rows.multipliers.clone()];
            let price = price / own.iter().sum::<f64>();
            rows.rings
                .iter()
                .for_each(|&ring| ring_prices[ring] += price * own[0] / f64::from(plan.rings_per_link));
            for (terminals, share) in rows.terminals.iter().zip(&own[1..]) {
                terminals
                    .iter()
                    .for_each(|&terminal| by_terminal[terminal] += price * share / self.node_ds3[terminal]);
            }
        }
        let mut by_channel = vec![0.0; network.channels.len()];
        for (ring, price) in ring_prices.into_iter().enumerate() {
            let sum = shares[network.spans(ring)].iter().sum::<f64>() * f64::from(plan.ds3_per_ring);
            network.spans(ring).for_each(|span| by_channel[span] = price * shares[span] / sum);
        }
        Duals { by_channel, by_terminal }
    }

    /// By ring, the mean of its spans' loads in units, weighted by their shares.
    fn sizes(&self, solution: &[f64]) -> Vec<f64> {
        let unit = f64::from(self.network.plan.ds3_per_ring);
        let size = |spans: Range<usize>| mean(&solution[spans.clone()], &self.best_shares[spans]) / unit;
        (0..self.network.plan.rings.len()).map(|ring| size(self.network.spans(ring))).collect()
    }
}

fn mean(values: &[f64], weights: &[f64]) -> f64 {
    values.iter().zip(weights).map(|(value, weight)| value * weight).sum::<f64>()
        / weights.iter().sum::<f64>()
}

/// Turns the loads of some rows that share one price into their directions, which lie between −1 and 1.
fn compare(loads: &mut [f64], shares: &[f64], unit: f64) {
    let (mean, peak) = (mean(loads, shares), loads.iter().copied().fold(0.0, f64::max));
    loads.iter_mut().for_each(|load| *load = (*load - mean) / (unit + peak));
}

impl Subproblem for Routing<'_> {
    async fn solve(&mut self, shares: &[f64], solution: &mut [f64]) -> Result<Evaluation, Stopped> {
        let (network, duals) = (self.network, self.duals(shares));
        shares.clone_into(&mut self.last_shares);
        let (loads, at_terminals) = solution.split_at_mut(self.node_ds3.len());
        let (mut bound, mut flows) = (network.fixed_cost, vec![0.0; network.arcs.len()]);
        let mut end_on = |arc: usize, ds3: f64| {
            network.arcs[arc].terminal.inspect(|&terminal| at_terminals[terminal] += ds3)
        };
        // By vertex, the DS3s that pass it. Each branch of the tree is listed backwards, after the one that it joins.
        let (mut passing, mut order) = (vec![None; network.graph.node_count()], Vec::new());
        for commodity in &network.commodities {
            self.run.spend(work::visits(network.arcs.len())).await?;
            self.router.grow(commodity.sink, f64::INFINITY, &duals);
            for member in &commodity.members {
                let ds3 = f64::from(network.plan.demands[member.demand].ds3);
                let (distance, first) = self.router.start(member.source, &duals);
                bound += ds3 * distance;
                flows[first.edge] += ds3;
                end_on(first.edge, ds3);
                let (listed, mut vertex) = (order.len(), first.node);
                while vertex != commodity.sink && passing[vertex].is_none() {
                    order.push(vertex);
                    (passing[vertex], vertex) = (Some(0.0), self.router.onward(vertex).node);
                }
                order[listed..].reverse();
                passing[first.node].iter_mut().for_each(|sum| *sum += ds3);
            }
            for vertex in order.drain(..).rev() {
                let (hop, ds3) = (self.router.onward(vertex), passing[vertex].take().unwrap_or(0.0));
                flows[hop.edge] += ds3;
                match &mut passing[hop.node] {
                    Some(sum) => *sum += ds3,
                    None => _ = end_on(hop.edge, ds3),
                }
            }
        }
        for (arc, flow) in network.arcs.iter().zip(flows) {
            for &(span, share) in arc.loads.iter().filter(|&&(channel, _)| channel < self.node_ds3.len()) {
                loads[span] += share * flow;
            }
        }
        Ok(Evaluation { bound, work: 0 })
    }

    fn subgradient(&self, solution: &[f64], direction: &mut [f64]) {
        let (plan, sizes) = (self.network.plan, self.sizes(solution));
        let (loads, at_terminals) = solution.split_at(self.node_ds3.len());
        for spans in (0..sizes.len()).map(|ring| self.network.spans(ring)) {
            direction[spans.clone()].copy_from_slice(&loads[spans.clone()]);
            compare(
                &mut direction[spans.clone()],
                &self.best_shares[spans.clone()],
                f64::from(plan.ds3_per_ring),
            );
        }
        for rows in &self.links {
            let own = &mut direction[rows.multipliers.clone()];
            own[0] = rows.rings.iter().map(|&ring| sizes[ring]).sum::<f64>() / f64::from(plan.rings_per_link);
            for (terminals, load) in rows.terminals.iter().zip(&mut own[1..]) {
                *load =
                    terminals.iter().map(|&terminal| at_terminals[terminal] / self.node_ds3[terminal]).sum();
            }
            compare(own, &self.best_shares[rows.multipliers.clone()], PARAMETERS.link_scale);
            own.iter_mut().for_each(|direction| *direction *= PARAMETERS.link_step);
        }
    }

    fn keep_best(&mut self) {
        std::mem::swap(&mut self.best_shares, &mut self.last_shares);
    }

    /// Each group's shares are scaled to sum to 1, lest they overflow or all vanish.
    fn project(&self, shares: &mut [f64]) {
        let spans = (0..self.network.plan.rings.len()).map(|ring| self.network.spans(ring));
        for group in spans.chain(self.links.iter().map(|rows| rows.multipliers.clone())) {
            let sum: f64 = shares[group.clone()].iter().sum();
            shares[group].iter_mut().for_each(|share| *share /= sum);
        }
    }
}

/// The ascent, which can be taken up again.
pub struct Lagrangian<'a> {
    routing: Routing<'a>,
    volume: Volume,
    steps: usize,
}

impl<'a> Lagrangian<'a> {
    pub async fn new(network: &'a Network<'a>, run: &'a Run) -> Result<Self, Stopped> {
        let mut routing = Routing::new(network, run);
        let (shares, mut solution) = (routing.best_shares.clone(), vec![0.0; 2 * routing.node_ds3.len()]);
        let bound = routing.solve(&shares, &mut solution).await?.bound;
        let volume =
            Volume::new(PARAMETERS.ascent, vec![Domain::Share; shares.len()], shares, bound, solution);
        Ok(Self { routing, volume, steps: 0 })
    }

    /// Takes rounds of steps, until one raises the bound by less than this share, or they have done their work.
    pub async fn ascend(&mut self, min_gain: f64, search: &Search<Rings>) -> Result<(), Stopped> {
        let Self { routing, volume, steps } = self;
        let until = search.run.work_done() + PARAMETERS.max_work;
        loop {
            let before = volume.bound;
            volume
                .ascend(routing, StepRule::Plain, PARAMETERS.steps_per_round, u64::MAX, &search.run)
                .await?;
            *steps += PARAMETERS.steps_per_round;
            search.trace(|| Step::Ascend { steps: *steps, bound: volume.bound });
            search.prove(volume.bound);
            if volume.bound <= before * (1.0 + min_gain) || search.run.work_done() > until {
                return Ok(());
            }
        }
    }

    /// By channel, for each DS3.
    pub fn duals(&self) -> Vec<f64> {
        self.routing.duals(&self.volume.multipliers).by_channel
    }

    /// The rings' sizes in an estimate of the linear relaxation's solution.
    pub fn sizes(&self) -> Vec<f64> {
        self.routing.sizes(&self.volume.mean_solution)
    }
}
