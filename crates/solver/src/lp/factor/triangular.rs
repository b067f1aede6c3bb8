//! Triangular solves whose cost follows the nonzeros of the result.

use crate::lp::lists::Lists;
use crate::sparse::{NEGLIGIBLE, SparseVector};

/// Searching for the nonzeros pays while the right-hand side and the usual result are this sparse.
const HYPERSPARSE_INPUT: f64 = 0.05;
const HYPERSPARSE_RESULT: f64 = 0.1;

/// Past this, finding the nonzeros afterwards beats listing them on the way.
const DENSE_RESULT: f64 = 0.15;

pub fn is_hypersparse(x: &SparseVector) -> bool {
    x.density() < HYPERSPARSE_INPUT && x.usual_density() < HYPERSPARSE_RESULT
}

/// Substitutes the pivots in `order`, which must include all that become nonzero.
pub fn substitute(
    lists: &Lists,
    diagonal: Option<&[f64]>,
    order: impl Iterator<Item = usize>,
    x: &mut SparseVector,
) {
    x.indices.clear();
    let values = x.values.as_mut_slice();
    for pivot in order {
        if values[pivot].abs() <= NEGLIGIBLE {
            values[pivot] = 0.0;
            continue;
        }
        let value = diagonal.map_or(values[pivot], |diagonal| values[pivot] / diagonal[pivot]);
        values[pivot] = value;
        x.indices.push(pivot as u32);
        lists.entries(pivot).for_each(|(index, entry)| values[index] -= entry * value);
    }
}

/// For a unit diagonal: `order` need only include the pivots whose lists have entries.
pub fn substitute_unit(lists: &Lists, order: impl Iterator<Item = usize>, x: &mut SparseVector) {
    if x.usual_density().max(x.density()) > DENSE_RESULT {
        let values = x.values.as_mut_slice();
        for pivot in order {
            let value = values[pivot];
            if value.abs() > NEGLIGIBLE {
                lists.entries(pivot).for_each(|(index, entry)| values[index] -= entry * value);
            }
        }
        return x.reindex();
    }
    for pivot in order {
        let value = x.values[pivot];
        if value.abs() > NEGLIGIBLE {
            lists.entries(pivot).for_each(|(index, entry)| x.add(index, -entry * value));
        }
    }
}

/// Gilbert and Peierls's depth-first search for the pivots that a solve will touch.
#[derive(Debug, Clone, Default)]
pub struct Reach {
    visited: Vec<bool>,
    /// A pivot, and how much of its list has been followed.
    stack: Vec<(u32, u32)>,
    postorder: Vec<u32>,
}

impl Reach {
    pub fn solve(&mut self, lists: &Lists, diagonal: Option<&[f64]>, x: &mut SparseVector) {
        self.visited.resize(x.values.len(), false);
        self.postorder.clear();
        for &root in &x.indices {
            if !std::mem::replace(&mut self.visited[root as usize], true) {
                self.explore(lists, root);
            }
        }
        self.postorder.iter().for_each(|&pivot| self.visited[pivot as usize] = false);
        substitute(lists, diagonal, self.postorder.iter().rev().map(|&pivot| pivot as usize), x);
    }

    fn explore(&mut self, lists: &Lists, root: u32) {
        let mut top = Some((root, 0));
        while let Some((pivot, followed)) = top {
            let rest = &lists.indices(pivot as usize)[followed as usize..];
            top = match rest.iter().position(|&next| !self.visited[next as usize]) {
                Some(offset) => {
                    self.visited[rest[offset] as usize] = true;
                    self.stack.push((pivot, followed + offset as u32 + 1));
                    Some((rest[offset], 0))
                }
                None => {
                    self.postorder.push(pivot);
                    self.stack.pop()
                }
            };
        }
    }
}
