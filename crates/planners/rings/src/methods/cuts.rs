//! Valid inequalities on the sizes alone, so that they leave the pricing of paths as it is.
//!
//! They use one more variable per ring, `built_r`, which stands for `min(size_r, 1)`. So `built_r ≤ size_r`,
//! and `built_r ≤ size_l` for each link `l` of the ring.

use std::collections::{HashSet, VecDeque};

use trunkline_core::contract::Search;
use trunkline_run::order::Order;
use trunkline_run::{Run, Stopped, work};
use trunkline_solver::model::{Constraint, Model, Variable};

use super::cutsets::{Cutset, Cutsets};
use super::local_cuts::{self, Effort};
use super::paths::WHOLE;
use crate::Rings;

/// The limits of separation.
struct Parameters {
    /// A cut is added only if it is violated by more than this.
    min_violation: f64,
    /// So many are added at once.
    max_cuts_per_round: usize,
    /// Connected sets of nodes are listed at the start, smallest first, up to this many.
    listed_sets: usize,
    /// Sets that are grown later join the pool until it has this many in all.
    max_cutsets: usize,
    /// Local cuts are sought until the pool has so many cuts.
    max_cuts: usize,
    /// A separator is pooled if `Σ built_r` is below this.
    max_separator: f64,
    /// In one round, separators are grown from each node for so many of its demands.
    demands_per_node: usize,
    /// The nodes in the largest set that is grown.
    max_grown_set: usize,
}

const PARAMETERS: Parameters = Parameters {
    min_violation: 0.02,
    max_cuts_per_round: 150,
    listed_sets: 1500,
    max_cutsets: 6000,
    max_cuts: 40_000,
    max_separator: 1.5,
    demands_per_node: 4,
    max_grown_set: 60,
};

pub fn link_column(plan: &Rings, link: usize) -> usize {
    plan.rings.len() + link
}

pub fn built_column(plan: &Rings, ring: usize) -> usize {
    link_column(plan, plan.links.len()) + ring
}

pub struct Cuts<'a> {
    plan: &'a Rings,
    cutsets: Cutsets<'a>,
    /// How often separators have been grown.
    separator_rounds: usize,
    seen: HashSet<Vec<usize>>,
    /// The cutsets whose inequalities are pooled.
    known: Vec<Cutset>,
    /// It only grows, so a cut is known by its place. Each is `terms ≥ lower`.
    pub pool: Vec<Constraint>,
}

impl<'a> Cuts<'a> {
    /// Adds its variables to a model that has only the sizes.
    pub fn new(plan: &'a Rings, model: &mut Model) -> Self {
        let mut pool = Vec::new();
        for (index, ring) in plan.rings.iter().enumerate() {
            let built = model.add_variable(Variable::continuous(0.0).within(0.0, 1.0));
            model.add_constraint(Constraint::at_most([(built, 1.0), (index, -1.0)], 0.0));
            for &link in &ring.links {
                pool.push(Constraint::at_least([(link_column(plan, link), 1.0), (built, -1.0)], 0.0));
            }
        }
        Self {
            plan,
            cutsets: Cutsets::new(plan),
            separator_rounds: 0,
            seen: HashSet::new(),
            known: Vec::new(),
            pool,
        }
    }

    /// The inequalities of a set `S`, with `a_r` and `rhs` as in [`Cutset`]:
    ///
    /// - `Σ built_r ≥ 1` over the rings that leave it, and `Σ size_l ≥ 2` over `δ(S)`;
    /// - `Σ min(a_r, rhs) size_r ≥ rhs`, if `rhs > 1`;
    /// - `Σ ⌈a_r / 2⌉ size_r ≥ ⌈rhs / 2⌉`, if `rhs` is also odd.
    fn cuts_of(&self, &Cutset { ref links, ref rings, rhs }: &Cutset) -> Vec<Constraint> {
        let plan = self.plan;
        let mut cuts =
            vec![Constraint::at_least(rings.iter().map(|&(ring, _)| (built_column(plan, ring), 1.0)), 1.0)];
        if !links.is_empty() {
            cuts.push(Constraint::at_least(links.iter().map(|&link| (link_column(plan, link), 1.0)), 2.0));
        }
        if rhs > 1.0 {
            cuts.push(Constraint::at_least(rings.iter().map(|&(ring, count)| (ring, count.min(rhs))), rhs));
            // A Chvátal–Gomory cut with multiplier ½. It adds nothing unless some ring leaves the set twice.
            if rhs % 2.0 == 1.0 && rings.iter().any(|&(_, count)| count > 1.0) {
                let halved = rings.iter().map(|&(ring, count)| (ring, (count / 2.0).ceil()));
                cuts.push(Constraint::at_least(halved, (rhs / 2.0).ceil()));
            }
        }
        cuts
    }

    async fn learn(&mut self, cutset: Cutset, run: &Run) -> Result<(), Stopped> {
        run.spend(work::visits(self.known.len())).await?;
        if self.known.len() < PARAMETERS.max_cutsets && !self.known.iter().any(|known| known.implies(&cutset))
        {
            self.pool.extend(self.cuts_of(&cutset));
            self.known.push(cutset);
        }
        Ok(())
    }

    /// Pools the cuts around the smallest connected sets of nodes.
    pub async fn list_small_sets(&mut self, search: &Search<Rings>) -> Result<(), Stopped> {
        let mut queue: VecDeque<_> = (0..self.plan.nodes.len()).map(|node| vec![node]).collect();
        while let Some(set) = queue.pop_front() {
            search.checkpoint().await?;
            if let Some(cutset) = self.cutsets.around(&set) {
                self.learn(cutset, &search.run).await?;
            }
            if 2 * (set.len() + 1) > self.plan.nodes.len() {
                continue;
            }
            for hop in set.iter().flat_map(|&node| self.cutsets.links.hops_from(node)) {
                if let (Err(place), true) =
                    (set.binary_search(&hop.node), self.seen.len() < PARAMETERS.listed_sets)
                {
                    let larger = [&set[..place], &[hop.node], &set[place..]].concat();
                    if self.seen.insert(larger.clone()) {
                        queue.push_back(larger);
                    }
                }
            }
        }
        Ok(())
    }

    /// Heuristic separation: from each node, grows a set by the neighbour that leaves least
    /// `capacity(δ(S)) − demand(δ(S))`. Pools the cuts of the sets on the way, if any is tight or violated.
    pub async fn grow_sets(&mut self, values: &[f64], search: &Search<Rings>) -> Result<(), Stopped> {
        let unit = f64::from(self.plan.ds3_per_ring);
        let capacity = |rings: &Vec<usize>| unit * rings.iter().map(|&ring| values[ring]).sum::<f64>();
        let capacities: Vec<_> = self.cutsets.rings_on.iter().map(capacity).collect();
        let nodes = self.plan.nodes.len();
        let spare_at = |cuts: &Self, node: usize| {
            let supply =
                cuts.cutsets.links.hops_from(node).iter().map(|hop| (hop.node, capacities[hop.edge]));
            let demand = cuts
                .cutsets
                .demands
                .hops_from(node)
                .iter()
                .map(|hop| (hop.node, -f64::from(cuts.plan.demands[hop.edge].ds3)));
            supply.chain(demand).collect::<Vec<_>>()
        };
        let spares: Vec<_> = (0..nodes).map(|node| spare_at(self, node)).collect();
        let alone: Vec<f64> = spares.iter().map(|spare| spare.iter().map(|&(_, ds3)| ds3).sum()).collect();
        for seed in 0..nodes {
            search.checkpoint().await?;
            let (mut set, mut change, mut next) = (Vec::new(), alone.clone(), Some(seed));
            while let Some(node) = next.filter(|_| set.len() < PARAMETERS.max_grown_set.min(nodes - 1)) {
                set.insert(set.partition_point(|&other| other < node), node);
                spares[node].iter().for_each(|&(other, ds3)| change[other] -= 2.0 * ds3);
                if self.known.len() < PARAMETERS.max_cutsets
                    && !self.seen.contains(&set)
                    && let Some(cutset) = self.cutsets.around(&set)
                    && self.cuts_of(&cutset).iter().any(|cut| cut.activity(values) < cut.lower + WHOLE)
                {
                    self.seen.insert(set.clone());
                    self.learn(cutset, &search.run).await?;
                }
                let neighbours =
                    set.iter().flat_map(|&node| self.cutsets.links.hops_from(node)).map(|hop| hop.node);
                next = neighbours
                    .filter(|node| set.binary_search(node).is_err())
                    .min_by(|&a, &b| change[a].total_cmp(&change[b]));
            }
        }
        Ok(())
    }

    /// Pools the separators that are nearly tight.
    pub async fn grow_separators(&mut self, values: &[f64], run: &Run) -> Result<(), Stopped> {
        let (plan, built) = (self.plan, &values[built_column(self.plan, 0)..]);
        let count = PARAMETERS.demands_per_node;
        for node in 0..plan.nodes.len() {
            let Some(separators) = &self.cutsets.separators else { break };
            run.spend(work::visits(10 * count * plan.rings.len())).await?;
            let demands = self.cutsets.demands.hops_from(node);
            let next =
                demands.iter().cycle().skip(self.separator_rounds * count).take(count.min(demands.len()));
            let found =
                next.flat_map(|hop| separators.grow([node, hop.node], built, PARAMETERS.max_separator));
            for separator in Vec::from_iter(found) {
                self.learn(separator, run).await?;
            }
        }
        self.separator_rounds += 1;
        Ok(())
    }

    pub async fn add_local_cuts(&mut self, values: &[f64], effort: Effort, run: &Run) -> Result<(), Stopped> {
        if self.pool.len() < PARAMETERS.max_cuts {
            self.pool.extend(local_cuts::separate(self.plan, &self.known, values, effort, run).await?);
        }
        Ok(())
    }

    /// The pooled cuts with the highest efficacy, `violation / ‖coefficients‖`.
    pub fn violated(&self, values: &[f64]) -> Vec<usize> {
        let efficacy = |(index, cut): (usize, &Constraint)| {
            let (violation, squares) = (cut.violation(values), cut.terms.iter().map(|term| term.1 * term.1));
            (violation > PARAMETERS.min_violation).then(|| (violation / squares.sum::<f64>().sqrt(), index))
        };
        let mut scored = Vec::from_iter(self.pool.iter().enumerate().filter_map(efficacy));
        scored.order_by(|a, b| b.0.total_cmp(&a.0));
        scored.dedup_by(|a, b| self.pool[a.1] == self.pool[b.1]);
        scored.into_iter().take(PARAMETERS.max_cuts_per_round).map(|(_, index)| index).collect()
    }
}
