//! The linear relaxation over paths, by column generation.
//!
//! It has the optimum of the relaxation over arcs, with a row per demand in place of one per commodity and
//! vertex. A DS3 may go unserved at a penalty, so the restricted master is never infeasible for a lack of
//! paths.

use indexmap::IndexMap;
use trunkline_core::contract::Search;
use trunkline_core::graph::ShortestPaths;
use trunkline_run::Stopped;
use trunkline_solver::lp::{Basis, Lp, LpStatus};
use trunkline_solver::mip::{self, MipOptions, NoHooks};
use trunkline_solver::model::{Constraint, Model, Term, Variable, merge_terms};

use super::greedy;
use crate::model::{Limits, add_capacities, sizing};
use crate::network::{Arc, Detail, Network, Path};
use crate::{Design, Rings};

/// How far from a whole number a size or a flow may be.
pub const WHOLE: f64 = 1e-6;
/// A path enters if its reduced cost is below minus this share of the penalty.
const PRICING_TOLERANCE: f64 = 1e-11;
/// As a share of the incumbent's cost.
const LARGEST_TIE_BREAK: f64 = 1e-10;

/// The management of columns and cuts, and the effort of rounding.
struct Parameters {
    /// With more paths than this per row, a purge rebuilds the LP.
    max_paths_per_row: usize,
    /// It then keeps so many per row, the most recently used.
    kept_paths_per_row: usize,
    /// A cut is dropped once it was slack at more purges in a row than these. One that is slack at one node
    /// often binds at the next, whose warm-start basis then needs it.
    max_cut_age: u32,
    /// The node limit of the integer program that makes flows whole.
    rounding_nodes: u64,
}

const PARAMETERS: Parameters =
    Parameters { max_paths_per_row: 6, kept_paths_per_row: 2, max_cut_age: 20, rounding_nodes: 30 };

pub enum Relaxed {
    /// With a bound on all designs within the limits.
    Solved(f64),
    /// The node is infeasible, or its bound reaches the cutoff.
    Pruned,
    /// Rounding errors prevented an answer.
    Failed,
}

/// A warm-start basis. It is valid until the LP is rebuilt.
pub struct WarmStart {
    basis: Basis,
    rebuilds: u32,
}

pub struct PathLp<'a> {
    network: &'a Network<'a>,
    pub lp: Lp,
    /// The LP before any path or cut. It ends with the rows of channels, and the rows and columns of demands.
    base: Model,
    /// In the order of their columns, each with the last solve that used it.
    paths: IndexMap<Path, u64>,
    solves: u64,
    /// How often the LP was built anew, which ends the use of every earlier basis.
    rebuilds: u32,
    /// By cut, the purges in a row that found it slack.
    cut_ages: Vec<u32>,
    /// By commodity and ring. Empty when all is at full detail.
    details: Vec<Vec<Detail>>,
    tree: ShortestPaths<'a>,
}

impl<'a> PathLp<'a> {
    /// `base` starts with [`sizing`].
    pub fn new(network: &'a Network, mut base: Model, details: Vec<Vec<Detail>>) -> Self {
        add_capacities(&mut base, network, vec![Vec::new(); network.channels.len()]);
        for demand in &network.plan.demands {
            let unserved = base.add_variable(Variable::continuous(network.penalty));
            base.add_constraint(Constraint::equal([(unserved, 1.0)], demand.ds3.into()));
        }
        let tree = ShortestPaths::new(&network.graph);
        Self {
            network,
            lp: Lp::new(&base),
            base,
            paths: IndexMap::new(),
            solves: 0,
            rebuilds: 0,
            cut_ages: Vec::new(),
            details,
            tree,
        }
    }

    fn demand_row(&self, demand: usize) -> usize {
        self.base.constraints.len() - self.network.plan.demands.len() + demand
    }

    fn channel_row(&self, channel: usize) -> usize {
        self.demand_row(0) - self.network.channels.len() + channel
    }

    /// Drops idle paths, and cuts that have long been slack. Bounds must be set again afterwards.
    pub fn purge(&mut self) {
        let rows = self.base.constraints.len();
        if self.paths.len() > PARAMETERS.max_paths_per_row * rows {
            let mut paths = std::mem::take(&mut self.paths);
            paths.sort_by(|_, a, _, b| b.cmp(a));
            paths.truncate(PARAMETERS.kept_paths_per_row * rows);
            self.lp = Lp::new(&self.base);
            self.rebuilds += 1;
            self.cut_ages.clear();
            self.add_paths(paths.into_keys());
        } else {
            self.cut_ages.resize(self.lp.row_count() - rows, 0);
            for (age, row) in self.cut_ages.iter_mut().zip(rows..) {
                *age = if self.lp.is_slack(row) { *age + 1 } else { 0 };
            }
            self.lp.remove_rows(|row| row >= rows && self.cut_ages[row - rows] > PARAMETERS.max_cut_age);
            self.cut_ages.retain(|&age| age <= PARAMETERS.max_cut_age);
        }
    }

    /// Without its demands, only the rows on the sizes are left, and no path is needed.
    pub fn set_demands_aside(&mut self, are_aside: bool) {
        for (index, demand) in self.network.plan.demands.iter().enumerate() {
            let ds3 = if are_aside { 0.0 } else { demand.ds3.into() };
            self.lp.set_row_bounds(self.demand_row(index), ds3, ds3);
        }
    }

    pub fn warm_start(&self) -> WarmStart {
        WarmStart { basis: self.lp.basis(), rebuilds: self.rebuilds }
    }

    pub fn restore(&mut self, warm_start: &WarmStart) {
        if warm_start.rebuilds == self.rebuilds {
            self.lp.set_basis(&warm_start.basis);
        }
    }

    /// Generates columns until none has a negative reduced cost, or the Lagrangian bound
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
            self.lp.set_bounds(size, least, most);
        }
        loop {
            match self.lp.solve(&search.run).await? {
                LpStatus::Optimal => {}
                LpStatus::Infeasible => return Ok(Relaxed::Pruned),
                _ => return Ok(Relaxed::Failed),
            }
            let (paths, saving) = self.price(limits, search).await?;
            let bound = self.lp.objective() - saving;
            if bound >= cutoff {
                return Ok(Relaxed::Pruned);
            }
            if paths.is_empty() {
                self.solves += 1;
                for (last_use, column) in self.paths.values_mut().zip(self.base.variables.len()..) {
                    if self.lp.value(column) > WHOLE {
                        *last_use = self.solves;
                    }
                }
                return Ok(Relaxed::Solved(bound));
            }
            self.add_paths(paths.into_iter());
        }
    }

    /// Pricing: the new paths of negative reduced cost, and `Σ_k d_k max(0, σ_k − dist(k))`.
    async fn price(
        &mut self,
        limits: &[Limits],
        search: &Search<Rings>,
    ) -> Result<(Vec<Path>, f64), Stopped> {
        let network = self.network;
        let channel_duals: Vec<_> = (0..network.channels.len())
            .map(|channel| (-self.lp.dual(self.channel_row(channel))).max(0.0))
            .collect();
        let length = |arc: &Arc| match arc.boards {
            Some((ring, _)) if limits[ring].1 == 0.0 => f64::INFINITY,
            _ => {
                arc.cost
                    + arc.loads.iter().map(|&(channel, share)| share * channel_duals[channel]).sum::<f64>()
            }
        };
        let lengths: Vec<_> = network.arcs.iter().map(length).collect();
        // It hides savings from the bound, so it must stay small beside the incumbent's cost, however
        // expensive some ring is.
        let tie_break =
            network.tie_break().min(LARGEST_TIE_BREAK * search.objective().unwrap_or(f64::INFINITY));
        let (mut paths, mut total_saving) = (Vec::new(), 0.0);
        for (index, commodity) in network.commodities.iter().enumerate() {
            search.checkpoint().await?;
            let details = self.details.get(index);
            let barred = |arc: usize| {
                details.is_some_and(|details| {
                    network.arcs[arc].boards.is_some_and(|(ring, detail)| details[ring] != detail)
                })
            };
            let length = |arc| if barred(arc) { f64::INFINITY } else { lengths[arc] + tie_break };
            let duals: Vec<_> =
                commodity.members.iter().map(|member| self.lp.dual(self.demand_row(member.demand))).collect();
            let horizon = duals.iter().copied().fold(0.0, f64::max);
            self.tree
                .grow_until(commodity.sink, network.backwards(length), |_, distance| distance >= horizon);
            for (member, dual) in commodity.members.iter().zip(duals) {
                let saving = dual - self.tree.distance(member.source);
                if saving > 0.0 {
                    total_saving += saving * f64::from(network.plan.demands[member.demand].ds3);
                }
                if saving > PRICING_TOLERANCE * network.penalty {
                    paths.extend(member.path_in(&self.tree).filter(|path| !self.paths.contains_key(path)));
                }
            }
        }
        Ok((paths, total_saving))
    }

    fn add_paths(&mut self, paths: impl Iterator<Item = Path>) {
        let mut columns = Vec::new();
        for path in paths {
            let loads = self.network.loads(&path).map(|(channel, share)| (self.channel_row(channel), share));
            let terms = merge_terms(loads.chain([(self.demand_row(path.demand), 1.0)]).collect());
            columns.push((Variable::continuous(self.network.cost(&path)), terms));
            self.paths.insert(path, self.solves);
        }
        self.lp.add_columns(&columns);
    }

    /// By demand, the DS3s that have no route.
    pub fn unserved(&self) -> impl Iterator<Item = f64> {
        let end = self.base.variables.len();
        (end - self.network.plan.demands.len()..end).map(|column| self.lp.value(column))
    }

    pub fn serves_all(&self) -> bool {
        self.unserved().all(|ds3| ds3 <= WHOLE)
    }

    pub fn ring_sizes(&self) -> Vec<f64> {
        (0..self.network.plan.rings.len()).map(|ring| self.lp.value(ring)).collect()
    }

    /// Every path, and the DS3s on it.
    pub fn flows(&self) -> impl Iterator<Item = (&Path, f64)> {
        self.paths.keys().zip(self.base.variables.len()..).map(|(path, column)| (path, self.lp.value(column)))
    }

    /// A design near the present solution, with its sizes rounded up and whole routes.
    pub async fn round(&self, search: &Search<Rings>) -> Result<Option<Design>, Stopped> {
        let sizes: Vec<_> = self.ring_sizes().iter().map(|size| (size - WHOLE).ceil() as u32).collect();
        if self.serves_all()
            && self.flows().any(|(_, ds3)| (ds3 - ds3.round()).abs() > WHOLE)
            && let Some(flows) = self.choose_whole_flows(&sizes, search).await
        {
            return Ok(Some(self.network.design(&flows)));
        }
        let floors = self.flows().map(|(path, ds3)| (path, (ds3 + WHOLE) as u32)).filter(|&(_, ds3)| ds3 > 0);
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
        let columns = self.paths.keys().zip(self.base.variables.len()..);
        let paths: Vec<_> = columns
            .filter(|&(_, column)| self.lp.reduced_cost(column) <= margin)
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
