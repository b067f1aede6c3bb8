//! The files of `--out`, each in the format that its ending names.

use std::path::{Path, PathBuf};

use serde::Serialize;

use super::Failure;
use crate::api::exchange::{self, Format};
use crate::api::{Outcome, Source};
use crate::contract::{Plan, Problem, StoredResult};

pub struct Outputs {
    /// No format stands for JSON.
    files: Vec<(PathBuf, Option<Format>)>,
    inputs: Vec<PathBuf>,
}

impl Outputs {
    /// Checks the names before any work is done. None may be one of `inputs`.
    pub fn new<'a>(
        paths: &[PathBuf],
        inputs: impl IntoIterator<Item = &'a PathBuf>,
    ) -> Result<Self, Failure> {
        let inputs: Vec<_> = inputs.into_iter().filter_map(|input| input.canonicalize().ok()).collect();
        let output = |path: &PathBuf| {
            let ending = path.extension().unwrap_or_default().to_ascii_lowercase();
            let format =
                Format::ENDINGS.into_iter().find(|&(known, _)| ending == known).map(|(_, format)| format);
            if format.is_none() && ending != "json" {
                let message = format!(
                    "The ending must be one of: json, {}.",
                    Format::ENDINGS.map(|(known, _)| known).join(", ")
                );
                return Err(Failure::in_file(path, [Problem::general(message)]));
            }
            spare(&inputs, path).map(|()| (path.clone(), format))
        };
        Ok(Self { files: paths.iter().map(output).collect::<Result<_, _>>()?, inputs })
    }

    pub fn write_plan(&self, plan: &Plan, result: Option<&Outcome>) -> Result<(), Failure> {
        self.write(Some(plan), result, plan)
    }

    pub fn write_result(&self, source: &Source, result: &Outcome) -> Result<(), Failure> {
        self.write(if let Source::Plan(plan) = source { Some(plan) } else { None }, Some(result), result)
    }

    /// One that fails does not keep the others from being written.
    fn write(
        &self,
        plan: Option<&Plan>,
        result: Option<&Outcome>,
        json: &impl Serialize,
    ) -> Result<(), Failure> {
        let write = |(path, format): &(PathBuf, Option<Format>)| match (format, plan) {
            (None, _) => save(path, &serde_json::to_vec(json).expect("plans and results are plain data")),
            (Some(_), None) => Err(Failure::in_file(
                path,
                [Problem::general("The result of an LP or MILP is written as .json.")],
            )),
            (Some(format), Some(plan)) => export(path, plan, result, *format, &self.inputs),
        };
        let lines: Vec<String> = self
            .files
            .iter()
            .filter_map(|output| write(output).err())
            .flat_map(|Failure(lines)| lines)
            .collect();
        if lines.is_empty() { Ok(()) } else { Err(Failure(lines)) }
    }
}

/// `inputs` are canonical paths.
pub fn spare(inputs: &[PathBuf], path: &Path) -> Result<(), Failure> {
    if path.canonicalize().is_ok_and(|path| inputs.contains(&path)) {
        return Err(Failure::in_file(
            path,
            [Problem::general("This file is also read, and would be lost. Choose another name.")],
        ));
    }
    Ok(())
}

fn export(
    path: &Path,
    plan: &Plan,
    result: Option<&Outcome>,
    format: Format,
    inputs: &[PathBuf],
) -> Result<(), Failure> {
    let files = exchange::export(plan, result.map(StoredResult::from).as_ref(), format)
        .map_err(|problems| Failure::in_file(path, problems))?;
    let path_of = |ending: &str| {
        let mut name = path.file_stem().unwrap_or_default().to_owned();
        name.push(ending);
        if files.len() == 1 { path.to_owned() } else { path.with_file_name(name) }
    };
    files.iter().try_for_each(|(ending, _)| spare(inputs, &path_of(ending)))?;
    files.iter().try_for_each(|(ending, bytes)| save(&path_of(ending), bytes))
}

pub fn save(path: &Path, bytes: &[u8]) -> Result<(), Failure> {
    std::fs::write(path, bytes).map_err(|error| {
        Failure::in_file(path, [Problem::general(format!("Cannot write the file: {error}"))])
    })?;
    eprintln!("Wrote {}", path.display());
    Ok(())
}
