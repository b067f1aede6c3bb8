//! Large neighbourhood search: the sites of a region are chosen afresh by a tree, and all others stay.

use std::collections::VecDeque;

use rand::RngExt;
use trunkline_run::order::Order;
use trunkline_run::{Rng, Stopped};
use trunkline_search::exact::Scope;

use super::instance::Instance;
use super::tree::BranchAndBound;
use super::{Context, Step, dominance};

/// Of the neighbourhood search. A region's size is its number of open sites.
struct Parameters {
    /// It grows by 1 + size / 8 when a tree finishes, and shrinks to 7/8 when one does not.
    first_size: usize,
    /// It never shrinks below this.
    min_size: usize,
    /// A region grows from up to this many sites at once, so that slots can move between its parts.
    max_seeds: u32,
    /// A region's tree may make this many passes over its instance.
    passes_per_region: u64,
}

const PARAMETERS: Parameters =
    Parameters { first_size: 12, min_size: 4, max_seeds: 3, passes_per_region: 1500 };

pub struct RegionSearch<'a> {
    context: Context<'a>,
    instance: &'a Instance,
    rng: Rng,
    /// How many open sites a region has. It follows what the tree can finish.
    size: usize,
}

impl<'a> RegionSearch<'a> {
    pub fn new(context: Context<'a>, instance: &'a Instance, rng: Rng) -> Self {
        Self { context, instance, rng, size: PARAMETERS.first_size }
    }

    /// Improves the incumbent for about `work`. `openings` are those of the whole plan's relaxation.
    pub async fn improve(&mut self, openings: &[f64], work: u64) -> Result<(), Stopped> {
        let (context, instance) = (self.context, self.instance);
        let mut spent = 0;
        while spent < work {
            let design = context.incumbent_sites(instance);
            self.size = self.size.min(design.len() / 2);
            if self.size < PARAMETERS.min_size {
                break;
            }
            let inside = self.grow_region(&design, openings);
            let free: Vec<_> = instance.sites().filter(|&site| inside[site as usize]).collect();
            let staying: Vec<_> = design.into_iter().filter(|&site| !inside[site as usize]).collect();
            let region =
                dominance::reduce(&instance.restricted(&free, &staying).0, &context.search.run).await?;
            let mut tree = BranchAndBound::new(context, &region, Scope::Restricted);
            let tree_work = tree.explore(work.min(PARAMETERS.passes_per_region * region.size())).await?;
            context.search.trace(|| Step::Region {
                open: region.slots,
                sites: free.iter().map(|&site| instance.row(site)).collect(),
                covered: context.incumbent_value(),
            });
            spent += tree_work + 4 * instance.size();
            self.size = if tree.is_finished() {
                self.size + 1 + self.size / 8
            } else {
                PARAMETERS.min_size.max(self.size * 7 / 8)
            };
        }
        Ok(())
    }

    /// For each site, whether it is in the region: a breadth-first search through shared areas.
    fn grow_region(&mut self, design: &[u32], openings: &[f64]) -> Vec<bool> {
        let instance = self.instance;
        let (mut is_open, mut inside) = (vec![false; openings.len()], vec![false; openings.len()]);
        design.iter().for_each(|&site| is_open[site as usize] = true);
        // A design is most likely to be wrong where it departs from the relaxation.
        let departure = |site: u32| (openings[site as usize] - f64::from(is_open[site as usize])).abs();
        let urgency = |site| (departure(site) * self.rng.random::<f64>(), site);
        let mut seeds: Vec<_> = instance.sites().filter(|&site| departure(site) > 0.0).map(urgency).collect();
        seeds.order_by(|a, b| b.0.total_cmp(&a.0));
        let mut seeds = seeds.into_iter().map(|(_, site)| site);
        let mut queue: VecDeque<_> =
            seeds.by_ref().take(self.rng.random_range(1..=PARAMETERS.max_seeds) as usize).collect();
        let (mut visited, mut open_inside) = (vec![false; instance.weights.len()], 0);
        while open_inside < self.size
            && let Some(site) = queue.pop_front().or_else(|| seeds.next())
        {
            for &area in instance.areas_of.get(site) {
                if std::mem::replace(&mut visited[area as usize], true) {
                    continue;
                }
                for other in instance.sites_of.indices(area) {
                    if !std::mem::replace(&mut inside[other], true) {
                        open_inside += usize::from(is_open[other]);
                        queue.push_back(other as u32);
                    }
                }
            }
        }
        inside
    }
}
