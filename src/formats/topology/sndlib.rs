//! SNDlib's native format for networks.

use super::{Attributes, DEGREES, SheetBuilder, are_degrees, attribute, finite_number};
use crate::contract::{Part, Problem};
use crate::formats::Contents;
use crate::formats::limits::{MOST_CELLS, too_many};

/// What follows a link's ends. A zero there means that there is none.
const LINK_FIGURES: [&str; 4] =
    ["installed_capacity", "installed_capacity_cost", "routing_cost", "setup_cost"];

pub fn read(text: &str) -> Result<Contents, Problem> {
    let mut parser = Parser { tokens: tokenise(text)?, next: 0, ignored: Vec::new() };
    let mut sheets = Vec::new();
    while parser.peek().is_some() {
        let section = parser.word("the name of a section")?;
        parser.expect("(")?;
        let sheet = match section {
            "NODES" => parser.nodes()?,
            "LINKS" => parser.entries(SheetBuilder::new("links", Part::Links, true), Parser::link)?,
            "DEMANDS" => parser.entries(SheetBuilder::new("demands", Part::Demands, true), Parser::demand)?,
            other => {
                if parser.skip_group()? && other != "META" {
                    parser.ignore(if other == "ADMISSIBLE_PATHS" {
                        "admissible paths"
                    } else {
                        "unknown sections"
                    });
                }
                continue;
            }
        };
        sheets.extend(sheet.finish(true));
    }
    if sheets.is_empty() {
        return Err(Problem::general("The file has no nodes, links or demands."));
    }
    let note = format!("These parts of the file were ignored: {}.", parser.ignored.join(", "));
    let notes = if parser.ignored.is_empty() { Vec::new() } else { vec![note] };
    Ok(Contents { sheets, notes, ..Contents::default() })
}

/// Words and brackets, each with its line.
fn tokenise(text: &str) -> Result<Vec<(usize, &str)>, Problem> {
    let mut tokens = Vec::new();
    for (number, line) in (1..).zip(text.lines()).filter(|(_, line)| !line.trim_start().starts_with('?')) {
        let code = line.split('#').next().unwrap_or_default();
        for piece in code.split_whitespace().flat_map(|word| word.split_inclusive(['(', ')'])) {
            let (word, bracket) = piece.split_at(piece.trim_end_matches(['(', ')']).len());
            tokens.extend(
                [word, bracket].into_iter().filter(|token| !token.is_empty()).map(|token| (number, token)),
            );
            if tokens.len() > MOST_CELLS {
                return Err(too_many("values", MOST_CELLS));
            }
        }
    }
    Ok(tokens)
}

struct Parser<'a> {
    tokens: Vec<(usize, &'a str)>,
    next: usize,
    ignored: Vec<&'static str>,
}

impl<'a> Parser<'a> {
    fn nodes(&mut self) -> Result<SheetBuilder, Problem> {
        let mut nodes = Vec::new();
        while !self.accept(")") {
            let (line, id, mut point) = (self.line(), self.word("a node")?, None);
            if self.accept("(") {
                point = Some([self.number("a longitude")?, self.number("a latitude")?]);
                self.expect(")")?;
            }
            nodes.push((line, id, point));
        }
        let headings =
            if are_degrees(nodes.iter().filter_map(|&(_, _, point)| point)) { DEGREES } else { ["x", "y"] };
        let mut sheet = SheetBuilder::new("nodes", Part::Nodes, true);
        for (line, id, point) in nodes {
            let position =
                headings.iter().zip(point.into_iter().flatten()).map(|(name, value)| attribute(name, value));
            sheet.push(line, [attribute("id", id)].into_iter().chain(position).collect())?;
        }
        Ok(sheet)
    }

    /// Links and demands both start with an id and two ends.
    fn entries(
        &mut self,
        mut sheet: SheetBuilder,
        figures: fn(&mut Self) -> Result<Attributes, Problem>,
    ) -> Result<SheetBuilder, Problem> {
        while !self.accept(")") {
            let (line, id) = (self.line(), self.word("an id")?);
            self.expect("(")?;
            let start = vec![
                attribute("id", id),
                attribute("from", self.word("a node")?),
                attribute("to", self.word("a node")?),
            ];
            self.expect(")")?;
            sheet.push(line, [start, figures(self)?].concat())?;
        }
        Ok(sheet)
    }

    fn link(&mut self) -> Result<Attributes, Problem> {
        let mut attributes = Vec::new();
        for name in LINK_FIGURES {
            let value = self.number(&format!("the {}", name.replace('_', " ")))?;
            attributes.extend((value != 0.0).then(|| attribute(name, value)));
        }
        self.expect("(")?;
        if self.skip_group()? {
            self.ignore("the links' modules");
        }
        Ok(attributes)
    }

    fn demand(&mut self) -> Result<Attributes, Problem> {
        if self.number("the routing unit")? != 1.0 {
            self.ignore("routing units");
        }
        let value = self.number("the demand")?;
        if !self.accept("UNLIMITED") {
            self.number("a path length or UNLIMITED")?;
            self.ignore("limits on the length of paths");
        }
        Ok(vec![attribute("demand", value)])
    }

    /// Up to the bracket that closes the group. Returns whether it held anything.
    fn skip_group(&mut self) -> Result<bool, Problem> {
        let (start, mut depth) = (self.next, 1usize);
        while depth > 0 {
            match self.take("\")\"", Some)? {
                "(" => depth += 1,
                ")" => depth -= 1,
                _ => {}
            }
        }
        Ok(self.next > start + 1)
    }

    fn ignore(&mut self, what: &'static str) {
        if !self.ignored.contains(&what) {
            self.ignored.push(what);
        }
    }

    fn peek(&self) -> Option<&'a str> {
        self.tokens.get(self.next).map(|&(_, token)| token)
    }

    fn line(&self) -> usize {
        self.tokens.get(self.next).or(self.tokens.last()).map_or(1, |&(line, _)| line)
    }

    fn accept(&mut self, wanted: &str) -> bool {
        let found = self.peek() == Some(wanted);
        self.next += usize::from(found);
        found
    }

    fn take<T>(&mut self, what: &str, read: impl Fn(&'a str) -> Option<T>) -> Result<T, Problem> {
        let fault = |message| Problem::on_line(self.line(), message);
        let token = self
            .peek()
            .ok_or_else(|| fault(format!("Expected {what}, but the file ends. It may be cut off.")))?;
        let value = read(token).ok_or_else(|| fault(format!("Expected {what}, but found \"{token}\".")))?;
        self.next += 1;
        Ok(value)
    }

    fn expect(&mut self, bracket: &str) -> Result<(), Problem> {
        self.take(&format!("\"{bracket}\""), |token| (token == bracket).then_some(()))
    }

    fn word(&mut self, what: &str) -> Result<&'a str, Problem> {
        self.take(what, |token| (token != "(" && token != ")").then_some(token))
    }

    fn number(&mut self, what: &str) -> Result<f64, Problem> {
        self.take(what, finite_number)
    }
}
