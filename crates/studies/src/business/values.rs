//! What a home is worth under the terms of the business case, so that the design with the most profit has the highest NPV.

use serde::Serialize;
use trunkline_core::contract::{ASSUMED, Assumption, Plan, Problem, Stage, counted};
use trunkline_core::table::Cell;

use super::cash_flow::net_present_value;
use super::terms::{Terms, stated};
use crate::Subject;

#[derive(Debug, Clone, Serialize)]
#[cfg_attr(feature = "typescript", derive(ts_rs::TS))]
pub struct Valued {
    pub plan: Plan,
    /// What was set, as a sentence.
    pub summary: String,
}

/// The most that may be spent on building a home: what it brings in, over what a unit of the build costs with its
/// upkeep. Both are present values. A subsidy in one sum is the same for every design, and so has no part in it.
pub(super) fn value_per_home(terms: &Terms) -> f64 {
    let terms = Terms { subsidy: 0.0, ..terms.clone() };
    let of = |cost, homes| net_present_value(&terms.spread(Stage { cost, homes }), &terms);
    to_cents((of(0.0, 1.0) / -of(1.0, 0.0)).max(0.0))
}

fn to_cents(sum: f64) -> f64 {
    (100.0 * sum).round() / 100.0
}

/// It needs no design. Values that rest on placeholders are marked as assumed, so that results say so.
pub fn with_values(subject: &Subject) -> Result<Valued, Vec<Problem>> {
    let per_home = value_per_home(&Terms::read(&subject.plan, &subject.description)?);
    let cells = subject.design.value_cells();
    let cells = cells.ok_or_else(|| {
        vec![Problem::general("This plan's goal takes no account of what a home is worth.")]
    })?;
    let is_made_up = stated(subject).iter().any(|term| term.is_placeholder);
    let (mut plan, mark, each) =
        (subject.plan.clone(), Cell::from(cells.column), subject.words.money(per_home));
    plan.tables.retain(|name, _| !subject.generated.contains(name));
    for &(row, homes) in &cells.homes {
        let table = &mut plan.tables[cells.table];
        let mut marks = table.cell(row, ASSUMED).as_list().unwrap_or_default().to_vec();
        marks.retain(|other| *other != mark);
        marks.extend(is_made_up.then(|| mark.clone()));
        table.set(row, cells.column, to_cents(per_home * homes).into());
        table.set(row, ASSUMED, if marks.is_empty() { Cell::Empty } else { Cell::List(marks) });
    }
    let place = [None, Some(cells.table), Some(cells.column)];
    plan.assumptions.retain(|it| [&it.setting, &it.table, &it.column].map(Option::as_deref) != place);
    let text = format!("Each home is worth {each}, by a business case with placeholders in it.");
    plan.assumptions.extend(is_made_up.then(|| Assumption::new(place, text)));
    let (rows, basis) = (
        counted(cells.homes.len(), ["row", "rows"]),
        if is_made_up { " That rests on placeholders." } else { "" },
    );
    let summary = format!("The value of {rows} is now {each} for each home.{basis}");
    Ok(Valued { plan, summary })
}
