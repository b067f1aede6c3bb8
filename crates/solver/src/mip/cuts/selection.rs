//! Which of the violated cuts join the LP.

use trunkline_run::order::Order;

use crate::model::Constraint;

/// A cut must pass at least this far from the LP's solution.
const MIN_EFFICACY: f64 = 1e-5;
/// Of two cuts with a larger cosine between them, the weaker adds little and harms the numerics.
const MAX_PARALLEL: f64 = 0.9;
/// Past this cosine the weaker is a copy, and is not even pooled.
const SAME_CUT: f64 = 0.9999;

pub struct Cut {
    pub(super) row: Constraint,
    norm: f64,
    /// violation / ‖row‖: the distance by which it cuts off the LP's solution.
    pub efficacy: f64,
}

impl Cut {
    pub fn new(row: Constraint, values: &[f64]) -> Self {
        let norm =
            row.terms.iter().map(|(_, value)| value * value).sum::<f64>().sqrt().max(f64::MIN_POSITIVE);
        Self { efficacy: row.violation(values) / norm, norm, row }
    }

    pub fn is_effective(&self) -> bool {
        self.efficacy > MIN_EFFICACY
    }

    /// Dense cuts slow every later pivot, so they must cut deeper to be worth as much.
    fn merit(&self) -> f64 {
        self.efficacy / (self.row.terms.len() as f64 + 10.0).sqrt()
    }
}

/// Splits the candidates into the best that differ from each other, and the rest that may serve later.
pub fn select(
    mut candidates: Vec<Cut>,
    most: usize,
    variable_count: usize,
) -> (Vec<Constraint>, Vec<Constraint>) {
    let (mut chosen, mut spare) = (Vec::new(), Vec::new());
    if candidates.is_empty() {
        return (chosen, spare);
    }
    candidates.order_by(|a, b| b.merit().total_cmp(&a.merit()));
    // The chosen cuts by variable, normalised, so that a candidate only meets those that it overlaps.
    let mut chosen_entries: Vec<Vec<(usize, f64)>> = vec![Vec::new(); variable_count];
    let mut cosines = Vec::new();
    for cut in candidates {
        cosines.clear();
        cosines.resize(chosen.len(), 0.0);
        for &(variable, value) in &cut.row.terms {
            chosen_entries[variable]
                .iter()
                .for_each(|&(other, entry)| cosines[other] += entry * value / cut.norm);
        }
        let closest = cosines.iter().copied().fold(0.0, f64::max);
        if closest <= MAX_PARALLEL && chosen.len() < most && cut.is_effective() {
            cut.row.terms.iter().for_each(|&(variable, value)| {
                chosen_entries[variable].push((chosen.len(), value / cut.norm))
            });
            chosen.push(cut.row);
        } else if closest <= SAME_CUT {
            spare.push(cut.row);
        }
    }
    (chosen, spare)
}
