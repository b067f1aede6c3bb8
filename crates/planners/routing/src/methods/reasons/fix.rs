//! The least that must be added to the trunks for all circuits to fit.

use trunkline_core::contract::{Lock, Reason};
use trunkline_run::order::Order;
use trunkline_run::{Run, Stopped};
use trunkline_solver::elastic::{self, Give};

use crate::Routing;
use crate::methods::finder::Finder;
use crate::methods::network::ROUNDING;
use crate::methods::solution::PartialSolution;
use crate::model::{ArcFlows, Rule};

/// By sweep, what a hop costs as a share of the circuit's size. Detours take capacity from others, so they
/// come last.
const HOP_SHARES: [f64; 6] = [1.0, 0.5, 0.3, 0.1, 0.01, 0.001];

/// A rule, and how far it is relaxed.
pub struct Change(Rule, f64);

pub struct Fix {
    changes: Vec<Change>,
    is_smallest: bool,
}

/// In bandwidth. One more circuit on a trunk, or a lock released, counts as an average circuit.
fn price(plan: &Routing, rule: Rule) -> f64 {
    if matches!(rule, Rule::Bandwidth(_)) { 1.0 } else { mean_bandwidth(plan) }
}

/// 1 if the circuits have none.
pub fn mean_bandwidth(plan: &Routing) -> f64 {
    let total: f64 = plan.circuits.iter().map(|circuit| circuit.bandwidth()).sum();
    if total > 0.0 { total / plan.circuits.len() as f64 } else { 1.0 }
}

/// Routes every circuit, the widest first, where it adds the least to the overloads.
pub async fn route_with_overloads<'a>(pinned: &PartialSolution<'a>) -> Result<PartialSolution<'a>, Stopped> {
    let (network, mut solution, mut circuits) = (pinned.network, pinned.clone(), pinned.unrouted());
    circuits.order_by(|&a, &b| network.sizes[b].total().total_cmp(&network.sizes[a].total()));
    let mean_size = network.mean_size().max(ROUNDING);
    let mut finder = Finder::new(network);
    for hop_share in HOP_SHARES {
        for &circuit in &circuits {
            let old = solution.unroute(circuit);
            let cost = |channel: usize, load: f64| {
                let overload =
                    (solution.loads[channel] + load - network.capacities[channel]).clamp(0.0, load);
                let crowding = f64::from(solution.counts[channel] >= network.slots[channel]) * mean_size;
                if network.slots[channel] == 0 {
                    f64::INFINITY
                } else {
                    overload + crowding + hop_share * load
                }
            };
            let route = finder.route(circuit, |channel| network.sizes[circuit].sum(channel, cost)).await?;
            solution.place(circuit, route.unwrap_or(old));
        }
    }
    Ok(solution)
}

impl Fix {
    /// The changes that make a complete solution feasible. No fix has a price below `least_price`.
    pub fn of(solution: &PartialSolution, least_price: f64) -> Self {
        let (network, mut changes) = (solution.network, Vec::new());
        for trunk in network.trunks() {
            changes.extend(Self::excess(solution, trunk));
            if solution.lacks_circuit(trunk) {
                changes.push(Change(Rule::Lock(trunk), 1.0));
            }
        }
        let is_smallest = total_price(network.plan, &changes) <= least_price * (1.0 + ROUNDING);
        Self { changes, is_smallest }
    }

    /// How far a trunk's bandwidth and its count of circuits are exceeded.
    pub fn excess(solution: &PartialSolution, trunk: usize) -> impl Iterator<Item = Change> {
        let (network, channels) = (solution.network, solution.network.channels_of(trunk));
        let (channel, load) =
            (channels.start, solution.loads[channels.clone()].iter().copied().fold(0.0, f64::max));
        let count = solution.counts[channels].iter().copied().fold(0, u32::max);
        let bandwidth = network.plan.trunks[trunk].bandwidth;
        let overload = (load > network.limit(channel, 1.0)).then(|| {
            Change(Rule::Bandwidth(trunk), load / network.capacities[channel] * bandwidth - bandwidth)
        });
        let crowding = count.saturating_sub(network.slots[channel]);
        overload
            .into_iter()
            .chain((crowding > 0).then_some(Change(Rule::MaxCircuits(trunk), crowding.into())))
    }

    /// Asks the solver for a smaller one, or for the proof that there is none.
    pub async fn improve(&mut self, plan: &Routing, flows: &ArcFlows<'_>, run: &Run) {
        if self.is_smallest {
            return;
        }
        let may_give = |&(_, rule): &(usize, Rule)| match rule {
            Rule::Bandwidth(_) | Rule::MaxCircuits(_) => true,
            Rule::Lock(trunk) => plan.trunks[trunk].lock == Lock::In,
            Rule::Pin(_) => false,
        };
        let rules: Vec<_> = flows.rules.iter().copied().filter(may_give).collect();
        let give = |&(row, rule): &(usize, Rule)| Give {
            row,
            price: price(plan, rule),
            whole: !matches!(rule, Rule::Bandwidth(_)),
        };
        let gives: Vec<_> = rules.iter().map(give).collect();
        let Some(stretch) = elastic::stretch(flows.model.clone(), &gives, None, run).await else { return };
        let relaxed = rules.into_iter().zip(stretch.amounts).filter(|&(_, amount)| amount > 0.0);
        let changes: Vec<_> = relaxed.map(|((_, rule), amount)| Change(rule, amount)).collect();
        if stretch.is_least || total_price(plan, &changes) < total_price(plan, &self.changes) {
            *self = Self { changes, is_smallest: stretch.is_least };
        }
    }

    pub fn is_just(&self, rule: Rule) -> bool {
        matches!(self.changes[..], [Change(only, _)] if only == rule)
    }

    pub fn reason(&self, plan: &Routing) -> Option<Reason> {
        let changes: Vec<_> = self.changes.iter().map(|change| change.reason(plan)).collect();
        (!changes.is_empty()).then(|| Reason::fix(" to the trunks", self.is_smallest, changes))
    }
}

fn total_price(plan: &Routing, changes: &[Change]) -> f64 {
    changes.iter().map(|&Change(rule, amount)| amount * price(plan, rule)).sum()
}

impl Change {
    pub fn reason(&self, plan: &Routing) -> Reason {
        let (column, trunk) = match self.0 {
            Rule::Bandwidth(trunk) => (Some("bandwidth"), trunk),
            Rule::MaxCircuits(trunk) => (Some("max_circuits"), trunk),
            Rule::Lock(trunk) => (None, trunk),
            Rule::Pin(_) => unreachable!("a fix keeps the pins"),
        };
        let what = format!("trunk {}", plan.trunks[trunk].id);
        let change =
            column.map_or_else(|| Reason::release(&what), |column| Reason::raise(column, &what, self.1));
        self.draw(plan, change.rows("trunks", [trunk]))
    }

    /// Adds the overload that it would mend.
    pub fn draw(&self, plan: &Routing, reason: Reason) -> Reason {
        let (trunk, limit) = match self.0 {
            Rule::Bandwidth(trunk) => (trunk, plan.trunks[trunk].bandwidth),
            Rule::MaxCircuits(trunk) => (trunk, plan.trunks[trunk].max_circuits.map_or(0.0, f64::from)),
            Rule::Lock(_) | Rule::Pin(_) => return reason,
        };
        if limit > 0.0 { reason.overload("trunks", trunk, 1.0 + self.1 / limit) } else { reason }
    }
}
