//! Checks a design and prices it, from the plan alone.

use trunkline_core::contract::{Lock, Violation};
use trunkline_core::packing::{self, Failure, Filling, Lot};
use trunkline_core::traffic::erlang_b;
use trunkline_solver::divisor::common_divisor;

use super::input::Tariff;
use super::{Access, Design, Homing, Trunks};

/// Of the search for a way to put one hub's lines into its multiplexers.
const MAX_PACKING_STEPS: u64 = 1_000_000;

pub fn evaluate(plan: &Access, design: &Design) -> Result<f64, Vec<Violation>> {
    let violations = violations(plan, design);
    if violations.is_empty() { Ok(Bill::new(plan, design).total()) } else { Err(violations) }
}

fn violations(plan: &Access, design: &Design) -> Vec<Violation> {
    let sites = plan.sites.len();
    let is_line = |at: &Homing| at.site < sites && at.hub < sites && at.line < plan.lines.len() && at.ds1 > 0;
    let is_trunk =
        |at: &Trunks| at.hub < sites && at.trunk < plan.trunks.len() && at.leased.max(at.multiplexers) > 0;
    let well_formed = design.sites == sites
        && design.homings.iter().all(is_line)
        && design.homings.is_sorted_by(|a, b| (a.site, a.hub, a.line) < (b.site, b.hub, b.line))
        && design.trunks.iter().all(is_trunk)
        && design.trunks.is_sorted_by(|a, b| (a.hub, a.trunk) < (b.hub, b.trunk));
    if !well_formed {
        return vec!["The design does not belong to this plan.".to_owned()];
    }
    let mut violations = Vec::new();
    let trunk = if plan.trunks[0].row.is_some() { "trunk" } else { "DS3" };
    for (hub, (site, lots)) in plan.sites.iter().zip(lines_and_multiplexers(plan, design)).enumerate() {
        let (id, own, [load, room]) = (&site.id, trunks_at(design, hub), load_and_room(&lots));
        if !own.is_empty() && !site.may_be_hub {
            violations.push(format!("Site {id} may not be a hub."));
        }
        if load > room {
            violations.push(match &plan.lines[..] {
                [line] => format!("Hub {id} takes {load} {}s, but its {trunk}s hold {room}.", line.id),
                _ => {
                    let [load, room] =
                        [load, room].map(|amount| amount.saturating_mul(plan.slots_per_room.into()));
                    format!("The lines to hub {id} take {load} slots, but its {trunk}s hold {room}.")
                }
            });
        } else {
            violations.extend(match packing::pack(&lots[0], &lots[1], MAX_PACKING_STEPS) {
                Ok(fillings) if holds_all(&fillings, &lots) => None,
                Err(Failure::Impossible) => {
                    Some(format!("The lines to hub {id} do not fit its {trunk}s unless one is split."))
                }
                _ => Some(format!("No way was found to fit the lines to hub {id} into its {trunk}s.")),
            });
        }
        violations.extend(own.iter().filter_map(|trunks| check_multiplexers(plan, trunks, own)));
        match site.lock {
            Lock::In if lots[1].iter().all(|&(_, count)| count == 0) => {
                violations.push(format!("Site {id} is locked in, but has no {trunk}."))
            }
            Lock::Out if !own.is_empty() => {
                violations.push(format!("Site {id} is locked out, but has a {trunk}."))
            }
            _ => {}
        }
    }
    for homings in design.by_site() {
        let (id, most) = (&plan.sites[homings[0].site].id, plan.max_homings);
        let hubs = homings.chunk_by(|a, b| a.hub == b.hub).count();
        if hubs > most {
            violations.push(format!("Office {id} homes to {hubs} hubs, but the limit is {most}."));
        }
    }
    violations
}

/// The methods use the same search, so its answer counts only once it has been added up here.
fn holds_all(fillings: &[Filling], [lines, multiplexers]: &[Vec<Lot>; 2]) -> bool {
    let (mut placed, mut used) = (vec![0; lines.len()], vec![0; multiplexers.len()]);
    for &Filling { lot, bins, items } in fillings {
        let load: u64 = lines.iter().zip(items).map(|(&(room, _), count)| u64::from(room) * count).sum();
        used[lot] += bins;
        if load > multiplexers[lot].0.into() || used[lot] > multiplexers[lot].1 {
            return false;
        }
        placed.iter_mut().zip(items).for_each(|(placed, count)| *placed += bins * count);
    }
    lines.iter().zip(placed).all(|(&(_, count), placed)| placed == count)
}

/// Each lease ends in a multiplexer, and each other multiplexer feeds a port of a larger one. `all` are the hub's.
fn check_multiplexers(plan: &Access, own: &Trunks, all: &[Trunks]) -> Option<Violation> {
    let (hub, id) = (&plan.sites[own.hub].id, &plan.trunks[own.trunk].id);
    let ports = |outer: &Trunks| {
        let carried = plan.trunks[outer.trunk].carries.filter(|&(inner, _)| inner == own.trunk);
        carried.map_or(0, |(_, ports)| u64::from(ports) * u64::from(outer.multiplexers))
    };
    let Trunks { leased, multiplexers, .. } = *own;
    let most = u64::from(leased) + all.iter().map(ports).sum::<u64>();
    match multiplexers {
        _ if multiplexers < leased => {
            Some(format!("Hub {hub} leases {leased} of {id}, but has multiplexers for {multiplexers}."))
        }
        _ if u64::from(multiplexers) > most => Some(format!(
            "Hub {hub} has {multiplexers} multiplexers of {id}, but its trunks carry only {most}."
        )),
        _ => None,
    }
}

pub fn trunks_at(design: &Design, hub: usize) -> &[Trunks] {
    let [first, end] = [hub, hub + 1].map(|hub| design.trunks.partition_point(|at| at.hub < hub));
    &design.trunks[first..end]
}

/// By site: the lines that arrive, and the multiplexers which take lines, each by its room.
fn lines_and_multiplexers(plan: &Access, design: &Design) -> Vec<[Vec<Lot>; 2]> {
    let no_lines = Vec::from_iter(plan.lines.iter().map(|line| (line.room, 0)));
    let mut lots = vec![[no_lines, Vec::new()]; plan.sites.len()];
    design.homings.iter().for_each(|at| lots[at.hub][0][at.line].1 += u64::from(at.ds1));
    for at in design.trunks.iter().filter(|at| plan.trunks[at.trunk].carries.is_none()) {
        lots[at.hub][1].push((plan.trunks[at.trunk].room, at.multiplexers.into()));
    }
    lots
}

/// The room counts only as far as the lines in use could fill it.
fn load_and_room(lots: &[Vec<Lot>; 2]) -> [u64; 2] {
    let unit = common_divisor(lots[0].iter().filter(|&&(_, count)| count > 0).map(|&(room, _)| room)).max(1);
    let add = |sum: u64, &(room, count): &Lot| {
        sum.saturating_add(count.saturating_mul(u64::from(room) / unit * unit))
    };
    lots.each_ref().map(|lots| lots.iter().fold(0, add))
}

/// By site: the room that its lines take, and that of its multiplexers.
pub fn loads_and_rooms(plan: &Access, design: &Design) -> Vec<[u64; 2]> {
    lines_and_multiplexers(plan, design).iter().map(load_and_room).collect()
}

/// A valid design's monthly costs, and the traffic behind them.
pub struct Bill {
    pub ds1: f64,
    pub ds3: f64,
    pub tandem: f64,
    /// By site.
    pub offices: Vec<Office>,
}

pub struct Office {
    pub circuits: u64,
    pub minutes: f64,
    pub tandem_minutes: f64,
    pub tandem_cost: f64,
    /// Erlangs by period.
    pub overflow: Vec<f64>,
}

impl Bill {
    pub fn new(plan: &Access, design: &Design) -> Self {
        let office = |(site, circuits)| Office::new(plan, site, circuits);
        let offices: Vec<_> = circuits_by_site(plan, design).into_iter().enumerate().map(office).collect();
        Self {
            ds1: design.homings.iter().map(|homing| homing_cost(plan, homing)).sum(),
            ds3: design.trunks.iter().map(|trunks| trunks_cost(plan, trunks)).sum(),
            tandem: offices.iter().map(|office| office.tandem_cost).sum(),
            offices,
        }
    }

    pub fn total(&self) -> f64 {
        self.ds1 + self.ds3 + self.tandem
    }
}

impl Office {
    pub fn new(plan: &Access, site: usize, circuits: u64) -> Self {
        let loads = &plan.sites[site].erlangs;
        let overflow: Vec<_> = loads.iter().map(|&load| load * erlang_b(circuits, load)).collect();
        let minutes = |erlangs: &[f64]| plan.minutes_per_erlang * erlangs.iter().sum::<f64>();
        let tandem_minutes = minutes(&overflow);
        let tandem_cost = tandem_minutes * price(plan, plan.tandem, [site, plan.pop]);
        Self { circuits, minutes: minutes(loads), tandem_minutes, tandem_cost, overflow }
    }
}

pub fn homing_cost(plan: &Access, homing: &Homing) -> f64 {
    let line = &plan.lines[homing.line];
    f64::from(homing.ds1) * (line.multiplexer + price(plan, line.tariff, [homing.site, homing.hub]))
}

pub fn trunks_cost(plan: &Access, &Trunks { hub, trunk, leased, multiplexers }: &Trunks) -> f64 {
    let trunk = &plan.trunks[trunk];
    let lease = if hub == plan.pop { 0.0 } else { price(plan, trunk.tariff, [hub, plan.pop]) };
    f64::from(leased) * (trunk.multiplexer + lease)
        + (f64::from(multiplexers) - f64::from(leased)) * trunk.multiplexer
}

fn price(plan: &Access, tariff: Tariff, [from, to]: [usize; 2]) -> f64 {
    tariff.fixed + tariff.per_mile * plan.miles(from, to)
}

pub fn circuits_of(plan: &Access, homing: &Homing) -> u64 {
    u64::from(homing.ds1) * u64::from(plan.lines[homing.line].circuits)
}

pub fn circuits_by_site(plan: &Access, design: &Design) -> Vec<u64> {
    let mut circuits = vec![0_u64; plan.sites.len()];
    design
        .homings
        .iter()
        .for_each(|at| circuits[at.site] = circuits[at.site].saturating_add(circuits_of(plan, at)));
    circuits
}
