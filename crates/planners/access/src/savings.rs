//! What circuits save an office at the tandem.

use trunkline_core::traffic::TrunkGroup;
use trunkline_run::{Run, Stopped, work};

use super::Access;

/// Free lines would pay for ever, in ever smaller sums. Below this share of an office's cost, they end.
const NEGLIGIBLE: f64 = f64::EPSILON * f64::EPSILON;

/// What an office sends to the tandem, as its circuits grow.
struct Overflow {
    rate: f64,
    /// By period.
    groups: Vec<TrunkGroup>,
}

impl Overflow {
    fn new(plan: &Access, site: usize) -> Self {
        let rate = plan.minutes_per_erlang * plan.tandem.over(plan.miles(site, plan.pop));
        Self {
            rate,
            groups: plan.sites[site].erlangs.iter().map(|&load| TrunkGroup::offered(load)).collect(),
        }
    }

    fn add_circuits(&mut self, circuits: u32) {
        self.groups.iter_mut().for_each(|group| group.add_circuits(circuits.into()));
    }

    fn cost(&self) -> f64 {
        self.rate * self.groups.iter().map(TrunkGroup::overflow).sum::<f64>()
    }
}

/// The savings of a site's lines of so many circuits while they exceed `price`, and the tandem cost after the last.
pub async fn tandem_savings(
    plan: &Access,
    site: usize,
    circuits: u32,
    price: f64,
    run: &Run,
) -> Result<(Vec<f64>, f64), Stopped> {
    let mut office = Overflow::new(plan, site);
    let (mut savings, mut cost) = (Vec::<f64>::new(), office.cost());
    let least_saving = price.max(NEGLIGIBLE * cost);
    loop {
        run.checkpoint().await?;
        office.add_circuits(circuits);
        // Rounding must not make a saving exceed the one before.
        let saving = (cost - office.cost()).min(savings.last().copied().unwrap_or(f64::INFINITY));
        if saving <= least_saving {
            return Ok((savings, cost));
        }
        savings.push(saving);
        cost = office.cost();
    }
}

/// A site's tandem cost with 0, 1, 2… times `unit` circuits, up to a line past the last that pays, or until it is
/// negligible. `lines` has the size of each in that unit, and its least price.
pub async fn tandem_costs(
    plan: &Access,
    site: usize,
    unit: u32,
    lines: &[(usize, f64)],
    run: &Run,
) -> Result<Vec<f64>, Stopped> {
    let mut office = Overflow::new(plan, site);
    let mut costs = vec![office.cost()];
    let largest = lines.iter().map(|&(size, _)| size).max().unwrap_or(0);
    let mut last_paying = 0;
    while costs.len() <= last_paying + 2 * largest && costs[costs.len() - 1] > NEGLIGIBLE * costs[0] {
        office.add_circuits(unit);
        let (steps, cost) = (costs.len(), office.cost());
        costs.push(cost);
        if lines.iter().any(|&(size, price)| size <= steps && costs[steps - size] - cost > price) {
            last_paying = steps;
        }
        run.spend(work::visits(plan.periods * unit as usize)).await?;
    }
    Ok(costs)
}
