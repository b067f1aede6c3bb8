//! The shortest pair of paths that share no edge and no risk group, each within a limit on its delay.
//!
//! Suurballe's algorithm (1974) finds the shortest pair that shares no edge. With groups or a limit the problem is
//! NP-hard. If that pair breaks them, a branch-and-bound follows: where the two paths share a risk, one or the
//! other must avoid it.

use super::constrained::is_within;
use super::{ConstrainedPaths, Frontier, Graph, Hop, ShortestPaths};

/// What the two paths must do.
#[derive(Clone, Copy)]
pub struct PairRequest<'a> {
    pub source: usize,
    /// Each path ends at any of these.
    pub sinks: &'a [usize],
    /// The edges of each group, rising.
    pub groups: &'a [&'a [usize]],
    /// By edge. They are only read if `max_delay` is finite.
    pub delays: &'a [f64],
    pub max_delay: f64,
    /// Of the branch-and-bound.
    pub max_nodes: usize,
}

pub struct Pair {
    /// The hops of each from the source. `None` if no pair was found.
    pub paths: Option<[Vec<Hop>; 2]>,
    /// Of both paths together.
    pub length: f64,
    /// No pair is shorter. It is below `length` only if the nodes ran out, and infinite if there is no pair.
    pub bound: f64,
}

#[derive(Clone, Copy)]
enum Risk {
    Edge(usize),
    Group(usize),
}

/// The shortest path that avoids some risks.
#[derive(Clone)]
struct Side {
    avoided: Vec<Risk>,
    hops: Vec<Hop>,
    length: f64,
}

pub struct DisjointPaths<'a> {
    graph: &'a Graph,
    trees: [ShortestPaths<'a>; 2],
    constrained: ConstrainedPaths<'a>,
}

impl<'a> DisjointPaths<'a> {
    pub fn new(graph: &'a Graph) -> Self {
        let trees = [(); 2].map(|()| ShortestPaths::new(graph));
        Self { graph, trees, constrained: ConstrainedPaths::new(graph) }
    }

    /// `length` is that of a hop away from the source. None is negative, and an infinite one bars its hop.
    pub fn shortest(&mut self, request: &PairRequest, length: &dyn Fn(Hop) -> f64) -> Pair {
        let Some(paths) = self.suurballe(request, length) else {
            return Pair { paths: None, length: f64::INFINITY, bound: f64::INFINITY };
        };
        let total = paths.iter().flatten().map(|&hop| length(hop)).sum();
        let is_quick = |hops: &Vec<Hop>| {
            request.max_delay.is_infinite()
                || is_within(hops.iter().map(|hop| request.delays[hop.edge]).sum(), request.max_delay)
        };
        if paths.iter().all(is_quick) && shared_risk(request, &paths[0], &paths[1]).is_none() {
            return Pair { paths: Some(paths), length: total, bound: total };
        }
        self.branch(request, length, total)
    }

    fn suurballe(&mut self, request: &PairRequest, length: &dyn Fn(Hop) -> f64) -> Option<[Vec<Hop>; 2]> {
        let (graph, [first, second]) = (self.graph, &mut self.trees);
        let nearest = |distance: &dyn Fn(usize) -> f64| {
            let sink = request.sinks.iter().copied().min_by(|&a, &b| distance(a).total_cmp(&distance(b)));
            sink.filter(|&sink| distance(sink).is_finite())
        };
        first.grow(request.source, length);
        // Each edge with the node that the flow leaves by it.
        let mut flow: Vec<Hop> = first.path_from(nearest(&|sink| first.distance(sink))?).collect();
        let mut tails = vec![None; graph.edge_count()];
        flow.iter().for_each(|hop| tails[hop.edge] = Some(hop.node));
        second.grow(request.source, |hop| match tails[hop.edge] {
            Some(tail) if tail == hop.node => 0.0,
            Some(_) => f64::INFINITY,
            None if first.distance(hop.node).is_infinite() => f64::INFINITY,
            None => (length(hop) + first.distance(graph.tail(hop)) - first.distance(hop.node)).max(0.0),
        });
        for hop in second.path_from(nearest(&|sink| first.distance(sink) + second.distance(sink))?) {
            match flow.iter().position(|known| known.edge == hop.edge) {
                Some(opposed) => _ = flow.remove(opposed),
                None => flow.push(hop),
            }
        }
        Some([(); 2].map(|()| take_path(graph, request, &mut flow)))
    }

    /// Best first. `least` bounds every node.
    fn branch(&mut self, request: &PairRequest, length: &dyn Fn(Hop) -> f64, least: f64) -> Pair {
        let mut best = Pair { paths: None, length: f64::INFINITY, bound: f64::INFINITY };
        let free = self.side(request, length, Vec::new());
        let mut open = Frontier::default();
        open.push(least.max(2.0 * free.length), 0);
        let mut nodes = vec![[free.clone(), free]];
        while open.least_key() < best.length
            && nodes.len() < request.max_nodes
            && let Some((bound, index)) = open.pop()
        {
            let sides = nodes[index].clone();
            let mut offer = |first: &Side, second: &Side| {
                if first.length + second.length < best.length {
                    best.length = first.length + second.length;
                    best.paths = Some([first.hops.clone(), second.hops.clone()]);
                }
            };
            let Some(risk) = shared_risk(request, &sides[0].hops, &sides[1].hops) else {
                offer(&sides[0], &sides[1]);
                continue;
            };
            offer(&sides[0], &self.side(request, length, risks(request, &sides[0].hops).collect()));
            // At the root the two paths are alike.
            for moved in 0..if index == 0 { 1 } else { 2 } {
                let mut child = sides.clone();
                child[moved] = self.side(request, length, [&sides[moved].avoided[..], &[risk]].concat());
                open.push(bound.max(child[0].length + child[1].length), nodes.len());
                nodes.push(child);
            }
        }
        Pair { bound: open.least_key().min(best.length), ..best }
    }

    fn side(&mut self, request: &PairRequest, length: &dyn Fn(Hop) -> f64, avoided: Vec<Risk>) -> Side {
        let (graph, PairRequest { source, max_delay, .. }) = (self.graph, *request);
        let mut is_barred = vec![false; graph.edge_count()];
        for risk in &avoided {
            edges_of(request, risk).iter().for_each(|&edge| is_barred[edge] = true);
        }
        // It grows from the sinks, against the direction of travel.
        let backwards = |hop: Hop| match is_barred[hop.edge] {
            true => f64::INFINITY,
            false => length(Hop { edge: hop.edge, node: graph.tail(hop) }),
        };
        self.constrained.grow(request.sinks, &backwards, (request.delays, max_delay), &|node| node == source);
        let hops = self.constrained.path_from(source, max_delay).collect();
        Side { avoided, hops, length: self.constrained.distance(source, max_delay) }
    }
}

/// Follows the flow from the source to the first sink, and leaves out loops.
fn take_path(graph: &Graph, request: &PairRequest, flow: &mut Vec<Hop>) -> Vec<Hop> {
    let (mut hops, mut at) = (Vec::<Hop>::new(), request.source);
    while !request.sinks.contains(&at)
        && let Some(next) = flow.iter().position(|hop| hop.node == at)
    {
        let leaving = flow.remove(next);
        at = graph.tail(leaving);
        match hops.iter().position(|hop| hop.node == at) {
            Some(earlier) => hops.truncate(earlier + 1),
            None if at == request.source => hops.clear(),
            None => hops.push(Hop { edge: leaving.edge, node: at }),
        }
    }
    hops
}

fn edges_of<'a>(request: &'a PairRequest, risk: &'a Risk) -> &'a [usize] {
    match risk {
        Risk::Edge(edge) => std::slice::from_ref(edge),
        Risk::Group(group) => request.groups[*group],
    }
}

fn runs(request: &PairRequest, hops: &[Hop], risk: &Risk) -> bool {
    hops.iter().any(|hop| edges_of(request, risk).binary_search(&hop.edge).is_ok())
}

/// Groups come first, since to avoid one settles more.
fn risks<'a>(request: &'a PairRequest, hops: &'a [Hop]) -> impl Iterator<Item = Risk> + 'a {
    let groups = (0..request.groups.len()).map(Risk::Group).filter(|risk| runs(request, hops, risk));
    groups.chain(hops.iter().map(|hop| Risk::Edge(hop.edge)))
}

fn shared_risk(request: &PairRequest, first: &[Hop], second: &[Hop]) -> Option<Risk> {
    risks(request, first).find(|risk| runs(request, second, risk))
}
