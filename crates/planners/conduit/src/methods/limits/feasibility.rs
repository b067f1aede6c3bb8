//! Whether the limits can be kept at all, with every hub open and conduit everywhere.

use trunkline_core::contract::{Reason, Search, listed, shorten, tidy};
use trunkline_run::Stopped;
use trunkline_solver::mip::{self, MipOptions, MipStatus, NoHooks};
use trunkline_solver::model::{Constraint, Model, Sense, Variable};

use super::assignment::direct_homes;
use crate::Conduit;
use crate::model::share_of_limit;
use crate::network::{Network, is_within};

/// For each user a hub, such that all limits are kept. If there is no such choice, it refutes the plan.
pub async fn possible_homes(network: &Network<'_>, search: &Search<Conduit>) -> Result<Vec<usize>, Stopped> {
    if let Some(reason) = out_of_reach(network).or_else(|| too_large(network)).or_else(|| too_much(network)) {
        return Err(search.refute(vec![reason]));
    }
    if let Some(homes) = direct_homes(network, &Vec::from_iter(0..network.hubs.len())) {
        return Ok(homes);
    }
    let (model, hubs) = packing(network);
    let result = mip::solve(&model, &MipOptions::default(), &mut NoHooks, &search.run).await;
    if result.status == MipStatus::Infeasible {
        let text = "The hubs have enough capacity in all, but each user needs a single one within its reach, and no \
                    such choice fits. Raise a capacity or the reach, or add a hub.";
        return Err(
            search.refute(vec![Reason::new(text).rows("nodes", network.hubs.iter().map(|hub| hub.node))])
        );
    }
    let (values, _) = result.solution.ok_or(Stopped)?;
    Ok(hubs.into_iter().zip(values).filter(|&(_, value)| value > 0.5).map(|(hub, _)| hub).collect())
}

/// With the hub of each variable. They come user by user.
fn packing(network: &Network) -> (Model, Vec<usize>) {
    let (mut model, mut hubs) = (Model::new(Sense::Minimise), Vec::new());
    let mut loads = vec![Vec::new(); network.hubs.len()];
    for &user in &network.users {
        let first = hubs.len();
        for hub in (0..loads.len()).filter(|&hub| network.can_serve(hub, user)) {
            loads[hub].push((
                model.add_variable(Variable::binary(0.0)),
                share_of_limit(user.1, network.hubs[hub].capacity),
            ));
            hubs.push(hub);
        }
        model.add_constraint(Constraint::equal((first..hubs.len()).map(|home| (home, 1.0)), 1.0));
    }
    model.constraints.extend(loads.into_iter().map(|terms| Constraint::at_most(terms, 1.0)));
    (model, hubs)
}

fn out_of_reach(network: &Network) -> Option<Reason> {
    let nearest = |node: usize| {
        network.hubs.iter().filter_map(|hub| Some(hub.lengths.as_ref()?[node])).reduce(f64::min)
    };
    let lengths = network.users.iter().filter_map(|&(node, _)| Some((node, nearest(node)?)));
    let far: Vec<_> = lengths.filter(|&(_, length)| !is_within(length, network.plan.max_reach)).collect();
    let longest = far.iter().map(|&(_, length)| length).reduce(f64::max)?;
    let text = format!(
        "No hub that may open is within reach of these users: {}. Add a hub near them, or set max_reach to {}.",
        listed(far.iter().map(|&(node, _)| network.node_id(node))),
        shorten(longest, f64::ceil)
    );
    Some(Reason::new(text).setting("max_reach").rows("nodes", far.iter().map(|&(node, _)| node)))
}

fn too_large(network: &Network) -> Option<Reason> {
    let unserved = network
        .users
        .iter()
        .filter(|&&user| !(0..network.hubs.len()).any(|hub| network.can_serve(hub, user)));
    let nodes: Vec<_> = unserved.map(|&(node, _)| node).collect();
    let names = listed(nodes.iter().map(|&node| network.node_id(node)));
    let text =
        format!("Each of these users has more demand than any hub within its reach can take: {names}.");
    (!nodes.is_empty()).then(|| Reason::new(text).rows("nodes", nodes))
}

fn too_much(network: &Network) -> Option<Reason> {
    let demand: f64 = network.users.iter().map(|(_, demand)| demand).sum();
    let capacity: f64 = network.hubs.iter().map(|hub| hub.capacity).sum();
    let text = format!(
        "The users' demand is {}, but the hubs that may open can take only {}.",
        tidy(demand),
        tidy(capacity)
    );
    (!is_within(demand, capacity))
        .then(|| Reason::new(text).rows("nodes", network.hubs.iter().map(|hub| hub.node)))
}
