//! What the fuzz targets share. Run them with `npm run fuzz`.

use std::io::{Cursor, Write};

use trunkline::unstable::api::Source;
use trunkline::unstable::api::exchange::{self, File, ImportOptions};
use zip::write::SimpleFileOptions;

const PLANNERS: [&str; 10] = [
    "access",
    "coverage",
    "routing",
    "rings",
    "capacity",
    "expansion",
    "rehoming",
    "conduit",
    "fibre",
    "igp",
];
const TOWNS: &str = "FR\tFrance\nParis\tFR\t\t48.9\t2.3\t2100000\nLyon\tFR\t\t45.7\t4.8\t470000\n\
                     Nice\tFR\t\t43.7\t7.3\t340000\nParis\tUS\tTX\t33.7\t-95.6\t900000\n";

/// All the way to a checked plan. A form feed starts another file of the same kind.
pub fn import(ending: &str, bytes: &[u8]) {
    let pieces = bytes
        .splitn(if ["xls", "xlsx", "pbf", "gpkg"].contains(&ending) { 1 } else { 3 }, |&byte| byte == 0x0c);
    let files: Vec<File> = pieces
        .zip(1..)
        .map(|(bytes, number)| File { name: format!("{number}.{ending}"), bytes: bytes.to_vec() })
        .collect();
    import_files(&files, bytes.len());
}

/// The files of one shapefile, parted by four form feeds.
pub fn import_shapefile(bytes: &[u8]) {
    let mut rest = bytes;
    let files = ["shp", "dbf", "prj", "shx", "cpg"].into_iter().map_while(|ending| {
        let end = rest.windows(4).position(|four| four == [0x0c; 4]).unwrap_or(rest.len());
        let own = rest.split_off(..end).filter(|own| !own.is_empty())?;
        rest = rest.get(4..).unwrap_or_default();
        Some(File { name: format!("buildings.{ending}"), bytes: own.to_vec() })
    });
    import_files(&Vec::from_iter(files), bytes.len());
}

fn import_files(files: &[File], choice: usize) {
    let planner = Some(PLANNERS[choice % PLANNERS.len()].to_owned());
    _ = exchange::import(
        files,
        &ImportOptions { planner, guess: true, ..ImportOptions::default() },
        Some(TOWNS.as_bytes()),
    );
}

pub fn read_model(name: &str, bytes: &[u8]) {
    _ = Source::read(name, &String::from_utf8_lossy(bytes)).map(Source::load);
}

/// A workbook around the XML of one sheet, since no mutation of an archive gets past its checksums.
pub fn workbook(sheet: &[u8]) -> Vec<u8> {
    const TYPES: &str = "http://schemas.openxmlformats.org/officeDocument/2006/relationships";
    let relation = |kind, target| {
        format!(
            r#"<Relationships><Relationship Id="r" Type="{TYPES}/{kind}" Target="{target}"/></Relationships>"#
        )
    };
    let book = format!(
        r#"<workbook xmlns:r="{TYPES}"><sheets><sheet name="a" sheetId="1" r:id="r"/></sheets></workbook>"#
    );
    let parts = [
        ("_rels/.rels", relation("officeDocument", "xl/workbook.xml").into_bytes()),
        ("xl/_rels/workbook.xml.rels", relation("worksheet", "worksheets/a.xml").into_bytes()),
        ("xl/workbook.xml", book.into_bytes()),
        ("xl/sharedStrings.xml", b"<sst><si><t>id</t></si><si><t>lat</t></si></sst>".to_vec()),
        (
            "xl/styles.xml",
            br#"<styleSheet><cellXfs><xf numFmtId="0"/><xf numFmtId="14"/></cellXfs></styleSheet>"#.to_vec(),
        ),
        ("xl/worksheets/a.xml", sheet.to_vec()),
    ];
    let mut archive = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, bytes) in parts {
        archive
            .start_file(name, SimpleFileOptions::default().compression_method(zip::CompressionMethod::Stored))
            .unwrap();
        archive.write_all(&bytes).unwrap();
    }
    archive.finish().unwrap().into_inner()
}
