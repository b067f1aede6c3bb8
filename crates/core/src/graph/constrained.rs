//! Shortest paths within a limit on their delay, by label setting (Desrochers and Soumis 1988).

use super::{Frontier, Graph, Hop};

/// A path may pass its limit by this share, which is the error of a sum.
const ROUNDING: f64 = 1e-12;

/// A path from a source. It is kept if every shorter one to its node is slower.
#[derive(Clone, Copy)]
struct Label {
    length: f64,
    delay: f64,
    node: usize,
    /// The last edge, and the label before it.
    parent: Option<(usize, usize)>,
}

/// The paths from some sources to every node, for any limit up to a largest one. Growing others reuses its memory.
pub struct ConstrainedPaths<'a> {
    graph: &'a Graph,
    labels: Vec<Label>,
    /// By node: its labels, by rising length and falling delay.
    settled: Vec<Vec<usize>>,
    /// By length, and then by delay, whose bits sort as it does.
    frontier: Frontier<(u64, usize)>,
}

impl<'a> ConstrainedPaths<'a> {
    pub fn new(graph: &'a Graph) -> Self {
        let settled = vec![Vec::new(); graph.node_count()];
        Self { graph, labels: Vec::new(), settled, frontier: Frontier::default() }
    }

    /// No length or delay is negative, and an infinite length bars its hop. `delays` are by edge. The search ends
    /// early once it reaches a node that `is_target`.
    pub fn grow(
        &mut self,
        sources: &[usize],
        length: &dyn Fn(Hop) -> f64,
        (delays, limit): (&[f64], f64),
        is_target: &dyn Fn(usize) -> bool,
    ) {
        self.labels.drain(..).for_each(|label| self.settled[label.node].clear());
        self.frontier.clear();
        sources.iter().for_each(|&node| self.push(Label { length: 0.0, delay: 0.0, node, parent: None }));
        while let Some((_, (_, index))) = self.frontier.pop() {
            let label = self.labels[index];
            if self.is_dominated(&label) {
                continue;
            }
            self.settled[label.node].push(index);
            if is_target(label.node) {
                return;
            }
            for &hop in self.graph.hops_from(label.node) {
                let next = Label {
                    length: label.length + length(hop),
                    // Without a limit delays do not matter, and one label for each node is enough.
                    delay: if limit.is_finite() { label.delay + delays[hop.edge] } else { 0.0 },
                    node: hop.node,
                    parent: Some((hop.edge, index)),
                };
                if next.length.is_finite() && is_within(next.delay, limit) && !self.is_dominated(&next) {
                    self.push(next);
                }
            }
        }
    }

    fn push(&mut self, label: Label) {
        self.frontier.push(label.length, (label.delay.to_bits(), self.labels.len()));
        self.labels.push(label);
    }

    fn is_dominated(&self, label: &Label) -> bool {
        self.settled[label.node].last().is_some_and(|&known| self.labels[known].delay <= label.delay)
    }

    fn shortest(&self, node: usize, limit: f64) -> Option<&Label> {
        self.settled[node]
            .iter()
            .map(|&index| &self.labels[index])
            .find(|label| is_within(label.delay, limit))
    }

    /// Infinite for a node that no path reaches within the limit.
    pub fn distance(&self, node: usize, limit: f64) -> f64 {
        self.shortest(node, limit).map_or(f64::INFINITY, |label| label.length)
    }

    /// The hops from `node` back to a source; none if it is not reached within the limit.
    pub fn path_from(&self, node: usize, limit: f64) -> impl Iterator<Item = Hop> {
        let last = self.shortest(node, limit).and_then(|label| label.parent);
        std::iter::successors(last, |&(_, before)| self.labels[before].parent)
            .map(|(edge, before)| Hop { edge, node: self.labels[before].node })
    }
}

pub(super) fn is_within(delay: f64, limit: f64) -> bool {
    delay <= limit * (1.0 + ROUNDING)
}
