use std::path::PathBuf;

use clap::{Args, Parser, Subcommand};

use crate::api::Options;
use crate::contract::{Description, Kind, OPTIMAL_GAP, Plan};
use crate::table::Cell;

/// Telecom network planning with proven gaps.
#[derive(Parser)]
#[command(name = "trunkline", version)]
pub struct Arguments {
    #[command(subcommand)]
    pub command: Command,
}

#[derive(Subcommand)]
pub enum Command {
    /// Solve a plan (.json), or an LP or MILP (.mps, .lp)
    #[command(after_help = "Exits 0 with a design, 1 without one, and 2 for bad input.")]
    Solve(SolveArguments),
    /// Run every method on a plan, and tabulate objective, gap and time
    Compare(RunArguments),
    /// Print a synthetic plan
    Generate {
        /// Such as access, coverage or capacity
        planner: String,
        /// How large, in the planner's main rows [default: a middling size]
        #[arg(long, value_name = "N")]
        size: Option<usize>,
        /// The same size and seed give the same plan
        #[arg(long, value_name = "N", default_value_t = 1)]
        seed: u64,
    },
}

#[derive(Args)]
pub struct SolveArguments {
    #[command(flatten)]
    pub run: RunArguments,
    /// Our own method, or one of the paper's by name
    #[arg(long, value_name = "M", default_value = "best")]
    pub method: String,
    /// Start from the design in a result file
    #[arg(long, value_name = "RESULT")]
    pub start: Option<PathBuf>,
}

#[derive(Args)]
pub struct RunArguments {
    /// The plan or model
    pub file: PathBuf,
    /// Print JSON, in place of a summary
    #[arg(long)]
    pub json: bool,
    /// In seconds [default: 30, or none with --iterations]
    #[arg(long, value_name = "S", allow_negative_numbers = true)]
    time_limit: Option<f64>,
    /// Stop at this relative gap; 0.01 is 1%
    #[arg(long, value_name = "G", default_value_t = OPTIMAL_GAP, allow_negative_numbers = true)]
    gap: f64,
    /// The same seed and iterations give the same design on one thread
    #[arg(long, value_name = "N", default_value_t = 1)]
    seed: u64,
    /// Stop after this many of the method's rounds
    #[arg(long, value_name = "N")]
    iterations: Option<u64>,
    /// Run this many searches side by side
    #[arg(long, value_name = "N", default_value_t = 1)]
    threads: usize,
    /// Override one of the plan's settings; may be repeated
    #[arg(long, value_name = "NAME=VALUE", value_parser = assignment)]
    pub set: Vec<(String, String)>,
}

impl RunArguments {
    pub fn options(&self, method: &str) -> Options {
        let Self { time_limit, gap, seed, iterations, threads, .. } = *self;
        Options { method: method.to_owned(), time_limit, gap, seed, iterations, threads, start: None }
    }

    /// A value that is not of its setting's kind stays text, for the plan's check to report.
    pub fn apply_settings(&self, plan: &mut Plan, description: &Description) {
        for (name, text) in &self.set {
            let cell = match description.settings.iter().find(|field| field.name == name) {
                Some(field) if field.list => text
                    .trim_matches(['[', ']'])
                    .split(',')
                    .map(|item| typed(item.trim(), &field.kind))
                    .collect(),
                Some(field) => typed(text, &field.kind),
                None => text.as_str().into(),
            };
            plan.settings.insert(name.clone(), cell);
        }
    }
}

fn typed(text: &str, kind: &Kind) -> Cell {
    let cell = match kind {
        Kind::Number { .. } => text.parse().ok().map(Cell::Number),
        Kind::Flag => text.to_lowercase().parse().ok().map(Cell::Flag),
        _ => None,
    };
    cell.unwrap_or_else(|| text.into())
}

fn assignment(text: &str) -> Result<(String, String), String> {
    let (name, value) = text.split_once('=').ok_or("write it as NAME=VALUE, such as growth=2")?;
    Ok((name.trim().to_owned(), value.to_owned()))
}
