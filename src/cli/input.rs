//! The files that a command reads.

use std::io::Read;
use std::path::{Path, PathBuf};

use trunkline_core::contract::{Problem, Project, Scenario, StoredResult, parse_json};
use trunkline_core::table::Tables;
use trunkline_io::formats::decode;
use trunkline_io::formats::limits::{MAX_FILE_BYTES, check_file_size};
use trunkline_solver::format::ModelFormat;

use super::arguments::PlanArguments;
use super::{Failure, commas, describe};
use crate::api::exchange::{self, BUNDLED_TOWNS, File, ImportOptions, read_setting};
use crate::api::{LINEAR_PLANNER, Source};

pub fn read_file(path: &Path) -> Result<File, Failure> {
    let cannot = |error| Problem::general(format!("Cannot read the file: {error}"));
    let read = || {
        let (file, mut bytes) = (std::fs::File::open(path).map_err(cannot)?, Vec::new());
        check_file_size(file.metadata().map_err(cannot)?.len())?;
        // A pipe does not know its length.
        file.take(MAX_FILE_BYTES as u64 + 1).read_to_end(&mut bytes).map_err(cannot)?;
        check_file_size(bytes.len() as u64).map(|()| bytes)
    };
    let bytes = read().map_err(|problem| Failure::in_file(path, [problem]))?;
    Ok(File { name: path.to_string_lossy().into_owned(), bytes })
}

pub fn read_files(paths: &[PathBuf]) -> Result<Vec<File>, Failure> {
    paths.iter().map(|path| read_file(path)).collect()
}

/// With the settings of `--set` applied.
pub fn read_source(input: &PlanArguments) -> Result<Source, Failure> {
    let (path, failure) = (&input.file, |problem| Failure::in_file(&input.file, [problem]));
    let name = path.to_string_lossy();
    if ModelFormat::of_file(&name).is_none() {
        return read_scenario(input).map(|scenario| Source::Plan(scenario.plan));
    }
    if !input.set.is_empty() || input.scenario.is_some() {
        return Err(failure(Problem::general("An LP or MILP has no settings for --set, and no scenarios.")));
    }
    decode(&read_file(path)?.bytes).and_then(|text| Source::read(&name, &text)).map_err(failure)
}

/// The one that `--scenario` names, with the settings of `--set` applied.
pub fn read_scenario(input: &PlanArguments) -> Result<Scenario, Failure> {
    let project = read_project(&input.file, &input.set)?;
    let scenario = project.scenario(input.scenario.as_deref());
    scenario.cloned().map_err(|problem| Failure::in_file(&input.file, [problem]))
}

pub fn read_project(path: &Path, set: &[(String, String)]) -> Result<Project, Failure> {
    let (file, failure) = (read_file(path)?, |problem| Failure::in_file(path, [problem]));
    if ModelFormat::of_file(&file.name).is_some() {
        return Err(failure(Problem::general("This takes a plan, not an LP or MILP.")));
    }
    let settle = |(name, text): &(String, String)| Ok((name.clone(), commas::settle(name, text)?));
    let set = &set.iter().map(settle).collect::<Result<Vec<_>, Problem>>()?;
    let text = decode(&file.bytes);
    let is_json = file.name.to_lowercase().ends_with(".json")
        || text.as_ref().is_ok_and(|text| text.trim_start().starts_with('{'));
    if !is_json {
        return read_workbook(file, path, set);
    }
    let mut project = text.and_then(|text| Project::from_json(&text)).map_err(failure)?;
    for Scenario { plan, .. } in &mut project.scenarios {
        let description = describe(plan, path)?;
        for (name, text) in set {
            plan.give(name, read_setting(description.setting(name), text, plan));
        }
    }
    Ok(project)
}

fn read_workbook(file: File, path: &Path, set: &[(String, String)]) -> Result<Project, Failure> {
    let settings = set.iter().map(|(name, text)| (name.clone(), text.as_str().into())).collect();
    let imported = exchange::import(
        &[file],
        &ImportOptions { settings, ..ImportOptions::default() },
        Some(BUNDLED_TOWNS),
    )?;
    if !imported.is_own {
        let command =
            format!("trunkline import {} {} --out plan.json", imported.plan.planner, path.display());
        return Err(Failure::in_file(
            path,
            [Problem::general(format!("This is not a plan yet. Make one of it first, as in: {command}"))],
        ));
    }
    super::exchange::tell_notes(&imported);
    if !imported.problems.is_empty() {
        return Err(Failure::in_file(path, imported.problems));
    }
    let mut project = Project::from(imported.plan);
    project.scenarios[0].result = imported.design.map(StoredResult::from);
    Ok(project)
}

pub fn read_design(paths: &[PathBuf], source: &Source) -> Result<Tables, Failure> {
    let planner = if let Source::Plan(plan) = source { &plan.planner } else { LINEAR_PLANNER };
    exchange::read_design(&read_files(paths)?, planner)
        .map_err(|problems| Failure::in_file(&paths[0], problems))
}

/// With the bound of a result file, which a workbook does not keep.
pub fn read_result(path: &Path, source: &Source) -> Result<StoredResult, Failure> {
    let tables = read_design(&[path.to_owned()], source)?;
    let whole = decode(&read_file(path)?.bytes).and_then(|text| parse_json(&text));
    Ok(StoredResult { tables, ..whole.unwrap_or_default() })
}
