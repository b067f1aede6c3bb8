use indexmap::IndexMap;
use serde::de::DeserializeOwned;
use serde::{Deserialize, Deserializer, Serialize};

use super::project::is_project;
use super::{Assumption, Problem};
use crate::table::{Cell, Table, Tables};

/// The version of plans and results that this build writes, and the newest that it reads.
pub const FORMAT_VERSION: u32 = 1;

/// Whatever else an object of a file held, so that saving loses nothing.
pub type OtherKeys = serde_json::Map<String, serde_json::Value>;

/// A planning problem: settings and flat tables.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(expecting = r#"a plan, such as {"trunkline": 1, "planner": "access", …}"#)]
#[cfg_attr(feature = "typescript", derive(ts_rs::TS))]
pub struct Plan {
    /// The format version.
    #[cfg_attr(feature = "typescript", ts(type = "number"))]
    trunkline: Version,
    /// The planner's name, such as `access`.
    pub planner: String,
    /// A name for people.
    #[serde(default, deserialize_with = "text_or_null", skip_serializing_if = "String::is_empty")]
    #[cfg_attr(feature = "typescript", ts(as = "Option<String>", optional))]
    pub title: String,
    /// Where the data comes from, and what in it is synthetic.
    #[serde(default, deserialize_with = "text_or_null", skip_serializing_if = "String::is_empty")]
    #[cfg_attr(feature = "typescript", ts(as = "Option<String>", optional))]
    pub notes: String,
    /// Whose data the map shows, such as "© OpenStreetMap contributors".
    #[serde(default, deserialize_with = "text_or_null", skip_serializing_if = "String::is_empty")]
    #[cfg_attr(feature = "typescript", ts(as = "Option<String>", optional))]
    pub credit: String,
    /// Settings by name. One that is left out takes its default.
    #[serde(default)]
    #[cfg_attr(feature = "typescript", ts(type = "Record<string, Cell>"))]
    pub settings: IndexMap<String, Cell>,
    /// Tables by name.
    #[serde(default)]
    #[cfg_attr(feature = "typescript", ts(type = "Record<string, Record<string, Cell>[]>"))]
    pub tables: Tables,
    /// What an import filled in or had to decide.
    #[serde(default, deserialize_with = "Assumption::read_all", skip_serializing_if = "Vec::is_empty")]
    #[cfg_attr(feature = "typescript", ts(as = "Option<Vec<Assumption>>", optional))]
    pub assumptions: Vec<Assumption>,
    /// Outlines to draw under the network.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    #[cfg_attr(feature = "typescript", ts(optional))]
    #[doc(hidden)]
    pub backdrop: Option<Backdrop>,
    /// Sweeps that are worth running on it.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    #[cfg_attr(feature = "typescript", ts(as = "Option<Vec<Sweep>>", optional))]
    #[doc(hidden)]
    pub sweeps: Vec<Sweep>,
    #[serde(flatten)]
    #[cfg_attr(feature = "typescript", ts(skip))]
    other: OtherKeys,
}

impl Plan {
    /// A plan with no settings and no tables.
    pub fn new(planner: &str, title: impl Into<String>) -> Self {
        Self {
            trunkline: Version::CURRENT,
            planner: planner.to_owned(),
            title: title.into(),
            notes: String::new(),
            credit: String::new(),
            settings: IndexMap::new(),
            tables: Tables::new(),
            assumptions: Vec::new(),
            backdrop: None,
            sweeps: Vec::new(),
            other: OtherKeys::new(),
        }
    }

    /// Reads the JSON of a plan file. Its contents are checked when it is solved.
    pub fn from_json(text: &str) -> Result<Self, Problem> {
        let plan: Self = parse_json(text).map_err(|problem| match is_project(text) {
            true => Problem::general("This is a project, not a plan. Each of its scenarios has a plan."),
            false => problem,
        })?;
        if plan.other.contains_key("status") && plan.other.contains_key("method") {
            return Err(Problem::general("This is a result, not a plan. Open the plan that it came from."));
        }
        Ok(plan)
    }

    /// The members of its JSON that a workbook has no sheet for.
    #[doc(hidden)]
    pub fn further_members(&self) -> serde_json::Map<String, serde_json::Value> {
        let backdrop =
            self.backdrop.as_ref().map(|backdrop| ("backdrop".to_owned(), serde_json::json!(backdrop)));
        let sweeps = (!self.sweeps.is_empty()).then(|| ("sweeps".to_owned(), serde_json::json!(self.sweeps)));
        let credit = (!self.credit.is_empty()).then(|| ("credit".to_owned(), serde_json::json!(self.credit)));
        backdrop.into_iter().chain(sweeps).chain(credit).chain(self.other.clone()).collect()
    }

    /// Sets one setting.
    pub fn with_setting(mut self, name: &str, value: impl Into<Cell>) -> Self {
        self.settings.insert(name.to_owned(), value.into());
        self
    }

    /// A setting that the user gives is no longer assumed.
    #[doc(hidden)]
    pub fn give(&mut self, name: &str, cell: Cell) {
        self.settings.insert(name.to_owned(), cell);
        self.assumptions.retain(|assumption| assumption.setting.as_deref() != Some(name));
    }

    /// Adds or replaces one table.
    pub fn with_table(mut self, name: &str, table: Table) -> Self {
        self.tables.insert(name.to_owned(), table);
        self
    }
}

/// Lines of `[lon, lat]`, or of `[x, y]` in a plan on a flat map.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "typescript", derive(ts_rs::TS))]
pub struct Backdrop {
    pub name: String,
    pub lines: Vec<Vec<[f64; 2]>>,
    #[serde(flatten)]
    #[cfg_attr(feature = "typescript", ts(skip))]
    #[doc(hidden)]
    pub other: OtherKeys,
}

/// Values to try for one numeric setting.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "typescript", derive(ts_rs::TS))]
pub struct Sweep {
    #[serde(default)]
    pub title: String,
    pub setting: String,
    pub values: Vec<f64>,
    #[serde(flatten)]
    #[cfg_attr(feature = "typescript", ts(skip))]
    #[doc(hidden)]
    pub other: OtherKeys,
}

/// A format version that this build can read.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "Cell")]
pub struct Version(u32);

impl Version {
    pub(super) const CURRENT: Self = Self(FORMAT_VERSION);
}

impl TryFrom<Cell> for Version {
    type Error = String;

    fn try_from(cell: Cell) -> Result<Self, String> {
        let ours = f64::from(FORMAT_VERSION);
        match cell.as_number() {
            Some(version) if version == ours => Ok(Self::CURRENT),
            Some(version) if version > ours => Err(format!(
                "the file has format version {version}, from a newer Trunkline; this one reads version {FORMAT_VERSION}"
            )),
            _ => Err(format!("the format version must be the number {FORMAT_VERSION}")),
        }
    }
}

fn text_or_null<'de, D: Deserializer<'de>>(input: D) -> Result<String, D::Error> {
    Option::deserialize(input).map(Option::unwrap_or_default)
}

/// The path of an error that is in no member of the file.
const TOP_PATH: &str = ".";

/// Reads JSON, and on failure says where in the text and in the structure.
pub fn parse_json<T: DeserializeOwned>(text: &str) -> Result<T, Problem> {
    let text = text.trim_start_matches('\u{feff}');
    if text.trim().is_empty() {
        return Err(Problem::general("The file is empty."));
    }
    let mut reader = serde_json::Deserializer::from_str(text);
    let value = serde_path_to_error::deserialize(&mut reader)
        .map_err(|error| json_problem(error.inner(), &error.path().to_string()))?;
    reader.end().map_err(|error| json_problem(&error, TOP_PATH))?;
    Ok(value)
}

fn json_problem(error: &serde_json::Error, path: &str) -> Problem {
    let (line, column) = (error.line(), error.column());
    let cause = error.to_string().replace(&format!(" at line {line} column {column}"), "");
    let message = if error.is_eof() {
        "The JSON stops short: the file seems to be cut off.".to_owned()
    } else if error.is_syntax() {
        format!("This is not valid JSON: {cause} at character {column}.")
    } else if path == TOP_PATH {
        format!("This is not a Trunkline file: {cause}.")
    } else {
        format!("At {path}: {cause}.")
    };
    Problem::on_line(line, message)
}
