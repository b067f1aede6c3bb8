//! The Graph Modelling Language: keys with numbers, strings or lists in square brackets.

use indexmap::IndexMap;
use trunkline_core::contract::Problem;
use trunkline_core::table::Cell;
use unicode_normalization::UnicodeNormalization;

use super::graph::{Edge, KeyedGraph, Node};
use super::{Attributes, finite_number, take_text};
use crate::formats::Contents;
use crate::formats::limits::{MAX_CELLS, MAX_NESTING, too_deep, too_large_a_network};

/// The accents in entities such as `&uuml;`, as combining characters.
const ACCENTS: [(&str, char); 7] = [
    ("grave", '\u{300}'),
    ("acute", '\u{301}'),
    ("circ", '\u{302}'),
    ("tilde", '\u{303}'),
    ("uml", '\u{308}'),
    ("ring", '\u{30a}'),
    ("cedil", '\u{327}'),
];
const LONGEST_ENTITY: usize = 10;

/// The contents of one pair of brackets.
#[derive(Default)]
struct List<'a> {
    line: usize,
    values: Attributes,
    lists: Vec<(&'a str, List<'a>)>,
}

pub fn read(text: &str) -> Result<Contents, Problem> {
    let file = Parser { rest: text, line: 1, entries: 0 }.list(0)?;
    let graph = file.lists.into_iter().find(|(key, _)| key.eq_ignore_ascii_case("graph"));
    let (_, mut list) =
        graph.ok_or_else(|| Problem::general("The file has no \"graph [ … ]\", so it is not GML."))?;
    let is_directed = take_text(&mut list.values, &["directed"]).is_some_and(|flag| flag != "0");
    let mut graph = KeyedGraph::new(list.values, is_directed);
    // Lists within a node or an edge only say how an editor drew it.
    for (kind, List { line, values, .. }) in list.lists {
        let mut attributes = with_lists(values);
        let mut take = |key| {
            take_text(&mut attributes, &[key])
                .ok_or_else(|| Problem::on_line(line, format!("This {kind} has no {key}.")))
        };
        if kind.eq_ignore_ascii_case("node") {
            graph.nodes.push(Node { line, key: take("id")?, attributes });
        } else if kind.eq_ignore_ascii_case("edge") {
            graph.edges.push(Edge { line, ends: [take("source")?, take("target")?], attributes });
        }
    }
    graph.into_contents()
}

/// A key that is repeated holds a list. NetworkX marks the start of one that has a single item.
fn with_lists(values: Attributes) -> Attributes {
    const LIST_START: &str = "_networkx_list_start";
    let mut lists: IndexMap<String, Vec<Cell>> = IndexMap::new();
    for (key, cell) in values.into_iter().filter(|(_, cell)| cell.as_text() != Some(LIST_START)) {
        lists.entry(key).or_default().push(cell);
    }
    let cell = |mut items: Vec<Cell>| if items.len() == 1 { items.remove(0) } else { Cell::List(items) };
    lists.into_iter().map(|(key, items)| (key, cell(items))).collect()
}

enum Token<'a> {
    Open,
    Close,
    Word(&'a str),
    Quoted(&'a str),
    End,
}

struct Parser<'a> {
    rest: &'a str,
    line: usize,
    entries: usize,
}

impl<'a> Parser<'a> {
    fn list(&mut self, depth: usize) -> Result<List<'a>, Problem> {
        if depth > MAX_NESTING {
            return Err(too_deep(self.line));
        }
        let mut list = List { line: self.line, ..List::default() };
        loop {
            let key = match self.token()? {
                Token::Word(key) => key,
                Token::End if depth == 0 => return Ok(list),
                Token::Close if depth > 0 => return Ok(list),
                Token::End => return Err(cut_off(list.line, "bracket")),
                _ => return Err(Problem::on_line(self.line, "Expected a key here, such as node or label.")),
            };
            match self.token()? {
                Token::Open => list.lists.push((key, self.list(depth + 1)?)),
                Token::Quoted(text) => list.values.push((key.to_owned(), without_entities(text).into())),
                Token::Word(word) => list
                    .values
                    .push((key.to_owned(), finite_number(word).map_or_else(|| word.into(), Cell::Number))),
                Token::End if depth > 0 => return Err(cut_off(list.line, "bracket")),
                Token::Close | Token::End => {
                    return Err(Problem::on_line(self.line, format!("The key {key} has no value.")));
                }
            }
            self.entries += 1;
            if self.entries > MAX_CELLS {
                return Err(too_large_a_network(
                    self.entries + self.rest.split_whitespace().count() / 2,
                    "values",
                    MAX_CELLS,
                ));
            }
        }
    }

    fn token(&mut self) -> Result<Token<'a>, Problem> {
        loop {
            self.advance(self.rest.len() - self.rest.trim_start().len());
            let length_until = |ends: &dyn Fn(char) -> bool| self.rest.find(ends).unwrap_or(self.rest.len());
            match self.rest.chars().next() {
                None => return Ok(Token::End),
                Some('#') => _ = self.advance(length_until(&|letter| letter == '\n')),
                Some('[' | ']') => {
                    return Ok(if self.advance(1) == "[" { Token::Open } else { Token::Close });
                }
                Some('"') => {
                    let length = self.rest[1..].find('"').ok_or_else(|| cut_off(self.line, "quote"))?;
                    return Ok(Token::Quoted(&self.advance(length + 2)[1..=length]));
                }
                Some(_) => {
                    let length = length_until(&|letter| letter.is_whitespace() || "[]\"".contains(letter));
                    return Ok(Token::Word(self.advance(length)));
                }
            }
        }
    }

    fn advance(&mut self, length: usize) -> &'a str {
        let (passed, rest) = self.rest.split_at(length);
        self.rest = rest;
        self.line += passed.matches('\n').count();
        passed
    }
}

fn cut_off(line: usize, mark: &str) -> Problem {
    Problem::on_line(line, format!("A {mark} opens here and never closes. The file may be cut off."))
}

/// An ampersand that starts no entity stays, as in "AT&T".
fn without_entities(text: &str) -> String {
    let mut pieces = text.split('&');
    let mut plain = pieces.next().unwrap_or_default().to_owned();
    for piece in pieces {
        let entity = piece.split_once(';').filter(|(name, _)| name.len() <= LONGEST_ENTITY);
        match entity.and_then(|(name, rest)| Some((resolve(name)?, rest))) {
            Some((letter, rest)) => plain.extend([letter.as_str(), rest]),
            None => plain.extend(["&", piece]),
        }
    }
    plain
}

fn resolve(entity: &str) -> Option<String> {
    let accented = || {
        let (letter, accent) = entity.split_at_checked(1)?;
        let &(_, mark) = ACCENTS.iter().find(|(name, _)| *name == accent)?;
        Some(letter.chars().chain([mark]).nfc().collect())
    };
    quick_xml::escape::unescape(&format!("&{entity};")).ok().map(String::from).or_else(accented)
}
