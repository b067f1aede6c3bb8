use trunkline_core::contract::{Input, Lock, Problem, Record, commonest, over_limit};
use trunkline_core::geo::{Position, Ruler};
use trunkline_core::traffic::{MAX_ERLANGS, shares};

use super::tariff::Tariff;
use super::{Candidate, Office, Pop, Rehoming, Technology, peak};

const HOURS_PER_DAY: usize = 24;
const MAX_TECHNOLOGIES: usize = 100;
/// A saving is kept for each office at each candidate.
const MAX_PAIRS: usize = 1_000_000;
/// A ranking sums the load of each such pair in each hour.
const MAX_PAIR_HOURS: usize = 25_000_000;
/// The exact model has a coefficient for each office in each hour.
const MAX_OFFICE_HOURS: usize = 1_000_000;

pub fn read(input: &Input) -> Result<Rehoming, Vec<Problem>> {
    let settings = input.settings();
    let [office_rows, pop_rows, technology_rows] =
        ["offices", "pops", "technologies"].map(|name| input.rows(name));
    let hours =
        commonest(office_rows.iter().map(|row| listed_load(row).map_or(HOURS_PER_DAY, |load| load.len())))
            .unwrap_or(1);
    check_size(office_rows.len(), pop_rows.len().saturating_sub(1).max(1), hours, technology_rows.len())
        .map_err(|problem| vec![problem])?;

    let mut problems = Vec::new();
    let old_pop = find_old_pop(&settings, &pop_rows).map_err(|problem| vec![problem])?;
    let offices = read_offices(input, &office_rows, hours, &mut problems);
    let candidates = match old_pop {
        Some(old_pop) => locate_candidates(input, &office_rows, &pop_rows, old_pop, &mut problems),
        None => vec![nameless_candidate(input, &office_rows, &mut problems)],
    };
    let plan = Rehoming {
        offices,
        candidates,
        technologies: technology_rows.iter().map(read_technology).collect(),
        old_pop: old_pop.map(|row| Pop { row, id: pop_rows[row].id() }),
        switched: settings.text("pop") == "switch",
        blocking: settings.optional_number("blocking"),
        hours,
    };
    check_facility(&plan, &settings, &mut problems);
    if problems.is_empty() { Ok(plan) } else { Err(problems) }
}

fn check_size(offices: usize, candidates: usize, hours: usize, technologies: usize) -> Result<(), Problem> {
    if technologies > MAX_TECHNOLOGIES {
        let message = over_limit(
            technologies,
            "technologies",
            MAX_TECHNOLOGIES,
            "Leave out those that are never the cheapest.",
        );
        return Err(Problem::in_table("technologies", message));
    }
    let most = (MAX_PAIRS.min(MAX_PAIR_HOURS / hours) / candidates).min(MAX_OFFICE_HOURS / hours);
    if offices > most {
        let what = format!("offices with {candidates} candidates and {hours} hours");
        let message = over_limit(
            offices,
            &what,
            most,
            "Rank fewer candidates at once, or keep only the busiest hours.",
        );
        return Err(Problem::in_table("offices", message));
    }
    Ok(())
}

fn check_facility(plan: &Rehoming, settings: &Record, problems: &mut Vec<Problem>) {
    let peaks: f64 = plan.offices.iter().map(|office| peak(&office.load)).sum();
    if plan.blocking.is_some() && peaks > MAX_ERLANGS {
        let message = over_limit(
            peaks,
            "Erlangs in the offices' peaks together",
            MAX_ERLANGS,
            "Check the unit, or give loads in trunks and no blocking.",
        );
        problems.push(Problem::in_table("offices", message));
    }
    if peaks > 0.0 && plan.technologies.is_empty() {
        problems.push(Problem::in_table("technologies", "The facility needs at least one technology."));
    }
    let by_mile = plan.technologies.iter().any(|kind| kind.fixed_per_mile + kind.per_trunk_mile > 0.0);
    let message = match (&plan.old_pop, settings.optional_number("pop_miles")) {
        (None, None) if by_mile => "Costs per mile need this, or a table of POPs with their positions.",
        (Some(_), Some(_)) => "The table of POPs already gives each candidate's distance. Leave this empty.",
        _ => return,
    };
    problems.push(settings.problem("pop_miles", message));
}

fn find_old_pop(settings: &Record, pops: &[Record]) -> Result<Option<usize>, Problem> {
    match (settings.optional_references("old_pop").as_deref(), pops.len()) {
        (None, 0) => Ok(None),
        (None, _) => Err(settings.problem("old_pop", "Say which of the POPs serves the offices now.")),
        (Some(&[row]), 2..) => Ok(Some(row)),
        _ => Err(Problem::in_table("pops", "List the old POP and at least one candidate for the new one.")),
    }
}

fn read_technology(row: &Record) -> Technology {
    let [fixed, per_trunk, fixed_per_mile, per_trunk_mile] =
        ["fixed", "per_trunk", "fixed_per_mile", "per_trunk_mile"].map(|column| row.number(column));
    Technology { id: row.id(), fixed, per_trunk, fixed_per_mile, per_trunk_mile }
}

fn listed_load(row: &Record) -> Option<Vec<f64>> {
    row.optional_numbers("load").filter(|load| !load.is_empty())
}

fn read_offices(input: &Input, rows: &[Record], hours: usize, problems: &mut Vec<Problem>) -> Vec<Office> {
    let settings = input.settings();
    let [business, residential] = ["business_profile", "residential_profile"].map(|name| {
        shares(&settings.numbers(name)).filter(|shares| shares.len() == HOURS_PER_DAY).unwrap_or_else(|| {
            problems.push(settings.problem(name, "A profile needs 24 numbers, not all of them 0."));
            vec![0.0; HOURS_PER_DAY]
        })
    });
    let from_minutes = |row: &Record| {
        let erlang_hours = row.optional_number("minutes")? / settings.number("days") / 60.0;
        input.rely_on_profiles(row);
        let share =
            row.optional_number("business_share").unwrap_or_else(|| settings.number("business_share"));
        let mix = |(business, residential)| erlang_hours * (share * business + (1.0 - share) * residential);
        Some(business.iter().zip(&residential).map(mix).collect())
    };
    let office = |row: &Record| {
        let mut load = listed_load(row).or_else(|| from_minutes(row)).unwrap_or_default();
        if load.is_empty() {
            problems.push(row.problem("load", "An office needs a load or minutes."));
        } else if load.len() != hours {
            let message = format!("This office has {} hours of load, but others have {hours}.", load.len());
            problems.push(row.problem("load", message));
        }
        let growth = input.growth();
        load.iter_mut().for_each(|load| *load *= growth);
        Office { id: row.id(), load, lock: row.lock() }
    };
    rows.iter().map(office).collect()
}

fn nameless_candidate(input: &Input, offices: &[Record], problems: &mut Vec<Problem>) -> Candidate {
    let (settings, growth) = (input.settings(), input.growth());
    let saving = |row: &Record| {
        growth
            * row.optional_number("saving").unwrap_or_else(|| {
                problems.push(row.problem("saving", "Without a table of POPs, every office needs a saving."));
                0.0
            })
    };
    let miles = settings.optional_number("pop_miles").unwrap_or(0.0);
    Candidate {
        pop: None,
        lock: Lock::Free,
        miles,
        savings: offices.iter().map(saving).collect(),
        nearer: None,
    }
}

/// What an office's saving comes from.
enum Access {
    Stated(f64),
    Metered { minutes: f64, position: Position },
}

fn read_access(row: &Record, ruler: &Ruler, growth: f64) -> Result<Access, Problem> {
    match (row.optional_number("saving"), row.optional_number("minutes"), row.position(ruler)) {
        (Some(saving), ..) => Ok(Access::Stated(saving * growth)),
        (None, Some(minutes), Some(position)) => Ok(Access::Metered { minutes: minutes * growth, position }),
        _ => Err(row.problem("saving", "An office needs a saving, or else minutes and a position.")),
    }
}

fn locate_candidates(
    input: &Input,
    offices: &[Record],
    pops: &[Record],
    old_pop: usize,
    problems: &mut Vec<Problem>,
) -> Vec<Candidate> {
    let ruler = input.ruler();
    let place =
        |row: &Record| row.position(&ruler).ok_or_else(|| row.problem("id", "A POP needs a position."));
    let places = all_or_none(pops.iter().map(place), problems);
    let access = all_or_none(offices.iter().map(|row| read_access(row, &ruler, input.growth())), problems);
    let tariff = Tariff::read(input).map_err(|problem| problems.push(problem)).ok();
    let (Some(places), Some(access), Some(tariff)) = (places, access, tariff) else { return Vec::new() };

    if access.iter().any(|access| matches!(access, Access::Metered { .. })) {
        input.rely_on(["months", "interest"]);
        input.rely_on(input.rows("tariff").is_empty().then_some("access_per_mile"));
    }
    if let Some(row) = offices.iter().find(|row| row.is_given("saving")).filter(|_| pops.len() > 2) {
        let message =
            "A stated saving counts alike for every candidate, so it cannot rank them. Give minutes instead.";
        input.warn(row.problem("saving", message));
    }
    let positions: Option<Vec<_>> = offices.iter().map(|row| row.position(&ruler)).collect();
    let candidate = |row: usize| {
        let distances = |office| [old_pop, row].map(|pop| ruler.miles(office, places[pop]));
        let saving = |access: &Access| match *access {
            Access::Stated(saving) => saving,
            Access::Metered { minutes, position } => {
                let [before, after] = distances(position).map(|miles| tariff.charge(miles));
                minutes * (before - after)
            }
        };
        let is_nearer = |&office: &Position| matches!(distances(office), [old, new] if new < old);
        Candidate {
            pop: Some(Pop { row, id: pops[row].id() }),
            lock: pops[row].lock(),
            miles: ruler.miles(places[old_pop], places[row]),
            savings: access.iter().map(saving).collect(),
            nearer: positions.as_ref().map(|positions| positions.iter().map(is_nearer).collect()),
        }
    };
    (0..pops.len()).filter(|&row| row != old_pop).map(candidate).collect()
}

fn all_or_none<T>(
    items: impl Iterator<Item = Result<T, Problem>>,
    problems: &mut Vec<Problem>,
) -> Option<Vec<T>> {
    let known = problems.len();
    let read = items.filter_map(|item| item.map_err(|problem| problems.push(problem)).ok()).collect();
    (problems.len() == known).then_some(read)
}
