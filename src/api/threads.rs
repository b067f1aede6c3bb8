//! Runs a solve natively: one search per thread, sharing designs and bounds between slices.

use std::ops::ControlFlow;
use std::sync::Mutex;

use trunkline_core::contract::{Plan, Problem, Problems};
use trunkline_run::{Recorder, system_clock};

use super::session::{PackedDesign, Progress, SLICE_SECONDS, Session};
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
    let mut lead = Member::new(case.start(options, run).map_err(|problem| vec![problem])?);
    let board = Mutex::new(Board::default());
    std::thread::scope(|scope| {
        for index in 1..options.threads {
            let board = &board;
            scope.spawn(move || assist(source, options, index, board));
        }
        while !lead.session.advance(SLICE_SECONDS) {
            if options.threads > 1 {
                lead.exchange(&board);
            }
            if watch(lead.session.progress()).is_break() {
                lead.session.stop();
            }
        }
        board.lock().expect("no search has panicked").closed = true;
    });
    if options.threads > 1 {
        lead.exchange(&board);
    }
    let design = lead.session.design();
    Ok(case.outcome(lead.session.snapshot(), design.as_deref()).expect("the search kept a valid design"))
}

fn assist(source: &Source, options: &Options, index: usize, board: &Mutex<Board>) {
    let run = options.run(system_clock, index);
    let case = source.clone().load().expect("the lead loaded the same plan");
    let mut member = Member::new(case.start(options, run).expect("the lead took the same options"));
    loop {
        let done = member.session.advance(SLICE_SECONDS);
        member.exchange(board);
        if done {
            return;
        }
    }
}

/// The best that any search has found.
#[derive(Default)]
struct Board {
    design: PackedDesign,
    postings: u32,
    bound: Option<f64>,
    closed: bool,
}

struct Member {
    session: Box<dyn Session>,
    seen_postings: u32,
    shared_revision: u32,
}

impl Member {
    fn new(session: Box<dyn Session>) -> Self {
        Self { session, seen_postings: 0, shared_revision: 0 }
    }

    /// Takes before it gives, so that what it gives is at least as good as what was there.
    fn exchange(&mut self, board: &Mutex<Board>) {
        let mut board = board.lock().expect("no search has panicked");
        if board.postings != self.seen_postings && self.session.adopt(&board.design) == Ok(true) {
            self.shared_revision = self.session.revision();
        }
        if self.session.revision() != self.shared_revision
            && let Some(design) = self.session.design()
        {
            (board.design, board.postings) = (design, board.postings + 1);
        }
        (self.seen_postings, self.shared_revision) = (board.postings, self.session.revision());
        if let Some(bound) = board.bound {
            self.session.adopt_bound(bound);
        }
        board.bound = self.session.progress().bound;
        if board.closed {
            self.session.stop();
        }
    }
}
