//! The catalogue of modules: made from the lists on SNDlib's links, and what a link's own price means beside it.

use trunkline_core::contract::{Description, Field, Kind, Part, Problem, TableSpec, exact};
use trunkline_core::table::Cell;

use crate::formats::{DistinctNames, MODULES, SUNK_COST};
use crate::import::draft::Draft;
use crate::import::units::{Dimension, without_noise};
use crate::import::words::key;

/// Of a link: per circuit, and once.
pub const PRICE: &str = "new_cost";
pub const FIXED_COST: &str = "fixed_cost";

/// A capacity and its cost.
pub type Offer = [f64; 2];

/// A planner's table of modules, with the column that offers one on a single link.
pub struct Catalogue<'a> {
    pub name: &'static str,
    pub links: &'a TableSpec,
    only_on: &'static str,
}

impl<'a> Catalogue<'a> {
    pub fn of(description: &'a Description) -> Option<Self> {
        let (spec, links) = (description.table(MODULES)?, description.table_for(Part::Links)?);
        let names_a_link =
            |field: &&Field| matches!(field.kind, Kind::Reference { table } if table == links.name);
        Some(Self { name: spec.name, links, only_on: spec.columns.iter().find(names_a_link)?.name })
    }

    /// By link, what its own row offers.
    pub fn offers(&self, draft: &Draft) -> Vec<Vec<Offer>> {
        let table = draft.table(self.links.name);
        let of_link = |row| {
            let sheet = draft.sheet_of(self.links.name, row).map(|sheet| &draft.sheets[sheet].frame.sheet);
            let list = table
                .cell(row, MODULES)
                .as_list()
                .filter(|_| sheet.is_some_and(|sheet| sheet.records.is_some()));
            Vec::from_iter(list.unwrap_or_default().iter().filter_map(Cell::as_number)).as_chunks().0.to_vec()
        };
        (0..table.len()).map(of_link).collect()
    }
}

/// Then nothing need be made up for the price of new capacity.
pub fn prices(draft: &Draft, column: &str) -> bool {
    column == PRICE
        && Catalogue::of(draft.description).is_some_and(|catalogue| !draft.table(catalogue.name).is_empty())
}

/// Links that all offer the same share their rows. Each row has its link's line as its source.
pub fn take_offers(draft: &mut Draft) -> Option<()> {
    let catalogue = Catalogue::of(draft.description)?;
    let (offers, name, links) = (catalogue.offers(draft), catalogue.name, catalogue.links.name);
    offers.iter().find(|own| !own.is_empty())?;
    let are_all_new = (0..offers.len()).all(|row| draft.sheet_of(links, row).is_some());
    if are_all_new && draft.foreign_sheets(name).next().is_none() {
        draft.plan.tables.shift_remove(name);
    }
    let (are_alike, mut ids) = (offers.iter().all(|own| *own == offers[0]), DistinctNames::default());
    draft.rows_by_id(name).keys().for_each(|id| _ = ids.claim(id));
    for (link, own) in offers.iter().enumerate().take(if are_alike { 1 } else { usize::MAX }) {
        let only_on = (!are_alike).then(|| draft.id(links, link));
        for &[capacity, cost] in own {
            let (row, place) = (draft.add_row(name), only_on.as_ref().map(|id| format!(" on {id}")));
            let id = ids.claim(&(exact(capacity) + &place.unwrap_or_default()));
            let cells = [id.into(), capacity.into(), cost.into(), only_on.clone().into()];
            for (column, cell) in ["id", "capacity", "cost", catalogue.only_on].into_iter().zip(cells) {
                draft.set(name, row, column, cell);
            }
            draft.add_source(name, row, draft.sources_of(links, link)[0]);
        }
    }
    draft.table_mut(links).move_column(MODULES, None);
    draft.lend(links, MODULES, name, "capacity");
    Some(())
}

/// It is the same in every design, so no planner counts it. SNDlib's own objective does.
pub fn note_sunk_cost(draft: &mut Draft) -> Option<()> {
    let links = Catalogue::of(draft.description)?.links.name;
    let table = draft.table(links);
    let total: f64 = (0..table.len()).filter_map(|row| table.cell(row, SUNK_COST).as_number()).sum();
    (total > 0.0 && draft.is_new(links)).then_some(())?;
    let text = format!(
        "What is installed has cost {} in all. That is spent already, and is not counted.",
        exact(without_noise(total))
    );
    draft.note(Problem::in_table(links, text));
    Some(())
}

/// Beside a catalogue, a link's plain "Cost" or "Lease" is likelier paid once than for each circuit.
pub fn ask_about_link_prices(draft: &mut Draft) -> Option<()> {
    let links = Catalogue::of(draft.description).filter(|_| prices(draft, PRICE))?.links;
    let field = links.column(PRICE).filter(|_| links.column(FIXED_COST).is_some())?;
    let (index, column) = (0..draft.sheets.len()).find_map(|index| {
        let sheet = Some(&draft.sheets[index])
            .filter(|sheet| !sheet.is_ours && sheet.table.as_deref() == Some(links.name))?;
        Some((index, sheet.column_of(PRICE)?))
    })?;
    let sheet = &draft.sheets[index];
    let heading = &sheet.frame.headings[column];
    let is_settled = heading.is_named(field)
        || key(&heading.text).contains("unit")
        || sheet.unit_of(column, field).below(Dimension::Capacity).is_some()
        || draft.overrides().column(&sheet.frame, column).is_some();
    (!is_settled && !draft.table(links.name).has_values(FIXED_COST)).then_some(())?;
    let text = format!("The modules have prices of their own. When is a link's \"{}\" paid?", heading.text);
    let replies =
        [("once", "Once, if it gets any new capacity"), ("each", "For each new circuit, beside the modules")];
    if draft.choose("link_cost".to_owned(), text, replies) == "once" {
        for row in 0..draft.table(links.name).len() {
            if draft.sources_of(links.name, row).iter().any(|source| source.sheet == index) {
                let cell = draft.table(links.name).cell(row, PRICE).clone();
                draft.set(links.name, row, FIXED_COST, cell);
                draft.set(links.name, row, PRICE, Cell::Empty);
            }
        }
        FIXED_COST.clone_into(&mut draft.sheets[index].columns[column]);
    }
    Some(())
}
