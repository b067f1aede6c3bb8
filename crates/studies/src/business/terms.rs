//! The inputs of a business case, as a plan's settings give them.

use serde::Serialize;
use trunkline_core::contract::{Description, Field, Plan, Problem, Role, Stage, check_business, share};
use trunkline_core::table::Cell;

use crate::Subject;

#[derive(Debug, Clone, Serialize)]
#[cfg_attr(feature = "typescript", derive(ts_rs::TS))]
pub struct Terms {
    pub take_up: Vec<f64>,
    pub revenue_per_customer: f64,
    pub cost_per_customer: f64,
    pub upkeep: f64,
    pub connection_cost: f64,
    pub subsidy: f64,
    pub subsidy_per_home: f64,
    pub build_years: usize,
    pub discount_rate: f64,
    pub horizon: usize,
}

/// One of the terms, in words.
#[derive(Debug, Clone, Serialize)]
#[cfg_attr(feature = "typescript", derive(ts_rs::TS))]
pub struct StatedTerm {
    pub name: &'static str,
    pub label: String,
    pub text: String,
    /// The plan does not give it, and its default is made up.
    pub is_placeholder: bool,
}

impl Terms {
    pub fn read(plan: &Plan, description: &Description) -> Result<Self, Vec<Problem>> {
        if description.setting_for(Role::Business).is_none() {
            return Err(vec![Problem::general(format!(
                "A business case does not apply to {}.",
                description.name
            ))]);
        }
        let mut problems = check_business(plan, description);
        let number = |name| description.value_in(plan, name).as_number().unwrap_or_default();
        let terms = Self {
            take_up: description
                .value_in(plan, "take_up")
                .items()
                .iter()
                .filter_map(Cell::as_number)
                .collect(),
            revenue_per_customer: number("revenue_per_customer"),
            cost_per_customer: number("cost_per_customer"),
            upkeep: number("upkeep"),
            connection_cost: number("connection_cost"),
            subsidy: number("subsidy"),
            subsidy_per_home: number("subsidy_per_home"),
            build_years: number("build_years") as usize,
            discount_rate: number("discount_rate"),
            horizon: number("horizon") as usize,
        };
        if problems.is_empty() && terms.take_up.is_empty() {
            problems.push(Problem::in_setting("take_up", "Give the share for at least one year."));
        }
        if problems.is_empty() && terms.horizon <= terms.build_years {
            problems.push(too_short(terms.build_years));
        }
        if problems.is_empty() { Ok(terms) } else { Err(problems) }
    }

    /// Of the homes that were built so many years ago.
    pub fn take_up_after(&self, years: usize) -> f64 {
        years.min(self.take_up.len()).checked_sub(1).map_or(0.0, |index| self.take_up[index])
    }

    /// An equal part for each year of the build.
    pub(super) fn spread(&self, Stage { cost, homes }: Stage) -> Vec<Stage> {
        let years = self.build_years as f64;
        vec![Stage { cost: cost / years, homes: homes / years }; self.build_years]
    }
}

pub(super) fn too_short(build_years: usize) -> Problem {
    Problem::in_setting(
        "horizon",
        format!("It must be longer than the build, which ends in year {build_years}."),
    )
}

pub(super) fn stated(Subject { plan, description, words, .. }: &Subject) -> Vec<StatedTerm> {
    let state = |field: &Field| {
        let value = description.value_in(plan, field.name);
        let text = match value {
            Cell::List(shares) => {
                Vec::from_iter(shares.iter().filter_map(Cell::as_number).map(share)).join(", ")
            }
            _ => words.given(value, field.unit),
        };
        let is_default = plan.settings.get(field.name).is_none_or(Cell::is_empty);
        // To have no subsidy is not to make one up.
        let is_placeholder = is_default && *value != 0.into();
        StatedTerm { name: field.name, label: words.label(field.label), text, is_placeholder }
    };
    description.settings.iter().filter(|field| field.role == Some(Role::Business)).map(state).collect()
}
