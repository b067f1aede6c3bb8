//! Program P as the paper prints it, and the costs at its nodes, in microlp, straight from the plan's JSON.

use microlp::ComparisonOp::{Ge, Le};
use microlp::{Error, OptimizationDirection, Problem, Variable};
use serde_json::Value;

const MAX_UNITS: f64 = 12.0;

struct Added<'a> {
    link: &'a Value,
    system: &'a Value,
    period: usize,
    units: Variable,
    circuits: Variable,
}

fn number(value: &Value) -> f64 {
    value.as_f64().unwrap()
}

/// The units or circuits in place on a link, of one system or of all.
fn installed(tables: &Value, link: &Value, system: Option<&Value>, what: &str) -> f64 {
    let counts = |row: &&Value| {
        link["lock"] != "out"
            && row["link"] == link["id"]
            && system.is_none_or(|system| row["system"] == system["id"])
    };
    tables["installed"].as_array().into_iter().flatten().filter(counts).map(|row| number(&row[what])).sum()
}

/// What a link pays at its two ends.
fn multiplexing(tables: &Value, link: &Value, system: &Value, price: &str) -> f64 {
    let at = |end: &str| {
        let rows = tables["multiplexers"].as_array().into_iter().flatten();
        let fits = |row: &&Value| {
            [&Value::Null, &link[end]].contains(&&row["node"])
                && [&Value::Null, &system["id"]].contains(&&row["system"])
        };
        let row = rows.filter(fits).max_by_key(|row| (!row["node"].is_null(), !row["system"].is_null()));
        row.map_or(0.0, |row| number(&row[price]))
    };
    at("from") + at("to")
}

/// A route passes through a node if two of its links meet there.
fn add_tandems(
    problem: &mut Problem,
    settings: &Value,
    tables: &Value,
    rerouted: &[(&Value, usize, Variable)],
) {
    let rows = |name: &str| tables[name].as_array().into_iter().flatten();
    for tandem in rows("tandems") {
        let passes = |route: &Value| {
            let via = rows("links").filter(|link| route["via"].as_array().unwrap().contains(&link["id"]));
            via.filter(|link| link["from"] == tandem["node"] || link["to"] == tandem["node"]).count() == 2
        };
        let is_out = tandem["lock"] == "out";
        let in_place = |what: &str| tandem[what].as_f64().filter(|_| !is_out).unwrap_or(0.0);
        let mut added = Vec::new();
        for (period, year) in settings["years"].as_array().unwrap().iter().enumerate() {
            let discount = (1.0 + number(&settings["interest"])).powf(-number(year));
            for switch in rows("switches") {
                let most = if is_out { 0.0 } else { MAX_UNITS };
                let units = problem.add_integer_var(discount * number(&switch["unit_cost"]), (0.0, most));
                let circuits =
                    problem.add_var(discount * number(&switch["circuit_cost"]), (0.0, f64::INFINITY));
                added.push((switch, units, circuits));
                let (capacity, own) =
                    (number(&switch["capacity"]), added.iter().filter(|other| other.0 == switch));
                let spare = f64::from(tandem["switch"] == switch["id"])
                    * (capacity * in_place("units") - in_place("circuits"));
                problem.add_constraint(own.flat_map(|own| [(own.2, 1.0), (own.1, -capacity)]), Le, spare);
            }
            let passing = rerouted
                .iter()
                .filter(|route| route.1 == period && passes(route.0))
                .map(|route| (route.2, -1.0));
            problem.add_constraint(
                added.iter().map(|own| (own.2, 1.0)).chain(passing),
                Ge,
                -in_place("circuits"),
            );
        }
        if tandem["lock"] == "in" {
            problem.add_constraint(added.iter().map(|own| (own.1, 1.0)), Ge, 1.0 - in_place("units"));
        }
    }
}

pub fn optimum(settings: &Value, tables: &Value) -> Option<f64> {
    let rows = |name: &str| tables[name].as_array().unwrap();
    let mut problem = Problem::new(OptimizationDirection::Minimize);
    let (mut added, mut rerouted) = (Vec::new(), Vec::new());
    for (period, year) in settings["years"].as_array().unwrap().iter().enumerate() {
        let discount = (1.0 + number(&settings["interest"])).powf(-number(year));
        for (link, system) in
            rows("links").iter().flat_map(|link| rows("systems").iter().map(move |system| (link, system)))
        {
            let special = rows("costs").iter().find(|row| {
                row["link"] == link["id"] && row["system"] == system["id"] && row["period"] == period + 1
            });
            let usual = number(&system["unit_cost"])
                + number(&system["unit_cost_per_mile"]) * number(&link["length"]);
            let most = if link["lock"] == "out" { 0.0 } else { MAX_UNITS };
            let units = problem.add_integer_var(
                discount
                    * (special.map_or(usual, |row| number(&row["unit_cost"]))
                        + multiplexing(tables, link, system, "unit_cost")),
                (0.0, most),
            );
            let price = number(&system["circuit_cost"]) + multiplexing(tables, link, system, "circuit_cost");
            let circuits = problem.add_var(discount * price, (0.0, f64::INFINITY));
            added.push(Added { link, system, period, units, circuits });
        }
        rerouted.extend(
            rows("alternates")
                .iter()
                .map(|route| (route, period, problem.add_var(0.0, (0.0, f64::INFINITY)))),
        );
    }

    add_tandems(&mut problem, settings, tables, &rerouted);
    for now in &added {
        let so_far = || added.iter().filter(|other| other.link == now.link && other.period <= now.period);
        let of_system = || so_far().filter(|other| other.system == now.system);
        let detours = rerouted.iter().filter(|&&(_, period, _)| period == now.period).filter_map(
            |&(route, _, circuits)| {
                let rides = route["via"].as_array().unwrap().contains(&now.link["id"]);
                (rides || route["link"] == now.link["id"])
                    .then_some((circuits, if rides { -1.0 } else { 1.0 }))
            },
        );
        let needed = number(&now.link["circuits"][now.period]) * number(&settings["growth"]);
        let all_installed = installed(tables, now.link, None, "circuits");
        let [own_units, own_circuits] =
            ["units", "circuits"].map(|what| installed(tables, now.link, Some(now.system), what));
        problem.add_constraint(
            so_far().map(|other| (other.circuits, 1.0)).chain(detours),
            Ge,
            needed - all_installed,
        );
        let capacity = number(&now.system["capacity"]);
        problem.add_constraint(
            of_system().flat_map(|other| [(other.circuits, 1.0), (other.units, -capacity)]),
            Le,
            capacity * own_units - own_circuits,
        );
        if let Some(share) = now.system["parity"].as_f64() {
            problem.add_constraint(
                so_far().map(|other| (other.circuits, f64::from(other.system == now.system) - share)),
                Ge,
                share * all_installed - own_circuits,
            );
        }
    }
    for link in rows("links").iter().filter(|link| link["lock"] == "in") {
        problem.add_constraint(
            added.iter().filter(|other| other.link == link).map(|other| (other.units, 1.0)),
            Ge,
            1.0 - installed(tables, link, None, "units"),
        );
    }
    for (system, what) in rows("systems").iter().flat_map(|system| [(system, "units"), (system, "circuits")])
    {
        let limits = [(None, &system[format!("total_{what}")])];
        for (period, limit) in limits
            .into_iter()
            .chain((0..2).map(|period| (Some(period), &system[format!("period_{what}")][period])))
        {
            let counted = added
                .iter()
                .filter(|other| other.system == system && period.is_none_or(|period| period == other.period));
            if let Some(limit) = limit.as_f64() {
                problem.add_constraint(
                    counted.map(|other| (if what == "units" { other.units } else { other.circuits }, 1.0)),
                    Le,
                    limit,
                );
            }
        }
    }
    match problem.solve() {
        Ok(microlp::SolveOutcome::Solution(solution)) => Some(solution.objective()),
        Err(Error::Infeasible) => None,
        other => panic!("microlp gave no verdict: {other:?}"),
    }
}
