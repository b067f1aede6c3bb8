//! The paper's heuristic for Program Q. Steps 0 to 6 settle what is rerouted, and step 7 what is installed.

use trunkline_core::contract::{Lock, Search};
use trunkline_run::Stopped;
use trunkline_run::order::Order;

use super::{Rule, Step, forced_reroutes, schedule_each_link, usable_routes};
use crate::{Design, Expansion, Piece, Prices};

pub fn refusal(plan: &Expansion) -> Option<String> {
    if let Some(link) = plan.links.iter().find(|link| link.high_usage && link.routes.len() > 1) {
        return Some(format!("It allows one alternate route per link, and link {} has several.", link.id));
    }
    if !plan.switches().is_empty() {
        return Some("It knows no switches at the nodes.".to_owned());
    }
    let is_program_q = !plan.has_short_supply() && !plan.has_parity();
    (!is_program_q).then(|| "It knows neither supply limits nor parity.".to_owned())
}

pub async fn solve(plan: &Expansion, search: &Search<Expansion>) -> Result<(), Stopped> {
    let mut state = Htcpq::new(plan, search);
    if !plan.links.is_empty() {
        search.trace_state(|| (Step::Htcpq(Rule::Begin { systems: state.systems }), Vec::new()));
        state.reroute_locked_out_links();
        (0..plan.links.len()).for_each(|link| state.fill_with_largest(0, link, 0));
        state.build_busy_high_usage_links();
        state.equip_final_links();
        state.anticipate_overflow();
        // A period is settled before the next begins, so step 4 counts on what step 5 has built so far.
        for period in plan.periods() {
            state.reroute_into_spare(period);
            state.build_or_reroute(period);
            search.checkpoint().await?;
        }
        for period in plan.periods() {
            state.trade_direct_for_rerouted(period);
            search.checkpoint().await?;
        }
    }
    schedule_each_link(plan, state.design, &search.run, Some(search))
        .await?
        .map(|design| search.offer(design));
    Ok(())
}

/// The state of steps 0 to 6. Its units are provisional, since step 7 schedules each link afresh.
struct Htcpq<'a> {
    plan: &'a Expansion,
    search: &'a Search<Expansion>,
    /// The paper's systems 1, 2 and 3: the smallest, the second largest and the largest.
    systems: [usize; 3],
    /// Each high-usage link that may choose, with its route. The rest count as final.
    choosers: Vec<(usize, usize)>,
    /// For each link, by period: what it must carry, what its units hold, and the system of its latest unit.
    load: Vec<Vec<f64>>,
    capacity: Vec<Vec<f64>>,
    latest: Vec<Vec<Option<usize>>>,
    /// Only its reroutes are used.
    design: Design,
}

impl<'a> Htcpq<'a> {
    fn new(plan: &'a Expansion, search: &'a Search<Expansion>) -> Self {
        let mut by_size: Vec<usize> = (0..plan.systems.len()).collect();
        by_size.order_by(|&a, &b| plan.systems[a].capacity.total_cmp(&plan.systems[b].capacity));
        let ranks = [0, by_size.len().saturating_sub(2), by_size.len().saturating_sub(1)];
        let is_short =
            |&route: &usize| plan.max_route_length.is_none_or(|most| plan.routes[route].via.len() <= most);
        let open = plan.links.iter().enumerate().filter(|(_, link)| link.lock != Lock::Out);
        let largest_installed =
            |link| by_size.iter().copied().rfind(|&system| plan.installed(link, system).units > 0);
        Self {
            plan,
            search,
            systems: ranks.map(|rank| by_size.get(rank).copied().unwrap_or(0)),
            choosers: open
                .filter_map(|(index, link)| Some((index, usable_routes(plan, link).find(is_short)?)))
                .collect(),
            load: plan.links.iter().map(|link| link.circuits.clone()).collect(),
            capacity: (0..plan.links.len())
                .map(|link| vec![plan.installed_capacity(link); plan.years.len()])
                .collect(),
            latest: (0..plan.links.len())
                .map(|link| vec![largest_installed(link); plan.years.len()])
                .collect(),
            design: plan.empty_design(),
        }
    }

    fn reroute_locked_out_links(&mut self) {
        for (route, amounts) in forced_reroutes(self.plan).reroutes.into_iter().enumerate() {
            amounts.iter().enumerate().for_each(|(period, &circuits)| self.reroute(route, period, circuits));
            if amounts.iter().any(|&circuits| circuits > 0.0) {
                self.trace(self.plan.routes[route].link, &|| Rule::Force { route });
            }
        }
    }

    /// Step 0, and the start of step 5: as many of the largest system as the period fills.
    fn fill_with_largest(&mut self, step: u8, link: usize, period: usize) {
        let (system, [.., size], unmet) = (self.systems[2], self.sizes(), self.unmet(link, period));
        let units = (unmet / size) as u32;
        if units > 0 {
            self.install(link, system, period, units);
            self.trace(link, &|| Rule::Fill { step, link, period, unmet, system, units });
        }
    }

    /// Step 1: a high-usage link is built at once if it is busy, or if its route's circuits would cost more.
    fn build_busy_high_usage_links(&mut self) {
        let [small, medium, _] = self.sizes();
        let (at_once, with_growth) = (medium + small, [medium, 2.0 * medium]);
        for (link, route) in self.choosers.clone() {
            let (first, last) = (self.unmet(link, 0), self.unmet(link, self.last_period()));
            if first >= at_once || (first >= with_growth[0] && last >= with_growth[1]) {
                let system = self.systems[2];
                self.install(link, system, 0, 1);
                self.trace(link, &|| Rule::Busy { link, unmet: [first, last], at_once, with_growth, system });
                continue;
            }
            let system =
                self.systems.into_iter().rfind(|&system| self.plan.systems[system].capacity <= first);
            let extra_hops = self.plan.routes[route].via.len() as f64 - 1.0;
            let extra =
                system.map_or(0.0, |system| self.prices(link, system, 0).circuit * extra_hops * first);
            let paying = system.filter(|&system| extra >= self.prices(link, system, 0).unit);
            paying.into_iter().for_each(|system| self.install(link, system, 0, 1));
            self.trace(link, &|| Rule::Weigh { route, unmet: first, system, extra, built: paying.is_some() });
        }
    }

    /// Step 2: a final link gets a system for its own last requirement, or a large one if much may overflow to it.
    fn equip_final_links(&mut self) {
        let ([small, medium, large], last) = (self.sizes(), self.last_period());
        for link in self.finals() {
            let fits =
                |period| self.load[link][period] + self.overflow(link, period) <= self.capacity[link][period];
            if self.plan.installed_capacity(link) > 0.0 && self.plan.periods().all(fits) {
                self.trace(link, &|| Rule::Suffice { link });
                continue;
            }
            let own = self.unmet(link, last);
            if own >= large {
                self.install(link, self.systems[2], 0, 1);
                self.trace(link, &|| Rule::Outgrow { link, own, system: self.systems[2] });
            }
            let offered =
                self.plan.periods().map(|period| self.unmet(link, period) + self.overflow(link, period));
            let (own, mean) = (self.unmet(link, last), offered.sum::<f64>() / self.plan.years.len() as f64);
            let rank = if own > medium || mean > medium { 2 } else { usize::from(own > small) };
            self.install(link, self.systems[rank], 0, 1);
            self.trace(link, &|| Rule::Equip { link, own, mean, systems: self.systems, rank });
        }
    }

    /// Step 3: a second system in period 2, where its own growth or the overflow outruns the spare capacity.
    fn anticipate_overflow(&mut self) {
        let ([small, medium, large], last) = (self.sizes(), self.last_period());
        for link in self.finals().into_iter().filter(|_| last > 0) {
            let (own, overflow, spare) =
                (self.unmet(link, last), self.overflow(link, 1), self.spare(link, 1));
            let is_large = own > medium && self.capacity[link][0] >= 2.0 * large;
            let system = match overflow - spare {
                excess if is_large || excess > medium + small => Some(self.systems[2]),
                excess => (excess > small).then_some(self.systems[1]),
            };
            system.into_iter().for_each(|system| self.install(link, system, 1, 1));
            self.trace(link, &|| Rule::Anticipate {
                link,
                own: is_large.then_some(own),
                overflow,
                spare,
                system,
            });
        }
    }

    /// Step 4: whole requirements go where there is spare capacity, the lightest on the network first.
    fn reroute_into_spare(&mut self, period: usize) {
        for (link, route) in
            self.sorted(|link, route| self.unmet(link, period) * self.plan.routes[route].via.len() as f64)
        {
            let (unmet, (bottleneck, [spare, _])) =
                (self.unmet(link, period), self.bottlenecks(route, period));
            if unmet <= spare {
                self.reroute(route, period, unmet);
            }
            if unmet > 0.0 {
                self.trace(link, &|| Rule::Fit { route, period, unmet, bottleneck, spare });
            }
        }
    }

    /// Step 5: the cheapest mix of new systems on the link, and one small unit on its route's bottleneck.
    fn build_or_reroute(&mut self, period: usize) {
        let [small, ..] = self.sizes();
        for (link, route) in self.sorted(|link, _| self.unmet(link, period)) {
            // The choice below has one unit of each system at most.
            self.fill_with_largest(5, link, period);
            let (bottleneck, [tightest, next]) = self.bottlenecks(route, period);
            let (unmet, detour) = (self.unmet(link, period), self.detour_price(route, period));
            let priced = |(chosen, widen): (u8, bool)| {
                let mut offers = vec![(detour, if widen { next.min(tightest + small) } else { tightest })];
                let mut fixed =
                    if widen { self.prices(bottleneck, self.systems[0], period).unit } else { 0.0 };
                for system in self.subset(chosen) {
                    let prices = self.prices(link, system, period);
                    offers.push((prices.circuit, self.plan.systems[system].capacity));
                    fixed += prices.unit;
                }
                (fixed + cheapest_fill(offers, unmet), chosen, widen)
            };
            let [rerouting, building] = [0..1, 1..8].map(|subsets| {
                let choices = subsets.flat_map(|chosen| [(chosen, false), (chosen, true)]);
                choices.map(priced).min_by(|a, b| a.0.total_cmp(&b.0)).expect("there are choices")
            });
            let (_, chosen, widen) = if building.0 < rerouting.0 { building } else { rerouting };
            self.subset(chosen).into_iter().for_each(|system| self.install(link, system, period, 1));
            self.install(bottleneck, self.systems[0], period, widen.into());
            let rest = self.unmet(link, period);
            self.reroute(route, period, rest);
            if unmet > 0.0 {
                self.trace(link, &|| {
                    let (systems, widened) = (self.subset(chosen), widen.then_some(bottleneck));
                    Rule::Choose {
                        route,
                        period,
                        unmet,
                        systems,
                        widened,
                        rest,
                        costs: [rerouting.0, building.0],
                    }
                });
            }
        }
    }

    /// Step 6: circuits that a built link would add go over its route instead, where they are cheaper there.
    fn trade_direct_for_rerouted(&mut self, period: usize) {
        let added = |state: &Self, link: usize| {
            state.load[link][period] - state.load[link][..period].iter().copied().fold(0.0, f64::max)
        };
        for (link, route) in self.sorted(|link, _| added(self, link)) {
            let (added, direct, detour) =
                (added(self, link), self.marginal_price(link, period), self.detour_price(route, period));
            if added > 0.0 {
                let moved =
                    if detour < direct { added.min(self.bottlenecks(route, period).1[0]) } else { 0.0 };
                self.reroute(route, period, moved);
                self.trace(link, &|| Rule::Trade { route, period, added, direct, detour, moved });
            }
        }
    }

    fn install(&mut self, link: usize, system: usize, period: usize, units: u32) {
        if units > 0 {
            self.capacity[link][period..]
                .iter_mut()
                .for_each(|held| *held += f64::from(units) * self.plan.systems[system].capacity);
            self.latest[link][period..].fill(Some(system));
        }
    }

    fn reroute(&mut self, route: usize, period: usize, circuits: f64) {
        if circuits > 0.0 {
            self.design.reroutes[route][period] += circuits;
            self.load[self.plan.routes[route].link][period] -= circuits;
            self.plan.routes[route].via.iter().for_each(|&link| self.load[link][period] += circuits);
        }
    }

    /// A rule for one link changes nothing beyond the link and its own route.
    fn trace(&self, link: usize, rule: &dyn Fn() -> Rule) {
        let plan = self.plan;
        self.search.trace_change(|| {
            let pencilled = |link: usize| {
                (
                    Piece::Pencilled { link },
                    self.capacity[link][self.last_period()] - plan.installed_capacity(link),
                )
            };
            let mut pieces = vec![pencilled(link)];
            for route in usable_routes(plan, &plan.links[link]) {
                pieces.extend(self.design.rerouted(route));
                pieces.extend(plan.routes[route].via.iter().copied().map(pencilled));
            }
            (Step::Htcpq(rule()), pieces)
        });
    }

    fn sizes(&self) -> [f64; 3] {
        self.systems.map(|system| self.plan.systems[system].capacity)
    }

    fn subset(&self, chosen: u8) -> Vec<usize> {
        (0..3).filter(|rank| chosen >> rank & 1 == 1).map(|rank| self.systems[rank]).collect()
    }

    fn last_period(&self) -> usize {
        self.plan.years.len() - 1
    }

    fn finals(&self) -> Vec<usize> {
        (0..self.plan.links.len())
            .filter(|&link| !self.plan.links[link].high_usage && self.plan.links[link].lock != Lock::Out)
            .collect()
    }

    fn sorted(&self, key: impl Fn(usize, usize) -> f64) -> Vec<(usize, usize)> {
        let mut choosers = self.choosers.clone();
        choosers.order_by(|a, b| key(a.0, a.1).total_cmp(&key(b.0, b.1)));
        choosers
    }

    fn unmet(&self, link: usize, period: usize) -> f64 {
        (self.load[link][period] - self.capacity[link][period]).max(0.0)
    }

    fn spare(&self, link: usize, period: usize) -> f64 {
        (self.capacity[link][period] - self.load[link][period]).max(0.0)
    }

    /// What the high-usage links that may use this final link still lack.
    fn overflow(&self, link: usize, period: usize) -> f64 {
        let users = self.choosers.iter().filter(|(_, route)| self.plan.links[link].routes.contains(route));
        users.map(|&(user, _)| self.unmet(user, period)).sum()
    }

    /// The route's link with the least spare capacity, and the two least amounts of it.
    fn bottlenecks(&self, route: usize, period: usize) -> (usize, [f64; 2]) {
        let mut via = self.plan.routes[route].via.clone();
        via.order_by(|&a, &b| self.spare(a, period).total_cmp(&self.spare(b, period)));
        (via[0], [0, 1].map(|rank| via.get(rank).map_or(f64::INFINITY, |&link| self.spare(link, period))))
    }

    fn prices(&self, link: usize, system: usize, period: usize) -> Prices {
        self.plan.prices[self.plan.slot(link, system, period)]
    }

    /// Of one more circuit, in the link's latest unit.
    fn marginal_price(&self, link: usize, period: usize) -> f64 {
        self.latest[link][period].map_or(0.0, |system| self.prices(link, system, period).circuit)
    }

    fn detour_price(&self, route: usize, period: usize) -> f64 {
        self.plan.routes[route].via.iter().map(|&link| self.marginal_price(link, period)).sum()
    }
}

/// The cost of `wanted` circuits from `(price, most)` offers. Infinite if they do not suffice.
fn cheapest_fill(mut offers: Vec<(f64, f64)>, mut wanted: f64) -> f64 {
    offers.order_by(|a, b| a.0.total_cmp(&b.0));
    let mut cost = 0.0;
    for (price, most) in offers {
        cost += price * wanted.min(most);
        wanted -= wanted.min(most);
    }
    if wanted > 0.0 { f64::INFINITY } else { cost }
}
