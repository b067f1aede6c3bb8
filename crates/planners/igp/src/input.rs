use std::cell::RefCell;

use indexmap::IndexMap;
use trunkline_core::contract::{Id, Input, Lock, Problem, Record, commonest, counted, listed, over_limit};
use trunkline_core::graph::Graph;

use super::{Demand, Exit, Failure, FailureKind, Igp, Link, Module};

/// So that a sum of metrics along a path fits the methods' keys.
const MAX_NODES: usize = 100_000;
/// A routing has a distance for each node and destination, and visits each arc for each destination.
const MAX_ROUTING_STEPS: usize = 25_000_000;
/// Of demands, arcs or nodes times destinations, each times the periods.
const MAX_CELLS: usize = 20_000_000;
/// Of `failure_steps`. Pricing a design then takes some seconds, and cannot be interrupted.
const MAX_FAILURE_STEPS: usize = 100_000_000;
/// Up to this many, trying every failure takes a fraction of a second.
const QUICK_FAILURE_STEPS: usize = 6_000_000;
/// So that a load divided by a bandwidth stays finite.
const MIN_BANDWIDTH: f64 = 1e-9;

pub fn read(input: &Input) -> Result<Igp, Vec<Problem>> {
    let settings = input.settings();
    let [nodes, links, demands, modules] =
        ["nodes", "links", "demands", "modules"].map(|name| input.rows(name));
    let mut problems = Vec::new();
    let delays = Vec::from_iter(links.iter().map(|row| delay_of(input, row, &nodes)));
    let mut plan = Igp {
        nodes: nodes.iter().map(Record::id).collect(),
        links: links.iter().zip(&delays).map(|(row, &delay)| read_link(row, delay, &mut problems)).collect(),
        exits: vec![Vec::new(); nodes.len()],
        today: read_metrics(input, &links, &mut problems),
        demands: Vec::new(),
        traffic: Vec::new(),
        demand_of_row: Vec::with_capacity(demands.len()),
        periods: 1,
        busiest_period: 0,
        failures: Vec::new(),
        modules: modules.iter().map(|row| read_module(row, &mut problems)).collect(),
        symmetric: settings.flag("symmetric"),
        max_changes: settings.optional_number("max_changes").map(|most| most as usize),
        max_metric: settings.count("max_metric"),
        threshold: settings.number("threshold"),
        has_delays: delays.iter().all(Option::is_some),
        tries_all_failures: false,
        surveys: RefCell::default(),
    };
    for (link, &Link { ends: [from, to], .. }) in plan.links.iter().enumerate() {
        plan.exits[from].push(Exit { arc: 2 * link, head: to });
        plan.exits[to].push(Exit { arc: 2 * link + 1, head: from });
    }
    read_demands(&mut plan, input, &demands, &mut problems);
    let total = |period: usize| plan.traffic.iter().skip(period).step_by(plan.periods).sum::<f64>();
    let totals = Vec::from_iter((0..plan.periods).map(total));
    plan.busiest_period =
        (0..plan.periods).rev().max_by(|&a, &b| totals[a].total_cmp(&totals[b])).unwrap_or(0);
    plan.failures = read_failures(&plan, settings.text("survive"), &links, &nodes);
    match check_size(&plan, &settings) {
        Ok(failure_steps) => plan.tries_all_failures = failure_steps <= QUICK_FAILURE_STEPS,
        Err(problem) => problems.push(problem),
    }
    warn_of_missing_paths(&plan, input);
    if problems.is_empty() { Ok(plan) } else { Err(problems) }
}

fn ends_of(row: &Record) -> [usize; 2] {
    [row.reference("from"), row.reference("to")]
}

fn delay_of(input: &Input, row: &Record, nodes: &[Record]) -> Option<f64> {
    let ruler = input.ruler();
    let between_ends = || {
        let [from, to] = ends_of(row).map(|node| nodes[node].position(&ruler));
        Some(ruler.length(from?, to?))
    };
    row.optional_number("delay").or_else(|| {
        let miles = ruler.in_miles(row.optional_number("length").or_else(between_ends)?);
        Some(miles * input.settings().number("delay_per_mile"))
    })
}

fn read_link(row: &Record, delay: Option<f64>, problems: &mut Vec<Problem>) -> Link {
    let (ends, bandwidth) = (ends_of(row), row.number("bandwidth"));
    if ends[0] == ends[1] {
        problems.push(row.problem("to", "Both ends are the same node."));
    }
    if bandwidth < MIN_BANDWIDTH {
        let message = format!("Link {} has no bandwidth. Give it some, or delete it.", row.id());
        problems.push(row.problem("bandwidth", message));
    }
    Link {
        id: row.id(),
        ends,
        bandwidth,
        delay: delay.unwrap_or_default(),
        is_locked: row.lock() == Lock::In,
    }
}

fn read_metrics(input: &Input, links: &[Record], problems: &mut Vec<Problem>) -> Vec<u32> {
    let (most, mut metrics) = (input.settings().count("max_metric"), Vec::new());
    for row in links {
        for column in ["metric", "reverse_metric"] {
            let metric = row.optional_number(column).map(|metric| metric as u32);
            if metric.is_some_and(|metric| metric > most) {
                let message =
                    format!("It is above the highest metric, {most}. Lower it, or raise max_metric.");
                problems.push(row.problem(column, message));
            }
            metrics.push(metric.unwrap_or_else(|| row.count("metric")));
        }
    }
    let lacking = Vec::from_iter(links.iter().filter(|row| !row.is_given("metric")).map(Record::id));
    if (1..links.len()).contains(&lacking.len()) {
        let message = format!("These have no metric, and so count as 10: {}.", listed(lacking));
        input.warn(Problem::in_table("links", message));
    }
    metrics
}

fn read_module(row: &Record, problems: &mut Vec<Problem>) -> Module {
    let capacity = row.number("capacity");
    if capacity < MIN_BANDWIDTH {
        problems.push(row.problem("capacity", "A module needs some capacity."));
    }
    let name = row.names("name").pop().flatten().unwrap_or_else(|| row.id());
    Module { id: row.id(), name, capacity, cost: row.number("cost"), link: row.optional_reference("link") }
}

/// Rows with the same ends are summed.
fn read_demands(plan: &mut Igp, input: &Input, rows: &[Record], problems: &mut Vec<Problem>) {
    let lists = Vec::from_iter(rows.iter().map(|row| row.numbers("traffic")));
    let (periods, growth) = (commonest(lists.iter().map(Vec::len)).unwrap_or(1).max(1), input.growth());
    // By destination and then origin. A destination gets its list when it first has a demand.
    let mut known: Vec<Vec<Option<u32>>> = vec![Vec::new(); plan.nodes.len()];
    let mut cells = 0;
    plan.periods = periods;
    for (row, list) in rows.iter().zip(lists) {
        let [from, to] = ends_of(row);
        if list.len() != periods {
            let expected = counted(periods, ["period", "periods"]);
            let message = format!("The list has length {}, but other demands have {expected}.", list.len());
            problems.push(row.problem("traffic", message));
        }
        // Past the limit, the plan is refused for the destinations that it has so far.
        if from == to || list.len() != periods || cells > MAX_ROUTING_STEPS {
            plan.demand_of_row.push(None);
            continue;
        }
        if known[to].is_empty() {
            known[to] = vec![None; plan.nodes.len()];
            cells += plan.nodes.len();
        }
        let demand = *known[to][from].get_or_insert_with(|| {
            plan.demands.push(Demand { from, to });
            plan.traffic.resize(plan.demands.len() * periods, 0.0);
            plan.demands.len() as u32 - 1
        }) as usize;
        plan.traffic[demand * periods..].iter_mut().zip(list).for_each(|(sum, rate)| *sum += rate * growth);
        plan.demand_of_row.push(Some(demand));
    }
}

fn read_failures(plan: &Igp, survive: &str, links: &[Record], nodes: &[Record]) -> Vec<Failure> {
    let links_at = |node: usize| plan.exits[node].iter().map(|exit| exit.arc / 2);
    let mut groups: IndexMap<Id, Vec<usize>> = IndexMap::new();
    for (link, row) in links.iter().enumerate() {
        row.risk_groups().for_each(|name| groups.entry(name).or_default().push(link));
    }
    for (node, row) in nodes.iter().enumerate() {
        row.risk_groups().for_each(|name| groups.entry(name).or_default().extend(links_at(node)));
    }
    let of_links = links.iter().enumerate().map(|(link, row)| Failure {
        name: row.id(),
        kind: FailureKind::Link,
        links: vec![link],
        is_planned_for: survive != "none" && row.flag("protected"),
    });
    let of_groups = groups.into_iter().map(|(name, mut links)| {
        links.sort_unstable();
        links.dedup();
        Failure {
            name,
            kind: FailureKind::Group,
            links,
            is_planned_for: ["groups", "all"].contains(&survive),
        }
    });
    let of_nodes = nodes.iter().enumerate().map(|(node, row)| Failure {
        name: row.id(),
        kind: FailureKind::Node,
        links: links_at(node).collect(),
        is_planned_for: survive == "all",
    });
    of_links.chain(of_groups).chain(of_nodes).collect()
}

/// Returns the steps of trying every failure: for each destination and node, a subtree of about √nodes is rerouted.
fn check_size(plan: &Igp, settings: &Record) -> Result<usize, Problem> {
    const REMEDY: &str = "Merge the routers of each site, or plan each area by itself.";
    let mut is_destination = vec![false; plan.nodes.len()];
    plan.demands.iter().for_each(|demand| is_destination[demand.to] = true);
    let (nodes, arcs) = (plan.nodes.len(), plan.today.len());
    let destinations = is_destination.into_iter().filter(|&is| is).count();
    if nodes > MAX_NODES {
        return Err(Problem::in_table("nodes", over_limit(nodes, "nodes", MAX_NODES, REMEDY)));
    }
    let most = MAX_ROUTING_STEPS / (nodes + arcs).max(1);
    if destinations > most {
        let what = format!("or more destinations among {nodes} nodes and {} links", plan.links.len());
        return Err(Problem::in_table("demands", over_limit(destinations, &what, most, REMEDY)));
    }
    let most = MAX_CELLS / (destinations * nodes).max(arcs).max(1);
    if plan.periods > most {
        let message = over_limit(plan.periods, "periods", most, "Keep only the busiest.");
        return Err(Problem::in_table("demands", message));
    }
    let for_each = (nodes * nodes.isqrt()).saturating_mul(4 + plan.periods).max(1);
    let steps = destinations.saturating_mul(for_each);
    if steps > MAX_FAILURE_STEPS && settings.text("survive") != "none" {
        let what = "destinations to reroute after each failure";
        return Err(
            settings.problem("survive", over_limit(destinations, what, MAX_FAILURE_STEPS / for_each, REMEDY))
        );
    }
    Ok(steps)
}

fn warn_of_missing_paths(plan: &Igp, input: &Input) {
    let parts = Graph::new(plan.nodes.len(), plan.links.iter().map(|link| link.ends)).components();
    let stranded = plan.demands.iter().filter(|demand| parts[demand.from] != parts[demand.to]);
    let names =
        listed(stranded.map(|demand| format!("{} → {}", plan.nodes[demand.from], plan.nodes[demand.to])));
    if !names.is_empty() {
        input
            .warn(Problem::in_table("demands", format!("These have no path, and so load nothing: {names}.")));
    }
}
