//! Says which of the numbers behind a result were made up, and not given by the user.

use super::{Field, Input, Kind, Quantity, Role, Words, counted, is_assumed};

const PRICES: &str = "This result rests on placeholder prices: ";
const OTHERS: &str = "This result rests on assumed values: ";

/// For a plan that its planner has read. There is one warning for prices, and one for all else.
pub fn placeholder_warnings(input: &Input, words: &Words) -> Vec<String> {
    let (mut prices, mut others) = (Vec::new(), Vec::new());
    let mut add = |field: &Field, mention: String| match field.unit.quantity {
        Quantity::Money => prices.push(mention),
        _ => others.push(mention),
    };
    for field in &input.description.settings {
        let is_given = input.plan.settings.get(field.name).is_some_and(|cell| !cell.is_empty());
        let is_default = !is_given && input.relied_on.borrow().contains(&field.name);
        let is_assumed = input.plan.assumptions.iter().any(|it| it.setting.as_deref() == Some(field.name));
        if is_default || (is_given && is_assumed && is_amount(field)) {
            let value = input.description.value_in(input.plan, field.name);
            let value = value.as_number().map(|_| format!(" at {}", words.given(value, field.unit)));
            add(field, format!("{} ({}){}", words.label(field.label), field.name, value.unwrap_or_default()));
        }
    }
    for spec in &input.description.tables {
        let Some(table) = input.plan.tables.get(spec.name) else { continue };
        for field in spec.columns.iter().filter(|field| is_amount(field)) {
            let is_made_up =
                |&row: &usize| is_assumed(table, row, field.name) && !table.cell(row, field.name).is_empty();
            let rows = (0..table.len()).filter(is_made_up).count();
            if rows > 0 {
                let rows = counted(rows, ["row", "rows"]);
                add(
                    field,
                    format!("{} ({}) in {rows} of {}", words.label(field.label), field.name, spec.name),
                );
            }
        }
    }
    [(PRICES, prices), (OTHERS, others)]
        .into_iter()
        .filter(|(_, mentions)| !mentions.is_empty())
        .map(|(opening, mentions)| {
            format!("{opening}{}. Give your own to replace them.", mentions.join("; "))
        })
        .collect()
}

/// A stored result's are worked out again, since a value may have been confirmed since.
pub fn is_placeholder_warning(warning: &str) -> bool {
    warning.starts_with(PRICES) || warning.starts_with(OTHERS)
}

fn is_amount(field: &Field) -> bool {
    matches!(field.kind, Kind::Number { .. }) && !matches!(field.role, Some(Role::Position | Role::Shape))
}
