//! A design to and from the tables of a result.

use trunkline_core::contract::{DesignInput, Violation};
use trunkline_core::table::{Cell, Table, Tables};
use trunkline_run::order::Order;

use super::evaluate::{Usage, follow, least_delays};
use super::{Design, Path, Routing};

/// The result of a larger plan leaves out the nodes of each path, which would double its size.
const MAX_CIRCUITS_WITH_NODES: usize = 100_000;

/// A circuit without a row gets an empty path.
fn read_routes(plan: &Routing, tables: &DesignInput) -> (Design, Vec<Violation>) {
    let none = vec![Path::new(); plan.circuits.len()];
    let (mut design, mut rows) = (Design::new(none.clone(), none), vec![0; plan.circuits.len()]);
    for row in tables.rows("routes") {
        let circuit = row.reference("circuit");
        [design.paths[circuit], design.backups[circuit]] =
            ["trunks", "backup"].map(|column| row.optional_references(column).unwrap_or_default());
        rows[circuit] += 1;
    }
    let with = |fault: &'static str, has_it: fn(usize) -> bool| {
        let faulty = plan.circuits.iter().zip(&rows).filter(move |&(_, &rows)| has_it(rows));
        faulty.map(move |(circuit, _)| format!("Circuit {} has {fault} route.", circuit.id))
    };
    (design, with("more than one", |rows| rows > 1).chain(with("no", |rows| rows == 0)).collect())
}

pub fn read_design(plan: &Routing, tables: &DesignInput) -> Result<Design, Vec<Violation>> {
    let (design, violations) = read_routes(plan, tables);
    if violations.is_empty() { Ok(design) } else { Err(violations) }
}

/// Without the backups that are no longer wanted.
pub fn read_remains(plan: &Routing, tables: &DesignInput) -> Design {
    let (mut design, _) = read_routes(plan, tables);
    let unwanted = design.backups.iter_mut().zip(&plan.circuits).filter(|(_, circuit)| !circuit.is_protected);
    unwanted.for_each(|(backup, _)| backup.clear());
    design
}

pub fn tabulate(plan: &Routing, design: &Design) -> Tables {
    let usage = Usage::new(plan, design);
    Tables::from([
        ("routes".to_owned(), routes(plan, design, &usage)),
        ("loads".to_owned(), loads(plan, &usage)),
    ])
}

/// A column's name, whether the table has it, and its cell for a row of the plan.
type Column<'a> = (&'static str, bool, &'a dyn Fn(usize) -> Cell);

fn table(columns: &[Column], rows: impl Iterator<Item = usize>) -> Table {
    let shown = || columns.iter().filter(|&&(_, is_shown, _)| is_shown);
    let mut table = Table::new(&Vec::from_iter(shown().map(|&(name, ..)| name)));
    rows.for_each(|row| table.push(Vec::from_iter(shown().map(|(.., cell)| cell(row)))));
    table
}

fn routes(plan: &Routing, design: &Design, usage: &Usage) -> Table {
    let (circuits, has_backups) = (&plan.circuits, plan.has_backups());
    let ids = |path: &Path| path.iter().map(|&trunk| &plan.trunks[trunk].id).collect::<Cell>();
    let nodes = |row: usize| follow(plan, &circuits[row], "path", &design.paths[row]).into_iter().flatten();
    let if_protected = |row: usize, cell: Cell| if circuits[row].is_protected { cell } else { Cell::Empty };
    let columns: [Column; 8] = [
        ("circuit", true, &|row| (&circuits[row].id).into()),
        ("trunks", true, &|row| ids(&design.paths[row])),
        ("backup", has_backups, &|row| if_protected(row, ids(&design.backups[row]))),
        ("nodes", circuits.len() <= MAX_CIRCUITS_WITH_NODES, &|row| {
            nodes(row).map(|node| &plan.nodes[node]).collect()
        }),
        ("bandwidth", true, &|row| circuits[row].bandwidth().into()),
        ("delay", true, &|row| usage.delays[row].into()),
        ("backup_delay", has_backups, &|row| if_protected(row, usage.backup_delays[row].into())),
        ("least_delay", true, &|row| least_delays(plan)[row].into()),
    ];
    table(&columns, 0..circuits.len())
}

fn loads(plan: &Routing, usage: &Usage) -> Table {
    let columns: [Column; 8] = [
        ("trunk", true, &|row| (&plan.trunks[row].id).into()),
        ("utilisation", true, &|row| usage.utilisations[row].into()),
        ("load", true, &|row| usage.loads[row].into()),
        ("forward", plan.duplex, &|row| usage.directed_loads[row][0].into()),
        ("reverse", plan.duplex, &|row| usage.directed_loads[row][1].into()),
        ("bandwidth", true, &|row| plan.trunks[row].bandwidth.into()),
        ("circuits", true, &|row| usage.counts[row].into()),
        ("max_circuits", true, &|row| plan.trunks[row].max_circuits.into()),
    ];
    table(&columns, busiest_first(usage).into_iter().map(|(_, trunk)| trunk))
}

/// Each trunk's utilisation and row.
pub fn busiest_first(usage: &Usage) -> Vec<(f64, usize)> {
    let mut trunks: Vec<_> = usage.utilisations.iter().copied().zip(0..).collect();
    trunks.order_by(|a, b| b.0.total_cmp(&a.0));
    trunks
}
