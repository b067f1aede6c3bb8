//! KML, as Google Earth and GIS programs write it.

use std::io;

use quick_xml::Writer;
use quick_xml::events::{BytesDecl, BytesText, Event};
use trunkline_core::contract::Problem;

use super::features::{Feature, Folder, Geometry, Point, into_contents, point_of, wound};
use super::xml::{Element, allowed_in_xml};
use super::{Attributes, attribute, finite_number};
use crate::formats::Contents;

const NAMESPACE: &str = "http://www.opengis.net/kml/2.2";
const LETTERS_QUOTED: usize = 60;

pub fn read(root: Element) -> Result<Contents, Problem> {
    let mut features = Vec::new();
    gather(root, None, &mut features)?;
    into_contents(root.child("Document").and_then(name_of), features, false, None)
}

fn name_of(element: Element) -> Option<String> {
    element.text_of("name").map(str::to_owned)
}

fn gather(parent: Element, folder: Option<&str>, features: &mut Vec<Feature>) -> Result<(), Problem> {
    for element in parent.children() {
        match element.name() {
            "Placemark" => features.push(Feature {
                number: element.line(),
                folder: folder.map(str::to_owned),
                properties: properties(element),
                geometry: geometry(element)?,
            }),
            "Folder" => gather(element, name_of(element).as_deref().or(folder), features)?,
            "Document" => gather(element, folder, features)?,
            _ => {}
        }
    }
    Ok(())
}

fn properties(placemark: Element) -> Attributes {
    let named =
        |data: Element, value: Element| Some(attribute(data.attribute("name")?, value.text().as_str()));
    let plain = placemark.find_all("Data").into_iter().filter_map(|data| named(data, data.child("value")?));
    let by_schema = placemark.find_all("SimpleData").into_iter().filter_map(|data| named(data, data));
    let mut properties: Attributes = plain.chain(by_schema).collect();
    let repeats_id =
        |name: &String| properties.iter().any(|(key, id)| key == "id" && id.to_string().trim() == name);
    let name = name_of(placemark).filter(|name| !repeats_id(name));
    properties.extend(name.map(|name| attribute("name", name)));
    properties
        .extend(placemark.child("description").map(|text| attribute("description", text.text().trim())));
    properties
}

fn geometry(placemark: Element) -> Result<Geometry, Problem> {
    let paths = |kind| placemark.find_all(kind).into_iter().map(coordinates).collect::<Result<Vec<_>, _>>();
    let (lines, rings, points) = (paths("LineString")?, paths("LinearRing")?, paths("Point")?);
    let holes: Vec<_> = placemark
        .find_all("innerBoundaryIs")
        .into_iter()
        .flat_map(|side| side.find_all("LinearRing"))
        .collect();
    let is_hole = |ring: Element| holes.iter().any(|hole| hole.node == ring.node);
    let rings = placemark.find_all("LinearRing").into_iter().zip(rings);
    let rings: Vec<_> = rings.map(|(element, ring)| wound(ring, is_hole(element))).collect();
    let points = points.concat().into_iter().map(Geometry::Point);
    Ok(Geometry::of_parts(points.chain([Geometry::Line(lines), Geometry::Shape(rings)]).collect()))
}

fn coordinates(shape: Element) -> Result<Vec<Point>, Problem> {
    let Some(element) = shape.child("coordinates") else { return Ok(Vec::new()) };
    // Spaces part the positions, but some writers put one after each comma too.
    let text = element.text().split(',').map(str::trim).collect::<Vec<_>>().join(",");
    let point = |position: &str| {
        let numbers = position.split(',').map(finite_number).collect::<Option<Vec<_>>>();
        numbers.as_deref().filter(|numbers| numbers.len() <= 3).and_then(point_of).ok_or_else(|| {
            let start: String = position.chars().take(LETTERS_QUOTED).collect();
            let message = format!(
                "Expected coordinates as longitude,latitude with spaces between the positions, but found \"{start}\"."
            );
            Problem::on_line(element.line(), message)
        })
    };
    text.split_whitespace().map(point).collect()
}

type Out = Writer<Vec<u8>>;

pub fn write(title: &str, credit: &str, folders: &[Folder]) -> Vec<u8> {
    let mut out = Writer::new_with_indent(Vec::new(), b' ', 1);
    let document = |out: &mut Out| {
        leaf(out, "name", title)?;
        if !credit.is_empty() {
            // Google Earth shows it as HTML.
            leaf(out, "description", &quick_xml::escape::escape(credit))?;
        }
        folders.iter().enumerate().try_for_each(|(index, folder)| write_style(out, index, folder.colour))?;
        folders.iter().enumerate().try_for_each(|(index, folder)| write_folder(out, index, folder))
    };
    let written = out.write_event(Event::Decl(BytesDecl::new("1.0", Some("UTF-8"), None))).and_then(|()| {
        let root = out.create_element("kml").with_attribute(("xmlns", NAMESPACE));
        root.write_inner_content(|out| branch(out, "Document", document)).map(drop)
    });
    written.expect("writing to memory does not fail");
    out.into_inner()
}

fn branch(out: &mut Out, name: &str, content: impl FnOnce(&mut Out) -> io::Result<()>) -> io::Result<()> {
    out.create_element(name).write_inner_content(content).map(drop)
}

fn leaf(out: &mut Out, name: &str, text: &str) -> io::Result<()> {
    out.create_element(name).write_text_content(BytesText::new(&allowed_in_xml(text))).map(drop)
}

fn write_style(out: &mut Out, index: usize, colour: u32) -> io::Result<()> {
    // KML orders a colour as opacity, blue, green, red.
    let with_opacity = |opacity: u8| format!("{opacity:02x}{:06x}", colour.swap_bytes() >> 8);
    let style = out.create_element("Style").with_attribute(("id", format!("style{index}").as_str()));
    let parts = |out: &mut Out| {
        branch(out, "IconStyle", |out| leaf(out, "color", &with_opacity(0xff)))?;
        branch(out, "LineStyle", |out| leaf(out, "color", &with_opacity(0xff)).and(leaf(out, "width", "2")))?;
        branch(out, "PolyStyle", |out| leaf(out, "color", &with_opacity(0x30)))
    };
    style.write_inner_content(parts).map(drop)
}

fn write_folder(out: &mut Out, style: usize, folder: &Folder) -> io::Result<()> {
    branch(out, "Folder", |out| {
        leaf(out, "name", &folder.name)?;
        folder.features.iter().try_for_each(|feature| {
            branch(out, "Placemark", |out| {
                if let Some((_, id)) = feature.properties.iter().find(|(name, _)| name == "id") {
                    leaf(out, "name", &id.to_string())?;
                }
                leaf(out, "styleUrl", &format!("#style{style}"))?;
                branch(out, "ExtendedData", |out| write_properties(out, &feature.properties))?;
                write_geometry(out, &feature.geometry)
            })
        })
    })
}

fn write_properties(out: &mut Out, properties: &Attributes) -> io::Result<()> {
    properties.iter().try_for_each(|(name, cell)| {
        let data = out.create_element("Data").with_attribute(("name", allowed_in_xml(name).as_str()));
        data.write_inner_content(|out| leaf(out, "value", &cell.to_string())).map(drop)
    })
}

fn write_geometry(out: &mut Out, geometry: &Geometry) -> io::Result<()> {
    let path = |out: &mut Out, kind: &str, points: &[Point]| {
        let positions: Vec<_> = points.iter().map(|[lon, lat]| format!("{lon},{lat}")).collect();
        branch(out, kind, |out| {
            if kind == "LineString" {
                // Otherwise a long line runs under the ground.
                leaf(out, "tessellate", "1")?;
            }
            leaf(out, "coordinates", &positions.join(" "))
        })
    };
    match geometry {
        Geometry::None => Ok(()),
        Geometry::Point(point) => path(out, "Point", &[*point]),
        Geometry::Line(pieces) if pieces.len() == 1 => path(out, "LineString", &pieces[0]),
        Geometry::Line(pieces) => branch(out, "MultiGeometry", |out| {
            pieces.iter().try_for_each(|piece| path(out, "LineString", piece))
        }),
        Geometry::Shape(rings) => branch(out, "Polygon", |out| {
            let mut sides =
                ["outerBoundaryIs"].into_iter().chain(std::iter::repeat("innerBoundaryIs")).zip(rings);
            sides.try_for_each(|(side, ring)| branch(out, side, |out| path(out, "LinearRing", ring)))
        }),
    }
}
