//! From a stated measure to the unit that a plan holds a field in.

use trunkline_core::contract::{Field, Plan, Quantity, Role, Unit};
use trunkline_core::table::Cell;

use super::currencies::same_currency;
use super::names::{BUSY_HOUR, DS0, MEGABIT, MILLION};
use super::{DIMENSIONS, Dimension, Family, Measure, Phrase, Term};

/// The first unit of each kind that a file states becomes the plan's, unless the plan has one.
#[derive(Debug, Default, Clone)]
pub struct PlanUnits {
    pub length: Option<Term>,
    pub capacity: Option<Term>,
    pub money: Option<Term>,
    /// Of prices that recur, where the planner does not say how often.
    pub period: Option<Term>,
    /// Each name of the currency that was met: $ may be CAD or USD, but not both.
    currencies: Vec<&'static str>,
    /// The plan takes no unit that it does not have already.
    is_closed: bool,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Conversion {
    pub factor: f64,
    pub deferred: Option<Deferred>,
}

/// A step that needs more than the cell.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Deferred {
    /// The value is per mile, and must be multiplied by its link's length.
    PerMile,
    /// The value is in Erlangs, and a blocking must turn it into circuits.
    Erlangs,
}

impl Deferred {
    /// Completes "This is in € per km, but …", where the step cannot be taken.
    pub fn refusal(self, field: &Field) -> String {
        format!("{} is {}", field.label, description(field))
    }
}

impl Conversion {
    pub const NONE: Self = Self { factor: 1.0, deferred: None };

    pub fn apply(self, value: f64) -> f64 {
        if self.factor == 1.0 { value } else { without_noise(value * self.factor) }
    }
}

/// So that 7% is 0.07, and not 0.07000000000000001.
pub fn without_noise(value: f64) -> f64 {
    format!("{value:.13e}").parse().unwrap_or(value)
}

/// Whether the field measures such a thing.
pub fn fits(given: &Measure, field: &Field) -> bool {
    given.is_empty() || PlanUnits::default().conversion(given, field).is_ok()
}

/// Whether a wrong unit would make the field's values wrong. A weight may be in any.
pub fn is_measured(field: &Field) -> bool {
    field.unit.quantity != Quantity::Plain || !field.unit.suffix.is_empty() || is_load(field)
}

/// A load by period that states no unit is in telephone circuits.
fn is_load(field: &Field) -> bool {
    field.unit == Unit::NONE && field.list && field.role == Some(Role::Demand)
}

/// Stand-ins take the place of the plan's own units.
pub fn measure_of(field: &Field) -> Measure {
    let own = |dimension| Term { family: Family::Generic, ..Term::new("", dimension, 1.0) };
    let suffix = Phrase::of_units(&field.unit.suffix.replace(" and ", " per ")).measure;
    match field.unit.quantity {
        _ if field.unit == Unit::MONEY_PER_LENGTH => {
            Measure::from(own(Dimension::Money)).with(Term { divides: true, ..own(Dimension::Length) })
        }
        Quantity::Money => suffix.with(own(Dimension::Money)),
        Quantity::Length => suffix.with(own(Dimension::Length)),
        Quantity::Capacity => suffix.with(own(Dimension::Capacity)),
        _ if is_load(field) => DS0.into(),
        Quantity::Plain | Quantity::Share => suffix,
    }
}

impl PlanUnits {
    pub fn of(plan: &Plan) -> Self {
        let mut units =
            Self { length: Some(Term::MILE).filter(|_| !plan.tables.is_empty()), ..Self::default() };
        plan.settings.iter().for_each(|(name, value)| units.follow(name, value));
        units
    }

    /// For one cell, which is no reason to change the units of all the others.
    pub fn closed(self) -> Self {
        let dollar = Term::new("$", Dimension::Money, 1.0);
        Self {
            length: self.length.or(Some(Term::MILE)),
            money: self.money.or(Some(dollar)),
            is_closed: true,
            ..self
        }
    }

    pub fn follow(&mut self, setting: &str, value: &Cell) {
        let measure = value.as_text().map_or(Measure::NONE, |text| Phrase::of_units(text).measure);
        let scale = measure.above(Dimension::Scale).map_or(1.0, Term::total);
        let own = |dimension| measure.above(dimension).map(|term| Term { count: scale * term.count, ..term });
        match setting {
            "units" => self.length = own(Dimension::Length).or(self.length),
            "capacity_unit" => {
                self.capacity = own(Dimension::Capacity).filter(|term| term.family != Family::Generic)
            }
            "currency" => self.money = own(Dimension::Money),
            _ => {}
        }
    }

    pub fn record_in(&self, plan: &mut Plan) {
        let length = self.length.filter(|&unit| unit != Term::MILE);
        for (setting, unit) in [("units", length), ("capacity_unit", self.capacity), ("currency", self.money)]
        {
            if let Some(unit) = unit {
                plan.settings.entry(setting.to_owned()).or_insert(unit.label().into());
            }
        }
    }

    /// The one in use, if `name` cannot be that.
    pub fn other_currency(&self, name: &str) -> Option<&'static str> {
        let mut known = self.money.iter().map(|term| term.name).chain(self.currencies.iter().copied());
        known.find(|known| !same_currency(known, name))
    }

    /// What one telephone circuit comes to in the field's unit.
    pub fn per_circuit(&self, field: &Field) -> f64 {
        let wanted =
            measure_of(field).above(Dimension::Capacity).filter(|term| term.family != Family::Generic);
        wanted.or(self.capacity).and_then(|unit| ratio(DS0, unit)).unwrap_or(1.0)
    }

    /// The error completes "The column is in km, but …".
    pub fn conversion(&mut self, given: &Measure, field: &Field) -> Result<Conversion, String> {
        let (wanted, mut conversion) = (measure_of(field), Conversion::NONE);
        let given = as_meant(*given, field);
        let misfit = || format!("{} is {}", field.label, description(field));
        for dimension in DIMENSIONS {
            let Some(term) = given.get(dimension) else { continue };
            let own = wanted.get(dimension).filter(|own| own.divides == term.divides);
            let is_bare = !is_measured(field) && !term.divides;
            let factor = match (dimension, own) {
                (Dimension::Scale, _) => scale(term, field),
                (Dimension::Direction, _) => Some(direction(term, &wanted)),
                (Dimension::Item, _) => (term.family == Family::Generic
                    || wanted.below(Dimension::Capacity).is_none())
                .then_some(term.count),
                (Dimension::Capacity, _) if term.family == Family::Erlangs && !term.divides => {
                    let needs_circuits = own.is_some_and(|own| own.family != Family::Erlangs);
                    conversion.deferred = needs_circuits.then_some(Deferred::Erlangs);
                    let is_load = field.role == Some(Role::Demand) && own.is_some();
                    (is_load || is_bare).then_some(term.total())
                }
                (Dimension::Money, _) if own.is_some() || is_bare => {
                    let plans = *self.money.get_or_insert(Term { count: 1.0, ..term });
                    if let Some(other) = self.other_currency(term.name) {
                        return Err(format!(
                            "another price is in {other}, and no rate between the two currencies is given"
                        ));
                    }
                    self.currencies.extend(Some(term.name).filter(|name| !self.currencies.contains(name)));
                    Some(term.count / plans.count)
                }
                (Dimension::Period, None)
                    if field.unit.quantity == Quantity::Money && term != busy_hour() =>
                {
                    self.unless_closed(|units| &mut units.period, term).and_then(|plans| ratio(term, plans))
                }
                (Dimension::Period, None) => is_period_a_remark(term, &given, field).then_some(1.0),
                (Dimension::Length, None) if term.divides && wanted.terms().any(is_priced_or_timed) => {
                    conversion.deferred = Some(Deferred::PerMile);
                    ratio(term, Term::MILE)
                }
                (Dimension::Capacity, Some(_)) if term.family == Family::Generic => Some(term.count),
                (Dimension::Capacity, None) if is_bare => self.in_plans_capacity(term),
                (Dimension::Capacity, Some(own)) if own.family == Family::Generic => {
                    self.in_plans_capacity(term)
                }
                (Dimension::Length, Some(own)) if own.family == Family::Generic => {
                    ratio(term, *self.length.get_or_insert(plan_length(term)))
                }
                (Dimension::Time | Dimension::Volume, None) if is_bare => Some(1.0),
                (_, own) => own.and_then(|own| ratio(term, own)),
            };
            let factor = factor.ok_or_else(|| match self.capacity {
                _ if dimension != Dimension::Capacity
                    || own.is_none_or(|own| own.family != Family::Generic) =>
                {
                    misfit()
                }
                Some(plans) => format!("the plan counts in {}", plans.label()),
                None => "the plan's capacities state no unit".to_owned(),
            })?;
            conversion.factor *= if term.divides { factor.recip() } else { factor };
        }
        Ok(conversion)
    }

    fn in_plans_capacity(&mut self, term: Term) -> Option<f64> {
        // Figures in bit/s are too long to read.
        let usual = if term.name == "bit/s" { MEGABIT } else { term };
        let first = Term { count: if term.divides { 1.0 } else { usual.count }, divides: false, ..usual };
        ratio(term, self.unless_closed(|units| &mut units.capacity, first)?)
    }

    fn unless_closed(&mut self, unit: fn(&mut Self) -> &mut Option<Term>, first: Term) -> Option<Term> {
        if self.is_closed { *unit(self) } else { Some(*unit(self).get_or_insert(first)) }
    }
}

fn busy_hour() -> Term {
    Term { divides: true, ..BUSY_HOUR }
}

fn is_priced_or_timed(term: Term) -> bool {
    matches!(term.dimension, Dimension::Money | Dimension::Time) && !term.divides
}

/// A plan is in miles, kilometres or metres.
fn plan_length(term: Term) -> Term {
    [Term::KILOMETRE, Term::METRE].into_iter().find(|unit| unit.name == term.name).unwrap_or(Term::MILE)
}

/// How many of `unit` one `term` is. Carriers go by their slots, so that 28 DS1s are one DS3.
fn ratio(term: Term, unit: Term) -> Option<f64> {
    let sizes = match (term.family, unit.family) {
        (Family::Carrier(slots), Family::Carrier(own)) => slots / own,
        (Family::Sized | Family::Carrier(_), Family::Sized | Family::Carrier(_)) => term.size / unit.size,
        (Family::Generic, _) => 1.0,
        _ if term.name == unit.name => 1.0,
        _ => return None,
    };
    Some(sizes * term.count / unit.count)
}

/// Where no length is wanted, "M" is a megabit or a million. And a "100G cost" is a cost per 100 Gbit/s.
pub fn as_meant(mut given: Measure, field: &Field) -> Measure {
    let wanted = measure_of(field);
    let is_m = |term: &Term| term.name == Term::METRE.name && wanted.above(Dimension::Length).is_none();
    if let Some(term) = given.above(Dimension::Length).filter(is_m) {
        let is_rate = wanted.get(Dimension::Capacity).is_some()
            && field.unit.quantity != Quantity::Money
            && given.get(Dimension::Capacity).is_none();
        given = given
            .without(Dimension::Length)
            .with(Term { count: term.count, ..if is_rate { MEGABIT } else { MILLION } });
    }
    let priced =
        [Dimension::Capacity, Dimension::Length, Dimension::Time].map(|dimension| given.above(dimension));
    let priced = priced.into_iter().flatten().filter(|_| field.unit.quantity == Quantity::Money);
    let given = priced.fold(given, |given, term| given.with(Term { divides: true, ..term }));
    // A price for each port or module is the whole price of one, and a number of modules is a plain number.
    let is_own_item = |term: Term| {
        let items: &[&str] = match (field.name, term.divides) {
            ("port_cost", true) => &["ports"],
            ("cost", true) | ("max_modules", false) => &["modules", "wavelengths"],
            _ => &[],
        };
        term.count == 1.0 && items.contains(&term.name)
    };
    if given.get(Dimension::Capacity).is_some_and(is_own_item) {
        given.without(Dimension::Capacity)
    } else {
        given
    }
}

/// "20%" of a factor could be a fifth, or a fifth more. Of a price or a capacity it is no amount at all.
fn scale(term: Term, field: &Field) -> Option<f64> {
    let takes_shares = field.unit.quantity == Quantity::Share || !is_measured(field);
    (term.name != Term::PER_CENT.name || takes_shares).then_some(term.total())
}

/// A round trip halves a delay or a length. Traffic that runs both ways is all of it.
fn direction(term: Term, wanted: &Measure) -> f64 {
    let is_halved = wanted.above(Dimension::Time).or(wanted.above(Dimension::Length)).is_some()
        && wanted.get(Dimension::Period).is_none();
    if is_halved { term.size.abs() } else { 1.0 }
}

/// "Monthly peak (Gbit/s)" is a rate all the same, but "Traffic per month" is none.
fn is_period_a_remark(term: Term, given: &Measure, field: &Field) -> bool {
    term == busy_hour()
        || !is_measured(field)
        || given.above(Dimension::Capacity).is_some()
        || (field.unit.quantity == Quantity::Share && term.name == "year")
}

/// Completes "Bandwidth is …".
fn description(field: &Field) -> String {
    match (field.unit.quantity, field.unit.suffix) {
        (Quantity::Money, "") => "a whole price".to_owned(),
        (Quantity::Money, suffix) => format!("a price {suffix}"),
        (Quantity::Length, _) => "a length".to_owned(),
        (Quantity::Capacity, _) => "a capacity, such as Gbit/s or circuits".to_owned(),
        (Quantity::Share, _) => "a share".to_owned(),
        (Quantity::Plain, "times") => "a factor: for 20% more, write 1.2".to_owned(),
        _ if is_load(field) => "in trunks or Erlangs".to_owned(),
        (Quantity::Plain, "") => "a plain number".to_owned(),
        (Quantity::Plain, suffix) => format!("in {suffix}"),
    }
}
