//! Pairs that a table of distances marks as out of reach.

use trunkline_core::contract::{Kind, Problem, Quantity};

use crate::import::draft::Draft;
use crate::import::words::{counted, key};

/// What routing programs and data frames write where there is no way.
const NO_WAY: [&str; 8] = ["nan", "inf", "infinity", "na", "null", "none", "unreachable", ""];
const UNLISTED: &str = "unlisted";

/// If the table has a row for every pair, that settles what a pair without one means.
pub fn drop_unreachable(draft: &mut Draft) {
    let tables = draft
        .description
        .tables
        .iter()
        .filter(|spec| spec.part.is_none() && draft.description.setting(UNLISTED).is_some());
    for spec in tables {
        let Some(field) =
            spec.columns.iter().find(|field| field.required && field.unit.quantity == Quantity::Length)
        else {
            continue;
        };
        let table = draft.table(spec.name);
        let has_no_way = |row| {
            table
                .cell(row, field.name)
                .as_text()
                .is_some_and(|text| !text.starts_with('#') && NO_WAY.contains(&key(text).as_str()))
        };
        let kept = Vec::from_iter((0..table.len()).map(|row| !has_no_way(row)));
        let dropped = kept.iter().filter(|&&is_kept| !is_kept).count();
        if dropped == 0 || !draft.is_new(spec.name) {
            continue;
        }
        let pairs: usize = spec
            .columns
            .iter()
            .filter_map(|field| if let Kind::Reference { table } = field.kind { Some(table) } else { None })
            .map(|table| draft.table(table).len())
            .product();
        if kept.len() >= pairs {
            draft.plan.settings.entry(UNLISTED.to_owned()).or_insert("uncovered".into());
        }
        draft.retain_rows(spec.name, &kept);
        draft.note(Problem::in_table(
            spec.name,
            format!("Dropped {} with no way between the two places.", counted(dropped, "row")),
        ));
    }
}
