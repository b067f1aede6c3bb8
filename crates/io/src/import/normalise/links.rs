//! Rows that join two nodes.

use trunkline_core::contract::{Part, Problem, Role, TableSpec};
use trunkline_core::table::Table;

use crate::formats::DistinctNames;
use crate::import::draft::Draft;
use crate::import::words::{counted, listing};

pub fn joins_nodes(spec: &TableSpec) -> bool {
    matches!(spec.part, Some(Part::Links | Part::Demands))
}

pub fn ends(table: &Table, row: usize) -> [String; 2] {
    ["from", "to"].map(|end| table.cell(row, end).to_string())
}

/// What a demand asks of its routes. Rows that differ in this are never made one.
pub fn terms(table: &Table, row: usize) -> [String; 3] {
    let given = |column| Some(table.cell(row, column).to_string()).filter(|term| term != "none");
    ["max_delay", "protection", "or_to"].map(|column| given(column).unwrap_or_default())
}

pub fn drop_loops(draft: &mut Draft, part: Part) {
    if let Some(spec) = draft.description.table_for(part) {
        let table = draft.table(spec.name);
        let loop_at = |row| {
            Some(ends(table, row)).filter(|[from, to]| from == to && !from.is_empty()).map(|[node, _]| node)
        };
        let nodes: Vec<String> = (0..table.len()).filter_map(loop_at).collect();
        if !nodes.is_empty() && draft.is_new(spec.name) {
            let kept: Vec<bool> = (0..table.len()).map(|row| loop_at(row).is_none()).collect();
            draft.retain_rows(spec.name, &kept);
            let message = format!(
                "Dropped {} from a node to itself, at {}.",
                counted(nodes.len(), "row"),
                listing(&nodes)
            );
            draft.note(Problem::in_table(spec.name, message));
        }
    }
}

/// A row without an id is named after its ends, and parallel ones are numbered.
pub fn name_rows(draft: &mut Draft, spec: &TableSpec) {
    if !joins_nodes(spec) || !spec.has_role(Role::Id) {
        return;
    }
    let mut names = DistinctNames::default();
    draft.rows_by_id(spec.name).keys().for_each(|id| _ = names.claim(id));
    let table = draft.table_mut(spec.name);
    for row in 0..table.len() {
        if table.cell(row, "id").is_empty() {
            table.set(row, "id", names.claim(&ends(table, row).join(" - ")).into());
        }
    }
}
