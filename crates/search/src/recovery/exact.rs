//! Closes the gap between a placement and its bound, with the cheapest program that can.

use trunkline_run::{Run, Stopped};

use super::packing::{Packing, Placement};
use super::{arcs, paths};

/// The finest grain that is looked for, as parts of the smallest request.
const MAX_PARTS: u32 = 1000;
/// In grains: the error of a quotient that should be whole, and of a solver's bound.
const ROUNDING: f64 = 1e-9;
const BOUND_NOISE: f64 = 1e-4;

/// The best that is known about a packing. What was found before a run stops still stands.
pub struct Incumbent<'a> {
    pub packing: Packing<'a>,
    pub placement: Placement,
    pub lost: f64,
    pub least_lost: f64,
    /// Every loss is a whole multiple of this.
    grain: Option<f64>,
}

impl<'a> Incumbent<'a> {
    pub fn new(packing: Packing<'a>, placement: Placement) -> Self {
        Self { lost: packing.lost(&placement), packing, placement, least_lost: 0.0, grain: None }
    }

    pub fn offer(&mut self, placement: Placement) {
        let lost = self.packing.lost(&placement);
        if lost < self.lost {
            (self.lost, self.placement) = (lost, placement);
        }
    }

    pub fn prove(&mut self, bound: f64) {
        let rounded = self.grain.map_or(bound, |grain| (bound / grain - BOUND_NOISE).ceil() * grain);
        self.least_lost = self.least_lost.max(rounded);
    }

    pub fn is_within(&self, gap: f64) -> bool {
        self.lost <= self.least_lost + gap
    }

    /// Ends once the loss is within `gap` of its bound, or with the run.
    pub fn close(&mut self, gap: f64, run: &Run) {
        let residuals = self.packing.residuals.clone();
        self.round_residuals();
        _ = run.complete(self.solve(gap, run));
        self.packing.residuals = residuals;
    }

    async fn solve(&mut self, gap: f64, run: &Run) -> Result<(), Stopped> {
        run.checkpoint().await?;
        let generated = paths::relax(self, gap, run).await?;
        if self.packing.is_whole && !self.is_within(gap) {
            paths::choose(self, &generated, run).await?;
            if !self.is_within(gap) {
                arcs::solve(self, run).await;
            }
        }
        Ok(())
    }

    /// Whole requests cannot use the capacity that is left after a link's last whole grain.
    fn round_residuals(&mut self) {
        let Packing { residuals, requests, is_whole: true, noise, .. } = &mut self.packing else { return };
        let smallest = requests.iter().map(|request| request.amount).fold(f64::INFINITY, f64::min);
        let divides = |grain: &f64| {
            requests
                .iter()
                .map(|request| request.amount / grain)
                .all(|grains| (grains - grains.round()).abs() <= ROUNDING)
        };
        self.grain = (1..=MAX_PARTS).map(|parts| smallest / f64::from(parts)).find(divides);
        if let Some(grain) = self.grain {
            residuals.iter_mut().for_each(|residual| {
                residual.amount = ((residual.amount + *noise) / grain + ROUNDING).floor() * grain
            });
        }
    }

    /// What the objective of an integer program counts in. In grains, the solver can round its bounds.
    pub fn unit(&self) -> f64 {
        self.grain.unwrap_or_else(|| self.packing.mean_request())
    }
}
