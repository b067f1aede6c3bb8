//! Turns lines on a map into a network: they are cut where they cross or touch, and where a site lies on them.

use petgraph::unionfind::UnionFind;
use rstar::primitives::{GeomWithData, Line as Segment};
use rstar::{PointDistance, RTree, RTreeObject};
use trunkline_run::order::Order;

use super::{EARTH_RADIUS_MILES, METRES_PER_MILE, Position, Ruler};

pub const MAX_MEETINGS: usize = 500_000;
/// A cable ends at a site, or passes one that has no other, within this share of its span. Such maps are drawn by eye.
const CABLE_SNAP_SHARE: f64 = 0.02;
/// Two lines share a vertex if theirs are this close.
const SAME_VERTEX_METRES: f64 = 0.05;

#[derive(Clone, Copy, PartialEq)]
pub enum Lines {
    /// They join wherever they cross, and a site beside them gets a spur.
    Roads,
    /// They join only at sites, and where one ends on another.
    Cables,
}

/// `[lon, lat]`, or `[x, y]`.
type Point = [f64; 2];

/// Nodes are numbered through the sites, and then the junctions.
pub struct Line {
    /// At least two.
    pub points: Vec<Point>,
    /// The nodes that it is known to end at.
    pub ends: [Option<usize>; 2],
    /// A bridge or a tunnel, which meets other lines only at its vertices.
    pub is_off_ground: bool,
    /// It is one link, whatever it passes.
    pub is_whole: bool,
}

pub struct Joined {
    pub junctions: Vec<Point>,
    pub pieces: Vec<Piece>,
    /// From each site that lay on no line to the nearest point of one.
    pub spurs: Vec<[usize; 2]>,
    /// By line.
    pub ends: Vec<[usize; 2]>,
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
        const MIN_WIDTH: f64 = 0.01;
        let degree = (EARTH_RADIUS_MILES * METRES_PER_MILE).to_radians();
        let metres = match origin {
            Position::Globe { lat, .. } => [degree * libm::cos(lat.to_radians()).max(MIN_WIDTH), degree],
            Position::Plane { .. } => [metres_per_unit; 2],
        };
        Self { origin: origin.point(), metres, is_globe: matches!(origin, Position::Globe { .. }) }
    }

    pub fn metres_along(&self, points: &[Point]) -> f64 {
        let kind = if self.is_globe {
            Position::Globe { lat: 0.0, lon: 0.0 }
        } else {
            Position::Plane { x: 0.0, y: 0.0 }
        };
        let length =
            Ruler::new("m", EARTH_RADIUS_MILES).length_along(points.iter().map(|&point| kind.like(point)));
        if self.is_globe { length } else { length * self.metres[0] }
    }

    pub fn project(&self, [x, y]: Point) -> Point {
        [self.short_way(x - self.origin[0]) * self.metres[0], (y - self.origin[1]) * self.metres[1]]
    }

    /// `None` for one of no length, or one across the far side of the globe, which would seem to span the map.
    fn segment(&self, from: Point, to: Point) -> Option<Segment<Point>> {
        let segment = Segment::new(self.project(from), self.project(to));
        let wraps = self.is_globe && (segment.from[0] - segment.to[0]).abs() > 180.0 * self.metres[0];
        (segment.length_2() > 0.0 && !wraps).then_some(segment)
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
struct Joiner<'a> {
    lines: &'a [Line],
    kind: Lines,
    near: f64,
    site_count: usize,
    stretches: RTree<Stretch>,
    /// By node. A site may have none.
    points: Vec<Option<Point>>,
    nodes: RTree<GeomWithData<Point, usize>>,
    /// By line.
    stops: Vec<Vec<Stop>>,
}

/// How near things must come to meet, in metres: a small share of a typical line's length.
pub fn usual_nearness(lines: &[Line], flat: &Flat) -> f64 {
    const SHARE: f64 = 0.005;
    const MAX_METRES: f64 = 250.0;
    let mut lengths = Vec::from_iter(lines.iter().map(|line| flat.metres_along(&line.points)));
    lengths.order_by(f64::total_cmp);
    lengths.get(lengths.len() / 2).map_or(0.0, |median| (SHARE * median).min(MAX_METRES))
}

/// Things within `near` metres of each other meet. A site that `is_linked` needs no spur. A spur is up to
/// `detour` metres longer than it need be, if it then leads to the largest joined part of the lines.
/// The error is an estimate of the meetings, once their number is past [`MAX_MEETINGS`].
pub fn join(
    lines: &[Line],
    kind: Lines,
    sites: &[Option<Point>],
    is_linked: &[bool],
    flat: &Flat,
    [near, detour]: [f64; 2],
) -> Result<Joined, usize> {
    let stretches = lines.iter().enumerate().filter(|(_, line)| !line.is_whole).flat_map(
        |(line, Line { points, .. })| {
            let segments = points.windows(2).map(|step| flat.segment(step[0], step[1]));
            segments
                .enumerate()
                .filter_map(move |(place, segment)| Some(Stretch::new(segment?, (line, place))))
        },
    );
    let stretches: Vec<_> = stretches.collect();
    let points: Vec<_> = sites.iter().map(|site| site.map(|point| flat.project(point))).collect();
    let placed = points.iter().enumerate().filter_map(|(node, &point)| Some(GeomWithData::new(point?, node)));
    let (nodes, stops) = (RTree::bulk_load(placed.collect()), vec![Vec::new(); lines.len()]);
    let tree = RTree::bulk_load(stretches.clone());
    let mut joiner =
        Joiner { lines, kind, near, site_count: sites.len(), stretches: tree, points, nodes, stops };

    for (index, line) in lines.iter().enumerate() {
        let places = [0, line.points.len() - 1];
        let reach = joiner.reach(places.map(|place| flat.project(line.points[place])));
        for (end, place) in line.ends.into_iter().zip(places) {
            let at = flat.project(line.points[place]);
            let node = end.unwrap_or_else(|| joiner.node_at(at, reach));
            joiner.stops[index].push(Stop { along: place as f64, at, node });
        }
    }
    let ends = joiner.stops.iter().map(|stops| [stops[0].node, stops[1].node]).collect();
    joiner.stop_at_nodes(is_linked)?;
    if kind == Lines::Roads {
        joiner.stop_at_crossings(&stretches)?;
    }
    let spurs = joiner.attach_sites(is_linked, detour);
    if kind == Lines::Cables {
        joiner.attach_loose_ends();
    }
    let pieces = lines
        .iter()
        .zip(joiner.stops)
        .enumerate()
        .flat_map(|(index, (line, stops))| cut(index, line, stops, flat));
    let junctions = joiner.points[sites.len()..].iter().flatten().map(|&point| flat.unproject(point));
    Ok(Joined { pieces: pieces.collect(), junctions: junctions.collect(), spurs, ends })
}

impl Joiner<'_> {
    /// How far from a line with these ends a site may be drawn, and still be on it.
    fn reach(&self, [from, to]: [Point; 2]) -> f64 {
        if self.kind == Lines::Roads {
            self.near
        } else {
            self.near.max(CABLE_SNAP_SHARE * from.distance_2(&to).sqrt())
        }
    }

    /// The nearest, or else a new junction.
    fn node_at(&mut self, point: Point, reach: f64) -> usize {
        if let Some(node) =
            self.nodes.nearest_neighbor(point).filter(|node| node.distance_2(&point) <= reach * reach)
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

    fn is_on_ground_at(&self, stretch: &Stretch, point: Point) -> bool {
        !self.lines[stretch.data.0].is_off_ground || self.is_vertex(stretch, point)
    }

    fn is_vertex(&self, stretch: &Stretch, point: Point) -> bool {
        [stretch.geom().from, stretch.geom().to]
            .iter()
            .any(|vertex| vertex.distance_2(&point).sqrt() <= SAME_VERTEX_METRES)
    }

    /// A cable does not stop at the neighbours of its own ends. And one that is drawn straight from site to site
    /// shows no route, so what it passes is on it only if that would be cut off otherwise.
    fn passes_by(
        &self,
        line: usize,
        node: usize,
        point: Point,
        parts: &UnionFind<usize>,
        is_linked: &[bool],
    ) -> bool {
        let ends = &self.stops[line][..2];
        let is_schematic =
            self.lines[line].points.len() == 2 && ends.iter().all(|end| end.node < self.site_count);
        let is_joined = parts.equiv(node, ends[0].node) || is_linked.get(node) == Some(&true);
        self.kind == Lines::Cables
            && is_joined
            && (is_schematic || ends.iter().any(|end| end.at.distance_2(&point).sqrt() <= self.near))
    }

    /// Each line stops once at each site or line's end that it passes.
    fn stop_at_nodes(&mut self, is_linked: &[bool]) -> Result<(), usize> {
        let (mut meetings, mut parts) = (0, UnionFind::new(self.points.len()));
        self.stops.iter().for_each(|ends| _ = parts.union(ends[0].node, ends[1].node));
        for node in 0..self.points.len() {
            let Some(point) = self.points[node] else { continue };
            let mut passing: Vec<_> =
                self.stretches.locate_within_distance(point, self.near * self.near).copied().collect();
            meetings += passing.len();
            if meetings > MAX_MEETINGS {
                return Err(meetings.saturating_mul(self.points.len()) / (node + 1));
            }
            passing.retain(|stretch| {
                self.is_on_ground_at(stretch, point)
                    && !self.passes_by(stretch.data.0, node, point, &parts, is_linked)
            });
            passing.order_by(|a, b| {
                a.data.0.cmp(&b.data.0).then(a.distance_2(&point).total_cmp(&b.distance_2(&point)))
            });
            passing.dedup_by_key(|stretch| stretch.data.0);
            passing
                .iter()
                .for_each(|stretch| self.stop_on(stretch, stretch.geom().nearest_point(&point), node));
        }
        Ok(())
    }

    fn stop_at_crossings(&mut self, stretches: &[Stretch]) -> Result<(), usize> {
        let mut meetings = 0;
        for (done, first) in (1..).zip(stretches) {
            let later = self
                .stretches
                .locate_in_envelope_intersecting(first.envelope())
                .filter(|other| other.data.0 > first.data.0);
            let crossings: Vec<_> =
                later.filter_map(|&other| Some((other, crossing(first.geom(), other.geom())?))).collect();
            meetings += crossings.len();
            if meetings > MAX_MEETINGS {
                return Err(meetings.saturating_mul(stretches.len()) / done);
            }
            for (second, at) in crossings {
                let both = [first, &second];
                let is_level = both.iter().all(|stretch| !self.lines[stretch.data.0].is_off_ground);
                if is_level || both.iter().all(|stretch| self.is_vertex(stretch, at)) {
                    let node = self.node_at(at, self.near);
                    both.into_iter().for_each(|stretch| self.stop_on(stretch, at, node));
                }
            }
        }
        Ok(())
    }

    /// By line: whether it is in the joined part that has the most lines.
    fn largest_part(&self) -> Vec<bool> {
        let (mut parts, mut sizes) = (UnionFind::new(self.points.len()), vec![0; self.points.len()]);
        for stops in &self.stops {
            stops.iter().for_each(|stop| _ = parts.union(stops[0].node, stop.node));
        }
        let of_lines = Vec::from_iter(self.stops.iter().map(|stops| parts.find_mut(stops[0].node)));
        of_lines.iter().for_each(|&part| sizes[part] += 1);
        let largest = of_lines.iter().rev().max_by_key(|&&part| sizes[part]);
        of_lines.iter().map(|part| Some(part) == largest).collect()
    }

    /// Returns the spurs.
    fn attach_sites(&mut self, is_linked: &[bool], detour: f64) -> Vec<[usize; 2]> {
        /// Bounds the search among many stray lines.
        const MAX_TRIED: usize = 200;
        let is_main = self.largest_part();
        let mut is_linked = is_linked.to_vec();
        is_linked.resize(self.points.len(), true);
        self.stops.iter().flatten().for_each(|stop| is_linked[stop.node] = true);
        let mut spurs = Vec::new();
        for site in (0..is_linked.len()).filter(|&node| !is_linked[node]) {
            let Some(point) = self.points[site] else { continue };
            let mut on_ground = self
                .stretches
                .nearest_neighbor_iter(point)
                .filter(|stretch| !self.lines[stretch.data.0].is_off_ground);
            let on_ground = on_ground.next().map(|nearest| {
                let furthest = nearest.distance_2(&point).sqrt() + detour;
                let others =
                    on_ground.take(MAX_TRIED).take_while(|other| other.distance_2(&point).sqrt() < furthest);
                [nearest].into_iter().chain(others).find(|stretch| is_main[stretch.data.0]).unwrap_or(nearest)
            });
            let Some(&stretch) = on_ground.or_else(|| self.stretches.nearest_neighbor(point)) else {
                continue;
            };
            let (foot, ends) = (stretch.geom().nearest_point(&point), &self.stops[stretch.data.0]);
            if self.kind == Lines::Roads {
                let node = self.node_at(foot, self.near);
                self.stop_on(&stretch, foot, node);
                spurs.push([site, node]);
            } else if foot.distance_2(&point).sqrt() <= self.reach([ends[0].at, ends[1].at]) {
                self.stop_on(&stretch, foot, site);
            }
        }
        spurs
    }

    /// A branch that stops just short of another cable ends on it.
    fn attach_loose_ends(&mut self) {
        let mut stops_at = vec![0; self.points.len()];
        self.stops.iter().flatten().for_each(|stop| stops_at[stop.node] += 1);
        for line in 0..self.lines.len() {
            let ends = [self.stops[line][0], self.stops[line][1]];
            let reach = self.reach(ends.map(|end| end.at));
            for Stop { at, node, .. } in ends
                .into_iter()
                .filter(|end| end.node >= self.site_count && stops_at[end.node] == 1)
                .collect::<Vec<_>>()
            {
                let nearest =
                    self.stretches.nearest_neighbor_iter(at).find(|stretch| stretch.data.0 != line).copied();
                if let Some(stretch) = nearest.filter(|stretch| stretch.distance_2(&at).sqrt() <= reach) {
                    self.stop_on(&stretch, stretch.geom().nearest_point(&at), node);
                }
            }
        }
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
        let (flat, mut rng) =
            (Flat::around(Position::Plane { x: 0.0, y: 0.0 }, 1.0), trunkline_run::seeded(1));
        for trial in 0..300_usize {
            let mut point = || [(); 2].map(|()| f64::from(rng.random_range(0..6_u32)));
            let mut line = |bends: usize| Line {
                points: (0..2 + bends % 3).map(|_| point()).collect(),
                ends: [None; 2],
                is_off_ground: false,
                is_whole: false,
            };
            let mut lines: Vec<_> = (0..1 + trial % 5).map(&mut line).collect();
            lines.retain(|line| line.points.first() != line.points.last());
            let sites = [Some(point()), Some(point().map(|value| value + 0.3))];
            let Joined { junctions, pieces, spurs, .. } =
                join(&lines, Lines::Roads, &sites, &[false; 2], &flat, [1e-3, 0.0]).unwrap();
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
