//! The plan as the methods see it: the facilities worth using, and the demands grouped into commodities.

use trunkline_core::contract::Lock;
use trunkline_core::graph::{Graph, Hop, PathFlow, ShortestPaths, vertex_cover};
use trunkline_run::order::Order;
use trunkline_run::{Run, Stopped};

use super::tariff::{Tariff, hold, lock_cost};
use super::{Capacity, Design, Facility, Route, peak};

/// All the demands that end at one node.
pub struct Commodity {
    pub sink: usize,
    pub sources: Vec<Source>,
}

#[derive(Clone, Copy)]
pub struct Source {
    pub node: usize,
    pub demand: usize,
}

/// A failure state: one period, with everything working or with one of the plan's failures.
#[derive(Clone, Copy)]
pub struct FailureState {
    pub period: usize,
    pub failure: Option<usize>,
}

impl FailureState {
    pub fn intact(period: usize) -> Self {
        Self { period, failure: None }
    }

    /// All those of these periods. Each period's intact one comes before its failures.
    pub fn all(plan: &Capacity, periods: impl IntoIterator<Item = usize>) -> Vec<Self> {
        let failures = || [None].into_iter().chain((0..plan.failures.len()).map(Some));
        periods
            .into_iter()
            .flat_map(|period| failures().map(move |failure| Self { period, failure }))
            .collect()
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
    /// Demands for no circuits at all are left out.
    pub commodities: Vec<Commodity>,
    /// What the facilities that are locked in cost in any design.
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
        Self {
            plan,
            graph: Graph::new(plan.nodes.len(), rows().map(|facility| facility.ends)),
            tariffs: rows().map(Tariff::new).collect(),
            commodities: commodities(plan),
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

    pub fn circuits(&self, source: &Source, period: usize) -> f64 {
        self.plan.demands[source.demand].circuits[period]
    }

    /// Nothing for a demand that ends at a failed node.
    pub fn circuits_in(&self, demand: usize, FailureState { period, failure }: FailureState) -> f64 {
        let demand = &self.plan.demands[demand];
        let is_lost = failure.is_some_and(|failure| self.plan.failures[failure].takes_end_of(demand));
        if is_lost { 0.0 } else { demand.circuits[period] }
    }

    /// By edge.
    pub fn down_in(&self, FailureState { failure, .. }: FailureState) -> Vec<bool> {
        let mut is_down = vec![false; self.facilities.len()];
        let failed = failure.iter().flat_map(|&failure| &self.plan.failures[failure].facilities);
        failed
            .filter_map(|facility| self.facilities.binary_search(facility).ok())
            .for_each(|edge| is_down[edge] = true);
        is_down
    }

    pub fn facility(&self, edge: usize) -> &'a Facility {
        &self.plan.facilities[self.facilities[edge]]
    }

    /// Each source, with its sink.
    pub fn sources(&self) -> impl Iterator<Item = (&Source, usize)> {
        self.commodities
            .iter()
            .flat_map(|commodity| commodity.sources.iter().map(|each| (each, commodity.sink)))
    }

    /// Routes each period as given, and holds each facility's highest load.
    pub fn design<'r>(&self, routing_of: impl Fn(usize) -> &'r Routing) -> Design {
        let mut routes = Vec::new();
        let mut highest = vec![0.0; self.plan.facilities.len()];
        for period in 0..self.plan.periods {
            let first = routes.len();
            routes.extend(self.routes(period, routing_of(period)));
            let loads = self.loads(&routes[first..]);
            highest.iter_mut().zip(loads).for_each(|(most, load)| *most = load.max(*most));
        }
        let held = self.plan.facilities.iter().zip(highest).map(|(facility, load)| hold(facility, load));
        Design { held: held.collect(), routes, detours: Vec::new() }
    }

    /// By facility, for one period's routes.
    pub fn loads(&self, routes: &[Route]) -> Vec<f64> {
        let mut loads = vec![0.0; self.plan.facilities.len()];
        for route in routes {
            route.facilities.iter().for_each(|&facility| loads[facility] += route.circuits);
        }
        loads
    }

    /// Of holding these circuits, by facility.
    pub fn cost(&self, held: &[f64]) -> f64 {
        let costs =
            self.facilities.iter().zip(&self.tariffs).map(|(&index, tariff)| tariff.cost(held[index]));
        self.lock_cost + costs.sum::<f64>()
    }

    /// Shares each demand of the period among its paths, in the order of the demands.
    pub fn routes(&self, period: usize, routing: &Routing) -> Vec<Route> {
        let mut routes = Vec::new();
        for (source, sink) in self.sources().filter(|(source, _)| self.circuits(source, period) > 0.0) {
            let paths = &routing[source.demand];
            let scale = self.circuits(source, period) / paths.iter().map(|path| path.amount).sum::<f64>();
            routes.extend(paths.iter().map(|path| {
                let mut facilities: Vec<_> = path.edges.iter().map(|&edge| self.facilities[edge]).collect();
                if self.plan.demands[source.demand].ends[0] == sink {
                    facilities.reverse();
                }
                Route { period, demand: source.demand, circuits: scale * path.amount, facilities }
            }));
        }
        routes.order_by_key(|route| route.demand);
        routes
    }

    /// The routing of each period of a design, less the routes over facilities that are not in the network.
    pub fn routings(&self, design: &Design) -> Vec<Routing> {
        let mut sinks = vec![None; self.plan.demands.len()];
        self.sources().for_each(|(source, sink)| sinks[source.demand] = Some(sink));
        let mut routings = vec![vec![Vec::new(); self.plan.demands.len()]; self.plan.periods];
        for route in design.routes.iter().filter(|route| route.circuits > 0.0) {
            let edges = route.facilities.iter().map(|facility| self.facilities.binary_search(facility).ok());
            let Some(mut edges) = edges.collect::<Option<Vec<_>>>() else { continue };
            if sinks[route.demand] == Some(self.plan.demands[route.demand].ends[0]) {
                edges.reverse();
            }
            routings[route.period][route.demand].push(PathFlow { edges, amount: route.circuits });
        }
        routings
    }
}

/// The sinks are a vertex cover of the graph of demands (§5.4), so that there are few commodities.
fn commodities(plan: &Capacity) -> Vec<Commodity> {
    let wanted = |&index: &usize| peak(&plan.demands[index].circuits) > 0.0;
    let demands: Vec<_> = (0..plan.demands.len()).filter(wanted).collect();
    let pairs = Graph::new(plan.nodes.len(), demands.iter().map(|&index| plan.demands[index].ends));
    let mut taken = vec![false; demands.len()];
    let commodity = |sink| {
        let hops = pairs.hops_from(sink).iter().filter(|hop| !std::mem::replace(&mut taken[hop.edge], true));
        Commodity {
            sink,
            sources: hops.map(|hop| Source { node: hop.node, demand: demands[hop.edge] }).collect(),
        }
    };
    vertex_cover(&pairs).into_iter().map(commodity).collect()
}

/// The median of the positive values, or 1 if there is none.
pub fn typical(values: impl Iterator<Item = f64>) -> f64 {
    let mut positive: Vec<_> = values.filter(|&value| value > 0.0).collect();
    let middle = positive.len() / 2;
    if positive.is_empty() { 1.0 } else { *positive.select_nth_unstable_by(middle, f64::total_cmp).1 }
}
