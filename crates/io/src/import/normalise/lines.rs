//! Makes links of lines on a map: joined where they meet, with the nodes snapped on.

use trunkline_core::contract::{Description, Fallback, Part, Problem, Quantity, Role, TableSpec, shorten};
use trunkline_core::geo::joining::{self, Flat, Joined, Line, Lines, MAX_MEETINGS, Piece};
use trunkline_core::geo::{METRES_PER_MILE, Position};
use trunkline_core::table::{Cell, Table};

use super::links::ends;
use super::network::{position, ruler};
use super::shapes::{self, kind_of, place, stretches_in};
use super::{neighbours, town};
use crate::formats::limits::too_large_a_network;
use crate::formats::{DistinctNames, SHAPE};
use crate::import::Question;
use crate::import::draft::Draft;
use crate::import::filters::{digs_drops, is_called};
use crate::import::units::{Dimension, Term, measure_of};
use crate::import::words::{counted, key, words};
use crate::import::working::LENGTH;

/// A line that is shorter is a slip of the mouse.
const SHORTEST_METRES: f64 = 0.01;
/// A drop is up to this much longer, so as to reach the town's network and not a stray piece of path.
const DROP_DETOUR_METRES: f64 = 100.0;
const EXISTING_WORDS: [&str; 5] = ["existing", "duct", "ducts", "conduit", "conduits"];
/// OpenStreetMap's tags for a way that is not at ground level, and the values which say that it is.
const LEVEL_TAGS: [&str; 4] = ["bridge", "tunnel", "layer", "brunnel"];
const ON_GROUND: [&str; 6] = ["", "no", "n", "f", "false", "0"];

/// The tables that lines go into.
struct Map<'a> {
    nodes: &'a TableSpec,
    links: &'a TableSpec,
    kind: Lines,
    /// For each line, the row that it is of, and its share of that, which is less than 1 if that has gaps.
    rows: Vec<(usize, f64)>,
}

/// A planner that keeps the course of its links digs along them. To any other they are cables.
pub fn join(draft: &mut Draft, planner: &Description) -> Option<()> {
    let (nodes, links) =
        (draft.description.table_for(Part::Nodes)?, draft.description.table_for(Part::Links)?);
    let kind =
        if planner.table_for(Part::Links)?.has_role(Role::Shape) { Lines::Roads } else { Lines::Cables };
    let rows = shapes::drawn_rows(draft);
    if rows.is_empty() || !(draft.is_new(nodes.name) || draft.is_new(links.name)) {
        return None;
    }
    let (mut map, ruler) = (Map { nodes, links, kind, rows: Vec::new() }, ruler(draft));
    let all_exist = map.ask_which_exist(draft, &rows);
    let positions = Vec::from_iter(
        (0..draft.table(nodes.name).len()).map(|row| position(draft.table(nodes.name), row, &ruler)),
    );
    let like = positions.iter().flatten().next().copied().unwrap_or_else(|| kind_of(draft, &rows));
    if matches!((like, kind_of(draft, &rows)), (Position::Globe { .. }, Position::Plane { .. })) {
        let message = "The lines are on a flat map that names no coordinate system, but the places are in degrees. Save the lines in WGS 84.";
        draft.report(Problem::in_table(links.name, message));
        return None;
    }
    let first = stretches_in(draft.table(links.name).cell(rows[0], SHAPE))[0][0];
    let flat = Flat::around(like.like(first), ruler.in_miles(1.0) * METRES_PER_MILE);
    let (lines, is_linked) = (map.lines(draft, &rows, &flat), map.linked_nodes(draft));
    let is_joined = lines.iter().all(|line| !line.ends.contains(&None)) && !is_linked.contains(&false);
    if is_joined && kind == Lines::Roads && lines.len() == rows.len() {
        let table = draft.table_mut(links.name);
        lines
            .iter()
            .zip(rows)
            .filter(|(line, _)| line.is_whole)
            .for_each(|(_, row)| table.set(row, SHAPE, Cell::Empty));
        return None;
    }
    let near = joining::usual_nearness(&lines, &flat);
    let points: Vec<_> = positions.iter().map(|position| position.map(Position::point)).collect();
    let detour = if digs_drops(planner) { DROP_DETOUR_METRES } else { 0.0 };
    let joined =
        joining::join(&lines, kind, &points, &is_linked, &flat, [near, detour]).map_err(|meetings| {
            let message = too_large_a_network(meetings, "places where lines meet", MAX_MEETINGS).message;
            draft.report(Problem::in_table(links.name, message));
        });
    let joined = joined.ok()?;
    if !is_joined {
        let message = format!(
            "The {} became {}, joined {}. That added {}.",
            counted(rows.len(), "line"),
            counted(joined.pieces.len(), if kind == Lines::Roads { "edge" } else { "link" }),
            if kind == Lines::Roads {
                format!("wherever they come within {near:.1} m, but at bridges and tunnels")
            } else {
                "at the places and the ends that they touch".to_owned()
            },
            counted(joined.junctions.len(), "junction")
        );
        draft.note(Problem::in_table(links.name, message));
    }
    map.add_junctions(draft, &joined, like);
    map.add_links(draft, &rows, &lines, joined, &flat);
    if kind == Lines::Roads
        && (all_exist || !digs_drops(planner))
        && map.asks_for_more_links(draft, all_exist)
    {
        let sites = positions.into_iter().enumerate().filter_map(|(row, position)| Some((row, position?)));
        let is_like = |position: &Position| like.like(position.point()) == *position;
        neighbours::join(draft, nodes, links, sites.filter(|(_, position)| is_like(position)));
    }
    Some(())
}

/// GDAL gathers the tags that have no column of their own in one, as `"bridge"=>"yes"`.
pub fn is_off_ground(table: &Table, row: usize) -> bool {
    let says_so =
        |tag: &str, value: &str| LEVEL_TAGS.contains(&tag) && !ON_GROUND.contains(&key(value).as_str());
    table.row(row).any(|(column, cell)| match key(column).as_str() {
        "othertags" => cell
            .to_string()
            .split(',')
            .filter_map(|tag| tag.split_once("=>"))
            .any(|(tag, value)| says_so(&key(tag), value)),
        // In CAD a layer is a name, and no level.
        "layer" => cell.to_string().trim().parse::<i32>().is_ok_and(|level| level != 0 && level.abs() <= 5),
        tag => LEVEL_TAGS.contains(&tag) && says_so(tag, &cell.to_string()),
    })
}

impl Map<'_> {
    /// For each sheet of lines that does not say. Returns whether all of these rows exist.
    fn ask_which_exist(&self, draft: &mut Draft, rows: &[usize]) -> bool {
        let (name, Some(field)) = (self.links.name, self.links.column_for(Role::Existing)) else {
            return false;
        };
        for index in 0..draft.sheets.len() {
            let (taken, sheet) = (&draft.sheets[index], &draft.sheets[index].frame.sheet);
            let own: Vec<_> =
                rows.iter().copied().filter(|&row| draft.sheet_of(name, row) == Some(index)).collect();
            if own.is_empty() || taken.columns.iter().any(|column| column == field.name) {
                continue;
            }
            let title =
                sheet.name.clone().filter(|name| name != "lines").unwrap_or_else(|| sheet.file.clone());
            let is_likely = words(&title).iter().any(|word| EXISTING_WORDS.contains(&word.as_str()));
            if !is_likely && digs_drops(draft.description) && is_called(sheet, "streets roads") {
                continue;
            }
            let mut replies = [("no", "No, it must be dug"), ("yes", "Yes, it exists")];
            replies.rotate_left(usize::from(is_likely));
            let question = Question::new(
                format!("existing:{title}"),
                format!("Is there conduit along the lines of {title}?"),
                replies,
            );
            let answer = draft.ask(if is_likely { question } else { question.offered() });
            if replies[answer].0 == "yes" {
                own.into_iter().for_each(|row| draft.set(name, row, field.name, true.into()));
            }
        }
        rows.iter().all(|&row| *draft.table(name).cell(row, field.name) == Cell::Flag(true))
    }

    /// Ducts alone would leave nowhere to dig.
    fn asks_for_more_links(&self, draft: &mut Draft, is_likely: bool) -> bool {
        let mut replies = [("no", "No, only along the lines"), ("yes", "Yes, between neighbours too")];
        replies.rotate_left(usize::from(is_likely));
        let question = Question::new(
            "across".to_owned(),
            "May links also run straight across country?".to_owned(),
            replies,
        );
        draft.is_new(self.links.name)
            && replies[draft.ask(if is_likely { question } else { question.offered() })].0 == "yes"
    }

    /// A line that names its ends is one link if it is a cable, or if it is straight.
    fn lines(&mut self, draft: &Draft, rows: &[usize], flat: &Flat) -> Vec<Line> {
        let (ids, table, mut lines) =
            (draft.rows_by_id(self.nodes.name), draft.table(self.links.name), Vec::new());
        for &row in rows {
            let (mut stretches, names) = (stretches_in(table.cell(row, SHAPE)), ends(table, row));
            let is_named = names.iter().all(|name| !name.is_empty());
            if is_named {
                stretches = vec![stretches.concat()];
            }
            let (whole, is_off_ground) = (
                stretches.iter().map(|points| flat.metres_along(points)).sum::<f64>(),
                is_off_ground(table, row),
            );
            for points in stretches
                .into_iter()
                .filter(|points| is_named || flat.metres_along(points) >= SHORTEST_METRES)
            {
                self.rows.push((row, if is_named { 1.0 } else { flat.metres_along(&points) / whole }));
                let ends = names.each_ref().map(|id| ids.get(id).copied());
                let is_whole =
                    is_named && (self.kind == Lines::Cables || points.len() == 2 && !ends.contains(&None));
                lines.push(Line { points, ends, is_off_ground, is_whole });
            }
        }
        lines
    }

    /// By node: whether some link names it.
    fn linked_nodes(&self, draft: &Draft) -> Vec<bool> {
        let (ids, table) = (draft.rows_by_id(self.nodes.name), draft.table(self.links.name));
        let mut is_linked = vec![false; draft.table(self.nodes.name).len()];
        (0..table.len())
            .flat_map(|row| ends(table, row))
            .filter_map(|id| ids.get(&id))
            .for_each(|&node| is_linked[node] = true);
        is_linked
    }

    /// One at the end of a line has the name that the line gives that end.
    fn add_junctions(&self, draft: &mut Draft, joined: &Joined, like: Position) {
        let role = draft.description.fallbacks.iter().find_map(|fallback| match *fallback {
            Fallback::Junctions { column, value } => Some((column, value)),
            _ => None,
        });
        let (sites, mut given) =
            (draft.table(self.nodes.name).len(), vec![String::new(); joined.junctions.len()]);
        for (&(row, _), nodes) in self.rows.iter().zip(&joined.ends) {
            let named = nodes
                .iter()
                .zip(ends(draft.table(self.links.name), row))
                .filter(|(_, name)| !name.is_empty());
            named
                .filter_map(|(node, name)| Some((node.checked_sub(sites)?, name)))
                .for_each(|(junction, name)| given[junction] = name);
        }
        let mut names = DistinctNames::default();
        draft.rows_by_id(self.nodes.name).keys().for_each(|id| _ = names.claim(id));
        for ((number, &point), name) in (1..).zip(&joined.junctions).zip(given) {
            let (row, name) = (
                draft.add_row(self.nodes.name),
                if name.is_empty() { format!("Junction {number}") } else { name },
            );
            draft.set(self.nodes.name, row, "id", names.claim(&name).into());
            place(draft, self.nodes.name, row, like.like(point));
            role.into_iter()
                .for_each(|(column, value)| draft.set(self.nodes.name, row, column, value.into()));
        }
    }

    /// The pieces take the place of the `drawn` rows.
    fn add_links(
        &self,
        draft: &mut Draft,
        drawn: &[usize],
        lines: &[Line],
        Joined { pieces, spurs, .. }: Joined,
        flat: &Flat,
    ) {
        let name = self.links.name;
        let mut is_kept = vec![true; draft.table(name).len()];
        drawn.iter().for_each(|&row| is_kept[row] = false);
        let mut names = DistinctNames::default();
        (0..is_kept.len()).filter(|&row| is_kept[row]).for_each(|row| _ = names.claim(&draft.id(name, row)));
        for piece in &pieces {
            let row = self.add_piece(draft, piece, &mut names);
            let is_plain = lines[piece.line].is_whole && piece.points.len() <= 2;
            draft.table_mut(name).set(
                row,
                SHAPE,
                if is_plain { Cell::Empty } else { piece.points.concat().into() },
            );
            // The planner would measure the straight line between the ends.
            if self.kind == Lines::Cables
                && piece.points.len() > 2
                && draft.table(name).cell(row, LENGTH).is_empty()
            {
                let unit = draft.units.length.get_or_insert(Term::KILOMETRE).size;
                draft.table_mut(name).set(
                    row,
                    LENGTH,
                    shorten(flat.metres_along(&piece.points).round() / unit, f64::round).into(),
                );
            }
        }
        is_kept.resize(draft.table(name).len(), true);
        draft.retain_rows(name, &is_kept);
        let (first, sites) = (draft.table(name).len(), Vec::from_iter(spurs.iter().map(|spur| spur[0])));
        neighbours::add_links(draft, self.nodes, self.links, spurs, "lead from a place to the nearest line");
        town::mark_drops(draft, first, &sites);
    }

    /// It has the cells of its line's row, and its share of that one's length, delay and costs.
    fn add_piece(&self, draft: &mut Draft, piece: &Piece, names: &mut DistinctNames) -> usize {
        let (name, (whole, share)) = (self.links.name, self.rows[piece.line]);
        let (row, share, id) = (draft.copy_row(name, whole), share * piece.share, draft.id(name, whole));
        for field in self.links.columns.iter().filter(|_| share < 1.0) {
            let adds_up = matches!(field.unit.quantity, Quantity::Length | Quantity::Money)
                || measure_of(field).above(Dimension::Time).is_some();
            let amount = draft.table(name).cell(row, field.name).as_number();
            if let Some(amount) =
                amount.filter(|_| adds_up && draft.deferred(name, whole, field.name).is_none())
            {
                draft.table_mut(name).set(row, field.name, shorten(amount * share, f64::round).into());
            }
        }
        let ends = piece.ends.map(|node| draft.id(self.nodes.name, node));
        let table = draft.table_mut(name);
        ["from", "to"].into_iter().zip(ends).for_each(|(column, id)| table.set(row, column, id.into()));
        // The parts of a cable are named after their own ends.
        if self.kind == Lines::Cables && share < 1.0 && !id.is_empty() {
            table.set(row, "id", Cell::Empty);
            table.set(row, "part_of", id.into());
        } else if !id.is_empty() {
            table.set(row, "id", names.claim(&id).into());
        }
        row
    }
}
