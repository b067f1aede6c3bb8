//! Symmetry handling by dynamic lexicographic reduction (van Doornmalen and Hojny 2024).
//!
//! Order the solutions by the leaves that hold them, with each upward branch first. Of a solution's symmetric images,
//! only the first need be found. So while an image x∘π follows a node's path, it may not leave by an upward branch.

mod detection;

use detection::{Permutation, find_generators};
use indexmap::IndexSet;
use trunkline_run::Stopped;

use super::domain::{BoundChange, Domain};
use super::tree::Tree;

/// When symmetries are sought, and how many are used.
struct Parameters {
    /// Most searches end before so many nodes, and never pay for the detection.
    first_node: u64,
    /// The detection may visit this · pivots · (variables + rows) coefficients, which is a small part of the time so far.
    visits_per_entry: f64,
    /// Each permutation is tested at each node, so of a large group only so many are used.
    max_permutations: usize,
    /// Of all permutations together.
    max_entries: usize,
}

const PARAMETERS: Parameters =
    Parameters { first_node: 20, visits_per_entry: 1.0, max_permutations: 400, max_entries: 4_000_000 };

impl Tree<'_, '_> {
    /// Returns false if a symmetric image of each of the node's solutions comes earlier in the tree.
    pub async fn reduce_by_symmetry(&mut self, path: &[BoundChange]) -> Result<bool, Stopped> {
        let options = self.state.options;
        // Rows that are yet to come need not be symmetric.
        let is_wanted = options.symmetry && options.propagation && !options.lazy_rows;
        if is_wanted && self.symmetries.is_none() && self.state.nodes >= PARAMETERS.first_node {
            let entries =
                self.state.pivots as f64 * (self.model.variables.len() + self.model.constraints.len()) as f64;
            let visits = 2_000_000 + (PARAMETERS.visits_per_entry * entries) as usize;
            // Presolve and cuts lose no better solution but by their fixings, and their rows would hide the symmetry.
            let model = self.reduction.with_fixings(self.state.model);
            let generators = find_generators(&model, visits, self.state.run).await?;
            let restricted =
                generators.iter().filter_map(|images| self.reduction.restrict_permutation(images));
            self.symmetries = Some(products(restricted.collect()));
        }
        loop {
            let mut bound_changes = Vec::new();
            for permutation in self.symmetries.iter().flatten() {
                compare(permutation, path, &self.domain, &mut bound_changes);
            }
            if bound_changes.is_empty() {
                return Ok(true);
            } else if !self.domain.impose(bound_changes) {
                return Ok(false);
            }
        }
    }
}

/// Lists the bounds which keep the image under this permutation from coming first. Each is tighter than the domain's.
fn compare(permutation: &[u32], path: &[BoundChange], domain: &Domain, bound_changes: &mut Vec<BoundChange>) {
    // An upward branch that the image may or may not take.
    let mut undecided = None;
    for step in path {
        let variable = permutation[step.variable] as usize;
        let (lower, upper) = domain.bounds(variable);
        if lower < step.lower {
            if upper < step.lower
                || undecided.replace(BoundChange::at_most(variable, step.lower - 1.0)).is_some()
            {
                return;
            }
        } else if upper > step.upper {
            match undecided {
                None => bound_changes.push(BoundChange::at_most(variable, step.upper)),
                // Were it to take that branch, it would come first here.
                Some(downward) if lower > step.upper => return bound_changes.push(downward),
                Some(_) => {}
            }
        }
    }
}

/// The generators and their shortest products, without the identity.
fn products(generators: Vec<Permutation>) -> Vec<Permutation> {
    let count = generators.first().map_or(1, Vec::len);
    let most = PARAMETERS.max_permutations.min(PARAMETERS.max_entries / count);
    let mut group = IndexSet::from([Permutation::from_iter(0..count as u32)]);
    let mut next = 0;
    while next < group.len() && group.len() <= most {
        for generator in &generators {
            group.insert(group[next].iter().map(|&variable| generator[variable as usize]).collect());
        }
        next += 1;
    }
    group.into_iter().skip(1).collect()
}
