//! Triangle cuts. For any three areas a, b and c,
//!
//! ```text
//! y(a) + y(b) + y(c) ≤ 1 + Σ ⌈nⱼ / 2⌉ xⱼ
//! ```
//!
//! where site j covers nⱼ of them. This is a {0, ½} Chvátal–Gomory cut: half the sum of the areas' rows and of
//! their bounds y ≤ 1, rounded down. It cuts off three half-open sites that each cover two of the areas. A few
//! such cuts close most of the LP's gap.

use serde::{Deserialize, Serialize};
use trunkline_run::order::Order;
use trunkline_run::{Run, Stopped};

use super::instance::Instance;
use super::lists::Lists;

/// Of the separation heuristic.
struct Parameters {
    /// Sites with a smaller xⱼ are ignored.
    min_opening: f64,
    /// A cut must be violated by this much.
    min_violation: f64,
    /// An area is tried only if |Σ xⱼ − 1| over its sites is less than this.
    max_slack: f64,
    /// For each area, this many others are tried as the other two corners.
    partners: usize,
}

const PARAMETERS: Parameters =
    Parameters { min_opening: 0.005, min_violation: 0.05, max_slack: 0.5, partners: 20 };

#[derive(Clone, Copy, Serialize, Deserialize)]
pub struct Cut {
    pub areas: [u32; 3],
    pub multiplier: f64,
}

impl Cut {
    /// The sites that reach any of the areas, and once more those that reach all three.
    pub fn sites(&self, instance: &Instance) -> Vec<u32> {
        let mut sites = self.areas.map(|area| instance.sites_of.get(area)).concat();
        sites.order_by(Ord::cmp);
        sites.chunk_by(|a, b| a == b).flat_map(|same| &same[..same.len().div_ceil(2)]).copied().collect()
    }

    /// Its multiplier comes out of its areas' weights, so it is seldom more than this.
    pub fn least_weight(&self, instance: &Instance) -> f64 {
        self.areas.iter().map(|&area| instance.weights[area as usize]).fold(f64::INFINITY, f64::min)
    }
}

/// Cuts that the openings break, heavy areas first, no two of them sharing an area.
pub async fn separate(instance: &Instance, openings: &[f64], run: &Run) -> Result<Vec<Cut>, Stopped> {
    let mut separator = Separator::new(instance, openings);
    let mut corners: Vec<_> = (0..instance.weights.len()).filter(|&area| separator.available[area]).collect();
    corners.order_by(|&a, &b| instance.weights[b].total_cmp(&instance.weights[a]));
    let mut cuts = Vec::new();
    for corner in corners {
        if std::mem::take(&mut separator.available[corner])
            && let Some(cut) = separator.best_cut_at(corner as u32)
        {
            cut.areas.iter().for_each(|&area| separator.available[area as usize] = false);
            cuts.push(cut);
            run.checkpoint().await?;
        }
    }
    Ok(cuts)
}

struct Separator<'a> {
    instance: &'a Instance,
    openings: &'a [f64],
    /// For each area, its sites that are partly open.
    supports: Lists,
    /// For each area, by how much its sites' openings sum to more than 1.
    excesses: Vec<f64>,
    available: Vec<bool>,
    /// By area and by site. All zero between uses.
    overlaps: Vec<f64>,
    signed_openings: Vec<f64>,
}

impl<'a> Separator<'a> {
    fn new(instance: &'a Instance, openings: &'a [f64]) -> Self {
        let areas = instance.weights.len();
        let mut reached = Lists::new();
        for (site, &opening) in instance.sites().zip(openings) {
            reached.push(
                instance.areas_of.get(site).iter().copied().take_while(|_| opening >= PARAMETERS.min_opening),
            );
        }
        let supports = reached.transposed(areas);
        let surplus = |area: usize| instance.sites_of.sum(area as u32, openings) - 1.0;
        let is_corner =
            |area| supports.get(area as u32).len() > 1 && surplus(area).abs() < PARAMETERS.max_slack;
        Self {
            instance,
            openings,
            excesses: (0..areas).map(|area| surplus(area).max(0.0)).collect(),
            available: (0..areas).map(is_corner).collect(),
            supports,
            overlaps: vec![0.0; areas],
            signed_openings: vec![0.0; openings.len()],
        }
    }

    /// The cut at `first` with the largest violation × least weight. With o the sum of the openings of the sites
    /// that areas share, violation = o(a, b) + o(a, c) + o(b, c) − 2 o(a, b, c) − Σ excesses − 1.
    fn best_cut_at(&mut self, first: u32) -> Option<Cut> {
        let partners = self.partners(first);
        let (mut best, mut best_score) = (None, 0.0);
        for (index, &(second, second_part)) in partners.iter().enumerate() {
            for &site in self.supports.get(second) {
                let sign = if self.supports.get(first).binary_search(&site).is_ok() { -1.0 } else { 1.0 };
                self.signed_openings[site as usize] = sign * self.openings[site as usize];
            }
            for &(third, third_part) in &partners[..index] {
                let violation = second_part + third_part + self.supports.sum(third, &self.signed_openings)
                    - self.excesses[first as usize]
                    - 1.0;
                if violation >= PARAMETERS.min_violation {
                    let cut = Cut { areas: [first, second, third], multiplier: 0.0 };
                    let score = violation * cut.least_weight(self.instance);
                    if score > best_score {
                        (best, best_score) = (Some(cut), score);
                    }
                }
            }
            self.supports.indices(second).for_each(|site| self.signed_openings[site] = 0.0);
        }
        best
    }

    /// Heavy areas that share about half of `first`'s cover, each with that overlap less its own excess.
    fn partners(&mut self, first: u32) -> Vec<(u32, f64)> {
        let mut overlapping = Vec::new();
        for &site in self.supports.get(first) {
            for area in self.instance.areas_of.indices(site).filter(|&area| self.available[area]) {
                if self.overlaps[area] == 0.0 {
                    overlapping.push(area);
                }
                self.overlaps[area] += self.openings[site as usize];
            }
        }
        let mut ranked = Vec::new();
        for area in overlapping {
            let (overlap, excess) = (std::mem::take(&mut self.overlaps[area]), self.excesses[area]);
            let max_violation = overlap.min(1.0 - overlap) - excess / 2.0;
            if max_violation >= PARAMETERS.min_violation {
                ranked.push((max_violation * self.instance.weights[area], area as u32, overlap - excess));
            }
        }
        ranked.order_by(|a, b| b.0.total_cmp(&a.0));
        ranked.into_iter().take(PARAMETERS.partners).map(|(_, area, part)| (area, part)).collect()
    }
}
