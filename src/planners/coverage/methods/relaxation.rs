//! The Lagrangian bound, and a first-order method that drives it down to the LP bound.
//!
//! Put a price λ on each area. An area keeps its weight less its price, if that is positive, and a site
//! is worth the prices of its areas. No design covers more than what the areas keep plus the worth of the
//! best sites. That holds for any prices, so no bound depends on how well they have converged.
//!
//! Prices and fractional openings are found together by the primal-dual hybrid gradient method, with
//! reflection and Halpern's pull towards the start of each epoch.

use super::instance::Instance;
use crate::run::{Run, Stopped};

/// In iterations. Later epochs are longer, which the last digits need.
const EPOCH_LENGTH: usize = 40;
const EPOCH_GROWTH: usize = 5;
/// A site takes part for a few epochs after it was open, or worth this share of a slot.
const NEARLY_WORTH: f64 = 0.9;
const TENURE_EPOCHS: u8 = 3;
/// A required area's price has far to go, so it steps as if heavier by this share of a slot's worth.
const REQUIRED_BOOST: f64 = 0.1;
/// How exactly the openings must sum to the number of slots.
const SLOT_TOLERANCE: f64 = 1e-9;
const MOST_NEWTON_STEPS: u32 = 50;

#[derive(Clone)]
pub struct Point {
    /// For each site, from 0 to 1.
    pub openings: Vec<f64>,
    /// For each area.
    pub prices: Vec<f64>,
}

pub struct Relaxation<'a> {
    instance: &'a Instance,
    /// Areas that a design must cover. Their prices may pass their weights.
    required: Vec<bool>,
    pub point: Point,
    /// At the present prices.
    pub appraisal: Appraisal,
    lowest_bound: f64,
    /// For each site, for how many more epochs it takes part in the iteration.
    tenures: Vec<u8>,
    /// What one more slot would be worth.
    slot_price: f64,
    epochs: usize,
    pub work: u64,
}

/// What one set of prices proves.
pub struct Appraisal {
    pub bound: f64,
    worths: Vec<f64>,
    /// The worths of the last site that gets a slot and of the first that does not.
    last_in: f64,
    first_out: f64,
}

impl Appraisal {
    fn new(instance: &Instance, required: &[bool], prices: &[f64]) -> Self {
        let worths: Vec<_> = instance.sites().map(|site| instance.areas_of.sum(site, prices)).collect();
        let mut ranked = worths.clone();
        ranked.push(0.0);
        let (best, &mut first_out, _) = ranked.select_nth_unstable_by(instance.slots, |a, b| b.total_cmp(a));
        let kept = instance.weights.iter().zip(prices).zip(required).map(|((weight, price), &required)| {
            if required { weight - price } else { (weight - price).max(0.0) }
        });
        let bound = instance.banked + kept.sum::<f64>() + best.iter().sum::<f64>();
        Self { bound, worths, last_in: best.iter().copied().fold(f64::INFINITY, f64::min), first_out }
    }

    pub fn bound_if_open(&self, site: u32) -> f64 {
        self.bound - (self.last_in - self.worths[site as usize]).max(0.0)
    }

    pub fn bound_if_closed(&self, site: u32) -> f64 {
        self.bound - (self.worths[site as usize] - self.first_out).max(0.0)
    }
}

/// The sites that take part in one epoch, and step sizes that are safe for them.
struct Steps {
    sites: Vec<u32>,
    of_sites: Vec<f64>,
    of_areas: Vec<f64>,
    price_caps: Vec<f64>,
}

impl<'a> Relaxation<'a> {
    pub fn cold(instance: &'a Instance) -> Self {
        let point = Point { openings: vec![0.0; instance.sites().len()], prices: instance.weights.clone() };
        Self::warm(instance, vec![false; instance.weights.len()], point)
    }

    pub fn warm(instance: &'a Instance, required: Vec<bool>, point: Point) -> Self {
        let appraisal = Appraisal::new(instance, &required, &point.prices);
        let all_weight = instance.banked + instance.weights.iter().sum::<f64>();
        Self {
            instance,
            required,
            point,
            lowest_bound: appraisal.bound.min(all_weight),
            slot_price: appraisal.first_out,
            appraisal,
            tenures: vec![0; instance.sites().len()],
            epochs: 0,
            work: instance.size(),
        }
    }

    /// The lowest so far.
    pub fn bound(&self) -> f64 {
        self.lowest_bound
    }

    pub fn is_required(&self, area: usize) -> bool {
        self.required[area]
    }

    /// For each area, the sum of its sites' openings.
    pub fn depths(&self) -> Vec<f64> {
        let mut depths = vec![0.0; self.instance.weights.len()];
        for (site, &opening) in self.instance.sites().zip(&self.point.openings).filter(|(_, x)| **x > 0.0) {
            self.instance.areas_of.indices(site).for_each(|area| depths[area] += opening);
        }
        depths
    }

    /// What the openings cover, less the price of any required cover that they lack.
    /// The bound is not expected to fall below this.
    pub fn fractional_value(&self) -> f64 {
        let value = |(area, depth): (usize, &f64)| {
            let weight = self.instance.weights[area];
            weight - (1.0 - depth).max(0.0) * weight.max(self.point.prices[area])
        };
        self.instance.banked + self.depths().iter().enumerate().map(value).sum::<f64>()
    }

    pub async fn run_epoch(&mut self, run: &Run) -> Result<(), Stopped> {
        let steps = self.choose_steps();
        let areas_of = &self.instance.areas_of;
        let anchor = Point {
            openings: steps.sites.iter().map(|&site| self.point.openings[site as usize]).collect(),
            prices: self.point.prices.clone(),
        };
        let Point { mut openings, mut prices } = anchor.clone();
        let (mut targets, mut depths) = (vec![0.0; openings.len()], vec![0.0; prices.len()]);
        self.epochs += 1;
        let length = EPOCH_LENGTH + EPOCH_GROWTH * self.epochs;
        for iteration in 1..=length {
            // The last iteration is a plain step, which ends within all bounds.
            let share = if iteration == length { 0.5 } else { 1.0 };
            let pull = if iteration == length { 0.0 } else { 1.0 / (iteration + 1) as f64 };
            let blend = |old: f64, reflected: f64, anchor: f64| {
                (1.0 - pull) * (share * reflected + (1.0 - share) * old) + pull * anchor
            };

            for (index, &site) in steps.sites.iter().enumerate() {
                targets[index] = openings[index] + steps.of_sites[index] * areas_of.sum(site, &prices);
            }
            self.slot_price = clearing_price(&targets, &steps.of_sites, self.instance.slots, self.slot_price);
            depths.fill(0.0);
            for (index, &site) in steps.sites.iter().enumerate() {
                let stepped = clip(targets[index] - steps.of_sites[index] * self.slot_price, 1.0);
                let reflected = 2.0 * stepped - openings[index];
                if reflected != 0.0 {
                    areas_of.indices(site).for_each(|area| depths[area] += reflected);
                }
                openings[index] = blend(openings[index], reflected, anchor.openings[index]);
            }
            let limits = steps.of_areas.iter().zip(&steps.price_caps);
            for (((price, depth), (step, &cap)), &anchor) in
                prices.iter_mut().zip(&depths).zip(limits).zip(&anchor.prices)
            {
                let stepped = clip(*price + step * (1.0 - depth), cap);
                *price = blend(*price, 2.0 * stepped - *price, anchor);
            }
            run.checkpoint().await?;
        }

        for (&site, opening) in steps.sites.iter().zip(openings) {
            self.point.openings[site as usize] = opening;
        }
        self.point.prices = prices.into_iter().map(|price| price.max(0.0)).collect();
        self.appraisal = Appraisal::new(self.instance, &self.required, &self.point.prices);
        self.lowest_bound = self.lowest_bound.min(self.appraisal.bound);
        let pairs: usize = steps.sites.iter().map(|&site| areas_of.get(site).len()).sum();
        self.work +=
            self.instance.size() + length as u64 * (pairs + 8 * targets.len() + 2 * depths.len()) as u64;
        Ok(())
    }

    /// Only sites that are open or nearly worth a slot take part. That makes an iteration cheaper and its
    /// steps longer. The steps are Pock and Chambolle's diagonal ones, with areas scaled by weight.
    fn choose_steps(&mut self) -> Steps {
        let instance = self.instance;
        let worth_needed = NEARLY_WORTH * self.slot_price.min(self.appraisal.first_out);
        for (site, tenure) in self.tenures.iter_mut().enumerate() {
            let promising = self.point.openings[site] > 0.0 || self.appraisal.worths[site] >= worth_needed;
            *tenure = if promising { TENURE_EPOCHS } else { tenure.saturating_sub(1) };
        }
        let sites: Vec<_> = instance.sites().filter(|&site| self.tenures[site as usize] > 0).collect();
        let mut degrees = vec![0u32; instance.weights.len()];
        for area in sites.iter().flat_map(|&site| instance.areas_of.indices(site)) {
            degrees[area] += 1;
        }
        let areas = || instance.weights.iter().zip(&self.required);
        let boost = REQUIRED_BOOST * self.appraisal.last_in;
        let scales: Vec<_> =
            areas().map(|(&weight, &required)| if required { weight + boost } else { weight }).collect();
        let least_scale = scales.iter().copied().fold(f64::INFINITY, f64::min);
        Steps {
            of_sites: sites
                .iter()
                .map(|&site| 1.0 / instance.areas_of.sum(site, &scales).max(least_scale))
                .collect(),
            of_areas: scales
                .iter()
                .zip(degrees)
                .map(|(scale, degree)| scale / f64::from(degree.max(1)))
                .collect(),
            price_caps: areas()
                .map(|(&weight, &required)| if required { f64::INFINITY } else { weight })
                .collect(),
            sites,
        }
    }
}

/// Into the range from 0 to `cap`, in a form that compiles to vector instructions.
fn clip(value: f64, cap: f64) -> f64 {
    let floored = if value > 0.0 { value } else { 0.0 };
    if floored < cap { floored } else { cap }
}

/// The price at which the openings `target − step × price`, each clipped, fill the slots.
/// Newton's method from `guess`, kept within a bracket.
fn clearing_price(targets: &[f64], steps: &[f64], slots: usize, guess: f64) -> f64 {
    let (mut low, mut high, mut price) = (f64::NEG_INFINITY, f64::INFINITY, guess);
    for _ in 0..MOST_NEWTON_STEPS {
        let (mut excess, mut slope) = (-(slots as f64), 0.0);
        for (target, step) in targets.iter().zip(steps) {
            let opening = target - step * price;
            if opening >= 1.0 {
                excess += 1.0;
            } else if opening > 0.0 {
                excess += opening;
                slope += step;
            }
        }
        if excess.abs() <= SLOT_TOLERANCE * slots as f64 {
            break;
        }
        *(if excess > 0.0 { &mut low } else { &mut high }) = price;
        price += excess / slope;
        if !(low < price && price < high) {
            let sites = || targets.iter().zip(steps);
            low = low.max(sites().map(|(target, step)| (target - 1.0) / step).fold(f64::INFINITY, f64::min));
            high = high.min(sites().map(|(target, step)| target / step).fold(f64::NEG_INFINITY, f64::max));
            price = low.midpoint(high);
        }
    }
    price
}
