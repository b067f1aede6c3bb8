//! Sums of a few tight rows, chosen to cancel the continuous variables that are far from their bounds.

use super::fixed_charge::Path;
use super::knapsack::{Knapsack, Point};
use super::selection::Cut;
use crate::mip::FEASIBILITY;
use crate::model::Term;

const LONGEST_PATH: usize = 6;
const LONGEST_FIXED_CHARGE_PATH: usize = 12;
/// A row is not added with a multiplier beyond this, or below its inverse.
const LARGEST_MULTIPLIER: f64 = 1e5;

pub struct Paths {
    /// The model's rows that are tight.
    pub starts: Vec<usize>,
    /// For each continuous variable off its bounds, its entries in those rows.
    entries_of: Vec<Vec<Term>>,
}

impl Paths {
    pub fn new(point: &Point, model_rows: usize) -> Self {
        let starts: Vec<usize> = (0..model_rows).filter(|&row| point.slack(row) <= FEASIBILITY).collect();
        let mut entries_of = vec![Vec::new(); point.values.len()];
        for &row in &starts {
            for &(variable, coefficient) in &point.rows[row].terms {
                if !point.is_integer(variable) && point.distance_to_bound(variable) > FEASIBILITY {
                    entries_of[variable].push((row, coefficient));
                }
            }
        }
        Self { starts, entries_of }
    }

    /// The cuts from each sum along a path of rows.
    pub fn cut_from(&self, start: usize, point: &mut Point) -> Vec<Cut> {
        let (mut multipliers, mut cuts) = (vec![(start, 1.0)], Vec::new());
        loop {
            cuts.extend(point.cut_from(&multipliers));
            match self.next_row(point, &multipliers, |_| true) {
                Some(next) if multipliers.len() < LONGEST_PATH => multipliers.push(next),
                _ => return cuts,
            }
        }
    }

    /// The best path inequality from a path that follows the outflows of a row, read one way.
    pub fn cut_inflows(&self, start: usize, sign: f64, point: &mut Point) -> Option<Cut> {
        let (mut multipliers, mut path, mut best) = (vec![(start, sign)], Path::default(), None::<Knapsack>);
        while multipliers.len() <= LONGEST_FIXED_CHARGE_PATH
            && let Some(need) = point.need_of(&multipliers)
        {
            path.extend(need);
            best = best
                .into_iter()
                .chain(path.inequality())
                .max_by(|a, b| a.efficacy().total_cmp(&b.efficacy()));
            let Some(next) = self.next_row(point, &multipliers, |coefficient| coefficient < 0.0) else {
                break;
            };
            multipliers.push(next);
        }
        point.write_back(&best?)
    }

    /// The shortest unused row that cancels the variable furthest from its bounds, with its multiplier.
    fn next_row(&self, point: &Point, used: &[Term], is_wanted: fn(f64) -> bool) -> Option<Term> {
        let canceller = |(variable, coefficient): Term| {
            let rows = self.entries_of[variable].iter().map(|&(row, entry)| (row, -coefficient / entry));
            let usable = rows.filter(|&(row, times)| {
                (1.0 / LARGEST_MULTIPLIER..=LARGEST_MULTIPLIER).contains(&times.abs())
                    && used.iter().all(|&(other, _)| other != row)
            });
            Some((
                point.distance_to_bound(variable),
                usable.min_by_key(|&(row, _)| point.rows[row].terms.len())?,
            ))
        };
        point
            .last_sum()
            .filter(|term| is_wanted(term.1))
            .filter_map(canceller)
            .max_by(|a, b| a.0.total_cmp(&b.0))
            .map(|(_, next)| next)
    }
}
