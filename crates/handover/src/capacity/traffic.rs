//! The demands of a capacity design's last year, with their terms and their routes.

use std::collections::{BTreeSet, HashMap};

use indexmap::IndexMap;
use trunkline_core::table::{Cell, Table};

use super::Held;
use crate::tables::{number, numbers, table, text};

/// Rows of the plan with the same ends and terms are one, unless they are protected 1+1.
pub struct Demand {
    pub ends: [String; 2],
    /// Other nodes will do as its far end.
    pub has_choice: bool,
    pub max_delay: Cell,
    pub is_paired: bool,
    /// By period.
    pub circuits: Vec<f64>,
    /// Of a result with packed routes, only those of a demand that has a choice.
    pub routes: Vec<Route>,
}

pub struct Route {
    /// From 0.
    pub period: usize,
    pub circuits: f64,
    pub facilities: Cell,
    pub end: String,
}

impl Demand {
    /// By far end and period. Each route of a pair counts for half.
    pub fn by_end(&self) -> IndexMap<&str, Vec<f64>> {
        if !self.has_choice || self.routes.is_empty() {
            return IndexMap::from([(self.ends[1].as_str(), self.circuits.clone())]);
        }
        let mut by_end = IndexMap::new();
        for Route { period, circuits, end, .. } in &self.routes {
            by_end.entry(end.as_str()).or_insert_with(|| vec![0.0; self.circuits.len()])[*period] +=
                circuits / if self.is_paired { 2.0 } else { 1.0 };
        }
        by_end
    }
}

impl Held<'_> {
    pub(super) fn demands(&self) -> Vec<Demand> {
        let (mut demands, omitted) = (self.stated_demands(), self.subject.design.omitted_tables());
        let [needs, routes] =
            ["requirements", "routes"].map(|name| omitted.get(name).unwrap_or_else(|| self.result(name)));
        // The result lists them in the same order, and its routes name them in the same way.
        let name = |table: &Table, row| ["from", "to", "demand"].map(|column| text(table, row, column));
        let mut places = HashMap::new();
        for (place, (demand, row)) in demands.iter_mut().zip(self.of_last_year(needs)).enumerate() {
            demand.circuits = numbers(needs.cell(row, "circuits"));
            places.insert(name(needs, row), place);
        }
        let with_ends = |row| {
            (text(self.facilities, row, "id"), ["from", "to"].map(|end| text(self.facilities, row, end)))
        };
        let ends = HashMap::<_, _>::from_iter((0..self.facilities.len()).map(with_ends));
        for row in self.of_last_year(routes) {
            let (demand, facilities) =
                (&mut demands[places[&name(routes, row)]], routes.cell(row, "facilities"));
            let hops = facilities.items().iter().map(|id| &ends[&id.to_string()]);
            let end = hops.fold(&demand.ends[0], |at, [from, to]| if at == from { to } else { from }).clone();
            let (period, circuits) =
                (number(routes, row, "period") as usize - 1, number(routes, row, "circuits"));
            demand.routes.push(Route { period, circuits, facilities: facilities.clone(), end });
        }
        demands
    }

    /// Their ends and terms, which the result does not repeat.
    fn stated_demands(&self) -> Vec<Demand> {
        let (rows, mut demands) = (table(&self.subject.plan.tables, "demands"), IndexMap::<_, Demand>::new());
        for row in 0..rows.len() {
            let ends = ["from", "to"].map(|end| text(rows, row, end));
            let others = rows
                .cell(row, "or_to")
                .items()
                .iter()
                .map(Cell::to_string)
                .filter(|end| !end.is_empty() && *end != ends[1]);
            let (others, mut key) = (BTreeSet::from_iter(others), ends.clone());
            if !self.is_duplex() && others.is_empty() {
                key.sort_unstable();
            }
            let (max_delay, is_paired) =
                (rows.cell(row, "max_delay").clone(), text(rows, row, "protection") == "dedicated");
            let (has_choice, key) =
                (!others.is_empty(), (key, others, max_delay.to_string(), is_paired.then_some(row)));
            demands.entry(key).or_insert_with(|| Demand {
                ends,
                has_choice,
                max_delay,
                is_paired,
                circuits: Vec::new(),
                routes: Vec::new(),
            });
        }
        demands.into_values().collect()
    }
}
