//! Checks a design, and prices it by counting its equipment.

pub mod occupancy;

use trunkline_core::contract::Lock;

use super::{Design, Hop, Link, Port, Rings, Route, Span, Violation};

/// What the routes of a design take, in DS3s.
pub struct Usage {
    /// By ring and place on it.
    pub spans: Vec<Vec<u64>>,
    /// By link.
    pub mesh: Vec<u64>,
    pub carried: u64,
    /// From one ring to another, or between a ring and the mesh.
    pub changes: u64,
}

/// A line of the bill of materials.
pub struct Item {
    pub name: &'static str,
    pub quantity: f64,
    pub cost: f64,
}

/// A node that a route comes to, and the ring that brings it there.
pub type Stop = (usize, Option<usize>);

pub fn evaluate(plan: &Rings, design: &Design) -> Result<f64, Vec<Violation>> {
    if !fits(plan, design) {
        return Err(vec!["The design belongs to another plan.".to_owned()]);
    }
    let mut violations = Vec::new();
    let mut routed = vec![0; plan.demands.len()];
    for route in &design.routes {
        routed[route.demand] += u64::from(route.ds3);
        if let Err(fault) = stops(plan, route) {
            violations
                .push(format!("A route from {} {fault}.", plan.name_ends(plan.demands[route.demand].ends)));
        }
    }
    if !violations.is_empty() {
        return Err(violations);
    }
    for (demand, routed) in plan.demands.iter().zip(routed).filter(|(demand, n)| *n != u64::from(demand.ds3))
    {
        let ends = plan.name_ends(demand.ends);
        violations.push(format!("From {ends}, {routed} DS3s are routed, but the demand is {}.", demand.ds3));
    }
    let usage = usage(plan, design);
    for ((ring, &size), loads) in plan.rings.iter().zip(&design.sizes).zip(&usage.spans) {
        match ring.lock {
            Lock::In if size == 0 => {
                violations.push(format!("Ring {} is locked in, but is not built.", ring.id))
            }
            Lock::Out if size > 0 => {
                violations.push(format!("Ring {} is locked out, but is built.", ring.id))
            }
            _ => {}
        }
        let room = u64::from(size) * u64::from(plan.ds3_per_ring);
        for (&link, load) in ring.links.iter().zip(loads).filter(|&(_, &load)| load > room) {
            let (ring, link) = (&ring.id, &plan.links[link].id);
            violations
                .push(format!("Ring {ring} carries {load} DS3s on link {link}, but has room for {room}."));
        }
    }
    for ((link, rings), &load) in plan.links.iter().zip(rings_on_links(plan, design)).zip(&usage.mesh) {
        if link.is_locked_out && rings + load > 0 {
            violations.push(format!("Link {} is locked out, but is used.", link.id));
        }
        if let Some(room) = link.mesh_capacity.filter(|&room| load > u64::from(room)) {
            violations
                .push(format!("The mesh carries {load} DS3s on link {}, but has room for {room}.", link.id));
        }
    }
    if violations.is_empty() {
        occupancy::check(plan, design, &mut violations);
    }
    if violations.is_empty() {
        Ok(bill(plan, design, &usage).iter().map(|item| item.cost).sum())
    } else {
        Err(violations)
    }
}

fn fits(plan: &Rings, design: &Design) -> bool {
    let crossings = plan.crossings.as_ref().map_or(0, Vec::len);
    let hop_fits =
        |hop: &Hop| hop.link < plan.links.len() && hop.ring.is_none_or(|ring| ring < plan.rings.len());
    design.sizes.len() == plan.rings.len()
        && design.routes.iter().all(|route| {
            route.demand < plan.demands.len()
                && route.hops.iter().all(hop_fits)
                && route.crossings.iter().all(|&crossing| crossing < crossings)
        })
}

/// Follows a route from its first node. A crossing that ends at another node is a stop on the ring it enters.
pub fn stops(plan: &Rings, route: &Route) -> Result<Vec<Stop>, String> {
    let [mut node, last] = plan.demands[route.demand].ends;
    let (mut stops, mut listed, mut previous) = (Vec::new(), route.crossings.iter(), None::<Hop>);
    for &hop in &route.hops {
        if let (Some(crossings), Some(left), Some(entered)) =
            (&plan.crossings, previous.and_then(|hop| hop.ring), hop.ring)
            && left != entered
        {
            let exit =
                listed.next().and_then(|&index| crossings[index].across_from(Port { ring: left, node }));
            let exit = exit
                .filter(|exit| exit.ring == entered)
                .ok_or_else(|| format!("changes ring at {} without a crossing for it", plan.nodes[node]))?;
            if exit.node != node {
                node = exit.node;
                stops.push((node, hop.ring));
            }
        }
        let link = &plan.links[hop.link];
        match hop.ring.map(|ring| &plan.rings[ring]) {
            Some(ring) if !ring.links.contains(&hop.link) => {
                return Err(format!("takes link {}, which is not on ring {}", link.id, ring.id));
            }
            Some(ring) if previous == Some(hop) => return Err(format!("reverses on ring {}", ring.id)),
            None if link.mesh_cost.is_none() => {
                return Err(format!("takes link {}, which has no mesh", link.id));
            }
            _ => {}
        }
        node = link.across_from(node).ok_or_else(|| format!("breaks off at {}", plan.nodes[node]))?;
        stops.push((node, hop.ring));
        previous = Some(hop);
    }
    if listed.next().is_some() {
        Err("lists a crossing that it does not make".to_owned())
    } else if node != last {
        Err(format!("ends at {}", plan.nodes[node]))
    } else {
        Ok(stops)
    }
}

/// Of a design whose routes can be followed.
pub fn usage(plan: &Rings, design: &Design) -> Usage {
    let spans = plan.rings.iter().map(|ring| vec![0; ring.links.len()]).collect();
    let mut usage = Usage { spans, mesh: vec![0; plan.links.len()], carried: 0, changes: 0 };
    let crossings = plan.crossings.as_deref().unwrap_or_default();
    for route in &design.routes {
        let ds3 = u64::from(route.ds3);
        usage.carried += ds3;
        usage.changes +=
            ds3 * route.hops.windows(2).filter(|pair| pair[0].ring != pair[1].ring).count() as u64;
        let taken = route.crossings.iter().flat_map(|&crossing| &crossings[crossing].spans);
        let taken = taken.map(|&Span { ring, link }| Hop { ring: Some(ring), link });
        for Hop { ring, link } in route.hops.iter().copied().chain(taken) {
            match ring {
                Some(ring) => {
                    usage.spans[ring][plan.rings[ring].place_of_link(link).expect("it was followed")] += ds3
                }
                None => usage.mesh[link] += ds3,
            }
        }
    }
    usage
}

/// By link, the sum of its rings' sizes.
pub fn rings_on_links(plan: &Rings, design: &Design) -> Vec<u64> {
    let mut sums = vec![0; plan.links.len()];
    for (ring, &size) in plan.rings.iter().zip(&design.sizes) {
        ring.links.iter().for_each(|&link| sums[link] += u64::from(size));
    }
    sums
}

pub fn bill(plan: &Rings, design: &Design, usage: &Usage) -> [Item; 8] {
    let links = plan.links.iter().zip(rings_on_links(plan, design)).zip(&usage.mesh);
    itemise(plan, links.map(|((link, rings), &mesh)| (link, rings, mesh)), usage.carried, usage.changes)
}

/// For links, each with the units of rings on it and its mesh load, and for DS3s that are carried and change ring.
/// Every count includes the backup that doubles it (§4.2).
pub fn itemise<'a>(
    plan: &Rings,
    links: impl IntoIterator<Item = (&'a Link, u64, u64)>,
    carried: u64,
    changes: u64,
) -> [Item; 8] {
    let (loadings, changes) = (2.0 * carried as f64, changes as f64);
    let [mut adms, mut regenerators, mut amplifiers, mut dwdms] = [0.0; 4];
    let mut terminators = loadings * 17.0 / 48.0 + changes * 17.0 / 12.0;
    let mut stated = Item { name: "Links at a stated cost", quantity: 0.0, cost: 0.0 };
    let mut mesh = Item { name: "DS3 hops on the mesh", quantity: 0.0, cost: 0.0 };
    for (link, rings, mesh_load) in links {
        adms += 4.0 * rings as f64;
        regenerators += 2.0 * link.regenerator_sites * rings as f64;
        let size = rings.div_ceil(plan.rings_per_link.into()) as f64;
        if let Some(unit_cost) = link.unit_cost {
            stated.quantity += size;
            stated.cost += size * unit_cost;
        } else {
            amplifiers += 2.0 * link.amplifier_sites * size;
            dwdms += 4.0 * (1.0 + link.regenerator_sites) * size;
            terminators += 2.0 * size;
        }
        mesh.quantity += mesh_load as f64;
        mesh.cost += mesh_load as f64 * link.mesh_cost.unwrap_or_default();
    }
    let item = |name, quantity: f64, price: f64| Item { name, quantity, cost: quantity * price };
    [
        item("ADMs", adms, plan.prices.adm),
        item("Regenerators", regenerators, plan.prices.regenerator),
        item("Amplifiers", amplifiers, plan.prices.amplifier),
        item("DWDMs", dwdms, plan.prices.dwdm),
        item("Terminators", terminators, plan.prices.terminator),
        item("DACS", 2.0 * loadings + 4.0 * changes, plan.prices.dacs),
        stated,
        mesh,
    ]
}
