//! How much of a file is read before it is refused. `docs/files.md` states these.

use trunkline_core::contract::{Problem, over_limit};

pub const MAX_FILE_BYTES: usize = 200_000_000;
/// Of a workbook or an archive.
pub const MAX_UNPACKED_BYTES: u64 = 500_000_000;
/// In one file, counting the empty cells to the left of a filled one.
pub const MAX_CELLS: usize = 10_000_000;
/// As in Excel. A table may have fewer, but a time series has a column for each pair of nodes.
pub const MAX_SHEET_COLUMNS: usize = 16_384;
pub const MAX_SHEETS: usize = 200;
/// Of OpenStreetMap data, a shapefile or a GeoPackage.
pub const MAX_FEATURES: usize = 1_000_000;
pub const MAX_POINTS: usize = 10_000_000;
/// Of XML elements, or of lists in GML.
pub const MAX_NESTING: usize = 64;

pub const TRIM: &str = "Delete what the plan does not need, or split the file.";

pub fn check_file_size(bytes: u64) -> Result<(), Problem> {
    check_megabytes(bytes, "MB in the file", MAX_FILE_BYTES as u64)
}

pub fn check_megabytes(bytes: u64, what: &str, limit: u64) -> Result<(), Problem> {
    let megabytes = |bytes: u64| bytes.div_ceil(1_000_000) as usize;
    if bytes <= limit { Ok(()) } else { Err(too_many(megabytes(bytes), what, megabytes(limit), TRIM)) }
}

pub fn check_count(count: usize, what: &str, limit: usize) -> Result<(), Problem> {
    if count <= limit { Ok(()) } else { Err(too_many(count, what, limit, TRIM)) }
}

pub fn too_many(count: usize, what: &str, limit: usize, remedy: &str) -> Problem {
    Problem::general(over_limit(count, what, limit, remedy))
}

/// For a file that is not read to its end, so that `count` is an estimate.
pub fn too_large_a_network(count: usize, what: &str, limit: usize) -> Problem {
    too_many(count, &format!("{what} or so"), limit, "Save a smaller region, or fewer attributes.")
}

pub fn too_deep(line: usize) -> Problem {
    let message = format!(
        "This is nested more than {MAX_NESTING} deep, which is the limit. Look for a part that never closes."
    );
    Problem::on_line(line, message)
}
