/// The largest load that a plan may offer to one group, since Erlang B takes a step per circuit.
pub const MAX_ERLANGS: f64 = 1e6;

/// A group of circuits under a fixed load, grown one circuit at a time.
///
/// The recurrence stays between 0 and 1, where the textbook powers and factorials overflow.
#[derive(Debug, Clone, Copy)]
pub struct TrunkGroup {
    erlangs: f64,
    circuits: u64,
    blocking: f64,
}

impl TrunkGroup {
    /// No circuits, so every call is blocked.
    pub fn offered(erlangs: f64) -> Self {
        Self { erlangs, circuits: 0, blocking: 1.0 }
    }

    pub fn add_circuits(&mut self, count: u64) {
        let target = self.circuits.saturating_add(count);
        while self.circuits < target && self.blocking > 0.0 {
            self.circuits += 1;
            let overflow = self.overflow();
            self.blocking = overflow / (self.circuits as f64 + overflow);
        }
        self.circuits = target;
    }

    pub fn blocking(&self) -> f64 {
        self.blocking
    }

    /// The Erlangs that find every circuit busy.
    pub fn overflow(&self) -> f64 {
        self.erlangs * self.blocking
    }
}

/// The share of calls that find all `circuits` busy.
pub fn erlang_b(circuits: u64, erlangs: f64) -> f64 {
    let mut group = TrunkGroup::offered(erlangs);
    group.add_circuits(circuits);
    group.blocking
}

/// The fewest circuits that block at most the given share of calls. No load needs none.
pub fn circuits_for_blocking(erlangs: f64, blocking: f64) -> u64 {
    // There are more circuits than Erlangs carried. Started this many standard deviations short of that,
    // the recurrence comes down to the true blocking, within a factor of 1 + e⁻⁵⁰, before it matters.
    const RUN_UP: f64 = 10.0;
    let circuits = (erlangs * (1.0 - blocking) - RUN_UP * erlangs.sqrt()).max(0.0) as u64;
    let mut group = TrunkGroup { circuits, ..TrunkGroup::offered(erlangs) };
    while erlangs > 0.0 && group.blocking > blocking {
        group.add_circuits(1);
    }
    group.circuits
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn matches_the_published_tables() {
        assert!((erlang_b(10, 5.0) - 0.018_384_6).abs() < 1e-7);
        assert_eq!(circuits_for_blocking(1000.0, 0.01), 1029);
        assert_eq!(circuits_for_blocking(0.0, 0.01), 0);
    }

    #[test]
    fn sizing_agrees_with_the_whole_recurrence() {
        for erlangs in [0.3, 99.0, 140.5, 2345.6, 80_000.0] {
            for blocking in [1e-9, 0.001, 0.02, 0.5, 0.9] {
                let circuits = circuits_for_blocking(erlangs, blocking);
                assert!(
                    erlang_b(circuits, erlangs) <= blocking && erlang_b(circuits - 1, erlangs) > blocking
                );
            }
        }
    }

    #[test]
    fn huge_loads_follow_the_asymptote() {
        let asymptote = (2.0 / (std::f64::consts::PI * 1e5)).sqrt();
        assert!((erlang_b(100_000, 1e5) / asymptote - 1.0).abs() < 0.01);
    }
}
