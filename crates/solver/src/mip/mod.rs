//! Branch-and-cut on one live LP.

mod branching;
mod cuts;
mod debug_solution;
mod digest;
mod dive;
mod domain;
mod hooks;
mod incumbent;
mod neighbourhood;
mod node;
mod numerical_trouble;
mod presolve;
mod queue;
mod reduction;
mod relaxation;
mod root;
mod sharing;
mod symmetry;
mod tracing;
mod tree;

pub use branching::BranchingRule;
pub use debug_solution::DebugSolution;
pub use hooks::{ExternalIncumbent, Hooks, NoHooks};
use incumbent::IncumbentState;
pub use queue::{NodeQueue, OpenNode};
use reduction::Reduction;
use tree::{Ending, Tree};
pub use trunkline_run::Obstacle;
use trunkline_run::{Packed, Pending, Run, Stopped};

use crate::lp::LpOptions;
use crate::model::Model;

/// How far from a whole number an integer variable may be, and a solution from a constraint.
pub const FEASIBILITY: f64 = 1e-6;
/// The search that confirms infeasibility may take this many nodes and pivots, and twice those of the first.
const CONFIRMING_NODES: u64 = 2_000;
const CONFIRMING_PIVOTS: u64 = 20_000;

#[derive(Debug, Clone)]
pub struct MipOptions {
    /// Stop at this relative gap.
    pub gap: f64,
    pub node_limit: u64,
    pub pivot_limit: u64,
    /// For the open nodes. Past a third of it they are stored without their bases, and past all the search gives up.
    pub max_bytes: usize,
    /// A solution to start from. One that breaks the model is ignored.
    pub start: Option<Vec<f64>>,
    /// The model lacks rows that [`Hooks::separate`] supplies, so no solution counts until it has passed there.
    pub lazy_rows: bool,
    /// Where coefficients lie far apart, solve again for each solution that uses the tolerance.
    pub exacting: bool,
    pub presolve: bool,
    /// Tighten each node's bounds by its rows and its reduced costs.
    pub propagation: bool,
    /// Skip the parts of the tree that are symmetric to others.
    pub symmetry: bool,
    /// The solver's own cuts: Gomory, mixed-integer rounding, {0, ½}, paths, covers and cliques.
    pub cuts: bool,
    pub diving: bool,
    /// Solve smaller MILPs around the LP solution and the incumbent.
    pub neighbourhoods: bool,
    pub branching: BranchingRule,
    pub strong_branching: bool,
    /// By variable. A fractional variable is only branched on when none of higher priority is fractional.
    pub priorities: Option<Vec<u8>>,
    /// Share the tree with the run's team once the gap is within this, unless the nodes or pivots are limited.
    pub shared_within: Option<f64>,
    /// Searches with the same subject must have the same variables and solutions, though their rows may differ.
    /// Without one, only searches of the very same model share a tree.
    pub subject: Option<Packed>,
    pub lp: LpOptions,
    /// Trace each node. Off for the trees inside other methods, whose own steps it would drown.
    pub traced: bool,
    /// The debug solution. Debug builds check each cut, fixing and bound against it, and it never guides the
    /// search.
    pub debug_solution: Option<Vec<f64>>,
}

impl Default for MipOptions {
    fn default() -> Self {
        Self {
            gap: 0.0,
            node_limit: u64::MAX,
            pivot_limit: u64::MAX,
            max_bytes: 300 << 20,
            start: None,
            lazy_rows: false,
            exacting: false,
            presolve: true,
            propagation: true,
            symmetry: true,
            cuts: true,
            diving: true,
            neighbourhoods: true,
            branching: BranchingRule::PseudoCosts,
            strong_branching: true,
            priorities: None,
            shared_within: None,
            subject: None,
            lp: LpOptions::default(),
            traced: false,
            debug_solution: None,
        }
    }
}

impl MipOptions {
    /// For small programs that a method solves many times: without the steps that only pay in a long search.
    pub fn bare() -> Self {
        Self {
            cuts: false,
            symmetry: false,
            neighbourhoods: false,
            strong_branching: false,
            ..Self::default()
        }
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum MipStatus {
    /// The best objective, the solver's or one from [`Hooks::external_incumbent`], is proved to be within the gap.
    Optimal,
    Infeasible,
    Unbounded,
    /// A limit of nodes, pivots or memory was reached, or rounding errors or a lost worker left part of the tree open.
    Limit,
    /// The run was stopped.
    Stopped,
}

#[derive(Debug, Clone)]
pub struct MipResult {
    pub status: MipStatus,
    /// The best solution whose values are known, and its objective.
    pub solution: Option<(Vec<f64>, f64)>,
    /// No solution is better. Infinite if nothing is known, or if there is no solution.
    pub bound: f64,
    pub nodes: u64,
    pub pivots: u64,
    /// With [`MipStatus::Limit`], unless the nodes or pivots ran out.
    pub obstacle: Option<Obstacle>,
}

/// A verdict of infeasibility is put to a second search, on the model's own rows: without presolve or cuts.
pub async fn solve(model: &Model, options: &MipOptions, hooks: &mut dyn Hooks, run: &Run) -> MipResult {
    let first = solve_once(model, options, hooks, run).await;
    if first.status != MipStatus::Infeasible || !(options.presolve || options.cuts) {
        return first;
    }
    let plain = MipOptions {
        exacting: false,
        shared_within: None,
        presolve: false,
        cuts: false,
        neighbourhoods: false,
        traced: false,
        node_limit: options.node_limit.min(CONFIRMING_NODES + 2 * first.nodes),
        pivot_limit: options.pivot_limit.min(CONFIRMING_PIVOTS + 2 * first.pivots),
        ..options.clone()
    };
    let second = solve_once(model, &plain, hooks, run).await;
    if second.solution.is_some() || second.status == MipStatus::Unbounded { second } else { first }
}

fn solve_once<'a>(
    model: &'a Model,
    options: &'a MipOptions,
    hooks: &'a mut dyn Hooks,
    run: &'a Run,
) -> Pending<'a, MipResult> {
    Box::pin(async move {
        let mut state = IncumbentState::new(model, options, hooks, run);
        let status = match search(&mut state).await {
            Err(Stopped) => MipStatus::Stopped,
            Ok(Ending::UnboundedRelaxation) => return classify_unbounded(model, options, run).await,
            Ok(_) if state.is_within_gap() => MipStatus::Optimal,
            Ok(_) if state.bound() == f64::INFINITY => MipStatus::Infeasible,
            Ok(_) => MipStatus::Limit,
        };
        state.into_result(status)
    })
}

/// Presolves and searches, and starts again whenever the root has fixed many variables.
async fn search(state: &mut IncumbentState<'_>) -> Result<Ending, Stopped> {
    let (mut model, mut reduction) = Reduction::to_minimum(state.model);
    let mut debug_solution = DebugSolution::new(&model, state.options.debug_solution.as_deref());
    for restarts in 0.. {
        // A row that is yet to come might want a variable at its other end. And searches that share a tree must keep the
        // same optimum, which they only do while their models are the same.
        let is_same_everywhere =
            state.subject.is_none() || (restarts == 0 && state.options.subject.is_none());
        let fixes_by_duality = !state.options.lazy_rows && is_same_everywhere;
        if !presolve::tighten(&mut model, state.options, fixes_by_duality, state.run).await? {
            debug_solution.check_bound(f64::INFINITY);
            state.raise_bound(f64::INFINITY);
            break;
        }
        debug_solution = debug_solution.after_presolve(&model).without_fixed(&model);
        reduction.drop_fixed(&mut model);
        match Tree::new(&model, &reduction, state, restarts, debug_solution.clone()).search().await? {
            Ending::Restart(tightened) => model = tightened,
            ending => return Ok(ending),
        }
        debug_solution =
            debug_solution.within(|index| (model.variables[index].lower, model.variables[index].upper));
    }
    Ok(Ending::Done)
}

/// With an unbounded relaxation, the problem is unbounded if it has any solution at all.
async fn classify_unbounded(model: &Model, options: &MipOptions, run: &Run) -> MipResult {
    let mut costless = model.clone();
    costless.variables.iter_mut().for_each(|variable| variable.cost = 0.0);
    let result = solve(
        &costless,
        &MipOptions { traced: false, shared_within: None, ..options.clone() },
        &mut NoHooks,
        run,
    )
    .await;
    match result.status {
        MipStatus::Infeasible => result,
        status => MipResult {
            status: if result.solution.is_some() { MipStatus::Unbounded } else { status },
            solution: None,
            bound: model.sense.sign() * f64::NEG_INFINITY,
            ..result
        },
    }
}
