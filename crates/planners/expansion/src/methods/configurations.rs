//! Enumerates a link's configurations: the units, by system, that stand on it in a period.
//!
//! Of the optimal designs, take one that holds units for the fewest periods. It buys no units that a single
//! one would replace for no more, and none that could wait. These two dominance rules leave few
//! configurations, even on a busy link.

use trunkline_core::contract::Lock;

use crate::Expansion;

/// Units by system.
pub type Configuration = Vec<u32>;

/// Where enumeration gives up, so that the link keeps its units as variables.
struct Parameters {
    /// The limit on the purchases, and on the configurations, of one period.
    max_listed: usize,
    /// The limit on configurations where no unit can be shown to be able to wait. Most are then useless, and
    /// only slow the LP.
    max_listed_without_waiting: usize,
    /// The work of enumeration grows with the square of the periods.
    max_periods: usize,
}

const PARAMETERS: Parameters =
    Parameters { max_listed: 400, max_listed_without_waiting: 100, max_periods: 100 };

/// So that capacity which meets a load exactly is not rounded below it.
pub const ROUNDING: f64 = 1e-9;

/// What a link may have to carry.
pub struct LoadRange<'a> {
    pub plan: &'a Expansion,
    pub link: usize,
    /// By period, the least and the most circuits that it must have by then.
    least: Vec<f64>,
    most: Vec<f64>,
}

impl<'a> LoadRange<'a> {
    /// `load_range` gives the least and the most that the link carries in a period.
    pub fn new(plan: &'a Expansion, link: usize, load_range: &dyn Fn(usize) -> (f64, f64)) -> Self {
        let (mut least, mut most) = (plan.least_circuits(link), plan.least_circuits(link));
        let so_far = |period| {
            let load = load_range(period);
            (least, most) = (least.max(load.0), most.max(load.1));
            (least, most)
        };
        let (least, most) = plan.periods().map(so_far).unzip();
        Self { plan, link, least, most }
    }

    /// From no load to all that might come.
    pub fn widest(plan: &'a Expansion, link: usize) -> Self {
        let senders = || {
            plan.links[link]
                .routes
                .iter()
                .map(|&route| plan.routes[route].link)
                .filter(|&other| other != link)
        };
        let most =
            |period: usize| senders().chain([link]).map(|link| plan.links[link].circuits[period]).sum();
        Self::new(plan, link, &|period| (0.0, most(period)))
    }

    /// By period. `None` if there are too many, or none.
    pub fn configurations(&self) -> Option<Vec<Vec<Configuration>>> {
        // Under parity hardly any configuration is dominated, and rounding the units gives the better bound.
        (!self.plan.has_parity()).then_some(())?;
        let start = vec![Configuration::from_iter(self.plan.installed_on(self.link).map(|held| held.units))];
        let (mut by_period, circuits_can_wait) = (Vec::<Vec<Configuration>>::new(), self.circuits_can_wait());
        let most_listed =
            if circuits_can_wait { PARAMETERS.max_listed } else { PARAMETERS.max_listed_without_waiting };
        for period in self.plan.periods() {
            let (purchases, mut configurations) = (self.purchases(period)?, Vec::new());
            let mut configuration = Configuration::new();
            for before in by_period.last().unwrap_or(&start) {
                for bought in &purchases {
                    configuration.clear();
                    configuration.extend(before.iter().zip(bought).map(|(before, bought)| before + bought));
                    let is_dominated = |system: usize| {
                        bought[system] > 0
                            && (configuration[system] > self.most_units(system)
                                || circuits_can_wait && self.unit_can_wait(&configuration, system, period))
                    };
                    if self.plan.capacity_of(&configuration) >= self.least[period] * (1.0 - ROUNDING)
                        && !(0..configuration.len()).any(is_dominated)
                        && let Err(place) = configurations.binary_search(&configuration)
                    {
                        configurations.insert(place, configuration.clone());
                    }
                }
                (configurations.len() <= most_listed).then_some(())?;
            }
            (!configurations.is_empty()).then_some(())?;
            by_period.push(configurations);
        }
        Some(by_period)
    }

    /// What may be bought at once, beyond what parity asks for. `None` if there is too much choice.
    pub fn purchases(&self, period: usize) -> Option<Vec<Configuration>> {
        (self.plan.years.len() <= PARAMETERS.max_periods).then_some(())?;
        let systems = self.plan.systems.len();
        let (mut purchases, mut next) = (vec![vec![0_u32; systems]], 0);
        while let Some(smaller) = purchases.get(next).cloned() {
            next += 1;
            // Growing only from the last system on reaches each purchase once.
            for system in smaller.iter().rposition(|&units| units > 0).unwrap_or(0)..systems {
                let mut units = smaller.clone();
                units[system] += 1;
                let is_sound_without = |other: usize| {
                    let mut part = units.clone();
                    part[other] = part[other].saturating_sub(1);
                    units[other] == 0 || purchases.contains(&part)
                };
                if units[system] <= self.most_units(system)
                    && !self.plan.links[self.link]
                        .systems
                        .clone()
                        .any(|single| self.replaces(single, &units, period))
                    && (0..systems).all(is_sound_without)
                {
                    purchases.push(units);
                }
            }
            (purchases.len() <= PARAMETERS.max_listed).then_some(())?;
        }
        Some(purchases)
    }

    fn peak(&self) -> f64 {
        self.most[self.most.len() - 1]
    }

    fn most_units(&self, system: usize) -> u32 {
        let useful = (self.peak() / self.plan.systems[system].capacity).ceil() as u32;
        match self.plan.links[self.link].lock {
            _ if !self.plan.links[self.link].systems.contains(&system) => 0,
            Lock::Out => 0,
            Lock::In => useful.max(1),
            Lock::Free => useful,
        }
    }

    /// Discounted, of a unit and of a circuit. Past the last period nothing is bought.
    pub fn prices(&self, system: usize, period: usize) -> (f64, f64) {
        self.plan.discounts.get(period).map_or((0.0, 0.0), |discount| {
            let prices = self.plan.prices[self.plan.slot(self.link, system, period)];
            (discount * prices.unit, discount * prices.circuit)
        })
    }

    /// The first dominance rule: whether one unit of `single` holds all that these need to, for less, or in
    /// fewer units for no more. It saves `Σ_s (n_s F_s − m_s Δ_s) − F_single`, where `n_s` units at the price
    /// `F_s` hold at most `m_s` circuits, and `Δ_s ≥ 0` is the most by which a circuit of `single` costs more
    /// from now on.
    fn replaces(&self, single: usize, units: &[u32], period: usize) -> bool {
        let (plan, kind) = (self.plan, &self.plan.systems[single]);
        if kind.units.is_limited()
            || kind.circuits.is_limited()
            || kind.capacity < plan.capacity_of(units).min(self.peak())
        {
            return false;
        }
        let mut saving = -self.prices(single, period).0;
        for (system, &count) in units.iter().enumerate().filter(|&(_, &count)| count > 0) {
            let extra_price = |later| self.prices(single, later).1 - self.prices(system, later).1;
            let circuits = (f64::from(count) * plan.systems[system].capacity).min(self.peak());
            saving += f64::from(count) * self.prices(system, period).0
                - circuits * (period..plan.years.len()).map(extra_price).fold(0.0, f64::max);
        }
        saving > 0.0 || (saving == 0.0 && units.iter().sum::<u32>() > 1)
    }

    /// Whether circuits may be of any system, and are never worth equipping before they are needed.
    fn circuits_can_wait(&self) -> bool {
        let plan = self.plan;
        let is_steady = |system: usize| {
            let prices = &plan.prices[plan.slots(self.link, system)];
            prices.iter().all(|price| price.circuit == prices[0].circuit)
        };
        plan.discounts.is_sorted_by(|earlier, later| earlier >= later)
            && plan.systems.iter().all(|system| !system.circuits.is_limited())
            && (0..plan.systems.len()).all(is_steady)
    }

    /// The second dominance rule: whether a new unit could be bought a period later for no more, or never
    /// after the last. The other units must hold the highest load so far, and
    /// `Σ_o min(capacity of o's units, unit capacity) × max(0, c_o − c) ≤ F_t − F_{t+1}`, with discounted
    /// prices `c` of a circuit and `F` of a unit.
    fn unit_can_wait(&self, configuration: &[u32], system: usize, period: usize) -> bool {
        let (plan, kind) = (self.plan, &self.plan.systems[system]);
        let meets_a_lock = plan.links[self.link].lock == Lock::In && configuration.iter().sum::<u32>() == 1;
        if plan.capacity_of(configuration) - kind.capacity < self.most[period]
            || meets_a_lock
            || kind.units.by_period.iter().any(|limit| limit.is_finite())
        {
            return false;
        }
        // Its circuits move to the other units, at worst to more expensive ones for good.
        let (unit, circuit) = self.prices(system, period);
        let moving = |other: usize| {
            let capacity = f64::from(configuration[other]) * plan.systems[other].capacity;
            capacity.min(kind.capacity) * (self.prices(other, period).1 - circuit).max(0.0)
        };
        (0..configuration.len()).map(moving).sum::<f64>() <= unit - self.prices(system, period + 1).0
    }
}
