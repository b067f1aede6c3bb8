//! The plan under [`LinearCosts`], without capacities or the reach: a prize-collecting Steiner problem.
//!
//! A premises' prize is its value + λ · homes − its homes' own costs. The multiplier λ ≥ 0 relaxes the goal. With L(λ)
//! a bound on that problem, and H the homes that could be served,
//!
//! ```text
//! for the most profit:   objective ≥ L(0)
//! to pass T homes:       objective ≥ L(λ) − λ (H − T)
//! within a budget B:     homes ≤ H − (L(λ) − B) / λ
//! ```

use trunkline_core::graph::Graph;
use trunkline_search::steiner::{Problem, Solution};

use super::linear::LinearCosts;
use crate::Goal;
use crate::network::Network;

/// Homes are rounded down only past this much rounding noise.
const NOISE: f64 = 1e-6;

#[derive(Clone, Copy)]
pub struct Relaxation<'a> {
    pub network: &'a Network<'a>,
    pub costs: &'a LinearCosts,
    pub multiplier: f64,
}

impl Relaxation<'_> {
    /// Its root is one more node, with a free edge to each exchange. Those edges come after the plan's.
    pub fn problem(&self) -> Problem {
        let (network, plan, root) = (self.network, self.network.plan, self.network.graph.node_count());
        let mut prizes = vec![0.0; root + 1];
        // A value is never added and taken away again, since a huge one would drown the costs.
        let out_of_reach = (0..root).filter(|node| network.premises.binary_search(node).is_err());
        let mut offset = network.sunk_cost + out_of_reach.map(|node| plan.nodes[node].value).sum::<f64>();
        for &node in &network.premises {
            prizes[node] = self.prize(node);
            offset += self.own_cost(node).min(self.worth(node));
        }
        if network.premises.iter().all(|&node| plan.nodes[node].must_be_served) {
            let splitters = f64::from(network.homes) / f64::from(plan.split);
            offset += plan.splitter_cost * (splitters.ceil() - splitters);
        }
        for cabinet in network.locked_cabinets() {
            prizes[cabinet] = f64::INFINITY;
            offset += if network.capacity > 0 { network.cabinet_price(1) } else { 0.0 };
        }
        // The way to an edge that is locked in may carry no fibre, so it only counts where cable is free.
        for edge in network.locked_edges().filter(|_| !network.has_cable_cost()) {
            prizes[network.graph.ends(edge)[0]] = f64::INFINITY;
        }
        prizes[root] = f64::INFINITY;
        let ends = plan
            .edges
            .iter()
            .map(|edge| edge.ends)
            .chain(network.exchanges.iter().map(|&exchange| [root, exchange]));
        let costs = self.costs.edges.iter().copied().chain(network.exchanges.iter().map(|_| 0.0)).collect();
        Problem { graph: Graph::new(root + 1, ends), costs, prizes, root, offset }
    }

    fn own_cost(&self, premises: usize) -> f64 {
        f64::from(self.network.homes_of(premises)) * (self.costs.per_home + self.costs.plant[premises])
    }

    /// What leaving it out costs.
    fn worth(&self, premises: usize) -> f64 {
        let own = &self.network.plan.nodes[premises];
        if own.must_be_served { f64::INFINITY } else { own.value + self.multiplier * f64::from(own.homes) }
    }

    fn prize(&self, premises: usize) -> f64 {
        (self.worth(premises) - self.own_cost(premises)).max(0.0)
    }

    /// The bound on the plan's objective that follows from L(λ).
    pub fn bound(&self, relaxed: f64) -> f64 {
        let homes = f64::from(self.network.homes);
        match self.network.plan.goal {
            Goal::Profit => relaxed,
            Goal::Homes(target) => relaxed - self.multiplier * (homes - f64::from(target)),
            Goal::Budget(_) if self.multiplier == 0.0 => homes,
            Goal::Budget(budget) => (homes - (relaxed - budget) / self.multiplier + NOISE).floor().min(homes),
        }
    }

    /// The plan's edges in a solution.
    pub fn trenches<'s>(&self, solution: &'s Solution) -> impl Iterator<Item = usize> + use<'s> {
        let count = self.network.graph.edge_count();
        solution.edges.iter().copied().filter(move |&edge| edge < count)
    }

    /// Whether a solution serves more than the goal asks or allows, so that a lower λ would give a better bound.
    pub fn overshoots(&self, solution: &Solution) -> bool {
        let (network, mut is_reached) = (self.network, vec![false; self.network.graph.node_count()]);
        self.trenches(solution)
            .flat_map(|edge| network.graph.ends(edge))
            .for_each(|node| is_reached[node] = true);
        let served = network.premises.iter().filter(|&&node| is_reached[node] && self.prize(node) > 0.0);
        let homes: u32 = served.map(|&node| network.homes_of(node)).sum();
        match network.plan.goal {
            Goal::Profit => false,
            Goal::Homes(target) => homes >= target,
            Goal::Budget(budget) => {
                solution.cost - self.multiplier * f64::from(network.homes - homes) > budget
            }
        }
    }
}

/// Seeks the best λ by bisection, once it has one on either side.
pub struct MultiplierSearch {
    low: f64,
    high: f64,
    guess: f64,
    steps_left: u32,
}

impl MultiplierSearch {
    /// It ends once the two sides are within this ratio.
    const PRECISION: f64 = 1.003;
    const MAX_STEPS: u32 = 30;

    /// `guess` is the first to follow 0.
    pub fn new(goal: Goal, guess: f64) -> Self {
        Self {
            low: 0.0,
            high: f64::INFINITY,
            guess,
            steps_left: if goal == Goal::Profit { 0 } else { Self::MAX_STEPS },
        }
    }

    pub fn is_settled(&self) -> bool {
        self.steps_left == 0 || self.high <= Self::PRECISION * self.low
    }

    /// The next to try, if any.
    pub fn after(&mut self, tried: f64, overshoots: bool) -> Option<f64> {
        *if overshoots { &mut self.high } else { &mut self.low } = tried;
        self.steps_left = self.steps_left.saturating_sub(1);
        (!self.is_settled()).then(|| match self.high.is_finite() {
            true => (self.low + self.high) / 2.0,
            false => (2.0 * self.low).max(self.guess),
        })
    }
}
