//! Names the formats that we don't read.

use file_format::FileFormat;
use trunkline_core::contract::Problem;

const AS_MAP: &str = "Save it as GeoPackage or GeoJSON in a GIS, such as QGIS.";
const AS_SHEET: &str = "Save it as .xlsx or CSV.";
const AS_ANY: &str = "Bring a workbook, CSV, OpenStreetMap data, a shapefile, GeoPackage, GeoJSON, KML, GML, GraphML, node-link JSON or an SNDlib network.";

/// Endings, what such a file is, and what to do with it. Their first bytes would tell less.
const BY_ENDING: [(&str, &str, &str); 13] = [
    ("o5m osc", "OpenStreetMap data in a rarer format", "Bring it as .osm or .osm.pbf."),
    ("gdbtable gdbtablx", "an Esri geodatabase", AS_MAP),
    ("fgb", "FlatGeobuf", AS_MAP),
    ("mif mid", "a MapInfo file", AS_MAP),
    ("dxf dwg", "a CAD drawing", AS_MAP),
    ("gpx", "a GPX track", AS_MAP),
    ("gexf", "a GEXF graph", "Save it as GraphML."),
    ("dot gv", "a Graphviz graph", "Save it as GraphML or GML."),
    ("xlsb", "a binary Excel workbook", AS_SHEET),
    ("fods", "a flat OpenDocument spreadsheet", AS_SHEET),
    ("numbers iwa", "an Apple Numbers spreadsheet", AS_SHEET),
    ("docx doc odt rtf", "a text document", "Copy its table into a spreadsheet."),
    ("pptx ppt odp", "a presentation", "Copy its table into a spreadsheet."),
];
/// The same, by the root of an XML file.
const BY_ROOT: [(&str, &str, &str); 5] = [
    ("gpx", "a GPX track", AS_MAP),
    ("FeatureCollection", "Geography Markup Language", AS_MAP),
    ("gexf", "a GEXF graph", "Save it as GraphML."),
    ("Workbook", "an Excel 2003 XML spreadsheet", AS_SHEET),
    ("html HTML table", "a web page", "Open it in a spreadsheet program, and save it as .xlsx."),
];

pub fn refusal(what: &str) -> Problem {
    advising(what, AS_ANY)
}

fn advising(what: &str, remedy: &str) -> Problem {
    Problem::general(format!("This is {what}, which Trunkline does not read. {remedy}"))
}

fn lookup(table: &[(&str, &str, &str)], key: &str) -> Option<Problem> {
    let found = table.iter().find(|(keys, ..)| keys.split(' ').any(|known| known == key));
    found.map(|(_, what, remedy)| advising(what, remedy))
}

pub fn by_ending(ending: &str) -> Option<Problem> {
    lookup(&BY_ENDING, ending)
}

/// From its first tag, since a web page is seldom sound XML.
pub fn by_root(name: &str) -> Problem {
    lookup(&BY_ROOT, name).unwrap_or_else(|| refusal(&format!("XML of the kind <{name}>")))
}

pub fn binary(bytes: &[u8]) -> Problem {
    match FileFormat::from_bytes(bytes) {
        FileFormat::PortableDocumentFormat => {
            Problem::general("This is a PDF. Open the spreadsheet that it was printed from.")
        }
        FileFormat::ArbitraryBinaryData => Problem::general(
            "This is neither a workbook nor text in an encoding that can be told. Save text as UTF-8.",
        ),
        format => refusal(&format!("a file of the format {}", format.name())),
    }
}
