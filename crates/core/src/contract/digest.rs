//! A short mark of a plan's inputs, which tells whether a stored result was found for them.
//!
//! It guards against edits, not against forgery. A release that changes a planner's defaults or candidates, or mends
//! a wrong bound, must change that planner's digests, so that stored proofs lapse.

use trunkline_run::order::Order;

use super::{Description, Field, Plan, Role};
use crate::table::Cell;

/// Only described, filled cells count, in the order of their names. So neither the user's own columns, nor the order
/// of a file's keys, nor a column that a later version adds can change it.
pub fn digest(plan: &Plan, description: &Description) -> String {
    let mut hash = Fnv1a::default();
    hash.text(&plan.planner);
    for name in sorted_names(&description.settings) {
        hash.named(name, plan.settings.get(name).unwrap_or(&Cell::Empty));
    }
    let mut specs: Vec<_> = description.tables.iter().collect();
    specs.order_by_key(|spec| spec.name);
    for (spec, table) in specs.into_iter().filter_map(|spec| Some((spec, plan.tables.get(spec.name)?))) {
        let mut names = sorted_names(&spec.columns);
        names.retain(|name| table.columns().iter().any(|column| column == name));
        for row in 0..table.len() {
            hash.text(spec.name);
            names.iter().for_each(|name| hash.named(name, table.cell(row, name)));
        }
        let departs = |setting: &Field| *description.value_in(plan, setting.name) != setting.default;
        for field in &spec.columns {
            if field.revised_under.and_then(|name| description.setting(name)).is_some_and(departs)
                && (0..table.len()).any(|row| !table.cell(row, field.name).is_empty())
            {
                hash.text(field.name);
            }
        }
    }
    format!("{:016x}", hash.0)
}

fn sorted_names(fields: &[Field]) -> Vec<&'static str> {
    let counts = |field: &&Field| !matches!(field.role, Some(Role::Label | Role::Business));
    let mut names: Vec<_> = fields.iter().filter(counts).map(|field| field.name).collect();
    names.order_by_key(|&name| name);
    names
}

/// The standard library's hashers may change between versions.
struct Fnv1a(u64);

impl Default for Fnv1a {
    fn default() -> Self {
        Self(0xcbf2_9ce4_8422_2325)
    }
}

impl Fnv1a {
    const PRIME: u64 = 0x100_0000_01b3;
    /// No UTF-8 text has this byte.
    const END: u8 = 0xff;

    fn bytes(&mut self, kind: u8, bytes: &[u8]) {
        for &byte in [kind].iter().chain(bytes).chain(&[Self::END]) {
            self.0 = (self.0 ^ u64::from(byte)).wrapping_mul(Self::PRIME);
        }
    }

    fn text(&mut self, text: &str) {
        self.bytes(b't', text.as_bytes());
    }

    fn named(&mut self, name: &str, cell: &Cell) {
        if !cell.is_empty() {
            self.text(name);
            self.cell(cell);
        }
    }

    fn cell(&mut self, cell: &Cell) {
        match cell {
            Cell::Empty => self.text(""),
            Cell::Text(text) => self.text(text),
            // Adding zero turns −0 into 0, as JavaScript's JSON does.
            Cell::Number(number) => self.bytes(b'n', &(number + 0.0).to_le_bytes()),
            Cell::Flag(flag) => self.bytes(b'f', &[u8::from(*flag)]),
            Cell::List(items) => {
                self.bytes(b'[', &[]);
                items.iter().for_each(|item| self.cell(item));
                self.bytes(b']', &[]);
            }
        }
    }
}
