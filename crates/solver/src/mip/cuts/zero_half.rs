//! Sums of rows for {0, ½}-cuts, by Gaussian elimination modulo 2 (Koster, Zymolka and Kutschka 2009).
//!
//! Measure each integer and each whole row's slack from its nearest bound. If a sum of rows then has an odd right-hand
//! side, halving and rounding it gives a cut that is violated by (1 − Σ the distances of its odd terms) / 2.

use trunkline_run::order::Order;

use super::knapsack::Point;
use crate::mip::FEASIBILITY;
use crate::model::Term;

/// The elimination takes rows² · (rows + variables) / 64 steps.
const MAX_ROWS: usize = 600;
const MAX_DISTANCE: f64 = 0.9;

/// Which terms are odd: the right-hand side, then the variables, then the rows' slacks.
type Parities = Vec<u64>;

fn is_odd(parities: &[u64], term: usize) -> bool {
    parities[term / 64] >> (term % 64) & 1 == 1
}

/// The multipliers of each promising sum.
pub fn odd_sums(point: &Point) -> Vec<Vec<Term>> {
    let first_slack = point.values.len();
    let is_interior = |variable: usize| point.distance_to_bound(variable) > FEASIBILITY;
    let mut rows = Vec::from_iter((0..point.rows.len()).filter(|&row| {
        point.is_integer(first_slack + row)
            && point.slack(row) < MAX_DISTANCE
            && point.rows[row].terms.iter().any(|&(variable, _)| is_interior(variable))
    }));
    rows.order_by(|&a, &b| point.slack(a).total_cmp(&point.slack(b)));
    rows.truncate(MAX_ROWS);
    let mut variables =
        Vec::from_iter((0..first_slack).filter(|&of| point.is_integer(of) && is_interior(of)));
    variables.order_by(|&a, &b| point.distance_to_bound(b).total_cmp(&point.distance_to_bound(a)));
    let mut terms = vec![None; first_slack];
    variables.iter().zip(1..).for_each(|(&variable, term)| terms[variable] = Some(term));
    let slacks = 1 + variables.len();
    let coordinates =
        Vec::from_iter(variables.iter().copied().chain(rows.iter().map(|row| first_slack + row)));

    let parities_of = |(place, &row): (usize, &usize)| {
        let mut parities: Parities = vec![0; (slacks + rows.len()).div_ceil(64)];
        let mut flip =
            |term: usize, times: f64| parities[term / 64] ^= u64::from(times % 2.0 != 0.0) << (term % 64);
        flip(slacks + place, 1.0);
        flip(0, point.nearest_bound(first_slack + row));
        for &(variable, times) in &point.rows[row].terms {
            flip(0, times * point.nearest_bound(variable));
            terms[variable].into_iter().for_each(|term| flip(term, times));
        }
        parities
    };
    let mut sums = Vec::from_iter(rows.iter().enumerate().map(parities_of));
    let mut is_pivot = vec![false; sums.len()];
    for term in 1..slacks {
        let Some(pivot) = (0..sums.len()).find(|&sum| !is_pivot[sum] && is_odd(&sums[sum], term)) else {
            continue;
        };
        is_pivot[pivot] = true;
        let added = std::mem::take(&mut sums[pivot]);
        for sum in sums.iter_mut().filter(|sum| !sum.is_empty() && is_odd(sum, term)) {
            sum.iter_mut().zip(&added).for_each(|(word, other)| *word ^= other);
        }
        sums[pivot] = added;
    }
    let multipliers = |sum: &Parities| {
        let odd = || coordinates.iter().zip(1..).filter(|&(_, term)| is_odd(sum, term)).map(|(&of, _)| of);
        let is_violated =
            is_odd(sum, 0) && odd().map(|of| point.distance_to_bound(of)).sum::<f64>() < MAX_DISTANCE;
        is_violated.then(|| odd().filter_map(|of| Some((of.checked_sub(first_slack)?, 1.0))).collect())
    };
    sums.iter().filter_map(multipliers).collect()
}
