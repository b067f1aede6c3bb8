//! The command line: arguments in, text out.

mod arguments;
mod comparison;
mod numbers;
mod summary;
mod watch;

use std::io::{self, Write};
use std::path::Path;
use std::process::ExitCode;

use clap::Parser;
use serde::Serialize;

use crate::api::{self, Opened, Options, Source};
use crate::contract::{Description, Plan, Problem};
use crate::formats::decode;
use crate::run::system_clock;
use crate::table::Tables;
use arguments::{Arguments, Command, RunArguments, SolveArguments};
use comparison::Entry;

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
        Command::Compare(arguments) => compare(&arguments),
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
    let (run, path) = (&arguments.run, &arguments.run.file);
    let mut options = checked_options(run, &arguments.method)?;
    let source = read_source(run)?;
    options.start = arguments.start.as_deref().map(|start| read_start(start, &source)).transpose()?;
    let outcome = match &source {
        Source::Model(file) if options.method == "microlp" => {
            api::second_opinion(&file.model, &options.run(system_clock, 0))
        }
        _ => {
            watch::solve("Solving", &source, &options).map_err(|problems| Failure::in_file(path, problems))?
        }
    };
    match &source {
        _ if run.json => print_json(&outcome)?,
        Source::Model(_) => {
            summary::write_model_outcome(&mut io::stdout().lock(), &path.to_string_lossy(), &outcome)?
        }
        Source::Plan(plan) => {
            let (out, description) = (&mut io::stdout().lock(), describe(plan, path)?);
            summary::write_plan_outcome(out, plan, &description, &outcome)?;
            summary::write_baselines(out, plan, &description, &options, &outcome)?;
        }
    }
    Ok(exit_code(outcome.objective.is_some()))
}

fn compare(run: &RunArguments) -> Result<ExitCode, Failure> {
    let (source, path) = (read_source(run)?, &run.file);
    let Source::Plan(plan) = &source else {
        return Err(Failure::in_file(path, [Problem::general("Only a plan has methods to compare.")]));
    };
    source.clone().load().map_err(|problems| Failure::in_file(path, problems))?;
    let description = describe(plan, path)?;
    let mut entries = Vec::new();
    for method in description.methods.iter().take_while(|_| !watch::interrupted()) {
        let outcome = watch::solve(method.label, &source, &checked_options(run, method.name)?);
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
    options.check().map_err(|problem| Failure(vec![problem.to_string()]))?;
    Ok(options)
}

fn describe(plan: &Plan, path: &Path) -> Result<Description, Failure> {
    api::describe(&plan.planner).map_err(|problem| Failure::in_file(path, [problem]))
}

/// With the settings of `--set` applied.
fn read_source(run: &RunArguments) -> Result<Source, Failure> {
    let failure = |problem| Failure::in_file(&run.file, [problem]);
    let mut source = Source::read(&run.file.to_string_lossy(), &read_text(&run.file)?).map_err(failure)?;
    match &mut source {
        Source::Plan(plan) => run.apply_settings(plan, &describe(plan, &run.file)?),
        Source::Model(_) if run.set.is_empty() => {}
        Source::Model(_) => {
            return Err(failure(Problem::general("An LP or MILP has no settings for --set.")));
        }
    }
    Ok(source)
}

fn read_start(path: &Path, source: &Source) -> Result<Tables, Failure> {
    let wanted = if let Source::Plan(plan) = source { &plan.planner } else { api::LINEAR_PLANNER };
    let problem = match api::open(&path.to_string_lossy(), read_text(path)?) {
        Ok(Opened::Result { planner, tables }) if planner == wanted => return Ok(tables),
        Ok(Opened::Result { planner, .. }) => {
            Problem::general(format!("This is a result for {planner}, not for {wanted}."))
        }
        Ok(Opened::Plan { .. } | Opened::Model { .. }) => {
            Problem::general("--start needs a result, as --json prints it.")
        }
        Err(problem) => problem,
    };
    Err(Failure::in_file(path, [problem]))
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
