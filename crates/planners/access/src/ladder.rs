//! What a hub pays for room. Its trunks and multiplexers are chosen for its load alone, so all that the methods need
//! is its ladder of levels: each is the cheapest equipment with more room than the level below. Where a
//! hub's room is no [pool](super::fitting), a level is only a bound on the price of its load.

use super::catalogue::Facility;

/// One leased trunk with the multiplexers that feed it, such as an OC-3 with two of its three DS3s.
pub struct Module {
    pub trunk: usize,
    /// Trunks and their multiplexers, from the one that takes the lines up to the leased one.
    pub multiplexers: Vec<(usize, u32)>,
    pub room: u32,
}

impl Module {
    /// The multiplexers that take lines: the room of each, and their count.
    pub fn intake(&self) -> (u32, u32) {
        let count = self.multiplexers[0].1;
        (self.room / count, count)
    }

    /// Of lines that all take this room.
    pub fn holds(&self, room: u32) -> u64 {
        let (each, count) = self.intake();
        u64::from(each / room) * u64::from(count)
    }
}

/// Every way to equip each trunk.
pub fn modules(trunks: &[Facility]) -> Vec<Module> {
    let mut modules = Vec::new();
    for trunk in 0..trunks.len() {
        let chain =
            Vec::from_iter(std::iter::successors(Some(trunk), |&outer| Some(trunks[outer].carries?.0)));
        let ports = |trunk: usize| trunks[trunk].carries.map_or(1, |(_, ports)| ports);
        for first in 1..=chain.iter().map(|&trunk| ports(trunk)).product::<u32>() {
            let mut count = first;
            let multiplexers = Vec::from_iter(chain.iter().rev().map(|&trunk| {
                count = count.div_ceil(ports(trunk));
                (trunk, count)
            }));
            modules.push(Module { trunk, room: first * trunks[multiplexers[0].0].room, multiplexers });
        }
    }
    modules
}

#[derive(Clone, Copy, Default)]
pub struct Level {
    pub room: u64,
    pub cost: f64,
    pub trunks: u32,
    /// It is the level `rest` and one more of `module`.
    rest: u32,
    module: u32,
}

pub struct Ladder {
    /// By module, at this hub.
    pub prices: Vec<f64>,
    /// From nothing up. Each level past these adds one more of `repeated`.
    levels: Vec<Level>,
    /// The module whose room is the cheapest.
    repeated: Level,
}

impl Ladder {
    /// An unbounded knapsack, solved for every load up to `max_load` at once. With one module, level n is n of it.
    pub fn new(modules: &[Module], prices: Vec<f64>, max_load: u64) -> Self {
        let with = |level: Level, rest: usize, module: usize| Level {
            room: level.room + u64::from(modules[module].room),
            cost: level.cost + prices[module],
            trunks: level.trunks + 1,
            rest: rest as u32,
            module: module as u32,
        };
        let mut levels = vec![Level::default()];
        let alone = (0..modules.len()).map(|module| with(levels[0], 0, module));
        let repeated =
            alone.min_by(|a, b| a.unit_price().total_cmp(&b.unit_price())).expect("there is a trunk");
        // By module, the lowest level that it lifts past the top.
        let mut rests = vec![0; modules.len()];
        while let Some(top) = levels.last().filter(|top| modules.len() > 1 && top.room < max_load.max(1)) {
            let mut next = Level { cost: f64::INFINITY, ..*top };
            for (module, rest) in rests.iter_mut().enumerate() {
                while with(levels[*rest], *rest, module).room <= top.room {
                    *rest += 1;
                }
                let level = with(levels[*rest], *rest, module);
                if (level.cost, next.room) < (next.cost, level.room) {
                    next = level;
                }
            }
            levels.push(next);
        }
        Self { prices, levels, repeated }
    }

    pub fn at(&self, level: u32) -> Level {
        let repeats = level.saturating_sub(self.levels.len() as u32 - 1);
        let listed = self.levels[(level - repeats) as usize];
        Level {
            room: listed.room + u64::from(repeats) * self.repeated.room,
            cost: listed.cost + f64::from(repeats) * self.repeated.cost,
            trunks: listed.trunks + repeats,
            ..listed
        }
    }

    /// The lowest level with this much room.
    pub fn holding(&self, load: u64) -> u32 {
        let top = self.levels.len() - 1;
        match load.checked_sub(self.levels[top].room) {
            Some(beyond) => top as u32 + beyond.div_ceil(self.repeated.room) as u32,
            None => self.levels.partition_point(|level| level.room < load) as u32,
        }
    }

    /// The level whose room is the closest.
    pub fn nearest(&self, room: f64) -> u32 {
        let above = self.holding(room.ceil() as u64);
        above - u32::from(above > 0 && 2.0 * room < (self.at(above - 1).room + self.at(above).room) as f64)
    }

    /// By module, how many a level has.
    pub fn counts(&self, level: u32) -> Vec<u32> {
        let (mut counts, mut listed) = (vec![0; self.prices.len()], level.min(self.levels.len() as u32 - 1));
        counts[self.repeated.module as usize] = level - listed;
        while listed > 0 {
            let Level { rest, module, .. } = self.levels[listed as usize];
            (counts[module as usize], listed) = (counts[module as usize] + 1, rest);
        }
        counts
    }

    /// The least that a unit of room can cost.
    pub fn unit_price(&self) -> f64 {
        self.repeated.unit_price()
    }
}

impl Level {
    fn unit_price(&self) -> f64 {
        self.cost / self.room as f64
    }
}
