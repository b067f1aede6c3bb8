//! Checks stated lengths against the geometry, which also tells the unit of those that state none.

use trunkline_core::contract::{Field, Kind, Part, Quantity, Role, TableSpec, is_assumed, number};
use trunkline_core::geo::{METRES_PER_MILE, Position, are_degrees};
use trunkline_core::table::{Cell, Table};
use trunkline_run::order::Order;

use super::network::{distance, position, ruler};
use super::shapes::stretches_in;
use crate::formats::{Point, SHAPE};
use crate::import::Question;
use crate::import::columns::scale;
use crate::import::draft::Draft;
use crate::import::stated_units::question_on;
use crate::import::units::{Dimension, Measure, Term};
use crate::import::words::counted;

const UNITS: [(Term, &str); 4] =
    [(Term::MILE, "miles"), (Term::KILOMETRE, "kilometres"), (Term::METRE, "metres"), (Term::FOOT, "feet")];
/// A route is about as long as the straight line, or up to this many times it. Past 1.56, miles are likelier kilometres.
const USUAL_DETOURS: (f64, f64) = (0.9, 3.1);
const LONGEST_DETOUR_IN_MILES: f64 = 1.56;
/// Beyond these, even a unit that is stated is doubted.
const CREDIBLE_DETOURS: (f64, f64) = (0.6, 20.0);
/// A GIS measured the very line that it drew.
const AS_DRAWN: f64 = 0.01;
/// One link is too short if it has under half its straight line.
const SHORTEST_SHARE: f64 = 0.5;
/// Two places in one town may be given the same middle.
const TOWN_METRES: f64 = 20e3;
const EQUATOR_METRES_PER_DEGREE: f64 = 111_319.49;

pub fn median(mut values: Vec<f64>) -> Option<f64> {
    values.order_by(f64::total_cmp);
    values.get(values.len() / 2).copied()
}

/// One sheet's column of lengths.
struct Lengths<'a> {
    table: &'static str,
    field: &'a Field,
    sheet: usize,
    column: usize,
    /// Those that have a number.
    rows: Vec<usize>,
    /// Those of them that can be measured.
    measured: Vec<Measured>,
}

struct Measured {
    row: usize,
    stated: f64,
    metres: f64,
    /// Its points, if it is drawn.
    course: Vec<Vec<Point>>,
    /// An end has only the position of a town of its name, which is no evidence against the file.
    is_rough: bool,
}

pub fn check(draft: &mut Draft) {
    for index in 0..draft.sheets.len() {
        let Some(lengths) = Lengths::of(draft, index).filter(|lengths| !lengths.measured.is_empty()) else {
            continue;
        };
        let sheet = &draft.sheets[index];
        let is_users = draft.overrides().unit(&sheet.frame, lengths.column).is_some();
        match sheet.unit_of(lengths.column, lengths.field).above(Dimension::Length) {
            None if lengths.are_of_a_distorted_map() => {
                lengths.clear(draft, &lengths.rows, "are in the units of a distorted map")
            }
            None => lengths.infer_unit(draft),
            Some(unit) if !is_users => lengths.check_unit(draft, unit),
            Some(_) => {}
        }
        if let Some(lengths) = Lengths::of(draft, index) {
            lengths.ask_about_short_links(draft);
        }
    }
}

impl<'a> Lengths<'a> {
    fn of(draft: &Draft<'a>, index: usize) -> Option<Self> {
        let sheet = Some(&draft.sheets[index])
            .filter(|sheet| !sheet.is_ours && !sheet.frame.sheet.is_from_a_plan())?;
        let spec = draft.description.table(sheet.table.as_deref()?)?;
        let field = spec
            .columns
            .iter()
            .find(|field| field.unit.quantity == Quantity::Length && field.role != Some(Role::Position))?;
        let (column, table) = (sheet.column_of(field.name)?, draft.table(spec.name));
        let is_its = |&row: &usize| {
            table.cell(row, field.name).as_number().is_some()
                && draft.sources_of(spec.name, row).iter().any(|source| source.sheet == index)
        };
        let rows = Vec::from_iter((0..table.len()).filter(is_its));
        let measured = measure(draft, spec, field, &rows);
        Some(Self { table: spec.name, field, sheet: index, column, rows, measured })
    }

    /// How many times the geometry the lengths are in the median, if they are in that unit.
    fn detour(&self, metres_per_unit: f64) -> f64 {
        median(self.measured.iter().map(|it| it.stated * metres_per_unit / it.metres).collect())
            .unwrap_or(1.0)
    }

    fn usual_unit(&self, per_value: f64) -> Option<(Term, &'static str)> {
        let fits = |&(unit, _): &(Term, &str)| {
            let longest = if unit == Term::MILE { LONGEST_DETOUR_IN_MILES } else { USUAL_DETOURS.1 };
            (USUAL_DETOURS.0..=longest).contains(&self.detour(per_value * unit.size))
        };
        UNITS.into_iter().find(fits)
    }

    /// A GIS gives lengths in degrees, or in the metres of Web Mercator, which are double at 60°.
    fn are_of_a_distorted_map(&self) -> bool {
        let mercator = |[lon, lat]: Point| {
            [lon, libm::asinh(libm::tan(lat.to_radians())).to_degrees()]
                .map(|value| value * EQUATOR_METRES_PER_DEGREE)
        };
        let drawn = Vec::from_iter(
            self.measured
                .iter()
                .filter(|it| !it.course.is_empty() && are_degrees(it.course.iter().flatten().copied())),
        );
        let fits = |project: &dyn Fn(Point) -> Point| {
            let step = |two: &[Point]| {
                libm::hypot(project(two[0])[0] - project(two[1])[0], project(two[0])[1] - project(two[1])[1])
            };
            let share = |it: &&Measured| {
                it.stated / it.course.iter().flat_map(|points| points.windows(2)).map(step).sum::<f64>()
            };
            median(drawn.iter().map(share).collect()).is_some_and(|share| (share - 1.0).abs() <= AS_DRAWN)
        };
        fits(&|point| point) || (fits(&mercator) && (self.detour(1.0) - 1.0).abs() > AS_DRAWN)
    }

    /// The values are as the file has them.
    fn infer_unit(&self, draft: &mut Draft) {
        let within = |unit: Term, (least, most): (f64, f64)| (least..=most).contains(&self.detour(unit.size));
        let (plans, usual) = (draft.units.length, self.usual_unit(1.0));
        let is_given = draft.plan.settings.contains_key("units");
        let is_drawn_so = usual.is_some_and(|(unit, _)| self.is_as_drawn(unit.size));
        let fits_plans = plans.is_some_and(|unit| {
            (within(unit, USUAL_DETOURS) && (is_given || unit != Term::MILE) && !is_drawn_so)
                || (usual.is_none() && is_given && within(unit, (CREDIBLE_DETOURS.0, f64::INFINITY)))
        });
        if fits_plans || usual.is_some_and(|(unit, _)| Some(unit) == plans) {
            return;
        }
        let Some((unit, name)) = usual else {
            if self.are_rough() {
                return;
            }
            let unit = self.ask_unit(
                draft,
                "states no unit, and its lengths fit none against the positions",
                1.0,
                None,
            );
            return self.convert(draft, unit, 1.0);
        };
        self.convert(draft, unit, 1.0);
        let text = format!("The lengths state no unit. Against the positions they are in {name}.");
        match draft.units.length.filter(|&own| plans.is_none() && own == unit) {
            Some(unit) => draft.assume_setting("units", unit.name.into(), text),
            None => draft.record_for(self.table, text),
        }
    }

    /// The values are in the plan's unit by now.
    fn check_unit(&self, draft: &mut Draft, stated: Term) {
        let plans = draft.units.length.unwrap_or(Term::MILE).size;
        let (detour, per_value) = (self.detour(plans), plans / stated.total());
        let is_another = self
            .usual_unit(per_value)
            .is_some_and(|(unit, _)| unit.name != stated.name && self.is_as_drawn(per_value * unit.size));
        if !self.are_rough() && (is_another || !(CREDIBLE_DETOURS.0..=CREDIBLE_DETOURS.1).contains(&detour)) {
            let doubt = format!(
                "is said to be in {}, but its lengths are then {} times the distances on the map",
                stated.label(),
                number(detour)
            );
            let unit = self.ask_unit(draft, &doubt, per_value, Some(stated));
            self.convert(draft, unit, per_value);
        }
    }

    fn are_rough(&self) -> bool {
        self.measured.iter().all(|it| it.is_rough)
    }

    fn is_as_drawn(&self, metres_per_unit: f64) -> bool {
        self.measured.iter().any(|it| it.course.iter().any(|points| points.len() > 2))
            && (self.detour(metres_per_unit) - 1.0).abs() <= AS_DRAWN
    }

    /// The best fit comes first.
    fn ask_unit(&self, draft: &mut Draft, doubt: &str, per_value: f64, stated: Option<Term>) -> Term {
        let mut units = Vec::from_iter(UNITS.into_iter().map(|(unit, name)| (unit, name.to_owned())));
        units.extend(
            stated
                .filter(|stated| units.iter().all(|(unit, _)| unit != stated))
                .map(|unit| (unit, unit.label())),
        );
        let misfit = |unit: Term| libm::log(self.detour(per_value * unit.total())).abs();
        units.order_by(|a, b| misfit(a.0).total_cmp(&misfit(b.0)));
        let [key, subject] = question_on(&draft.sheets[self.sheet], self.column);
        let replies = units.iter().map(|(unit, name)| (unit.label(), format!("They are in {name}")));
        units[draft.ask(Question::new(key, format!("{subject} {doubt}. Which unit are they in?"), replies))].0
    }

    /// `per_value` gives back the file's number from the table's.
    fn convert(&self, draft: &mut Draft, unit: Term, per_value: f64) {
        let factor =
            draft.units.conversion(&unit.into(), self.field).map_or(1.0, |conversion| conversion.factor)
                * per_value;
        let measure = &mut draft.sheets[self.sheet].measures[self.column];
        *measure = Measure::from(unit).within(measure);
        for &row in self.rows.iter().filter(|_| factor != 1.0) {
            let mut cell = draft.table(self.table).cell(row, self.field.name).clone();
            scale(&mut cell, factor);
            draft.table_mut(self.table).set(row, self.field.name, cell);
        }
    }

    fn ask_about_short_links(&self, draft: &mut Draft) {
        let plans = draft.units.length.map_or(METRES_PER_MILE, |unit| unit.size);
        let is_short = |it: &&Measured| !it.is_rough && it.stated * plans < SHORTEST_SHARE * it.metres;
        let short = Vec::from_iter(self.measured.iter().filter(is_short));
        let is_links = draft.description.table_for(Part::Links).is_some_and(|links| links.name == self.table);
        // If most are short, the user has been asked about their unit.
        let Some(first) = short.first().filter(|_| is_links && 2 * short.len() <= self.measured.len()) else {
            return;
        };
        let (frame, source) = (&draft.sheets[self.sheet].frame, draft.sources_of(self.table, first.row)[0]);
        let text = format!(
            "The map shows more than twice the stated length for {}. At {}, it is {} and not {}.",
            counted(short.len(), "link"),
            draft.sheets[source.sheet].frame.origin(Some(source.row), None),
            number(first.metres / plans),
            number(first.stated)
        );
        let replies = [("measure", "Measure them on the map"), ("keep", "Keep the stated lengths")];
        if draft.choose(format!("short:{}", frame.sheet.short_name()), text, replies) == "measure" {
            self.clear(
                draft,
                &Vec::from_iter(short.iter().map(|it| it.row)),
                "are shorter than the map allows",
            );
        }
    }

    fn clear(&self, draft: &mut Draft, rows: &[usize], cause: &str) {
        rows.iter().for_each(|&row| draft.table_mut(self.table).set(row, self.field.name, Cell::Empty));
        let text = format!(
            "The stated lengths of {} {cause}, so they are measured instead.",
            counted(rows.len(), "row")
        );
        draft.record_for(self.table, text);
    }
}

/// Along its course, or else between its two places. A flat map tells nothing unless its own unit is known.
fn measure(draft: &Draft, spec: &TableSpec, field: &Field, rows: &[usize]) -> Vec<Measured> {
    let (table, ruler) = (draft.table(spec.name), ruler(draft));
    let places = spec.columns.iter().filter_map(|field| match field.kind {
        Kind::Reference { table } if !field.list => {
            Some((field.name, draft.table(table), draft.rows_by_id(table)))
        }
        _ => None,
    });
    let [from, to] = &Vec::from_iter(places)[..] else { return Vec::new() };
    let has_scale = from.1.has_values("v")
        || draft
            .sheets
            .iter()
            .any(|sheet| sheet.column_of("x").is_some_and(|x| !sheet.measures[x].is_empty()));
    let is_flat = from.1.has_values("x");
    let measured = |&row: &usize| {
        let course =
            if spec.has_role(Role::Shape) { stretches_in(table.cell(row, SHAPE)) } else { Vec::new() };
        let end = |(column, places, ids): &(&str, &Table, std::collections::HashMap<String, usize>)| {
            let place = *ids.get(&table.cell(row, column).to_string())?;
            let position = position(places, place, &ruler)
                .filter(|position| has_scale || matches!(position, Position::Globe { .. }));
            Some((position?, is_assumed(places, place, "lat")))
        };
        let (miles, is_rough) = if course.is_empty() {
            let ((a, a_is_rough), (b, b_is_rough)) = end(from).zip(end(to))?;
            (distance(&ruler, a, b)?, a_is_rough || b_is_rough)
        } else {
            let is_globe = !is_flat && are_degrees(course.iter().flatten().copied());
            let like = if is_globe {
                Position::Globe { lat: 0.0, lon: 0.0 }
            } else {
                Position::Plane { x: 0.0, y: 0.0 }
            };
            let along =
                |points: &Vec<Point>| ruler.length_along(points.iter().map(|&point| like.like(point)));
            (
                Some(ruler.in_miles(course.iter().map(along).sum()))
                    .filter(|_| is_globe || draft.units.length.is_some())?,
                false,
            )
        };
        let (stated, metres) = (table.cell(row, field.name).as_number()?, miles * METRES_PER_MILE);
        (stated > 0.0 && metres.is_finite() && metres > if is_rough { TOWN_METRES } else { 0.0 })
            .then_some(Measured { row, stated, metres, course, is_rough })
    };
    rows.iter().filter_map(measured).collect()
}
