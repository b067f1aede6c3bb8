//! Turns lines on a map into a network: they are cut where they cross or touch, and where a site lies on them.

use rstar::primitives::{GeomWithData, Line as Segment};
use rstar::{PointDistance, RTree, RTreeObject};

use super::{EARTH_RADIUS_MILES, METRES_PER_MILE, Position};
use crate::order::Order;

pub const MOST_MEETINGS: usize = 500_000;

/// `[lon, lat]`, or `[x, y]`.
type Point = [f64; 2];

/// Nodes are numbered through the sites, and then the junctions.
pub struct Line {
    /// At least two.
    pub points: Vec<Point>,
    /// The nodes that it is known to end at.
    pub ends: [Option<usize>; 2],
}

pub struct Joined {
    pub junctions: Vec<Point>,
    pub pieces: Vec<Piece>,
    /// From each site that lay on no line to the nearest point of one.
    pub spurs: Vec<[usize; 2]>,
}

/// The stretch of a line between two different nodes.
pub struct Piece {
    pub line: usize,
    pub ends: [usize; 2],
    pub points: Vec<Point>,
    /// Of the line's length.
    pub share: f64,
}

/// Metres east and north of an origin. On the globe that is true enough for a region, and keeps lines straight.
pub struct Flat {
    origin: Point,
    metres: [f64; 2],
    is_globe: bool,
}

impl Flat {
    pub fn around(origin: Position, metres_per_unit: f64) -> Self {
        /// Keeps east and west apart at a pole.
        const LEAST_WIDTH: f64 = 0.01;
        let degree = (EARTH_RADIUS_MILES * METRES_PER_MILE).to_radians();
        let metres = match origin {
            Position::Globe { lat, .. } => [degree * libm::cos(lat.to_radians()).max(LEAST_WIDTH), degree],
            Position::Plane { .. } => [metres_per_unit; 2],
        };
        Self { origin: origin.point(), metres, is_globe: matches!(origin, Position::Globe { .. }) }
    }

    pub fn metres_along(&self, points: &[Point]) -> f64 {
        points.windows(2).map(|step| self.project(step[0]).distance_2(&self.project(step[1])).sqrt()).sum()
    }

    fn project(&self, [x, y]: Point) -> Point {
        [self.short_way(x - self.origin[0]) * self.metres[0], (y - self.origin[1]) * self.metres[1]]
    }

    /// To a centimetre or better.
    fn unproject(&self, [x, y]: Point) -> Point {
        let point =
            [self.short_way(x / self.metres[0] + self.origin[0]), y / self.metres[1] + self.origin[1]];
        point.map(|value| (value * 1e7).round() / 1e7)
    }

    fn short_way(&self, east: f64) -> f64 {
        if self.is_globe && east.abs() > 180.0 { east - 360.0 * (east / 360.0).round() } else { east }
    }
}

/// With its line, and its place in that.
type Stretch = GeomWithData<Segment<Point>, (usize, usize)>;

/// Where a line meets a node.
#[derive(Clone, Copy)]
struct Stop {
    /// The place of the segment in the line, plus the share of it that lies before the stop.
    along: f64,
    at: Point,
    node: usize,
}

/// All its points are flat.
struct Joiner {
    near: f64,
    stretches: RTree<Stretch>,
    /// By node. A site may have none.
    points: Vec<Option<Point>>,
    nodes: RTree<GeomWithData<Point, usize>>,
    /// By line.
    stops: Vec<Vec<Stop>>,
}

/// Things within `near` metres of each other meet. A site that `is_linked` needs no spur.
/// `None` if there are more than [`MOST_MEETINGS`].
pub fn join(
    lines: &[Line],
    sites: &[Option<Point>],
    is_linked: &[bool],
    flat: &Flat,
    near: f64,
) -> Option<Joined> {
    let stretches = lines.iter().enumerate().flat_map(|(line, Line { points, .. })| {
        let segments =
            points.windows(2).map(|step| Segment::new(flat.project(step[0]), flat.project(step[1])));
        let proper = segments.enumerate().filter(|(_, segment)| segment.length_2() > 0.0);
        proper.map(move |(place, segment)| Stretch::new(segment, (line, place)))
    });
    let stretches: Vec<_> = stretches.collect();
    let points: Vec<_> = sites.iter().map(|site| site.map(|point| flat.project(point))).collect();
    let placed = points.iter().enumerate().filter_map(|(node, &point)| Some(GeomWithData::new(point?, node)));
    let (nodes, stops) = (RTree::bulk_load(placed.collect()), vec![Vec::new(); lines.len()]);
    let mut joiner = Joiner { near, stretches: RTree::bulk_load(stretches.clone()), points, nodes, stops };

    for (index, line) in lines.iter().enumerate() {
        for (end, place) in line.ends.into_iter().zip([0, line.points.len() - 1]) {
            let at = flat.project(line.points[place]);
            let node = end.unwrap_or_else(|| joiner.node_at(at));
            joiner.stops[index].push(Stop { along: place as f64, at, node });
        }
    }
    joiner.stop_at_nodes()?;
    joiner.stop_at_crossings(&stretches)?;
    let spurs = joiner.add_spurs(is_linked);
    let pieces = lines
        .iter()
        .zip(joiner.stops)
        .enumerate()
        .flat_map(|(index, (line, stops))| cut(index, line, stops, flat));
    let junctions = joiner.points[sites.len()..].iter().flatten().map(|&point| flat.unproject(point));
    Some(Joined { pieces: pieces.collect(), junctions: junctions.collect(), spurs })
}

impl Joiner {
    /// The nearest, or else a new junction.
    fn node_at(&mut self, point: Point) -> usize {
        if let Some(node) =
            self.nodes.nearest_neighbor(point).filter(|node| node.distance_2(&point) <= self.near * self.near)
        {
            return node.data;
        }
        self.nodes.insert(GeomWithData::new(point, self.points.len()));
        self.points.push(Some(point));
        self.points.len() - 1
    }

    fn stop_on(&mut self, stretch: &Stretch, at: Point, node: usize) {
        let ((line, place), segment) = (stretch.data, stretch.geom());
        let along = place as f64 + (segment.from.distance_2(&at) / segment.length_2()).sqrt().min(1.0);
        self.stops[line].push(Stop { along, at, node });
    }

    /// Each line stops once at each site or line's end that it passes.
    fn stop_at_nodes(&mut self) -> Option<()> {
        let mut meetings = 0;
        for node in 0..self.points.len() {
            let Some(point) = self.points[node] else { continue };
            let mut passing: Vec<_> =
                self.stretches.locate_within_distance(point, self.near * self.near).copied().collect();
            passing.order_by(|a, b| {
                a.data.0.cmp(&b.data.0).then(a.distance_2(&point).total_cmp(&b.distance_2(&point)))
            });
            meetings += passing.len();
            (meetings <= MOST_MEETINGS).then_some(())?;
            passing.dedup_by_key(|stretch| stretch.data.0);
            passing
                .iter()
                .for_each(|stretch| self.stop_on(stretch, stretch.geom().nearest_point(&point), node));
        }
        Some(())
    }

    fn stop_at_crossings(&mut self, stretches: &[Stretch]) -> Option<()> {
        let mut meetings = 0;
        for first in stretches {
            let later = self
                .stretches
                .locate_in_envelope_intersecting(first.envelope())
                .filter(|other| other.data.0 > first.data.0);
            let crossings: Vec<_> =
                later.filter_map(|&other| Some((other, crossing(first.geom(), other.geom())?))).collect();
            meetings += crossings.len();
            (meetings <= MOST_MEETINGS).then_some(())?;
            for (second, at) in crossings {
                let node = self.node_at(at);
                [first, &second].into_iter().for_each(|stretch| self.stop_on(stretch, at, node));
            }
        }
        Some(())
    }

    fn add_spurs(&mut self, is_linked: &[bool]) -> Vec<[usize; 2]> {
        let mut is_linked = is_linked.to_vec();
        is_linked.resize(self.points.len(), true);
        self.stops.iter().flatten().for_each(|stop| is_linked[stop.node] = true);
        let mut spurs = Vec::new();
        for site in (0..is_linked.len()).filter(|&node| !is_linked[node]) {
            let nearest =
                self.points[site].and_then(|point| Some((*self.stretches.nearest_neighbor(point)?, point)));
            let Some((stretch, point)) = nearest else { continue };
            let foot = stretch.geom().nearest_point(&point);
            let node = self.node_at(foot);
            self.stop_on(&stretch, foot, node);
            spurs.push([site, node]);
        }
        spurs
    }
}

fn crossing(a: &Segment<Point>, b: &Segment<Point>) -> Option<Point> {
    let step = |from: Point, to: Point| [to[0] - from[0], to[1] - from[1]];
    let cross = |u: Point, v: Point| u[0] * v[1] - u[1] * v[0];
    let (along_a, along_b, between) = (step(a.from, a.to), step(b.from, b.to), step(a.from, b.from));
    // Parallel segments give no number in the range.
    let [on_a, on_b] = [along_b, along_a].map(|other| cross(between, other) / cross(along_a, along_b));
    [on_a, on_b]
        .iter()
        .all(|share| (0.0..=1.0).contains(share))
        .then(|| [0, 1].map(|axis| a.from[axis] + on_a * along_a[axis]))
}

/// The first two stops are the line's ends.
fn cut(index: usize, line: &Line, mut stops: Vec<Stop>, flat: &Flat) -> Vec<Piece> {
    let last = stops.remove(1);
    stops[1..].order_by(|a, b| a.along.total_cmp(&b.along));
    stops.push(last);
    stops.dedup_by_key(|stop| stop.node);
    if let [_, .., end] = &mut stops[..] {
        *end = last;
    }
    let length = flat.metres_along(&line.points);
    let piece = |two: &[Stop]| {
        let inner =
            (two[0].along.floor() as usize + 1..two[1].along.ceil() as usize).map(|place| line.points[place]);
        let mut points: Vec<_> =
            [flat.unproject(two[0].at)].into_iter().chain(inner).chain([flat.unproject(two[1].at)]).collect();
        points.dedup();
        let share = if stops.len() > 2 && length > 0.0 { flat.metres_along(&points) / length } else { 1.0 };
        Piece { line: index, ends: [two[0].node, two[1].node], points, share }
    };
    stops.windows(2).map(piece).collect()
}

#[cfg(test)]
mod tests {
    use rand::RngExt;

    use super::*;
    use crate::graph::Graph;

    /// On a small grid, lines cross, touch, overlap and double back.
    #[test]
    fn lines_that_share_a_point_are_joined_and_every_site_is_on_the_network() {
        let (flat, mut rng) = (Flat::around(Position::Plane { x: 0.0, y: 0.0 }, 1.0), crate::testing::rng(1));
        for trial in 0..300_usize {
            let mut point = || [(); 2].map(|()| f64::from(rng.random_range(0..6_u32)));
            let mut line = |bends: usize| Line {
                points: (0..2 + bends % 3).map(|_| point()).collect(),
                ends: [None; 2],
            };
            let mut lines: Vec<_> = (0..1 + trial % 5).map(&mut line).collect();
            lines.retain(|line| line.points.first() != line.points.last());
            let sites = [Some(point()), Some(point().map(|value| value + 0.3))];
            let Joined { junctions, pieces, spurs } = join(&lines, &sites, &[false; 2], &flat, 1e-3).unwrap();
            let places: Vec<_> = sites.iter().flatten().chain(&junctions).collect();
            for piece in &pieces {
                assert_ne!(piece.ends[0], piece.ends[1]);
                assert!(places[piece.ends[0]].distance_2(&piece.points[0]) < 1e-5, "trial {trial}");
                assert!(
                    places[piece.ends[1]].distance_2(piece.points.last().unwrap()) < 1e-5,
                    "trial {trial}"
                );
            }
            let graph = Graph::new(places.len(), pieces.iter().map(|piece| piece.ends).chain(spurs));
            assert!(
                lines.is_empty() || (0..2).all(|site| !graph.hops_from(site).is_empty()),
                "trial {trial}"
            );
            let part = |line: usize| {
                graph.components()[pieces.iter().find(|piece| piece.line == line).unwrap().ends[0]]
            };
            for (index, line) in lines.iter().enumerate() {
                let shares: f64 =
                    pieces.iter().filter(|piece| piece.line == index).map(|piece| piece.share).sum();
                assert!((shares - 1.0).abs() < 1e-5, "trial {trial}: {shares}");
                for (other, Line { points, .. }) in lines.iter().enumerate() {
                    assert!(
                        part(index) == part(other) || !points.iter().any(|point| line.points.contains(point)),
                        "trial {trial}"
                    );
                }
            }
        }
    }
}
