//! A hub's trunks and multiplexers: the ladder that its prices give, and a level of it as part of a design.

use trunkline_core::contract::Lock;

use super::input::Tariff;
use super::instance::Line;
use super::ladder::{self, Ladder, Module};
use super::{Access, Design, Trunks};

/// No line, and the cheapest trunk at each hub that is locked in.
pub fn all_tandem(plan: &Access) -> Design {
    let (modules, mut design) = (ladder::modules(&plan.trunks), Design::new(plan.sites.len(), []));
    for hub in (0..plan.sites.len()).filter(|&hub| plan.sites[hub].lock == Lock::In) {
        design.trunks.extend(equipment(&modules, hub, &ladder_at(plan, hub, &modules, &[]).counts(1)));
    }
    design
}

/// So many of each module, by rising trunk.
pub fn equipment(modules: &[Module], hub: usize, counts: &[u32]) -> Vec<Trunks> {
    let none = |trunk| Trunks { hub, trunk, leased: 0, multiplexers: 0 };
    let mut trunks = Vec::from_iter((0..=modules[modules.len() - 1].trunk).map(none));
    for (module, count) in modules.iter().zip(counts) {
        trunks[module.trunk].leased += count;
        module.multiplexers.iter().for_each(|&(trunk, each)| trunks[trunk].multiplexers += count * each);
    }
    trunks.retain(|trunks| trunks.multiplexers > 0);
    trunks
}

/// By trunk, the prices of a lease and of a multiplexer.
pub fn trunk_prices(plan: &Access, hub: usize) -> Vec<[f64; 2]> {
    let lease = |tariff: Tariff| if hub == plan.pop { 0.0 } else { tariff.over(plan.miles(hub, plan.pop)) };
    plan.trunks.iter().map(|trunk| [lease(trunk.tariff), trunk.multiplexer]).collect()
}

/// It reaches as high as all the lines that could pay on their way to the hub.
pub fn ladder_at(plan: &Access, hub: usize, modules: &[Module], lines: &[Line]) -> Ladder {
    let prices = trunk_prices(plan, hub);
    let price = |module: &Module| {
        let each = |&(trunk, count): &(usize, u32)| f64::from(count) * prices[trunk][1];
        module.multiplexers.iter().map(each).sum::<f64>() + prices[module.trunk][0]
    };
    let mut max_load = 0;
    for line in lines.iter().filter(|_| modules.len() > 1) {
        max_load += (0..plan.sites.len())
            .map(|site| u64::from(line.paying(site, hub)) * u64::from(line.room))
            .sum::<u64>();
    }
    Ladder::new(modules, modules.iter().map(price).collect(), max_load)
}
