//! What a town needs beside its streets and buildings: an exchange, sites for cabinets, and the classes of street.

mod exchange;
mod sites;

pub use exchange::{add_exchange, lock_out_unreached};
use indexmap::IndexSet;
pub use sites::add_sites;
use trunkline_core::contract::{Fallback, Kind, Part, Problem, Role, Unit};
use trunkline_core::geo::METRES_PER_MILE;
use trunkline_core::geo::joining::Flat;
use trunkline_core::table::{Cell, Table};

use super::network::{Network, all_positions, ruler};
use crate::formats::OUTLINE;
use crate::import::columns::scale;
use crate::import::draft::Draft;
use crate::import::filters::{digs_drops, is_called};
use crate::import::units::Term;
use crate::import::words::counted;

/// In the names of layers that hold no premises.
const EXCHANGE_LAYERS: &str = "exchange exchanges olt olts headend";
const SITE_LAYERS: &str = "cabinet cabinets fdh";
/// These outweigh those, as in "Buildings by exchange".
const PREMISES_LAYERS: &str = "buildings premises addresses homes area areas";

/// The column of the nodes that tells them apart, and its values for an exchange and for a junction.
struct Roles {
    nodes: &'static str,
    column: &'static str,
    exchange: &'static str,
    junction: &'static str,
}

impl Roles {
    fn of(draft: &Draft) -> Option<Self> {
        let fallbacks = || draft.description.fallbacks.iter();
        let (column, exchange) = fallbacks().find_map(|fallback| match *fallback {
            Fallback::Exchange { column, value } => Some((column, value)),
            _ => None,
        })?;
        let junction = fallbacks().find_map(|fallback| match *fallback {
            Fallback::Junctions { value, .. } => Some(value),
            _ => None,
        })?;
        Some(Self { nodes: draft.description.table_for(Part::Nodes)?.name, column, exchange, junction })
    }

    fn is(&self, draft: &Draft, row: usize, role: &str) -> bool {
        draft.table(self.nodes).cell(row, self.column).as_text() == Some(role)
    }

    fn is_premises(&self, draft: &Draft, row: usize) -> bool {
        !self.is(draft, row, self.exchange) && !self.is(draft, row, self.junction)
    }
}

/// Before the lines are joined: a layer's name may say what its places are, and a building with no homes is none.
pub fn prepare(draft: &mut Draft) -> Option<()> {
    let (roles, spec) = (Roles::of(draft)?, draft.description.table_for(Part::Nodes)?);
    let homes = spec.column_for(Role::Demand)?.name;
    let site = draft.description.fallbacks.iter().find_map(|fallback| match *fallback {
        Fallback::Sites { column } => Some(column),
        _ => None,
    })?;
    let layers = Vec::from_iter(draft.sheets.iter().map(|taken| {
        let sheet = Some(&taken.frame.sheet).filter(|sheet| !taken.is_ours && !sheet.is_from_a_plan())?;
        Some((
            [EXCHANGE_LAYERS, SITE_LAYERS]
                .map(|names| is_called(sheet, names) && !is_called(sheet, PREMISES_LAYERS)),
            sheet.records,
        ))
    }));
    let (mut is_kept, mut uncounted) = (vec![true; draft.table(spec.name).len()], Vec::new());
    let per_metre =
        draft.units.length.filter(|_| draft.table(spec.name).has_values("x")).map(|unit| unit.size.recip());
    for (row, is_kept) in is_kept.iter_mut().enumerate() {
        let Some(([is_exchange, is_site], records)) =
            draft.sheet_of(spec.name, row).and_then(|sheet| layers[sheet])
        else {
            continue;
        };
        if draft.table(spec.name).cell(row, roles.column).is_empty() && is_exchange != is_site {
            draft.set(
                spec.name,
                row,
                roles.column,
                if is_site { roles.junction } else { roles.exchange }.into(),
            );
            if is_site {
                draft.set(spec.name, row, site, true.into());
            }
            let what =
                if is_site { format!("sites for a {site}") } else { format!("an {} each", roles.exchange) };
            draft.record_for(spec.name, format!("By the name of their layer, some places are {what}."));
        }
        if let Some(factor) = per_metre.filter(|_| records.is_some_and(|records| records.has_outlines)) {
            let mut outline = draft.table(spec.name).cell(row, OUTLINE).clone();
            scale(&mut outline, factor);
            draft.table_mut(spec.name).set(row, OUTLINE, outline);
        }
        let count = draft.table(spec.name).cell(row, homes);
        *is_kept = records.is_none() || count.as_number() != Some(0.0) || !roles.is_premises(draft, row);
        uncounted.extend((count.is_empty() && roles.is_premises(draft, row)).then(|| (row, Cell::from(1))));
    }
    let text = format!("No column counts the {homes} of {} premises, so each has one.", uncounted.len());
    if !draft.options.places_only {
        draft.assume(spec.name, homes, uncounted, text);
    }
    let empty = is_kept.iter().filter(|&&kept| !kept).count();
    if empty > 0 {
        draft.retain_rows(spec.name, &is_kept);
        draft.note(Problem::in_table(
            spec.name,
            format!("Left out {} with 0 {homes}.", counted(empty, "place")),
        ));
    }
    Some(())
}

/// `first` is the row of the first spur. Those that lead to premises are drops.
pub fn mark_drops(draft: &mut Draft, first: usize, sites: &[usize]) -> Option<()> {
    let (roles, links) = (Roles::of(draft)?, draft.description.table_for(Part::Links)?.name);
    let column = drop_column(draft)?;
    for (row, &site) in (first..).zip(sites) {
        if roles.is_premises(draft, site) {
            draft.set(links, row, column, true.into());
        }
    }
    Some(())
}

fn drop_column(draft: &Draft) -> Option<&'static str> {
    draft.description.fallbacks.iter().find_map(|fallback| match *fallback {
        Fallback::Drops { column, .. } => Some(column),
        _ => None,
    })
}

/// A town is measured in metres, unless the user has said otherwise.
pub fn choose_unit(draft: &mut Draft, has_lines: bool) {
    if has_lines && digs_drops(draft.description) {
        draft.units.length.get_or_insert(Term::METRE);
    }
}

/// Lists each class that a link has, so that the user need only type its price.
pub fn list_classes(draft: &mut Draft, column: &str, table: &'static str) -> Option<()> {
    let links = draft.description.table_for(Part::Links).filter(|links| draft.is_new(links.name))?;
    let (known, rows) = (draft.rows_by_id(table), draft.table(links.name));
    let is_text = links.column(column).is_some_and(|field| matches!(field.kind, Kind::Text));
    let classes = (0..rows.len()).filter_map(|row| rows.cell(row, column).as_text().filter(|_| is_text));
    let classes = classes.filter(|class| !class.is_empty() && !known.contains_key(*class));
    let mut classes = IndexSet::<&str>::from_iter(classes);
    classes.sort_unstable();
    for class in Vec::from_iter(classes.into_iter().map(Cell::from)) {
        let row = draft.add_row(table);
        draft.set(table, row, "id", class);
    }
    Some(())
}

/// Tells whether a row of the links has a class with a price.
pub fn priced_by_class(draft: &Draft) -> impl Fn(&Table, usize) -> bool + use<> {
    let classes = draft.description.fallbacks.iter().find_map(|fallback| match *fallback {
        Fallback::Classes { column, table } => Some((column, table)),
        _ => None,
    });
    let (column, table) = classes.unwrap_or_default();
    let fields = draft.description.table(table).map_or(&[][..], |spec| &spec.columns);
    let price =
        fields.iter().find(|field| field.unit == Unit::MONEY_PER_LENGTH).map_or("", |field| field.name);
    let mut priced = draft.rows_by_id(table);
    priced.retain(|_, row| !draft.table(table).cell(*row, price).is_empty());
    move |links, row| priced.contains_key(&links.cell(row, column).to_string())
}

/// The nodes in metres, if all have positions, and the map that they are on.
fn in_metres(draft: &Draft, network: &Network) -> Option<(Vec<[f64; 2]>, Flat)> {
    let positions = all_positions(draft, network.nodes.name)?;
    let flat = Flat::around(*positions.first()?, ruler(draft).in_miles(1.0) * METRES_PER_MILE);
    Some((positions.iter().map(|position| flat.project(position.point())).collect(), flat))
}

fn metres_between(a: [f64; 2], b: [f64; 2]) -> f64 {
    libm::hypot(a[0] - b[0], a[1] - b[1])
}
