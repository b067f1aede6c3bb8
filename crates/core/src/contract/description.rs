//! A planner, described as data.

use serde::Serialize;
use trunkline_solver::model::Sense;

use super::{Condition, Fallback, Field, Plan, Quantity, Role, Unit};
use crate::geo::{EARTH_RADIUS_MILES, Ruler};
use crate::table::Cell;

/// The group of the settings that say what numbers are in.
pub const UNITS: &str = "Units";
/// The group of the settings that say what a plan calls its things.
pub const NAMES: &str = "Names";

#[derive(Debug, Clone, Serialize)]
#[cfg_attr(feature = "typescript", derive(ts_rs::TS))]
pub struct Description {
    /// As in a plan's `planner`.
    pub name: &'static str,
    pub title: &'static str,
    /// What it answers, in a client's words.
    pub question: &'static str,
    pub summary: &'static str,
    pub sense: Sense,
    pub objective: FigureSpec,
    /// The first whose condition holds takes the place of `objective`.
    pub other_objectives: Vec<OtherObjective>,
    /// Ends with [`Self::common_settings`].
    pub settings: Vec<Field>,
    pub tables: Vec<TableSpec>,
    pub results: Vec<TableSpec>,
    /// The most telling first.
    pub figures: Vec<FigureSpec>,
    /// `best` first.
    pub methods: Vec<MethodSpec>,
    pub generator: GeneratorSpec,
    #[serde(skip)]
    pub fallbacks: Vec<Fallback>,
}

/// What a plan optimises instead, where a setting has a certain value.
#[derive(Debug, Clone, Serialize)]
#[cfg_attr(feature = "typescript", derive(ts_rs::TS))]
pub struct OtherObjective {
    pub when: Condition,
    pub sense: Sense,
    pub objective: FigureSpec,
}

impl Description {
    /// With the objective that this plan has.
    pub fn for_plan(mut self, plan: &Plan) -> Self {
        if let Some(other) =
            self.other_objectives.iter().find(|other| self.holds_in(plan, &other.when)).cloned()
        {
            (self.sense, self.objective) = (other.sense, other.objective);
        }
        self
    }

    /// The unit of what things cost, which is the objective's if that is money.
    pub fn money(&self) -> Unit {
        Some(self.objective.unit).filter(|unit| unit.quantity == Quantity::Money).unwrap_or(Unit::money(""))
    }

    /// Whether a plan has any use for this setting.
    pub fn applies(&self, setting: &Field, plan: &Plan) -> bool {
        setting.only_where.as_ref().is_none_or(|condition| self.holds_in(plan, condition))
    }

    /// As the plan gives it, or else its default.
    pub fn value_in<'a>(&'a self, plan: &'a Plan, setting: &str) -> &'a Cell {
        let given = plan.settings.get(setting).filter(|cell| !cell.is_empty());
        given.or_else(|| Some(&self.setting(setting)?.default)).unwrap_or(&Cell::Empty)
    }

    fn holds_in(&self, plan: &Plan, condition: &[&str]) -> bool {
        match (self.value_in(plan, condition[0]), &condition[1..]) {
            (cell, []) => !cell.is_empty() && cell.as_list() != Some(&[]),
            (cell, values) => cell.as_text().is_some_and(|value| values.contains(&value)),
        }
    }

    pub fn table(&self, name: &str) -> Option<&TableSpec> {
        self.tables.iter().find(|spec| spec.name == name)
    }

    pub fn table_for(&self, part: Part) -> Option<&TableSpec> {
        self.tables.iter().find(|spec| spec.part == Some(part))
    }

    pub fn setting(&self, name: &str) -> Option<&Field> {
        self.settings.iter().find(|field| field.name == name)
    }

    pub fn setting_for(&self, role: Role) -> Option<&Field> {
        self.settings.iter().find(|field| field.role == Some(role))
    }

    /// The settings that every planner has.
    pub fn common_settings() -> [Field; 5] {
        [
            Field::number("growth", "Traffic growth")
                .range(0.0, 1e6)
                .unit(Unit::plain("times"))
                .default(1)
                .help("A factor on all demand: 2 doubles it."),
            Field::choice("units", "Lengths in", Ruler::UNITS)
                .default("mi")
                .group(UNITS)
                .help("The unit of every length, radius, x and y. Prices by distance are shown in it. One named per_mile is stored in miles."),
            Field::text("currency", "Currency")
                .default("$")
                .role(Role::Label)
                .group(UNITS)
                .help("A label. Nothing is converted."),
            Field::text("capacity_unit", "Capacity in")
                .default("circuits")
                .role(Role::Label)
                .group(UNITS)
                .help("A label, such as Gbit/s. Nothing is converted."),
            Field::number("earth_radius", "Earth radius")
                .range(1.0, 1e6)
                .unit(Unit::plain("mi"))
                .default(EARTH_RADIUS_MILES)
                .group(UNITS)
                .help("For great-circle distances between latitudes and longitudes."),
        ]
    }
}

#[derive(Debug, Clone, Serialize)]
#[cfg_attr(feature = "typescript", derive(ts_rs::TS))]
pub struct TableSpec {
    pub name: &'static str,
    pub label: &'static str,
    pub help: &'static str,
    /// A plan must have the table, though it may be empty.
    pub required: bool,
    pub part: Option<Part>,
    /// Its demands run one way, so that a pair of nodes has a row for each direction.
    #[serde(skip)]
    pub is_directed: bool,
    pub columns: Vec<Field>,
}

/// The part of a network that a table holds. Links and demands have the columns `from` and `to`.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
#[cfg_attr(feature = "typescript", derive(ts_rs::TS))]
pub enum Part {
    Nodes,
    Links,
    Demands,
}

impl TableSpec {
    pub fn new(name: &'static str, label: &'static str, help: &'static str) -> Self {
        Self { name, label, help, required: true, part: None, is_directed: false, columns: Vec::new() }
    }

    pub fn optional(self) -> Self {
        Self { required: false, ..self }
    }

    pub fn holds(self, part: Part) -> Self {
        Self { part: Some(part), ..self }
    }

    pub fn directed(self) -> Self {
        Self { is_directed: true, ..self }
    }

    pub fn columns(mut self, columns: impl IntoIterator<Item = Field>) -> Self {
        self.columns.extend(columns);
        self
    }

    /// Adds the columns of a position. Rows of such a table appear on the map.
    pub fn positions(self) -> Self {
        self.columns(Field::positions())
    }

    /// Adds result columns that follow from the decisions.
    pub fn derived(self, columns: impl IntoIterator<Item = Field>) -> Self {
        self.columns(columns.into_iter().map(|column| column.role(Role::Derived)))
    }

    pub fn column(&self, name: &str) -> Option<&Field> {
        self.columns.iter().find(|field| field.name == name)
    }

    /// Whether a result's table holds any part of the design, and not only what follows from it.
    pub fn has_decisions(&self) -> bool {
        self.decisions().next().is_some()
    }

    /// The columns that are read. Derived ones are only written.
    pub fn decisions(&self) -> impl Iterator<Item = &Field> {
        self.columns.iter().filter(|column| column.role != Some(Role::Derived))
    }

    pub fn column_for(&self, role: Role) -> Option<&Field> {
        self.columns.iter().find(|column| column.role == Some(role))
    }

    /// Its rows are lines on the map that join no rows of the plan, such as roads to measure along.
    pub fn holds_lines(&self) -> bool {
        self.part.is_none() && self.has_role(Role::Shape) && !self.has_role(Role::Position)
    }

    pub fn has_role(&self, role: Role) -> bool {
        self.column_for(role).is_some()
    }
}

#[derive(Debug, Clone, Serialize)]
#[cfg_attr(feature = "typescript", derive(ts_rs::TS))]
pub struct FigureSpec {
    pub name: &'static str,
    pub label: &'static str,
    pub unit: Unit,
    /// It is money, but not all of it is spent. So a higher one does not "cost more".
    #[serde(skip)]
    pub counts_forgone: bool,
}

impl FigureSpec {
    pub fn new(name: &'static str, label: &'static str, unit: Unit) -> Self {
        Self { name, label, unit, counts_forgone: false }
    }

    pub fn with_forgone(self) -> Self {
        Self { counts_forgone: true, ..self }
    }
}

#[derive(Debug, Clone, Serialize)]
#[cfg_attr(feature = "typescript", derive(ts_rs::TS))]
pub struct MethodSpec {
    pub name: &'static str,
    pub label: &'static str,
    pub help: &'static str,
    /// A result is compared with this method's, after it has been shown.
    pub baseline: bool,
}

impl MethodSpec {
    pub fn new(name: &'static str, label: &'static str, help: &'static str) -> Self {
        Self { name, label, help, baseline: false }
    }

    pub fn baseline(self) -> Self {
        Self { baseline: true, ..self }
    }
}

/// What the size of a generated plan counts, and its range.
#[derive(Debug, Clone, Serialize)]
#[cfg_attr(feature = "typescript", derive(ts_rs::TS))]
pub struct GeneratorSpec {
    /// A plural, such as "offices".
    pub counts: &'static str,
    pub min: usize,
    pub default: usize,
    pub max: usize,
}
