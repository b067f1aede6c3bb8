//! The command line: arguments in, text out.

mod arguments;
mod numbers;
mod summary;
mod watch;

use std::io::{self, Write};
use std::path::Path;
use std::process::ExitCode;

use clap::Parser;
use serde::Serialize;

use crate::api::{self, Options, Outcome, Source};
use crate::contract::{Plan, Problem};
use crate::formats::{ModelFile, decode};
use crate::run::system_clock;
use crate::table::Tables;
use arguments::{Arguments, Command, SolveArguments};

const NO_DESIGN: u8 = 1;
const BAD_INPUT: u8 = 2;

/// Lines for stderr.
struct Failure(Vec<String>);

impl Failure {
    fn in_file(path: &Path, problems: impl IntoIterator<Item = Problem>) -> Self {
        Self(problems.into_iter().map(|problem| format!("{}: {problem}", path.display())).collect())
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
        Command::Generate { planner, size, seed } => generate(&planner, size, seed),
    };
    outcome.unwrap_or_else(|Failure(lines)| {
        lines.iter().for_each(|line| eprintln!("{line}"));
        ExitCode::from(BAD_INPUT)
    })
}

fn generate(planner: &str, size: Option<usize>, seed: u64) -> Result<ExitCode, Failure> {
    print_json(&api::generate(planner, size, seed).map_err(|problem| Failure(vec![problem.to_string()]))?)?;
    Ok(ExitCode::SUCCESS)
}

fn solve(arguments: &SolveArguments) -> Result<ExitCode, Failure> {
    let mut options = arguments.options();
    options.check().map_err(|problem| Failure(vec![problem.to_string()]))?;
    options.start = arguments.start.as_deref().map(read_start).transpose()?;
    let path = &arguments.file;
    let source = Source::read(&path.to_string_lossy(), &read_text(path)?);
    let outcome = match source.map_err(|problem| Failure::in_file(path, [problem]))? {
        Source::Plan(plan) => solve_plan(plan, arguments, &options)?,
        Source::Model(file) => solve_model(file, arguments, &options)?,
    };
    Ok(if outcome.objective.is_some() { ExitCode::SUCCESS } else { ExitCode::from(NO_DESIGN) })
}

fn solve_plan(mut plan: Plan, arguments: &SolveArguments, options: &Options) -> Result<Outcome, Failure> {
    let path = &arguments.file;
    let description = api::describe(&plan.planner).map_err(|problem| Failure::in_file(path, [problem]))?;
    arguments.apply_settings(&mut plan, &description);
    let outcome = watch::solve("Solving", &Source::Plan(plan.clone()), options)
        .map_err(|problems| Failure::in_file(path, problems))?;
    if arguments.json {
        print_json(&outcome)?;
    } else {
        let out = &mut io::stdout().lock();
        summary::write_plan_outcome(out, &plan, &description, &outcome)?;
        summary::write_baselines(out, &plan, &description, options, &outcome)?;
    }
    Ok(outcome)
}

fn solve_model(file: ModelFile, arguments: &SolveArguments, options: &Options) -> Result<Outcome, Failure> {
    let path = &arguments.file;
    if !arguments.set.is_empty() {
        return Err(Failure::in_file(path, [Problem::general("An LP or MILP has no settings for --set.")]));
    }
    let outcome = if options.method == "microlp" {
        api::second_opinion(&file.model, &options.run(system_clock, 0))
    } else {
        watch::solve("Solving", &Source::Model(file), options)
            .map_err(|problems| Failure::in_file(path, problems))?
    };
    if arguments.json {
        print_json(&outcome)?;
    } else {
        summary::write_model_outcome(&mut io::stdout().lock(), &path.to_string_lossy(), &outcome)?;
    }
    Ok(outcome)
}

fn read_start(path: &Path) -> Result<Tables, Failure> {
    api::design_tables(&read_text(path)?).map_err(|problem| Failure::in_file(path, [problem]))
}

fn read_text(path: &Path) -> Result<String, Failure> {
    let bytes =
        std::fs::read(path).map_err(|error| Problem::general(format!("Cannot read the file: {error}")));
    bytes.and_then(|bytes| decode(&bytes)).map_err(|problem| Failure::in_file(path, [problem]))
}

fn print_json(value: &impl Serialize) -> io::Result<()> {
    let mut out = io::BufWriter::new(io::stdout().lock());
    serde_json::to_writer(&mut out, value)?;
    writeln!(out)?;
    out.flush()
}
