//! The optimum of a tiny plan with any rules, from all its paths and pairs of paths, by a separate solver.

use microlp::{ComparisonOp, OptimizationDirection, Problem, Variable};
use serde_json::Value;

use super::{number, numbers, rows};

type Terms = Vec<(Variable, f64)>;
/// Each facility, and whether it is taken from its second end.
type Path = Vec<(usize, bool)>;

fn or(cell: &Value, usual: f64) -> f64 {
    cell.as_f64().unwrap_or(usual)
}

fn list(cell: &Value) -> &[Value] {
    cell.as_array().map_or(&[], Vec::as_slice)
}

/// There is one shared-risk group at most, and nodes are numbers.
pub fn optimum(settings: &Value, tables: &Value) -> Option<f64> {
    let mut lp = Problem::new(OptimizationDirection::Minimize);
    let (facilities, demands) = (rows(&tables["facilities"]), rows(&tables["demands"]));
    let years = if settings["years"].is_array() { numbers(&settings["years"]) } else { vec![0.0] };
    let compound = |factor: f64, year: usize| factor.powf(years[year] - years[0]);
    let price = |year| {
        compound((1.0 - or(&settings["price_decline"], 0.0)) / (1.0 + or(&settings["interest"], 0.0)), year)
    };
    let prices = Vec::from_iter((0..years.len()).map(price));
    let held = Vec::from_iter(
        facilities.iter().map(|facility| add_purchases(&mut lp, settings, tables, facility, &prices)),
    );

    let in_group = |row: &Value| row["risk_groups"].is_array();
    let node_is_in_group = |node: &Value| in_group(&tables["nodes"][number(node) as usize]);
    let group = Vec::from_iter(
        facilities
            .iter()
            .map(|row| in_group(row) || node_is_in_group(&row["from"]) || node_is_in_group(&row["to"])),
    );
    let loses_end = |demand: &Value| {
        node_is_in_group(&demand["from"])
            || list(&demand["or_to"]).iter().chain([&demand["to"]]).all(node_is_in_group)
    };
    let mut outages = vec![(vec![false; facilities.len()], false)];
    for failed in
        (0..facilities.len()).filter(|_| settings["survive"] == "links" || settings["survive"] == "groups")
    {
        outages.push(((0..facilities.len()).map(|index| index == failed).collect(), false));
    }
    outages.extend((settings["survive"] == "groups").then(|| (group.clone(), true)));

    let periods = rows(&demands[0]["circuits"]).len();
    for (year, period) in (0..years.len()).flat_map(|year| (0..periods).map(move |period| (year, period))) {
        let circuits = |demand: &Value| {
            number(&demand["circuits"][period]) * compound(1.0 + or(&settings["yearly_growth"], 0.0), year)
        };
        let routing_cost = |path: &Path| {
            path.iter().map(|&(index, _)| or(&facilities[index]["routing_cost"], 0.0)).sum::<f64>()
                * prices[year]
                / periods as f64
        };
        let (paired, plain): (Vec<_>, Vec<_>) = demands
            .iter()
            .filter(|demand| circuits(demand) > 0.0)
            .partition(|demand| demand["protection"] == "dedicated");
        let mut reserved = Vec::new();
        for demand in paired {
            let (paths, mut choices) = (paths(facilities, demand), Vec::new());
            let runs_risk = |path: &Path| !loses_end(demand) && path.iter().any(|&(index, _)| group[index]);
            for (first, second) in
                (0..paths.len()).flat_map(|first| (0..first).map(move |second| (first, second)))
            {
                let (first, second) = (&paths[first], &paths[second]);
                if !(first.iter().any(|a| second.iter().any(|b| a.0 == b.0))
                    || runs_risk(first) && runs_risk(second))
                {
                    let both = [&first[..], second].concat();
                    let choice = lp.add_binary_var(circuits(demand) * routing_cost(&both));
                    choices.push((choice, 1.0));
                    reserved.push((both, choice, circuits(demand)));
                }
            }
            lp.add_constraint(choices, ComparisonOp::Eq, 1.0);
        }
        for (outage, (is_down, is_group)) in outages.iter().enumerate() {
            let mut flows = reserved.clone();
            for demand in plain.iter().filter(|demand| !(*is_group && loses_end(demand))) {
                let mut shares = Vec::new();
                for path in paths(facilities, demand)
                    .into_iter()
                    .filter(|path| !path.iter().any(|&(index, _)| is_down[index]))
                {
                    let share = lp.add_var(
                        if outage == 0 { circuits(demand) * routing_cost(&path) } else { 0.0 },
                        (0.0, 1.0),
                    );
                    shares.push((share, 1.0));
                    flows.push((path, share, circuits(demand)));
                }
                lp.add_constraint(shares, ComparisonOp::Eq, 1.0);
            }
            for (index, back) in (0..facilities.len()).flat_map(|index| [(index, false), (index, true)]) {
                let takes = |path: &Path| {
                    path.iter().any(|&hop| hop.0 == index && (hop.1 == back || settings["duplex"] != true))
                };
                let load = flows
                    .iter()
                    .filter(|(path, ..)| takes(path))
                    .map(|&(_, share, circuits)| (share, -circuits));
                let capacity = held[index][year].iter().map(|&(variable, circuits)| {
                    (variable, circuits * or(&settings["max_utilisation"], 1.0))
                });
                lp.add_constraint(Vec::from_iter(load.chain(capacity)), ComparisonOp::Ge, 0.0);
            }
        }
    }
    match lp.solve() {
        Err(microlp::Error::Infeasible) => None,
        solved => Some(solved.unwrap().into_solution().unwrap().objective()),
    }
}

/// A variable for what is bought in each year. Returns what is held by each year.
fn add_purchases(
    lp: &mut Problem,
    settings: &Value,
    tables: &Value,
    facility: &Value,
    prices: &[f64],
) -> Vec<Terms> {
    const PLENTY: f64 = 200.0;
    let (length, is_out) = (or(&facility["length"], 0.0), facility["lock"] == "out");
    let offered = |module: &&Value| {
        length <= or(&module["reach"], f64::INFINITY)
            && [&Value::Null, &facility["id"]].contains(&&module["facility"])
    };
    let (mut tiers, mut counts, mut openings, mut held) =
        ([const { Terms::new() }; 3], Terms::new(), Terms::new(), Vec::new());
    for &price in prices {
        for (tier, name) in ["owned_cost", "joint_cost", "new_cost"]
            .into_iter()
            .enumerate()
            .take(if tables["modules"].is_array() { 2 } else { 3 })
        {
            tiers[tier].push((lp.add_var(price * number(&facility[name]), (0.0, PLENTY)), 1.0));
        }
        for module in list(&tables["modules"]).iter().filter(offered) {
            let capacity = number(&module["capacity"]);
            let cost = number(&module["cost"])
                + length * or(&module["cost_per_length"], 0.0)
                + 2.0 * or(&module["port_cost"], 0.0);
            let count =
                lp.add_integer_var(price * (cost + capacity * number(&facility["new_cost"])), (0.0, 20.0));
            tiers[2].push((count, capacity));
            counts.push((count, 1.0));
        }
        if facility["fixed_cost"].is_number() {
            openings.push((lp.add_binary_var(price * number(&facility["fixed_cost"])), -PLENTY));
            lp.add_constraint([&tiers[2][..], &openings].concat(), ComparisonOp::Le, 0.0);
        }
        held.push(tiers.concat());
    }
    for (terms, name) in tiers.iter().zip(["owned", "joint", "max_new"]) {
        lp.add_constraint(
            terms.clone(),
            ComparisonOp::Le,
            if is_out { 0.0 } else { or(&facility[name], PLENTY) },
        );
    }
    let most =
        or(&facility["max_modules"], PLENTY).min(if settings["one_module"] == true { 1.0 } else { PLENTY });
    lp.add_constraint(counts, ComparisonOp::Le, most);
    lp.add_constraint(tiers.concat(), ComparisonOp::Ge, f64::from(facility["lock"] == "in"));
    held
}

fn paths(facilities: &[Value], demand: &Value) -> Vec<Path> {
    let (mut found, mut open) = (Vec::new(), vec![(vec![&demand["from"]], Path::new())]);
    while let Some((nodes, path)) = open.pop() {
        let (at, delay) = (
            nodes[path.len()],
            path.iter().map(|&(index, _)| or(&facilities[index]["delay"], 0.0)).sum::<f64>(),
        );
        if (*at == demand["to"] || list(&demand["or_to"]).contains(at))
            && delay <= or(&demand["max_delay"], f64::INFINITY)
        {
            found.push(path.clone());
        }
        for (index, facility) in facilities.iter().enumerate() {
            for (near, far, back) in [("from", "to", false), ("to", "from", true)] {
                if facility[near] == *at && !nodes.contains(&&facility[far]) {
                    open.push((
                        [&nodes[..], &[&facility[far]]].concat(),
                        [&path[..], &[(index, back)]].concat(),
                    ));
                }
            }
        }
    }
    found
}
