//! Tells a file's format from what it holds, and reads it.

use super::limits::{MOST_CELLS, MOST_FILE_BYTES, MOST_SHEETS, check_file_size, too_many};
use super::sheets::archive::Archive;
use super::sheets::{Sheet, delimited, file_stem, xlsx};
use super::topology::features::Point;
use super::topology::{geojson, gml, graphml, kml, sndlib, xml};
use super::{ModelFormat, decode, is_geojson};
use crate::contract::Problem;

const ZIP_MARK: &[u8] = b"PK\x03\x04";
/// Starts both an old workbook and a new one that is encrypted.
const COMPOUND_FILE_MARK: &[u8] = &[0xd0, 0xcf, 0x11, 0xe0];
const READ_FROM_ARCHIVES: [&str; 8] = ["csv", "tsv", "txt", "gml", "graphml", "geojson", "kml", "xlsx"];

#[derive(Debug, Default)]
pub struct Contents {
    pub title: Option<String>,
    pub sheets: Vec<Sheet>,
    /// What was changed or left out.
    pub notes: Vec<String>,
    /// For a map with lines: other sheets and notes, in which the lines keep their shapes and are not yet joined.
    pub as_drawn: Option<(Vec<Sheet>, Vec<String>)>,
    /// Its lines and the edges of its shapes, for a backdrop.
    pub outlines: Vec<Vec<Point>>,
}

pub enum Detected {
    Foreign(Contents),
    /// The JSON of a plan or a result.
    Ours(String),
}

pub fn read(name: &str, bytes: &[u8]) -> Result<Detected, Problem> {
    let mut detected = read_unnamed(name, bytes, true).map_err(|problem| problem.in_file(name))?;
    if let Detected::Foreign(contents) = &mut detected {
        contents.sheets.retain(|sheet| !sheet.rows.is_empty());
        contents.sheets.iter_mut().for_each(|sheet| sheet.file = name.to_owned());
        if contents.sheets.is_empty() {
            return Err(Problem::general("The file is empty.").in_file(name));
        }
    }
    Ok(detected)
}

fn read_unnamed(name: &str, bytes: &[u8], may_be_bundle: bool) -> Result<Detected, Problem> {
    check_file_size(bytes.len() as u64)?;
    if bytes.starts_with(ZIP_MARK) {
        return read_archive(bytes, may_be_bundle).map(Detected::Foreign);
    }
    if bytes.starts_with(COMPOUND_FILE_MARK) {
        return Err(compound_file(bytes));
    }
    let text = decode(bytes)?;
    let ending = ending(name);
    let contents = match text.trim_start().chars().next() {
        None => Contents::default(),
        _ if ModelFormat::of_file(name).is_some() => {
            return Err(Problem::general("An LP or MILP file is solved as it is, and on its own."));
        }
        _ if ending == "csv" || ending == "tsv" => spreadsheet(vec![delimited::read(&text)?]),
        Some('{') if !is_geojson(&text) => return Ok(Detected::Ours(text)),
        Some('{') => geojson::read(&text)?,
        _ if ending.ends_with("json") => return Ok(Detected::Ours(text)),
        Some('<') => read_xml(&text)?,
        _ if starts_a_line(&text, "?SNDlib") || starts_a_line(&text, "NODES (") => {
            sndlib::read(&with_line_feeds(text))?
        }
        _ if ending == "gml" || starts_a_line(&text, "graph [") => gml::read(&with_line_feeds(text))?,
        _ => spreadsheet(vec![delimited::read(&text)?]),
    };
    Ok(Detected::Foreign(contents))
}

fn ending(name: &str) -> String {
    name.rsplit_once('.').map(|(_, ending)| ending.to_lowercase()).unwrap_or_default()
}

fn starts_a_line(text: &str, mark: &str) -> bool {
    text.split(['\r', '\n']).any(|line| line.trim_start().starts_with(mark))
}

fn with_line_feeds(text: String) -> String {
    if text.contains('\n') { text } else { text.replace('\r', "\n") }
}

fn spreadsheet(sheets: Vec<Sheet>) -> Contents {
    Contents { sheets, ..Contents::default() }
}

fn read_xml(text: &str) -> Result<Contents, Problem> {
    let root = xml::parse(text)?;
    match root.name.as_str() {
        "graphml" => graphml::read(&root),
        "kml" => kml::read(&root),
        other => {
            Err(Problem::general(format!("This XML is <{other}>. Of XML, only GraphML and KML can be read.")))
        }
    }
}

fn compound_file(bytes: &[u8]) -> Problem {
    let mark: Vec<u8> = "EncryptedPackage".encode_utf16().flat_map(u16::to_le_bytes).collect();
    Problem::general(if bytes.windows(mark.len()).any(|window| window == mark) {
        "The workbook is protected by a password. Save a copy without one."
    } else {
        "This is in an old Office format, such as .xls. Save it as .xlsx or CSV."
    })
}

/// In a bundle, each file becomes a sheet of that name.
fn read_archive(bytes: &[u8], may_be_bundle: bool) -> Result<Contents, Problem> {
    let mut archive = Archive::open(bytes)?;
    let mut names = archive.names();
    if names.iter().any(|name| name.to_lowercase().ends_with("workbook.xml")) {
        return xlsx::read(bytes, &mut archive).map(spreadsheet);
    }
    names.retain(|name| {
        may_be_bundle && READ_FROM_ARCHIVES.contains(&ending(name).as_str()) && !name.starts_with("__MACOSX")
    });
    if names.is_empty() {
        return Err(Problem::general(
            "This is not an .xlsx workbook, nor an archive of CSV files. Save it as one.",
        ));
    }
    let mut all = Contents::default();
    let mut cells = 0;
    for name in names {
        let bytes = archive.read(&name, MOST_FILE_BYTES as u64 + 1)?;
        let within = |problem: Problem| Problem::general(format!("In {name}: {problem}"));
        let Detected::Foreign(contents) = read_unnamed(&name, &bytes, false).map_err(within)? else {
            continue;
        };
        let stem = Some(file_stem(&name).to_owned());
        cells +=
            contents.sheets.iter().flat_map(|sheet| &sheet.rows).map(|row| row.cells.len()).sum::<usize>();
        all.sheets.extend(
            contents.sheets.into_iter().map(|sheet| Sheet { name: sheet.name.or(stem.clone()), ..sheet }),
        );
        all.title = all.title.or(contents.title);
        all.notes.extend(contents.notes);
        all.outlines.extend(contents.outlines);
        if all.sheets.len() > MOST_SHEETS {
            return Err(too_many("sheets", MOST_SHEETS));
        }
        if cells > MOST_CELLS {
            return Err(too_many("cells", MOST_CELLS));
        }
    }
    Ok(all)
}
