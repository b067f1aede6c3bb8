//! Covers of a region's cutset inequalities, and a depth-first search for the lightest.
//!
//! A cover is a choice of whole ring sizes that meets them all. Its coordinates are `built_r` for each ring, then
//! `size_r` for each ring, and then 1 for each link that the rings light.

use trunkline_run::order::Order;
use trunkline_solver::model::Term;

/// A cutset's right-hand side is lowered to this, so that no cover needs a larger ring.
pub const MAX_UNITS: usize = 3;
/// A search gives up after so many nodes.
const MAX_NODES: usize = 20_000;
/// After so many, it settles for a cover that is lighter than `LIGHT_ENOUGH`.
const PATIENT_NODES: usize = 100;
const LIGHT_ENOUGH: f64 = 0.9;

/// Of a region's rings or links.
pub type Set = u64;
/// Whole numbers by ring: entry `j` has the rings whose number exceeds `j`.
type Levels = [Set; MAX_UNITS];

fn members(mut set: Set) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let member = (set != 0).then(|| set.trailing_zeros() as usize);
        set &= set.wrapping_sub(1);
        member
    })
}

/// `Σ_r a_r size_r ≥ units`.
pub struct Row {
    coefficients: Levels,
    units: usize,
}

impl Row {
    pub fn new(terms: impl Iterator<Item = Term>, rhs: f64) -> Self {
        let mut row = Self { coefficients: Levels::default(), units: MAX_UNITS.min(rhs as usize) };
        for (ring, count) in terms {
            row.coefficients[..row.units.min(count as usize)].iter_mut().for_each(|set| *set |= 1 << ring);
        }
        row
    }

    fn is_met_by(&self, sizes: &Levels) -> bool {
        let sizes = sizes.iter().take_while(|&&size| size & self.coefficients[0] != 0);
        let products = sizes.flat_map(|size| self.coefficients.map(|set| (set & size).count_ones() as usize));
        products.sum::<usize>() >= self.units
    }

    fn implies(&self, other: &Self) -> bool {
        self.units >= other.units
            && (0..other.units).all(|level| self.coefficients[level] & !other.coefficients[level] == 0)
    }
}

#[derive(Clone, Copy, Default)]
pub struct Cover {
    sizes: Levels,
    links: Set,
    weight: f64,
}

impl Cover {
    fn size(&self, ring: usize) -> usize {
        self.sizes.iter().take_while(|&&set| set >> ring & 1 == 1).count()
    }
}

pub struct Covers {
    rows: Vec<Row>,
    /// By ring.
    links: Vec<Set>,
}

pub struct Found {
    /// Each is lighter than the one before it.
    pub covers: Vec<Cover>,
    /// No cover weighs less. It is 0 if the search was cut short.
    pub least_weight: f64,
    pub nodes: usize,
}

impl Covers {
    pub fn new(mut all: Vec<Row>, links: Vec<Set>) -> Self {
        // The rows with fewest rings give the fewest branches.
        all.order_by_key(|row| (row.coefficients[0].count_ones(), MAX_UNITS - row.units));
        let mut rows: Vec<Row> = Vec::new();
        for row in all {
            if !rows.iter().any(|other| other.implies(&row)) {
                rows.push(row);
            }
        }
        Self { rows, links }
    }

    pub fn coordinates(&self, cover: &Cover) -> Vec<Term> {
        let rings = self.links.len();
        let built = members(cover.sizes[0]).map(|ring| (ring, 1.0));
        let sizes = members(cover.sizes[0]).map(|ring| (rings + ring, cover.size(ring) as f64));
        built.chain(sizes).chain(members(cover.links).map(|link| (2 * rings + link, 1.0))).collect()
    }

    /// Seeks covers that weigh less than 1. No weight may be negative.
    pub fn search(&self, weights: &[f64]) -> Found {
        let found = Found { covers: Vec::new(), least_weight: 1.0, nodes: 0 };
        let mut search = DepthFirst { covers: self, weights, found, choices: Vec::new() };
        if search.extend(Cover::default(), 0, 0).is_none() {
            search.found.least_weight = 0.0;
        }
        search.found
    }
}

struct DepthFirst<'a> {
    covers: &'a Covers,
    weights: &'a [f64],
    found: Found,
    /// A stack of each open node's choices: a ring, and the sizes with one more unit of it.
    choices: Vec<(usize, Cover)>,
}

impl DepthFirst<'_> {
    fn with_unit(&self, mut cover: Cover, ring: usize) -> Cover {
        let (rings, links, size) = (self.covers.links.len(), self.covers.links[ring], cover.size(ring));
        cover.sizes[size] |= 1 << ring;
        cover.weight += self.weights[rings + ring];
        if size == 0 {
            let newly_lit = members(links & !cover.links).map(|link| self.weights[2 * rings + link]);
            cover.weight += self.weights[ring] + newly_lit.sum::<f64>();
            cover.links |= links;
        }
        cover
    }

    /// Branches on which ring of the first unmet row grows. The rings of earlier branches are `barred` from growing.
    /// Returns `None` if the search is cut short.
    fn extend(&mut self, cover: Cover, first_row: usize, mut barred: Set) -> Option<()> {
        let (rows, found) = (&self.covers.rows, &mut self.found);
        found.nodes += 1;
        let Some(row) = (first_row..rows.len()).find(|&row| !rows[row].is_met_by(&cover.sizes)) else {
            found.least_weight = cover.weight;
            found.covers.push(cover);
            return Some(());
        };
        if found.nodes > if found.least_weight < LIGHT_ENOUGH { PATIENT_NODES } else { MAX_NODES } {
            return None;
        }
        let first = self.choices.len();
        for ring in members(rows[row].coefficients[0] & !barred) {
            let grown = self.with_unit(cover, ring);
            if grown.weight < self.found.least_weight {
                let place = self.choices[first..].partition_point(|(_, other)| other.weight <= grown.weight);
                self.choices.insert(first + place, (ring, grown));
            } else {
                barred |= 1 << ring;
            }
        }
        for choice in first..self.choices.len() {
            let (ring, grown) = self.choices[choice];
            if grown.weight < self.found.least_weight {
                self.extend(grown, row, barred)?;
            }
            barred |= 1 << ring;
        }
        self.choices.truncate(first);
        Some(())
    }
}
