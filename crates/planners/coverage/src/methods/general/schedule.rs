//! A design in the making: each site's year, with what that spends and achieves. It may break the limits.

use trunkline_core::contract::Search;

use super::layout::Layout;
use super::service::{self, Care, Service};
use crate::Coverage;

/// A site, and its new year.
pub type Change = (u32, u8);

pub struct Schedule<'a> {
    pub layout: &'a Layout,
    /// By site.
    pub years: Vec<u8>,
    /// The sites that open in some year, and whose locks leave a choice.
    pub movable: Vec<u32>,
    /// By year, all that is spent up to it.
    pub spent: Vec<f64>,
    /// Since it was last taken.
    pub work: u64,
    services: Vec<Box<dyn Service + 'a>>,
    /// The last changes with the years before them, and what was spent then.
    before: Vec<Change>,
    spent_before: Vec<f64>,
    /// The sites that close and open in one year.
    turnover: [Vec<u32>; 2],
}

impl<'a> Schedule<'a> {
    pub fn new(layout: &'a Layout, years: &[u8], care: Care) -> Self {
        let mut schedule = Self {
            layout,
            years: vec![layout.never(); years.len()],
            movable: Vec::new(),
            spent: vec![0.0; layout.limits.len()],
            work: 0,
            services: layout.limits.iter().map(|_| service::of(layout, care)).collect(),
            before: Vec::new(),
            spent_before: Vec::new(),
            turnover: Default::default(),
        };
        schedule.apply(&Vec::from_iter(
            (0..).zip(years.iter().copied()).filter(|&(_, year)| year < layout.never()),
        ));
        schedule.settle();
        schedule
    }

    /// No site may come twice.
    pub fn apply(&mut self, changes: &[Change]) {
        self.spent_before.clone_from(&self.spent);
        self.before.clear();
        for &(site, year) in changes {
            self.before.push((site, self.years[site as usize]));
            self.set_year(site, year);
        }
        for year in 0..self.services.len() {
            if self.find_turnover(year) {
                let ([closed, opened], costs) = (&self.turnover, &self.layout.costs);
                let [saved, paid] =
                    [closed, opened].map(|sites| sites.iter().map(|&site| costs[site as usize]).sum::<f64>());
                self.spent[year] += paid - saved;
                self.work += 50 + self.services[year].change(closed, opened);
            }
        }
    }

    /// Takes back what was last applied.
    pub fn undo(&mut self) {
        for year in 0..self.services.len() {
            if self.find_turnover(year) {
                self.services[year].undo(&self.turnover[0], &self.turnover[1]);
            }
        }
        while let Some((site, year)) = self.before.pop() {
            self.set_year(site, year);
        }
        self.spent.clone_from(&self.spent_before);
    }

    /// Makes the figures exact. What was applied before can no longer be taken back.
    pub fn settle(&mut self) {
        for (year, service) in (0..).zip(&mut self.services) {
            self.work += service.settle() + self.years.len() as u64;
            let built = self.years.iter().zip(&self.layout.costs).filter(|&(&built, _)| built <= year);
            self.spent[usize::from(year)] = built.map(|(_, cost)| cost).sum();
        }
    }

    /// Of the service, over all years.
    pub fn loss(&self) -> f64 {
        self.services.iter().map(|service| service.loss()).sum()
    }

    /// The objective, such that lower is better.
    pub fn score(&self) -> f64 {
        if self.layout.target.is_some() { self.spent[0] } else { self.loss() }
    }

    /// By how much a year passes its limit, or falls short of the target.
    pub fn excess(&self, year: usize) -> f64 {
        self.layout
            .target
            .map_or(self.spent[year] - self.layout.limits[year], |target| target + self.loss())
            .max(0.0)
    }

    pub fn is_feasible(&self) -> bool {
        (0..self.spent.len()).all(|year| self.excess(year) == 0.0)
    }

    /// Whether the site could open earlier, in this year.
    pub fn affords(&self, site: u32, year: u8) -> bool {
        let (layout, present) = (self.layout, self.years[site as usize]);
        let fits = |year: usize| self.spent[year] + layout.costs[site as usize] <= layout.limits[year];
        (layout.windows[site as usize][0]..present).contains(&year) && (year.into()..present.into()).all(fits)
    }

    fn set_year(&mut self, site: u32, year: u8) {
        let ([first, last], never) = (self.layout.windows[site as usize], self.layout.never());
        let before = std::mem::replace(&mut self.years[site as usize], year);
        if first < last && before == never && year < never {
            self.movable.push(site);
        } else if year == never
            && let Some(place) = self.movable.iter().rposition(|&other| other == site)
        {
            self.movable.swap_remove(place);
        }
    }

    /// Returns whether the last changes alter that year.
    fn find_turnover(&mut self, year: usize) -> bool {
        self.turnover.iter_mut().for_each(Vec::clear);
        for &(site, before) in &self.before {
            let [was_open, is_open] =
                [before, self.years[site as usize]].map(|built| usize::from(built) <= year);
            self.turnover[usize::from(is_open)].extend((was_open != is_open).then_some(site));
        }
        self.turnover.iter().any(|sites| !sites.is_empty())
    }
}

/// The running sums may be off by rounding, and the service may hide an unserved area, so the evaluator decides.
pub fn offer(layout: &Layout, years: &[u8], search: &Search<Coverage>) {
    let design = layout.design(years);
    if search.price(&design).is_some() {
        search.offer(design);
    }
}
