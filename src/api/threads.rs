//! Runs a solve natively: one search per thread, which meet at a board between slices.

use std::ops::ControlFlow;
use std::sync::{Mutex, MutexGuard};

use trunkline_core::contract::{Plan, Problem, Problems};
use trunkline_run::{Recorder, system_clock};

use super::board::{Board, Member};
use super::session::{Progress, SLICE_SECONDS};
use super::{Options, Outcome, Source};

/// Solves a plan, or lists everything that is wrong with it or with the options.
pub fn solve(plan: &Plan, options: &Options) -> Result<Outcome, Problems> {
    solve_watched(&Source::Plan(plan.clone()), options, None, &mut |_| ControlFlow::Continue(()))
        .map_err(Problems)
}

/// `watch` sees the progress several times a second, and may stop the solve. `recorder` follows the first search.
pub fn solve_watched(
    source: &Source,
    options: &Options,
    recorder: Option<&Recorder>,
    watch: &mut dyn FnMut(Progress) -> ControlFlow<()>,
) -> Result<Outcome, Vec<Problem>> {
    let mut run = options.run(system_clock, 0);
    if let Some(recorder) = recorder {
        run = run.recorded_by(recorder);
    }
    let case = source.clone().load()?;
    let mut lead = Member::new(0, case.start(options, run).map_err(|problem| vec![problem])?);
    let board = Mutex::new(Board::new(options.threads));
    std::thread::scope(|scope| {
        for index in 1..options.threads {
            let board = &board;
            scope.spawn(move || assist(source, options, index, board));
        }
        while !lead.session.advance(SLICE_SECONDS) {
            if options.threads > 1 {
                lead.exchange(&mut lock(&board));
            }
            if watch(lead.session.progress()).is_break() {
                lead.session.stop();
            }
        }
        lock(&board).closed = true;
    });
    if options.threads > 1 {
        lead.exchange(&mut lock(&board));
    }
    let design = lead.session.design();
    Ok(case.outcome(lead.session.snapshot(), design.as_deref()).expect("the search kept a valid design"))
}

fn assist(source: &Source, options: &Options, index: usize, board: &Mutex<Board>) {
    let run = options.run(system_clock, index);
    let case = source.clone().load().expect("the lead loaded the same plan");
    let mut member = Member::new(index, case.start(options, run).expect("the lead took the same options"));
    loop {
        let done = member.session.advance(SLICE_SECONDS);
        member.exchange(&mut lock(board));
        if done {
            return;
        }
    }
}

fn lock(board: &Mutex<Board>) -> MutexGuard<'_, Board> {
    board.lock().expect("no search has panicked")
}
