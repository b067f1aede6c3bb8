//! Makes a plan of the tables as they were read. Each change is noted, asked about, or marked as assumed.

mod both_ways;
pub mod candidates;
mod catalogue;
mod distances;
mod erlangs;
mod fallbacks;
mod gravity;
mod ids;
mod lengths;
mod lines;
mod links;
mod lists;
mod neighbours;
mod network;
mod one_way;
mod paths;
mod periods;
mod placing;
mod positions;
mod prices;
mod repeats;
mod roads;
mod shapes;
mod sndlib_model;
pub mod town;
mod two_way_links;
pub mod years;

pub use fallbacks::apply as apply_fallbacks;
pub use placing::place_rows;
use trunkline_core::contract::{Description, Part, TableSpec};

use super::draft::Draft;
use super::towns::Towns;

/// `planner` is the description without the import's working columns.
pub fn normalise(draft: &mut Draft, planner: &Description, towns: &Towns) {
    let has_foreign_sheets = draft.sheets.iter().any(|sheet| !sheet.is_ours && sheet.table.is_some());
    if has_foreign_sheets {
        ids::make_missing_tables(draft);
    }
    for spec in &draft.description.tables {
        ids::match_references(draft, spec);
    }
    if let Some((file, model)) = draft.model.take() {
        sndlib_model::apply(draft, &file, &model);
        draft.model = buys_modules(planner).then_some((file, model));
    }
    if has_foreign_sheets {
        distances::drop_unreachable(draft);
        links::drop_loops(draft, Part::Demands);
        periods::gather(draft);
        repeats::check(draft);
        both_ways::merge(draft);
        one_way::ask(draft);
        repeats::check_against_plan(draft);
        periods::reduce(draft);
        erlangs::convert(draft);
        years::take(draft);
        positions::check(draft, towns);
        town::prepare(draft);
        shapes::prepare(draft);
        roads::prepare(draft);
        placing::place_towns(draft, towns);
        lengths::check(draft);
        lines::join(draft, planner);
        links::drop_loops(draft, Part::Links);
        prices::multiply_by_lengths(draft);
        two_way_links::merge(draft);
        catalogue::take_offers(draft);
        catalogue::note_sunk_cost(draft);
        catalogue::ask_about_link_prices(draft);
    }
    draft.units.record_in(&mut draft.plan);
    if has_foreign_sheets || draft.options.places_only {
        neighbours::add_detours(draft);
        fallbacks::apply(draft, planner);
    }
    for spec in &draft.description.tables {
        if draft.is_new(spec.name) {
            links::name_rows(draft, spec);
        }
        ids::report_repeats(draft, spec);
        lists::report_odd_lengths(draft, spec);
    }
    if has_foreign_sheets {
        paths::of_nodes_to_links(draft);
    }
}

/// Whether it chooses the modules to order, and their prices are what it minimises.
pub fn buys_modules(planner: &Description) -> bool {
    catalogue::Catalogue::of(planner)
        .is_some_and(|catalogue| catalogue.links.column(catalogue::PRICE).is_some())
}

pub fn after_paste(draft: &mut Draft, spec: &TableSpec) {
    ids::match_references(draft, spec);
    links::name_rows(draft, spec);
    draft.units.record_in(&mut draft.plan);
}
