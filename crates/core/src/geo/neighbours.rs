//! Which places are natural neighbours.

use std::collections::BTreeSet;

use delaunator::{Point, triangulate};
use trunkline_run::order::Order;

use super::{Position, unit_vector};

/// The sides of the Delaunay triangles, each pair rising. They join all places, even those on one line or one spot.
pub fn neighbours(places: &[Position]) -> Vec<[usize; 2]> {
    let flat = flattened(places);
    let mut by_spot: Vec<_> = (0..flat.len()).collect();
    by_spot.order_by(|&a, &b| flat[a][0].total_cmp(&flat[b][0]).then(flat[a][1].total_cmp(&flat[b][1])));
    let (mut firsts, mut pairs) = (Vec::new(), Vec::new());
    for same in by_spot.chunk_by(|&a, &b| flat[a] == flat[b]) {
        firsts.push(same[0]);
        pairs.extend(same[1..].iter().map(|&twin| [same[0], twin]));
    }

    let spots: Vec<_> = firsts.iter().map(|&place| flat[place]).collect();
    let (mut is_joined, mut bypasses) = (vec![false; spots.len()], BTreeSet::new());
    for &[a, b, c] in triangulate(&nudged(&spots)).triangles.as_chunks().0 {
        for (from, to, apex) in [(a, b, c), (b, c, a), (c, a, b)] {
            is_joined[from] = true;
            pairs.push([firsts[from], firsts[to]]);
            if lies_between(spots[apex], [spots[from], spots[to]]) {
                bypasses.insert(rising([firsts[from], firsts[to]]));
            }
        }
    }
    // Two places have no triangle, nor has one that all but coincides with another.
    let root = is_joined.iter().position(|&joined| joined).unwrap_or(0);
    for loose in (0..firsts.len()).filter(|&index| !is_joined[index] && index != root) {
        pairs.push([firsts[loose], firsts[if loose < root { loose + 1 } else { loose - 1 }]]);
    }
    let pairs: BTreeSet<_> = pairs.into_iter().map(rising).collect();
    pairs.difference(&bypasses).copied().collect()
}

fn rising([a, b]: [usize; 2]) -> [usize; 2] {
    [a.min(b), a.max(b)]
}

/// Among places on one line, rounding would decide the triangles. So each moves a little, in a way of its own.
fn nudged(spots: &[[f64; 2]]) -> Vec<Point> {
    /// Of the distance across all of them.
    const NUDGE: f64 = 1e-7;
    /// Irrational, so that no two nudges are alike.
    const STRIDES: [f64; 2] = [std::f64::consts::SQRT_2, std::f64::consts::E];
    let Some(&origin) = spots.first() else { return Vec::new() };
    let extent =
        spots.iter().map(|spot| libm::hypot(spot[0] - origin[0], spot[1] - origin[1])).fold(0.0, f64::max);
    let nudge = |(index, spot): (usize, &[f64; 2])| {
        let turn = index as f64 * index as f64;
        let [x, y] =
            [0, 1].map(|axis| (spot[axis] - origin[axis]) / extent + NUDGE * (turn * STRIDES[axis]).fract());
        Point { x, y }
    };
    spots.iter().enumerate().filter(|_| extent > 0.0).map(nudge).collect()
}

/// Then a side from one end to the other only runs past it.
fn lies_between(spot: [f64; 2], ends: [[f64; 2]; 2]) -> bool {
    /// The sine of the bend that still counts as straight.
    const STRAIGHT: f64 = 1e-5;
    let [[ax, ay], [bx, by]] = ends.map(|end| [end[0] - spot[0], end[1] - spot[1]]);
    (ax * by - ay * bx).abs() < -STRAIGHT * (ax * bx + ay * by)
}

/// The globe is projected stereographically about the places' middle. That keeps circles, and so the triangles.
fn flattened(places: &[Position]) -> Vec<[f64; 2]> {
    /// Keeps the point opposite the middle finite.
    const MIN_DIVISOR: f64 = 1e-9;
    let vector = |place: &Position| match *place {
        Position::Globe { lat, lon } => Some(unit_vector(lat, lon)),
        Position::Plane { .. } => None,
    };
    let [x, y, z] =
        [0, 1, 2].map(|axis| places.iter().filter_map(vector).map(|vector| vector[axis]).sum::<f64>());
    let (lat, lon) = (libm::atan2(z, libm::hypot(x, y)).to_degrees(), libm::atan2(y, x).to_degrees());
    let axes = [unit_vector(0.0, lon + 90.0), unit_vector(lat + 90.0, lon), unit_vector(lat, lon)];
    let project = |vector: [f64; 3]| {
        let [east, north, up] = axes.map(|axis| (0..3).map(|index| axis[index] * vector[index]).sum::<f64>());
        [east, north].map(|value| value / (1.0 + up).max(MIN_DIVISOR))
    };
    // Adding zero turns −0 into 0, which sorts apart from it.
    places.iter().map(|place| vector(place).map_or(place.point(), project).map(|value| value + 0.0)).collect()
}

#[cfg(test)]
mod tests {
    use rand::RngExt;

    use super::*;
    use crate::geo::{EARTH_RADIUS_MILES, Ruler};
    use crate::graph::Graph;

    #[test]
    fn places_on_a_line_form_a_chain() {
        for count in 2..40_u32 {
            let along =
                |place: &dyn Fn(f64) -> Position| Vec::from_iter((0..count).map(|step| place(step.into())));
            let chain: Vec<_> = (1..count as usize).map(|place| [place - 1, place]).collect();
            assert_eq!(neighbours(&along(&|step| Position::Plane { x: 0.3 * step, y: 0.7 * step })), chain);
            assert_eq!(
                neighbours(&along(&|step| Position::Globe { lat: 50.0 + 0.13 * step, lon: 7.3 })),
                chain
            );
        }
    }

    /// Small grids are full of repeated and collinear points. On the globe they straddle the date line.
    #[test]
    fn all_places_are_joined_and_each_to_its_nearest() {
        let (ruler, mut rng) = (Ruler::new("km", EARTH_RADIUS_MILES), trunkline_run::seeded(1));
        for trial in 0..600_u32 {
            let [width, height] = [1 + trial % 7, 1 + trial % 5];
            let mut place = || {
                let [x, y] = [width, height].map(|most| f64::from(rng.random_range(0..most)));
                let lon = (178.0 + x + 180.0) % 360.0 - 180.0;
                if trial % 2 == 0 { Position::Plane { x, y } } else { Position::Globe { lat: 60.0 + y, lon } }
            };
            let places: Vec<_> = (0..trial % 23).map(|_| place()).collect();
            let graph = Graph::new(places.len(), neighbours(&places));
            assert!(graph.components().windows(2).all(|two| two[0] == two[1]), "{places:?}");
            assert!(graph.edge_count() <= 3 * places.len());
            for (index, &from) in places.iter().enumerate().filter(|_| places.len() > 1) {
                let nearest = |others: &mut dyn Iterator<Item = usize>| {
                    others.map(|other| ruler.length(from, places[other])).fold(f64::INFINITY, f64::min)
                };
                let of_all = nearest(&mut (0..places.len()).filter(|&other| other != index));
                assert!(
                    nearest(&mut graph.hops_from(index).iter().map(|hop| hop.node)) <= of_all + 1e-6,
                    "{places:?}"
                );
            }
        }
    }
}
