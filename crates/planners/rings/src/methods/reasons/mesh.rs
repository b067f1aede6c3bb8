//! How much mesh capacity is short.

use trunkline_core::contract::{MAX_NAMED, Reason, Search, listed};
use trunkline_run::{Run, Stopped};
use trunkline_solver::elastic::{self, Give};
use trunkline_solver::model::Model;

use super::locks::Barrier;
use crate::Rings;
use crate::model::{ArcFlows, locked_limits};
use crate::network::{Channel, Detail, Network};

/// For a plan that is proved infeasible, though every demand has a route.
pub async fn refute(plan: &Rings, search: &Search<Rings>) -> Result<(), Stopped> {
    search.explain(Reason::new("The mesh is too small for the traffic that rings cannot carry."));
    search.explain(least_increase(plan, &search.run).await.unwrap_or_else(|| {
        let limited = || (0..plan.links.len()).filter(|&link| plan.links[link].mesh_capacity.is_some());
        let names = listed(limited().map(|link| &plan.links[link].id));
        Reason::new(format!("Its capacity is limited on these links: {names}.")).rows("links", limited())
    }));
    let (mut rings, mut links) = (Vec::new(), Vec::new());
    for barrier in Barrier::all(plan).take(MAX_NAMED) {
        let model = whole_model(&Network::new(&Barrier::lift([barrier], plan), Detail::Full));
        if elastic::has_solution(model, &search.run).await? == Some(true) {
            match barrier {
                Barrier::Ring(ring) => rings.push(ring),
                Barrier::Link(link) => links.push(link),
            }
        }
    }
    let releases = [
        Reason::any_one("release the lock on", "rings", &rings, |row| &plan.rings[row].id),
        Reason::any_one("release the lock on", "links", &links, |row| &plan.links[row].id),
    ];
    releases.into_iter().flatten().for_each(|reason| search.explain(reason));
    Err(Stopped)
}

fn whole_model(network: &Network) -> Model {
    let limits = locked_limits(network);
    ArcFlows::new(network, &limits).model(&limits)
}

async fn least_increase(plan: &Rings, run: &Run) -> Option<Reason> {
    // A network leaves out a mesh of no capacity, which may be the best one to raise.
    let mut opened = plan.clone();
    opened.links.iter_mut().for_each(|link| link.mesh_capacity = link.mesh_capacity.map(|ds3| ds3.max(1)));
    let network = Network::new(&opened, Detail::Full);
    let mut model = whole_model(&network);
    let (mut gives, mut links) = (Vec::new(), Vec::new());
    for (row, channel) in (model.constraints.len() - network.channels.len()..).zip(&network.channels) {
        if let Channel::Mesh { link, .. } = *channel {
            model.constraints[row].upper = plan.links[link].mesh_capacity?.into();
            gives.push(Give { row, price: 1.0, whole: true });
            links.push(link);
        }
    }
    let stretch = elastic::stretch(model, &gives, None, run).await?;
    let change = |(link, ds3): (usize, f64)| {
        Reason::raise("mesh_capacity", format!("link {}", plan.links[link].id), ds3).rows("links", [link])
    };
    let raised = links.into_iter().zip(stretch.amounts).filter(|&(_, ds3)| ds3 > 0.0);
    Some(Reason::fix(" to the mesh", stretch.is_least, raised.map(change).collect()))
}
