//! Routes what some flows leave of the demands, and enlarges rings where that is cheapest.

use trunkline_core::contract::Search;
use trunkline_run::{Stopped, work};

use super::loading::Loading;
use super::router::{Request, Router};
use crate::network::{Member, Network, Path};
use crate::{Design, Rings};

pub type Flows = Vec<(Path, u32)>;

/// Whole flows, with the least equipment that carries them.
pub struct Routed {
    pub flows: Flows,
    pub sizes: Vec<u32>,
    pub equipment: f64,
    pub cost: f64,
}

impl Routed {
    pub fn new(network: &Network, flows: Flows) -> Self {
        let sizes = network.sizes(&flows);
        let equipment = Loading::new(network, &sizes).equipment_cost();
        let routes: f64 = flows.iter().map(|(path, ds3)| f64::from(*ds3) * network.cost(path)).sum();
        Self { flows, sizes, equipment, cost: network.fixed_cost + equipment + routes }
    }
}

pub struct Greedy<'a> {
    network: &'a Network<'a>,
    router: Router<'a>,
    /// Every demand with its sink, in the order in which they are routed.
    pub order: Vec<(usize, &'a Member)>,
    cheapest_ring: f64,
    /// The place in `order` that `fill` last came to.
    place: usize,
}

/// `None` if the mesh fills up and strands a demand.
pub async fn complete(
    network: &Network<'_>,
    sizes: &[u32],
    flows: Flows,
    search: &Search<Rings>,
) -> Result<Option<Design>, Stopped> {
    let flows = Greedy::new(network).fill(sizes, f64::INFINITY, flows, search).await?;
    Ok(flows.map(|flows| network.design(&flows)))
}

impl<'a> Greedy<'a> {
    pub fn new(network: &'a Network<'a>) -> Self {
        let commodities = network.commodities.iter();
        let order = commodities
            .flat_map(|commodity| commodity.members.iter().map(|member| (commodity.sink, member)))
            .collect();
        let cheapest_ring = network.ring_prices.iter().copied().fold(f64::MAX, f64::min);
        Self { network, router: Router::new(network), order, cheapest_ring, place: 0 }
    }

    /// Gives up rather than enlarge a ring that takes the cost of the equipment past `max_equipment`.
    pub async fn fill(
        &mut self,
        sizes: &[u32],
        max_equipment: f64,
        mut flows: Flows,
        search: &Search<Rings>,
    ) -> Result<Option<Flows>, Stopped> {
        let mut loading = Loading::new(self.network, sizes);
        let mut unrouted: Vec<_> = self.network.plan.demands.iter().map(|demand| demand.ds3).collect();
        for (path, ds3) in &flows {
            unrouted[path.demand] -= ds3;
            loading.carry(path, *ds3);
        }
        for index in 0..self.order.len() {
            let (sink, member) = self.order[index];
            self.place = index;
            let mut left = unrouted[member.demand];
            while left > 0 {
                search.run.spend(work::visits(self.network.arcs.len())).await?;
                let Some(path) = self.route(member, sink, left, &loading, max_equipment) else {
                    return Ok(None);
                };
                let ds3 = loading.amount(&path, left);
                if ds3 == 0 {
                    return Ok(None);
                }
                loading.carry(&path, ds3);
                flows.push((path, ds3));
                left -= ds3;
            }
        }
        Ok(Some(flows))
    }

    pub fn work(&self) -> u64 {
        self.router.work
    }

    /// After `fill` gave up, the stranded demand and the nodes that could still reach its sink.
    pub fn stranded(&self) -> (usize, Vec<usize>) {
        let nodes = 0..self.network.plan.nodes.len();
        let sink_side = nodes.filter(|&node| self.router.distance(self.network.source_at(node)).is_finite());
        (self.order[self.place].1.demand, sink_side.collect())
    }

    fn route(
        &mut self,
        member: &Member,
        sink: usize,
        left: u32,
        loading: &Loading,
        max_equipment: f64,
    ) -> Option<Path> {
        let plan = self.network.plan;
        let request = Request { loading, ds3: left.min(plan.ds3_per_ring), growth: None };
        // Most demands fit in the rings as they are, which is a far smaller search.
        let mut price = self.router.search(member.source, sink, &request);
        if price > self.cheapest_ring
            && let budget = max_equipment - loading.equipment_cost()
            && budget >= self.cheapest_ring
        {
            let prices = (0..plan.rings.len()).map(|ring| loading.growth_price(ring));
            let growth =
                Vec::from_iter(prices.map(|price| if price > budget { f64::INFINITY } else { price }));
            price = self.router.search(member.source, sink, &Request { growth: Some(&growth), ..request });
        }
        price.is_finite().then(|| self.router.path(member.demand, member.source, sink))
    }
}
