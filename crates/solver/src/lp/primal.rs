//! The primal simplex, with Devex pricing and Harris's ratio test.
//!
//! From an infeasible basis, a first phase minimises the sum of the violations.

use trunkline_run::{Run, Stopped};

use super::{Lp, LpStatus, Status, tolerance};

/// The Devex weights start afresh when one is this many times its true value.
const DEVEX_DRIFT: f64 = 9.0;

/// Approximate steepest-edge weights, measured on the variables that were nonbasic at the start.
struct Devex {
    weight: Vec<f64>,
    in_reference: Vec<bool>,
}

impl Devex {
    fn new(status: &[Status]) -> Self {
        Self {
            weight: vec![1.0; status.len()],
            in_reference: status.iter().map(|&s| s != Status::Basic).collect(),
        }
    }
}

/// What ends the entering variable's move.
enum Blocker {
    Row { row: usize, leaves_at: Status, step: f64 },
    OwnBound,
    Nothing,
}

impl Lp {
    pub(super) async fn run_primal(&mut self, run: &Run) -> Result<LpStatus, Stopped> {
        let mut devex = Devex::new(&self.state.status);
        let mut first_phase = !self.is_primal_feasible();
        if first_phase {
            // Wider bounds could make an infeasible problem feasible, so Bland's rule guards this turn.
            self.guard.begin_turn(false);
        }
        self.scratch.candidate_list.list_all(self.cost.len());
        loop {
            if first_phase {
                first_phase = self.price_violations();
            }
            self.trace_basis(first_phase, run);
            let Some(entering) = self.choose_attractive(&devex) else {
                return Ok(if first_phase { self.conclude_first_phase() } else { LpStatus::Optimal });
            };
            if self.pivots >= self.last_pivot {
                return Ok(LpStatus::PivotLimit);
            }
            run.count(self.pivot_work());
            run.checkpoint().await?;
            self.compute_pivot_column(entering);
            let direction = -self.state.reduced_cost[entering].signum();
            let blocker = self.find_blocker(entering, direction, first_phase);
            // A ray is only believed on fresh factors, and is told then.
            if !matches!(blocker, Blocker::Nothing) || self.state.factor.is_fresh() {
                self.trace(run, || self.enter_step(entering, direction, first_phase));
                self.trace(run, || {
                    self.ratio_step(entering, direction, first_phase, self.end_of_move(entering, &blocker))
                });
            }
            let moved = match blocker {
                Blocker::Row { row, leaves_at, step } => {
                    let pivoted = self.primal_pivot(row, entering, leaves_at, direction * step, &mut devex);
                    if pivoted {
                        if self.guard.note_step(step) {
                            self.perturb_bounds();
                        }
                        self.pivots += 1;
                    }
                    pivoted
                }
                Blocker::OwnBound => {
                    self.cross_to_other_bound(entering, direction);
                    self.pivots += 1;
                    true
                }
                Blocker::Nothing if self.state.factor.is_fresh() && !first_phase => {
                    if self.prove_unbounded(entering, direction) {
                        return Ok(LpStatus::Unbounded);
                    }
                    false
                }
                Blocker::Nothing => false,
            };
            if !moved && self.state.factor.is_fresh() && !self.tolerances.admit_tiny_pivot() {
                return Ok(LpStatus::Failed);
            }
            if !moved || self.state.factor.is_worn() {
                self.rebuild();
                if !first_phase {
                    self.absorb_violations();
                }
                self.scratch.candidate_list.list_all(self.cost.len());
            }
        }
    }

    /// Sets the first phase's costs. Once nothing is violated, sets the true ones and returns false.
    fn price_violations(&mut self) -> bool {
        let violated = !self.is_primal_feasible();
        if violated {
            let costs: Vec<f64> = (0..self.cost.len())
                .map(|variable| self.bound_violation(variable))
                .map(|violation| if violation == 0.0 { 0.0 } else { violation.signum() })
                .collect();
            self.working_costs().copy_from_slice(&costs);
        } else {
            self.restore_costs();
            self.compute_values();
        }
        self.compute_duals();
        self.scratch.candidate_list.list_all(self.cost.len());
        violated
    }

    /// Without a proof of infeasibility the turn counts as done, and the dual simplex decides.
    fn conclude_first_phase(&mut self) -> LpStatus {
        if self.prove_infeasible_by_duals() { LpStatus::Infeasible } else { LpStatus::Optimal }
    }

    /// Rounding can leave basic variables just outside their bounds. The dual simplex removes that afterwards.
    fn absorb_violations(&mut self) {
        for row in 0..self.state.basic.len() {
            if self.bound_violation(self.state.basic[row]) != 0.0 {
                self.widen_bounds(self.state.basic[row], 0.0);
            }
        }
    }

    fn choose_attractive(&mut self, devex: &Devex) -> Option<usize> {
        let (mut candidate_list, bland) =
            (std::mem::take(&mut self.scratch.candidate_list), self.uses_blands_rule());
        let entering = candidate_list.best(|variable| {
            let gain = self.state.reduced_cost[variable];
            let merit = || self.merit(variable, gain, devex.weight[variable], bland);
            self.is_attractive(variable).then(merit)
        });
        self.scratch.candidate_list = candidate_list;
        entering
    }

    /// The bound that a basic variable meets when it changes at `rate`, and the distance to it.
    pub(super) fn bound_ahead(&self, variable: usize, rate: f64, first_phase: bool) -> (Status, f64) {
        let (lower, upper, value) = (self.lower[variable], self.upper[variable], self.state.value[variable]);
        let violation = if first_phase { self.bound_violation(variable) } else { 0.0 };
        match (rate > 0.0, violation) {
            _ if violation * rate > 0.0 => (Status::AtZero, f64::INFINITY),
            (true, 0.0) => (Status::AtUpper, upper - value),
            (false, 0.0) => (Status::AtLower, value - lower),
            (true, _) => (Status::AtLower, lower - value),
            (false, _) => (Status::AtUpper, value - upper),
        }
    }

    fn find_blocker(&self, entering: usize, direction: f64, first_phase: bool) -> Blocker {
        let entries = || {
            self.scratch.pivot_column.entries().filter(|(_, entry)| entry.abs() > self.tolerances.zero_entry)
        };
        let blockers = || {
            entries().map(|(row, entry)| {
                let (bound, distance) =
                    self.bound_ahead(self.state.basic[row], -direction * entry, first_phase);
                (row, entry.abs(), bound, distance.max(0.0))
            })
        };
        let longest_step = blockers()
            .map(|(_, rate, _, distance)| tolerance::relaxed(distance, self.tolerances.primal) / rate)
            .fold(f64::INFINITY, f64::min);
        let own_range = self.upper[entering] - self.lower[entering];
        if own_range <= longest_step {
            return if own_range.is_finite() { Blocker::OwnBound } else { Blocker::Nothing };
        }
        let bland = self.uses_blands_rule();
        let merit = |row: usize, rate: f64| match bland && rate >= tolerance::TRUSTED_PIVOT {
            true => 1.0 + 1.0 / (1 + self.state.basic[row]) as f64,
            false => rate,
        };
        blockers()
            .filter(|&(_, rate, _, distance)| distance <= longest_step * rate)
            .max_by(|a, b| merit(a.0, a.1).total_cmp(&merit(b.0, b.1)))
            .map_or(Blocker::Nothing, |(row, rate, leaves_at, distance)| Blocker::Row {
                row,
                leaves_at,
                step: distance / rate,
            })
    }

    /// The variable that leaves, if any, and how far the entering one moves.
    fn end_of_move(&self, entering: usize, blocker: &Blocker) -> (Option<usize>, f64) {
        match *blocker {
            Blocker::Row { row, step, .. } => (Some(self.state.basic[row]), step),
            Blocker::OwnBound => (None, self.upper[entering] - self.lower[entering]),
            Blocker::Nothing => (None, f64::INFINITY),
        }
    }

    fn cross_to_other_bound(&mut self, variable: usize, direction: f64) {
        let (lower, upper) = (self.lower[variable], self.upper[variable]);
        self.move_along_column(variable, direction * (upper - lower));
        let other_bound = if direction > 0.0 { Status::AtUpper } else { Status::AtLower };
        (self.state.status[variable], self.state.value[variable]) = other_bound.within(lower, upper);
        self.guard.note_step(upper - lower);
    }

    /// Returns false, with nothing changed, if the pivot cannot be trusted.
    fn primal_pivot(
        &mut self,
        row: usize,
        entering: usize,
        leaves_at: Status,
        step: f64,
        devex: &mut Devex,
    ) -> bool {
        self.compute_pivot_row(row);
        if !self.pivot_is_sound(row, entering) {
            return false;
        }
        if step == 0.0 {
            // It may lie just past its bound, and putting it there would move all the others.
            self.widen_bounds(self.state.basic[row], 0.0);
        }
        let drifted = self.update_devex(row, entering, devex);
        self.move_along_column(entering, step);
        self.exchange(row, entering, leaves_at);
        self.state.edge_weight[entering] = 1.0;
        if drifted {
            *devex = Devex::new(&self.state.status);
        }
        let scratch = &mut self.scratch;
        scratch
            .pivot_row
            .indices
            .iter()
            .for_each(|&variable| scratch.candidate_list.insert(variable as usize));
        true
    }

    /// Harris's (1973) update: wⱼ ← max(wⱼ, (αⱼ / pivot)² w), where α is the pivot row and w the entering
    /// variable's exact weight. Returns whether the weights have drifted too far to keep.
    fn update_devex(&self, row: usize, entering: usize, devex: &mut Devex) -> bool {
        let (column, basic) = (&self.scratch.pivot_column, &self.state.basic);
        let in_reference = column.entries().filter(|&(row, _)| devex.in_reference[basic[row]]);
        let own = if devex.in_reference[entering] { 1.0 } else { 0.0 };
        let exact = (own + in_reference.map(|(_, entry)| entry * entry).sum::<f64>()).max(1.0);
        let drifted = devex.weight[entering] > DEVEX_DRIFT * exact;
        let per_pivot = exact / (column.values[row] * column.values[row]);
        for (variable, entry) in self.scratch.pivot_row.entries() {
            devex.weight[variable] = devex.weight[variable].max(entry * entry * per_pivot);
        }
        devex.weight[basic[row]] = per_pivot.max(1.0);
        drifted
    }
}
