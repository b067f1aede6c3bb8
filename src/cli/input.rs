//! The files that a command reads.

use std::io::Read;
use std::path::{Path, PathBuf};

use super::arguments::PlanArguments;
use super::{Failure, describe};
use crate::api::exchange::{self, BUNDLED_TOWNS, File, ImportOptions, read_setting};
use crate::api::{LINEAR_PLANNER, Source};
use crate::contract::{Plan, Problem};
use crate::formats::limits::{MOST_FILE_BYTES, check_file_size};
use crate::formats::{ModelFormat, decode};
use crate::table::Tables;

pub fn read_file(path: &Path) -> Result<File, Failure> {
    let cannot = |error| Problem::general(format!("Cannot read the file: {error}"));
    let read = || {
        let (file, mut bytes) = (std::fs::File::open(path).map_err(cannot)?, Vec::new());
        check_file_size(file.metadata().map_err(cannot)?.len())?;
        // A pipe does not know its length.
        file.take(MOST_FILE_BYTES as u64 + 1).read_to_end(&mut bytes).map_err(cannot)?;
        check_file_size(bytes.len() as u64).map(|()| bytes)
    };
    let bytes = read().map_err(|problem| Failure::in_file(path, [problem]))?;
    Ok(File { name: path.to_string_lossy().into_owned(), bytes })
}

pub fn read_files(paths: &[PathBuf]) -> Result<Vec<File>, Failure> {
    paths.iter().map(|path| read_file(path)).collect()
}

/// With the settings of `--set` applied.
pub fn read_source(PlanArguments { file: path, set }: &PlanArguments) -> Result<Source, Failure> {
    let (file, failure) = (read_file(path)?, |problem| Failure::in_file(path, [problem]));
    let text = decode(&file.bytes);
    let is_json = file.name.to_lowercase().ends_with(".json")
        || text.as_ref().is_ok_and(|text| text.trim_start().starts_with('{'));
    if !is_json && ModelFormat::of_file(&file.name).is_none() {
        return read_workbook(file, path, set).map(Source::Plan);
    }
    let mut source = text.and_then(|text| Source::read(&file.name, &text)).map_err(failure)?;
    match &mut source {
        Source::Plan(plan) => {
            let description = describe(plan, path)?;
            for (name, text) in set {
                let cell = read_setting(description.setting(name), text, plan);
                plan.settings.insert(name.clone(), cell);
                plan.assumptions.retain(|assumption| assumption.setting.as_ref() != Some(name));
            }
        }
        Source::Model(_) if set.is_empty() => {}
        Source::Model(_) => {
            return Err(failure(Problem::general("An LP or MILP has no settings for --set.")));
        }
    }
    Ok(source)
}

fn read_workbook(file: File, path: &Path, set: &[(String, String)]) -> Result<Plan, Failure> {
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
    if imported.problems.is_empty() {
        Ok(imported.plan)
    } else {
        Err(Failure::in_file(path, imported.problems))
    }
}

pub fn read_design(paths: &[PathBuf], source: &Source) -> Result<Tables, Failure> {
    let planner = if let Source::Plan(plan) = source { &plan.planner } else { LINEAR_PLANNER };
    exchange::read_design(&read_files(paths)?, planner)
        .map_err(|problems| Failure::in_file(&paths[0], problems))
}
