use trunkline_core::contract::{Backdrop, Plan, Problem, StoredResult};
use trunkline_core::table::{Cell, Tables};
use trunkline_io::formats::{self, Detected, limits};
use trunkline_io::import::{
    self, Completed, Completion, ImportOptions, Imported, Interview, Paste, Pasted, Sources, Typed,
};

use super::handing;
use crate::api::studies::Side;
use crate::api::{Opened, describe, descriptions, load_for_export, open};

/// The page draws every point of a backdrop at each move of the map, and sends it along with each edit.
const MAX_BACKDROP_POINTS: usize = 200_000;

#[derive(Debug, Clone)]
pub struct File {
    pub name: String,
    pub bytes: Vec<u8>,
}

/// Fails only if a file cannot be read at all. `towns` is the packed list of towns.
///
/// Another planner's plan among the files gives its sites, or with a result what its design hands over.
pub fn import(
    files: &[File],
    options: &ImportOptions,
    towns: Option<&[u8]>,
) -> Result<Imported, Vec<Problem>> {
    let (mut sources, result) = gather(files)?;
    let other_planners = |(plan, planner): &(&Plan, &str)| plan.planner != *planner || result.is_some();
    let former = match sources.base.as_ref().zip(options.planner.as_deref()).filter(other_planners) {
        Some((plan, _)) => {
            let result = result.map(|(_, planner, tables)| StoredResult { planner, ..tables.into() });
            Some(Side { plan: plan.clone(), result }.subject()?)
        }
        None => match result {
            Some((file, ..)) => {
                let refusal =
                    Problem::general("This is a result, not a plan. Open the plan that it came from.");
                return Err(vec![refusal.in_file(file)]);
            }
            None => None,
        },
    };
    let all = descriptions();
    let named = options.planner.as_deref().or(sources.stated_planner());
    let planner = named
        .or_else(|| sources.likeliest_planner(&all).map(|description| description.name))
        .unwrap_or_default();
    let (mut description, mut interview) =
        (describe(planner).map_err(|problem| vec![problem])?, Interview::new(options));
    let handed =
        former.map(|former| handing::start_from(&former, &mut description, &mut sources, &mut interview));
    let design = handed.transpose().map_err(|problem| vec![problem])?.flatten();
    let mut imported = sources.import(&description, options, interview, towns, |plan| {
        load_for_export(plan.clone()).err().unwrap_or_default()
    });
    imported.design = imported.design.or(design);
    Ok(imported)
}

/// The decisions in a result file, in a workbook of ours, or in sheets of the user's own.
pub fn read_design(files: &[File], planner: &str) -> Result<Tables, Vec<Problem>> {
    let (sources, result) = gather(files)?;
    let stated = result.as_ref().map(|(_, planner, _)| planner.as_str()).or(sources.stated_planner());
    let refusal = match stated {
        _ if sources.base.is_some() => "This is a plan, not a result.".to_owned(),
        Some(other) if other != planner => format!("This is a result for {other}, not for {planner}."),
        _ => {
            let from_sheets =
                || import::read_design(sources, &describe(planner).map_err(|problem| vec![problem])?);
            return result.map_or_else(from_sheets, |(.., tables)| Ok(tables));
        }
    };
    Err(vec![Problem::general(refusal)])
}

/// The file's name, the planner and the tables.
type ResultFile<'a> = (&'a str, String, Tables);

fn gather(files: &[File]) -> Result<(Sources, Option<ResultFile<'_>>), Vec<Problem>> {
    let (mut sources, mut result, mut problems) = (Sources::default(), None, Vec::new());
    let all = Vec::from_iter(files.iter().map(|file| (file.name.as_str(), &file.bytes[..])));
    for (index, File { name, bytes }) in files.iter().enumerate() {
        if files.iter().any(|main| formats::companion_ending(&main.name, name).is_some()) {
            continue;
        }
        let refuse = |message: &str| Err(Problem::general(message));
        let taken = match formats::read_among(name, bytes, &all) {
            _ if files[..index].iter().any(|earlier| earlier.name == *name) => {
                refuse("Another file has the same name.")
            }
            Ok(Detected::Foreign(contents)) => {
                sources.add(name, contents);
                Ok(())
            }
            Ok(Detected::Ours(text)) => open("plan.json", text).and_then(|opened| {
                let is_first = match opened {
                    Opened::Project { project } if project.scenarios.len() > 1 => {
                        return refuse("This is a project with several scenarios. Open it by itself.");
                    }
                    Opened::Project { mut project } => {
                        sources.base.replace(project.scenarios.remove(0).plan).is_none()
                    }
                    Opened::Result { result: stored } => {
                        result.replace((name.as_str(), stored.planner, stored.tables)).is_none()
                    }
                    Opened::Model { .. } | Opened::Foreign => {
                        return refuse("This is not valid JSON: it does not start with a curly bracket.");
                    }
                };
                if is_first { Ok(()) } else { refuse("This is a second plan or result. Open one at a time.") }
            }),
            Err(problem) => Err(problem),
        };
        problems.extend(taken.err().map(|problem| problem.in_file(name)));
    }
    problems.extend(sources.find_book().err());
    if files.is_empty() {
        problems.push(Problem::general("There is no file to read."));
    }
    if problems.is_empty() { Ok((sources, result)) } else { Err(problems) }
}

pub fn paste(plan: Plan, cells: &Paste) -> Result<Pasted, Problem> {
    let description = describe(&plan.planner)?;
    import::paste(plan, &description, cells)
}

/// Places new rows by their names, or fills in what new links lack.
pub fn complete(plan: Plan, request: &Completion, towns: &[u8]) -> Result<Completed, Problem> {
    let description = describe(&plan.planner)?;
    import::complete(plan, &description, request, towns)
}

/// `plan` need only have its settings.
pub fn read_typed(plan: &Plan, typed: &Typed) -> Result<Cell, Problem> {
    Ok(import::read_typed(plan, &describe(&plan.planner)?, typed))
}

pub fn read_backdrop(File { name, bytes }: &File) -> Result<Backdrop, Problem> {
    let mut lines = match formats::read(name, bytes)? {
        Detected::Foreign(contents) => contents.outlines,
        Detected::Ours(_) => Vec::new(),
    };
    if lines.is_empty() {
        return Err(Problem::general(
            "A backdrop is a map, such as GeoJSON or KML, with lines or shapes in it.",
        )
        .in_file(name));
    }
    let points = lines.iter().map(Vec::len).sum();
    if points > MAX_BACKDROP_POINTS {
        let remedy = "Simplify the outlines in a GIS, or clip them to the network.";
        return Err(
            limits::too_many(points, "points for a backdrop", MAX_BACKDROP_POINTS, remedy).in_file(name)
        );
    }
    // A millionth of a degree is ten centimetres.
    lines.iter_mut().flatten().flatten().for_each(|value| *value = (*value * 1e6).round() / 1e6);
    Ok(Backdrop { name: formats::file_name(name).to_owned(), lines, ..Backdrop::default() })
}
