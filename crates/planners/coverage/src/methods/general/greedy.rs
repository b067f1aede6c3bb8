//! Year by year, opens the site that adds most for its cost.

use trunkline_core::contract::Search;
use trunkline_core::graph::Frontier;
use trunkline_run::{Run, Stopped};

use super::layout::Layout;
use super::neighbours::Neighbours;
use super::schedule::Schedule;
use super::service::Care;
use crate::Coverage;
use crate::methods::Step;

/// Of the loss. A smaller gain is the drift of the running sums.
const MIN_GAIN: f64 = 1e-12;

/// Each site's year. It keeps as much of the `draft` as the limits allow, in that order.
pub async fn build(
    layout: &Layout,
    draft: &[(u32, u8)],
    neighbours: &mut Neighbours<'_>,
    tracer: Option<&Search<Coverage>>,
    run: &Run,
) -> Result<Vec<u8>, Stopped> {
    let mut years = Vec::from_iter(layout.windows.iter().map(|&[_, last]| last));
    let spent_by = |year| {
        years.iter().zip(&layout.costs).filter(|&(&built, _)| built <= year).map(|(_, cost)| cost).sum()
    };
    let mut spent: Vec<f64> = (0..layout.never()).map(spent_by).collect();
    for &(site, year) in draft {
        let (site, cost) = (site as usize, layout.costs[site as usize]);
        let earlier = usize::from(year.max(layout.windows[site][0]))..years[site].into();
        if !earlier.is_empty() && earlier.clone().all(|year| spent[year] + cost <= layout.limits[year]) {
            years[site] = earlier.start as u8;
            spent[earlier].iter_mut().for_each(|spent| *spent += cost);
        }
    }
    let mut schedule = Schedule::new(layout, &years, Care::Rough);
    for year in 0..layout.never() {
        Year::new(&mut schedule, year).fill(neighbours, tracer, run).await?;
    }
    Ok(schedule.years)
}

struct Year<'s, 'a> {
    schedule: &'s mut Schedule<'a>,
    year: u8,
    /// By area, the sites that reach it in this year.
    counts: Vec<usize>,
}

impl<'s, 'a> Year<'s, 'a> {
    fn new(schedule: &'s mut Schedule<'a>, year: u8) -> Self {
        let (layout, mut counts) = (schedule.layout, vec![0; schedule.layout.weights.len()]);
        let open = layout.sites().filter(|&site| schedule.years[site as usize] <= year);
        open.flat_map(|site| layout.areas_of.indices(site)).for_each(|area| counts[area] += 1);
        Self { schedule, year, counts }
    }

    /// Gains fall as sites open, so most can wait to be renewed until they lead. Only a further cover makes them rise.
    async fn fill(
        &mut self,
        neighbours: &mut Neighbours<'_>,
        tracer: Option<&Search<Coverage>>,
        run: &Run,
    ) -> Result<(), Stopped> {
        let (layout, year, mut queue) = (self.schedule.layout, self.year, Frontier::default());
        layout.sites().for_each(|site| queue.push(f64::NEG_INFINITY, site));
        while let Some((_, site)) =
            queue.pop().filter(|_| layout.target.is_none() || !self.schedule.is_feasible())
        {
            if !self.schedule.affords(site, year) {
                continue;
            }
            let before = self.schedule.loss();
            self.schedule.apply(&[(site, year)]);
            let gain = before - self.schedule.loss() + self.promise(site);
            let is_useful = gain > MIN_GAIN * before.abs();
            let key = if is_useful { -gain / layout.costs[site as usize] } else { 0.0 };
            if !is_useful && !layout.is_count {
                self.schedule.undo();
            } else if key > queue.least_key() {
                self.schedule.undo();
                queue.push(key, site);
            } else {
                layout.areas_of.indices(site).for_each(|area| self.counts[area] += 1);
                if layout.min_cover > 1 {
                    neighbours.of(site).iter().for_each(|&other| queue.push(f64::NEG_INFINITY, other));
                }
                tracer.inspect(|search| {
                    let site = site as usize;
                    search.trace_change(|| {
                        (Step::Open { site, year: year.into() }, vec![(site, f64::from(year + 1))])
                    });
                });
            }
            run.spend(std::mem::take(&mut self.schedule.work)).await?;
        }
        Ok(())
    }

    /// A site gets its share of the areas that still need further sites after it.
    fn promise(&self, site: u32) -> f64 {
        let layout = self.schedule.layout;
        if layout.min_cover == 1 {
            return 0.0;
        }
        let short = layout.areas_of.indices(site).filter(|&area| self.counts[area] + 1 < layout.min_cover);
        let share = short.map(|area| layout.weights[area]).sum::<f64>() / layout.min_cover as f64;
        share.min(layout.capacities[site as usize].max(share * f64::EPSILON.sqrt()))
            * f64::from(layout.never() - self.year)
    }
}
