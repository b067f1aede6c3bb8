//! A design that the user brings in a workbook or in CSV files.

use trunkline_core::contract::{Description, Field, Plan, Problem, Role, TableSpec};
use trunkline_core::table::{Cell, Tables};

use super::draft::Draft;
use super::frame::Frame;
use super::guessing::{self, Mapping};
use super::overrides::Overrides;
use super::reading::{Entry, Reader};
use super::units::PlanUnits;
use super::{ImportOptions, Sources, fields_of, intake};

/// The sheets are matched to the result's tables of decisions, as a plan's are to its own.
pub fn read_design(sources: Sources, planner: &Description) -> Result<Tables, Vec<Problem>> {
    if let Some(mut book) = sources.book {
        return book
            .take_design(planner)
            .ok_or_else(|| vec![Problem::general("The workbook holds no result.")]);
    }
    let decisions = |spec: &TableSpec| {
        let columns =
            spec.columns.iter().filter(|field| field.role != Some(Role::Derived)).cloned().collect();
        TableSpec { columns, ..spec.clone() }
    };
    let tables = planner.results.iter().filter(|spec| spec.has_decisions()).map(decisions).collect();
    let description = Description { tables, ..planner.clone() };
    let fields: Vec<_> = fields_of(&description).collect();
    let options = ImportOptions::default();
    let mut frames = Frame::find_all(sources.sheets, &fields, Overrides(&options));

    let mut mappings = guessing::guess(&frames, &description, &Overrides(&options));
    if let ([frame], [mapping]) = (&frames[..], &mappings[..])
        && mapping.table.is_none()
    {
        mappings = guessing::guess(&frames, &description, &Overrides(&as_first_table(frame, &description)));
    }
    for (frame, mapping) in frames.iter_mut().zip(&mappings) {
        keep_ticked_rows(frame, mapping, planner);
    }
    let mut draft = Draft::new(&description, Plan::new(planner.name, ""), &options);
    intake::take_all(&mut draft, frames, &mappings);
    if draft.plan.tables.is_empty() {
        let names: Vec<_> = description.tables.iter().map(|spec| spec.name).collect();
        draft.report(Problem::general(format!("No sheet holds a table of a design: {}.", names.join(", "))));
    }
    if draft.problems.is_empty() { Ok(draft.plan.tables) } else { Err(draft.problems) }
}

/// A lone list of sites or hubs may be headed by anything.
fn as_first_table(frame: &Frame, description: &Description) -> ImportOptions {
    let spec = &description.tables[0];
    let first = frame.headings.first().map(|heading| (heading.text.clone(), spec.columns[0].name.to_owned()));
    let map = [(frame.sheet.key(), spec.name.to_owned())].into_iter().chain(first).collect();
    ImportOptions { map, ..ImportOptions::default() }
}

/// A list of all the candidates may say in a column of its own which are chosen.
fn keep_ticked_rows(frame: &mut Frame, mapping: &Mapping, planner: &Description) {
    let Some(spec) = planner.results.iter().find(|spec| Some(spec.name) == mapping.table) else { return };
    let is_own = |&column: &usize| {
        mapping.columns[column].is_none()
            && !spec.columns.iter().any(|field| frame.headings[column].is_named(field))
    };
    let ticks = |column: usize| {
        let cells: Vec<_> = frame.cells(column).map(Entry::bare).collect();
        let flags = Reader::new(&mut PlanUnits::default()).column(&Field::flag("", ""), &cells);
        flags.iter().all(|flag| matches!(flag, Cell::Flag(_) | Cell::Empty)).then_some(flags)
    };
    match &(0..frame.headings.len()).filter(is_own).filter_map(ticks).collect::<Vec<_>>()[..] {
        [] => {}
        [flags] => {
            let mut flags = flags.iter();
            frame.rows.retain(|_| flags.next() == Some(&Cell::Flag(true)));
        }
        _ => frame.problems.push(
            Problem::general("Several columns say yes or no. Keep only the one that is the design.")
                .at(frame.origin(None, None)),
        ),
    }
}
