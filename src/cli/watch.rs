//! Progress on a terminal, and Ctrl-C as a stop that keeps the best design.

use std::io::{IsTerminal, stderr};
use std::ops::ControlFlow;
use std::sync::Once;
use std::sync::atomic::{AtomicBool, Ordering};

use trunkline_core::contract::{Plan, Problem, Sweep, number, percent};
use trunkline_run::Recorder;

use crate::api::{self, Options, Outcome, Progress, Source, solve_watched};

const CLEAR_LINE: &str = "\r\x1b[K";
const EXIT_INTERRUPTED: i32 = 130;

static INTERRUPTED: AtomicBool = AtomicBool::new(false);

pub fn solve(activity: &str, source: &Source, options: &Options) -> Result<Outcome, Vec<Problem>> {
    solve_recorded(activity, source, options, None)
}

pub fn solve_recorded(
    activity: &str,
    source: &Source,
    options: &Options,
    recorder: Option<&Recorder>,
) -> Result<Outcome, Vec<Problem>> {
    catch_interrupts();
    let outcome = solve_watched(source, options, recorder, &mut |progress| {
        show(&format!("{activity}  {}", line(progress)))
    });
    _ = show("");
    outcome
}

pub fn sweep(plan: &Plan, sweep: &Sweep, options: &Options) -> Result<Vec<Outcome>, Vec<Problem>> {
    catch_interrupts();
    let outcomes = api::sweep(plan, &sweep.setting, &sweep.values, options, &|done| {
        show(&format!("Sweeping {}  {done} of {} done", sweep.setting, sweep.values.len()))
    });
    _ = show("");
    outcomes
}

/// Replaces the line of progress, and says whether to go on.
fn show(progress: &str) -> ControlFlow<()> {
    if stderr().is_terminal() {
        eprint!("{CLEAR_LINE}{progress}");
    }
    if interrupted() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
}

pub fn interrupted() -> bool {
    INTERRUPTED.load(Ordering::Relaxed)
}

fn line(progress: Progress) -> String {
    let shown = |value: Option<f64>, write: fn(f64) -> String| value.map_or_else(|| "–".to_owned(), write);
    format!(
        "{:.1} s  design {}  bound {}  gap {}",
        progress.seconds,
        shown(progress.objective, number),
        shown(progress.bound, number),
        shown(progress.gap, percent)
    )
}

/// The first Ctrl-C stops the solve, and a second ends the program.
fn catch_interrupts() {
    static ONCE: Once = Once::new();
    ONCE.call_once(|| {
        // Where no handler can be set, Ctrl-C ends the program as usual.
        _ = ctrlc::set_handler(|| {
            if INTERRUPTED.swap(true, Ordering::Relaxed) {
                std::process::exit(EXIT_INTERRUPTED);
            }
        });
    });
}
