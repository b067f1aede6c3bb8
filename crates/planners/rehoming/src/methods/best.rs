//! The exact method for a switch: branch on the technology and on the number of trunks, then on the offices.

use trunkline_core::contract::Search;
use trunkline_run::Stopped;
use trunkline_run::order::Order;
use trunkline_solver::lp::{Lp, LpStatus};
use trunkline_solver::mip::{self, FEASIBILITY, Hooks, Incoming, MipOptions, MipStatus};
use trunkline_solver::model::Model;

use super::ratio::Totals;
use super::{Incumbent, Step, is_eligible, publish, savings_at_most, worthwhile};
use crate::Rehoming;
use crate::model::{Facilities, critical_hours, switch_model};

/// For each integer program in the first round. Each round allows four times as many as the last.
const FIRST_NODE_LIMIT: u64 = 500;
const MAX_ROUNDS: u64 = 12;
/// Bounds this close to a net saving, relatively, are rounding errors.
const NOISE: f64 = 1e-10;

/// An open node: a range of facilities, with an upper bound on its net saving.
struct Node {
    range: Facilities,
    bound: f64,
    /// Whether its linear program has been solved.
    relaxed: bool,
}

/// Best-first branch-and-bound for one candidate's best region.
struct Tree<'a> {
    plan: &'a Rehoming,
    search: &'a Search<Rehoming>,
    candidate: usize,
    offices: Vec<usize>,
    hours: &'a [usize],
    open: Vec<Node>,
    /// The highest bound of the nodes that are closed.
    closed_bound: f64,
}

pub async fn solve(
    plan: &Rehoming,
    mut incumbents: Vec<Incumbent>,
    search: &Search<Rehoming>,
) -> Result<(), Stopped> {
    let hours = critical_hours(plan);
    let mut trees: Vec<_> = incumbents
        .iter()
        .map(|incumbent| Tree::new(plan, incumbent.region.candidate, &hours, search))
        .collect();
    // The likely winners go first, in case time runs out.
    let mut turns: Vec<_> =
        incumbents.iter().map(|incumbent| incumbent.net_saving).zip(0..incumbents.len()).collect();
    turns.order_by(|a, b| b.0.total_cmp(&a.0));
    publish(plan, &incumbents, search);
    for round in 0..search.goal.iterations.unwrap_or(MAX_ROUNDS).min(MAX_ROUNDS) {
        let mut ending = Ok(());
        for &(_, index) in &turns {
            let (tree, incumbent) = (&mut trees[index], &mut incumbents[index]);
            if let Some(known) = search.best().filter(|design| design.chosen.candidate == tree.candidate) {
                tree.consider(known.chosen.offices.clone(), incumbent);
            }
            ending = tree.explore(FIRST_NODE_LIMIT << (2 * round), incumbent).await;
            let bound = tree.bound().max(incumbent.net_saving);
            search.audit(bound, |optimum| optimum.chosen.candidate == tree.candidate);
            if ending.is_err() {
                break;
            }
        }
        // Only now, since a proof for the winner would end the run with its rivals unranked.
        let leader = publish(plan, &incumbents, search);
        let eligible = trees.iter().filter(|tree| is_eligible(plan, tree.candidate));
        search.prove(eligible.map(Tree::bound).fold(leader, f64::max));
        ending?;
        if trees.iter().all(|tree| tree.open.is_empty()) {
            break;
        }
    }
    Ok(())
}

impl<'a> Tree<'a> {
    /// Regions without load need no node: the ratio algorithm has already tried the best of them.
    fn new(plan: &'a Rehoming, candidate: usize, hours: &'a [usize], search: &'a Search<Rehoming>) -> Self {
        let offices = worthwhile(plan, candidate);
        let most_trunks = Totals::of(plan, candidate, &offices).trunks();
        let fewest_trunks = f64::from(plan.blocking.is_some());
        let bound = savings_at_most(plan, candidate);
        let node = |technology| Node {
            range: Facilities { technology, fewest_trunks, most_trunks },
            bound,
            relaxed: false,
        };
        let open = (0..plan.technologies.len()).filter(|_| most_trunks > 0.0).map(node).collect();
        Self { plan, search, candidate, offices, hours, open, closed_bound: f64::NEG_INFINITY }
    }

    fn bound(&self) -> f64 {
        self.open.iter().map(|node| node.bound).fold(self.closed_bound, f64::max)
    }

    /// Takes the nodes by falling bound, until each is closed or has spent `node_limit`.
    async fn explore(&mut self, node_limit: u64, incumbent: &mut Incumbent) -> Result<(), Stopped> {
        // A node is pruned if bound − incumbent ≤ gap · max(|incumbent|, leader_saving). So a rival is ranked to
        // the same sum of money as the leader, however little it saves itself.
        let leader_saving = self.search.objective().unwrap_or(0.0).max(0.0);
        let mut spent = 0;
        while let Some(index) =
            (spent..self.open.len()).max_by(|&a, &b| self.open[a].bound.total_cmp(&self.open[b].bound))
        {
            self.search.checkpoint().await?;
            let Node { range, bound, relaxed } = self.open[index];
            if bound - incumbent.net_saving
                <= self.search.goal.gap.max(NOISE) * incumbent.net_saving.abs().max(leader_saving)
            {
                self.close(index);
            } else if !relaxed {
                self.relax(index, incumbent).await?;
            } else if self.plan.blocking.is_some() && range.fewest_trunks < range.most_trunks {
                let middle = range.fewest_trunks.midpoint(range.most_trunks).floor();
                let half = |range| Node { range, bound, relaxed: false };
                self.open[index] = half(Facilities { most_trunks: middle, ..range });
                self.open.push(half(Facilities { fewest_trunks: middle + 1.0, ..range }));
            } else if self.solve_exactly(index, node_limit, incumbent).await? {
                self.close(index);
            } else {
                self.open.swap(spent, index);
                spent += 1;
            }
        }
        Ok(())
    }

    fn model(&self, index: usize) -> Model {
        switch_model(self.plan, self.candidate, &self.offices, self.hours, self.open[index].range)
    }

    fn close(&mut self, index: usize) {
        self.closed_bound = self.closed_bound.max(self.open.swap_remove(index).bound);
    }

    /// `whole` says whether the bound is the integer program's.
    fn tighten(&mut self, index: usize, bound: f64, whole: bool, to_beat: f64) {
        let node = &mut self.open[index];
        node.bound = node.bound.min(bound);
        let (Facilities { technology, fewest_trunks, most_trunks }, bound) = (node.range, node.bound);
        let (candidate, trunks) = (self.candidate, [fewest_trunks, most_trunks]);
        self.search.trace(|| Step::Range { candidate, technology, trunks, whole, bound, to_beat });
    }

    async fn relax(&mut self, index: usize, incumbent: &mut Incumbent) -> Result<(), Stopped> {
        let mut lp = Lp::new(&self.model(index));
        let status = lp.solve(&self.search.run).await?;
        self.open[index].relaxed = true;
        let bound = if status == LpStatus::Infeasible { f64::NEG_INFINITY } else { lp.proved_bound() };
        self.tighten(index, bound, false, incumbent.net_saving);
        if status == LpStatus::Optimal {
            self.consider(self.whole_offices(&lp.values()), incumbent);
        }
        Ok(())
    }

    /// Returns whether the node is finished.
    async fn solve_exactly(
        &mut self,
        index: usize,
        node_limit: u64,
        incumbent: &mut Incumbent,
    ) -> Result<bool, Stopped> {
        let model = self.model(index);
        // Half the gap, so that rounding cannot leave the whole just outside it. Cuts on such long rows cost
        // more than they save.
        let options =
            MipOptions { gap: self.search.goal.gap / 2.0, node_limit, cuts: false, ..MipOptions::default() };
        let result =
            mip::solve(&model, &options, &mut Cutoff(Some(incumbent.net_saving)), &self.search.run).await;
        if let Some((values, _)) = &result.solution {
            self.consider(self.whole_offices(values), incumbent);
        }
        self.tighten(index, result.bound, true, incumbent.net_saving);
        match result.status {
            MipStatus::Stopped => Err(Stopped),
            status => Ok(status != MipStatus::Limit),
        }
    }

    fn whole_offices(&self, values: &[f64]) -> Vec<usize> {
        let whole = self.offices.iter().zip(values).filter(|&(_, &value)| value >= 1.0 - FEASIBILITY);
        let mut offices: Vec<_> = whole.map(|(&office, _)| office).collect();
        offices.sort_unstable();
        offices
    }

    fn consider(&self, offices: Vec<usize>, incumbent: &mut Incumbent) {
        let totals = Totals::of(self.plan, self.candidate, &offices);
        let net_saving = totals.savings - totals.facility_cost();
        if net_saving - incumbent.net_saving > NOISE * net_saving.abs() {
            let before = std::mem::replace(&mut incumbent.region.offices, offices);
            incumbent.net_saving = net_saving;
            self.search.trace_state(|| {
                let (candidate, after) = (self.candidate, incumbent.region.offices.clone());
                (Step::Exchange { candidate, before, after, net_saving }, incumbent.region.pieces(self.plan))
            });
        }
    }
}

/// Tells the solver, once, the cutoff: the candidate's own incumbent, not the search's.
struct Cutoff(Option<f64>);

impl Hooks for Cutoff {
    fn incoming(&mut self) -> Option<Incoming> {
        self.0.take().map(|objective| Incoming { objective, values: None })
    }
}
