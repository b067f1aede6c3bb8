//! The path set of one demand in one period, and the primal half of a PDHG step.

use std::ops::Range;

use trunkline_core::graph::PathFlow;
use trunkline_run::order::Order;

use super::parameters::PARAMETERS;
use crate::methods::simplex_projection::SimplexProjection;

#[derive(Default)]
struct Path {
    /// Its place in the path set's list of edges.
    span: Range<usize>,
    flow: f64,
    /// Of the flows since the last restart.
    sum: f64,
    /// Its primal step size `τ_p`, before the common factor.
    step: f64,
    /// The reviews since it last carried flow.
    idle: u32,
}

/// The flows always sum to the demand.
pub struct PathSet {
    pub circuits: f64,
    /// Of all paths, each from source to sink. One list keeps them together in memory.
    edges: Vec<u32>,
    paths: Vec<Path>,
    /// Dropped paths, with the sum of their flows since the last restart.
    retired: Vec<(Vec<u32>, f64)>,
    /// The dual of the demand's row at the last step: shorter paths gained flow, and longer ones lost it.
    demand_dual: f64,
}

impl PathSet {
    /// Shares the circuits among the paths in proportion to their amounts.
    pub fn new(circuits: f64, paths: &[PathFlow]) -> Self {
        let mut path_set = Self { circuits, edges: vec![], paths: vec![], retired: vec![], demand_dual: 0.0 };
        let scale = circuits / paths.iter().map(|path| path.amount).sum::<f64>();
        for path in paths {
            path_set.include(&narrow(path.edges.iter().copied())).flow += scale * path.amount;
        }
        path_set
    }

    pub fn path_count(&self) -> usize {
        self.paths.len()
    }

    /// Adds a path if its reduced cost is negative even with `margins` added to the duals.
    pub fn consider(&mut self, edges: &[u32], duals: &[f64], margins: &[f64]) {
        let length = sum_over(edges, duals) + sum_over(edges, margins);
        let to_beat = if self.paths.len() == 1 { sum_over(&self.edges, duals) } else { self.demand_dual };
        if length < to_beat {
            self.include(edges).idle = 0;
        }
    }

    fn include(&mut self, edges: &[u32]) -> &mut Path {
        let known = self.paths.iter().position(|path| self.edges[path.span.clone()] == *edges);
        let index = known.unwrap_or_else(|| {
            let start = self.edges.len();
            self.edges.extend_from_slice(edges);
            self.paths.push(Path { span: start..self.edges.len(), ..Path::default() });
            self.paths.len() - 1
        });
        &mut self.paths[index]
    }

    /// Drops the paths that have long carried nothing.
    pub fn review(&mut self) {
        let mut end = 0;
        self.paths.retain_mut(|path| {
            path.idle += 1;
            let stays = path.flow > 0.0 || path.idle <= PARAMETERS.max_idle_reviews;
            if stays {
                let start = end;
                end += path.span.len();
                if path.span.start != start {
                    self.edges.copy_within(std::mem::replace(&mut path.span, start..end), start);
                }
            } else if path.sum > 0.0 {
                self.retired.push((self.edges[path.span.clone()].to_vec(), path.sum));
            }
            stays
        });
        self.edges.truncate(end);
    }

    /// Sets `τ_p = size / Σ_{e ∈ p} scale_e`, and adds `size` to the `row_sums` of each path's edges.
    pub fn size_steps(&mut self, size: f64, dual_scales: &[f64], row_sums: &mut [f64]) {
        if self.paths.len() > 1 {
            for path in &mut self.paths {
                path.step = size / sum_over(&self.edges[path.span.clone()], dual_scales);
            }
            add_over(&self.edges, size, row_sums);
        }
    }

    /// The primal step `x_p ← max(0, x_p − τ (length_p − μ))`, with `τ = step_size × τ_p`, and `μ` such that
    /// the flows sum to the demand. Updates `loads`, and returns `Σ_p Δx_p² / τ`.
    pub fn step(
        &mut self,
        duals: &[f64],
        step_size: f64,
        loads: &mut [f64],
        projection: &mut SimplexProjection,
    ) -> f64 {
        if let [only] = &mut self.paths[..] {
            only.sum += only.flow;
            return 0.0;
        }
        projection.set(self.paths.iter().map(|path| {
            let step = step_size * path.step;
            (path.flow - step * sum_over(&self.edges[path.span.clone()], duals), step)
        }));
        let threshold = projection.threshold(self.circuits, -self.demand_dual);
        self.demand_dual = -threshold;
        // Rounding can swallow a demand that is tiny beside its duals. It then stays as it is.
        if projection.amounts(threshold).all(|flow| flow == 0.0) {
            return 0.0;
        }
        let mut moved = 0.0;
        for (path, flow) in self.paths.iter_mut().zip(projection.amounts(threshold)) {
            if flow > 0.0 || path.flow > 0.0 {
                let change = flow - path.flow;
                add_over(&self.edges[path.span.clone()], change, loads);
                moved += change * change / path.step;
                (path.flow, path.sum, path.idle) = (flow, path.sum + flow, 0);
            }
        }
        moved / step_size
    }

    /// Moves to the mean of the flows since the last restart.
    pub fn restart(&mut self) {
        for (edges, sum) in std::mem::take(&mut self.retired) {
            self.include(&edges).sum += sum;
        }
        let total: f64 = self.paths.iter().map(|path| path.sum).sum();
        if total > 0.0 {
            for path in &mut self.paths {
                path.flow = self.circuits * (std::mem::take(&mut path.sum) / total);
            }
        }
    }

    /// Takes flow off the edges whose loads are above their ceilings, as far as `detour` finds paths for it.
    /// That is given the amount to place and the loads without it.
    pub fn divert(
        &mut self,
        loads: &mut [f64],
        ceilings: &[f64],
        mut detour: impl FnMut(f64, &[f64]) -> Option<Vec<u32>>,
    ) {
        for index in 0..self.paths.len() {
            let edges = &self.edges[self.paths[index].span.clone()];
            let excess = edges.iter().map(|&edge| loads[edge as usize] - ceilings[edge as usize]);
            let amount = excess.fold(0.0, f64::max).min(self.paths[index].flow);
            if amount > 0.0 {
                add_over(edges, -amount, loads);
                let path = detour(amount, loads).unwrap_or_else(|| edges.to_vec());
                add_over(&path, amount, loads);
                self.paths[index].flow -= amount;
                self.include(&path).flow += amount;
            }
        }
    }

    /// Empties small paths into larger ones, wherever that keeps `loads` within `limits`.
    pub fn consolidate(&mut self, loads: &mut [f64], limits: &[f64]) {
        let mut order: Vec<_> = (0..self.paths.len()).filter(|&index| self.paths[index].flow > 0.0).collect();
        order.order_by(|&a, &b| self.paths[b].flow.total_cmp(&self.paths[a].flow));
        while let Some(small) = order.pop() {
            let edges_of = |index: usize| &self.edges[self.paths[index].span.clone()];
            let flow = self.paths[small].flow;
            add_over(edges_of(small), -flow, loads);
            let stays_within_limit = |&edge: &u32| loads[edge as usize] + flow <= limits[edge as usize];
            let fits = |&large: &usize| edges_of(large).iter().all(stays_within_limit);
            let target = order.iter().copied().find(fits).unwrap_or(small);
            add_over(edges_of(target), flow, loads);
            self.paths[small].flow = 0.0;
            self.paths[target].flow += flow;
        }
    }

    pub fn add_loads(&self, loads: &mut [f64]) {
        self.paths.iter().for_each(|path| add_over(&self.edges[path.span.clone()], path.flow, loads));
    }

    pub fn flows(&self) -> Vec<PathFlow> {
        let flow = |path: &Path| PathFlow {
            edges: self.edges[path.span.clone()].iter().map(|&edge| edge as usize).collect(),
            amount: path.flow,
        };
        self.paths.iter().filter(|path| path.flow > 0.0).map(flow).collect()
    }
}

pub fn narrow(edges: impl Iterator<Item = usize>) -> Vec<u32> {
    edges.map(|edge| edge as u32).collect()
}

fn sum_over(edges: &[u32], values: &[f64]) -> f64 {
    edges.iter().map(|&edge| values[edge as usize]).sum()
}

fn add_over(edges: &[u32], amount: f64, totals: &mut [f64]) {
    edges.iter().for_each(|&edge| totals[edge as usize] += amount);
}
