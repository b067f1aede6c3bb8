//! pyNTM's model file: interfaces, which pair up into links, and then nodes, demands and RSVP paths.

use indexmap::IndexMap;
use trunkline_core::contract::{Part, Problem, counted, listed};

use super::sections::{self, Line, Section};
use super::{SheetBuilder, attribute};
use crate::formats::Contents;

const TITLES: [&str; 4] = ["INTERFACES_TABLE", "NODES_TABLE", "DEMANDS_TABLE", "RSVP_LSP_TABLE"];
/// The place of the column that pairs interfaces, in the files that have one.
const CIRCUIT: usize = 5;

pub fn is_model(text: &str) -> bool {
    sections::lines(text)
        .next()
        .is_some_and(|line| matches!(line.fields[..], [title] if title.eq_ignore_ascii_case(TITLES[0])))
}

pub fn read(text: &str) -> Result<Contents, Problem> {
    let [interfaces, nodes, demands, paths] = sections::read(text, TITLES)?;
    let interfaces = interfaces.ok_or_else(|| Problem::general("The file has no interfaces."))?;
    let mut notes = Vec::new();
    let links = links(&interfaces, &mut notes)?;

    // A node need not be listed if an interface names it.
    let mut places = IndexMap::new();
    for line in nodes.iter().flat_map(|section| &section.lines) {
        let point = if line.fields.len() > 1 { line.point(1)? } else { None };
        places.insert(line.fields[0], (line.number, line.fields[0], point));
    }
    for line in &interfaces.lines {
        places.entry(line.fields[0]).or_insert((line.number, line.fields[0], None));
    }

    let mut traffic = SheetBuilder::new("demands", Part::Demands, true);
    traffic.records.is_directed = Some(true);
    for line in demands.iter().flat_map(|section| &section.lines) {
        let (to, amount) = (line.text(1, "dest")?, line.amount(2, "traffic")?);
        traffic.push(
            line.number,
            vec![attribute("from", line.fields[0]), attribute("to", to), attribute("demand", amount)],
        );
    }
    if let Some(count) = paths.map(|section| section.lines.len()).filter(|&count| count > 0) {
        notes.push(format!(
            "{} left out, so all traffic follows the metrics.",
            counted(count, ["RSVP path was", "RSVP paths were"])
        ));
    }
    let sheets = [sections::nodes(places.into_values().collect()), links, traffic];
    Ok(Contents { sheets: SheetBuilder::finish_all(sheets, true)?, notes, ..Contents::default() })
}

fn links(interfaces: &Section, notes: &mut Vec<String>) -> Result<SheetBuilder, Problem> {
    let has_circuits =
        interfaces.header.get(CIRCUIT).is_some_and(|name| name.eq_ignore_ascii_case("circuit_id"));
    let mut pairs = IndexMap::<_, Vec<&Line>>::new();
    for line in &interfaces.lines {
        let [near, far] = [line.fields[0], line.text(1, "remote node")?];
        let circuit = if has_circuits { line.text(CIRCUIT, "circuit_id")? } else { "" };
        pairs.entry((near.min(far), near.max(far), circuit)).or_default().push(line);
    }
    let (mut sheet, mut uneven) = (SheetBuilder::new("links", Part::Links, true), Vec::new());
    sheet.records.is_paired = true;
    for ((near, far, _), lines) in pairs {
        let (forward, back) = match lines[..] {
            [forward, back] if forward.fields[0] != back.fields[0] => (forward, back),
            _ => {
                let message = format!(
                    "A circuit between {near} and {far} needs one interface at each end, and no more."
                );
                return Err(Problem::on_line(lines[lines.len() - 1].number, message));
            }
        };
        let capacities = [forward.amount(4, "capacity")?, back.amount(4, "capacity")?];
        uneven.extend((capacities[0] != capacities[1]).then_some(forward.fields[2]));
        let attributes = vec![
            attribute("from", forward.fields[0]),
            attribute("to", back.fields[0]),
            attribute("bandwidth", capacities[0].min(capacities[1])),
            attribute("metric", forward.amount(3, "cost")?),
            attribute("reverse_metric", back.amount(3, "cost")?),
            attribute("interface", forward.fields[2]),
            attribute("far_interface", back.fields[2]),
        ];
        sheet.push(forward.number, attributes);
    }
    notes.extend((!uneven.is_empty()).then(|| {
        format!("Where a circuit's ends differ in capacity, it has the smaller: {}.", listed(uneven))
    }));
    Ok(sheet)
}
