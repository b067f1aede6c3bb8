//! Shortest augmenting paths for a [`Flow`], by Dijkstra's method on reduced costs.
//!
//! A path is a chain of sites that each move one DS1 between hubs. Since any site can also
//! drop or add a DS1, the search ends within a few hubs of its start.

use super::flow::Flow;

/// The last arc of the path to a hub: `site` moves a DS1 between that hub and `hub`.
#[derive(Clone, Copy)]
struct Predecessor {
    site: usize,
    hub: usize,
}

/// Where the best chain so far ends: at a hub, and perhaps with a site there that drops or adds a DS1.
struct End {
    distance: f64,
    hub: usize,
    site: Option<usize>,
}

pub struct Paths {
    /// By hub.
    distances: Vec<f64>,
    predecessors: Vec<Option<Predecessor>>,
    frontier: Vec<usize>,
    scanned_hubs: Vec<usize>,
    /// By site.
    site_distances: Vec<f64>,
    reached_sites: Vec<usize>,
}

impl Paths {
    pub fn new(sites: usize) -> Self {
        Self {
            distances: vec![f64::INFINITY; sites],
            predecessors: vec![None; sites],
            frontier: Vec::new(),
            scanned_hubs: Vec::new(),
            site_distances: vec![f64::INFINITY; sites],
            reached_sites: Vec::new(),
        }
    }

    /// Takes one DS1 off an overfull hub, and raises the duals to match.
    /// Returns false, leaving the flow unfit for use, if no path is shorter than `max_distance`.
    pub fn push_out(&mut self, flow: &mut Flow, start: usize, max_distance: f64) -> bool {
        let mut end = End { distance: max_distance, hub: start, site: None };
        self.reach_hub(start, 0.0, None);
        while let Some((hub, distance)) = self.next_hub(end.distance) {
            for &site in &flow.homed_sites[hub] {
                if !self.reach_site(site, distance) {
                    continue;
                }
                let (base, prices) = (distance - flow.site_duals[site], flow.line.prices(site));
                let dropping = (base + flow.line.savings[site][flow.sites[site].ds1 - 1]).max(distance);
                if dropping < end.distance {
                    end = End { distance: dropping, hub, site: Some(site) };
                }
                for next in flow.instance.hubs_near(site) {
                    if base + prices[next] >= end.distance {
                        break;
                    }
                    let moving = base + prices[next] + flow.hubs[next].dual;
                    if flow.hubs[next].level > 0 && moving < end.distance && flow.may_use(site, next) {
                        self.reach_hub(next, moving.max(distance), Some(Predecessor { site, hub }));
                        if flow.hubs[next].residual > 0 {
                            end = End { distance: moving.max(distance), hub: next, site: None };
                        }
                    }
                }
            }
        }
        if let Some(site) = end.site {
            flow.shift(site, Some(end.hub), None);
        }
        while let Some(Predecessor { site, hub }) = self.predecessors[end.hub] {
            flow.shift(site, Some(hub), Some(std::mem::replace(&mut end.hub, hub)));
        }
        self.update_duals(flow, end.distance, 1.0);
        end.distance < max_distance
    }

    /// Brings one DS1 to a hub with residual capacity, or lets its dual fall to zero. Returns as
    /// [`Self::push_out`] does.
    pub fn pull_in(&mut self, flow: &mut Flow, start: usize, max_distance: f64) -> bool {
        let mut end = End { distance: max_distance, hub: start, site: None };
        self.reach_hub(start, 0.0, None);
        while let Some((hub, distance)) = self.next_hub(end.distance) {
            let base = distance + flow.hubs[hub].dual;
            if base < end.distance {
                end = End { distance: base, hub, site: None };
            }
            for (site, (price, site_dual)) in flow.line.prices(hub).iter().zip(&flow.site_duals).enumerate() {
                let moving = base + price - site_dual;
                if moving >= end.distance || !flow.may_use(site, hub) {
                    continue;
                }
                let moving = moving.max(distance);
                if !self.reach_site(site, moving) {
                    continue;
                }
                if let Some(saving) = flow.line.savings[site].get(flow.sites[site].ds1) {
                    let adding = moving + (site_dual - saving).max(0.0);
                    if adding < end.distance {
                        end = End { distance: adding, hub, site: Some(site) };
                    }
                }
                flow.hubs_of(site)
                    .for_each(|next| self.reach_hub(next, moving, Some(Predecessor { site, hub })));
            }
        }
        if let Some(site) = end.site {
            flow.shift(site, None, Some(end.hub));
        }
        let vacated = end.site.is_none().then_some(end.hub);
        while let Some(Predecessor { site, hub }) = self.predecessors[end.hub] {
            flow.shift(site, Some(std::mem::replace(&mut end.hub, hub)), Some(hub));
        }
        self.update_duals(flow, end.distance, -1.0);
        if let Some(hub) = vacated {
            flow.hubs[hub].dual = 0.0;
        }
        end.distance < max_distance
    }

    fn reach_hub(&mut self, hub: usize, distance: f64, predecessor: Option<Predecessor>) {
        if distance < self.distances[hub] {
            if self.distances[hub].is_infinite() {
                self.frontier.push(hub);
            }
            (self.distances[hub], self.predecessors[hub]) = (distance, predecessor);
        }
    }

    /// Returns whether this is the shortest way there so far.
    fn reach_site(&mut self, site: usize, distance: f64) -> bool {
        let known = self.site_distances[site];
        if known.is_infinite() {
            self.reached_sites.push(site);
        }
        self.site_distances[site] = known.min(distance);
        distance < known
    }

    /// The frontier is so small that a scan beats a heap.
    fn next_hub(&mut self, within: f64) -> Option<(usize, f64)> {
        let distances = self.frontier.iter().map(|&hub| self.distances[hub]).enumerate();
        let (at, distance) = distances.min_by(|a, b| a.1.total_cmp(&b.1)).filter(|next| next.1 < within)?;
        let hub = self.frontier.swap_remove(at);
        self.scanned_hubs.push(hub);
        Some((hub, distance))
    }

    /// Adds sign · max(0, max_distance − distance) to the dual of each hub and site that was reached, which
    /// keeps the reduced costs non-negative. Clears the search.
    fn update_duals(&mut self, flow: &mut Flow, max_distance: f64, sign: f64) {
        let change =
            |distance: &mut f64| sign * (max_distance - std::mem::replace(distance, f64::INFINITY)).max(0.0);
        for hub in self.scanned_hubs.drain(..).chain(self.frontier.drain(..)) {
            flow.hubs[hub].dual = (flow.hubs[hub].dual + change(&mut self.distances[hub])).max(0.0);
        }
        for site in self.reached_sites.drain(..) {
            flow.site_duals[site] += change(&mut self.site_distances[site]);
        }
    }
}
