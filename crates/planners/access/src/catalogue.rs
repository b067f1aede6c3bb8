//! The facilities that can be leased on each leg: from the table `catalogue`, or else the one of the settings.

use trunkline_core::contract::{Id, Input, Problem, Record, over_limit};
use trunkline_core::packing;
use trunkline_solver::divisor::common_divisor;

use super::input::Tariff;

/// The methods also keep a price for every pair of sites and every line.
const MAX_LINES: usize = packing::MAX_SIZES;
/// Of the ways to equip one trunk, over all trunks.
const MAX_MODULES: u64 = 500;

#[derive(Clone)]
pub struct Facility {
    pub id: Id,
    /// In the catalogue. `None` for the one of the settings.
    pub row: Option<usize>,
    pub circuits: u32,
    /// What a line takes of a hub's room, or what a trunk's multiplexer adds to it. The unit is the greatest common
    /// divisor of the lines' slots, so it is one line if all are alike. No lines can use what that rounds off a trunk.
    pub room: u32,
    pub tariff: Tariff,
    pub multiplexer: f64,
    /// The smaller trunk that its multiplexer takes in place of lines, and how many of those.
    pub carries: Option<(usize, u32)>,
}

/// The lines from an office to a hub, and the trunks from a hub to the POP. Also returns the unit of their room.
pub fn read(input: &Input) -> Result<([Vec<Facility>; 2], u32), Vec<Problem>> {
    let (settings, rows, mut problems) = (input.settings(), input.rows("catalogue"), Vec::new());
    let (mut lines, mut trunks) = (Vec::new(), Vec::new());
    for (index, row) in rows.iter().enumerate() {
        let (circuits, is_line) = (row.count("circuits"), row.text("leg") == "office");
        let room = row.optional_number("slots").filter(|_| is_line).map_or(circuits, |slots| slots as u32);
        if !(circuits..=2 * circuits).contains(&room) {
            let message =
                format!("Its {circuits} circuits take at least as many slots, and at most twice as many.");
            problems.push(row.problem("slots", message));
        }
        match is_line {
            true if row.is_given("carries") => {
                problems.push(row.problem("carries", "Only a trunk of the hub leg carries others."))
            }
            false if row.is_given("slots") => problems.push(row.problem(
                "slots",
                "Only a line of the office leg takes slots. Give a trunk's room as its circuits.",
            )),
            _ => {}
        }
        let (tariff, multiplexer) = (Tariff::read(row, ["fixed", "per_mile"]), row.number("multiplexer"));
        let facility =
            Facility { id: row.id(), row: Some(index), circuits, room, tariff, multiplexer, carries: None };
        if is_line { &mut lines } else { &mut trunks }.push(facility);
    }
    let usual = |id: &str, circuits, prices, multiplexer| {
        let tariff = Tariff::read(&settings, prices);
        Facility { id: id.into(), row: None, circuits, room: circuits, tariff, multiplexer, carries: None }
    };
    let [ds1, ds3] = usual_circuits(&settings);
    if lines.is_empty() {
        lines.push(usual("DS1", ds1, ["ds1_fixed", "ds1_per_mile"], 0.0));
    }
    if trunks.is_empty() {
        trunks.push(usual("DS3", ds3, ["ds3_fixed", "ds3_per_mile"], settings.number("multiplexer")));
    }
    if lines.len() > MAX_LINES {
        let remedy = "Remove those that no office would lease.";
        problems.push(Problem::in_table(
            "catalogue",
            over_limit(lines.len(), "facilities on the office leg", MAX_LINES, remedy),
        ));
    }
    link_trunks(&mut trunks, &rows, &mut problems);
    let smallest = lines.iter().map(|line| line.room).min().unwrap_or(0);
    for trunk in trunks.iter().filter(|trunk| trunk.room < smallest) {
        let message = format!(
            "{} holds {} circuits, but the smallest line takes {smallest}.",
            trunk.id, trunk.circuits
        );
        problems.push(match trunk.row {
            Some(row) => rows[row].problem("circuits", message),
            None => settings.problem("ds1_per_ds3", message),
        });
    }
    let unit = common_divisor(lines.iter().map(|line| line.room)) as u32;
    lines.iter_mut().chain(&mut trunks).for_each(|facility| facility.room /= unit);
    if problems.is_empty() { Ok(([lines, trunks], unit)) } else { Err(problems) }
}

/// Of the settings' DS1 and DS3.
pub fn usual_circuits(settings: &Record) -> [u32; 2] {
    [1, settings.count("ds1_per_ds3")].map(|lines| lines * settings.count("circuits_per_ds1"))
}

/// Each carries a smaller one, so there is no cycle.
fn link_trunks(trunks: &mut [Facility], rows: &[Record], problems: &mut Vec<Problem>) {
    for outer in 0..trunks.len() {
        let Some(row) = trunks[outer].row.map(|row| &rows[row]).filter(|row| row.is_given("carries")) else {
            continue;
        };
        match trunks.iter().position(|inner| inner.row == row.optional_reference("carries")) {
            Some(inner) if trunks[inner].circuits < trunks[outer].circuits => {
                trunks[outer].carries = Some((inner, trunks[outer].circuits / trunks[inner].circuits));
            }
            _ => problems.push(row.problem("carries", "Name a trunk of the hub leg with fewer circuits, or leave this empty if it takes lines directly.")),
        }
    }
    let ways = |trunk: &Facility| {
        let steps = std::iter::successors(trunk.carries, |&(inner, _)| trunks[inner].carries);
        steps.map(|(_, ports)| u64::from(ports)).product::<u64>()
    };
    let modules: u64 = trunks.iter().map(ways).sum();
    if modules > MAX_MODULES {
        let remedy = "Remove some, or let the largest take lines directly.";
        let message = over_limit(
            modules as f64,
            "ways to fill the trunks with multiplexers",
            MAX_MODULES as f64,
            remedy,
        );
        problems.push(Problem::in_table("catalogue", message));
    }
}
