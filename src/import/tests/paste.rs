use super::*;
use crate::import::{Paste, Pasted};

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
