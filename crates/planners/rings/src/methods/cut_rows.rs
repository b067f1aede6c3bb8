//! Which pooled cuts are rows of the relaxation. A node starts with only those near its parent's solution, since most
//! of the others would only slow each pivot.

use trunkline_search::path_master::WarmStart;
use trunkline_solver::model::Constraint;

use super::paths::PathLp;
use crate::network::Path;

/// A cut with less slack is near.
const NEAR: f64 = 0.1;
/// Besides its basic paths, a start keeps so many for each demand.
const IDLE_PATHS_PER_DEMAND: usize = 4;

/// What a node needs to go on from its parent's solution.
pub struct Start {
    basis: WarmStart<Path>,
    cuts: Vec<usize>,
    channel_duals: Vec<f64>,
}

/// The cuts' places in the pool, in the order of their rows, which follow those of the base model.
#[derive(Default)]
pub struct CutRows(Vec<usize>);

impl CutRows {
    pub fn add(&mut self, cuts: &[usize], pool: &[Constraint], paths: &mut PathLp) {
        paths.master.lp.add_rows(cuts.iter().map(|&cut| &pool[cut]));
        self.0.extend(cuts);
    }

    /// Their places in the pool, and their rows.
    fn near(&self, pool: &[Constraint], paths: &PathLp) -> (Vec<usize>, Vec<usize>) {
        let rows = self.0.iter().copied().zip(paths.master.base().constraints.len()..);
        rows.filter(|&(cut, row)| paths.master.lp.activity(row) < pool[cut].lower + NEAR).unzip()
    }

    /// Drops the cuts that are not near, and idle paths if there are too many.
    pub fn purge(&mut self, pool: &[Constraint], paths: &mut PathLp) {
        let ((cuts, rows), first) = (self.near(pool, paths), paths.master.base().constraints.len());
        if paths.purge() {
            paths.master.lp.add_rows(cuts.iter().map(|&cut| &pool[cut]));
        } else {
            paths.master.lp.remove_rows(|row| row >= first && rows.binary_search(&row).is_err());
        }
        self.0 = cuts;
    }

    pub fn start(&self, pool: &[Constraint], paths: &PathLp) -> Start {
        let (cuts, rows) = self.near(pool, paths);
        let basis = paths.master.warm_start(IDLE_PATHS_PER_DEMAND * paths.network.plan.demands.len(), rows);
        Start { basis, cuts, channel_duals: paths.channel_duals.clone() }
    }

    pub fn restore(&mut self, start: &Start, pool: &[Constraint], paths: &mut PathLp) {
        paths.master.restore(&start.basis, start.cuts.iter().map(|&cut| &pool[cut]));
        paths.channel_duals.clone_from(&start.channel_duals);
        self.0.clone_from(&start.cuts);
    }
}
