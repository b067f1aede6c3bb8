//! Named variants of a plan in one file, with the designs that belong to them.

use indexmap::IndexMap;
use serde::de::IgnoredAny;
use serde::{Deserialize, Deserializer, Serialize};

use super::{OtherKeys, Overload, Place, Placeholders, Plan, Problem, Version, parse_json, suggestion};
use crate::table::Tables;

/// The name of a bare plan's one scenario.
const FIRST_SCENARIO: &str = "Base";

#[derive(Debug, Clone, Serialize, Deserialize)]
#[cfg_attr(feature = "typescript", derive(ts_rs::TS))]
pub struct Project {
    /// The format version.
    #[cfg_attr(feature = "typescript", ts(type = "number"))]
    trunkline: Version,
    /// At least one. They have different names, and the same planner.
    pub scenarios: Vec<Scenario>,
    #[serde(flatten)]
    #[cfg_attr(feature = "typescript", ts(skip))]
    pub other: OtherKeys,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
#[cfg_attr(feature = "typescript", derive(ts_rs::TS), ts(optional_fields))]
pub struct Scenario {
    pub name: String,
    pub plan: Plan,
    /// The network as it is today.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub present: Option<Present>,
    /// The last result, which may be of an earlier version of the plan.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub result: Option<StoredResult>,
    #[serde(flatten)]
    #[cfg_attr(feature = "typescript", ts(skip))]
    pub other: OtherKeys,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
#[cfg_attr(feature = "typescript", derive(ts_rs::TS))]
pub struct Present {
    /// As in a result.
    #[cfg_attr(feature = "typescript", ts(type = "Record<string, Record<string, Cell>[]>"))]
    pub tables: Tables,
    #[serde(flatten)]
    #[cfg_attr(feature = "typescript", ts(skip))]
    pub other: OtherKeys,
}

/// A result as it is read back. Its design is priced afresh, and the rest only holds for the plan of its digest.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
#[serde(default)]
#[cfg_attr(feature = "typescript", derive(ts_rs::TS))]
pub struct StoredResult {
    pub planner: String,
    pub method: String,
    pub status: String,
    pub objective: Option<f64>,
    pub bound: Option<f64>,
    pub gap: Option<f64>,
    pub seconds: f64,
    pub plan_digest: String,
    #[serde(deserialize_with = "finite_figures")]
    #[cfg_attr(feature = "typescript", ts(type = "Record<string, number>"))]
    pub figures: IndexMap<String, f64>,
    pub reasons: Vec<String>,
    #[cfg_attr(feature = "typescript", ts(as = "Option<Vec<Place>>", optional))]
    pub at_fault: Vec<Place>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    #[cfg_attr(feature = "typescript", ts(as = "Option<Vec<Overload>>", optional))]
    pub overloads: Vec<Overload>,
    pub warnings: Vec<String>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    #[cfg_attr(feature = "typescript", ts(as = "Option<Vec<Placeholders>>", optional))]
    pub placeholders: Vec<Placeholders>,
    #[cfg_attr(feature = "typescript", ts(type = "Record<string, Record<string, Cell>[]>"))]
    pub tables: Tables,
}

/// JSON has null for a figure that overflowed, which must not keep a project from opening.
fn finite_figures<'de, D: Deserializer<'de>>(input: D) -> Result<IndexMap<String, f64>, D::Error> {
    let figures = IndexMap::<String, Option<f64>>::deserialize(input)?;
    Ok(figures.into_iter().filter_map(|(name, value)| Some((name, value?))).collect())
}

impl StoredResult {
    /// One that is only tables has a design, even if that is to build nothing.
    pub fn has_design(&self) -> bool {
        self.objective.is_some() || self.status.is_empty() || !self.tables.is_empty()
    }
}

impl From<Tables> for StoredResult {
    fn from(tables: Tables) -> Self {
        Self { tables, ..Self::default() }
    }
}

impl From<Plan> for Project {
    fn from(plan: Plan) -> Self {
        let scenario = Scenario {
            name: FIRST_SCENARIO.to_owned(),
            plan,
            present: None,
            result: None,
            other: OtherKeys::new(),
        };
        Self { trunkline: Version::CURRENT, scenarios: vec![scenario], other: OtherKeys::new() }
    }
}

impl Project {
    /// A bare plan reads as one scenario.
    pub fn from_json(text: &str) -> Result<Self, Problem> {
        if !is_project(text) {
            return Plan::from_json(text).map(Self::from);
        }
        let project: Self = parse_json(text)?;
        let first = project.scenarios.first().ok_or(Problem::general("The project has no scenario."))?;
        for (index, Scenario { name, plan, .. }) in project.scenarios.iter().enumerate() {
            let fault = if name.trim().is_empty() {
                "It has no name.".to_owned()
            } else if project.scenarios[..index].iter().any(|earlier| earlier.name == *name) {
                format!("An earlier one is also named \"{name}\".")
            } else if plan.planner != first.plan.planner {
                format!("It is for {}, but the first is for {}.", plan.planner, first.plan.planner)
            } else {
                continue;
            };
            return Err(Problem::general(format!("Scenario {}: {fault}", index + 1)));
        }
        Ok(project)
    }

    /// The first, if no name is given.
    pub fn scenario(&self, name: Option<&str>) -> Result<&Scenario, Problem> {
        let is_wanted = |scenario: &&Scenario| name.is_none_or(|name| scenario.name == name);
        self.scenarios.iter().find(is_wanted).ok_or_else(|| {
            let (name, names) =
                (name.unwrap_or_default(), self.scenarios.iter().map(|each| each.name.as_str()));
            let (hint, all) = (suggestion(name, names.clone()), names.collect::<Vec<_>>().join(", "));
            Problem::general(format!("There is no scenario \"{name}\". There are: {all}.{hint}"))
        })
    }
}

pub(super) fn is_project(text: &str) -> bool {
    #[derive(Deserialize)]
    struct Marks {
        scenarios: Option<IgnoredAny>,
        planner: Option<IgnoredAny>,
    }
    matches!(parse_json(text), Ok(Marks { scenarios: Some(_), planner: None }))
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    #[test]
    fn unknown_keys_survive_at_every_level() {
        let plan = json!({
            "trunkline": 1, "planner": "access", "settings": {}, "tables": {}, "client": "A",
            "assumptions": [{"text": "Guessed.", "by": "B"}],
            "backdrop": {"name": "Roads", "lines": [], "licence": "C"},
            "sweeps": [{"title": "", "setting": "growth", "values": [1.5], "colour": "D"}],
        });
        let scenario =
            json!({"name": "Base", "plan": plan, "present": {"tables": {}, "year": 2020}, "owner": [1]});
        let project = json!({"trunkline": 1, "scenarios": [scenario], "ticket": {"id": 7}});
        assert_eq!(json!(Project::from_json(&project.to_string()).unwrap()), project);
    }
}
