//! Searches that share a planner's tree prove what one search does.

use trunkline::unstable::api::{self, Source};
use trunkline_testing::{assert_proves, options, solve, solve_in_team};

#[test]
fn a_shared_tree_ends_at_the_same_optimum() {
    for (planner, size) in [("rings", 14), ("conduit", 70), ("expansion", 9), ("routing", 40)] {
        let mut shared = 0;
        for seed in 1..4 {
            let plan = api::generate(planner, Some(size), seed).unwrap();
            let alone = solve(&plan, "best");
            let (threads, known_optimum) = (2 + seed as usize % 2, Some(alone.tables));
            let options = options! { threads: threads, known_optimum: known_optimum, ..options("best") };
            let (outcome, has_joined) = solve_in_team(&Source::Plan(plan), &options);
            assert_proves(&outcome, alone.objective);
            shared += u32::from(has_joined);
        }
        assert!(shared > 0, "no helper joined a tree of {planner}");
    }
}
