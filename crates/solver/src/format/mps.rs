//! MPS files, free and fixed. Where dialects differ, this follows HiGHS.

use std::collections::{HashMap, HashSet};

use trunkline_run::order::Order;

use super::ModelFile;
use super::builder::{Builder, coefficient, limit};
use super::{Diagnostic, suggestion};
use crate::model::{Constraint, Sense};

/// The character positions of the six fields of a fixed file.
const FIXED_FIELDS: [(usize, usize); 6] = [(1, 3), (4, 12), (14, 22), (24, 36), (39, 47), (49, 61)];
const UNSUPPORTED_SECTIONS: &[&str] = &[
    "SOS",
    "SETS",
    "QUADOBJ",
    "QMATRIX",
    "QSECTION",
    "QCMATRIX",
    "CSECTION",
    "INDICATORS",
    "GENCONS",
    "PWLOBJ",
    "USERCUTS",
];

/// Only names with spaces need fixed columns, and they never read as a free file.
pub fn read(text: &str) -> Result<ModelFile, Diagnostic> {
    let reader = read_with(text, |line| line.split_whitespace().collect()).or_else(|as_free| {
        // The reading that got further is the one that was meant.
        read_with(text, fixed_fields)
            .map_err(|as_fixed| if as_fixed.line > as_free.line { as_fixed } else { as_free })
    });
    reader?.finish()
}

/// No fields at all, which is an error, unless the gaps between them are blank.
fn fixed_fields(line: &str) -> Vec<&str> {
    let part = |start: usize, end: usize| line.get(start.min(line.len())..end.min(line.len())).map(str::trim);
    let gaps = FIXED_FIELDS.windows(2).map(|pair| (pair[0].1, pair[1].0));
    if gaps.chain([(0, 1), (61, 62)]).any(|(start, end)| part(start, end) != Some("")) {
        return Vec::new();
    }
    FIXED_FIELDS
        .iter()
        .filter_map(|&(start, end)| part(start, end))
        .filter(|field| !field.is_empty())
        .collect()
}

fn read_with(text: &str, split: fn(&str) -> Vec<&str>) -> Result<Reader, Diagnostic> {
    let mut reader = Reader::default();
    // PuLP states the sense in a comment alone.
    let mut head = text.lines().map(str::trim).take_while(|line| line.is_empty() || line.starts_with('*'));
    if head.any(|line| line.replace(' ', "").to_uppercase().starts_with("*SENSE:MAX")) {
        reader.builder.model.sense = Sense::Maximise;
    }
    let mut lines =
        text.lines().zip(1..).filter(|(line, _)| !line.trim().is_empty() && !line.starts_with('*'));
    while let Some((line, number)) = lines.next() {
        reader.line = number;
        let heading = reader.read_heading(line).map_err(|message| Diagnostic::on_line(number, message))?;
        if reader.section == Section::End {
            for (index, (line, number)) in lines.enumerate() {
                // A quadratic objective may follow as a model of its own.
                reader.read_heading(line).map_err(|message| Diagnostic::on_line(number, message))?;
                if index == 0 {
                    reader.builder.warn(number, "Everything after ENDATA is ignored.");
                }
            }
            return Ok(reader);
        } else if !heading {
            reader.read_data(&split(line)).map_err(|message| Diagnostic::on_line(number, message))?;
        }
    }
    Err(Diagnostic::on_line(reader.line, "The file ends without ENDATA, so it seems to be cut off."))
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
enum Section {
    #[default]
    Start,
    Sense,
    ObjectiveName,
    Rows,
    Columns,
    Rhs,
    Ranges,
    Bounds,
    End,
}

#[derive(Clone, Copy, PartialEq)]
enum RowKind {
    /// One such row is the objective, and the others are ignored.
    Free,
    AtMost,
    AtLeast,
    Equal,
}

struct Row {
    name: String,
    kind: RowKind,
    /// Each with its variable and its line.
    entries: Vec<(usize, f64, usize)>,
    rhs: Option<f64>,
    range: Option<f64>,
}

#[derive(Default)]
struct Reader {
    builder: Builder,
    line: usize,
    section: Section,
    rows: Vec<Row>,
    row_by_name: HashMap<String, usize>,
    objective_name: Option<(String, usize)>,
    /// The name of the last set in this section of right-hand sides, ranges or bounds.
    set: Option<String>,
    within_integers: bool,
    /// Each variable that has been given a lower (false) or upper (true) bound.
    bounded: HashSet<(usize, bool)>,
}

impl Reader {
    /// Returns whether the line is a heading.
    fn read_heading(&mut self, line: &str) -> Result<bool, String> {
        // Only NAME can have more than two words, and most lines are data.
        if !self.rows.is_empty() && line.split_whitespace().nth(2).is_some() {
            return Ok(false);
        }
        let words: Vec<&str> = line.split_whitespace().take(3).collect();
        let keyword = words[0].to_uppercase();
        self.section = match (keyword.as_str(), &words[1..]) {
            ("NAME", _) if self.rows.is_empty() => Section::Start,
            ("OBJSENSE" | "OBJSENS", [] | [_]) => Section::Sense,
            ("OBJNAME", [] | [_]) => Section::ObjectiveName,
            ("ROWS" | "LAZYCONS", []) => Section::Rows,
            ("COLUMNS", []) => Section::Columns,
            ("RHS", []) => Section::Rhs,
            ("RANGES", []) => Section::Ranges,
            ("BOUNDS", []) => Section::Bounds,
            ("ENDATA", []) => Section::End,
            (name, [] | [_]) if UNSUPPORTED_SECTIONS.contains(&name) && line.starts_with(words[0]) => {
                return Err(format!(
                    "The section {name} is not supported: Trunkline solves linear and mixed-integer models."
                ));
            }
            _ => return Ok(false),
        };
        self.set = None;
        if let (Section::Sense | Section::ObjectiveName, [word]) = (self.section, &words[1..]) {
            self.read_data(&[word])?;
        }
        Ok(true)
    }

    fn read_data(&mut self, fields: &[&str]) -> Result<(), String> {
        // Where a second row could be named, a dollar sign starts a comment.
        let is_comment = |field: &&str| field.starts_with('$') && !self.row_by_name.contains_key(*field);
        let comment = (3..fields.len()).find(|&at| is_comment(&fields[at]));
        match (self.section, &fields[..comment.unwrap_or(fields.len())]) {
            (Section::Sense, [sense]) => self.read_sense(sense),
            (Section::ObjectiveName, [name]) => {
                self.objective_name = Some((name.to_string(), self.line));
                Ok(())
            }
            (Section::Rows, [kind, name]) => self.read_row(kind, name),
            (Section::Rows, ["N", _, _, _, _, _]) => Err("Several objectives are not supported.".to_owned()),
            (Section::Columns, [_, .., marker, kind])
                if unquoted(marker) == "MARKER" && !self.row_by_name.contains_key(*marker) =>
            {
                self.read_marker(unquoted(kind))
            }
            (Section::Columns, [name, pairs @ ..]) if matches!(pairs.len(), 2 | 4) => {
                self.read_column(name, pairs)
            }
            // The name of the set may be left out.
            (Section::Rhs | Section::Ranges, fields) if (2..=5).contains(&fields.len()) => {
                let (set, pairs) = fields.split_at(fields.len() % 2);
                set.iter().for_each(|set| self.note_set(set));
                self.read_sides(pairs)
            }
            (Section::Bounds, [kind, rest @ ..]) => self.read_bound(&kind.to_uppercase(), rest),
            (Section::Start | Section::End, _) => {
                Err("This does not look like an MPS file: expected NAME or ROWS.".to_owned())
            }
            (Section::Sense, _) => Err("Expected MAX or MIN.".to_owned()),
            (Section::ObjectiveName, _) => Err("Expected the name of the objective's row.".to_owned()),
            (Section::Rows, _) => Err("Expected a row's type and name.".to_owned()),
            (Section::Bounds, _) => Err("Expected a bound's type, a column and a value.".to_owned()),
            _ => Err("Expected a name, and then one or two pairs of a row and a value.".to_owned()),
        }
    }

    fn read_sense(&mut self, word: &str) -> Result<(), String> {
        self.builder.model.sense = match word.to_uppercase() {
            word if word.starts_with("MAX") => Sense::Maximise,
            word if word.starts_with("MIN") => Sense::Minimise,
            _ => return Err(format!("Expected MAX or MIN, but found \"{word}\".")),
        };
        Ok(())
    }

    fn read_marker(&mut self, kind: &str) -> Result<(), String> {
        self.within_integers = match kind {
            "INTORG" => true,
            "INTEND" => false,
            "SOSORG" | "SOSEND" => return Err("Special ordered sets (SOS) are not supported.".to_owned()),
            _ => return Err(format!("A marker is 'INTORG' or 'INTEND', not '{kind}'.")),
        };
        Ok(())
    }

    fn note_set(&mut self, name: &str) {
        if self.set.as_deref() != Some(name) && self.set.replace(name.to_owned()).is_some() {
            let message =
                format!("\"{name}\" is a further set. All are read, but some solvers read only the first.");
            self.builder.warn(self.line, message);
        }
    }

    fn read_row(&mut self, kind: &str, name: &str) -> Result<(), String> {
        let kind = match kind.to_uppercase().as_str() {
            "N" => RowKind::Free,
            "L" => RowKind::AtMost,
            "G" => RowKind::AtLeast,
            "E" => RowKind::Equal,
            _ => return Err(format!("A row's type is N, L, G or E, not \"{kind}\".")),
        };
        if self.row_by_name.insert(name.to_owned(), self.rows.len()).is_some() {
            return Err(format!("There is already a row \"{name}\"."));
        }
        self.rows.push(Row { name: name.to_owned(), kind, entries: Vec::new(), rhs: None, range: None });
        Ok(())
    }

    fn row(&mut self, name: &str) -> Result<&mut Row, String> {
        let hint = || suggestion(name, self.row_by_name.keys().map(String::as_str));
        let &index =
            self.row_by_name.get(name).ok_or_else(|| format!("There is no row \"{name}\".{}", hint()))?;
        Ok(&mut self.rows[index])
    }

    fn read_column(&mut self, name: &str, pairs: &[&str]) -> Result<(), String> {
        let variable = self.builder.variable(name);
        self.builder.model.variables[variable].integer |= self.within_integers;
        for pair in pairs.chunks(2) {
            let value = coefficient(number(pair[1])?)?;
            let entry = (value != 0.0).then_some((variable, value, self.line));
            self.row(pair[0])?.entries.extend(entry);
        }
        Ok(())
    }

    fn read_sides(&mut self, pairs: &[&str]) -> Result<(), String> {
        for pair in pairs.chunks(2) {
            let (value, section) = (limit(number(pair[1])?), self.section);
            let row = self.row(pair[0])?;
            match if section == Section::Rhs { &mut row.rhs } else { &mut row.range } {
                Some(_) => self.builder.warn(self.line, repeated(&format!("This value for \"{}\"", pair[0]))),
                side => *side = Some(value),
            }
        }
        Ok(())
    }

    fn read_bound(&mut self, kind: &str, fields: &[&str]) -> Result<(), String> {
        let needs_value = matches!(kind, "UP" | "LO" | "FX" | "UI" | "LI");
        let is_column = |name: &str| self.builder.variable_by_name.contains_key(name);
        let (name, value) = match *fields {
            [name, value] | [_, name, value] if needs_value => (name, limit(number(value)?)),
            [name, other] if !needs_value && is_column(name) && !is_column(other) => (name, 0.0),
            [name] | [_, name] | [_, name, _] if !needs_value => (name, 0.0),
            _ => return Err("Expected a bound's type, a column and a value.".to_owned()),
        };
        let (lower, upper) = match kind {
            "UP" | "UI" => (None, Some(value)),
            "LO" | "LI" => (Some(value), None),
            "FX" => (Some(value), Some(value)),
            "FR" => (Some(f64::NEG_INFINITY), Some(f64::INFINITY)),
            "MI" => (Some(f64::NEG_INFINITY), None),
            "PL" => (None, Some(f64::INFINITY)),
            "BV" => (Some(0.0), Some(1.0)),
            "SC" | "SI" => return Err("Semi-continuous variables are not supported.".to_owned()),
            _ => return Err(format!("There is no type of bound \"{kind}\".")),
        };
        let hint = || suggestion(name, self.builder.variable_by_name.keys().map(String::as_str));
        let &index = self
            .builder
            .variable_by_name
            .get(name)
            .ok_or_else(|| format!("There is no column \"{name}\".{}", hint()))?;
        if let [set, _, _] = fields {
            self.note_set(set);
        }
        let makes_integer = matches!(kind, "UI" | "LI" | "BV");
        let sides = [lower.map(|_| (index, false)), upper.map(|_| (index, true))].into_iter().flatten();
        if sides.clone().any(|side| self.bounded.contains(&side)) {
            if makes_integer && !self.builder.model.variables[index].integer {
                return Err(format!(
                    "\"{name}\" has a bound already, so solvers differ on whether {kind} makes it binary or integer. Remove one of the two."
                ));
            }
            self.builder.warn(self.line, repeated(&format!("This bound on \"{name}\"")));
            return Ok(());
        }
        self.bounded.extend(sides);
        let variable = &mut self.builder.model.variables[index];
        (variable.lower, variable.upper) = (lower.unwrap_or(variable.lower), upper.unwrap_or(variable.upper));
        variable.integer |= makes_integer;
        Ok(())
    }

    /// A column may come back after others, so its repeats only show once a row is whole.
    fn drop_repeated_entries(&mut self) {
        for Row { name, entries, .. } in &mut self.rows {
            entries.order_by_key(|&(variable, ..)| variable);
            entries.dedup_by(|&mut (variable, _, line), first| {
                if variable == first.0 {
                    let column = &self.builder.model.variables[variable].name;
                    self.builder.warn(line, repeated(&format!("The entry of \"{column}\" in \"{name}\"")));
                }
                variable == first.0
            });
        }
    }

    fn finish(mut self) -> Result<ModelFile, Diagnostic> {
        self.drop_repeated_entries();
        let mut free_rows = self.rows.iter().filter(|row| row.kind == RowKind::Free);
        let objective = match &self.objective_name {
            None => free_rows.next(),
            Some((name, line)) => Some(free_rows.find(|row| row.name == *name).ok_or_else(|| {
                Diagnostic::on_line(
                    *line,
                    format!("There is no row \"{name}\" of type N to be the objective."),
                )
            })?),
        };
        let model = &mut self.builder.model;
        if let Some(objective) = objective {
            objective.entries.iter().for_each(|&(variable, cost, _)| model.variables[variable].cost = cost);
            model.offset = -coefficient(objective.rhs.unwrap_or(0.0)).map_err(Diagnostic::general)?;
        }
        model.constraints = self.rows.into_iter().filter_map(Row::into_constraint).collect();
        let mut warning = None;
        for (index, variable) in model.variables.iter_mut().enumerate() {
            if variable.integer && [false, true].iter().all(|&side| !self.bounded.contains(&(index, side))) {
                variable.upper = 1.0;
                warning.get_or_insert_with(|| {
                    let name = &variable.name;
                    format!("Integers with no bound, such as \"{name}\", are binary. A bound of type PL lifts that.")
                });
            }
        }
        self.builder.warnings.extend(warning.map(Diagnostic::general));
        self.builder.finish()
    }
}

impl Row {
    fn into_constraint(self) -> Option<Constraint> {
        let (rhs, width) = (self.rhs.unwrap_or(0.0), self.range.map(f64::abs));
        let (lower, upper) = match self.kind {
            RowKind::Free => return None,
            RowKind::AtMost => (width.map_or(f64::NEG_INFINITY, |width| rhs - width), rhs),
            RowKind::AtLeast => (rhs, width.map_or(f64::INFINITY, |width| rhs + width)),
            RowKind::Equal => {
                let other = rhs + self.range.unwrap_or(0.0);
                (rhs.min(other), rhs.max(other))
            }
        };
        Some(
            Constraint::between(
                lower,
                self.entries.into_iter().map(|(variable, value, _)| (variable, value)),
                upper,
            )
            .named(self.name),
        )
    }
}

fn repeated(what: &str) -> String {
    format!("{what} was given before. The first one stands.")
}

fn unquoted(field: &str) -> &str {
    field.trim_matches('\'')
}

fn number(text: &str) -> Result<f64, String> {
    // Fortran writes the exponent with a D.
    let value = text.parse().or_else(|_| text.replace(['D', 'd'], "e").parse::<f64>());
    value
        .ok()
        .filter(|value| !value.is_nan())
        .ok_or_else(|| format!("Expected a number, but found \"{text}\"."))
}
