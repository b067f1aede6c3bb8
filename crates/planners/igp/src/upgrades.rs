//! The bandwidth to add so that no link passes the threshold. Metrics stay as they are, so no path moves.

use trunkline_run::order::Order;

use super::{Igp, Module, Survey};

/// A link that passes the threshold by a smaller share does so by rounding errors.
const NOISE: f64 = 1e-9;
/// Of mixes tried for one link. The first is at most one module dearer than the cheapest.
const MAX_MIXES: u32 = 100_000;

pub struct Upgrade<'a> {
    pub link: usize,
    /// The bandwidth that it lacks.
    pub shortfall: f64,
    /// The cheapest mix that has as much, with each count. Empty if none is offered on the link.
    pub modules: Vec<(&'a Module, f64)>,
}

pub fn is_congested(plan: &Igp, utilisation: f64) -> bool {
    utilisation > plan.threshold * (1.0 + NOISE)
}

/// One for each link that is congested, with nothing failed or under a failure that counts.
pub fn of<'a>(plan: &'a Igp, survey: &Survey) -> Vec<Upgrade<'a>> {
    let upgrade = |link: usize| {
        let (load, bandwidth) =
            (survey.worst[2 * link].load.max(survey.worst[2 * link + 1].load), plan.links[link].bandwidth);
        is_congested(plan, load / bandwidth).then(|| {
            let offered = plan.modules.iter().filter(|module| module.link.is_none_or(|only| only == link));
            let shortfall = load / plan.threshold - bandwidth;
            Upgrade {
                link,
                shortfall,
                modules: cheapest_mix(offered.collect(), shortfall - NOISE * bandwidth),
            }
        })
    };
    (0..plan.links.len()).filter_map(upgrade).collect()
}

/// `None` unless each has its modules.
pub fn cost(upgrades: &[Upgrade]) -> Option<f64> {
    let of_one = |upgrade: &Upgrade| {
        upgrade.modules.iter().map(|(module, count)| module.cost * count).reduce(|a, b| a + b)
    };
    upgrades.iter().map(of_one).sum()
}

/// Branch-and-bound, from the module that is cheapest by capacity. What is still lacking costs at least the next one's rate.
fn cheapest_mix(mut modules: Vec<&Module>, capacity: f64) -> Vec<(&Module, f64)> {
    modules.order_by(|a, b| {
        (a.cost / a.capacity).total_cmp(&(b.cost / b.capacity)).then(b.capacity.total_cmp(&a.capacity))
    });
    let mut search =
        Mixes { modules: &modules, counts: Vec::new(), best: (f64::INFINITY, Vec::new()), tried: 0 };
    search.extend(capacity, 0.0);
    modules.iter().copied().zip(search.best.1).filter(|&(_, count)| count > 0.0).collect()
}

struct Mixes<'a> {
    modules: &'a [&'a Module],
    /// Of the first few modules.
    counts: Vec<f64>,
    best: (f64, Vec<f64>),
    tried: u32,
}

impl Mixes<'_> {
    fn extend(&mut self, lacking: f64, cost: f64) {
        let [module, rest @ ..] = &self.modules[self.counts.len()..] else { return };
        let mut count = (lacking / module.capacity).ceil();
        if cost + count * module.cost < self.best.0 {
            self.best = (cost + count * module.cost, [&self.counts[..], &[count]].concat());
        }
        let Some(next) = rest.first() else { return };
        while count > 0.0 && self.tried < MAX_MIXES {
            (count, self.tried) = (count - 1.0, self.tried + 1);
            let (lacking, cost) = (lacking - count * module.capacity, cost + count * module.cost);
            if cost + lacking * next.cost / next.capacity >= self.best.0 {
                return;
            }
            self.counts.push(count);
            self.extend(lacking, cost);
            self.counts.pop();
        }
    }
}
