//! Local search with row weighting (Gao, Yao, Weise and Li 2015), over the purchases of all edges.
//!
//! It stays cheaper than the incumbent, and tries to meet a working set of cuts. A step buys more on an edge of a
//! violated cut, and then gives up what is missed least. A cut gains weight for as long as it is violated. Only
//! capacities that meet them all are routed, which gives a design or more cuts.

use rand::RngExt;
use rand::seq::IndexedRandom;
use trunkline_run::order::nth_smallest;
use trunkline_run::{Rng, Run, Stopped, work};

use super::cuts::Cut;
use super::ladder::Ladder;
use super::parameters::PARAMETERS;
use super::states::Capacities;
use super::{Benders, Step};
use crate::network::{Network, typical};
use crate::purchase::Purchase;

/// A smaller shortfall is rounding, in the unit of a slack.
const TOLERANCE: f64 = 1e-6;

#[derive(Default)]
pub struct LocalSearch {
    ladders: Vec<Ladder>,
    /// By edge: its rung, the step at which it last moved, and the cuts that it is in, with its weights.
    rungs: Vec<usize>,
    moved_at: Vec<u64>,
    cuts_of: Vec<Vec<(u32, f64)>>,
    /// With the largest weight of each making a typical module count one.
    cuts: Vec<Cut>,
    /// By year and cut: the slack, and the weight.
    rows: Vec<Vec<[f64; 2]>>,
    /// Years and cuts.
    violated: Vec<(usize, usize)>,
    cost: f64,
    /// The cost of the last design that it knew of.
    target: f64,
    step: u64,
    /// By edge: the rungs of that design. And the routings that have failed since the search was last there.
    home: Vec<usize>,
    misses: u32,
}

/// An edge and its new rung.
type Move = (usize, usize);

fn penalty(slack: f64) -> f64 {
    if slack < -TOLERANCE { PARAMETERS.penalty_step - slack } else { 0.0 }
}

impl LocalSearch {
    fn start(&mut self, network: &Network, purchases: Vec<Purchase>, target: f64) {
        let (edges, cuts) = (purchases.len(), std::mem::take(&mut self.cuts));
        self.ladders.extend((self.ladders.len()..edges).map(Ladder::new));
        self.cost = purchases.iter().map(|purchase| purchase.cost).sum();
        self.rungs = self
            .ladders
            .iter_mut()
            .zip(purchases)
            .map(|(ladder, purchase)| ladder.insert(network, purchase))
            .collect();
        (self.moved_at, self.target) = (vec![0; edges], target);
        self.home = self.rungs.clone();
        self.rows = vec![Vec::new(); network.plan.years.len()];
        self.set_cuts(cuts);
    }

    fn set_cuts(&mut self, cuts: Vec<Cut>) {
        self.cuts_of = vec![Vec::new(); self.rungs.len()];
        self.rows.iter_mut().for_each(Vec::clear);
        self.violated.clear();
        self.add_cuts(cuts);
    }

    fn add_cuts(&mut self, cuts: Vec<Cut>) {
        let capacities = self.capacities();
        for cut in cuts {
            let index = self.cuts.len();
            cut.weights.iter().for_each(|&(edge, weight)| self.cuts_of[edge].push((index as u32, weight)));
            for (year, (rows, capacities)) in self.rows.iter_mut().zip(&capacities).enumerate() {
                let slack = cut.activity(capacities) - cut.rhs;
                rows.push([slack, 1.0]);
                self.violated.extend((slack < -TOLERANCE).then_some((year, index)));
            }
            self.cuts.push(cut);
        }
    }

    /// Keeps the half of the cuts with least slack, and forgets the weights.
    fn drop_cuts(&mut self) {
        let slacks = Vec::from_iter(
            (0..self.cuts.len())
                .map(|cut| self.rows.iter().map(|rows| rows[cut][0]).fold(f64::INFINITY, f64::min)),
        );
        let median = nth_smallest(&mut slacks.clone(), slacks.len() / 2);
        let kept =
            std::mem::take(&mut self.cuts).into_iter().zip(slacks).filter(|&(_, slack)| slack < median);
        self.set_cuts(kept.map(|(cut, _)| cut).collect());
    }

    fn purchase(&self, edge: usize) -> &Purchase {
        &self.ladders[edge].rung(self.rungs[edge]).purchase
    }

    fn capacities(&self) -> Capacities {
        let of_year = |year: usize| {
            self.ladders
                .iter()
                .zip(&self.rungs)
                .map(|(ladder, &rung)| ladder.rung(rung).capacities[year])
                .collect()
        };
        (0..self.rows.len()).map(of_year).collect()
    }

    /// What a move adds to the weighted penalties, and to the cost.
    fn effect(&self, (edge, rung): Move, run: &Run) -> [f64; 2] {
        let ([from, to], mut added) =
            ([self.rungs[edge], rung].map(|rung| self.ladders[edge].rung(rung)), 0.0);
        for (rows, change) in
            self.rows.iter().zip(to.capacities.iter().zip(&from.capacities).map(|(to, from)| to - from))
        {
            if change != 0.0 {
                run.count(3 * self.cuts_of[edge].len() as u64);
                for &(cut, entry) in &self.cuts_of[edge] {
                    let [slack, weight] = rows[cut as usize];
                    added += weight * (penalty(slack + entry * change) - penalty(slack));
                }
            }
        }
        [added, to.purchase.cost - from.purchase.cost]
    }

    fn make(&mut self, (edge, rung): Move) {
        let [from, to] = [self.rungs[edge], rung].map(|rung| self.ladders[edge].rung(rung));
        for (year, rows) in
            self.rows.iter_mut().enumerate().filter(|&(year, _)| to.capacities[year] != from.capacities[year])
        {
            for &(cut, entry) in &self.cuts_of[edge] {
                let slack = &mut rows[cut as usize][0];
                let was_met = *slack >= -TOLERANCE;
                *slack += entry * (to.capacities[year] - from.capacities[year]);
                self.violated.extend((was_met && *slack < -TOLERANCE).then_some((year, cut as usize)));
            }
        }
        self.violated.retain(|&(year, cut)| self.rows[year][cut][0] < -TOLERANCE);
        self.cost += to.purchase.cost - from.purchase.cost;
        (self.rungs[edge], self.moved_at[edge]) = (rung, self.step);
    }

    /// Makes the best of the moves on these edges and years, by its penalty for its cost. Returns its edge.
    fn move_best(
        &mut self,
        network: &Network,
        places: &[(usize, usize)],
        is_up: bool,
        run: &Run,
    ) -> Option<usize> {
        let mut best: Option<((bool, f64, u64), Move)> = None;
        for &(edge, year) in places {
            if let Some(rung) = self.ladders[edge].step(network, self.rungs[edge], year, is_up, run) {
                let [added, cost] = self.effect((edge, rung), run);
                let is_tabu = self.moved_at[edge]
                    + if is_up { PARAMETERS.up_tenure } else { PARAMETERS.down_tenure }
                    > self.step;
                let rank = (is_tabu, added / cost.abs().max(f64::MIN_POSITIVE), self.moved_at[edge]);
                best = best.filter(|(known, _)| *known <= rank).or(Some((rank, (edge, rung))));
            }
        }
        let (_, chosen) = best?;
        self.make(chosen);
        Some(chosen.0)
    }

    fn take_step(&mut self, network: &Network, rng: &mut Rng, run: &Run) {
        let (edges, years) = (self.rungs.len() as u32, self.rows.len() as u32);
        self.step += 1;
        let mut raised = None;
        if let Some(&(year, cut)) = self.violated.choose(rng) {
            let places = Vec::from_iter(
                self.cuts[cut].weights.sample(rng, PARAMETERS.sampled_moves).map(|&(edge, _)| (edge, year)),
            );
            raised = self.move_best(network, &places, true, run).map(|edge| (edge, year));
        }
        while self.cost >= self.target * (1.0 - f64::EPSILON.sqrt()) {
            // What was bought frees most in the cuts that it is in.
            let near =
                raised.and_then(|(edge, year)| Some((self.cuts_of[edge].choose(rng)?.0 as usize, year)));
            let mut places = Vec::new();
            if let Some((cut, year)) = near {
                places.extend(
                    self.cuts[cut]
                        .weights
                        .sample(rng, PARAMETERS.sampled_moves)
                        .map(|&(edge, _)| (edge, year)),
                );
            }
            places.extend(
                (0..PARAMETERS.sampled_moves)
                    .map(|_| (rng.random_range(0..edges) as usize, rng.random_range(0..years) as usize)),
            );
            if self.move_best(network, &places, false, run).is_none() {
                break;
            }
        }
        self.violated.iter().for_each(|&(year, cut)| self.rows[year][cut][1] += 1.0);
    }
}

impl Benders<'_> {
    /// The cost of a design must follow from its modules alone, and any routing that fits must do.
    pub(super) fn may_search_locally(&self) -> bool {
        let is_modular =
            (0..self.network.facilities.len()).all(|edge| self.network.facility(edge).offers.is_some());
        is_modular
            && !self.has_pairs
            && !self.network.plan.has_routing_costs()
            && self.search.objective().is_some()
    }

    /// Goes on from where it was, or from a better design that came from elsewhere.
    pub(super) async fn search_locally(
        &mut self,
        own: &mut LocalSearch,
        allowance: u64,
    ) -> Result<(), Stopped> {
        let (network, search, run) = (self.network, self.search, &self.search.run);
        let Some((incumbent, objective)) = search.best().zip(search.objective()) else { return Ok(()) };
        if own.rungs.is_empty() || objective < own.target * (1.0 - f64::EPSILON.sqrt()) {
            let purchase = |(supplier, &facility): (&crate::purchase::Supplier, &usize)| {
                supplier.priced(
                    &network.plan.years,
                    incumbent.holdings.iter().map(|holdings| holdings[facility].clone()),
                )
            };
            own.start(
                network,
                network.suppliers.iter().zip(&network.facilities).map(purchase).collect(),
                objective,
            );
        }
        drop(incumbent);
        let sizes = (0..network.facilities.len())
            .map(|edge| network.facility(edge).usable * network.suppliers[edge].smallest());
        let (module, last_work, mut found) =
            (typical(sizes.filter(|size| size.is_finite())), run.work_done() + allowance, None);
        while run.work_done() < last_work {
            own.take_step(network, &mut self.rng, run);
            run.spend(work::visits(50)).await?;
            if !own.violated.is_empty() || own.cost >= own.target {
                continue;
            }
            let capacities = own.capacities();
            let mut cuts = self.master.violated_cuts(&capacities, module);
            if cuts.is_empty() {
                let values = self.master.values_with(|year, edge| &own.purchase(edge).holdings[year]);
                self.combinatorial_rows(&values, PARAMETERS.whole_effort);
                cuts = self.master.violated_cuts(&capacities, module);
            }
            if cuts.is_empty() {
                own.misses += 1;
                if self.route_states(&capacities, 1, false).await? == 0 {
                    (own.target, own.home) = (own.cost, own.rungs.clone());
                    found = Some((
                        self.states.flows.clone(),
                        Vec::from_iter((0..own.rungs.len()).map(|edge| own.purchase(edge).clone())),
                    ));
                }
                cuts = self.master.violated_cuts(&capacities, module);
                if cuts.is_empty() && own.cost < own.target {
                    // It neither fits nor breaks a cut by enough to see, so the search could not move on.
                    own.rungs.clear();
                    break;
                }
            }
            if own.cuts.len() > PARAMETERS.max_working_cuts {
                own.drop_cuts();
            }
            own.add_cuts(cuts);
            if own.misses >= PARAMETERS.max_misses {
                own.misses = 0;
                own.home.clone().into_iter().enumerate().for_each(|home| own.make(home));
            }
        }
        if let Some((flows, purchases)) = found {
            self.states.flows = flows;
            search.trace(|| Step::Exchange { steps: own.step, cost: own.target });
            search.offer(self.states.design(&self.router, &purchases));
        }
        Ok(())
    }
}
