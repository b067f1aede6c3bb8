//! The Lagrangian bound.
//!
//! Put a price on each area and on each cut. A site is worth the prices of the areas and cuts that it reaches.
//! An area keeps its weight less its own price and those of its cuts, if that is positive. No design covers
//! more than what the areas keep, plus the cuts' prices, plus the worth of the best sites. That holds for any
//! prices of zero or more, so no bound depends on how well they have converged.

use super::cuts::Cut;
use super::instance::Instance;
use super::lists::Lists;

/// The constraints that carry prices: a row for each area, and then one for each cut.
pub struct Rows<'a> {
    pub instance: &'a Instance,
    /// Areas that a design must cover, and that therefore keep even a loss.
    pub required: Vec<bool>,
    pub cuts: Vec<Cut>,
    /// For each site, its rows, each as often as the site counts in it. Without cuts, those are its areas.
    with_cuts: Option<Lists>,
}

impl<'a> Rows<'a> {
    pub fn new(instance: &'a Instance, required: Vec<bool>, cuts: Vec<Cut>) -> Self {
        let with_cuts = (!cuts.is_empty()).then(|| {
            let (mut sites_of_cuts, mut rows) = (Lists::new(), Lists::new());
            cuts.iter().for_each(|cut| sites_of_cuts.push(cut.sites(instance)));
            let cuts_of = sites_of_cuts.transposed(instance.sites().len());
            for site in instance.sites() {
                let cut_rows = cuts_of.get(site).iter().map(|cut| cut + instance.weights.len() as u32);
                rows.push(instance.areas_of.get(site).iter().copied().chain(cut_rows));
            }
            rows
        });
        Self { instance, required, cuts, with_cuts }
    }

    pub fn of_sites(&self) -> &Lists {
        self.with_cuts.as_ref().unwrap_or(&self.instance.areas_of)
    }

    /// Each cut with its row.
    pub fn cuts(&self) -> impl Iterator<Item = (usize, &Cut)> {
        (self.instance.weights.len()..).zip(&self.cuts)
    }

    /// For each row, the sum of its sites' openings.
    pub fn depths(&self, openings: &[f64]) -> Vec<f64> {
        let mut depths = vec![0.0; self.instance.weights.len() + self.cuts.len()];
        for (site, &opening) in (0..).zip(openings).filter(|&(_, &opening)| opening > 0.0) {
            self.of_sites().indices(site).for_each(|row| depths[row] += opening);
        }
        depths
    }

    pub fn appraise(&self, prices: &[f64]) -> Appraisal {
        let instance = self.instance;
        let worths: Vec<_> = instance.sites().map(|site| self.of_sites().sum(site, prices)).collect();
        let mut ranked = worths.clone();
        ranked.push(0.0);
        let (best, &mut first_out, _) = ranked.select_nth_unstable_by(instance.slots, |a, b| b.total_cmp(a));
        let mut bound = instance.banked + best.iter().sum::<f64>();
        let mut kept: Vec<_> =
            instance.weights.iter().zip(prices).map(|(weight, price)| weight - price).collect();
        for (row, cut) in self.cuts() {
            bound += prices[row];
            cut.areas.iter().for_each(|&area| kept[area as usize] -= prices[row]);
        }
        for (&kept, &required) in kept.iter().zip(&self.required) {
            bound += if required { kept } else { kept.max(0.0) };
        }
        Appraisal { bound, worths, last_in: best.iter().copied().fold(f64::INFINITY, f64::min), first_out }
    }
}

/// What one set of prices proves.
pub struct Appraisal {
    pub bound: f64,
    pub worths: Vec<f64>,
    /// The worths of the last site that gets a slot and of the first that does not.
    pub last_in: f64,
    pub first_out: f64,
}

impl Appraisal {
    pub fn bound_if_open(&self, site: u32) -> f64 {
        self.bound - (self.last_in - self.worths[site as usize]).max(0.0)
    }

    pub fn bound_if_closed(&self, site: u32) -> f64 {
        self.bound - (self.worths[site as usize] - self.first_out).max(0.0)
    }
}
