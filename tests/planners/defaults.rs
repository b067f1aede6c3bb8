//! What a plan leaves to a default, or gives in vain, is asked about or named in the result.

use serde_json::{Value, json};
use trunkline::unstable::api::{self, Status};
use trunkline_core::contract::{Plan, Quantity, StoredResult};
use trunkline_testing::{assert_close, plan, problems, small_plans, solve, with_cell};

fn warning(plan: &Plan, word: &str) -> Option<String> {
    solve(plan, "best").warnings.into_iter().find(|warning| warning.contains(word))
}

fn street() -> Value {
    json!({"nodes": [{"id": "H", "role": "hub", "hub_cost": 9, "x": 0, "y": 0}, {"id": "U", "x": 3, "y": 0}]})
}

#[test]
fn a_default_price_is_a_placeholder_exactly_where_it_moves_the_result() {
    let mut placeholders = 0;
    for (description, mut plan) in small_plans() {
        let prices = description.settings.iter().filter(|field| field.unit.quantity == Quantity::Money);
        for field in prices.filter(|field| !field.default.is_empty()) {
            plan.settings.shift_remove(field.name);
            let (mention, usual) = (format!("({}) at ", field.name), solve(&plan, "best"));
            let is_named =
                usual.warnings.iter().any(|it| it.contains("placeholder") && it.contains(&mention));
            let halved =
                plan.clone().with_setting(field.name, (field.default.as_number().unwrap() / 2.0).max(1e-9));
            let repriced = trunkline_testing::price(&halved, &usual.tables).unwrap();
            assert!(is_named || Some(repriced) == usual.objective, "{}", field.name);
            assert_eq!(warning(&halved, &mention), None);
            placeholders += usize::from(is_named);
        }
    }
    assert!(placeholders >= 10, "{placeholders}");

    let edge = json!([{"id": "e", "from": "H", "to": "U", "conduit_cost": 5, "cable_cost": 1}]);
    assert_eq!(
        warning(&plan("conduit", json!({}), with_cell(street(), "/edges", edge)), "placeholder"),
        None
    );
}

#[test]
fn a_budget_for_sites_with_no_costs_rests_on_a_placeholder() {
    let tables = json!({"areas": [{"id": "a", "weight": 1}], "sites": [{"id": "S", "covers": ["a"]}]});
    let with = |settings| warning(&plan("coverage", settings, tables.clone()), "placeholder");
    assert!(with(json!({"goal": "budget", "budget": 5000})).unwrap().contains("site_cost"));
    assert_eq!(with(json!({"goal": "budget", "budget": 5000, "site_cost": 900})), None);
    assert_eq!(with(json!({"open": 1})), None);
}

#[test]
fn assumed_cells_are_named_until_the_user_confirms_them() {
    let marked = |price: Value| {
        let tables = json!({
            "nodes": [{"id": "A"}, {"id": "B"}],
            "facilities": [{"id": "f", "from": "A", "to": "B", "new_cost": 7, "assumed": price}],
            "demands": [{"from": "A", "to": "B", "circuits": [2], "assumed": ["circuits"]}],
        });
        plan("capacity", json!({}), tables)
    };
    let outcome = solve(&marked(json!(["new_cost"])), "best");
    let [prices, others] = &outcome.warnings[..] else { panic!("{:?}", outcome.warnings) };
    assert!(prices.contains("placeholder prices: New cost (new_cost) in 1 row of facilities."), "{prices}");
    assert!(others.contains("assumed values: Circuits (circuits) in 1 row of demands."), "{others}");
    let confirmed = api::load(marked(Value::Null)).unwrap();
    assert_eq!(api::restore(&*confirmed, &(&outcome).into()).unwrap().warnings, [others.as_str()]);
}

#[test]
fn loads_that_are_not_a_day_of_hours_need_the_length_of_a_period() {
    let office = |loads: usize| {
        let sites =
            json!([{"id": "P", "x": 0, "y": 0}, {"id": "A", "x": 10, "y": 0, "erlangs": vec![400; loads]}]);
        plan("access", json!({"pop": "P"}), json!({"sites": sites}))
    };
    for (loads, advice) in [(1, "busy hour"), (6, "Give 240 if"), (48, "Give 30 if")] {
        let asked = problems(&office(loads));
        assert!(asked[0].starts_with("setting period_minutes") && asked[0].contains(advice), "{asked:?}");
        assert!(problems(&office(loads).with_setting("period_minutes", 60)).is_empty());
    }
    assert!(solve(&office(1).with_setting("period_minutes", 480), "best").figures["direct_share"] > 0.9);
    assert!(warning(&office(12), "(period_minutes) at 60").is_some());
    assert_eq!(warning(&office(24), "period_minutes"), None);
}

#[test]
fn minutes_need_time_zones_unless_their_ends_lie_close_together() {
    let between = |first: Value, second: Value| {
        let tables = json!({
            "nodes": [with_cell(first, "/id", json!("A")), with_cell(second, "/id", json!("B")), {"id": "transit"}],
            "facilities": [{"id": "f", "from": "A", "to": "B", "new_cost": 1}],
            "demands": [{"from": "A", "to": "B", "minutes": 3e6}],
        });
        plan("capacity", json!({}), tables)
    };
    let at = |lon: f64| json!({"lat": 40, "lon": lon});
    for open in [
        between(at(0.0), at(140.0)),
        between(json!({"x": 0, "y": 0}), json!({"x": 3000, "y": 0})),
        between(json!({}), json!({})),
        between(json!({"utc_offset": 1, "lat": 40, "lon": 5}), at(6.0)),
    ] {
        let asked = problems(&open);
        assert!(asked[0].contains("utc_offset: Minutes need the time zone"), "{asked:?}");
        assert!(problems(&open.with_setting("utc_offset", 0)).is_empty());
    }
    assert!(warning(&between(at(178.0), at(-178.0)), "utc_offset").is_some());
    let cost = |far| solve(&between(json!({}), far).with_setting("utc_offset", 0), "best").objective;
    assert!(cost(json!({"utc_offset": 9})) < cost(json!({})));
}

#[test]
fn growth_raises_stated_savings_and_an_older_proof_lapses() {
    let tables = json!({
        "offices": [{"id": "A", "saving": 30, "load": [10]}],
        "technologies": [{"id": "T", "fixed": 30, "per_trunk": 1}],
    });
    let doubled = plan("rehoming", json!({"growth": 2}), tables);
    assert_close(solve(&doubled, "best").objective.unwrap(), 60.0 - 30.0 - 20.0);

    // While savings did not grow, it was proved best to move nothing.
    let mut former = api::describe("rehoming").unwrap();
    former.tables[0].columns.iter_mut().for_each(|field| field.revised_under = None);
    let plan_digest = trunkline_core::contract::digest(&doubled, &former);
    let stored =
        StoredResult { objective: Some(0.0), bound: Some(0.0), plan_digest, ..StoredResult::default() };
    assert_eq!(api::restore(&*api::load(doubled).unwrap(), &stored).unwrap().status, Status::Feasible);
}

#[test]
fn an_ignored_column_is_named_in_every_planner_if_it_looks_as_if_it_matters() {
    for (description, plan) in small_plans() {
        let name = description.tables[0].name;
        let warnings = |column: &str| {
            let mut plan = plan.clone();
            plan.tables[name].set(0, column, 5.into());
            api::load(plan).unwrap().warnings().to_vec()
        };
        for column in ["Port capacity", "maxUsers", "Rent (EUR)", "growth"] {
            let found = warnings(column);
            assert!(matches!(&found[..], [only] if only.message.contains(column)), "{name}: {found:?}");
        }
        assert_eq!([warnings("Postcode"), warnings("Maximilian")].concat(), []);
    }
    let misplaced = plan("conduit", json!({}), with_cell(street(), "/nodes/1/capacity", json!(4)));
    assert!(warning(&misplaced, "row 2, column capacity: Only a hub").is_some());
}

#[test]
fn a_refusal_for_size_gives_the_figure_the_limit_and_a_remedy() {
    let rows = |count: usize, row: Value| {
        Value::from_iter((0..count).map(|id| with_cell(row.clone(), "/id", json!(id))))
    };
    let (nodes, link) =
        (rows(2, json!({})), json!({"from": 0, "to": 1, "length": 1, "bandwidth": 1, "circuits": [1]}));
    let demand = |column: &str, amount: Value| json!([{"from": 0, "to": 1, column: amount}]);
    for (planner, tables, expected) in [
        ("access", json!({"sites": rows(3001, json!({}))}), "3,001 sites, and the limit is 3,000. Plan"),
        (
            "routing",
            json!({"nodes": nodes, "trunks": rows(20_001, link.clone()), "circuits": []}),
            "20,001 trunks, and the limit is 20,000. Bundle",
        ),
        (
            "rings",
            json!({"nodes": nodes, "links": [], "demands": demand("ds3", json!(2e7))}),
            "20,000,000 DS3s after growth, and the limit is 10,000,000. Check",
        ),
        (
            "rings",
            json!({"nodes": nodes, "links": rows(3001, link.clone()), "demands": []}),
            "3,001 links to generate rings from, and the limit is 3,000. List",
        ),
        (
            "capacity",
            json!({"nodes": nodes, "facilities": [], "demands": demand("minutes", json!(36e10))}),
            "200,000,000 Erlang-hours a day, and the limit is 100,000,000. Check",
        ),
        (
            "expansion",
            json!({"nodes": nodes, "links": rows(300, link.clone()), "systems": rows(300, json!({"capacity": 1, "unit_cost": 1}))}),
            "270,000 links × systems × periods, and the limit is 200,000. Use",
        ),
        (
            "rehoming",
            json!({"offices": [], "technologies": rows(101, json!({}))}),
            "101 technologies, and the limit is 100. Leave",
        ),
        (
            "conduit",
            json!({"nodes": rows(4000, json!({"role": "hub"})), "edges": rows(1, link.clone())}),
            "4,000 candidate hubs among 4000 nodes, and the limit is 300. Offer",
        ),
    ] {
        let settings = if planner == "access" { json!({"pop": 0}) } else { json!({}) };
        let found = problems(&plan(planner, settings, tables));
        assert!(found[0].contains(expected), "{found:?}");
    }
}
