use std::fmt;

use serde::{Deserialize, Serialize};
use trunkline_solver::format::Diagnostic;

use super::Violation;

/// Something wrong with the input: where, and why.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
#[cfg_attr(feature = "typescript", derive(ts_rs::TS))]
pub struct Problem {
    /// Where it is.
    pub place: Place,
    /// The cause, and the fix where we can tell.
    pub message: String,
}

/// A place in the input. The parts that do not apply are absent.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
#[cfg_attr(feature = "typescript", derive(ts_rs::TS), ts(optional_fields))]
pub struct Place {
    /// The line of the file, counted from 1.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub line: Option<usize>,
    /// The name of the setting.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub setting: Option<String>,
    /// The name of the table.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub table: Option<String>,
    /// The row of the table, counted from 1.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub row: Option<usize>,
    /// The name of the column.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub column: Option<String>,
    /// The key of the import's question, if the problem is that this has no answer.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub question: Option<String>,
    /// Where it stands in the files that the plan was imported from.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub origin: Option<Box<Origin>>,
}

/// A place in an imported file, as the program that made the file would show it.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
#[cfg_attr(feature = "typescript", derive(ts_rs::TS), ts(optional_fields))]
pub struct Origin {
    /// The name of the file.
    pub file: String,
    /// The sheet of a workbook, or the part of a topology.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub sheet: Option<String>,
    /// The row of a sheet or the number of a feature, counted from 1.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub row: Option<usize>,
    /// The line, in a file that has no rows.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub line: Option<usize>,
    /// The heading of the column.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub column: Option<String>,
}

impl fmt::Display for Origin {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let Self { file, sheet, row, line, column } = self;
        let parts = [
            Some(file.clone()),
            sheet.as_ref().map(|sheet| format!("sheet {sheet}")),
            row.map(|row| format!("row {row}")),
            line.map(|line| format!("line {line}")),
            column.as_ref().map(|column| format!("column {column}")),
        ];
        out.write_str(&parts.into_iter().flatten().collect::<Vec<_>>().join(", "))
    }
}

impl Problem {
    #[doc(hidden)]
    pub fn general(message: impl Into<String>) -> Self {
        Self { place: Place::default(), message: message.into() }
    }

    #[doc(hidden)]
    pub fn from_violations(violations: Vec<Violation>) -> Vec<Self> {
        violations.into_iter().map(Self::general).collect()
    }

    #[doc(hidden)]
    pub fn on_line(line: usize, message: impl Into<String>) -> Self {
        Self { place: Place { line: Some(line), ..Place::default() }, message: message.into() }
    }

    #[doc(hidden)]
    pub fn in_setting(name: &str, message: impl Into<String>) -> Self {
        Self { place: Place { setting: Some(name.to_owned()), ..Place::default() }, message: message.into() }
    }

    #[doc(hidden)]
    pub fn in_table(table: &str, message: impl Into<String>) -> Self {
        Self { place: Place { table: Some(table.to_owned()), ..Place::default() }, message: message.into() }
    }

    /// `index` counts from 0.
    #[doc(hidden)]
    pub fn in_cell(table: &str, index: usize, column: &str, message: impl Into<String>) -> Self {
        let mut problem = Self::in_table(table, message);
        (problem.place.row, problem.place.column) = (Some(index + 1), Some(column.to_owned()));
        problem
    }

    #[doc(hidden)]
    pub fn at(mut self, origin: Origin) -> Self {
        self.place.origin = Some(Box::new(origin));
        self
    }

    /// Names the file, unless the problem already says where it came from.
    #[doc(hidden)]
    pub fn in_file(self, file: &str) -> Self {
        let origin = Origin { file: file.to_owned(), line: self.place.line, ..Origin::default() };
        if self.place.origin.is_some() { self } else { self.at(origin) }
    }
}

impl fmt::Display for Problem {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let Place { line, setting, table, row, column, origin, .. } = &self.place;
        if let Some(origin) = origin.as_ref().filter(|origin| origin.row.or(origin.line).is_some()) {
            let setting = setting.as_ref().map(|name| format!(", setting {name}")).unwrap_or_default();
            return write!(out, "{origin}{setting}: {}", self.message);
        }
        let parts = [
            origin.as_deref().map(Origin::to_string),
            line.map(|line| format!("line {line}")),
            setting.as_ref().map(|setting| format!("setting {setting}")),
            table.as_ref().map(|table| format!("table {table}")),
            row.map(|row| format!("row {row}")),
            column.as_ref().map(|column| format!("column {column}")),
        ];
        let place = parts.into_iter().flatten().collect::<Vec<_>>().join(", ");
        if place.is_empty() { out.write_str(&self.message) } else { write!(out, "{place}: {}", self.message) }
    }
}

impl std::error::Error for Problem {}

impl From<Diagnostic> for Problem {
    fn from(Diagnostic { line, message }: Diagnostic) -> Self {
        Self { place: Place { line, ..Place::default() }, message }
    }
}

/// Everything that is wrong with a plan or its options: at least one [`Problem`]. It prints one on each line.
#[derive(Debug, Clone)]
pub struct Problems(#[doc(hidden)] pub Vec<Problem>);

impl std::ops::Deref for Problems {
    type Target = [Problem];

    fn deref(&self) -> &[Problem] {
        &self.0
    }
}

impl fmt::Display for Problems {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&Vec::from_iter(self.iter().map(Problem::to_string)).join("\n"))
    }
}

impl std::error::Error for Problems {}
