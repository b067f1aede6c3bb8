//! How much of a file is read before it is refused. `docs/files.md` states these.

use crate::contract::Problem;

pub const MOST_FILE_BYTES: usize = 200_000_000;
/// Of a workbook or an archive.
pub const MOST_UNPACKED_BYTES: u64 = 500_000_000;
/// In one file, counting the empty cells to the left of a filled one.
pub const MOST_CELLS: usize = 10_000_000;
pub const MOST_SHEETS: usize = 200;
/// Of XML elements, or of lists in GML.
pub const MOST_NESTING: usize = 64;

pub fn check_file_size(bytes: u64) -> Result<(), Problem> {
    if bytes <= MOST_FILE_BYTES as u64 {
        return Ok(());
    }
    Err(Problem::general(format!("The file is larger than the limit of {} MB.", MOST_FILE_BYTES / 1_000_000)))
}

pub fn too_many(what: &str, limit: usize) -> Problem {
    Problem::general(format!("There are more than {limit} {what}, which is the limit."))
}

pub fn too_deep(line: usize) -> Problem {
    Problem::on_line(line, format!("This is nested more than {MOST_NESTING} deep, which is the limit."))
}
