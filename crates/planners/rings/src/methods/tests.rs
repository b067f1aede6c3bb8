//! The stages that only large plans reach, on plans that are small enough to check.

use std::rc::Rc;

use rand::RngExt;
use trunkline::unstable::api;
use trunkline_core::contract::{Plan, Search};
use trunkline_core::graph::ShortestPaths;
use trunkline_run::Run;
use trunkline_solver::model::Sense;
use trunkline_testing::read;
use trunkline_testing::{self as testing, assert_close, options, solve};

use super::anneal::Annealer;
use super::best::solve_by_multipliers;
use super::greedy;
use super::loading::Loading;
use super::relaxation::Relaxation;
use super::router::{Request, Router};
use crate::Rings;
use crate::network::{Channel, Detail, Network};

/// Some have dual interworking, and some a little mesh.
fn small_plan(seed: u64) -> Plan {
    let interworking = ["single", "dual"][seed as usize % 2];
    let mut plan = api::generate("rings", Some(8), seed).unwrap().with_setting("interworking", interworking);
    for link in (0..4).filter(|_| seed.is_multiple_of(3)) {
        plan.tables["links"].set(link, "mesh_cost", 30_000.0.into());
        plan.tables["links"].set(link, "mesh_capacity", 10.0.into());
    }
    plan
}

fn plain_price(network: &Network, arc: usize, request: &Request) -> f64 {
    let arc = &network.arcs[arc];
    let full = arc.loads.iter().filter(|&&(channel, _)| request.loading.residual_capacity(channel) == 0);
    let growth = full.map(|&(channel, _)| match (network.channels[channel], request.growth) {
        (Channel::Span { ring }, Some(prices)) if prices[ring].is_finite() => {
            if request.loading.is_built(ring) || arc.boards.is_some() { prices[ring] } else { 0.0 }
        }
        _ => f64::INFINITY,
    });
    (arc.cost + network.tie_break()) * f64::from(request.ds3) + growth.sum::<f64>()
}

#[test]
fn the_router_agrees_with_plain_dijkstra_as_the_rings_fill() {
    let mut stranded = 0;
    for seed in 0..24 {
        let (plan, mut rng) = (read::<Rings>(&small_plan(seed)), testing::rng(seed));
        let network = Network::new(&plan, Detail::Full);
        let sizes = Vec::from_iter(plan.rings.iter().map(|_| u32::from(rng.random_bool(0.3))));
        let mut loading = Loading::new(&network, &sizes);
        let (mut router, mut plain) = (Router::new(&network), ShortestPaths::new(&network.graph));
        for (sink, member) in greedy::Greedy::new(&network).order {
            let price = |_| if rng.random_bool(0.2) { f64::INFINITY } else { rng.random_range(1e4..1e6) };
            let prices = Vec::from_iter(sizes.iter().map(price));
            let request =
                Request { loading: &loading, ds3: 5, growth: rng.random_bool(0.5).then_some(&prices) };
            plain.grow(sink, network.backwards(|arc| plain_price(&network, arc, &request)));
            let found = router.search(member.source, sink, &request);
            assert_eq!(found.is_finite(), plain.distance(member.source).is_finite(), "seed {seed}");
            if found.is_infinite() {
                stranded += 1;
                continue;
            }
            let path = router.path(member.demand, member.source, sink);
            assert_close(found, plain.distance(member.source));
            assert_close(found, path.arcs.iter().map(|&arc| plain_price(&network, arc, &request)).sum());
            loading.carry(&path, loading.amount(&path, 48));
        }
    }
    assert!((20..400).contains(&stranded), "{stranded}");
}

#[test]
fn annealing_and_the_bound_by_sizes_bracket_the_optimum() {
    let (mut greedy_excess, mut annealed_excess) = (0.0, 0.0);
    for seed in 0..6 {
        let plan = small_plan(seed);
        let optimum = solve(&plan, "best").objective.unwrap();
        let rings = Rc::new(read::<Rings>(&plan));
        let network = Network::new(&rings, Detail::Full);
        let search =
            Search::new(Rc::clone(&rings), Sense::Minimise, Run::unlimited(), options("best").goal());
        let stages = async {
            Relaxation::new(&network, &search).await?.bound_by_sizes(&search).await?;
            let first = greedy::complete(&network, &vec![0; rings.rings.len()], Vec::new(), &search).await?;
            search.offer(first.unwrap());
            greedy_excess += search.objective().unwrap() / optimum - 1.0;
            Annealer::new(&network).cool(&mut testing::rng(seed), &search).await
        };
        // A design that meets the bound stops the search.
        search.run.complete(stages).ok();
        let [bound, cost] = [search.bound(), search.objective()].map(|figure| figure.unwrap() / optimum);
        assert!((0.6..1.0 + 1e-9).contains(&bound), "seed {seed}: {bound}");
        annealed_excess += cost - 1.0;
    }
    assert!(annealed_excess < greedy_excess / 2.0, "{annealed_excess} against {greedy_excess}");
}

#[test]
fn the_multipliers_and_their_designs_bracket_the_optimum() {
    for seed in 0..12 {
        let plan = small_plan(seed).with_setting("growth", [1.0, 8.0][seed as usize / 6]);
        let optimum = solve(&plan, "best").objective.unwrap();
        let rings = Rc::new(read::<Rings>(&plan));
        let network = Network::new(&rings, Detail::Full);
        let search =
            Search::new(Rc::clone(&rings), Sense::Minimise, Run::unlimited(), options("best").goal());
        search.run.complete(solve_by_multipliers(&network, &vec![0; rings.rings.len()], &search)).ok();
        let [bound, cost] = [search.bound(), search.objective()].map(|figure| figure.unwrap() / optimum);
        assert!((0.8..1.0 + 1e-9).contains(&bound), "seed {seed}: {bound}");
        assert!((1.0 - 1e-4..1.15).contains(&cost), "seed {seed}: {cost}");
    }
}
