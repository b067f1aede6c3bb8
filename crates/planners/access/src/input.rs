//! An access plan in typed form.

use trunkline_core::contract::{
    Id, Input, Lock, MAX_NAMED, Problem, Record, commonest, counted, number, over_limit,
};
use trunkline_core::geo::{Position, Ruler};
use trunkline_core::traffic::{MAX_ERLANGS, shares};

use super::catalogue::{self, Facility};
use super::choices::excess_choice;

/// The methods keep a price for every pair of sites.
pub const MAX_SITES: usize = 3_000;
/// They also keep a saving for every DS1 that could pay.
const MAX_DS1S: f64 = 100_000.0;
/// Pricing a design takes a step of Erlang B per circuit and period.
const MAX_CIRCUIT_PERIODS: f64 = 3e7;
const MAX_PERIODS: usize = 1_440;
const HOURS_PER_DAY: usize = 24;
const MINUTES_PER_DAY: f64 = 1_440.0;
/// Fewer loads than this are not the hours of a working day.
const WORKING_HOURS: usize = 8;
/// In minutes.
const BUSY_HOUR_DAY: u32 = 480;

pub struct Access {
    pub(super) sites: Vec<Site>,
    pub(super) pop: usize,
    pub(super) periods: usize,
    /// The monthly minutes that one Erlang in one period makes.
    pub(super) minutes_per_erlang: f64,
    pub(super) max_homings: usize,
    /// From an office to a hub.
    pub(super) lines: Vec<Facility>,
    /// From a hub to the POP.
    pub(super) trunks: Vec<Facility>,
    /// The unit of their room.
    pub(super) slots_per_room: u32,
    /// Of the settings' DS1 and DS3, which a design may name whether or not there is a catalogue.
    pub(super) usual_circuits: [u32; 2],
    pub(super) tandem: Tariff,
    pub(super) ruler: Ruler,
}

pub struct Site {
    pub id: Id,
    /// May be missing if no price depends on distance.
    pub position: Option<Position>,
    pub may_be_hub: bool,
    pub lock: Lock,
    /// By period, after growth. Empty if the site states no demand.
    pub erlangs: Vec<f64>,
}

#[derive(Clone, Copy)]
pub struct Tariff {
    pub fixed: f64,
    pub per_mile: f64,
}

impl Tariff {
    pub fn read(record: &Record, [fixed, per_mile]: [&str; 2]) -> Self {
        Self { fixed: record.number(fixed), per_mile: record.number(per_mile) }
    }

    pub fn over(self, miles: f64) -> f64 {
        self.fixed + self.per_mile * miles
    }
}

impl Site {
    pub fn peak(&self) -> f64 {
        self.erlangs.iter().copied().fold(0.0, f64::max)
    }
}

impl Access {
    /// Whether the catalogue gives the office leg, and the hub leg.
    pub(super) fn catalogued(&self) -> [bool; 2] {
        [&self.lines, &self.trunks].map(|leg| leg[0].row.is_some())
    }

    pub(super) fn ends(&self, a: usize, b: usize) -> Option<(Position, Position)> {
        self.sites[a].position.zip(self.sites[b].position)
    }

    pub(super) fn miles(&self, a: usize, b: usize) -> f64 {
        self.ends(a, b).map_or(0.0, |(a, b)| self.ruler.miles(a, b))
    }
}

pub fn read(input: &Input) -> Result<Access, Vec<Problem>> {
    let (settings, ruler, rows) = (input.settings(), input.ruler(), input.rows("sites"));
    if rows.len() > MAX_SITES {
        let message =
            over_limit(rows.len(), "sites", MAX_SITES, "Plan each region by itself, or merge small offices.");
        return Err(vec![Problem::in_table("sites", message)]);
    }
    let demand = Demand::read(input)?;
    let pop = settings.reference("pop");
    let site = |(index, row): (usize, &Record)| Site {
        id: row.id(),
        position: row.position(&ruler),
        may_be_hub: index == pop || row.flag("hub"),
        lock: row.lock(),
        erlangs: demand.erlangs(row),
    };
    let sites: Vec<_> = rows.iter().enumerate().map(site).collect();
    let ([lines, trunks], slots_per_room) = catalogue::read(input)?;
    let plan = Access {
        periods: commonest(sites.iter().map(|site| site.erlangs.len()).filter(|&periods| periods > 0))
            .unwrap_or(0),
        sites,
        pop,
        minutes_per_erlang: demand.minutes_per_erlang,
        max_homings: settings.count("max_homings") as usize,
        lines,
        trunks,
        slots_per_room,
        usual_circuits: catalogue::usual_circuits(&settings),
        tandem: Tariff::read(&settings, ["tandem_fixed", "tandem_per_mile"]),
        ruler,
    };
    let of_sites = plan.sites.iter().zip(&rows).flat_map(|(site, row)| site_problems(&plan, site, row));
    let mut problems: Vec<_> = of_sites.take(MAX_NAMED).collect();
    if problems.is_empty() {
        problems.extend(
            excess_traffic(&plan).or_else(|| excess_choice(&plan)).or_else(|| unclear_day(&plan, &settings)),
        );
    }
    rely_on_defaults(&plan, &rows, input);
    warn_of_replaced_prices(&plan, input);
    if problems.is_empty() { Ok(plan) } else { Err(problems) }
}

/// The loads are billed as all of a day's traffic. So they are only taken for hours if they could be that.
fn unclear_day(plan: &Access, settings: &Record) -> Option<Problem> {
    let (periods, whole_day) =
        (counted(plan.periods, ["load", "loads"]), MINUTES_PER_DAY / plan.periods as f64);
    let advice = match plan.periods {
        _ if settings.is_given("period_minutes") => return None,
        1 => format!(
            "If that is the busy hour, give the day's minutes at that load: {BUSY_HOUR_DAY} if it carries an eighth of the day."
        ),
        2..WORKING_HOURS => {
            format!("Give {} if they span the day, or 60 if its other hours are idle.", number(whole_day))
        }
        periods if periods > HOURS_PER_DAY && !settings.is_given("days") => format!(
            "Give {} if they span one day, or 60 and the times that they recur in a month as days.",
            number(whole_day)
        ),
        _ => return None,
    };
    let message = format!("Each office has {periods} for its whole day, so say how long one lasts. {advice}");
    Some(settings.problem("period_minutes", message))
}

/// The settings whose place the catalogue takes.
fn replaced_prices(plan: &Access) -> Vec<&'static str> {
    let legs: [&[&str]; 2] = [&["ds1_fixed", "ds1_per_mile"], &["ds3_fixed", "ds3_per_mile", "multiplexer"]];
    legs.into_iter()
        .zip(plan.catalogued())
        .flat_map(|(prices, is_replaced)| if is_replaced { prices } else { &[] })
        .copied()
        .collect()
}

fn warn_of_replaced_prices(plan: &Access, input: &Input) {
    let settings = input.settings();
    for price in replaced_prices(plan).into_iter().filter(|price| settings.is_given(price)) {
        input.warn(
            settings
                .problem(price, "It has no effect, since the catalogue lists the facilities of this leg."),
        );
    }
}

fn rely_on_defaults(plan: &Access, rows: &[Record], input: &Input) {
    let has_traffic = |site: usize| plan.sites[site].peak() > 0.0;
    let sites = || 0..plan.sites.len();
    if !sites().any(has_traffic) {
        return;
    }
    let mut prices = vec!["ds1_fixed", "multiplexer", "tandem_fixed"];
    if sites().any(|site| site != plan.pop && has_traffic(site)) {
        prices.extend(["ds1_per_mile", "tandem_per_mile"]);
    }
    if sites()
        .any(|site| site != plan.pop && plan.sites[site].may_be_hub && plan.sites[site].lock != Lock::Out)
    {
        prices.extend(["ds3_fixed", "ds3_per_mile"]);
    }
    input.rely_on(prices.into_iter().filter(|&price| !replaced_prices(plan).contains(&price)));
    input.rely_on((plan.periods != HOURS_PER_DAY).then_some("period_minutes"));
    for row in sites().filter(|&site| has_traffic(site)).map(|site| &rows[site]) {
        if row.optional_numbers("erlangs").is_none_or(|loads| loads.is_empty()) {
            input.rely_on_profiles(row);
            input.rely_on((!row.is_given("minutes")).then_some("market_share"));
        }
    }
}

/// Turns each form of demand into Erlangs.
struct Demand<'a> {
    settings: Record<'a>,
    growth: f64,
    minutes_per_erlang: f64,
    /// For each period, its share of the business minutes and of the residential ones.
    profiles: Vec<(f64, f64)>,
}

impl<'a> Demand<'a> {
    fn read(input: &'a Input) -> Result<Self, Vec<Problem>> {
        let settings = input.settings();
        let profile = |name| match shares(&settings.numbers(name)) {
            None => Err(settings.problem(name, "The profile must have some traffic.")),
            Some(shares) if shares.len() > MAX_PERIODS => Err(settings
                .problem(name, over_limit(shares.len(), "periods", MAX_PERIODS, "Use longer periods."))),
            Some(shares) => Ok(shares),
        };
        let (business, residential) = match (profile("business_profile"), profile("residential_profile")) {
            (Ok(business), Ok(residential)) => (business, residential),
            (first, second) => return Err(first.err().into_iter().chain(second.err()).collect()),
        };
        if business.len() != residential.len() {
            let (own, other) = (residential.len(), business.len());
            let message = format!("It has {own} periods, but the business profile has {other}.");
            return Err(vec![settings.problem("residential_profile", message)]);
        }
        Ok(Self {
            settings,
            growth: input.growth(),
            minutes_per_erlang: settings.number("days") * settings.number("period_minutes"),
            profiles: business.into_iter().zip(residential).collect(),
        })
    }

    fn erlangs(&self, row: &Record) -> Vec<f64> {
        if let Some(loads) = row.optional_numbers("erlangs").filter(|loads| !loads.is_empty()) {
            return loads.iter().map(|load| load * self.growth).collect();
        }
        let setting = |name| self.settings.number(name);
        let of_people = |people| people * setting("minutes_per_person") * setting("market_share");
        let minutes = row.optional_number("minutes").or(row.optional_number("population").map(of_people));
        let Some(minutes) = minutes else { return Vec::new() };
        let share = row.optional_number("business_share").unwrap_or(setting("business_share"));
        let daily = minutes * self.growth / self.minutes_per_erlang;
        self.profiles.iter().map(|(work, home)| daily * (share * work + (1.0 - share) * home)).collect()
    }
}

fn site_problems(plan: &Access, site: &Site, row: &Record) -> Vec<Problem> {
    let mut problems = Vec::new();
    let by_distance = plan.tandem.per_mile > 0.0
        || plan.lines.iter().chain(&plan.trunks).any(|facility| facility.tariff.per_mile > 0.0);
    if site.position.is_none() && by_distance && plan.sites.len() > 1 {
        let message = format!("\"{}\" has no position, which the prices per mile need.", site.id);
        problems.push(row.problem("id", message));
    }
    let stated = |column: &&str| row.optional_numbers(column).is_some_and(|numbers| !numbers.is_empty());
    let Some(column) = ["erlangs", "minutes", "population"].into_iter().find(stated) else { return problems };
    let (periods, peak) = (site.erlangs.len(), site.peak());
    if periods != plan.periods {
        let message = format!("This gives {periods} periods, but other offices have {}.", plan.periods);
        problems.push(row.problem(column, message));
    }
    if peak > MAX_ERLANGS {
        let message = over_limit(
            peak,
            "Erlangs in the busiest period",
            MAX_ERLANGS,
            "Check the unit, or split the office.",
        );
        problems.push(row.problem(column, message));
    }
    problems
}

fn excess_traffic(plan: &Access) -> Option<Problem> {
    let peaks: f64 = plan.sites.iter().map(Site::peak).sum();
    let smallest = plan.lines.iter().map(|line| line.circuits).min().unwrap_or(1);
    let limit = (MAX_DS1S * f64::from(smallest)).min(MAX_CIRCUIT_PERIODS / plan.periods as f64);
    (peaks > limit).then(|| {
        let remedy = "Check the unit of the traffic, use fewer periods, or plan each region by itself.";
        let message = over_limit(peaks, "Erlangs in the offices' peaks together", limit, remedy);
        Problem::in_table("sites", message)
    })
}
