//! The steps of a traced run. Offices and technologies are rows of the plan, and candidates count the POPs
//! other than the old one, all from 0.

use serde::{Deserialize, Serialize};

/// How a candidate's list of offices is drawn up.
#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Rule {
    Nearest,
    AnySaving,
    Ratio,
}

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Step {
    /// Work turns to a candidate, with no office moved.
    List { candidate: usize, rule: Rule, offices: Vec<usize> },
    /// The next office of the list moves. The pairs are the facility's before and after.
    /// `to_beat` is the best net saving of a shorter list, where the method may stop there.
    Add {
        candidate: usize,
        office: usize,
        rule: Rule,
        trunks: [f64; 2],
        facility_cost: [f64; 2],
        net_saving: f64,
        to_beat: Option<f64>,
    },
    /// The first `kept` offices of the list are the candidate's region.
    Cut { candidate: usize, rule: Rule, kept: usize, dropped: Vec<usize>, net_saving: f64 },
    /// No facility in this range gives a net saving above `bound`. The candidate's best so far is `to_beat`.
    Range { candidate: usize, technology: usize, trunks: [f64; 2], whole: bool, bound: f64, to_beat: f64 },
    /// A candidate's region changes for the better.
    Exchange { candidate: usize, before: Vec<usize>, after: Vec<usize>, net_saving: f64 },
    /// This candidate leads the ranking, or is locked in. The others come with their net savings.
    Choose { candidate: usize, net_saving: f64, rivals: Vec<(usize, f64)> },
}
