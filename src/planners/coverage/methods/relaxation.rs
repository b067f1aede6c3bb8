//! Drives the Lagrangian bound down to the LP bound.
//!
//! Prices and fractional openings are found together by the primal-dual hybrid gradient method, with
//! reflection and Halpern's pull towards the start of each epoch. An area needs a variable for its cover only
//! if it is in a cut. For any other, a cap on its price does the same.

use super::instance::Instance;
use super::lagrangian::{Appraisal, Rows};
use crate::run::{Run, Stopped};

/// In iterations. Later epochs are longer, which the last digits need.
const EPOCH_LENGTH: usize = 40;
const EPOCH_GROWTH: usize = 5;
/// A site takes part for a few epochs after it was open, or worth this share of a slot.
const NEARLY_WORTH: f64 = 0.9;
const TENURE_EPOCHS: u8 = 3;
/// A required area's price has far to go, so it steps as if heavier by this share of a slot's worth.
const REQUIRED_BOOST: f64 = 0.1;
/// Shares of a row's weight. Larger ones make prices move faster, and openings slower.
const AREA_SCALE: f64 = 0.7;
const CUT_SCALE: f64 = 0.3;
/// How exactly the openings must sum to the number of slots.
const SLOT_TOLERANCE: f64 = 1e-9;
const MAX_NEWTON_STEPS: u32 = 50;

pub struct Relaxation<'a> {
    pub rows: Rows<'a>,
    /// For each site, from 0 to 1.
    pub openings: Vec<f64>,
    /// For each row.
    pub prices: Vec<f64>,
    /// At the present prices.
    pub appraisal: Appraisal,
    /// The areas whose cover is a variable.
    corners: Vec<usize>,
    /// For each area, from 0 to 1. Only those of corners ever differ from 1.
    covers: Vec<f64>,
    lowest_bound: f64,
    /// For each site, for how many more epochs it takes part in the iteration.
    tenures: Vec<u8>,
    /// What one more slot would be worth.
    slot_price: f64,
    epochs: usize,
    pub work: u64,
}

/// The sites that take part in one epoch, and step sizes that are safe for them.
struct Steps {
    sites: Vec<u32>,
    of_sites: Vec<f64>,
    of_covers: Vec<f64>,
    of_rows: Vec<f64>,
    price_caps: Vec<f64>,
}

/// The variables of one epoch. The openings are those of the sites that take part.
#[derive(Clone)]
struct Point {
    openings: Vec<f64>,
    covers: Vec<f64>,
    prices: Vec<f64>,
}

/// How an iteration mixes a variable's old value, its reflection in the step, and the epoch's start.
#[derive(Clone, Copy)]
struct Blend {
    old: f64,
    reflected: f64,
    anchor: f64,
}

impl Blend {
    /// Halfway to the reflection is the step itself, which is within all bounds.
    const PLAIN_STEP: Self = Self { old: 0.5, reflected: 0.5, anchor: 0.0 };

    fn halpern(iteration: usize) -> Self {
        let pull = 1.0 / (iteration + 1) as f64;
        Self { old: 0.0, reflected: 1.0 - pull, anchor: pull }
    }

    /// Returns the reflection.
    fn apply(self, value: &mut f64, stepped: f64, anchor: f64) -> f64 {
        let reflected = 2.0 * stepped - *value;
        *value = self.old * *value + self.reflected * reflected + self.anchor * anchor;
        reflected
    }
}

impl<'a> Relaxation<'a> {
    pub fn cold(instance: &'a Instance) -> Self {
        let rows = Rows::new(instance, vec![false; instance.weights.len()], Vec::new());
        Self::warm(rows, vec![0.0; instance.sites().len()], instance.weights.clone())
    }

    /// `prices` are those of the areas. The cuts bring their own.
    pub fn warm(rows: Rows<'a>, openings: Vec<f64>, mut prices: Vec<f64>) -> Self {
        let instance = rows.instance;
        prices.extend(rows.cuts.iter().map(|cut| cut.price));
        let mut corners: Vec<_> =
            rows.cuts.iter().flat_map(|cut| cut.areas).map(|area| area as usize).collect();
        corners.retain(|&area| !rows.required[area]);
        corners.sort_unstable();
        corners.dedup();
        let (depths, mut covers) = (rows.depths(&openings), vec![1.0; instance.weights.len()]);
        corners.iter().for_each(|&area| covers[area] = depths[area].min(1.0));
        let appraisal = rows.appraise(&prices);
        let all_weight = instance.banked + instance.weights.iter().sum::<f64>();
        Self {
            lowest_bound: appraisal.bound.min(all_weight),
            slot_price: appraisal.first_out,
            tenures: vec![0; openings.len()],
            epochs: 0,
            work: instance.size(),
            rows,
            openings,
            prices,
            appraisal,
            corners,
            covers,
        }
    }

    /// The lowest so far.
    pub fn bound(&self) -> f64 {
        self.lowest_bound
    }

    /// What the openings cover, less a charge for the required cover that they lack and the cuts that they
    /// break. The bound is not expected to fall below this.
    pub fn fractional_value(&self) -> f64 {
        let (instance, depths) = (self.rows.instance, self.rows.depths(&self.openings));
        let mut value = instance.banked;
        for (area, &weight) in instance.weights.iter().enumerate() {
            value += weight - (1.0 - depths[area]).max(0.0) * weight.max(self.prices[area]);
        }
        for (row, cut) in self.rows.cuts() {
            let covered: f64 = cut.areas.iter().map(|&area| depths[area as usize].min(1.0)).sum();
            value -= (covered - 1.0 - depths[row]).max(0.0) * self.prices[row];
        }
        value
    }

    pub async fn run_epoch(&mut self, run: &Run) -> Result<(), Stopped> {
        let sites = self.choose_sites();
        let steps = self.choose_steps(sites);
        let anchor = Point {
            openings: steps.sites.iter().map(|&site| self.openings[site as usize]).collect(),
            covers: self.covers.clone(),
            prices: self.prices.clone(),
        };
        let mut point = anchor.clone();
        let mut shortfalls = vec![0.0; self.prices.len()];
        self.epochs += 1;
        let length = EPOCH_LENGTH + EPOCH_GROWTH * self.epochs;
        for iteration in 1..=length {
            let blend = if iteration == length { Blend::PLAIN_STEP } else { Blend::halpern(iteration) };
            self.step_covers(&steps, &mut point, &anchor, blend, &mut shortfalls);
            self.step_openings(&steps, &mut point, &anchor, blend, &mut shortfalls);
            step_prices(&steps, &mut point, &anchor, blend, &shortfalls);
            run.checkpoint().await?;
        }

        for (&site, opening) in steps.sites.iter().zip(point.openings) {
            self.openings[site as usize] = opening;
        }
        self.covers = point.covers;
        self.prices = point.prices.into_iter().map(|price| price.max(0.0)).collect();
        self.appraisal = self.rows.appraise(&self.prices);
        self.lowest_bound = self.lowest_bound.min(self.appraisal.bound);
        let pairs: usize = steps.sites.iter().map(|&site| self.rows.of_sites().get(site).len()).sum();
        let iteration_work = pairs + 8 * steps.sites.len() + 2 * shortfalls.len();
        self.work += self.rows.instance.size() + length as u64 * iteration_work as u64;
        Ok(())
    }

    /// Sets each row's shortfall to the cover that it asks of its sites.
    fn step_covers(
        &self,
        steps: &Steps,
        point: &mut Point,
        anchor: &Point,
        blend: Blend,
        shortfalls: &mut [f64],
    ) {
        // The areas' entries first collect the prices of their cuts.
        self.corners.iter().for_each(|&area| shortfalls[area] = 0.0);
        for (row, cut) in self.rows.cuts() {
            cut.areas.iter().for_each(|&area| shortfalls[area as usize] += point.prices[row]);
        }
        let kept = |&area: &usize| self.rows.instance.weights[area] - point.prices[area] - shortfalls[area];
        let kept: Vec<_> = self.corners.iter().map(kept).collect();
        shortfalls.fill(1.0);
        for ((&area, kept), step) in self.corners.iter().zip(kept).zip(&steps.of_covers) {
            let stepped = clip(point.covers[area] + step * kept, 1.0);
            shortfalls[area] = blend.apply(&mut point.covers[area], stepped, anchor.covers[area]);
        }
        for (row, cut) in self.rows.cuts() {
            shortfalls[row] = cut.areas.iter().map(|&area| shortfalls[area as usize]).sum::<f64>() - 1.0;
        }
    }

    /// Takes what the sites give off each row's shortfall.
    fn step_openings(
        &mut self,
        steps: &Steps,
        point: &mut Point,
        anchor: &Point,
        blend: Blend,
        shortfalls: &mut [f64],
    ) {
        let rows_of = self.rows.of_sites();
        let sites = steps.sites.iter().zip(&steps.of_sites).zip(&point.openings);
        let targets: Vec<_> =
            sites.map(|((&site, step), opening)| opening + step * rows_of.sum(site, &point.prices)).collect();
        self.slot_price =
            clearing_price(&targets, &steps.of_sites, self.rows.instance.slots, self.slot_price);
        for (index, &site) in steps.sites.iter().enumerate() {
            let stepped = clip(targets[index] - steps.of_sites[index] * self.slot_price, 1.0);
            let reflected = blend.apply(&mut point.openings[index], stepped, anchor.openings[index]);
            if reflected != 0.0 {
                rows_of.indices(site).for_each(|row| shortfalls[row] -= reflected);
            }
        }
    }

    /// Only sites that are open or nearly worth a slot take part, which makes steps cheaper and longer.
    fn choose_sites(&mut self) -> Vec<u32> {
        let worth_needed = NEARLY_WORTH * self.slot_price.min(self.appraisal.first_out);
        for (site, tenure) in self.tenures.iter_mut().enumerate() {
            let promising = self.openings[site] > 0.0 || self.appraisal.worths[site] >= worth_needed;
            *tenure = if promising { TENURE_EPOCHS } else { tenure.saturating_sub(1) };
        }
        self.rows.instance.sites().filter(|&site| self.tenures[site as usize] > 0).collect()
    }

    /// Pock and Chambolle's diagonal steps, with each row scaled by about the price that it may reach.
    fn choose_steps(&self, sites: Vec<u32>) -> Steps {
        let (rows, instance) = (&self.rows, self.rows.instance);
        let mut scales: Vec<_> = instance.weights.iter().map(|weight| AREA_SCALE * weight).collect();
        let mut price_caps = instance.weights.clone();
        for area in (0..scales.len()).filter(|&area| rows.required[area]) {
            scales[area] += REQUIRED_BOOST * self.appraisal.last_in;
            price_caps[area] = f64::INFINITY;
        }
        let mut degrees = vec![0; scales.len()];
        self.corners.iter().for_each(|&area| degrees[area] = 1);
        let mut cover_scales = scales.clone();
        for cut in &rows.cuts {
            let scale = CUT_SCALE * cut.least_weight(instance);
            cut.areas.iter().for_each(|&area| cover_scales[area as usize] += scale);
            scales.push(scale);
            price_caps.push(f64::INFINITY);
            degrees.push(cut.areas.len() as u32);
        }
        sites.iter().flat_map(|&site| rows.of_sites().indices(site)).for_each(|row| degrees[row] += 1);
        let least_scale = scales.iter().copied().fold(f64::INFINITY, f64::min);
        Steps {
            of_sites: sites
                .iter()
                .map(|&site| 1.0 / rows.of_sites().sum(site, &scales).max(least_scale))
                .collect(),
            of_covers: self.corners.iter().map(|&area| 1.0 / cover_scales[area]).collect(),
            of_rows: scales
                .iter()
                .zip(degrees)
                .map(|(scale, degree)| scale / f64::from(degree.max(1)))
                .collect(),
            price_caps,
            sites,
        }
    }
}

fn step_prices(steps: &Steps, point: &mut Point, anchor: &Point, blend: Blend, shortfalls: &[f64]) {
    let limits = steps.of_rows.iter().zip(&steps.price_caps);
    let prices = point.prices.iter_mut().zip(&anchor.prices);
    for (((price, &anchor), (step, &cap)), shortfall) in prices.zip(limits).zip(shortfalls) {
        blend.apply(price, clip(*price + step * shortfall, cap), anchor);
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
    for _ in 0..MAX_NEWTON_STEPS {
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
