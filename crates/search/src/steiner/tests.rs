use petgraph::unionfind::UnionFind;
use rand::RngExt;
use trunkline_core::graph::{Forest, Graph};
use trunkline_run::order::Order;
use trunkline_run::{Run, seeded};

use super::ascent::{Cut, Duals, ascend};
use super::bound_tests::Bounds;
use super::cutting_planes::CutLp;
use super::distance_tests::reduce;
use super::reducer::Reduced;
use super::swaps::Swaps;
use super::*;
use crate::exact::Scope;
use crate::knapsack::Knapsack;
use crate::tree::{Cutoff, Parameters};

/// With ties, free and barred edges, loops and parallel edges. One in three has only terminals and no other prizes.
fn random_problem(seed: u64) -> Problem {
    let mut rng = seeded(seed);
    let mut below = |limit: usize| rng.random_range(0..limit as u32) as usize;
    let (nodes, spread) = (6 + below(8), [2, 4, 30][below(3)]);
    let ends = Vec::from_iter((0..nodes * (3 + below(5)) / 2).map(|_| [below(nodes), below(nodes)]));
    let cost = |_| match below(40) {
        0 => 0.0,
        1 => f64::INFINITY,
        _ => (2 + below(spread)) as f64 * if seed.is_multiple_of(2) { 1.0 } else { 0.37 },
    };
    let costs = (0..ends.len()).map(cost).collect();
    let prize = |node| match below(10) {
        _ if node == 0 => f64::INFINITY,
        0..4 if seed.is_multiple_of(3) => f64::INFINITY,
        0 => f64::INFINITY,
        1..6 if !seed.is_multiple_of(3) => below(2 + spread) as f64,
        _ => 0.0,
    };
    Problem {
        prizes: (0..nodes).map(prize).collect(),
        graph: Graph::new(nodes, ends),
        costs,
        root: 0,
        offset: 3.0,
    }
}

/// The least spanning tree of every set of nodes.
fn brute_force(problem: &Problem) -> f64 {
    let mut edges = Vec::from_iter(problem.edges());
    edges.order_by(|&a, &b| problem.costs[a].total_cmp(&problem.costs[b]));
    let cost = |set: u32| {
        let has = |node: usize| set >> node & 1 == 1;
        let mut total: f64 =
            problem.nodes().filter(|&node| !has(node)).map(|node| problem.prizes[node]).sum();
        let (mut parts, mut count) = (UnionFind::new(problem.prizes.len()), 1);
        for &edge in edges.iter().take_while(|_| total.is_finite()).collect::<Vec<_>>() {
            let [a, b] = problem.graph.ends(edge);
            if has(a) && has(b) && parts.union(a, b) {
                (total, count) = (total + problem.costs[edge], count + 1);
            }
        }
        if count == set.count_ones() { total } else { f64::INFINITY }
    };
    problem.offset + (1..1 << problem.prizes.len()).map(cost).fold(f64::INFINITY, f64::min)
}

#[track_caller]
fn assert_same(actual: f64, expected: f64, seed: u64) {
    assert!(
        actual == expected || (actual - expected).abs() < 1e-7,
        "seed {seed}: {actual} is not {expected}"
    );
}

fn assert_solves(problem: &Problem, optimum: f64, seed: u64) -> u32 {
    let search = Knapsack::random(seed).search();
    let (mut solver, mut depth) = (Solver::new(problem.clone(), true, &search, seeded(seed)), 0);
    while let Some(progress) = search.run.complete(solver.step()).unwrap() {
        assert!(solver.bound() <= optimum + 1e-7, "seed {seed}");
        depth = depth.max(progress.depth);
    }
    let Solution { edges, cost } = solver.solution();
    assert_same(*cost, optimum, seed);
    assert_same(solver.bound(), optimum, seed);
    let parts = problem.graph.components_over(|edge| edges.contains(&edge));
    let lost =
        problem.nodes().filter(|&node| parts[node] != parts[problem.root]).map(|node| problem.prizes[node]);
    assert_same(
        problem.offset + lost.chain(edges.iter().map(|&edge| problem.costs[edge])).sum::<f64>(),
        optimum,
        seed,
    );
    depth
}

fn lp_duals(problem: &Problem, root: usize, cuts: Vec<Cut>) -> Duals {
    let (mut lp, run) = (CutLp::new(problem, root, cuts), Run::unlimited());
    while run.complete(lp.solve(u64::MAX, &run)).unwrap() && run.complete(lp.separate(problem, &run)).unwrap()
    {
    }
    lp.duals(problem)
}

/// Each test is held against the optimum by itself, since a heuristic that finds it would hide a wrong one.
#[test]
fn every_reduction_keeps_the_optimum_and_the_solver_proves_it() {
    let run = Run::unlimited();
    for seed in 0..3_000 {
        let problem = random_problem(seed);
        let (optimum, first) = (brute_force(&problem), Reduced::of(&problem));
        assert_same(brute_force(&first.problem), optimum, seed);
        assert_same(brute_force(&run.complete(reduce(first.clone(), &run)).unwrap().problem), optimum, seed);
        for root in first.problem.terminals().filter(|_| optimum.is_finite()) {
            let mut cuts = Vec::new();
            let ascended = run
                .complete(ascend(&first.problem, root, None, f64::INFINITY, Some(&mut cuts), &run))
                .unwrap();
            let of_lp = lp_duals(&first.problem, root, if seed % 2 == 0 { cuts } else { Vec::new() });
            assert!(ascended.bound <= of_lp.bound + 1e-2 && of_lp.bound <= optimum + 1e-7, "seed {seed}");
            let cutoff = Cutoff::new(&Parameters::new(Scope::Restricted), Some(optimum + 1e-3), 0.0);
            for duals in [ascended, of_lp] {
                let (fixed, _) = Bounds::new(&first.problem, &duals).fix(&first, cutoff);
                assert_same(brute_force(&fixed.problem), optimum, seed);
            }
        }
        assert_solves(&problem, optimum, seed);
    }
}

/// Covering problems leave the ascent a gap. Terminals hang from three of ten hubs, which all hang from the root.
#[test]
fn branching_closes_what_the_ascent_leaves_open() {
    const HUBS: usize = 10;
    let mut branched = 0;
    for seed in 0..40 {
        let mut rng = seeded(seed);
        let covers =
            Vec::from_iter((0..40).map(|_| [(); 3].map(|()| rng.random_range(1..=HUBS as u32) as usize)));
        let prices = Vec::from_iter((0..HUBS).map(|_| f64::from(rng.random_range(10..13))));
        let spokes = covers.iter().zip(HUBS + 1..).flat_map(|(hubs, node)| hubs.map(|hub| [hub, node]));
        let graph = Graph::new(1 + HUBS + covers.len(), (1..=HUBS).map(|hub| [0, hub]).chain(spokes));
        let costs = prices.iter().copied().chain([100.0; 120]).collect();
        let prizes = (0..graph.node_count())
            .map(|node| if (1..=HUBS).contains(&node) { 0.0 } else { f64::INFINITY })
            .collect();
        let has = |set: u32, hub: usize| set >> (hub - 1) & 1 == 1;
        let covering =
            (0..1 << HUBS).filter(|&set| covers.iter().all(|hubs| hubs.iter().any(|&hub| has(set, hub))));
        let price = |set| (1..=HUBS).filter(|&hub| has(set, hub)).map(|hub| prices[hub - 1]).sum::<f64>();
        let optimum = 4_000.0 + covering.map(price).fold(f64::INFINITY, f64::min);
        branched += u32::from(
            assert_solves(&Problem { graph, costs, prizes, root: 0, offset: 0.0 }, optimum, seed) > 0,
        );
    }
    assert!(branched > 10, "{branched}");
}

fn shortest_paths(problem: &Problem, roots: &[usize]) -> Forest {
    Forest::grow(&problem.graph, roots, |_| false, |edge| problem.costs[edge])
}

#[test]
fn the_best_customers_at_any_price_are_a_prefix_of_the_order() {
    for seed in 0..300 {
        let (problem, mut rng) = (random_problem(seed), seeded(!seed));
        let forest = shortest_paths(&problem, &[0, 1]);
        let customer = |&node| Customer {
            node,
            cost: f64::from(rng.random_range(-4..9)),
            weight: f64::from(rng.random_range(1..4)),
        };
        let customers = Vec::from_iter(forest.order.iter().rev().take(8).map(customer));
        let order = joining_order(&forest, |edge| problem.costs[edge], &customers);
        assert_eq!(order.len(), customers.len());
        for price in [0.0, 1.5, 3.0, 7.0, 20.0] {
            let net = |chosen: &[usize]| {
                let is_needed = |top| chosen.iter().any(|&index| forest.is_below(customers[index].node, top));
                let edges = forest
                    .downward()
                    .filter(|&(node, _)| is_needed(node))
                    .map(|(_, up)| problem.costs[up.edge]);
                edges
                    .chain(
                        chosen.iter().map(|&index| customers[index].cost - price * customers[index].weight),
                    )
                    .sum::<f64>()
            };
            let subsets = (0..1 << order.len())
                .map(|set| net(&Vec::from_iter((0..8).filter(|index| set >> index & 1 == 1))));
            let of_prefixes =
                (0..=order.len()).map(|count| net(&order[..count])).fold(f64::INFINITY, f64::min);
            assert_same(of_prefixes, subsets.fold(f64::INFINITY, f64::min), seed);
        }
    }
}

#[test]
fn swaps_only_lower_the_cost_and_keep_the_reach_and_the_pins() {
    let (run, mut lowered) = (Run::unlimited(), 0);
    for seed in 0..500 {
        let (problem, roots) = (random_problem(seed), [0, 1]);
        let start = shortest_paths(&problem, &roots);
        let demands = Vec::from_iter(
            problem.nodes().map(|node| (start.has(node) && node % 3 > 0).then_some(node as f64)),
        );
        let pinned = start.downward().next_back().map(|(_, up)| up.edge);
        let cost = |edge: usize, load: f64| problem.costs[edge] * (4.0 + load.sqrt());
        let deepest = |forest: &Forest| {
            let depths = forest.depths(|edge| problem.costs[edge]);
            problem
                .nodes()
                .filter(|&node| demands[node].is_some())
                .map(|node| depths[node])
                .fold(0.0, f64::max)
        };
        let total = |forest: &Forest| {
            let load = |top: usize| {
                forest.subtree(top).iter().filter_map(|&node| demands[node]).reduce(|a, b| a + b)
            };
            forest.downward().filter_map(|(node, up)| Some(cost(up.edge, load(node)?))).sum::<f64>()
        };
        let (reach, is_pinned) = (1.3 * deepest(&start), |edge| Some(edge) == pinned);
        let swaps = Swaps {
            graph: &problem.graph,
            roots: &roots,
            demands: &demands,
            cost: &cost,
            is_pinned: &is_pinned,
            reach: Some((&problem.costs, reach)),
        };
        let end = run.complete(swaps.improve(start.clone(), 9, &mut seeded(seed), &run)).unwrap();
        assert!(total(&end) <= total(&start) + 1e-9 && deepest(&end) <= reach, "seed {seed}");
        assert!(pinned.is_none() || end.downward().any(|(_, up)| is_pinned(up.edge)), "seed {seed}");
        lowered += u32::from(total(&end) < total(&start) - 1e-9);
    }
    assert!(lowered > 100, "{lowered}");
}
