//! Tells what a user's file is.

use serde::de::IgnoredAny;
use serde::{Deserialize, Serialize};
use trunkline_core::contract::foreign_json::is_foreign_json;
use trunkline_core::contract::{Problem, Project, StoredResult, Version, parse_json};
use trunkline_core::table::Tables;
use trunkline_solver::format::ModelFormat;

use super::describe;

/// A file that could be read. A plan's contents are not checked yet, so that its faults can be mended in place.
#[derive(Debug, Serialize)]
#[serde(tag = "kind", rename_all = "lowercase")]
#[cfg_attr(feature = "typescript", derive(ts_rs::TS))]
pub enum Opened {
    /// A bare plan opens as one scenario.
    Project {
        project: Project,
    },
    Model {
        text: String,
    },
    Result {
        result: Box<StoredResult>,
    },
    /// Another program's JSON, or no JSON at all. It is imported.
    Foreign,
}

pub fn open(file_name: &str, text: String) -> Result<Opened, Problem> {
    #[derive(Deserialize)]
    struct Marks {
        status: Option<IgnoredAny>,
        method: Option<IgnoredAny>,
    }

    /// What a result must have. The rest only counts if all of it is in order.
    #[derive(Deserialize)]
    struct ResultFile {
        /// Read only to refuse a newer format.
        #[serde(rename = "trunkline")]
        _version: Version,
        planner: String,
        tables: Tables,
    }

    if let Some(format) = ModelFormat::of_file(file_name) {
        return format.read(&text).map(|_| Opened::Model { text }).map_err(Problem::from);
    }
    let is_other_format = text.trim_start().starts_with(|first| !"{[\u{feff}".contains(first));
    match parse_json(&text) {
        Ok(Marks { status: Some(_), method: Some(_) }) => {
            let ResultFile { planner, tables, .. } = parse_json(&text)?;
            let result = parse_json(&text).unwrap_or(StoredResult { planner, ..tables.into() });
            Ok(Opened::Result { result: Box::new(result) })
        }
        _ if is_other_format || is_foreign_json(&text) => Ok(Opened::Foreign),
        _ => {
            let project = Project::from_json(&text)?;
            describe(&project.scenario(None)?.plan.planner)?;
            Ok(Opened::Project { project })
        }
    }
}
