//! Solves a plan for several values of one setting, natively: a point per thread, each helping its neighbours.

use std::ops::ControlFlow;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicUsize, Ordering};

use trunkline_core::contract::{Kind, Plan, Problem, Role, StoredResult, suggestion};
use trunkline_run::system_clock;

use super::{Case, Options, Outcome, SLICE_SECONDS, describe, improve, load};

/// Sees how many points are done several times a second, and may stop the sweep.
type Watch<'a> = &'a (dyn Fn(usize) -> ControlFlow<()> + Sync);

/// One result for each value. The options' limits hold for each point, and its threads take a point each.
pub fn sweep(
    plan: &Plan,
    setting: &str,
    values: &[f64],
    options: &Options,
    watch: Watch,
) -> Result<Vec<Outcome>, Vec<Problem>> {
    check_setting(plan, setting).map_err(|problem| vec![problem])?;
    let plan_at = |point: usize| {
        let mut plan = plan.clone();
        plan.give(setting, values[point].into());
        plan
    };
    let cases = (0..values.len()).map(|point| load(plan_at(point))).collect::<Result<Vec<_>, _>>()?;
    for case in &cases {
        case.start(options, options.run(system_clock, 0)).map_err(|problem| vec![problem])?;
    }
    let (next, board) = (AtomicUsize::new(0), vec![OnceLock::new(); values.len()]);
    let alone = Options { threads: 1, ..options.clone() };
    let work = || {
        while let point = next.fetch_add(1, Ordering::Relaxed)
            && point < values.len()
        {
            let case = load(plan_at(point)).expect("the same plan was loaded before");
            board[point].get_or_init(|| solve_point(&*case, point, &board, &alone, watch));
        }
    };
    std::thread::scope(|scope| (0..options.threads).for_each(|_| _ = scope.spawn(work)));
    let mut outcomes: Vec<_> = board.into_iter().filter_map(OnceLock::into_inner).collect();
    if options.builds_on_other_designs() {
        pass_along(&cases, &mut outcomes);
    }
    Ok(outcomes)
}

fn check_setting(plan: &Plan, setting: &str) -> Result<(), Problem> {
    let description = describe(&plan.planner)?;
    let numeric =
        description.settings.iter().filter(|field| matches!(field.kind, Kind::Number { .. }) && !field.list);
    let names: Vec<_> = numeric
        .filter(|field| description.applies(field, plan) && field.role != Some(Role::Business))
        .map(|field| field.name)
        .collect();
    if names.contains(&setting) {
        return Ok(());
    }
    let hint = suggestion(setting, names.iter().copied());
    Err(Problem::general(format!(
        "\"{setting}\" cannot be swept. These settings can: {}.{hint}",
        names.join(", ")
    )))
}

fn solve_point(
    case: &dyn Case,
    point: usize,
    board: &[OnceLock<Outcome>],
    options: &Options,
    watch: Watch,
) -> Outcome {
    let mut session =
        case.start(options, options.run(system_clock, 0)).expect("the options were taken before");
    let mut awaited: Vec<_> =
        [point.wrapping_sub(1), point + 1].into_iter().filter_map(|at| board.get(at)).collect();
    awaited.retain(|_| options.builds_on_other_designs());
    loop {
        for neighbour in
            awaited.extract_if(.., |neighbour| neighbour.get().is_some()).filter_map(OnceLock::get)
        {
            _ = case.read_design(&neighbour.tables).and_then(|design| session.adopt(&design));
        }
        if watch(board.iter().filter_map(OnceLock::get).count()).is_break() {
            session.stop();
        }
        if session.advance(SLICE_SECONDS) {
            let design = session.design();
            return case
                .outcome(session.snapshot(), design.as_deref())
                .expect("the search kept a valid design");
        }
    }
}

/// Offers each design to the point before it and then to the one after, so that a good one travels all the way.
fn pass_along(cases: &[Box<dyn Case>], outcomes: &mut [Outcome]) {
    let pairs = || (1..cases.len()).map(|point| (point - 1, point));
    for (from, to) in pairs().rev().map(|(before, after)| (after, before)).chain(pairs()) {
        let offered = &outcomes[from];
        if offered.objective.is_some()
            && let Some(better) = improve(&*cases[to], &StoredResult::from(&outcomes[to]), &offered.tables)
        {
            outcomes[to] = better;
        }
    }
}
