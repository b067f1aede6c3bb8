use rand::RngExt;
use trunkline_run::seeded;

use super::{Point, Surface, bounds, lay_out};
use crate::graph::Graph;

fn least_distance(points: &[Point], surface: Surface) -> f64 {
    let to_earlier =
        |node: usize| points[..node].iter().map(move |&other| surface.distance(points[node], other));
    (0..points.len()).flat_map(to_earlier).fold(f64::INFINITY, f64::min)
}

#[test]
fn a_grid_is_drawn_as_a_grid() {
    const SIDE: usize = 12;
    let nodes = 0..SIDE * SIDE;
    let across = nodes.clone().filter(|node| node % SIDE > 0).map(|node| [node - 1, node]);
    let graph =
        Graph::new(nodes.len(), across.chain(nodes.clone().skip(SIDE).map(|node| [node - SIDE, node])));
    let points = lay_out(&graph, &vec![None; nodes.len()], Surface::Plane);
    for (a, b) in nodes.flat_map(|a| (0..a).map(move |b| (a, b))) {
        let true_distance =
            ((a / SIDE).abs_diff(b / SIDE) as f64).hypot((a % SIDE).abs_diff(b % SIDE) as f64);
        let stretch = Surface::Plane.distance(points[a], points[b]) / true_distance;
        assert!((0.6..1.9).contains(&stretch), "{a} {b} {stretch}");
    }
}

#[test]
fn components_stand_side_by_side() {
    let graph = Graph::new(8, [[0, 1], [1, 2], [2, 0], [3, 4], [4, 5], [5, 5]]);
    let points = lay_out(&graph, &[None; 8], Surface::Plane);
    let boxes = [0..3, 3..6, 6..7, 7..8].map(|nodes| bounds(points[nodes].iter().copied()));
    for (index, [low, high]) in boxes.iter().enumerate() {
        for [other_low, other_high] in &boxes[..index] {
            assert!(
                (0..2).any(|axis| low[axis] > other_high[axis] + 1.0 || high[axis] < other_low[axis] - 1.0)
            );
        }
    }
}

#[test]
fn a_node_between_two_others_goes_the_short_way_across_the_date_line() {
    let graph = Graph::new(4, [[0, 2], [2, 1], [1, 3]]);
    let given = [Some([170.0, -30.0]), Some([-160.0, 20.0]), None, None];
    let points = lay_out(&graph, &given, Surface::Globe);
    assert!(Surface::Globe.distance(points[2], [-175.0, -5.0]) < 10.0, "{points:?}");
    assert!(Surface::Globe.distance(points[3], points[1]) < 20.0, "{points:?}");
}

#[test]
fn given_points_stay_and_no_two_nodes_share_one() {
    for seed in 0..60 {
        let (mut rng, surface) = (seeded(seed), [Surface::Plane, Surface::Globe][seed as usize % 2]);
        let (nodes, share_given) = (rng.random_range(1..150), [0.0, 0.02, 0.5][seed as usize % 3]);
        // Half the links go to one hub, and the points crowd the pole and the date line.
        let mut link = |node| [node, if rng.random_bool(0.5) { 0 } else { rng.random_range(0..nodes) }];
        let graph = Graph::new(nodes, (nodes / 10..nodes).map(&mut link));
        let point = |_| {
            rng.random_bool(share_given)
                .then(|| [rng.random_range(175.0..180.0), rng.random_range(80.0..90.0)])
        };
        let given: Vec<_> = (0..nodes).map(point).collect();
        let points = lay_out(&graph, &given, surface);
        assert_eq!(points, lay_out(&graph, &given, surface));
        assert!(points.iter().zip(&given).all(|(point, given)| given.is_none_or(|given| given == *point)));
        assert!(
            points.iter().all(|[x, y]| surface == Surface::Plane || (x.abs() <= 180.0 && y.abs() <= 90.0))
        );
        assert!(points.as_flattened().iter().all(|along| along.is_finite()));
        assert!(
            least_distance(&points, surface) > if share_given == 0.0 { 0.1 } else { 1e-3 },
            "seed {seed}"
        );
    }
}
