//! The directed graph whose paths are the allowed routes, and the prices that the methods work with.
//!
//! A vertex on a ring is one of its links in one direction, so no path can turn round there (§4.5.4), or
//! touch a ring without riding it. Getting off a ring or the mesh costs a crossing; each DS3's last is refunded.

use std::ops::Range;

use trunkline_core::contract::Lock;
use trunkline_core::graph::{self, Graph, ShortestPaths, vertex_cover};

use super::{Design, Hop, Port, Ring, Rings, Route, Span, slots};

pub struct Network<'a> {
    pub plan: &'a Rings,
    /// Edge i is arc i, from its first end to its second.
    pub graph: Graph,
    pub arcs: Vec<Arc>,
    pub channels: Vec<Channel>,
    pub commodities: Vec<Commodity>,
    pub ring_prices: Vec<f64>,
    pub link_prices: Vec<f64>,
    /// Of putting every DS3 on and taking it off.
    pub loading_cost: f64,
    /// What every design pays beyond its sizes and arcs: the loading, less the refunds.
    pub fixed_cost: f64,
    /// The cost of an unserved DS3 in the relaxation. No route costs as much, even with every ring built for
    /// it alone.
    pub penalty: f64,
    numbering: VertexNumbering,
}

#[derive(Default)]
pub struct Arc {
    pub cost: f64,
    /// The channels that a DS3 on the arc takes, and how much of each.
    pub loads: Vec<(usize, f64)>,
    /// The ring that the arc boards, and at which detail.
    pub boards: Option<(usize, Detail)>,
    pub(super) hop: Option<Hop>,
    pub crossing: Option<usize>,
    /// For an arc that may be a route's first or last on a ring: the ring's span that starts at that node.
    pub terminal: Option<usize>,
}

/// How traffic rides a ring (§4.5.3).
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Detail {
    Full,
    /// Half goes each way, which loads all links alike.
    Low,
}

/// Capacity that routes share.
#[derive(Clone, Copy)]
pub enum Channel {
    Span { ring: usize },
    Mesh { link: usize, ds3: u32 },
}

/// The demands that are routed towards one node.
pub struct Commodity {
    pub sink: usize,
    pub members: Vec<Member>,
}

pub struct Member {
    pub demand: usize,
    pub source: usize,
}

/// The arcs of a route, towards its commodity's sink.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub struct Path {
    pub demand: usize,
    pub arcs: Vec<usize>,
}

/// Numbers the vertices: four per node, four per span, and one per ring for low detail.
struct VertexNumbering {
    /// Under single interworking, all that starts, ends or changes ring at a node passes one vertex.
    single: bool,
    nodes: usize,
    /// By ring, and one past the last.
    first_span: Vec<usize>,
}

impl VertexNumbering {
    fn source(&self, node: usize) -> usize {
        4 * node
    }

    fn sink(&self, node: usize) -> usize {
        4 * node + usize::from(!self.single)
    }

    fn onto_mesh(&self, node: usize) -> usize {
        4 * node + 2
    }

    fn off_mesh(&self, node: usize) -> usize {
        4 * node + 3
    }

    fn riding(&self, ring: usize, place: usize, forward: bool) -> usize {
        4 * (self.nodes + self.first_span[ring] + place) + usize::from(forward)
    }

    /// Where traffic gets on a ring at its node in this place, and where it gets off.
    fn doors(&self, ring: usize, place: usize, node: usize) -> [usize; 2] {
        if self.single {
            [self.source(node); 2]
        } else {
            [2, 3].map(|door| self.riding(ring, place, false) + door)
        }
    }

    fn spread(&self, ring: usize) -> usize {
        self.riding(self.first_span.len() - 1, 0, false) + ring
    }
}

struct Builder<'a> {
    plan: &'a Rings,
    numbering: VertexNumbering,
    crossing_price: f64,
    ends: Vec<[usize; 2]>,
    arcs: Vec<Arc>,
    channels: Vec<Channel>,
}

impl Builder<'_> {
    fn add(&mut self, from: usize, to: usize, arc: Arc) {
        self.ends.push([from, to]);
        self.arcs.push(arc);
    }

    fn alighting(&self) -> Arc {
        Arc { cost: self.crossing_price, ..Arc::default() }
    }

    fn add_ring(&mut self, ring: usize, meshed: &[bool], least_detail: Detail) {
        let Ring { links, nodes, .. } = &self.plan.rings[ring];
        let (count, first) = (links.len(), self.numbering.first_span[ring]);
        let onto = |place: usize| Arc {
            loads: vec![(first + place, 1.0)],
            hop: Some(Hop { link: links[place], ring: Some(ring) }),
            ..Arc::default()
        };
        for (place, &node) in nodes.iter().enumerate() {
            let before = (place + count - 1) % count;
            let ([on, off], terminal) = (self.numbering.doors(ring, place, node), Some(first + place));
            for (forward, behind, ahead) in [(true, before, place), (false, place, before)] {
                let [arriving, leaving] =
                    [behind, ahead].map(|place| self.numbering.riding(ring, place, forward));
                self.add(on, leaving, Arc { boards: Some((ring, Detail::Full)), terminal, ..onto(ahead) });
                self.add(arriving, leaving, onto(ahead));
                self.add(arriving, off, Arc { terminal, ..self.alighting() });
            }
            if least_detail == Detail::Low {
                let loads = (first..first + count).map(|span| (span, 0.5)).collect();
                let spread = self.numbering.spread(ring);
                self.add(on, spread, Arc { loads, boards: Some((ring, Detail::Low)), ..Arc::default() });
                self.add(spread, off, self.alighting());
            }
            if !self.numbering.single {
                self.add(self.numbering.source(node), on, Arc { terminal, ..Arc::default() });
                self.add(off, self.numbering.sink(node), Arc { terminal, ..Arc::default() });
                if meshed[node] {
                    self.add(self.numbering.off_mesh(node), on, self.alighting());
                    self.add(off, self.numbering.onto_mesh(node), Arc::default());
                }
            }
        }
    }

    /// Returns which nodes it reaches.
    fn add_mesh(&mut self) -> Vec<bool> {
        let mut meshed = vec![false; self.plan.nodes.len()];
        for (index, link) in self.plan.links.iter().enumerate() {
            let Some(cost) = link.open_mesh() else { continue };
            let loads = Vec::from_iter(link.mesh_capacity.map(|_| (self.channels.len(), 1.0)));
            self.channels.extend(link.mesh_capacity.map(|ds3| Channel::Mesh { link: index, ds3 }));
            let [a, b] = link.ends;
            for (from, to) in [(a, b), (b, a)] {
                let hop = Some(Hop { link: index, ring: None });
                let arc = Arc { cost, loads: loads.clone(), hop, ..Arc::default() };
                self.add(self.numbering.onto_mesh(from), self.numbering.off_mesh(to), arc);
                meshed[from] = true;
            }
        }
        for node in (0..meshed.len()).filter(|&node| meshed[node]) {
            let (on, off) = (self.numbering.onto_mesh(node), self.numbering.off_mesh(node));
            self.add(self.numbering.source(node), on, Arc::default());
            self.add(off, on, Arc::default());
            self.add(off, self.numbering.sink(node), self.alighting());
        }
        meshed
    }

    fn add_crossings(&mut self) {
        let rings = &self.plan.rings;
        for (index, crossing) in self.plan.crossings.iter().flatten().enumerate() {
            if crossing.spans.iter().any(|span| self.plan.is_barred(span.ring)) {
                continue;
            }
            let load = |&Span { ring, link }: &Span| {
                (
                    self.numbering.first_span[ring]
                        + rings[ring].place_of_link(link).expect("it was checked"),
                    1.0,
                )
            };
            let loads: Vec<_> = crossing.spans.iter().map(load).collect();
            let [first, second] = crossing.ports.map(|Port { ring, node }| {
                self.numbering.doors(ring, rings[ring].place_of_node(node).expect("it was checked"), node)
            });
            for ([_, off], [on, _]) in [(first, second), (second, first)] {
                self.add(off, on, Arc { loads: loads.clone(), crossing: Some(index), ..Arc::default() });
            }
        }
    }
}

impl<'a> Network<'a> {
    pub fn new(plan: &'a Rings, least_detail: Detail) -> Self {
        let prices = &plan.prices;
        let crossing_price = 4.0 * prices.dacs + 17.0 / 12.0 * prices.terminator;
        let loading_price = 2.0 * prices.dacs + 17.0 / 48.0 * prices.terminator;
        let span_price =
            |&link: &usize| 2.0 * plan.links[link].regenerator_sites * prices.regenerator + 4.0 * prices.adm;
        let ring_prices: Vec<f64> =
            plan.rings.iter().map(|ring| ring.links.iter().map(span_price).sum()).collect();
        let link_prices = plan.links.iter().map(|link| {
            let optics = 2.0 * link.amplifier_sites * prices.amplifier
                + 4.0 * (1.0 + link.regenerator_sites) * prices.dwdm;
            link.unit_cost.unwrap_or(optics + 2.0 * prices.terminator)
        });
        let link_prices: Vec<f64> = link_prices.collect();

        let (mut channels, mut first_span) = (Vec::new(), vec![0]);
        for (index, ring) in plan.rings.iter().enumerate() {
            channels.extend(ring.links.iter().map(|_| Channel::Span { ring: index }));
            first_span.push(channels.len());
        }
        let numbering =
            VertexNumbering { single: plan.crossings.is_none(), nodes: plan.nodes.len(), first_span };
        let mut builder =
            Builder { plan, numbering, crossing_price, ends: Vec::new(), arcs: Vec::new(), channels };
        let meshed = builder.add_mesh();
        for ring in (0..plan.rings.len()).filter(|&ring| !plan.is_barred(ring)) {
            builder.add_ring(ring, &meshed, least_detail);
        }
        builder.add_crossings();

        let Builder { numbering, ends, arcs, channels, .. } = builder;
        let ds3: f64 = plan.demands.iter().map(|demand| f64::from(demand.ds3)).sum();
        let everything: f64 =
            ring_prices.iter().chain(&link_prices).chain(arcs.iter().map(|arc| &arc.cost)).sum();
        Self {
            plan,
            graph: Graph::new(numbering.spread(plan.rings.len()), ends),
            arcs,
            channels,
            commodities: commodities(plan, &numbering),
            ring_prices,
            link_prices,
            loading_cost: ds3 * 2.0 * loading_price,
            fixed_cost: ds3 * (2.0 * loading_price - crossing_price),
            penalty: if everything > 0.0 { 2.0 * everything } else { 1.0 },
            numbering,
        }
    }

    pub fn source_at(&self, node: usize) -> usize {
        self.numbering.source(node)
    }

    /// A ring's channels.
    pub fn spans(&self, ring: usize) -> Range<usize> {
        self.numbering.first_span[ring]..self.numbering.first_span[ring + 1]
    }

    /// Of one unit of a ring, with its share of its links.
    pub fn unit_price(&self, ring: usize) -> f64 {
        let links: f64 = self.plan.rings[ring].links.iter().map(|&link| self.link_prices[link]).sum();
        self.ring_prices[ring] + links / f64::from(self.plan.rings_per_link)
    }

    /// The node of a vertex that is on no ring.
    pub fn node_at(&self, vertex: usize) -> usize {
        vertex / 4
    }

    /// For people to read, by vertex.
    pub fn vertex_names(&self) -> Vec<String> {
        let (plan, numbering) = (self.plan, &self.numbering);
        let mut names = vec![String::new(); self.graph.node_count()];
        for (index, Ring { id, links, nodes, .. }) in plan.rings.iter().enumerate() {
            for (place, (&link, &node)) in links.iter().zip(nodes).enumerate() {
                for (forward, towards) in [(false, node), (true, nodes[(place + 1) % nodes.len()])] {
                    names[numbering.riding(index, place, forward)] =
                        format!("{id}.{}.{}", plan.links[link].id, plan.nodes[towards]);
                }
                for (door, side) in numbering.doors(index, place, node).into_iter().zip(["on", "off"]) {
                    names[door] = format!("{id}.{}.{side}", plan.nodes[node]);
                }
            }
        }
        // Last, since under single interworking a node's one vertex is also its doors and its sink.
        for (node, id) in plan.nodes.iter().enumerate() {
            names[numbering.onto_mesh(node)] = format!("{id}.to_mesh");
            names[numbering.off_mesh(node)] = format!("{id}.from_mesh");
            names[numbering.sink(node)] = format!("{id}.end");
            names[numbering.source(node)] = id.to_string();
        }
        names
    }

    /// A length for a [`ShortestPaths`] tree that grows from a sink, against the arcs.
    pub fn backwards(&self, length: impl Fn(usize) -> f64) -> impl Fn(graph::Hop) -> f64 {
        move |hop| if self.graph.ends(hop.edge)[0] == hop.node { length(hop.edge) } else { f64::INFINITY }
    }

    /// A length per arc that makes the shorter of two equal paths win, and is too small to matter otherwise.
    pub fn tie_break(&self) -> f64 {
        1e-13 * self.penalty
    }

    pub fn cost(&self, path: &Path) -> f64 {
        path.arcs.iter().map(|&arc| self.arcs[arc].cost).sum()
    }

    pub fn loads(&self, path: &Path) -> impl Iterator<Item = (usize, f64)> {
        path.arcs.iter().flat_map(|&arc| self.arcs[arc].loads.iter().copied())
    }

    /// Each ring as small as whole flows at full detail, and its lock, allow.
    pub fn sizes(&self, flows: &[(Path, u32)]) -> Vec<u32> {
        let mut loads = vec![0; self.channels.len()];
        for (path, ds3) in flows {
            self.loads(path).for_each(|(channel, _)| loads[channel] += ds3);
        }
        let size = |(index, ring): (usize, &Ring)| {
            let peak = loads[self.spans(index)].iter().copied().fold(0, u32::max);
            peak.div_ceil(self.plan.ds3_per_ring).max(u32::from(ring.lock == Lock::In))
        };
        self.plan.rings.iter().enumerate().map(size).collect()
    }

    /// With its time slots.
    pub fn design(&self, flows: &[(Path, u32)]) -> Design {
        let sizes = self.sizes(flows);
        let mut merged = std::collections::BTreeMap::new();
        for (path, ds3) in flows.iter().filter(|&&(_, ds3)| ds3 > 0) {
            let Route { demand, hops, crossings, .. } = self.route(path, *ds3);
            *merged.entry((demand, hops, crossings)).or_insert(0) += ds3;
        }
        let route =
            |((demand, hops, crossings), ds3)| Route { demand, ds3, hops, crossings, blocks: Vec::new() };
        let mut design =
            Design { sizes, routes: merged.into_iter().map(route).collect(), configurations: Vec::new() };
        slots::assign(self.plan, &mut design);
        design
    }

    fn route(&self, path: &Path, ds3: u32) -> Route {
        let mut route =
            Route { demand: path.demand, ds3, hops: Vec::new(), crossings: Vec::new(), blocks: Vec::new() };
        for arc in path.arcs.iter().map(|&arc| &self.arcs[arc]) {
            // Getting off a ring and straight back on it the other way would be a U-turn: both hops go.
            if self.numbering.single && arc.hop.is_some() && route.hops.last() == arc.hop.as_ref() {
                route.hops.pop();
            } else {
                route.hops.extend(arc.hop);
            }
            route.crossings.extend(arc.crossing);
        }
        if self.graph.ends(path.arcs[0])[0] != self.source_at(self.plan.demands[path.demand].ends[0]) {
            route.reverse();
        }
        route
    }
}

impl Arc {
    pub fn rides_a_ring(&self) -> bool {
        self.hop.is_some_and(|hop| hop.ring.is_some())
    }
}

impl Member {
    /// `None` if the tree, grown from the sink, did not reach the source.
    pub fn path_in(&self, tree: &ShortestPaths) -> Option<Path> {
        let arcs: Vec<_> = tree.path_from(self.source).map(|hop| hop.edge).collect();
        (!arcs.is_empty()).then_some(Path { demand: self.demand, arcs })
    }
}

/// The sinks are a vertex cover of the demands (§4.2).
fn commodities(plan: &Rings, numbering: &VertexNumbering) -> Vec<Commodity> {
    let demands = Graph::new(plan.nodes.len(), plan.demands.iter().map(|demand| demand.ends));
    let mut taken = vec![false; plan.demands.len()];
    let commodity = |node: usize| {
        let untaken =
            demands.hops_from(node).iter().filter(|hop| !std::mem::replace(&mut taken[hop.edge], true));
        let members =
            untaken.map(|hop| Member { demand: hop.edge, source: numbering.source(hop.node) }).collect();
        Commodity { sink: numbering.sink(node), members }
    };
    vertex_cover(&demands).into_iter().map(commodity).collect()
}
