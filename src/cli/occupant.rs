//! What a file that is about to be replaced holds.

use std::io::Cursor;
use std::path::Path;

use calamine::{Reader, Xlsx};
use serde::Deserialize;
use serde::de::IgnoredAny;
use trunkline_core::contract::parse_json;
use trunkline_io::formats::decode;

use super::input::read_file;

/// Work that a solve cannot make again.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Occupant {
    Plan,
    Project,
    /// One that Trunkline did not write.
    Workbook,
}

impl Occupant {
    pub fn name(self) -> &'static str {
        match self {
            Self::Plan => "a plan",
            Self::Project => "a project",
            Self::Workbook => "a workbook of your own",
        }
    }

    /// `None` for no file, an earlier result, or anything else.
    pub fn of(path: &Path) -> Option<Self> {
        let bytes = read_file(Some(path).filter(|path| path.is_file())?).ok()?.bytes;
        if let Ok(book) = Xlsx::new(Cursor::new(&bytes)) {
            let has = |sheet: &str| book.sheet_names().iter().any(|name| name == sheet);
            return if has("plan") { Self::of_sheets(has) } else { Some(Self::Workbook) };
        }
        if let Ok(archive) = zip::ZipArchive::new(Cursor::new(&bytes)) {
            return Self::of_sheets(|sheet| archive.index_for_name(&format!("{sheet}.csv")).is_some());
        }
        Self::of_json(&decode(&bytes).ok()?)
    }

    /// `has` tells whether there is a sheet of this name.
    pub fn of_sheets(has: impl Fn(&str) -> bool) -> Option<Self> {
        (has("plan") && !has("result")).then_some(Self::Plan)
    }

    /// A plan counts even if it has a mistake, or is from a newer version.
    fn of_json(text: &str) -> Option<Self> {
        #[derive(Deserialize)]
        struct Marks {
            method: Option<IgnoredAny>,
            planner: Option<IgnoredAny>,
            scenarios: Option<IgnoredAny>,
        }
        // A trace is JSON Lines, and its first line names its method as a result does.
        match parse_json(text).or_else(|_| parse_json(text.lines().next().unwrap_or_default())) {
            Ok(Marks { method: Some(_), .. }) => None,
            Ok(Marks { planner: Some(_), .. }) => Some(Self::Plan),
            Ok(Marks { scenarios, .. }) => scenarios.map(|_| Self::Project),
            Err(_) if text.contains("\"scenarios\"") => Some(Self::Project),
            Err(_) => {
                (text.contains("\"planner\"") && !text.contains("\"plan_digest\"")).then_some(Self::Plan)
            }
        }
    }
}
