//! Finds permutations of the variables that map the model onto itself, by colour refinement and individualisation
//! (McKay and Piperno 2014). Colours are hashes, so each permutation is checked against the model before it counts.

use indexmap::IndexSet;
use trunkline_run::{Run, Stopped, work};

use crate::mip::digest::{hash_row, hash_variable, mix};
use crate::model::{Constraint, Model, merge_terms};

/// The image of each variable.
pub type Permutation = Vec<u32>;

/// One step of the first path: the colours before it, and the variable that then got a colour of its own.
struct Level {
    colours: Vec<u64>,
    chosen: usize,
}

struct Detector<'a> {
    model: &'a Model,
    run: &'a Run,
    visits_left: usize,
}

/// Generators of a group of the model's symmetries. With too few `visits` of its coefficients, that is a subgroup.
pub async fn find_generators(model: &Model, visits: usize, run: &Run) -> Result<Vec<Permutation>, Stopped> {
    let (count, mut detector) = (model.variables.len(), Detector { model, run, visits_left: visits });
    let variables = model.variables.iter().map(hash_variable);
    let rows = model.constraints.iter().map(|row| hash_row(row, &[]));
    let (mut colours, mut levels) = (Vec::from_iter(variables.chain(rows)), Vec::new());
    let mut generators = Vec::new();
    loop {
        if !detector.refine(&mut colours).await? {
            return Ok(generators);
        }
        let Some(chosen) = next_to_individualise(model, &colours[..count]) else { break };
        levels.push(Level { colours: colours.clone(), chosen });
        colours[chosen] = mix(colours[chosen]);
    }
    let mut orbits = Vec::from_iter(0..count as u32);
    for (depth, level) in levels.iter().enumerate().rev() {
        for other in 0..if model.variables[level.chosen].integer { count } else { 0 } {
            if level.colours[other] == level.colours[level.chosen]
                && orbits[other] != orbits[level.chosen]
                && let Some(leaf) = detector.descend(&levels[depth..], other).await?
                && let Some(permutation) = matching(&colours[..count], &leaf[..count])
                && is_symmetry(model, &permutation)
            {
                join_orbits(&mut orbits, &permutation);
                generators.push(permutation);
            }
        }
    }
    Ok(generators)
}

impl Detector<'_> {
    /// Mixes into each colour those of its neighbours, until no more classes split. Returns false if the visits run out.
    async fn refine(&mut self, colours: &mut [u64]) -> Result<bool, Stopped> {
        let (first_row, mut classes) = (self.model.variables.len(), 0);
        while self.visits_left > 0 {
            let (before, mut visits) = (colours.to_vec(), 8 * colours.len());
            colours.iter_mut().for_each(|colour| *colour = mix(!*colour));
            for (row, constraint) in (first_row..).zip(&self.model.constraints) {
                for &(variable, coefficient) in &constraint.terms {
                    let label = coefficient.to_bits();
                    colours[row] = colours[row].wrapping_add(mix(before[variable] ^ label));
                    colours[variable] = colours[variable].wrapping_add(mix(before[row] ^ label));
                }
                visits += constraint.terms.len();
            }
            self.visits_left = self.visits_left.saturating_sub(visits);
            self.run.spend(work::visits(visits) / 4).await?;
            let distinct = IndexSet::<u64>::from_iter(colours.iter().copied()).len();
            if distinct <= std::mem::replace(&mut classes, distinct) {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Follows the first path's choices of colour, with `first` in place of the first variable. It never backtracks.
    async fn descend(&mut self, levels: &[Level], first: usize) -> Result<Option<Vec<u64>>, Stopped> {
        if self.visits_left == 0 {
            return Ok(None);
        }
        let mut colours = levels[0].colours.clone();
        for (depth, level) in levels.iter().enumerate() {
            let mut candidates =
                [if depth == 0 { first } else { level.chosen }].into_iter().chain(0..colours.len());
            let Some(chosen) = candidates.find(|&other| colours[other] == level.colours[level.chosen]) else {
                return Ok(None);
            };
            colours[chosen] = mix(colours[chosen]);
            if !self.refine(&mut colours).await? {
                return Ok(None);
            }
        }
        Ok(Some(colours))
    }
}

/// A variable that shares its colour, and an integer if there is one.
fn next_to_individualise(model: &Model, colours: &[u64]) -> Option<usize> {
    let mut seen = IndexSet::new();
    let repeated = (0..colours.len()).filter(|&variable| !seen.insert(colours[variable]));
    repeated.min_by_key(|&variable| !model.variables[variable].integer)
}

/// Sends each variable of `from` to the one with its colour in `to`, if that is one to one.
fn matching(from: &[u64], to: &[u64]) -> Option<Permutation> {
    let places = IndexSet::<u64>::from_iter(to.iter().copied());
    from.iter().map(|colour| places.get_index_of(colour).map(|place| place as u32)).collect()
}

fn is_symmetry(model: &Model, permutation: &[u32]) -> bool {
    let is_kept =
        |(variable, &image): (usize, &u32)| model.variables[variable] == model.variables[image as usize];
    let key = |row: &Constraint| hash_row(row, &row.terms);
    let mut keys = IndexSet::<u64>::new();
    let rows = Vec::from_iter(model.constraints.iter().filter(|row| keys.insert(key(row))));
    let has_image = |row: &Constraint| {
        let terms = merge_terms(
            row.terms.iter().map(|&(variable, times)| (permutation[variable] as usize, times)).collect(),
        );
        let image = keys.get_index_of(&hash_row(row, &terms)).map(|index| rows[index]);
        image.is_some_and(|image| (image.lower, image.upper, &image.terms) == (row.lower, row.upper, &terms))
    };
    permutation.iter().enumerate().all(is_kept) && model.constraints.iter().all(has_image)
}

/// Each variable ends with the lowest of its orbit as its label.
fn join_orbits(orbits: &mut [u32], permutation: &[u32]) {
    for (variable, &image) in permutation.iter().enumerate() {
        let (own, other) = (orbits[variable], orbits[image as usize]);
        if own != other {
            orbits
                .iter_mut()
                .filter(|label| **label == own.max(other))
                .for_each(|label| *label = own.min(other));
        }
    }
}
