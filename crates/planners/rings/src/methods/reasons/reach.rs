//! Finds the demands that have no route at all, the links and nodes at fault, and what would route them.

use std::collections::BTreeSet;

use trunkline_core::contract::{Lock, Reason, Search, listed};
use trunkline_core::graph::{Graph, ShortestPaths};
use trunkline_run::{Stopped, work};
use trunkline_search::severance::Severance;

use super::locks::Barrier;
use crate::network::{Arc, Channel, Detail, Network};
use crate::{Hop, Link, Rings};

/// Each has a sentence of its own.
const MAX_FAULTS: usize = 8;

pub async fn check(network: &Network<'_>, search: &Search<Rings>) -> Result<(), Stopped> {
    let plan = network.plan;
    let routes = routes(network, search, |_| false).await?;
    let stranded: Vec<_> = (0..routes.len()).filter(|&demand| routes[demand].is_none()).collect();
    if stranded.is_empty() {
        return Ok(());
    }
    let graph = plan.graph();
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
        if let Some(reason) = inquiry.severing_locks(&graph) {
            search.explain(reason);
        } else {
            inquiry.try_mesh().await?;
        }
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
    let mut tree = ShortestPaths::new(&network.graph);
    let mut routes = vec![None; network.plan.demands.len()];
    for commodity in &network.commodities {
        search.run.spend(work::visits(network.arcs.len())).await?;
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
    /// Not even mesh can help a demand whose every chain of links passes one that is locked out.
    fn severing_locks(&self, graph: &Graph) -> Option<Reason> {
        let plan = self.plan;
        let pairs: Vec<_> = self.demands.iter().map(|&demand| plan.demands[demand].ends).collect();
        let links = Severance::find(graph, |link| plan.links[link].is_locked_out, &pairs)?.to_open;
        let names = listed(links.iter().map(|&link| &plan.links[link].id));
        let text =
            format!("Links that are locked out cut the network in parts, which these would join: {names}.");
        Some(Reason::new(text).rows("links", links))
    }

    /// Mesh can carry anything, so the links that need it are where the rings fail.
    async fn try_mesh(&self) -> Result<(), Stopped> {
        let (plan, mut meshed) = (self.plan, self.plan.clone());
        meshed.links.iter_mut().for_each(|link| (link.mesh_cost, link.mesh_capacity) = (Some(0.0), None));
        let network = Network::new(&meshed, Detail::Full);
        let lacks_mesh = |link: &Link| link.open_mesh().is_none();
        let is_new =
            |arc: &Arc| arc.hop.is_some_and(|hop| hop.ring.is_none() && lacks_mesh(&plan.links[hop.link]));
        let routes = routes(&network, self.search, is_new).await?;
        let (mut links, mut most_for_one, mut faults) = (BTreeSet::new(), 0, Vec::<Reason>::new());
        for &demand in &self.demands {
            let arcs = routes[demand].as_deref().unwrap_or_default();
            most_for_one = most_for_one.max(arcs.len());
            for hop in arcs.iter().filter_map(|&arc| network.arcs[arc].hop) {
                if links.insert(hop.link) && links.len() <= MAX_FAULTS {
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
        let plan = self.plan;
        let released = Barrier::lift(Barrier::all(plan), plan);
        let network = Network::new(&released, Detail::Full);
        let routes = routes(&network, self.search, |arc| !barriers(plan, &network, arc).is_empty()).await?;
        let mut met = BTreeSet::new();
        for &demand in &self.demands {
            let Some(arcs) = &routes[demand] else { return Ok(()) };
            met.extend(arcs.iter().flat_map(|&arc| barriers(plan, &network, &network.arcs[arc])));
        }
        let changes = met.iter().map(|barrier| barrier.release(plan)).collect();
        self.search.explain(Reason::fix(" that routes them by lifting locks", met.len() == 1, changes));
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

/// The plan's locks that an arc of a network without them runs into. A ring's are met where its use begins.
fn barriers(plan: &Rings, network: &Network, arc: &Arc) -> Vec<Barrier> {
    let mut barriers = Vec::new();
    if let Some(Hop { link, ring: None }) = arc.hop {
        barriers.extend(plan.links[link].is_locked_out.then_some(Barrier::Link(link)));
    } else if arc.boards.is_some() || arc.crossing.is_some() {
        for &(channel, _) in &arc.loads {
            if let Channel::Span { ring } = network.channels[channel] {
                barriers.extend(Barrier::against(ring, plan));
            }
        }
    }
    barriers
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
    } else if rings.iter().all(|&ring| plan.is_barred(ring)) {
        let locked: BTreeSet<_> = rings.iter().flat_map(|&ring| plan.locked_links(ring)).collect();
        let names = listed(locked.iter().map(|&link| &plan.links[link].id));
        Reason::new(format!("The rings on {subject} pass over links that are locked out: {names}."))
            .rows("links", locked)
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
