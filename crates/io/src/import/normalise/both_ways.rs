//! Demands that are given from A to B and also from B to A, where a plan has one for both directions.

use indexmap::IndexMap;
use trunkline_core::contract::{Part, Problem, Role};
use trunkline_core::table::{Cell, Table};

use super::links::{ends, terms};
use crate::import::Question;
use crate::import::draft::{DUPLEX, Draft};
use crate::import::units::Deferred;

const LARGER: (&str, &str) = ("larger", "The larger of the two, as for duplex bandwidth");
const SUM: (&str, &str) = ("sum", "Their sum, as for Erlangs or minutes");
const EACH: (&str, &str) = ("each", "Keep both, with capacity in each direction");

pub fn merge(draft: &mut Draft) {
    let Some(spec) = draft
        .description
        .table_for(Part::Demands)
        .filter(|spec| !draft.is_directed(spec) && draft.is_new(spec.name) && !draft.follows_model())
    else {
        return;
    };
    let table = draft.table(spec.name);
    let amounts: Vec<_> = spec
        .columns
        .iter()
        .filter(|field| field.role == Some(Role::Demand) && table.has_values(field.name))
        .collect();
    // Rows with ids stay apart, and the plan's own rows are no direction of the new ones.
    let is_unnamed = |row| !spec.has_role(Role::Id) || table.cell(row, "id").is_empty();
    let is_new = |row| draft.sheet_of(spec.name, row).is_some();
    let pairs = two_way_pairs(table, (0..table.len()).filter(|&row| is_unnamed(row) && is_new(row)));
    let (Some([forward, _]), Some(main)) = (pairs.first(), amounts.first()) else { return };

    let [from, to] = ends(table, forward[0]);
    let text = format!(
        "Demand is given in both directions, as from {from} to {to} and back. A plan has one amount for the two. Which should it be?"
    );
    let is_calls =
        main.name == "minutes" || draft.deferred(spec.name, forward[0], main.name) == Some(Deferred::Erlangs);
    let replies = if is_calls { [SUM, LARGER] } else { [LARGER, SUM] };
    let may_be_duplex =
        draft.description.setting(DUPLEX).is_some() && !draft.plan.settings.contains_key(DUPLEX);
    let replies = Vec::from_iter(replies.into_iter().chain(may_be_duplex.then_some(EACH)));
    let (chosen, _) =
        replies[draft.ask(Question::new("both_ways".to_owned(), text, replies.iter().copied()))];
    if chosen == EACH.0 {
        return draft.plan.give(DUPLEX, true.into());
    }
    let combine = if chosen == SUM.0 { |a, b| a + b } else { f64::max };

    let (mut kept, mut loses_cells) = (vec![true; draft.table(spec.name).len()], false);
    for directions in &pairs {
        let table = draft.table_mut(spec.name);
        let merged = |column| {
            let total = |rows: &Vec<usize>| {
                rows.iter()
                    .try_fold(Cell::Empty, |sum, &row| combined(&sum, table.cell(row, column), |a, b| a + b))
            };
            combined(&total(&directions[0])?, &total(&directions[1])?, combine)
        };
        // Rows with a mistake in them stay apart, so that it is reported where it is.
        let Some(cells) = amounts.iter().map(|field| merged(field.name)).collect::<Option<Vec<_>>>() else {
            continue;
        };
        amounts.iter().zip(cells).for_each(|(field, cell)| table.set(directions[0][0], field.name, cell));
        let first = directions[0][0];
        let is_lost = |&row: &usize| {
            table.row(row).any(|(column, cell)| {
                !["from", "to"].contains(&column)
                    && amounts.iter().all(|field| field.name != column)
                    && table.cell(first, column) != cell
            })
        };
        loses_cells |= directions.concat().iter().any(is_lost);
        directions.concat()[1..].iter().for_each(|&row| kept[row] = false);
    }
    draft.retain_rows(spec.name, &kept);
    if loses_cells {
        draft.note(Problem::in_table(
            spec.name,
            "Where the two directions differ in other columns, those of the first row were kept.",
        ));
    }
    let taken = if chosen == SUM.0 { "their sum" } else { "the larger" };
    draft.record_for(spec.name, format!("Where demand was given in both directions, {taken} was taken."));
}

/// For each such pair, its rows in the direction that comes first and in the other.
fn two_way_pairs(table: &Table, rows: impl Iterator<Item = usize>) -> Vec<[Vec<usize>; 2]> {
    let mut pairs: IndexMap<_, [Vec<usize>; 2]> = IndexMap::new();
    for row in rows {
        let [from, to] = ends(table, row);
        match pairs.get_mut(&([to.clone(), from.clone()], terms(table, row))) {
            Some([_, backward]) => backward.push(row),
            None => pairs.entry(([from, to], terms(table, row))).or_default()[0].push(row),
        }
    }
    pairs.into_values().filter(|[_, backward]| !backward.is_empty()).collect()
}

pub fn combined(a: &Cell, b: &Cell, combine: fn(f64, f64) -> f64) -> Option<Cell> {
    match (a, b) {
        (Cell::Empty, Cell::Empty) => Some(Cell::Empty),
        (Cell::Empty, other) | (other, Cell::Empty) => combined(other, other, |a, _| a),
        (&Cell::Number(a), &Cell::Number(b)) if a >= 0.0 && b >= 0.0 => Some(combine(a, b).into()),
        (Cell::List(a), Cell::List(b)) if a.len() == b.len() => {
            a.iter().zip(b).map(|(a, b)| combined(a, b, combine)).collect()
        }
        _ => None,
    }
}
