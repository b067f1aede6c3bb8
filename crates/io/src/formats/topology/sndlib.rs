//! SNDlib's networks, and its native format for them.

use trunkline_core::contract::{Part, Problem};
use trunkline_core::geo::are_degrees;

use super::{Attributes, DEGREES, SheetBuilder, attribute, finite_number, position};
use crate::formats::Contents;
use crate::formats::limits::{MAX_CELLS, too_large_a_network};

/// The column of a link's modules: a capacity and its cost, then the next.
pub const MODULES: &str = "modules";
/// The column of what a link's installed capacity has cost: all of it, and it is spent already.
pub const SUNK_COST: &str = "sunk_cost";
/// What follows a link's ends.
const LINK_FIGURES: [&str; 4] = ["installed_capacity", SUNK_COST, "routing_cost", "setup_cost"];

/// What both of SNDlib's formats hold.
pub struct Network<'a> {
    nodes: Vec<(usize, &'a str, Option<[f64; 2]>)>,
    links: SheetBuilder,
    demands: SheetBuilder,
    ignored: Vec<&'static str>,
}

/// A link's or a demand's line, and its id and two ends.
pub type Entry<'a> = (usize, [&'a str; 3]);

impl<'a> Network<'a> {
    pub fn new() -> Self {
        let [links, demands] = [("links", Part::Links), ("demands", Part::Demands)]
            .map(|(name, part)| SheetBuilder::new(name, part, true));
        Self { nodes: Vec::new(), links, demands, ignored: Vec::new() }
    }

    pub fn add_node(&mut self, line: usize, id: &'a str, point: Option<[f64; 2]>) {
        self.nodes.push((line, id, point));
    }

    /// `figures` are in the order of [`LINK_FIGURES`]. A zero means that there is none.
    pub fn add_link(&mut self, (line, names): Entry, figures: [f64; 4], modules: Vec<f64>) {
        let figures = LINK_FIGURES.into_iter().zip(figures).filter(|&(_, value)| value != 0.0);
        let modules = (!modules.is_empty()).then(|| attribute(MODULES, modules));
        let figures = figures.map(|(name, value)| attribute(name, value)).chain(modules);
        self.links.push(line, named(names).into_iter().chain(figures).collect());
    }

    /// `value` counts routing units, each of which takes `routing_unit` of a link's capacity.
    pub fn add_demand(&mut self, (line, names): Entry, value: f64, routing_unit: f64, has_path_limit: bool) {
        if has_path_limit {
            self.ignore("limits on the length of paths");
        }
        self.demands.push(line, [named(names), vec![attribute("demand", value * routing_unit)]].concat());
    }

    pub fn ignore(&mut self, what: &'static str) {
        if !self.ignored.contains(&what) {
            self.ignored.push(what);
        }
    }

    /// `is_geographical` is what the file says of its coordinates, if anything.
    pub fn into_contents(self, is_geographical: Option<bool>) -> Result<Contents, Problem> {
        let could_be_degrees = are_degrees(self.nodes.iter().filter_map(|&(_, _, point)| point));
        let headings = if could_be_degrees && is_geographical != Some(false) { DEGREES } else { ["x", "y"] };
        let mut nodes = SheetBuilder::new("nodes", Part::Nodes, true);
        for (line, id, point) in self.nodes {
            nodes.push(line, [vec![attribute("id", id)], position(headings, point)].concat());
        }
        let sheets = SheetBuilder::finish_all([nodes, self.links, self.demands], true)?;
        if sheets.is_empty() {
            return Err(Problem::general("The file has no nodes, links or demands."));
        }
        let note = format!("These parts of the file were ignored: {}.", self.ignored.join(", "));
        let notes = if self.ignored.is_empty() { Vec::new() } else { vec![note] };
        Ok(Contents { sheets, notes, ..Contents::default() })
    }
}

fn named(names: [&str; 3]) -> Attributes {
    ["id", "from", "to"].into_iter().zip(names).map(|(heading, name)| attribute(heading, name)).collect()
}

pub fn read(text: &str) -> Result<Contents, Problem> {
    let mut parser = Parser { tokens: tokenise(text)?, next: 0, network: Network::new() };
    while parser.peek().is_some() {
        let section = parser.word("the name of a section")?;
        parser.expect("(")?;
        let entry = match section {
            "NODES" => Parser::node,
            "LINKS" => Parser::link,
            "DEMANDS" => Parser::demand,
            other => {
                if parser.skip_group()? && other != "META" {
                    let what =
                        if other == "ADMISSIBLE_PATHS" { "admissible paths" } else { "unknown sections" };
                    parser.network.ignore(what);
                }
                continue;
            }
        };
        while !parser.accept(")") {
            entry(&mut parser)?;
        }
    }
    parser.network.into_contents(None)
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
            if tokens.len() > MAX_CELLS {
                return Err(too_large_a_network(text.split_whitespace().count(), "values", MAX_CELLS));
            }
        }
    }
    Ok(tokens)
}

struct Parser<'a> {
    tokens: Vec<(usize, &'a str)>,
    next: usize,
    network: Network<'a>,
}

impl<'a> Parser<'a> {
    fn node(&mut self) -> Result<(), Problem> {
        let (line, id, mut point) = (self.line(), self.word("a node")?, None);
        if self.accept("(") {
            point = Some([self.number("a longitude")?, self.number("a latitude")?]);
            self.expect(")")?;
        }
        // Its hardware and its options, which the format allows but leaves empty.
        while self.accept("(") {
            if self.skip_group()? {
                self.network.ignore("the options of nodes");
            }
        }
        self.network.add_node(line, id, point);
        Ok(())
    }

    fn entry(&mut self) -> Result<Entry<'a>, Problem> {
        let (line, id) = (self.line(), self.word("an id")?);
        self.expect("(")?;
        let names = [id, self.word("a node")?, self.word("a node")?];
        self.expect(")").map(|()| (line, names))
    }

    fn link(&mut self) -> Result<(), Problem> {
        let (entry, mut figures, mut modules) = (self.entry()?, [0.0; 4], Vec::new());
        for (figure, name) in figures.iter_mut().zip(LINK_FIGURES) {
            *figure = self.number(&format!("the {}", name.replace('_', " ")))?;
        }
        self.expect("(")?;
        while !self.accept(")") {
            modules.extend([self.number("a module's capacity")?, self.number("a module's cost")?]);
        }
        self.network.add_link(entry, figures, modules);
        Ok(())
    }

    fn demand(&mut self) -> Result<(), Problem> {
        let (entry, routing_unit, value) =
            (self.entry()?, self.number("the routing unit")?, self.number("the demand")?);
        let has_path_limit = !self.accept("UNLIMITED");
        if has_path_limit {
            self.number("a path length or UNLIMITED")?;
        }
        self.network.add_demand(entry, value, routing_unit, has_path_limit);
        Ok(())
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
