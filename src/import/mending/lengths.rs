//! The unit of lengths that a file states without one.

use crate::contract::{Kind, Quantity, Role};
use crate::geo::{EARTH_RADIUS_MILES, Position, Ruler};
use crate::import::draft::Draft;
use crate::import::reading::Measure;
use crate::order::Order;
use crate::table::Table;

/// A route is at least as long as the straight line, and seldom longer than this many times it.
const USUAL_DETOURS: (f64, f64) = (0.97, 1.58);
const ROWS_MEASURED: usize = 2_000;

pub fn median(mut values: Vec<f64>) -> Option<f64> {
    values.order_by(f64::total_cmp);
    values.get(values.len() / 2).copied()
}

pub fn position(table: &Table, row: usize, ruler: &Ruler) -> Option<Position> {
    ruler.position(|column| table.cell(row, column).as_number())
}

/// Compares them with the great circles between their ends.
pub fn infer_unit(draft: &mut Draft) {
    if draft.units.length.is_some() {
        return;
    }
    let Some(per_mile) = median(stated_per_mile(draft)) else { return };
    let fits = |&(unit, _): &(&str, &str)| {
        let detour = Ruler::new(unit, EARTH_RADIUS_MILES).in_miles(per_mile);
        detour >= USUAL_DETOURS.0
            && (detour <= USUAL_DETOURS.1 || (unit != "mi" && detour <= 2.0 * USUAL_DETOURS.1))
    };
    if let Some((unit, name)) =
        [("mi", "miles"), ("km", "kilometres"), ("m", "metres")].into_iter().find(fits)
    {
        draft.units.length = Measure::named(unit);
        let text = format!("The lengths state no unit. Against the positions they are in {name}.");
        draft.assume_setting("units", unit.into(), text);
    }
}

/// For each row that states a length between two places, that length per mile of great circle.
fn stated_per_mile(draft: &Draft) -> Vec<f64> {
    let (ruler, mut ratios) = (Ruler::new("mi", EARTH_RADIUS_MILES), Vec::new());
    for spec in draft.description.tables.iter().filter(|spec| draft.is_new(spec.name)) {
        let length = spec
            .columns
            .iter()
            .find(|field| field.unit.quantity == Quantity::Length && field.role != Some(Role::Position));
        let ends = spec.columns.iter().filter_map(|field| match field.kind {
            Kind::Reference { table } if !field.list => Some((field.name, table, draft.rows_by_id(table))),
            _ => None,
        });
        let (Some(length), [from, to]) = (length, &ends.collect::<Vec<_>>()[..]) else { continue };
        let table = draft.table(spec.name);
        ratios.extend((0..table.len().min(ROWS_MEASURED)).filter_map(|row| {
            let [a, b] = [from, to].map(|(column, target, rows)| {
                let place =
                    position(draft.table(target), *rows.get(&table.cell(row, column).to_string())?, &ruler);
                place.filter(|place| matches!(place, Position::Globe { .. }))
            });
            Some(table.cell(row, length.name).as_number()? / ruler.miles(a?, b?))
                .filter(|ratio| ratio.is_finite())
        }));
    }
    ratios
}
