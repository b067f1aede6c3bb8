use trunkline::unstable::api::{check, load};

use super::*;

#[test]
fn a_design_in_a_sheet_is_priced_or_its_broken_rules_are_listed() {
    let areas = "id,x,y,weight\n01,0,0,3\n02,10,0,5\n03,20,0,9\n";
    let plan = sound(import_with(
        "coverage",
        &[("areas.csv", areas)],
        json!({"settings": {"open": 2, "radius": 1}}),
    ));
    let checked = |text: &str| {
        check(
            &*load(plan.clone()).unwrap(),
            &exchange::read_design(&[file("today.csv", text)], "coverage").unwrap(),
        )
    };
    for header in ["site", "Our shops"] {
        assert_eq!(checked(&format!("{header}\n01\n02\n")).objective, Some(8.0));
    }
    assert_eq!(checked("Site,Open?\n01,yes\n02,no\n03,yes\n").objective, Some(12.0));
    let broken = checked("site\n01\n");
    assert_eq!((broken.valid, broken.objective, broken.violations.len()), (false, None, 1));
}
