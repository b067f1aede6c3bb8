//! The bound: the highest of the split-flow optima of all periods and failures.
//!
//! Any routing's peak caps the optimum of its period and failure. So they are solved from the highest cap down, and
//! most need no solve at all.

use trunkline_run::Stopped;
use trunkline_run::order::Order;

use super::Step;
use super::network::Network;
use super::split_flow::{SplitFlow, TOLERANCE};
use super::states::Peaks;

/// A trace names the arcs with at least this share of the greatest weight.
const TOLD_WEIGHT: f64 = 0.2;

pub struct Bound<'a> {
    network: &'a Network<'a>,
    /// In the order of [`Peaks::all`]. 0 for one that is done with.
    caps: Vec<f64>,
    /// The one in hand, with its place.
    current: Option<(usize, SplitFlow<'a>)>,
}

impl<'a> Bound<'a> {
    pub fn new(network: &'a Network<'a>, peaks: &Peaks) -> Self {
        Self { network, caps: peaks.all.clone(), current: None }
    }

    pub fn cap(&mut self, peaks: &Peaks) {
        self.caps.iter_mut().zip(&peaks.all).for_each(|(cap, &peak)| *cap = cap.min(peak));
    }

    /// Goes on for about this much work, or until the bound is exact.
    pub async fn advance(&mut self, mut work: u64) -> Result<(), Stopped> {
        let (network, search, periods) = (self.network, self.network.search, self.network.plan.periods);
        let case_at = |place: usize| (network.failure_at(place / periods), place % periods);
        let is_open = |cap: f64| cap > search.bound().unwrap_or_default() * (1.0 + TOLERANCE);
        while work > 0 {
            let next = || {
                let place = (0..self.caps.len()).max_by(|&a, &b| self.caps[a].total_cmp(&self.caps[b]))?;
                let (failure, period) = case_at(place);
                is_open(self.caps[place]).then(|| (place, SplitFlow::new(network, failure, period)))
            };
            let Some((place, mut flow)) = self.current.take().or_else(next) else { break };
            let (known, mut goes_on) = (search.bound().unwrap_or_default(), true);
            while goes_on && work > 0 {
                goes_on = flow.advance().await? && is_open(flow.upper.min(self.caps[place]));
                work = work.saturating_sub(std::mem::take(&mut flow.work));
                // A trace tells only where each stretch of work ends.
                if !search.run.is_recorded() {
                    search.prove(flow.lower);
                }
            }
            if flow.lower > known {
                let (failure, period) = case_at(place);
                search.trace(|| Step::Relax {
                    failure,
                    period,
                    arcs: heaviest(&flow.best_weights),
                    bound: flow.lower,
                });
                search.prove(flow.lower);
            }
            if goes_on {
                self.current = Some((place, flow));
            } else {
                self.caps[place] = 0.0;
            }
        }
        search.checkpoint().await
    }
}

/// The heaviest first.
fn heaviest(weights: &[f64]) -> Vec<usize> {
    let least = TOLD_WEIGHT * weights.iter().copied().fold(0.0, f64::max);
    let mut arcs = Vec::from_iter((0..weights.len()).filter(|&arc| weights[arc] >= least));
    arcs.order_by(|&a, &b| weights[b].total_cmp(&weights[a]));
    arcs
}
