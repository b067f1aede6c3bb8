//! Esri shapefiles: the shapes of a `.shp` file, and the files of the same name beside it.

use std::io::Cursor;

use shapefile::record::traits::HasXY;
use shapefile::{PolygonRing, Shape, ShapeReader};
use trunkline_core::contract::Problem;

use super::{Tally, dbf};
use crate::formats::sheets::archive::damaged;
use crate::formats::topology::features::{Feature, Geometry, Point, into_contents, point_of, wound};
use crate::formats::{Contents, decode};
use crate::projection::CoordinateSystem;

/// The endings of the files beside a `.shp` file that are read.
pub const COMPANIONS: [&str; 4] = ["dbf", "shx", "prj", "cpg"];
/// Indexes and descriptions, which hold nothing for a plan.
const OTHER_COMPANIONS: [&str; 8] = ["sbn", "sbx", "qix", "qpj", "qmd", "fix", "shp.xml", "cst"];
pub const MARK: &[u8] = &[0, 0, 0x27, 0x0a];

/// The ending of `name`, if it is a file that belongs to the shapefile `main`.
pub fn companion_ending(main: &str, name: &str) -> Option<&'static str> {
    let (main, name) = (main.to_lowercase(), name.to_lowercase());
    let ending = name.strip_prefix(main.strip_suffix("shp").filter(|stem| stem.ends_with('.'))?)?;
    COMPANIONS.into_iter().chain(OTHER_COMPANIONS).find(|&known| known == ending)
}

/// `companions` are in the order of [`COMPANIONS`].
pub fn read(layer: &str, bytes: &[u8], companions: [Option<&[u8]>; 4]) -> Result<Contents, Problem> {
    let [table, index, projection, code_page] = companions;
    let broken =
        |ending| Problem::general(format!("Its .{ending} file is damaged or cut off. Save it again."));
    let table =
        table.map(|table| dbf::Table::open(table, code_page).ok_or_else(|| broken("dbf"))).transpose()?;
    let projection = projection.map(decode).transpose().map_err(|_| broken("prj"))?;
    let projection = projection.filter(|text| !text.trim().is_empty());
    let system = projection.map(|text| CoordinateSystem::named(text.trim()).map_err(Problem::general));

    let reader = match index {
        Some(index) => ShapeReader::with_shx(Cursor::new(bytes), Cursor::new(index)),
        None => ShapeReader::new(Cursor::new(bytes)),
    };
    let (mut features, mut tally, mut count) = (Vec::new(), Tally::default(), 0);
    for shape in reader.map_err(|_| damaged())?.iter_shapes() {
        count += 1;
        let geometry = geometry(&shape.map_err(|_| damaged())?).ok_or_else(|| {
            Problem::general(format!("Feature {count} is a 3D surface, or has a position that is no number."))
        })?;
        let row = table.as_ref().map_or(Some(Vec::new()), |table| table.row(count - 1));
        let (is_deleted, properties) = (row.is_none(), row.unwrap_or_default());
        let feature = Feature { number: count, folder: Some(layer.to_owned()), properties, geometry };
        tally.add_feature(&feature)?;
        features.extend((!is_deleted).then_some(feature));
    }
    if let Some(rows) = table.as_ref().map(dbf::Table::row_count).filter(|&rows| rows != count) {
        return Err(Problem::general(format!(
            "It has {count} shapes, but its .dbf file has {rows} rows. Save the layer again."
        )));
    }
    let notes = [
        table.is_none().then_some("Its .dbf file was not given, so the shapes have no attributes."),
        system
            .is_none()
            .then_some("Its .prj file was not given, so its coordinates count as degrees or metres."),
    ];
    let mut contents = into_contents(None, features, true, system.transpose()?)?;
    contents.notes.extend(notes.into_iter().flatten().map(str::to_owned));
    Ok(contents)
}

fn geometry(shape: &Shape) -> Option<Geometry> {
    match shape {
        Shape::NullShape => Some(Geometry::None),
        Shape::Point(own) => point(own).map(Geometry::Point),
        Shape::PointM(own) => point(own).map(Geometry::Point),
        Shape::PointZ(own) => point(own).map(Geometry::Point),
        Shape::Multipoint(own) => Some(Geometry::amid(&points(own.points())?)),
        Shape::MultipointM(own) => Some(Geometry::amid(&points(own.points())?)),
        Shape::MultipointZ(own) => Some(Geometry::amid(&points(own.points())?)),
        Shape::Polyline(own) => line(own.parts()),
        Shape::PolylineM(own) => line(own.parts()),
        Shape::PolylineZ(own) => line(own.parts()),
        Shape::Polygon(own) => polygon(own.rings()),
        Shape::PolygonM(own) => polygon(own.rings()),
        Shape::PolygonZ(own) => polygon(own.rings()),
        Shape::Multipatch(_) => None,
    }
}

fn point(own: &impl HasXY) -> Option<Point> {
    point_of(&[own.x(), own.y()])
}

fn points(own: &[impl HasXY]) -> Option<Vec<Point>> {
    own.iter().map(point).collect()
}

fn line(parts: &[Vec<impl HasXY>]) -> Option<Geometry> {
    parts.iter().map(|part| points(part)).collect::<Option<_>>().map(Geometry::Line)
}

/// The first ring is an outline whichever way it runs.
fn polygon<P: HasXY>(rings: &[PolygonRing<P>]) -> Option<Geometry> {
    let ring = |(index, ring): (usize, &PolygonRing<P>)| {
        Some(wound(points(ring.points())?, index > 0 && matches!(ring, PolygonRing::Inner(_))))
    };
    rings.iter().enumerate().map(ring).collect::<Option<_>>().map(Geometry::Shape)
}
