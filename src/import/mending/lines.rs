//! Makes links of lines on a map: joined where they meet, with the nodes snapped on.

use super::lengths::{median, position};
use super::links::ends;
use super::network::{points_in, ruler};
use super::{neighbours, prices};
use crate::contract::{Fallback, Part, Problem, Quantity, Role, TableSpec, shorten};
use crate::formats::DistinctNames;
use crate::geo::joining::{self, Flat, Joined, Line, MOST_MEETINGS, Piece};
use crate::geo::{METRES_PER_MILE, Position};
use crate::import::Question;
use crate::import::draft::Draft;
use crate::import::words::{counted, words};
use crate::table::Cell;

/// Things meet if they are this share of a typical line's length apart, and at most so many metres.
const NEAR_SHARE: f64 = 0.005;
const MOST_NEAR_METRES: f64 = 250.0;
const EXISTING_WORDS: [&str; 5] = ["existing", "duct", "ducts", "conduit", "conduits"];

/// The tables that lines go into.
struct Map<'a> {
    nodes: &'a TableSpec,
    links: &'a TableSpec,
    shape: &'static str,
}

pub fn join(draft: &mut Draft) -> Option<()> {
    let (nodes, links) =
        (draft.description.table_for(Part::Nodes)?, draft.description.table_for(Part::Links)?);
    let map = Map { nodes, links, shape: links.column_for(Role::Shape)?.name };
    let table = draft.table(links.name);
    let rows: Vec<_> =
        (0..table.len()).filter(|&row| points_in(table.cell(row, map.shape)).len() > 1).collect();
    if rows.is_empty() || !(draft.is_new(nodes.name) || draft.is_new(links.name)) {
        return None;
    }
    let all_exist = map.ask_which_exist(draft, &rows);
    let lines = map.lines(draft, &rows);
    let ruler = ruler(draft);
    let positions: Vec<_> = (0..draft.table(nodes.name).len())
        .map(|row| position(draft.table(nodes.name), row, &ruler))
        .collect();
    let is_linked = map.linked_nodes(draft);
    if lines.iter().all(|line| !line.ends.contains(&None)) && !is_linked.contains(&false) {
        return None;
    }
    let like = positions.iter().flatten().next().copied().unwrap_or_else(|| kind_of(&lines));
    let flat = Flat::around(like.like(lines[0].points[0]), ruler.in_miles(1.0) * METRES_PER_MILE);
    let near = median(lines.iter().map(|line| NEAR_SHARE * flat.metres_along(&line.points)).collect())?
        .min(MOST_NEAR_METRES);
    let points: Vec<_> = positions.iter().map(|position| position.map(Position::point)).collect();
    let Some(joined) = joining::join(&lines, &points, &is_linked, &flat, near) else {
        draft.report(Problem::in_table(
            links.name,
            format!("The lines meet more than {MOST_MEETINGS} times."),
        ));
        return None;
    };
    let message = format!(
        "The {} became {}, joined wherever they come within {near:.1} m. That added {}.",
        counted(lines.len(), "line"),
        counted(joined.pieces.len(), "edge"),
        counted(joined.junctions.len(), "junction")
    );
    draft.note(Problem::in_table(links.name, message));
    map.write(draft, &rows, joined, like);
    if map.asks_for_more_links(draft, all_exist) {
        let sites = positions.into_iter().enumerate().filter_map(|(row, position)| Some((row, position?)));
        let is_like = |position: &Position| like.like(position.point()) == *position;
        neighbours::join(draft, nodes, links, sites.filter(|(_, position)| is_like(position)));
    }
    Some(())
}

/// With no node to tell, coordinates in the range of degrees are degrees.
fn kind_of(lines: &[Line]) -> Position {
    let are_degrees =
        lines.iter().flat_map(|line| &line.points).all(|[lon, lat]| lon.abs() <= 360.0 && lat.abs() <= 90.0);
    if are_degrees { Position::Globe { lat: 0.0, lon: 0.0 } } else { Position::Plane { x: 0.0, y: 0.0 } }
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
            let mut replies = [("no", "No, it must be dug"), ("yes", "Yes, it exists")];
            replies.rotate_left(usize::from(is_likely));
            let question = Question::new(
                format!("existing:{title}"),
                format!("Is there conduit along the lines of {title}?"),
                replies,
            );
            let answer = draft.ask(if is_likely { question } else { question.offered() });
            if answer.is_some_and(|reply| replies[reply].0 == "yes") {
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
            && draft
                .ask(if is_likely { question } else { question.offered() })
                .is_some_and(|reply| replies[reply].0 == "yes")
    }

    /// A flat map's lines come in metres. A named end that has no position takes the line's.
    fn lines(&self, draft: &mut Draft, rows: &[usize]) -> Vec<Line> {
        let (ids, ruler) = (draft.rows_by_id(self.nodes.name), ruler(draft));
        let line = |&row: &usize| {
            let table = draft.table(self.links.name);
            Line {
                points: points_in(table.cell(row, self.shape)),
                ends: ends(table, row).map(|id| ids.get(&id).copied()),
            }
        };
        let mut lines: Vec<_> = rows.iter().map(line).collect();
        let like = kind_of(&lines);
        for (line, &row) in lines.iter_mut().zip(rows) {
            let is_drawn = draft
                .sheet_of(self.links.name, row)
                .is_some_and(|sheet| draft.sheets[sheet].frame.sheet.records.is_some());
            if is_drawn && matches!(like, Position::Plane { .. }) && draft.units.length.is_some() {
                line.points
                    .iter_mut()
                    .flatten()
                    .for_each(|value| *value /= ruler.in_miles(1.0) * METRES_PER_MILE);
                draft.table_mut(self.links.name).set(row, self.shape, line.points.concat().into());
            }
            for (node, point) in
                line.ends.into_iter().zip([line.points[0], line.points[line.points.len() - 1]])
            {
                if let Some(node) =
                    node.filter(|&node| position(draft.table(self.nodes.name), node, &ruler).is_none())
                {
                    self.place(draft, node, like.like(point));
                }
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

    fn place(&self, draft: &mut Draft, node: usize, position: Position) {
        let columns = if matches!(position, Position::Globe { .. }) { ["lon", "lat"] } else { ["x", "y"] };
        for (column, value) in columns.into_iter().zip(position.point()) {
            draft.set(self.nodes.name, node, column, value.into());
        }
    }

    fn write(
        &self,
        draft: &mut Draft,
        rows: &[usize],
        Joined { junctions, pieces, spurs }: Joined,
        like: Position,
    ) {
        let role = draft.description.fallbacks.iter().find_map(|fallback| match *fallback {
            Fallback::Junctions { column, value } => Some((column, value)),
            _ => None,
        });
        let mut names = DistinctNames::default();
        draft.rows_by_id(self.nodes.name).keys().for_each(|id| _ = names.claim(id));
        for (number, point) in (1..).zip(junctions) {
            let row = draft.add_row(self.nodes.name);
            draft.set(self.nodes.name, row, "id", names.claim(&format!("Junction {number}")).into());
            self.place(draft, row, like.like(point));
            role.into_iter()
                .for_each(|(column, value)| draft.set(self.nodes.name, row, column, value.into()));
        }

        let mut is_kept = vec![true; draft.table(self.links.name).len()];
        rows.iter().for_each(|&row| is_kept[row] = false);
        let mut names = DistinctNames::default();
        (0..is_kept.len())
            .filter(|&row| is_kept[row])
            .for_each(|row| _ = names.claim(&draft.id(self.links.name, row)));
        pieces.iter().for_each(|piece| self.add_piece(draft, rows[piece.line], piece, &mut names));
        is_kept.resize(draft.table(self.links.name).len(), true);
        draft.retain_rows(self.links.name, &is_kept);
        neighbours::add_links(draft, self.nodes, self.links, spurs, "lead from a place to the nearest line");
    }

    /// It has the cells of its line's row, and its share of that one's length and costs.
    fn add_piece(&self, draft: &mut Draft, whole: usize, piece: &Piece, names: &mut DistinctNames) {
        let name = self.links.name;
        let row = draft.add_row(name);
        draft
            .sources_of(name, whole)
            .to_vec()
            .into_iter()
            .for_each(|source| draft.add_source(name, row, source));
        let cell_of = |(column, cell): (&str, &Cell)| {
            let is_shared = self.links.column(column).is_some_and(|field| {
                matches!(field.unit.quantity, Quantity::Length | Quantity::Money)
                    && !prices::is_per_length(draft, name, whole, field)
            });
            let cell = match cell.as_number() {
                _ if column == "id" => names.claim(&cell.to_string()).into(),
                Some(amount) if is_shared && piece.share < 1.0 => {
                    shorten(amount * piece.share, f64::round).into()
                }
                _ => cell.clone(),
            };
            (column.to_owned(), cell)
        };
        let mut cells: Vec<_> =
            draft.table(name).row(whole).filter(|&(column, _)| column != self.shape).map(cell_of).collect();
        let ends = ["from", "to"].into_iter().zip(piece.ends);
        cells.extend(ends.map(|(column, node)| (column.to_owned(), draft.id(self.nodes.name, node).into())));
        cells.push((self.shape.to_owned(), piece.points.concat().into()));
        cells.into_iter().for_each(|(column, cell)| draft.table_mut(name).set(row, &column, cell));
    }
}
