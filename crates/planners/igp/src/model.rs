//! The plan as a mixed-integer program.

use std::fmt::Display;

use trunkline_core::contract::{Formulation, name};
use trunkline_core::graph::Graph;
use trunkline_search::fallback::Decode;
use trunkline_solver::model::{Constraint, Model, Sense, Variable};

use super::{Design, Exit, Failure, Igp};

const NOTES: &str = "Minimise the peak utilisation. An arc is a link and the node that it leaves.
    metric(link,node) is the arc's metric, and changed(link,node) is 1 if that may differ from today's.
    For each failure (none is 0) and destination:
      distance(failure,destination,node) is the length of the node's shortest path.
      next(failure,destination,link,node) is 1 exactly if the arc is on a shortest path.
      share(failure,destination,node,period) is what the node sends on each such arc.
      flow(failure,destination,link,node,period) is that share on such an arc, and 0 on any other.
    Shares and flows are fractions of all traffic to the destination in that period.
    The rows that tie next to the distances have large coefficients. A lower max_metric makes them easier to solve.";

/// Of an arc for one destination: in the rows of its distances, and in those of each period.
const COEFFICIENTS: [usize; 2] = [9, 10];

impl Decode for Igp {
    fn coefficients(&self) -> f64 {
        let cases = 1 + self.failures.iter().filter(|failure| failure.is_planned_for).count();
        let per_arc = COEFFICIENTS[0] + COEFFICIENTS[1] * self.periods;
        [cases, demands_by_destination(self).len(), self.today.len(), per_arc]
            .map(|count| count as f64)
            .iter()
            .product()
    }

    /// The metrics are the first variables.
    fn decode(&self, values: &[f64]) -> Design {
        Vec::from_iter(values[..self.today.len()].iter().map(|metric| metric.round() as u32)).into()
    }
}

fn demands_by_destination(plan: &Igp) -> Vec<(usize, Vec<usize>)> {
    let mut lists = vec![Vec::new(); plan.nodes.len()];
    plan.demands.iter().enumerate().for_each(|(index, demand)| lists[demand.to].push(index));
    lists.into_iter().enumerate().filter(|(_, demands)| !demands.is_empty()).collect()
}

/// The link, and the node that the arc leaves.
fn arc_keys(plan: &Igp, arc: usize) -> [&dyn Display; 2] {
    let link = &plan.links[arc / 2];
    [&link.id, &plan.nodes[link.ends[arc % 2]]]
}

pub fn formulate(plan: &Igp) -> Result<Formulation, String> {
    Formulation::check_size(plan.coefficients())?;
    let mut model = Model::new(Sense::Minimise);
    add_metrics(plan, &mut model);
    let peak = model.add_variable(Variable::continuous(1.0).named("peak"));
    let planned = plan.failures.iter().filter(|failure| failure.is_planned_for);
    let destinations = demands_by_destination(plan);
    for (number, failure) in [None].into_iter().chain(planned.map(Some)).enumerate() {
        let case = Case::new(plan, number, failure);
        let mut loads = vec![vec![(peak, -1.0)]; plan.today.len() * plan.periods];
        for (destination, demands) in &destinations {
            let next = case.add_paths(*destination, &mut model);
            (0..plan.periods).for_each(|period| {
                case.add_flows(*destination, demands, period, &next, &mut loads, &mut model)
            });
        }
        for (cell, terms) in loads.into_iter().enumerate().filter(|(_, terms)| terms.len() > 1) {
            let ([link, node], period) = (arc_keys(plan, cell / plan.periods), cell % plan.periods + 1);
            model.add_constraint(
                Constraint::at_most(terms, 0.0).named(name("load", &[&number, link, node, &period])),
            );
        }
    }
    Ok(Formulation::new(model, NOTES))
}

fn add_metrics(plan: &Igp, model: &mut Model) {
    let most = f64::from(plan.max_metric);
    for (arc, &today) in plan.today.iter().enumerate() {
        let [lower, upper] = if plan.links[arc / 2].is_locked { [today.into(); 2] } else { [1.0, most] };
        model.add_variable(
            Variable::integer(0.0).within(lower, upper).named(name("metric", &arc_keys(plan, arc))),
        );
    }
    for (index, link) in plan.links.iter().enumerate().filter(|_| plan.symmetric) {
        let row = Constraint::equal([(2 * index, 1.0), (2 * index + 1, -1.0)], 0.0);
        model.add_constraint(row.named(name("symmetric", &[&link.id])));
    }
    let Some(max_changes) = plan.max_changes else { return };
    let mut flags = Vec::new();
    for (arc, &today) in plan.today.iter().enumerate() {
        let (keys, today) = (arc_keys(plan, arc), f64::from(today));
        if !plan.symmetric || arc.is_multiple_of(2) {
            flags.push((model.add_variable(Variable::binary(0.0).named(name("changed", &keys))), 1.0));
        }
        let flag = flags[flags.len() - 1].0;
        model.add_constraint(
            Constraint::at_most([(arc, 1.0), (flag, today - most)], today).named(name("raised", &keys)),
        );
        model.add_constraint(
            Constraint::at_least([(arc, 1.0), (flag, today - 1.0)], today).named(name("lowered", &keys)),
        );
    }
    model.add_constraint(Constraint::at_most(flags, max_changes as f64).named("max_changes"));
}

/// The network under one failure, or under none.
struct Case<'a> {
    plan: &'a Igp,
    number: usize,
    down: &'a [usize],
    /// By node, a label of its connected part.
    parts: Vec<usize>,
}

impl<'a> Case<'a> {
    fn new(plan: &'a Igp, number: usize, failure: Option<&'a Failure>) -> Self {
        let down = failure.map_or(&[][..], |failure| &failure.links);
        let graph = Graph::new(plan.nodes.len(), plan.links.iter().map(|link| link.ends));
        Self { plan, number, down, parts: graph.components_over(|link| !down.contains(&link)) }
    }

    /// The nodes that have a path to the destination, but for itself.
    fn senders(&self, destination: usize) -> impl Iterator<Item = usize> {
        (0..self.parts.len())
            .filter(move |&node| node != destination && self.parts[node] == self.parts[destination])
    }

    fn exits(&self, node: usize) -> impl Iterator<Item = Exit> {
        self.plan.exits[node].iter().copied().filter(|exit| !self.down.contains(&(exit.arc / 2)))
    }

    fn name(&self, stem: &str, destination: usize, keys: &[&dyn Display]) -> String {
        name(stem, &[&[&self.number as &dyn Display, &self.plan.nodes[destination]], keys].concat())
    }

    /// With an arc's slack s = metric + distance(head) − distance(tail), 1 − next ≤ s ≤ 2 max_metric (1 − next).
    /// Returns the variable `next` of each arc.
    fn add_paths(&self, destination: usize, model: &mut Model) -> Vec<usize> {
        let (plan, most) = (self.plan, f64::from(self.plan.max_metric));
        let (mut distances, mut next) = (vec![None; plan.nodes.len()], vec![0; plan.today.len()]);
        for node in self.senders(destination) {
            let distance = Variable::continuous(0.0).within(1.0, most * plan.nodes.len() as f64);
            distances[node] = Some(model.add_variable(distance.named(self.name(
                "distance",
                destination,
                &[&plan.nodes[node]],
            ))));
        }
        for node in self.senders(destination) {
            for Exit { arc, head } in self.exits(node) {
                let named = |stem| self.name(stem, destination, &arc_keys(plan, arc));
                next[arc] = model.add_variable(Variable::binary(0.0).named(named("next")));
                let slack = |factor: f64| {
                    let ends = [(head, 1.0), (node, -1.0)].map(|(end, sign)| Some((distances[end]?, sign)));
                    ends.into_iter().flatten().chain([(arc, 1.0), (next[arc], factor)])
                };
                model.add_constraint(Constraint::at_least(slack(1.0), 1.0).named(named("longer")));
                model.add_constraint(
                    Constraint::at_most(slack(2.0 * most), 2.0 * most).named(named("shortest")),
                );
            }
            let row = Constraint::at_least(self.exits(node).map(|exit| (next[exit.arc], 1.0)), 1.0);
            model.add_constraint(row.named(self.name("reach", destination, &[&plan.nodes[node]])));
        }
        next
    }

    /// `loads` has the terms of each arc's utilisation, by arc and then period.
    fn add_flows(
        &self,
        destination: usize,
        demands: &[usize],
        period: usize,
        next: &[usize],
        loads: &mut [Vec<(usize, f64)>],
        model: &mut Model,
    ) {
        let (plan, counted) = (self.plan, period + 1);
        let mut supplies = vec![0.0; plan.nodes.len()];
        demands.iter().for_each(|&demand| {
            supplies[plan.demands[demand].from] = plan.traffic[demand * plan.periods + period]
        });
        let total: f64 = self.senders(destination).map(|node| supplies[node]).sum();
        let mut balances = vec![Vec::new(); plan.nodes.len()];
        for node in self.senders(destination).filter(|_| total > 0.0) {
            let fraction = |name: String| Variable::continuous(0.0).within(0.0, 1.0).named(name);
            let share =
                model.add_variable(fraction(self.name("share", destination, &[&plan.nodes[node], &counted])));
            for Exit { arc, head } in self.exits(node) {
                let [link, tail] = arc_keys(plan, arc);
                let named = |stem| self.name(stem, destination, &[link, tail, &counted]);
                let flow = model.add_variable(fraction(named("flow")));
                model.constraints.extend([
                    Constraint::at_most([(flow, 1.0), (next[arc], -1.0)], 0.0).named(named("on_path")),
                    Constraint::at_most([(flow, 1.0), (share, -1.0)], 0.0).named(named("at_most_share")),
                    Constraint::at_most([(share, 1.0), (flow, -1.0), (next[arc], 1.0)], 1.0)
                        .named(named("whole_share")),
                ]);
                balances[node].push((flow, 1.0));
                balances[head].push((flow, -1.0));
                loads[arc * plan.periods + period].push((flow, total / plan.links[arc / 2].bandwidth));
            }
        }
        for node in self.senders(destination).filter(|_| total > 0.0) {
            let row = Constraint::equal(std::mem::take(&mut balances[node]), supplies[node] / total);
            model.add_constraint(row.named(self.name(
                "balance",
                destination,
                &[&plan.nodes[node], &counted],
            )));
        }
    }
}
