//! What it costs to carry an office's minutes to a POP.

use trunkline_core::contract::{Input, Problem};

pub struct Tariff {
    /// By rising distance, the first from 0.
    bands: Vec<DistanceBand>,
    /// The present value of 1 at the end of every month.
    annuity: f64,
}

struct DistanceBand {
    from_miles: f64,
    per_minute: f64,
    per_mile: f64,
}

impl Tariff {
    pub fn read(input: &Input) -> Result<Self, Problem> {
        let (settings, rows) = (input.settings(), input.rows("tariff"));
        let mut bands: Vec<DistanceBand> = Vec::new();
        for row in &rows {
            let [from_miles, per_minute, per_mile] =
                ["from_miles", "per_minute", "per_mile"].map(|column| row.number(column));
            if !bands.last().map_or(from_miles == 0.0, |last| from_miles > last.from_miles) {
                return Err(
                    row.problem("from_miles", "The bands must start at 0 miles, and rise row by row.")
                );
            }
            bands.push(DistanceBand { from_miles, per_minute, per_mile });
        }
        if bands.is_empty() {
            bands.push(DistanceBand {
                from_miles: 0.0,
                per_minute: 0.0,
                per_mile: settings.number("access_per_mile"),
            });
        }
        let yearly = 1.0 + settings.number("interest");
        let discount = |month| libm::pow(yearly, -f64::from(month) / 12.0);
        Ok(Self { bands, annuity: (1..=settings.count("months")).map(discount).sum() })
    }

    /// The present value of the charges for one minute a month.
    pub fn charge(&self, miles: f64) -> f64 {
        let band = &self.bands[self.bands.partition_point(|band| band.from_miles <= miles) - 1];
        self.annuity * (band.per_minute + band.per_mile * miles)
    }
}
