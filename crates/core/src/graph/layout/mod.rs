//! Makes up points for nodes that have none, so that a network can be drawn.
//!
//! A link is drawn about one step long, where a step follows from the points that are given.

mod stress;
mod surface;
#[cfg(test)]
mod tests;

use std::collections::HashSet;

use stress::{Drawing, Walker};
pub use surface::{Point, Surface};
use trunkline_run::order::Order;

use super::Graph;

/// In steps: the least distance from a made-up point to any other, and the space between components.
const CLEARANCE: f64 = 0.15;
const MARGIN: f64 = 1.5;
/// Of the rows in which loose components stand: their width over their height, as on a screen.
const ASPECT: f64 = 1.6;

/// A point for every node. Those that are given stay, and the same input gives the same drawing.
pub fn lay_out(graph: &Graph, given: &[Option<Point>], surface: Surface) -> Vec<Point> {
    let step = step(graph, given, surface);
    let mut drawing = Drawing::new(graph, given, surface, step);
    let (mut walker, mut is_drawn, mut loose) = (Walker::new(graph), vec![false; given.len()], Vec::new());
    for first in 0..given.len() {
        if is_drawn[first] {
            continue;
        }
        let nodes: Vec<_> = walker.nearest(&[first], usize::MAX).iter().map(|&(node, _)| node).collect();
        nodes.iter().for_each(|&node| is_drawn[node] = true);
        let anchors: Vec<_> = nodes.iter().copied().filter(|&node| given[node].is_some()).collect();
        drawing.draw(&nodes, &anchors, &mut walker);
        if anchors.is_empty() {
            loose.push(nodes);
        }
    }
    let mut points = drawing.points;
    shelve(&mut points, loose, corner_below(given, surface), MARGIN * step);
    keep_clear(&mut points, given, surface, CLEARANCE * step);
    points
}

/// Half the lower quartile of the links between given points, or else half their mean spacing, or else 1.
fn step(graph: &Graph, given: &[Option<Point>], surface: Surface) -> f64 {
    let length = |[a, b]: [usize; 2]| Some(surface.distance(given[a]?, given[b]?));
    let mut lengths: Vec<_> =
        graph.ends.iter().filter_map(|&ends| length(ends)).filter(|&length| length > 0.0).collect();
    lengths.order_by(f64::total_cmp);
    let across = (given.len() as f64).sqrt();
    let first = given.iter().flatten().next().copied().unwrap_or_default();
    let extent = given.iter().flatten().map(|&point| surface.distance(first, point)).fold(0.0, f64::max);
    let step = match lengths.get(lengths.len() / 4) {
        Some(quartile) => quartile / 2.0,
        None if extent > 0.0 => extent / across / 2.0,
        None => 1.0,
    };
    step.min(surface.widest_drawing() / across)
}

/// The lower left corner of the given points.
fn corner_below(given: &[Option<Point>], surface: Surface) -> Point {
    let first = given.iter().flatten().next().copied().unwrap_or_default();
    let [low, _] =
        bounds(given.iter().flatten().map(|&point| surface.offset(first, point)).chain([[0.0; 2]]));
    [first[0] + low[0], first[1] + low[1]]
}

fn bounds(points: impl Iterator<Item = Point>) -> [Point; 2] {
    points.fold([[f64::INFINITY; 2], [f64::NEG_INFINITY; 2]], |[low, high], [x, y]| {
        [[low[0].min(x), low[1].min(y)], [high[0].max(x), high[1].max(y)]]
    })
}

/// Sets components side by side, the largest first, in rows that go down from `corner`.
fn shelve(points: &mut [Point], mut components: Vec<Vec<usize>>, corner: Point, margin: f64) {
    components.order_by_key(|nodes| usize::MAX - nodes.len());
    let boxes: Vec<_> =
        components.iter().map(|nodes| bounds(nodes.iter().map(|&node| points[node]))).collect();
    let size = |[low, high]: &[Point; 2]| [0, 1].map(|axis| high[axis] - low[axis] + margin);
    let row_width =
        (ASPECT * boxes.iter().map(size).map(|[width, height]| width * height).sum::<f64>()).sqrt();
    let (mut left, mut top, mut row_height) = (0.0, -margin, 0.0);
    for (nodes, frame @ [low, high]) in components.iter().zip(&boxes) {
        if left >= row_width {
            (left, top, row_height) = (0.0, top - row_height, 0.0);
        }
        for &node in nodes {
            let [x, y] = points[node];
            points[node] = [corner[0] + left + x - low[0], corner[1] + top + y - high[1]];
        }
        let [width, height] = size(frame);
        (left, row_height) = (left + width, height.max(row_height));
    }
}

/// Moves each made-up point outwards on a spiral, until no other is in its cell of a grid or the eight around it.
fn keep_clear(points: &mut [Point], given: &[Option<Point>], surface: Surface, clearance: f64) {
    /// In radians. No two turns by it point the same way.
    const GOLDEN_ANGLE: f64 = 2.399_963_229_728_653;
    /// The spiral widens geometrically, so that a point leaves even a large crowd in few tries.
    const WIDENING: f64 = 1.1;
    // Adding zero turns −0, which has other bits, into 0.
    let cell = |point: Point| surface.fold(point).map(|along| ((along / clearance).floor() + 0.0).to_bits());
    let mut taken: HashSet<_> = given.iter().flatten().map(|&point| cell(point)).collect();
    let mut angle = 0.0;
    for (point, _) in points.iter_mut().zip(given).filter(|(_, given)| given.is_none()) {
        let is_crowded = |[x, y]: Point| {
            let around = [-clearance, 0.0, clearance];
            around.iter().any(|dx| around.iter().any(|dy| taken.contains(&cell([x + dx, y + dy]))))
        };
        let ([x, y], mut radius) = (*point, clearance);
        while is_crowded(*point) {
            *point = [x + radius * libm::cos(angle), y + radius * libm::sin(angle)];
            (angle, radius) = (angle + GOLDEN_ANGLE, radius * WIDENING);
        }
        *point = surface.fold(*point);
        taken.insert(cell(*point));
    }
}
