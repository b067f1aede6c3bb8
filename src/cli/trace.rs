//! The file of `--trace`.

use std::path::Path;

use trunkline_core::contract::{Problem, counted};
use trunkline_run::Recorder;

use super::Failure;
use super::arguments::SolveArguments;
use super::output::Guard;
use super::saving::save;
use crate::api::{Options, Outcome, Source};

const MAX_STEPS: usize = 100_000;

pub struct TraceFile<'a> {
    path: &'a Path,
    recorder: Recorder,
}

impl<'a> TraceFile<'a> {
    /// Checks the request before any work is done.
    pub fn asked_for(arguments: &'a SolveArguments, options: &Options) -> Result<Option<Self>, Failure> {
        let Some(path) = &arguments.trace else { return Ok(None) };
        let objection = if options.threads > 1 {
            "A trace follows one search. Leave out --threads."
        } else if options.method == "microlp" {
            "microlp is another solver, and has no steps to trace."
        } else if arguments.out.contains(path) {
            "The trace and the result need a file each."
        } else {
            let inputs = arguments.start.iter().chain([&arguments.run.input.file]);
            Guard::for_result(inputs, arguments.force).check(path)?;
            return Ok(Some(Self { path, recorder: Recorder::with_capacity(MAX_STEPS) }));
        };
        Err(Problem::general(objection).into())
    }

    pub fn recorder(&self) -> &Recorder {
        &self.recorder
    }

    pub fn write(self, source: &Source, outcome: &Outcome) -> Result<(), Failure> {
        let trace = source.clone().narrate(self.recorder.take(), &outcome.into())?;
        let mut lines = Vec::new();
        trace.write_lines(&mut lines)?;
        save(self.path, &lines)?;
        if trace.heading.dropped > 0 {
            let left_out = counted(trace.heading.dropped as usize, ["step", "steps"]);
            eprintln!("The trace is capped, and leaves out at least the last {left_out}.");
        }
        Ok(())
    }
}
