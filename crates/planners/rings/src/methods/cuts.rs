//! Valid inequalities on the sizes alone, so that they leave the pricing of paths as it is.
//!
//! They use one more variable per ring, `built_r`, which stands for `min(size_r, 1)`. So `built_r ≤ size_r`,
//! and `built_r ≤ size_l` for each link `l` of the ring.

use std::collections::{HashSet, VecDeque};

use trunkline_core::contract::Search;
use trunkline_run::Stopped;
use trunkline_run::order::Order;
use trunkline_solver::model::{Constraint, Model, Term, Variable};

use super::connectivity;
use super::cutsets::{Cutset, Cutsets};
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
    max_sets: usize,
    /// The nodes in the largest set that is grown.
    max_grown_set: usize,
}

const PARAMETERS: Parameters = Parameters {
    min_violation: 1e-3,
    max_cuts_per_round: 60,
    listed_sets: 1500,
    max_sets: 6000,
    max_grown_set: 60,
};

pub struct Cuts<'a> {
    plan: &'a Rings,
    cutsets: Cutsets<'a>,
    seen: HashSet<Vec<usize>>,
    pool: Vec<Constraint>,
}

impl<'a> Cuts<'a> {
    /// Adds its variables to a model that has only the sizes.
    pub fn new(plan: &'a Rings, model: &mut Model) -> Self {
        let mut pool = Vec::new();
        for (index, ring) in plan.rings.iter().enumerate() {
            let built = model.add_variable(Variable::continuous(0.0).within(0.0, 1.0));
            model.add_constraint(Constraint::at_most([(built, 1.0), (index, -1.0)], 0.0));
            for &link in &ring.links {
                pool.push(Constraint::at_most([(built, 1.0), (plan.rings.len() + link, -1.0)], 0.0));
            }
        }
        let mut cuts = Self { plan, cutsets: Cutsets::new(plan), seen: HashSet::new(), pool };
        let homes = (0..plan.nodes.len()).map(|node| cuts.add_home_ring(node, model)).collect();
        if cuts.cutsets.are_crossed_only_by_rings() {
            connectivity::add_inequalities(plan, &cuts.cutsets.demands, &homes, model);
        }
        cuts
    }

    pub fn built(&self, ring: usize) -> usize {
        self.link_size(self.plan.links.len()) + ring
    }

    fn link_size(&self, link: usize) -> usize {
        self.plan.rings.len() + link
    }

    /// Assigns a node that needs a ring to one "home" ring: `Σ_r home_r = 1`, `home_r ≤ built_r`, and
    /// `Σ_{r ∋ l} home_r ≤ size_l` for each link. Summed over the rings that share a link, this is much
    /// stronger than ring by ring. Returns the rings that may be its home, each with its variable.
    fn add_home_ring(&mut self, node: usize, model: &mut Model) -> Vec<(usize, usize)> {
        let Some(cutset) = self.cutsets.around(&[node]) else { return Vec::new() };
        let mut on_link = std::collections::BTreeMap::<usize, Vec<Term>>::new();
        let mut homes = Vec::new();
        for (ring, _) in cutset.rings {
            let home = (model.add_variable(Variable::continuous(0.0).within(0.0, 1.0)), 1.0);
            homes.push((ring, home.0));
            self.pool.push(Constraint::at_most([home, (self.built(ring), -1.0)], 0.0));
            self.plan.rings[ring].links.iter().for_each(|&link| on_link.entry(link).or_default().push(home));
        }
        model.add_constraint(Constraint::equal(homes.iter().map(|&(_, home)| (home, 1.0)), 1.0));
        for (link, mut terms) in on_link.into_iter().filter(|(_, terms)| terms.len() > 1) {
            terms.push((self.link_size(link), -1.0));
            self.pool.push(Constraint::at_most(terms, 0.0));
        }
        homes
    }

    /// The cutset inequalities of a set `S`, with `a_r` and `rhs` as in [`Cutset`]:
    ///
    /// - `Σ built_r ≥ 1` over the rings that leave it, and `Σ size_l ≥ 2` over `δ(S)`;
    /// - `Σ min(a_r, rhs) size_r ≥ rhs`, if `rhs > 1`;
    /// - `Σ ⌈a_r / 2⌉ size_r ≥ ⌈rhs / 2⌉`, if `rhs` is also odd.
    fn cuts_around(&self, set: &[usize]) -> Vec<Constraint> {
        let Some(Cutset { links, rings, rhs }) = self.cutsets.around(set) else { return Vec::new() };
        let mut cuts = vec![
            Constraint::at_least(rings.iter().map(|&(ring, _)| (self.built(ring), 1.0)), 1.0),
            Constraint::at_least(links.iter().map(|&link| (self.link_size(link), 1.0)), 2.0),
        ];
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

    /// Pools the cuts around the smallest connected sets of nodes.
    pub async fn list_small_sets(&mut self, search: &Search<Rings>) -> Result<(), Stopped> {
        let mut queue: VecDeque<_> = (0..self.plan.nodes.len()).map(|node| vec![node]).collect();
        while let Some(set) = queue.pop_front() {
            search.checkpoint().await?;
            self.pool.extend(self.cuts_around(&set));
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
    /// `capacity(δ(S)) − demand(δ(S))`. Pools the cuts of the sets on the way, if `values` violate any.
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
                if self.seen.len() < PARAMETERS.max_sets && !self.seen.contains(&set) {
                    let cuts = self.cuts_around(&set);
                    if cuts.iter().any(|cut| cut.violation(values) > PARAMETERS.min_violation) {
                        self.pool.extend(cuts);
                        self.seen.insert(set.clone());
                    }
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

    /// The pooled cuts with the highest `violation / √(number of terms)`.
    pub fn violated(&self, values: &[f64]) -> Vec<&Constraint> {
        let scored = self
            .pool
            .iter()
            .map(|cut| (cut.violation(values), cut))
            .filter(|&(by, _)| by > PARAMETERS.min_violation);
        let mut scored: Vec<_> =
            scored.map(|(by, cut)| (by / (cut.terms.len() as f64).sqrt(), cut)).collect();
        scored.order_by(|a, b| b.0.total_cmp(&a.0));
        scored.dedup_by(|a, b| a.1 == b.1);
        scored.into_iter().take(PARAMETERS.max_cuts_per_round).map(|(_, cut)| cut).collect()
    }
}
