//! Simulated annealing on whole routes: shrink a ring, offer some of its neighbours, and reroute greedily.

use rand::RngExt;
use rand::seq::{IndexedRandom, SliceRandom};

use super::Step;
use super::greedy::{Flows, fill, members};
use crate::contract::{Lock, Search};
use crate::planners::rings::Rings;
use crate::planners::rings::network::{Channel, Network, Path};
use crate::run::{Rng, Stopped};

const MOVES_PER_RING: usize = 80;
const MOST_MOVES: usize = 10_000;
/// The first and the last temperature, as shares of the cost per built unit of ring.
const HOT: f64 = 0.4;
const COLD: f64 = 0.03;
const MOST_OFFERED: u32 = 2;
/// The share of the other flows that is rerouted too, and of those on a ring that touches the shrunk one.
const STIRRED: f64 = 0.03;
const STIRRED_NEARBY: f64 = 0.25;

/// One cooling, from the sizes of the best design.
pub async fn cool(network: &Network<'_>, rng: &mut Rng, search: &Search<Rings>) -> Result<(), Stopped> {
    let (rings, mut order) = (&network.plan.rings, members(network));
    let Some(start) = search.best() else { return Ok(()) };
    let Some(mut flows) = fill(network, &start.sizes, None, Vec::new(), &order, search).await? else {
        return Ok(());
    };
    let mut sizes = network.sizes(&flows);
    let mut cost = price(network, &sizes, &flows);
    let unit_cost = cost / sizes.iter().map(|&size| f64::from(size)).sum::<f64>();
    let moves = (MOVES_PER_RING * rings.len()).min(MOST_MOVES);
    search.trace(|| Step::Anneal { moves });
    for done in 0..moves {
        search.checkpoint().await?;
        let shrinkable: Vec<_> =
            (0..rings.len()).filter(|&ring| sizes[ring] > u32::from(rings[ring].lock == Lock::In)).collect();
        let Some(&shrunk) = shrinkable.choose(rng) else { break };
        let touches = |ring: &usize| {
            *ring != shrunk && rings[*ring].nodes.iter().any(|node| rings[shrunk].nodes.contains(node))
        };
        let nearby: Vec<_> = (0..rings.len()).filter(touches).collect();
        let (mut offered, mut emptied) = (sizes.clone(), vec![shrunk]);
        offered[shrunk] -= 1;
        for _ in 0..rng.random_range(0..=MOST_OFFERED) {
            nearby.choose(rng).into_iter().for_each(|&ring| offered[ring] += 1);
        }
        if let Some(&second) = nearby.choose(rng).filter(|&&ring| sizes[ring] > 0) {
            offered[second] -= 1;
            emptied.push(second);
        }
        let mut stays = |path: &Path| {
            !takes(network, path, &emptied)
                && !rng.random_bool(if takes(network, path, &nearby) { STIRRED_NEARBY } else { STIRRED })
        };
        let kept = flows.iter().filter(|(path, _)| stays(path)).cloned().collect();
        order.shuffle(rng);
        let Some(new_flows) = fill(network, &offered, Some(shrunk), kept, &order, search).await? else {
            continue;
        };
        let new_sizes = network.sizes(&new_flows);
        let new_cost = price(network, &new_sizes, &new_flows);
        let temperature = unit_cost * HOT * libm::pow(COLD / HOT, done as f64 / moves as f64);
        if new_cost < cost - temperature * libm::log(rng.random_range(f64::EPSILON..1.0)) {
            (flows, sizes, cost) = (new_flows, new_sizes, new_cost);
            if search.objective().is_none_or(|best| cost < best) {
                search.offer(network.design(&flows));
            }
        }
    }
    Ok(())
}

fn takes(network: &Network, path: &Path, rings: &[usize]) -> bool {
    network.loads(path).any(
        |(channel, _)| matches!(network.channels[channel], Channel::Span { ring } if rings.contains(&ring)),
    )
}

fn price(network: &Network, sizes: &[u32], flows: &Flows) -> f64 {
    let plan = network.plan;
    let (mut cost, mut on_links) = (network.fixed_cost, vec![0u32; plan.links.len()]);
    for ((ring, &size), price) in plan.rings.iter().zip(sizes).zip(&network.ring_prices) {
        cost += f64::from(size) * price;
        ring.links.iter().for_each(|&link| on_links[link] += size);
    }
    let links = on_links
        .iter()
        .zip(&network.link_prices)
        .map(|(rings, price)| f64::from(rings.div_ceil(plan.rings_per_link)) * price);
    cost + links.chain(flows.iter().map(|(path, ds3)| f64::from(*ds3) * network.cost(path))).sum::<f64>()
}
