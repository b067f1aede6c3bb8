//! The files of `--out`, each in the format that its ending names.

use std::path::{Path, PathBuf};

use serde::Serialize;
use trunkline_core::contract::{Plan, Problem, StoredResult};

use super::Failure;
use super::occupant::Occupant;
use super::saving::{check_writable, save, save_together};
use crate::api::exchange::{self, Format};
use crate::api::{Outcome, Source};

/// Keeps a command from writing over what would be lost.
pub struct Guard {
    /// Canonical paths.
    inputs: Vec<PathBuf>,
    writes_result: bool,
    force: bool,
}

impl Guard {
    pub fn for_plan<'a>(inputs: impl IntoIterator<Item = &'a PathBuf>, force: bool) -> Self {
        let inputs = inputs.into_iter().filter_map(|input| input.canonicalize().ok()).collect();
        Self { inputs, writes_result: false, force }
    }

    pub fn for_result<'a>(inputs: impl IntoIterator<Item = &'a PathBuf>, force: bool) -> Self {
        Self { writes_result: true, ..Self::for_plan(inputs, force) }
    }

    pub fn check(&self, path: &Path) -> Result<(), Failure> {
        if path.canonicalize().is_ok_and(|path| self.inputs.contains(&path)) {
            return Err(refusal(path, "This file is also read, and would be lost. Choose another name."));
        }
        self.spare(path, Occupant::of(path))?;
        check_writable(path)
    }

    /// Only a plan takes the place of a plan.
    fn spare(&self, path: &Path, occupant: Option<Occupant>) -> Result<(), Failure> {
        match occupant.filter(|&occupant| !self.force && (self.writes_result || occupant != Occupant::Plan)) {
            Some(occupant) => Err(refusal(
                path,
                format!(
                    "This is {}, and would be lost. Choose another name, or give --force.",
                    occupant.name()
                ),
            )),
            None => Ok(()),
        }
    }
}

pub struct Outputs {
    /// No format stands for JSON.
    files: Vec<(PathBuf, Option<Format>)>,
    guard: Guard,
}

impl Outputs {
    /// Checks the names before any work is done.
    pub fn new(paths: &[PathBuf], guard: Guard) -> Result<Self, Failure> {
        let output = |path: &PathBuf| {
            let ending = path.extension().unwrap_or_default().to_ascii_lowercase();
            let format =
                Format::ENDINGS.into_iter().find(|&(known, _)| ending == known).map(|(_, format)| format);
            if format.is_none() && ending != "json" {
                let endings = Format::ENDINGS.map(|(known, _)| known).join(", ");
                return Err(refusal(path, format!("The ending must be one of: json, {endings}.")));
            }
            guard.check(path)?;
            if format == Some(Format::Csv) {
                let sheet = |name: &str| with_ending(path, &format!("-{name}.csv"));
                guard.spare(&sheet("plan"), Occupant::of_sheets(|name| sheet(name).exists()))?;
            }
            Ok((path.clone(), format))
        };
        Ok(Self { files: paths.iter().map(output).collect::<Result<_, _>>()?, guard })
    }

    /// Checks before a solve that each format can hold the plan, so that no solve is wasted. `input` is its file.
    pub fn rehearse(&self, source: &Source, input: &Path) -> Result<(), Failure> {
        for (path, format) in &self.files {
            match (*format, source) {
                (None, _) | (Some(Format::Xlsx | Format::Zip), Source::Plan(_)) => {}
                (Some(_), Source::Model(_)) => return Err(only_as_json(path)),
                (Some(format), Source::Plan(plan)) => {
                    source.clone().load().map_err(|problems| Failure::in_file(input, problems))?;
                    self.export(path, plan, None, format)?;
                }
            }
        }
        Ok(())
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
            (Some(_), None) => Err(only_as_json(path)),
            (Some(format), Some(plan)) => {
                let files = self.export(path, plan, result, *format)?;
                save_together(&Vec::from_iter(files.iter().map(|(path, bytes)| (path.clone(), &bytes[..]))))
            }
        };
        let lines: Vec<String> = self
            .files
            .iter()
            .filter_map(|output| write(output).err())
            .flat_map(|Failure(lines)| lines)
            .collect();
        if lines.is_empty() { Ok(()) } else { Err(Failure(lines)) }
    }

    /// The files that `path` stands for, each of which may be written.
    fn export(
        &self,
        path: &Path,
        plan: &Plan,
        result: Option<&Outcome>,
        format: Format,
    ) -> Result<Vec<(PathBuf, Vec<u8>)>, Failure> {
        let files = exchange::export(plan, result.map(StoredResult::from).as_ref(), format)
            .map_err(|problems| Failure::in_file(path, problems))?;
        let is_alone = files.len() == 1;
        let place = |(ending, bytes): (String, Vec<u8>)| {
            let path = if is_alone { path.to_owned() } else { with_ending(path, &ending) };
            self.guard.check(&path).map(|()| (path, bytes))
        };
        files.into_iter().map(place).collect()
    }
}

fn with_ending(path: &Path, ending: &str) -> PathBuf {
    let mut name = path.file_stem().unwrap_or_default().to_owned();
    name.push(ending);
    path.with_file_name(name)
}

fn only_as_json(path: &Path) -> Failure {
    refusal(path, "The result of an LP or MILP is written as .json.")
}

fn refusal(path: &Path, message: impl Into<String>) -> Failure {
    Failure::in_file(path, [Problem::general(message)])
}
