//! Files that hold a network. Each becomes sheets of nodes, links and demands.

pub mod features;
pub mod geojson;
pub mod gml;
mod graph;
pub mod graphml;
pub mod kml;
pub mod node_link;
pub mod pyntm;
pub mod repetita;
mod sections;
pub mod sndlib;
pub mod sndlib_model;
pub mod sndlib_xml;
pub mod xml;

use indexmap::IndexSet;
use trunkline_core::contract::{Part, Problem};
use trunkline_core::table::Cell;

use super::sheets::{CellBudget, Records, Sheet, SheetRow};

const DEGREES: [&str; 2] = ["lon", "lat"];

/// Named values, in the order of the file.
pub type Attributes = Vec<(String, Cell)>;

/// Gathers records that need not have the same attributes into one sheet.
struct SheetBuilder {
    name: String,
    records: Records,
    headings: IndexSet<String>,
    rows: Vec<SheetRow>,
    budget: CellBudget,
}

impl SheetBuilder {
    fn new(name: &str, part: Part, by_line: bool) -> Self {
        Self {
            name: name.to_owned(),
            records: Records::new(part, by_line),
            headings: IndexSet::new(),
            rows: Vec::new(),
            budget: CellBudget::default(),
        }
    }

    fn push(&mut self, number: usize, attributes: Attributes) {
        let mut cells = Vec::new();
        for (heading, cell) in attributes.into_iter().filter(|(_, cell)| !cell.is_empty()) {
            self.budget.put(&mut cells, self.headings.insert_full(heading).0, cell);
        }
        self.rows.push(SheetRow::new(number, cells));
    }

    /// Leaves out those without rows.
    fn finish_all(all: impl IntoIterator<Item = Self>, typed: bool) -> Result<Vec<Sheet>, Problem> {
        let sheets = all.into_iter().map(|sheet| sheet.budget.check().map(|()| sheet.finish(typed)));
        sheets.filter_map(Result::transpose).collect()
    }

    fn finish(mut self, typed: bool) -> Option<Sheet> {
        if self.rows.is_empty() {
            return None;
        }
        let header = SheetRow::new(0, self.headings.into_iter().map(Cell::from).collect());
        self.rows.insert(0, header);
        Some(Sheet {
            name: Some(self.name),
            rows: self.rows,
            typed,
            records: Some(self.records),
            ..Sheet::default()
        })
    }
}

pub fn attribute(name: &str, value: impl Into<Cell>) -> (String, Cell) {
    (name.to_owned(), value.into())
}

fn position(headings: [&str; 2], point: Option<[f64; 2]>) -> Attributes {
    headings.iter().zip(point.into_iter().flatten()).map(|(name, value)| attribute(name, value)).collect()
}

/// What JSON holds beyond a cell stays as its text.
fn cell_of_json(value: &serde_json::Value) -> Cell {
    serde::Deserialize::deserialize(value).unwrap_or_else(|_| Cell::from(value.to_string()))
}

/// Removes the first of these attributes that is given, whatever its case, and returns it as text.
fn take_text(attributes: &mut Attributes, names: &[&str]) -> Option<String> {
    let find = |name: &&str| {
        attributes.iter().position(|(key, cell)| key.eq_ignore_ascii_case(name) && !cell.is_empty())
    };
    let index = names.iter().find_map(find)?;
    Some(attributes.remove(index).1.to_string())
}

/// Hands out names, and numbers those that are taken.
#[derive(Default)]
pub struct DistinctNames {
    /// How often each has been asked for.
    taken: std::collections::HashMap<String, usize>,
    pub renamed: usize,
}

impl DistinctNames {
    pub fn claim(&mut self, wanted: &str) -> String {
        let mut name = wanted.to_owned();
        while self.taken.contains_key(&name) {
            let count = self.taken.entry(wanted.to_owned()).or_default();
            *count += 1;
            name = format!("{wanted} ({count})");
        }
        self.renamed += usize::from(name != wanted);
        self.taken.insert(name.clone(), 1);
        name
    }

    fn note(&self) -> Option<String> {
        (self.renamed > 0).then(|| {
            format!(
                "Nodes that repeat a name are told apart by a number, as in \"Name (2)\": {} in all.",
                self.renamed
            )
        })
    }
}

pub fn finite_number(text: &str) -> Option<f64> {
    text.trim().parse().ok().filter(|number: &f64| number.is_finite())
}
