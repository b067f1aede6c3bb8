//! The commands that study a design.

use std::io::{self, StdoutLock};
use std::path::PathBuf;
use std::process::ExitCode;

use serde::Serialize;

use super::arguments::{RunArguments, StudyArguments};
use super::input::{read_design, read_project, read_result, read_scenario};
use super::study_text::Writer;
use super::{Failure, checked_options, print_json, watch};
use crate::api::studies::{self, Cost, RowName, Side, Subject, Trial};
use crate::api::{Options, Outcome, Source};
use crate::contract::{Fact, Plan, Problem, Scenario, StoredResult, digest};
use crate::run::system_clock;

/// A trial, solved.
#[derive(Serialize)]
pub struct Tried {
    /// Null if the trial has no design.
    pub cost: Option<Cost>,
    pub caveat: Option<String>,
    pub result: Outcome,
}

#[derive(Serialize)]
pub struct Explanation {
    pub taken: Option<bool>,
    pub facts: Vec<Fact>,
    pub opposite: Option<Tried>,
}

/// One command's plan and design.
struct Study<'a> {
    run: &'a RunArguments,
    side: Side,
    subject: Subject,
}

impl<'a> Study<'a> {
    fn read(arguments: &'a StudyArguments) -> Result<Self, Failure> {
        Self::of(arguments, read_scenario(&arguments.run.input)?)
    }

    fn of(StudyArguments { run, result }: &'a StudyArguments, scenario: Scenario) -> Result<Self, Failure> {
        let given = result.as_ref().map(|path| read_result(path, &Source::Plan(scenario.plan.clone())));
        Self::new(run, scenario, given.transpose()?)
    }

    fn new(
        run: &'a RunArguments,
        Scenario { plan, result, .. }: Scenario,
        given: Option<StoredResult>,
    ) -> Result<Self, Failure> {
        let digest = digest(&plan, &super::describe(&plan, &run.input.file)?);
        let is_current = |result: &StoredResult| result.plan_digest == digest || result.status.is_empty();
        let result = match given.or(result.filter(is_current)) {
            Some(result) => result,
            None => (&solve(run, &plan, None)?).into(),
        };
        let side = Side { plan, result: Some(result) };
        let subject = side.subject().map_err(|problems| Failure::in_file(&run.input.file, problems))?;
        Ok(Self { run, side, subject })
    }

    fn solve(&self, Trial { plan, baseline, caveat }: Trial) -> Result<Tried, Failure> {
        let start = baseline.releases.then_some(&self.subject.result);
        let result = solve(self.run, &plan, start)?;
        Ok(Tried {
            cost: result.objective.map(|objective| baseline.cost(objective, result.bound)),
            caveat,
            result,
        })
    }

    fn print<T: Serialize>(
        &self,
        answer: &T,
        write: impl FnOnce(&mut Writer<StdoutLock>, &T) -> io::Result<()>,
    ) -> Result<ExitCode, Failure> {
        if self.run.json {
            print_json(answer)?;
        } else {
            write(&mut Writer { out: io::stdout().lock(), subject: &self.subject }, answer)?;
        }
        Ok(ExitCode::SUCCESS)
    }
}

fn solve(run: &RunArguments, plan: &Plan, start: Option<&StoredResult>) -> Result<Outcome, Failure> {
    let options = Options { start: start.map(|start| start.tables.clone()), ..checked_options(run, "best")? };
    watch::solve("Solving", &Source::Plan(plan.clone()), &options)
        .map_err(|problems| Failure::in_file(&run.input.file, problems))
}

pub fn failures(arguments: &StudyArguments) -> Result<ExitCode, Failure> {
    let study = Study::read(arguments)?;
    let run = checked_options(study.run, "best")?.run(system_clock, 0);
    study.print(&studies::failures(&study.subject, &run)?, |writer, found| writer.failures(found))
}

pub fn why(arguments: &StudyArguments, row: &RowName) -> Result<ExitCode, Failure> {
    let study = Study::read(arguments)?;
    let studies::Why { taken, facts, opposite } = studies::why(&study.subject, row)?;
    let opposite = opposite.map(|trial| study.solve(trial)).transpose()?;
    study.print(&Explanation { taken, facts, opposite }, |writer, found| writer.explanation(found))
}

pub fn locks(arguments: &StudyArguments, row: Option<&RowName>) -> Result<ExitCode, Failure> {
    let study = Study::read(arguments)?;
    let trial = studies::without_locks(&study.subject, row)?;
    let tried = study.solve(trial.ok_or(Problem::general("There is no lock or pinned path to release."))?)?;
    study.print(&tried, |writer, tried| writer.tried("Keeping the locks", tried))
}

pub fn bill(arguments: &StudyArguments) -> Result<ExitCode, Failure> {
    let study = Study::read(arguments)?;
    study.print(&studies::bill(&study.subject)?, |writer, bill| writer.bill(bill))
}

pub fn changes(arguments: &StudyArguments, files: &[PathBuf]) -> Result<ExitCode, Failure> {
    let mut scenario = read_scenario(&arguments.run.input)?;
    let present = match scenario.present.take() {
        _ if !files.is_empty() => read_design(files, &Source::Plan(scenario.plan.clone()))?,
        Some(present) => present.tables,
        None => return Err(Problem::general("Give today's design with --present.").into()),
    };
    let study = Study::of(arguments, scenario)?;
    let comparison = studies::changes(&study.side.plan, present, &study.subject)?;
    study.print(&comparison, |writer, found| writer.comparison(["Today", "Proposed"], found))
}

pub fn diff(run: &RunArguments, names: [&str; 2]) -> Result<ExitCode, Failure> {
    let project = read_project(&run.input.file, &run.input.set)?;
    let [before, after] = names.map(|name| project.scenario(Some(name)).cloned());
    let (before, after) = (before?, after?);
    let (before, after) = (Study::new(run, before, None)?, Study::new(run, after, None)?);
    after.print(&studies::compare(&before.subject, &after.subject)?, |writer, found| {
        writer.comparison(names, found)
    })
}
