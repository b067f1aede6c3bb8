//! Says which of the numbers behind a result were made up, and not given by the user.

use serde::{Deserialize, Serialize};

use super::{Field, Input, Kind, Quantity, Role, Words, counted, is_assumed};

/// Numbers of one kind that a result rests on, and that were made up.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "typescript", derive(ts_rs::TS))]
pub struct Placeholders {
    pub are_prices: bool,
    pub heading: String,
    pub values: Vec<String>,
    pub advice: String,
    /// All of that as one of the result's warnings.
    pub warning: String,
}

impl Placeholders {
    fn new(are_prices: bool, values: Vec<String>) -> Self {
        let kind = if are_prices { "placeholder prices" } else { "assumed values" };
        let (heading, advice) =
            (format!("This result rests on {kind}"), "Give your own to replace them.".to_owned());
        let warning = format!("{heading}: {}. {advice}", values.join("; "));
        Self { are_prices, heading, values, advice, warning }
    }
}

/// For a plan that its planner has read. There is one entry for prices, and one for all else.
pub fn placeholders(input: &Input, words: &Words) -> Vec<Placeholders> {
    let (mut prices, mut others) = (Vec::new(), Vec::new());
    let mut add = |field: &Field, mention: String| match field.unit.quantity {
        Quantity::Money => prices.push(mention),
        _ => others.push(mention),
    };
    for field in input.description.settings.iter().filter(|field| field.role != Some(Role::Business)) {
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
    let kinds = [(true, prices), (false, others)].into_iter().filter(|(_, values)| !values.is_empty());
    kinds.map(|(are_prices, values)| Placeholders::new(are_prices, values)).collect()
}

fn is_amount(field: &Field) -> bool {
    matches!(field.kind, Kind::Number { .. }) && !matches!(field.role, Some(Role::Position | Role::Shape))
}
