//! The circuits that a failure hits switch to their backups, or are rerouted whole in what the others leave spare.

use trunkline_core::contract::Lock;
use trunkline_search::recovery::{Exposure, Period, Rerouting, Residual, Rule, Stream, Terms};

use super::{Circuit, Design, Path, Routing, Trunk};

pub fn rerouting<'a>(plan: &'a Routing, design: &'a Design) -> Rerouting<'a> {
    let residual = |trunk: &Trunk| match trunk.lock {
        Lock::Out => Residual::NONE,
        _ => Residual { amount: trunk.bandwidth, paths: trunk.max_circuits.map_or(f64::INFINITY, f64::from) },
    };
    let reversed = |path: &Path| Path::from_iter(path.iter().rev().copied());
    let mut streams = Vec::new();
    for (index, (circuit, path)) in plan.circuits.iter().zip(&design.paths).enumerate() {
        let Circuit { ends: [from, to], rates: [forward, reverse], max_delay, is_protected, .. } = *circuit;
        let terms = Terms { max_delay, ..Terms::default() };
        let backup = is_protected.then(|| &design.backups[index][..]);
        streams.push(Stream { terms, backup, ..Stream::new([from, to], forward, path) });
        if reverse > 0.0 {
            let backups =
                || design.reversed_backups.get_or_init(|| design.backups.iter().map(reversed).collect());
            let backup = is_protected.then(|| &backups()[index][..]);
            streams.push(Stream { terms, backup, ..Stream::new([to, from], reverse, reversed(path)) });
        }
    }
    let period = Period { residuals: plan.trunks.iter().map(residual).collect(), streams };
    let exposure = Exposure::new(plan.graph(), "trunks", design.all_trunks())
        .duplex(plan.duplex)
        .with_delays(plan.trunks.iter().map(|trunk| trunk.delay).collect());
    Rerouting::new(exposure, vec![period], Rule::HitMovesWhole)
}
