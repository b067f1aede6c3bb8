//! The units that have names, and how they are spelled.

use std::collections::HashMap;
use std::sync::LazyLock;

use super::currencies::currency_named;
use super::{Dimension, Family, Term};

const DS0_BITS: f64 = 64e3;
/// An STS-1 carries one DS3.
const STS1_BITS: f64 = 51.84e6;
const DS3_SLOTS: f64 = 672.0;

pub const THOUSAND: Term = Term::new("thousand", Dimension::Scale, 1e3);
pub const MILLION: Term = Term::new("million", Dimension::Scale, 1e6);
pub const MEGABIT: Term = Term::new("Mbit/s", Dimension::Capacity, 1e6);
pub const DS0: Term = carrier("DS0", DS0_BITS, 1.0);
pub const BUSY_HOUR: Term = other("busy hour", Dimension::Period, Family::Unsized);
const GIGABIT: Term = Term::new("Gbit/s", Dimension::Capacity, 1e9);
const TERABIT: Term = Term::new("Tbit/s", Dimension::Capacity, 1e12);

const fn carrier(name: &'static str, bits: f64, slots: f64) -> Term {
    Term { family: Family::Carrier(slots), ..Term::new(name, Dimension::Capacity, bits) }
}

const fn optical(name: &'static str, sts1s: f64) -> Term {
    carrier(name, sts1s * STS1_BITS, sts1s * DS3_SLOTS)
}

const fn other(name: &'static str, dimension: Dimension, family: Family) -> Term {
    Term { family, ..Term::new(name, dimension, 1.0) }
}

/// Spellings are in lower case, without spaces or hyphens. A plural in "s" need not be listed.
const UNITS: &[(Term, &str)] = {
    use Dimension::*;
    &[
        (Term::MILE, "mi mile"),
        (Term::KILOMETRE, "km kilometre kilometer"),
        (Term::METRE, "m metre meter"),
        (Term::FOOT, "ft foot feet"),
        (Term::new("kft", Length, 304.8), "kft kilofeet"),
        (Term::new("yd", Length, 0.9144), "yd yard"),
        (Term::new("nmi", Length, 1852.0), "nmi nauticalmile"),
        (Term::new("ns", Time, 1e-6), "ns nanosecond"),
        (Term::new("µs", Time, 1e-3), "µs μs us usec microsecond"),
        (Term::new("ms", Time, 1.0), "ms msec millisecond"),
        (Term::new("s", Time, 1e3), "s sec second"),
        (Term::new("min", Time, 60e3), "min minute mou"),
        (Term::new("h", Time, 3600e3), "h hr hour"),
        (Term::new("day", Period, 1.0 / 30.0), "day daily"),
        (Term::new("week", Period, 7.0 / 30.0), "week wk weekly"),
        (Term::new("month", Period, 1.0), "month mo mth monthly mrc monat"),
        (Term::new("quarter", Period, 3.0), "quarter qtr quarterly"),
        (Term::new("year", Period, 12.0), "year yr yearly annual annually annum pa jahr"),
        (BUSY_HOUR, "busyhour peakhour bh"),
        (Term::new("cents", Scale, 1e-2), "cent ct pence ¢"),
        (Term::PER_CENT, "% percent pct percentage"),
        (Term::new("‰", Scale, 1e-3), "‰ permille"),
        (Term::new("fraction", Scale, 1.0), "fraction"),
        (THOUSAND, "k 000 1000s thousand tsd"),
        (MILLION, "mn mio mln million"),
        (Term::new("billion", Scale, 1e9), "bn mrd billion"),
        (DS0, "ds0"),
        (carrier("DS1", 1.544e6, 24.0), "ds1 t1"),
        (carrier("E1", 2.048e6, 32.0), "e1 vc12"),
        (carrier("E3", 34.368e6, DS3_SLOTS), "e3"),
        (carrier("DS3", 44.736e6, DS3_SLOTS), "ds3 t3 vc3"),
        (optical("STS-1", 1.0), "sts1 oc1 stm0"),
        (optical("OC-3", 3.0), "oc3 sts3"),
        (optical("OC-12", 12.0), "oc12 sts12"),
        (optical("OC-24", 24.0), "oc24"),
        (optical("OC-48", 48.0), "oc48 sts48"),
        (optical("OC-192", 192.0), "oc192 sts192"),
        (optical("OC-768", 768.0), "oc768"),
        (optical("STM-1", 3.0), "stm1 vc4"),
        (optical("STM-4", 12.0), "stm4"),
        (optical("STM-16", 48.0), "stm16"),
        (optical("STM-64", 192.0), "stm64"),
        (optical("STM-256", 768.0), "stm256"),
        (GIGABIT, "g ge gbe gige gig"),
        (TERABIT, "t"),
        (other("Erlangs", Capacity, Family::Erlangs), "erl erlang"),
        (Term { size: 1.0 / 36.0, ..other("CCS", Capacity, Family::Erlangs) }, "ccs"),
        (other("wavelengths", Capacity, Family::Unsized), "wavelength wave lambda λ"),
        (other("modules", Capacity, Family::Unsized), "module"),
        (other("ports", Capacity, Family::Unsized), "port"),
        (other("circuits", Capacity, Family::Generic), "circuit trunk channel"),
        (other("unit", Item, Family::Generic), "unit each piece"),
        (other("site", Item, Family::Sized), "site node hub office pop location"),
        (other("link", Item, Family::Sized), "link span route cable edge facility"),
        (Term::new("round trip", Direction, 0.5), "roundtrip rtt rtd twoway ping"),
        (Term::new("one way", Direction, 1.0), "oneway"),
    ]
};

/// Each prefix with its factor, and the names of its rates in bits and in bytes.
const PREFIXES: [(&str, f64, &str, &str); 8] = [
    ("", 1.0, "bit/s", "B/s"),
    ("k kilo", 1e3, "kbit/s", "kB/s"),
    ("m mega", 1e6, "Mbit/s", "MB/s"),
    ("g giga", 1e9, "Gbit/s", "GB/s"),
    ("t tera", 1e12, "Tbit/s", "TB/s"),
    ("ki", 1024.0, "Kibit/s", "KiB/s"),
    ("mi", 1_048_576.0, "Mibit/s", "MiB/s"),
    ("gi", 1_073_741_824.0, "Gibit/s", "GiB/s"),
];

static BY_SPELLING: LazyLock<HashMap<&str, Term>> = LazyLock::new(|| {
    UNITS.iter().flat_map(|&(term, spellings)| spellings.split(' ').map(move |name| (name, term))).collect()
});

/// `text` is without spaces and hyphens, and in its own case, which tells bytes from bits.
pub fn term_named(text: &str) -> Option<Term> {
    let lower = text.to_lowercase();
    let singular = || BY_SPELLING.get(lower.strip_suffix('s').filter(|stem| stem.len() > 1)?);
    let currency = || currency_named(text).map(|name| Term::new(name, Dimension::Money, 1.0));
    BY_SPELLING.get(&*lower).or_else(singular).copied().or_else(currency).or_else(|| data(text, &lower))
}

/// "kEUR" or "MUSD": a multiplier and a currency in one word.
pub fn multiple_of_currency(text: &str) -> Option<[Term; 2]> {
    let (prefix, rest) = text.split_at_checked(1)?;
    let scale = match prefix {
        "k" | "K" | "T" => THOUSAND,
        "m" | "M" => MILLION,
        _ => return None,
    };
    Some([scale, Term::new(currency_named(rest)?, Dimension::Money, 1.0)])
}

/// A bit rate, a byte rate or a volume of bytes.
fn data(text: &str, lower: &str) -> Option<Term> {
    const PER_SECOND: [&str; 6] = ["/s", "/sec", "/second", "ps", "persec", "persecond"];
    let timeless = PER_SECOND.iter().find_map(|ending| lower.strip_suffix(ending));
    let stem = timeless.unwrap_or(lower);
    let mut ways = PREFIXES.iter().flat_map(|entry| entry.0.split(' ').map(move |prefix| (prefix, entry)));
    ways.find_map(|(prefix, &(_, factor, bits, bytes))| {
        let is_capital = text.get(prefix.len()..)?.starts_with('B');
        let is_shouted = !text.contains(char::is_lowercase);
        let are_bytes = match stem.strip_prefix(prefix)? {
            "b" if prefix.is_empty() && timeless.is_none() => return None,
            // In capitals, "MBPS" is the usual rate, but "MB/S" could be either.
            "b" if is_shouted && lower.ends_with("ps") => false,
            "b" if is_shouted && timeless.is_some() => return None,
            "b" => is_capital,
            "bit" | "bits" => false,
            "byte" | "bytes" => true,
            "o" if timeless.is_some() && !prefix.is_empty() && lower.contains('/') => true,
            _ => return None,
        };
        Some(match (are_bytes, timeless) {
            (false, _) => Term::new(bits, Dimension::Capacity, factor),
            (true, Some(_)) => Term::new(bytes, Dimension::Capacity, 8.0 * factor),
            (true, None) => Term::new(bytes.trim_end_matches("/s"), Dimension::Volume, factor),
        })
    })
}
