//! Lists by period.

use trunkline_core::contract::{Problem, Role, TableSpec, commonest};

use crate::import::draft::Draft;

/// Names the odd rows, even if the first is one of them.
pub fn report_odd_lengths(draft: &mut Draft, spec: &TableSpec) {
    for field in spec.columns.iter().filter(|field| field.list && field.role == Some(Role::Demand)) {
        let table = draft.table(spec.name);
        let length =
            |row| Some((row, table.cell(row, field.name).as_list().filter(|items| !items.is_empty())?.len()));
        let lengths: Vec<(usize, usize)> = (0..table.len()).filter_map(length).collect();
        let Some(usual) = commonest(lengths.iter().map(|&(_, length)| length)) else { continue };
        for (row, length) in lengths.into_iter().filter(|&(_, length)| length != usual) {
            let message = format!("This list has {length} values, but the others have {usual}.");
            draft.report(Problem::in_cell(spec.name, row, field.name, message));
        }
    }
}
