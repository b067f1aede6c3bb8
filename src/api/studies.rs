//! Questions about a design, as every host asks them.

use serde::{Deserialize, Serialize};
use trunkline_core::contract::{Plan, Problem, StoredResult, View, Words, parse_json};
use trunkline_core::table::Tables;
use trunkline_handover::ip_plan;
use trunkline_run::{Clock, Run};
use trunkline_studies::business::{BusinessCase, Valued, business_case, with_values};
pub use trunkline_studies::*;

use super::describe;
use super::registry::subject;

/// Traffic that has outgrown today's design breaks a rule on every link.
const MAX_BREACHES: usize = 3;

/// A plan, and a result for it if there is one.
#[derive(Debug, Clone, Deserialize)]
#[cfg_attr(feature = "typescript", derive(ts_rs::TS))]
pub struct Side {
    pub plan: Plan,
    #[cfg_attr(feature = "typescript", ts(type = "Partial<StoredResult>", optional))]
    pub result: Option<StoredResult>,
}

#[derive(Debug, Deserialize)]
#[serde(tag = "ask", rename_all = "lowercase")]
#[cfg_attr(feature = "typescript", derive(ts_rs::TS))]
pub enum Inquiry {
    Bill,
    /// The assumptions that bore on the result.
    Premises {
        seconds: f64,
    },
    Why {
        row: RowName,
    },
    /// The same, without the plan of the opposite choice.
    Portrait {
        row: RowName,
    },
    Business,
    /// The plan with the values that its business case gives.
    Values,
    /// Of one row, or of all.
    Locks {
        row: Option<RowName>,
    },
    Failures {
        seconds: f64,
    },
    /// The map with these rows down.
    Outage {
        down: RowNames,
    },
    /// The plan that need survive no failure.
    Protection,
    /// The `igp` plan of the capacity that the design holds.
    Ip,
    /// The rows that the design takes.
    Taken,
    /// The plan that allows these rows and no others.
    Drawn {
        rows: RowNames,
    },
    /// The first side's design is today's, and the second side proposes one for the same plan.
    Changes,
    Compare,
}

#[derive(Serialize)]
#[serde(untagged)]
pub enum Answer {
    Bill(Bill),
    Premises(Premises),
    Why(Box<Why>),
    Portrait(Portrait),
    Business(Box<BusinessCase>),
    Valued(Box<Valued>),
    Trial(Option<Box<Trial>>),
    Failures(Failures),
    View(Option<View>),
    Rows(RowNames),
    Plan(Box<Plan>),
    Comparison(Box<Comparison>),
}

impl Side {
    pub fn subject(&self) -> Result<Subject, Vec<Problem>> {
        subject(self.plan.clone(), self.result.as_ref())
    }
}

/// Today's design need not keep the locks, which are wishes for tomorrow's, nor be made of our candidates.
fn present_subject(plan: &Plan, tables: Tables) -> Result<Subject, Vec<Problem>> {
    let description = describe(&plan.planner).map_err(|problem| vec![problem])?;
    let (plan, result) = (plan_for_present(plan, &description, &tables), StoredResult::from(tables));
    let with_own = plan_with_own_candidates(&plan, &description, &result.tables);
    subject(plan, Some(&result))
        .or_else(|problems| with_own.map_or(Err(problems), |plan| subject(plan, Some(&result))))
}

/// What the result of a trial says. `plan` need only have its settings.
pub fn weigh(plan: &Plan, baseline: Baseline, variant: &StoredResult) -> Result<Weighed, Problem> {
    Ok(baseline.weigh(variant, &Words::new(plan, &describe(&plan.planner)?.for_plan(plan))))
}

/// From today's design to the proposed one.
pub fn changes(plan: &Plan, present: Tables, proposed: &Subject) -> Result<Comparison, Vec<Problem>> {
    let before = present_subject(plan, present).map_err(|mut problems| {
        let more = problems.len().saturating_sub(MAX_BREACHES);
        problems.truncate(MAX_BREACHES);
        problems.insert(0, Problem::general("Today's design does not fit the plan as it stands."));
        problems.extend((more > 0).then(|| Problem::general(format!("And {more} more."))));
        problems
    })?;
    Ok(compare_designs(&before, proposed))
}

/// Answers about sides in JSON. It keeps the design that a row was last looked up in, since a user clicks on one
/// row after another, and reading a town takes far longer than the answer.
#[derive(Default)]
pub struct Desk {
    last: Option<(String, Subject)>,
}

impl Desk {
    pub fn answer(
        &mut self,
        inquiry: Inquiry,
        first: String,
        second: Option<&str>,
        clock: Clock,
    ) -> Result<Answer, Vec<Problem>> {
        let side = |json: &str| parse_json::<Side>(json).map_err(|problem| vec![problem]);
        let last = self.last.take().filter(|(json, _)| *json == first);
        if !matches!(inquiry, Inquiry::Portrait { .. } | Inquiry::Outage { .. }) {
            self.last = last;
            return answer(inquiry, side(&first)?, second.map(side).transpose()?, clock);
        }
        let subject = match last {
            Some((_, subject)) => subject,
            None => side(&first).and_then(|Side { plan, result }| subject(plan, result.as_ref()))?,
        };
        let (_, subject) = self.last.insert((first, subject));
        let answer = match inquiry {
            Inquiry::Outage { down } => outage(subject, &down).map(Answer::View),
            Inquiry::Portrait { row } => portrait(subject, &row).map(Answer::Portrait),
            _ => unreachable!("the others were answered above"),
        };
        answer.map_err(|problem| vec![problem])
    }
}

pub fn answer(
    inquiry: Inquiry,
    first: Side,
    second: Option<Side>,
    clock: Clock,
) -> Result<Answer, Vec<Problem>> {
    let second = || second.ok_or_else(|| vec![Problem::general("A comparison needs two sides.")]);
    let answer = match inquiry {
        Inquiry::Bill => bill(&first.subject()?).map(Answer::Bill),
        Inquiry::Premises { seconds } => {
            let design = StoredResult::from(first.result.clone().unwrap_or_default().tables);
            let price = |plan| subject(plan, Some(&design)).ok().map(|variant| variant.result);
            premises(&first.subject()?, price, &Run::new(clock, seconds, 0)).map(Answer::Premises)
        }
        Inquiry::Why { row } => why(&first.subject()?, &row).map(|why| Answer::Why(Box::new(why))),
        Inquiry::Portrait { row } => portrait(&first.subject()?, &row).map(Answer::Portrait),
        Inquiry::Outage { down } => outage(&first.subject()?, &down).map(Answer::View),
        Inquiry::Business => Ok(Answer::Business(Box::new(business_case(&first.subject()?)?))),
        Inquiry::Values => Ok(Answer::Valued(Box::new(with_values(&first.subject()?)?))),
        Inquiry::Locks { row } => {
            without_locks(&first.subject()?, row.as_ref()).map(|trial| Answer::Trial(trial.map(Box::new)))
        }
        Inquiry::Protection => {
            without_protection(&first.subject()?).map(|trial| Answer::Trial(trial.map(Box::new)))
        }
        Inquiry::Failures { seconds } => {
            // Reading a large plan takes some of the time too.
            let run = Run::new(clock, seconds, 0);
            failures(&first.subject()?, &run).map(Answer::Failures)
        }
        Inquiry::Ip => ip_plan(&first.subject()?).map(|plan| Answer::Plan(Box::new(plan))),
        Inquiry::Taken => {
            let present = present_subject(&first.plan, first.result.unwrap_or_default().tables)?;
            Ok(Answer::Rows(taken_rows(&present)))
        }
        Inquiry::Drawn { rows } => {
            plan_as_drawn(&first.subject()?, &rows).map(|plan| Answer::Plan(Box::new(plan)))
        }
        Inquiry::Changes => {
            let (present, proposed) = (first.result.unwrap_or_default().tables, second()?.subject()?);
            Ok(Answer::Comparison(Box::new(changes(&first.plan, present, &proposed)?)))
        }
        Inquiry::Compare => {
            compare(&first.subject()?, &second()?.subject()?).map(|found| Answer::Comparison(Box::new(found)))
        }
    };
    answer.map_err(|problem| vec![problem])
}
