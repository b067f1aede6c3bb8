//! Checks a design, and simulates its metrics with nothing failed and under each failure.

mod routers;

use std::rc::Rc;

pub use routers::{Routers, Routes, State};
use trunkline_core::contract::{Violation, counted};

use crate::{Design, Igp, Peak, Survey};

/// A failure that adds a smaller share of an arc's bandwidth adds only rounding errors.
const NOISE: f64 = 1e-12;
/// Of earlier surveys, and of their demands together. A curve of fewer changes takes one for each point.
const MAX_KEPT: usize = 24;
const MAX_KEPT_DEMANDS: usize = 4_000_000;

pub fn evaluate(plan: &Igp, design: &Design) -> Result<f64, Vec<Violation>> {
    let metrics = &design.metrics;
    let is_sound = |&(arc, metric): &(usize, u32)| arc < metrics.len() && metric > 0;
    if metrics.len() != plan.today.len() || !design.fewer.iter().flatten().all(is_sound) {
        return Err(vec!["The design is for another plan.".to_owned()]);
    }
    let mut violations = Vec::new();
    for ((link, new), old) in plan.links.iter().zip(metrics.chunks(2)).zip(plan.today.chunks(2)) {
        let id = &link.id;
        if new.iter().any(|metric| !(1..=plan.max_metric).contains(metric)) {
            violations.push(format!("The metrics of link {id} must be from 1 to {}.", plan.max_metric));
        }
        if link.is_locked && new != old {
            violations.push(format!("Link {id} is locked, but its metrics are not today's."));
        }
        if plan.symmetric && new[0] != new[1] {
            violations
                .push(format!("The metrics must be symmetric, but link {id} has {} and {}.", new[0], new[1]));
        }
    }
    let changes = count_changes(plan, metrics);
    if let Some(most) = plan.max_changes.filter(|&most| changes > most) {
        let changes = counted(changes, ["metric", "metrics"]);
        violations.push(format!("The design changes {changes}, and max_changes is {most}."));
    }
    if violations.is_empty() { Ok(highest(plan, &survey(plan, metrics).worst)) } else { Err(violations) }
}

pub fn count_changes(plan: &Igp, metrics: &[u32]) -> usize {
    let on_link = |link: usize| {
        let differing =
            [2 * link, 2 * link + 1].into_iter().filter(|&arc| metrics[arc] != plan.today[arc]).count();
        if plan.symmetric { differing.min(1) } else { differing }
    };
    (0..plan.links.len()).map(on_link).sum()
}

pub fn utilisation(plan: &Igp, arc: usize, load: f64) -> f64 {
    load / plan.links[arc / 2].bandwidth
}

/// By arc.
pub fn utilisations<'a>(plan: &'a Igp, peaks: &'a [Peak]) -> impl Iterator<Item = f64> + 'a {
    peaks.iter().enumerate().map(|(arc, peak)| utilisation(plan, arc, peak.load))
}

pub fn highest(plan: &Igp, peaks: &[Peak]) -> f64 {
    utilisations(plan, peaks).fold(0.0, f64::max)
}

/// The first arc with the highest utilisation, if any has a load.
pub fn busiest(plan: &Igp, peaks: &[Peak]) -> Option<usize> {
    let top = highest(plan, peaks);
    utilisations(plan, peaks).position(|utilisation| utilisation == top && top > 0.0)
}

/// Under the failures that count in the objective.
pub fn survey(plan: &Igp, metrics: &[u32]) -> Rc<Survey> {
    survey_of(plan, metrics, false)
}

/// Under every failure or, in a plan that is too large for that, under those that count. `None` if none counts there.
pub fn widest_survey(plan: &Igp, metrics: &[u32]) -> Option<Rc<Survey>> {
    let is_any_tried = plan.tries_all_failures || plan.failures.iter().any(|failure| failure.is_planned_for);
    is_any_tried.then(|| survey_of(plan, metrics, plan.tries_all_failures))
}

fn survey_of(plan: &Igp, metrics: &[u32], is_of_all: bool) -> Rc<Survey> {
    let is_of_all = is_of_all || plan.failures.iter().all(|failure| failure.is_planned_for);
    let mut kept = plan.surveys.borrow_mut();
    let place = kept.iter().position(|survey| survey.is_of_all == is_of_all && survey.metrics == metrics);
    let survey = place
        .and_then(|place| kept.remove(place))
        .unwrap_or_else(|| Rc::new(simulate(plan, metrics, is_of_all)));
    kept.truncate(MAX_KEPT_DEMANDS / plan.demands.len().max(MAX_KEPT_DEMANDS / MAX_KEPT));
    kept.push_front(Rc::clone(&survey));
    survey
}

fn simulate(plan: &Igp, metrics: &[u32], is_of_all: bool) -> Survey {
    let routers = Routers::new(plan, metrics);
    let intact = &routers.state;
    let mut usual = vec![Peak::default(); plan.today.len()];
    let mut by_period = vec![0.0; plan.periods];
    raise(plan, intact, None, &mut usual, &mut by_period);
    let (mut worst, mut worst_by_period, mut cut_off) = (usual.clone(), by_period.clone(), 0.0_f64);
    let mut delays = Vec::from_iter(routers.delays().into_iter().map(|delay| [delay; 2]));
    for (index, failure) in
        plan.failures.iter().enumerate().filter(|(_, failure)| is_of_all || failure.is_planned_for)
    {
        let state = routers.after(&failure.links, &mut |demand, delay| {
            delays[demand][1] = delays[demand][1].max(delay.unwrap_or_default());
        });
        raise(plan, &state, Some(index), &mut worst, &mut worst_by_period);
        cut_off = state
            .cut_off
            .iter()
            .zip(&intact.cut_off)
            .map(|(now, before)| now - before)
            .fold(cut_off, f64::max);
    }
    let by_period = by_period.into_iter().zip(worst_by_period).map(Into::into).collect();
    let unrouted = intact.cut_off.iter().copied().fold(0.0, f64::max);
    Survey { metrics: metrics.to_vec(), is_of_all, usual, worst, by_period, delays, unrouted, cut_off }
}

/// By arc, over the periods of one state.
pub fn peaks_in(plan: &Igp, state: &State) -> Vec<Peak> {
    let mut peaks = vec![Peak::default(); plan.today.len()];
    raise(plan, state, None, &mut peaks, &mut vec![0.0; plan.periods]);
    peaks
}

/// The designs with fewer changes, from the fewest up, each with its peak. One that does not better the last is left out.
pub fn curve(plan: &Igp, design: &Design) -> Vec<(Vec<u32>, f64)> {
    let with = |changes: &Vec<(usize, u32)>| {
        let mut metrics = plan.today.clone();
        changes.iter().for_each(|&(arc, metric)| metrics[arc] = metric);
        metrics
    };
    let (mut points, most) = (Vec::<(Vec<u32>, f64)>::new(), count_changes(plan, &design.metrics));
    let fewer = [plan.today.clone()].into_iter().chain(design.fewer.iter().map(with));
    for metrics in fewer.filter(|metrics| count_changes(plan, metrics) < most) {
        let Ok(peak) = evaluate(plan, &metrics.clone().into()) else { continue };
        if points.last().is_none_or(|(last, lowest)| {
            peak < *lowest && count_changes(plan, last) < count_changes(plan, &metrics)
        }) {
            points.push((metrics, peak));
        }
    }
    points.push((design.metrics.clone(), highest(plan, &survey(plan, &design.metrics).worst)));
    points
}

fn raise(plan: &Igp, state: &State, failure: Option<usize>, peaks: &mut [Peak], by_period: &mut [f64]) {
    for (arc, (peak, loads)) in peaks.iter_mut().zip(state.loads.chunks(plan.periods)).enumerate() {
        for (period, &load) in loads.iter().enumerate() {
            if utilisation(plan, arc, load - peak.load) > if failure.is_some() { NOISE } else { 0.0 } {
                *peak = Peak { load, period, failure };
            }
            by_period[period] = by_period[period].max(utilisation(plan, arc, load));
        }
    }
}
