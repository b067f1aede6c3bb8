//! The command line: arguments in, text out.

mod arguments;
mod commas;
mod comparison;
mod exchange;
mod input;
mod occupant;
mod output;
mod saving;
mod studies;
mod study_text;
mod summary;
mod sweep;
mod trace;
mod watch;

use std::io::{self, Write};
use std::path::Path;
use std::process::ExitCode;

use arguments::{Arguments, Command, RunArguments, SolveArguments};
use clap::Parser;
use comparison::Entry;
use input::{read_design, read_source};
use output::{Guard, Outputs};
use serde::Serialize;
use trace::TraceFile;
use trunkline_core::contract::{Description, Plan, Problem};
use trunkline_run::system_clock;

use crate::api::{self, Options, Source};

const NO_DESIGN: u8 = 1;
const BAD_INPUT: u8 = 2;
/// What a shell reports for a program that a broken pipe has ended.
const READER_LEFT: u8 = 141;

/// Lines for stderr. There are none if the reader of stdout has left.
struct Failure(Vec<String>);

impl Failure {
    fn in_file(path: &Path, problems: impl IntoIterator<Item = Problem>) -> Self {
        let line = |problem: Problem| match problem.place.origin {
            Some(_) => problem.to_string(),
            None => format!("{}: {problem}", path.display()),
        };
        Self(problems.into_iter().map(line).collect())
    }
}

impl From<Vec<Problem>> for Failure {
    fn from(problems: Vec<Problem>) -> Self {
        Self(problems.iter().map(Problem::to_string).collect())
    }
}

impl From<Problem> for Failure {
    fn from(problem: Problem) -> Self {
        vec![problem].into()
    }
}

impl From<io::Error> for Failure {
    fn from(error: io::Error) -> Self {
        // A reader such as `head` has seen enough, which needs no comment.
        let reader_left = error.kind() == io::ErrorKind::BrokenPipe;
        Self(if reader_left { Vec::new() } else { vec![format!("Cannot write the output: {error}")] })
    }
}

pub fn main() -> ExitCode {
    let outcome = match Arguments::parse().command {
        Command::Solve(arguments) => solve(&arguments),
        Command::Compare(arguments) => compare(&arguments),
        Command::Sweep { run, method } => sweep::sweep(run, &method),
        Command::Failures(study) => studies::failures(&study),
        Command::Why { study, row } => studies::why(&study, &row),
        Command::Locks { study, row } => studies::locks(&study, row.as_ref()),
        Command::Changes { study, present } => studies::changes(&study, &present),
        Command::Bill(study) => studies::bill(&study),
        Command::Business { study, out, force } => studies::business(&study, out.as_deref(), force),
        Command::Value { input, out, force } => studies::value(&input, &out, force),
        Command::Diff { run, before, after } => studies::diff(&run, [&before, &after]),
        Command::Import(arguments) => exchange::import(&arguments),
        Command::Export { input, result, out, force } => exchange::export(&input, result, &out, force),
        Command::Check { input, result, json } => exchange::check(&input, &result, json),
        Command::Template { planner, out } => exchange::template(&planner, out),
        Command::Schema { planner } => exchange::schema(&planner),
        Command::Generate { planner, size, seed } => generate(&planner, size, seed),
    };
    outcome.unwrap_or_else(|Failure(lines)| {
        lines.iter().for_each(|line| eprintln!("{}", summary::printable(line)));
        ExitCode::from(if lines.is_empty() { READER_LEFT } else { BAD_INPUT })
    })
}

fn generate(planner: &str, size: Option<usize>, seed: u64) -> Result<ExitCode, Failure> {
    print_json(&api::generate(planner, size, seed)?)?;
    Ok(ExitCode::SUCCESS)
}

fn solve(arguments: &SolveArguments) -> Result<ExitCode, Failure> {
    let (run, path) = (&arguments.run, &arguments.run.input.file);
    let mut options = checked_options(run, &arguments.method)?;
    let outputs = Outputs::new(&arguments.out, Guard::for_result([path], arguments.force))?;
    let trace = TraceFile::asked_for(arguments, &options)?;
    let source = read_source(&run.input)?;
    options.start = arguments.start.clone().map(|start| read_design(&[start], &source)).transpose()?;
    outputs.rehearse(&source, path)?;
    let whole_run = options.run(system_clock, 0);
    let outcome = match &source {
        Source::Model(file) if options.method == "microlp" => {
            api::second_opinion(&file.model, &options.run(system_clock, 0))
        }
        _ => watch::solve_recorded("Solving", &source, &options, trace.as_ref().map(TraceFile::recorder))
            .map_err(|problems| Failure::in_file(path, problems))?,
    };
    // A file that cannot be written must not cost the result on the screen.
    let written = outputs
        .write_result(&source, &outcome)
        .and(trace.map_or(Ok(()), |trace| trace.write(&source, &outcome)));
    match &source {
        _ if run.json => print_json(&outcome)?,
        Source::Model(_) => {
            summary::write_model_outcome(&mut io::stdout().lock(), &path.to_string_lossy(), &outcome)?
        }
        Source::Plan(plan) => {
            let (out, description) = (&mut io::stdout().lock(), describe(plan, path)?);
            summary::write_plan_outcome(out, plan, &description, &outcome)?;
            summary::write_baselines(out, plan, &description, &options, &outcome, &whole_run)?;
        }
    }
    written.map(|()| exit_code(outcome.objective.is_some()))
}

fn compare(run: &RunArguments) -> Result<ExitCode, Failure> {
    let (source, path) = (read_source(&run.input)?, &run.input.file);
    let Source::Plan(plan) = &source else {
        return Err(Failure::in_file(path, [Problem::general("Only a plan has methods to compare.")]));
    };
    source.clone().load().map_err(|problems| Failure::in_file(path, problems))?;
    let description = describe(plan, path)?;
    let mut entries = Vec::new();
    for method in description.methods.iter().take_while(|_| !watch::interrupted()) {
        let outcome = watch::solve(method.label, &source, &checked_options(run, method.name)?);
        if let Some(outcome) = outcome.as_ref().ok().filter(|_| entries.is_empty() && !run.json) {
            summary::tell_warnings([outcome.warnings.as_slice()]);
        }
        entries.push(Entry::new(method.name, outcome));
    }
    if run.json {
        print_json(&entries)?;
    } else {
        comparison::write(&mut io::stdout().lock(), &entries)?;
    }
    Ok(exit_code(entries.iter().any(Entry::has_design)))
}

fn exit_code(has_design: bool) -> ExitCode {
    if has_design { ExitCode::SUCCESS } else { ExitCode::from(NO_DESIGN) }
}

fn checked_options(run: &RunArguments, method: &str) -> Result<Options, Failure> {
    let options = run.options(method);
    options.check()?;
    Ok(options)
}

fn describe(plan: &Plan, path: &Path) -> Result<Description, Failure> {
    let description = api::describe(&plan.planner).map_err(|problem| Failure::in_file(path, [problem]))?;
    Ok(description.for_plan(plan))
}

fn print_json(value: &impl Serialize) -> io::Result<()> {
    let mut out = io::BufWriter::new(io::stdout().lock());
    serde_json::to_writer(&mut out, value)?;
    writeln!(out)?;
    out.flush()
}
