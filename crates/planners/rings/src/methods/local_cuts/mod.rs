//! Local cuts: Fenchel cuts (Boyd 1994) from the convex hull of the whole sizes that meet a few cutset inequalities together.
//!
//! The relaxation lets several rings, each partly built, share a link that is only partly lit. For any weights `w ≥ 0`,
//! every design has `w · z ≥ min_p w · p`, over the [covers](cover) `p` of those cutsets. The weights that cut off a point
//! `z*` are the duals of `max Σ λ_p` subject to `Σ λ_p p ≤ z*`, if that optimum is below 1. It is solved by column generation.

mod cover;
mod regions;
#[cfg(test)]
mod tests;

use cover::{Covers, Row, Set};
use regions::Regions;
use trunkline_run::order::Order;
use trunkline_run::{Run, Stopped, work};
use trunkline_solver::lp::{Lp, LpStatus};
use trunkline_solver::model::{Constraint, Model, Sense, Variable};

use super::cuts::{built_column, link_column};
use super::cutsets::Cutset;
use super::paths::WHOLE;
use crate::Rings;

struct Parameters {
    /// Added to each coordinate of the point, so that those at 0 get no larger weights than they need.
    margin: f64,
    /// Separation fails once `Σ λ` is above this.
    max_packing: f64,
    /// It succeeds once no cover weighs less than this.
    min_weight: f64,
    max_rounds: usize,
    covers_per_round: usize,
    /// Smaller weights are noise.
    smallest_weight: f64,
}

const PARAMETERS: Parameters = Parameters {
    margin: 1e-3,
    max_packing: 0.98,
    min_weight: 0.99,
    max_rounds: 100,
    covers_per_round: 3,
    smallest_weight: 1e-6,
};

/// Where cuts are sought.
#[derive(Clone, Copy)]
pub struct Effort {
    /// In rings. With 0, each cutset is taken alone.
    pub region_size: f64,
    /// In units. A region is grown from each cutset with less slack.
    pub seed_slack: f64,
}

/// A solution of the relaxation.
struct Point<'a> {
    plan: &'a Rings,
    values: &'a [f64],
    /// By ring, the most that `built_r` could be.
    built: Vec<f64>,
}

impl<'a> Point<'a> {
    fn new(plan: &'a Rings, values: &'a [f64]) -> Self {
        let built = |ring: usize| {
            let links = plan.rings[ring].links.iter().map(|&link| values[link_column(plan, link)]);
            links.fold(values[ring].min(1.0), f64::min)
        };
        Self { plan, values, built: (0..plan.rings.len()).map(built).collect() }
    }
}

pub async fn separate(
    plan: &Rings,
    cutsets: &[Cutset],
    values: &[f64],
    effort: Effort,
    run: &Run,
) -> Result<Vec<Constraint>, Stopped> {
    let point = Point::new(plan, values);
    let (mut regions, mut cuts) = (Regions::new(cutsets, &point), Vec::new());
    for seed in regions.seeds(effort.seed_slack) {
        run.spend(work::visits(regions.count())).await?;
        cuts.extend(cut_off(&point, &regions.around(seed, effort.region_size), run).await?);
    }
    Ok(cuts)
}

fn sorted_set(items: impl Iterator<Item = usize>) -> Vec<usize> {
    let mut items = Vec::from_iter(items);
    items.order_by_key(|&item| item);
    items.dedup();
    items
}

async fn cut_off(point: &Point<'_>, cutsets: &[&Cutset], run: &Run) -> Result<Option<Constraint>, Stopped> {
    let Point { plan, values, built } = point;
    let rings = sorted_set(cutsets.iter().flat_map(|cutset| &cutset.rings).map(|&(ring, _)| ring));
    let links_of = |ring: usize| plan.rings[ring].links.iter().map(|&link| link_column(plan, link));
    // A weight on a link that is wholly lit would add as much to the point as to any cover.
    let links =
        sorted_set(rings.iter().flat_map(|&ring| links_of(ring)).filter(|&link| values[link] < 1.0 - WHOLE));
    if rings.is_empty() || rings.len().max(links.len()) > Set::BITS as usize {
        return Ok(None);
    }
    let row = |cutset: &&Cutset| {
        let place = |ring: usize| rings.partition_point(|&other| other < ring);
        Row::new(cutset.rings.iter().map(|&(ring, count)| (place(ring), count)), cutset.rhs)
    };
    let link_set = |&ring: &usize| {
        links_of(ring).filter_map(|link| links.binary_search(&link).ok()).fold(0, |set, link| set | 1 << link)
    };
    let covers = Covers::new(cutsets.iter().map(row).collect(), rings.iter().map(link_set).collect());
    let (columns, coordinates): (Vec<_>, Vec<_>) = (rings.iter())
        .map(|&ring| (built_column(plan, ring), built[ring]))
        // A weight on `built_r` makes the stronger cut, so the sizes are made to look a little larger.
        .chain(rings.iter().map(|&ring| (ring, values[ring] + PARAMETERS.margin / 2.0)))
        .chain(links.iter().map(|&link| (link, values[link])))
        .unzip();
    Ok(weigh(&covers, &coordinates, run).await?.map(|(weights, least)| {
        Constraint::at_least(columns.into_iter().zip(weights).filter(|&(_, weight)| weight > 0.0), least)
    }))
}

/// Weights under which every cover is heavier than the point, and the least weight of a cover.
async fn weigh(covers: &Covers, point: &[f64], run: &Run) -> Result<Option<(Vec<f64>, f64)>, Stopped> {
    let mut model = Model::new(Sense::Maximise);
    model
        .constraints
        .extend(point.iter().map(|value| Constraint::at_most([], value.max(0.0) + PARAMETERS.margin)));
    let mut packing = Lp::new(&model);
    // The first covers are those nearest the point.
    let mut weights = Vec::from_iter(point.iter().map(|value| (1.0 - value).max(0.0) * PARAMETERS.margin));
    for _ in 0..PARAMETERS.max_rounds {
        let found = covers.search(&weights);
        run.spend(work::visits(found.nodes * 10)).await?;
        if found.least_weight >= PARAMETERS.min_weight {
            return Ok(Some((weights, found.least_weight)));
        }
        let lightest = found.covers.iter().rev().take(PARAMETERS.covers_per_round);
        packing.add_columns(&Vec::from_iter(
            lightest.map(|cover| (Variable::continuous(1.0), covers.coordinates(cover))),
        ));
        if found.covers.is_empty()
            || packing.solve(run).await? != LpStatus::Optimal
            || packing.objective() > PARAMETERS.max_packing
        {
            break;
        }
        weights = packing.duals();
        weights
            .iter_mut()
            .filter(|weight| **weight < PARAMETERS.smallest_weight)
            .for_each(|weight| *weight = 0.0);
    }
    Ok(None)
}
