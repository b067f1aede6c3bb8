//! Distances along roads or ducts. Each place joins the nearest line by a straight spur.

use std::collections::HashMap;

use trunkline_core::contract::{Input, MAX_NAMED, Problem, Record, commonest, listed, over_limit};
use trunkline_core::geo::joining::{self, Flat, Line, Lines, MAX_MEETINGS};
use trunkline_core::geo::{METRES_PER_MILE, Position, are_degrees};
use trunkline_core::graph::{Graph, ShortestPaths};

/// A spur is up to this much longer, so as to reach the network and not a stray piece of road.
const DETOUR_METRES: f64 = 100.0;

pub struct Roads {
    /// Of the plan's rows.
    pub count: usize,
    graph: Graph,
    /// By edge, in the plan's unit.
    lengths: Vec<f64>,
    /// By site. One without a position has none.
    site_nodes: Vec<Option<usize>>,
    /// By node, for the first few. The others are junctions.
    areas_at: Vec<Vec<usize>>,
}

impl Roads {
    /// `None` for a plan that has none.
    pub fn read(input: &Input, areas: &[Record], sites: &[Record]) -> Result<Option<Self>, Vec<Problem>> {
        let (ruler, rows) = (input.ruler(), input.rows("roads"));
        let first = areas.iter().chain(sites).find_map(|row| row.position(&ruler));
        let Some(like) = first.filter(|_| !rows.is_empty()) else { return Ok(None) };
        let lines = read_lines(&rows, like)?;
        // Places on one spot are one node, so that a site is no distance from the area that it stands in.
        let (mut spots, mut nodes) = (Vec::new(), HashMap::new());
        let mut node_of = |row: &Record| {
            let point = row.position(&ruler)?.point();
            Some(*nodes.entry(point.map(f64::to_bits)).or_insert_with(|| {
                spots.push(Some(point));
                spots.len() - 1
            }))
        };
        let [area_nodes, site_nodes] =
            [areas, sites].map(|rows| Vec::from_iter(rows.iter().map(&mut node_of)));
        let flat = Flat::around(like, ruler.in_miles(1.0) * METRES_PER_MILE);
        let tolerances = [joining::usual_nearness(&lines, &flat), DETOUR_METRES];
        let joined =
            joining::join(&lines, Lines::Roads, &spots, &vec![false; spots.len()], &flat, tolerances)
                .map_err(|meetings| {
                    let message = over_limit(
                        meetings,
                        "places where roads meet",
                        MAX_MEETINGS,
                        "Leave out the minor roads.",
                    );
                    vec![Problem::in_table("roads", message)]
                })?;

        let points = Vec::from_iter(spots.iter().flatten().chain(&joined.junctions));
        let along = |points: &[[f64; 2]]| ruler.length_along(points.iter().map(|&point| like.like(point)));
        let pieces = joined.pieces.iter().map(|piece| (piece.ends, along(&piece.points)));
        let spurs = joined.spurs.iter().map(|&ends| (ends, along(&ends.map(|node| *points[node]))));
        let (ends, lengths): (Vec<_>, _) = pieces.chain(spurs).unzip();
        let (graph, mut areas_at) = (Graph::new(points.len(), ends), vec![Vec::new(); spots.len()]);
        for (area, node) in area_nodes.iter().enumerate() {
            node.iter().for_each(|&node| areas_at[node].push(area));
        }
        warn_of_islands(
            input,
            &graph,
            areas.iter().zip(area_nodes).filter_map(|(row, node)| Some((row, node?))),
        );
        Ok(Some(Self { count: rows.len(), graph, lengths, site_nodes, areas_at }))
    }

    /// The areas that are at most `limit` from a site, each with its distance.
    pub fn areas_within(&self, site: usize, limit: f64) -> Vec<(usize, f64)> {
        let (mut tree, mut found) = (ShortestPaths::new(&self.graph), Vec::new());
        let visit = |node: usize, distance: f64| {
            let areas = self.areas_at.get(node).filter(|_| distance <= limit);
            found.extend(areas.into_iter().flatten().map(|&area| (area, distance)));
            distance > limit
        };
        tree.grow_from_all_until(self.site_nodes[site], |hop| self.lengths[hop.edge], visit);
        found
    }
}

fn read_lines(rows: &[Record], like: Position) -> Result<Vec<Line>, Vec<Problem>> {
    let fault = |row: &Record| {
        let numbers = row.numbers("shape").len();
        let message = if numbers < 4 || numbers % 2 == 1 {
            "A road has at least two points, and each point has two numbers."
        } else if matches!(like, Position::Globe { .. }) && !are_degrees(row.points("shape").into_iter()) {
            "The places are in degrees, but these points are not. Give each as its longitude and then its latitude."
        } else {
            return None;
        };
        Some(row.problem("shape", message))
    };
    let problems = Vec::from_iter(rows.iter().filter_map(fault).take(MAX_NAMED));
    let line = |row: &Record| Line {
        points: row.points("shape"),
        ends: [None; 2],
        is_off_ground: row.flag("off_ground"),
        is_whole: false,
    };
    if problems.is_empty() { Ok(rows.iter().map(line).collect()) } else { Err(problems) }
}

/// A gap in the drawing would otherwise pass for a lack of reach.
fn warn_of_islands<'a>(
    input: &Input,
    graph: &Graph,
    areas: impl Iterator<Item = (&'a Record<'a>, usize)> + Clone,
) {
    let parts = graph.components();
    let main = commonest(areas.clone().map(|(_, node)| parts[node]));
    let apart = Vec::from_iter(areas.filter(|&(_, node)| Some(parts[node]) != main).map(|(row, _)| row.id()));
    if !apart.is_empty() {
        let message =
            format!("The roads that are nearest to these areas do not join the others: {}.", listed(&apart));
        input.warn(Problem::in_table("roads", message));
    }
}
