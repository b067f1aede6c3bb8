//! A site is not needed if another covers all that it covers, for no more.

use trunkline_run::order::Order;
use trunkline_run::{Run, Stopped};

use super::instance::Instance;

/// The instance without such sites. Its optimum is the same, and so is that of its linear relaxation.
pub async fn reduce(instance: &Instance, run: &Run) -> Result<Instance, Stopped> {
    let Instance { areas_of, sites_of, costs, .. } = instance;
    // Of sites that cover the same areas at the same cost, the first stays.
    let rank = |site: u32| (areas_of.get(site).len(), -costs[site as usize], std::cmp::Reverse(site));
    let signature = |site| areas_of.indices(site).fold(0u64, |bits, area| bits | 1 << (area % 64));
    let signatures: Vec<_> = instance.sites().map(signature).collect();
    let mut kept = Vec::new();
    for site in instance.sites() {
        let mut areas = areas_of.get(site).to_vec();
        areas.order_by_key(|&area| sites_of.get(area).len());
        let Some((&rarest, others)) = areas.split_first() else { continue };
        let dominates = |&rival: &u32| {
            signatures[site as usize] & !signatures[rival as usize] == 0
                && rank(rival) > rank(site)
                && costs[rival as usize] <= costs[site as usize]
                && others.iter().all(|&area| sites_of.get(area).binary_search(&rival).is_ok())
        };
        if !sites_of.get(rarest).iter().any(dominates) {
            kept.push(site);
        }
        run.checkpoint().await?;
    }
    Ok(instance.restricted(&kept, &[]).0)
}
