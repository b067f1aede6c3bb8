//! Demands that stand in more than one row. The planners add them up, which is right for parts and wrong for years.

use std::collections::HashSet;

use indexmap::IndexMap;
use trunkline_core::contract::{Part, Problem, Role};

use super::links::ends;
use crate::import::Question;
use crate::import::draft::Draft;

pub fn check(draft: &mut Draft) {
    let Some(spec) = draft.description.table_for(Part::Demands).filter(|spec| draft.is_new(spec.name)) else {
        return;
    };
    let table = draft.table(spec.name);
    let mut rows_by_pair: IndexMap<[String; 2], Vec<usize>> = IndexMap::new();
    for row in (0..table.len()).filter(|&row| !spec.has_role(Role::Id) || table.cell(row, "id").is_empty()) {
        rows_by_pair.entry(ends(table, row)).or_default().push(row);
    }
    let sheet_of = |row| draft.sheet_of(spec.name, row);
    let in_two_sheets = |rows: &[usize]| {
        rows.iter()
            .filter_map(|&row| sheet_of(row))
            .any(|sheet| sheet_of(rows[0]).is_some_and(|first| first != sheet))
    };
    let Some(([from, to], _)) = rows_by_pair.iter().find(|(_, rows)| in_two_sheets(rows)) else {
        if let Some(([from, to], _)) = rows_by_pair.iter().find(|(_, rows)| rows.len() > 1) {
            draft.note(Problem::in_table(
                spec.name,
                format!("Several rows have the same ends, such as {from} to {to}. All of them count."),
            ));
        }
        return;
    };

    let sheets: Vec<usize> = (0..draft.sheets.len())
        .filter(|&sheet| draft.sheets[sheet].table.as_deref() == Some(spec.name))
        .collect();
    let only = sheets
        .iter()
        .map(|&sheet| draft.sheets[sheet].frame.sheet.short_name())
        .map(|name| (name.to_owned(), format!("Only {name}")));
    let replies: Vec<_> =
        [("all".to_owned(), "All of them, added up".to_owned())].into_iter().chain(only).collect();
    let text =
        format!("Several sheets give demand between the same ends, such as {from} to {to}. Which count?");
    if let Some(chosen) = draft.ask(Question::new("sheets".to_owned(), text, replies)).checked_sub(1) {
        let is_kept = |row| draft.sheet_of(spec.name, row).is_none_or(|sheet| sheet == sheets[chosen]);
        let kept: Vec<bool> = (0..draft.table(spec.name).len()).map(is_kept).collect();
        draft.retain_rows(spec.name, &kept);
    }
}

/// Traffic that is added to a plan may be more of it, or a revision of what the plan has.
pub fn check_against_plan(draft: &mut Draft) {
    let Some(spec) = draft.description.table_for(Part::Demands).filter(|spec| draft.is_new(spec.name)) else {
        return;
    };
    let table = draft.table(spec.name);
    let pair = |row| {
        let mut ends = ends(table, row);
        if !draft.is_directed(spec) {
            ends.sort_unstable();
        }
        ends
    };
    let is_old = |&row: &usize| draft.sheet_of(spec.name, row).is_none();
    let has_own_id = |&row: &usize| !table.cell(row, "id").is_empty();
    let new = (0..table.len()).filter(|row| !is_old(row) && !has_own_id(row));
    let new_pairs = HashSet::<_>::from_iter(new.map(pair));
    let is_repeated = |row: &usize| is_old(row) && new_pairs.contains(&pair(*row));
    let Some([from, to]) = (0..table.len()).find(is_repeated).map(pair) else { return };
    let kept_unless = |goes: &dyn Fn(&usize) -> bool| Vec::from_iter((0..table.len()).map(|row| !goes(&row)));
    let (without_pairs, without_old) = (kept_unless(&is_repeated), kept_unless(&is_old));
    let text = format!(
        "The plan already has traffic between the same ends, such as {from} and {to}. What is the new?"
    );
    let replies = [
        ("pairs", "A revision of those pairs: the others stay"),
        ("all", "A revision of all traffic: pairs that it leaves empty have none"),
        ("add", "More traffic: add it"),
    ];
    match draft.choose("revision".to_owned(), text, replies) {
        "pairs" => draft.retain_rows(spec.name, &without_pairs),
        "all" => draft.retain_rows(spec.name, &without_old),
        _ => {}
    }
}
