//! Connectivity inequalities: rings that must be connected use more links than they reach nodes.
//!
//! Order a design's rings from a root node outward, so that each touches one before it, much as in an ear
//! decomposition. Let a node's home be the first ring that reaches it, and let a ring own each link that it
//! is the first to use. A ring owns both its links at a node that it is home to, and so one link more than it
//! has such nodes, the root apart. For a ring `r`, a link `l` and a node `v`:
//!
//! - `owns_rl ≥ home_vr`, if `v` is an end of `l`;
//! - `Σ_l owns_rl − Σ_{u ≠ root} home_ur ≥ home_vr`, for each `v` on `r`;
//! - `Σ_r owns_rl ≤ size_l`.

use trunkline_core::graph::{Graph, ShortestPaths};
use trunkline_solver::model::{Constraint, Model, Variable};

use crate::Rings;

/// By node, the rings that may be its home, each with its variable.
pub type Homes = Vec<Vec<(usize, usize)>>;

/// Adds the variables `owns` and the rows. They are valid only if traffic has no way but over rings.
pub fn add_inequalities(plan: &Rings, demands: &Graph, homes: &Homes, model: &mut Model) {
    let is_root = roots(demands, homes);
    let mut owners = vec![Vec::new(); plan.links.len()];
    for (index, ring) in plan.rings.iter().enumerate() {
        let home = |node: usize| homes[node].iter().find(|home| home.0 == index).map(|home| home.1);
        let mut surplus = Vec::new();
        for &link in &ring.links {
            let owns = (model.add_variable(Variable::continuous(0.0).within(0.0, 1.0)), 1.0);
            owners[link].push(owns);
            surplus.push(owns);
            let ends = plan.links[link].ends.into_iter().filter_map(home);
            model.constraints.extend(ends.map(|home| Constraint::at_least([owns, (home, -1.0)], 0.0)));
        }
        let reached = ring.nodes.iter().filter(|&&node| !is_root[node]).filter_map(|&node| home(node));
        surplus.extend(reached.map(|home| (home, -1.0)));
        for home in ring.nodes.iter().filter_map(|&node| home(node)) {
            model.add_constraint(Constraint::at_least(surplus.iter().copied().chain([(home, -1.0)]), 0.0));
        }
    }
    for (link, mut terms) in owners.into_iter().enumerate() {
        terms.push((plan.rings.len() + link, -1.0));
        model.add_constraint(Constraint::at_most(terms, 0.0));
    }
}

/// One root in each component of the demand graph. A root is left out of a sum, which weakens the rows least
/// at a node with few rings.
fn roots(demands: &Graph, homes: &Homes) -> Vec<bool> {
    let (mut is_root, mut waiting) = (vec![false; homes.len()], Vec::from_iter(0..homes.len()));
    waiting.retain(|&node| !homes[node].is_empty());
    let mut paths = ShortestPaths::new(demands);
    while let Some(&root) = waiting.iter().min_by_key(|&&node| homes[node].len()) {
        is_root[root] = true;
        paths.grow(root, |_| 1.0);
        waiting.retain(|&node| paths.distance(node).is_infinite());
    }
    is_root
}

#[cfg(test)]
mod tests {
    use rand::RngExt;
    use trunkline::unstable::api;
    use trunkline_run::Run;
    use trunkline_solver::lp::{Lp, LpStatus};
    use trunkline_solver::model::Sense;
    use trunkline_testing as testing;
    use trunkline_testing::read;

    use super::*;

    /// The rings are drawn at random, so they often fall into several groups.
    #[test]
    fn any_rings_that_join_the_demands_meet_the_rows() {
        for seed in 0..100 {
            let plan: Rings = read(&api::generate("rings", Some(16), seed % 5).unwrap());
            let (mut rng, nodes) = (testing::rng(seed), plan.nodes.len());
            let built = Vec::from_iter((0..plan.rings.len()).filter(|_| rng.random_bool(0.15)));
            let is_lit = |link: &usize| built.iter().any(|&ring| plan.rings[ring].links.contains(link));
            let lit =
                Graph::new(nodes, (0..plan.links.len()).filter(is_lit).map(|link| plan.links[link].ends));
            let (mut paths, mut pairs) = (ShortestPaths::new(&lit), Vec::new());
            for from in 0..nodes {
                paths.grow(from, |_| 1.0);
                let joined = (0..from).filter(|&to| paths.distance(to).is_finite() && rng.random_bool(0.5));
                pairs.extend(joined.map(|to| [from, to]));
            }
            let demands = Graph::new(nodes, pairs);

            let mut model = Model::new(Sense::Minimise);
            let sizes = vec![false; plan.rings.len()]
                .into_iter()
                .chain((0..plan.links.len()).map(|link| is_lit(&link)));
            model.variables.extend(sizes.map(|is_lit| Variable::continuous(0.0).within(0.0, is_lit.into())));
            let mut homes = vec![Vec::new(); nodes];
            for node in (0..nodes).filter(|&node| !demands.hops_from(node).is_empty()) {
                for &ring in built.iter().filter(|&&ring| plan.rings[ring].nodes.contains(&node)) {
                    homes[node].push((ring, model.add_variable(Variable::continuous(0.0))));
                }
                model
                    .add_constraint(Constraint::equal(homes[node].iter().map(|&(_, home)| (home, 1.0)), 1.0));
            }
            add_inequalities(&plan, &demands, &homes, &mut model);
            let run = Run::unlimited();
            assert_eq!(run.complete(Lp::new(&model).solve(&run)), Ok(LpStatus::Optimal), "seed {seed}");
        }
    }
}
