//! Lists by period, which must be equally long.

use std::collections::BTreeMap;

use crate::contract::{Problem, Role, TableSpec};
use crate::import::draft::Draft;

/// Names the odd rows, even if the first is one of them.
pub fn report_odd_lengths(draft: &mut Draft, spec: &TableSpec) {
    for field in spec.columns.iter().filter(|field| field.list && field.role == Some(Role::Demand)) {
        let table = draft.table(spec.name);
        let length =
            |row| Some((row, table.cell(row, field.name).as_list().filter(|items| !items.is_empty())?.len()));
        let lengths: Vec<(usize, usize)> = (0..table.len()).filter_map(length).collect();
        let mut counts = BTreeMap::new();
        lengths.iter().for_each(|&(_, length)| *counts.entry(length).or_insert(0) += 1);
        let Some((&usual, _)) = counts.iter().max_by_key(|&(_, count)| count) else { continue };
        for (row, length) in lengths.into_iter().filter(|&(_, length)| length != usual) {
            let message = format!("This list has {length} values, but the others have {usual}.");
            draft.report(Problem::in_cell(spec.name, row, field.name, message));
        }
    }
}
