use rand::RngExt;
use trunkline::unstable::api;
use trunkline_testing as testing;
use trunkline_testing::read;

use super::*;

const RINGS: usize = 6;

/// The first rings have these sizes, and the links are no larger than they must be.
fn values_of(plan: &Rings, sizes: &[f64]) -> Vec<f64> {
    let mut values = vec![0.0; built_column(plan, plan.rings.len())];
    for (ring, &size) in sizes.iter().enumerate() {
        (values[ring], values[built_column(plan, ring)]) = (size, size.min(1.0));
        for &link in &plan.rings[ring].links {
            values[link_column(plan, link)] = size.min(1.0).max(values[link_column(plan, link)]);
        }
    }
    values
}

#[test]
fn a_cut_holds_for_all_whole_sizes_that_meet_the_cutsets_and_not_for_the_point() {
    let plan: Rings = read(&api::generate("rings", Some(12), 1).unwrap());
    let (run, mut count) = (Run::unlimited(), 0);
    for seed in 0..60 {
        let mut rng = testing::rng(seed);
        let mut cutset = |first: usize| {
            let crossing = Vec::from_iter((0..RINGS).filter(|&ring| ring == first || rng.random_bool(0.4)));
            let rings = crossing
                .into_iter()
                .map(|ring| (ring, [1.0, 1.0, 2.0, 4.0][rng.random_range(0..4)]))
                .collect();
            Cutset { links: Vec::new(), rings, rhs: rng.random_range(1..5).into() }
        };
        let cutsets = [0, 1, 2].map(&mut cutset);
        let point = values_of(&plan, &[(); RINGS].map(|()| rng.random_range(0.0..1.3)));
        let effort = Effort { region_size: [0.0, 6.0][seed as usize % 2], seed_slack: f64::INFINITY };
        let cuts = run.complete(separate(&plan, &cutsets, &point, effort, &run)).unwrap();
        count += cuts.len();
        assert!(cuts.iter().all(|cut| cut.violation(&point) > 0.0), "seed {seed}");
        for code in 0..5_u32.pow(RINGS as u32) {
            let sizes: [u32; RINGS] = std::array::from_fn(|ring| code / 5_u32.pow(ring as u32) % 5);
            if cutsets.iter().all(|cutset| cutset.is_satisfied_by(&sizes)) {
                let values = values_of(&plan, &sizes.map(f64::from));
                assert!(cuts.iter().all(|cut| cut.violation(&values) < 1e-12), "seed {seed}: {sizes:?}");
            }
        }
    }
    assert!(count > 20, "only {count} cuts were found");
}
