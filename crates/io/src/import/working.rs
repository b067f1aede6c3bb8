//! A link's length and course, which the import works with even where the planner has no column for them.

use trunkline_core::contract::{Description, Field, Part, Unit};

use super::Sources;
use super::draft::Draft;
use crate::formats::SHAPE;

pub const LENGTH: &str = "length";

/// The planner's, with those columns added where the sheets may fill them.
pub fn description(planner: &Description, sources: &Sources) -> Description {
    let mut description = planner.clone();
    let Some(links) = description.tables.iter_mut().find(|spec| spec.part == Some(Part::Links)) else {
        return description;
    };
    let has_sheets = sources.book.as_ref().is_none_or(|book| book.is_template);
    let has_lines = sources.has_lines();
    let length = Field::number(LENGTH, "Length")
        .unit(Unit::LENGTH)
        .help("For a price or a delay that follows from it.");
    for (field, is_wanted) in [(length, has_sheets), (Field::shape(), has_lines)] {
        let table = sources.base.as_ref().and_then(|plan| plan.tables.get(links.name));
        let is_users = table.is_some_and(|table| table.has_values(field.name));
        if is_wanted && !is_users && links.column(field.name).is_none() {
            links.columns.push(field);
        }
    }
    description
}

/// The length stays as a column of the user's own, with its unit in its name.
pub fn put_away(draft: &mut Draft, planner: &Description) {
    let Some((own, working)) = planner.table_for(Part::Links).zip(draft.description.table_for(Part::Links))
    else {
        return;
    };
    let kept = format!("{LENGTH} ({})", draft.units.length.map_or("mi", |unit| unit.name));
    for (name, kept) in [(LENGTH, Some(kept.as_str())), (SHAPE, None)] {
        if let Some(table) = draft
            .plan
            .tables
            .get_mut(own.name)
            .filter(|_| own.column(name).is_none() && working.column(name).is_some())
        {
            table.move_column(name, kept);
        }
    }
}
