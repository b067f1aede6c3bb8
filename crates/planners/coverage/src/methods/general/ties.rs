//! Among designs that are equally good, one with shorter distances and no idle site.
//!
//! It exchanges one site at a time, and keeps an exchange that loses no cover, costs no more, and brings the covered
//! areas nearer to their nearest open sites. It runs after the search has ended, so its work is capped.

use trunkline_core::contract::Search;

use super::layout::Layout;
use super::schedule::Schedule;
use super::service::Care;
use crate::Coverage;
use crate::methods::areas_by_site;
use crate::methods::reach::distances_to;

/// About a tenth of a second.
const MAX_WORK: u64 = 100_000_000;
/// Of measuring one pair.
const PAIR_WORK: u64 = 40;
/// Every closed site is tried for every open one, if that takes no more pairs than this.
const MAX_PAIRS_FOR_ALL: usize = 2_000_000;
/// Of a loss or a distance. A smaller change is rounding.
const NOISE: f64 = 1e-12;

pub fn break_ties(plan: &Coverage, search: &Search<Coverage>) {
    let Some(design) = search.best().filter(|_| !plan.is_median) else { return };
    let has_distances = plan.sites.iter().any(|site| site.position.is_some() || !site.distances.is_empty());
    let Some(areas_of) = areas_by_site(plan).filter(|_| has_distances || !plan.is_plain()) else { return };
    let layout = &Layout::of_cover(plan, areas_of);
    let mut schedule = Schedule::new(layout, &layout.years_in(&design), Care::Full);
    if !layout.is_count {
        shed(&mut schedule);
    }
    if has_distances {
        Nearness::new(plan, &schedule).shorten(&mut schedule);
    }
    let revised = layout.design(&schedule.years);
    if revised != *design && search.price(&revised).is_some() {
        search.revise(revised);
    }
}

/// Puts off each site for as long as that loses nothing.
fn shed(schedule: &mut Schedule) {
    let layout = schedule.layout;
    for site in schedule.movable.clone() {
        while schedule.years[site as usize] < layout.windows[site as usize][1] && schedule.work < MAX_WORK {
            let before = schedule.loss();
            schedule.apply(&[(site, schedule.years[site as usize] + 1)]);
            if schedule.loss() > before + NOISE * before.abs() {
                schedule.undo();
                break;
            }
        }
    }
}

/// The distances in the last year.
struct Nearness<'a> {
    plan: &'a Coverage,
    layout: &'a Layout,
    /// By site, to its areas, once they are measured.
    distances: Vec<Option<Vec<f64>>>,
    /// By area, its open sites and how far they are.
    open: Vec<Vec<(u32, f64)>>,
    /// Weight times distance, over the areas that count.
    total: f64,
    work: u64,
}

impl<'a> Nearness<'a> {
    fn new(plan: &'a Coverage, schedule: &Schedule<'a>) -> Self {
        let layout = schedule.layout;
        let (distances, open) = (vec![None; layout.costs.len()], vec![Vec::new(); layout.weights.len()]);
        let mut nearness = Self { plan, layout, distances, open, total: 0.0, work: 0 };
        layout
            .sites()
            .filter(|&site| schedule.years[site as usize] < layout.never())
            .for_each(|site| nearness.toggle(site));
        nearness
    }

    /// Opens a closed site, or closes an open one.
    fn toggle(&mut self, site: u32) {
        let (layout, areas) = (self.layout, self.layout.areas_of.get(site));
        let distances = self.distances[site as usize]
            .get_or_insert_with(|| distances_to(self.plan, site as usize, areas));
        for (&area, &distance) in areas.iter().zip(&*distances) {
            let nearest = |open: &[(u32, f64)]| {
                let least = open.iter().map(|entry| entry.1).fold(f64::INFINITY, f64::min);
                if open.len() >= layout.min_cover && least.is_finite() { least } else { 0.0 }
            };
            let open = &mut self.open[area as usize];
            let before = nearest(open);
            match open.iter().position(|entry| entry.0 == site) {
                Some(place) => _ = open.swap_remove(place),
                None => open.push((site, distance)),
            }
            self.total += layout.weights[area as usize] * (nearest(open) - before);
        }
        self.work += PAIR_WORK * areas.len() as u64;
    }

    fn shorten(&mut self, schedule: &mut Schedule) {
        let mut is_shorter = true;
        while std::mem::take(&mut is_shorter) {
            for mut site in schedule.movable.clone() {
                for other in self.rivals(site, schedule.movable.len()) {
                    if self.work + schedule.work > MAX_WORK {
                        return;
                    }
                    if self.exchange(site, other, schedule) {
                        (site, is_shorter) = (other, true);
                    }
                }
            }
        }
    }

    /// In a large plan, only the sites that reach the heaviest area for which this one is needed.
    fn rivals(&self, site: u32, open: usize) -> Vec<u32> {
        let layout = self.layout;
        let needed = layout.areas_of.indices(site).filter(|&area| self.open[area].len() == layout.min_cover);
        match needed.max_by(|&a, &b| layout.weights[a].total_cmp(&layout.weights[b])) {
            Some(area) if open.saturating_mul(layout.areas_of.item_count()) > MAX_PAIRS_FOR_ALL => {
                layout.sites_of.get(area as u32).to_vec()
            }
            _ => layout.sites().collect(),
        }
    }

    /// Returns whether it is kept.
    fn exchange(&mut self, site: u32, other: u32, schedule: &mut Schedule) -> bool {
        let (layout, never) = (self.layout, self.layout.never());
        let is_free = [site, other].iter().all(|&site| layout.windows[site as usize] == [0, never]);
        if !is_free
            || schedule.years[other as usize] < never
            || layout.costs[other as usize] > layout.costs[site as usize]
        {
            return false;
        }
        let (loss, total) = (schedule.loss(), self.total);
        schedule.apply(&[(other, schedule.years[site as usize]), (site, never)]);
        if schedule.loss() <= loss + NOISE * loss.abs() {
            [other, site].into_iter().for_each(|site| self.toggle(site));
            if self.total < total - NOISE * total.abs() {
                return true;
            }
            [other, site].into_iter().for_each(|site| self.toggle(site));
            self.total = total;
        }
        schedule.undo();
        false
    }
}
