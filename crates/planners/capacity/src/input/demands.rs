//! The demands, in circuits by period.

use indexmap::IndexMap;
use trunkline_core::contract::{Input, Problem, Record, commonest, over_limit};
use trunkline_core::traffic::{MAX_ERLANGS, circuits_for_blocking};

use super::hours::{HOURS, MINUTES_PER_HOUR, Profiles};
use super::{ends, zones};
use crate::{Demand, peak, unordered};

/// Over all demands and hours. Erlang B takes a step per circuit, and a plan is read after every edit.
const MAX_TOTAL_ERLANGS: f64 = 1e8;

pub fn count_periods(demands: &[Record]) -> usize {
    if demands.iter().any(|row| row.optional_number("minutes").is_some()) {
        return HOURS;
    }
    commonest(demands.iter().filter_map(listed_circuits).map(|circuits| circuits.len())).unwrap_or(1)
}

fn listed_circuits(row: &Record) -> Option<Vec<f64>> {
    row.optional_numbers("circuits").filter(|circuits| !circuits.is_empty())
}

pub fn read(input: &Input, rows: &[Record], periods: usize) -> Result<Vec<Demand>, Vec<Problem>> {
    check_total_load(input, rows).map_err(|problem| vec![problem])?;
    let forecast = Forecast {
        input,
        settings: input.settings(),
        growth: input.growth(),
        profiles: Profiles::read(&input.settings())?,
        utc_offsets: zones::utc_offsets(input, rows).map_err(|problem| vec![problem])?,
        periods,
    };
    let is_duplex = input.settings().flag("duplex");
    let (mut demands, mut problems) = (IndexMap::<_, Demand>::new(), Vec::new());
    for (index, row) in rows.iter().enumerate() {
        match forecast.circuits(row).and_then(|circuits| demand(row, index, circuits)) {
            Ok(demand) => {
                let has_direction = is_duplex || !demand.other_ends.is_empty();
                let ends = if has_direction { demand.ends } else { unordered(demand.ends) };
                // Each row that is protected 1+1 has a pair of routes to itself.
                let own_row = demand.is_paired.then_some(index);
                let key = (ends, demand.other_ends.clone(), demand.max_delay.to_bits(), own_row);
                if let Some(known) = demands.get_mut(&key) {
                    known.rows.push(index);
                    known.circuits.iter_mut().zip(demand.circuits).for_each(|(sum, part)| *sum += part);
                } else {
                    demands.insert(key, demand);
                }
            }
            Err(problem) => problems.push(problem),
        }
    }
    if problems.is_empty() { Ok(demands.into_values().collect()) } else { Err(problems) }
}

fn demand(row: &Record, index: usize, circuits: Vec<f64>) -> Result<Demand, Problem> {
    let (ends, mut other_ends) = (ends(row), row.optional_references("or_to").unwrap_or_default());
    if other_ends.contains(&ends[0]) {
        return Err(row.problem("or_to", "This lists the node that the demand starts from."));
    }
    other_ends.retain(|&end| end != ends[1]);
    other_ends.sort_unstable();
    other_ends.dedup();
    let max_delay = row.optional_number("max_delay").unwrap_or(f64::INFINITY);
    let is_paired = row.text("protection") == "dedicated";
    Ok(Demand { ends, other_ends, max_delay, is_paired, circuits, rows: vec![index] })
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
