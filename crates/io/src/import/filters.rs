//! Leaves out rows by the values of a column, and the layers of a map that are no part of a town.

use indexmap::IndexMap;
use serde::Serialize;
use trunkline_core::contract::{Description, Fallback, Part, Problem};
use trunkline_run::order::Order;

use super::draft::Draft;
use super::frame::Frame;
use super::guessing::Mapping;
use super::guessing::vocabulary::is_among;
use super::words::{counted, listing, loose_id, words};
use crate::formats::{OSM_ID, Sheet, file_stem};

/// OpenStreetMap's kinds of building in which no one lives or works.
const NO_PREMISES: &str = "no shed garage garages carport roof hut greenhouse barn stable cowshed sty farm_auxiliary \
    silo storage_tank slurry_tank service transformer_tower water_tower toilets shelter parking hangar boathouse \
    bunker container outbuilding allotment_house ruins collapsed demolished";
/// Its kinds of way along which no one digs.
const NO_STREETS: &str = "motorway motorway_link steps corridor elevator platform raceway busway bus_guideway \
    via_ferrata proposed construction abandoned razed rest_area services";
/// In the names of an extract's other layers.
const OTHER_LAYERS: &str = "water waterways rivers railways rail landuse natural pois pofw places traffic transport \
    boundary boundaries adminareas parcels";
/// A column with more different values than this is not offered as a filter.
const MAX_KINDS: usize = 60;
/// Of a column that is filtered by.
const MAX_VALUES_LISTED: usize = 300;

/// A column that sorts the rows into a few kinds.
#[derive(Debug, Clone, Serialize)]
#[cfg_attr(feature = "typescript", derive(ts_rs::TS))]
pub struct Filter {
    pub heading: String,
    /// Those that are left out first, and then the commonest.
    pub values: Vec<FilterValue>,
}

#[derive(Debug, Clone, Serialize)]
#[cfg_attr(feature = "typescript", derive(ts_rs::TS))]
pub struct FilterValue {
    pub value: String,
    pub count: usize,
    pub is_skipped: bool,
}

pub fn digs_drops(description: &Description) -> bool {
    description.fallbacks.iter().any(|fallback| matches!(fallback, Fallback::Drops { .. }))
}

/// Whether its name has one of these words. A map that holds one layer is named by its file.
pub fn is_called(sheet: &Sheet, names: &str) -> bool {
    let is_whole_file = ["points", "shapes", "lines"].contains(&sheet.short_name());
    let name = if is_whole_file { file_stem(&sheet.file) } else { sheet.short_name() };
    words(name).iter().any(|word| is_among(names, word))
}

pub fn holds_buildings(sheet: &Sheet) -> bool {
    let has_column = || sheet.rows[0].cells.iter().any(|cell| cell.as_text() == Some("building"));
    sheet.records.is_some_and(|records| records.part == Part::Nodes)
        && (is_called(sheet, "buildings premises addresses") || has_column())
}

pub fn skip_other_layers(draft: &Draft, frames: &[Frame], mappings: &mut [Mapping]) {
    let has_buildings = frames.iter().any(|frame| is_called(&frame.sheet, "buildings"));
    for (frame, mapping) in
        frames.iter().zip(mappings).filter(|_| has_buildings && digs_drops(draft.description))
    {
        let is_other = frame.sheet.records.is_some()
            && is_called(&frame.sheet, OTHER_LAYERS)
            && !is_called(&frame.sheet, "buildings roads streets");
        if is_other && draft.overrides().table_of(&frame.sheet).is_none() {
            *mapping = Mapping::skipped(frame);
        }
    }
}

pub fn apply(draft: &Draft, frame: &mut Frame) {
    let (overrides, mut is_kept) = (draft.overrides(), vec![true; frame.rows.len()]);
    let is_map = frame.sheet.records.is_some() && !frame.sheet.is_from_a_plan();
    for column in 0..frame.headings.len() {
        let [skip, only] = overrides.filters(frame, column).map(|values| {
            values.map(|values| {
                std::collections::HashSet::<String>::from_iter(values.iter().map(|it| loose_id(it)))
            })
        });
        let usual =
            usually_skipped(draft, frame, column).filter(|_| is_map && skip.is_none() && only.is_none());
        let is_filtered = skip.is_some() || only.is_some() || usual.is_some();
        let most = if is_filtered { usize::MAX } else { MAX_KINDS.min(frame.rows.len() / 2) };
        let Some(counts) = (is_filtered || is_map).then(|| count_values(frame, column, most)).flatten()
        else {
            continue;
        };
        let is_skipped = |value: &str| {
            let value = loose_id(value);
            skip.as_ref().is_some_and(|skip| skip.contains(&value))
                || only.as_ref().is_some_and(|only| !only.contains(&value))
                || usual.as_ref().is_some_and(|usual| usual.contains(&&*value))
        };
        let mut values = Vec::from_iter(counts.into_iter().map(|(value, count)| FilterValue {
            is_skipped: is_skipped(&value),
            value,
            count,
        }));
        values.order_by_key(|it| (!it.is_skipped, std::cmp::Reverse(it.count)));
        let heading = frame.headings[column].text.clone();
        let skipped = &values[..values.partition_point(|it| it.is_skipped)];
        let mut notes = Vec::new();
        if !skipped.is_empty() {
            frame
                .cells(column)
                .zip(&mut is_kept)
                .for_each(|(cell, kept)| *kept &= !is_skipped(&cell.to_string()));
            let named = |it: &FilterValue| {
                format!("{} ({})", if it.value.is_empty() { "empty" } else { &it.value }, it.count)
            };
            notes.push(format!(
                "Left out {} whose {heading} is {}.",
                counted(skipped.iter().map(|it| it.count).sum(), "row"),
                listing(&Vec::from_iter(skipped.iter().map(named))).replace(") and ", ") or ")
            ));
        }
        let present =
            std::collections::HashSet::<String>::from_iter(values.iter().map(|it| loose_id(&it.value)));
        let mut absent =
            Vec::from_iter(skip.iter().chain(&only).flatten().filter(|it| !present.contains(*it)));
        absent.order_by(Ord::cmp);
        notes.extend((!absent.is_empty()).then(|| format!("No row has the {heading} {}.", listing(&absent))));
        let origin = frame.origin(None, None);
        frame.notes.extend(notes.into_iter().map(|note| Problem::general(note).at(origin.clone())));
        values.truncate(MAX_VALUES_LISTED);
        frame.filters.extend((is_filtered || values.len() > 1).then_some(Filter { heading, values }));
    }
    if is_kept.contains(&false) {
        frame.retain_rows(&is_kept);
    }
}

/// `None` if the column has lists, or more than `most` different values.
fn count_values(frame: &Frame, column: usize, most: usize) -> Option<IndexMap<String, usize>> {
    let mut counts = IndexMap::new();
    for cell in frame.cells(column) {
        *counts.entry(cell.as_list().is_none().then(|| cell.to_string())?).or_default() += 1;
        (counts.len() <= most).then_some(())?;
    }
    Some(counts)
}

/// A long route may well follow a motorway, so those are only left out of a town.
fn usually_skipped(draft: &Draft, frame: &Frame, column: usize) -> Option<Vec<&'static str>> {
    let is_of_osm = frame.headings.iter().any(|heading| [OSM_ID, "osm_way_id"].contains(&&*heading.text));
    let (heading, are_lines) = (&*frame.headings[column].text, frame.sheet.records?.as_drawn);
    let values = match heading {
        "building" if !are_lines && (is_of_osm || digs_drops(draft.description)) => NO_PREMISES,
        "highway" if are_lines && digs_drops(draft.description) => NO_STREETS,
        // As Geofabrik's shapefiles have them.
        "type" if is_of_osm && is_called(&frame.sheet, "buildings") => NO_PREMISES,
        "fclass" if is_of_osm && are_lines && digs_drops(draft.description) => NO_STREETS,
        _ => return None,
    };
    // GDAL puts fields and rivers into the same layers, without that tag.
    let untagged = (is_of_osm && ["building", "highway"].contains(&heading)).then_some("");
    Some(values.split(' ').chain(untagged).collect())
}
