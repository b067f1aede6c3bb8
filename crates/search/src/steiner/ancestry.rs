//! What the edges and nodes of a reduced problem stand for in the original one.

use std::rc::Rc;

/// A set of original edges. The first numbers are those edges themselves, and each later one is a union of two.
pub type EdgeSet = u32;
pub const EMPTY: EdgeSet = EdgeSet::MAX;

#[derive(Clone)]
pub struct Ancestry {
    /// By edge, and by node: the original edges that a tree gains by including it.
    pub of_edges: Vec<EdgeSet>,
    pub of_nodes: Vec<EdgeSet>,
    /// By node, one of the original nodes that it stands for.
    pub originals: Vec<u32>,
    unions: Rc<Unions>,
}

/// The unions that one reduction has made, and those of the reductions before it. Sibling nodes share the earlier ones.
pub struct Unions {
    earlier: Option<Rc<Unions>>,
    first: EdgeSet,
    pairs: Vec<[EdgeSet; 2]>,
}

impl Unions {
    pub fn of(&mut self, a: EdgeSet, b: EdgeSet) -> EdgeSet {
        if a == EMPTY || b == EMPTY {
            return a.min(b);
        }
        self.pairs.push([a, b]);
        self.end() - 1
    }

    fn end(&self) -> EdgeSet {
        self.first + self.pairs.len() as EdgeSet
    }
}

/// In a loop, since a long chain would overflow the stack.
impl Drop for Unions {
    fn drop(&mut self) {
        while let Some(mut earlier) = self.earlier.take().and_then(Rc::into_inner) {
            self.earlier = earlier.earlier.take();
        }
    }
}

impl Ancestry {
    pub fn of_original(nodes: usize, edges: usize) -> Self {
        let unions = Unions { earlier: None, first: edges as EdgeSet, pairs: Vec::new() };
        Self::new((0..edges as EdgeSet).collect(), vec![EMPTY; nodes], (0..nodes as u32).collect(), unions)
    }

    pub fn new(of_edges: Vec<EdgeSet>, of_nodes: Vec<EdgeSet>, originals: Vec<u32>, unions: Unions) -> Self {
        Self { of_edges, of_nodes, originals, unions: Rc::new(unions) }
    }

    /// For the next reduction to add to.
    pub fn further_unions(&self) -> Unions {
        Unions { earlier: Some(Rc::clone(&self.unions)), first: self.unions.end(), pairs: Vec::new() }
    }

    /// The original edges of a tree with these edges and nodes. They are connected, but may close cycles.
    pub fn expand(&self, edges: &[usize], has_node: &[bool]) -> Vec<usize> {
        let of_nodes = self.of_nodes.iter().zip(has_node).filter(|(_, has)| **has).map(|(&set, _)| set);
        let mut is_in = vec![false; self.unions.end() as usize];
        for set in edges.iter().map(|&edge| self.of_edges[edge]).chain(of_nodes).filter(|&set| set != EMPTY) {
            is_in[set as usize] = true;
        }
        for unions in std::iter::successors(Some(&*self.unions), |unions| unions.earlier.as_deref()) {
            for pair in unions.pairs.iter().rev() {
                if is_in.pop() == Some(true) {
                    pair.iter().for_each(|&set| is_in[set as usize] = true);
                }
            }
        }
        (0..is_in.len()).filter(|&edge| is_in[edge]).collect()
    }
}
