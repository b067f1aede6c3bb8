//! Reduction tests that show a cheaper way round, or that there is none (Duin and Volgenant 1989).
//!
//! The bottleneck Steiner distance s(u, v) is the least, over the paths from u to v, of the longest stretch between
//! two terminals or ends. If a tree is cut between u and v, some such stretch joins it up again.

use trunkline_core::graph::{Frontier, Hop};
use trunkline_run::order::Order;
use trunkline_run::{Pending, Run, Stopped, work};

use super::Problem;
use super::nearest::{Label, nearest_terminals};
use super::reducer::{Reduced, Reducer};

/// The tests are repeated while they remove this share of the edges.
const WORTH_REPEATING: f64 = 0.03;
/// A search for a way round an edge ends after so many nodes.
const MAX_SCANS: usize = 16;
/// It passes no node with more edges than this, which each of its neighbours would scan.
const MAX_DEGREE: usize = 500;
/// A strict inequality must hold by this share, which no rounding explains.
const MARGIN: f64 = 1e-12;

/// Keeps at least one optimal tree.
pub fn reduce<'a>(mut reduced: Reduced, run: &'a Run) -> Pending<'a, Result<Reduced, Stopped>> {
    Box::pin(async move {
        loop {
            let before = reduced.problem.costs.len();
            if before == 0 || reduced.problem.offset.is_infinite() {
                return Ok(reduced);
            }
            reduced = delete_long_edges(&reduced, run).await?;
            run.spend(4 * reduced.problem.sweep_work()).await?;
            reduced = fix_short_edges(&reduced);
            if reduced.problem.costs.len() as f64 >= (1.0 - WORTH_REPEATING) * before as f64 {
                return Ok(reduced);
            }
        }
    })
}

/// An edge is deleted if cost > s(u, v). A node of three edges is bypassed if they cost more than the two least
/// distances s between its neighbours. These strict tests hold for every optimal tree, and so hold together. Ties
/// are left to [`Walks`], which deletes one edge at a time, and so keeps at least one such tree.
async fn delete_long_edges(reduced: &Reduced, run: &Run) -> Result<Reduced, Stopped> {
    let problem = &reduced.problem;
    run.spend(4 * problem.sweep_work()).await?;
    let (bottlenecks, mut reducer) = (Bottlenecks::new(problem), Reducer::new(reduced));
    let is_long = |edge: usize| {
        let ([from, to], cost) = (problem.graph.ends(edge), problem.costs[edge]);
        bottlenecks.between(from, to, cost) < cost
    };
    let mut walks = Walks::new(problem, problem.edges().map(is_long).collect());
    for node in problem.nodes() {
        run.spend(walks.delete_edges_at(node)).await?;
    }
    problem.edges().filter(|&edge| walks.is_deleted[edge]).for_each(|edge| reducer.delete_edge(edge));
    for node in problem.nodes().filter(|&node| problem.prizes[node] == 0.0) {
        let &[a, b, c] = problem.graph.hops_from(node) else { continue };
        let cost = |hop: Hop| problem.costs[hop.edge];
        let apart =
            [[a, b], [b, c], [c, a]].map(|[x, y]| bottlenecks.between(x.node, y.node, cost(x) + cost(y)));
        let around = apart.iter().sum::<f64>() - apart.into_iter().fold(0.0, f64::max);
        if around < (1.0 - MARGIN) * (cost(a) + cost(b) + cost(c)) {
            reducer.bypass(node);
        }
    }
    Ok(reducer.finish())
}

/// Upper bounds on s(u, v), by way of the nearest terminals and a minimum spanning tree of the distances between
/// terminals (Mehlhorn 1988).
struct Bottlenecks {
    labels: Vec<[Label; 3]>,
    /// Kruskal's unions, without path compression: by terminal, the one that it was put under, and at which distance.
    links: Vec<(usize, f64)>,
}

impl Bottlenecks {
    fn new(problem: &Problem) -> Self {
        let labels = nearest_terminals::<3>(
            &problem.graph,
            |node| problem.is_terminal(node),
            |edge, _, _| problem.costs[edge],
        );
        let bridge = |edge: usize| {
            let [a, b] = problem.graph.ends(edge).map(|end| labels[end][0]);
            (a.terminal != b.terminal)
                .then(|| (a.distance + problem.costs[edge] + b.distance, [a.terminal, b.terminal]))
        };
        let mut bridges = Vec::from_iter(problem.edges().filter_map(bridge));
        bridges.order_by(|a, b| a.0.total_cmp(&b.0));
        let (mut links, mut sizes) =
            (Vec::from_iter(problem.nodes().map(|node| (node, f64::INFINITY))), vec![1; labels.len()]);
        for (distance, ends) in bridges {
            let [a, b] = ends.map(|mut end| {
                while links[end].0 != end {
                    end = links[end].0;
                }
                end
            });
            if a != b {
                let (small, large) = if sizes[a] < sizes[b] { (a, b) } else { (b, a) };
                links[small] = (large, distance);
                sizes[large] += sizes[small];
            }
        }
        Self { labels, links }
    }

    /// No more than `limit`.
    fn between(&self, from: usize, to: usize, mut limit: f64) -> f64 {
        for (a, b) in self.labels[from].iter().flat_map(|a| self.labels[to].iter().map(move |b| (a, b))) {
            let (mut ends, mut longest) = ([a.terminal, b.terminal], a.distance.max(b.distance));
            while ends[0] != ends[1] && longest < limit {
                let earlier = usize::from(self.links[ends[1]].1 < self.links[ends[0]].1);
                let (above, distance) = self.links[ends[earlier]];
                (ends[earlier], longest) = (above, longest.max(distance));
            }
            limit = limit.min(longest);
        }
        limit
    }
}

/// Short searches that also use ties and prizes. An edge is deleted if another path joins its ends on which
/// no stretch, less the prizes inside it, costs more than the edge (Rehfeldt and Koch 2020).
struct Walks<'a> {
    problem: &'a Problem,
    is_deleted: Vec<bool>,
    visits: Vec<Visit>,
    /// By neighbour of the start: that start, and their edge.
    direct: Vec<Option<(usize, usize)>>,
    frontier: Frontier<usize>,
}

#[derive(Clone, Copy)]
struct Visit {
    start: usize,
    /// The costliest stretch that ends here, and the costliest of all on the way.
    stretch: f64,
    peak: f64,
    first_edge: usize,
    is_scanned: bool,
}

impl<'a> Walks<'a> {
    fn new(problem: &'a Problem, is_deleted: Vec<bool>) -> Self {
        let never = Visit { start: usize::MAX, stretch: 0.0, peak: 0.0, first_edge: 0, is_scanned: false };
        let count = problem.prizes.len();
        Self {
            problem,
            is_deleted,
            visits: vec![never; count],
            direct: vec![None; count],
            frontier: Frontier::default(),
        }
    }

    /// Returns its work.
    fn delete_edges_at(&mut self, start: usize) -> u64 {
        let Problem { graph, costs, prizes, .. } = self.problem;
        let (mut limit, mut scans, mut visited) = (0.0_f64, 0, 0);
        self.frontier.clear();
        self.visits[start] = Visit { start, is_scanned: true, ..self.visits[start] };
        for &Hop { edge, node } in graph.hops_from(start).iter().filter(|hop| !self.is_deleted[hop.edge]) {
            let cost = costs[edge];
            self.visits[node] =
                Visit { start, stretch: cost, peak: cost, first_edge: edge, is_scanned: false };
            (self.direct[node], limit) = (Some((start, edge)), limit.max(cost));
            self.frontier.push(cost, node);
        }
        while let Some((_, node)) = self.frontier.pop().filter(|_| scans < MAX_SCANS) {
            let here = self.visits[node];
            if here.is_scanned || graph.hops_from(node).len() > MAX_DEGREE || self.is_deleted[here.first_edge]
            {
                continue;
            }
            self.visits[node].is_scanned = true;
            (scans, visited) = (scans + 1, visited + graph.hops_from(node).len());
            for &Hop { edge, node: next } in graph.hops_from(node) {
                let stretch = (here.stretch - prizes[node]).max(0.0) + costs[edge];
                if stretch > limit || self.is_deleted[edge] {
                    continue;
                }
                let (peak, known) = (here.peak.max(stretch), self.visits[next]);
                if let Some((_, direct)) =
                    self.direct[next].filter(|&(of, direct)| of == start && direct != here.first_edge)
                {
                    self.is_deleted[direct] |= peak <= costs[direct];
                }
                if known.start != start || (!known.is_scanned && stretch < known.stretch) {
                    self.visits[next] = Visit { stretch, peak, is_scanned: false, ..here };
                    self.frontier.push(stretch, next);
                }
            }
        }
        work::visits(2 * visited)
    }
}

/// The nearest-vertex and short-link tests. Take a cut around one terminal, and a path from it to another terminal
/// that crosses by the cheapest edge. If no other edge of the cut costs less than that path, the edge is fixed. The cuts
/// are those around the terminal alone, and around its Voronoi region.
fn fix_short_edges(reduced: &Reduced) -> Reduced {
    let (problem, mut reducer) = (&reduced.problem, Reducer::new(reduced));
    let labels = nearest_terminals::<2>(
        &problem.graph,
        |node| problem.is_terminal(node),
        |edge, _, _| problem.costs[edge],
    );
    let region = |node: usize| labels[node][0].terminal;
    let mut around_regions = vec![Cut::default(); labels.len()];
    for edge in problem.edges() {
        let [a, b] = problem.graph.ends(edge).map(region);
        [a, b].into_iter().filter(|_| a != b).for_each(|end| around_regions[end].add(edge, problem));
    }
    // A fixed edge is free, which spoils the cuts that it crosses.
    let mut is_spoilt = vec![false; labels.len()];
    for terminal in problem.terminals() {
        let mut alone = Cut::default();
        problem.graph.hops_from(terminal).iter().for_each(|hop| alone.add(hop.edge, problem));
        let to_other = |end: usize| match end == terminal {
            true => 0.0,
            false => labels[end][usize::from(region(end) == terminal)].distance,
        };
        let short = alone.short_edge(problem, to_other);
        let short =
            short.or_else(|| around_regions[terminal].short_edge(problem, |end| labels[end][0].distance));
        if let Some(edge) = short.filter(|_| !is_spoilt[terminal]) {
            problem.graph.ends(edge).into_iter().for_each(|end| is_spoilt[region(end)] = true);
            reducer.fix(edge);
        }
    }
    reducer.finish()
}

#[derive(Clone, Copy, Default)]
struct Cut {
    cheapest: Option<usize>,
    second_cost: Option<f64>,
}

impl Cut {
    fn add(&mut self, edge: usize, problem: &Problem) {
        let other = match self.cheapest {
            Some(cheapest) if problem.costs[cheapest] <= problem.costs[edge] => Some(edge),
            _ => self.cheapest.replace(edge),
        };
        self.second_cost =
            other.map(|other| problem.costs[other]).into_iter().chain(self.second_cost).reduce(f64::min);
    }

    /// `onward` is the distance from an end of the cheapest edge to the terminal on its side.
    fn short_edge(self, problem: &Problem, onward: impl Fn(usize) -> f64) -> Option<usize> {
        self.cheapest.filter(|&edge| {
            let path = problem.costs[edge] + problem.graph.ends(edge).map(&onward).iter().sum::<f64>();
            path.is_finite() && self.second_cost.is_none_or(|second| path <= second)
        })
    }
}
