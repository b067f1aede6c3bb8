//! Stable sorting and selection that are compiled only once.
//!
//! The standard sorts add several kilobytes of WebAssembly for every closure that they are called with.

use std::cmp::Ordering;

pub trait Order<T> {
    fn order_by(&mut self, compare: impl FnMut(&T, &T) -> Ordering);

    fn order_by_key<K: Ord>(&mut self, mut key: impl FnMut(&T) -> K) {
        self.order_by(|a, b| key(a).cmp(&key(b)));
    }
}

impl<T> Order<T> for [T] {
    fn order_by(&mut self, mut compare: impl FnMut(&T, &T) -> Ordering) {
        if self.is_sorted_by(|a, b| compare(a, b).is_le()) {
            return;
        }
        let mut sources = sorted_indices(self.len(), &mut |a, b| compare(&self[a], &self[b]));
        // Each cycle of the permutation is followed once. A place that is done becomes its own source.
        for start in 0..self.len() {
            let mut place = start;
            while sources[place] != start {
                self.swap(place, sources[place]);
                place = std::mem::replace(&mut sources[place], place);
            }
            sources[place] = place;
        }
    }
}

#[inline(never)]
#[expect(clippy::disallowed_methods, reason = "this is the one use")]
fn sorted_indices(count: usize, compare: &mut dyn FnMut(usize, usize) -> Ordering) -> Vec<usize> {
    let mut indices: Vec<usize> = (0..count).collect();
    indices.sort_by(|&a, &b| compare(a, b));
    indices
}

/// The value of this rank, counted from the smallest at 0. The smaller values end up before it, in any order.
#[inline(never)]
pub fn nth_smallest(values: &mut [f64], rank: usize) -> f64 {
    *values.select_nth_unstable_by(rank, f64::total_cmp).1
}

#[cfg(test)]
mod tests {
    use rand::RngExt;

    use super::*;

    #[test]
    fn sorts_and_keeps_equals_in_their_order() {
        let mut rng = crate::seeded(1);
        for count in 0..200 {
            let mut items: Vec<(u8, usize)> =
                (0..count).map(|place| (rng.random_range(0..9), place)).collect();
            let mut expected = items.clone();
            expected.sort_unstable();
            items.order_by_key(|&(key, _)| key);
            assert_eq!(items, expected);
        }
    }
}
