//! Makes a plan of the tables as they were read. Each change is noted, asked about, or marked as assumed.

mod both_ways;
pub mod candidates;
mod fallbacks;
mod gravity;
mod ids;
mod lengths;
mod lines;
mod links;
mod lists;
mod neighbours;
mod network;
mod placing;
mod positions;
mod prices;
mod repeats;

use super::draft::Draft;
use super::towns::Towns;
use crate::contract::{Part, TableSpec};

pub use prices::needs_length;

pub fn mend(draft: &mut Draft, towns: &Towns) {
    let has_foreign_sheets = draft.sheets.iter().any(|sheet| !sheet.is_ours && sheet.table.is_some());
    if has_foreign_sheets {
        ids::make_missing_tables(draft);
    }
    for spec in &draft.description.tables {
        ids::match_references(draft, spec);
    }
    if has_foreign_sheets {
        links::drop_loops(draft, Part::Demands);
        repeats::check(draft);
        both_ways::merge(draft);
        lists::take_years(draft);
        positions::check(draft, towns);
        placing::place_towns(draft, towns);
        lines::join(draft);
        links::drop_loops(draft, Part::Links);
        lengths::infer_unit(draft);
        prices::multiply_by_lengths(draft);
    }
    draft.units.record_in(&mut draft.plan);
    if has_foreign_sheets {
        neighbours::add_detours(draft);
        fallbacks::apply(draft);
    }
    for spec in &draft.description.tables {
        if draft.is_new(spec.name) {
            links::name_rows(draft, spec);
        }
        ids::report_repeats(draft, spec);
        lists::report_odd_lengths(draft, spec);
    }
}

pub fn after_paste(draft: &mut Draft, spec: &TableSpec) {
    ids::match_references(draft, spec);
    links::name_rows(draft, spec);
    draft.units.record_in(&mut draft.plan);
}
