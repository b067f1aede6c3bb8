//! Column generation over paths: the restricted master problem, with the pricing plugged in.
//!
//! The master is a linear program with a column for each path found so far. With its duals π, pricing seeks
//! paths of negative reduced cost c_p − π a_p, usually as shortest paths. Once there is none, the master's
//! optimum is that over all paths.

#[cfg(test)]
mod tests;

use std::hash::Hash;
use std::rc::Rc;

use indexmap::IndexMap;
use trunkline_run::order::Order;
use trunkline_run::{Run, Stopped};
use trunkline_solver::lp::{Basis, Lp, LpStatus};
use trunkline_solver::model::{Constraint, Model, Term, Variable};

/// A path with no more flow than this is idle.
const IDLE_FLOW: f64 = 1e-6;

/// Of a purge. With m rows in the base model, it leaves a pool of up to max_paths_per_row · m paths alone,
/// and cuts a larger one down to the kept_paths_per_row · m that were used last.
#[derive(Debug, Clone, Copy)]
pub struct Parameters {
    pub max_paths_per_row: usize,
    /// A basis has at most one path for each row, so this should be 1 or more.
    pub kept_paths_per_row: usize,
}

/// How paths enter a master.
pub trait Formulation {
    /// With its demand.
    type Path: Hash + Eq;

    /// Whether pricing goes on after a solve that found no optimum, as it may if its bound holds for any
    /// duals.
    const PRICES_ANY_DUALS: bool = false;

    /// A path's variable, and its entries by row.
    fn column(&self, path: &Self::Path) -> (Variable, Vec<Term>);

    /// Rows to add to `lp` before these paths become its next columns. A master that has any cannot be
    /// purged.
    fn rows_for(&mut self, _paths: &[&Self::Path], _lp: &Lp) -> Vec<Constraint> {
        Vec::new()
    }
}

/// What a round of pricing found.
pub enum Priced<P> {
    /// Paths of negative reduced cost. Those that the master already has are ignored.
    Paths(Vec<P>),
    /// The caller has what it needs, such as a bound that reaches its cutoff.
    Enough,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Ending {
    /// Pricing found no new path.
    Converged,
    /// See [`Priced::Enough`].
    Enough,
    /// The restricted master has no optimum.
    Unsolved(LpStatus),
}

/// A basis to resume from, with the paths that it needs.
pub struct WarmStart<P> {
    paths: Vec<Rc<P>>,
    basis: Basis,
}

pub struct PathMaster<F: Formulation> {
    /// The base model, and then a column for each path. The caller may change bounds and costs, and add and
    /// remove rows of its own, but adds no column.
    pub lp: Lp,
    pub formulation: F,
    base: Model,
    /// In the order of their columns, each with the last solve that used it. No path is there twice, so
    /// rounding errors cannot bring one up for ever.
    pool: IndexMap<Rc<F::Path>, u64>,
    solves: u64,
}

impl<F: Formulation> PathMaster<F> {
    /// `base` is the master with no path. It should be feasible, by artificial variables if need be.
    pub fn new(base: Model, formulation: F) -> Self {
        Self { lp: Lp::new(&base), formulation, base, pool: IndexMap::new(), solves: 0 }
    }

    pub fn base(&self) -> &Model {
        &self.base
    }

    /// Every path, with its column.
    pub fn paths(&self) -> impl Iterator<Item = (&F::Path, usize)> {
        self.pool.keys().map(Rc::as_ref).zip(self.base.variables.len()..)
    }

    /// Every path, with its flow.
    pub fn flows(&self) -> impl Iterator<Item = (&F::Path, f64)> {
        self.paths().map(|(path, column)| (path, self.lp.value(column)))
    }

    /// Returns whether any of them is new.
    pub fn add(&mut self, paths: impl IntoIterator<Item = F::Path>) -> bool {
        self.add_shared(paths.into_iter().map(Rc::new))
    }

    fn add_shared(&mut self, paths: impl Iterator<Item = Rc<F::Path>>) -> bool {
        let known = self.pool.len();
        for path in paths {
            self.pool.entry(path).or_insert(self.solves);
        }
        let new: Vec<_> = self.pool[known..].keys().map(Rc::as_ref).collect();
        if new.is_empty() {
            return false;
        }
        let rows = self.formulation.rows_for(&new, &self.lp);
        self.lp.add_rows(&rows);
        self.lp.add_columns(&Vec::from_iter(new.into_iter().map(|path| self.formulation.column(path))));
        true
    }

    /// Solves, prices and adds paths, in turn. `price` sees each solution of the restricted master.
    pub async fn solve(
        &mut self,
        mut price: impl AsyncFnMut(&Self) -> Result<Priced<F::Path>, Stopped>,
        run: &Run,
    ) -> Result<Ending, Stopped> {
        loop {
            run.checkpoint().await?;
            let status = self.lp.solve(run).await?;
            if status != LpStatus::Optimal && !F::PRICES_ANY_DUALS {
                return Ok(Ending::Unsolved(status));
            }
            let Priced::Paths(paths) = price(self).await? else { return Ok(Ending::Enough) };
            if !self.add(paths) {
                self.record_use();
                return Ok(Ending::Converged);
            }
        }
    }

    fn record_use(&mut self) {
        self.solves += 1;
        for (last_use, column) in self.pool.values_mut().zip(self.base.variables.len()..) {
            if self.lp.value(column) > IDLE_FLOW {
                *last_use = self.solves;
            }
        }
    }

    /// Drops idle paths if there are too many, and returns whether it did. The LP is then built anew from the
    /// base model, without the caller's rows and changes.
    pub fn purge(&mut self, parameters: &Parameters) -> bool {
        let rows = self.base.constraints.len();
        if self.pool.len() <= parameters.max_paths_per_row * rows {
            return false;
        }
        let mut pool = std::mem::take(&mut self.pool);
        pool.sort_by(|_, a, _, b| b.cmp(a));
        self.rebuild(pool.into_keys().take(parameters.kept_paths_per_row * rows));
        true
    }

    /// It has the basic paths, and up to `idle_paths` more with the least reduced costs. Of the caller's rows it has
    /// `own_rows`, which must include those that bind.
    pub fn warm_start(&self, idle_paths: usize, own_rows: Vec<usize>) -> WarmStart<F::Path> {
        let first = self.base.variables.len();
        let (mut columns, mut idle): (Vec<_>, Vec<_>) =
            (first..self.lp.column_count()).partition(|&column| self.lp.is_basic(column));
        idle.order_by(|&a, &b| self.lp.reduced_cost(a).total_cmp(&self.lp.reduced_cost(b)));
        columns.extend(idle.into_iter().take(idle_paths));
        let paths = columns.iter().filter_map(|column| self.pool.get_index(column - first));
        let rows = Vec::from_iter((0..self.base.constraints.len()).chain(own_rows));
        WarmStart {
            paths: paths.map(|(path, _)| path.clone()).collect(),
            basis: self.lp.basis_among(&Vec::from_iter((0..first).chain(columns)), &rows),
        }
    }

    /// Builds the LP anew, without the caller's changes. `own_rows` are those that the start was taken with.
    pub fn restore<'a>(
        &mut self,
        start: &WarmStart<F::Path>,
        own_rows: impl IntoIterator<Item = &'a Constraint>,
    ) {
        self.rebuild(start.paths.iter().cloned());
        self.lp.add_rows(own_rows);
        self.lp.set_basis(&start.basis);
    }

    fn rebuild(&mut self, paths: impl Iterator<Item = Rc<F::Path>>) {
        self.pool.clear();
        self.lp = Lp::new(&self.base);
        self.add_shared(paths);
    }
}
