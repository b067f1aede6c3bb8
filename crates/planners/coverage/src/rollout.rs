//! The order in which to build a design, so that coverage comes soonest for the money.

use std::collections::BinaryHeap;

use super::evaluate::Service;
use super::{Coverage, Design};

/// The money spent and the share covered: with the existing sites, and then after each new one.
pub fn rollout(plan: &Coverage, design: &Design) -> Vec<[f64; 2]> {
    let (service, total) = (Service::new(plan, &design.open), plan.total_weight());
    let mut areas_of = vec![Vec::new(); plan.sites.len()];
    for area in 0..plan.areas.len() {
        service.sites_covering(area).for_each(|site| areas_of[site].push(area));
    }
    let mut left: Vec<_> = plan.areas.iter().map(|area| area.weight / total).collect();
    // Gains only fall, so a stale one is an upper bound. Their bits sort as they do.
    let entry = |site: usize, left: &[f64]| {
        let (gain, cost) =
            (areas_of[site].iter().fold(0.0, |sum, &area| sum + left[area]), plan.sites[site].cost);
        ((if cost > 0.0 { gain / cost } else { f64::INFINITY }).to_bits(), site)
    };
    let mut queue: BinaryHeap<_> = design.open.iter().map(|&site| entry(site, &left)).collect();
    let (mut points, mut reached) = (Vec::new(), [0.0; 2]);
    while let Some(stale @ (_, site)) = queue.pop() {
        if entry(site, &left) != stale {
            queue.push(entry(site, &left));
            continue;
        }
        let cost = plan.sites[site].cost;
        points.extend((cost > 0.0).then_some(reached));
        let gain: f64 = areas_of[site].iter().map(|&area| std::mem::take(&mut left[area])).sum();
        reached = [reached[0] + cost, reached[1] + gain];
    }
    points.push(reached);
    points
}
