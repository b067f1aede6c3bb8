//! Finds the demands that have no route at all, the links and nodes at fault, and what would route them.

use std::collections::BTreeSet;

use super::locked_out;
use crate::contract::{Lock, Reason, Search, listed};
use crate::graph::{Graph, ShortestPaths};
use crate::planners::rings::methods::pacer::Pacer;
use crate::planners::rings::network::{Arc, Channel, Detail, Network};
use crate::planners::rings::{Link, Rings};
use crate::run::Stopped;
use crate::search::severance::Severance;

/// Each has a sentence of its own.
const MOST_FAULTS: usize = 8;

pub async fn check(network: &Network<'_>, search: &Search<Rings>) -> Result<(), Stopped> {
    let plan = network.plan;
    let routes = routes(network, search, |_| false).await?;
    let stranded: Vec<_> = (0..routes.len()).filter(|&demand| routes[demand].is_none()).collect();
    if stranded.is_empty() {
        return Ok(());
    }
    let graph = Graph::new(plan.nodes.len(), plan.links.iter().map(|link| link.ends));
    let pairs: Vec<_> = plan.demands.iter().map(|demand| demand.ends).collect();
    let mut apart = Vec::new();
    if let Some(Severance { stranded, to_add, .. }) = Severance::find(&graph, |_| false, &pairs) {
        search.explain(name_demands(plan, "No chain of links joins the ends of these demands", &stranded));
        let ends = listed(to_add.iter().map(|&ends| plan.name_ends(ends)));
        let text = format!("The fewest new links that join them are {}, such as from {ends}.", to_add.len());
        search.explain(Reason::new(text));
        apart = stranded;
    }
    let demands: Vec<_> =
        stranded.into_iter().filter(|demand| apart.binary_search(demand).is_err()).collect();
    if !demands.is_empty() {
        search.explain(name_demands(plan, "No route over rings or mesh serves these demands", &demands));
        let inquiry = Inquiry { plan, search, demands };
        inquiry.try_mesh().await?;
        inquiry.try_releasing_locks().await?;
        inquiry.try_single_interworking().await?;
    }
    Err(Stopped)
}

fn name_demands(plan: &Rings, fault: &str, demands: &[usize]) -> Reason {
    let demands = || demands.iter().map(|&demand| &plan.demands[demand]);
    Reason::new(format!("{fault}: {}.", listed(demands().map(|demand| plan.name_ends(demand.ends)))))
        .rows("demands", demands().flat_map(|demand| demand.rows.iter().copied()))
}

/// By demand: `None` if it has no route, or else the arcs that `is_barrier` picks on a route with the fewest.
async fn routes(
    network: &Network<'_>,
    search: &Search<Rings>,
    is_barrier: impl Fn(&Arc) -> bool,
) -> Result<Vec<Option<Vec<usize>>>, Stopped> {
    let barriers: Vec<_> = network.arcs.iter().map(is_barrier).collect();
    let (mut tree, mut pacer) = (ShortestPaths::new(&network.graph), Pacer::default());
    let mut routes = vec![None; network.plan.demands.len()];
    for commodity in &network.commodities {
        pacer.pass(network, search).await?;
        tree.grow(commodity.sink, network.backwards(|arc| f64::from(barriers[arc])));
        for member in &commodity.members {
            let met = |arcs: Vec<usize>| arcs.into_iter().filter(|&arc| barriers[arc]).collect();
            routes[member.demand] = member.path_in(&tree).map(|path| met(path.arcs));
        }
    }
    Ok(routes)
}

/// Routes the demands in copies of the plan that allow more, to see what stands in their way.
struct Inquiry<'a> {
    plan: &'a Rings,
    search: &'a Search<Rings>,
    /// Those that have no route, though links join their ends.
    demands: Vec<usize>,
}

impl Inquiry<'_> {
    /// Mesh can carry anything, so the links that need it are where the rings fail.
    async fn try_mesh(&self) -> Result<(), Stopped> {
        let (plan, mut meshed) = (self.plan, self.plan.clone());
        meshed.links.iter_mut().for_each(|link| (link.mesh_cost, link.mesh_capacity) = (Some(0.0), None));
        let network = Network::new(&meshed, Detail::Full);
        let lacks_mesh = |link: &Link| link.mesh_cost.is_none() || link.mesh_capacity == Some(0);
        let is_new =
            |arc: &Arc| arc.hop.is_some_and(|hop| hop.ring.is_none() && lacks_mesh(&plan.links[hop.link]));
        let routes = routes(&network, self.search, is_new).await?;
        let (mut links, mut most_for_one, mut faults) = (BTreeSet::new(), 0, Vec::<Reason>::new());
        for &demand in &self.demands {
            let arcs = routes[demand].as_deref().unwrap_or_default();
            most_for_one = most_for_one.max(arcs.len());
            for hop in arcs.iter().filter_map(|&arc| network.arcs[arc].hop) {
                if links.insert(hop.link) && links.len() <= MOST_FAULTS {
                    let fault = fault(plan, hop.link, plan.demands[demand].ends);
                    faults.extend(faults.iter().all(|known| known.text != fault.text).then_some(fault));
                }
            }
        }
        faults.into_iter().for_each(|fault| self.search.explain(fault));
        let change = |&link: &usize| {
            Reason::new(format!("allow mesh on link {}", plan.links[link].id)).rows("links", [link])
        };
        let changes = links.iter().map(change).collect();
        self.search.explain(Reason::fix(" that routes them by mesh", links.len() == most_for_one, changes));
        Ok(())
    }

    async fn try_releasing_locks(&self) -> Result<(), Stopped> {
        let (plan, mut released) = (self.plan, self.plan.clone());
        locked_out(plan).for_each(|ring| released.rings[ring].lock = Lock::Free);
        let network = Network::new(&released, Detail::Full);
        let barred = |&(channel, _): &(usize, f64)| match network.channels[channel] {
            Channel::Span { ring } if plan.rings[ring].lock == Lock::Out => Some(ring),
            _ => None,
        };
        let begins_use = |arc: &Arc| arc.boards.is_some() || arc.crossing.is_some();
        let is_barrier = |arc: &Arc| begins_use(arc) && arc.loads.iter().any(|load| barred(load).is_some());
        let routes = routes(&network, self.search, is_barrier).await?;
        let mut rings = BTreeSet::new();
        for &demand in &self.demands {
            let Some(arcs) = &routes[demand] else { return Ok(()) };
            rings.extend(arcs.iter().flat_map(|&arc| &network.arcs[arc].loads).filter_map(barred));
        }
        let change =
            |&ring: &usize| Reason::release(format!("ring {}", plan.rings[ring].id)).rows("rings", [ring]);
        self.search.explain(Reason::fix(
            " that routes them by rings",
            rings.len() == 1,
            rings.iter().map(change).collect(),
        ));
        Ok(())
    }

    async fn try_single_interworking(&self) -> Result<(), Stopped> {
        let single = Rings { crossings: None, ..self.plan.clone() };
        let routes = routes(&Network::new(&single, Detail::Full), self.search, |_| false).await?;
        if self.demands.iter().all(|&demand| routes[demand].is_some()) {
            let text = "Under single interworking, with no table of crossings, each would have a route.";
            self.search.explain(Reason::new(text).setting("interworking"));
        }
        Ok(())
    }
}

/// Why rings cannot take the traffic between `ends` over a link.
fn fault(plan: &Rings, index: usize, ends: [usize; 2]) -> Reason {
    let separates = |is_gone: &dyn Fn(usize, &Link) -> bool, [from, to]: [usize; 2]| {
        let left = plan.links.iter().enumerate().filter(|&(index, link)| !is_gone(index, link));
        let parts = Graph::new(plan.nodes.len(), left.map(|(_, link)| link.ends)).components();
        parts[from] != parts[to]
    };
    let is_cut_node =
        |node: &usize| !ends.contains(node) && separates(&|_, link| link.ends.contains(node), ends);
    let link = &plan.links[index];
    let subject = format!("link {} ({})", link.id, plan.name_ends(link.ends));
    let rings: Vec<_> =
        (0..plan.rings.len()).filter(|&ring| plan.rings[ring].links.contains(&index)).collect();
    let names = listed(rings.iter().map(|&ring| &plan.rings[ring].id));
    let reason = if separates(&|other, _| other == index, link.ends) {
        Reason::new(format!("No ring can pass over {subject}: it is the only link between its two sides."))
    } else if rings.is_empty() {
        Reason::new(format!("No candidate ring passes over {subject}."))
    } else if rings.iter().all(|&ring| plan.rings[ring].lock == Lock::Out) {
        Reason::new(format!("Every ring on {subject} is locked out: {names}.")).rows("rings", rings)
    } else if let Some(node) = link.ends.into_iter().find(is_cut_node) {
        let id = &plan.nodes[node];
        let text =
            format!("Node {id} is the only one between its two sides, and no crossing joins their rings.");
        return Reason::new(text).rows("nodes", [node]);
    } else {
        Reason::new(format!("No crossing takes the traffic onto, or off, the rings on {subject}: {names}."))
    };
    reason.rows("links", [index])
}
