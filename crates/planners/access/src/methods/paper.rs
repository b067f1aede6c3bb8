//! The paper's three steps: size the DS1s, locate the hubs, and pack the DS3s.

use trunkline_core::contract::Search;
use trunkline_run::Stopped;

use super::hub_problem::{self, Effort};
use super::packing::{Variant, pack};
use super::{Step, relocation};
use crate::instance::Instance;
use crate::{Access, Design, Homing};

#[derive(Clone, Copy, PartialEq)]
pub enum Heuristic {
    OnePass,
    H1,
    H2,
}

/// Step 1, homed to the POP. If that is locked out, nothing is leased.
pub fn straight_to_pop(instance: &Instance) -> Design {
    if instance.hubs.contains(&instance.pop) {
        straight_to(instance, instance.pop)
    } else {
        instance.design([])
    }
}

fn straight_to(instance: &Instance, hub: usize) -> Design {
    let homing = |site| Homing::new(site, hub, instance.ds1().paying(site, hub));
    instance.design((0..instance.site_count()).map(homing))
}

/// Step 1, with its steps traced.
fn size_ds1s(instance: &Instance, hub: usize, search: &Search<Access>) -> Design {
    let design = straight_to(instance, hub);
    for site in (0..instance.site_count()).filter(|&site| instance.has_traffic(site)) {
        search.trace_change(|| {
            let ds1 = instance.ds1().paying(site, hub);
            (Step::Size { site, hub, ds1 }, vec![Homing::new(site, hub, ds1).piece()])
        });
    }
    search.trace_state(|| {
        let (ds1, ds3, cost) = (design.ds1_count(), design.ds3()[hub], instance.cost(&design));
        (Step::Multiplex { hub, ds1, ds3, cost }, design.pieces())
    });
    design
}

pub fn no_hubs(instance: &Instance, search: &Search<Access>) -> Result<(), Stopped> {
    search.offer(match instance.hubs.contains(&instance.pop) {
        true => size_ds1s(instance, instance.pop, search),
        false => instance.design([]),
    });
    Ok(())
}

pub async fn iterate(
    instance: &Instance,
    heuristic: Heuristic,
    search: &Search<Access>,
) -> Result<(), Stopped> {
    let run = &search.run;
    // If the POP is locked out, the hub nearest to it stands in.
    let stand_in = instance.hubs_near(instance.pop).next();
    let Some(home) = instance.hubs.contains(&instance.pop).then_some(instance.pop).or(stand_in) else {
        return no_hubs(instance, search);
    };
    let mut design = size_ds1s(instance, home, search);
    search.offer(design.clone());
    let effort = if heuristic == Heuristic::OnePass { Effort::BASELINE } else { Effort::HEURISTIC };
    for _ in 0..search.goal.iterations.unwrap_or(u64::MAX) {
        if let Some(external) = search.take_external_incumbent().filter(|_| heuristic != Heuristic::OnePass)
            && instance.cost(&external) < instance.cost(&design)
        {
            design = pack(instance, &external, Variant::Restricted, search).await?;
        }
        let (located, proved) = hub_problem::solve(instance, &design, home, effort, run).await?;
        relocation::trace(instance, &design, &located, proved, search);
        search.offer(located.clone());
        let variants: &[_] = match heuristic {
            Heuristic::OnePass => break,
            Heuristic::H1 => &[Variant::Restricted],
            Heuristic::H2 => &[Variant::Unconstrained, Variant::Heuristic, Variant::Restricted],
        };
        let Some(packed) = repack(instance, &located, variants, search).await? else { break };
        search.offer(packed.clone());
        design = packed;
    }
    Ok(())
}

/// Step 3: the first variant that keeps the homing limit and costs no more decides. `None` if it saves nothing.
async fn repack(
    instance: &Instance,
    design: &Design,
    variants: &[Variant],
    search: &Search<Access>,
) -> Result<Option<Design>, Stopped> {
    for &variant in variants {
        let packed = pack(instance, design, variant, search).await?;
        let (before, cost) = (instance.cost(design), instance.cost(&packed));
        let saving = before - cost;
        let crowded =
            packed.by_site().find(|hubs| hubs.len() > instance.max_homings).map(|hubs| hubs[0].site);
        let decides = saving >= -instance.noise && crowded.is_none();
        let kept = decides && saving > instance.noise;
        search.trace(|| Step::Judge { variant, before, crowded, decides, kept, cost });
        if decides {
            return Ok(kept.then_some(packed));
        }
    }
    Ok(None)
}
