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

/// One choice in the search: so many of the `size`th items go into a bin.
#[derive(Clone, Copy)]
struct Choice {
    /// The bin's lot, and how many of that lot are full.
    bin: (usize, u64),
    size: usize,
    most: u64,
    free: u64,
    /// By size.
    left: [u64; MAX_SIZES],
    /// The room that may still stay empty.
    slack: u64,
}

/// Whether the items fit. `None` if so many steps do not tell. A packing that is found stays found with more steps.
pub fn fits(items: &[Lot], bins: &[Lot], max_steps: u64) -> Option<bool> {
    let mut items = Vec::from_iter(items.iter().copied().filter(|&(_, count)| count > 0));
    items.order_by(|a, b| b.cmp(a));
    let Some(&(smallest, _)) = items.last() else { return Some(true) };
    let sizes = Vec::from_iter(items.iter().map(|&(size, _)| size));
    let unit = common_divisor(sizes.iter().copied()) as u32;
    let usable = bins.iter().filter(|&&(size, count)| size >= smallest && count > 0);
    let mut bins = Vec::from_iter(usable.map(|&(size, count)| (size / unit * unit, count)));
    // Small bins have the fewest ways to be filled, so they go first.
    bins.order_by(Ord::cmp);
    let total =
        |lots: &[Lot]| lots.iter().map(|&(size, count)| u128::from(size) * u128::from(count)).sum::<u128>();
    let Some(slack) = total(&bins).checked_sub(total(&items)) else { return Some(false) };
    if is_pool(&sizes, &Vec::from_iter(bins.iter().map(|&(size, _)| size))) {
        return Some(true);
    }
    let (slack, mut left) = (u64::try_from(slack).unwrap_or(u64::MAX), [0; MAX_SIZES]);
    items.iter().enumerate().for_each(|(size, &(_, count))| left[size] = count);
    let open = |bin: (usize, u64), left, slack| {
        Some(Choice { bin, size: 0, most: u64::MAX, free: bins.get(bin.0)?.0.into(), left, slack })
    };
    let (mut choices, mut seen) = (Vec::from_iter(open((0, 0), left, slack)), BTreeSet::new());
    for _ in 0..max_steps {
        let Some(mut choice) = choices.pop() else { return Some(false) };
        let (size, is_last) = (u64::from(sizes[choice.size]), choice.size + 1 == sizes.len());
        let taken = choice.most.min(choice.left[choice.size]).min(choice.free / size);
        choices.extend((taken > 0 && !is_last).then(|| Choice { most: taken - 1, ..choice }));
        choice.left[choice.size] -= taken;
        choice.free -= taken * size;
        let Choice { bin: (lot, full), left, slack, free, .. } = choice;
        if left == [0; MAX_SIZES] {
            return Some(true);
        } else if !is_last {
            choices.push(Choice { size: choice.size + 1, most: u64::MAX, ..choice });
        } else if free <= slack && seen.insert((lot, full, left)) {
            let next = if full + 1 < bins[lot].1 { (lot, full + 1) } else { (lot + 1, 0) };
            choices.extend(open(next, left, slack - free));
        }
    }
    None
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
            assert_eq!(fits(&items, &bins, u64::MAX), Some(truth), "{items:?} {bins:?}");
            only_by_sum += u32::from(!truth && each(&items).iter().sum::<u32>() <= each(&bins).iter().sum());
        }
        assert!(only_by_sum > 100, "{only_by_sum}");
    }

    #[test]
    fn a_pool_needs_no_search_and_any_other_may_run_out_of_steps() {
        let items = [(24, 2_800), (32, 2_100), (672, 100)];
        assert_eq!(fits(&items, &[(672, 300)], 0), Some(true));
        assert_eq!([10, 10_000].map(|steps| fits(&items, &[(680, 300)], steps)), [None, Some(true)]);
    }
}
