//! Pinned paths and locked trunks.

use trunkline_core::graph::{Hop, ShortestPaths};
use trunkline_run::Stopped;
use trunkline_run::order::Order;

use super::finder::Finder;
use super::network::Network;
use super::solution::PartialSolution;
use super::terms::Terms;
use crate::Path;

/// For each trunk that is locked in, how many of the least detours through it are tried.
const MAX_DETOURS_TRIED: usize = 200;

/// The pinned circuits on their paths, but for those that need a backup too.
pub fn pin<'a>(network: &'a Network<'a>) -> PartialSolution<'a> {
    let mut solution = PartialSolution::empty(network);
    for circuit in (0..network.sizes.len()).filter(|&circuit| network.is_fixed(circuit)) {
        let Terms { ends: [start, _], pin, .. } = network.terms(circuit);
        solution.place(circuit, network.channels_along(start, pin.unwrap_or_default()));
    }
    solution
}

/// Routes a circuit over each empty trunk that is locked in, by a small detour. Failure proves nothing.
pub async fn cover_locked_trunks(
    mut solution: PartialSolution<'_>,
) -> Result<Option<PartialSolution<'_>>, Stopped> {
    for trunk in solution.network.trunks() {
        if solution.lacks_circuit(trunk) {
            let Some((circuit, path)) = least_detour(&solution, trunk).await? else { return Ok(None) };
            solution.place(circuit, path);
        }
    }
    Ok(Some(solution))
}

async fn least_detour(
    solution: &PartialSolution<'_>,
    trunk: usize,
) -> Result<Option<(usize, Path)>, Stopped> {
    let network = solution.network;
    let ends = network.graph.ends(trunk);
    let mut trees = ends.map(|_| ShortestPaths::new(&network.graph));
    for (tree, end) in trees.iter_mut().zip(ends) {
        network
            .grow(tree, end, |other| {
                if network.trunk(other) == trunk { f64::INFINITY } else { network.delays[other] }
            })
            .await?;
    }
    let ways: Vec<_> = (solution.unrouted().into_iter())
        .flat_map(|circuit| [(circuit, 0), (circuit, 1)])
        .filter(|&(circuit, side)| {
            solution.can_carry(network.leaving(Hop { edge: trunk, node: ends[side] }), circuit)
        })
        .collect();
    let saving = |&(circuit, side): &(usize, usize)| {
        let [from, to] = network.ends(circuit);
        network.least_delays[circuit] - trees[side].distance(from) - trees[1 - side].distance(to)
    };
    let mut ranked: Vec<_> = ways.iter().map(saving).zip(0..ways.len()).collect();
    ranked.order_by(|a, b| b.0.total_cmp(&a.0));
    let mut finder = Finder::new(network);
    for (_, way) in ranked.into_iter().take(MAX_DETOURS_TRIED) {
        let (circuit, side) = ways[way];
        network.spend(2 * network.trunks().len() + ways.len() / MAX_DETOURS_TRIED).await?;
        if let Some(path) =
            path_through(solution, circuit, ends[side], Hop { edge: trunk, node: ends[1 - side] })
            && let Some(route) = complete(solution, circuit, path, &mut finder).await?
        {
            return Ok(Some((circuit, route)));
        }
    }
    Ok(None)
}

/// A route that keeps a circuit's terms and has room, with this as its path or its backup.
async fn complete(
    solution: &PartialSolution<'_>,
    circuit: usize,
    path: Path,
    finder: &mut Finder<'_>,
) -> Result<Option<Path>, Stopped> {
    let (network, terms) = (solution.network, solution.network.terms(circuit));
    let trunks = network.trunks_of(&path);
    let route = match terms.pin {
        Some(pin) if pin != trunks => terms.admit(network, [pin, &trunks]),
        _ if !terms.is_protected => terms.admit(network, [&trunks, &[]]),
        _ => {
            let length = |channel| {
                if solution.can_carry(channel, circuit) { network.delays[channel] } else { f64::INFINITY }
            };
            let found = finder.shortest(Terms { pin: Some(&trunks), ..terms }, length).await?;
            found.route.map(|route| terms.join(network, terms.split(network, &route)))
        }
    };
    Ok(route.filter(|route| route.iter().all(|&channel| solution.can_carry(channel, circuit))))
}

/// The fastest way to `entry`, then `crossing`, then the fastest way on that meets no node again.
fn path_through(solution: &PartialSolution, circuit: usize, entry: usize, crossing: Hop) -> Option<Path> {
    let network = solution.network;
    let [from, to] = network.ends(circuit);
    let mut tree = ShortestPaths::new(&network.graph);
    let mut leg = |start: usize, end: usize, avoided: &[usize]| {
        let is_open =
            |hop: Hop| solution.can_carry(network.leaving(hop), circuit) && !avoided.contains(&hop.node);
        tree.grow(end, |hop| if is_open(hop) { network.trunk_delays[hop.edge] } else { f64::INFINITY });
        let reached = tree.distance(start).is_finite() && !avoided.contains(&end);
        reached.then(|| {
            (
                Path::from_iter(network.path_from(&tree, start)),
                tree.path_from(start).map(|hop| hop.node).chain([start]).collect::<Vec<_>>(),
            )
        })
    };
    let (first, visited) = leg(from, entry, &[crossing.node, to])?;
    let (second, _) = leg(crossing.node, to, &visited)?;
    Some([first, vec![network.arriving(crossing)], second].concat())
}
