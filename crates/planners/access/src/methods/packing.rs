//! The paper's packing (§3.3 and §3.4): fill a design's DS3s afresh, by successive shortest paths.

use serde::{Deserialize, Serialize};
use trunkline_core::contract::Search;
use trunkline_run::{Run, Stopped};

use super::Step;
use crate::instance::Instance;
use crate::{Access, Design, Homing, Piece};

#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Variant {
    /// Step 3a: any office to any hub. The result may break the homing limit.
    Unconstrained,
    /// Step 3b: an office at its limit takes no new hub.
    Heuristic,
    /// Step 3c, and H1: only the design's own homings.
    Restricted,
}

pub async fn pack(
    instance: &Instance,
    design: &Design,
    variant: Variant,
    search: &Search<Access>,
) -> Result<Design, Stopped> {
    let mut network = Network::new(instance, design, variant);
    let mut cost = 0.0;
    search.trace_state(|| {
        let empty = Design { homings: Vec::new(), ..design.clone() };
        cost = instance.cost(&empty);
        (Step::Empty { variant, room: network.residual.iter().sum(), cost }, empty.pieces())
    });
    while let Some(route) = network.best_route(&search.run).await? {
        let saving = network.augment(&route);
        search.trace_change(|| {
            cost -= saving;
            network.step_along(&route, saving, cost)
        });
    }
    let packed = instance.design(network.arcs.into_iter().flatten());
    search.trace_state(|| {
        let idle = design.ds3().iter().sum::<u32>() - packed.ds3().iter().sum::<u32>();
        let step = Step::Packed { room: network.residual.iter().sum(), idle, cost: instance.cost(&packed) };
        (step, packed.pieces())
    });
    Ok(packed)
}

/// Node `i` is site `i` as an office, and node `sites + i` is that site as a hub.
struct Network<'a> {
    instance: &'a Instance,
    max_homings: usize,
    /// By office, to each hub that it may use.
    arcs: Vec<Vec<Homing>>,
    /// By hub: the offices that have DS1s to it.
    homed_sites: Vec<Vec<usize>>,
    leased: Vec<usize>,
    /// By hub, its residual capacity in DS1s.
    residual: Vec<u64>,
}

/// A path runs from an office to a hub with residual capacity. A cycle ends on its first node.
struct Route {
    nodes: Vec<usize>,
    is_cycle: bool,
}

impl<'a> Network<'a> {
    fn new(instance: &'a Instance, design: &Design, variant: Variant) -> Self {
        let sites = instance.site_count();
        let mut arcs = vec![Vec::new(); sites];
        let mut allow = |site: usize, hub| {
            if instance.ds1().paying(site, hub) > 0 {
                arcs[site].push(Homing::new(site, hub, 0));
            }
        };
        if variant == Variant::Restricted {
            design.homings.iter().for_each(|homing| allow(homing.site, homing.hub));
        } else {
            design.hubs().for_each(|hub| (0..sites).for_each(|site| allow(site, hub)));
        }
        Self {
            instance,
            max_homings: if variant == Variant::Heuristic { instance.max_homings } else { usize::MAX },
            arcs,
            homed_sites: vec![Vec::new(); sites],
            leased: vec![0; sites],
            residual: design
                .ds3()
                .iter()
                .map(|&ds3| u64::from(ds3) * u64::from(instance.modules[0].room))
                .collect(),
        }
    }

    /// Label correcting. Returns a negative cycle if it meets one, or else the shortest path if that saves.
    async fn best_route(&self, run: &Run) -> Result<Option<Route>, Stopped> {
        let (instance, sites) = (self.instance, self.instance.site_count());
        let next_saving = |node: usize| instance.ds1().savings.get(node)?.get(self.leased[node]);
        let mut labels: Vec<_> =
            (0..2 * sites).map(|at| next_saving(at).map_or(f64::INFINITY, |s| -s)).collect();
        let mut parents = vec![None; 2 * sites];
        let mut is_due: Vec<_> = labels.iter().map(|label| label.is_finite()).collect();
        while is_due.contains(&true) {
            run.checkpoint().await?;
            for node in 0..2 * sites {
                if std::mem::take(&mut is_due[node]) {
                    self.visit_arcs(node, |next, cost| {
                        if labels[node] + cost < labels[next] - instance.noise {
                            (labels[next], parents[next], is_due[next]) =
                                (labels[node] + cost, Some(node), true);
                        }
                    });
                }
            }
            if let Some(node) = node_on_cycle(&parents) {
                return Ok(Some(Route { nodes: trail(&parents, node), is_cycle: true }));
            }
        }
        let ends =
            (sites..2 * sites).filter(|&end| self.residual[end - sites] > 0 && labels[end] < -instance.noise);
        let end = ends.min_by(|&a, &b| labels[a].total_cmp(&labels[b]));
        Ok(end.map(|end| Route { nodes: trail(&parents, end), is_cycle: false }))
    }

    /// Calls `visit` with the head and the cost of each residual arc out of a node.
    fn visit_arcs(&self, node: usize, mut visit: impl FnMut(usize, f64)) {
        let sites = self.instance.site_count();
        let prices = self.instance.ds1().prices(node % sites);
        if let Some(arcs) = self.arcs.get(node) {
            let may_spread = arcs.iter().filter(|arc| arc.ds1 > 0).count() < self.max_homings;
            let usable = arcs.iter().filter(|arc| may_spread || arc.ds1 > 0);
            usable.for_each(|arc| visit(sites + arc.hub, prices[arc.hub]));
        } else {
            self.homed_sites[node - sites].iter().for_each(|&site| visit(site, -prices[site]));
        }
    }

    /// Sends one DS1 along the route, and returns what that saves.
    fn augment(&mut self, Route { nodes, is_cycle }: &Route) -> f64 {
        let (sites, mut saving) = (self.instance.site_count(), 0.0);
        if !is_cycle {
            saving += self.instance.ds1().savings[nodes[0]][self.leased[nodes[0]]];
            self.leased[nodes[0]] += 1;
            self.residual[nodes[nodes.len() - 1] - sites] -= 1;
        }
        for hop in nodes.windows(2) {
            let (site, hub) = (hop[0].min(hop[1]), hop[0].max(hop[1]) - sites);
            let added = if hop[0] == site { 1 } else { -1 };
            let arc = self.arcs[site].iter_mut().find(|arc| arc.hub == hub).expect("routes follow arcs");
            arc.ds1 = arc.ds1.wrapping_add_signed(added);
            saving -= f64::from(added) * self.instance.ds1().prices(site)[hub];
            self.homed_sites[hub].retain(|&homed| homed != site);
            self.homed_sites[hub].extend((arc.ds1 > 0).then_some(site));
        }
        saving
    }

    /// The step for a route that has just been augmented, with the DS1s of its offices.
    fn step_along(&self, route: &Route, saving: f64, cost: f64) -> (Step, Vec<(Piece, f64)>) {
        let offices = route.nodes.iter().filter_map(|&node| self.arcs.get(node));
        let changes = offices.flatten().map(Homing::piece).collect();
        let mut sites: Vec<_> = route.nodes.iter().map(|node| node % self.arcs.len()).collect();
        if !route.is_cycle {
            return (Step::Augment { nth: self.leased[sites[0]], sites, saving, cost }, changes);
        }
        if route.nodes[0] < self.arcs.len() {
            sites.remove(0);
            sites.push(sites[0]);
        }
        (Step::Rotate { sites, saving, cost }, changes)
    }
}

fn node_on_cycle(parents: &[Option<usize>]) -> Option<usize> {
    let mut first_walk = vec![None; parents.len()];
    (0..parents.len()).find_map(|start| {
        let mut node = start;
        while first_walk[node].is_none() {
            first_walk[node] = Some(start);
            node = parents[node]?;
        }
        (first_walk[node] == Some(start)).then_some(node)
    })
}

/// The nodes that lead to `end`, from one without a parent or from `end` itself.
fn trail(parents: &[Option<usize>], end: usize) -> Vec<usize> {
    let mut nodes = vec![end];
    while let Some(parent) = parents[nodes[nodes.len() - 1]] {
        nodes.push(parent);
        if parent == end {
            break;
        }
    }
    nodes.reverse();
    nodes
}
