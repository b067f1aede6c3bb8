//! Draws changes of metrics that take traffic off a busy arc.
//!
//! It follows some of that arc's traffic upstream, to a node with an exit that is longer by a slack δ. Lowering that
//! exit's metric by δ, or raising one on the way to the busy arc, makes the two paths tie, and δ + 1 diverts it all.

use rand::RngExt;
use rand::seq::IndexedRandom;
use trunkline_run::Rng;

use super::MoveKind;
use super::routing::{Routing, UNREACHED};
use super::states::{Change, States, draw};
use crate::Exit;

/// Of the moves, those that change any metric by a little. They get the search off a plateau.
const NUDGE_SHARE: f64 = 0.1;
/// The chance of going one more hop upstream.
const UPSTREAM_CHANCE: f64 = 0.6;
const MAX_TRIES: usize = 8;

pub struct Move {
    pub kind: MoveKind,
    /// The state in which `busy` is the busy arc.
    pub state: usize,
    pub busy: usize,
    /// A node.
    pub destination: usize,
    /// With symmetric metrics, both arcs of a link.
    pub changes: Vec<Change>,
}

/// Of so many moves for one busy arc, the one that changes its metric least. `None` if none was found.
pub fn draw_move(states: &mut States, choices: usize, rng: &mut Rng) -> Option<Move> {
    let (state, busy, period) = states.draw_busy_arc(rng);
    let (network, routing) = (states.network, &states.states[state].routing);
    let is_allowed = |&(_, _, arc, step): &(MoveKind, usize, usize, i64)| {
        let metric = i64::from(states.metrics[arc]) + step;
        step != 0 && network.is_free[arc] && (1..=network.plan.max_metric.into()).contains(&metric)
    };
    let (kind, destination, arc, step) = if rng.random_bool(NUDGE_SHARE) {
        let arc = *network.free_arcs.choose(rng)?;
        let size = rng.random_range(1..=1 + i64::from(states.metrics[arc]) / 4);
        Some((MoveKind::Nudge, 0, arc, if rng.random() { size } else { -size })).filter(is_allowed)?
    } else {
        let [tail, head] = network.arc_ends(busy);
        let flows = Vec::from_iter(routing.dags.iter().map(|dag| {
            let is_on_it = routing.metrics[busy] + dag.distances[head] == dag.distances[tail];
            // By the root, so that the small flows that make fine adjustments get their turn.
            if is_on_it { (dag.flows[tail * routing.periods + period] as f64).sqrt() } else { 0.0 }
        }));
        let total = Some(flows.iter().sum()).filter(|&total| total > 0.0)?;
        let relieve = |_| {
            let dag = draw(flows.iter().copied(), total, rng);
            let (kind, arc, step) = draw_detour(states, routing, dag, busy, period, rng)?;
            Some((kind, network.destinations[dag].0, arc, step))
        };
        let found = (0..MAX_TRIES).filter_map(relieve).filter(is_allowed);
        found.take(choices).min_by_key(|&(.., step)| step.abs())?
    };
    let metric = (i64::from(states.metrics[arc]) + step) as u32;
    Some(Move { kind, state, busy, destination, changes: network.changes_for(arc, metric) })
}

/// An arc, and what to add to its metric.
fn draw_detour(
    states: &States,
    routing: &Routing,
    dag: usize,
    busy: usize,
    period: usize,
    rng: &mut Rng,
) -> Option<(MoveKind, usize, i64)> {
    let (network, distances) = (states.network, &routing.dags[dag].distances);
    let slack =
        |tail: usize, arc: usize, head: usize| routing.metrics[arc] + distances[head] - distances[tail];
    // The arc that leaves the node towards the busy one, and any arc between the two.
    let (mut node, mut first, mut any, mut hops) = (network.arc_ends(busy)[0], busy, busy, 1);
    while rng.random_bool(UPSTREAM_CHANCE) {
        let exits = &network.plan.exits[node];
        let inflows = exits.iter().map(|&Exit { arc, head }| match slack(head, arc ^ 1, node) {
            0 => routing.dags[dag].flows[head * routing.periods + period] as f64,
            _ => 0.0,
        });
        let total: f64 = inflows.clone().sum();
        if total == 0.0 {
            break;
        }
        let Exit { arc, head } = exits[draw(inflows, total, rng)];
        (node, first, hops) = (head, arc ^ 1, hops + 1);
        if rng.random_ratio(1, hops) {
            any = first;
        }
    }
    let other = network.plan.exits[node].choose(rng).filter(|exit| exit.arc != first)?;
    let slack = Some(slack(node, other.arc, other.head)).filter(|&slack| slack < UNREACHED / 2)? as i64;
    // A neighbour that sends the traffic straight back is no detour.
    if routing.metrics[other.arc ^ 1] + distances[node] == distances[other.head] {
        return None;
    }
    let (kind, size) =
        if slack > 0 && rng.random() { (MoveKind::Tie, slack) } else { (MoveKind::Divert, slack + 1) };
    let can_lower = routing.metrics[other.arc] as i64 > size;
    Some(if can_lower && rng.random() { (kind, other.arc, -size) } else { (kind, any, size) })
}
