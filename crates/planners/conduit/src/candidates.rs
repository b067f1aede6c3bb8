//! Edges for a plan that has none.

use std::collections::HashSet;

use trunkline_core::contract::{ASSUMED, Id, shorten};
use trunkline_core::geo::{Position, Ruler, neighbours};
use trunkline_core::table::{Table, row};

use super::Conduit;

pub struct Candidate {
    pub id: Id,
    pub ends: [usize; 2],
    pub length: f64,
}

/// Each is named after its ends, so that it keeps its id when other nodes come and go.
pub fn generate(ids: &[Id], positions: &[Position], ruler: &Ruler, detour: f64) -> Vec<Candidate> {
    let mut taken = HashSet::new();
    let candidate = |ends @ [from, to]: [usize; 2]| {
        let mut id = format!("{} - {}", ids[from], ids[to]);
        while !taken.insert(id.clone()) {
            id.push('+');
        }
        Candidate {
            id: id.into(),
            ends,
            length: shorten(detour * ruler.length(positions[from], positions[to]), f64::round),
        }
    };
    neighbours(positions).into_iter().map(candidate).collect()
}

pub fn table(plan: &Conduit) -> Table {
    let mut table = Table::new(&["id", "from", "to", "length", ASSUMED]);
    for edge in &plan.edges {
        let [from, to] = edge.ends.map(|end| &plan.nodes[end].id);
        table.push(row![&edge.id, from, to, edge.length, vec!["from", "to", "length"]]);
    }
    table
}
