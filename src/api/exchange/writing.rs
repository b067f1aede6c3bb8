use serde::Deserialize;
use trunkline_core::contract::{Description, Plan, Problem, StoredResult};
use trunkline_io::export;
use trunkline_io::formats::{self, Page};
use trunkline_solver::format::ModelFormat;

use crate::api::studies::business::business_case;
use crate::api::studies::{Subject, bill};
use crate::api::{describe, generate, load_for_export, subject};

/// Of a template's example, in the planner's main rows.
const TEMPLATE_SIZE: usize = 10;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "lowercase")]
#[cfg_attr(feature = "typescript", derive(ts_rs::TS))]
pub enum Format {
    Xlsx,
    /// A file for each sheet of the workbook.
    Csv,
    /// Those files in one archive.
    Zip,
    /// A layer for each table and each part of the design.
    Gpkg,
    Geojson,
    Kml,
    Mps,
    Lp,
}

impl Format {
    pub const ENDINGS: [(&str, Self); 8] = [
        ("xlsx", Self::Xlsx),
        ("csv", Self::Csv),
        ("zip", Self::Zip),
        ("gpkg", Self::Gpkg),
        ("geojson", Self::Geojson),
        ("kml", Self::Kml),
        ("mps", Self::Mps),
        ("lp", Self::Lp),
    ];
}

/// Files, each with what follows the stem in its name, such as `.xlsx` or `-sites.csv`.
pub type Written = Vec<(String, Vec<u8>)>;

/// A workbook takes any plan, even one with mistakes, so that saving never fails. The rest need a sound one.
pub fn export(plan: &Plan, result: Option<&StoredResult>, format: Format) -> Result<Written, Vec<Problem>> {
    let description = describe(&plan.planner).map_err(|problem| vec![problem])?.for_plan(plan);
    let sheets_of = |result| export::ResultSheets {
        result,
        bill: subject(plan.clone(), Some(result)).ok().and_then(|subject| bill(&subject).ok()),
        are_loose_files: format == Format::Csv,
    };
    let pages = || export::pages(plan, &description, result.map(sheets_of));
    let bytes = match format {
        Format::Csv => return Ok(csv_files(&pages(), "-")),
        Format::Zip => formats::write_zip(&csv_files(&pages(), "")),
        Format::Xlsx => formats::write_xlsx(&pages()).map_err(|problem| vec![problem])?,
        Format::Gpkg | Format::Geojson | Format::Kml => write_map(plan, &description, result, format)?,
        Format::Mps | Format::Lp => {
            let formulation =
                load_for_export(plan.clone())?.model().map_err(|reason| vec![Problem::general(reason)])?;
            if format == Format::Mps { ModelFormat::Mps } else { ModelFormat::Lp }
                .write(&formulation.model, &plan.title, &formulation.notes)
                .into_bytes()
        }
    };
    let (ending, _) =
        Format::ENDINGS.into_iter().find(|&(_, known)| known == format).expect("each has an ending");
    Ok(vec![(format!(".{ending}"), bytes)])
}

/// A workbook with a small synthetic plan in it, to type over.
pub fn template(planner: &str) -> Result<Vec<u8>, Problem> {
    let description = describe(planner)?;
    let example = generate(planner, Some(TEMPLATE_SIZE.max(description.generator.min)), 1)?;
    formats::write_xlsx(&export::template_pages(&example, &description))
}

pub fn business_book(subject: &Subject) -> Result<Vec<u8>, Vec<Problem>> {
    export::business_book(&subject.plan.title, &business_case(subject)?, &subject.words)
        .map_err(|problem| vec![problem])
}

pub fn schema(planner: &str) -> Result<serde_json::Value, Problem> {
    Ok(export::schema(&describe(planner)?))
}

fn csv_files(pages: &[Page], prefix: &str) -> Written {
    pages.iter().map(|page| (format!("{prefix}{}.csv", page.name), formats::write_csv(page))).collect()
}

fn write_map(
    plan: &Plan,
    description: &Description,
    result: Option<&StoredResult>,
    format: Format,
) -> Result<Vec<u8>, Vec<Problem>> {
    let case = load_for_export(plan.clone())?;
    let report = |result: &StoredResult| case.report(Some(&case.read_design(&result.tables)?));
    let report = result.filter(|result| !result.tables.is_empty()).map(report).transpose();
    let report = report.map_err(Problem::from_violations)?;
    let mut plan = plan.clone();
    plan.tables.extend(case.generated());
    let places = case.places();
    let map = export::Map::new(&plan, description, &places, format != Format::Geojson);
    let folders = || map.folders(report.as_ref().map(|report| &report.view)).map_err(|problem| vec![problem]);
    Ok(match format {
        Format::Gpkg => {
            let layers = export::layers(
                &map,
                report.as_ref().zip(result).map(|(report, result)| (&report.view, &result.tables)),
            );
            let mut features = layers.iter().flat_map(|layer| &layer.features);
            if features.all(|feature| feature.geometry.points().next().is_none()) {
                return Err(vec![Problem::general("A GeoPackage needs positions, and this plan has none.")]);
            }
            formats::write_geopackage(&layers, &plan.credit, map.is_flat())
        }
        Format::Kml => formats::write_kml(&plan.title, &plan.credit, &folders()?),
        _ => formats::write_geojson(&plan.title, &plan.credit, &folders()?).into_bytes(),
    })
}
