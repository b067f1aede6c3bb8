//! The priority queue of a graph search.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

/// Gives the item with the least key first, and of equal keys the least item.
#[derive(Clone)]
pub struct Frontier<T>(BinaryHeap<Reverse<(i64, T)>>);

impl<T: Ord> Default for Frontier<T> {
    fn default() -> Self {
        Self(BinaryHeap::new())
    }
}

impl<T: Ord> Frontier<T> {
    #[inline]
    pub fn push(&mut self, key: f64, item: T) {
        self.0.push(Reverse((ordered(key.to_bits() as i64), item)));
    }

    #[inline]
    pub fn pop(&mut self) -> Option<(f64, T)> {
        self.0.pop().map(|Reverse((key, item))| (f64::from_bits(ordered(key) as u64), item))
    }

    #[inline]
    pub fn peek(&self) -> Option<(f64, &T)> {
        self.0.peek().map(|Reverse((key, item))| (f64::from_bits(ordered(*key) as u64), item))
    }

    /// Infinite if there is no item.
    pub fn least_key(&self) -> f64 {
        self.peek().map_or(f64::INFINITY, |(key, _)| key)
    }

    pub fn clear(&mut self) {
        self.0.clear();
    }
}

/// Floats sort as their bits do, once those of the negative ones are flipped. It is its own inverse.
#[inline]
fn ordered(bits: i64) -> i64 {
    bits ^ ((bits >> 63) as u64 >> 1) as i64
}
