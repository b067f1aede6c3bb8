//! The limit on a model's size. Each planner's own tests solve its exported model.

use trunkline::unstable::api;

#[test]
fn a_model_that_is_too_large_is_refused_with_the_limit() {
    for (planner, size) in [("routing", 5000), ("capacity", 800), ("rings", 500)] {
        let case = api::load_for_export(api::generate(planner, Some(size), 1).unwrap()).unwrap();
        let refusal = case.model().err().unwrap_or_else(|| panic!("{planner} was written"));
        assert!(
            refusal.contains("million coefficients, and the limit is 5 million. Export a smaller"),
            "{refusal}"
        );
    }
}
