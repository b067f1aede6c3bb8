//! Spreads a month's minutes over the hours of a UTC day, given the time zones of a demand's ends.

use trunkline_core::contract::{Problem, Record};
use trunkline_core::traffic::shares;

pub const HOURS: usize = 24;
pub const MINUTES_PER_HOUR: f64 = 60.0;

pub struct Profiles {
    business: Vec<f64>,
    residential: Vec<f64>,
    days: f64,
}

impl Profiles {
    pub fn read(settings: &Record) -> Result<Self, Vec<Problem>> {
        let profile = |name| {
            let values = settings.numbers(name);
            if values.len() != HOURS {
                let message = format!("A profile has {HOURS} hours, but this one has {}.", values.len());
                return Err(settings.problem(name, message));
            }
            shares(&values).ok_or_else(|| settings.problem(name, "A profile needs traffic in some hour."))
        };
        match (profile("business_profile"), profile("residential_profile")) {
            (Ok(business), Ok(residential)) => {
                Ok(Self { business, residential, days: settings.number("days") })
            }
            (business, residential) => Err(business.err().into_iter().chain(residential.err()).collect()),
        }
    }

    /// The load offered in each hour from 0:00 UTC.
    pub fn erlangs(&self, minutes: f64, business_share: f64, utc_offsets: [f64; 2]) -> Vec<f64> {
        let daily_hours = minutes / self.days / MINUTES_PER_HOUR;
        let business = between_zones(&self.business, utc_offsets);
        let residential = between_zones(&self.residential, utc_offsets);
        let mix = |(work, home): (f64, f64)| business_share * work + (1.0 - business_share) * home;
        business.into_iter().zip(residential).map(|parts| daily_hours * mix(parts)).collect()
    }
}

/// A call needs someone at each end, so traffic follows the geometric mean of the two local profiles.
/// If those never overlap, each end calls in its own hours.
fn between_zones(profile: &[f64], utc_offsets: [f64; 2]) -> Vec<f64> {
    let combined = |combine: fn([f64; 2]) -> f64| {
        let at = |hour| combine(utc_offsets.map(|offset| share_from(profile, hour as f64 + offset)));
        shares(&(0..HOURS).map(at).collect::<Vec<_>>())
    };
    combined(|[here, there]| (here * there).sqrt())
        .or_else(|| combined(|[here, there]| here + there))
        .expect("a profile holds traffic")
}

/// The share of the sixty minutes from a local time, which need not be on the hour.
fn share_from(profile: &[f64], time: f64) -> f64 {
    let hour = time.floor().rem_euclid(HOURS as f64) as usize;
    let past = time - time.floor();
    (1.0 - past) * profile[hour] + past * profile[(hour + 1) % HOURS]
}
