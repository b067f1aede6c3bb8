mod demands;
mod facilities;
mod hours;
mod protection;
mod years;
mod zones;

use trunkline_core::contract::{Input, Problem, Record, over_limit};

use super::Capacity;

/// A month of hours fits.
const MAX_PERIODS: usize = 750;
/// Methods keep a few numbers for each facility in each period of each year, and a path for each demand.
const MAX_FACILITY_PERIODS: usize = 2_000_000;
const MAX_DEMAND_PERIODS: usize = 6_000_000;
/// They also keep the nodes in order of distance from each commodity's sink.
const MAX_NODE_SINKS: usize = 30_000_000;

pub fn read(input: &Input) -> Result<Capacity, Vec<Problem>> {
    let [node_rows, facility_rows, demand_rows] =
        ["nodes", "facilities", "demands"].map(|name| input.rows(name));
    let (settings, periods) = (input.settings(), demands::count_periods(&demand_rows));
    let years = years::read(input).map_err(|problem| vec![problem])?;
    check_size(periods, years.len(), node_rows.len(), facility_rows.len(), demand_rows.len())
        .map_err(|problem| vec![problem])?;

    if let Some(row) =
        demand_rows.iter().find(|row| periods > 1 && periods == years.len() && row.is_given("circuits"))
    {
        let message = "The lists are as long as the years, but are read as periods within each year. If they are \
                       forecasts by year, keep only the first value, and give yearly_growth.";
        input.warn(row.problem("circuits", message));
    }

    let loops = facility_rows.iter().chain(&demand_rows).filter(|row| ends(row)[0] == ends(row)[1]);
    let mut problems: Vec<_> = loops.map(|row| row.problem("to", "Both ends are the same node.")).collect();
    let demands = demands::read(input, &demand_rows, periods).unwrap_or_else(|more| {
        problems.extend(more);
        Vec::new()
    });
    let has_delay_limits = demands.iter().any(|demand| demand.max_delay.is_finite());
    let (facilities, modules) = facilities::read(input, has_delay_limits, &mut problems);
    if !problems.is_empty() {
        return Err(problems);
    }
    let mut plan = Capacity {
        nodes: node_rows.iter().map(Record::id).collect(),
        facilities,
        has_catalogue: !modules.is_empty() && settings.number("module") == 0.0,
        modules,
        demands,
        periods,
        years,
        yearly_factor: 1.0 + settings.number("yearly_growth"),
        is_duplex: settings.flag("duplex"),
        failures: Vec::new(),
        groups: Vec::new(),
    };
    plan.groups = protection::groups(&plan, input);
    plan.failures = protection::failures(&plan, input).map_err(|problem| vec![problem])?;
    Ok(plan)
}

pub fn ends(row: &Record) -> [usize; 2] {
    [row.reference("from"), row.reference("to")]
}

fn check_size(
    periods: usize,
    years: usize,
    nodes: usize,
    facilities: usize,
    demands: usize,
) -> Result<(), Problem> {
    if periods > MAX_PERIODS {
        let message = over_limit(periods, "periods", MAX_PERIODS, "Keep the busiest, or use longer periods.");
        return Err(Problem::in_table("demands", message));
    }
    if nodes.saturating_mul(demands.min(nodes)) > MAX_NODE_SINKS {
        let most = MAX_NODE_SINKS / nodes;
        let message = over_limit(
            demands,
            &format!("demands among {nodes} nodes"),
            most,
            "Merge nearby nodes, or plan each region by itself.",
        );
        return Err(Problem::in_table("demands", message));
    }
    let limits = [("facilities", facilities, MAX_FACILITY_PERIODS), ("demands", demands, MAX_DEMAND_PERIODS)];
    for (table, rows, most) in limits {
        let most = most / (periods * years);
        if rows > most {
            let message = over_limit(
                rows,
                &format!("{table} over {} periods", periods * years),
                most,
                "Keep only the busiest periods, or merge nearby nodes.",
            );
            return Err(Problem::in_table(table, message));
        }
    }
    Ok(())
}
