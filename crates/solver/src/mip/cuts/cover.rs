//! Cover inequalities for knapsacks of binaries, lifted by Balas's rule.

use trunkline_run::order::Order;

use super::knapsack::Knapsack;
use crate::mip::FEASIBILITY;

/// For a minimal cover C, whose items do not all fit: Σ over C of xⱼ + Σ outside C of αⱼ xⱼ ≤ |C| − 1, where αⱼ
/// is the largest h such that item j weighs as much as the h heaviest of C. `None` unless the LP violates it.
pub fn lifted(knapsack: &Knapsack) -> Option<Knapsack> {
    let has_fraction = knapsack.integers.iter().any(|item| item.value > FEASIBILITY);
    if !has_fraction || !knapsack.continuous.is_empty() {
        return None;
    }
    let mut knapsack = binary_with_positive_weights(knapsack)?;
    let cover = minimal_cover(&knapsack)?;

    // The running sums of the cover's weights, heaviest first.
    let mut heaviest: Vec<f64> = cover.iter().map(|&index| knapsack.integers[index].weight).collect();
    heaviest.order_by(|a, b| b.total_cmp(a));
    for index in 1..heaviest.len() {
        heaviest[index] += heaviest[index - 1];
    }
    for item in &mut knapsack.integers {
        item.weight = heaviest.partition_point(|&sum| sum <= item.weight) as f64;
    }
    cover.iter().for_each(|&index| knapsack.integers[index].weight = 1.0);
    knapsack.capacity = (cover.len() - 1) as f64;
    (knapsack.efficacy() > 0.0).then_some(knapsack)
}

/// Wider integers of positive weight are dropped, which only loosens the knapsack.
fn binary_with_positive_weights(knapsack: &Knapsack) -> Option<Knapsack> {
    if knapsack.integers.iter().any(|item| item.range != 1.0 && item.weight < 0.0) {
        return None;
    }
    let mut binary = knapsack.clone();
    binary.integers.retain(|item| item.range == 1.0);
    for index in 0..binary.integers.len() {
        if binary.integers[index].weight < 0.0 {
            binary.complement(index);
        }
    }
    Some(binary)
}

/// Takes items by rising (1 − xⱼ) / weight until they overflow, and then puts back all that it can.
fn minimal_cover(knapsack: &Knapsack) -> Option<Vec<usize>> {
    let items = &knapsack.integers;
    let overflowing = knapsack.capacity + 10.0 * FEASIBILITY * knapsack.capacity.abs().max(1.0);
    let mut cover: Vec<usize> = (0..items.len()).filter(|&index| items[index].value > FEASIBILITY).collect();
    let reluctance = |index: usize| (1.0 - items[index].value) / items[index].weight;
    cover.order_by(|&a, &b| reluctance(a).total_cmp(&reluctance(b)));
    let mut weight = 0.0;
    let last = cover.iter().position(|&index| {
        weight += items[index].weight;
        weight > overflowing
    })?;
    cover.truncate(last + 1);
    cover.order_by(|&a, &b| items[a].value.total_cmp(&items[b].value));
    cover.retain(|&index| {
        let needed = weight - items[index].weight <= overflowing;
        weight -= if needed { 0.0 } else { items[index].weight };
        needed
    });
    (!cover.is_empty()).then_some(cover)
}
