//! Whole lines in whole multiplexers. For most catalogues, lines fit a hub if the sum of their room does, so its room is
//! one pool. For the rest, that sum is only a relaxation, and this finds equipment and model rows that keep the rule.

use trunkline_core::packing::{self, Lot};
use trunkline_solver::model::{Constraint, Model, Term, Variable};

use super::Access;
use super::instance::Instance;

/// Of a search for a packing, beside those that fill each multiplexer once.
const SPARE_STEPS: u64 = 3_000;
/// So many levels of a hub are tried, from the lowest that holds its load.
const LEVELS_TRIED: u32 = 4;

pub fn is_pooled(plan: &Access) -> bool {
    let intakes = plan.trunks.iter().filter(|trunk| trunk.carries.is_none());
    packing::is_pool(
        &Vec::from_iter(plan.lines.iter().map(|line| line.room)),
        &Vec::from_iter(intakes.map(|trunk| trunk.room)),
    )
}

impl Instance {
    /// How many lines of this room a level of a hub holds.
    pub fn capacity(&self, hub: usize, level: u32, room: u32) -> u64 {
        if self.is_pooled {
            return self.ladders[hub].at(level).room / u64::from(room);
        }
        let counts = self.ladders[hub].counts(level);
        self.modules.iter().zip(counts).map(|(module, count)| module.holds(room) * u64::from(count)).sum()
    }

    /// By module, cheap equipment that these lines fit. It is at least the pool's `level`, and no dearer than
    /// `known` if they fit that. Some module must take each line.
    pub fn fitting_counts(&self, hub: usize, lines: &[Lot], level: u32, known: Option<Vec<u32>>) -> Vec<u32> {
        let ladder = &self.ladders[hub];
        let mut best = (f64::INFINITY, Vec::new());
        // Returns whether more equipment is of no use.
        let mut settles = |counts: &[u32], more_steps: u64| {
            let cost = ladder.prices.iter().zip(counts).map(|(price, &count)| price * f64::from(count)).sum();
            if cost < best.0 && self.fits(lines, counts, more_steps) {
                best = (cost, counts.to_vec());
            }
            cost >= best.0
        };
        if settles(&ladder.counts(level), 0) {
            return best.1;
        }
        known.iter().for_each(|counts| _ = settles(counts, 100 * SPARE_STEPS));
        (level + 1..level + LEVELS_TRIED).any(|higher| settles(&ladder.counts(higher), 0));
        let largest = lines.iter().filter(|&&(_, count)| count > 0).map(|&(room, _)| room).max().unwrap_or(1);
        for base in [level, level - 1, 0] {
            for module in (0..self.modules.len()).filter(|&module| self.modules[module].holds(largest) > 0) {
                let (mut counts, mut added) = (ladder.counts(base), 0);
                loop {
                    let step = 1 + added / 16;
                    (counts[module], added) = (counts[module] + step, added + step);
                    if settles(&counts, 0) {
                        break;
                    }
                }
            }
        }
        best.1
    }

    fn fits(&self, lines: &[Lot], counts: &[u32], more_steps: u64) -> bool {
        let used = self.modules.iter().zip(counts).filter(|&(_, &count)| count > 0);
        let bins = Vec::from_iter(used.map(|(module, &count)| {
            let (room, each) = module.intake();
            (room, u64::from(each) * u64::from(count))
        }));
        let once = lines.len() as u64 * bins.iter().map(|bin| bin.1).sum::<u64>();
        packing::pack(lines, &bins, once + SPARE_STEPS + more_steps).is_ok()
    }
}

/// The ways to fill a multiplexer so that no further line fits, as counts by line. `lines` has the most of each.
/// `None` if that takes more than `budget`, which it draws on.
fn fillings(room: u32, lines: &[Lot], budget: &mut usize) -> Option<Vec<Vec<u32>>> {
    let used = (0..lines.len()).filter(|&line| lines[line].1 > 0);
    // The smallest line takes what the others leave.
    let Some(last) = used.clone().min_by_key(|&line| lines[line].0) else { return Some(Vec::new()) };
    let most = |line: usize, free: u32| u64::from(free / lines[line].0).min(lines[line].1) as u32;
    let mut partial = vec![(vec![0; lines.len()], room)];
    for line in used.filter(|&line| line != last).chain([last]) {
        for (counts, free) in std::mem::take(&mut partial) {
            for count in if line == last { most(line, free) } else { 0 }..=most(line, free) {
                let mut counts = counts.clone();
                counts[line] = count;
                partial.push((counts, free - count * lines[line].0));
            }
            budget.checked_sub(partial.len())?;
        }
    }
    *budget -= partial.len();
    let is_full = |(counts, free): &(Vec<u32>, u32)| {
        lines.iter().zip(counts).all(|(&(room, most), &count)| room > *free || u64::from(count) == most)
    };
    Some(partial.into_iter().filter(is_full).map(|(counts, _)| counts).collect())
}

/// Gives each of a hub's multiplexers a filling, and each of its lines a place in one. `arrivals` has the variables of
/// each line, and `modules` those of the hub. Returns false, and adds nothing, if there are over `budget` fillings.
pub fn add_fillings(
    model: &mut Model,
    instance: &Instance,
    hub: usize,
    (lines, arrivals): (&[Lot], &[Vec<usize>]),
    modules: &[(usize, usize)],
    mut budget: usize,
) -> bool {
    let (namer, id, mut by_trunk) = (instance.namer, instance.id(hub), Vec::new());
    for (trunk, trunk_id) in instance.trunk_ids.iter().enumerate() {
        let feeds = modules.iter().map(|&(variable, module)| (variable, &instance.modules[module]));
        let feeds = Vec::from_iter(feeds.filter(|(_, module)| module.multiplexers[0].0 == trunk));
        if let Some((_, module)) = feeds.first() {
            let Some(fillings) = fillings(module.intake().0, lines, &mut budget) else { return false };
            by_trunk.push((trunk_id, feeds, fillings));
        }
    }
    let leased = |variables: &Vec<usize>| Vec::from_iter(variables.iter().map(|&variable| (variable, 1.0)));
    let mut places: Vec<Vec<Term>> = arrivals.iter().map(leased).collect();
    for (trunk_id, feeds, fillings) in by_trunk {
        let mut filled =
            Vec::from_iter(feeds.iter().map(|&(variable, module)| (variable, -f64::from(module.intake().1))));
        for counts in fillings {
            let parts = [id as &dyn std::fmt::Display, trunk_id].into_iter();
            let parts = Vec::from_iter(parts.chain(counts.iter().map(|count| count as _)));
            let variable = model.add_variable(Variable::integer(0.0).named(namer.of("filled", &parts)));
            filled.push((variable, 1.0));
            for (places, &count) in places.iter_mut().zip(&counts).filter(|&(_, &count)| count > 0) {
                places.push((variable, -f64::from(count)));
            }
        }
        model.add_constraint(
            Constraint::at_most(filled, 0.0).named(namer.of("multiplexers", &[id, trunk_id])),
        );
    }
    for (places, line) in places.into_iter().zip(&instance.lines).filter(|(places, _)| !places.is_empty()) {
        model.add_constraint(Constraint::at_most(places, 0.0).named(namer.of("places", &[id, &line.id])));
    }
    true
}
