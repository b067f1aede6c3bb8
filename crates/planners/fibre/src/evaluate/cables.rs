//! The cheapest set of cables for each number of fibres.

use crate::Cable;

pub struct CableSets {
    /// By number of fibres: the set's price per length, one of its cables, and the fibres left for the others.
    sets: Vec<(f64, usize, u32)>,
}

impl CableSets {
    pub fn new(cables: &[Cable], most_fibres: u32) -> Self {
        let mut sets = vec![(0.0, 0, 0)];
        for fibres in 1..=most_fibres {
            let with = |(index, cable): (usize, &Cable)| {
                let rest = fibres.saturating_sub(cable.fibres);
                (cable.cost_per_length + sets[rest as usize].0, index, rest)
            };
            let Some(cheapest) = cables.iter().enumerate().map(with).min_by(|a, b| a.0.total_cmp(&b.0))
            else {
                break;
            };
            sets.push(cheapest);
        }
        Self { sets }
    }

    pub fn price(&self, fibres: u32) -> f64 {
        self.sets.get(fibres as usize).map_or(0.0, |set| set.0)
    }

    /// As rows of the plan's cables.
    pub fn members(&self, mut fibres: u32) -> impl Iterator<Item = usize> {
        std::iter::from_fn(move || {
            let &(_, cable, rest) = self.sets.get(fibres as usize).filter(|_| fibres > 0)?;
            fibres = rest;
            Some(cable)
        })
    }
}
