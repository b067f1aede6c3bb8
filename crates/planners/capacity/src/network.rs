//! The plan as the methods see it: the facilities worth using, and the demands grouped into commodities.

use indexmap::IndexMap;
use trunkline_core::contract::Lock;
use trunkline_core::graph::{Graph, Hop, PathFlow, ShortestPaths, vertex_cover};
use trunkline_run::order::{Order, nth_smallest};
use trunkline_run::{Run, Stopped};

use super::purchase::Supplier;
use super::tariff::{Tariff, hold, lock_cost};
use super::{Capacity, Demand, Design, Facility, Failure, Holding, Route, RouteSet, peak};

/// Demands that one search for paths serves, since they end at the same node, or at any of the same nodes.
pub struct Commodity {
    pub sink: usize,
    pub other_sinks: Vec<usize>,
    pub kind: Kind,
    pub sources: Vec<Source>,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Kind {
    Free,
    /// Each source has a limit on its delay.
    Limited,
    /// Its one source is protected 1+1.
    Paired,
}

impl Commodity {
    pub fn sinks(&self) -> Vec<usize> {
        [&[self.sink], &self.other_sinks[..]].concat()
    }
}

#[derive(Clone, Copy)]
pub struct Source {
    pub node: usize,
    pub demand: usize,
}

/// A failure state: one period of one year, with everything working or with one of the plan's failures.
#[derive(Clone, Copy)]
pub struct FailureState {
    pub year: usize,
    pub period: usize,
    pub failure: Option<usize>,
}

impl FailureState {
    pub fn intact(period: usize) -> Self {
        Self { year: 0, period, failure: None }
    }

    /// All those of these periods, year by year. Each period's intact one comes before its failures.
    pub fn all(plan: &Capacity, periods: &[usize]) -> Vec<Self> {
        let mut states = Vec::new();
        for (year, &period) in
            (0..plan.years.len()).flat_map(|year| periods.iter().map(move |period| (year, period)))
        {
            let failures = [None].into_iter().chain((0..plan.failures.len()).map(Some));
            states.extend(failures.map(|failure| Self { year, period, failure }));
        }
        states
    }
}

/// For each demand, its paths from source to sink. Only the proportions of their amounts matter.
pub type Routing = Vec<Vec<PathFlow>>;

pub struct Network<'a> {
    pub plan: &'a Capacity,
    pub graph: Graph,
    /// The facility of each edge, in rising order.
    pub facilities: Vec<usize>,
    /// By edge.
    pub tariffs: Vec<Tariff>,
    pub suppliers: Vec<Supplier<'a>>,
    pub delays: Vec<f64>,
    /// Demands for no circuits at all are left out.
    pub commodities: Vec<Commodity>,
    /// By demand: the node that its paths start from.
    pub starts: Vec<usize>,
    /// What the facilities that are locked in cost in any design, at the plan's prices.
    pub lock_cost: f64,
}

impl<'a> Network<'a> {
    /// With every facility that is not locked out.
    pub fn new(plan: &'a Capacity) -> Self {
        let allowed = (0..plan.facilities.len()).filter(|&index| plan.facilities[index].lock != Lock::Out);
        Self::over(plan, allowed.collect())
    }

    fn over(plan: &'a Capacity, facilities: Vec<usize>) -> Self {
        let rows = || facilities.iter().map(|&index| &plan.facilities[index]);
        let (commodities, mut starts) =
            (commodities(plan), Vec::from_iter(plan.demands.iter().map(|demand| demand.ends[0])));
        commodities
            .iter()
            .flat_map(|commodity| &commodity.sources)
            .for_each(|source| starts[source.demand] = source.node);
        Self {
            plan,
            graph: Graph::new(plan.nodes.len(), rows().map(|facility| facility.ends)),
            tariffs: rows().map(Tariff::new).collect(),
            suppliers: rows().map(Supplier::new).collect(),
            delays: rows().map(|facility| facility.delay).collect(),
            commodities,
            starts,
            lock_cost: plan.facilities.iter().map(lock_cost).sum(),
            facilities,
        }
    }

    /// Drops each facility whose cheapest circuit costs more than a detour at the highest prices.
    /// No optimum loads one, whatever the demand.
    pub async fn without_dominated_facilities(&self, run: &Run) -> Result<Self, Stopped> {
        let mut tree = ShortestPaths::new(&self.graph);
        let mut dominated = vec![false; self.graph.edge_count()];
        let lowest_price = |hop: &Hop| self.tariffs[hop.edge].lowest_price();
        for node in 0..self.graph.node_count() {
            run.checkpoint().await?;
            let hops = self.graph.hops_from(node);
            let reach = hops.iter().map(lowest_price).fold(0.0, f64::max);
            tree.grow_until(node, |hop| self.tariffs[hop.edge].highest_price(), |_, price| price >= reach);
            for hop in hops {
                dominated[hop.edge] |= tree.distance(hop.node) < lowest_price(hop);
            }
        }
        let kept = self.facilities.iter().zip(dominated).filter(|&(_, dominated)| !dominated);
        Ok(Self::over(self.plan, kept.map(|(&facility, _)| facility).collect()))
    }

    /// No design can save a demand that ends at a failed node.
    pub fn is_lost(&self, demand: usize, failure: Option<usize>) -> bool {
        let demand = &self.plan.demands[demand];
        // The routes of a 1+1 demand keep their circuits all the same.
        !demand.is_paired && failure.is_some_and(|failure| self.plan.failures[failure].takes_end_of(demand))
    }

    /// With the growth of its year.
    pub fn circuits_in(&self, demand: usize, FailureState { year, period, failure }: FailureState) -> f64 {
        let circuits = self.plan.demands[demand].circuits[period] * self.plan.years[year].growth;
        if self.is_lost(demand, failure) { 0.0 } else { circuits }
    }

    /// Rising.
    pub fn edges_of(&self, failure: &Failure) -> Vec<usize> {
        failure
            .facilities
            .iter()
            .filter_map(|facility| self.facilities.binary_search(facility).ok())
            .collect()
    }

    /// By edge.
    pub fn down_in(&self, failure: Option<usize>) -> Vec<bool> {
        let mut is_down = vec![false; self.facilities.len()];
        let failed = failure.into_iter().flat_map(|failure| self.edges_of(&self.plan.failures[failure]));
        failed.for_each(|edge| is_down[edge] = true);
        is_down
    }

    /// The edges of each group that must not cut both routes of a 1+1 demand.
    pub fn risks_of(&self, demand: usize) -> Vec<Vec<usize>> {
        let groups = self.plan.groups.iter().filter(|group| !group.takes_end_of(&self.plan.demands[demand]));
        groups.map(|group| self.edges_of(group)).collect()
    }

    /// A channel has a capacity of its own. It is an edge, or in a duplex plan one direction of an edge.
    pub fn channel_count(&self) -> usize {
        self.facilities.len() << usize::from(self.plan.is_duplex)
    }

    /// The one that leaves `node` by `edge`.
    #[inline]
    pub fn channel(&self, edge: usize, node: usize) -> usize {
        if self.plan.is_duplex { 2 * edge + usize::from(self.graph.ends(edge)[0] != node) } else { edge }
    }

    #[inline]
    pub fn edge_of(&self, channel: usize) -> usize {
        channel >> usize::from(self.plan.is_duplex)
    }

    pub fn facility(&self, edge: usize) -> &'a Facility {
        &self.plan.facilities[self.facilities[edge]]
    }

    /// In the paper's model: each period takes the routing that `slots` names, and each facility holds its highest load.
    pub fn design(&self, routings: &[Routing], slots: &[usize]) -> Design {
        let set = |routing| RouteSet { routes: self.routes(routing), detours: Vec::new() };
        let route_sets = Vec::from_iter(routings.iter().map(set));
        let mut highest = vec![0.0; self.plan.facilities.len()];
        for (period, &slot) in slots.iter().enumerate() {
            let loads = self.loads(period, &route_sets[slot].routes);
            highest.iter_mut().zip(loads).for_each(|(most, load)| *most = load.max(*most));
        }
        let holding = |(facility, load)| Holding { tiers: hold(facility, load), modules: Vec::new() };
        let holdings = vec![self.plan.facilities.iter().zip(highest).map(holding).collect()];
        Design { holdings, common: Vec::new(), route_sets, route_set_of: vec![slots.to_vec()] }
    }

    /// By facility, for one period's routes.
    pub fn loads(&self, period: usize, routes: &[Route]) -> Vec<f64> {
        let mut loads = vec![0.0; self.plan.facilities.len()];
        for route in routes {
            let circuits = route.share * self.plan.demands[route.demand].circuits[period];
            route.facilities.iter().for_each(|&facility| loads[facility] += circuits);
        }
        loads
    }

    /// Of holding these circuits, by facility.
    pub fn cost(&self, held: &[f64]) -> f64 {
        let costs =
            self.facilities.iter().zip(&self.tariffs).map(|(&index, tariff)| tariff.cost(held[index]));
        self.lock_cost + costs.sum::<f64>()
    }

    /// Shares each demand among its paths, in the order of the demands. Both paths of a 1+1 demand carry it all.
    pub fn routes(&self, routing: &Routing) -> Vec<Route> {
        let mut routes = Vec::new();
        for (demand, paths) in routing.iter().enumerate() {
            let total: f64 = paths.iter().map(|path| path.amount).sum();
            let share =
                |path: &PathFlow| if self.plan.demands[demand].is_paired { 1.0 } else { path.amount / total };
            routes
                .extend(paths.iter().map(|path| self.route(demand, path.edges.iter().copied(), share(path))));
        }
        routes
    }

    /// `edges` lead from the demand's source to its sink.
    pub fn route(&self, demand: usize, edges: impl Iterator<Item = usize>, share: f64) -> Route {
        let mut facilities: Vec<_> = edges.map(|edge| self.facilities[edge]).collect();
        if self.starts[demand] != self.plan.demands[demand].ends[0] {
            facilities.reverse();
        }
        Route { demand, share, facilities }
    }

    /// In the paper's model: the routing of each period of a design, less the routes that this network lacks.
    pub fn routings(&self, design: &Design) -> Vec<Routing> {
        let routing = |(period, &set): (usize, &usize)| {
            let mut routing = vec![Vec::new(); self.plan.demands.len()];
            for route in design.usual_routes(set) {
                let demand = &self.plan.demands[route.demand];
                let edges =
                    route.facilities.iter().map(|facility| self.facilities.binary_search(facility).ok());
                let Some(mut edges) = edges.collect::<Option<Vec<_>>>() else { continue };
                let amount = route.share * demand.circuits[period];
                if amount > 0.0 && self.graph.is_path(demand.ends, &edges) {
                    if self.starts[route.demand] != demand.ends[0] {
                        edges.reverse();
                    }
                    routing[route.demand].push(PathFlow { edges, amount });
                }
            }
            routing
        };
        design.route_set_of[0].iter().enumerate().map(routing).collect()
    }
}

/// Where a demand may be routed from either end, the sinks are a vertex cover of the graph of demands (§5.4), so
/// that there are few commodities. The free ones come first.
fn commodities(plan: &Capacity) -> Vec<Commodity> {
    let kind = |demand: &Demand| match demand.is_paired {
        true => Kind::Paired,
        false if demand.max_delay.is_finite() => Kind::Limited,
        false => Kind::Free,
    };
    let wanted = (0..plan.demands.len()).filter(|&index| peak(&plan.demands[index].circuits) > 0.0);
    let (demands, directed): (Vec<_>, Vec<_>) = wanted.partition(|&index| {
        let demand = &plan.demands[index];
        !plan.is_duplex && demand.other_ends.is_empty() && !demand.is_paired
    });
    let mut sources = IndexMap::<_, Vec<Source>>::new();
    let mut add = |sink, node, index: usize| {
        let demand = &plan.demands[index];
        let key = (kind(demand), sink, &demand.other_ends, demand.is_paired.then_some(index));
        sources.entry(key).or_default().push(Source { node, demand: index });
    };
    let pairs = Graph::new(plan.nodes.len(), demands.iter().map(|&index| plan.demands[index].ends));
    let mut taken = vec![false; demands.len()];
    for sink in vertex_cover(&pairs) {
        let hops = pairs.hops_from(sink).iter().filter(|hop| !std::mem::replace(&mut taken[hop.edge], true));
        hops.for_each(|hop| add(sink, hop.node, demands[hop.edge]));
    }
    directed
        .into_iter()
        .for_each(|index| add(plan.demands[index].ends[1], plan.demands[index].ends[0], index));
    let commodity = |((kind, sink, others, _), sources): ((_, _, &Vec<_>, _), _)| Commodity {
        sink,
        other_sinks: others.clone(),
        kind,
        sources,
    };
    let mut commodities = Vec::from_iter(sources.into_iter().map(commodity));
    commodities.order_by_key(|commodity| commodity.kind);
    commodities
}

/// The median of the positive values, or 1 if there is none.
pub fn typical(values: impl Iterator<Item = f64>) -> f64 {
    let mut positive: Vec<_> = values.filter(|&value| value > 0.0).collect();
    let middle = positive.len() / 2;
    if positive.is_empty() { 1.0 } else { nth_smallest(&mut positive, middle) }
}
