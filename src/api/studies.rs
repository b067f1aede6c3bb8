//! Questions about a design, as every host asks them.

use serde::{Deserialize, Serialize};

use super::describe;
use super::registry::subject;
use crate::contract::{Plan, Problem, StoredResult};
use crate::run::{Clock, Run};
pub use crate::studies::*;
use crate::table::Tables;

/// A plan, and a result for it if there is one.
#[derive(Debug, Clone, Deserialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
pub struct Side {
    pub plan: Plan,
    #[cfg_attr(test, ts(type = "Partial<StoredResult>", optional))]
    pub result: Option<StoredResult>,
}

#[derive(Debug, Deserialize)]
#[serde(tag = "ask", rename_all = "lowercase")]
#[cfg_attr(test, derive(ts_rs::TS))]
pub enum Inquiry {
    Bill,
    Why {
        row: RowName,
    },
    /// Of one row, or of all.
    Locks {
        row: Option<RowName>,
    },
    Failures {
        seconds: f64,
    },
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
    Why(Box<Why>),
    Trial(Option<Box<Trial>>),
    Failures(Failures),
    Rows(RowNames),
    Plan(Box<Plan>),
    Comparison(Box<Comparison>),
}

impl Side {
    pub fn subject(&self) -> Result<Subject, Vec<Problem>> {
        subject(self.plan.clone(), self.result.as_ref())
    }

    /// Today's design need not keep the locks, which are wishes for tomorrow's.
    pub fn present(plan: &Plan, tables: Tables) -> Result<Self, Vec<Problem>> {
        let description = describe(&plan.planner).map_err(|problem| vec![problem])?;
        Ok(Self { plan: plan_for_present(plan, &description, &tables), result: Some(tables.into()) })
    }
}

/// From today's design to the proposed one.
pub fn changes(present: Tables, proposed: &Side) -> Result<Comparison, Vec<Problem>> {
    let after = proposed.subject()?;
    let blame = |mut problem: Problem| {
        problem.message = format!("Today's design: {}", problem.message);
        problem
    };
    let before = Side::present(&proposed.plan, present)?.subject();
    Ok(compare_designs(
        &before.map_err(|problems| problems.into_iter().map(blame).collect::<Vec<_>>())?,
        &after,
    ))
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
        Inquiry::Why { row } => why(&first.subject()?, &row).map(|why| Answer::Why(Box::new(why))),
        Inquiry::Locks { row } => {
            without_locks(&first.subject()?, row.as_ref()).map(|trial| Answer::Trial(trial.map(Box::new)))
        }
        Inquiry::Failures { seconds } => {
            failures(&first.subject()?, &Run::new(clock, seconds, 0)).map(Answer::Failures)
        }
        Inquiry::Taken => {
            let present = Side::present(&first.plan, first.result.unwrap_or_default().tables)?;
            Ok(Answer::Rows(taken_rows(&present.subject()?)))
        }
        Inquiry::Drawn { rows } => {
            plan_as_drawn(&first.subject()?, &rows).map(|plan| Answer::Plan(Box::new(plan)))
        }
        Inquiry::Changes => {
            Ok(Answer::Comparison(Box::new(changes(first.result.unwrap_or_default().tables, &second()?)?)))
        }
        Inquiry::Compare => {
            compare(&first.subject()?, &second()?.subject()?).map(|found| Answer::Comparison(Box::new(found)))
        }
    };
    answer.map_err(|problem| vec![problem])
}
