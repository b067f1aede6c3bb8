//! The linear relaxation over paths, by column generation.
//!
//! It has the optimum of the relaxation over arcs, with a row per demand in place of one per commodity and
//! vertex. A DS3 may go unserved at a penalty, so the restricted master is never infeasible for a lack of
//! paths.

use trunkline_core::contract::Search;
use trunkline_run::Stopped;
use trunkline_search::path_master::{self, Ending, Formulation, PathMaster, Priced};
use trunkline_solver::lp::LpStatus;
use trunkline_solver::mip::{self, MipOptions, NoHooks};
use trunkline_solver::model::{Constraint, Model, Term, Variable, merge_terms};

use super::greedy;
use super::router::{Prices, Router};
use crate::model::{Limits, add_capacities, sizing};
use crate::network::{Arc, Channel, Commodity, Detail, Member, Network, Path};
use crate::{Design, Rings};

/// How far from a whole number a size or a flow may be.
pub const WHOLE: f64 = 1e-6;
/// A path enters if its reduced cost is below minus this share of the penalty.
const PRICING_TOLERANCE: f64 = 1e-11;
/// As a share of the incumbent's cost.
const LARGEST_TIE_BREAK: f64 = 1e-10;

/// The management of columns, and the effort of rounding.
struct Parameters {
    pool: path_master::Parameters,
    /// The node limit of the integer program that makes flows whole.
    rounding_nodes: u64,
    /// Pricing ends once all that new paths could save is below this share of the gap to the cutoff.
    negligible_saving: f64,
}

const PARAMETERS: Parameters = Parameters {
    pool: path_master::Parameters { max_paths_per_row: 6, kept_paths_per_row: 2 },
    rounding_nodes: 30,
    negligible_saving: 0.005,
};

pub enum Relaxed {
    /// With a bound on all designs within the limits.
    Solved(f64),
    /// The node is infeasible, or its bound reaches the cutoff.
    Pruned,
    /// Rounding errors prevented an answer.
    Failed,
}

/// The master's base model ends with the rows of channels, and the rows and columns of demands. Cuts follow
/// it.
pub struct PathColumns<'a> {
    network: &'a Network<'a>,
    first_channel_row: usize,
}

impl PathColumns<'_> {
    fn channel_row(&self, channel: usize) -> usize {
        self.first_channel_row + channel
    }

    fn demand_row(&self, demand: usize) -> usize {
        self.first_channel_row + self.network.channels.len() + demand
    }
}

impl Formulation for PathColumns<'_> {
    type Path = Path;

    fn column(&self, path: &Path) -> (Variable, Vec<Term>) {
        let loads = self.network.loads(path).map(|(channel, share)| (self.channel_row(channel), share));
        let terms = merge_terms(loads.chain([(self.demand_row(path.demand), 1.0)]).collect());
        (Variable::continuous(self.network.cost(path)), terms)
    }
}

pub struct PathLp<'a> {
    pub network: &'a Network<'a>,
    pub master: PathMaster<PathColumns<'a>>,
    pricer: Pricer<'a>,
    /// Of the last solve.
    pub channel_duals: Vec<f64>,
}

impl<'a> PathLp<'a> {
    /// `base` starts with [`sizing`].
    pub fn new(network: &'a Network, mut base: Model, details: Vec<Vec<Detail>>) -> Self {
        add_capacities(&mut base, network, vec![Vec::new(); network.channels.len()]);
        let first_channel_row = base.constraints.len() - network.channels.len();
        for demand in &network.plan.demands {
            let unserved = base.add_variable(Variable::continuous(network.penalty));
            base.add_constraint(Constraint::equal([(unserved, 1.0)], demand.ds3.into()));
        }
        Self {
            network,
            master: PathMaster::new(base, PathColumns { network, first_channel_row }),
            pricer: Pricer { network, details, router: Router::new(network) },
            channel_duals: vec![0.0; network.channels.len()],
        }
    }

    /// Drops idle paths if there are too many, and returns whether it did. Then all cuts are gone, and bounds must be
    /// set again.
    pub fn purge(&mut self) -> bool {
        self.master.purge(&PARAMETERS.pool)
    }

    /// Without its demands, only the rows on the sizes are left, and no path is needed.
    pub fn set_demands_aside(&mut self, are_aside: bool) {
        for (index, demand) in self.network.plan.demands.iter().enumerate() {
            let ds3 = if are_aside { 0.0 } else { demand.ds3.into() };
            self.master.lp.set_row_bounds(self.master.formulation.demand_row(index), ds3, ds3);
        }
    }

    /// Adds each demand's shortest path within new limits, under the last duals. Without it, a demand whose paths all
    /// take a ring that has been closed goes unserved at first, and the penalty costs many pivots.
    pub async fn add_detours(&mut self, limits: &[Limits], search: &Search<Rings>) -> Result<(), Stopped> {
        let penalty = self.network.penalty;
        let (paths, _) = self.pricer.price(&self.channel_duals, |_| penalty, limits, search).await?;
        self.master.add(paths);
        Ok(())
    }

    /// Generates columns until they could save next to nothing, or the Lagrangian bound
    /// `z_RMP − Σ_k d_k max(0, σ_k − dist(k))` reaches `cutoff`. Here `z_RMP` is the restricted master's
    /// optimum, `σ_k` the dual of demand `k`, and `dist(k)` its shortest path under the costs and the
    /// channels' duals.
    pub async fn solve(
        &mut self,
        limits: &[Limits],
        cutoff: f64,
        search: &Search<Rings>,
    ) -> Result<Relaxed, Stopped> {
        for (size, &(least, most)) in limits.iter().enumerate() {
            self.master.lp.set_bounds(size, least, most);
        }
        let mut bound = f64::NEG_INFINITY;
        let price = async |master: &PathMaster<PathColumns<'a>>| {
            let (lp, rows) = (&master.lp, &master.formulation);
            for (channel, dual) in self.channel_duals.iter_mut().enumerate() {
                *dual = (-lp.dual(rows.channel_row(channel))).max(0.0);
            }
            let demand_dual = |demand| lp.dual(rows.demand_row(demand));
            let (mut paths, saving) =
                self.pricer.price(&self.channel_duals, demand_dual, limits, search).await?;
            if cutoff.is_finite() && saving < PARAMETERS.negligible_saving * (cutoff - lp.objective()) {
                paths.clear();
            }
            bound = master.lp.objective() - saving;
            Ok(if bound >= cutoff { Priced::Enough } else { Priced::Paths(paths) })
        };
        Ok(match self.master.solve(price, &search.run).await? {
            Ending::Converged => Relaxed::Solved(bound),
            Ending::Enough | Ending::Unsolved(LpStatus::Infeasible) => Relaxed::Pruned,
            Ending::Unsolved(_) => Relaxed::Failed,
        })
    }

    /// By demand, the DS3s that have no route.
    pub fn unserved(&self) -> impl Iterator<Item = f64> {
        let end = self.master.base().variables.len();
        (end - self.network.plan.demands.len()..end).map(|column| self.master.lp.value(column))
    }

    pub fn serves_all(&self) -> bool {
        self.unserved().all(|ds3| ds3 <= WHOLE)
    }

    pub fn ring_sizes(&self) -> Vec<f64> {
        (0..self.network.plan.rings.len()).map(|ring| self.master.lp.value(ring)).collect()
    }

    /// A design near the present solution, with its sizes rounded up and whole routes.
    pub async fn round(&self, search: &Search<Rings>) -> Result<Option<Design>, Stopped> {
        let sizes: Vec<_> = self.ring_sizes().iter().map(|size| (size - WHOLE).ceil() as u32).collect();
        if self.serves_all()
            && self.master.flows().any(|(_, ds3)| (ds3 - ds3.round()).abs() > WHOLE)
            && let Some(flows) = self.choose_whole_flows(&sizes, search).await
        {
            return Ok(Some(self.network.design(&flows)));
        }
        let floors =
            self.master.flows().map(|(path, ds3)| (path, (ds3 + WHOLE) as u32)).filter(|&(_, ds3)| ds3 > 0);
        greedy::complete(
            self.network,
            &sizes,
            floors.map(|(path, ds3)| (path.clone(), ds3)).collect(),
            search,
        )
        .await
    }

    /// A short integer search among the known paths whose reduced cost is within one arc's.
    async fn choose_whole_flows(&self, sizes: &[u32], search: &Search<Rings>) -> Option<Vec<(Path, u32)>> {
        let (network, mut model) = (self.network, sizing(self.network));
        for (variable, &size) in model.variables.iter_mut().zip(sizes) {
            (variable.lower, variable.upper) = (size.into(), size.into());
        }
        let first_flow = model.variables.len();
        let mut loads = vec![Vec::new(); network.channels.len()];
        let mut shares: Vec<Vec<Term>> = vec![Vec::new(); network.plan.demands.len()];
        let margin =
            network.arcs.iter().map(|arc| arc.cost).fold(PRICING_TOLERANCE * network.penalty, f64::max);
        let paths: Vec<_> = self
            .master
            .paths()
            .filter(|&(_, column)| self.master.lp.reduced_cost(column) <= margin)
            .map(|(path, _)| path)
            .collect();
        for &path in &paths {
            let flow = model.add_variable(Variable::integer(network.cost(path)));
            shares[path.demand].push((flow, 1.0));
            network.loads(path).for_each(|(channel, share)| loads[channel].push((flow, share)));
        }
        add_capacities(&mut model, network, loads);
        for (terms, demand) in shares.into_iter().zip(&network.plan.demands) {
            model.add_constraint(Constraint::equal(terms, demand.ds3.into()));
        }
        let options = MipOptions { node_limit: PARAMETERS.rounding_nodes, ..MipOptions::bare() };
        let (values, _) = mip::solve(&model, &options, &mut NoHooks, &search.run).await.solution?;
        Some(
            paths
                .into_iter()
                .zip(&values[first_flow..])
                .map(|(path, ds3)| (path.clone(), ds3.round() as u32))
                .collect(),
        )
    }
}

/// Pricing, by a tree of shortest paths for each commodity.
struct Pricer<'a> {
    network: &'a Network<'a>,
    /// By commodity and ring. Empty when all is at full detail.
    details: Vec<Vec<Detail>>,
    router: Router<'a>,
}

/// The lengths for one commodity.
struct Lengths<'a> {
    channels: &'a [Channel],
    duals: &'a [f64],
    limits: &'a [Limits],
    details: Option<&'a Vec<Detail>>,
    tie_break: f64,
}

impl Lengths<'_> {
    fn is_barred(&self, (ring, detail): (usize, Detail)) -> bool {
        self.limits[ring].1 == 0.0 || self.details.is_some_and(|details| details[ring] != detail)
    }
}

impl Prices for Lengths<'_> {
    fn arc(&self, arc: &Arc) -> f64 {
        let is_barred = arc.boards.is_some_and(|boarding| self.is_barred(boarding));
        if is_barred { f64::INFINITY } else { self.duals.arc(arc) + self.tie_break }
    }

    fn span(&self, channel: usize) -> [f64; 2] {
        match self.channels[channel] {
            Channel::Span { ring } if self.is_barred((ring, Detail::Full)) => [f64::INFINITY; 2],
            _ => [self.duals[channel] + self.tie_break; 2],
        }
    }
}

impl Pricer<'_> {
    /// With the duals of the channels and `σ_k` of the demands: the paths of negative reduced cost, and
    /// `Σ_k d_k max(0, σ_k − dist(k))`.
    async fn price(
        &mut self,
        duals: &[f64],
        demand_dual: impl Fn(usize) -> f64,
        limits: &[Limits],
        search: &Search<Rings>,
    ) -> Result<(Vec<Path>, f64), Stopped> {
        let network = self.network;
        // It hides savings from the bound, so it must stay small beside the incumbent's cost, however
        // expensive some ring is.
        let tie_break =
            network.tie_break().min(LARGEST_TIE_BREAK * search.objective().unwrap_or(f64::INFINITY));
        let (mut paths, mut total_saving) = (Vec::new(), 0.0);
        for (index, Commodity { sink, members }) in network.commodities.iter().enumerate() {
            search.checkpoint().await?;
            let details = self.details.get(index);
            let lengths = Lengths { channels: &network.channels, duals, limits, details, tie_break };
            let horizon = members.iter().map(|member| demand_dual(member.demand)).fold(0.0, f64::max);
            self.router.grow(*sink, horizon, &lengths);
            for &Member { demand, source } in members {
                let saving = demand_dual(demand) - self.router.distance(source);
                if saving > 0.0 {
                    total_saving += saving * f64::from(network.plan.demands[demand].ds3);
                }
                if saving > PRICING_TOLERANCE * network.penalty {
                    paths.push(self.router.path(demand, source, *sink));
                }
            }
        }
        Ok((paths, total_saving))
    }
}
