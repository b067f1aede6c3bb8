//! What a drawing lies on.

pub type Point = [f64; 2];

/// Maps stop short of the poles.
const LAST_LATITUDE: f64 = 85.0;

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Surface {
    Plane,
    /// Longitude and latitude as a flat map whose sides join at the date line.
    Globe,
}

impl Surface {
    /// The short way.
    pub(super) fn offset(self, from: Point, to: Point) -> Point {
        let east = to[0] - from[0];
        [if self == Self::Globe { within_half_turn(east) } else { east }, to[1] - from[1]]
    }

    pub(super) fn distance(self, from: Point, to: Point) -> f64 {
        length(self.offset(from, to))
    }

    /// Brings a point that has left the map back onto it.
    pub(super) fn fold(self, [x, y]: Point) -> Point {
        if self == Self::Plane {
            return [x, y];
        }
        let from_south = libm::remainder(y + LAST_LATITUDE, 4.0 * LAST_LATITUDE).abs();
        [within_half_turn(x), if y.abs() <= LAST_LATITUDE { y } else { from_south - LAST_LATITUDE }]
    }

    /// Of a square with a node at every step. On the globe this leaves room for all, however many.
    pub(super) fn widest_drawing(self) -> f64 {
        if self == Self::Globe { 60.0 } else { f64::INFINITY }
    }
}

pub(super) fn length([x, y]: Point) -> f64 {
    (x * x + y * y).sqrt()
}

fn within_half_turn(degrees: f64) -> f64 {
    if degrees.abs() <= 180.0 { degrees } else { libm::remainder(degrees, 360.0) }
}
