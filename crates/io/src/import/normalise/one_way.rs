//! Demands that are given once for each pair, where a plan has one for each direction.

use std::collections::HashSet;

use trunkline_core::contract::{Part, Role};

use super::links::ends;
use crate::import::draft::Draft;

/// Half a matrix, or a list of pairs, mostly means the same traffic each way. To take it as it stands would leave one
/// direction of every link too empty.
pub fn ask(draft: &mut Draft) -> Option<()> {
    let spec = draft
        .description
        .table_for(Part::Demands)
        .filter(|spec| draft.is_directed(spec) && draft.is_new(spec.name) && !draft.follows_model())?;
    let table = draft.table(spec.name);
    let is_open = |&row: &usize| {
        draft.sheet_of(spec.name, row).map(|sheet| &draft.sheets[sheet]).is_some_and(|sheet| {
            !sheet.is_ours
                && sheet.frame.sheet.records.is_none_or(|records| records.is_directed != Some(true))
        })
    };
    // A row with a rate for the way back has both directions already.
    let is_one_way = |&row: &usize| table.cell(row, "reverse").is_empty();
    let rows = Vec::from_iter((0..table.len()).filter(is_open).filter(is_one_way));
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
            if spec.has_role(Role::Id) && !draft.id(spec.name, row).is_empty() {
                let id = format!("{} back", draft.id(spec.name, row));
                draft.table_mut(spec.name).set(copy, "id", id.into());
            }
            for (column, other) in [("from", "to"), ("to", "from")] {
                let end = draft.table(spec.name).cell(row, other).clone();
                draft.table_mut(spec.name).set(copy, column, end);
            }
            if let Some(pin) = spec.column_for(Role::Pin) {
                let back = draft
                    .table(spec.name)
                    .cell(row, pin.name)
                    .as_list()
                    .map(|path| path.iter().rev().cloned().collect());
                draft.table_mut(spec.name).set(copy, pin.name, back.unwrap_or_default());
            }
        }
        draft.record_for(spec.name, "Each pair's traffic was given once, and runs both ways.".to_owned());
    }
    Some(())
}
