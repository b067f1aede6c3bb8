//! The open sites of a coverage design, each with the weight that it serves.

mod backhaul;

use std::collections::HashMap;

pub use backhaul::backhaul;
use trunkline_core::contract::{Problem, tidy};
use trunkline_core::table::Table;
use trunkline_studies::{Subject, places};

use crate::tables::{NODE_COLUMNS, about, begin, copy, number, table, text};
use crate::{Answers, Handover};

struct Sites {
    /// With their positions, their risk groups and the user's own columns.
    table: Table,
    /// Each part of an area counts at one site alone. With years, they are those of the last.
    loads: Vec<f64>,
    /// What a load counts, such as "households".
    weight: String,
}

impl Sites {
    fn of(subject: &Subject) -> Result<Self, Problem> {
        let sites = places(subject)?.tables.swap_remove("sites").unwrap_or_default();
        let open = table(&subject.result.tables, "open");
        let column = if open.has_values("served") { "served" } else { "credited" };
        let served = HashMap::<_, _>::from_iter(
            (0..open.len()).map(|row| (text(open, row, "site"), number(open, row, column))),
        );
        let loads =
            (0..sites.len()).map(|row| served.get(&text(&sites, row, "id")).copied().unwrap_or_default());
        Ok(Self { loads: loads.collect(), table: sites, weight: subject.words.label("weight") })
    }

    /// Such as "each of the 842,940 households that the sites serve".
    fn each(&self) -> String {
        let total = trunkline_core::contract::number(self.loads.iter().sum::<f64>().round());
        let name = if self.weight == "weight" { "units of weight" } else { &self.weight };
        format!("each of the {total} {name} that the sites serve")
    }
}

/// For conduit.
pub fn users(subject: &Subject, answers: &mut dyn Answers) -> Result<Handover, Problem> {
    let mut sites = Sites::of(subject)?;
    let mut plan = begin(subject, "conduit", "with its conduit", "The users are the open sites.");
    let text = format!(
        "How much demand, such as fibres, comes from {}? Without this, every site has a demand of 1.",
        sites.each()
    );
    if let Some(rate) = answers.number("rate", text, "each".to_owned(), false) {
        (sites.loads.iter().enumerate())
            .for_each(|(row, load)| sites.table.set(row, "demand", tidy(rate * load).into()));
        plan.assumptions.push(about("nodes", format!("The demand is {rate} for {}.", sites.each())));
    }
    Ok(Handover { places: Some(sites.table), ..Handover::of(plan) })
}

/// For fibre, which takes its streets and its premises from a map.
pub fn exchanges(subject: &Subject) -> Result<Handover, Problem> {
    let mut sites = Sites::of(subject)?.table;
    sites = copy(&sites, 0..sites.len(), &NODE_COLUMNS);
    (0..sites.len()).for_each(|row| sites.set(row, "role", "exchange".into()));
    let carried =
        "The streets and premises are those of any map that is added. The exchanges are the open sites.";
    let mut plan = begin(subject, "fibre", "with fibre to the home", carried);
    plan.settings.shift_remove("capacity_unit");
    Ok(Handover { places: Some(sites), ..Handover::of(plan) })
}
