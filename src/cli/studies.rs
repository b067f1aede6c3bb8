//! The commands that study a design.

use std::io::{self, StdoutLock};
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use serde::Serialize;
use trunkline_core::contract::{Plan, Problem, Scenario, StoredResult, digest};
use trunkline_run::{Run, system_clock};

use super::arguments::{PlanArguments, RunArguments, StudyArguments};
use super::input::{read_design, read_project, read_result, read_scenario};
use super::output::{Guard, Outputs};
use super::saving::save;
use super::study_text::{Explanation, Tried, Writer};
use super::summary::{printable, tell_warnings};
use super::{Failure, checked_options, print_json, watch};
use crate::api::studies::business::{Terms, business_case, with_values};
use crate::api::studies::{self, RowName, Side, Subject, Trial};
use crate::api::{Options, Outcome, Source};

/// Shares of the time that is left. A solve that more work follows gets half.
const HALF: f64 = 0.5;
const ALL: f64 = 1.0;

/// The time limit of one command, which all its solves and its study share.
struct Allowance<'a> {
    arguments: &'a RunArguments,
    whole_run: Run,
}

impl<'a> Allowance<'a> {
    fn new(arguments: &'a RunArguments) -> Result<Self, Failure> {
        Ok(Self { arguments, whole_run: checked_options(arguments, "best")?.run(system_clock, 0) })
    }

    /// In this share of the time that is left.
    fn solve(&self, plan: &Plan, start: Option<&StoredResult>, share: f64) -> Result<Outcome, Failure> {
        let options = Options {
            start: start.map(|start| start.tables.clone()),
            time_limit: Some(share * self.whole_run.seconds_left().max(0.0)),
            ..self.arguments.options("best")
        };
        watch::solve("Solving", &Source::Plan(plan.clone()), &options)
            .map_err(|problems| Failure::in_file(&self.arguments.input.file, problems))
    }
}

/// One command's plan and design.
struct Study<'a> {
    allowance: &'a Allowance<'a>,
    side: Side,
    subject: Subject,
}

impl<'a> Study<'a> {
    fn read(allowance: &'a Allowance, arguments: &StudyArguments, share: f64) -> Result<Self, Failure> {
        Self::of(allowance, arguments, read_scenario(&arguments.run.input)?, share)
    }

    fn of(
        allowance: &'a Allowance,
        arguments: &StudyArguments,
        scenario: Scenario,
        share: f64,
    ) -> Result<Self, Failure> {
        let given =
            arguments.result.as_ref().map(|path| read_result(path, &Source::Plan(scenario.plan.clone())));
        Self::new(allowance, scenario, given.transpose()?, share)
    }

    /// A plan with no result is solved, in this share of the time.
    fn new(
        allowance: &'a Allowance,
        Scenario { plan, result, .. }: Scenario,
        given: Option<StoredResult>,
        share: f64,
    ) -> Result<Self, Failure> {
        let run = allowance.arguments;
        let digest = digest(&plan, &super::describe(&plan, &run.input.file)?);
        let is_current = |result: &StoredResult| result.plan_digest == digest || result.status.is_empty();
        let result = match given.or(result.filter(is_current)) {
            Some(result) => result,
            None => (&allowance.solve(&plan, None, share)?).into(),
        };
        let side = Side { plan, result: Some(result) };
        let subject = side.subject().map_err(|problems| Failure::in_file(&run.input.file, problems))?;
        if !run.json {
            tell_warnings([subject.result.warnings.as_slice()]);
        }
        Ok(Self { allowance, side, subject })
    }

    fn solve(&self, Trial { plan, baseline, caveat }: Trial) -> Result<Tried, Failure> {
        let start = baseline.releases.then_some(&self.subject.result);
        let result = self.allowance.solve(&plan, start, ALL)?;
        Ok(Tried { weighed: baseline.weigh(&(&result).into(), &self.subject.words), caveat, result })
    }

    fn print<T: Serialize>(
        &self,
        answer: &T,
        write: impl FnOnce(&mut Writer<StdoutLock>, &T) -> io::Result<()>,
    ) -> Result<ExitCode, Failure> {
        if self.allowance.arguments.json {
            print_json(answer)?;
        } else {
            write(&mut Writer { out: io::stdout().lock(), subject: &self.subject }, answer)?;
        }
        Ok(ExitCode::SUCCESS)
    }
}

pub fn failures(arguments: &StudyArguments) -> Result<ExitCode, Failure> {
    let allowance = Allowance::new(&arguments.run)?;
    let study = Study::read(&allowance, arguments, HALF)?;
    study.print(&studies::failures(&study.subject, &allowance.whole_run)?, |writer, found| {
        writer.failures(found)
    })
}

pub fn why(arguments: &StudyArguments, row: &RowName) -> Result<ExitCode, Failure> {
    let allowance = Allowance::new(&arguments.run)?;
    let study = Study::read(&allowance, arguments, HALF)?;
    let studies::Why { taken, facts, path, demands, opposite } = studies::why(&study.subject, row)?;
    let opposite = opposite.map(|trial| study.solve(trial)).transpose()?;
    study.print(&Explanation { taken, facts, path, demands, opposite }, |writer, found| {
        writer.explanation(found)
    })
}

pub fn locks(arguments: &StudyArguments, row: Option<&RowName>) -> Result<ExitCode, Failure> {
    let allowance = Allowance::new(&arguments.run)?;
    let study = Study::read(&allowance, arguments, HALF)?;
    let trial = studies::without_locks(&study.subject, row)?;
    let tried = study.solve(trial.ok_or(Problem::general("There is no lock or pinned path to release."))?)?;
    study.print(&tried, |writer, tried| writer.tried("Keeping the locks", tried))
}

pub fn bill(arguments: &StudyArguments) -> Result<ExitCode, Failure> {
    let allowance = Allowance::new(&arguments.run)?;
    let study = Study::read(&allowance, arguments, ALL)?;
    study.print(&studies::bill(&study.subject)?, |writer, bill| writer.bill(bill))
}

pub fn business(arguments: &StudyArguments, out: Option<&Path>, force: bool) -> Result<ExitCode, Failure> {
    let file = &arguments.run.input.file;
    if let Some(path) = out {
        if !path.extension().is_some_and(|ending| ending.eq_ignore_ascii_case("xlsx")) {
            return Err(Failure::in_file(path, [Problem::general("The ending must be xlsx.")]));
        }
        Guard::for_result([file].into_iter().chain(&arguments.result), force).check(path)?;
    }
    let (allowance, scenario) = (Allowance::new(&arguments.run)?, read_scenario(&arguments.run.input)?);
    // A mistake in the terms must not wait for a solve.
    Terms::read(&scenario.plan, &super::describe(&scenario.plan, file)?)
        .map_err(|problems| Failure::in_file(file, problems))?;
    let study = Study::of(&allowance, arguments, scenario, ALL)?;
    let case = business_case(&study.subject).map_err(|problems| Failure::in_file(file, problems))?;
    let code = study.print(&case, |writer, case| writer.business_case(case))?;
    if let Some(path) = out {
        save(path, &crate::api::exchange::business_book(&study.subject)?)?;
    }
    Ok(code)
}

pub fn value(input: &PlanArguments, out: &[PathBuf], force: bool) -> Result<ExitCode, Failure> {
    let outputs = Outputs::new(out, Guard::for_plan([&input.file], force))?;
    let subject = Side { plan: read_scenario(input)?.plan, result: None }.subject();
    let valued = subject
        .and_then(|subject| with_values(&subject))
        .map_err(|problems| Failure::in_file(&input.file, problems))?;
    eprintln!("{}", printable(&valued.summary));
    if out.is_empty() {
        print_json(&valued.plan)?;
    }
    outputs.write_plan(&valued.plan, None).map(|()| ExitCode::SUCCESS)
}

pub fn changes(arguments: &StudyArguments, files: &[PathBuf]) -> Result<ExitCode, Failure> {
    let mut scenario = read_scenario(&arguments.run.input)?;
    let present = match scenario.present.take() {
        _ if !files.is_empty() => read_design(files, &Source::Plan(scenario.plan.clone()))?,
        Some(present) => present.tables,
        None => return Err(Problem::general("Give today's design with --present.").into()),
    };
    let allowance = Allowance::new(&arguments.run)?;
    let study = Study::of(&allowance, arguments, scenario, ALL)?;
    let comparison = studies::changes(&study.side.plan, present, &study.subject)?;
    study.print(&comparison, |writer, found| writer.comparison(["Today", "Proposed"], found))
}

pub fn diff(run: &RunArguments, names: [&str; 2]) -> Result<ExitCode, Failure> {
    let project = read_project(&run.input.file, &run.input.set)?;
    let [before, after] = names.map(|name| project.scenario(Some(name)).cloned());
    let (before, after) = (before?, after?);
    let allowance = Allowance::new(run)?;
    let (before, after) =
        (Study::new(&allowance, before, None, HALF)?, Study::new(&allowance, after, None, ALL)?);
    after.print(&studies::compare(&before.subject, &after.subject)?, |writer, found| {
        writer.comparison(names, found)
    })
}
