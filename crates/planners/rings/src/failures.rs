//! Protection switching: traffic goes the other way round each ring that it rides, and stays on those rings.

use std::collections::BTreeSet;

use trunkline_core::contract::{Damage, Resilience, Row, Stake};
use trunkline_run::Run;
use trunkline_search::recovery::{Exposure, Outage};

use super::describe::DS3;
use super::{Crossing, Design, Hop, Port, Ring, Rings, Route};

pub struct Protection<'a> {
    plan: &'a Rings,
    design: &'a Design,
    exposure: Exposure,
    /// By route.
    legs: Vec<Vec<Leg>>,
}

/// A ride on one ring, or one hop on the mesh.
struct Leg {
    /// Its last.
    hop: Hop,
    /// The ways on: the node where traffic leaves this leg, and the one where it starts the next.
    gates: Vec<[usize; 2]>,
}

impl<'a> Protection<'a> {
    pub fn new(plan: &'a Rings, design: &'a Design) -> Self {
        let mut exposure = Exposure::new(plan.graph(), "links", design.used_links(plan));
        for (index, route) in design.routes.iter().enumerate() {
            // A crossing to the opposite side carries the working traffic between its two nodes.
            let opposite =
                crossings(plan, route).filter(|crossing| crossing.ports[0].node != crossing.ports[1].node);
            let crossed = opposite.flat_map(|crossing| &crossing.spans).map(|span| span.link);
            exposure.add(index, route.hops.iter().map(|hop| hop.link).chain(crossed));
        }
        let legs = design.routes.iter().map(|route| legs(plan, route)).collect();
        Self { plan, design, exposure, legs }
    }

    fn survives(&self, route: usize, outage: &Outage) -> bool {
        let mut reached = vec![self.plan.demands[self.design.routes[route].demand].ends[0]];
        for Leg { hop, gates } in &self.legs[route] {
            let leads_to = |from: usize, to: usize| match hop.ring {
                Some(ring) => is_joined(&self.plan.rings[ring], [from, to], outage),
                None => !outage.links[hop.link] && self.plan.links[hop.link].across_from(from) == Some(to),
            };
            let is_open = |&&[exit, entry]: &&[usize; 2]| {
                !outage.nodes[exit]
                    && !outage.nodes[entry]
                    && reached.iter().any(|&node| leads_to(node, exit))
            };
            reached = gates.iter().filter(is_open).map(|&[_, entry]| entry).collect();
        }
        !reached.is_empty()
    }
}

impl Resilience for Protection<'_> {
    fn stake(&self) -> Stake {
        Stake {
            label: "Traffic",
            unit: DS3,
            total: self.plan.demands.iter().fold(0.0, |sum, demand| sum + f64::from(demand.ds3)),
            recovery: "Each ring switches its traffic the other way round. The mesh is not protected.",
        }
    }

    fn exposed(&self) -> Vec<Row> {
        self.exposure.rows()
    }

    fn damage(&self, down: &[Row], _thorough: Option<&Run>) -> Damage {
        let (plan, outage) = (self.plan, self.exposure.outage(down));
        let (mut hit, mut lost, mut cut_off, mut switched) = (0.0, 0.0, BTreeSet::new(), BTreeSet::new());
        for &index in &outage.hit {
            let route = &self.design.routes[index];
            hit += f64::from(route.ds3);
            if self.survives(index, &outage) {
                switched.extend(
                    route.hops.iter().filter(|hop| outage.links[hop.link]).filter_map(|hop| hop.ring),
                );
            } else {
                lost += f64::from(route.ds3);
                cut_off.extend(plan.demands[route.demand].ends);
            }
        }
        let around = switched.into_iter().flat_map(|ring| &plan.rings[ring].links).copied();
        Damage {
            cut_off: Row::all("nodes", cut_off),
            relief: Row::all("links", BTreeSet::from_iter(around.filter(|&link| !outage.links[link]))),
            ..Damage::certain(hit, lost)
        }
    }
}

fn crossings<'a>(plan: &'a Rings, route: &'a Route) -> impl Iterator<Item = &'a Crossing> {
    plan.crossings.iter().flat_map(|all| route.crossings.iter().map(|&index| &all[index]))
}

fn legs(plan: &Rings, route: &Route) -> Vec<Leg> {
    let (mut node, mut listed, mut legs) =
        (plan.demands[route.demand].ends[0], crossings(plan, route), Vec::new());
    for (place, &hop) in route.hops.iter().enumerate() {
        node = plan.links[hop.link].across_from(node).expect("the design is valid");
        let next_ring = route.hops.get(place + 1).and_then(|next| next.ring);
        let mut gates = vec![[node, node]];
        if let Some((ring, next)) = hop.ring.zip(next_ring) {
            if ring == next {
                continue;
            }
            if let Some(crossing) = listed.next() {
                let entry = crossing.across_from(Port { ring, node }).expect("the design is valid").node;
                gates = gates_of(plan, crossing, [node, entry]);
                node = entry;
            }
        }
        legs.push(Leg { hop, gates });
    }
    legs
}

/// Traffic can cross at each node where the crossing takes capacity on both rings, and else only as it is listed.
fn gates_of(plan: &Rings, crossing: &Crossing, listed: [usize; 2]) -> Vec<[usize; 2]> {
    let [first, second] = crossing.ports.map(|port| {
        let spans = crossing.spans.iter().filter(|span| span.ring == port.ring);
        BTreeSet::from_iter(spans.flat_map(|span| plan.links[span.link].ends))
    });
    let matched = &first & &second;
    let only_listed = (!listed.iter().all(|node| matched.contains(node))).then_some(listed);
    matched.into_iter().map(|node| [node, node]).chain(only_listed).collect()
}

/// Whether either way round the ring is whole between two of its nodes.
fn is_joined(ring: &Ring, nodes: [usize; 2], outage: &Outage) -> bool {
    let [start, end] =
        super::unordered(nodes.map(|node| ring.place_of_node(node).expect("it is on the ring")));
    let is_whole = |links: &[usize]| links.iter().all(|&link| !outage.links[link]);
    is_whole(&ring.links[start..end]) || (is_whole(&ring.links[end..]) && is_whole(&ring.links[..start]))
}
