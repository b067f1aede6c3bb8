//! Traces the answer to a hub problem one move at a time: the DS3s it adds, its homings, and the DS3s it drops.

use trunkline_core::contract::Search;

use super::Step;
use crate::instance::Instance;
use crate::{Access, Design, Homing, Piece};

/// Each office has the same number of DS1s in both designs.
pub fn trace(instance: &Instance, old: &Design, new: &Design, proved: bool, search: &Search<Access>) {
    let mut cost = 0.0;
    search.trace(|| {
        cost = instance.cost(old);
        Step::Locate { ds1: old.ds1_count(), saving: cost - instance.cost(new), proved }
    });
    let resize = |growing: bool, cost: &mut f64| {
        for (hub, (&before, &ds3)) in old.ds3().iter().zip(&new.ds3()).enumerate() {
            if ds3 != before && (ds3 > before) == growing {
                search.trace_change(|| {
                    *cost += (f64::from(ds3) - f64::from(before)) * instance.ds3_price(hub);
                    let tenants = new.homings.iter().filter(|at| at.hub == hub);
                    let tenants = tenants.map(|at| (at.site, at.ds1)).collect();
                    let step = Step::Hub { hub, before, ds3, tenants, cost: *cost };
                    (step, vec![(Piece::Ds3s { hub, trunk: 0 }, ds3.into())])
                });
            }
        }
    };
    resize(true, &mut cost);
    for (from, to) in old.by_site().zip(new.by_site()).filter(|(from, to)| from != to) {
        search.trace_change(|| {
            let (site, mut changes) = (from[0].site, Vec::new());
            let [from, to] = [(from, -1.0), (to, 1.0)].map(|(homings, sign): (&[Homing], f64)| {
                let mut hubs = Vec::new();
                for &Homing { hub, ds1, .. } in homings {
                    let added = sign * f64::from(ds1);
                    cost += added * instance.ds1().prices(site)[hub];
                    changes.push((Piece::Ds1s { site, hub, line: 0 }, added.max(0.0)));
                    hubs.push((hub, ds1));
                }
                hubs
            });
            (Step::Rehome { site, from, to, cost }, changes)
        });
    }
    resize(false, &mut cost);
}
