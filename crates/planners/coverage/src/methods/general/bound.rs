//! The Lagrangian bound, for any mix of rules.
//!
//! In each year, the share sᵢ of area i that is served has up to three rows, with k for `min_cover`:
//!
//! ```text
//! flow:    sᵢ ≤ Σⱼ zᵢⱼ                     where zᵢⱼ ≤ xⱼ is the share at site j, and Σᵢ wᵢ zᵢⱼ ≤ Cⱼ xⱼ
//! cover:   sᵢ ≤ Σⱼ xⱼ / k
//! further: sᵢ ≤ (Σⱼ xⱼ − xₑ) / (k − 1)     for any one of its sites e, since the others must do without it
//! ```
//!
//! They are relaxed with multipliers wᵢ λᵢ, wᵢ μᵢ and wᵢ νᵢ, where λᵢ + μᵢ + νᵢ ≤ 1. A site's profit pⱼ is then what
//! its xⱼ earns in those rows, with βⱼ Cⱼ + Σᵢ wᵢ max(0, λᵢ − dᵢⱼ − βⱼ) for its flows under any price βⱼ ≥ 0. So
//!
//! ```text
//! − weight served ≥ Σᵢ wᵢ (λᵢ + μᵢ + νᵢ − 1) − Σⱼ pⱼ xⱼ      with all dᵢⱼ = 0
//! total distance  ≥ Σᵢ wᵢ λᵢ − Σⱼ pⱼ xⱼ                      with λᵢ at most the distance of any site left out
//! ```
//!
//! Each year's limit on spending is relaxed too, and each site then takes the year that pays it best.

use trunkline_run::Stopped;
use trunkline_search::lagrangian::volume::{self, Volume};
use trunkline_search::lagrangian::{Domain, Evaluation, Subproblem};

use super::layout::{Layout, Window};

pub const VOLUME: volume::Parameters = volume::Parameters {
    averaging: 0.04,
    first_step_size: 0.1,
    min_step_size: 1e-4,
    max_step_size: 1.0,
    step_growth: 1.15,
    step_decay: 0.96,
    patience: 1,
};

/// A site's price βⱼ is renewed only if its profit comes to this share of what its cost is worth.
const COMPETITIVE: f64 = 0.85;
/// Times that each year's price of money is set, with the others held.
const SWEEPS: usize = 2;

#[derive(Clone, Copy, PartialEq)]
enum Row {
    Flow,
    Cover,
    Further,
}

/// A solution has each year's openings, and then for each year and area its Σ zᵢⱼ and its Σ xⱼ.
/// The multipliers run by year, then area, then row.
pub struct Relaxation<'a> {
    layout: &'a Layout,
    pub windows: Vec<Window>,
    /// By year and area, its site e.
    pub spared: Vec<u32>,
    /// At the multipliers of the best bound.
    pub best: Duals,
    newest: Duals,
    rows: Vec<Row>,
    /// Of a step in the multipliers.
    scale: f64,
    /// By year and site.
    site_prices: Vec<f64>,
    /// Distances for a plan that has none.
    zeros: Vec<f64>,
    items: Vec<Item>,
    work: u64,
}

/// What one subproblem gives beside its solution.
#[derive(Clone, Default)]
pub struct Duals {
    /// The bound on the loss, with the limits relaxed.
    value: f64,
    /// By year and site.
    pub profits: Vec<f64>,
    /// By year, what a unit of money is worth.
    money_prices: Vec<f64>,
}

/// Of a continuous knapsack: its worth for a unit of size, and its size.
type Item = (f64, f64);

/// The worth of the item that fills the room, and the share that fits of those with that worth.
/// It is 0 if all fit. Found by selection, in linear time.
fn critical(mut items: &mut [Item], mut room: f64) -> (f64, f64) {
    while !items.is_empty() {
        let pivot = items[items.len() / 2].0;
        let (mut above, mut next, mut below, mut sizes) = (0, 0, items.len(), [0.0; 2]);
        while next < below {
            let (worth, size) = items[next];
            if worth > pivot {
                items.swap(above, next);
                (above, next, sizes[0]) = (above + 1, next + 1, sizes[0] + size);
            } else if worth < pivot {
                below -= 1;
                items.swap(next, below);
            } else {
                (next, sizes[1]) = (next + 1, sizes[1] + size);
            }
        }
        if above > 0 && sizes[0] >= room {
            items = &mut items[..above];
        } else if sizes[0] + sizes[1] >= room {
            return (pivot, if sizes[1] > 0.0 { ((room - sizes[0]) / sizes[1]).max(0.0) } else { 0.0 });
        } else {
            room -= sizes[0] + sizes[1];
            items = &mut items[below..];
        }
    }
    (0.0, 0.0)
}

/// How much of an item is taken.
fn taken(worth: f64, (price, share): (f64, f64)) -> f64 {
    if worth > price {
        1.0
    } else if worth == price {
        share
    } else {
        0.0
    }
}

impl<'a> Relaxation<'a> {
    /// With its first multipliers. `years` is any fair design.
    pub fn new(layout: &'a Layout, years: &[u8]) -> (Self, Vec<f64>) {
        let (areas, periods) = (layout.weights.len(), layout.limits.len());
        let has_flows = layout.distances.is_some() || layout.has_capacities();
        let wanted = [
            (Row::Flow, has_flows),
            (Row::Cover, !has_flows || layout.min_cover > 1),
            (Row::Further, layout.min_cover > 1),
        ];
        let rows = Vec::from_iter(wanted.into_iter().filter_map(|(row, is_wanted)| is_wanted.then_some(row)));
        let (mut multipliers, mut scale) = (Vec::new(), 1.0);
        if let Some(distances) = &layout.distances {
            multipliers.extend((0..areas as u32).map(|area| {
                let mut sites =
                    layout.sites_of.indices(area).zip(&distances.by_area[layout.sites_of.span(area)]);
                let last = distances.by_area[layout.sites_of.span(area)].last();
                sites
                    .find(|&(site, _)| years[site] == 0)
                    .map(|pair| pair.1)
                    .or(last)
                    .copied()
                    .unwrap_or_default()
            }));
            let total: f64 =
                layout.weights.iter().zip(&multipliers).map(|(weight, distance)| weight * distance).sum();
            scale = Some(total / layout.weights.iter().sum::<f64>())
                .filter(|mean| mean.is_normal())
                .unwrap_or(1.0);
        } else {
            let first = rows.iter().map(|&row| if row == Row::Further { 0.0 } else { 0.4 });
            multipliers.extend(first.cycle().take(periods * areas * rows.len()));
        }
        let any_site =
            (0..areas as u32).map(|area| layout.sites_of.get(area).first().copied().unwrap_or_default());
        let relaxation = Self {
            layout,
            windows: layout.windows.clone(),
            spared: any_site.cycle().take(if layout.min_cover > 1 { periods * areas } else { 0 }).collect(),
            best: Duals::default(),
            newest: Duals::default(),
            rows,
            scale,
            site_prices: vec![0.0; periods * layout.costs.len()],
            zeros: vec![0.0; areas],
            items: Vec::new(),
            work: 0,
        };
        (relaxation, multipliers)
    }

    pub fn start(&mut self, multipliers: Vec<f64>, parameters: volume::Parameters) -> Volume {
        let layout = self.layout;
        let mut solution = vec![0.0; layout.limits.len() * (layout.costs.len() + 2 * layout.weights.len())];
        let bound = self.evaluate(&multipliers, &mut solution);
        self.keep_best();
        Volume::new(parameters, self.domains(multipliers.len()), multipliers, bound, solution)
    }

    /// Goes on with a mean over so many times as many steps, which brings the bound closer to the linear program's.
    pub fn resume(&self, Volume { multipliers, bound, mean_solution, .. }: Volume, patience: u32) -> Volume {
        let [averaging, first_step_size] =
            [VOLUME.averaging, VOLUME.first_step_size].map(|value| value / f64::from(patience));
        let parameters = volume::Parameters { averaging, first_step_size, patience, ..VOLUME };
        Volume::new(parameters, self.domains(multipliers.len()), multipliers, bound, mean_solution)
    }

    /// Where an area has several rows, `project` keeps their sum.
    fn domains(&self, count: usize) -> Vec<Domain> {
        match &self.layout.distances {
            Some(distances) => distances.beyond.iter().map(|&most| Domain::UpTo(most)).collect(),
            None => vec![Domain::UpTo(if self.rows.len() == 1 { 1.0 } else { f64::INFINITY }); count],
        }
    }

    /// Where νᵢ is zero, e can change at no cost. The row is tightest for the site that is most open.
    pub fn respare(&mut self, volume: &Volume) {
        let (layout, width) = (self.layout, self.rows.len());
        for (cell, spared) in self.spared.iter_mut().enumerate() {
            if volume.multipliers[cell * width + width - 1] == 0.0 {
                let (year, area) = (cell / layout.weights.len(), cell % layout.weights.len());
                let openings = &volume.mean_solution[year * layout.costs.len()..];
                for &site in layout.sites_of.get(area as u32) {
                    if openings[site as usize] > openings[*spared as usize] {
                        *spared = site;
                    }
                }
            }
        }
    }

    /// Since it was last taken.
    pub fn take_work(&mut self) -> u64 {
        std::mem::take(&mut self.work)
    }

    /// The best bound, if the site had to open in this year.
    pub fn bound_with(&self, site: usize, year: u8) -> f64 {
        let penalty = self.best_gain(&self.best, site, self.windows[site])
            - self.best_gain(&self.best, site, [year; 2]);
        self.as_score(&self.best, penalty)
    }

    /// Under a target, loss ≥ value − price · cost, so that cost ≥ (value + target) / price.
    fn as_score(&self, duals: &Duals, penalty: f64) -> f64 {
        let Some(target) = self.layout.target else { return duals.value + penalty };
        /// So that rounding never makes a target seem out of reach.
        const MARGIN: f64 = 1e-11;
        let lacking = duals.value + penalty + target * (1.0 - MARGIN);
        if lacking > 0.0 { lacking / duals.money_prices[0] } else { 0.0 }
    }

    /// The most that a site makes, less what its cost is worth, by opening within the window.
    fn best_gain(&self, duals: &Duals, site: usize, [first, last]: Window) -> f64 {
        let (sites, never) = (self.layout.costs.len(), self.layout.never());
        let (mut gain, mut best) = (0.0, if last == never { 0.0 } else { f64::NEG_INFINITY });
        for year in (usize::from(first)..never.into()).rev() {
            gain += duals.profits[year * sites + site] - duals.money_prices[year] * self.layout.costs[site];
            if year <= last.into() {
                best = best.max(gain);
            }
        }
        best
    }

    fn evaluate(&mut self, multipliers: &[f64], solution: &mut [f64]) -> f64 {
        let (layout, mut duals) = (self.layout, std::mem::take(&mut self.newest));
        let (sites, areas, years) = (layout.costs.len(), layout.weights.len(), layout.limits.len());
        let (openings, activities) = solution.split_at_mut(years * sites);
        let of_year = |year: usize| {
            &multipliers[year * multipliers.len() / years..(year + 1) * multipliers.len() / years]
        };
        duals.profits.resize(years * sites, 0.0);
        duals.money_prices.clone_from(&self.best.money_prices);
        duals.money_prices.resize(years, 0.0);
        duals.value = 0.0;
        let flow_prices =
            Vec::from_iter((0..years).map(|year| self.price_year(year, of_year(year), &mut duals)));

        for year in (0..years).cycle().take(if years > 1 { SWEEPS * years } else { 1 }) {
            self.price_money(year, &mut duals, &mut openings[year * sites..][..sites]);
        }
        duals.value -= (0..sites).map(|site| self.best_gain(&duals, site, self.windows[site])).sum::<f64>();
        if layout.target.is_none() {
            duals.value -= duals
                .money_prices
                .iter()
                .zip(&layout.limits)
                .map(|(price, limit)| price * limit)
                .sum::<f64>();
        }

        for (cell, &opening) in openings.iter().enumerate().filter(|&(_, &opening)| opening > 0.0) {
            let (year, site) = (cell / sites, (cell % sites) as u32);
            let (flows, covers) = activities[2 * year * areas..].split_at_mut(areas);
            if self.rows[0] == Row::Flow {
                let filled = self.fill_site(site, &flow_prices[year]);
                for (area, distance) in self.pairs(site) {
                    flows[area] += opening * taken(flow_prices[year][area] - distance, filled);
                }
            }
            layout.areas_of.indices(site).for_each(|area| covers[area] += opening);
            self.work += 3 * layout.areas_of.get(site).len() as u64;
        }
        self.work += layout.size() + 20 * (years * years * sites + multipliers.len()) as u64;
        self.newest = duals;
        self.as_score(&self.newest, 0.0)
    }

    /// Sets the year's profits, and adds its areas' part to the value. Returns each λᵢ.
    fn price_year(&mut self, year: usize, multipliers: &[f64], duals: &mut Duals) -> Vec<f64> {
        let (layout, cover) = (self.layout, self.layout.min_cover as f64);
        let (sites, areas) = (layout.costs.len(), layout.weights.len());
        let (mut flow_prices, mut cover_prices) = (vec![0.0; areas], vec![0.0; areas]);
        let profits = &mut duals.profits[year * sites..][..sites];
        profits.fill(0.0);
        for (area, (own, weight)) in multipliers.chunks(self.rows.len()).zip(&layout.weights).enumerate() {
            duals.value += weight * (own.iter().sum::<f64>() - f64::from(layout.distances.is_none()));
            for (row, multiplier) in self.rows.iter().zip(own) {
                match row {
                    Row::Flow => flow_prices[area] = *multiplier,
                    Row::Cover => cover_prices[area] += weight * multiplier / cover,
                    Row::Further => {
                        cover_prices[area] += weight * multiplier / (cover - 1.0);
                        profits[self.spared[year * areas + area] as usize] -=
                            weight * multiplier / (cover - 1.0);
                    }
                }
            }
        }
        for (site, profit) in (0..).zip(profits) {
            let (cell, capacity) = (year * sites + site as usize, layout.capacities[site as usize]);
            let [first, last] = self.windows[site as usize].map(usize::from);
            if first > year {
                continue;
            }
            if self.rows.contains(&Row::Cover) {
                *profit += layout.areas_of.sum(site, &cover_prices);
            }
            if self.rows[0] == Row::Flow {
                let mut of_flows = self.flow_profit(site, &flow_prices, self.site_prices[cell]);
                let needed = COMPETITIVE * duals.money_prices[year] * layout.costs[site as usize];
                if capacity.is_finite() && (last <= year || *profit + of_flows >= needed) {
                    self.site_prices[cell] = self.fill_site(site, &flow_prices).0;
                    of_flows = self.flow_profit(site, &flow_prices, self.site_prices[cell]);
                }
                *profit += of_flows;
            }
        }
        flow_prices
    }

    fn pairs(&self, site: u32) -> impl Iterator<Item = (usize, f64)> {
        let Layout { areas_of, distances, .. } = self.layout;
        let distances =
            distances.as_ref().map_or(&self.zeros[..], |distances| &distances.by_site[areas_of.span(site)]);
        areas_of.indices(site).zip(distances.iter().copied())
    }

    fn flow_profit(&self, site: u32, flow_prices: &[f64], price: f64) -> f64 {
        let margin = |(area, distance): (usize, f64)| {
            let margin = flow_prices[area] - distance - price;
            self.layout.weights[area] * if margin > 0.0 { margin } else { 0.0 }
        };
        self.pairs(site).map(margin).sum::<f64>()
            + if price > 0.0 { price * self.layout.capacities[site as usize] } else { 0.0 }
    }

    /// The best βⱼ, and the share that the site takes of the areas with just that margin.
    fn fill_site(&mut self, site: u32, flow_prices: &[f64]) -> (f64, f64) {
        let (capacity, mut items) = (self.layout.capacities[site as usize], std::mem::take(&mut self.items));
        items.clear();
        if capacity.is_finite() {
            let margins = self
                .pairs(site)
                .map(|(area, distance)| (flow_prices[area] - distance, self.layout.weights[area]));
            items.extend(margins.filter(|item| item.0 > 0.0));
            self.work += 4 * self.layout.areas_of.get(site).len() as u64 + 12 * items.len() as u64;
        }
        let filled = critical(&mut items, capacity);
        self.items = items;
        filled
    }

    /// With the other years' prices held, this is a knapsack over what each site gains by being open in the year.
    fn price_money(&mut self, year: usize, duals: &mut Duals, openings: &mut [f64]) {
        let (layout, by) = (self.layout, year as u8);
        duals.money_prices[year] = 0.0;
        let mut room = layout.target.map_or(layout.limits[year], |target| target + duals.value);
        self.items.clear();
        let mut worths = Vec::with_capacity(openings.len());
        for (site, (&[first, last], &cost)) in self.windows.iter().zip(&layout.costs).enumerate() {
            let gain = self.best_gain(duals, site, [first, last.min(by)])
                - self.best_gain(duals, site, [first.max(by + 1), last]);
            let size = if layout.target.is_some() { duals.profits[site] } else { cost };
            let worth = if last <= by {
                f64::INFINITY
            } else if first > by || gain <= 0.0 {
                -1.0
            } else {
                gain / cost
            };
            if worth == f64::INFINITY {
                room -= size;
            } else if worth > 0.0 {
                self.items.push((worth, size));
            }
            worths.push(worth);
        }
        let filled = critical(&mut self.items, room);
        duals.money_prices[year] = filled.0;
        openings.iter_mut().zip(worths).for_each(|(opening, worth)| *opening = taken(worth, filled));
    }
}

impl Subproblem for Relaxation<'_> {
    async fn solve(&mut self, multipliers: &[f64], solution: &mut [f64]) -> Result<Evaluation, Stopped> {
        let before = self.work;
        let bound = self.evaluate(multipliers, solution);
        Ok(Evaluation { bound, work: self.work - before })
    }

    /// max(−1, 1 − the row's right side), so that a step size of 1 can cross a multiplier's whole range.
    fn subgradient(&self, solution: &[f64], direction: &mut [f64]) {
        let (layout, cover) = (self.layout, self.layout.min_cover as f64);
        let (sites, areas, mut directions) = (layout.costs.len(), layout.weights.len(), direction.iter_mut());
        let (openings, activities) = solution.split_at(layout.limits.len() * sites);
        for year in 0..layout.limits.len() {
            let (flows, covers) = activities[2 * year * areas..].split_at(areas);
            for area in 0..areas {
                for (row, direction) in self.rows.iter().zip(&mut directions) {
                    let side = match row {
                        Row::Flow => flows[area],
                        Row::Cover => covers[area] / cover,
                        Row::Further => {
                            (covers[area]
                                - openings[year * sites + self.spared[year * areas + area] as usize])
                                / (cover - 1.0)
                        }
                    };
                    *direction = self.scale * (1.0 - side).max(-1.0);
                }
            }
        }
    }

    /// On λᵢ + μᵢ + νᵢ ≤ 1, by taking the same from each that is positive.
    fn project(&self, multipliers: &mut [f64]) {
        for own in multipliers.chunks_mut(self.rows.len()).take_while(|own| own.len() > 1) {
            for _ in 0..own.len() {
                let excess = own.iter().sum::<f64>() - 1.0;
                if excess <= 0.0 {
                    break;
                }
                let part = excess / own.iter().filter(|&&multiplier| multiplier > 0.0).count() as f64;
                own.iter_mut().for_each(|multiplier| *multiplier = (*multiplier - part).max(0.0));
            }
        }
    }

    fn keep_best(&mut self) {
        std::mem::swap(&mut self.best, &mut self.newest);
    }
}
