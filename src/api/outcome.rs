use indexmap::IndexMap;
use serde::Serialize;
use trunkline_core::contract::{
    FORMAT_VERSION, OPTIMAL_GAP, Overload, Place, Placeholders, StoredResult, relative_gap,
};
use trunkline_core::table::Tables;

/// What is known about a plan after a solve.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
#[cfg_attr(feature = "typescript", derive(ts_rs::TS))]
pub enum Status {
    /// The design is proved to be within 0.01% of the best.
    Optimal,
    /// There is a design, but no such proof.
    Feasible,
    /// It is proved that no design exists.
    Infeasible,
    /// The objective of an LP or MILP file has no limit.
    Unbounded,
    /// The solve stopped without a design.
    Unknown,
}

impl Status {
    /// As a result file spells it.
    pub(crate) fn name(self) -> String {
        format!("{self:?}").to_lowercase()
    }
}

/// The result of a solve. Its JSON is the result file.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
#[cfg_attr(feature = "typescript", derive(ts_rs::TS))]
pub struct Outcome {
    /// The format version.
    trunkline: u32,
    /// The plan's planner, or `linear` for an LP or MILP file.
    pub planner: String,
    /// The method that ran.
    pub method: String,
    /// What is known.
    pub status: Status,
    /// The value of the design, as the evaluator priced it.
    pub objective: Option<f64>,
    /// No design of the plan is better than this.
    pub bound: Option<f64>,
    /// The distance from the objective to the bound, as a share of the objective.
    pub gap: Option<f64>,
    /// How long the solve took.
    pub seconds: f64,
    /// A mark of the plan's inputs. The bound holds for a plan with the same mark. Empty for an LP or MILP file.
    pub plan_digest: String,
    /// The planner's headline figures for the design.
    #[cfg_attr(feature = "typescript", ts(type = "Record<string, number>"))]
    pub figures: IndexMap<String, f64>,
    /// Why the plan is infeasible.
    pub reasons: Vec<String>,
    /// The rows and settings of the plan that the reasons speak of.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    #[cfg_attr(feature = "typescript", ts(as = "Option<Vec<Place>>", optional))]
    pub at_fault: Vec<Place>,
    /// The links that the fix in the reasons would widen, each with the utilisation that it would otherwise have.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    #[cfg_attr(feature = "typescript", ts(as = "Option<Vec<Overload>>", optional))]
    pub overloads: Vec<Overload>,
    /// Caveats, and input that looks like a mistake.
    pub warnings: Vec<String>,
    /// The made-up numbers that the warnings name.
    #[doc(hidden)]
    #[serde(skip_serializing_if = "Vec::is_empty")]
    #[cfg_attr(feature = "typescript", ts(as = "Option<Vec<Placeholders>>", optional))]
    pub placeholders: Vec<Placeholders>,
    /// The design, and what follows from it.
    #[cfg_attr(feature = "typescript", ts(type = "Record<string, Record<string, Cell>[]>"))]
    pub tables: Tables,
}

impl Outcome {
    /// With the status and gap that follow from the objective and the bound.
    pub(crate) fn new(planner: &str, method: &str, objective: Option<f64>, bound: Option<f64>) -> Self {
        let gap = objective.zip(bound).and_then(|(objective, bound)| relative_gap(objective, bound));
        let status = match objective {
            None => Status::Unknown,
            Some(_) if gap.is_some_and(|gap| gap <= OPTIMAL_GAP) => Status::Optimal,
            Some(_) => Status::Feasible,
        };
        // Adding zero turns −0, which an empty sum gives, into 0.
        let without_negative_zero = |value: f64| value + 0.0;
        Self {
            trunkline: FORMAT_VERSION,
            planner: planner.to_owned(),
            method: method.to_owned(),
            status,
            objective: objective.map(without_negative_zero),
            bound: bound.map(without_negative_zero),
            gap,
            seconds: 0.0,
            plan_digest: String::new(),
            figures: IndexMap::new(),
            reasons: Vec::new(),
            at_fault: Vec::new(),
            overloads: Vec::new(),
            warnings: Vec::new(),
            placeholders: Vec::new(),
            tables: Tables::new(),
        }
    }
}

impl From<&Outcome> for StoredResult {
    fn from(outcome: &Outcome) -> Self {
        let Outcome {
            planner,
            method,
            objective,
            bound,
            gap,
            seconds,
            plan_digest,
            figures,
            reasons,
            at_fault,
            overloads,
            warnings,
            placeholders,
            tables,
            ..
        } = outcome.clone();
        let status = outcome.status.name();
        Self {
            planner,
            method,
            status,
            objective,
            bound,
            gap,
            seconds,
            plan_digest,
            figures,
            reasons,
            at_fault,
            overloads,
            warnings,
            placeholders,
            tables,
        }
    }
}
