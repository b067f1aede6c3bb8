//! Steps through the XML of a workbook, which is too large to keep as a tree.

use std::io::BufRead;
use std::str::FromStr;

use quick_xml::events::Event;
use quick_xml::{Reader, XmlVersion};

/// A tag, or the text between two.
pub struct Tag<'a>(Event<'a>);

impl Tag<'_> {
    /// The name of the element that opens here, or nothing.
    pub fn opens(&self) -> &str {
        if let Event::Start(tag) = &self.0 { tag.local_name().into_inner() } else { "" }
    }

    pub fn closes(&self) -> &str {
        if let Event::End(tag) = &self.0 { tag.local_name().into_inner() } else { "" }
    }

    pub fn text(&self) -> &str {
        if let Event::Text(text) = &self.0 { text } else { "" }
    }

    /// The first of this name, in any namespace.
    pub fn attribute(&self, name: &str) -> Option<String> {
        let Event::Start(tag) = &self.0 else { return None };
        let found =
            tag.attributes().with_checks(false).flatten().find(|it| it.key.local_name().as_ref() == name)?;
        Some(found.normalized_value(XmlVersion::Implicit1_0).ok()?.into_owned())
    }

    pub fn number<T: FromStr>(&self, name: &str) -> Option<T> {
        self.attribute(name)?.parse().ok()
    }
}

/// `None` if it is not sound XML.
pub fn scan(source: impl BufRead, mut visit: impl FnMut(&Tag)) -> Option<()> {
    let (mut reader, mut buffer) = (Reader::from_reader(source), Vec::new());
    reader.config_mut().expand_empty_elements = true;
    loop {
        match reader.read_event_into(&mut buffer).ok()? {
            Event::Eof => return Some(()),
            event => visit(&Tag(event)),
        }
        buffer.clear();
    }
}
