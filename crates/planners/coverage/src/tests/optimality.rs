//! Designs and bounds against enumeration and against microlp.

use rand::RngExt;
use rand::seq::index::sample;
use serde_json::{Value, json};
use trunkline::unstable::api::{self};
use trunkline_core::contract::Plan;
use trunkline_core::geo::{EARTH_RADIUS_MILES, Position, Ruler};
use trunkline_run::Rng;
use trunkline_studies::narration::Trace;
use trunkline_testing::{
    assert_best_proves, assert_close, assert_fallback_proves, assert_model_agrees, assert_proves, narrate,
    options, rng, solve,
};

use super::plan;

/// A plan, and what it means in the plainest terms.
struct Sample {
    plan: Plan,
    weights: Vec<f64>,
    /// By site, then area.
    covers: Vec<Vec<bool>>,
    locks: Vec<&'static str>,
    open: usize,
}

#[derive(Clone, Copy, PartialEq)]
enum Form {
    Plane,
    /// Around the north pole, across the date line.
    Globe,
    Lists,
    /// Stated for some pairs, and measured for the rest.
    Distances,
}

fn position(form: Form, rng: &mut Rng) -> Position {
    if form == Form::Globe {
        Position::Globe { lat: rng.random_range(89.9..90.0), lon: rng.random_range(-180.0..180.0) }
    } else {
        // Whole coordinates put many areas exactly on a rim.
        Position::Plane { x: rng.random_range(0..12u32).into(), y: rng.random_range(0..12u32).into() }
    }
}

fn row(id: usize, position: Position) -> Value {
    match position {
        Position::Plane { x, y } => json!({"id": id, "x": x, "y": y}),
        Position::Globe { lat, lon } => json!({"id": id, "lat": lat, "lon": lon}),
    }
}

fn random_sample(rng: &mut Rng, form: Form, areas: usize, sites: usize, open: usize) -> Sample {
    const RADIUS: f64 = 3.0;
    let ruler = Ruler::new("mi", EARTH_RADIUS_MILES);
    let growth = [1.0, 1.0, 0.37, 1e-6][rng.random_range(0..4u32) as usize];
    let fraction = if rng.random_bool(0.5) { 0.0 } else { 1.0 };
    let (mut area_rows, mut places, mut weights) = (vec![], vec![], vec![]);
    for area in 0..areas {
        let weight = f64::from(rng.random_range(0..9u32)) + fraction * rng.random::<f64>();
        places.push(position(form, rng));
        weights.push(weight * growth);
        area_rows.push(row(area, places[area]));
        area_rows[area]["weight"] = json!(weight);
    }
    let (mut site_rows, mut distances, mut covers, mut locks) = (vec![], vec![], vec![], vec![]);
    for site in 0..sites {
        let centre = position(form, rng);
        let mut reached: Vec<_> = places.iter().map(|&at| ruler.length(at, centre) <= RADIUS).collect();
        site_rows.push(row(site, centre));
        let some_areas = sample(rng, areas, areas.div_ceil(7)).into_vec();
        if form == Form::Lists {
            reached = (0..areas).map(|area| some_areas.contains(&area)).collect();
            site_rows[site]["covers"] = json!(some_areas);
        } else if form == Form::Distances {
            for area in some_areas {
                let distance = f64::from(rng.random_range(0..7u32));
                reached[area] = distance <= RADIUS;
                distances.push(json!({"site": site, "area": area, "distance": distance}));
            }
        }
        covers.push(reached);
        locks.push(["in", "out"].get(rng.random_range(0..sites as u32 + 2) as usize).copied().unwrap_or(""));
        site_rows[site]["lock"] = json!(locks[site]);
    }
    let settings = json!({"open": open, "radius": RADIUS, "growth": growth, "unlisted": "measured"});
    let tables = json!({"areas": area_rows, "sites": site_rows, "distances": distances});
    Sample { plan: plan(settings, tables), weights, covers, locks, open }
}

impl Sample {
    fn enumerate(&self) -> Option<f64> {
        let sites = 0..self.locks.len();
        let has = |set: u32, site: usize| set >> site & 1 == 1;
        let keeps_locks = |&set: &u32| {
            sites.clone().all(|site| self.locks[site] != if has(set, site) { "out" } else { "in" })
        };
        let sets = (0..1u32 << sites.len()).filter(|set| set.count_ones() as usize == self.open);
        sets.filter(keeps_locks).map(|set| self.covered(set)).reduce(f64::max)
    }

    fn covered(&self, set: u32) -> f64 {
        let open = || (0..self.locks.len()).filter(|site| set >> site & 1 == 1);
        let is_covered = |&area: &usize| open().any(|site| self.covers[site][area]);
        (0..self.weights.len()).filter(is_covered).map(|area| self.weights[area]).sum()
    }

    fn second_opinion(&self, whole_sites: bool) -> f64 {
        use microlp::{ComparisonOp, OptimizationDirection, Problem};
        let mut problem = Problem::new(OptimizationDirection::Maximize);
        let opening = |&lock: &&str| {
            let range = (f64::from(lock == "in"), f64::from(lock != "out"));
            if whole_sites { problem.add_integer_var(0.0, range) } else { problem.add_var(0.0, range) }
        };
        let openings: Vec<_> = self.locks.iter().map(opening).collect();
        problem.add_constraint(openings.iter().map(|&x| (x, 1.0)), ComparisonOp::Eq, self.open as f64);
        let heaviest = self.weights.iter().copied().fold(0.0, f64::max);
        for (area, weight) in self.weights.iter().enumerate() {
            let covered = problem.add_var(weight / heaviest, (0.0, 1.0));
            let sites = openings.iter().zip(&self.covers).filter(|(_, covers)| covers[area]);
            problem.add_constraint(
                sites.map(|(&x, _)| (x, 1.0)).chain([(covered, -1.0)]),
                ComparisonOp::Ge,
                0.0,
            );
        }
        problem.solve().unwrap().into_solution().unwrap().objective() * heaviest
    }
}

const FORMS: [Form; 4] = [Form::Plane, Form::Globe, Form::Lists, Form::Distances];

#[test]
fn every_method_agrees_with_enumeration() {
    let mut infeasible = 0;
    for seed in 0..400 {
        let rng = &mut rng(seed);
        let (areas, sites) = (rng.random_range(1..50u32), rng.random_range(1..13u32));
        let open = rng.random_range(0..=sites) as usize;
        let sample = random_sample(rng, FORMS[seed as usize % 4], areas as usize, sites as usize, open);
        let optimum = sample.enumerate();
        assert_best_proves(&sample.plan, optimum);
        assert_model_agrees(&sample.plan, optimum);
        assert_fallback_proves::<crate::Coverage>(&sample.plan, optimum);
        let method = ["grasp", "greedy", "random"][seed as usize % 3];
        let outcome = api::solve(&sample.plan, &options! { iterations: Some(3), ..options(method) }).unwrap();
        if let Some(optimum) = optimum {
            assert!(outcome.objective.unwrap() <= optimum * (1.0 + 1e-9), "seed {seed}");
            assert!(outcome.bound.unwrap() >= optimum * (1.0 - 1e-9), "seed {seed}");
        } else {
            assert_proves(&outcome, None);
            infeasible += 1;
        }
    }
    assert!(infeasible > 0);
}

/// Gives the sample costs, existing sites and a goal, and returns its optimum by enumeration.
fn with_prices(sample: &mut Sample, rng: &mut Rng, goal: &str) -> Option<f64> {
    let sites = 0..sample.locks.len();
    let costs: Vec<f64> = sites.clone().map(|_| f64::from(rng.random_range(0..40u32)) / 4.0).collect();
    let existing: Vec<bool> = sites.clone().map(|_| rng.random_bool(0.15)).collect();
    let (budget, share) = (rng.random_range(0.0..25.0_f64).round(), rng.random_range(0.0..0.9));
    let table = &mut sample.plan.tables["sites"];
    for site in sites.clone() {
        table.set(site, "cost", costs[site].into());
        table.set(site, "existing", existing[site].into());
    }
    let plan = sample.plan.clone().with_setting("goal", goal);
    sample.plan = plan.with_setting("budget", budget).with_setting("target_share", share);

    let total: f64 = sample.weights.iter().sum();
    let objective = |set: u32| {
        let has = |site: usize| set >> site & 1 == 1;
        let must = |site: usize| sample.locks[site] == "in" || existing[site];
        let is_allowed =
            |site: usize| if sample.locks[site] == "out" { !has(site) } else { has(site) || !must(site) };
        let new = || sites.clone().filter(|&site| has(site) && !existing[site]);
        let (cost, covered) = (new().map(|site| costs[site]).sum::<f64>(), sample.covered(set));
        let (is_met, objective) = match goal {
            "count" => (new().count() == sample.open, covered),
            "budget" => (cost <= budget, covered),
            _ => (covered >= share * total, cost),
        };
        (is_met && sites.clone().all(is_allowed)).then_some(objective)
    };
    (0..1 << sites.len()).filter_map(objective).reduce(if goal == "target" { f64::min } else { f64::max })
}

#[test]
fn every_goal_agrees_with_enumeration_over_priced_and_existing_sites() {
    let mut infeasible = [0; 3];
    for seed in 0..600 {
        let (rng, kind) = (&mut rng(seed), seed as usize % 3);
        let (areas, sites) = (rng.random_range(1..50u32), rng.random_range(1..12u32));
        let open = rng.random_range(0..=sites / 2) as usize;
        let mut sample = random_sample(rng, FORMS[seed as usize % 4], areas as usize, sites as usize, open);
        let optimum = with_prices(&mut sample, rng, ["count", "budget", "target"][kind]);
        assert_best_proves(&sample.plan, optimum);
        assert_model_agrees(&sample.plan, optimum);
        assert_fallback_proves::<crate::Coverage>(&sample.plan, optimum);
        let (greedy, _) = narrate(&sample.plan, &options("greedy"));
        let sign = if kind == 2 { -1.0 } else { 1.0 };
        match optimum {
            None => infeasible[kind] += 1,
            Some(optimum) => {
                assert!(sign * (optimum - greedy.objective.unwrap()) >= -1e-9 * optimum, "seed {seed}");
                assert!(
                    greedy.bound.is_none_or(|bound| sign * (bound - optimum) >= -1e-9 * optimum),
                    "seed {seed}"
                );
            }
        }
    }
    assert!(infeasible.iter().all(|count| (1..150).contains(count)), "{infeasible:?}");
}

#[test]
fn priced_plans_that_need_branching_are_proved() {
    for seed in 0..30 {
        let rng = &mut rng(seed);
        let mut sample = random_sample(rng, Form::Lists, 60, 14, 0);
        let optimum = with_prices(&mut sample, rng, ["budget", "target"][seed as usize % 2]);
        assert_proves(&narrate(&sample.plan, &options("best")).0, optimum);
        assert_best_proves(&sample.plan, optimum);
    }
}

/// Random lists have wide LP gaps. A loose goal lets the tree prune designs better than its own,
/// which its bound must still allow for.
#[test]
fn the_tree_proves_plans_that_need_branching() {
    let mut branches = 0;
    for seed in 0..60 {
        let sample = random_sample(&mut rng(seed), Form::Lists, 60, 18, 6);
        let Some(optimum) = sample.enumerate() else { continue };
        let (outcome, Trace { steps, .. }) = narrate(&sample.plan, &options("best"));
        assert_close(outcome.bound.unwrap() / optimum, 1.0);
        assert_best_proves(&sample.plan, Some(optimum));
        branches += steps.iter().filter(|step| step.kind == "branch").count();
        let loose = api::solve(&sample.plan, &options! { gap: 0.03, ..options("best") }).unwrap();
        assert!(loose.bound.unwrap() >= optimum * (1.0 - 1e-9) && loose.gap.unwrap() <= 0.03, "seed {seed}");
    }
    assert!(branches >= 20, "only {branches} branches were tested");
}

#[test]
fn best_agrees_with_microlp_on_larger_plans() {
    for seed in 0..24 {
        let sample = random_sample(&mut rng(seed), FORMS[seed as usize % 4], 100, 32, 8);
        let (outcome, optimum) = (solve(&sample.plan, "best"), sample.second_opinion(true));
        assert_close(outcome.objective.unwrap() / optimum, 1.0);
        assert_close(outcome.bound.unwrap() / optimum, 1.0);
    }
}

#[test]
fn the_papers_bound_is_the_linear_optimum() {
    for seed in 0..24 {
        let sample = random_sample(&mut rng(seed), FORMS[seed as usize % 4], 80, 40, 6);
        let (bound, linear) = (solve(&sample.plan, "greedy").bound.unwrap(), sample.second_opinion(false));
        let grain = sample.plan.settings["growth"].as_number().unwrap();
        assert!(linear - grain < bound && bound < linear * (1.0 + 1e-5), "seed {seed}: {bound}, {linear}");
    }
}
