//! A design as a result's tables, and back.

use trunkline_core::contract::{DesignInput, Violation};
use trunkline_core::table::{Cell, Table, Tables, row};
use trunkline_run::order::Order;

use super::evaluate::{self, Routers, Routes, count_changes, utilisation};
use super::{Design, Igp, Survey, upgrades};

/// A full matrix on 500 nodes would list millions of links.
const MAX_PATHS: usize = 10_000;

/// As far as it can be read, and what is wrong with the rest.
pub fn read(plan: &Igp, tables: &DesignInput) -> (Design, Vec<Violation>) {
    let (mut design, mut violations) = (Design::from(plan.today.clone()), Vec::new());
    let mut is_given = vec![false; plan.links.len()];
    for row in tables.rows("metrics") {
        let link = row.reference("link");
        if std::mem::replace(&mut is_given[link], true) {
            violations.push(format!("Link {} has more than one row of metrics.", plan.links[link].id));
        }
        design.metrics[2 * link..][..2].copy_from_slice(&[row.count("forward"), row.count("reverse")]);
    }
    for row in tables.rows("curve") {
        let links = row.optional_references("links").unwrap_or_default();
        let changes = |(direction, column)| {
            let metrics = row.optional_numbers(column).unwrap_or_default();
            links.iter().zip(metrics).map(move |(link, metric)| (2 * link + direction, metric as u32))
        };
        design.fewer.push([(0, "forward"), (1, "reverse")].into_iter().flat_map(changes).collect());
    }
    (design, violations)
}

pub fn tabulate(plan: &Igp, design: &Design) -> Tables {
    let (survey, widest) =
        (evaluate::survey(plan, &design.metrics), evaluate::widest_survey(plan, &design.metrics));
    let tables = [
        ("metrics", Some(metrics(plan, design))),
        ("loads", Some(loads(plan, &survey, widest.as_deref()))),
        ("paths", Some(paths(plan, &survey, widest.as_deref()))),
        ("upgrades", Some(upgrade_table(plan, &survey))),
        ("curve", plan.max_changes.map(|_| curve(plan, design))),
    ];
    tables.into_iter().filter_map(|(name, table)| Some((name.to_owned(), table?))).collect()
}

fn metrics(plan: &Igp, design: &Design) -> Table {
    let mut table = Table::new(&["link", "forward", "reverse", "changed"]);
    for ((link, new), old) in plan.links.iter().zip(design.metrics.chunks(2)).zip(plan.today.chunks(2)) {
        table.push(row![&link.id, new[0], new[1], new != old]);
    }
    table
}

fn loads(plan: &Igp, survey: &Survey, widest: Option<&Survey>) -> Table {
    let mut table =
        Table::new(&["link", "from", "to", "utilisation", "load", "worst_utilisation", "failure", "period"]);
    let counted = Vec::from_iter(evaluate::utilisations(plan, &survey.worst));
    let mut arcs = Vec::from_iter(0..plan.today.len());
    arcs.order_by(|&a, &b| counted[b].total_cmp(&counted[a]));
    for arc in arcs {
        let (load, worst) = (survey.usual[arc].load, widest.map(|survey| survey.worst[arc]));
        let [from, to] = plan.arc_nodes(arc).map(|node| &plan.nodes[node]);
        table.push(row![
            &plan.links[arc / 2].id,
            from,
            to,
            utilisation(plan, arc, load),
            load,
            worst.map(|peak| utilisation(plan, arc, peak.load)),
            worst.and_then(|peak| peak.failure).map(|failure| plan.failure_name(failure)),
            worst.unwrap_or(survey.usual[arc]).period + 1
        ]);
    }
    table
}

fn paths(plan: &Igp, survey: &Survey, widest: Option<&Survey>) -> Table {
    let rates = Vec::from_iter(
        plan.traffic.chunks(plan.periods).map(|rates| rates.iter().copied().fold(0.0, f64::max)),
    );
    let mut demands = Vec::from_iter(0..rates.len());
    if demands.len() > MAX_PATHS {
        demands.order_by(|&a, &b| rates[b].total_cmp(&rates[a]));
        demands.truncate(MAX_PATHS);
        demands.sort_unstable();
    }
    let routers = Routers::new(plan, &survey.metrics);
    let mut routes_to: Vec<Option<&Routes>> = vec![None; plan.nodes.len()];
    routers.routes.iter().for_each(|routes| routes_to[routes.destination] = Some(routes));
    let mut table = Table::new(&["from", "to", "traffic", "links", "shares", "delay", "worst_delay"]);
    for index in demands {
        let (demand, known) =
            (&plan.demands[index], |delay: f64| (plan.has_delays && !delay.is_nan()).then_some(delay));
        let shares =
            routes_to[demand.to].map(|routes| routers.shares(routes, demand.from)).unwrap_or_default();
        let is_split = shares.iter().any(|&(_, share)| share < 1.0);
        table.push(row![
            &plan.nodes[demand.from],
            &plan.nodes[demand.to],
            rates[index],
            Cell::from_iter(shares.iter().map(|&(arc, _)| &plan.links[arc / 2].id)),
            is_split.then(|| Cell::from_iter(shares.iter().map(|&(_, share)| share.min(1.0)))),
            known(survey.delays[index][0]),
            widest.and_then(|survey| known(survey.delays[index][1]))
        ]);
    }
    table
}

fn upgrade_table(plan: &Igp, survey: &Survey) -> Table {
    let mut table = Table::new(&["link", "shortfall", "module", "count", "cost"]);
    for upgrade in upgrades::of(plan, survey) {
        let link = &plan.links[upgrade.link].id;
        if upgrade.modules.is_empty() {
            table.push(row![link, upgrade.shortfall, Cell::Empty, Cell::Empty, Cell::Empty]);
        }
        for (module, count) in upgrade.modules {
            table.push(row![link, upgrade.shortfall, &module.id, count, module.cost * count]);
        }
    }
    table
}

fn curve(plan: &Igp, design: &Design) -> Table {
    let mut table = Table::new(&["changes", "peak", "links", "forward", "reverse"]);
    for (metrics, peak) in evaluate::curve(plan, design) {
        let changed =
            || (0..plan.links.len()).filter(|link| metrics[2 * link..][..2] != plan.today[2 * link..][..2]);
        let [forward, reverse] =
            [0, 1].map(|direction| Cell::from_iter(changed().map(|link| metrics[2 * link + direction])));
        let links = Cell::from_iter(changed().map(|link| &plan.links[link].id));
        table.push(row![count_changes(plan, &metrics), peak, links, forward, reverse]);
    }
    table
}
