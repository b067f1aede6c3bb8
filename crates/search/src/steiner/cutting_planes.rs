//! The LP of the directed cut formulation, by cutting planes (Koch and Martin 1998). It closes most of the gap that dual
//! ascent leaves on a geometric graph.
//!
//! ```text
//! min  Σ cost · x(arc) + Σ prize · u(node)
//!      x(arcs into W) + u(t) ≥ 1      for each node t with a prize, and each set W that holds t and not the root
//!      x(into v) ≤ x(out of v)        for each node v with no prize, since it is no leaf
//! ```
//!
//! A terminal has no u. The first sets W are those of a dual ascent, and the others come from minimum cuts.

use trunkline_core::graph::Hop;
use trunkline_run::{Pending, Run, Stopped, work};
use trunkline_solver::lp::{Lp, LpStatus};
use trunkline_solver::model::{Constraint, Model, Sense, Term, Variable};

use super::ascent::{Cut, Duals};
use super::{Problem, arc};

struct Parameters {
    /// A cut is added if it is violated by this much.
    min_violation: f64,
    /// One node gets up to so many disjoint cuts in a round.
    nested_cuts: usize,
    /// A cut is dropped once it has been slack in so many rounds in a row.
    max_age: u32,
    /// Added to each arc's capacity, so that a minimum cut has few arcs. Without it, the bound rises ten times as slowly.
    creep: f64,
}

const PARAMETERS: Parameters = Parameters { min_violation: 1e-3, nested_cuts: 8, max_age: 3, creep: 5e-6 };
/// A residual capacity below this is none.
const NO_FLOW: f64 = 1e-7;

pub struct CutLp {
    lp: Lp,
    root: usize,
    /// The arcs' costs, and then by node the prizes, or 0 for a terminal.
    costs: Vec<f64>,
    /// The LP's rows, each with the rounds for which it has been slack. Those that must stay have no age.
    rows: Vec<(Constraint, Option<u32>)>,
}

impl CutLp {
    pub fn new(problem: &Problem, root: usize, first_cuts: Vec<Cut>) -> Self {
        let (mut model, arcs) = (Model::new(Sense::Minimise), 2 * problem.costs.len());
        let of_nodes = problem.prizes.iter().map(|&prize| if prize.is_finite() { prize } else { 0.0 });
        let costs = Vec::from_iter(problem.costs.iter().flat_map(|&cost| [cost; 2]).chain(of_nodes));
        let variable = |(column, &cost): (usize, &f64)| {
            Variable::continuous(cost).within(0.0, f64::from(column < arcs || cost > 0.0))
        };
        model.variables.extend(costs.iter().enumerate().map(variable));
        arcs_into(problem, root).for_each(|arc| model.variables[arc].upper = 0.0);

        let mut rows = Vec::new();
        for node in problem.nodes().filter(|&node| node != root) {
            let entering = arcs_into(problem, node).map(|arc| (arc, 1.0));
            let row = match problem.prizes[node] > 0.0 {
                true => Constraint::equal(entering.chain([(arcs + node, 1.0)]), 1.0),
                false => Constraint::at_least(
                    arcs_into(problem, node).flat_map(|arc| [(arc, -1.0), (arc ^ 1, 1.0)]),
                    0.0,
                ),
            };
            rows.push((row, None));
        }
        rows.extend(
            first_cuts.into_iter().map(|Cut { terminal, arcs }| (cut_row(problem, terminal, arcs), Some(0))),
        );
        model.constraints.extend(rows.iter().map(|(row, _)| row.clone()));
        Self { lp: Lp::new(&model), root, costs, rows }
    }

    pub fn pivots(&self) -> u64 {
        self.lp.pivots()
    }

    /// By arc, and then by node.
    pub fn values(&self) -> Vec<f64> {
        self.lp.values()
    }

    /// Returns whether it reached the optimum of the present rows.
    pub async fn solve(&mut self, max_pivots: u64, run: &Run) -> Result<bool, Stopped> {
        Ok(self.lp.solve_within(max_pivots, run).await? == LpStatus::Optimal)
    }

    /// For any multipliers y of the right signs, with r = cost − y A,
    ///
    /// ```text
    /// cost of a tree ≥ offset + y b + Σ min(0, r) + Σ max(0, r) over its arcs and the prizes that it loses
    /// ```
    ///
    /// So the bound does not rest on the simplex's tolerances.
    pub fn duals(&self, problem: &Problem) -> Duals {
        let (mut reduced, mut bound, arcs) = (self.costs.clone(), problem.offset, 2 * problem.costs.len());
        for ((row, _), dual) in self.rows.iter().zip(self.lp.duals()) {
            let dual = if row.upper.is_finite() { dual } else { dual.max(0.0) };
            bound += dual * row.lower;
            row.terms.iter().for_each(|&(column, value)| reduced[column] -= dual * value);
        }
        arcs_into(problem, self.root).for_each(|arc| reduced[arc] = self.costs[arc]);
        let mut residual_prizes = reduced.split_off(arcs);
        for (residual, &prize) in residual_prizes.iter_mut().zip(&problem.prizes) {
            *residual = if prize > 0.0 && prize.is_finite() { *residual } else { prize };
        }
        for cost in reduced.iter_mut().chain(&mut residual_prizes) {
            (bound, *cost) = (bound + cost.min(0.0), cost.max(0.0));
        }
        Duals { root: self.root, bound, reduced_costs: reduced, residual_prizes }
    }

    /// After a solve, drops old cuts and adds violated ones. Returns whether there were any.
    pub fn separate<'a>(
        &'a mut self,
        problem: &'a Problem,
        run: &'a Run,
    ) -> Pending<'a, Result<bool, Stopped>> {
        Box::pin(async move {
            let capacities = self.lp.values().iter().map(|value| value + PARAMETERS.creep).collect();
            let (mut flow, mut cuts) = (MaxFlow::new(problem, self.root, capacities), Vec::new());
            for node in problem.nodes().filter(|&node| node != self.root && problem.prizes[node] > 0.0) {
                flow.add_cuts(node, &mut cuts);
                run.spend(std::mem::take(&mut flow.work)).await?;
            }
            if cuts.is_empty() {
                return Ok(false);
            }
            for (index, (_, age)) in self.rows.iter_mut().enumerate() {
                *age = age.map(|age| if self.lp.is_slack(index) { age + 1 } else { 0 });
            }
            let is_old = |age: Option<u32>| age >= Some(PARAMETERS.max_age);
            self.lp.remove_rows(|index| is_old(self.rows[index].1));
            self.rows.retain(|&(_, age)| !is_old(age));
            self.lp.add_rows(&cuts);
            self.rows.extend(cuts.into_iter().map(|cut| (cut, Some(0))));
            Ok(true)
        })
    }
}

fn arcs_into(problem: &Problem, head: usize) -> impl Iterator<Item = usize> {
    problem.graph.hops_from(head).iter().map(move |hop| arc(hop.edge, hop.node, head))
}

fn cut_row(problem: &Problem, terminal: usize, arcs: Vec<usize>) -> Constraint {
    let lost: Option<Term> =
        (!problem.is_terminal(terminal)).then_some((2 * problem.costs.len() + terminal, 1.0));
    Constraint::at_least(arcs.into_iter().map(|arc| (arc, 1.0)).chain(lost), 1.0)
}

/// Augmenting paths from the root, which are sought backwards from each node in turn. A terminal that has had its turn
/// is a source too (Hao and Orlin 1994), which keeps the searches short.
struct MaxFlow<'a> {
    problem: &'a Problem,
    values: Vec<f64>,
    /// By arc, with those that differ from their values.
    residuals: Vec<f64>,
    changed: Vec<usize>,
    is_source: Vec<bool>,
    /// The nodes of the last search, and by node the hop towards its start.
    reached: Vec<usize>,
    onward: Vec<Option<Hop>>,
    work: u64,
}

impl<'a> MaxFlow<'a> {
    fn new(problem: &'a Problem, root: usize, values: Vec<f64>) -> Self {
        let (is_source, onward) =
            (problem.nodes().map(|node| node == root).collect(), vec![None; problem.prizes.len()]);
        Self {
            problem,
            residuals: values.clone(),
            values,
            changed: Vec::new(),
            is_source,
            reached: Vec::new(),
            onward,
            work: 0,
        }
    }

    fn add_cuts(&mut self, sink: usize, cuts: &mut Vec<Constraint>) {
        let (mut flow, limit) =
            (self.values[2 * self.problem.costs.len() + sink], cuts.len() + PARAMETERS.nested_cuts);
        while flow < 1.0 - PARAMETERS.min_violation && cuts.len() < limit {
            if let Some(source) = self.search(sink) {
                flow += self.augment(source, sink);
                continue;
            }
            let hops = self
                .reached
                .iter()
                .flat_map(|&head| self.problem.graph.hops_from(head).iter().map(move |hop| (hop, head)));
            let entering = hops.filter(|(hop, _)| self.onward[hop.node].is_none());
            let cut = Vec::from_iter(entering.map(|(hop, head)| arc(hop.edge, hop.node, head)));
            // With its arcs full, the next cut lies further out.
            cut.iter().for_each(|&arc| self.residuals[arc] = 1.0);
            self.changed.extend(&cut);
            cuts.push(cut_row(self.problem, sink, cut));
        }
        self.changed.drain(..).for_each(|arc| self.residuals[arc] = self.values[arc]);
        self.is_source[sink] = self.problem.is_terminal(sink);
    }

    /// Breadth first against the arcs that have capacity left, up to a source.
    fn search(&mut self, sink: usize) -> Option<usize> {
        self.reached.drain(..).for_each(|node| self.onward[node] = None);
        self.reached.push(sink);
        self.onward[sink] = Some(Hop { edge: 0, node: sink });
        let mut next = 0;
        while let Some(&head) = self.reached.get(next) {
            (next, self.work) = (next + 1, self.work + work::visits(3));
            for &Hop { edge, node: tail } in self.problem.graph.hops_from(head) {
                if self.onward[tail].is_none() && self.residuals[arc(edge, tail, head)] > NO_FLOW {
                    self.onward[tail] = Some(Hop { edge, node: head });
                    self.reached.push(tail);
                    if self.is_source[tail] {
                        return Some(tail);
                    }
                }
            }
        }
        None
    }

    /// Returns what it adds to the flow.
    fn augment(&mut self, source: usize, sink: usize) -> f64 {
        let (first, mut tail) = (self.changed.len(), source);
        while let Some(Hop { edge, node }) = self.onward[tail].filter(|_| tail != sink) {
            self.changed.push(arc(edge, std::mem::replace(&mut tail, node), node));
        }
        let added = self.changed[first..].iter().map(|&arc| self.residuals[arc]).fold(1.0, f64::min);
        for index in first..self.changed.len() {
            let arc = self.changed[index];
            (self.residuals[arc], self.residuals[arc ^ 1]) =
                (self.residuals[arc] - added, self.residuals[arc ^ 1] + added);
            self.changed.push(arc ^ 1);
        }
        added
    }
}
