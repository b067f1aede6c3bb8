//! Hashes of a model and its parts, which are the same on every platform.

use crate::model::{Constraint, Model, Variable};

pub fn digest(model: &Model) -> u64 {
    let rows = model.constraints.iter().map(|row| hash_row(row, &row.terms));
    let objective = hash(&[model.sense.sign(), model.offset]);
    model.variables.iter().map(hash_variable).chain(rows).fold(objective, |sum, part| mix(sum ^ part))
}

pub fn hash_variable(variable: &Variable) -> u64 {
    hash(&[variable.cost, variable.lower, variable.upper, variable.integer.into()])
}

/// Of the row's bounds with these terms.
pub fn hash_row(row: &Constraint, terms: &[(usize, f64)]) -> u64 {
    let add = |sum: u64, &(variable, times): &(usize, f64)| mix(sum ^ hash(&[variable as f64, times]));
    terms.iter().fold(hash(&[row.lower, row.upper]), add)
}

fn hash(numbers: &[f64]) -> u64 {
    // Adding zero turns −0 into 0.
    numbers.iter().fold(1, |sum, number| mix(sum ^ (number + 0.0).to_bits()))
}

/// The finaliser of SplitMix64.
pub fn mix(mut bits: u64) -> u64 {
    bits = (bits ^ (bits >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    bits = (bits ^ (bits >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
    bits ^ (bits >> 31)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::Sense;

    #[test]
    fn models_differ_by_their_sense_and_their_offset() {
        let of = |sense, offset| digest(&Model { offset, ..Model::new(sense) });
        assert_ne!(of(Sense::Minimise, 0.0), of(Sense::Maximise, 0.0));
        assert_ne!(of(Sense::Minimise, 0.0), of(Sense::Minimise, 1.0));
    }
}
