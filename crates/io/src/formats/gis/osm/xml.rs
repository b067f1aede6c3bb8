//! OpenStreetMap's XML, as its site, Overpass and JOSM write it. It is streamed, since a town has millions of elements.

use quick_xml::events::{BytesStart, Event};
use quick_xml::{Reader, XmlVersion};
use trunkline_core::contract::Problem;

use super::Extract;
use crate::formats::Contents;

/// A way or a relation whose end has not been read.
#[derive(Default)]
struct Open {
    id: i64,
    is_deleted: bool,
    nodes: Vec<i64>,
    members: Vec<(i64, bool)>,
    tags: Vec<[String; 2]>,
}

pub fn read(text: &str) -> Result<Contents, Problem> {
    let (mut reader, mut extract, mut open) = (Reader::from_str(text), Extract::default(), None);
    reader.config_mut().expand_empty_elements = true;
    loop {
        let position = reader.buffer_position() as usize;
        let here = |message: String| {
            Problem::on_line(text.bytes().take(position).filter(|&byte| byte == b'\n').count() + 1, message)
        };
        let malformed = |cause: String| here(format!("This is not valid XML, or it is cut off: {cause}."));
        match reader.read_event().map_err(|error| malformed(error.to_string()))? {
            Event::Start(tag) => {
                start(&tag, &mut extract, &mut open).map_err(|problem| here(problem.message))?
            }
            Event::End(tag) => match tag.local_name().as_ref() {
                "osm" => return extract.finish(),
                name @ ("way" | "relation") => {
                    let Some(own) = open.take().filter(|own: &Open| !own.is_deleted) else { continue };
                    let tags = Vec::from_iter(own.tags.iter().map(|[key, value]| (&**key, &**value)));
                    if name == "way" {
                        extract.add_way(own.id, &own.nodes, &tags)?;
                    } else {
                        extract.add_relation(own.id, own.members, &tags)?;
                    }
                }
                _ => {}
            },
            Event::Eof => return Err(malformed("it stops short".to_owned())),
            _ => {}
        }
    }
}

fn start(tag: &BytesStart, extract: &mut Extract, open: &mut Option<Open>) -> Result<(), Problem> {
    let text = |name: &str| {
        let mut attributes = tag.attributes();
        let found = attributes.with_checks(false).flatten().find(|it| it.key.as_ref() == name)?;
        Some(found.normalized_value(XmlVersion::Implicit1_0).ok()?.into_owned())
    };
    let unreadable =
        |name| Problem::general(format!("The \"{name}\" of this element is missing, or no number."));
    let whole = |name| text(name).and_then(|text| text.trim().parse().ok()).ok_or_else(|| unreadable(name));
    let degrees = |name| text(name).and_then(|text| text.trim().parse().ok()).ok_or_else(|| unreadable(name));
    let is_deleted =
        || text("action").is_some_and(|it| it == "delete") || text("visible").is_some_and(|it| it == "false");
    match (tag.local_name().as_ref(), open) {
        ("node", _) if !is_deleted() => extract.add_node(whole("id")?, [degrees("lon")?, degrees("lat")?])?,
        ("way" | "relation", open) => {
            *open = Some(Open { id: whole("id")?, is_deleted: is_deleted(), ..Open::default() });
        }
        // Overpass can put each position into its way. Those in a relation have no id.
        ("nd", Some(open)) if text("ref").is_some() => {
            open.nodes.push(whole("ref")?);
            if text("lat").is_some() {
                extract.add_node(whole("ref")?, [degrees("lon")?, degrees("lat")?])?;
            }
        }
        ("member", Some(open)) if text("type").is_some_and(|kind| kind == "way") => {
            open.members.push((whole("ref")?, text("role").is_some_and(|role| role == "inner")));
        }
        ("tag", Some(open)) => open.tags.extend(text("k").zip(text("v")).map(<[String; 2]>::from)),
        _ => {}
    }
    Ok(())
}
