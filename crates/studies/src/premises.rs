//! The assumptions that bore on a result.

use serde::Serialize;
use trunkline_core::contract::{Field, Kind, Plan, Problem, Role, StoredResult, UNITS};
use trunkline_core::table::Cell;
use trunkline_run::Run;

use super::Subject;

/// Years and their budgets are stated, and a day's profile is not.
const LONGEST_LIST: usize = 12;

#[derive(Debug, Clone, Serialize)]
#[cfg_attr(feature = "typescript", derive(ts_rs::TS))]
pub struct Premises {
    /// The label and the value of each setting that bore on the result.
    pub settings: Vec<[String; 2]>,
    /// What the design need not survive, as a sentence.
    pub unprotected: Option<String>,
}

/// A setting bears on a result if another value of it changes the design's price or figures, or makes it break a
/// rule. `price` evaluates the design in a variant of the plan. Once the time is up, the rest are taken to bear.
pub fn premises(
    subject: &Subject,
    price: impl Fn(Plan) -> Option<StoredResult>,
    run: &Run,
) -> Result<Premises, Problem> {
    subject.objective()?;
    let Subject { plan, description, words, .. } = subject;
    let mut own_plan = plan.clone();
    own_plan.tables.retain(|name, _| !subject.generated.contains(name));
    let marks = |plan| price(plan).map(|result| (result.objective, result.figures));
    let own = marks(own_plan.clone());
    let bears = |field: &Field, value: &Cell| {
        let changes = |other| marks(own_plan.clone().with_setting(field.name, other)) != own;
        run.seconds_left() <= 0.0 || other_values(field, value).into_iter().any(changes)
    };
    let line = |field: &Field| {
        let value = description.value_in(plan, field.name);
        // These defaults only turn something off.
        let is_idle = *value == field.default && (*value == 0.into() || field.name == "growth");
        let is_assumption = !matches!(field.role, Some(Role::Label | Role::Business))
            && field.group != UNITS
            && value.items().len() <= LONGEST_LIST;
        // A design keeps its price without a rule that it keeps, though the rule shaped it.
        let is_switched = matches!(value, Cell::Flag(_)) && *value != field.default;
        (is_assumption
            && description.applies(field, plan)
            && !is_idle
            && !value.is_empty()
            && (is_switched || bears(field, value)))
        .then(|| [words.label(field.label), words.stated(value, field)])
    };
    Ok(Premises {
        settings: description.settings.iter().filter_map(line).collect(),
        unprotected: subject.design.unprotected().map(|text| words.sentence(&text)),
    })
}

fn other_values(field: &Field, value: &Cell) -> Vec<Cell> {
    let others = match (&field.kind, value) {
        (&Kind::Number { min, max, whole }, &Cell::Number(value)) => {
            let fitted = |other: f64| if whole { other.floor() } else { other }.clamp(min, max).into();
            vec![fitted(value / 2.0), fitted(if value == 0.0 { 1.0 } else { 2.0 * value })]
        }
        (Kind::Choice { options }, _) => options.iter().map(|&option| option.into()).collect(),
        (_, &Cell::Flag(flag)) => vec![Cell::Flag(!flag)],
        _ => vec![Cell::Empty],
    };
    others.into_iter().filter(|other| other != value).collect()
}
