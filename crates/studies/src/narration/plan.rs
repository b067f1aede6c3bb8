//! The narration of a planner's method.

use serde_json::Value;
use trunkline_core::contract::{LayerStyle, Narrated, StepDescription, StoredResult, Words};
use trunkline_run::{Packed, Recording};

use super::Trace;
use super::narrator::{Teller, named, narrate};
use super::picture::Shown;

/// `recording` is of the run on this plan that gave `result`.
pub fn narrate_plan<P: Narrated>(
    planner: &P,
    words: &Words,
    recording: Recording,
    result: &StoredResult,
) -> Trace {
    let mut trace = narrate(&PlanTeller { planner, words, method: &result.method }, recording, result);
    trace.heading.pseudocode.iter_mut().for_each(|line| line.text = words.label(&line.text));
    trace
}

struct PlanTeller<'a, P> {
    planner: &'a P,
    words: &'a Words,
    method: &'a str,
}

impl<P: Narrated> Teller for PlanTeller<'_, P> {
    fn pseudocode(&self) -> &'static str {
        self.planner.pseudocode(self.method)
    }

    fn looks(&self) -> Vec<LayerStyle> {
        self.planner.looks()
    }

    fn tell(&self, step: &Packed) -> ((String, Value), StepDescription) {
        let step: P::Step = step.unpack();
        let description = self.planner.tell(&step, self.words);
        (named(&step), StepDescription { text: self.words.sentence(&description.text), ..description })
    }

    fn show(&self, piece: &Packed, amount: f64) -> Shown {
        self.planner.show(&piece.unpack(), amount)
    }

    fn objective(&self, value: f64) -> String {
        self.words.objective(value)
    }

    fn noun(&self) -> &'static str {
        "design"
    }
}
