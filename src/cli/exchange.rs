//! The commands that take files in and hand them back.

use std::io::{self, Write};
use std::path::PathBuf;
use std::process::ExitCode;

use indexmap::IndexMap;
use trunkline_core::contract::Problem;
use trunkline_io::formats::COMPANIONS;
use trunkline_io::import::Form;

use super::arguments::{ImportArguments, PlanArguments};
use super::input::{read_design, read_file, read_files, read_result, read_source};
use super::output::{Guard, Outputs};
use super::saving::save;
use super::summary::{printable, tell_warnings, write_design};
use super::{Failure, describe, exit_code, print_json};
use crate::api::exchange::{self, BUNDLED_TOWNS, ImportOptions, Imported};
use crate::api::{self, Checked, Source};

pub fn import(arguments: &ImportArguments) -> Result<ExitCode, Failure> {
    let outputs = Outputs::new(
        &arguments.out,
        Guard::for_plan(arguments.files.iter().chain(&arguments.backdrop), arguments.force),
    )?;
    let options = ImportOptions {
        planner: Some(arguments.planner.clone()),
        map: arguments.map.iter().cloned().collect(),
        units: arguments.unit.iter().cloned().collect(),
        cells: arguments.cell.iter().cloned().collect(),
        settings: arguments.set.iter().map(|(name, text)| (name.clone(), text.as_str().into())).collect(),
        answers: arguments.answer.iter().cloned().collect(),
        skip: lists(&arguments.skip),
        only: lists(&arguments.only),
        guess: arguments.guess,
        keep_rows: false,
        places_only: false,
        can_point: false,
    };
    let mut imported =
        exchange::import(&read_files(&with_companions(&arguments.files))?, &options, Some(BUNDLED_TOWNS))?;
    if let Some(path) = &arguments.backdrop {
        imported.plan.backdrop = Some(exchange::read_backdrop(&read_file(path)?)?);
    }
    tell_notes(&imported);

    let Imported { plan, problems, questions, .. } = &imported;
    if !imported.is_usable {
        let Failure(mut lines) = problems.clone().into();
        let is_asking = questions.iter().any(|question| question.answer.is_none());
        let advice = if is_asking {
            "Give --answer KEY=VALUE, or --guess for the first of each."
        } else {
            "If a column was misread, give --map HEADING=COLUMN or --unit HEADING=UNIT."
        };
        lines.push(format!("Nothing was written. {advice}"));
        return Err(Failure(lines));
    }
    problems
        .iter()
        .for_each(|problem| tell(format!("Still to give with --set, here or when solving: {problem}")));
    if arguments.out.is_empty() {
        print_json(plan)?;
    }
    outputs.write_plan(plan, None).map(|()| ExitCode::SUCCESS)
}

/// The values of each heading, which are parted by commas. With none, nothing is left out.
fn lists(given: &[(String, String)]) -> IndexMap<String, Vec<String>> {
    let mut lists = IndexMap::<String, Vec<String>>::new();
    for (heading, values) in given {
        let own = values.split(',').filter(|_| !values.is_empty()).map(str::to_owned);
        lists.entry(heading.clone()).or_default().extend(own);
    }
    lists
}

/// A shapefile is named by its .shp file alone.
fn with_companions(paths: &[PathBuf]) -> Vec<PathBuf> {
    let mains =
        paths.iter().filter(|path| path.extension().is_some_and(|ending| ending.eq_ignore_ascii_case("shp")));
    let companions = mains.flat_map(|main| {
        COMPANIONS.into_iter().filter_map(move |ending| {
            let spellings =
                [ending.to_owned(), ending.to_uppercase()].map(|ending| main.with_extension(ending));
            spellings.into_iter().find(|path| path.is_file()).filter(|path| !paths.contains(path))
        })
    });
    paths.iter().cloned().chain(companions).collect()
}

/// How each sheet was read, and all that was skipped, doubted or assumed.
pub fn tell_notes(imported: &Imported) {
    for sheet in &imported.sheets {
        let Some(table) = &sheet.table else { continue };
        let pairs: Vec<_> = sheet.headings.iter().zip(&sheet.columns).zip(&sheet.units).collect();
        let read = pairs.chunk_by(|a, b| a.0.1 == b.0.1).filter_map(|run| {
            let ((first, column), unit) = run[0];
            let named = match (run, column.as_ref()?) {
                ([_], column) if first == column => column.clone(),
                ([_, .., ((last, _), _)], column) => format!("{column} = {first} … {last}"),
                (_, column) => format!("{column} = {first}"),
            };
            let unit = unit.as_ref().filter(|unit| !unit.is_empty() && !first.contains(*unit));
            Some(unit.map_or_else(|| named.clone(), |unit| format!("{named} in {unit}")))
        });
        tell(format!(
            "{} → {table}, {} rows: {}",
            sheet.key,
            sheet.row_count,
            read.collect::<Vec<_>>().join(", ")
        ));
    }
    imported.notes.iter().for_each(|note| tell(format!("Note: {note}")));
    for question in imported.questions.iter().filter(|question| !question.required) {
        let (text, key) = (&question.text, &question.key);
        match (&question.form, &question.replies[..], question.answer.as_deref()) {
            (Form::Number { unit }, _, Some("")) => {
                tell(format!("Warning: {text} Give it as --answer {key}=NUMBER, in {unit}."))
            }
            (_, [usual, offer, ..], Some(answer)) if answer == usual.value => {
                tell(format!("Warning: {text} {}: --answer {key}={}", offer.label, offer.value));
            }
            _ => {}
        }
    }
    let mut assumed: Vec<_> = imported
        .plan
        .assumptions
        .iter()
        .map(|it| (it.setting.as_ref().or(it.table.as_ref()), &it.text))
        .collect();
    assumed.dedup();
    for (place, text) in assumed.into_iter().filter(|_| !imported.sheets.is_empty()) {
        tell(format!("Assumed for {}: {text}", place.map_or("the plan", String::as_str)));
    }
}

fn tell(line: String) {
    eprintln!("{}", printable(&line));
}

pub fn export(
    input: &PlanArguments,
    result: Option<PathBuf>,
    out: &[PathBuf],
    force: bool,
) -> Result<ExitCode, Failure> {
    let inputs = [&input.file].into_iter().chain(&result);
    let guard =
        if result.is_some() { Guard::for_result(inputs, force) } else { Guard::for_plan(inputs, force) };
    let (outputs, source) = (Outputs::new(out, guard)?, read_source(input)?);
    let Source::Plan(plan) = &source else {
        return Err(Failure::in_file(&input.file, [Problem::general("Only a plan can be exported.")]));
    };
    let priced = |path: PathBuf| {
        let case = source.clone().load().map_err(|problems| Failure::in_file(&input.file, problems))?;
        api::restore(&*case, &read_result(&path, &source)?)
            .map_err(|violations| Failure::in_file(&path, violations.into_iter().map(Problem::general)))
    };
    outputs.write_plan(plan, result.map(priced).transpose()?.as_ref()).map(|()| ExitCode::SUCCESS)
}

pub fn check(input: &PlanArguments, result: &[PathBuf], json: bool) -> Result<ExitCode, Failure> {
    let source = read_source(input)?;
    let (checked, out) = (check_design(input, &source, result)?, &mut io::stdout());
    match (&checked.result, &source) {
        _ if json => print_json(&checked)?,
        (Some(outcome), Source::Plan(plan)) => {
            writeln!(out, "The design keeps every rule.\n")?;
            tell_warnings([outcome.warnings.as_slice()]);
            write_design(out, plan, &describe(plan, &input.file)?, outcome)?;
        }
        (Some(outcome), Source::Model(_)) => {
            writeln!(
                out,
                "The solution keeps every row and bound. Its objective is {}.",
                outcome.objective.unwrap_or_default()
            )?;
        }
        (None, _) => {
            writeln!(out, "The design breaks these rules:")?;
            checked
                .violations
                .iter()
                .try_for_each(|violation| writeln!(out, "  {}", printable(violation)))?;
        }
    }
    Ok(exit_code(checked.valid))
}

fn check_design(input: &PlanArguments, source: &Source, result: &[PathBuf]) -> Result<Checked, Failure> {
    let case = source.clone().load().map_err(|problems| Failure::in_file(&input.file, problems))?;
    Ok(api::check(&*case, &read_design(result, source)?))
}

pub fn template(planner: &str, out: Option<PathBuf>) -> Result<ExitCode, Failure> {
    let path = out.unwrap_or_else(|| format!("{planner}-template.xlsx").into());
    if !path.extension().is_some_and(|ending| ending.eq_ignore_ascii_case("xlsx")) {
        return Err(Failure::in_file(
            &path,
            [Problem::general("A template is a workbook, so its name must end in .xlsx.")],
        ));
    }
    // By now it may hold the user's own rows.
    if path.exists() {
        return Err(Failure::in_file(
            &path,
            [Problem::general("This file exists. Choose another name with --out.")],
        ));
    }
    save(&path, &exchange::template(planner)?).map(|()| ExitCode::SUCCESS)
}

pub fn schema(planner: &str) -> Result<ExitCode, Failure> {
    writeln!(io::stdout(), "{:#}", exchange::schema(planner)?)?;
    Ok(ExitCode::SUCCESS)
}
