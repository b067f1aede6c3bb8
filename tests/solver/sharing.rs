//! What becomes of a shared tree when a helper cannot finish its part.

use std::cell::Cell;
use std::rc::Rc;
use std::task::Poll;

use trunkline_run::team::Team;
use trunkline_run::{Obstacle, Run};
use trunkline_solver::driver::{Driver, Termination};
use trunkline_solver::mip::MipOptions;
use trunkline_solver::model::Model;
use trunkline_testing::solve_model;

use crate::mixed::knapsacks;
use crate::models::rng;

/// How the lead ends, and its bound. The helper is lost after so many turns in the shared tree.
fn with_helper(model: &Model, max_bytes: usize, lost_after: u32) -> (Termination, f64) {
    thread_local!(static NOW: Cell<f64> = const { Cell::new(0.0) });
    let drivers = [0, 1].map(|index| {
        let run = Run::new(|| NOW.replace(NOW.get() + 1e-3), f64::INFINITY, 0);
        Driver::new(Rc::new(model.clone()), run.in_team(Team::new(index, 2)))
    });
    let tunings = [Driver::tuning(), MipOptions { max_bytes, ..Driver::tuning() }];
    let mut tasks = [0, 1].map(|index| Box::pin(drivers[index].solve(&tunings[index], 0.0, None)));
    let ([lead, helper], mut turns, mut helps) = (&drivers, 0, true);
    for _ in 0..100_000 {
        if let Poll::Ready(termination) = lead.run.advance(tasks[0].as_mut(), 0.01) {
            return (termination, lead.bound().unwrap());
        }
        helps = helps && helper.run.advance(tasks[1].as_mut(), 0.01).is_pending();
        for (from, to) in [(lead, helper), (helper, lead)] {
            from.incumbent().into_iter().for_each(|point| _ = to.offer(point));
            from.run.team.take_mail().into_iter().for_each(|mail| to.run.team.deliver(mail));
        }
        turns += u32::from(helper.run.team.is_sharing());
        if turns == lost_after && std::mem::take(&mut helps) {
            lead.run.team.lose(1);
        }
    }
    panic!("the lead still waits");
}

fn models() -> impl Iterator<Item = Model> {
    (0..12).map(|seed| knapsacks(&mut rng(seed), 35))
}

#[test]
fn a_helper_whose_memory_is_full_hands_its_nodes_back() {
    for model in models() {
        // With much less, its own tree would fill before it joined the shared one.
        assert_eq!(with_helper(&model, 3_000, u32::MAX).0, Termination::Optimal);
    }
}

#[test]
fn the_nodes_of_a_lost_helper_stay_unproved_and_the_lead_says_so() {
    let mut unproved = 0;
    for model in models() {
        let (termination, bound) = with_helper(&model, usize::MAX, 4);
        let optimum = solve_model(model.clone()).objective.unwrap();
        assert!(model.sense.sign() * (bound - optimum) <= 1e-6);
        if termination != Termination::Optimal {
            assert_eq!(termination, Termination::Limit(Obstacle::LostNodes));
            unproved += 1;
        }
    }
    assert!(unproved > 0);
}
