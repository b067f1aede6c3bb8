//! Why a plan has no design.

use trunkline_core::contract::{Lock, Reason, listed, number, shorten};
use trunkline_run::order::Order;

use super::areas_by_site;
use super::lists::Lists;
use super::priced::SUM_TOLERANCE;
use crate::Coverage;
use crate::input::Aim;

pub fn find(plan: &Coverage) -> Option<Reason> {
    match plan.aim {
        Aim::Count(open) => locks_against_count(plan, open),
        Aim::Budget(budget) => locks_against_budget(plan, budget),
        Aim::Target(share) => target_out_of_reach(plan, areas_by_site(plan)?, share),
    }
}

fn locked(plan: &Coverage, lock: Lock) -> impl Iterator<Item = usize> {
    (0..plan.sites.len()).filter(move |&row| plan.sites[row].lock == lock && !plan.sites[row].existing)
}

fn names(plan: &Coverage, lock: Lock) -> String {
    listed(locked(plan, lock).map(|row| &plan.sites[row].id))
}

fn locks_against_count(plan: &Coverage, open: usize) -> Option<Reason> {
    let forced = locked(plan, Lock::In).count();
    let allowed = forced + locked(plan, Lock::Free).count();
    let (lock, fault, nearest) = if forced > open {
        (Lock::In, format!("locks in {forced}: {}", names(plan, Lock::In)), forced)
    } else if allowed < open {
        (Lock::Out, format!("locking out {} leaves only {allowed}", names(plan, Lock::Out)), allowed)
    } else {
        return None;
    };
    let text = format!(
        "The plan opens {open} of its sites, but {fault}. Release {} of these locks, or set open to {nearest}.",
        open.abs_diff(nearest)
    );
    Some(Reason::new(text).setting("open").rows("sites", locked(plan, lock)))
}

fn locks_against_budget(plan: &Coverage, budget: f64) -> Option<Reason> {
    let cost: f64 = locked(plan, Lock::In).map(|row| plan.sites[row].cost).sum();
    let (setting, remedy) = if plan.budgets.is_empty() {
        ("budget", "set budget to")
    } else {
        ("budgets", "let the budgets come to")
    };
    let text = format!(
        "The sites that are locked in cost more than the {setting}: {}. Release some, or {remedy} {}.",
        names(plan, Lock::In),
        shorten(cost, f64::ceil)
    );
    (cost > budget * (1.0 + SUM_TOLERANCE))
        .then(|| Reason::new(text).setting(setting).rows("sites", locked(plan, Lock::In)))
}

fn target_out_of_reach(plan: &Coverage, areas_of: &Lists, share: f64) -> Option<Reason> {
    let mut beyond: Vec<f64> = plan.areas.iter().map(|area| area.weight).collect();
    let reached = (0..plan.sites.len() as u32).flat_map(|site| areas_of.indices(site));
    let (most, total) =
        (reached.map(|area| std::mem::take(&mut beyond[area])).sum::<f64>(), plan.total_weight());
    if most >= share * total * (1.0 - SUM_TOLERANCE) {
        return None;
    }
    let mut areas: Vec<_> = (0..beyond.len()).filter(|&area| beyond[area] > 0.0).collect();
    areas.order_by(|&a, &b| beyond[b].total_cmp(&beyond[a]));
    let text = format!(
        "All the sites that may open cover only {}% together. None reaches these areas: {}.",
        (1e4 * most / total).floor() / 100.0,
        listed(areas.iter().map(|&area| &plan.areas[area].id))
    );
    Some(Reason::new(text).setting("target_share").rows("areas", areas))
}

/// `most` is what all the sites that may open serve together.
pub fn target_beyond_rules(plan: &Coverage, most: f64) -> Reason {
    let rules = [
        plan.has_capacities.then(|| "within their capacities".to_owned()),
        (plan.min_cover > 1).then(|| format!("with {} sites in reach of each area", plan.min_cover)),
    ];
    let text = format!(
        "All the sites that may open cover only {}% together, {}.",
        (1e4 * most / plan.total_weight()).floor() / 100.0,
        Vec::from_iter(rules.into_iter().flatten()).join(" and ")
    );
    Reason::new(text).setting("target_share")
}

/// For the least distance. `sites_of` has a site for each area that has any.
pub fn against_serving_all(plan: &Coverage, count: usize, sites_of: &Lists) -> Option<Reason> {
    let is_stranded = |&area: &usize| plan.areas[area].weight > 0.0 && sites_of.get(area as u32).is_empty();
    let stranded = Vec::from_iter((0..plan.areas.len()).filter(is_stranded));
    if !stranded.is_empty() {
        let names = listed(stranded.iter().map(|&area| &plan.areas[area].id));
        let text = format!("Every area must be served, but no site that may open has a distance to {names}.");
        return Some(Reason::new(text).rows("areas", stranded));
    }
    let mut free = Vec::from_iter(locked(plan, Lock::Free).map(|row| plan.sites[row].capacity));
    free.order_by(|a, b| b.total_cmp(a));
    let fixed = plan.sites.iter().filter(|site| site.lock == Lock::In).map(|site| site.capacity);
    let most: f64 = fixed.chain(free.into_iter().take(count - locked(plan, Lock::In).count())).sum();
    let text = format!(
        "Every area must be served, which is {} in all, but the largest sites that could open hold only {}. \
         Open more sites, or give them more capacity.",
        number(plan.total_weight()),
        number(most)
    );
    (most < plan.total_weight() * (1.0 - 1e-9)).then(|| Reason::new(text).setting("open"))
}
