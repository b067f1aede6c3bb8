use indexmap::IndexMap;
use trunkline_core::contract::{Input, Problem, Record, commonest, over_limit};
use trunkline_core::traffic::{MAX_ERLANGS, circuits_for_blocking};

use super::hours::{HOURS, MINUTES_PER_HOUR, Profiles};
use super::{Capacity, Demand, Facility, Tier, peak, protection, unordered, zones};

/// A month of hours fits.
const MAX_PERIODS: usize = 750;
/// Methods keep a few numbers for each facility in each period, and a few paths for each demand.
const MAX_FACILITY_PERIODS: usize = 2_000_000;
const MAX_DEMAND_PERIODS: usize = 500_000;
/// They also keep the nodes in order of distance from each commodity's sink.
const MAX_NODE_SINKS: usize = 30_000_000;
/// Over all demands and hours. Erlang B takes a step per circuit, and a plan is read after every edit.
const MAX_TOTAL_ERLANGS: f64 = 1e8;

pub fn read(input: &Input) -> Result<Capacity, Vec<Problem>> {
    let [node_rows, facility_rows, demand_rows] =
        ["nodes", "facilities", "demands"].map(|name| input.rows(name));
    let periods = count_periods(&demand_rows);
    check_size(periods, node_rows.len(), facility_rows.len(), demand_rows.len())
        .map_err(|problem| vec![problem])?;

    let loops = facility_rows.iter().chain(&demand_rows).filter(|row| ends(row)[0] == ends(row)[1]);
    let mut problems: Vec<_> = loops.map(|row| row.problem("to", "Both ends are the same node.")).collect();
    let demands = read_demands(input, &demand_rows, periods).unwrap_or_else(|more| {
        problems.extend(more);
        Vec::new()
    });
    if !problems.is_empty() {
        return Err(problems);
    }
    let mut plan = Capacity {
        nodes: node_rows.iter().map(Record::id).collect(),
        facilities: facility_rows.iter().map(|row| read_facility(row, &input.settings())).collect(),
        demands,
        periods,
        failures: Vec::new(),
    };
    plan.failures = protection::failures(&plan, input).map_err(|problem| vec![problem])?;
    Ok(plan)
}

pub fn ends(row: &Record) -> [usize; 2] {
    [row.reference("from"), row.reference("to")]
}

fn count_periods(demands: &[Record]) -> usize {
    if demands.iter().any(|row| row.optional_number("minutes").is_some()) {
        return HOURS;
    }
    commonest(demands.iter().filter_map(listed_circuits).map(|circuits| circuits.len())).unwrap_or(1)
}

fn listed_circuits(row: &Record) -> Option<Vec<f64>> {
    row.optional_numbers("circuits").filter(|circuits| !circuits.is_empty())
}

fn check_size(periods: usize, nodes: usize, facilities: usize, demands: usize) -> Result<(), Problem> {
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
        let most = most / periods;
        if rows > most {
            let message = over_limit(
                rows,
                &format!("{table} over {periods} periods"),
                most,
                "Keep only the busiest periods, or merge nearby nodes.",
            );
            return Err(Problem::in_table(table, message));
        }
    }
    Ok(())
}

fn read_facility(row: &Record, settings: &Record) -> Facility {
    /// So that a limit of exactly three modules is not rounded down to two.
    const ROUNDING: f64 = 1e-9;
    let on_hand = |column| if settings.flag("embedded") { row.number(column) } else { 0.0 };
    let (module, most) = (settings.number("module"), row.optional_number("max_new").unwrap_or(f64::INFINITY));
    let most_new = if module > 0.0 { module * (most / module + ROUNDING).floor() } else { most };
    let tiers = [
        Tier { circuits: on_hand("owned"), price: row.number("owned_cost") },
        Tier { circuits: on_hand("joint"), price: row.number("joint_cost") },
        Tier { circuits: most_new, price: row.number("new_cost") },
    ];
    let usable = settings.number("max_utilisation");
    Facility { id: row.id(), ends: ends(row), tiers, module, usable, lock: row.lock() }
}

fn read_demands(input: &Input, rows: &[Record], periods: usize) -> Result<Vec<Demand>, Vec<Problem>> {
    check_total_load(input, rows).map_err(|problem| vec![problem])?;
    let forecast = Forecast {
        input,
        settings: input.settings(),
        growth: input.growth(),
        profiles: Profiles::read(&input.settings())?,
        utc_offsets: zones::utc_offsets(input, rows).map_err(|problem| vec![problem])?,
        periods,
    };
    let (mut demands, mut problems) = (IndexMap::new(), Vec::new());
    for (index, row) in rows.iter().enumerate() {
        match forecast.circuits(row) {
            Ok(circuits) => {
                let empty = || Demand { ends: ends(row), circuits: vec![0.0; periods], rows: Vec::new() };
                let demand = demands.entry(unordered(ends(row))).or_insert_with(empty);
                demand.rows.push(index);
                demand.circuits.iter_mut().zip(circuits).for_each(|(sum, part)| *sum += part);
            }
            Err(problem) => problems.push(problem),
        }
    }
    if problems.is_empty() { Ok(demands.into_values().collect()) } else { Err(problems) }
}

fn check_total_load(input: &Input, rows: &[Record]) -> Result<(), Problem> {
    let minutes: f64 = rows.iter().filter_map(|row| row.optional_number("minutes")).sum();
    let total = minutes * input.growth() / input.settings().number("days") / MINUTES_PER_HOUR;
    if total <= MAX_TOTAL_ERLANGS {
        return Ok(());
    }
    let remedy = "Check the unit of the minutes, or give circuits instead.";
    Err(Problem::in_table("demands", over_limit(total, "Erlang-hours a day", MAX_TOTAL_ERLANGS, remedy)))
}

/// Turns each form of demand into circuits by period.
struct Forecast<'a> {
    input: &'a Input<'a>,
    settings: Record<'a>,
    growth: f64,
    profiles: Profiles,
    utc_offsets: Vec<f64>,
    periods: usize,
}

impl Forecast<'_> {
    fn circuits(&self, row: &Record) -> Result<Vec<f64>, Problem> {
        let dedicated = row.optional_number("dedicated");
        let varying = match (listed_circuits(row), row.optional_number("minutes")) {
            (Some(_), Some(_)) => return Err(row.problem("minutes", "Give circuits or minutes, not both.")),
            (Some(circuits), None) if circuits.len() != self.periods => {
                let message = format!(
                    "The list has length {}, but other demands have {} periods.",
                    circuits.len(),
                    self.periods
                );
                return Err(row.problem("circuits", message));
            }
            (Some(circuits), None) => circuits.into_iter().map(|count| count * self.growth).collect(),
            (None, Some(minutes)) => self.switched_circuits(row, minutes * self.growth)?,
            (None, None) if dedicated.is_some() => vec![0.0; self.periods],
            (None, None) => {
                return Err(
                    row.problem("circuits", "A demand needs circuits, minutes or dedicated circuits.")
                );
            }
        };
        let constant = dedicated.unwrap_or(0.0) * self.growth;
        Ok(varying.into_iter().map(|circuits| circuits + constant).collect())
    }

    fn switched_circuits(&self, row: &Record, minutes: f64) -> Result<Vec<f64>, Problem> {
        let business_share =
            row.optional_number("business_share").unwrap_or_else(|| self.settings.number("business_share"));
        let erlangs =
            self.profiles.erlangs(minutes, business_share, ends(row).map(|end| self.utc_offsets[end]));
        let busiest = peak(&erlangs);
        if busiest > MAX_ERLANGS {
            let message = over_limit(
                busiest,
                "Erlangs in the busy hour",
                MAX_ERLANGS,
                "Check the unit, or give circuits instead.",
            );
            return Err(row.problem("minutes", message));
        }
        self.input.rely_on_profiles(row);
        let blocking = self.settings.number("blocking");
        Ok(erlangs.into_iter().map(|load| circuits_for_blocking(load, blocking) as f64).collect())
    }
}
