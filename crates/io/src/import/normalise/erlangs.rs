//! Traffic in Erlangs, where the planner counts circuits. Ten Erlangs need 18 circuits to block only 1% of calls.

use trunkline_core::contract::{Problem, over_limit, share};
use trunkline_core::table::Cell;
use trunkline_core::traffic::{MAX_ERLANGS, circuits_for_blocking};

use crate::import::draft::Draft;
use crate::import::units::{Deferred, without_noise};

const BLOCKING: &str = "blocking";
const GRADES: [(&str, &str); 6] = [
    ("1%", "1%"),
    ("0.1%", "0.1%"),
    ("0.5%", "0.5%"),
    ("2%", "2%"),
    ("5%", "5%"),
    ("none", "None: count one circuit for each Erlang"),
];

pub fn convert(draft: &mut Draft) {
    for spec in &draft.description.tables {
        for field in &spec.columns {
            let is_in_erlangs =
                |&row: &usize| draft.deferred(spec.name, row, field.name) == Some(Deferred::Erlangs);
            let rows = Vec::from_iter((0..draft.table(spec.name).len()).filter(is_in_erlangs));
            if rows.is_empty() {
                continue;
            }
            let blocking = blocking(draft);
            // A planner whose blocking has no default takes its loads as Erlangs once that is given.
            if draft.description.setting(BLOCKING).is_some_and(|setting| setting.default.is_empty()) {
                draft.plan.settings.extend(blocking.map(|share| (BLOCKING.to_owned(), share.into())));
                continue;
            }
            let per_circuit = draft.units.per_circuit(field);
            for row in rows {
                match in_circuits(draft.table(spec.name).cell(row, field.name), blocking, per_circuit) {
                    Ok(cell) => draft.table_mut(spec.name).set(row, field.name, cell),
                    Err(erlangs) => {
                        let message = over_limit(erlangs, "Erlangs here", MAX_ERLANGS, "Check the unit.");
                        draft.report(Problem::in_cell(spec.name, row, field.name, message));
                    }
                }
            }
            let rule = blocking.map_or("one each".to_owned(), |rate| {
                format!("Erlang B, with a blocking of {}", share(rate))
            });
            draft.record_for(spec.name, format!("Erlangs became circuits by {rule}."));
        }
    }
}

fn blocking(draft: &mut Draft) -> Option<f64> {
    let given = draft
        .plan
        .settings
        .get(BLOCKING)
        .and_then(Cell::as_number)
        .filter(|&share| share > 0.0 && share < 1.0);
    given.or_else(|| {
        let text = "The traffic is in Erlangs, and the plan counts circuits. What blocking should those be sized for?";
        let grade = draft.choose(BLOCKING.to_owned(), text.to_owned(), GRADES);
        Some(grade.strip_suffix('%')?.parse::<f64>().ok()? / 100.0)
    })
}

/// The error is a load that is too large.
fn in_circuits(cell: &Cell, blocking: Option<f64>, per_circuit: f64) -> Result<Cell, f64> {
    match *cell {
        Cell::Number(erlangs) if erlangs > MAX_ERLANGS => Err(erlangs),
        Cell::Number(erlangs) if erlangs >= 0.0 => {
            let circuits = blocking.map_or(erlangs, |share| circuits_for_blocking(erlangs, share) as f64);
            Ok(without_noise(circuits * per_circuit).into())
        }
        Cell::List(ref items) => items.iter().map(|item| in_circuits(item, blocking, per_circuit)).collect(),
        _ => Ok(cell.clone()),
    }
}
