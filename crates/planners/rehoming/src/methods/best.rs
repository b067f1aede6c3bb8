//! The exact method for a switch: branch on the technology and on the number of trunks, then on the offices.

use trunkline_core::contract::Search;
use trunkline_run::Stopped;
use trunkline_run::order::Order;
use trunkline_search::exact::Scope;
use trunkline_search::tree::{self, Brancher, Outcome};
use trunkline_solver::lp::{Lp, LpStatus};
use trunkline_solver::mip::{self, ExternalIncumbent, FEASIBILITY, Hooks, MipOptions, MipStatus};
use trunkline_solver::model::Model;

use super::ratio::Totals;
use super::{Incumbent, Step, is_eligible, publish, savings_at_most, worthwhile};
use crate::Rehoming;
use crate::model::{Facilities, critical_hours, switch_model};

/// For each integer program in the first round. Each round allows four times as many as the last.
const FIRST_NODE_LIMIT: u64 = 500;
const MAX_ROUNDS: u64 = 12;
/// Net savings this close, relatively, differ only by rounding.
const NOISE: f64 = 1e-10;

/// A range of facilities.
struct Node {
    range: Facilities,
    /// Whether its linear program has been solved.
    relaxed: bool,
}

impl tree::Node for Node {}

/// Each candidate has its own, since the rivals are ranked too.
type Tree<'a> = tree::Tree<'a, Rehoming, Node>;

pub async fn solve(
    plan: &Rehoming,
    mut incumbents: Vec<Incumbent>,
    search: &Search<Rehoming>,
) -> Result<(), Stopped> {
    let hours = critical_hours(plan);
    let mut trees: Vec<_> = incumbents.iter().map(|incumbent| new_tree(plan, incumbent, search)).collect();
    // The likely winners go first, in case time runs out.
    let mut turns: Vec<_> =
        incumbents.iter().map(|incumbent| incumbent.net_saving).zip(0..incumbents.len()).collect();
    turns.order_by(|a, b| b.0.total_cmp(&a.0));
    publish(plan, &incumbents, search);
    for round in 0..search.goal.iterations.unwrap_or(MAX_ROUNDS).min(MAX_ROUNDS) {
        let mut ending = Ok(());
        for &(_, index) in &turns {
            let (tree, incumbent) = (&mut trees[index], &mut incumbents[index]);
            let candidate = incumbent.region.candidate;
            let mut brancher = FacilityBrancher {
                plan,
                search,
                candidate,
                offices: worthwhile(plan, candidate),
                hours: &hours,
                incumbent,
                leader_saving: search.objective().unwrap_or(0.0).max(0.0),
                node_limit: FIRST_NODE_LIMIT << (2 * round),
            };
            ending = brancher.take_turn(tree).await;
            search.audit(tree.bound(), |optimum| optimum.chosen.candidate == candidate);
            if ending.is_err() {
                break;
            }
        }
        // Only now, since a proof for the winner would end the run with its rivals unranked.
        publish(plan, &incumbents, search);
        let eligible =
            trees.iter().zip(&incumbents).filter(|(_, own)| is_eligible(plan, own.region.candidate));
        tree::prove_union(&Vec::from_iter(eligible.map(|(tree, _)| tree)));
        ending?;
        if trees.iter().all(Tree::is_finished) {
            break;
        }
    }
    Ok(())
}

/// Regions without load need no node: the ratio algorithm has already tried the best of them.
fn new_tree<'a>(plan: &Rehoming, incumbent: &Incumbent, search: &'a Search<Rehoming>) -> Tree<'a> {
    let candidate = incumbent.region.candidate;
    let most_trunks = Totals::of(plan, candidate, &worthwhile(plan, candidate)).trunks();
    let fewest_trunks = f64::from(plan.blocking.is_some());
    let root =
        |technology| Node { range: Facilities { technology, fewest_trunks, most_trunks }, relaxed: false };
    let roots = (0..plan.technologies.len()).filter(|_| most_trunks > 0.0).map(root).collect();
    let parameters = tree::Parameters {
        gap: search.goal.gap,
        tolerance: NOISE,
        ..tree::Parameters::new(Scope::Restricted)
    };
    let mut tree = Tree::new(search, parameters, roots, savings_at_most(plan, candidate));
    tree.set_incumbent(incumbent.net_saving, 0.0);
    tree
}

/// One candidate's turn in a round.
struct FacilityBrancher<'a> {
    plan: &'a Rehoming,
    search: &'a Search<Rehoming>,
    candidate: usize,
    offices: Vec<usize>,
    hours: &'a [usize],
    incumbent: &'a mut Incumbent,
    /// The scale of the gap. So a rival is ranked to the same sum of money as the leader, however little it
    /// saves itself.
    leader_saving: f64,
    /// A node whose integer program reaches this is deferred to the next round.
    node_limit: u64,
}

impl Brancher<Rehoming> for FacilityBrancher<'_> {
    type Node = Node;

    async fn process(&mut self, node: Node, tree: &mut Tree<'_>) -> Result<Outcome<Node>, Stopped> {
        let range = node.range;
        if !node.relaxed {
            self.relax(range, tree).await?;
            return Ok(Outcome::Branched(vec![Node { range, relaxed: true }]));
        }
        if self.plan.blocking.is_some() && range.fewest_trunks < range.most_trunks {
            let middle = range.fewest_trunks.midpoint(range.most_trunks).floor();
            let halves = [
                Facilities { most_trunks: middle, ..range },
                Facilities { fewest_trunks: middle + 1.0, ..range },
            ];
            return Ok(Outcome::Branched(halves.map(|range| Node { range, relaxed: false }).into()));
        }
        Ok(if self.solve_exactly(range, tree).await? { Outcome::Closed } else { Outcome::Deferred(node) })
    }
}

impl FacilityBrancher<'_> {
    async fn take_turn(&mut self, tree: &mut Tree<'_>) -> Result<(), Stopped> {
        tree.set_incumbent(self.incumbent.net_saving, self.leader_saving);
        if let Some(known) = self.search.best().filter(|design| design.chosen.candidate == self.candidate) {
            self.consider(known.chosen.offices.clone(), tree);
        }
        tree.resume_deferred();
        tree.explore(u64::MAX, self).await
    }

    fn model(&self, range: Facilities) -> Model {
        switch_model(self.plan, self.candidate, &self.offices, self.hours, range)
    }

    /// `whole` says whether the bound is the integer program's.
    fn tighten(&self, range: Facilities, bound: f64, whole: bool, tree: &mut Tree) {
        tree.tighten(bound);
        let (Facilities { technology, fewest_trunks, most_trunks }, bound) = (range, tree.node_bound());
        let (candidate, trunks, to_beat) =
            (self.candidate, [fewest_trunks, most_trunks], self.incumbent.net_saving);
        self.search.trace(|| Step::Range { candidate, technology, trunks, whole, bound, to_beat });
    }

    async fn relax(&mut self, range: Facilities, tree: &mut Tree<'_>) -> Result<(), Stopped> {
        let mut lp = Lp::new(&self.model(range));
        let status = lp.solve(&self.search.run).await?;
        let bound = if status == LpStatus::Infeasible { f64::NEG_INFINITY } else { lp.proved_bound() };
        self.tighten(range, bound, false, tree);
        if status == LpStatus::Optimal {
            self.consider(self.whole_offices(&lp.values()), tree);
        }
        Ok(())
    }

    /// Returns whether the node is finished.
    async fn solve_exactly(&mut self, range: Facilities, tree: &mut Tree<'_>) -> Result<bool, Stopped> {
        // Half the gap, so that rounding cannot leave the whole just outside it. Cuts on such long rows cost
        // more than they save.
        let (gap, node_limit) = (self.search.goal.gap / 2.0, self.node_limit);
        let options = MipOptions { gap, node_limit, cuts: false, ..MipOptions::default() };
        let mut cutoff = Cutoff(Some(self.incumbent.net_saving));
        let result = mip::solve(&self.model(range), &options, &mut cutoff, &self.search.run).await;
        if let Some((values, _)) = &result.solution {
            self.consider(self.whole_offices(values), tree);
        }
        self.tighten(range, result.bound, true, tree);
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

    fn consider(&mut self, offices: Vec<usize>, tree: &mut Tree) {
        let incumbent = &mut *self.incumbent;
        let totals = Totals::of(self.plan, self.candidate, &offices);
        let net_saving = totals.savings - totals.facility_cost();
        if net_saving - incumbent.net_saving > NOISE * net_saving.abs() {
            let before = std::mem::replace(&mut incumbent.region.offices, offices);
            incumbent.net_saving = net_saving;
            tree.set_incumbent(net_saving, self.leader_saving);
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
    fn external_incumbent(&mut self) -> Option<ExternalIncumbent> {
        self.0.take().map(|objective| ExternalIncumbent { objective, values: None })
    }
}
