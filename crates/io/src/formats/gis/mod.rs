//! The files of a GIS: OpenStreetMap, shapefiles and GeoPackage. Each becomes the features of a map.

mod dbf;
pub mod geopackage;
pub mod osm;
pub mod shapefile;
mod sqlite;

use trunkline_core::contract::Problem;

use super::limits::{MAX_CELLS, MAX_FEATURES, MAX_FILE_BYTES, MAX_POINTS};
use super::topology::features::Feature;

/// Stops a reader at the limits. A few bytes of these formats can stand for much, so it counts what is made.
#[derive(Default)]
struct Tally {
    features: usize,
    points: usize,
    values: usize,
    text_bytes: usize,
}

impl Tally {
    fn add_points(&mut self, count: usize) -> Result<(), Problem> {
        self.points = self.points.saturating_add(count);
        check(self.points, MAX_POINTS, "points")
    }

    fn add_text(&mut self, bytes: usize) -> Result<(), Problem> {
        self.values += 1;
        self.text_bytes = self.text_bytes.saturating_add(bytes);
        check(self.values, MAX_CELLS, "attributes")?;
        check(self.text_bytes, MAX_FILE_BYTES, "bytes of text")
    }

    fn add_feature(&mut self, feature: &Feature) -> Result<(), Problem> {
        self.features += 1;
        check(self.features, MAX_FEATURES, "features")?;
        self.add_points(feature.geometry.pieces().iter().map(|piece| piece.len().max(1)).sum())?;
        let bytes = |(name, cell): &(String, trunkline_core::table::Cell)| {
            name.len() + cell.as_text().map_or(0, str::len)
        };
        feature.properties.iter().try_for_each(|property| self.add_text(bytes(property)))
    }
}

/// The file is not read to its end, so its whole size is not known.
fn check(count: usize, limit: usize, what: &str) -> Result<(), Problem> {
    if count <= limit {
        return Ok(());
    }
    Err(Problem::general(format!(
        "The file has more than {} {what}, which is the limit. Clip it to the area of the plan.",
        trunkline_core::contract::number(limit as f64)
    )))
}

/// `N` bytes from a place.
fn bytes_at<const N: usize>(bytes: &[u8], start: usize) -> Option<[u8; N]> {
    bytes.get(start..)?.first_chunk().copied()
}
