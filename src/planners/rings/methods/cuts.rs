//! Inequalities on the sizes alone, so that they leave the pricing of paths as it is.
//!
//! They use one more variable per ring, "built", which stands for min(size, 1).

use std::collections::{HashSet, VecDeque};

use super::borders::{Border, Borders};
use super::ears;
use crate::contract::Search;
use crate::order::Order;
use crate::planners::rings::Rings;
use crate::run::Stopped;
use crate::solver::model::{Constraint, Model, Term, Variable};

const MIN_VIOLATION: f64 = 1e-3;
const MAX_CUTS_PER_ROUND: usize = 60;
/// Connected sets of nodes are listed, smallest first, up to this many. Larger ones are grown as needed.
const LISTED_SETS: usize = 1500;
const MAX_SETS: usize = 6000;
const LARGEST_GROWN_SET: usize = 60;

pub struct Cuts<'a> {
    plan: &'a Rings,
    borders: Borders<'a>,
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
        let mut cuts = Self { plan, borders: Borders::new(plan), seen: HashSet::new(), pool };
        let homes = (0..plan.nodes.len()).map(|node| cuts.add_home_ring(node, model)).collect();
        if cuts.borders.are_crossed_only_by_rings() {
            ears::add_owners(plan, &cuts.borders.demands, &homes, model);
        }
        cuts
    }

    pub fn built(&self, ring: usize) -> usize {
        self.link_size(self.plan.links.len()) + ring
    }

    fn link_size(&self, link: usize) -> usize {
        self.plan.rings.len() + link
    }

    /// A node that needs a ring picks one as its home, and every link of that ring is lit.
    /// Summed over the rings that share a link, this is much stronger than ring by ring.
    /// Returns the rings that may be its home, each with its variable.
    fn add_home_ring(&mut self, node: usize, model: &mut Model) -> Vec<(usize, usize)> {
        let Some(border) = self.borders.around(&[node]) else { return Vec::new() };
        let mut on_link = std::collections::BTreeMap::<usize, Vec<Term>>::new();
        let mut homes = Vec::new();
        for (ring, _) in border.rings {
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

    fn cuts_around(&self, set: &[usize]) -> Vec<Constraint> {
        let Some(Border { links, rings, passages }) = self.borders.around(set) else { return Vec::new() };
        let mut cuts = vec![
            Constraint::at_least(rings.iter().map(|&(ring, _)| (self.built(ring), 1.0)), 1.0),
            Constraint::at_least(links.iter().map(|&link| (self.link_size(link), 1.0)), 2.0),
        ];
        if passages > 1.0 {
            cuts.push(Constraint::at_least(
                rings.iter().map(|&(ring, count)| (ring, count.min(passages))),
                passages,
            ));
            // Mixed-integer rounding by 2: an odd need cannot be met by halves of rings that pass twice.
            if passages % 2.0 == 1.0 && rings.iter().any(|&(_, count)| count > 1.0) {
                let halved = rings.iter().map(|&(ring, count)| (ring, (count / 2.0).ceil()));
                cuts.push(Constraint::at_least(halved, (passages / 2.0).ceil()));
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
            for hop in set.iter().flat_map(|&node| self.borders.links.hops_from(node)) {
                if let (Err(place), true) = (set.binary_search(&hop.node), self.seen.len() < LISTED_SETS) {
                    let larger = [&set[..place], &[hop.node], &set[place..]].concat();
                    if self.seen.insert(larger.clone()) {
                        queue.push_back(larger);
                    }
                }
            }
        }
        Ok(())
    }

    /// From each node, grows a set by the neighbour that leaves least spare capacity on its border.
    /// Pools the cuts of the sets on the way, if `values` violate any.
    pub async fn grow_sets(&mut self, values: &[f64], search: &Search<Rings>) -> Result<(), Stopped> {
        let unit = f64::from(self.plan.ds3_per_ring);
        let capacity = |rings: &Vec<usize>| unit * rings.iter().map(|&ring| values[ring]).sum::<f64>();
        let capacities: Vec<_> = self.borders.rings_on.iter().map(capacity).collect();
        let nodes = self.plan.nodes.len();
        let spare_at = |cuts: &Self, node: usize| {
            let room = cuts.borders.links.hops_from(node).iter().map(|hop| (hop.node, capacities[hop.edge]));
            let need = cuts
                .borders
                .demands
                .hops_from(node)
                .iter()
                .map(|hop| (hop.node, -f64::from(cuts.plan.demands[hop.edge].ds3)));
            room.chain(need).collect::<Vec<_>>()
        };
        let spares: Vec<_> = (0..nodes).map(|node| spare_at(self, node)).collect();
        let alone: Vec<f64> = spares.iter().map(|spare| spare.iter().map(|&(_, ds3)| ds3).sum()).collect();
        for seed in 0..nodes {
            search.checkpoint().await?;
            let (mut set, mut change, mut next) = (Vec::new(), alone.clone(), Some(seed));
            while let Some(node) = next.filter(|_| set.len() < LARGEST_GROWN_SET.min(nodes - 1)) {
                set.insert(set.partition_point(|&other| other < node), node);
                spares[node].iter().for_each(|&(other, ds3)| change[other] -= 2.0 * ds3);
                if self.seen.len() < MAX_SETS && !self.seen.contains(&set) {
                    let cuts = self.cuts_around(&set);
                    if cuts.iter().any(|cut| cut.violation(values) > MIN_VIOLATION) {
                        self.pool.extend(cuts);
                        self.seen.insert(set.clone());
                    }
                }
                let neighbours =
                    set.iter().flat_map(|&node| self.borders.links.hops_from(node)).map(|hop| hop.node);
                next = neighbours
                    .filter(|node| set.binary_search(node).is_err())
                    .min_by(|&a, &b| change[a].total_cmp(&change[b]));
            }
        }
        Ok(())
    }

    /// The pooled cuts that `values` violate most.
    pub fn violated(&self, values: &[f64]) -> Vec<&Constraint> {
        let scored =
            self.pool.iter().map(|cut| (cut.violation(values), cut)).filter(|&(by, _)| by > MIN_VIOLATION);
        let mut scored: Vec<_> =
            scored.map(|(by, cut)| (by / (cut.terms.len() as f64).sqrt(), cut)).collect();
        scored.order_by(|a, b| b.0.total_cmp(&a.0));
        scored.dedup_by(|a, b| a.1 == b.1);
        scored.into_iter().take(MAX_CUTS_PER_ROUND).map(|(_, cut)| cut).collect()
    }
}
