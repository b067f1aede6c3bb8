//! The parts of `best` on their own. In the whole, the annealer's designs would hide a wrong cut or fixing.

use std::rc::Rc;

use rand::RngExt;
use trunkline_core::contract::{Goal, Search};
use trunkline_run::Run;
use trunkline_solver::mip::{self, Hooks, MipOptions, NoHooks};
use trunkline_solver::model::{Constraint, Model, Sense};
use trunkline_testing::{assert_close, rng};

use super::cuts;
use super::flow::Flow;
use super::lagrangian::Lagrangian;
use super::packing::{Variant, pack};
use super::paths::Paths;
use crate::instance::Instance;
use crate::model::{Columns, Core};
use crate::tests::oracle::{random_plan, with_catalogue};
use crate::tests::{generated, read, with_ds3};

struct CountedCuts<'a>(&'a Columns<'a>, usize);

impl Hooks for CountedCuts<'_> {
    fn separate(&mut self, values: &[f64]) -> Vec<Constraint> {
        let cuts = cuts::separate(self.0, values);
        self.1 += cuts.iter().filter(|cut| cut.upper > 0.0).count();
        cuts
    }
}

fn optimum(columns: &Columns, model: &Model, hooks: &mut dyn Hooks) -> f64 {
    let options =
        MipOptions { lazy_rows: true, priorities: Some(columns.priorities()), ..MipOptions::default() };
    let run = Run::unlimited();
    run.complete(mip::solve(model, &options, hooks, &run)).solution.unwrap().1
}

#[test]
fn the_bound_the_core_and_the_cuts_keep_the_optimum() {
    let (run, mut cluster_cuts, mut dropped_pairs) = (Run::unlimited(), 0, 0);
    let with_catalogues = (0..90).map(|seed| with_catalogue(random_plan(seed, 5), seed));
    for plan in (0..60).map(|seed| random_plan(seed, 7)).chain(with_catalogues) {
        let plan = read(&plan);
        let instance = run.complete(Instance::new(&plan, &run)).unwrap();
        if plan.sites.iter().zip(&instance.least_level).any(|(site, &least)| least > 0 && !site.may_be_hub) {
            continue;
        }
        let whole = Core::whole(&instance);
        let (columns, model) = Columns::linked(&instance, &whole);
        let expected = optimum(&columns, &model, &mut NoHooks);

        let mut lagrangian = Lagrangian::new(&instance);
        run.complete(lagrangian.ascend(expected, 200, &run)).unwrap();
        assert!(lagrangian.bound <= expected + 1e-6);
        let (core, _) = run.complete(lagrangian.core(expected, usize::MAX, &run)).unwrap();
        dropped_pairs += whole.pairs.len() - core.pairs.len();
        let (few, cutoff) = run.complete(lagrangian.core(expected, 4, &run)).unwrap();
        let (columns, model) = Columns::linked(&instance, &few);
        assert!(optimum(&columns, &model, &mut NoHooks).min(cutoff) <= expected + 1e-6);
        for core in [whole, core] {
            let (columns, model) = Columns::unlinked(&instance, &core);
            let mut hooks = CountedCuts(&columns, 0);
            assert_close(optimum(&columns, &model, &mut hooks), expected);
            cluster_cuts += hooks.1;
        }
    }
    assert!(cluster_cuts > 0 && dropped_pairs > 0);
}

#[test]
fn the_flow_stays_as_cheap_as_a_fresh_packing() {
    let (run, mut rng) = (Run::unlimited(), rng(1));
    let plan = read(&generated(12, 4).with_setting("ds1_per_ds3", 7));
    let instance = run.complete(Instance::new(&plan, &run)).unwrap();
    let search =
        Search::new(Rc::new(plan), Sense::Minimise, Run::unlimited(), Goal { gap: 0.0, iterations: None });
    let (mut flow, mut paths, mut ds3) = (Flow::new(&instance, 0), Paths::new(13), vec![0; 13]);
    for _ in 0..200 {
        for _ in 0..3 {
            let hub = rng.random_range(0..13u32) as usize;
            ds3[hub] = rng.random_range(0..5u32).saturating_sub(2);
            flow.set_level(hub, ds3[hub]);
        }
        assert!(run.complete(flow.reoptimise(f64::INFINITY, &mut paths, &run)).unwrap());
        let packed =
            search.run.complete(pack(&instance, &with_ds3([], &ds3), Variant::Unconstrained, &search));
        assert_close(flow.cost, instance.cost(&with_ds3(packed.unwrap().homings, &ds3)));
    }
}
