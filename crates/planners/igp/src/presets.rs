//! The usual rules for metrics.

use trunkline_core::contract::{counted, listed};

use super::Igp;

/// The metric of the fastest link under inverse capacity, and of every link under hop count.
const BASE_METRIC: f64 = 10.0;
/// The metric of the link with the longest delay.
const SLOWEST_METRIC: f64 = 1000.0;

#[derive(Clone, Copy, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
pub enum Preset {
    Present,
    InverseCapacity,
    Hops,
    Delay,
}

impl Preset {
    pub const ALL: [Self; 4] = [Self::Present, Self::InverseCapacity, Self::Hops, Self::Delay];

    pub fn named(method: &str) -> Option<Self> {
        let place =
            ["present", "inverse-capacity", "hops", "delay"].iter().position(|&name| name == method)?;
        Some(Self::ALL[place])
    }

    /// By arc. A locked link keeps today's.
    pub fn metrics(self, plan: &Igp) -> Vec<u32> {
        let widest = plan.links.iter().map(|link| link.bandwidth).fold(0.0, f64::max);
        let narrowest = plan.links.iter().map(|link| link.bandwidth).fold(widest, f64::min);
        let slowest = plan.links.iter().map(|link| link.delay).fold(f64::MIN_POSITIVE, f64::max);
        let most = f64::from(plan.max_metric);
        let metric = |(arc, &today): (usize, &u32)| {
            let link = &plan.links[arc / 2];
            let ideal = match self {
                _ if link.is_locked => return today,
                Self::Present => return today,
                Self::InverseCapacity => {
                    BASE_METRIC.min(most * narrowest / widest).max(1.0) * widest / link.bandwidth
                }
                Self::Hops => BASE_METRIC,
                Self::Delay => SLOWEST_METRIC.min(most) * link.delay / slowest,
            };
            ideal.round().clamp(1.0, most) as u32
        };
        plan.today.iter().enumerate().map(metric).collect()
    }

    /// What the plan lacks for it.
    pub fn obstacle(self, plan: &Igp) -> Option<String> {
        (self == Self::Delay && !plan.has_delays)
            .then(|| "It needs every link's delay or length, or the positions of its ends.".to_owned())
    }

    /// The same, or the rule of the plan that its metrics would break.
    pub fn refusal(self, plan: &Igp) -> Option<String> {
        let metrics = self.metrics(plan);
        let uneven = plan.links.iter().zip(metrics.chunks(2)).filter(|(_, pair)| pair[0] != pair[1]);
        let (uneven, changes) = (listed(uneven.map(|(link, _)| &link.id)), changes_in(plan, &metrics));
        self.obstacle(plan).or_else(|| match plan.max_changes {
            _ if plan.symmetric && !uneven.is_empty() => {
                Some(format!("The metrics must be symmetric, and today's are not on {uneven}."))
            }
            Some(most) if changes > most => Some(format!(
                "It changes {}, and max_changes is {most}.",
                counted(changes, ["metric", "metrics"])
            )),
            _ => None,
        })
    }
}

/// As `max_changes` counts them.
pub fn changes_in(plan: &Igp, metrics: &[u32]) -> usize {
    let together = if plan.symmetric { 2 } else { 1 };
    metrics.chunks(together).zip(plan.today.chunks(together)).filter(|(new, old)| new != old).count()
}
