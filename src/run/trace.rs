//! Where the steps of a traced run go.

use std::cell::RefCell;
use std::rc::Rc;

use serde::Serialize;

/// One step of an algorithm: its change, never the whole design.
#[derive(Debug, Clone, PartialEq, Serialize)]
pub struct TraceStep {
    /// The algorithm, such as `simplex` or `coverage`.
    pub source: &'static str,
    /// The algorithm's own step type, serialised.
    pub step: serde_json::Value,
}

pub trait TraceSink {
    /// Asked before each step is built, so that a full sink costs nothing.
    fn accepts_step(&mut self) -> bool;
    fn record(&mut self, step: TraceStep);
}

#[cold]
pub(super) fn record<S: Serialize>(
    sink: &RefCell<Box<dyn TraceSink>>,
    source: &'static str,
    step: impl FnOnce() -> S,
) {
    let mut sink = sink.borrow_mut();
    if sink.accepts_step() {
        let step = serde_json::to_value(step()).expect("steps are plain data");
        sink.record(TraceStep { source, step });
    }
}

/// Keeps the first steps in memory and counts the rest. Clones share one log.
#[derive(Clone)]
pub struct TraceLog {
    capacity: usize,
    kept: Rc<RefCell<Kept>>,
}

#[derive(Default)]
struct Kept {
    steps: Vec<TraceStep>,
    dropped: u64,
}

impl TraceLog {
    pub fn with_capacity(capacity: usize) -> Self {
        Self { capacity, kept: Rc::default() }
    }

    pub fn steps(&self) -> Vec<TraceStep> {
        self.kept.borrow().steps.clone()
    }

    pub fn dropped(&self) -> u64 {
        self.kept.borrow().dropped
    }
}

impl TraceSink for TraceLog {
    fn accepts_step(&mut self) -> bool {
        let mut kept = self.kept.borrow_mut();
        let has_room = kept.steps.len() < self.capacity;
        kept.dropped += u64::from(!has_room);
        has_room
    }

    fn record(&mut self, step: TraceStep) {
        self.kept.borrow_mut().steps.push(step);
    }
}
