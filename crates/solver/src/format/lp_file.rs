//! CPLEX LP files.

use std::collections::HashSet;

use super::Diagnostic;
use super::ModelFile;
use super::builder::{Builder, coefficient, limit};
use super::lp_tokens::{Heading, Kind, Relation, Token, tokenise};
use crate::model::{Constraint, Term, Variable};

type Read<T> = Result<T, Diagnostic>;

pub fn read(text: &str) -> Read<ModelFile> {
    let (tokens, hiding_line) = tokenise(text)?;
    let mut parser = Parser { rest: &tokens, line: 1, builder: Builder::default(), binaries: Vec::new() };
    if let Some(line) = hiding_line {
        parser.builder.warn(line, "A comment ends with its line, so what follows *\\ is ignored.");
    }
    parser.read_objective()?;
    loop {
        let Some(Token { kind: Kind::Heading(heading), text, line }) = parser.rest.first().copied() else {
            return Err(parser.expected("+ or - and another term, or a heading such as Subject To or End"));
        };
        if parser.builder.variable_by_name.contains_key(text) {
            return Err(Diagnostic::on_line(
                line,
                format!("\"{text}\" is both a heading and a variable. Rename the variable."),
            ));
        }
        parser.advance(1);
        let read_item = match heading {
            Heading::Constraints => Parser::read_constraint,
            Heading::Bounds => Parser::read_bound,
            Heading::Generals => |parser: &mut Parser| parser.read_integer(false),
            Heading::Binaries => |parser: &mut Parser| parser.read_integer(true),
            Heading::End => return parser.finish(),
            Heading::Objective(_) => {
                return Err(Diagnostic::on_line(line, "The model already has an objective."));
            }
            // Some writers emit these headings with nothing under them.
            Heading::Unsupported if parser.skip_empty_section() => continue,
            Heading::Unsupported => return Err(unsupported(text, line)),
        };
        while !matches!(parser.peek(0), None | Some(Kind::Heading(_))) {
            read_item(&mut parser)?;
        }
    }
}

fn unsupported(heading: &str, line: usize) -> Diagnostic {
    let name = if heading.eq_ignore_ascii_case("semi") { "Semi-continuous" } else { heading };
    Diagnostic::on_line(line, format!("The section \"{name}\" is not supported."))
}

struct Parser<'a> {
    rest: &'a [Token<'a>],
    /// Of the last token that was read.
    line: usize,
    builder: Builder,
    /// Each with its line.
    binaries: Vec<(usize, usize)>,
}

/// A sum of terms and a constant.
#[derive(Default)]
struct Sum {
    terms: Vec<Term>,
    constant: f64,
}

impl<'a> Parser<'a> {
    fn peek(&self, ahead: usize) -> Option<Kind> {
        self.rest.get(ahead).map(|token| token.kind)
    }

    fn advance(&mut self, count: usize) {
        self.line = self.rest[..count].last().map_or(self.line, |token| token.line);
        self.rest = &self.rest[count..];
    }

    fn expected(&self, what: &str) -> Diagnostic {
        match self.rest.first() {
            Some(token) => {
                Diagnostic::on_line(token.line, format!("Expected {what}, but found \"{}\".", token.text))
            }
            None => Diagnostic::on_line(
                self.line,
                format!("Expected {what}, but the file ends. It must close with End."),
            ),
        }
    }

    /// In the middle of a row, the fault lies in the line that stops short, and not in the next.
    fn expected_next(&self, what: &str) -> Diagnostic {
        match self.rest.first() {
            Some(token) if token.line > self.line => {
                Diagnostic::on_line(self.line, format!("Expected {what}, but the line ends."))
            }
            _ => self.expected(what),
        }
    }

    /// What the format allows, but is more likely a slip, gets a warning.
    fn finish(mut self) -> Read<ModelFile> {
        if let Some(token) = self.rest.first() {
            self.builder.warn(token.line, "Everything after End is ignored.");
        }
        self.bound_binaries();
        let (model, mut names) = (&self.builder.model, HashSet::new());
        if let Some(row) = model.constraints.iter().find(|row| !names.insert(&row.name)) {
            self.builder
                .warnings
                .push(Diagnostic::general(format!("Several rows are named \"{}\".", row.name)));
        }
        let mut is_used = Vec::from_iter(model.variables.iter().map(|variable| variable.cost != 0.0));
        model
            .constraints
            .iter()
            .flat_map(|row| &row.terms)
            .for_each(|&(variable, _)| is_used[variable] = true);
        if let Some(idle) = is_used.iter().position(|&is_used| !is_used) {
            let message =
                format!("\"{}\" is in no row and has no cost. Is it misspelt?", model.variables[idle].name);
            self.builder.warnings.push(Diagnostic::general(message));
        }
        self.builder.finish()
    }

    /// A stated bound stands, wherever its section is.
    fn bound_binaries(&mut self) {
        for (index, line) in std::mem::take(&mut self.binaries) {
            let variable = &mut self.builder.model.variables[index];
            if variable.upper == f64::INFINITY {
                variable.upper = 1.0;
            }
            if variable.lower < 0.0 || variable.upper > 1.0 {
                let Variable { name, lower, upper, .. } = variable;
                let message = format!(
                    "\"{name}\" is binary, but its bounds stand: it is whole from {lower} to {upper}."
                );
                self.builder.warn(line, message);
            }
        }
    }

    fn skip_empty_section(&mut self) -> bool {
        if self.rest.get(1).is_some_and(|token| token.text.eq_ignore_ascii_case("continuous")) {
            self.advance(2);
        }
        matches!(self.peek(0), Some(Kind::Heading(_)))
    }

    fn read_objective(&mut self) -> Read<()> {
        if let Some(&Token { kind: Kind::Heading(Heading::Unsupported), text, line }) = self.rest.first() {
            return Err(unsupported(text, line));
        }
        let Some(Kind::Heading(Heading::Objective(sense))) = self.peek(0) else {
            return Err(self.expected("Minimize or Maximize"));
        };
        self.advance(1);
        self.read_label();
        let Sum { terms, constant } = self.read_sum()?;
        let model = &mut self.builder.model;
        (model.sense, model.offset) = (sense, constant);
        terms.into_iter().for_each(|(variable, cost)| model.variables[variable].cost += cost);
        Ok(())
    }

    fn read_label(&mut self) -> Option<&'a str> {
        let [label @ Token { kind: Kind::Name | Kind::Number(_), .. }, Token { kind: Kind::Colon, .. }, ..] =
            self.rest
        else {
            return None;
        };
        self.advance(2);
        Some(label.text)
    }

    fn read_constraint(&mut self) -> Read<()> {
        let name = self
            .read_label()
            .map_or_else(|| format!("R{}", self.builder.model.constraints.len() + 1), str::to_owned);
        let mut sides = Vec::from_iter(self.read_leading_side()?);
        let Sum { terms, constant } = self.read_sum()?;
        if sides.is_empty() || matches!(self.peek(0), Some(Kind::Relation(_))) {
            sides.push(self.read_side(&sides)?);
        }
        let (lower, upper) = sides.into_iter().fold((f64::NEG_INFINITY, f64::INFINITY), restricted);
        self.builder
            .model
            .add_constraint(Constraint::between(lower - constant, terms, upper - constant).named(name));
        Ok(())
    }

    fn read_bound(&mut self) -> Read<()> {
        let mut sides = Vec::from_iter(self.read_leading_side()?);
        let index = self.read_variable()?;
        if sides.is_empty() && self.rest.first().is_some_and(|token| token.text.eq_ignore_ascii_case("free"))
        {
            self.advance(1);
            sides = vec![(Relation::AtLeast, f64::NEG_INFINITY), (Relation::AtMost, f64::INFINITY)];
        } else if sides.is_empty() || matches!(self.peek(0), Some(Kind::Relation(_))) {
            sides.push(self.read_side(&sides)?);
        }
        let variable = &mut self.builder.model.variables[index];
        (variable.lower, variable.upper) =
            sides.into_iter().fold((variable.lower, variable.upper), restricted);
        Ok(())
    }

    fn read_integer(&mut self, binary: bool) -> Read<()> {
        let (line, index) = (self.rest[0].line, self.read_variable()?);
        self.builder.model.variables[index].integer = true;
        self.binaries.extend(binary.then_some((index, line)));
        Ok(())
    }

    fn read_variable(&mut self) -> Read<usize> {
        let Some(&Token { kind: Kind::Name, text, .. }) = self.rest.first() else {
            return Err(self.expected("a variable"));
        };
        self.advance(1);
        Ok(self.builder.variable(text))
    }

    /// The `3 <=` of `3 <= x`, as seen from the right.
    fn read_leading_side(&mut self) -> Read<Option<(Relation, f64)>> {
        let signs = self.rest.iter().take_while(|token| matches!(token.kind, Kind::Sign(_))).count();
        let (Some(Kind::Number(_)), Some(Kind::Relation(relation))) =
            (self.peek(signs), self.peek(signs + 1))
        else {
            return Ok(None);
        };
        let value = self.read_limit()?;
        self.advance(1);
        Ok(Some((relation.mirrored(), value)))
    }

    /// After a leading side, it must be the other one.
    fn read_side(&mut self, leading: &[(Relation, f64)]) -> Read<(Relation, f64)> {
        let Some(Kind::Relation(relation)) = self.peek(0) else {
            return Err(self.expected_next("+, -, <=, >= or ="));
        };
        if leading.iter().any(|&(first, _)| first == relation || first.mirrored() != relation) {
            return Err(self.expected("a range, as in 1 <= x <= 2"));
        }
        self.advance(1);
        Ok((relation, self.read_limit()?))
    }

    fn read_limit(&mut self) -> Read<f64> {
        let (relation_line, sign) = (self.line, self.read_signs().unwrap_or(1.0));
        let Some(&Token { kind: Kind::Number(value), line, .. }) = self.rest.first() else {
            return Err(self.expected_next("a number, with all variables on the left"));
        };
        self.advance(1);
        // Otherwise the `y` of `x <= 2 y` would silently begin the next row.
        match self.rest.first() {
            Some(next)
                if next.line == line
                    && matches!(next.kind, Kind::Name | Kind::Sign(_))
                    && self.peek(1) != Some(Kind::Colon) =>
            {
                Err(match line > relation_line {
                    true => Diagnostic::on_line(relation_line, "Expected a number, but the line ends."),
                    false => {
                        self.expected("the line to end after its number, with all variables on the left")
                    }
                })
            }
            _ => Ok(limit(sign * value)),
        }
    }

    fn read_signs(&mut self) -> Option<f64> {
        let mut product = None;
        while let Some(Kind::Sign(sign)) = self.peek(0) {
            product = Some(sign * product.unwrap_or(1.0));
            self.advance(1);
        }
        product
    }

    fn read_sum(&mut self) -> Read<Sum> {
        let mut sum = Sum::default();
        let starts_with_term = matches!(self.peek(0), Some(Kind::Name | Kind::Number(_)));
        let mut next_sign = self.read_signs().or(starts_with_term.then_some(1.0));
        while let Some(sign) = next_sign {
            match self.rest.first() {
                Some(&Token { kind: Kind::Number(value), line, .. }) => {
                    let value =
                        coefficient(sign * value).map_err(|message| Diagnostic::on_line(line, message))?;
                    self.advance(1);
                    if self.peek(0) == Some(Kind::Name) && self.peek(1) != Some(Kind::Colon) {
                        sum.terms.push((self.read_variable()?, value));
                    } else {
                        sum.constant += value;
                    }
                }
                Some(Token { kind: Kind::Name, .. }) if self.peek(1) != Some(Kind::Colon) => {
                    sum.terms.push((self.read_variable()?, sign))
                }
                _ => return Err(self.expected_next("a variable")),
            }
            next_sign = self.read_signs();
        }
        Ok(sum)
    }
}

/// The bounds with one or both replaced.
fn restricted((lower, upper): (f64, f64), (relation, value): (Relation, f64)) -> (f64, f64) {
    match relation {
        Relation::AtMost => (lower, value),
        Relation::AtLeast => (value, upper),
        Relation::Equal => (value, value),
    }
}
