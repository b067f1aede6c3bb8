//! Files other than our own JSON. Nothing here knows a planner.

#[cfg(feature = "files")]
mod detect;
pub mod limits;
mod linear;
#[cfg(feature = "files")]
mod sheets;
mod text;
#[cfg(feature = "files")]
mod topology;

pub use linear::{ModelFile, ModelFormat};
pub use text::{decode, is_geojson};
#[cfg(feature = "files")]
pub use {
    detect::{Contents, Detected, read},
    sheets::archive::write as write_zip,
    sheets::delimited::{read_pasted, write as write_csv},
    sheets::xlsx::{MOST_LETTERS_IN_A_CELL, MOST_LETTERS_IN_A_NAME, write as write_xlsx},
    sheets::{Page, PageColumn, Records, Sheet, SheetRow, UNCALCULATED, file_name, file_stem},
    topology::DistinctNames,
    topology::features::{Feature, Folder, Geometry, LAYER_PROPERTY, Point, TABLE_PROPERTY},
    topology::geojson::write as write_geojson,
    topology::kml::write as write_kml,
    topology::lines::LENGTH_WORDS,
};
