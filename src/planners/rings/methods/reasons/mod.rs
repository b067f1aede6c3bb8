//! Why a plan has no design. Rings can grow without limit, so a demand has no route or the mesh is too small.

pub mod mesh;
pub mod reach;

use crate::contract::Lock;
use crate::planners::rings::Rings;

fn locked_out(plan: &Rings) -> impl Iterator<Item = usize> {
    (0..plan.rings.len()).filter(|&ring| plan.rings[ring].lock == Lock::Out)
}
