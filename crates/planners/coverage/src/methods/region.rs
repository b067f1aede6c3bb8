//! Large neighbourhood search: the sites of a region are chosen afresh by a tree, and all others stay.

use std::collections::VecDeque;

use rand::RngExt;
use trunkline_run::order::Order;
use trunkline_run::{Rng, Stopped};
use trunkline_search::exact::Scope;
use trunkline_search::neighbourhood::{Effort, Neighbourhoods, Sizes};

use super::instance::Instance;
use super::tree::BranchAndBound;
use super::{Context, Step, dominance};
use crate::{Coverage, Design};

/// Of the neighbourhood search. A region's size is its number of open sites.
struct Parameters {
    /// A region also has at most half of the open sites.
    sizes: Sizes,
    /// A region grows from up to this many sites at once, so that slots can move between its parts.
    max_seeds: u32,
    /// A region's tree may make this many passes over its instance.
    passes_per_region: u64,
    /// Choosing a region counts as this many passes over the whole instance.
    passes_per_choice: u64,
}

const PARAMETERS: Parameters = Parameters {
    sizes: Sizes { first: 12.0, min: 4.0, max: f64::INFINITY, step: 1.0, share: 0.125 },
    max_seeds: 3,
    passes_per_region: 1500,
    passes_per_choice: 4,
};

pub fn sizes(instance: &Instance) -> Sizes {
    Sizes { max: (instance.slots.min(instance.sites().len()) / 2) as f64, ..PARAMETERS.sizes }
}

pub struct Regions<'a> {
    pub context: Context<'a>,
    pub instance: &'a Instance,
    /// Of the whole plan's relaxation.
    pub openings: &'a [f64],
    /// For one region's tree.
    pub max_work: u64,
    pub rng: &'a mut Rng,
}

pub struct Region {
    free: Vec<u32>,
    /// The open sites outside it.
    staying: Vec<u32>,
}

impl Neighbourhoods<Coverage> for Regions<'_> {
    type Part = Region;

    fn choose(&mut self, _: &Design, size: f64) -> Region {
        let design = self.context.incumbent_sites(self.instance);
        let inside = self.grow_region(&design, size as usize);
        Region {
            free: self.instance.sites().filter(|&site| inside[site as usize]).collect(),
            staying: design.into_iter().filter(|&site| !inside[site as usize]).collect(),
        }
    }

    async fn solve(
        &mut self,
        Region { free, staying }: Region,
        _: &Design,
        _: u64,
    ) -> Result<Effort, Stopped> {
        let (context, instance) = (self.context, self.instance);
        let region = dominance::reduce(&instance.restricted(&free, &staying).0, &context.search.run).await?;
        let mut tree = BranchAndBound::new(context, &region, Scope::Restricted);
        let work = tree.explore(self.max_work.min(PARAMETERS.passes_per_region * region.size())).await?;
        context.search.trace(|| Step::Region {
            open: region.slots,
            sites: free.iter().map(|&site| instance.row(site)).collect(),
            covered: context.incumbent_value(),
        });
        let work = work + PARAMETERS.passes_per_choice * instance.size();
        Ok(Effort { is_exhausted: tree.is_finished(), work: work as f64 })
    }
}

impl Regions<'_> {
    /// For each site, whether it is in the region: a breadth-first search through shared areas.
    fn grow_region(&mut self, design: &[u32], size: usize) -> Vec<bool> {
        let (instance, openings) = (self.instance, self.openings);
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
        while open_inside < size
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
