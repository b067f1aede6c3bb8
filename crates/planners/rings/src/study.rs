//! What a design builds, and what each node, link and ring does in it.

use std::collections::BTreeSet;

use trunkline_core::contract::{Choices, Fact, Item, Resilience, Row, Stock, Studied, Unit, counted, listed};

use super::candidates::is_serial;
use super::describe::{DS3, MONEY, OC48};
use super::evaluate::{bill, itemise, rings_on_links, stops, usage};
use super::failures::Protection;
use super::{Design, Link, Ring, Rings};

pub const RINGS: &str = "Rings";
pub const MESH_TRAFFIC: &str = "Mesh traffic";

impl Studied for Rings {
    fn recommendation(&self, design: &Design) -> String {
        let units = counted(design.sizes.iter().map(|&size| size as usize).sum(), ["OC-48", "OC-48s"]);
        let rings = counted(design.built_rings().count(), ["ring", "rings"]);
        let links = design.used_links(self).collect::<BTreeSet<_>>().len();
        format!("Build {rings} over {}, with a size of {units} in all.", counted(links, ["link", "links"]))
    }

    fn inventory(&self, design: &Design) -> Vec<Stock> {
        let usage = usage(self, design);
        let mesh = self.links.iter().zip(&usage.mesh).filter(|&(_, &ds3)| ds3 > 0).map(|(link, &ds3)| {
            let cost = ds3 as f64 * link.mesh_cost.unwrap_or_default();
            link.item().amount(ds3 as f64).cost(cost)
        });
        let length =
            |ring: usize| self.rings[ring].links.iter().map(|&link| self.links[link].length).sum::<f64>();
        let rings = design
            .built_rings()
            .map(|ring| self.ring_item(ring).amount(design.sizes[ring]).length(length(ring)));
        let [equipment @ .., _mesh] = bill(self, design, &usage);
        let equipment = equipment.into_iter().filter(|item| item.quantity > 0.0);
        vec![
            Stock::decided(RINGS, Some(OC48), rings),
            Stock::decided(MESH_TRAFFIC, Some(DS3), mesh),
            Stock::implied(
                "Equipment",
                Unit::NONE,
                equipment.map(|item| {
                    Item::new(item.name).of_type(item.name).amount(item.quantity).cost(item.cost)
                }),
            ),
        ]
    }

    fn choices(&self, design: Option<&Design>) -> Vec<Choices> {
        let designs = || design.into_iter();
        vec![
            Choices::among("links", self.links.len(), designs().flat_map(|design| design.used_links(self))),
            Choices::among("rings", self.rings.len(), designs().flat_map(Design::built_rings)),
        ]
    }

    fn facts(&self, design: &Design, Row { table, index }: Row) -> Vec<Fact> {
        match table {
            "nodes" if index < self.nodes.len() => node_facts(self, design, index),
            "links" if index < self.links.len() => link_facts(self, design, index),
            "rings" if index < self.rings.len() => ring_facts(self, design, index),
            _ => Vec::new(),
        }
    }

    fn unprotected(&self, design: &Design) -> Option<String> {
        let loads = usage(self, design).mesh;
        let mut meshed =
            self.links.iter().zip(loads).filter(|&(_, ds3)| ds3 > 0).map(|(link, _)| &link.id).peekable();
        meshed.peek()?;
        Some(format!("Traffic on the mesh is not protected. It runs over {}.", listed(meshed)))
    }

    fn resilience<'a>(&'a self, design: &'a Design) -> Option<Box<dyn Resilience + 'a>> {
        Some(Box::new(Protection::new(self, design)))
    }
}

impl Rings {
    /// A ring with a mere serial number is named by its nodes, and also by that number only if they do not tell it apart.
    pub(super) fn ring_item(&self, index: usize) -> Item {
        let ring @ Ring { id, nodes, .. } = &self.rings[index];
        let spelt = spell_loop(self, ring);
        let is_namesake = |other: &&Ring| {
            other.nodes.len() == nodes.len()
                && other.nodes.iter().all(|node| nodes.contains(node))
                && spell_loop(self, other) == spelt
        };
        let item = if !is_serial(id) {
            Item::new(id).detail(&spelt)
        } else if self.rings.iter().filter(is_namesake).count() == 1 {
            Item::new(&spelt)
        } else {
            Item::new(format!("{spelt} ({id})"))
        };
        item.through("nodes", nodes.iter().chain(nodes.first()).copied())
    }
}

impl Link {
    pub(super) fn item(&self) -> Item {
        Item::new(&self.id).through("nodes", self.ends)
    }
}

/// The same wherever the ring starts and whichever way it runs.
fn spell_loop(plan: &Rings, ring: &Ring) -> String {
    let mut ids: Vec<_> = ring.nodes.iter().map(|&node| &*plan.nodes[node]).collect();
    let first = (0..ids.len()).min_by_key(|&place| ids[place]).unwrap_or_default();
    ids.rotate_left(first);
    if ids.get(1) > ids.last() {
        ids[1..].reverse();
    }
    ids.join(" – ")
}

fn node_facts(plan: &Rings, design: &Design, node: usize) -> Vec<Fact> {
    let [mut ending, mut passing, mut changing] = [0.0; 3];
    for route in &design.routes {
        let (ds3, stops) = (f64::from(route.ds3), stops(plan, route).unwrap_or_default());
        if plan.demands[route.demand].ends.contains(&node) {
            ending += ds3;
        } else if stops.iter().any(|&(stop, _)| stop == node) {
            passing += ds3;
        }
        if stops.windows(2).any(|pair| pair[0].0 == node && pair[0].1 != pair[1].1) {
            changing += ds3;
        }
    }
    vec![
        Fact::new("Traffic ending here", ending, DS3),
        Fact::new("Traffic passing through", passing, DS3),
        Fact::new("Changing ring here", changing, DS3),
        Fact::count(
            "Rings",
            design.built_rings().filter(|&ring| plan.rings[ring].nodes.contains(&node)).count(),
        ),
    ]
}

fn link_facts(plan: &Rings, design: &Design, index: usize) -> Vec<Fact> {
    let (link, usage, rings) = (&plan.links[index], usage(plan, design), rings_on_links(plan, design)[index]);
    let span_load = |ring: usize| Some(usage.spans[ring][plan.rings[ring].place_of_link(index)?]);
    let load = design.built_rings().filter_map(span_load).sum::<u64>() as f64;
    let equipment = itemise(plan, [(link, rings, usage.mesh[index])], 0, 0);
    let mut facts = vec![
        Fact::new("Load on rings", load, DS3),
        Fact::new("Cost of all that is on it", equipment.iter().map(|item| item.cost).sum(), MONEY),
        Fact::new("Rings", rings as f64, OC48),
    ];
    facts.extend(Fact::share("Utilisation", load, rings as f64 * f64::from(plan.ds3_per_ring)));
    facts.extend(link.mesh_cost.map(|_| Fact::new("Load on the mesh", usage.mesh[index] as f64, DS3)));
    facts.push(Fact::new("Length", link.length, Unit::LENGTH));
    facts
}

fn ring_facts(plan: &Rings, design: &Design, index: usize) -> Vec<Fact> {
    let (ring, size) = (&plan.rings[index], design.sizes[index]);
    let riders = design.routes.iter().filter(|route| route.hops.iter().any(|hop| hop.ring == Some(index)));
    let peak = usage(plan, design).spans[index].iter().copied().fold(0, u64::max);
    let spans = ring.links.iter().map(|&link| (&plan.links[link], size.into(), 0));
    let [adms, regenerators, ..] = itemise(plan, spans, 0, 0);
    let mut facts = vec![
        Fact::new("Size", size.into(), OC48),
        Fact::new("Traffic carried", riders.map(|route| f64::from(route.ds3)).sum(), DS3),
        Fact::new("Cost of ADMs and regenerators", adms.cost + regenerators.cost, MONEY),
    ];
    facts.extend(Fact::share(
        "Peak utilisation",
        peak as f64,
        f64::from(size) * f64::from(plan.ds3_per_ring),
    ));
    facts.push(Fact::new(
        "Length",
        ring.links.iter().map(|&link| plan.links[link].length).sum(),
        Unit::LENGTH,
    ));
    facts
}
