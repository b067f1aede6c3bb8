//! Makes sets of metrics that keep the plan's rules, but for its limit on the changes.

use trunkline_run::order::nth_smallest;

use super::network::Network;

/// With a lower median, few changes are small enough to make two paths tie.
const ROOMY_MEDIAN: f64 = 10.0;

impl Network<'_> {
    /// With today's metrics on the locked links, and symmetric if they must be.
    pub fn repaired(&self, mut metrics: Vec<u32>) -> Vec<u32> {
        let plan = self.plan;
        for ((link, new), old) in plan.links.iter().zip(metrics.chunks_mut(2)).zip(plan.today.chunks(2)) {
            new.iter_mut().for_each(|metric| *metric = (*metric).clamp(1, plan.max_metric));
            if link.is_locked {
                new.copy_from_slice(old);
            } else if plan.symmetric {
                new[1] = new[0];
            }
        }
        metrics
    }

    /// In proportion to these lengths, with about this median. Beside locked links, the median is today's.
    pub fn metrics_like(&self, lengths: &[f64], median: f64) -> Vec<u32> {
        let plan = self.plan;
        let median = match self.has_locks() {
            true => median_of(plan.today.iter().map(|&metric| metric.into())),
            false => median.min(f64::from(plan.max_metric) / 4.0),
        };
        let factor = median / median_of(lengths.iter().copied());
        let metric = |arc: usize| match self.is_free[arc] {
            true if plan.symmetric => (factor * f64::midpoint(lengths[arc], lengths[arc ^ 1])).round() as u32,
            true => (factor * lengths[arc]).round() as u32,
            false => plan.today[arc],
        };
        self.repaired((0..lengths.len()).map(metric).collect())
    }

    /// Small metrics times a whole number, which moves no path.
    pub fn with_room(&self, metrics: &[u32]) -> Vec<u32> {
        let wanted = (ROOMY_MEDIAN / median_of(metrics.iter().map(|&metric| metric.into()))).ceil() as u32;
        let allowed = self.plan.max_metric / 2 / metrics.iter().copied().fold(1, u32::max);
        let factor = if self.has_locks() { 1 } else { wanted.min(allowed).max(1) };
        metrics
            .iter()
            .zip(&self.is_free)
            .map(|(metric, &is_free)| metric * if is_free { factor } else { 1 })
            .collect()
    }

    fn has_locks(&self) -> bool {
        self.plan.links.iter().any(|link| link.is_locked)
    }
}

/// There is at least one.
fn median_of(values: impl Iterator<Item = f64>) -> f64 {
    let mut values = Vec::from_iter(values);
    let middle = values.len() / 2;
    nth_smallest(&mut values, middle)
}
