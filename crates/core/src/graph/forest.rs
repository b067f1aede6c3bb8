//! Rooted trees within a graph.

use super::{Frontier, Graph, Hop};

#[derive(Debug, Clone)]
pub struct Forest {
    /// By node, the hop towards its root. Roots and nodes outside have none.
    pub parents: Vec<Option<Hop>>,
    /// The nodes in depth-first order, so that each subtree is a run that starts with its top.
    pub order: Vec<usize>,
    /// By node, where that run starts and ends. It is empty for a node outside.
    spans: Vec<[usize; 2]>,
}

impl Forest {
    /// Shortest paths from the roots, except that a node brings along all that pinned edges join it to. Those
    /// are all in the forest if they close no cycle, join no roots and can be reached. An infinite length bars an
    /// edge that is not pinned.
    pub fn grow(
        graph: &Graph,
        roots: &[usize],
        is_pinned: impl Fn(usize) -> bool,
        length: impl Fn(usize) -> f64,
    ) -> Self {
        let count = graph.node_count();
        let (mut parents, mut distances) = (vec![None; count], vec![f64::INFINITY; count]);
        let (mut is_joined, mut frontier, mut joined) =
            (vec![false; count], Frontier::default(), roots.to_vec());
        roots.iter().for_each(|&root| (is_joined[root], distances[root]) = (true, 0.0));
        loop {
            while let Some(node) = joined.pop() {
                for &Hop { edge, node: next } in graph.hops_from(node) {
                    if is_joined[next] {
                        continue;
                    }
                    let distance = distances[node] + length(edge);
                    if is_pinned(edge) {
                        is_joined[next] = true;
                        joined.push(next);
                    } else if distance < distances[next] {
                        frontier.push(distance, next);
                    } else {
                        continue;
                    }
                    (parents[next], distances[next]) = (Some(Hop { edge, node }), distance);
                }
            }
            let Some((_, node)) = frontier.pop() else { return Self::of_parents(graph, roots, parents) };
            if !std::mem::replace(&mut is_joined[node], true) {
                joined.push(node);
            }
        }
    }

    /// Nodes whose parents lead to no root stay outside.
    pub fn of_parents(graph: &Graph, roots: &[usize], parents: Vec<Option<Hop>>) -> Self {
        let (mut order, mut spans, mut stack) = (Vec::new(), vec![[0, 0]; parents.len()], roots.to_vec());
        while let Some(node) = stack.pop() {
            spans[node] = [order.len(), order.len() + 1];
            order.push(node);
            let is_down = |hop: &&Hop| parents[hop.node].is_some_and(|up| up.edge == hop.edge);
            stack.extend(graph.hops_from(node).iter().filter(is_down).map(|hop| hop.node));
        }
        for &node in order.iter().rev() {
            if let Some(up) = parents[node] {
                spans[up.node][1] = spans[up.node][1].max(spans[node][1]);
            }
        }
        Self { parents, order, spans }
    }

    pub fn has(&self, node: usize) -> bool {
        self.spans[node][1] > 0
    }

    /// Its place in [`Self::order`].
    pub fn rank(&self, node: usize) -> usize {
        self.spans[node][0]
    }

    /// With `top` first.
    pub fn subtree(&self, top: usize) -> &[usize] {
        &self.order[self.spans[top][0]..self.spans[top][1]]
    }

    /// Whether a node of the forest is `top`, or below it.
    #[inline]
    pub fn is_below(&self, node: usize, top: usize) -> bool {
        (self.spans[top][0]..self.spans[top][1]).contains(&self.spans[node][0])
    }

    /// The node itself, and those above it up to its root.
    pub fn ancestors(&self, node: usize) -> impl Iterator<Item = usize> {
        std::iter::successors(Some(node), |&node| Some(self.parents[node]?.node))
    }

    /// The lowest common ancestor, if both are in one tree. It climbs from `near`.
    pub fn meeting(&self, near: usize, far: usize) -> Option<usize> {
        self.ancestors(near).find(|&top| self.is_below(far, top))
    }

    /// Each node but the roots, with its hop upward. A parent comes before its children.
    pub fn downward(&self) -> impl DoubleEndedIterator<Item = (usize, Hop)> {
        self.order.iter().filter_map(|&node| Some((node, self.parents[node]?)))
    }

    /// By node, the length of its path to its root. Infinite for a node outside.
    pub fn depths(&self, length: impl Fn(usize) -> f64) -> Vec<f64> {
        let mut depths = Vec::from_iter(
            (0..self.parents.len()).map(|node| if self.has(node) { 0.0 } else { f64::INFINITY }),
        );
        self.downward().for_each(|(node, up)| depths[node] = depths[up.node] + length(up.edge));
        depths
    }

    /// Turns an amount by node into the sum over each node's subtree.
    pub fn sum_upward<T: Copy + std::ops::AddAssign>(&self, mut amounts: Vec<T>) -> Vec<T> {
        for (node, up) in self.downward().rev() {
            let below = amounts[node];
            amounts[up.node] += below;
        }
        amounts
    }
}
