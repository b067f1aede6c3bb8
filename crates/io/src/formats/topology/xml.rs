//! An XML document as a tree, within the limits of size and nesting. Entities of its own are not expanded.

use quick_xml::events::{BytesStart, Event};
use quick_xml::{Reader, XmlVersion};
use trunkline_core::contract::Problem;

use crate::formats::limits::{MAX_NESTING, too_deep, too_large_a_network};

/// An element takes several times the memory of a cell.
const MAX_ELEMENTS: usize = 2_000_000;

/// Names are without their namespace.
#[derive(Debug, Default)]
pub struct Element {
    pub name: String,
    pub line: usize,
    pub text: String,
    attributes: Vec<(String, String)>,
    pub children: Vec<Element>,
}

impl Element {
    pub fn attribute(&self, name: &str) -> Option<&str> {
        self.attributes.iter().find(|(key, _)| key == name).map(|(_, value)| value.as_str())
    }

    pub fn child(&self, name: &str) -> Option<&Element> {
        self.children.iter().find(|child| child.name == name)
    }

    /// The text of a child, if it has any.
    pub fn text_of(&self, name: &str) -> Option<&str> {
        Some(self.child(name)?.text.trim()).filter(|text| !text.is_empty())
    }

    /// Those of this name at any depth, but not those within one of them.
    pub fn find_all(&self, name: &str) -> Vec<&Element> {
        let children = self.children.iter();
        children
            .flat_map(|child| if child.name == name { vec![child] } else { child.find_all(name) })
            .collect()
    }
}

/// Returns the root.
pub fn parse(text: &str) -> Result<Element, Problem> {
    let mut reader = Reader::from_str(text);
    reader.config_mut().expand_empty_elements = true;
    let mut open: Vec<Element> = Vec::new();
    let (mut line, mut counted_to, mut elements) = (1, 0, 0);
    loop {
        let position = (reader.buffer_position() as usize).clamp(counted_to, text.len());
        line += text.as_bytes()[counted_to..position].iter().filter(|&&byte| byte == b'\n').count();
        counted_to = position;
        let content = match reader.read_event().map_err(|error| malformed(line, error))? {
            Event::Start(_) if open.len() == MAX_NESTING => return Err(too_deep(line)),
            Event::Start(_) if elements == MAX_ELEMENTS => {
                let all = text.matches('<').count() - text.matches("</").count();
                return Err(too_large_a_network(all, "XML elements", MAX_ELEMENTS));
            }
            Event::Start(tag) => {
                elements += 1;
                open.push(element(&tag, line)?);
                continue;
            }
            Event::End(_) => {
                let closed = open.pop().ok_or_else(|| malformed(line, "a tag closes that is not open"))?;
                let Some(parent) = open.last_mut() else { return Ok(closed) };
                parent.children.push(closed);
                continue;
            }
            Event::Eof => {
                return Err(Problem::on_line(line, "The XML stops short: the file seems to be cut off."));
            }
            Event::Text(text) => text.xml10_content(),
            Event::CData(text) => text.xml10_content(),
            Event::GeneralRef(name) => {
                let entity = format!("&{};", &*name);
                quick_xml::escape::unescape(&entity).map_or_else(|_| entity.clone(), String::from).into()
            }
            _ => continue,
        };
        if let Some(element) = open.last_mut() {
            element.text.push_str(&content);
        }
    }
}

fn element(tag: &BytesStart, line: usize) -> Result<Element, Problem> {
    let mut attributes = Vec::new();
    for attribute in tag.attributes().with_checks(false) {
        let attribute = attribute.map_err(|error| malformed(line, error))?;
        let value =
            attribute.normalized_value(XmlVersion::Implicit1_0).map_err(|error| malformed(line, error))?;
        attributes.push((attribute.key.local_name().as_ref().to_owned(), value.into_owned()));
    }
    Ok(Element { name: tag.local_name().as_ref().to_owned(), line, attributes, ..Element::default() })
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
