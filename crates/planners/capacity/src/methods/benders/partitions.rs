//! Inequalities on the edges between the parts of a partition of the nodes, found by merging parts one by one.
//!
//! Let `n_e` be an edge's capacity in multiples of a divisor, with each module rounded up, and `k_i` the multiples that
//! must leave part `i`. Each edge joins two parts, so `Σ_e n_e ≥ ⌈Σ_i k_i / 2⌉` (Magnanti, Mirchandani and Vachani 1995).
//! If demands join `p` of the parts together, a tree must too, so `Σ_e n_e ≥ p − 1` (Barahona 1996).

use rand::RngExt;
use trunkline_run::{Rng, work};
use trunkline_solver::model::{Constraint, Term};

use super::cutsets::Cutsets;
use super::flow::Router;
use super::parameters::PARAMETERS;
use crate::model::Columns;
use crate::network::Network;

/// Stands for an edge on which any amount can be had with no whole variable.
const PLENTY: f64 = 1e6;
/// A quotient may pass a whole number by this share, which is the error of a sum.
const ROUNDING: f64 = 1e-6;

/// `n_e`, as a constant and whole variables.
pub struct Count(f64, Vec<Term>);

impl Count {
    pub fn new(network: &Network, edge: usize, columns: &Columns, divisor: f64, most_load: f64) -> Self {
        let multiples = |load: f64| (load.min(most_load) / divisor - ROUNDING * ROUNDING).ceil();
        let on_hand = multiples(network.suppliers[edge].carries_with(0.0));
        match columns.opened {
            Some(opened) if divisor >= most_load || network.facility(edge).offers.is_none() => {
                Self(on_hand, vec![(opened, multiples(most_load))])
            }
            _ if network.facility(edge).offers.is_none() && !columns.new.is_empty() => {
                Self(PLENTY, Vec::new())
            }
            _ => Self(
                on_hand,
                columns.new.iter().map(|&(variable, load)| (variable, multiples(load))).collect(),
            ),
        }
    }

    fn value(&self, values: &[f64]) -> f64 {
        self.0 + self.1.iter().map(|&(variable, multiple)| multiple * values[variable]).sum::<f64>()
    }
}

/// From one part to another.
#[derive(Clone, Copy, Default)]
struct Between {
    count: f64,
    edges: f64,
    /// Those edges whose failure need not be survived.
    safe_edges: f64,
    /// Plain and 1+1, in multiples of the divisor: what goes, and what comes.
    traffic: [[f64; 2]; 2],
}

impl Between {
    fn add(&mut self, other: &Self, sign: f64) {
        self.count += sign * other.count;
        self.edges += sign * other.edges;
        self.safe_edges += sign * other.safe_edges;
        self.traffic
            .as_flattened_mut()
            .iter_mut()
            .zip(other.traffic.as_flattened())
            .for_each(|(sum, part)| *sum += sign * part);
    }

    /// With the plain and the 1+1 traffic each counted so many times.
    fn load(&self, times: [f64; 2], is_duplex: bool) -> f64 {
        let [out, back] = self.traffic.map(|[plain, paired]| times[0] * plain + times[1] * paired);
        if is_duplex { out.max(back) } else { out + back }
    }

    /// `k_i`. If `k` must be left without any one of `m` edges, they have `⌈m k / (m − 1)⌉` (Bienstock and Muratore 2000).
    fn need(&self, is_duplex: bool) -> f64 {
        let multiples = |times| (self.load(times, is_duplex) * (1.0 - ROUNDING) - ROUNDING).ceil();
        let without_one = multiples([f64::from(self.safe_edges == 0.0), 1.0]);
        multiples([1.0, 2.0]).max((without_one * self.edges / (self.edges - 1.0).max(1.0)).ceil())
    }
}

/// `traffic` is by demand, in multiples of the divisor of `counts`.
pub fn separate(
    router: &Router,
    cutsets: &Cutsets,
    counts: &[Count],
    traffic: &[f64],
    values: &[f64],
    rng: &mut Rng,
) -> Vec<Constraint> {
    let (network, plan) = (router.network, router.network.plan);
    let (graph, nodes) = (&network.graph, plan.nodes.len());
    // The far ends of the demands that have several start as one part.
    let hub = cutsets.stays_outside.iter().position(|&is_far_end| is_far_end);
    let mut part =
        Vec::from_iter((0..nodes).map(|node| hub.filter(|_| cutsets.stays_outside[node]).unwrap_or(node)));
    let mut between = vec![vec![Between::default(); nodes]; nodes];
    for (edge, count) in counts.iter().enumerate() {
        let ([from, to], safe_edges) =
            (graph.ends(edge).map(|end| part[end]), f64::from(!cutsets.may_fail[edge]));
        let own = Between { count: count.value(values), edges: 1.0, safe_edges, ..Between::default() };
        [[from, to], [to, from]].into_iter().for_each(|[from, to]| between[from][to].add(&own, 1.0));
    }
    let wanted = || plan.demands.iter().zip(traffic).filter(|&(_, &traffic)| traffic > 0.0);
    for (demand, traffic) in wanted() {
        let ([from, to], kind) = (demand.ends.map(|end| part[end]), usize::from(demand.is_paired));
        between[from][to].traffic[0][kind] += traffic;
        between[to][from].traffic[1][kind] += traffic;
    }
    let joined = trunkline_core::graph::Graph::new(
        nodes,
        wanted().map(|(demand, _)| demand.ends.map(|end| part[end])),
    )
    .components();
    let Some(main) = wanted().next().map(|(demand, _)| joined[part[demand.ends[0]]]) else {
        return Vec::new();
    };
    let mut is_terminal = Vec::from_iter(joined.iter().map(|&label| label == main));
    let mut parts = Vec::from_iter((0..nodes).filter(|&node| part[node] == node));
    let mut leaving = vec![Between::default(); nodes];
    for (&from, &to) in
        parts.iter().flat_map(|from| parts.iter().map(move |to| (from, to))).filter(|(from, to)| from != to)
    {
        leaving[from].add(&between[from][to], 1.0);
    }

    let (mut found, mut best, weight_of_traffic) =
        (Vec::new(), PARAMETERS.least_violation, rng.random::<f64>());
    while parts.len() > 2 {
        let halves = (parts.iter().map(|&own| leaving[own].need(plan.is_duplex)).sum::<f64>() / 2.0).ceil();
        let rhs = halves.max(parts.iter().filter(|&&own| is_terminal[own]).count() as f64 - 1.0);
        let violation = rhs - parts.iter().map(|&own| leaving[own].count).sum::<f64>() / 2.0;
        if violation > best / 2.0 + PARAMETERS.least_violation {
            let crossing = || {
                (0..counts.len())
                    .filter(|&edge| part[graph.ends(edge)[0]] != part[graph.ends(edge)[1]])
                    .map(|edge| &counts[edge])
            };
            let rhs = rhs - crossing().map(|count| count.0).sum::<f64>();
            let terms = crossing()
                .flat_map(|count| &count.1)
                .map(|&(variable, multiple)| (variable, multiple.min(rhs)));
            found.push((violation / (parts.len() as f64).sqrt(), Constraint::at_least(terms, rhs)));
            best = best.max(violation);
        }
        // The two parts with the most to spare between them cost the inequalities least.
        let neighbours = graph_pairs(network, &part).map(|[a, b]| {
            let spare =
                between[a][b].count - weight_of_traffic * between[a][b].load([1.0, 2.0], plan.is_duplex);
            (
                spare
                    + f64::from(!(is_terminal[a] && is_terminal[b]))
                    + PARAMETERS.merge_noise * rng.random::<f64>(),
                a,
                b,
            )
        });
        let Some((_, kept, gone)) = neighbours.max_by(|a, b| a.0.total_cmp(&b.0)) else { break };
        parts.retain(|&own| own != gone);
        for (other, sign) in [(leaving[gone], 1.0), (between[kept][gone], -1.0), (between[gone][kept], -1.0)]
        {
            leaving[kept].add(&other, sign);
        }
        for &other in parts.iter().filter(|&&other| other != kept) {
            let (to, from) = (between[gone][other], between[other][gone]);
            between[kept][other].add(&to, 1.0);
            between[other][kept].add(&from, 1.0);
        }
        is_terminal[kept] |= is_terminal[gone];
        part.iter_mut().filter(|own| **own == gone).for_each(|own| *own = kept);
        router.run.count(work::visits(counts.len() + 2 * nodes));
    }
    let deepest = found.iter().map(|&(depth, _)| depth).fold(0.0, f64::max);
    found.into_iter().filter(|&(depth, _)| depth >= 0.8 * deepest).map(|(_, row)| row).take(3).collect()
}

fn graph_pairs(network: &Network, part: &[usize]) -> impl Iterator<Item = [usize; 2]> {
    let ends = (0..network.graph.edge_count()).map(|edge| network.graph.ends(edge).map(|end| part[end]));
    ends.filter(|[a, b]| a != b)
}
