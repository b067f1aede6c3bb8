//! Each node's nearest terminals, by one search from all of them.

use trunkline_core::graph::{Frontier, Graph};

#[derive(Clone, Copy)]
pub struct Label {
    pub terminal: usize,
    pub distance: f64,
}

const NO_LABEL: Label = Label { terminal: usize::MAX, distance: f64::INFINITY };

/// By node, the `K` nearest terminals, nearest first. A missing one is infinitely far. No path passes through a
/// terminal, so each has only itself. `length` takes an edge, its end on the terminal's side, and its other end.
pub fn nearest_terminals<const K: usize>(
    graph: &Graph,
    is_terminal: impl Fn(usize) -> bool,
    length: impl Fn(usize, usize, usize) -> f64,
) -> Vec<[Label; K]> {
    let (mut labels, mut frontier) = (vec![[NO_LABEL; K]; graph.node_count()], Frontier::default());
    for terminal in (0..labels.len()).filter(|&node| is_terminal(node)) {
        labels[terminal][0] = Label { terminal, distance: 0.0 };
        frontier.push(0.0, (terminal as u32, terminal as u32));
    }
    while let Some((distance, (node, terminal))) = frontier.pop() {
        let (node, terminal) = (node as usize, terminal as usize);
        if !labels[node].iter().any(|label| label.terminal == terminal && label.distance == distance) {
            continue;
        }
        for hop in graph.hops_from(node).iter().filter(|hop| !is_terminal(hop.node)) {
            let (own, distance) = (&mut labels[hop.node], distance + length(hop.edge, node, hop.node));
            let mut place = own.iter().position(|label| label.terminal == terminal).unwrap_or(K - 1);
            if distance < own[place].distance {
                while place > 0 && distance < own[place - 1].distance {
                    own[place] = own[place - 1];
                    place -= 1;
                }
                own[place] = Label { terminal, distance };
                frontier.push(distance, (hop.node as u32, terminal as u32));
            }
        }
    }
    labels
}
