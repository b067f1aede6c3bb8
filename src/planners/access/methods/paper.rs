//! The paper's three steps: size the DS1s, locate the hubs, and pack the DS3s.

use super::hub_problem::{self, Effort};
use super::packing::{Variant, pack};
use super::step::{Change, Step};
use crate::contract::Search;
use crate::planners::access::instance::Instance;
use crate::planners::access::{Access, Design, Homing, NAME};
use crate::run::{Run, Stopped};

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
    let homing = |site| Homing { site, hub, ds1: instance.paying_ds1s(site, hub) };
    instance.design((0..instance.site_count()).map(homing))
}

fn trace_initial_values(instance: &Instance, design: &Design, run: &Run) {
    for &Homing { site, hub, ds1 } in &design.homings {
        let (taken, refused) = instance.savings[site].split_at(ds1 as usize);
        run.trace(NAME, || Step::InitialValue {
            site,
            price: instance.ds1_prices(site)[hub],
            savings: taken.to_vec(),
            refused_saving: refused.first().copied(),
        });
    }
    run.trace(NAME, || Step::NoHubs {
        change: Change::between(&instance.design([]), design),
        cost: instance.cost(design),
    });
}

pub fn no_hubs(instance: &Instance, search: &Search<Access>) -> Result<(), Stopped> {
    let design = straight_to_pop(instance);
    trace_initial_values(instance, &design, &search.run);
    search.offer(design);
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
    let mut design = straight_to(instance, home);
    trace_initial_values(instance, &design, run);
    search.offer(design.clone());
    let effort = if heuristic == Heuristic::OnePass { Effort::BASELINE } else { Effort::HEURISTIC };
    for _ in 0..search.goal.iterations.unwrap_or(u64::MAX) {
        if let Some(arrival) = search.take_arrival().filter(|_| heuristic != Heuristic::OnePass)
            && instance.cost(&arrival) < instance.cost(&design)
        {
            design = pack(instance, &arrival, Variant::Restricted, run).await?;
        }
        let (located, proved) = hub_problem::solve(instance, &design, home, effort, run).await?;
        let cost = instance.cost(&located);
        run.trace(NAME, || Step::LocateHubs { change: Change::between(&design, &located), cost, proved });
        search.offer(located.clone());
        let variants: &[_] = match heuristic {
            Heuristic::OnePass => break,
            Heuristic::H1 => &[Variant::Restricted],
            Heuristic::H2 => &[Variant::Unconstrained, Variant::Heuristic, Variant::Restricted],
        };
        let Some(packed) = repack(instance, &located, variants, run).await? else { break };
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
    run: &Run,
) -> Result<Option<Design>, Stopped> {
    for &variant in variants {
        let packed = pack(instance, design, variant, run).await?;
        let cost = instance.cost(&packed);
        let saving = instance.cost(design) - cost;
        let decides =
            saving >= -instance.noise && packed.by_site().all(|hubs| hubs.len() <= instance.max_homings);
        let kept = decides && saving > instance.noise;
        run.trace(NAME, || Step::Pack { variant, change: Change::between(design, &packed), cost, kept });
        if decides {
            return Ok(kept.then_some(packed));
        }
    }
    Ok(None)
}
