//! Random knapsacks, against brute force.

use std::rc::Rc;

use super::*;
use crate::knapsack::{ITEMS, Knapsack};

/// The first `depth` items are decided.
#[derive(Clone, Copy, Default, serde::Serialize, serde::Deserialize)]
struct Prefix {
    depth: usize,
    packed: u32,
    was_deferred: bool,
}

impl Node for Prefix {}

type KnapsackTree<'a> = Tree<'a, Knapsack, Prefix>;

/// Branches on the items in order, under the bound of the fractional knapsack.
struct Dantzig<'a> {
    plan: &'a Knapsack,
    search: &'a Search<Knapsack>,
    nodes: u32,
    most_open: usize,
    /// It is stopped in the middle of this node, counted from 1.
    stop_at: Option<u32>,
    plunges: bool,
    /// Each node of this depth is deferred once.
    deferred_depth: Option<usize>,
}

impl<'a> Dantzig<'a> {
    fn new(plan: &'a Knapsack, search: &'a Search<Knapsack>) -> Self {
        Self { plan, search, nodes: 0, most_open: 0, stop_at: None, plunges: false, deferred_depth: None }
    }

    fn tree(&self, parameters: Parameters) -> KnapsackTree<'a> {
        Tree::new(self.search, parameters, vec![Prefix::default()], self.plan.objective(1e4))
    }

    fn explore(&mut self, tree: &mut KnapsackTree, nodes: u64) {
        _ = self.search.run.complete(tree.explore(nodes, self));
    }

    fn solve(&mut self, parameters: Parameters) {
        self.explore(&mut self.tree(parameters), u64::MAX);
    }

    /// The value of the search's design, and its bound on any.
    fn result(&self) -> [Option<f64>; 2] {
        [self.search.objective(), self.search.bound()].map(|own| own.map(|own| self.plan.objective(own)))
    }

    fn bound(&self, node: Prefix) -> f64 {
        let (mut value, mut weight) = self.plan.totals(node.packed);
        for item in &self.plan.items[node.depth..] {
            let share = ((self.plan.capacity - weight) / item.1).clamp(0.0, 1.0);
            (value, weight) = (value + share * item.0, weight + share * item.1);
        }
        self.plan.objective(value)
    }
}

impl Brancher<Knapsack> for Dantzig<'_> {
    type Node = Prefix;

    async fn process(
        &mut self,
        node: Prefix,
        tree: &mut KnapsackTree<'_>,
    ) -> Result<Outcome<Prefix>, Stopped> {
        (self.nodes, self.most_open) = (self.nodes + 1, self.most_open.max(tree.open_count()));
        if self.plan.totals(node.packed).1 > self.plan.capacity {
            return Ok(Outcome::Solved);
        }
        tree.tighten(self.bound(node));
        if self.stop_at == Some(self.nodes) {
            return Err(Stopped);
        }
        if tree.is_cut_off(tree.node_bound()) {
            return Ok(Outcome::Closed);
        }
        if self.deferred_depth == Some(node.depth) && !node.was_deferred {
            return Ok(Outcome::Deferred(Prefix { was_deferred: true, ..node }));
        }
        self.search.offer(node.packed);
        if node.depth == ITEMS {
            return Ok(Outcome::Solved);
        }
        let child =
            |bit: u32| Prefix { depth: node.depth + 1, packed: node.packed | bit << node.depth, ..node };
        let mut children = vec![child(1)];
        if !tree.prune(self.bound(child(0))) {
            children.insert(0, child(0));
        }
        Ok(if self.plunges { Outcome::Plunged(children) } else { Outcome::Branched(children) })
    }
}

const NODE_BYTES: usize = super::open::ENTRY_BYTES;

fn whole() -> Parameters {
    Parameters::new(Scope::WholePlan)
}

/// Sums what `check` counts over plans of both senses. It is given a new search, and the best value.
fn over_plans(check: impl Fn(Dantzig, f64) -> u32) -> u32 {
    let plans = (0..40).map(Knapsack::random);
    plans.map(|plan| check(Dantzig::new(&plan, &plan.search()), plan.best_value())).sum()
}

#[test]
fn it_proves_the_optimum_and_a_step_in_the_objective_saves_nodes() {
    let nodes = |plunges, objective_step| {
        over_plans(|brancher, best| {
            let mut brancher = Dantzig { plunges, ..brancher };
            brancher.solve(Parameters { objective_step, ..whole() });
            assert_eq!(brancher.result(), [Some(best); 2]);
            brancher.nodes
        })
    };
    assert!(nodes(false, Some(1.0)) < nodes(false, None));
    assert!(nodes(true, Some(1.0)) < nodes(true, None));
}

#[test]
fn a_plunge_goes_on_past_better_bounds() {
    let plans_that_go_deeper = |plunges| {
        over_plans(|brancher, _| {
            let mut brancher = Dantzig { plunges, ..brancher };
            let (root, bound) = (Prefix { depth: 2, ..Prefix::default() }, brancher.plan.objective(1e4));
            let mut tree = Tree::new(brancher.search, whole(), vec![Prefix::default(), root], bound);
            brancher.explore(&mut tree, 1);
            u32::from(tree.open.pop().unwrap().0.depth == 3)
        })
    };
    assert_eq!([false, true].map(plans_that_go_deeper), [0, 40]);
}

#[test]
fn what_is_pruned_within_the_gap_stays_in_the_bound() {
    let short_of_the_optimum = over_plans(|mut brancher, best| {
        brancher.solve(Parameters { gap: 0.05, ..whole() });
        let [value, bound] = brancher.result().map(Option::unwrap);
        assert!(best <= bound && bound <= 1.05 * value);
        u32::from(value < best)
    });
    assert!(short_of_the_optimum > 0);
}

#[test]
fn the_bound_holds_after_a_stop_in_any_node() {
    for stop_at in 1..40 {
        over_plans(|brancher, best| {
            let mut brancher = Dantzig { stop_at: Some(stop_at), plunges: stop_at % 2 == 0, ..brancher };
            let mut tree = brancher.tree(whole());
            // The second goes on without the node that was stopped.
            for _ in 0..2 {
                brancher.explore(&mut tree, u64::MAX);
                assert!(brancher.result()[1].unwrap() >= best);
                assert!(brancher.plan.objective(tree.bound()) >= best);
            }
            0
        });
    }
}

#[test]
fn short_of_memory_it_goes_depth_first_and_still_proves() {
    let most_nodes = 2 * ITEMS + 4;
    let plans_over_the_cap = |max_bytes| {
        over_plans(|mut brancher, best| {
            brancher.solve(Parameters { max_bytes, ..whole() });
            assert_eq!((brancher.result(), brancher.search.obstacle.get()), ([Some(best); 2], None));
            u32::from(brancher.most_open > most_nodes)
        })
    };
    assert!(plans_over_the_cap(usize::MAX) > 0);
    assert_eq!(plans_over_the_cap(most_nodes * NODE_BYTES), 0);
}

#[test]
fn out_of_memory_it_gives_nodes_up_and_says_so() {
    over_plans(|mut brancher, best| {
        brancher.solve(Parameters { max_bytes: 2 * NODE_BYTES, ..whole() });
        assert!(brancher.result()[1].unwrap() > best && brancher.most_open <= 2);
        assert_eq!(brancher.search.obstacle.get(), Some(Obstacle::Memory));
        0
    });
}

#[test]
fn a_restricted_tree_gives_designs_but_no_bound() {
    over_plans(|mut brancher, best| {
        brancher.solve(Parameters::new(Scope::Restricted));
        assert_eq!(brancher.result(), [Some(best), None]);
        0
    });
}

#[test]
fn deferred_nodes_hold_the_bound_until_their_turn() {
    for resumes in [false, true] {
        over_plans(|brancher, best| {
            let mut brancher = Dantzig { deferred_depth: Some(3), ..brancher };
            let (mut tree, run) = (brancher.tree(whole()), &brancher.search.run);
            brancher.explore(&mut tree, u64::MAX);
            assert!(!tree.is_finished() && brancher.result()[1].unwrap() >= best);
            while !tree.is_finished() && !run.is_stopped() {
                match resumes {
                    true => tree.resume_deferred(),
                    false => assert_eq!(run.complete(tree.step_deferred(&mut brancher)), Ok(true)),
                }
                brancher.explore(&mut tree, u64::MAX);
            }
            assert_eq!(brancher.result(), [Some(best); 2]);
            0
        });
    }
}

/// How a team's search ended.
struct Shared {
    /// The lead's, as is the obstacle.
    result: [Option<f64>; 2],
    obstacle: Option<Obstacle>,
    nodes_of_helper: u32,
}

/// The searches take turns, a node at a time. The first helper is lost after so many turns in the shared tree.
fn share(plan: &Rc<Knapsack>, size: usize, of_helpers: Parameters, lost_after: u32) -> Shared {
    let searches = Vec::from_iter((0..size).map(|index| {
        let mut search = plan.search();
        search.run.team = trunkline_run::team::Team::new(index, size);
        search
    }));
    let mut branchers = Vec::from_iter(searches.iter().map(|search| Dantzig::new(plan, search)));
    let mut tasks = Vec::from_iter(branchers.iter_mut().enumerate().map(|(index, brancher)| {
        Box::pin(async move {
            let mut tree = brancher.tree(if index == 0 { whole() } else { of_helpers }).shared("items");
            while tree.step(brancher).await? {
                brancher.search.run.wait().await?;
            }
            Ok::<_, Stopped>(())
        })
    }));
    let (mut is_over, mut turns) = (vec![false; size], 0);
    for index in (0..size).cycle().take(100_000) {
        let search = &searches[index];
        is_over[index] = is_over[index] || search.run.advance(tasks[index].as_mut(), 1.0).is_ready();
        if is_over[0] {
            break;
        }
        let mail = search.run.team.take_mail();
        for other in &searches {
            search.best().into_iter().for_each(|design| _ = other.adopt(*design));
            mail.iter().for_each(|mail| other.run.team.deliver(mail.clone()));
        }
        turns += u32::from(index == 1 && search.run.team.is_sharing());
        if turns == lost_after && !std::mem::replace(&mut is_over[1], true) {
            searches[0].run.team.lose(1);
        }
        assert!(search.bound().is_none_or(|bound| plan.objective(bound) >= plan.best_value()));
    }
    assert!(is_over[0], "the lead still waits");
    drop(tasks);
    let obstacle = searches[0].obstacle.get();
    Shared { result: branchers[0].result(), obstacle, nodes_of_helper: branchers[1].nodes }
}

#[test]
fn a_shared_tree_has_a_valid_bound_at_every_message_and_ends_with_the_optimum() {
    let mut nodes_of_helpers = 0;
    for seed in 0..40 {
        let plan = Knapsack::random(seed);
        let shared = share(&plan, 2 + seed as usize % 2, whole(), u32::MAX);
        assert_eq!(shared.result, [Some(plan.best_value()); 2]);
        nodes_of_helpers += shared.nodes_of_helper;
    }
    assert!(nodes_of_helpers > 0);
}

#[test]
fn the_lead_ends_with_the_obstacle_of_a_helper_that_is_lost_or_out_of_memory() {
    let cramped = Parameters { max_bytes: 2 * NODE_BYTES, ..whole() };
    for (of_helpers, lost_after, obstacle) in
        [(whole(), 3, Obstacle::LostNodes), (cramped, u32::MAX, Obstacle::Memory)]
    {
        let ends = (0..40).map(|seed| share(&Knapsack::random(seed), 2, of_helpers, lost_after));
        let unproved = Vec::from_iter(ends.filter(|end| end.result[0] != end.result[1]));
        assert!(!unproved.is_empty() && unproved.iter().all(|end| end.obstacle == Some(obstacle)));
    }
}

#[test]
fn a_union_of_trees_proves_its_weakest_bound() {
    over_plans(|mut brancher, best| {
        let mut trees = [0, 1].map(|packed| {
            let (root, bound) =
                (Prefix { depth: 1, packed, ..Prefix::default() }, brancher.plan.objective(1e4));
            Tree::new(brancher.search, Parameters::new(Scope::Restricted), vec![root], bound)
        });
        for (index, expected) in [(0, 1e4), (1, best)] {
            brancher.explore(&mut trees[index], u64::MAX);
            prove_union(&trees.each_ref());
            assert_eq!(brancher.result()[1], Some(expected));
        }
        0
    });
}
