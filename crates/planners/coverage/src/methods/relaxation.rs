//! Drives the Lagrangian bound down to the LP bound, by the primal-dual hybrid gradient method (PDHG) of
//! Chambolle and Pock (2011).
//!
//! With openings x, covers y, multipliers λ, and step sizes τ and σ, one step is
//!
//! ```text
//! x⁺ = the projection of x + τ p(λ) on 0 ≤ x ≤ 1, Σ x = slots
//! y⁺ = clip(y + τ w̄(λ), 0, 1)
//! λ⁺ = clip(λ + σ · violation(2x⁺ − x, 2y⁺ − y), 0, cap)
//! ```
//!
//! where p and w̄ are the Lagrangian's profits and reduced weights. Steps are combined by the reflected Halpern
//! iteration, which restarts with each epoch. An area needs a variable y only if it is in a cut. For any other,
//! the cap λᵢ ≤ wᵢ does the same.

use trunkline_run::{Run, Stopped};

use super::instance::Instance;
use super::lagrangian::{Rows, SubproblemSolution};

/// Of PDHG.
struct Parameters {
    /// Epoch n has epoch_length + epoch_growth · n iterations.
    epoch_length: usize,
    /// Later epochs are longer, which the last digits need.
    epoch_growth: usize,
    /// A site is active if it is partly open, or if pⱼ ≥ this · min(slot_multiplier, first_out).
    active_profit_share: f64,
    /// It then takes part in this many epochs.
    tenure_epochs: u8,
    /// A required area's multiplier has far to go, so this · last_in is added to its scale.
    required_boost: f64,
    /// An area's row has the scale this · wᵢ. Larger scales make multipliers move faster, and openings slower.
    area_scale: f64,
    /// A cut's row has the scale this · the least weight of its areas.
    cut_scale: f64,
}

const PARAMETERS: Parameters = Parameters {
    epoch_length: 40,
    epoch_growth: 5,
    active_profit_share: 0.9,
    tenure_epochs: 3,
    required_boost: 0.1,
    area_scale: 0.7,
    cut_scale: 0.3,
};

/// How exactly the openings must sum to the number of slots.
const SLOT_TOLERANCE: f64 = 1e-9;
const MAX_NEWTON_STEPS: u32 = 50;

pub struct Relaxation<'a> {
    pub rows: Rows<'a>,
    /// For each site, from 0 to 1.
    pub openings: Vec<f64>,
    /// For each row.
    pub multipliers: Vec<f64>,
    /// At the present multipliers.
    pub lagrangian: SubproblemSolution,
    /// The areas whose cover is a variable.
    corners: Vec<usize>,
    /// For each area, from 0 to 1. Only those of corners ever differ from 1.
    covers: Vec<f64>,
    lowest_bound: f64,
    /// For each site, for how many more epochs it takes part in the iteration.
    tenures: Vec<u8>,
    /// The multiplier of Σ x = slots.
    slot_multiplier: f64,
    epochs: usize,
    pub work: u64,
}

/// The sites that take part in one epoch, and step sizes that are safe for them.
struct StepSizes {
    sites: Vec<u32>,
    of_sites: Vec<f64>,
    of_covers: Vec<f64>,
    of_rows: Vec<f64>,
    multiplier_caps: Vec<f64>,
}

/// The variables of one epoch. The openings are those of the sites that take part.
#[derive(Clone)]
struct Iterate {
    openings: Vec<f64>,
    covers: Vec<f64>,
    multipliers: Vec<f64>,
}

/// z ← old · z + reflected · (2z⁺ − z) + anchor · z₀, where z⁺ is the PDHG step and z₀ the epoch's start.
#[derive(Clone, Copy)]
struct HalpernWeights {
    old: f64,
    reflected: f64,
    anchor: f64,
}

impl HalpernWeights {
    /// Halfway to the reflection is the step itself, which is within all bounds.
    const PLAIN_STEP: Self = Self { old: 0.5, reflected: 0.5, anchor: 0.0 };

    /// Iteration k gives the anchor the weight 1 / (k + 1).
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

    /// `multipliers` are those of the areas. The cuts bring their own.
    pub fn warm(rows: Rows<'a>, openings: Vec<f64>, mut multipliers: Vec<f64>) -> Self {
        let instance = rows.instance;
        multipliers.extend(rows.cuts.iter().map(|cut| cut.multiplier));
        let mut corners: Vec<_> =
            rows.cuts.iter().flat_map(|cut| cut.areas).map(|area| area as usize).collect();
        corners.retain(|&area| !rows.required[area]);
        corners.sort_unstable();
        corners.dedup();
        let (activities, mut covers) = (rows.activities(&openings), vec![1.0; instance.weights.len()]);
        corners.iter().for_each(|&area| covers[area] = activities[area].min(1.0));
        let lagrangian = rows.solve_subproblem(&multipliers);
        let all_weight = instance.fixed_weight + instance.weights.iter().sum::<f64>();
        Self {
            lowest_bound: lagrangian.bound.min(all_weight),
            slot_multiplier: lagrangian.first_out,
            tenures: vec![0; openings.len()],
            epochs: 0,
            work: instance.size(),
            rows,
            openings,
            multipliers,
            lagrangian,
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
        let (instance, activities) = (self.rows.instance, self.rows.activities(&self.openings));
        let mut value = instance.fixed_weight;
        for (area, &weight) in instance.weights.iter().enumerate() {
            value += weight - (1.0 - activities[area]).max(0.0) * weight.max(self.multipliers[area]);
        }
        for (row, cut) in self.rows.cuts() {
            let covered: f64 = cut.areas.iter().map(|&area| activities[area as usize].min(1.0)).sum();
            value -= (covered - 1.0 - activities[row]).max(0.0) * self.multipliers[row];
        }
        value
    }

    pub async fn run_epoch(&mut self, run: &Run) -> Result<(), Stopped> {
        let sites = self.choose_sites();
        let steps = self.choose_steps(sites);
        let anchor = Iterate {
            openings: steps.sites.iter().map(|&site| self.openings[site as usize]).collect(),
            covers: self.covers.clone(),
            multipliers: self.multipliers.clone(),
        };
        let mut iterate = anchor.clone();
        let mut violations = vec![0.0; self.multipliers.len()];
        self.epochs += 1;
        let length = PARAMETERS.epoch_length + PARAMETERS.epoch_growth * self.epochs;
        for iteration in 1..=length {
            let halpern = if iteration == length {
                HalpernWeights::PLAIN_STEP
            } else {
                HalpernWeights::halpern(iteration)
            };
            self.step_covers(&steps, &mut iterate, &anchor, halpern, &mut violations);
            self.step_openings(&steps, &mut iterate, &anchor, halpern, &mut violations);
            step_multipliers(&steps, &mut iterate, &anchor, halpern, &violations);
            run.checkpoint().await?;
        }

        for (&site, opening) in steps.sites.iter().zip(iterate.openings) {
            self.openings[site as usize] = opening;
        }
        self.covers = iterate.covers;
        self.multipliers = iterate.multipliers.into_iter().map(|multiplier| multiplier.max(0.0)).collect();
        self.lagrangian = self.rows.solve_subproblem(&self.multipliers);
        self.lowest_bound = self.lowest_bound.min(self.lagrangian.bound);
        let pairs: usize = steps.sites.iter().map(|&site| self.rows.of_sites().get(site).len()).sum();
        let iteration_work = pairs + 8 * steps.sites.len() + 2 * violations.len();
        self.work += self.rows.instance.size() + length as u64 * iteration_work as u64;
        Ok(())
    }

    /// The step in y. Sets each row's violation to its part in y: yᵢ for an area, and Σ yᵢ − 1 for a cut.
    fn step_covers(
        &self,
        steps: &StepSizes,
        iterate: &mut Iterate,
        anchor: &Iterate,
        halpern: HalpernWeights,
        violations: &mut [f64],
    ) {
        // The areas' entries first collect the multipliers of their cuts.
        self.corners.iter().for_each(|&area| violations[area] = 0.0);
        for (row, cut) in self.rows.cuts() {
            cut.areas.iter().for_each(|&area| violations[area as usize] += iterate.multipliers[row]);
        }
        let reduced_weight =
            |&area: &usize| self.rows.instance.weights[area] - iterate.multipliers[area] - violations[area];
        let reduced_weight: Vec<_> = self.corners.iter().map(reduced_weight).collect();
        violations.fill(1.0);
        for ((&area, reduced_weight), step) in self.corners.iter().zip(reduced_weight).zip(&steps.of_covers) {
            let stepped = clip(iterate.covers[area] + step * reduced_weight, 1.0);
            violations[area] = halpern.apply(&mut iterate.covers[area], stepped, anchor.covers[area]);
        }
        for (row, cut) in self.rows.cuts() {
            violations[row] = cut.areas.iter().map(|&area| violations[area as usize]).sum::<f64>() - 1.0;
        }
    }

    /// The step in x. Subtracts the reflected openings from their rows' violations.
    fn step_openings(
        &mut self,
        steps: &StepSizes,
        iterate: &mut Iterate,
        anchor: &Iterate,
        halpern: HalpernWeights,
        violations: &mut [f64],
    ) {
        let rows_of = self.rows.of_sites();
        let sites = steps.sites.iter().zip(&steps.of_sites).zip(&iterate.openings);
        let targets: Vec<_> = sites
            .map(|((&site, step), opening)| opening + step * rows_of.sum(site, &iterate.multipliers))
            .collect();
        self.slot_multiplier =
            projection_multiplier(&targets, &steps.of_sites, self.rows.instance.slots, self.slot_multiplier);
        for (index, &site) in steps.sites.iter().enumerate() {
            let stepped = clip(targets[index] - steps.of_sites[index] * self.slot_multiplier, 1.0);
            let reflected = halpern.apply(&mut iterate.openings[index], stepped, anchor.openings[index]);
            if reflected != 0.0 {
                rows_of.indices(site).for_each(|row| violations[row] -= reflected);
            }
        }
    }

    /// The active set. Leaving the other sites out makes steps cheaper and longer.
    fn choose_sites(&mut self) -> Vec<u32> {
        let min_profit = PARAMETERS.active_profit_share * self.slot_multiplier.min(self.lagrangian.first_out);
        for (site, tenure) in self.tenures.iter_mut().enumerate() {
            let promising = self.openings[site] > 0.0 || self.lagrangian.profits[site] >= min_profit;
            *tenure = if promising { PARAMETERS.tenure_epochs } else { tenure.saturating_sub(1) };
        }
        self.rows.instance.sites().filter(|&site| self.tenures[site as usize] > 0).collect()
    }

    /// Diagonal preconditioning (Pock and Chambolle 2011), with each row scaled by about the multiplier that it
    /// may reach. A row has σ = its scale / its number of active terms, and a variable τ = 1 / Σ scales of its
    /// rows.
    fn choose_steps(&self, sites: Vec<u32>) -> StepSizes {
        let (rows, instance) = (&self.rows, self.rows.instance);
        let mut scales: Vec<_> =
            instance.weights.iter().map(|weight| PARAMETERS.area_scale * weight).collect();
        let mut multiplier_caps = instance.weights.clone();
        for area in (0..scales.len()).filter(|&area| rows.required[area]) {
            scales[area] += PARAMETERS.required_boost * self.lagrangian.last_in;
            multiplier_caps[area] = f64::INFINITY;
        }
        let mut degrees = vec![0; scales.len()];
        self.corners.iter().for_each(|&area| degrees[area] = 1);
        let mut cover_scales = scales.clone();
        for cut in &rows.cuts {
            let scale = PARAMETERS.cut_scale * cut.least_weight(instance);
            cut.areas.iter().for_each(|&area| cover_scales[area as usize] += scale);
            scales.push(scale);
            multiplier_caps.push(f64::INFINITY);
            degrees.push(cut.areas.len() as u32);
        }
        sites.iter().flat_map(|&site| rows.of_sites().indices(site)).for_each(|row| degrees[row] += 1);
        let least_scale = scales.iter().copied().fold(f64::INFINITY, f64::min);
        StepSizes {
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
            multiplier_caps,
            sites,
        }
    }
}

fn step_multipliers(
    steps: &StepSizes,
    iterate: &mut Iterate,
    anchor: &Iterate,
    halpern: HalpernWeights,
    violations: &[f64],
) {
    let limits = steps.of_rows.iter().zip(&steps.multiplier_caps);
    let multipliers = iterate.multipliers.iter_mut().zip(&anchor.multipliers);
    for (((multiplier, &anchor), (step, &cap)), violation) in multipliers.zip(limits).zip(violations) {
        halpern.apply(multiplier, clip(*multiplier + step * violation, cap), anchor);
    }
}

/// Into the range from 0 to `cap`, in a form that compiles to vector instructions.
fn clip(value: f64, cap: f64) -> f64 {
    let floored = if value > 0.0 { value } else { 0.0 };
    if floored < cap { floored } else { cap }
}

/// The ν with Σ clip(targetⱼ − stepⱼ · ν, 0, 1) = slots, by Newton's method from `guess`, kept within a bracket.
fn projection_multiplier(targets: &[f64], steps: &[f64], slots: usize, guess: f64) -> f64 {
    let (mut low, mut high, mut multiplier) = (f64::NEG_INFINITY, f64::INFINITY, guess);
    for _ in 0..MAX_NEWTON_STEPS {
        let (mut excess, mut slope) = (-(slots as f64), 0.0);
        for (target, step) in targets.iter().zip(steps) {
            let opening = target - step * multiplier;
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
        *(if excess > 0.0 { &mut low } else { &mut high }) = multiplier;
        multiplier += excess / slope;
        if !(low < multiplier && multiplier < high) {
            let sites = || targets.iter().zip(steps);
            low = low.max(sites().map(|(target, step)| (target - 1.0) / step).fold(f64::INFINITY, f64::min));
            high = high.min(sites().map(|(target, step)| target / step).fold(f64::NEG_INFINITY, f64::max));
            multiplier = low.midpoint(high);
        }
    }
    multiplier
}
