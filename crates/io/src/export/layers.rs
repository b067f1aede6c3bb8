//! A plan and its design as the layers of a GIS, each with one kind of geometry and columns of its own.

use std::collections::HashMap;

use indexmap::IndexMap;
use trunkline_core::contract::{ASSUMED, Kind, Part, Role, Shape, TableSpec, View};
use trunkline_core::table::{Cell, Table, Tables};

use super::book::tidied;
use super::map::{Map, PLAN_COLOUR};
use crate::formats::{Feature, Folder, Geometry, LAYER_PROPERTY, Point, wound};

/// A table of the result whose rows each stand for a place or a link of the plan.
struct Placed<'a> {
    spec: &'a TableSpec,
    rows: &'a Table,
    /// The column that names the plan's row, and that one's table.
    key: &'static str,
    of: &'static str,
    /// By the id that it names, the first row.
    by_id: HashMap<String, usize>,
}

/// The plan's tables, the result's, the layers of the design's map that are none of those, and the outlines of places.
pub fn layers(map: &Map, design: Option<(&View, &Tables)>) -> Vec<Folder> {
    let mut all = IndexMap::<String, Vec<Feature>>::new();
    let plans =
        IndexMap::<_, _>::from_iter(map.tables().map(|spec| (spec.name, map.table_folder(spec).features)));
    let results = design.iter().flat_map(|(_, tables)| {
        map.description.results.iter().filter_map(|spec| Placed::of(spec, tables.get(spec.name)?, &plans))
    });
    let results = Vec::from_iter(results);

    for result in &results {
        let spec = map.description.table(result.of).expect("it is on the map");
        let rows = ids(map.table(result.of));
        let feature = |row: usize| {
            let own = *rows.get(&result.rows.cell(row, result.key).to_string())?;
            let mut feature = design_feature(result.spec.label, plans[result.of][own].geometry.clone());
            add_cells(&mut feature, result.rows.row(row));
            add_cells(&mut feature, described(spec, map.table(result.of), own));
            Some(feature)
        };
        let name = result.spec.name;
        let name = if plans.contains_key(name) { format!("{name}_chosen") } else { name.to_owned() };
        all.insert(name, (0..result.rows.len()).filter_map(feature).collect());
    }
    let last_period = design.and_then(|(view, _)| view.layers.iter().rev().find_map(|it| it.period.as_ref()));
    for layer in design.iter().flat_map(|(view, _)| Map::chosen(view)) {
        let (name, table) = (plain_name(&map.words.label(layer.label)), map.table(layer.items.table));
        let is_named = |own: &str| own.trim_end_matches('s') == name.trim_end_matches('s');
        let has_namesake = results.iter().any(|result| is_named(result.spec.name));
        // Such a line is listed under the place where it starts, but that place's figures are not its own.
        let joins_places = matches!(layer.shape, Shape::Links { .. })
            && map.description.table(layer.items.table).is_some_and(|spec| spec.has_role(Role::Position));
        if joins_places {
            let name =
                if has_namesake || plans.contains_key(&*name) { format!("{name}_shown") } else { name };
            all.entry(name).or_default().append(&mut map.layer_folder(layer).features);
            continue;
        } else if has_namesake {
            continue;
        }
        // The result's rows describe the last year. The periods of arrows are failures, under which the rows hold too.
        let is_described = layer.period.is_none() || layer.period.as_ref() == last_period || layer.arrows;
        let ids = Vec::from_iter(layer.items.rows.iter().map(|&row| table.cell(row, "id").to_string()));
        let result = results.iter().find(|result| {
            is_described
                && result.of == layer.items.table
                && result.by_id.len() == result.rows.len()
                && ids.iter().all(|id| result.by_id.contains_key(id))
        });
        let mut features = map.layer_folder(layer).features;
        for ((feature, id), &row) in features.iter_mut().zip(&ids).zip(&layer.items.rows) {
            add_cells(
                feature,
                result.iter().flat_map(|it| it.rows.row(it.by_id[id]).filter(|cell| cell.0 != it.key)),
            );
            add_cells(
                feature,
                map.description.table(layer.items.table).iter().flat_map(|spec| described(spec, table, row)),
            );
        }
        let name = if plans.contains_key(&*name) { format!("{name}_shown") } else { name };
        all.entry(name).or_default().append(&mut features);
    }
    all.insert("outlines".to_owned(), outlines(map, &results));

    let plans = plans.into_iter().map(|(name, features)| (name.to_owned(), features));
    let all = plans.chain(all).filter(|(_, features)| !features.is_empty());
    all.map(|(name, features)| Folder { name, colour: PLAN_COLOUR, features }).collect()
}

impl<'a> Placed<'a> {
    fn of(spec: &'a TableSpec, rows: &'a Table, plans: &IndexMap<&str, Vec<Feature>>) -> Option<Self> {
        let field = spec.columns.first().filter(|field| !field.list && field.name != "from")?;
        let Kind::Reference { table: of } = field.kind else { return None };
        let by_id = (0..rows.len()).rev().map(|row| (rows.cell(row, field.name).to_string(), row)).collect();
        plans.contains_key(of).then_some(Self { spec, rows, key: field.name, of, by_id })
    }
}

/// Each has what the result says of its place.
fn outlines(map: &Map, results: &[Placed]) -> Vec<Feature> {
    let Some(spec) = map.description.table_for(Part::Nodes) else { return Vec::new() };
    let table = map.table(spec.name);
    let feature = |row: usize| {
        let numbers = table.cell(row, spec.column_for(Role::Shape)?.name).as_list()?.iter();
        let mut ring: Vec<Point> = Vec::from_iter(numbers.filter_map(Cell::as_number)).as_chunks().0.to_vec();
        ring.extend(ring.first().copied().filter(|first| Some(first) != ring.last()));
        let mut feature = design_feature(
            "Outlines",
            Geometry::Shape(vec![wound(ring.get(3).map(|_| ring.clone())?, false)]),
        );
        let id = table.cell(row, "id");
        add_cells(&mut feature, [("id", id)]);
        let mut own = results.iter().filter(|it| it.of == spec.name);
        if let Some((result, &row)) = own.find_map(|it| Some((it, it.by_id.get(&id.to_string())?))) {
            add_cells(&mut feature, [("result", &result.spec.name.into())]);
            add_cells(&mut feature, result.rows.row(row).filter(|cell| cell.0 != result.key));
        }
        add_cells(&mut feature, described(spec, table, row));
        Some(feature)
    };
    (0..table.len()).filter_map(feature).collect()
}

fn ids(table: &Table) -> HashMap<String, usize> {
    (0..table.len()).map(|row| (table.cell(row, "id").to_string(), row)).collect()
}

fn design_feature(layer: &str, geometry: Geometry) -> Feature {
    Feature { properties: vec![(LAYER_PROPERTY.to_owned(), layer.into())], geometry, ..Feature::default() }
}

/// The cells of a plan's row that tell what it is, without its id and its geometry.
fn described<'a>(
    spec: &'a TableSpec,
    table: &'a Table,
    row: usize,
) -> impl Iterator<Item = (&'a str, &'a Cell)> {
    let role = |column: &str| spec.column(column).and_then(|field| field.role);
    table.row(row).filter(move |&(column, _)| {
        column != ASSUMED && !matches!(role(column), Some(Role::Id | Role::Position | Role::Shape))
    })
}

/// A name that the feature has already keeps its value.
fn add_cells<'a>(feature: &mut Feature, cells: impl IntoIterator<Item = (&'a str, &'a Cell)>) {
    for (name, cell) in cells {
        if feature.properties.iter().all(|(own, _)| own != name) {
            let cell = if cell.as_list().is_some() { tidied(cell).to_string().into() } else { cell.clone() };
            feature.properties.push((name.to_owned(), cell));
        }
    }
}

/// "Left out" is `left_out`. A label may hold the user's own words.
fn plain_name(label: &str) -> String {
    const MAX_LETTERS: usize = 40;
    let words = label.split(|letter: char| !letter.is_ascii_alphanumeric()).filter(|word| !word.is_empty());
    Vec::from_iter(words).join("_").to_lowercase().chars().take(MAX_LETTERS).collect()
}
