//! A multiple-choice knapsack, solved for every capacity at once by dynamic programming over its Pareto
//! frontier (Nemhauser and Ullmann 1969).

/// A profit must rise by more than this to count.
const NEGLIGIBLE: f64 = 1e-9;

#[derive(Debug, Clone, Copy, Default)]
pub struct Packing {
    pub weight: f64,
    pub profit: f64,
    /// One bit for each thing that the caller wants to find again.
    pub contents: u32,
}

/// The packings that no lighter one beats, from the lightest up.
pub struct Frontier {
    packings: Vec<Packing>,
    capacity: f64,
}

impl Frontier {
    pub fn new(capacity: f64) -> Self {
        Self { packings: vec![Packing::default()], capacity }
    }

    /// Allows at most one of the options.
    pub fn add(&mut self, options: &[Packing]) {
        let mut merged: Option<Vec<Packing>> = None;
        for option in options.iter().filter(|option| option.profit > NEGLIGIBLE) {
            merged = Some(self.merge(merged.as_ref().unwrap_or(&self.packings), option));
        }
        if let Some(merged) = merged {
            self.packings = merged;
        }
    }

    pub fn packings(&self) -> &[Packing] {
        &self.packings
    }

    /// The empty packing if nothing fits.
    pub fn best_within(&self, capacity: f64) -> Packing {
        self.packings[self.packings.partition_point(|packing| packing.weight <= capacity).max(1) - 1]
    }

    /// The best of `others`, and of this frontier's packings with the option.
    fn merge(&self, others: &[Packing], option: &Packing) -> Vec<Packing> {
        let mut merged = Vec::<Packing>::with_capacity(others.len() + self.packings.len());
        let mut keep = |packing: Packing| {
            if merged.last().is_none_or(|last| packing.profit > last.profit + NEGLIGIBLE) {
                merged.push(packing);
            }
        };
        let mut others = others.iter().peekable();
        for packing in &self.packings {
            let weight = packing.weight + option.weight;
            if weight > self.capacity {
                break;
            }
            while let Some(&other) = others.next_if(|other| other.weight <= weight) {
                keep(other);
            }
            keep(Packing {
                weight,
                profit: packing.profit + option.profit,
                contents: packing.contents | option.contents,
            });
        }
        others.copied().for_each(keep);
        merged
    }
}
