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

/// Those that keep a stream's terms. A link's delay is its number.
fn allowed_paths(ends: [usize; 2], terms: Terms) -> Vec<Vec<usize>> {
    let paths =
        [&ends[1..], terms.other_ends].concat().into_iter().flat_map(|end| all_paths(ends[0], end, &[]));
    paths.filter(|path| path.iter().sum::<usize>() as f64 <= terms.max_delay).collect()
}

/// Two numbers for each link, of which only a duplex one uses both.
fn channels(start: usize, path: &[usize], is_duplex: bool) -> Vec<usize> {
    let nodes = Graph::new(NODES, LINKS).nodes_along(start, path);
    path.iter()
        .zip(nodes)
        .map(|(&link, node)| 2 * link + usize::from(is_duplex && LINKS[link][0] != node))
        .collect()
}

fn random_period(rule: Rule, has_terms: bool, rng: &mut Rng) -> Period<'static> {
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
        let mut terms = Terms::default();
        if has_terms {
            terms.max_delay = [7.0, 10.0, f64::INFINITY][below(3)];
            terms.other_ends =
                if from != 2 && rule != Rule::HitMovesWhole && below(3) == 0 { &[2] } else { &[] };
        }
        let (paths, amount) = (allowed_paths(ends, terms), 1.0 + below(6) as f64);
        let links = paths[below(paths.len())].clone();
        let backup = (has_terms && below(4) == 0).then(|| &*paths[below(paths.len())].clone().leak());
        let taken = links.iter().chain(backup.unwrap_or_default());
        taken.for_each(|&link| period.residuals[link].take(amount, -1.0));
        period.streams.push(Stream { terms, backup, ..Stream::new(ends, amount, links) });
    }
    period
}

fn least_lost(period: &Period, rule: Rule, is_duplex: bool, is_down: impl Fn(&usize) -> bool) -> f64 {
    let mut problem = Problem::new(OptimizationDirection::Maximize);
    let mut residuals = Vec::from_iter(period.residuals.iter().flat_map(|&residual| [residual; 2]));
    let (mut users, mut moved) = (vec![Vec::new(); residuals.len()], 0.0);
    for Stream { ends, amount, links, terms, backup } in &period.streams {
        let (channels, is_hit) =
            (|path: &[usize]| channels(ends[0], path, is_duplex), links.iter().any(&is_down));
        if backup.is_some() || rule != Rule::AllMove && !is_hit {
            let taken = [channels(links), channels(backup.unwrap_or_default())].concat();
            taken.into_iter().for_each(|channel| residuals[channel].take(*amount, 1.0));
            moved += if is_hit && backup.is_some_and(|backup| backup.iter().any(&is_down)) {
                *amount
            } else {
                0.0
            };
            continue;
        }
        moved += amount;
        let mut shares = vec![(problem.add_var(0.0, (0.0, 1.0)), 1.0)];
        for path in allowed_paths(*ends, *terms).into_iter().filter(|path| !path.iter().any(&is_down)) {
            let share = match rule {
                Rule::HitMovesWhole => problem.add_binary_var(*amount),
                _ => problem.add_var(*amount, (0.0, 1.0)),
            };
            channels(&path).into_iter().for_each(|channel| users[channel].push((share, *amount)));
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
        for seed in 0..600 {
            let rng = &mut rng(seed);
            let periods = vec![random_period(rule, seed >= 300, rng), random_period(rule, seed >= 300, rng)];
            let (is_duplex, delays) = (seed >= 450, (0..LINKS.len()).map(|link| link as f64).collect());
            let exposure = Exposure::new(Graph::new(NODES, LINKS), "links", 0..LINKS.len());
            let rerouting =
                Rerouting::new(exposure.duplex(is_duplex).with_delays(delays), periods.clone(), rule);
            let (link, node) =
                (seed as usize % LINKS.len(), (seed % 3 == 0).then_some(seed as usize % NODES));
            let is_down =
                |&other: &usize| other == link || node.is_some_and(|node| LINKS[other].contains(&node));
            let truth =
                periods.iter().map(|period| least_lost(period, rule, is_duplex, is_down)).fold(0.0, f64::max);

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
