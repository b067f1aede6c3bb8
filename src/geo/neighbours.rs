//! Which places are natural neighbours.

use delaunator::{Point, triangulate};

use super::{Position, unit_vector};
use crate::order::Order;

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

    let mesh = triangulate(&Vec::from_iter(
        firsts.iter().map(|&place| Point { x: flat[place][0], y: flat[place][1] }),
    ));
    let mut is_joined = vec![false; firsts.len()];
    for &[a, b, c] in mesh.triangles.as_chunks().0 {
        for (from, to) in [(a, b), (b, c), (c, a)] {
            is_joined[from] = true;
            pairs.push([firsts[from], firsts[to]]);
        }
    }
    // Places on one line have no triangle, nor has one that all but coincides with another. In the order of their
    // spots, each stands next to its neighbour.
    let root = is_joined.iter().position(|&joined| joined).unwrap_or(0);
    for loose in (0..firsts.len()).filter(|&index| !is_joined[index] && index != root) {
        pairs.push([firsts[loose], firsts[if loose < root { loose + 1 } else { loose - 1 }]]);
    }
    pairs.iter_mut().for_each(|[a, b]| (*a, *b) = ((*a).min(*b), (*a).max(*b)));
    pairs.order_by(Ord::cmp);
    pairs.dedup();
    pairs
}

/// The globe is projected stereographically about the places' middle. That keeps circles, and so the triangles.
fn flattened(places: &[Position]) -> Vec<[f64; 2]> {
    /// Keeps the point opposite the middle finite.
    const LEAST_DIVISOR: f64 = 1e-9;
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
        [east, north].map(|value| value / (1.0 + up).max(LEAST_DIVISOR))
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

    /// Small grids are full of repeated and collinear points. On the globe they straddle the date line.
    #[test]
    fn all_places_are_joined_and_each_to_its_nearest() {
        let (ruler, mut rng) = (Ruler::new("km", EARTH_RADIUS_MILES), crate::testing::rng(1));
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
