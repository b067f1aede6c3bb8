//! The circuits that a failure hits are rerouted whole, in what the others leave spare.

use trunkline_core::contract::Lock;
use trunkline_search::recovery::{Exposure, Period, Rerouting, Residual, Rule, Stream};

use super::{Circuit, Design, Path, Routing, Trunk};

pub fn rerouting<'a>(plan: &'a Routing, design: &'a Design) -> Rerouting<'a> {
    let residual = |trunk: &Trunk| match trunk.lock {
        Lock::Out => Residual::NONE,
        _ => Residual { amount: trunk.bandwidth, paths: trunk.max_circuits.map_or(f64::INFINITY, f64::from) },
    };
    let stream = |(circuit, path): (&Circuit, &'a Path)| Stream::new(circuit.ends, circuit.bandwidth, path);
    let period = Period {
        residuals: plan.trunks.iter().map(residual).collect(),
        streams: plan.circuits.iter().zip(&design.paths).map(stream).collect(),
    };
    let exposure = Exposure::new(plan.graph(), "trunks", design.paths.iter().flatten().copied());
    Rerouting::new(exposure, vec![period], Rule::HitMovesWhole)
}
