//! The command that solves a plan for several values of one setting.

use std::io;
use std::process::ExitCode;

use serde::Serialize;
use trunkline_core::contract::{Description, Kind, Plan, Problem, Sweep, Words, percent};

use super::arguments::RunArguments;
use super::input::read_scenario;
use super::summary::{tell_warnings, write_columns};
use super::{Failure, checked_options, commas, describe, exit_code, print_json, watch};
use crate::api::Outcome;
use crate::api::exchange::read_setting;

#[derive(Serialize)]
struct Point<'a> {
    setting: &'a str,
    value: f64,
    #[serde(flatten)]
    result: &'a Outcome,
}

pub fn sweep(mut run: RunArguments, method: &str) -> Result<ExitCode, Failure> {
    let (options, given) = (checked_options(&run, method)?, std::mem::take(&mut run.input.set));
    let (bare, path) = (read_scenario(&run.input)?.plan, run.input.file.clone());
    let description = describe(&bare, &path)?;
    // A script's list may shrink to one value.
    let lone = match (&given[..], bare.sweeps.first()) {
        _ if given.iter().any(|(_, text)| text.contains([',', ';'])) => None,
        (_, Some(own)) => Some(own.setting.clone()),
        ([(name, _)], None) => Some(name.clone()),
        _ => None,
    };
    let (lists, others): (Vec<_>, Vec<_>) = given.into_iter().partition(|(name, text)| {
        (text.contains([',', ';']) || lone.as_ref() == Some(name))
            && description.setting(name).is_none_or(|field| !field.list && !matches!(field.kind, Kind::Text))
    });
    run.input.set = others;
    let plan = if run.input.set.is_empty() { bare } else { read_scenario(&run.input)?.plan };
    let sweep = chosen_sweep(&lists, &plan, &description)?;
    let outcomes =
        watch::sweep(&plan, &sweep, &options).map_err(|problems| Failure::in_file(&path, problems))?;
    let point = |(&value, result)| Point { setting: &sweep.setting, value, result };
    let points: Vec<_> = sweep.values.iter().zip(&outcomes).map(point).collect();
    if run.json {
        print_json(&points)?;
    } else {
        tell_warnings(outcomes.iter().map(|outcome| outcome.warnings.as_slice()));
        let words = Words::new(&plan, &description);
        let amount = |value: Option<f64>| value.map(|value| words.objective(value));
        let heading = [&sweep.setting, "Status", &words.label(description.objective.label), "Bound", "Gap"]
            .map(str::to_owned)
            .to_vec();
        let line = |Point { value, result, .. }: &Point| {
            let cells = [
                Some(value.to_string()),
                Some(result.status.name()),
                amount(result.objective),
                amount(result.bound),
                result.gap.map(percent),
            ];
            cells.map(Option::unwrap_or_default).to_vec()
        };
        write_columns(
            &mut io::stdout().lock(),
            [heading].into_iter().chain(points.iter().map(line)).collect(),
        )?;
    }
    Ok(exit_code(outcomes.iter().any(|outcome| outcome.objective.is_some())))
}

fn chosen_sweep(
    lists: &[(String, String)],
    plan: &Plan,
    description: &Description,
) -> Result<Sweep, Problem> {
    match lists {
        [] => plan
            .sweeps
            .first()
            .cloned()
            .ok_or(Problem::general("Give the values to try, as in --set growth=1,1.5,2.")),
        [(setting, text)] => {
            let value = |item: &str| {
                let number = read_setting(description.setting(setting), item, plan)
                    .as_number()
                    .or(item.trim().parse().ok());
                number.ok_or_else(|| {
                    Problem::in_setting(setting, format!("A sweep takes numbers, and \"{item}\" is none."))
                })
            };
            let values = commas::items(setting, text)?.into_iter().map(value).collect::<Result<_, _>>()?;
            Ok(Sweep { setting: setting.clone(), values, ..Sweep::default() })
        }
        [(first, _), (second, _), ..] => Err(Problem::general(format!(
            "A sweep varies one setting, but both {first} and {second} have lists."
        ))),
    }
}
