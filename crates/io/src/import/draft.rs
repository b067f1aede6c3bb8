//! A plan in the making, which remembers where each row came from.

use std::collections::HashMap;

use trunkline_core::contract::{
    ASSUMED, Assumption, Description, Field, MAX_PROBLEMS, Origin, Place, Plan, Problem, Role, TableSpec,
    is_assumed,
};
use trunkline_core::table::{Cell, Table};

use super::frame::is_blank;
use super::outcome::ToPlace;
use super::overrides::Overrides;
use super::taken::TakenSheet;
use super::units::{Deferred, PlanUnits};
use super::{ImportOptions, Question};
use crate::formats::Model;

/// The setting that gives each direction of a link its own capacity, and so each demand a direction.
pub const DUPLEX: &str = "duplex";

pub struct Draft<'a> {
    pub description: &'a Description,
    pub options: &'a ImportOptions,
    pub plan: Plan,
    pub units: PlanUnits,
    pub sheets: Vec<TakenSheet>,
    pub lent: Vec<Lent<'a>>,
    /// With the name of its file.
    pub model: Option<(String, Model)>,
    /// For each table and row. A row that was joined has several, and one that was made up has none.
    sources: HashMap<String, Vec<Vec<Source>>>,
    pub setting_origins: HashMap<String, Origin>,
    pub notes: Vec<Problem>,
    pub problems: Vec<Problem>,
    pub questions: Vec<Question>,
    pub to_place: Option<ToPlace>,
    /// A price rests on a length that cannot be read, so it would stay wrong if that were mended in the plan.
    pub awaits_length: bool,
}

/// A column that was read for one table, and gave its values to another.
pub struct Lent<'a> {
    pub table: &'static str,
    pub column: String,
    /// The other table and its column, for people to read.
    pub used_as: String,
    pub field: &'a Field,
}

#[derive(Clone, Copy)]
pub struct Source {
    pub sheet: usize,
    pub row: usize,
}

impl<'a> Draft<'a> {
    pub fn new(description: &'a Description, plan: Plan, options: &'a ImportOptions) -> Self {
        Self {
            description,
            options,
            units: PlanUnits::of(&plan),
            plan,
            sheets: Vec::new(),
            lent: Vec::new(),
            model: None,
            sources: HashMap::new(),
            setting_origins: HashMap::new(),
            notes: Vec::new(),
            problems: Vec::new(),
            questions: Vec::new(),
            to_place: None,
            awaits_length: false,
        }
    }

    pub fn overrides(&self) -> Overrides<'a> {
        Overrides(self.options)
    }

    /// Empty if the plan has no such table.
    pub fn table(&self, name: &str) -> &Table {
        static NO_ROWS: Table = Table::EMPTY;
        self.plan.tables.get(name).unwrap_or(&NO_ROWS)
    }

    pub fn table_mut(&mut self, name: &str) -> &mut Table {
        if !self.plan.tables.contains_key(name) {
            self.plan.tables.insert(name.to_owned(), Table::default());
        }
        &mut self.plan.tables[name]
    }

    pub fn id(&self, table: &str, row: usize) -> String {
        self.table(table).cell(row, "id").to_string()
    }

    /// The first row of each id.
    pub fn rows_by_id(&self, table: &str) -> HashMap<String, usize> {
        (0..self.table(table).len())
            .rev()
            .map(|row| (self.id(table, row), row))
            .filter(|(id, _)| !id.is_empty())
            .collect()
    }

    /// The sheets of other people's making that went into a table.
    pub fn foreign_sheets(&self, table: &'a str) -> impl Iterator<Item = &TakenSheet> {
        self.sheets.iter().filter(move |sheet| !sheet.is_ours && sheet.table.as_deref() == Some(table))
    }

    /// Whether the import brought or made the table, so that it may be mended.
    pub fn is_new(&self, table: &'a str) -> bool {
        self.foreign_sheets(table).next().is_some()
            || self.sources.get(table).is_some_and(|rows| rows.iter().all(Vec::is_empty))
    }

    /// Whether the demands of this table run one way.
    pub fn is_directed(&self, spec: &TableSpec) -> bool {
        spec.is_directed || *self.description.value_in(&self.plan, DUPLEX) == Cell::Flag(true)
    }

    /// A model file says what the directions of the demands mean, so that need not be asked.
    pub fn follows_model(&self) -> bool {
        self.model.is_some()
    }

    /// Says in the preview that a column gave its values to a field of another table.
    pub fn lend(&mut self, table: &'static str, column: &str, other: &str, field: &str) {
        let spec = self.description.table(other);
        let lent = spec.and_then(|spec| {
            Some(Lent {
                table,
                column: column.to_owned(),
                used_as: spec.label.to_owned(),
                field: spec.column(field)?,
            })
        });
        self.lent.extend(lent);
    }

    pub fn count_as_new(&mut self, table: &str) {
        self.sources_mut(table);
    }

    pub fn new_tables(&self, role: Role) -> Vec<&'a TableSpec> {
        self.description.tables.iter().filter(|spec| spec.has_role(role) && self.is_new(spec.name)).collect()
    }

    pub fn add_row(&mut self, table: &str) -> usize {
        let row = self.table_mut(table).add_row();
        self.sources_mut(table);
        row
    }

    pub fn add_source(&mut self, table: &str, row: usize, source: Source) {
        self.sources_mut(table)[row].push(source);
    }

    /// Grown to an entry for each row of the table.
    fn sources_mut(&mut self, table: &str) -> &mut [Vec<Source>] {
        let length = self.table(table).len();
        let rows = self.sources.entry(table.to_owned()).or_default();
        rows.resize(length, Vec::new());
        rows
    }

    /// The sheet that a row came from.
    pub fn sheet_of(&self, table: &str, row: usize) -> Option<usize> {
        Some(self.sources_of(table, row).first()?.sheet)
    }

    pub fn sources_of(&self, table: &str, row: usize) -> &[Source] {
        self.sources.get(table).and_then(|rows| rows.get(row)).map_or(&[], Vec::as_slice)
    }

    /// The step that the cell still needs, by the last sheet that gave it.
    pub fn deferred(&self, table: &str, row: usize, column: &str) -> Option<Deferred> {
        let gave_it = |source: &&Source| {
            let sheet = &self.sheets[source.sheet];
            sheet.column_of(column).is_some_and(|index| !is_blank(sheet.frame.rows[source.row].cell(index)))
        };
        let source = self.sources_of(table, row).iter().rev().find(gave_it)?;
        self.sheets[source.sheet].deferred.get(column)?.get(&source.row).copied()
    }

    /// A new row with the cells and the sources of another.
    pub fn copy_row(&mut self, table: &str, original: usize) -> usize {
        let row = self.add_row(table);
        let sources = self.sources_mut(table);
        sources[row] = sources[original].clone();
        let cells = Vec::from_iter(
            self.table(table).row(original).map(|(column, cell)| (column.to_owned(), cell.clone())),
        );
        cells.into_iter().for_each(|(column, cell)| self.table_mut(table).set(row, &column, cell));
        row
    }

    pub fn retain_rows(&mut self, table: &str, kept: &[bool]) {
        self.table_mut(table).retain_rows(kept);
        if let Some(rows) = self.sources.get_mut(table) {
            let mut kept = kept.iter();
            rows.retain(|_| kept.next() == Some(&true));
        }
        let places = self.problems.iter_mut().chain(&mut self.notes).map(|problem| &mut problem.place);
        for place in places.filter(|place| place.table.as_deref() == Some(table)) {
            place.row = place
                .row
                .filter(|&row| kept[row - 1])
                .map(|row| kept[..row].iter().filter(|&&stays| stays).count());
        }
    }

    pub fn origin(&self, place: &Place) -> Option<Origin> {
        if let Some(setting) = &place.setting {
            return self.setting_origins.get(setting).cloned();
        }
        let table = place.table.as_deref()?;
        let Some(row) = place.row else {
            let sheet = self.sheets.iter().find(|sheet| sheet.table.as_deref() == Some(table))?;
            return Some(sheet.frame.origin(None, None));
        };
        let sources = self.sources_of(table, row - 1);
        let column_in = |source: &Source| {
            self.sheets[source.sheet].columns.iter().position(|name| Some(name) == place.column.as_ref())
        };
        let source = sources.iter().find(|source| column_in(source).is_some()).or(sources.first())?;
        let mut origin = self.sheets[source.sheet].frame.origin(Some(source.row), column_in(source));
        origin.column = origin.column.or(place.column.clone());
        Some(origin)
    }

    pub fn located(&self, problem: Problem) -> Problem {
        match self.origin(&problem.place) {
            Some(origin) if problem.place.origin.is_none() => problem.at(origin),
            _ => problem,
        }
    }

    /// Whether one more problem would still be listed. Suggestions are too dear to make for the rest.
    pub fn has_room(&self) -> bool {
        self.problems.len() <= MAX_PROBLEMS
    }

    pub fn report(&mut self, problem: Problem) {
        if self.has_room() {
            self.problems.push(self.located(problem));
        }
    }

    pub fn note(&mut self, note: Problem) {
        self.notes.push(self.located(note));
    }

    /// A value that the user gave, which is then no longer assumed.
    pub fn set(&mut self, table: &str, row: usize, column: &str, cell: Cell) {
        set_given(self.table_mut(table), row, column, cell);
    }

    /// Fills cells, marks them as assumed, and records how.
    pub fn assume(&mut self, name: &str, column: &str, cells: Vec<(usize, Cell)>, text: String) {
        if cells.is_empty() {
            return;
        }
        let table = self.table_mut(name);
        for (row, cell) in cells {
            table.set(row, column, cell);
            let marks = marks(table, row).filter(|mark| mark.as_text() != Some(column)).cloned();
            table.set(row, ASSUMED, marks.chain([column.into()]).collect());
        }
        self.record(Assumption::new([None, Some(name), Some(column)], text));
    }

    /// Marks every cell of a table that was made up.
    pub fn assume_rows(&mut self, name: &str, text: String) {
        let table = self.table_mut(name);
        for row in 0..table.len() {
            table.set(row, ASSUMED, table.row(row).map(|(column, _)| column).collect());
        }
        self.record_for(name, text);
    }

    pub fn assume_setting(&mut self, name: &str, value: Cell, text: String) {
        self.plan.settings.insert(name.to_owned(), value);
        self.record(Assumption::new([Some(name), None, None], text));
    }

    /// How a whole table was read or made.
    pub fn record_for(&mut self, table: &str, text: String) {
        self.record(Assumption::new([None, Some(table), None], text));
    }

    fn record(&mut self, assumption: Assumption) {
        if !self.plan.assumptions.contains(&assumption) {
            self.plan.assumptions.push(assumption);
        }
    }

    /// Returns the index of the reply. Without an answer it is the first, so that all further doubts come up in
    /// one pass, and the plan is not usable.
    pub fn ask(&mut self, mut question: Question) -> usize {
        let chosen = question.settle(self.options);
        if self.questions.iter().any(|asked| asked.key == question.key) {
            return chosen.unwrap_or(0);
        }
        self.questions.push(question);
        chosen.map_err(|problem| self.report(problem)).unwrap_or(0)
    }

    /// The same, for replies that are known in advance. Returns the value of the one that was taken.
    pub fn choose<const N: usize>(
        &mut self,
        key: String,
        text: String,
        replies: [(&'static str, &'static str); N],
    ) -> &'static str {
        replies[self.ask(Question::new(key, text, replies))].0
    }
}

fn marks(table: &Table, row: usize) -> impl Iterator<Item = &Cell> {
    table.cell(row, ASSUMED).as_list().unwrap_or_default().iter()
}

pub fn set_given(table: &mut Table, row: usize, column: &str, cell: Cell) {
    if is_assumed(table, row, column) {
        let rest: Vec<Cell> =
            marks(table, row).filter(|mark| mark.as_text() != Some(column)).cloned().collect();
        table.set(row, ASSUMED, if rest.is_empty() { Cell::Empty } else { Cell::List(rest) });
    }
    table.set(row, column, cell);
}
