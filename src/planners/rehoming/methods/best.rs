//! The exact method for a switch: branch on the technology and on the number of trunks, then on the offices.

use super::ratio::Tally;
use super::{Entry, Step, is_eligible, publish, savings_at_most, worthwhile};
use crate::contract::Search;
use crate::order::Order;
use crate::planners::rehoming::Rehoming;
use crate::planners::rehoming::model::{Facilities, critical_hours, switch_model};
use crate::run::Stopped;
use crate::solver::lp::{Lp, LpStatus};
use crate::solver::mip::{self, FEASIBILITY, Hooks, Incoming, MipOptions, MipStatus};
use crate::solver::model::Model;

/// For each integer program in the first round. Each round allows four times as many as the last.
const FIRST_NODE_LIMIT: u64 = 500;
const MAX_ROUNDS: u64 = 12;
/// Bounds this close to a net saving, relatively, are rounding errors.
const NOISE: f64 = 1e-10;

/// A range of facilities that may still hold a better region.
struct Branch {
    range: Facilities,
    bound: f64,
    /// Whether its linear program has been solved.
    relaxed: bool,
}

/// The search for one candidate's best region.
struct Study<'a> {
    plan: &'a Rehoming,
    search: &'a Search<Rehoming>,
    candidate: usize,
    offices: Vec<usize>,
    hours: &'a [usize],
    open: Vec<Branch>,
    /// The highest bound of the branches that are closed.
    closed: f64,
}

pub async fn solve(
    plan: &Rehoming,
    mut entries: Vec<Entry>,
    search: &Search<Rehoming>,
) -> Result<(), Stopped> {
    let hours = critical_hours(plan);
    let mut studies: Vec<_> =
        entries.iter().map(|entry| Study::new(plan, entry.region.candidate, &hours, search)).collect();
    // The likely winners go first, in case time runs out.
    let mut turns: Vec<_> = entries.iter().map(|entry| entry.net_saving).zip(0..entries.len()).collect();
    turns.order_by(|a, b| b.0.total_cmp(&a.0));
    publish(plan, &entries, search);
    for round in 0..search.goal.iterations.unwrap_or(MAX_ROUNDS).min(MAX_ROUNDS) {
        let mut ending = Ok(());
        for &(_, index) in &turns {
            let (study, entry) = (&mut studies[index], &mut entries[index]);
            if let Some(known) = search.best().filter(|design| design.chosen.candidate == study.candidate) {
                study.consider(known.chosen.offices.clone(), entry);
            }
            ending = study.explore(FIRST_NODE_LIMIT << (2 * round), entry).await;
            let bound = study.bound().max(entry.net_saving);
            search.audit(bound, |optimum| optimum.chosen.candidate == study.candidate);
            if ending.is_err() {
                break;
            }
        }
        // Only now, since a proof for the winner would end the run with its rivals unranked.
        let leader = publish(plan, &entries, search);
        let eligible = studies.iter().filter(|study| is_eligible(plan, study.candidate));
        search.prove(eligible.map(Study::bound).fold(leader, f64::max));
        ending?;
        if studies.iter().all(|study| study.open.is_empty()) {
            break;
        }
    }
    Ok(())
}

impl<'a> Study<'a> {
    /// Regions without load need no branch: the ratio algorithm has already tried the best of them.
    fn new(plan: &'a Rehoming, candidate: usize, hours: &'a [usize], search: &'a Search<Rehoming>) -> Self {
        let offices = worthwhile(plan, candidate);
        let most_trunks = Tally::of(plan, candidate, &offices).trunks();
        let fewest_trunks = f64::from(plan.blocking.is_some());
        let bound = savings_at_most(plan, candidate);
        let branch = |technology| Branch {
            range: Facilities { technology, fewest_trunks, most_trunks },
            bound,
            relaxed: false,
        };
        let open = (0..plan.technologies.len()).filter(|_| most_trunks > 0.0).map(branch).collect();
        Self { plan, search, candidate, offices, hours, open, closed: f64::NEG_INFINITY }
    }

    fn bound(&self) -> f64 {
        self.open.iter().map(|branch| branch.bound).fold(self.closed, f64::max)
    }

    /// Takes the branches by falling bound, until each is closed or has spent `node_limit`.
    async fn explore(&mut self, node_limit: u64, entry: &mut Entry) -> Result<(), Stopped> {
        // A rival is ranked to the same sum of money as the leader, however little it saves itself.
        let stake = self.search.objective().unwrap_or(0.0).max(0.0);
        let mut spent = 0;
        while let Some(index) =
            (spent..self.open.len()).max_by(|&a, &b| self.open[a].bound.total_cmp(&self.open[b].bound))
        {
            self.search.checkpoint().await?;
            let Branch { range, bound, relaxed } = self.open[index];
            if bound - entry.net_saving <= self.search.goal.gap.max(NOISE) * entry.net_saving.abs().max(stake)
            {
                self.close(index);
            } else if !relaxed {
                self.relax(index, entry).await?;
            } else if self.plan.blocking.is_some() && range.fewest_trunks < range.most_trunks {
                let middle = range.fewest_trunks.midpoint(range.most_trunks).floor();
                let half = |range| Branch { range, bound, relaxed: false };
                self.open[index] = half(Facilities { most_trunks: middle, ..range });
                self.open.push(half(Facilities { fewest_trunks: middle + 1.0, ..range }));
            } else if self.solve_exactly(index, node_limit, entry).await? {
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
        self.closed = self.closed.max(self.open.swap_remove(index).bound);
    }

    /// `whole` says whether the bound is the integer program's.
    fn tighten(&mut self, index: usize, bound: f64, whole: bool, to_beat: f64) {
        let branch = &mut self.open[index];
        branch.bound = branch.bound.min(bound);
        let (Facilities { technology, fewest_trunks, most_trunks }, bound) = (branch.range, branch.bound);
        let (candidate, trunks) = (self.candidate, [fewest_trunks, most_trunks]);
        self.search.trace(|| Step::Range { candidate, technology, trunks, whole, bound, to_beat });
    }

    async fn relax(&mut self, index: usize, entry: &mut Entry) -> Result<(), Stopped> {
        let mut lp = Lp::new(&self.model(index));
        let status = lp.solve(&self.search.run).await?;
        self.open[index].relaxed = true;
        let bound = if status == LpStatus::Infeasible { f64::NEG_INFINITY } else { lp.proved_bound() };
        self.tighten(index, bound, false, entry.net_saving);
        if status == LpStatus::Optimal {
            self.consider(self.whole_offices(&lp.values()), entry);
        }
        Ok(())
    }

    /// Returns whether the branch is finished.
    async fn solve_exactly(
        &mut self,
        index: usize,
        node_limit: u64,
        entry: &mut Entry,
    ) -> Result<bool, Stopped> {
        let model = self.model(index);
        // Half the gap, so that rounding cannot leave the whole just outside it. Cuts on such long rows cost
        // more than they save.
        let options =
            MipOptions { gap: self.search.goal.gap / 2.0, node_limit, cuts: false, ..MipOptions::default() };
        let result =
            mip::solve(&model, &options, &mut Cutoff(Some(entry.net_saving)), &self.search.run).await;
        if let Some((values, _)) = &result.solution {
            self.consider(self.whole_offices(values), entry);
        }
        self.tighten(index, result.bound, true, entry.net_saving);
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

    fn consider(&self, offices: Vec<usize>, entry: &mut Entry) {
        let tally = Tally::of(self.plan, self.candidate, &offices);
        let net_saving = tally.savings - tally.facility_cost();
        if net_saving - entry.net_saving > NOISE * net_saving.abs() {
            let before = std::mem::replace(&mut entry.region.offices, offices);
            entry.net_saving = net_saving;
            self.search.trace_state(|| {
                let (candidate, after) = (self.candidate, entry.region.offices.clone());
                (Step::Exchange { candidate, before, after, net_saving }, entry.region.pieces(self.plan))
            });
        }
    }
}

/// Tells the solver, once, the net saving to beat. It is the candidate's own, not the search's.
struct Cutoff(Option<f64>);

impl Hooks for Cutoff {
    fn incoming(&mut self) -> Option<Incoming> {
        self.0.take().map(|objective| Incoming { objective, values: None })
    }
}
