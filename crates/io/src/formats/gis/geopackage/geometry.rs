//! A GeoPackage's geometry: a short header, and then well-known binary (WKB).

use crate::formats::topology::features::{Geometry, Point, point_of, wound};

const POINT: u32 = 1;
const LINE: u32 = 2;
const POLYGON: u32 = 3;
const MULTI_POINT: u32 = 4;
const MULTI_LINE: u32 = 5;
const MULTI_POLYGON: u32 = 6;
const COLLECTION: u32 = 7;
/// An arc is read as the straight lines through its three points.
const ARCS: u32 = 8;
const COMPOUND_CURVE: u32 = 9;
const CURVED_POLYGON: u32 = 10;
const MULTI_CURVE: u32 = 11;
const MULTI_SURFACE: u32 = 12;
const MAX_DEPTH: usize = 8;

/// `None` if it is damaged.
pub fn read(bytes: &[u8]) -> Option<Geometry> {
    let flags = *bytes.strip_prefix(b"GP")?.get(1)?;
    let envelope = [0, 32, 48, 48, 64].get(usize::from(flags >> 1 & 7))?;
    Reader { bytes: bytes.get(8 + envelope..)?, is_big_endian: false }.geometry(0)
}

struct Reader<'a> {
    bytes: &'a [u8],
    is_big_endian: bool,
}

impl Reader<'_> {
    /// With the lowest byte first.
    fn take<const N: usize>(&mut self) -> Option<[u8; N]> {
        let mut bytes: [u8; N] = *self.bytes.split_off(..N)?.first_chunk()?;
        if self.is_big_endian {
            bytes.reverse();
        }
        Some(bytes)
    }

    fn several<T>(&mut self, mut item: impl FnMut(&mut Self, u32) -> Option<T>) -> Option<Vec<T>> {
        (0..u32::from_le_bytes(self.take()?)).map(|index| item(self, index)).collect()
    }

    /// `further` numbers follow it, such as its height.
    fn position(&mut self, further: usize) -> Option<Point> {
        let point = [self.take()?, self.take()?].map(f64::from_le_bytes);
        self.bytes.split_off(..8 * further).map(|_| point)
    }

    fn points(&mut self, further: usize) -> Option<Vec<Point>> {
        self.several(|own, _| point_of(&own.position(further)?))
    }

    fn geometry(&mut self, depth: usize) -> Option<Geometry> {
        self.is_big_endian = self.take().filter(|_| depth < MAX_DEPTH)? == [0];
        let code = u32::from_le_bytes(self.take()?);
        // The thousands tell of a height or a measure, or in an older form the top bits do.
        let plain = code & 0xffff;
        let further = [0, 1, 1, 2].get(plain as usize / 1000)? + (code >> 30).count_ones() as usize;
        let part = |own: &mut Self, _| own.geometry(depth + 1);
        Some(match plain % 1000 {
            POINT => match self.position(further)? {
                [x, y] if x.is_nan() && y.is_nan() => Geometry::None,
                point => Geometry::Point(point_of(&point)?),
            },
            LINE | ARCS => Geometry::Line(vec![self.points(further)?]),
            POLYGON => {
                Geometry::Shape(self.several(|own, index| Some(wound(own.points(further)?, index > 0)))?)
            }
            CURVED_POLYGON => Geometry::Shape(
                self.several(|own, index| Some(wound(part(own, index)?.pieces().concat(), index > 0)))?,
            ),
            MULTI_POINT | MULTI_LINE | MULTI_POLYGON | COLLECTION | COMPOUND_CURVE | MULTI_CURVE
            | MULTI_SURFACE => Geometry::of_parts(self.several(part)?),
            _ => return None,
        })
    }
}

/// The name of its type in a layer's definition. Every line is written as several, since some are cut at the date line.
pub fn type_name(geometry: &Geometry) -> Option<&'static str> {
    match geometry {
        Geometry::None => None,
        Geometry::Point(_) => Some("POINT"),
        Geometry::Line(_) => Some("MULTILINESTRING"),
        Geometry::Shape(_) => Some("POLYGON"),
    }
}

pub fn write(geometry: &Geometry, system: i32) -> Option<Vec<u8>> {
    let head = |kind: u32| [&[1][..], &kind.to_le_bytes()].concat();
    let count = |count: usize| (count as u32).to_le_bytes().to_vec();
    let position = |point: &Point| point.map(f64::to_le_bytes).concat();
    let points =
        |points: &Vec<Point>| [count(points.len()), points.iter().flat_map(position).collect()].concat();
    let body = match geometry {
        Geometry::None => return None,
        Geometry::Point(point) => [head(POINT), position(point)].concat(),
        Geometry::Line(pieces) => {
            let lines = pieces.iter().flat_map(|piece| [head(LINE), points(piece)].concat());
            [head(MULTI_LINE), count(pieces.len()), lines.collect()].concat()
        }
        Geometry::Shape(rings) => {
            [head(POLYGON), count(rings.len()), rings.iter().flat_map(points).collect()].concat()
        }
    };
    Some([&b"GP\0\x01"[..], &system.to_le_bytes(), &body].concat())
}
