//! Files other than our own JSON. Nothing here knows a planner.

mod detect;
mod gis;
pub mod limits;
mod sheets;
mod text;
mod topology;
mod unread;

pub use {
    detect::{Contents, Detected, SECOND_MODEL, read, read_among},
    gis::geopackage::write as write_geopackage,
    gis::shapefile::{COMPANIONS, companion_ending},
    sheets::archive::write as write_zip,
    sheets::delimited::{read_pasted, write as write_csv},
    sheets::xlsx_writer::{MAX_LETTERS_IN_A_CELL, MAX_LETTERS_IN_A_NAME, write as write_xlsx},
    sheets::{NumberFormat, Page, PageColumn, Records, Sheet, SheetRow, UNCALCULATED, file_name, file_stem},
    text::decode,
    topology::DistinctNames,
    topology::features::{
        Feature, Folder, Geometry, LAYER_PROPERTY, OSM_ID, OUTLINE, Point, SHAPE, TABLE_PROPERTY, wound,
    },
    topology::geojson::write as write_geojson,
    topology::kml::write as write_kml,
    topology::sndlib::{MODULES, SUNK_COST},
    topology::sndlib_model::Model,
};
