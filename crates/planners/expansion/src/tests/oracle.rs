//! Program P as the paper prints it, in microlp, straight from the plan's JSON.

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
                discount * special.map_or(usual, |row| number(&row["unit_cost"])),
                (0.0, most),
            );
            let circuits = problem.add_var(discount * number(&system["circuit_cost"]), (0.0, f64::INFINITY));
            added.push(Added { link, system, period, units, circuits });
        }
        rerouted.extend(
            rows("alternates")
                .iter()
                .map(|route| (route, period, problem.add_var(0.0, (0.0, f64::INFINITY)))),
        );
    }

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
