//! Demands that are given once for each pair, where a plan has one for each direction.

use std::collections::HashSet;

use trunkline_core::contract::Part;

use super::links::ends;
use crate::import::draft::Draft;

/// Half a matrix, or a list of pairs, mostly means the same traffic each way. To take it as it stands would leave one
/// direction of every link too empty.
pub fn ask(draft: &mut Draft) -> Option<()> {
    let spec = draft
        .description
        .table_for(Part::Demands)
        .filter(|spec| spec.is_directed && draft.is_new(spec.name))?;
    let table = draft.table(spec.name);
    let is_open = |&row: &usize| {
        draft.sheet_of(spec.name, row).map(|sheet| &draft.sheets[sheet]).is_some_and(|sheet| {
            !sheet.is_ours
                && sheet.frame.sheet.records.is_none_or(|records| records.is_directed != Some(true))
        })
    };
    let rows = Vec::from_iter((0..table.len()).filter(is_open));
    let pairs = HashSet::<_>::from_iter(rows.iter().map(|&row| ends(table, row)));
    let [from, to] = ends(table, *rows.first()?);
    if pairs.iter().any(|[from, to]| pairs.contains(&[to.clone(), from.clone()])) {
        return None;
    }
    let text = format!(
        "No traffic is given in both directions: there is some from {from} to {to}, but none back. Is that meant?"
    );
    let replies =
        [("both", "No: each pair has that much each way"), ("listed", "Yes: it only runs as listed")];
    if draft.choose("one_way".to_owned(), text, replies) == "both" {
        for row in rows {
            let copy = draft.copy_row(spec.name, row);
            for (column, other) in [("from", "to"), ("to", "from")] {
                let end = draft.table(spec.name).cell(row, other).clone();
                draft.table_mut(spec.name).set(copy, column, end);
            }
        }
        draft.record_for(spec.name, "Each pair's traffic was given once, and runs both ways.".to_owned());
    }
    Some(())
}
