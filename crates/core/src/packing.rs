//! Bin packing, for many items of a few sizes.

use std::collections::BTreeSet;

use trunkline_run::order::Order;
use trunkline_solver::divisor::common_divisor;

pub const MAX_SIZES: usize = 4;

/// A size, and how many have it.
pub type Lot = (u32, u64);

/// Whether any items of these sizes fit into any bins of those, as long as the sum of their sizes does.
///
/// That holds if each bin is made of blocks of the sizes' least common multiple, and there are two sizes: each fills
/// whole blocks, and the two remainders share a block or have one each. A larger size may be a whole block.
pub fn is_pool(sizes: &[u32], bins: &[u32]) -> bool {
    let multiple = |sizes: &[u32]| {
        let with =
            |multiple: u64, size: u64| (multiple / common_divisor([multiple, size])).saturating_mul(size);
        sizes.iter().fold(1, |multiple, &size| with(multiple, size.into()))
    };
    let (block, mut sizes) = (multiple(sizes), sizes.to_vec());
    sizes.order_by(Ord::cmp);
    sizes.dedup();
    while sizes.last().is_some_and(|&largest| u64::from(largest) == multiple(&sizes)) {
        sizes.pop();
    }
    sizes.len() <= 2 && bins.iter().all(|&bin| u64::from(bin).is_multiple_of(block))
}

/// So many bins of one lot, which each take the same items.
#[derive(Debug, Clone, Copy)]
pub struct Filling {
    pub lot: usize,
    pub bins: u64,
    /// By lot of items.
    pub items: [u64; MAX_SIZES],
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Failure {
    Impossible,
    OutOfSteps,
}

/// One choice in the search: so many of the `size`th largest items go into a bin.
#[derive(Clone, Copy)]
struct Choice {
    /// The place of the bin's lot, and how many of that lot are full.
    bin: (usize, u64),
    /// The fillings before it.
    depth: usize,
    size: usize,
    most: u64,
    free: u64,
    /// By lot: the items in the bin, and those that were left before it.
    taken: [u64; MAX_SIZES],
    left: [u64; MAX_SIZES],
    /// The room that may still stay empty.
    slack: u64,
}

/// Depth-first search, one bin at a time. A packing that is found stays found with more steps.
pub fn pack(items: &[Lot], bins: &[Lot], max_steps: u64) -> Result<Vec<Filling>, Failure> {
    let mut kinds = Vec::from_iter((0..items.len()).filter(|&kind| items[kind].1 > 0));
    kinds.order_by(|&a, &b| items[b].cmp(&items[a]));
    let sizes = Vec::from_iter(kinds.iter().map(|&kind| items[kind].0));
    let Some(&smallest) = sizes.last() else { return Ok(Vec::new()) };
    let unit = common_divisor(sizes.iter().copied()) as u32;
    let room = |lot: usize| (bins[lot].0 / unit * unit, bins[lot].1);
    let mut lots = Vec::from_iter((0..bins.len()).filter(|&lot| bins[lot].0 >= smallest && bins[lot].1 > 0));
    // Small bins have the fewest ways to be filled, so they go first.
    lots.order_by(|&a, &b| room(a).cmp(&room(b)));
    let total = |(size, count): Lot| u128::from(size) * u128::from(count);
    let all_room: u128 = lots.iter().map(|&lot| total(room(lot))).sum();
    let slack = all_room.checked_sub(items.iter().copied().map(total).sum()).ok_or(Failure::Impossible)?;
    // What is left of a pool is a pool, so a filling that wastes little enough can be repeated.
    let repeats = is_pool(&sizes, &Vec::from_iter(lots.iter().map(|&lot| room(lot).0)));
    let open = |bin: (usize, u64), depth, left, slack| {
        let free = room(*lots.get(bin.0)?).0.into();
        Some(Choice { bin, depth, size: 0, most: u64::MAX, free, taken: [0; MAX_SIZES], left, slack })
    };
    let left = std::array::from_fn(|kind| items.get(kind).map_or(0, |&(_, count)| count));
    let mut choices = Vec::from_iter(open((0, 0), 0, left, u64::try_from(slack).unwrap_or(u64::MAX)));
    let (mut fillings, mut seen) = (Vec::new(), BTreeSet::new());
    for _ in 0..max_steps {
        let mut choice = choices.pop().ok_or(Failure::Impossible)?;
        let (kind, size) = (kinds[choice.size], u64::from(sizes[choice.size]));
        let is_last = choice.size + 1 == sizes.len();
        let count = choice.most.min(choice.left[kind]).min(choice.free / size);
        choices.extend((count > 0 && !is_last).then(|| Choice { most: count - 1, ..choice }));
        (choice.taken[kind], choice.free) = (count, choice.free - count * size);
        let Choice { bin: (place, full), depth, taken, left, slack, free, .. } = choice;
        if taken != left && !is_last {
            choices.push(Choice { size: choice.size + 1, most: u64::MAX, ..choice });
        } else if taken == left || free <= slack {
            let (lot, mut times) = (lots[place], 1);
            if repeats && taken != left {
                let limits = left.iter().zip(taken).chain([(&slack, free)]);
                times =
                    limits.filter_map(|(all, each)| all.checked_div(each)).fold(bins[lot].1 - full, u64::min);
            }
            fillings.truncate(depth);
            fillings.push(Filling { lot, bins: times, items: taken });
            let left = std::array::from_fn(|kind| left[kind] - times * taken[kind]);
            if left == [0; MAX_SIZES] {
                return Ok(fillings);
            } else if seen.insert((place, full, left)) {
                let next = if full + times < bins[lot].1 { (place, full + times) } else { (place + 1, 0) };
                choices.extend(open(next, depth + 1, left, slack - times * free));
            }
        }
    }
    Err(Failure::OutOfSteps)
}

#[cfg(test)]
mod tests {
    use rand::RngExt;

    use super::*;

    fn fits_one_by_one(items: &[u32], free: &[u32]) -> bool {
        let Some((&item, rest)) = items.split_first() else { return true };
        (0..free.len()).any(|bin| {
            let mut free = free.to_vec();
            let is_new = !free[..bin].contains(&free[bin]);
            is_new
                && free[bin].checked_sub(item).map(|left| free[bin] = left).is_some()
                && fits_one_by_one(rest, &free)
        })
    }

    #[test]
    fn it_agrees_with_trying_every_bin_for_every_item() {
        let (mut rng, mut only_by_sum) = (trunkline_run::seeded(0), 0);
        let each =
            |lots: &[Lot]| Vec::from_iter(lots.iter().flat_map(|&(size, count)| vec![size; count as usize]));
        for round in 0..20_000 {
            let mut lots = |kinds, sizes: &[u32]| {
                let mut below = |limit: usize| rng.random_range(0..limit as u32);
                Vec::from_iter((0..kinds).map(|_| (sizes[below(sizes.len()) as usize], below(4).into())))
            };
            let (items, bins) = (lots(1 + round % 4, &[2, 3, 4, 5, 6, 12]), lots(2, &[6, 7, 10, 12, 24]));
            let truth = fits_one_by_one(&each(&items), &each(&bins));
            let packing = pack(&items, &bins, u64::MAX);
            assert_eq!(packing.is_ok(), truth, "{items:?} {bins:?}");
            let (mut left, mut empty) = (items.clone(), bins.clone());
            for filling in packing.into_iter().flatten() {
                let load: u64 =
                    items.iter().zip(filling.items).map(|(lot, count)| u64::from(lot.0) * count).sum();
                assert!(load <= bins[filling.lot].0.into());
                empty[filling.lot].1 = empty[filling.lot].1.checked_sub(filling.bins).unwrap();
                left.iter_mut().zip(filling.items).for_each(|(lot, count)| lot.1 -= filling.bins * count);
            }
            assert_eq!(each(&left).is_empty(), truth);
            only_by_sum += u32::from(!truth && each(&items).iter().sum::<u32>() <= each(&bins).iter().sum());
        }
        assert!(only_by_sum > 100, "{only_by_sum}");
    }

    #[test]
    fn a_pool_needs_few_steps_however_large_and_any_other_may_run_out() {
        let items = [(24, 2_800), (32, 2_100), (672, 100)];
        assert!(pack(&items.map(|(size, count)| (size, count << 30)), &[(672, 300 << 30)], 50).is_ok());
        assert_eq!(
            [50, 10_000].map(|steps| pack(&items, &[(680, 300)], steps).err()),
            [Some(Failure::OutOfSteps), None]
        );
    }
}
