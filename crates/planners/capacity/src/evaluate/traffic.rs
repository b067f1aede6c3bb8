//! The routes of one period of one year, and the loads that they make.

use std::cell::OnceCell;

use trunkline_core::contract::{Violation, tidy};

use super::exceeds;
use crate::{Capacity, Demand, Design, Failure, Route};

/// A route may be later than its limit by this share, which is the error of a sum.
const DELAY_TOLERANCE: f64 = 1e-9;

/// Of a facility: from its first end, and from its second.
#[derive(Clone, Copy, Default)]
pub struct Load([f64; 2]);

impl Load {
    pub fn both_ways(self) -> f64 {
        self.0[0] + self.0[1]
    }

    /// The capacity that it takes.
    pub fn needs(self, plan: &Capacity) -> f64 {
        if plan.is_duplex { self.0[0].max(self.0[1]) } else { self.both_ways() }
    }
}

pub struct Traffic<'a> {
    plan: &'a Capacity,
    design: &'a Design,
    pub year: usize,
    pub period: usize,
    /// With nothing failed, in the order of the demands.
    pub routes: Vec<&'a Route>,
    /// By facility.
    pub loads: Vec<Load>,
    /// By facility: the demands that use it.
    users: OnceCell<Vec<Vec<usize>>>,
}

impl<'a> Traffic<'a> {
    pub fn new(plan: &'a Capacity, design: &'a Design, year: usize, period: usize) -> Self {
        let mut routes = design.usual_routes(design.route_set_of[year][period]);
        routes.retain(|route| plan.demands[route.demand].circuits[period] > 0.0);
        let mut traffic =
            Self { plan, design, year, period, routes, loads: Vec::new(), users: OnceCell::new() };
        let mut loads = vec![Load::default(); plan.facilities.len()];
        traffic.routes.iter().for_each(|route| traffic.add_load(route, 1.0, &mut loads));
        traffic.loads = loads;
        traffic
    }

    /// Period by period.
    pub fn of_year(plan: &'a Capacity, design: &'a Design, year: usize) -> impl Iterator<Item = Self> {
        (0..plan.periods).map(move |period| Self::new(plan, design, year, period))
    }

    pub fn of_all(plan: &'a Capacity, design: &'a Design) -> impl Iterator<Item = Self> {
        (0..plan.years.len()).flat_map(|year| Self::of_year(plan, design, year))
    }

    /// The circuits that a demand needs.
    pub fn wanted(&self, demand: usize) -> f64 {
        self.plan.demands[demand].circuits[self.period] * self.plan.years[self.year].growth
    }

    pub fn carried_by(&self, route: &Route) -> f64 {
        route.share * self.wanted(route.demand)
    }

    /// By facility: this period's part of the year's mean, at the plan's prices.
    pub fn routing_costs(&self) -> Vec<f64> {
        let loads = self.plan.facilities.iter().zip(&self.loads);
        loads
            .map(|(facility, load)| facility.routing_cost * load.both_ways() / self.plan.periods as f64)
            .collect()
    }

    /// Those of the demands that need circuits.
    pub fn detours_in(&self, failure: usize) -> impl Iterator<Item = &'a [Route]> {
        let detours =
            &self.design.route_sets[self.design.route_set_of[self.year][self.period]].detours[failure];
        detours.chunk_by(|a, b| a.demand == b.demand).filter(|routes| self.wanted(routes[0].demand) > 0.0)
    }

    /// By facility, during one of the plan's failures. Both routes of a 1+1 demand keep their circuits.
    pub fn loads_in(&self, index: usize) -> Vec<Load> {
        let (failure, mut loads) = (&self.plan.failures[index], self.loads.clone());
        for detours in self.detours_in(index) {
            self.routes_of(detours[0].demand).iter().for_each(|route| self.add_load(route, -1.0, &mut loads));
            let whole = detours.iter().filter(|route| !is_cut(route, failure));
            whole.for_each(|route| self.add_load(route, 1.0, &mut loads));
        }
        for demand in self.stranded_in(index) {
            let cut = self.routes_of(demand).iter().filter(|route| is_cut(route, failure));
            cut.for_each(|route| self.add_load(route, -1.0, &mut loads));
        }
        failure.facilities.iter().for_each(|&facility| loads[facility] = Load::default());
        loads
    }

    /// The demands that a failure hits, and that have neither a detour nor a second route.
    fn stranded_in(&self, index: usize) -> Vec<usize> {
        let users = self.users.get_or_init(|| {
            let mut users = vec![Vec::new(); self.plan.facilities.len()];
            for route in &self.routes {
                route.facilities.iter().for_each(|&facility| users[facility].push(route.demand));
            }
            users
        });
        let (failure, moved) = (&self.plan.failures[index], self.detours_in(index));
        let moved = Vec::from_iter(moved.map(|routes| routes[0].demand));
        let mut hit =
            Vec::from_iter(failure.facilities.iter().flat_map(|&facility| &users[facility]).copied());
        hit.sort_unstable();
        hit.dedup();
        hit.retain(|demand| moved.binary_search(demand).is_err() && !self.plan.demands[*demand].is_paired);
        hit
    }

    fn routes_of(&self, demand: usize) -> &[&'a Route] {
        let before = |end| self.routes.partition_point(|route| route.demand < end);
        &self.routes[before(demand)..before(demand + 1)]
    }

    fn add_load(&self, route: &Route, times: f64, loads: &mut [Load]) {
        let (mut at, circuits) = (self.plan.demands[route.demand].ends[0], times * self.carried_by(route));
        for &facility in &route.facilities {
            let ends = self.plan.facilities[facility].ends;
            let near = usize::from(ends[0] != at);
            loads[facility].0[near] += circuits;
            at = ends[1 - near];
        }
    }

    fn breach(&self, what: String) -> Violation {
        format!("In {}, {what}.", self.plan.name_time(self.year, self.period))
    }

    pub(super) fn check(&self, violations: &mut Vec<Violation>) {
        violations.extend(self.routes.iter().filter_map(|route| self.check_route(route)));
        let mut later = &self.routes[..];
        for (index, demand) in self.plan.demands.iter().enumerate() {
            let own;
            (own, later) = later.split_at(later.iter().take_while(|route| route.demand == index).count());
            violations.extend(match demand.is_paired && self.wanted(index) > 0.0 {
                true => self.check_pair(demand, own),
                false => self.check_carried(index, own.iter().copied()),
            });
        }
        violations.extend(self.overloads(&self.loads));
    }

    /// The first rule that is broken.
    pub(super) fn check_failure(&self, index: usize) -> Option<Violation> {
        let (plan, failure) = (self.plan, &self.plan.failures[index]);
        let check_left = |demand: usize, routes: &mut dyn Iterator<Item = &Route>| {
            let short = self.check_carried(demand, routes.filter(|route| !is_cut(route, failure)));
            short.filter(|_| !failure.takes_end_of(&plan.demands[demand]))
        };
        let check_detours = |detours: &[Route]| {
            let demand = &plan.demands[detours[0].demand];
            if demand.is_paired {
                return Some(
                    self.breach(format!("{} is protected 1+1, but has a detour", plan.name_demand(demand))),
                );
            }
            let broken = detours.iter().find_map(|detour| self.check_route(detour));
            broken.or_else(|| check_left(detours[0].demand, &mut detours.iter()))
        };
        let check_stranded = |demand| check_left(demand, &mut self.routes_of(demand).iter().copied());
        let first = (self.detours_in(index).find_map(check_detours))
            .or_else(|| self.stranded_in(index).into_iter().find_map(check_stranded))
            .or_else(|| self.overloads(&self.loads_in(index)).into_iter().next())?;
        Some(format!("It does not survive the failure of {}. {first}", failure.title()))
    }

    fn check_route(&self, route: &Route) -> Option<Violation> {
        let (plan, demand) = (self.plan, &self.plan.demands[route.demand]);
        let fault = |what| Some(self.breach(format!("a route from {} {what}", plan.name_demand(demand))));
        let (mut at, mut delay) = (demand.ends[0], 0.0);
        for facility in route.facilities.iter().map(|&facility| &plan.facilities[facility]) {
            delay += facility.delay;
            at = match facility.ends {
                [near, far] | [far, near] if near == at => far,
                _ => return fault(format!("breaks at {}", facility.id)),
            };
        }
        if !demand.far_ends().any(|end| end == at) {
            return fault(format!("ends at {}", plan.nodes[at]));
        }
        if delay > demand.max_delay * (1.0 + DELAY_TOLERANCE) {
            return fault(format!("takes {} ms, but may take {}", tidy(delay), demand.max_delay));
        }
        None
    }

    fn check_carried<'r>(&self, demand: usize, routes: impl Iterator<Item = &'r Route>) -> Option<Violation> {
        let (wanted, carried) = (self.wanted(demand), routes.map(|route| self.carried_by(route)).sum());
        exceeds(wanted, carried).then(|| {
            let name = self.plan.name_demand(&self.plan.demands[demand]);
            self.breach(format!(
                "{name} needs {} circuits, but its routes carry {}",
                tidy(wanted),
                tidy(carried)
            ))
        })
    }

    fn check_pair(&self, demand: &Demand, routes: &[&Route]) -> Option<Violation> {
        let plan = self.plan;
        let fault =
            |what| Some(self.breach(format!("{} is protected 1+1, but {what}", plan.name_demand(demand))));
        let &[first, second] = routes else { return fault("has not just two routes".to_owned()) };
        if exceeds(1.0, first.share.min(second.share)) {
            return fault("one of its routes does not carry it all".to_owned());
        }
        if let Some(&shared) = first.facilities.iter().find(|facility| second.facilities.contains(facility)) {
            return fault(format!("both its routes use {}", plan.facilities[shared].id));
        }
        let cuts_both = |group: &&Failure| is_cut(first, group) && is_cut(second, group);
        let group = plan.groups.iter().filter(cuts_both).find(|group| !group.takes_end_of(demand))?;
        fault(format!("both its routes depend on {}", group.title()))
    }

    fn overloads(&self, loads: &[Load]) -> Vec<Violation> {
        let overload = |(index, load): (usize, &Load)| {
            let (facility, load) = (&self.plan.facilities[index], load.needs(self.plan));
            let capacity = facility.usable * self.design.holdings[self.year][index].tiers.iter().sum::<f64>();
            exceeds(load, capacity).then(|| {
                let limit = if facility.usable < 1.0 { "may carry" } else { "holds" };
                self.breach(format!(
                    "{} carries {} circuits, but {limit} {}",
                    facility.id,
                    tidy(load),
                    tidy(capacity)
                ))
            })
        };
        loads.iter().enumerate().filter_map(overload).collect()
    }
}

fn is_cut(route: &Route, failure: &Failure) -> bool {
    route.facilities.iter().any(|facility| failure.facilities.binary_search(facility).is_ok())
}
