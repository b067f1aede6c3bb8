//! What every planner tells the studies, held against its evaluator on generated plans.

use std::collections::BTreeSet;

use rand::seq::IndexedRandom;
use serde_json::json;
use trunkline::unstable::api::{self};
use trunkline_access::Access;
use trunkline_capacity::Capacity;
use trunkline_conduit::Conduit;
use trunkline_core::contract::{Damage, Kind, Plan, Quantity, RISK_GROUPS, Role, Row, Studied};
use trunkline_coverage::Coverage;
use trunkline_expansion::Expansion;
use trunkline_fibre::Fibre;
use trunkline_igp::Igp;
use trunkline_rehoming::Rehoming;
use trunkline_rings::Rings;
use trunkline_routing::Routing;
use trunkline_run::Run;
use trunkline_testing::{assert_close, options, rng};

use super::{read, read_with_design};

/// A plan with its generated candidates written in, and a good design for it.
struct Solved<P: Studied> {
    plan: Plan,
    planner: P,
    design: P::Design,
}

impl<P: Studied> Solved<P> {
    fn new(mut plan: Plan) -> Self {
        plan.tables.extend(read::<P>(&plan).generated());
        let outcome =
            api::solve(&plan, &options! { gap: 0.2, iterations: Some(1), ..options("best") }).unwrap();
        let (planner, design) = read_with_design(&plan, &outcome.tables);
        Self { plan, planner, design }
    }

    fn rows(&self, table: &'static str) -> Vec<Row> {
        Row::all(table, 0..self.plan.tables.get(table).map_or(0, |table| table.len()))
    }

    fn assert_drawable(&self, rows: &[Row]) {
        for row in rows {
            assert!(P::describe().table(row.table).unwrap().has_role(Role::Position), "{row:?}");
            assert!(self.rows(row.table).contains(row), "{row:?}");
        }
    }

    fn check_inventory(&self) {
        let (description, inventory) = (P::describe(), self.planner.inventory(&self.design));
        assert!(inventory.iter().any(|stock| stock.decided && !stock.items.is_empty()));
        for stock in &inventory {
            let names: BTreeSet<_> = stock.items.iter().map(|item| &item.name).collect();
            assert_eq!(names.len(), stock.items.len(), "{}", stock.kind);
            assert!(stock.unit.is_some() || stock.items.iter().all(|item| item.amount == 1.0));
            stock.items.iter().for_each(|item| self.assert_drawable(&item.trace));
        }
        if description.objective.unit.quantity == Quantity::Money {
            let cost = inventory.iter().flat_map(|stock| &stock.items).filter_map(|item| item.cost).sum();
            assert_close(cost, description.sense.sign() * self.planner.evaluate(&self.design).unwrap());
        }
    }

    /// A lock that agrees with the choice leaves the design valid, and the other one does not.
    fn check_choices(&self) {
        let (description, choices) = (P::describe(), self.planner.choices(Some(&self.design)));
        let lockable = description.tables.iter().filter(|spec| spec.has_role(Role::Lock));
        assert!(lockable.map(|spec| spec.name).eq(choices.iter().map(|choices| choices.table)));
        for (choices, bare) in choices.iter().zip(self.planner.choices(None)) {
            assert_eq!(choices.taken.len(), self.rows(choices.table).len());
            assert!(bare.taken.into_iter().eq(choices.taken.iter().map(|taken| taken.map(|_| false))));
            let column = description.table(choices.table).unwrap().column("lock").unwrap();
            let Kind::Choice { options } = column.kind else { panic!("a lock is a choice") };
            let rows = choices.taken.iter().enumerate().filter_map(|(index, &taken)| Some((index, taken?)));
            for ((index, taken), &lock) in rows.flat_map(|row| options.iter().map(move |lock| (row, lock))) {
                let mut locked = json!(self.plan);
                locked["tables"][choices.table][index]["lock"] = json!(lock);
                let verdict =
                    read::<P>(&Plan::from_json(&locked.to_string()).unwrap()).evaluate(&self.design);
                assert_eq!(verdict.is_ok(), taken == (lock == "in"), "{} {index} {lock}", choices.table);
            }
        }
    }

    fn check_facts(&self) {
        for layer in self.planner.view(Some(&self.design)).layers {
            for row in Row::all(layer.items.table, layer.items.rows) {
                let facts = self.planner.facts(&self.design, row);
                assert!(facts.iter().all(|fact| fact.value.is_finite()), "{row:?} {facts:?}");
                assert!(!facts.is_empty() || layer.label == "POP", "{row:?}");
            }
        }
        for spec in P::describe().tables {
            assert_eq!(self.planner.facts(&self.design, Row::new(spec.name, self.rows(spec.name).len())), []);
        }
    }

    /// Returns how many failures the quick answer left open.
    fn check_failures(&self) -> usize {
        let Some(resilience) = self.planner.resilience(&self.design) else { return 0 };
        let fragile = P::describe().tables.into_iter().filter(|spec| spec.column(RISK_GROUPS).is_some());
        let rows: Vec<_> = fragile.flat_map(|spec| self.rows(spec.name)).collect();
        let (total, exposed, rng) = (resilience.stake().total, resilience.exposed(), &mut rng(1));
        assert!(!exposed.is_empty() && exposed.iter().all(|row| rows.contains(row)));
        assert_close(resilience.damage(&rows, None).lost, total);
        assert_eq!(resilience.damage(&[Row::new(rows[0].table, usize::MAX)], None).hit, 0.0);
        let (mut open, groups) = (0, (0..10).map(|_| exposed.sample(rng, 3).copied().collect()));
        for down in rows.iter().map(|&row| vec![row]).chain(groups) {
            let quick = resilience.damage(&down, None);
            let Damage { hit, lost, least_lost, .. } = quick;
            assert!([0.0, least_lost, lost, hit, total * (1.0 + 1e-12)].is_sorted(), "{down:?} {quick:?}");
            assert!(hit == 0.0 || exposed.contains(&down[0]));
            assert_eq!(quick.cut_off.is_empty(), lost == 0.0, "{down:?} {quick:?}");
            assert!(quick.relief.iter().all(|row| rows.contains(row) && !down.contains(row)));
            self.assert_drawable(&quick.cut_off);
            if least_lost < lost {
                open += 1;
                let thorough = resilience.damage(&down, Some(&Run::unlimited()));
                assert_eq!((thorough.hit, thorough.least_lost), (hit, thorough.lost), "{down:?}");
                assert!([least_lost - 1e-6 * hit, thorough.lost, lost].is_sorted(), "{quick:?} {thorough:?}");
                let too_late = resilience.damage(&down, Some(&Run::new(|| 0.0, 0.0, 0)));
                assert_eq!((too_late.least_lost, too_late.lost), (least_lost, lost));
            }
        }
        open
    }
}

/// Returns how many failures needed an exact solve.
fn check<P: Studied>(size: usize) -> usize {
    let check_one = |seed| {
        let solved = Solved::<P>::new(api::generate(P::describe().name, Some(size), seed).unwrap());
        solved.check_inventory();
        solved.check_choices();
        solved.check_facts();
        solved.check_failures()
    };
    (1..=2).map(check_one).sum()
}

#[test]
fn planners_that_know_their_recovery_at_once() {
    let open = [
        check::<Access>(12),
        check::<Coverage>(120),
        check::<Rings>(7),
        check::<Conduit>(10),
        check::<Fibre>(40),
        check::<Igp>(12),
    ];
    assert_eq!(open, [0; 6]);
}

#[test]
fn planners_that_reroute_in_spare_capacity() {
    let open = [check::<Routing>(20), check::<Capacity>(8), check::<Expansion>(8)];
    assert!(open.iter().all(|&open| open > 0), "each needs the exact solve: {open:?}");
}

#[test]
fn rehoming_has_no_failures() {
    check::<Rehoming>(20);
    let solved = Solved::<Rehoming>::new(api::generate("rehoming", Some(20), 1).unwrap());
    assert!(solved.planner.resilience(&solved.design).is_none());
}
