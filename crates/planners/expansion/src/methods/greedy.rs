//! A first design at once: each link is equipped period by period, with whatever is then cheapest.

use trunkline_core::contract::Lock;
use trunkline_run::order::Order;

use super::forced_reroutes;
use crate::{Design, Expansion, Supply};

/// Fewer circuits than this are rounding noise.
const NEGLIGIBLE: f64 = 1e-9;

/// What is left of a supply.
struct RemainingSupply {
    total: f64,
    by_period: Vec<f64>,
}

impl RemainingSupply {
    fn new(supply: &Supply) -> Self {
        Self { total: supply.total, by_period: supply.by_period.clone() }
    }

    fn left(&self, period: usize) -> f64 {
        self.total.min(self.by_period[period])
    }

    fn take(&mut self, period: usize, amount: f64) {
        self.total -= amount;
        self.by_period[period] -= amount;
    }
}

struct Builder<'a> {
    plan: &'a Expansion,
    design: Design,
    /// By system: units, and circuits.
    remaining: Vec<(RemainingSupply, RemainingSupply)>,
    /// By system, on the link in hand: the circuits so far, and the residual capacity of its units.
    circuits: Vec<f64>,
    residual: Vec<f64>,
}

/// `None` if it runs out of supplies, which proves nothing.
pub fn design(plan: &Expansion) -> Option<Design> {
    let remaining = plan
        .systems
        .iter()
        .map(|system| (RemainingSupply::new(&system.units), RemainingSupply::new(&system.circuits)))
        .collect();
    let mut builder = Builder {
        plan,
        design: forced_reroutes(plan),
        remaining,
        circuits: Vec::new(),
        residual: Vec::new(),
    };
    (0..plan.links.len())
        .filter(|&link| plan.links[link].lock != Lock::Out)
        .try_for_each(|link| builder.equip(link))?;
    Some(builder.design)
}

impl Builder<'_> {
    fn equip(&mut self, index: usize) -> Option<()> {
        let (plan, link) = (self.plan, &self.plan.links[index]);
        let systems = link.systems.clone();
        let installed = plan.installed_on(index).zip(&plan.systems);
        (self.circuits, self.residual) = installed
            .map(|(held, system)| (held.circuits, f64::from(held.units) * system.capacity - held.circuits))
            .unzip();
        let rerouted =
            |period: usize| link.routes.iter().map(|&route| self.design.reroutes[route][period]).sum::<f64>();
        let least = plan.least_circuits(index);
        let loads: Vec<f64> =
            plan.periods().map(|period| least.max(link.circuits[period] + rerouted(period))).collect();
        let peak = loads.iter().copied().fold(0.0, f64::max);
        for (period, load) in loads.into_iter().enumerate() {
            for system in systems.clone() {
                let shortfall = plan.systems[system].parity * load - self.circuits[system];
                (shortfall <= NEGLIGIBLE
                    || self.add(index, system, period, shortfall) >= shortfall - NEGLIGIBLE)
                    .then_some(())?;
            }
            let held = |builder: &Self| builder.circuits.iter().sum::<f64>();
            let mut by_price: Vec<usize> = systems.clone().collect();
            let price = |system| self.price(index, system, period, peak - held(self));
            by_price.order_by(|&a, &b| price(a).total_cmp(&price(b)));
            by_price.into_iter().for_each(|system| _ = self.add(index, system, period, load - held(self)));
            let total = held(self);
            let keeps_parity =
                |system: usize| plan.systems[system].parity * total <= self.circuits[system] + NEGLIGIBLE;
            (total >= load - NEGLIGIBLE && systems.clone().all(keeps_parity)).then_some(())?;
        }
        if link.lock == Lock::In && peak <= NEGLIGIBLE && plan.installed_capacity(index) == 0.0 {
            let last = plan.years.len() - 1;
            self.add_units(
                index,
                systems.into_iter().find(|&system| self.remaining[system].0.left(last) >= 1.0)?,
                last,
                1.0,
            );
        }
        Some(())
    }

    /// Of this many more circuits, all from one system.
    fn price(&self, link: usize, system: usize, period: usize, circuits: f64) -> f64 {
        let prices = self.plan.prices[self.plan.slot(link, system, period)];
        prices.unit * self.units_for(system, circuits) + prices.circuit * circuits
    }

    fn units_for(&self, system: usize, circuits: f64) -> f64 {
        ((circuits - self.residual[system] - NEGLIGIBLE) / self.plan.systems[system].capacity).ceil().max(0.0)
    }

    /// Adds as many of the wanted circuits as the supplies allow, and returns how many.
    fn add(&mut self, link: usize, system: usize, period: usize, wanted: f64) -> f64 {
        let wanted = wanted.min(self.remaining[system].1.left(period));
        if wanted <= NEGLIGIBLE {
            return 0.0;
        }
        self.add_units(
            link,
            system,
            period,
            self.units_for(system, wanted).min(self.remaining[system].0.left(period)),
        );
        let added = wanted.min(self.residual[system]).max(0.0);
        self.design.installs[self.plan.slot(link, system, period)].circuits += added;
        self.remaining[system].1.take(period, added);
        self.circuits[system] += added;
        self.residual[system] -= added;
        added
    }

    fn add_units(&mut self, link: usize, system: usize, period: usize, units: f64) {
        self.design.installs[self.plan.slot(link, system, period)].units += units as u32;
        self.remaining[system].0.take(period, units);
        self.residual[system] += units * self.plan.systems[system].capacity;
    }
}
