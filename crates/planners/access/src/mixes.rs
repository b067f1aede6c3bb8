//! What an office may lease where there are several lines. What one line saves then depends on the others, so the
//! office chooses a mix: a count of each.

use trunkline_core::contract::Lock;
use trunkline_run::{Run, Stopped, work};
use trunkline_solver::divisor::common_divisor;

use super::Access;
use super::savings::tandem_costs;

pub struct Mix {
    /// By line.
    pub counts: Vec<u32>,
    /// What they take at the hubs.
    pub room: u32,
    pub tandem_cost: f64,
}

/// One office's.
pub struct Mixes {
    /// Some optimal design has one of these.
    pub useful: Vec<Mix>,
    /// By line: its size, and the least that it can cost the office.
    lines: Vec<(usize, f64)>,
    /// By circuits. These and the sizes are counted in the greatest common divisor of the lines'.
    tandem_costs: Vec<f64>,
}

impl Mixes {
    /// With none listed yet.
    pub async fn new(plan: &Access, site: usize, run: &Run) -> Result<Self, Stopped> {
        let may_open = |&hub: &usize| plan.sites[hub].may_be_hub && plan.sites[hub].lock != Lock::Out;
        let miles = match may_open(&site) {
            true => Some(0.0),
            false => (0..plan.sites.len()).filter(may_open).map(|hub| plan.miles(site, hub)).reduce(f64::min),
        };
        let unit = common_divisor(plan.lines.iter().map(|line| line.circuits)) as u32;
        let lines = Vec::from_iter(plan.lines.iter().map(|line| {
            let price = miles.map_or(f64::INFINITY, |miles| line.multiplexer + line.tariff.over(miles));
            ((line.circuits / unit) as usize, price)
        }));
        let tandem_costs = tandem_costs(plan, site, unit, &lines, run).await?;
        Ok(Self { useful: Vec::new(), lines, tandem_costs })
    }

    /// The counts and circuits of the mixes in which each line saves more than its price. Savings fall, so no line can
    /// be added to one that fails.
    pub fn paying(&self) -> impl Iterator<Item = (Vec<u32>, u64)> {
        let mut open = vec![(vec![0; self.lines.len()], 0)];
        std::iter::from_fn(move || {
            let (counts, circuits) = open.pop()?;
            // Growing only from the last line on reaches each mix once.
            for added in counts.iter().rposition(|&count| count > 0).unwrap_or(0)..counts.len() {
                let circuits = circuits + self.lines[added].0 as u64;
                let pays = |(size, price): (usize, f64)| {
                    self.tandem_cost(circuits - size as u64) - self.tandem_cost(circuits) > price
                };
                if (0..counts.len())
                    .all(|line| (counts[line] == 0 && line != added) || pays(self.lines[line]))
                {
                    let mut counts = counts.clone();
                    counts[added] += 1;
                    open.push((counts, circuits));
                }
            }
            Some((counts, circuits))
        })
    }

    /// Lists those that pay, and leave at most `ceiling` to the tandem.
    pub async fn listed(self, plan: &Access, ceiling: f64, run: &Run) -> Result<Self, Stopped> {
        let mut useful = Vec::new();
        for (counts, circuits) in self.paying() {
            let room = counts.iter().zip(&plan.lines).map(|(count, line)| count * line.room).sum();
            let tandem_cost = self.tandem_cost(circuits);
            useful.extend((tandem_cost <= ceiling).then_some(Mix { counts, room, tandem_cost }));
            run.spend(work::visits(self.lines.len() * self.lines.len())).await?;
        }
        Ok(Self { useful, ..self })
    }

    /// Past the last circuit that could pay, it is taken to fall no further.
    pub fn tandem_cost(&self, circuits: u64) -> f64 {
        self.tandem_costs[circuits.min(self.tandem_costs.len() as u64 - 1) as usize]
    }
}
