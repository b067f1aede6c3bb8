//! Breadth-first search from both ends, which soon gives up where one end is shut in.

use super::{Graph, Hop};

/// Finds paths of the fewest edges. A search takes time only for the nodes that it meets.
pub struct FewestHops<'a> {
    graph: &'a Graph,
    /// For each node met: from which end, and the hop back towards that end.
    marks: Vec<Option<(usize, Option<Hop>)>>,
    /// For each end, the nodes met from it, nearest first.
    met: [Vec<usize>; 2],
}

impl<'a> FewestHops<'a> {
    pub fn new(graph: &'a Graph) -> Self {
        Self { graph, marks: vec![None; graph.node_count()], met: Default::default() }
    }

    /// The edges in order from the first end to the second, which is another node.
    pub fn between(&mut self, ends: [usize; 2], is_open: impl Fn(usize) -> bool) -> Option<Vec<usize>> {
        self.met.iter_mut().flat_map(|met| met.drain(..)).for_each(|node| self.marks[node] = None);
        for (side, end) in ends.into_iter().enumerate() {
            self.marks[end] = Some((side, None));
            self.met[side].push(end);
        }
        let mut layers = [0..1, 0..1];
        while layers.iter().all(|layer| !layer.is_empty()) {
            let side = usize::from(layers[1].len() < layers[0].len());
            for place in layers[side].clone() {
                let node = self.met[side][place];
                for &hop in self.graph.hops_from(node).iter().filter(|hop| is_open(hop.edge)) {
                    match self.marks[hop.node] {
                        None => {
                            self.marks[hop.node] = Some((side, Some(Hop { edge: hop.edge, node })));
                            self.met[side].push(hop.node);
                        }
                        Some((other, _)) if other == side => {}
                        Some(_) if side == 0 => return Some(self.join(node, hop.edge, hop.node)),
                        Some(_) => return Some(self.join(hop.node, hop.edge, node)),
                    }
                }
            }
            layers[side] = layers[side].end..self.met[side].len();
        }
        None
    }

    /// The path over the edge where the searches from the first end and from the second have met.
    fn join(&self, first: usize, edge: usize, second: usize) -> Vec<usize> {
        let back = |node: usize| self.marks[node]?.1;
        let edges_from = |node| std::iter::successors(back(node), |hop| back(hop.node)).map(|hop| hop.edge);
        let mut edges: Vec<_> = edges_from(first).collect();
        edges.reverse();
        edges.extend([edge].into_iter().chain(edges_from(second)));
        edges
    }
}
