use trunkline_io::import::{Paste, Pasted, Typed};

use super::*;

fn paste(
    plan: &Plan,
    table: &str,
    row: usize,
    columns: &[&str],
    text: &str,
) -> Result<Option<Plan>, Problem> {
    let columns = columns.iter().map(|&name| name.to_owned()).collect();
    let pasted = exchange::paste(
        plan.clone(),
        &Paste { table: table.to_owned(), row, columns, text: text.to_owned() },
    )?;
    Ok(if let Pasted::Cells { plan, .. } = pasted { Some(*plan) } else { None })
}

fn triangle(planner: &str) -> Plan {
    sound(import(
        planner,
        &[("net.gml", &networks::gml(&[("N1", ""), ("N2", ""), ("N3", "")], &[(0, 1), (1, 2)]))],
    ))
}

#[test]
fn cells_overwrite_from_the_cursor_and_add_rows() {
    let plan = paste(
        &triangle("routing"),
        "trunks",
        1,
        &["from", "to", "bandwidth", "delay"],
        "N2\tN3\t1.200,5\r\nn3\tN1\t40\r\n",
    )
    .unwrap()
    .unwrap();
    assert_eq!(column(&plan, "trunks", "bandwidth"), json!([10_000, 1200.5, 40]));
    assert_eq!(column(&plan, "trunks", "assumed"), json!([["bandwidth", "delay"], ["delay"], null]));
    assert_eq!(rows(&plan, "trunks")[2], json!({"id": "N3 - N1", "from": "N3", "to": "N1", "bandwidth": 40}));
}

#[test]
fn a_wide_block_fills_a_list_and_is_refused_elsewhere() {
    let plan = triangle("capacity");
    let pasted = paste(&plan, "demands", 0, &["circuits", "minutes"], "1\t2\t3\n").unwrap().unwrap();
    assert_eq!(column(&pasted, "demands", "circuits")[0], json!([1, 2, 3]));
    assert!(
        paste(&plan, "facilities", 0, &["new_cost"], "1\t2\n")
            .unwrap_err()
            .message
            .contains("2 columns wide, but only 1 fit")
    );
}

#[test]
fn cells_with_a_header_or_in_a_matrix_are_left_to_the_import() {
    for text in ["Target\tSource\tDemand\nN1\tN2\t4\n", "\tN1\tN2\nN1\t0\t4\nN2\t3\t0\n"] {
        assert_eq!(paste(&triangle("rings"), "demands", 0, &["from", "to", "ds3"], text), Ok(None));
    }
}

#[test]
fn a_blank_cell_clears_its_place_even_at_the_end() {
    let delays = |text| {
        column(
            &paste(&triangle("routing"), "trunks", 0, &["delay"], text).unwrap().unwrap(),
            "trunks",
            "delay",
        )
    };
    assert_eq!([delays("\n7\n"), delays("7\r\n\r\n\r\n")], [json!([null, 7]), json!([7, null])]);
}

#[test]
fn a_bare_price_by_distance_is_in_the_plans_unit() {
    let plan = triangle("expansion").with_setting("units", "m");
    let pasted = paste(&plan, "systems", 0, &["unit_cost_per_mile"], "45").unwrap().unwrap();
    assert_eq!(column(&pasted, "systems", "unit_cost_per_mile")[0], json!(72_420.48));
    for text in ["45,0", "$45", "$45,000 per km"] {
        let typed = Typed {
            field: ["unit_cost_per_mile", "per mile"].map(str::to_owned),
            list: false,
            text: text.to_owned(),
        };
        assert_eq!(exchange::read_typed(&plan, &typed), Ok(72_420.48.into()), "{text}");
    }
}

#[test]
fn traffic_between_ends_that_have_some_is_asked_about() {
    let plan = sound(import(
        "rings",
        &[("links.csv", "from,to\nP,Q\nQ,R\nR,P\n"), ("demands.csv", "from,to,ds3\nP,Q,1\nQ,R,2\n")],
    ));
    let files = [("plan.json", &*json!(plan).to_string()), ("demands.csv", "from,to,ds3\nQ,P,5\n")];
    assert_eq!(asked(&import_with("rings", &files, json!({"keepRows": true}))), ["revision"]);
    for (answer, traffic) in [("pairs", json!([2, 5])), ("all", json!([5])), ("add", json!([1, 2, 5]))] {
        let options = json!({"keepRows": true, "answers": {"revision": answer}});
        assert_eq!(column(&sound(import_with("rings", &files, options)), "demands", "ds3"), traffic);
    }
}
