//! Hidden rows, and hidden columns that are data like them. A filter may have been left on, or they may be obsolete.

use crate::formats::{Sheet, SheetRow};
use crate::import::draft::Draft;
use crate::import::overrides::Overrides;
use crate::import::words::counted;

const SKIP: (&str, &str) = ("skip", "No, leave them out");
const READ: (&str, &str) = ("read", "Yes, read them");

#[derive(Default)]
pub struct Hidden {
    are_read: bool,
    /// In a workbook that we wrote, they are likelier part of the plan.
    is_ours: bool,
    rows: usize,
    columns: usize,
}

impl Hidden {
    pub fn new(sheet: &Sheet, overrides: Overrides, is_ours: bool) -> Self {
        let are_read =
            overrides.answer(&key(sheet)).map_or(is_ours, |answer| answer.eq_ignore_ascii_case(READ.0));
        Self { are_read, is_ours, ..Self::default() }
    }

    pub fn sift_rows(&mut self, rows: &mut Vec<SheetRow>) {
        self.rows += rows.iter().filter(|row| row.is_hidden && !row.cells.is_empty()).count();
        rows.retain(|row| self.are_read || !row.is_hidden);
    }

    /// Counts one hidden column, and says whether it stays.
    pub fn keeps_column(&mut self) -> bool {
        self.columns += 1;
        self.are_read
    }

    /// Only for a sheet that is read.
    pub fn ask(&self, draft: &mut Draft, sheet: &Sheet) {
        let parts = [(self.rows, "hidden row"), (self.columns, "hidden column")]
            .into_iter()
            .filter(|&(count, _)| count > 0);
        let parts = Vec::from_iter(parts.map(|(count, noun)| counted(count, noun)));
        if !parts.is_empty() {
            let text = format!(
                "Do the cells that cannot be seen in {} count? It has {}.",
                sheet.title(),
                parts.join(" and ")
            );
            draft.choose(key(sheet), text, if self.is_ours { [READ, SKIP] } else { [SKIP, READ] });
        }
    }
}

fn key(sheet: &Sheet) -> String {
    format!("hidden:{}", sheet.short_name())
}
