//! Tells a file's format from what it holds, and reads it.

use trunkline_core::contract::Problem;
use trunkline_core::contract::foreign_json::{ForeignJson, foreign_json};
use trunkline_solver::format::ModelFormat;

use super::gis::{geopackage, osm, shapefile};
use super::limits::{
    MAX_CELLS, MAX_FILE_BYTES, MAX_SHEETS, MAX_UNPACKED_BYTES, check_count, check_file_size,
};
use super::sheets::archive::{Archive, damaged};
use super::sheets::{Sheet, delimited, file_stem, ods, xls, xlsx};
use super::topology::features::{NO_FEATURES, Point};
use super::topology::{
    geojson, gml, graphml, kml, node_link, pyntm, repetita, sndlib, sndlib_model, sndlib_xml, xml,
};
use super::{Model, decode, unread};

pub const SECOND_MODEL: &str = "This is a second model file. Bring one at a time.";
const ZIP_MARK: &[u8] = b"PK\x03\x04";
/// Starts both an old workbook and a new one that is encrypted.
const COMPOUND_FILE_MARK: &[u8] = &[0xd0, 0xcf, 0x11, 0xe0];
const READ_FROM_ARCHIVES: [&str; 18] = [
    "csv", "tsv", "txt", "gml", "graphml", "geojson", "json", "kml", "xml", "xlsx", "xls", "ods", "shp",
    "gpkg", "osm", "pbf", "graph", "demands",
];

#[derive(Debug, Default)]
pub struct Contents {
    pub title: Option<String>,
    pub sheets: Vec<Sheet>,
    /// What was changed or left out.
    pub notes: Vec<String>,
    /// Its lines and the edges of its shapes, for a backdrop.
    pub outlines: Vec<Vec<Point>>,
    /// Whom its licence asks us to name.
    pub credit: Option<String>,
    /// The rules by which its network, or that of another file, is to be planned.
    pub model: Option<Model>,
}

pub enum Detected {
    Foreign(Contents),
    /// The JSON of a plan or a result.
    Ours(String),
}

pub fn read(name: &str, bytes: &[u8]) -> Result<Detected, Problem> {
    read_among(name, bytes, &[])
}

/// `others` are the names and the bytes of the files that came with it, of which a shapefile and REPETITA's demands need some.
pub fn read_among(name: &str, bytes: &[u8], others: &[(&str, &[u8])]) -> Result<Detected, Problem> {
    let mut detected = read_unnamed(name, bytes, others, true).map_err(|problem| problem.in_file(name))?;
    if let Detected::Foreign(contents) = &mut detected {
        contents.sheets.retain(|sheet| !sheet.rows.is_empty());
        contents.sheets.iter_mut().for_each(|sheet| sheet.file = name.to_owned());
        if contents.sheets.is_empty() && contents.model.is_none() {
            return Err(Problem::general("The file is empty.").in_file(name));
        }
    }
    Ok(detected)
}

fn read_unnamed(
    name: &str,
    bytes: &[u8],
    others: &[(&str, &[u8])],
    may_be_bundle: bool,
) -> Result<Detected, Problem> {
    check_file_size(bytes.len() as u64)?;
    let ending = ending(name);
    if let Some(refusal) = unread::by_ending(&ending) {
        return Err(refusal);
    }
    if bytes.starts_with(ZIP_MARK) {
        return read_archive(bytes, may_be_bundle).map(Detected::Foreign);
    }
    if bytes.starts_with(COMPOUND_FILE_MARK) {
        return workbook(|| xls::read(bytes)).map(Detected::Foreign);
    }
    if shapefile::COMPANIONS.contains(&ending.as_str()) {
        return Err(Problem::general("This is part of a shapefile. Bring it together with its .shp file."));
    }
    if ending == "shp" || bytes.starts_with(shapefile::MARK) {
        let companions = shapefile::COMPANIONS.map(|wanted| {
            let found =
                others.iter().find(|(other, _)| shapefile::companion_ending(name, other) == Some(wanted));
            found.map(|&(_, bytes)| bytes)
        });
        return shapefile::read(file_stem(name), bytes, companions).map(Detected::Foreign);
    }
    if bytes.starts_with(geopackage::MARK) {
        return geopackage::read(bytes).map(Detected::Foreign);
    }
    if osm::pbf::is_pbf(bytes) {
        return osm::pbf::read(bytes).map(Detected::Foreign);
    }
    let text = decode(bytes)?;
    if ["gpkg", "pbf"].contains(&ending.as_str()) && !text.trim_start().starts_with('<') {
        return Err(damaged());
    }
    let contents = match text.trim_start().chars().next() {
        None => Contents::default(),
        _ if ModelFormat::of_file(name).is_some() => {
            return Err(Problem::general("An LP or MILP file is solved as it is, and on its own."));
        }
        _ if pyntm::is_model(&text) => pyntm::read(&text)?,
        _ if repetita::is_repetita(&text) => repetita::read(&text, others)?,
        _ if ending == "csv" || ending == "tsv" => spreadsheet(vec![delimited::read(&text)?]),
        Some('{') => match foreign_json(&text) {
            Some(ForeignJson::Geojson) => geojson::read(&text)?,
            Some(ForeignJson::NodeLink) => node_link::read(&text)?,
            Some(ForeignJson::Unread(what)) => return Err(unread::refusal(what)),
            None => return Ok(Detected::Ours(text)),
        },
        Some('[') if ending.ends_with("json") => return Err(unread::refusal("a JSON list")),
        _ if ending.ends_with("json") => return Ok(Detected::Ours(text)),
        Some('<') => read_xml(&text)?,
        _ if sndlib_model::is_native(&text) => sndlib_model::read_native(&text)?,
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

/// The library indexes by what the file says. Where panics unwind, one of its own is a damaged file too.
fn workbook(read: impl FnOnce() -> Result<Vec<Sheet>, Problem>) -> Result<Contents, Problem> {
    std::panic::catch_unwind(std::panic::AssertUnwindSafe(read))
        .unwrap_or_else(|_| Err(damaged()))
        .map(spreadsheet)
}

fn read_xml(text: &str) -> Result<Contents, Problem> {
    let read = match xml::root_name(text).as_deref() {
        Some("graphml") | None => graphml::read,
        Some("osm") => return osm::xml::read(text),
        Some("kml") => kml::read,
        Some("network") => sndlib_xml::read,
        Some("model") => sndlib_model::read_xml,
        Some(other) => return Err(unread::by_root(other)),
    };
    xml::read(text, read)
}

fn read_archive(bytes: &[u8], may_be_bundle: bool) -> Result<Contents, Problem> {
    let mut archive = Archive::open(bytes)?;
    let mut names = archive.names();
    if let Some(book) = names.iter().find(|name| name.to_lowercase().ends_with("workbook.xml")) {
        return workbook(|| xlsx::read(bytes, &mut archive, book));
    }
    if archive.read("mimetype", 100).is_ok_and(|kind| kind.ends_with(b"spreadsheet")) {
        return workbook(|| ods::read(bytes, &mut archive));
    }
    let refusal = names.iter().find_map(|name| unread::by_ending(&ending(name)));
    let is_document = names.iter().any(|name| name == "[Content_Types].xml" || name == "mimetype");
    let all = names.clone();
    let has_shapefile = names.iter().any(|name| ending(name) == "shp");
    names.retain(|name| READ_FROM_ARCHIVES.contains(&ending(name).as_str()) && !name.starts_with("__MACOSX"));
    // Beside a GIS's files, XML and plain text only describe them.
    let is_description = |name: &str| {
        (has_shapefile || refusal.is_some()) && ending(name) == "xml"
            || has_shapefile && ending(name) == "txt"
    };
    names.retain(|name| may_be_bundle && !is_document && !is_description(name));
    if names.is_empty() {
        return Err(refusal.unwrap_or_else(|| unread::refusal("an archive of other kinds of file")));
    }
    read_bundle(archive, names, &all)
}

/// Each file becomes a sheet of that name. `entries` are all that the archive holds.
fn read_bundle(mut archive: Archive, names: Vec<String>, entries: &[String]) -> Result<Contents, Problem> {
    let (mut all, mut cells) = (Contents::default(), 0);
    for name in names {
        let bytes = archive.read(&name, MAX_FILE_BYTES as u64 + 1)?;
        let within = |problem: Problem| Problem::general(format!("In {name}: {problem}"));
        let companions = entries.iter().filter(|other| {
            let is_its_graph =
                ending(&name) == "demands" && ending(other) == "graph" && !other.starts_with("__MACOSX");
            is_its_graph || shapefile::companion_ending(&name, other).is_some()
        });
        let companions =
            companions.map(|other| Ok((other.as_str(), archive.read(other, MAX_UNPACKED_BYTES)?)));
        let companions = companions.collect::<Result<Vec<_>, Problem>>()?;
        let others = Vec::from_iter(companions.iter().map(|(name, bytes)| (*name, &bytes[..])));
        let contents = match read_unnamed(&name, &bytes, &others, false) {
            Ok(Detected::Foreign(contents)) => contents,
            // These endings also stand for descriptions and styles.
            Err(problem) if ["xml", "json"].contains(&ending(&name).as_str()) => {
                all.notes.push(within(problem).message);
                continue;
            }
            // An extract has a shapefile for each kind of thing, even if the area has none.
            Err(problem) if ending(&name) == "shp" && problem.message == NO_FEATURES => continue,
            Err(problem) => return Err(within(problem)),
            Ok(Detected::Ours(_)) => continue,
        };
        cells +=
            contents.sheets.iter().flat_map(|sheet| &sheet.rows).map(|row| row.cells.len()).sum::<usize>();
        for mut sheet in contents.sheets {
            let is_taken = all.sheets.iter().any(|other| other.name == sheet.name);
            let own = sheet.name.take();
            sheet.name = match own {
                Some(own) if is_taken => Some(format!("{} {own}", file_stem(&name))),
                own => own.or(Some(file_stem(&name).to_owned())),
            };
            all.sheets.push(sheet);
        }
        all.title = all.title.or(contents.title);
        all.credit = all.credit.or(contents.credit);
        if contents.model.is_some_and(|model| all.model.replace(model).is_some()) {
            return Err(within(Problem::general(SECOND_MODEL)));
        }
        all.notes.extend(contents.notes);
        all.outlines.extend(contents.outlines);
        check_count(all.sheets.len(), "sheets", MAX_SHEETS)?;
        check_count(cells, "cells", MAX_CELLS)?;
    }
    Ok(all)
}
