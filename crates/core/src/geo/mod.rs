//! Positions and the distances between them.
//!
//! Trigonometry comes from `libm`, so that native and WebAssembly builds agree to the last bit.

pub mod joining;
mod neighbours;

pub use neighbours::neighbours;

pub const EARTH_RADIUS_MILES: f64 = 3958.7613;
pub const METRES_PER_MILE: f64 = 1609.344;

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Position {
    /// Degrees north and east.
    Globe { lat: f64, lon: f64 },
    /// In the plan's unit of length. Telephone V&H coordinates become this on reading.
    Plane { x: f64, y: f64 },
}

impl Position {
    /// A position of the same kind, from `[lon, lat]` or `[x, y]`.
    pub fn like(self, [east, north]: [f64; 2]) -> Self {
        match self {
            Self::Globe { .. } => Self::Globe { lat: north, lon: east },
            Self::Plane { .. } => Self::Plane { x: east, y: north },
        }
    }

    /// As `[lon, lat]` or `[x, y]`.
    pub fn point(self) -> [f64; 2] {
        match self {
            Self::Globe { lat, lon } => [lon, lat],
            Self::Plane { x, y } => [x, y],
        }
    }
}

/// Coordinates beyond the range of degrees are on a flat map.
pub fn are_degrees(mut points: impl Iterator<Item = [f64; 2]>) -> bool {
    points.all(|[lon, lat]| lon.abs() <= 360.0 && lat.abs() <= 90.0)
}

/// On a globe of radius 1.
pub fn unit_vector(lat: f64, lon: f64) -> [f64; 3] {
    let ((sin_lat, cos_lat), (sin_lon, cos_lon)) =
        (libm::sincos(lat.to_radians()), libm::sincos(lon.to_radians()));
    [cos_lat * cos_lon, cos_lat * sin_lon, sin_lat]
}

/// Measures in the plan's unit of length.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Ruler {
    units_per_mile: f64,
    earth_radius: f64,
}

impl Ruler {
    pub const UNITS: &[&str] = &["mi", "km", "m"];

    /// `units` is one of [`Self::UNITS`].
    pub fn new(units: &str, earth_radius_miles: f64) -> Self {
        let units_per_mile = match units {
            "km" => METRES_PER_MILE / 1000.0,
            "m" => METRES_PER_MILE,
            _ => 1.0,
        };
        Self { units_per_mile, earth_radius: earth_radius_miles * units_per_mile }
    }

    /// In the plan's unit.
    pub fn earth_radius(&self) -> f64 {
        self.earth_radius
    }

    /// From the first pair of position columns in which `number` finds both values.
    pub fn position(&self, number: impl Fn(&str) -> Option<f64>) -> Option<Position> {
        let pair = |first, second| number(first).zip(number(second));
        pair("lat", "lon")
            .map(|(lat, lon)| Position::Globe { lat, lon })
            .or_else(|| pair("x", "y").map(|(x, y)| Position::Plane { x, y }))
            .or_else(|| pair("v", "h").map(|(v, h)| self.telephone_position(v, h)))
    }

    /// V grows southward and H westward, both in steps of 1/√10 mile.
    fn telephone_position(&self, v: f64, h: f64) -> Position {
        let step = self.units_per_mile / 10f64.sqrt();
        Position::Plane { x: -h * step, y: -v * step }
    }

    /// The distance in the plan's unit. Both positions are of one kind, as in any checked plan.
    pub fn length(&self, a: Position, b: Position) -> f64 {
        match (a, b) {
            (Position::Plane { x, y }, Position::Plane { x: x2, y: y2 }) => libm::hypot(x - x2, y - y2),
            (Position::Globe { lat, lon }, Position::Globe { lat: lat2, lon: lon2 }) => {
                let (p, q) = (lat.to_radians(), lat2.to_radians());
                let turn = (lon - lon2).to_radians();
                let spread = haversine(p - q) + libm::cos(p) * libm::cos(q) * haversine(turn);
                2.0 * self.earth_radius * libm::asin(spread.sqrt().min(1.0))
            }
            _ => unreachable!("a checked plan has one kind of position"),
        }
    }

    /// Through all of them in turn.
    pub fn length_along(&self, stops: impl IntoIterator<Item = Position>) -> f64 {
        let mut last = None;
        stops.into_iter().filter_map(|stop| Some(self.length(last.replace(stop)?, stop))).sum()
    }

    /// The distance for prices per mile, whatever the plan's unit.
    pub fn miles(&self, a: Position, b: Position) -> f64 {
        self.in_miles(self.length(a, b))
    }

    /// Converts a length in the plan's unit.
    pub fn in_miles(&self, length: f64) -> f64 {
        length / self.units_per_mile
    }
}

fn haversine(angle: f64) -> f64 {
    let half_chord = libm::sin(angle / 2.0);
    half_chord * half_chord
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn great_circles_go_the_short_way_across_the_date_line() {
        let ruler = Ruler::new("mi", EARTH_RADIUS_MILES);
        let on_equator = |lon| Position::Globe { lat: 0.0, lon };
        let two_degrees = EARTH_RADIUS_MILES * 2f64.to_radians();
        assert!((ruler.length(on_equator(179.0), on_equator(-179.0)) - two_degrees).abs() < 1e-9);
    }

    #[test]
    fn telephone_miles_do_not_depend_on_the_unit() {
        let ruler = Ruler::new("km", EARTH_RADIUS_MILES);
        let (a, b) = (ruler.telephone_position(0.0, 0.0), ruler.telephone_position(30.0, 10.0));
        assert!((ruler.miles(a, b) - 10.0).abs() < 1e-12);
        assert!((ruler.length(a, b) - 16.09344).abs() < 1e-12);
    }
}
