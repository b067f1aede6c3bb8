//! Another planner's plan or design among the files of an import.

use trunkline_core::contract::{Description, Problem};
use trunkline_core::table::Tables;
use trunkline_handover::{Answers, Handover, hand_over};
use trunkline_io::import::{Interview, Question, Sources};
use trunkline_studies::{Subject, places};

/// Puts what it gives in the place of the plan among the sources. Returns any design of the new plan.
pub fn start_from(
    subject: &Subject,
    next: &mut Description,
    sources: &mut Sources,
    interview: &mut Interview,
) -> Result<Option<Tables>, Problem> {
    let Some(handover) = hand_over(subject, next.name, &mut Asking(interview)) else {
        let mut plan = places(subject)?;
        let tables = std::mem::take(&mut plan.tables).into_values();
        next.name.clone_into(&mut plan.planner);
        sources.start_from(plan, subject.description.name, tables);
        return Ok(None);
    };
    let Handover { plan, places, fallbacks, design } = handover?;
    sources.start_from(plan, subject.description.name, places);
    next.fallbacks.splice(..0, fallbacks);
    Ok(design)
}

struct Asking<'a, 'b>(&'a mut Interview<'b>);

impl Answers for Asking<'_, '_> {
    fn choice(&mut self, key: &str, text: String, replies: &[[&'static str; 2]]) -> &'static str {
        let question = Question::new(key.to_owned(), text, replies.iter().copied().map(<(_, _)>::from));
        replies[self.0.one(question.offered())][0]
    }

    fn several(&mut self, key: &str, text: String, replies: Vec<[String; 2]>) -> Vec<usize> {
        self.0.several(Question::new(key.to_owned(), text, replies.into_iter().map(<(_, _)>::from)))
    }

    fn number(&mut self, key: &str, text: String, unit: String, is_required: bool) -> Option<f64> {
        let question = Question::new::<String>(key.to_owned(), text, []);
        self.0.number(if is_required { question } else { question.offered() }, unit)
    }
}
