//! Capacities, further covers, yearly budgets and the least distance, against enumeration and worked examples.

use rand::RngExt;
use serde_json::{Value, json};
use trunkline::unstable::api::{self, Outcome};
use trunkline_core::contract::{Build, Plan, Studied};
use trunkline_run::Rng;
use trunkline_testing::{
    assert_best_proves, assert_close, assert_fallback_proves, assert_model_agrees, narrate, options, price,
    problems, rng, solve,
};

use super::{open_sites, plan};

const RADIUS: f64 = 4.0;

/// A plan, and what it means in the plainest terms.
struct Sample {
    plan: Plan,
    goal: &'static str,
    weights: Vec<f64>,
    sites: Vec<Site>,
    min_cover: usize,
    open: usize,
    budgets: Vec<f64>,
    share: f64,
}

struct Site {
    /// By area.
    distances: Vec<f64>,
    cost: f64,
    capacity: f64,
    lock: &'static str,
    exists: bool,
}

/// The goal "years" is a budget for each of several years.
fn sample(
    rng: &mut Rng,
    goal: &'static str,
    min_cover: usize,
    has_capacities: bool,
    size: [u32; 2],
) -> Sample {
    let point = |rng: &mut Rng| [(); 2].map(|()| f64::from(rng.random_range(0..9u32)));
    let (growth, fraction) =
        ([1.0, 1.0, 0.37][rng.random_range(0..3u32) as usize], f64::from(rng.random_bool(0.3)));
    let places = Vec::from_iter((0..rng.random_range(1..=size[0])).map(|_| point(rng)));
    let weights = Vec::from_iter(
        places.iter().map(|_| f64::from(rng.random_range(0..9u32)) + fraction * rng.random::<f64>()),
    );
    let total: f64 = growth * weights.iter().sum::<f64>();
    let (mut sites, mut rows) = (Vec::new(), Vec::new());
    for id in 0..rng.random_range(size[1] / 2..=size[1]) {
        let ([x, y], exists) = (point(rng), rng.random_bool(0.1));
        let most = if goal == "distance" { 0.7 } else { 0.4 };
        let capacity =
            (has_capacities && rng.random_bool(0.85)).then(|| (total * rng.random_range(0.0..most)).round());
        let cost = f64::from(rng.random_range(0..20u32)) / if fraction > 0.0 { 4.0 } else { 1.0 };
        let lock = ["in", "out"].get(rng.random_range(0..16u32) as usize).copied().unwrap_or("");
        rows.push(json!({"id": id, "x": x, "y": y, "cost": cost, "capacity": capacity, "lock": lock, "existing": exists}));
        let (distances, exists) =
            (places.iter().map(|at| libm::hypot(at[0] - x, at[1] - y)).collect(), exists && lock != "out");
        sites.push(Site {
            distances,
            cost: if exists { 0.0 } else { cost },
            capacity: capacity.unwrap_or(f64::INFINITY),
            lock,
            exists,
        });
    }
    let open = rng.random_range(0..=sites.iter().filter(|site| !site.exists).count() as u32 * 2 / 3) as usize;
    let years = if goal == "years" { rng.random_range(1..=3u32) } else { 1 };
    let budgets = Vec::from_iter((0..years).map(|_| f64::from(rng.random_range(0..36 / years))));
    let share = rng.random_range(0.0..0.8);
    let mut settings = json!({"goal": goal, "open": open, "radius": RADIUS, "growth": growth, "min_cover": min_cover, "target_share": share});
    if goal == "years" {
        (settings["goal"], settings["budgets"]) = (json!("budget"), json!(budgets));
    } else {
        settings["budget"] = json!(budgets[0]);
    }
    let areas = Vec::from_iter(
        (0..places.len())
            .map(|id| json!({"id": id, "x": places[id][0], "y": places[id][1], "weight": weights[id]})),
    );
    let (plan, weights) = (
        plan(settings, json!({"areas": areas, "sites": rows})),
        weights.iter().map(|weight| weight * growth).collect(),
    );
    Sample { plan, goal, weights, sites, min_cover, open, budgets, share }
}

impl Sample {
    fn members(&self, set: usize) -> impl Iterator<Item = &Site> + Clone {
        self.sites.iter().enumerate().filter(move |(site, _)| set >> site & 1 == 1).map(|(_, site)| site)
    }

    fn reaching(&self, set: usize, area: usize) -> usize {
        self.members(set).filter(|site| site.distances[area] <= RADIUS).count()
    }

    /// The least cut: some sites are full, and the others serve all that they reach.
    fn served(&self, set: usize) -> f64 {
        let cut = |full: usize| {
            let is_served = |&area: &usize| {
                self.reaching(set, area) >= self.min_cover && self.reaching(set & !full, area) > 0
            };
            let rest: f64 = (0..self.weights.len()).filter(is_served).map(|area| self.weights[area]).sum();
            rest + self.members(full).map(|site| site.capacity).sum::<f64>()
        };
        (0..=set).filter(|full| full & !set == 0).map(cut).fold(f64::INFINITY, f64::min)
    }

    /// By microlp. `None` unless all can be served.
    fn least_distance(&self, set: usize) -> Option<f64> {
        use microlp::{ComparisonOp, OptimizationDirection, Problem};
        let total: f64 = self.weights.iter().sum();
        if total == 0.0 || self.members(set).map(|site| site.capacity).sum::<f64>() < total * (1.0 - 1e-12) {
            return (total == 0.0).then_some(0.0);
        }
        let (mut problem, mut of_areas) =
            (Problem::new(OptimizationDirection::Minimize), vec![Vec::new(); self.weights.len()]);
        for site in self.members(set) {
            let flows = Vec::from_iter(
                site.distances.iter().map(|&far| (problem.add_var(far, (0.0, f64::INFINITY)), 1.0)),
            );
            of_areas.iter_mut().zip(&flows).for_each(|(terms, &flow)| terms.push(flow));
            problem.add_constraint(flows, ComparisonOp::Le, site.capacity.min(2.0 * total));
        }
        of_areas
            .into_iter()
            .zip(&self.weights)
            .for_each(|(terms, &weight)| _ = problem.add_constraint(terms, ComparisonOp::Eq, weight));
        Some(problem.solve().unwrap().into_solution().unwrap().objective())
    }

    fn keeps_locks(&self, set: usize, is_last_year: bool) -> bool {
        self.sites.iter().enumerate().all(|(row, site)| match set >> row & 1 == 1 {
            true => site.lock != "out",
            false => !(site.exists || site.lock == "in" && is_last_year),
        })
    }

    fn enumerate(&self) -> Option<f64> {
        let sets = |is_last| (0..1 << self.sites.len()).filter(move |&set| self.keeps_locks(set, is_last));
        let cost = |set| self.members(set).map(|site| site.cost).sum::<f64>();
        let counted =
            || sets(true).filter(|&set| self.members(set).filter(|site| !site.exists).count() == self.open);
        let target = self.share * self.weights.iter().sum::<f64>();
        match self.goal {
            "count" => counted().map(|set| self.served(set)).reduce(f64::max),
            "distance" => counted().filter_map(|set| self.least_distance(set)).reduce(f64::min),
            "target" => sets(true).filter(|&set| self.served(set) >= target).map(cost).reduce(f64::min),
            _ => {
                // The best sum so far, for each set that may be open.
                let (mut best, mut granted) = (vec![(0, 0.0)], 0.0);
                for (year, budget) in self.budgets.iter().enumerate() {
                    granted += budget;
                    let extend = |set: usize| {
                        let before =
                            best.iter().filter(|&&(earlier, _)| earlier & !set == 0).map(|&(_, sum)| sum);
                        Some((set, before.reduce(f64::max)? + self.served(set)))
                    };
                    best = sets(year + 1 == self.budgets.len())
                        .filter(|&set| cost(set) <= granted)
                        .filter_map(extend)
                        .collect();
                }
                best.into_iter().map(|(_, sum)| sum).reduce(f64::max)
            }
        }
    }

    /// The table `service` must keep to the reach, the weights and the capacities, and agree with the loads.
    fn assert_service_is_sound(&self, outcome: &Outcome) {
        let number = |row: &Value, column: &str| {
            row[column].as_f64().or_else(|| row[column].as_str()?.parse().ok()).unwrap()
        };
        let tables = json!(outcome.tables);
        let rows = |name: &str| tables[name].as_array().unwrap().iter();
        let sum = |name: &str, key: &str, id: usize| {
            rows(name)
                .filter(|row| number(row, key) == id as f64)
                .map(|row| number(row, "weight"))
                .sum::<f64>()
        };
        let set = rows("open").fold(0, |set, row| set | 1 << number(row, "site") as usize);
        for row in rows("service") {
            let [area, site] = ["area", "site"].map(|column| number(row, column) as usize);
            assert_close(number(row, "distance"), self.sites[site].distances[area]);
            assert!(
                self.goal == "distance"
                    || number(row, "distance") <= RADIUS && self.reaching(set, area) >= self.min_cover
            );
        }
        for (area, &weight) in self.weights.iter().enumerate() {
            assert_close(sum("service", "area", area) + sum("uncovered", "area", area), weight);
        }
        for row in rows("open") {
            let site = number(row, "site") as usize;
            assert_close(number(row, "served"), sum("service", "site", site));
            assert!(number(row, "served") <= self.sites[site].capacity + 1e-9);
        }
        if self.goal != "distance" {
            assert_close(rows("open").map(|row| number(row, "served")).sum(), self.served(set));
        }
    }
}

#[test]
fn every_mix_of_rules_agrees_with_enumeration() {
    for goal in ["count", "budget", "target", "years", "distance"] {
        for (min_cover, has_capacities) in
            [(1, false), (1, true), (2, false), (2, true), (3, false), (3, true)]
        {
            let mut feasible = 0;
            for seed in (0..24).filter(|_| goal != "distance" || min_cover == 1) {
                let sample = sample(&mut rng(seed), goal, min_cover, has_capacities, [14, 8]);
                let optimum = sample.enumerate();
                println!("{goal}, cover {min_cover}, capacities {has_capacities}, seed {seed}: {optimum:?}");
                let outcome = assert_best_proves(&sample.plan, optimum);
                // An optimum of 0 has no relative gap, so the least rounding in the solver leaves it unproved.
                if seed < 8 && optimum != Some(0.0) {
                    assert_model_agrees(&sample.plan, optimum);
                    assert_fallback_proves::<crate::Coverage>(&sample.plan, optimum);
                }
                let Some(optimum) = optimum else { continue };
                feasible += 1;
                sample.assert_service_is_sound(&outcome);
                assert_close(price(&sample.plan, &outcome.tables).unwrap(), optimum);
                let (greedy, sign) = (
                    narrate(&sample.plan, &options("greedy")).0,
                    if ["target", "distance"].contains(&goal) { -1.0 } else { 1.0 },
                );
                assert!(greedy.objective.is_none_or(|objective| sign * (optimum - objective) >= -1e-6));
                assert!(greedy.bound.is_none_or(|bound| sign * (bound - optimum) >= -1e-6));
            }
            assert!(
                feasible >= 4 || goal == "distance" && min_cover > 1,
                "{goal}, {min_cover}, {has_capacities}: {feasible}"
            );
        }
    }
}

#[test]
fn the_tree_proves_plans_that_need_branching() {
    let mut branches = 0;
    for seed in 0..30 {
        let goal = ["count", "budget", "target", "years", "distance"][seed as usize % 5];
        let sample =
            sample(&mut rng(seed), goal, if goal == "distance" { 1 } else { 2 }, seed % 2 == 0, [40, 10]);
        let optimum = sample.enumerate();
        assert_best_proves(&sample.plan, optimum);
        branches += narrate(&sample.plan, &options("best"))
            .1
            .steps
            .iter()
            .filter(|step| step.kind == "branch")
            .count();
    }
    assert!(branches >= 20, "only {branches} branches were tested");
}

#[test]
fn no_exchange_covers_as_much_over_shorter_distances() {
    let mut ties = 0;
    for seed in 0..120 {
        let sample = sample(&mut rng(seed), "count", 1 + seed as usize % 2, false, [8, 10]);
        let outcome = solve(&sample.plan, "best");
        let Some(covered) = outcome.objective else { continue };
        let set = open_sites(&outcome).iter().fold(0, |set, site| set | 1 << site.parse::<usize>().unwrap());
        let distance = |set: usize| -> f64 {
            let counted =
                (0..sample.weights.len()).filter(|&area| sample.reaching(set, area) >= sample.min_cover);
            let nearest = |area: usize| {
                sample.members(set).map(|site| site.distances[area]).fold(f64::INFINITY, f64::min)
            };
            counted.map(|area| sample.weights[area] * nearest(area)).sum()
        };
        let is_exchange =
            |&other: &usize| (other ^ set).count_ones() == 2 && other.count_ones() == set.count_ones();
        for other in
            (0..1 << sample.sites.len()).filter(is_exchange).filter(|&other| sample.keeps_locks(other, true))
        {
            if sample.served(other) >= covered - 1e-12 {
                assert!(distance(other) >= distance(set) - 1e-9, "seed {seed}");
                ties += usize::from(distance(other) > distance(set));
            }
        }
    }
    assert!(ties >= 50, "only {ties} ties were tested");
}

/// On one line: a (60) at 0, b (50) at 2 and c (30) at 6. West reaches a and b, East b and c, and Far only c.
fn line(settings: Value) -> Plan {
    let areas = [("a", 0, 60), ("b", 2, 50), ("c", 6, 30)]
        .map(|(id, x, weight)| json!({"id": id, "x": x, "y": 0, "weight": weight}));
    let sites = [("West", 1, 80, 10), ("East", 4, 70, 6), ("Far", 7, 40, 3)]
        .map(|(id, x, capacity, cost)| json!({"id": id, "x": x, "y": 0, "capacity": capacity, "cost": cost}));
    plan(settings, json!({"areas": areas, "sites": sites})).with_setting("radius", 2)
}

#[test]
fn a_full_site_hands_on_the_area_that_costs_the_least_detour() {
    let outcome = solve(&line(json!({"open": 2})), "best");
    let share = |area, site, weight, distance| json!({"area": area, "site": site, "weight": weight, "distance": distance});
    let expected = [
        share("a", "West", 60, 1),
        share("b", "West", 20, 1),
        share("b", "East", 30, 2),
        share("c", "East", 30, 2),
    ];
    assert_eq!(json!(outcome.tables["service"]), json!(expected));
    assert_eq!(
        [0, 1].map(|row| outcome.tables["open"].cell(row, "utilisation").as_number()),
        [Some(1.0), Some(6.0 / 7.0)]
    );
    assert_eq!((outcome.figures["full_sites"], outcome.figures["mean_distance"]), (1.0, 200.0 / 140.0));
}

fn ask(plan: &Plan, inquiry: Value) -> Value {
    let side = serde_json::from_value(json!({"plan": plan, "result": solve(plan, "best")})).unwrap();
    json!(api::studies::answer(serde_json::from_value(inquiry).unwrap(), side, None, || 0.0).unwrap())
}

#[test]
fn a_failure_loses_what_the_other_sites_have_no_room_for() {
    let found = ask(&line(json!({"open": 2})), json!({"ask": "failures", "seconds": 1}));
    let losses = found["failures"]
        .as_array()
        .unwrap()
        .iter()
        .map(|it| json!([it["name"], it["hit"].as_f64(), it["lost"].as_f64()]));
    // East can take 10 more of b. West is full, so it takes nothing.
    assert_eq!(Vec::from_iter(losses), [json!(["West", 80.0, 70.0]), json!(["East", 60.0, 60.0])]);
}

#[test]
fn unspent_money_carries_over_and_the_business_case_follows_the_years() {
    let plan = line(json!({"goal": "budget", "budgets": [7, 2, 7]}));
    let outcome = solve(&plan, "best");
    // East now and West in year 3 give 70 + 70 + 140. Far in year 2 would give 70 + 80 + 80.
    assert_eq!(
        (outcome.objective, open_sites(&outcome)),
        (Some(280.0), vec!["West".to_owned(), "East".to_owned()])
    );
    let column =
        |name| Vec::from_iter((0..3).map(|row| outcome.tables["years"].cell(row, name).as_number().unwrap()));
    assert_eq!(
        [column("spent"), column("carried_over"), column("covered")],
        [[6.0, 0.0, 10.0], [1.0, 3.0, 0.0], [70.0, 70.0, 140.0]]
    );
    let early = json!({"open": [{"site": "West", "period": 2}]});
    assert_eq!(price(&plan, early).unwrap_err(), ["The sites cost 10 by year 2, but the budgets come to 9."]);

    let planner = trunkline_testing::read::<crate::Coverage>(&plan);
    let design = crate::Design { open: vec![0, 1], years: vec![2, 0] };
    let investment = planner.investment(&design).unwrap().unwrap();
    let Build::Yearly(stages) = investment.build else { panic!("it is not by year") };
    assert_eq!(
        Vec::from_iter(stages.iter().map(|stage| [stage.cost, stage.homes])),
        [[6.0, 70.0], [0.0, 0.0], [10.0, 70.0]]
    );
}

#[test]
fn a_second_cover_wins_no_customer_whom_an_existing_site_serves() {
    let mut plan = line(json!({"open": 2, "min_cover": 2}));
    plan.tables["sites"].set(0, "existing", true.into());
    plan.tables["sites"].set(0, "capacity", 110.into());
    let (planner, design) = (trunkline_testing::read::<crate::Coverage>(&plan), vec![0, 1, 2].into());
    let investment = planner.investment(&design).unwrap().unwrap();
    let Build::Whole(stage) = investment.build else { panic!("it is by year") };
    // Both b and c get a second cover, but West serves b today.
    assert_eq!(stage.homes, 30.0);
}

#[test]
fn a_senseless_mix_is_refused_with_the_reason() {
    let refusal = |settings| problems(&line(settings)).join(" ");
    assert!(
        refusal(json!({"open": 1, "budgets": [5]}))
            .contains("Only the goal \"budget\" spends money year by year")
    );
    assert!(refusal(json!({"goal": "distance", "open": 2, "min_cover": 2})).contains("has no reach"));
    assert!(refusal(json!({"goal": "budget"})).contains("unless there are budgets by year"));
    let paper = api::solve(&line(json!({"open": 1})), &options("grasp")).unwrap_err();
    assert!(paper[0].message.contains("knows nothing of capacities"), "{paper}");
    let reason = |settings| solve(&line(settings), "best").reasons.join(" ");
    assert!(
        reason(json!({"goal": "distance", "open": 1}))
            .contains("140 in all, but the largest sites that could open hold only 80")
    );
    assert!(reason(json!({"goal": "target", "min_cover": 2})).contains("cover only 57.14% together"));
}

/// Two banks of a river, 2 apart, with a bridge 10 upstream. A tunnel passes under both, and joins neither.
#[test]
fn reach_follows_the_roads() {
    let roads = json!([
        {"shape": [0, 0, 0, 10]}, {"shape": [2, 0, 2, 10]}, {"shape": [-1, 10, 3, 10]},
        {"shape": [-3, 5, 5, 5], "off_ground": true},
    ]);
    let areas = json!([{"id": "across", "x": 2, "y": 1, "weight": 9}, {"id": "farm", "x": -1, "y": 3, "weight": 4}, {"id": "here", "x": 0, "y": 1, "weight": 1}]);
    let tables = json!({"areas": areas, "sites": [{"id": "S", "x": 0, "y": 1}], "roads": roads});
    let within =
        |radius: f64| solve(&plan(json!({"open": 1, "radius": radius}), tables.clone()), "best").objective;
    assert_eq!([2.9, 3.0, 19.9, 20.0].map(within), [1.0, 5.0, 5.0, 14.0].map(Some));
    let nearest = plan(json!({"open": 1, "goal": "distance"}), tables.clone());
    assert_best_proves(&nearest, Some(9.0 * 20.0 + 4.0 * 3.0));
    assert_model_agrees(&nearest, Some(192.0));
    let broken = trunkline_testing::with_cell(tables, "/roads/1/shape", json!([2, 0, 2]));
    assert!(
        problems(&plan(json!({"open": 1, "radius": 1}), broken))[0]
            .contains("A road has at least two points")
    );
}

/// More sinks than a source starts with, and too little room in some.
#[test]
fn sharing_out_agrees_with_microlp_before_and_after_a_sink_closes() {
    use microlp::{ComparisonOp, OptimizationDirection, Problem};
    use trunkline_core::graph::{Source, Transport};
    const REWARD: f64 = 1e4;
    for seed in 0..30 {
        let rng = &mut rng(seed);
        let mut capacities = Vec::from_iter((0..14).map(|_| rng.random_range(0.0..30.0)));
        let sources = Vec::from_iter((0..30).map(|_| {
            let (mut cost, count) = (0.0, rng.random_range(0..=14u32) as usize);
            let sinks = (0..count).map(|sink| {
                cost += f64::from(rng.random_range(0..4u32));
                (if seed % 2 == 0 { sink } else { (sink + count) % 14 }, cost)
            });
            (sinks.collect::<Vec<_>>(), rng.random_range(0.0..12.0))
        }));
        let mut transport = Transport::solve(
            sources.iter().map(|(sinks, supply)| Source { supply: *supply, sinks: sinks.clone() }).collect(),
            capacities.clone(),
        );
        for closed in 0..3 {
            let (mut problem, mut loads) =
                (Problem::new(OptimizationDirection::Maximize), vec![Vec::new(); 14]);
            for (sinks, supply) in &sources {
                let flows = Vec::from_iter(
                    sinks.iter().map(|&(_, cost)| (problem.add_var(REWARD - cost, (0.0, *supply)), 1.0)),
                );
                sinks.iter().zip(&flows).for_each(|(&(sink, _), &flow)| loads[sink].push(flow));
                problem.add_constraint(flows, ComparisonOp::Le, *supply);
            }
            loads
                .into_iter()
                .zip(&capacities)
                .for_each(|(load, &most)| _ = problem.add_constraint(load, ComparisonOp::Le, most));
            let optimum = problem.solve().unwrap().into_solution().unwrap().objective();
            let found: f64 = transport.shipments().map(|it| (REWARD - it.cost) * it.amount).sum();
            assert!((found - optimum).abs() < 1e-4, "seed {seed}: {found}, {optimum}");
            capacities[closed] = 0.0;
            transport.close([closed]);
        }
    }
}
