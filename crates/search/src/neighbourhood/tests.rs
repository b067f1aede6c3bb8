use super::*;
use crate::knapsack::{ITEMS, Knapsack};

/// Frees the first items, and enumerates them unless they are too many.
struct Prefixes<'a> {
    plan: &'a Knapsack,
    search: &'a Search<Knapsack>,
    max_solved: usize,
    /// Each round's size, and the failures before it.
    rounds: Vec<(usize, u64)>,
}

impl Neighbourhoods<Knapsack> for Prefixes<'_> {
    type Part = usize;

    fn choose(&mut self, _: &u32, size: f64) -> usize {
        size as usize
    }

    async fn solve(&mut self, items: usize, incumbent: &u32, failures: u64) -> Result<Effort, Stopped> {
        self.rounds.push((items, failures));
        let is_exhausted = items <= self.max_solved;
        let designs = (0..1 << items).filter(|_| is_exhausted).map(|free| incumbent >> items << items | free);
        for design in designs.filter(|design| self.plan.evaluate(design).is_ok()) {
            self.search.offer(design);
        }
        Ok(Effort { is_exhausted, work: 10.0 })
    }
}

const SIZES: Sizes = Sizes { first: 1.0, min: 1.0, max: ITEMS as f64, step: 1.0, share: 0.25 };

/// The rounds, and whether they reached the optimum.
fn run(sizes: Sizes, max_solved: usize, budget: Budget) -> (Vec<(usize, u64)>, bool) {
    let plan = Knapsack::random(0);
    let search = plan.search();
    search.offer(0);
    let mut prefixes = Prefixes { plan: &plan, search: &search, max_solved, rounds: Vec::new() };
    let work = search.run.complete(Lns::new(sizes).run(&mut prefixes, budget, &search));
    assert_eq!(work, Ok(10.0 * prefixes.rounds.len() as f64));
    (prefixes.rounds, search.objective() == Some(plan.best_value()))
}

fn sizes_of(rounds: &[(usize, u64)]) -> Vec<usize> {
    rounds.iter().map(|round| round.0).collect()
}

#[test]
fn the_size_follows_what_can_be_solved() {
    let (rounds, is_optimal) = run(SIZES, ITEMS, Budget::rounds(9));
    assert_eq!((sizes_of(&rounds), is_optimal), (vec![1, 2, 3, 4, 6, 8, 11, 12, 12], true));
    assert_eq!(sizes_of(&run(SIZES, 6, Budget::rounds(9)).0), [1, 2, 3, 4, 6, 8, 6, 8, 6]);
    assert_eq!(sizes_of(&run(Sizes { first: 3.0, ..SIZES }, 0, Budget::rounds(4)).0), [3, 2, 1, 1]);
}

#[test]
fn rounds_end_with_their_work_or_after_failures_in_a_row() {
    assert_eq!(run(SIZES, ITEMS, Budget::work(25.0)).0.len(), 3);
    let budget = Budget { failures: 2, ..Budget::rounds(100) };
    assert_eq!(run(Sizes::fixed(2.0), 2, budget).0, [(2, 0), (2, 0), (2, 1)]);
    assert_eq!(run(Sizes { first: 3.0, ..SIZES }, 2, budget).0, [(3, 0), (2, 1), (3, 0), (2, 1)]);
}

#[test]
fn a_plan_below_the_least_size_has_no_rounds() {
    assert_eq!(run(Sizes { max: 0.0, ..SIZES }, ITEMS, Budget::rounds(9)).0, []);
}
