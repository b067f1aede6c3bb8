//! A capacity plan that takes each site's traffic to any one of the core sites.

use std::collections::HashMap;

use trunkline_core::contract::{Fallback, Problem, RISK_GROUPS, number, tidy};
use trunkline_core::table::{Cell, Table, row};
use trunkline_run::order::Order;
use trunkline_studies::Subject;

use super::Sites;
use crate::tables::{NODE_COLUMNS, about, begin, position, ruler, setting, table, text};
use crate::{Answers, Handover};

const MBITS_PER_GBIT: f64 = 1000.0;
/// Placeholders: the price of a link, and each module with its Gbit/s and its price.
const PRICE_PER_MILE: f64 = 8000.0;
const MODULES: [(&str, f64, f64); 2] = [("10G", 10.0, 2000.0), ("100G", 100.0, 10_000.0)];
const PROTECTIONS: [[&str; 2]; 4] = [
    ["links", "The cut of any link"],
    ["cores", "That, or the loss of a core site"],
    ["dedicated", "The cut of any link, by 1+1 routes"],
    ["none", "Nothing"],
];

pub fn backhaul(subject: &Subject, answers: &mut dyn Answers) -> Result<Handover, Problem> {
    let mut sites = Sites::of(subject)?;
    // The figure that a site's row has gained counts shared areas twice.
    let given = table(&subject.plan.tables, "sites");
    for column in sites.table.columns().to_vec().iter().filter(|column| !given.has_values(column)) {
        sites.table.move_column(column, None);
    }
    let question = format!("How much traffic comes in the busy hour from {}?", sites.each());
    let rate = answers.number("rate", question, "Mbit/s".to_owned(), true).unwrap_or_default();
    let cores = choose_cores(subject, &mut sites, answers);
    let protection = answers.choice("protection", "What must the backhaul survive?".to_owned(), &PROTECTIONS);
    let per_length = format!("{} per {}", setting(subject, "currency"), setting(subject, "units"));
    let price = answers.number(
        "link_price",
        "What does a link cost to build or lease, before its modules?".to_owned(),
        per_length,
        false,
    );

    let carried = "The nodes are the open sites, and each sends the traffic that it serves to a core site.";
    let mut plan =
        begin(subject, "capacity", "with its backhaul", carried).with_setting("capacity_unit", "Gbit/s");
    match protection {
        "links" => plan.give("survive", "links".into()),
        "cores" if cores.len() == 1 => {
            plan.give("survive", "links".into());
            plan.assumptions
                .push(about("nodes", "There is only one core site, so no design survives its loss."));
        }
        "cores" => {
            plan.give("survive", "groups".into());
            for &core in &cores {
                let own = sites
                    .table
                    .cell(core, RISK_GROUPS)
                    .items()
                    .iter()
                    .filter(|name| !name.is_empty())
                    .cloned();
                let groups = own.chain([format!("Core {}", text(&sites.table, core, "id")).into()]).collect();
                sites.table.set(core, RISK_GROUPS, groups);
            }
        }
        _ => {}
    }
    let text = format!("The traffic is {rate} Mbit/s for {}. A core site's own needs no link.", sites.each());
    plan.assumptions.extend((rate > 0.0).then(|| about("demands", text)));
    let demands = demands(subject, &sites, &cores, rate, protection == "dedicated");

    let mut modules = Table::new(&["id", "capacity", "cost"]);
    MODULES.into_iter().for_each(|(id, capacity, cost)| modules.push(row![id, capacity, cost]));
    let per_mile = price.map_or(PRICE_PER_MILE, |price| price / ruler(subject).in_miles(1.0));
    let fallbacks = vec![
        Fallback::Neighbours,
        Fallback::Rows { table: "modules", rows: modules },
        Fallback::ByLength { column: "fixed_cost", per_mile },
    ];
    Ok(Handover {
        plan: plan.with_table("demands", demands),
        places: Some(sites.table),
        fallbacks,
        design: None,
    })
}

/// Their rows among the sites. Any of the plan's sites may be one, and joins the open ones if it is closed.
fn choose_cores(subject: &Subject, sites: &mut Sites, answers: &mut dyn Answers) -> Vec<usize> {
    let all = table(&subject.plan.tables, "sites");
    let open =
        HashMap::<_, _>::from_iter((0..sites.table.len()).map(|row| (text(&sites.table, row, "id"), row)));
    let mut candidates =
        Vec::from_iter((0..all.len()).map(|row| (row, open.get(&text(all, row, "id")).copied())));
    let load = |open: Option<usize>| open.map_or(-1.0, |row| sites.loads[row]);
    candidates.order_by(|a, b| load(b.1).total_cmp(&load(a.1)));
    let reply = |&(row, open): &(usize, Option<usize>)| {
        let (id, state) = (
            text(all, row, "id"),
            open.map_or("not open".to_owned(), |_| format!("serves {}", number(load(open).round()))),
        );
        [id.clone(), format!("{id} ({state})")]
    };
    let chosen = answers.several(
        "cores",
        "Which are the core sites?".to_owned(),
        candidates.iter().map(reply).collect(),
    );
    let place = |(row, open): (usize, Option<usize>)| {
        open.unwrap_or_else(|| {
            let added = sites.table.add_row();
            NODE_COLUMNS
                .iter()
                .for_each(|column| sites.table.set(added, column, all.cell(row, column).clone()));
            sites.loads.push(0.0);
            added
        })
    };
    chosen.into_iter().map(|choice| candidates[choice]).map(place).collect()
}

/// Each names the nearest core first.
fn demands(subject: &Subject, sites: &Sites, cores: &[usize], rate: f64, is_dedicated: bool) -> Table {
    let (ruler, mut demands) = (ruler(subject), Table::default());
    let id = |&site: &usize| Cell::from(text(&sites.table, site, "id"));
    for (site, &load) in sites
        .loads
        .iter()
        .enumerate()
        .filter(|&(site, &load)| load > 0.0 && !cores.is_empty() && !cores.contains(&site))
    {
        let distance = |core: usize| {
            let [from, to] = [site, core].map(|row| position(&ruler, &sites.table, row));
            from.zip(to).map_or(0.0, |(from, to)| ruler.length(from, to))
        };
        let mut ends = cores.to_vec();
        ends.order_by(|&a, &b| distance(a).total_cmp(&distance(b)));
        let cells = [
            ("from", id(&site)),
            ("to", id(&ends[0])),
            ("circuits", vec![tidy(load * rate / MBITS_PER_GBIT)].into()),
            ("or_to", if ends.len() > 1 { ends[1..].iter().map(id).collect() } else { Cell::Empty }),
            ("protection", is_dedicated.then_some("dedicated").into()),
        ];
        let row = demands.add_row();
        cells.into_iter().for_each(|(column, cell)| demands.set(row, column, cell));
    }
    demands
}
