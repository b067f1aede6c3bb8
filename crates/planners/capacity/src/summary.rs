//! Sums over a valid design, which its tables, charts and facts share.

use super::evaluate::{Traffic, spending};
use super::{Capacity, Design, NEW};

/// Later than this, a link is as good as never full.
const LAST_YEAR: f64 = 2200.0;

/// Of one year, at the plan's prices.
#[derive(Default)]
pub struct Costs {
    /// That of new capacity includes its modules.
    pub tiers: [f64; 3],
    pub ports: f64,
    pub fixed: f64,
    pub routing: f64,
}

impl Costs {
    pub fn of_year(plan: &Capacity, design: &Design, year: usize) -> Self {
        let mut costs = Self { routing: routing_costs(plan, design, year).iter().sum(), ..Self::default() };
        for spent in (0..plan.facilities.len()).map(|facility| spending(plan, design, year, facility)) {
            costs.tiers.iter_mut().zip(spent.tiers).for_each(|(sum, cost)| *sum += cost);
            costs.tiers[NEW] += spent.modules.iter().sum::<f64>();
            costs.ports += spent.ports.iter().sum::<f64>();
            costs.fixed += spent.fixed;
        }
        costs
    }

    /// The three tiers, then ports, fixed costs and routing.
    pub fn parts(&self) -> [f64; 6] {
        let [owned, joint, new] = self.tiers;
        [owned, joint, new, self.ports, self.fixed, self.routing]
    }

    pub fn total(&self) -> f64 {
        self.parts().iter().sum()
    }
}

/// By facility, at the plan's prices.
pub fn routing_costs(plan: &Capacity, design: &Design, year: usize) -> Vec<f64> {
    let mut sums = vec![0.0; plan.facilities.len()];
    if plan.has_routing_costs() {
        for traffic in Traffic::of_year(plan, design, year) {
            sums.iter_mut().zip(traffic.routing_costs()).for_each(|(sum, cost)| *sum += cost);
        }
    }
    sums
}

/// Of all that a facility gets over the years.
pub fn present_value(plan: &Capacity, design: &Design, facility: usize) -> f64 {
    let years = plan.years.iter().enumerate();
    years.map(|(year, terms)| terms.value * spending(plan, design, year, facility).total()).sum()
}

/// By facility: the most that it carries in a year, in any period and any failure that the design survives.
pub fn worst_loads(plan: &Capacity, design: &Design, year: usize) -> Vec<f64> {
    let mut worst = vec![0.0_f64; plan.facilities.len()];
    for traffic in Traffic::of_year(plan, design, year) {
        let in_failures = (0..plan.failures.len()).map(|failure| traffic.loads_in(failure));
        for loads in in_failures.chain([traffic.loads.clone()]) {
            worst.iter_mut().zip(loads).for_each(|(most, load)| *most = most.max(load.needs(plan)));
        }
    }
    worst
}

/// The first calendar year in which a year's `load`, growing on the same routes, passes what is held in that year.
pub fn full_in(plan: &Capacity, design: &Design, year: usize, facility: usize, load: f64) -> Option<f64> {
    const ROUNDING: f64 = 1e-9;
    let capacity =
        plan.facilities[facility].usable * design.holdings[year][facility].tiers.iter().sum::<f64>();
    let years_of_room = libm::log((capacity / load).max(1.0)) / libm::log(plan.yearly_factor);
    let full = f64::from(plan.years[year].calendar?) + (years_of_room + ROUNDING).floor() + 1.0;
    (full <= LAST_YEAR).then_some(full)
}
