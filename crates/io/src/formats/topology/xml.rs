//! An XML document as roxmltree's tree, within the limits of size and nesting.

use quick_xml::Reader;
use quick_xml::events::Event;
use roxmltree::{Document, Error, Node};
use trunkline_core::contract::Problem;

use crate::formats::Contents;
use crate::formats::limits::{MAX_NESTING, too_deep, too_large_a_network};

/// An element takes several times the memory of a cell.
const MAX_ELEMENTS: usize = 2_000_000;
/// Each undeclared prefix or entity costs another reading of the file.
const MAX_UNDECLARED: usize = 20;

/// Names are without their namespace.
#[derive(Clone, Copy)]
pub struct Element<'a> {
    pub node: Node<'a, 'a>,
    /// Where the file's lines end. roxmltree would count them afresh for each element.
    line_ends: &'a [usize],
}

impl<'a> Element<'a> {
    pub fn name(self) -> &'a str {
        self.node.tag_name().name()
    }

    pub fn line(self) -> usize {
        self.line_ends.partition_point(|&end| end < self.node.range().start) + 1
    }

    pub fn text(self) -> String {
        self.node.children().filter(Node::is_text).filter_map(|part| part.text()).collect()
    }

    pub fn attribute(self, name: &str) -> Option<&'a str> {
        self.node.attributes().find(|attribute| attribute.name() == name).map(|attribute| attribute.value())
    }

    pub fn children(self) -> impl Iterator<Item = Self> {
        self.node.children().filter(Node::is_element).map(move |node| Self { node, ..self })
    }

    pub fn child(self, name: &str) -> Option<Self> {
        self.children().find(|child| child.name() == name)
    }

    /// The text of a child, if it has any.
    pub fn text_of(self, name: &str) -> Option<&'a str> {
        Some(self.child(name)?.node.text()?.trim()).filter(|text| !text.is_empty())
    }

    /// Those of this name at any depth, but not those within one of them.
    pub fn find_all(self, name: &str) -> Vec<Self> {
        let found = |child: Self| if child.name() == name { vec![child] } else { child.find_all(name) };
        self.children().flat_map(found).collect()
    }
}

/// Hands the root to `reader`.
pub fn read(text: &str, reader: fn(Element) -> Result<Contents, Problem>) -> Result<Contents, Problem> {
    let mut text = without_prolog(text)?;
    let mut tries = 0..MAX_UNDECLARED;
    loop {
        // GIS programs write KML with prefixes such as `xsi` and entities such as `&nbsp;`, and declare neither.
        match Document::parse(&text).map_err(|error| (error, tries.next())) {
            Ok(document) => {
                let line_ends = Vec::from_iter(text.match_indices('\n').map(|(end, _)| end));
                return reader(Element { node: document.root_element(), line_ends: &line_ends });
            }
            Err((Error::UnknownNamespace(prefix, _), Some(_))) => {
                let name = text.trim_start().find([' ', '\t', '\r', '\n', '/', '>']).unwrap_or_default();
                text.insert_str(
                    text.len() - text.trim_start().len() + name,
                    &format!(" xmlns:{prefix}='undeclared'"),
                );
            }
            Err((Error::UnknownEntityReference(name, _), Some(_))) => {
                text = text.replace(&format!("&{name};"), &format!("&amp;{name};"));
            }
            Err((error, _)) => return Err(malformed(error.pos().row as usize, error)),
        }
    }
}

/// The root element on its own line, so that no entity of the file's own can be expanded.
/// roxmltree recurses, so the limits are checked first.
fn without_prolog(text: &str) -> Result<String, Problem> {
    let line_at = |position: usize| text.bytes().take(position).filter(|&byte| byte == b'\n').count() + 1;
    let (mut reader, mut root, mut depth, mut elements) = (Reader::from_str(text), None, 0, 0);
    reader.config_mut().expand_empty_elements = true;
    while root.is_none() || depth > 0 {
        let position = reader.buffer_position() as usize;
        match reader.read_event().map_err(|error| malformed(line_at(position), error))? {
            Event::Start(_) if depth == MAX_NESTING => return Err(too_deep(line_at(position))),
            Event::Start(_) => {
                root.get_or_insert(position);
                (depth, elements) = (depth + 1, elements + 1);
            }
            Event::End(_) => depth -= 1,
            Event::Eof => return Err(malformed(line_at(position), "it stops short")),
            _ => {}
        }
    }
    if elements > MAX_ELEMENTS {
        return Err(too_large_a_network(elements, "XML elements", MAX_ELEMENTS));
    }
    let start = root.unwrap_or_default();
    let blank_lines = "\n".repeat(line_at(start) - 1);
    let element = allowed_in_xml(text.get(start..reader.buffer_position() as usize).unwrap_or(text));
    Ok(blank_lines + &element)
}

pub fn allowed_in_xml(text: &str) -> String {
    text.replace(|letter: char| letter < ' ' && !"\t\n\r".contains(letter), "\u{fffd}")
}

fn malformed(line: usize, cause: impl std::fmt::Display) -> Problem {
    Problem::on_line(line, format!("This is not valid XML, or it is cut off: {cause}."))
}

/// The name of the first element, even if what follows is not sound XML.
pub fn root_name(text: &str) -> Option<String> {
    let mut reader = Reader::from_str(text);
    loop {
        match reader.read_event().ok()? {
            Event::Start(tag) | Event::Empty(tag) => return Some(tag.local_name().as_ref().to_owned()),
            Event::Eof => return None,
            _ => {}
        }
    }
}
