//! The limits on what the methods list for a catalogue. Prices decide how many lines can pay, so those are counted.

use trunkline_core::contract::{Problem, number, over_limit};
use trunkline_run::Run;
use trunkline_solver::divisor::common_divisor;

use super::Access;
use super::mixes::Mixes;

/// With several lines, the methods list each office's mixes of them.
const MAX_MIXES: usize = 1_000_000;
/// With several trunks, they list each hub's cheapest equipment for every load.
const MAX_LEVELS: f64 = 1e7;

pub fn excess_choice(plan: &Access) -> Option<Problem> {
    if plan.lines.len() == 1 && plan.trunks.len() == 1 {
        return None;
    }
    let (run, mut count, mut load) = (Run::unlimited(), 0, 0.0);
    for site in 0..plan.sites.len() {
        let mixes = run.complete(Mixes::new(plan, site, &run)).expect("nothing stops this run");
        let mut most = vec![0; plan.lines.len()];
        for (counts, _) in mixes.paying() {
            most.iter_mut().zip(counts).for_each(|(most, count)| *most = count.max(*most));
            count += usize::from(plan.lines.len() > 1);
            if count > MAX_MIXES {
                let message = format!(
                    "The offices have more than the limit of {} mixes of lines that could pay. \
                     Check the lines' prices, list fewer on the office leg, or split the largest offices.",
                    number(MAX_MIXES as f64)
                );
                return Some(Problem::in_table("catalogue", message));
            }
        }
        load += most
            .iter()
            .zip(&plan.lines)
            .map(|(&most, line)| f64::from(most) * f64::from(line.room))
            .sum::<f64>();
    }
    let first = plan.trunks.iter().filter(|trunk| trunk.carries.is_none());
    let levels = plan.sites.len() as f64 * load / common_divisor(first.map(|trunk| trunk.room)) as f64;
    (plan.trunks.len() > 1 && levels > MAX_LEVELS).then(|| {
        let remedy = "Give the trunks sizes with a large common divisor, or plan each region by itself.";
        let message = over_limit(levels.round(), "sizes of hub over all sites", MAX_LEVELS, remedy);
        Problem::in_table("catalogue", message)
    })
}
