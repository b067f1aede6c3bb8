//! Random small networks, against a program over all their paths in microlp.

use microlp::ComparisonOp::Le;
use microlp::{OptimizationDirection, Problem, SolveOutcome};
use rand::RngExt;
use trunkline_core::contract::{Resilience, Row};
use trunkline_core::graph::Graph;
use trunkline_run::{Rng, Run};
use trunkline_testing::{assert_close, rng};

use super::*;

const NODES: usize = 5;
const LINKS: [[usize; 2]; 8] = [[0, 1], [1, 2], [2, 3], [3, 4], [4, 0], [0, 2], [3, 1], [1, 0]];

fn all_paths(at: usize, to: usize, passed: &[usize]) -> Vec<Vec<usize>> {
    if at == to {
        return vec![Vec::new()];
    }
    let steps = LINKS
        .iter()
        .enumerate()
        .filter(|(_, ends)| ends.contains(&at))
        .map(|(link, [a, b])| (link, a + b - at));
    let onward = |(link, next)| {
        all_paths(next, to, &[passed, &[at]].concat())
            .into_iter()
            .map(move |rest| [vec![link], rest].concat())
    };
    steps.filter(|(_, next)| !passed.contains(next)).flat_map(onward).collect()
}

fn random_period(rule: Rule, rng: &mut Rng) -> Period<'static> {
    let mut below = |count: usize| rng.random_range(0..count as u32) as usize;
    let mut residual = |_| {
        let paths =
            if rule == Rule::HitMovesWhole && below(2) == 0 { below(3) as f64 } else { f64::INFINITY };
        Residual { amount: below(9) as f64, paths }
    };
    let mut period = Period { residuals: LINKS.map(&mut residual).into(), streams: Vec::new() };
    for _ in 0..7 {
        let from = below(NODES);
        let ends = [from, (from + 1 + below(NODES - 1)) % NODES];
        let (mut paths, amount) = (all_paths(ends[0], ends[1], &[]), 1.0 + below(6) as f64);
        let links = paths.swap_remove(below(paths.len()));
        links.iter().for_each(|&link| period.residuals[link].take(amount, -1.0));
        period.streams.push(Stream { ends, amount, links: links.into() });
    }
    period
}

fn least_lost(period: &Period, rule: Rule, is_down: impl Fn(&usize) -> bool) -> f64 {
    let mut problem = Problem::new(OptimizationDirection::Maximize);
    let (mut residuals, mut users, mut moved) =
        (period.residuals.clone(), vec![Vec::new(); LINKS.len()], 0.0);
    for Stream { ends, amount, links } in &period.streams {
        if rule != Rule::AllMove && !links.iter().any(&is_down) {
            links.iter().for_each(|&link| residuals[link].take(*amount, 1.0));
            continue;
        }
        moved += amount;
        let mut shares = vec![(problem.add_var(0.0, (0.0, 1.0)), 1.0)];
        for path in all_paths(ends[0], ends[1], &[]).into_iter().filter(|path| !path.iter().any(&is_down)) {
            let share = match rule {
                Rule::HitMovesWhole => problem.add_binary_var(*amount),
                _ => problem.add_var(*amount, (0.0, 1.0)),
            };
            path.iter().for_each(|&link| users[link].push((share, *amount)));
            shares.push((share, 1.0));
        }
        problem.add_constraint(shares, Le, 1.0);
    }
    for (residual, users) in residuals.iter().zip(users).filter(|(_, users)| !users.is_empty()) {
        if residual.paths.is_finite() {
            problem.add_constraint(users.iter().map(|&(share, _)| (share, 1.0)), Le, residual.paths);
        }
        problem.add_constraint(users, Le, residual.amount);
    }
    let Ok(SolveOutcome::Solution(solution)) = problem.solve() else { panic!("microlp gave no verdict") };
    moved - solution.objective()
}

#[test]
fn the_quick_answer_brackets_the_truth_and_the_thorough_one_meets_it() {
    for rule in [Rule::HitMovesWhole, Rule::HitMoves, Rule::AllMove] {
        let (mut improved, mut proved_at_once) = (0, 0);
        for seed in 0..300 {
            let rng = &mut rng(seed);
            let periods = vec![random_period(rule, rng), random_period(rule, rng)];
            let exposure = Exposure::new(Graph::new(NODES, LINKS), "links", 0..LINKS.len());
            let rerouting = Rerouting::new(exposure, periods.clone(), rule);
            let (link, node) =
                (seed as usize % LINKS.len(), (seed % 3 == 0).then_some(seed as usize % NODES));
            let is_down =
                |&other: &usize| other == link || node.is_some_and(|node| LINKS[other].contains(&node));
            let truth = periods.iter().map(|period| least_lost(period, rule, is_down)).fold(0.0, f64::max);

            let down = [Row::all("links", [link]), Row::all("nodes", node)].concat();
            let quick = rerouting.damage(&down, None);
            assert!(
                [quick.least_lost - 1e-6, truth, quick.lost + 1e-6].is_sorted(),
                "{rule:?} {seed}: {truth} {quick:?}"
            );
            let thorough = rerouting.damage(&down, Some(&Run::unlimited()));
            assert_close(thorough.lost, truth);
            assert_eq!(thorough.least_lost, thorough.lost);
            improved += usize::from(thorough.lost < quick.lost);
            proved_at_once += usize::from(quick.least_lost == quick.lost && truth > 0.5);
        }
        assert!(improved > 0 && proved_at_once > 5, "{rule:?}: {improved} {proved_at_once}");
    }
}
