//! The changes and upgrades of a design, and what each link and node carries in it.

use trunkline_core::contract::{
    Choices, Fact, Item, Resilience, Row, Stock, Studied, Unit, counted, percent, share,
};
use trunkline_run::order::Order;

use super::describe::DELAY;
use super::evaluate::{self, Routers, busiest, count_changes, highest, utilisation};
use super::failures::Rerouting;
use super::{Design, FailureKind, Igp, upgrades};

pub const CHANGES: &str = "Metrics to change";

impl Igp {
    /// Where it starts and ends.
    pub(super) fn arc_nodes(&self, arc: usize) -> [usize; 2] {
        let ends = self.links[arc / 2].ends;
        [ends[arc % 2], ends[1 - arc % 2]]
    }

    /// Such as "Lyon → Paris". Its link is named only if that has a parallel.
    pub(super) fn arc_name(&self, arc: usize) -> String {
        let [tail, head] = self.arc_nodes(arc);
        let name = format!("{} → {}", self.nodes[tail], self.nodes[head]);
        let has_parallel = self.exits[tail].iter().any(|exit| exit.head == head && exit.arc != arc);
        if has_parallel { format!("{name} ({})", self.links[arc / 2].id) } else { name }
    }

    pub(super) fn failure_name(&self, failure: usize) -> String {
        let failure = &self.failures[failure];
        let kind = match failure.kind {
            FailureKind::Link => "link",
            FailureKind::Group => "group",
            FailureKind::Node => "node",
        };
        format!("{kind} {}", failure.name)
    }

    pub(super) fn arc_item(&self, arc: usize) -> Item {
        Item::new(self.arc_name(arc)).through("nodes", self.arc_nodes(arc))
    }

    pub(super) fn change_item(&self, arc: usize, metric: u32) -> Item {
        self.arc_item(arc).detail(format!("from {} to {metric}", self.today[arc]))
    }

    pub(super) fn changed_arcs(&self, design: &Design) -> impl Iterator<Item = (usize, u32)> {
        design.metrics.iter().copied().enumerate().filter(|&(arc, metric)| metric != self.today[arc])
    }
}

impl Studied for Igp {
    fn recommendation(&self, design: &Design) -> String {
        let survey = evaluate::survey(self, &design.metrics);
        let action = match count_changes(self, &design.metrics) {
            0 => "With today's metrics".to_owned(),
            links if self.symmetric => format!("With new metrics on {}", counted(links, ["link", "links"])),
            changes => format!("With {} changed", counted(changes, ["metric", "metrics"])),
        };
        let Some(arc) = busiest(self, &survey.worst) else {
            return format!("{action}, no link carries anything.");
        };
        let cause =
            survey.worst[arc].failure.map(|failure| format!(" when {} fails", self.failure_name(failure)));
        let (peak, threshold) = (percent(highest(self, &survey.worst)), share(self.threshold));
        let verdict = match upgrades::of(self, &survey).len() {
            0 => format!("no link passes {threshold}"),
            count => format!(
                "{} more bandwidth to stay within {threshold}",
                counted(count, ["link needs", "links need"])
            ),
        };
        format!(
            "{action}, {verdict}: the busiest is {}, at {peak}{}.",
            self.arc_name(arc),
            cause.unwrap_or_default()
        )
    }

    fn inventory(&self, design: &Design) -> Vec<Stock> {
        let (mut modules, mut bandwidth) = (Vec::new(), Vec::new());
        for upgrade in upgrades::of(self, &evaluate::survey(self, &design.metrics)) {
            let link = &self.links[upgrade.link];
            if upgrade.modules.is_empty() {
                bandwidth.push(Item::new(&link.id).amount(upgrade.shortfall).through("nodes", link.ends));
            }
            modules.extend(upgrade.modules.into_iter().map(|(module, count)| {
                let item = Item::new(format!("{}, {}", link.id, module.name)).of_type(&module.name);
                (module.capacity, item.amount(count).cost(count * module.cost).through("nodes", link.ends))
            }));
        }
        modules.order_by(|a, b| a.0.total_cmp(&b.0));
        vec![
            Stock::revised(
                CHANGES,
                self.changed_arcs(design).map(|(arc, metric)| self.change_item(arc, metric)),
            ),
            Stock::implied("Modules to add", Unit::NONE, modules.into_iter().map(|(_, item)| item)),
            Stock::implied("Bandwidth to add", Unit::CAPACITY, bandwidth),
        ]
    }

    /// A link's lock only keeps its metrics, so no design takes a link or leaves it.
    fn choices(&self, _design: Option<&Design>) -> Vec<Choices> {
        vec![Choices::new("links", self.links.iter().map(|_| None))]
    }

    fn facts(&self, design: &Design, Row { table, index }: Row) -> Vec<Fact> {
        match table {
            "nodes" if index < self.nodes.len() => node_facts(self, design, index),
            "links" if index < self.links.len() => link_facts(self, design, index),
            _ => Vec::new(),
        }
    }

    /// In the period in which the link is busiest, with nothing failed.
    fn demands_on(&self, design: &Design, row: Row) -> Vec<Fact> {
        if row.table != "links" || row.index >= self.links.len() {
            return Vec::new();
        }
        let survey = evaluate::survey(self, &design.metrics);
        let [forward, reverse] = [0, 1].map(|direction| survey.usual[2 * row.index + direction]);
        let period = if forward.load >= reverse.load { forward.period } else { reverse.period };
        let fact = |(index, share): (usize, f64)| {
            let demand = &self.demands[index];
            let part = if share < 1.0 - 1e-9 { format!(", {} of it", percent(share)) } else { String::new() };
            let label = format!("{} → {}{part}", self.nodes[demand.from], self.nodes[demand.to]);
            Fact { label, value: share * self.traffic[index * self.periods + period], unit: Unit::CAPACITY }
        };
        let mut facts =
            Vec::from_iter(Routers::new(self, &design.metrics).demands_over(row.index).into_iter().map(fact));
        facts.retain(|fact| fact.value > 0.0);
        facts.order_by(|a, b| b.value.total_cmp(&a.value));
        facts
    }

    fn unprotected(&self, _design: &Design) -> Option<String> {
        (!self.failures.iter().any(|failure| failure.is_planned_for))
            .then(|| "The peak and the upgrades count no failure, so one may congest the network.".to_owned())
    }

    fn resilience<'a>(&'a self, design: &'a Design) -> Option<Box<dyn Resilience + 'a>> {
        Some(Box::new(Rerouting::new(self, design)))
    }
}

fn link_facts(plan: &Igp, design: &Design, link: usize) -> Vec<Fact> {
    let (survey, widest) =
        (evaluate::survey(plan, &design.metrics), evaluate::widest_survey(plan, &design.metrics));
    let mut facts = Vec::new();
    for arc in [2 * link, 2 * link + 1] {
        let fact = |label, load| Fact { label, value: utilisation(plan, arc, load), unit: Unit::SHARE };
        facts.push(fact(plan.arc_name(arc), survey.usual[arc].load));
        facts.extend(widest.as_ref().map(|survey| survey.worst[arc]).and_then(|worst| {
            Some(fact(format!("… if {} fails", plan.failure_name(worst.failure?)), worst.load))
        }));
    }
    facts.push(Fact::new("Bandwidth", plan.links[link].bandwidth, Unit::CAPACITY));
    facts.extend(plan.has_delays.then(|| Fact::new("Delay", plan.links[link].delay, DELAY)));
    facts
}

/// In the period with the most traffic.
fn node_facts(plan: &Igp, design: &Design, node: usize) -> Vec<Fact> {
    let rates =
        || plan.demands.iter().zip(plan.traffic.iter().skip(plan.busiest_period).step_by(plan.periods));
    let sent = rates().filter(|(demand, _)| demand.from == node).map(|(_, rate)| rate).sum();
    let received = rates().filter(|(demand, _)| demand.to == node).map(|(_, rate)| rate).sum();
    let survey = evaluate::survey(plan, &design.metrics);
    let exits = plan.exits[node].iter().map(|exit| utilisation(plan, exit.arc, survey.usual[exit.arc].load));
    vec![
        Fact::new("Traffic that enters here", sent, Unit::CAPACITY),
        Fact::new("Traffic that leaves here", received, Unit::CAPACITY),
        Fact::new("Its busiest outgoing link", exits.fold(0.0, f64::max), Unit::SHARE),
    ]
}
